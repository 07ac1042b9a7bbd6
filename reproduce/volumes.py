"""An independent solution by finite volumes, stepped by SciPy. It uses nothing of multdiff_sym.

in layer i:      storage_i c_t = conduction_i c_xx + storage_i growth c
at interface i:  J = −conduction c_x is continuous, and J = transfer (c_i − partition c_(i+1))

Each figure fills these in from its application's own equations, so that a wrong mapping onto a `Problem` shows.
The cells are of second order, and two meshes are extrapolated to fourth order.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from math import ceil, inf
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Array: TypeAlias = NDArray[Any]

ACCURACY = 1e-6  # of a layer's largest value: well above what the settings below leave, far below a 5 % slip
_CELLS, _CELLS_PER_LAYER = 600, 20  # at least, on the coarser mesh
_STEP_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Medium:
    """Layers from left to right. A face is held at a function of t, or sealed if that is None."""

    thickness: Sequence[float]
    storage: Sequence[float] | Array
    conduction: Sequence[float] | Array
    initial: Callable[[Array], Array]  # of x[layer, point]; the result broadcasts to that shape
    left: Callable[[float], float] | None = None
    right: Callable[[float], float] | None = None
    partition: float = 1
    transfer: float = inf
    growth: float = 0
    start: float = 0
    shown: Sequence[float] | Array = (1,)  # the plotted quantity over c, by layer

    def grid(self, divisions: int) -> Array:
        """x[layer, point], evenly spaced with both edges of each layer."""
        edges = np.cumsum([self.start, *self.thickness])
        return np.linspace(edges[:-1], edges[1:], divisions + 1, axis=1)


class Model(Protocol):
    """Physical data, frozen, that know their own equations."""

    def medium(self) -> Medium: ...

    def __hash__(self) -> int: ...


def by_layer(values: Sequence[float] | Array) -> Array:
    """One value for each layer, shaped to multiply [layer, point]."""
    return np.array(values, float)[:, None]


@cache
def finite_volumes(model: Model, times: tuple[float, ...], divisions: int) -> Array:
    """The plotted quantity [time, layer, point] on the grid. Each layer has its own side of a jump."""
    medium = model.medium()
    split = ceil(max(_CELLS / len(medium.thickness), _CELLS_PER_LAYER) / divisions)
    coarse, fine = (_on_mesh(medium, times, divisions * n)[..., ::n] for n in (split, 2 * split))
    values = (4 * fine - coarse) / 3
    if times[0] == 0:
        values[0] = medium.initial(medium.grid(divisions))
    return values * by_layer(medium.shown)


def _on_mesh(medium: Medium, times: tuple[float, ...], cells: int) -> Array:
    """c[time, layer, wall] on the walls of `cells` equal cells in each layer."""
    walls = medium.grid(cells)
    centres, width = (walls[:, :-1] + walls[:, 1:]) / 2, np.diff(walls)
    capacity = (width * by_layer(medium.storage)).ravel()
    half = (
        width / 2 / by_layer(medium.conduction)
    ).ravel()  # the resistance from a cell's centre to its wall
    partition, contact = np.ones(half.size + 1), np.zeros(half.size + 1)
    partition[cells:-1:cells], contact[cells:-1:cells] = medium.partition, 1 / medium.transfer
    contact[[0, -1]] = [inf if face is None else 0 for face in (medium.left, medium.right)]
    conductance = 1 / (np.append(0, half) + contact + partition * np.append(half, 0))

    def flux(t: float, c: Array) -> Array:
        left, right = (0 if face is None else face(t) for face in (medium.left, medium.right))
        padded = np.concatenate([[left], c, [right]])
        return conductance * (padded[:-1] - partition * padded[1:])

    def on_walls(t: float, c: Array) -> Array:
        J = flux(t, c)
        before, after = (
            side.reshape(centres.shape) for side in (c + J[:-1] * half, c - J[1:] * half)
        )
        return np.hstack([before, after[:, -1:]])

    steps = solve_ivp(
        lambda t, c: medium.growth * c - np.diff(flux(t, c)) / capacity,
        (0, times[-1]),
        np.broadcast_to(medium.initial(centres), centres.shape).ravel(),
        method="LSODA",
        t_eval=times,
        lband=1,
        uband=1,
        rtol=_STEP_TOLERANCE,
        atol=_STEP_TOLERANCE / 100,
    )
    if not steps.success:
        raise ArithmeticError(f"the finite volumes could not be stepped: {steps.message}")
    return np.array([on_walls(t, c) for t, c in zip(times, steps.y.T, strict=True)])
