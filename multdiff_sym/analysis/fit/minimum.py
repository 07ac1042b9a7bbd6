"""What the residuals r and their Jacobian J show at the end of a descent.

- The covariance of z is (JᵀJ)⁻¹, by the singular value decomposition of J with unit columns. A
  singular value near 0 marks a combination of parameters that the readings do not determine.
- The descent has converged if one more Gauss-Newton step would change next to nothing.
- The residuals follow a trend if their lag-one autocorrelation is too large for noise.
"""

import math
from typing import NamedTuple

import numpy as np

from ...numeric.arithmetics import Floats, Mask
from .objective import JACOBIAN_NOISE, Objective

# Residuals of a smaller relative size are the errors of the solver and the search, not of the data.
EXACT_FIT = 1e-7
# A smaller singular value counts as 0: the effects of the parameters cancel to six digits.
_SINGULAR = 1e-6
# A parameter takes part in an undetermined combination if its component there is above this.
_INVOLVED = 1e-3
# A coordinate that is nearer than this to a bound, and is pulled towards it, is on that bound.
_ON_BOUND = 1e-4
# The length, in standard errors, of a Gauss-Newton step that is not worth taking.
_NEGLIGIBLE_STEP = 0.02
# Stands for the residuals where the problem cannot be solved, so that any other minimum is better.
_HUGE_RESIDUAL = 1e100


class Minimum(NamedTuple):
    """The end of one descent.

    Attributes
    ----------
    z
        The coordinates.
    residuals
        (reading − model)/σ.
    covariance
        The covariance of z if those residuals have unit variance. Its entries for undetermined
        coordinates mean nothing.
    is_undetermined, is_on_bound
        A flag for each coordinate.
    has_converged, has_trend
        See the top of this module.
    """

    z: Floats
    residuals: Floats
    covariance: Floats
    is_undetermined: Mask
    is_on_bound: Mask
    has_converged: bool
    has_trend: bool

    @property
    def chi(self) -> float:
        """The square root of χ², the sum of the squared residuals."""
        return math.hypot(*self.residuals)


def examine(objective: Objective, z: Floats) -> Minimum:
    """Examine the point at which a descent has ended."""
    residuals = np.nan_to_num(objective.residuals(z), nan=_HUGE_RESIDUAL)
    jacobian = objective.final_jacobian(z)
    weights = _column_weights(jacobian)
    scaled = jacobian * weights
    covariance, is_undetermined = _covariance(scaled, weights, objective.norm)

    downhill = -jacobian.T @ residuals
    room = np.where(downhill > 0, objective.high - z, z - objective.low)
    is_on_bound = room < _ON_BOUND

    is_exact = bool(np.linalg.norm(residuals) < EXACT_FIT)
    return Minimum(
        z=z,
        residuals=residuals * objective.norm,
        covariance=covariance,
        is_undetermined=is_undetermined,
        is_on_bound=is_on_bound,
        has_converged=is_exact or _is_stationary(scaled[:, ~is_on_bound], residuals),
        has_trend=not is_exact and _is_autocorrelated(residuals[objective.order]),
    )


def _column_weights(jacobian: Floats) -> Floats:
    """Return the factors that give each column unit length, or 0 if it is not far above noise."""
    lengths = np.linalg.norm(jacobian, axis=0)
    has_effect = lengths > 100 * JACOBIAN_NOISE
    return np.divide(1, lengths, out=np.zeros(len(lengths)), where=has_effect)


def _covariance(scaled: Floats, weights: Floats, norm: float) -> tuple[Floats, Mask]:
    """Return the covariance of z, and which coordinates are undetermined."""
    _, singular_values, directions = np.linalg.svd(scaled, full_matrices=False)
    # The noise in each column has been scaled with it, and can lift a singular value off 0.
    noise = JACOBIAN_NOISE * np.abs(directions) @ weights
    is_determined = singular_values > _SINGULAR + 10 * noise

    is_involved = (np.abs(directions[~is_determined]) > _INVOLVED).any(axis=0)
    is_undetermined = is_involved | (weights == 0)
    factor = directions[is_determined] * weights / singular_values[is_determined, None] / norm
    return factor.T @ factor, is_undetermined


def _is_stationary(free_columns: Floats, residuals: Floats) -> bool:
    """Whether a Gauss-Newton step in the coordinates that are off their bounds is negligible."""
    if free_columns.size == 0:
        return True
    step = np.linalg.lstsq(free_columns, residuals, rcond=_SINGULAR)[0]
    # A step of one standard error changes the residuals by their root mean square.
    change = np.linalg.norm(free_columns @ step)
    rms = np.sqrt(np.mean(residuals**2))
    return bool(change <= _NEGLIGIBLE_STEP * rms)


def _is_autocorrelated(residuals: Floats) -> bool:
    """Whether neighbouring residuals are strongly correlated.

    For n values of white noise the lag-one autocorrelation has a standard deviation of 1/√n. The
    threshold is four times that, and at least 1/2, so that a slight correlation passes.
    """
    threshold = max(0.5, 4 / math.sqrt(len(residuals)))
    return bool(residuals[1:] @ residuals[:-1] > threshold * (residuals @ residuals))
