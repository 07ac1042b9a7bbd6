"""u, flux, passed and amount as functions that broadcast."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..laplace.fields import Quantity
from ..model.arguments import SIDES, is_choice
from ..model.numbers import numbers
from ..model.problem import Problem
from ..numeric.arithmetics import Indices, Reals
from ..threads import exclusively
from .broadcasting import as_result, check_size, common_shape, distinct, distinct_times
from .grid import Grid, Name
from .patches import Patches

_PATCHED: tuple[Quantity, ...] = ("u", "flux")
_PLAIN = (float, int, np.float64)  # exact types, since a subclass may add units
_MANY, _GRID = (
    2000,
    8,
)  # positions that may repay patches, unless each is asked for at more times than this
_SCATTERED = 256  # pairs of unrelated positions and times are evaluated as grids of this many


class Quantities:
    """What a solution and its sensitivities have in common."""

    def __init__(self, problem: Problem, grid: Grid) -> None:
        self.problem, self.digits = problem, grid.accuracy.digits
        self._grid, self._known = grid, problem.parameters.known
        is_plain = type(grid) is Grid and grid.ar.is_double and not (grid.other or grid.certified)
        self._patches: dict[Name, Patches] = {
            name: Patches(grid, name) for name in _PATCHED if is_plain
        }

    @exclusively
    def __call__(self, x: Any, t: Any, side: str = "left") -> Any:
        """u at the positions and times."""
        return self._at("u", x, t, side)

    @exclusively
    def flux(self, x: Any, t: Any, side: str = "left") -> Any:
        """J = capacity·velocity·u − γ u_x, positive towards larger x."""
        return self._at("flux", x, t, side)

    @exclusively
    def passed(self, x: Any, t: Any, side: str = "left") -> Any:
        """All that has crossed the surface at x towards larger x since time 0."""
        return self._at("passed", x, t, side)

    @exclusively
    def amount(self, t: Any) -> Any:
        """The integral of capacity·(u + Σw) over the body."""
        return as_result(self._amounts("total", t)[..., 0], self.digits)

    def _amounts(self, name: Name, t: Any) -> Reals:
        times, when = distinct_times(t, self._known)
        check_size(when.size * len(self.problem.layers))
        return self._grid.fields((name,), self._grid.locate(np.zeros(0)), times)[name].values[when]

    def _at(self, name: Name, x: Any, t: Any, side: str, error: bool = False) -> Any:
        if (patches := self._patches.get(name)) is None or not is_choice(side, SIDES):
            return self._solved(name, x, t, side, error)
        if type(x) in _PLAIN and type(t) in _PLAIN:
            found = (
                patches.one(float(x), float(t), side)
                if 1e-300 < t < 1e300 and (x == 0 or 1e-300 < abs(x) < 1e300)
                else None
            )
            return self._solved(name, x, t, side, error) if found is None else found[error] + 0.0
        x, t = numbers(x, "x", self._known), numbers(t, "t", self._known)
        # On a grid the solver itself shares its work between the times.
        if (
            x.size < _MANY
            or object in (x.dtype, t.dtype)
            or _GRID * x.size < math.prod(shape := common_shape(x, t))
            or not t.size
        ):
            return self._solved(name, x, t, side, error)
        x, t = (np.broadcast_to(each, shape).ravel() for each in (x, t))
        values, errors = patches(x, t, side)
        result, left = errors if error else values, np.flatnonzero(errors == np.inf)
        if left.size:
            result[left] = self._solved(name, x[left], t[left], side, error)
        return as_result(result.reshape(shape), None)

    def _solved(self, name: Name, x: Any, t: Any, side: str, error: bool) -> Any:
        (positions, where), (times, when) = (
            distinct(x, "x", self._known),
            distinct_times(t, self._known),
        )
        size = math.prod(shape := common_shape(where, when))
        places = self._grid.locate(positions, side)

        def picked(rows: Any, columns: Any, at: tuple[Indices, Indices]) -> Reals:
            field = self._grid.fields((name,), places[columns], times[rows], error)[name]
            return np.asarray(
                np.broadcast_to(field.error, field.values.shape)[at] if error else field.values[at]
            )

        if len(times) * len(places) <= max(_SCATTERED**2, 8 * size):
            return as_result(picked(slice(None), slice(None), (when, where)), self.digits)
        when, where = (np.broadcast_to(index, shape).ravel() for index in (when, where))
        result = np.empty(size, float if self.digits is None else object)
        for batch in _batches(when):
            (rows, row), (columns, column) = (
                np.unique(index[batch], return_inverse=True) for index in (when, where)
            )
            result[batch] = picked(rows, columns, (row, column))
        return as_result(result.reshape(shape), self.digits)


def _batches(when: Indices) -> Iterator[Indices]:
    """The indices of scattered pairs in batches of neighbouring times."""
    order = np.argsort(when, kind="stable")
    starts = np.unique(np.searchsorted(when[order], when[order[::_SCATTERED]]))
    yield from np.split(order, starts[1:])
