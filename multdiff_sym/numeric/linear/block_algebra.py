"""Many small matrices at once, all of one block triangular shape, in any arithmetic.

The first two axes of an array of matrices are the row and the column, and the first of an array of
vectors is the row. All further axes run over independent systems.

The unknowns come in consecutive *groups*, and no equation has an unknown of a later group. No
operation here touches the zeros that this leaves, and none exchanges rows. So an unknown is never
disturbed by the rounding errors of a later one, however much larger that is.
"""

from collections.abc import Sequence

import numpy as np

from ..arithmetics import Arithmetic, Reals, Values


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
        result = self.ar.zeros(
            np.broadcast_shapes(matrix.shape[:1] + matrix.shape[2:], vector.shape)
        )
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


def diagonal_of(matrix: Values) -> Values:
    """The diagonal, as a vector."""
    index = np.arange(len(matrix))
    return matrix[index, index]
