"""A banded complex system in doubles, by LAPACK's Gaussian elimination with partial pivoting.

The unknowns and the equations may differ in size by many orders of magnitude. So the columns and
rows are equilibrated first, and iterative refinement then makes each equation hold to the rounding
error of its own terms (R. D. Skeel, Math. Comp. 35 (1980) 817-832).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arithmetics import Complexes, Floats, Values

_REFINEMENTS = 2  # one is usually enough


def solve_banded(band: Complexes, known: Complexes, units: Floats) -> Complexes:
    """Solve the system. Raises `numpy.linalg.LinAlgError` if it is singular.

    Parameters
    ----------
    band
        One row for each equation, with an odd number of columns. The middle one is the diagonal.
    known
        The right-hand side.
    units
        The rough size of each unknown.
    """
    from scipy.linalg.lapack import zgbtrf, zgbtrs  # SciPy is slow to import

    half_width = band.shape[1] // 2
    band = band * _neighbours(units, half_width)
    row_sizes = np.abs(band).max(axis=1)
    band = band / row_sizes[:, None]
    known = known / row_sizes

    packed = _in_lapack_storage(band, half_width)
    factors, pivots, status = zgbtrf(packed, half_width, half_width, overwrite_ab=True)
    if status != 0:
        raise np.linalg.LinAlgError

    solution = np.zeros_like(known)
    for _ in range(1 + _REFINEMENTS):
        residual = known - (band * _neighbours(solution, half_width)).sum(axis=1)
        correction, _ = zgbtrs(factors, half_width, half_width, residual, pivots)
        solution += correction
    return solution * units


def _neighbours(vector: Values, half_width: int) -> Values:
    """For each entry of the band, the entry of the vector that it multiplies."""
    return sliding_window_view(np.pad(vector, half_width), 2 * half_width + 1)


def _in_lapack_storage(band: Complexes, half_width: int) -> Complexes:
    """One row for each diagonal, from the highest down, below spare rows for the fill-in."""
    packed = np.zeros((3 * half_width + 1, len(band)), complex, order="F")
    for column in range(band.shape[1]):
        offset = column - half_width
        packed[2 * half_width - offset] = np.roll(band[:, column], offset)
    return packed
