"""One uniform layer, and its traps.

in a layer:   u_t = D ∇²u − velocity·u_x − decay·u − Σ (capture·u − release·w) + source(x, t)
in a trap:    w_t = capture·u − release·w − decay_w·w
flux:         J = capacity·velocity·u − γ u_x,      capacity = γ/D
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf
from typing import Any, TypeVar

import numpy as np
import sympy as sp

from ..errors import ProblemError, located, shown
from ..threads import exclusively
from .arguments import plain
from .formula import t, x
from .functions import Function, Sampled, function
from .numbers import OPEN, Number, is_open, number, positive, symbolic
from .separation import separate

_Item = TypeVar("_Item")


@dataclass(frozen=True, init=False)
class Trap:
    """A store w that does not move, w_t = capture·u − release·w − decay·w: a trap, kinetic sorption or immobile water.

    w is in the units of u and starts from the number `initial`. Without a `decay` of its own it has its layer's.
    """

    capture: Number
    release: Number
    initial: Number
    decay: Number | None

    @exclusively
    def __init__(self, capture: Any, release: Any, initial: Any = 0.0, decay: Any = None) -> None:
        vars(self).update(
            capture=positive(capture, "capture", zero=True),
            release=positive(release, "release", zero=True),
            initial=number(initial, "initial", OPEN),
            decay=None if decay is None else number(decay, "decay", OPEN),
        )


@dataclass(frozen=True, init=False)
class Layer:
    """One uniform layer: u_t = D ∇²u − velocity·u_x − decay·u + source, with flux capacity·velocity·u − γ u_x.

    Give `conductivity` γ or `capacity` γ/D, or neither for a capacity of 1. A `diffusivity` of "inf" makes the layer
    stirred, so that u is uniform in it. `initial` is a function of the global coordinate x, and `breakpoints` belong to
    it if it is a callable. `source` is in units of u per time. `traps` is a list of `Trap`.

    `dataclasses.replace` keeps the capacity of a layer that was given one or is stirred, and else the conductivity.
    """

    thickness: Number
    diffusivity: Number
    conductivity: Number
    initial: Function
    decay: Number
    source: Function
    velocity: Number = 0.0
    capacity: Number = field(default=0.0)
    traps: tuple[Trap, ...] = ()
    # Through this, `dataclasses.replace` tells __init__ the old conductivity and capacity, and which of them to keep.
    _before: Any = field(default=None, repr=False, compare=False)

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
        velocity: Any = 0.0,
        capacity: Any = None,
        traps: Iterable[Trap] = (),
        _before: Any = None,
    ) -> None:
        thickness = positive(thickness, "thickness", infinite=True)
        diffusivity = positive(diffusivity, "diffusivity", infinite=True)
        if _before:
            conductivity, capacity = _replaced(conductivity, capacity, diffusivity == inf, *_before)
        vars(self).update(
            thickness=thickness,
            diffusivity=diffusivity,
            **_conduction(diffusivity, conductivity, capacity),
            initial=function(plain(initial, "initial"), "initial", (x,), breakpoints),
            decay=number(decay, "decay", OPEN),
            source=_source(source),
        )
        if type(velocity) is not float or velocity or type(traps) is not tuple or traps:
            vars(self).update(velocity=number(velocity, "velocity", OPEN), traps=items(traps, Trap))
        if diffusivity == inf and self.velocity != 0:
            raise ProblemError(
                "a stirred layer has no velocity; leave it out, or give a finite diffusivity"
            )
        if diffusivity == inf and thickness == inf:
            raise ProblemError(
                "a stirred layer cannot be infinite; give a face with that value in its place"
            )


def _capacity(layer: Layer) -> Number:
    return vars(layer).get("capacity") or number(
        symbolic(layer.conductivity) / symbolic(layer.diffusivity), "capacity", OPEN
    )


# Worked out only on demand, as an exact quotient costs more than all the rest of a layer.
Layer.capacity = property(exclusively(_capacity))
Layer._before = property(
    lambda layer: (layer.conductivity, layer.capacity, "capacity" in vars(layer))
)


def _replaced(
    conductivity: Any,
    capacity: Any,
    is_stirred: bool,
    old_conductivity: Number,
    old_capacity: Number,
    kept: bool,
) -> tuple[Any, Any]:
    """Of the two values that `dataclasses.replace` hands on, only those that count."""
    plain(conductivity, "conductivity")
    plain(capacity, "capacity")
    pairs = ((conductivity, old_conductivity), (capacity, old_capacity))
    changed = [None if np.array_equal(new, old) else new for new, old in pairs]
    if any(value is not None for value in changed):
        return changed[0], changed[1]
    return (None, capacity) if kept or is_stirred else (conductivity, None)


def _conduction(diffusivity: Number, conductivity: Any, capacity: Any) -> dict[str, Number]:
    if conductivity is not None and capacity is not None:
        raise ProblemError(
            "both conductivity and capacity are given, and capacity is conductivity/diffusivity; remove one"
        )
    if diffusivity == inf:
        if conductivity is not None:
            raise ProblemError("a stirred layer has no conductivity; give its capacity instead")
        return {
            "conductivity": inf,
            "capacity": positive(1.0 if capacity is None else capacity, "capacity"),
        }
    if capacity is None:
        return {
            "conductivity": diffusivity
            if conductivity is None
            else positive(conductivity, "conductivity")
        }
    capacity = positive(capacity, "capacity")
    return {
        "conductivity": number(
            symbolic(capacity) * symbolic(diffusivity), "capacity times diffusivity", OPEN
        ),
        "capacity": capacity,
    }


def _source(value: Any) -> Function:
    source = function(plain(value, "source"), "source", (x, t))
    if isinstance(source, Sampled):
        raise ProblemError(
            f"source: {source} cannot be used; give a sum of products f(x)*g(t) or a Table in t"
        )
    if isinstance(source, sp.Expr) and not is_open(source):
        with located("source"):
            separate(source)
    return source


def items(given: Iterable[_Item], kind: type[_Item]) -> tuple[_Item, ...]:
    """A list that the user gave, checked to hold only objects of one class."""
    name = kind.__name__
    if not np.iterable(given):
        raise ProblemError(f"{name.lower()}s must be a list of {name}(...), got {shown(given)}")
    items = tuple(given)
    for index, item in enumerate(items, 1):
        if not isinstance(item, kind):
            raise ProblemError(f"{name.lower()} {index}: expected {name}(...), got {shown(item)}")
    return items
