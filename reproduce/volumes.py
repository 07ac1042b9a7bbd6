"""An independent solution by cell-centred finite volumes. It uses nothing of multdiff_sym.

    in layer i:       storage_i c_t = conduction_i c_xx + storage_i growth c
    at interface i:   J = −conduction c_x is continuous, and J = transfer (c_i − partition c_(i+1))

Each figure fills in these coefficients from its application's own equations, so a wrong mapping
onto a `Problem` shows as a disagreement.

This is the method of lines, with SciPy's LSODA in time. The cells are of second order in space,
and Richardson extrapolation of two meshes raises that to fourth order.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from math import ceil, inf
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Array: TypeAlias = NDArray[np.floating]

# What the result is trusted to, relative to a layer's largest value. This is well above the error
# that the settings below leave, and far below the effect of a 5 % slip in a coefficient.
ACCURACY = 1e-6

# The coarser mesh has at least so many cells in all, and at least so many in each layer.
_FEWEST_CELLS = 600
_FEWEST_CELLS_PER_LAYER = 20
_STEP_TOLERANCE = 1e-10


class Grid(NamedTuple):
    """Where a solution is wanted: at some times, and at evenly spaced points in each layer.

    `divisions` is the paper's N_x. A layer has divisions + 1 points, with both of its edges, so
    an interface appears twice: once for each side of a jump.
    """

    times: tuple[float, ...]
    divisions: int


@dataclass(frozen=True)
class Medium:
    """The equations above for some layers, from left to right.

    Attributes
    ----------
    thickness, storage, conduction
        One value for each layer.
    initial
        c at t = 0, as a function of x[layer, point]. Its result must broadcast to that shape.
    left, right
        c on a face as a function of t, or None if the face is sealed.
    partition, transfer
        The same at every interface. The defaults are perfect contact.
    growth
        The rate of first-order growth.
    start
        The position of the left face.
    plotted_ratio
        The plotted quantity over c, for all layers or for each.
    """

    thickness: Sequence[float]
    storage: Sequence[float] | Array
    conduction: Sequence[float] | Array
    initial: Callable[[Array], Array]
    left: Callable[[float], float] | None = None
    right: Callable[[float], float] | None = None
    partition: float = 1
    transfer: float = inf
    growth: float = 0
    start: float = 0
    plotted_ratio: Sequence[float] | Array = (1,)

    def positions(self, divisions: int) -> Array:
        """x[layer, point], evenly spaced and with both edges of each layer."""
        edges = np.cumsum([self.start, *self.thickness])
        return np.linspace(edges[:-1], edges[1:], divisions + 1, axis=1)


class PhysicalData(Protocol):
    """The data of a figure. They are frozen, and state their own equations as a `Medium`."""

    def medium(self) -> Medium: ...

    def __hash__(self) -> int: ...


def by_layer(values: Sequence[float] | Array) -> Array:
    """One value for each layer, as a column that multiplies an array [layer, point]."""
    return np.array(values, float)[:, None]


@cache
def finite_volumes(data: PhysicalData, grid: Grid) -> Array:
    """The plotted quantity on the grid, as [time, layer, point]."""
    medium = data.medium()
    cells_per_layer = max(_FEWEST_CELLS / len(medium.thickness), _FEWEST_CELLS_PER_LAYER)
    cells_per_division = ceil(cells_per_layer / grid.divisions)
    coarse = _solve_on_mesh(medium, grid, cells_per_division)
    fine = _solve_on_mesh(medium, grid, 2 * cells_per_division)
    extrapolated = (4 * fine - coarse) / 3
    if grid.times[0] == 0:
        # The initial data need not satisfy the conditions that give the values on the walls.
        extrapolated[0] = medium.initial(medium.positions(grid.divisions))
    return extrapolated * by_layer(medium.plotted_ratio)


def _solve_on_mesh(medium: Medium, grid: Grid, cells_per_division: int) -> Array:
    """c[time, layer, point] on the grid, whose points are walls between cells."""
    mesh = _Mesh(medium, grid.divisions * cells_per_division)
    initial = np.broadcast_to(medium.initial(mesh.centres), mesh.centres.shape)
    steps = solve_ivp(
        mesh.rate_of_change,
        (0, grid.times[-1]),
        initial.ravel(),
        method="LSODA",
        t_eval=grid.times,
        lband=1,
        uband=1,
        rtol=_STEP_TOLERANCE,
        atol=_STEP_TOLERANCE / 100,
    )
    if not steps.success:
        raise ArithmeticError(f"the finite volumes could not be stepped: {steps.message}")
    on_walls = [mesh.wall_values(t, c) for t, c in zip(grid.times, steps.y.T, strict=True)]
    return np.array(on_walls)[..., ::cells_per_division]


class _Mesh:
    """The same number of equal cells in each layer. `c` is the vector of all the cells' values."""

    def __init__(self, medium: Medium, cells_per_layer: int) -> None:
        walls = medium.positions(cells_per_layer)
        widths = np.diff(walls)
        self.medium = medium
        self.centres = (walls[:, :-1] + walls[:, 1:]) / 2
        self.capacity = (widths * by_layer(medium.storage)).ravel()
        # This is the resistance between a cell's centre and either of its walls.
        self.half_resistance = (widths / 2 / by_layer(medium.conduction)).ravel()

        # A wall has a partition and a contact resistance only if it is an interface. A sealed
        # face is a wall of infinite resistance.
        wall_count = widths.size + 1
        interfaces = slice(cells_per_layer, -1, cells_per_layer)
        self.partition = np.ones(wall_count)
        self.partition[interfaces] = medium.partition
        contact = np.zeros(wall_count)
        contact[interfaces] = 1 / medium.transfer
        if medium.left is None:
            contact[0] = inf
        if medium.right is None:
            contact[-1] = inf

        # The flux through a wall meets three resistances in series.
        before = np.append(0, self.half_resistance)
        after = np.append(self.half_resistance, 0)
        self.conductance = 1 / (before + contact + self.partition * after)

    def flux(self, t: float, c: Array) -> Array:
        """The flux through each wall, the two faces included."""
        left = 0 if self.medium.left is None else self.medium.left(t)
        right = 0 if self.medium.right is None else self.medium.right(t)
        padded = np.concatenate([[left], c, [right]])
        return self.conductance * (padded[:-1] - self.partition * padded[1:])

    def rate_of_change(self, t: float, c: Array) -> Array:
        outflow = np.diff(self.flux(t, c))
        return self.medium.growth * c - outflow / self.capacity

    def wall_values(self, t: float, c: Array) -> Array:
        """c[layer, wall], from each cell's value and the flux across half of that cell."""
        flux = self.flux(t, c)
        on_left_walls = (c + flux[:-1] * self.half_resistance).reshape(self.centres.shape)
        on_right_walls = (c - flux[1:] * self.half_resistance).reshape(self.centres.shape)
        return np.hstack([on_left_walls, on_right_walls[:, -1:]])
