"""Rough time scales of the layers, which guide searches, interpolation and pictures.

No answer's value depends on them. Every stack here is in doubles.
"""

import math

import numpy as np

from ..numeric.arithmetics import Floats
from .stack import Stack


def characteristic_times(stack: Stack, distances: Floats) -> list[float]:
    """The shortest and the longest time of each process: diffusion, reaction and advection.

    The lengths that count are the given `distances`, and the layers' thicknesses.
    """
    lengths = _extremes(_lengths(stack, distances))
    diffusion = [length**2 / D for length in lengths for D in _extremes(stack.diffusivity)]
    reaction = [1 / rate for rate in _extremes(np.abs(reaction_rates(stack)))]
    speeds = _extremes(np.abs(stack.velocity))
    advection = [length / speed for length in lengths for speed in speeds]
    return [*diffusion, *reaction, *advection]


def reaction_rates(stack: Stack) -> Floats:
    """The layers' decays, and the rates at which the stores fill and empty."""
    return np.concatenate([stack.decay, *(store.exchange_rates() for store in stack.stores)])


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
    speeds = _extremes(np.abs(stack.velocity))
    if not speeds:
        return 0.0
    unretarded = _lengths(stack, distances).sum() / speeds[0]
    return unretarded * (1 + sum(store.balanced_capacity(unretarded) for store in stack.stores))


def pulse_duration(stack: Stack) -> float:
    """√D/|v| at its least. A pulse that has been carried for the time t passes in this times √t."""
    speeds = np.abs(stack.velocity)
    is_moving = speeds > 0
    durations = np.sqrt(stack.diffusivity[is_moving]) / speeds[is_moving]
    return float(durations.min(initial=math.inf))


def _lengths(stack: Stack, distances: Floats) -> Floats:
    return np.append(distances, stack.geometry.thickness[stack.has_resistance])


def _extremes(values: Floats) -> list[float]:
    """The least and the greatest of the positive values, if there are any."""
    positive = values[values > 0]
    return [positive.min(), positive.max()] if positive.size else []
