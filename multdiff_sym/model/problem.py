"""The problem, after Carr and March (2018), section 2, with curvature, decay and sources added.

in layer i:      u_t = D_i ∇²u − decay_i·u + source_i(x, t),    u(x, 0) = initial_i(x)
flux:            J = −γ_i u_x
at interface i:  J is continuous and J = H_i (u_i − θ_i u_{i+1})
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Any, TypeVar

import sympy as sp

from .. import limits
from ..errors import ProblemError, located, shown, suggestion
from ..threads import exclusively
from .faces import Condition, Face, condition
from .formula import t, x
from .functions import Function, Sampled, function
from .numbers import Number, number, positive
from .separation import separate

GEOMETRIES = ("slab", "cylinder", "sphere")  # the area of a surface grows as x to the power of the index


@dataclass(frozen=True, init=False)
class Layer:
    """One uniform layer: u_t = D ∇²u − decay·u + source, with flux −γ u_x.

    `conductivity` γ defaults to `diffusivity` D. `initial` is a function of the global coordinate x, and
    `breakpoints` belong to it if it is a callable. `source` is in units of u per time.
    """

    thickness: Number
    diffusivity: Number
    conductivity: Number
    initial: Function
    decay: Number
    source: Function

    @exclusively
    def __init__(
        self,
        thickness: Any,
        diffusivity: Any,
        conductivity: Any = None,
        initial: Any = 0.0,
        decay: Any = 0.0,
        source: Any = 0.0,
        *,
        breakpoints: Any = None,
    ) -> None:
        thickness = positive(thickness, "thickness", infinite=True)
        diffusivity = positive(diffusivity, "diffusivity")
        vars(self).update(
            thickness=thickness,
            diffusivity=diffusivity,
            conductivity=diffusivity if conductivity is None else positive(conductivity, "conductivity"),
            initial=function(initial, "initial", (x,), breakpoints),
            decay=number(decay, "decay"),
            source=_source(source),
        )


def _source(value: Any) -> Function:
    source = function(value, "source", (x, t))
    if isinstance(source, Sampled):
        raise ProblemError(f"source: {source} cannot be used; give a sum of products f(x)*g(t) or a Table in t")
    if isinstance(source, sp.Expr):
        with located("source"):
            separate(source)
    return source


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


@dataclass(frozen=True, init=False)
class Problem:
    """Layers from left to right, or from the inside out, with the conditions between and around them.

    `start` is the left edge or inner radius. `left` is left out at r = 0, and `right` after an infinite layer.
    With no `interfaces`, all contacts are perfect.
    """

    layers: tuple[Layer, ...]
    interfaces: tuple[Interface, ...]
    left: Face | None
    right: Face | None
    geometry: str
    start: Number
    title: str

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
    ) -> None:
        layers = _items(layers, Layer)
        interfaces = _items(() if interfaces is None else interfaces, Interface) or (_PERFECT,) * (len(layers) - 1)
        _check_stack(layers, interfaces)
        if geometry not in GEOMETRIES:
            raise ProblemError(f"unknown geometry {shown(geometry)}; {suggestion(str(geometry), GEOMETRIES)}")
        curved = geometry != "slab"
        start = positive(start, "start, the inner radius,", zero=True) if curved else number(start, "start")
        _check_face("left", left, f"a solid {geometry} has no face at r = 0" if curved and start == 0 else None)
        _check_face("right", right, "an infinite layer has no far face" if layers[-1].thickness == inf else None)
        if not isinstance(title, str):
            raise ProblemError(f"title must be text, got {shown(title)}; put it in quotes")
        vars(self).update(
            layers=layers, interfaces=interfaces, left=left, right=right, geometry=geometry, start=start, title=title
        )


def conditions(problem: Problem) -> dict[str, Condition]:
    """The general form of each face that the body has, under "left" and "right"."""
    ends = {"left": (problem.left, problem.layers[0]), "right": (problem.right, problem.layers[-1])}
    return {side: condition(face, layer.conductivity) for side, (face, layer) in ends.items() if face is not None}


_Item = TypeVar("_Item")


def _items(given: Iterable[_Item], kind: type[_Item]) -> tuple[_Item, ...]:
    name = kind.__name__
    if not isinstance(given, Iterable):
        raise ProblemError(f"{name.lower()}s must be a list of {name}(...), got {shown(given)}")
    items = tuple(given)
    for index, item in enumerate(items, 1):
        if not isinstance(item, kind):
            raise ProblemError(f"{name.lower()} {index}: expected {name}(...), got {shown(item)}")
    return items


def _check_stack(layers: tuple[Layer, ...], interfaces: tuple[Interface, ...]) -> None:
    if not 1 <= len(layers) <= limits.LAYERS:
        raise ProblemError(f"layers: give from 1 to {limits.LAYERS:,} layers, got {len(layers):,}")
    if len(interfaces) != len(layers) - 1:
        raise ProblemError(
            f"interfaces: got {len(interfaces)} for {len(layers)} layer{'s' * (len(layers) > 1)}; "
            f"give {len(layers) - 1}, one between each pair, or none for perfect contact"
        )
    for index, layer in enumerate(layers[:-1], 1):
        if layer.thickness == inf:
            raise ProblemError(f"layer {index}: only the last layer may have thickness inf; give a finite one")


def _check_face(side: str, face: object, why_absent: str | None) -> None:
    if why_absent and face is not None:
        raise ProblemError(f"{side}: {why_absent}; leave this condition out")
    if not why_absent and face is None:
        raise ProblemError(f"{side}: the face needs a condition; give its value, its inflow, or transfer and ambient")
    if face is not None and not isinstance(face, Face):
        raise ProblemError(f"{side}: expected Dirichlet, Inflow, Convective or Robin, got {shown(face)}")
