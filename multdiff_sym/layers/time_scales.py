"""Rough time scales of the layers, which guide searches, interpolation and pictures.

No answer's value depends on them. Every stack here is in doubles. A graded layer counts by its
uniform stand-in, and where a search must miss nothing, by the extremes of its properties too.
"""

import math

import numpy as np

from ..numeric.arithmetics import Floats
from .graded.layer_grading import Grading
from .stack import Stack

# Towards a cusp of a property, as that of 1 + √x, the cells shrink without end. Those below this
# share of their layer set no time scale.
_THINNEST_FEATURE = 1e-6


def characteristic_times(stack: Stack, distances: Floats) -> list[float]:
    """The shortest and the longest time of each process: diffusion, reaction and advection.

    The lengths that count are the given `distances`, the layers' thicknesses, and the widths of the
    features of graded layers.
    """
    features = [_thinnest_feature(grading) for grading in stack.gradings.values()]
    lengths = _extremes(np.append(_lengths(stack, distances), features))
    diffusivities = _extremes(_everywhere(stack, "diffusivity"))
    diffusion = [length**2 / D for length in lengths for D in diffusivities]
    reaction = [1 / rate for rate in _extremes(np.abs(reaction_rates(stack)))]
    fastest = np.abs(_everywhere(stack, "velocity")).max()
    speeds = _extremes(np.append(_mean_speeds(stack), fastest))
    advection = [length / speed for length in lengths for speed in speeds]
    return [*diffusion, *reaction, *advection]


def reaction_rates(stack: Stack) -> Floats:
    """The layers' decays, and the rates at which the stores fill and empty.

    A graded layer has its least decay, its largest, and the mean over what it holds.
    """
    rates = [stack.decay, *(store.exchange_rates() for store in stack.stores)]
    for grading in stack.gradings.values():
        decay = np.abs(grading.in_doubles.decay)
        mean = np.average(decay, weights=grading.shares * grading.in_doubles.capacity)
        rates.append(np.array([decay.max(), mean]))
    return np.concatenate(rates)


def retardation(stack: Stack, duration: float) -> float:
    """A bound on the factor by which the stores slow down what would take the `duration`."""
    return 1 + sum(store.capacity(duration) for store in stack.stores)


def store_filling(stack: Stack, times: Floats) -> Floats:
    """By time: about the most that one store holds after u has been 1 for so long."""
    fillings = [store.filling(times) for store in stack.stores]
    return np.max([np.zeros(len(times)), *fillings], axis=0)


def peclet_numbers(stack: Stack, widths: Floats) -> Floats:
    """By layer: |v|·width/D."""
    return np.abs(2 * stack.drift * widths)


def crossing_time(stack: Stack) -> float:
    """About the time that a change takes to cross the finite layers; 0 if none of them resists."""
    thickness = stack.geometry.thickness
    speedup = 1 + peclet_numbers(stack, thickness) / 2
    return float(np.sum(thickness * stack.inverse_root_diffusivity / np.sqrt(speedup))) ** 2


def transit_time(stack: Stack, distances: Floats) -> float:
    """A bound on the time for which a sharp pulse is carried along the `distances` and layers.

    It is 0 if nothing is carried.
    """
    speeds = _extremes(_mean_speeds(stack))
    if not speeds:
        return 0.0
    unretarded = _lengths(stack, distances).sum() / speeds[0]
    return unretarded * (1 + sum(store.balanced_capacity(unretarded) for store in stack.stores))


def pulse_duration(stack: Stack) -> float:
    """√D/|v| at its least. A pulse that has been carried for the time t passes in this times √t."""
    speeds = np.abs(_everywhere(stack, "velocity"))
    is_moving = speeds > 0
    durations = np.sqrt(_everywhere(stack, "diffusivity")[is_moving]) / speeds[is_moving]
    return float(durations.min(initial=math.inf))


def _everywhere(stack: Stack, name: str) -> Floats:
    """The values of a property in the uniform layers, and at all nodes of the graded ones."""
    sampled = [getattr(grading.in_doubles, name) for grading in stack.gradings.values()]
    return np.concatenate([getattr(stack, name)[~stack.is_graded], *sampled])


def _mean_speeds(stack: Stack) -> Floats:
    """By layer: its thickness over the time that a flow takes to cross it, or 0 without a flow.

    Where a graded layer's flow stagnates, diffusion takes over at the speed D/thickness.
    """
    speeds = np.abs(stack.velocity)
    for index, grading in stack.gradings.items():
        if stack.flux_has_u[index]:
            local = grading.in_doubles
            by_diffusion = local.diffusivity / stack.geometry.thickness[index]
            local_speeds = np.maximum(np.abs(local.velocity), by_diffusion)
            speeds[index] = 1 / (grading.shares @ (1 / local_speeds))
    return speeds


def _thinnest_feature(grading: Grading) -> float:
    """The width of the narrowest cell that the layer's properties need."""
    widths = grading.ar.difference(grading.cuts[1:], grading.cuts[:-1])
    return float(max(widths.min(), _THINNEST_FEATURE * widths.sum()))


def _lengths(stack: Stack, distances: Floats) -> Floats:
    return np.append(distances, stack.geometry.thickness[stack.has_resistance])


def _extremes(values: Floats) -> list[float]:
    """The least and the greatest of the positive values, if there are any."""
    positive = values[values > 0]
    return [positive.min(), positive.max()] if positive.size else []
