"""The least sum of squares, by SciPy's trust-region method, and what the readings say of the parameters there."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...errors import AccuracyError, ProblemError
from ...model.problem import Problem
from ...numeric.arithmetics import Floats, Mask
from .coordinates import Coordinate
from .readings import Readings

_NOISE = 1e-13  # of the solver's values, relative to the largest
_ONE_SIDED, _CENTRAL = (
    2e-7,
    2e-5,
)  # steps of differences: about the square and the cube root of that
_SINGULAR = 1e-6  # a change of the parameters that tells this much less than each of its parts is not told at all
_FARTHEST = 40  # e-folds from the start
_ITERATIONS = 100  # from one start
_RESTARTS = 4
_SETTLED = 0.02  # standard errors: a minimum is found once a Gauss-Newton step would go no further
_EXACT = 1e-7  # residuals below this share of the values are the solver's and the search's own


class Minimum(NamedTuple):
    """The `covariance` of z is for readings of unit variance. It says nothing of the `untold` coordinates."""

    z: Floats
    residuals: Floats  # over sigma
    covariance: Floats
    untold: Mask
    on_bound: Mask
    is_settled: bool
    has_trend: bool

    @property
    def cost(self) -> float:
        return math.hypot(*self.residuals)


class Search:
    """`ticks` is advanced at each solve."""

    def __init__(
        self, problem: Problem, axes: list[Coordinate], data: Readings, ticks: Iterator[int]
    ) -> None:
        self.problem, self.axes, self.data, self.ticks = problem, axes, data, ticks
        self.low, self.high = np.array([axis.bounds for axis in axes]).T
        self.sigma = np.ones(len(data.values)) if data.sigma is None else data.sigma
        self.size = math.hypot(*(data.values / self.sigma))
        self.order = np.lexsort(data.places(problem))
        self._found = {
            (0.0,) * len(axes): self._misfit(problem)
        }  # a fault at the start is the user's to see

    def problem_at(self, z: Floats) -> Problem:
        return self.problem.subs(
            **{axis.name: axis.value(each) for axis, each in zip(self.axes, z, strict=True)}
        )

    def best(self) -> Minimum:
        """From the start; and if that ends in doubt, also from the best points ten and a hundred times off."""
        found = self._descended(np.zeros(len(self.axes)))
        if found.is_settled and not (found.has_trend or found.untold.any()):
            return found
        starts = sorted(
            self._other_starts(), key=lambda z: np.nan_to_num(np.abs(self(z)).sum(), nan=np.inf)
        )
        for start in (z for z in starts[:_RESTARTS] if np.isfinite(self(z)).all()):
            other = self._descended(start)
            if other.cost < 0.999 * found.cost - _EXACT * self.size or (
                other.is_settled > found.is_settled and other.cost <= found.cost
            ):
                found = other
            if found.is_settled and not found.has_trend:
                break
        return found

    def __call__(self, z: Floats) -> Floats:
        """The residuals over sigma, as a share of the values; NaN where there is no valid problem, or no answer."""
        if (key := tuple(z)) not in self._found:
            next(self.ticks)
            self._found[key] = np.full(len(self.sigma), np.nan)
            if ((self.low <= z) & (z <= self.high) & (np.abs(z) < _FARTHEST)).all():
                with suppress(ProblemError, AccuracyError):
                    self._found[key] = self._misfit(self.problem_at(z))
        return self._found[key]

    def _misfit(self, problem: Problem) -> Floats:
        return (self.data.values - self.data.modelled(problem)) / self.sigma / self.size

    def _other_starts(self) -> Iterator[Floats]:
        count = len(self.axes)
        moves = [([k], [decades]) for k in range(count) for decades in (-2, -1, -0.5, 0.5, 1, 2)]
        moves += [
            (list(pair), list(signs))
            for pair in combinations(range(count), 2)
            for signs in product((-1, 1), repeat=2)
        ]
        for which, decades in moves:
            z = np.zeros(count)
            z[which] = np.multiply(decades, math.log(10))
            yield np.clip(z, self.low, self.high)

    def _jacobian(self, z: Floats, central: bool = False) -> Floats:
        """By differences, on whichever side is valid."""
        columns = []
        for unit in np.eye(len(z)):
            above = self(z + unit * _CENTRAL) if central else np.nan
            column = (above - self(z - unit * _CENTRAL)) / (2 * _CENTRAL) if central else above
            for step in (_ONE_SIDED, -_ONE_SIDED):
                column = (
                    column
                    if np.isfinite(column).all()
                    else (self(z + unit * step) - self(z)) / step
                )
            columns.append(np.nan_to_num(column, nan=0, posinf=0, neginf=0))
        return np.column_stack(columns)

    def _descended(self, start: Floats) -> Minimum:
        self._found = {key: value for key, value in self._found.items() if key == tuple(start)}
        # SciPy would nudge a start off a bound, and then take a first step no longer than that nudge.
        inside = np.minimum((self.high - self.low) / 4, 0.1)
        start = np.clip(start, self.low + inside, self.high - inside)
        z = start
        if np.isfinite(self(start)).all() and self._jacobian(start).any():
            with np.errstate(all="ignore"):
                z = (
                    start
                    + least_squares(
                        lambda move: self(start + move),
                        0 * start,
                        lambda move: self._jacobian(start + move),
                        (self.low - start, self.high - start),
                        ftol=1e-9,
                        xtol=1e-10,
                        gtol=1e-15,
                        max_nfev=_ITERATIONS,
                    ).x
                )
        return self._examined(np.clip(z, self.low, self.high))

    def _examined(self, z: Floats) -> Minimum:
        residuals, jacobian = np.nan_to_num(self(z), nan=1e100), self._jacobian(z, central=True)
        norms = np.linalg.norm(jacobian, axis=0)
        is_felt = norms > 100 * _NOISE / _CENTRAL
        scaled = jacobian * (weights := is_felt / np.where(is_felt, norms, 1))
        _, sizes, directions = np.linalg.svd(scaled, full_matrices=False)
        is_told = sizes > _SINGULAR + 10 * _NOISE / _CENTRAL * np.abs(directions) @ weights
        untold = ~is_felt | (np.abs(directions[~is_told]) > 1e-3).any(axis=0)
        spread = directions[is_told] * weights / sizes[is_told, None] / self.size
        downhill = -jacobian.T @ residuals
        on_bound = np.where(downhill > 0, self.high - z, z - self.low) < 1e-4
        free = scaled[:, ~on_bound]
        gain = (
            np.linalg.norm(free @ np.linalg.lstsq(free, residuals, rcond=_SINGULAR)[0])
            if free.size
            else 0
        )
        rms, ordered = np.sqrt(np.mean(residuals**2)), residuals[self.order]
        # Of noise, neighbours are correlated by 1/√n or so.
        alike = max(0.5, 4 / math.sqrt(len(ordered)))
        is_exact = np.linalg.norm(residuals) < _EXACT
        has_trend = not is_exact and ordered[1:] @ ordered[:-1] > alike * (ordered @ ordered)
        is_settled = bool(gain <= _SETTLED * rms or is_exact)
        return Minimum(
            z,
            residuals * self.size,
            spread.T @ spread,
            untold,
            on_bound,
            is_settled,
            bool(has_trend),
        )
