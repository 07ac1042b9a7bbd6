"""The problem, after section 2 of Carr and March: layers, and the conditions between and around them.

At interface i the flux J is continuous, and J = H_i (u_i − θ_i u_{i+1}).
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate
from math import inf
from typing import Any

import sympy as sp

from .. import limits
from ..errors import ProblemError, shown
from ..threads import exclusively
from .arguments import choice
from .faces import Condition, Face, Gradient, Robin, condition
from .layer import Layer, items
from .numbers import OPEN, Number, number, positive, symbolic
from .parameters import Parameters, names_in, with_values

GEOMETRIES = (
    "slab",
    "cylinder",
    "sphere",
)  # the area of a surface grows as x to the power of the index


@dataclass(frozen=True, init=False)
class Interface:
    """J = transfer·(u_left − partition·u_right); with no `transfer`, u_left = partition·u_right."""

    partition: Number
    transfer: Number

    @exclusively
    def __init__(self, partition: Any = 1.0, transfer: Any = inf) -> None:
        vars(self).update(
            partition=positive(partition, "partition"),
            transfer=positive(inf if transfer is None else transfer, "transfer", infinite=True),
        )


_PERFECT = Interface()
_PARTS = ("layers", "interfaces", "left", "right", "start")
_NO_PARAMETERS = Parameters({})
_NO_FAR_FACE = "an infinite layer has no far face"


@dataclass(frozen=True, init=False)
class Problem:
    """Layers from left to right, or from the inside out, with the conditions between and around them.

    `start` is the left edge or inner radius, or the right edge of a first layer that reaches to −∞. A face is left out
    at r = 0 and beyond an infinite layer.
    With no `interfaces`, all contacts are perfect. Any number or formula may use the names of the `parameters`.
    """

    layers: tuple[Layer, ...]
    interfaces: tuple[Interface, ...]
    left: Face | None
    right: Face | None
    geometry: str
    start: Number
    title: str
    parameters: Parameters = _NO_PARAMETERS

    @exclusively
    def __init__(
        self,
        layers: Iterable[Layer],
        *,
        interfaces: Iterable[Interface] | None = None,
        left: Face | None = None,
        right: Face | None = None,
        geometry: str = "slab",
        start: Any = 0.0,
        title: str = "",
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        layers = items(layers, Layer)
        interfaces = items(() if interfaces is None else interfaces, Interface) or (_PERFECT,) * (
            len(layers) - 1
        )
        choice(geometry, "geometry", GEOMETRIES)
        if not isinstance(title, str):
            raise ProblemError(f"title must be text, got {shown(title)}; put it in quotes")
        if geometry == "slab":
            start = number(start, "start", OPEN)
        else:
            start = positive(start, "start, the inner radius,", zero=True)
        vars(self).update(
            layers=layers,
            interfaces=interfaces,
            left=left,
            right=right,
            geometry=geometry,
            start=start,
            title=title,
        )
        if parameters is not None:
            vars(self).update(
                parameters=parameters
                if isinstance(parameters, Parameters)
                else Parameters(parameters)
            )
        if used := names_used(self):
            vars(self).update(_in_numbers=with_numbers(self, self.parameters.known))
        else:
            _check(self)
        if not isinstance(parameters, Parameters):  # or else it has been said
            self.parameters.warn_of_unused(used)

    @exclusively
    def subs(self, /, **values: Any) -> "Problem":
        """A new problem in which these parameters have these values, as in `problem.subs(D=3e-9)`."""
        return replace(self, parameters=self.parameters.changed(values))


def in_numbers(problem: Problem) -> Problem:
    """The problem with its parameters' values put in. This is all that the solvers see."""
    return vars(problem).get("_in_numbers", problem)


def with_numbers(problem: Problem, known: Mapping[str, sp.Expr]) -> Problem:
    """The problem with the given values put in."""
    parts = {key: with_values(getattr(problem, key), known, key) for key in _PARTS}
    return Problem(**parts, geometry=problem.geometry, title=problem.title)


def names_used(problem: Problem) -> set[str]:
    """The parameters that stand in the problem's numbers and formulas."""
    return names_in(tuple(getattr(problem, key) for key in _PARTS))


def conditions(problem: Problem) -> dict[str, Condition]:
    """The general form of each face that the body has, under "left" and "right"."""
    ends = {"left": (problem.left, problem.layers[0]), "right": (problem.right, problem.layers[-1])}
    return {
        side: condition(side, face, layer)
        for side, (face, layer) in ends.items()
        if face is not None
    }


def edges_of(problem: Problem) -> list[sp.Expr]:
    """The exact positions of the faces and interfaces."""
    before = [-sp.oo] * (problem.left is None and problem.geometry == "slab")
    widths = (symbolic(layer.thickness) for layer in problem.layers[len(before) :])
    return [*before, *accumulate(widths, initial=symbolic(problem.start))]


def _check(problem: Problem) -> None:
    layers, geometry = problem.layers, problem.geometry
    _check_stack(layers, problem.interfaces, geometry)
    centre = (
        f"a solid {geometry} has no face at r = 0"
        if geometry != "slab" and problem.start == 0
        else None
    )
    is_unbounded = len(layers) > 1 and layers[0].thickness == inf
    _check_face("left", problem.left, layers[0], _NO_FAR_FACE if is_unbounded else centre)
    _check_face(
        "right", problem.right, layers[-1], _NO_FAR_FACE if layers[-1].thickness == inf else None
    )
    if layers[0].diffusivity == inf:
        _check_resistance(problem)


def _check_stack(
    layers: tuple[Layer, ...], interfaces: tuple[Interface, ...], geometry: str
) -> None:
    if not 1 <= len(layers) <= limits.LAYERS:
        raise ProblemError(f"layers: give from 1 to {limits.LAYERS:,} layers, got {len(layers):,}")
    if len(interfaces) != len(layers) - 1:
        raise ProblemError(
            f"interfaces: got {len(interfaces)} for {len(layers)} layer{'s' * (len(layers) > 1)}; "
            f"give {len(layers) - 1}, one between each pair, or none for perfect contact"
        )
    for index, layer in enumerate(layers, 1):
        if layer.thickness == inf and index != len(layers) and (index > 1 or geometry != "slab"):
            allowed = "the first and the last layer" if geometry == "slab" else "the last layer"
            raise ProblemError(
                f"layer {index}: only {allowed} may have thickness inf; give a finite one"
            )
        if layer.velocity != 0 and geometry != "slab":
            raise ProblemError(
                f"layer {index}: a velocity is for slabs only; leave it out of a {geometry}"
            )


def _check_resistance(problem: Problem) -> None:
    """Two given values with nothing between them to resist would drive an infinite flux."""
    is_held = [face.b == 0 for face in conditions(problem).values()] == [True, True]
    is_one = all(layer.diffusivity == inf for layer in problem.layers)
    if is_held and is_one and all(interface.transfer == inf for interface in problem.interfaces):
        raise ProblemError(
            "a body that is stirred throughout cannot have a value on both faces; give one a transfer"
        )


def _check_face(side: str, face: object, layer: Layer, why_absent: str | None) -> None:
    if why_absent and face is not None:
        raise ProblemError(f"{side}: {why_absent}; leave this condition out")
    if not why_absent and face is None:
        raise ProblemError(
            f"{side}: the face needs a condition; give its value, its inflow, or transfer and ambient"
        )
    if face is not None and not isinstance(face, Face):
        raise ProblemError(
            f"{side}: expected Dirichlet, Inflow, Convective, Gradient or Robin, got {shown(face)}"
        )
    if layer.diffusivity == inf and (
        isinstance(face, Gradient) or (isinstance(face, Robin) and face.b != 0)
    ):
        raise ProblemError(
            f"{side}: a stirred layer has no gradient, nor any b; give its value, inflow or transfer"
        )
