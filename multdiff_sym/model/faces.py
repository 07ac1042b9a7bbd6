"""The condition at a face: a u − b u_x = g(t) on the left, a u + b u_x = g(t) on the right."""

from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple, TypeAlias

from ..errors import ProblemError
from ..threads import exclusively
from .arguments import plain
from .formula import t
from .functions import Function, function
from .layer import Layer
from .numbers import Number, positive


class Condition(NamedTuple):
    """Any face as a·u + b·∂u/∂n = gain·data(t), with n pointing out of the body. `key` names the data.

    If it `is_of_flux`, then γ ∂u/∂n stands for all that flows in, by advection too. In a stirred layer, whose γ is
    infinite, the capacity takes the place of γ.
    """

    a: Number
    b: Number
    gain: Number
    data: Function
    key: str
    is_of_flux: bool = False


@dataclass(frozen=True, init=False)
class Dirichlet:
    """u = value(t) on the face."""

    value: Function

    @exclusively
    def __init__(self, value: Any, *, breakpoints: Any = None) -> None:
        vars(self).update(value=_signal(value, "value", breakpoints))


@dataclass(frozen=True, init=False)
class Inflow:
    """The flux into the body is inflow(t); `Inflow(0)` seals the face."""

    inflow: Function

    @exclusively
    def __init__(self, inflow: Any, *, breakpoints: Any = None) -> None:
        vars(self).update(inflow=_signal(inflow, "inflow", breakpoints))


@dataclass(frozen=True, init=False)
class Convective:
    """The flux into the body is transfer·(ambient(t) − u)."""

    transfer: Number
    ambient: Function

    @exclusively
    def __init__(self, transfer: Any, ambient: Any, *, breakpoints: Any = None) -> None:
        vars(self).update(
            transfer=positive(transfer, "transfer"),
            ambient=_signal(ambient, "ambient", breakpoints),
        )


@dataclass(frozen=True, init=False)
class Robin:
    """a u − b u_x = g(t) on the left face, a u + b u_x = g(t) on the right, with a, b ≥ 0."""

    a: Number
    b: Number
    g: Function

    @exclusively
    def __init__(self, a: Any, b: Any, g: Any, *, breakpoints: Any = None) -> None:
        a, b = positive(a, "a", zero=True), positive(b, "b", zero=True)
        if not a and not b:
            raise ProblemError("a and b are both 0; make at least one positive")
        vars(self).update(a=a, b=b, g=_signal(g, "g", breakpoints))


@dataclass(frozen=True, init=False)
class Gradient:
    """u_x = gradient(t) on the face; `Gradient(0)` is a free outlet, through which only the flow carries u."""

    gradient: Function

    @exclusively
    def __init__(self, gradient: Any, *, breakpoints: Any = None) -> None:
        vars(self).update(gradient=_signal(gradient, "gradient", breakpoints))


Face: TypeAlias = Dirichlet | Inflow | Convective | Robin | Gradient


def _signal(value: object, name: str, breakpoints: object) -> Function:
    return function(plain(value, name), name, (t,), breakpoints)


def condition(side: str, face: Face, layer: Layer) -> Condition:
    """The general form of a face of the layer."""
    conductivity = layer.capacity if layer.conductivity == inf else layer.conductivity
    match face:
        case Dirichlet():
            return Condition(1.0, 0.0, 1.0, face.value, "value")
        case Inflow():
            return Condition(0.0, conductivity, 1.0, face.inflow, "inflow", is_of_flux=True)
        case Convective():
            return Condition(
                face.transfer, conductivity, face.transfer, face.ambient, "ambient", is_of_flux=True
            )
        case Gradient():
            return Condition(0.0, 1.0, 1.0 if side == "right" else -1.0, face.gradient, "gradient")
        case Robin():
            return Condition(face.a, face.b, 1.0, face.g, "g")
