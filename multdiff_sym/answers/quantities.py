"""u, the flux, what has passed and the amount, as functions that broadcast.

The solver finds a quantity on the grid of all distinct times and positions of a call. Scattered
pairs (x, t) would make that grid huge, so they are solved in batches. In doubles, single values and
large sets of scattered points are first offered to `patches`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TypeGuard

import numpy as np

from ..laplace.fields import Quantity
from ..laplace.places import Places
from ..model.argument_types import NumbersLike, Side
from ..model.arguments import SIDES, is_choice
from ..model.numbers import Numbers, numbers
from ..model.problem import Problem
from ..numeric.arithmetics import Floats, Indices, Reals
from ..threads import exclusively
from .broadcasting import Result, as_result, check_size, common_shape, distinct, distinct_times
from .grid import FieldSource, Grid
from .names import Name
from .patches import Patches

_PATCHED: tuple[Quantity, ...] = ("u", "flux")

# An array must have this many positions to be worth sorting into patches.
_MANY_POSITIONS = 2000

# Values by the general route cost about this many times less on a grid than scattered.
_GRID_ADVANTAGE = 8

# Scattered pairs are solved in batches of about this many, each as one grid.
_BATCH = 256


class Quantities:
    """The calls that a solution and its sensitivities have in common.

    For a sensitivity, each call gives the derivative of its quantity by the parameter. The values
    come from `fields`, which are the grid's own by default.
    """

    def __init__(self, problem: Problem, grid: Grid, fields: FieldSource | None = None) -> None:
        self.problem = problem
        self.digits = grid.accuracy.digits
        self._grid = grid
        self._fields = fields or grid.fields
        self._known = problem.parameters.known
        self._patches: dict[Name, Patches] = {}
        if fields is None and grid.ar.is_double and not (grid.other or grid.certified):
            self._patches = {name: Patches(grid, name) for name in _PATCHED}

    @exclusively
    def __call__(self, x: NumbersLike, t: NumbersLike, side: Side = "left") -> Result:
        """The solution u(x, t).

        Parameters
        ----------
        x
            Positions in the body. Each may be a formula of the parameters, such as "L/2".
        t
            Times from 0 on. They broadcast with x as in NumPy, so `t[:, None]` gives a grid.
        side
            On an interface, where u may jump: the layer to its "left" or to its "right".

        Returns
        -------
        float or numpy.ndarray
            The values, in the shape to which x and t broadcast. With `digits` they are mpmath
            numbers.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem, solve
        >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> round(u(0.5, 0.1), 6)
        0.262756
        >>> u([0.25, 0.5], [[0.1], [10]]).round(4)
        array([[0.5761, 0.2628],
               [0.75  , 0.5   ]])
        """
        return self._at("u", x, t, side)

    @exclusively
    def flux(self, x: NumbersLike, t: NumbersLike, side: Side = "left") -> Result:
        """The flux J = capacity·velocity·u − γ·u_x, which is positive towards larger x.

        Parameters
        ----------
        x, t
            Positions and times, which broadcast as they do for u.
        side
            On an interface: the layer to its "left" or to its "right".

        Returns
        -------
        float or numpy.ndarray
            The flow through a unit of area in a unit of time. With `digits`, mpmath numbers.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem, solve
        >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> u.flux([0, 1], 0.1).round(4)
        array([1.7843, 0.2929])
        """
        return self._at("flux", x, t, side)

    @exclusively
    def passed(self, x: NumbersLike, t: NumbersLike, side: Side = "left") -> Result:
        """The net amount that has crossed the surface at x, towards larger x, since time 0.

        Parameters
        ----------
        x, t
            Positions and times, which broadcast as they do for u.
        side
            On an interface: the layer to its "left" or to its "right".

        Returns
        -------
        float or numpy.ndarray
            The integral over time of the flux times the surface's area. That is for a unit of
            area of a slab, a unit of length of a cylinder, or a whole sphere. With `digits`,
            mpmath numbers.

        Examples
        --------
        What leaves a membrane tends to t − 1/6.

        >>> from multdiff_sym import Dirichlet, Layer, Problem, solve
        >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> round(u.passed(1, 10), 6)
        9.833333
        """
        return self._at("passed", x, t, side)

    @exclusively
    def amount(self, t: NumbersLike) -> Result:
        """The amount in the whole body: the integral of capacity·(u + Σw), with w in the stores.

        Parameters
        ----------
        t
            Times from 0 on.

        Returns
        -------
        float or numpy.ndarray
            The amounts, in the shape of t. With `digits`, mpmath numbers.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem, solve
        >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> u.amount([0.1, 10]).round(4)
        array([0.3489, 0.5   ])
        """
        return as_result(self._amounts("total", t)[..., 0], self.digits)

    def _amounts(self, name: Name, t: NumbersLike) -> Reals:
        """A quantity that needs no position, with its columns along a last axis."""
        times, rows = distinct_times(t, self._known)
        check_size(rows.size * len(self.problem.layers))
        nowhere = self._grid.locate(np.zeros(0))
        return self._fields((name,), nowhere, times)[name].values[rows]

    def _at(
        self, name: Name, x: NumbersLike, t: NumbersLike, side: str, error: bool = False
    ) -> Result:
        """A quantity, or its `error` estimate, by the route that the arguments call for."""
        patches = self._patches.get(name)
        if patches is None or not is_choice(side, SIDES):
            return as_result(self._solved(name, x, t, side, error), self.digits)

        if _is_plain_number(x) and _is_plain_number(t):
            found = patches.at_point(float(x), float(t), side)
            if found is not None:
                value, estimate = found
                return estimate if error else value
        else:
            x = numbers(x, "x", self._known)
            t = numbers(t, "t", self._known)
            if _are_many_scattered(x, t):
                return as_result(self._interpolated(name, x, t, side, error), None)
        return as_result(self._solved(name, x, t, side, error), None)

    def _interpolated(self, name: Name, x: Floats, t: Floats, side: str, error: bool) -> Floats:
        """The fast path for arrays: patches where they apply, and the solver elsewhere."""
        shape = common_shape(x, t)
        x = np.broadcast_to(x, shape).ravel()
        t = np.broadcast_to(t, shape).ravel()
        values, errors = self._patches[name].at_points(x, t, side)
        remaining = np.flatnonzero(errors == np.inf)
        result = errors if error else values
        if remaining.size:
            result[remaining] = self._solved(name, x[remaining], t[remaining], side, error)
        return result.reshape(shape)

    def _solved(self, name: Name, x: NumbersLike, t: NumbersLike, side: str, error: bool) -> Reals:
        """The general route."""
        positions, columns = distinct(x, "x", self._known)
        times, rows = distinct_times(t, self._known)
        shape = common_shape(columns, rows)
        size = math.prod(shape)
        places = self._grid.locate(positions, side)
        if len(times) * len(places) <= max(_BATCH**2, _GRID_ADVANTAGE * size):
            return self._on_grid(name, places, times, error)[rows, columns]

        rows = np.broadcast_to(rows, shape).ravel()
        columns = np.broadcast_to(columns, shape).ravel()
        result = np.empty(size, float if self.digits is None else object)
        for batch in _batches(rows):
            used_rows, batch_rows = np.unique(rows[batch], return_inverse=True)
            used_columns, batch_columns = np.unique(columns[batch], return_inverse=True)
            table = self._on_grid(name, places[used_columns], times[used_rows], error)
            result[batch] = table[batch_rows, batch_columns]
        return result.reshape(shape)

    def _on_grid(self, name: Name, places: Places, times: Numbers, error: bool) -> Reals:
        """A quantity, or its error estimate, by time and place."""
        field = self._fields((name,), places, times, error)[name]
        return np.broadcast_to(field.error, field.values.shape) if error else field.values


def _is_plain_number(given: object) -> TypeGuard[float]:
    """Whether an argument needs none of the checks of `numbers`.

    The type must be exact, since a subclass may carry units.
    """
    if not isinstance(given, float | int) or type(given) not in (float, int, np.float64):
        return False
    return given == 0 or 1e-300 < abs(given) < 1e300


def _are_many_scattered(x: Numbers, t: Numbers) -> bool:
    """Whether these are many points in doubles, with only a few times for each position."""
    if x.size < _MANY_POSITIONS or x.dtype == object or t.dtype == object:
        return False
    return 0 < math.prod(common_shape(x, t)) <= _GRID_ADVANTAGE * x.size


def _batches(rows: Indices) -> Iterator[Indices]:
    """The indices of scattered pairs, in batches of neighbouring times. No time is in two."""
    order = np.argsort(rows, kind="stable")
    ordered = rows[order]
    starts = np.unique(np.searchsorted(ordered, ordered[::_BATCH]))
    yield from np.split(order, starts[1:])
