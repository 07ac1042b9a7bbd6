"""Polynomials of degree n on [0, 1], held by their values at the Gauss-Lobatto-Legendre nodes.

The nodes are the two ends and the extrema of the Legendre polynomial P_n. The formulas are those of
Canuto, Hussaini, Quarteroni and Zang, Spectral Methods (Springer, 2006), section 2.3.
"""

import math
from functools import lru_cache

import numpy as np
from flint import arb

from ..arithmetics import Arithmetic, Balls, Floats, Reals, Values

# So many of the highest Legendre coefficients estimate the error. One alone may vanish by symmetry.
TAIL = 2


class Lobatto:
    """The rule of one degree, in one arithmetic. Get it from `lobatto_rule`.

    Attributes
    ----------
    nodes, weights
        Of the quadrature, which is exact up to the degree 2n − 1.
    derivative, integral
        Matrices from the values at the nodes to the slope there, and to the integral from 0.
    to_series
        The matrix from those values to the Legendre coefficients.
    """

    def __init__(self, ar: Arithmetic, degree: int) -> None:
        self.ar = ar
        self.degree = degree
        finer = Balls(ar.bits + 2 * degree)  # the recurrence widens a ball by 1.3 bits a step
        with finer.working():
            nodes = _nodes(finer, degree)
            legendre = _legendre(nodes, degree + 1)
            last = legendre[:, degree]  # P_n at the nodes
            weights = 1 / (degree * (degree + 1) * last**2)
            to_series = _to_series(legendre[:, :-1], weights)
            integral = finer.product(_integrals(legendre), to_series)
            derivative = _derivative(nodes, last)
            unit_nodes = (nodes + 1) / 2  # from [−1, 1] to [0, 1]
        with ar.working():
            self.nodes = ar.binary(_midpoints(unit_nodes))
            self.weights = ar.binary(_midpoints(weights))
            self.derivative = ar.binary(_midpoints(derivative))
            self.integral = ar.binary(_midpoints(integral))
            self.to_series = ar.binary(_midpoints(to_series))
            self._barycentric_weights = 1 / ar.binary(_midpoints(last))

    def basis(self, points: Reals) -> Reals:
        """By point and node: the weights that interpolate, by the barycentric formula."""
        ar = self.ar
        distances = points[:, None] - self.nodes
        least = ar.tolerance / 2**24  # a point on a node is moved by so much, which changes nothing
        distances[ar.size(distances) < least] = least
        terms = self._barycentric_weights / distances
        return terms / terms.sum(axis=1, keepdims=True)

    def tail(self, values: Values, first_degree: int | None = None) -> Reals:
        """The largest Legendre coefficient from a degree on, or else among the last ones."""
        rows = self.to_series[-TAIL if first_degree is None else first_degree :]
        return self.ar.size(self.apply(rows, values)).max(axis=-1)

    def apply(self, matrix: Reals, values: Values) -> Values:
        """The matrix times each polynomial. The last axis of `values` runs over the nodes."""
        rows = values.reshape(-1, values.shape[-1])
        return self.ar.product(rows, matrix.T).reshape(*values.shape[:-1], len(matrix))


@lru_cache(maxsize=16)
def lobatto_rule(ar: Arithmetic, degree: int) -> Lobatto:
    """The rule of a degree."""
    return Lobatto(ar, degree)


def degree_for(bits: int) -> int:
    """The degree for an accuracy of 2^−bits: 24 in doubles.

    The error falls geometrically with the degree, so a degree in proportion to the bits keeps the
    elements at about one size. The constants are near the optimum of measured times.
    """
    return 7 + bits // 3


def widest_exponent(degree: int, e_folds: Floats | float) -> Floats:
    """The largest |z| for which the degree resolves exp(z·ξ) on [0, 1] to exp(−e_folds).

    The Legendre coefficient of the degree k is about √(πk)·(|z|/4)^k/k! times the function's size.
    """
    k = degree + 1 - TAIL
    return 4 * np.exp((math.lgamma(k + 1) - math.log(math.pi * k) / 2 - e_folds) / k)


def _midpoints(balls: Reals) -> Reals:
    return np.frompyfunc(arb.mid, 1, 1)(balls)


def _nodes(ar: Balls, degree: int) -> Reals:
    """The zeros of P_(n+1) − P_(n−1) on [−1, 1], by Newton's method from those in doubles.

    The inner ones are the eigenvalues of a Jacobi matrix (Golub and Welsch, 1969).
    """
    k = np.arange(1, degree - 1)
    below_diagonal = np.sqrt(k * (k + 2) / ((2 * k + 1) * (2 * k + 3)))
    inner = ar.binary(np.linalg.eigvalsh(np.diag(below_diagonal, -1)))
    for _ in range(math.ceil(math.log2(ar.precision / 32))):  # each step doubles the correct bits
        before, middle, after = _legendre(inner, degree + 1)[:, -3:].T
        improved = inner - (after - before) / ((2 * degree + 1) * middle)
        inner = _midpoints(improved)
    return np.concatenate([[arb(-1)], inner, [arb(1)]])


def _legendre(points: Reals, highest: int) -> Reals:
    """P_k by point and degree, by the three-term recurrence."""
    columns = [0 * points + 1, points]
    for k in range(1, highest):
        columns.append(((2 * k + 1) * points * columns[k] - k * columns[k - 1]) / (k + 1))
    return np.stack(columns, axis=1)


def _to_series(legendre: Reals, weights: Reals) -> Reals:
    """The P_k are orthogonal in the quadrature's own sum, so each coefficient is a projection."""
    weighted = legendre.T * weights
    return weighted / (weighted * legendre.T).sum(axis=1, keepdims=True)


def _integrals(legendre: Reals) -> Reals:
    """By node and degree k: the integral of P_k over ξ, from 0 to the node."""
    first = (legendre[:, :1] + legendre[:, 1:2]) / 2
    degrees = np.arange(1, legendre.shape[1] - 1).astype(object)
    others = (legendre[:, 2:] - legendre[:, :-2]) / (4 * degrees + 2)
    return np.hstack([first, others])


def _derivative(nodes: Reals, last: Reals) -> Reals:
    """The matrix of d/dξ, from the nodes on [−1, 1] and the values of P_n at them."""
    degree = len(nodes) - 1
    distances = nodes[:, None] - nodes
    np.fill_diagonal(distances, arb(1))
    matrix = 2 * last[:, None] / (last * distances)
    np.fill_diagonal(matrix, arb(0))
    matrix[-1, -1] = arb(degree * (degree + 1)) / 2
    matrix[0, 0] = -matrix[-1, -1]
    return matrix
