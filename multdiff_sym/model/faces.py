"""The conditions on the two faces of the body.

Each is a case of the Robin condition in section 2 of Carr and March (2018),

    a u − b u_x = g(t) on the left face,      a u + b u_x = g(t) on the right face.

The public classes state it in physical terms, and `condition` converts them to the general form.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple, TypeAlias

from ..errors import ProblemError, located, shown
from ..threads import exclusively
from .argument_types import FunctionLike, NumberLike, NumbersLike
from .by_species import OneOrEach, is_by_species, read_each, read_functions
from .formula import t
from .functions import Function
from .grading import is_graded
from .layer import Layer
from .numbers import Number, positive
from .representation import call_text


class _FaceRepr:
    """The repr that all the faces share."""

    def __repr__(self) -> str:
        return call_text(type(self).__name__, vars(self))


@dataclass(frozen=True, init=False, repr=False)
class Dirichlet(_FaceRepr):
    """A face that is held at a value: u = value(t).

    With several species, an argument may be a dict by name: see `Problem`.

    Parameters
    ----------
    value : number, formula, Table or callable
        A function of t.
    breakpoints : array_like, optional
        The times at which a callable has a jump or a kink.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Layer, Problem, solve
    >>> problem = Problem([Layer(1, 1)], left=Dirichlet("1 - exp(-t)"), right=Dirichlet(0))
    >>> print(f"{solve(problem).steady_state(0.25):.6f}")
    0.750000
    """

    value: Function

    @exclusively
    def __init__(
        self, value: OneOrEach[FunctionLike], *, breakpoints: NumbersLike | None = None
    ) -> None:
        vars(self).update(value=read_functions(value, "value", (t,), breakpoints))


@dataclass(frozen=True, init=False, repr=False)
class Inflow(_FaceRepr):
    """A face with a given flux into the body: inflow(t) is J on the left, and −J on the right.

    J is the whole flux for a unit of area, advection included. `Inflow(0)` seals the face.

    With several species, an argument may be a dict by name: see `Problem`.

    Parameters
    ----------
    inflow : number, formula, Table or callable
        A function of t. A negative value flows out of the body.
    breakpoints : array_like, optional
        The times at which a callable has a jump or a kink.

    Examples
    --------
    >>> from multdiff_sym import Inflow, Layer, Problem, solve
    >>> problem = Problem([Layer(1, 1)], left=Inflow(0), right=Inflow(3))
    >>> print(f"{solve(problem).amount(2):.6f}")
    6.000000
    """

    inflow: Function

    @exclusively
    def __init__(
        self, inflow: OneOrEach[FunctionLike], *, breakpoints: NumbersLike | None = None
    ) -> None:
        vars(self).update(inflow=read_functions(inflow, "inflow", (t,), breakpoints))


@dataclass(frozen=True, init=False, repr=False)
class Convective(_FaceRepr):
    """A face under Newton's law of cooling: the flux into the body is transfer·(ambient(t) − u).

    That is the whole flux for a unit of area, advection included.

    With several species, an argument may be a dict by name: see `Problem`.

    Parameters
    ----------
    transfer : number
        The positive coefficient of heat or mass transfer.
    ambient : number, formula, Table or callable
        The value of u in the surroundings, as a function of t.
    breakpoints : array_like, optional
        The times at which a callable has a jump or a kink.

    Examples
    --------
    The surface's resistance of 1/4 is in series with the layer's resistance of 1.

    >>> from multdiff_sym import Convective, Dirichlet, Layer, Problem, solve
    >>> problem = Problem([Layer(1, 1)], left=Convective(4, ambient=20), right=Dirichlet(0))
    >>> print(f"{solve(problem).steady_state(0):.6f}")
    16.000000
    """

    transfer: Number
    ambient: Function

    @exclusively
    def __init__(
        self,
        transfer: OneOrEach[NumberLike],
        ambient: OneOrEach[FunctionLike],
        *,
        breakpoints: NumbersLike | None = None,
    ) -> None:
        vars(self).update(
            transfer=read_each(transfer, positive, "transfer"),
            ambient=read_functions(ambient, "ambient", (t,), breakpoints),
        )


@dataclass(frozen=True, init=False, repr=False)
class Robin(_FaceRepr):
    """The paper's condition: a u − b u_x = g(t) on the left face, a u + b u_x = g(t) on the right.

    With several species, an argument may be a dict by name: see `Problem`.

    Parameters
    ----------
    a, b : number
        Each is zero or positive, and at least one is positive. b multiplies the derivative along
        the outward normal, not the flux.
    g : number, formula, Table or callable
        A function of t.
    breakpoints : array_like, optional
        The times at which a callable has a jump or a kink.

    Examples
    --------
    The steady state is u = x, for which u + 2 u_x = 3 at x = 1.

    >>> from multdiff_sym import Dirichlet, Layer, Problem, Robin, solve
    >>> problem = Problem([Layer(1, 1)], left=Dirichlet(0), right=Robin(a=1, b=2, g=3))
    >>> print(f"{solve(problem).steady_state(0.5):.6f}")
    0.500000
    """

    a: Number
    b: Number
    g: Function

    @exclusively
    def __init__(
        self,
        a: OneOrEach[NumberLike],
        b: OneOrEach[NumberLike],
        g: OneOrEach[FunctionLike],
        *,
        breakpoints: NumbersLike | None = None,
    ) -> None:
        a = read_each(a, positive, "a", zero=True)
        b = read_each(b, positive, "b", zero=True)
        if a == 0 and b == 0:
            raise ProblemError("a and b are both 0; make at least one positive")
        vars(self).update(a=a, b=b, g=read_functions(g, "g", (t,), breakpoints))


@dataclass(frozen=True, init=False, repr=False)
class Gradient(_FaceRepr):
    """A face with a given slope: u_x = gradient(t), with the same sign on both faces.

    `Gradient(0)` is a free outlet, through which only advection carries u.

    With several species, an argument may be a dict by name: see `Problem`.

    Parameters
    ----------
    gradient : number, formula, Table or callable
        A function of t.
    breakpoints : array_like, optional
        The times at which a callable has a jump or a kink.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Gradient, Layer, Problem, solve
    >>> column = Problem([Layer(1, 1, velocity=2)], left=Dirichlet(1), right=Gradient(0))
    >>> print(f"{solve(column).steady_flux(1):.6f}")
    2.000000
    """

    gradient: Function

    @exclusively
    def __init__(
        self, gradient: OneOrEach[FunctionLike], *, breakpoints: NumbersLike | None = None
    ) -> None:
        vars(self).update(gradient=read_functions(gradient, "gradient", (t,), breakpoints))


Face: TypeAlias = Dirichlet | Inflow | Convective | Robin | Gradient


def read_face(given: object, side: str) -> object:
    """Check a dict with a face for each species. One face is checked with the whole problem."""
    if isinstance(given, Face) or not isinstance(given, Mapping):
        return given
    with located(side):
        return read_each(given, _face_of_one_species)


def _face_of_one_species(given: object) -> object:
    check_is_face(given)
    if is_by_species(given):
        raise ProblemError("the condition of one species cannot be by species; give it one value")
    return given


def check_is_face(given: object) -> None:
    """Refuse what is none of the conditions."""
    if not isinstance(given, Face):
        raise ProblemError(
            f"expected Dirichlet, Inflow, Convective, Gradient or Robin, got {shown(given)}"
        )


class Condition(NamedTuple):
    """Any face as a·u + b·∂u/∂n = gain·data(t), with n pointing out of the body.

    Attributes
    ----------
    a, b, gain
        The constants of that equation.
    data
        The user's function of t.
    key
        The name under which the user gave the data, for messages.
    is_of_flux
        Whether b is the conductivity γ, and γ ∂u/∂n stands for all that flows in, advection
        included. A stirred layer has an infinite γ, so its capacity takes the place of γ. In
        a graded layer γ varies, so b is 1, and b ∂u/∂n stands for all that flows in.
    """

    a: Number
    b: Number
    gain: Number
    data: Function
    key: str
    is_of_flux: bool = False


def condition(side: str, face: Face, layer: Layer) -> Condition:
    """Return the general form of the face on the "left" or "right" side of the layer."""
    if is_graded(layer):
        gamma = 1.0
    else:
        gamma = layer.capacity if layer.conductivity == inf else layer.conductivity
    match face:
        case Dirichlet(value):
            return Condition(a=1.0, b=0.0, gain=1.0, data=value, key="value")
        case Inflow(inflow):
            return Condition(a=0.0, b=gamma, gain=1.0, data=inflow, key="inflow", is_of_flux=True)
        case Convective(h, ambient):
            return Condition(a=h, b=gamma, gain=h, data=ambient, key="ambient", is_of_flux=True)
        case Gradient(gradient):
            outwards = 1.0 if side == "right" else -1.0
            return Condition(a=0.0, b=1.0, gain=outwards, data=gradient, key="gradient")
        case Robin(a, b, g):
            return Condition(a=a, b=b, gain=1.0, data=g, key="g")
