"""`Comparison`: the errors of a numerical code, and its observed order of convergence.

If the error of a scheme is e ≈ C·hᵖ on a mesh of spacing h, then two meshes give the observed order

    p = log(e_coarse / e_fine) / log(h_coarse / h_fine).
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, isnan, log, nan
from typing import NamedTuple

import numpy as np

from ..errors import ProblemError
from ..model.units import NO_UNITS, Units, followed_by_unit, in_brackets
from ..numeric.arithmetics import Floats, Indices

# Times that differ relatively by less are the same. It allows for the rounding of a million steps.
_SAME_TIME = 1e-9
# Meshes whose spacings differ relatively by less are too alike to give an order.
_SAME_MESH = 0.01


class Errors(NamedTuple):
    """The errors of a set of points.

    Attributes
    ----------
    largest, rms
        The largest absolute error, and the root-mean-square error.
    t, x, layer
        Where the largest error is. Layers count from 1. An amount belongs to the whole body, so
        its `x` is NaN and its `layer` is 0.
    points
        The number of points.
    """

    largest: float
    rms: float
    t: float
    x: float
    layer: int
    points: int


class Order(NamedTuple):
    """The observed order of convergence from one mesh to another.

    Attributes
    ----------
    refinement
        The spacing of the first mesh over that of the second.
    largest, rms
        The order of the largest error, and of the root-mean-square error. It is NaN if either
        mesh has no error.
    """

    refinement: float
    largest: float
    rms: float


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The result of `compare`. It prints as a table of the errors at each time.

    Attributes
    ----------
    t, x, layer : ndarray
        The time, the position and the layer, counted from 1, of each point. All arrays are flat.
    exact : ndarray
        The exact value at each point.
    error : ndarray
        The code's result minus the exact value.
    species : str or None
        The species that was compared, if the problem has species.
    """

    t: Floats
    x: Floats
    layer: Indices
    exact: Floats
    error: Floats
    # Those of t and x, and under "u" that of the results, whichever quantity they are.
    _units: Units = NO_UNITS
    species: str | None = None

    @property
    def overall(self) -> Errors:
        """The errors of all the points together."""
        return self._errors(np.arange(len(self.t)))

    @property
    def relative(self) -> float:
        """The largest error over the largest exact value, both in size and among all the points.

        If every exact value is 0, it is infinite, unless every error is 0 too.
        """
        largest_error = float(np.abs(self.error).max())
        largest_value = float(np.abs(self.exact).max())
        if largest_value == 0:
            return inf if largest_error > 0 else 0.0
        return largest_error / largest_value

    @property
    def by_time(self) -> list[Errors]:
        """The errors at each time, from the earliest to the latest."""
        order = np.argsort(self.t, kind="stable")
        times = self.t[order]
        new_times = np.flatnonzero(times[1:] != times[:-1]) + 1
        return [self._errors(points) for points in np.split(order, new_times)]

    def order(self, other: Comparison) -> Order:
        """Return the observed order of convergence in space, from this mesh to another.

        Parameters
        ----------
        other : Comparison
            The same code on a finer or a coarser mesh. Only the times after 0 that both share are
            used, and each must have a value at every node or cell.

        Returns
        -------
        Order
            The `refinement` of the mesh, and the orders of the `largest` and the `rms` error.

        Examples
        --------
        The solution is u = x, and these results are off by h².

        >>> import numpy as np
        >>> from multdiff_sym import Dirichlet, Layer, Problem, compare
        >>> rod = Problem([Layer(1, 1, initial="x")], left=Dirichlet(0), right=Dirichlet(1))
        >>> def run(cells):
        ...     x = np.linspace(0, 1, cells + 1)
        ...     return compare(rod, 1, x, x + 1 / cells**2)
        >>> round(run(10).order(run(20)).largest, 6)
        2.0
        """
        if self.species != other.species:
            raise ProblemError(
                f"the results are of the species {self.species} and {other.species}; "
                "compare the same on both meshes"
            )
        ours = _points_at_shared_times(self.t, other.t)
        theirs = _points_at_shared_times(other.t, self.t)
        if ours.size == 0 or theirs.size == 0:
            raise ProblemError("the results share no time after 0; write both at the same times")
        refinement = _refinement(self._mesh(ours), other._mesh(theirs))
        meshes_differ = abs(log(refinement)) > _SAME_MESH
        if not meshes_differ:
            raise ProblemError(
                "the positions show no change of mesh; write the value at every node or cell"
            )
        before = self._errors(ours)
        after = other._errors(theirs)
        return Order(
            refinement,
            largest=_observed_order(before.largest, after.largest, refinement),
            rms=_observed_order(before.rms, after.rms, refinement),
        )

    def __repr__(self) -> str:
        time_unit = in_brackets(self._units.get("t"))
        error_unit = in_brackets(self._units.get("u"))
        rows = [["t", "points", "largest", "rms", "worst at"]]
        if time_unit or error_unit:
            rows.append([time_unit, "", error_unit, error_unit, ""])
        for errors in self.by_time:
            rows.append(_table_row(f"{errors.t:.9g}", errors, self._units))
        overall = self.overall
        rows.append(_table_row("all", overall, self._units))
        rows[-1][-1] += ", t = " + followed_by_unit(f"{overall.t:.9g}", self._units.get("t"))

        time_width = max(14, len(time_unit))
        error_width = max(12, len(error_unit) + 2)
        lines = [
            f"{time:>{time_width}}{points:>9}{largest:>{error_width}}{rms:>{error_width}}   {place}"
            for time, points, largest, rms, place in rows
        ]
        return "\n".join(line.rstrip() for line in lines)

    def _errors(self, points: Indices) -> Errors:
        sizes = np.abs(self.error[points])
        largest = float(sizes.max())
        rms = 0.0
        if largest > 0:
            # Scaling by the largest error keeps the squares from overflowing.
            rms = largest * float(np.sqrt(np.mean((sizes / largest) ** 2)))
        worst = points[sizes.argmax()]
        return Errors(
            largest,
            rms,
            t=float(self.t[worst]),
            x=float(self.x[worst]),
            layer=int(self.layer[worst]),
            points=len(points),
        )

    def _mesh(self, points: Indices) -> Floats:
        """Return the sorted positions at the latest time among the points."""
        latest = self.t[points].max()
        return np.unique(self.x[self.t == latest])


def _table_row(label: str, errors: Errors, units: Units) -> list[str]:
    position = followed_by_unit(f"{errors.x:.12g}", units.get("x"))
    place = "the whole body" if isnan(errors.x) else f"x = {position} in layer {errors.layer}"
    return [label, str(errors.points), f"{errors.largest:.3e}", f"{errors.rms:.3e}", place]


def _points_at_shared_times(times: Floats, others: Floats) -> Indices:
    """Find the times after 0 that occur among the others."""
    candidates = np.unique(others)
    below = np.searchsorted(candidates, times * (1 - _SAME_TIME))
    above = np.searchsorted(candidates, times * (1 + _SAME_TIME), side="right")
    return np.flatnonzero((above > below) & (times > 0))


def _refinement(coarse: Floats, fine: Floats) -> float:
    """Return the median ratio of the local spacings, which suits both nodes and cell centres."""
    if min(len(coarse), len(fine)) < 2:
        return 1.0
    coarse_midpoints = (coarse[1:] + coarse[:-1]) / 2
    fine_midpoints = (fine[1:] + fine[:-1]) / 2
    fine_spacings = np.interp(coarse_midpoints, fine_midpoints, np.diff(fine))
    return float(np.median(np.diff(coarse) / fine_spacings))


def _observed_order(coarse_error: float, fine_error: float, refinement: float) -> float:
    if coarse_error == 0 or fine_error == 0:
        return nan
    return (log(coarse_error) - log(fine_error)) / log(refinement)
