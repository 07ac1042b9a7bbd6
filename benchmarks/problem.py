"""The problem of Table 1 in Carr and March (2018), with any even number of layers.

Equal layers fill [0, 1], with diffusivities 1 and 0.1 in turn. At first u is 0. The left face is
held at 1, and the right face is sealed.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Table

Array: TypeAlias = NDArray[np.floating]
Inlet: TypeAlias = float | str | Table  # the value on the left face

LAYERS = 8
POINTS = 16  # in each layer, with both of its edges
TIMES = np.array([0.01, 0.2, 3])


def diffusivities(count: int, variant: int = 0) -> Array:
    """The diffusivity of each of `count` layers.

    Variant 0 is the paper's. The others differ slightly, so that no timed run can reuse the answer
    of another.
    """
    slow = (10_000 + variant) / 100_000
    return np.resize([1, slow], count)


def stack(count: int, variant: int = 0, inlet: Inlet = 1, initial: float = 0) -> Problem:
    """The problem with `count` layers."""
    thickness = 1 / count
    layers = [Layer(thickness, D, initial=initial) for D in diffusivities(count, variant).tolist()]
    return Problem(layers, left=Dirichlet(inlet), right=Inflow(0))


def positions(count: int, points: int) -> Array:
    """So many evenly spaced `points` in each of `count` layers, with both edges, in one row."""
    left_edges = np.arange(count)
    in_thicknesses = np.linspace(left_edges, left_edges + 1, points, axis=1)
    return in_thicknesses.ravel() / count
