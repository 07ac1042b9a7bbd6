"""Many small matrices at once, all of one block triangular shape, in any arithmetic.

The first two axes of an array of matrices are the row and the column, and the first of an array of
vectors is the row. All further axes run over independent systems.

The unknowns come in consecutive *groups*, and no equation has an unknown of a later group. No
operation here touches the zeros that this leaves, and none exchanges rows. So an unknown is never
disturbed by the rounding errors of a later one, however much larger that is.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from ..arithmetics import Arithmetic, Indices, Reals, Values


class BlockAlgebra:
    """The matrices whose groups have the given sizes."""

    def __init__(self, ar: Arithmetic, sizes: Sequence[int]) -> None:
        self.ar = ar
        stops = np.cumsum(sizes, dtype=int).tolist()
        self.groups = [
            np.arange(stop - size, stop) for size, stop in zip(sizes, stops, strict=True)
        ]
        self.count = sum(sizes)
        # By unknown: the rows in which its column is not zero, and the columns of its row.
        self._reach = [
            (slice(group[0], None), slice(group[-1] + 1)) for group in self.groups for _ in group
        ]

    def product(self, a: Values, b: Values) -> Values:
        """a·b."""
        result = self.ar.zeros(np.broadcast_shapes(a.shape, b.shape))
        for k, (rows, columns) in enumerate(self._reach):
            result[rows, columns] += a[rows, k, None] * b[k, columns]
        return result

    def apply(self, matrix: Values, vector: Values) -> Values:
        """The matrix times a vector."""
        column_shape = matrix.shape[:1] + matrix.shape[2:]
        result = self.ar.zeros(np.broadcast_shapes(column_shape, vector.shape))
        for k, (rows, _) in enumerate(self._reach):
            result[rows] += matrix[rows, k] * vector[k]
        return result

    def inverse(self, matrix: Values) -> Values:
        """By Gauss-Jordan elimination, which needs no pivoting where the diagonal dominates."""
        result = matrix + self.ar.zeros(1)
        for k, (rows, columns) in enumerate(self._reach):
            reciprocal = 1 / result[k, k]
            row = result[k, columns] * reciprocal
            row[k] = reciprocal
            column = result[rows, k].copy()
            result[rows, k] = self.ar.zeros(1)
            result[rows, columns] -= column[:, None] * row
            result[k, columns] = row
        return result

    def plus_diagonal(self, matrix: Values, diagonal: Values | int) -> Values:
        """The matrix with a vector added to its diagonal."""
        result = matrix.copy()
        index = np.arange(self.count)
        result[index, index] += diagonal
        return result

    def terms(self, matrix: Values, vector: Values) -> Reals:
        """The sum of the sizes of the terms of `apply`, to which its rounding is proportional."""
        return (self.ar.size(matrix) * self.ar.size(vector)).sum(axis=1)


class SparseMatrices:
    """Matrices by their entries that are not 0, and their diagonal. A chain has only two a row."""

    def __init__(self, matrix: Values) -> None:
        count = len(matrix)
        is_used = (matrix != 0).any(axis=tuple(range(2, matrix.ndim))) | np.eye(count, dtype=bool)
        rows, self._columns = np.nonzero(is_used)
        self._entries = matrix[rows, self._columns]
        # Each round holds at most one entry of a row, and the first holds one of every row.
        place_in_row = np.arange(len(rows)) - np.searchsorted(rows, rows)
        rounds = (np.flatnonzero(place_in_row == k) for k in range(place_in_row.max(initial=0) + 1))
        self._rounds = [(rows[entries], entries) for entries in rounds]

    def at(self, index: Indices) -> "SparseMatrices":
        """Those of some systems along the last axis, which is replaced by the axes of `index`."""
        chosen = copy(self)
        chosen._entries = self._entries[..., index]
        return chosen

    def times(self, factor: Values) -> Values:
        """The product with vectors, or with matrices, which have one more axis."""
        entries = self._entries if factor.ndim == self._entries.ndim else self._entries[:, None]
        (_, first), *others = self._rounds
        result = factor[self._columns[first]] * entries[first]
        for rows, chosen in others:
            result[rows] += factor[self._columns[chosen]] * entries[chosen]
        return result


def diagonal_of(matrix: Values) -> Values:
    """The diagonal, as a vector."""
    index = np.arange(len(matrix))
    return matrix[index, index]
