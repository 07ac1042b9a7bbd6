"""A banded complex system in doubles, by LAPACK's elimination with scaling and iterative refinement."""

import numpy as np

from ..arithmetics import Complexes, Floats, Values

_REFINEMENTS = 2  # steps that make each equation hold to rounding, whatever the scales of its terms


def solve_banded(band: Complexes, known: Complexes, units: Floats) -> Complexes:
    """The solution, whose entries have about the sizes `units`. The middle column of `band` is the diagonal."""
    from scipy.linalg.lapack import zgbtrf, zgbtrs

    side = band.shape[1] // 2

    def neighbours(vector: Values) -> Values:
        return np.lib.stride_tricks.sliding_window_view(np.pad(vector, side), 2 * side + 1)

    band = band * neighbours(units)
    sizes = np.abs(band).max(axis=1)
    band, known = band / sizes[:, None], known / sizes
    packed = np.zeros((3 * side + 1, len(known)), complex, order="F")
    for column in range(2 * side + 1):
        packed[3 * side - column] = np.roll(band[:, column], column - side)
    factors, pivots, singular = zgbtrf(packed, side, side, overwrite_ab=True)
    if singular:
        raise np.linalg.LinAlgError
    solution = np.zeros_like(known)
    for _ in range(1 + _REFINEMENTS):
        solution += zgbtrs(
            factors, side, side, known - (band * neighbours(solution)).sum(axis=1), pivots
        )[0]
    return solution * units
