"""The problem of Table 1 in Carr and March (2018), with any even number of layers.

Equal layers fill [0, 1], with diffusivities 1 and 0.1 in turn. u starts at 0; the left face is held at 1 and the
right is sealed.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from multdiff_sym import Dirichlet, Inflow, Layer, Problem

Array = NDArray[Any]

LAYERS = 8
POINTS = 16  # in each layer, both edges included
TIMES = np.array([0.01, 0.2, 3])


def diffusivities(count: int, variant: int = 0) -> Array:
    """Variant 0 is the paper's. The others differ slightly, so that no timed run can reuse another's answer."""
    return np.resize([1, (10_000 + variant) / 100_000], count)


def stack(count: int, variant: int = 0, inlet: Any = 1, initial: float = 0) -> Problem:
    layers = [Layer(1 / count, D, initial=initial) for D in diffusivities(count, variant).tolist()]
    return Problem(layers, left=Dirichlet(inlet), right=Inflow(0))


def positions(count: int, points: int) -> Array:
    """Evenly spaced points of every layer, both edges included."""
    return np.linspace(np.arange(count), np.arange(1, count + 1), points, axis=1).ravel() / count
