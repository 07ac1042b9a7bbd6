"""A problem as a sum of loads, each a shape in space times a signal in time."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from math import inf

import numpy as np
import sympy as sp

from ..errors import located
from ..functions.signals import Outline, Signal
from ..functions.zero import vanishes
from ..model.functions import Function, Sampled, is_constant, is_zero
from ..model.numbers import packed
from ..model.problem import Problem, conditions
from ..model.separation import separate
from ..model.table import Table
from ..numeric.arithmetics import DOUBLES, Arithmetic, Reals
from ..numeric.enclosures import rounded


@dataclass(frozen=True)
class Load:
    """One cause of diffusion: a shape in space times a signal in time.

    The shape is unit data on the face `side`, or else the `profiles` f(x), by index of layer, as a source of u.
    A `signal` of None is an impulse at t = 0, which makes the profiles an initial condition, with that of the traps.
    """

    name: str
    signal: Function | None
    side: str | None = None
    profiles: Mapping[int, Function] = field(default_factory=dict)


def loads_of(problem: Problem, digits: int | None) -> list[Load]:
    """The loads that are not zero. Sources with the same signal form one load."""

    def sampled(function: Function) -> Function:
        return replace(function, in_doubles=digits is None) if isinstance(function, Sampled) else function

    faces = conditions(problem).items()
    loads = [Load(f"{side}: {face.key}", sampled(face.data), side) for side, face in faces if not vanishes(face.data)]
    initial: dict[int, Function] = {}
    sources: dict[Function, dict[int, Function]] = {}
    for index, layer in enumerate(problem.layers):
        is_empty = vanishes(layer.initial)
        if not is_empty or (layer.traps and any(trap.initial for trap in layer.traps)):
            initial[index] = 0.0 if is_empty else sampled(layer.initial)
        if isinstance(layer.source, sp.Expr):
            for profile, signal in () if vanishes(layer.source) else separate(layer.source):
                sources.setdefault(1.0 if signal == 1 else signal, {})[index] = profile
        elif not isinstance(layer.source, float):
            sources.setdefault(layer.source, {})[index] = 1.0
        elif layer.source:
            sources.setdefault(1.0, {})[index] = layer.source
    if initial:
        loads.append(Load("initial", None, profiles=initial))
    return loads + [Load("source", signal, profiles=profiles) for signal, profiles in sources.items()]


def place_of(load: Load) -> str:
    """Where the load's signal was given, for messages."""
    return load.name if load.side else f"layer {min(load.profiles) + 1}: {load.name}"


def end_of_data(loads: list[Load]) -> float:
    """The last time at which every signal is known: the end of the shortest table that does not repeat."""
    tables = (load.signal for load in loads if isinstance(load.signal, Table) and load.signal.period is None)
    return min((rounded(table.points[-1]) for table in tables), default=math.inf)


def outlines(loads: list[Load], end: float) -> Iterator[tuple[Load, Outline]]:
    """Those of all the signals up to a time."""
    for load in loads:
        with DOUBLES.working(), located(place_of(load)):
            found = list(Signal(DOUBLES, load.signal, DOUBLES.line.points(np.array([end]))).outline())
        yield from ((load, outline) for outline in found)


def is_impulsive(load: Load) -> bool:
    """Whether the load has a delta, in time or in space."""
    return any(isinstance(f, sp.Expr) and f.has(sp.DiracDelta) for f in (load.signal, *load.profiles.values()))


def initial_load(loads: list[Load]) -> Load:
    """The initial condition among the loads; it has no profiles if it is zero."""
    return next((load for load in loads if load.signal is None), Load("initial", None))


def levels(ar: Arithmetic, load: Load, layers: range) -> Reals:
    """The profile of each layer where it is a constant, and 0 where it varies."""
    profiles = (load.profiles.get(layer, 0.0) for layer in layers)
    return ar.reals(packed([profile if is_constant(profile) else 0.0 for profile in profiles]))


def runs(load: Load) -> Iterator[tuple[Function, int, int]]:
    """Each varying profile with the first and last of the neighbouring layers that share it.

    A formula with a delta is never shared, as a delta on an interface counts in full for each layer that declares it.
    """
    varying = [(layer, f) for layer, f in load.profiles.items() if not is_constant(f)]
    for (function, _), group in groupby(enumerate(varying), lambda item: (item[1][1], item[1][0] - item[0])):
        layers = [layer for _, (layer, _) in group]
        if isinstance(function, sp.Expr) and function.has(sp.DiracDelta):
            yield from ((function, layer, layer) for layer in layers)
        else:
            yield function, layers[0], layers[-1]


def uncovered(problem: Problem) -> str | None:
    """What puts the problem outside the paper's method, if anything does."""
    if problem.geometry != "slab":
        return f"a {problem.geometry}"
    if problem.left is None or problem.right is None:
        return "an infinite layer"
    for index, layer in enumerate(problem.layers, 1):
        if layer.diffusivity == inf or layer.traps:
            return f"the traps in layer {index}" if layer.traps else f"the stirred layer {index}"
        for name in ("decay", "source", "velocity"):
            if not is_zero(getattr(layer, name)):
                return f"the {name} in layer {index}"
    return None
