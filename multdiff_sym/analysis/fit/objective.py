"""The residuals of a fit as a function of the coordinates z, and their Jacobian.

    r_i(z) = (reading_i − model_i(z)) / (σ_i·‖reading/σ‖)

The norm makes r relative to the readings, so that no tolerance of the search depends on the units.
The Jacobian is taken by finite differences.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...errors import AccuracyError, ProblemError
from ...inversion.shared_tables import SharedTables
from ...laplace.loads import Load, loads_of
from ...model.problem import Problem, in_numbers
from ...model.species import one_species
from ...numeric.arithmetics import Floats
from .coordinates import Coordinate
from .reading_sets import ReadingSets

# The rounding error of the solver's values, relative to the largest.
_SOLVER_NOISE = 1e-13
# Steps in z that balance truncation against that noise: its square root and its cube root.
_ONE_SIDED_STEP = _SOLVER_NOISE ** (1 / 2)
_CENTRAL_STEP = _SOLVER_NOISE ** (1 / 3)
# The error that the noise leaves in a column of the Jacobian by central differences.
JACOBIAN_NOISE = _SOLVER_NOISE / _CENTRAL_STEP
# One-sided differences leave an error of about their step. A Jacobian whose singular values all
# exceed this gives standard errors to four digits in spite of it.
_WELL_DETERMINED = 1e4 * _ONE_SIDED_STEP
# No parameter is tried further from its start than a factor of e⁴⁰, which is about 10¹⁷.
_LARGEST_COORDINATE = 40


class Objective:
    """The function r(z). Each solve advances `progress` by one.

    Attributes
    ----------
    low, high
        The bounds on z.
    sigma
        The standard deviation of each reading, or 1 if none was given.
    norm
        ‖reading/σ‖.
    order
        The indices that sort the readings by set, then by position, and then by time.
    """

    def __init__(
        self, problem: Problem, axes: list[Coordinate], data: ReadingSets, progress: Iterator[int]
    ) -> None:
        self._problem = problem
        self._axes = axes
        self._data = data
        self._progress = progress
        self._tables = SharedTables(_all_loads(in_numbers(problem)))
        self.low, self.high = np.array([axis.bounds for axis in axes]).T
        self.sigma = np.ones(len(data.values)) if data.sigma is None else data.sigma
        self.norm = math.hypot(*(data.values / self.sigma))
        self.order = data.order(problem)
        # The start is solved here, outside `_trial`, so that the user sees any refusal of it.
        origin = (0.0,) * len(axes)
        self._cache = {origin: self._residuals_of(problem)}

    def values_at(self, z: Floats) -> dict[str, float]:
        """Return the value of each varied parameter."""
        return {axis.name: axis.value(each) for axis, each in zip(self._axes, z, strict=True)}

    def residuals(self, z: Floats) -> Floats:
        """Return r(z). It is NaN where the problem is invalid or cannot be solved."""
        key = tuple(z)
        if key not in self._cache:
            next(self._progress)
            self._cache[key] = self._trial(z)
        return self._cache[key]

    def is_defined(self, z: Floats) -> bool:
        """Whether the problem can be solved at z."""
        return bool(np.isfinite(self.residuals(z)).all())

    def forget_all_but(self, z: Floats) -> None:
        """Free the memory of the residuals that earlier descents have cached."""
        self._cache = {key: value for key, value in self._cache.items() if key == tuple(z)}

    def jacobian(self, z: Floats, central: bool = False) -> Floats:
        """Return ∂r_i/∂z_j. Central differences are more accurate, and take twice the solves."""
        return np.column_stack([self._derivative(z, unit, central) for unit in np.eye(len(z))])

    def final_jacobian(self, z: Floats) -> Floats:
        """Return a Jacobian that is accurate enough for standard errors and for a test of rank.

        The descent has already made the one-sided one. Central differences are worth their solves
        only if some combination of the parameters has little effect.
        """
        one_sided = self.jacobian(z)
        singular_values = np.linalg.svd(one_sided, compute_uv=False)
        if singular_values.min() > _WELL_DETERMINED * max(1, singular_values.max()):
            return one_sided
        return self.jacobian(z, central=True)

    def _derivative(self, z: Floats, direction: Floats, central: bool) -> Floats:
        """Differentiate by the first stencil that lies where r is defined, or else return 0."""
        if central:
            above = self.residuals(z + direction * _CENTRAL_STEP)
            below = self.residuals(z - direction * _CENTRAL_STEP)
            derivative = (above - below) / (2 * _CENTRAL_STEP)
            if np.isfinite(derivative).all():
                return derivative
        for step in (_ONE_SIDED_STEP, -_ONE_SIDED_STEP):
            derivative = (self.residuals(z + direction * step) - self.residuals(z)) / step
            if np.isfinite(derivative).all():
                return derivative
        return np.nan_to_num(derivative, nan=0, posinf=0, neginf=0)

    def _trial(self, z: Floats) -> Floats:
        undefined = np.full(len(self.sigma), np.nan)
        is_allowed = (self.low <= z) & (z <= self.high) & (np.abs(z) < _LARGEST_COORDINATE)
        if not is_allowed.all():
            return undefined
        try:
            return self._residuals_of(self._problem.subs(**self.values_at(z)))
        except (ProblemError, AccuracyError):
            return undefined

    def _residuals_of(self, problem: Problem) -> Floats:
        with self._tables.in_use():
            modelled = self._data.modelled(problem)
        return (self._data.values - modelled) / self.sigma / self.norm


def _all_loads(problem: Problem) -> list[Load]:
    parts = [one_species(problem, name) for name in problem.species] or [problem]
    return [load for part in parts for load in loads_of(part, None)]
