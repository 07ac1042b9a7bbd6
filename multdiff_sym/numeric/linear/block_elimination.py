"""Many dense systems in doubles, by Gaussian elimination in blocks of equal size.

Rows are exchanged only within a block. An exchange between blocks would give the unknowns of one
the rounding errors of another, which may be many orders larger.
"""

import numpy as np

from ..arithmetics import Complexes


def solve_by_blocks(matrix: Complexes, right_sides: Complexes, size: int) -> Complexes:
    """As `numpy.linalg.solve`, for blocks of this size. Those on the diagonal must dominate."""
    count = matrix.shape[-1]
    if count == size:
        return np.linalg.solve(matrix, right_sides)

    rows = np.concatenate([matrix, right_sides], axis=-1)
    blocks = [(slice(start, start + size), start + size) for start in range(0, count, size)]
    for own, after in blocks:
        rows[..., own, after:] = np.linalg.solve(rows[..., own, own], rows[..., own, after:])
        rows[..., after:, after:] -= rows[..., after:, own] @ rows[..., own, after:]

    solution = rows[..., count:]
    for own, after in reversed(blocks):
        solution[..., own, :] -= rows[..., own, after:count] @ solution[..., after:, :]
    return solution


def inverse_by_blocks(matrix: Complexes, size: int) -> Complexes:
    """As `numpy.linalg.inv`."""
    if matrix.shape[-1] == size:
        return np.linalg.inv(matrix)
    return solve_by_blocks(matrix, np.broadcast_to(np.eye(matrix.shape[-1]), matrix.shape), size)
