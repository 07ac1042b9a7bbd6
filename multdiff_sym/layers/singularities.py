"""Where the layers' transforms are singular or large: what a contour must keep clear of."""

import numpy as np

from ..numeric.arithmetics import Complexes, Floats, Mask, Reals
from .stack import Stack


def poles(stack: Stack) -> Floats:
    """The real values of s at which some layer's p(s) is singular."""
    return np.concatenate([np.zeros(0), *(store.poles() for store in stack.stores)])


def focus(stack: Stack) -> float:
    """That of the parabola inside which ū can be very large, or 0 if there is no such region.

    The parabola has its apex at s = 0 and its focus at s = −focus. The stack is in doubles.
    """
    return max(kind.focus(stack, members) for kind, members in stack.kinds.items())


def spatial_growth(stack: Stack, s: Complexes) -> Floats:
    """By s and layer: the rate per unit of length at which ū can grow. The stack is in doubles."""
    rates = np.zeros((len(s), stack.geometry.count))
    for kind, members in stack.kinds.items():
        rates[:, members] = kind.spatial_growth(stack, members, s)
    return rates


def fastest_own_growth(stack: Stack) -> float:
    """A bound on the rate at which any layer or store grows by itself; 0 if none does."""
    of_layers = -stack.arithmetic.floats(stack.decay).min()
    of_stores = (store.fastest_growth() for store in stack.stores)
    return float(max(0.0, of_layers, *of_stores))


def is_above_own_modes(stack: Stack, s: Reals) -> Mask:
    """Whether each real s lies above every pole of p, and every eigenvalue of half of a layer."""
    ar = stack.arithmetic
    is_above = np.asarray((ar.floats(s)[:, None] >= poles(stack)).all(axis=1))
    for kind, members in stack.kinds.items():
        is_above &= kind.has_no_mode(stack, members, s + ar.zeros(1)).all(axis=1)
    return is_above
