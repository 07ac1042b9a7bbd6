"""A problem as a sum of loads, each a shape in space times a signal in time."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import sympy as sp

from ..errors import located
from ..forcing.signals import Outline, Signal
from ..forcing.zero import vanishes
from ..layers.registry import has_stored_content
from ..model.functions import Function, Sampled, is_constant
from ..model.numbers import packed
from ..model.problem import Problem, conditions
from ..model.separation import separate
from ..model.table import Table, has_ends
from ..numeric.arithmetics import DOUBLES, Arithmetic, Reals
from ..numeric.enclosures import rounded


@dataclass(frozen=True)
class Load:
    """One cause of diffusion: a shape in space times a signal in time.

    The shape is either unit data on the face `side`, or a source of u with the `profiles` f(x), by
    index of layer. A `signal` of None is an impulse at t = 0. That makes the profiles an initial
    condition, and the load then includes the initial content of the stores.
    """

    name: str  # of the key that gave it, for messages
    signal: Function | None
    side: str | None = None
    profiles: Mapping[int, Function] = field(default_factory=dict)


def loads_of(problem: Problem, digits: int | None) -> list[Load]:
    """The loads that are not zero: those of the faces, the initial condition, and the sources."""
    loads = [
        Load(f"{side}: {face.key}", _as_sampled(face.data, digits), side)
        for side, face in conditions(problem).items()
        if not vanishes(face.data)
    ]
    initial: dict[int, Function] = {}
    sources: dict[Function, dict[int, Function]] = {}  # those with the same signal form one load
    for index, layer in enumerate(problem.layers):
        if not vanishes(layer.initial):
            initial[index] = _as_sampled(layer.initial, digits)
        elif has_stored_content(layer):
            initial[index] = 0.0
        for profile, signal in _products(layer.source):
            sources.setdefault(signal, {})[index] = profile
    if initial:
        loads.append(Load("initial", None, profiles=initial))
    loads += [Load("source", signal, profiles=profiles) for signal, profiles in sources.items()]
    return loads


def _as_sampled(function: Function, digits: int | None) -> Function:
    """A callable is given floats, or with `digits` mpmath numbers."""
    if isinstance(function, Sampled):
        return replace(function, in_doubles=digits is None)
    return function


def _products(source: Function) -> list[tuple[Function, Function]]:
    """A source as pairs of a profile and a signal. A steady signal is always the float 1."""
    if vanishes(source):
        return []
    if isinstance(source, float):
        return [(source, 1.0)]
    if isinstance(source, sp.Expr):
        return [(profile, 1.0 if signal == 1 else signal) for profile, signal in separate(source)]
    return [(1.0, source)]  # a table in t


def place_of(load: Load) -> str:
    """Where the load's signal was given, for messages."""
    return load.name if load.side else f"layer {min(load.profiles) + 1}: {load.name}"


def end_of_data(loads: list[Load]) -> float:
    """The last time at which all signals are known. A table ends, unless it repeats or extends."""
    tables = [load.signal for load in loads if isinstance(load.signal, Table)]
    ends = [rounded(table.points[-1]) for table in tables if has_ends(table)]
    return min(ends, default=math.inf)


def outlines(loads: list[Load], end: float) -> Iterator[tuple[Load, Outline]]:
    """The outlines of all the signals up to a time: where they switch, and how fast they vary."""
    for load in loads:
        with DOUBLES.working(), located(place_of(load)):
            signal = Signal(DOUBLES, load.signal, DOUBLES.line.points(np.array([end])))
            found = list(signal.outline())
        for outline in found:
            yield load, outline


def is_impulsive(load: Load) -> bool:
    """Whether the load has a delta, in time or in space."""
    return any(map(_has_delta, (load.signal, *load.profiles.values())))


def _has_delta(function: Function | None) -> bool:
    return isinstance(function, sp.Expr) and function.has(sp.DiracDelta)


def initial_load(loads: list[Load]) -> Load:
    """The initial condition among the loads; it has no profiles if it is zero."""
    return next((load for load in loads if load.signal is None), Load("initial", None))


def levels(ar: Arithmetic, load: Load, layers: range) -> Reals:
    """The profile of each layer where it is a constant, and 0 where it varies."""
    profiles = (load.profiles.get(layer, 0.0) for layer in layers)
    return ar.reals(packed([profile if is_constant(profile) else 0.0 for profile in profiles]))


def shared_profiles(load: Load) -> Iterator[tuple[Function, int, int]]:
    """Each varying profile, with the first and the last of the neighbouring layers that share it.

    A formula with a delta is never shared, since a delta on an interface counts in full for each
    layer that declares it.
    """
    run: tuple[Function, int, int] | None = None
    for layer, profile in load.profiles.items():
        if is_constant(profile):
            continue
        if run and run[0] == profile and run[2] == layer - 1 and not _has_delta(profile):
            run = (profile, run[1], layer)
            continue
        if run:
            yield run
        run = (profile, layer, layer)
    if run:
        yield run
