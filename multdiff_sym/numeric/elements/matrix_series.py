"""Solutions for several coupled fields on narrow cells, as power series in a constant matrix.

On each cell the vector u obeys

    (area·u_x)_x = area·(A·u + f(x)·w),

with a matrix A, a scalar load f and a vector w. This is the equation of `picard` without a flow,
and with A in place of p. The solution that starts with u = 0 at the inner end is Σ φₖ(x)·Aᵏ·w, and
the scalar terms follow by the same iteration, whatever A is:

    area·φₖ' = ∫ area·φₖ₋₁ dx,      φₖ = ∫ φₖ' dx.

Each cell has these solutions, in this order: one without a load that starts with area·u_x = w, and
for each load one that starts with u_x = 0. A *core*, whose area vanishes at its inner end, has 0 in
place of the first.

With z² the largest eigenvalue of A·h², a slow wave is lost among terms of the size exp z, and its
error then grows by as much again. So the arithmetic must have guard bits.
"""

import math
from functools import lru_cache

import numpy as np

from ..arithmetics import Complexes, Floats, Indices, Reals
from ..bits import GUARD_BITS
from ..linear.block_algebra import BlockAlgebra
from . import picard
from .lobatto import TAIL, Lobatto

# The places of the solutions: the one that starts with a slope, and those under the loads.
SLOPED = 0
LOADED = slice(1, None)


def greatest_thickness(rule: Lobatto) -> float:
    """The z² up to which the series serve."""
    return min(picard.greatest_thickness(rule), (GUARD_BITS * math.log(2) / 2) ** 2)


class ScalarTerms:
    """The φₖ of some cells. They are worked out when first needed, and then kept.

    Parameters
    ----------
    areas
        By cell and node.
    loads
        By cell, load and node.
    core_power
        If it is positive, all the cells are cores, whose area vanishes as that power of ξ.

    Attributes
    ----------
    values, slopes
        By cell and term: φₖ and φₖ', by solution and node.
    totals
        By cell and term, and then by solution: φₖ at the outer end, ∫ area·φₖ dx, φₖ at the middle
        node, and its last Legendre coefficients.
    """

    def __init__(
        self, rule: Lobatto, widths: Reals, areas: Reals, loads: Reals, core_power: int
    ) -> None:
        self.rule = rule
        self.ar = ar = rule.ar
        self._widths = widths[:, None, None]
        self._areas = areas[:, None]
        self._core_power = core_power
        starting = ar.binary(np.zeros(self._areas.shape)) if core_power else 1 / self._areas
        # By cell, solution and node: the φ' of the next term.
        self._next = np.concatenate([starting, self._slopes_under(loads, slice(None))], axis=1)
        self.values: list[list[Reals]] = [[] for _ in widths]
        self.slopes: list[list[Reals]] = [[] for _ in widths]
        self.totals: list[list[Reals]] = [[] for _ in widths]

    def extend(self, cells: Indices, counts: Indices) -> None:
        """Make sure that each of these cells has so many terms."""
        known = np.array([len(self.values[cell]) for cell in cells])
        for order in range(known.min(), counts.max()):
            lacking = cells[(known <= order) & (order < counts)]
            if lacking.size:
                self._add_term(lacking)

    def _slopes_under(self, loads: Reals, cells: Indices | slice) -> Reals:
        """∫ area·load dx over the area.

        The radii of balls are dropped. They would not fall from term to term as the values do.
        """
        rule = self.rule
        if self._core_power:
            slopes = rule.apply(_integral_of_core(rule, self._core_power), loads)
        else:
            areas = self._areas[cells]
            slopes = rule.apply(rule.integral, loads * areas) / areas
        return self.ar.middles(slopes * self._widths[cells])

    def _add_term(self, cells: Indices) -> None:
        rule = self.rule
        slopes = self._next[cells]
        values = rule.apply(rule.integral, slopes) * self._widths[cells]
        self._next[cells] = self._slopes_under(values, cells)
        contents = self._next[cells, :, -1:] * self._areas[cells, :, -1:]
        middle = values[..., [rule.degree // 2]]
        tails = rule.apply(rule.to_series[-TAIL:], values)
        totals = np.concatenate([values[..., -1:], contents, middle, tails], axis=-1)
        for row, cell in enumerate(cells):
            self.values[cell].append(values[row])
            self.slopes[cell].append(slopes[row])
            self.totals[cell].append(totals[row])


class MatrixSums:
    """The solutions of some of those cells, for some values of A. Arrays are as in `block_algebra`.

    *Weights* are the vectors w, by field, case, cell and solution.

    Parameters
    ----------
    matrix
        A, by two fields and case.
    thickness
        By cell: a bound on z² in all cases, which is at most `greatest_thickness`.

    Attributes
    ----------
    far_values, contents
        Matrices by case, cell and solution: u at the outer end, and ∫ area·u dx.
    """

    def __init__(
        self,
        terms: ScalarTerms,
        cells: Indices,
        algebra: BlockAlgebra,
        matrix: Complexes,
        thickness: Floats,
    ) -> None:
        self.terms = terms
        self.cells = cells
        self.algebra = algebra
        self.ar = ar = terms.ar
        # A field that is d steps down a chain first appears in the d-th power of A.
        depth = algebra.count - 1
        self._counts = picard.terms_needed(thickness, ar.e_folds) + depth
        terms.extend(cells, self._counts)
        self._powers = _powers(algebra, matrix, self._counts.max())

        totals = self._summed_totals()
        self.far_values = totals[..., 0]
        self.contents = totals[..., 1]
        self._probes = totals[..., 2:]  # u at the middle node, then its last Legendre coefficients

    def _summed_totals(self) -> Complexes:
        """Matrices by case, cell, solution and total."""
        ar, count = self.ar, self._powers.shape[-1]
        shape = len(self.cells), *self.terms.totals[self.cells[0]][0].shape
        coefficients = ar.binary(np.zeros((count, *shape)))
        for row, (cell, own) in enumerate(zip(self.cells, self._counts, strict=True)):
            coefficients[:own, row] = self.terms.totals[cell][:own]
        sums = ar.product(self._powers.reshape(-1, count), coefficients.reshape(count, -1))
        return ar.middles(sums).reshape(*self._powers.shape[:-1], *shape)

    def combined(self, matrices: Complexes, weights: Complexes) -> Complexes:
        """The sum over the solutions, of their matrices times their weights."""
        return self.algebra.apply(matrices, weights).sum(axis=3)

    def at_points(self, row: int, basis: Reals, weights: Complexes, of_slope: bool) -> Complexes:
        """u or u_x by field, case and point, in one of the cells. `basis` interpolates to them."""
        count = self._counts[row]
        on_nodes = (self.terms.slopes if of_slope else self.terms.values)[self.cells[row]]
        at_points = self.terms.rule.apply(basis, np.array(on_nodes[:count]))
        vectors = self.algebra.apply(self._powers[..., :count, None], weights[:, :, row, None])
        fields, cases = vectors.shape[:2]
        # The product sums over the terms and the solutions at once.
        rows = vectors.reshape(fields * cases, -1)
        sums = self.ar.product(rows, at_points.reshape(-1, len(basis)))
        return sums.reshape(fields, cases, -1)

    def middle_and_truncation(self, weights: Complexes) -> tuple[Complexes, Reals]:
        """By field, case and cell: u at the middle node, and the error in units of 2^−bits.

        The error is that of the collocation, as in `interior`, and that of the terms left out.
        Those fall so quickly that the last one kept exceeds them all.
        """
        ar = self.ar
        probes = self.combined(self._probes, weights[..., None])
        tail = ar.size(probes[..., 1:]).max(axis=-1)
        last = self._counts - 1
        pairs = zip(self.cells, last, strict=True)
        last_terms = [self.terms.totals[cell][order][:, 0] for cell, order in pairs]
        largest = ar.size(weights * np.array(last_terms)).sum(axis=-1)
        left_out = self.algebra.terms(self._powers[..., last], largest)
        return probes[..., 0], (tail + left_out) * 2**ar.bits


def _powers(algebra: BlockAlgebra, matrix: Complexes, count: int) -> Complexes:
    """The powers 0 to count − 1, along a new last axis."""
    found = [algebra.plus_diagonal(algebra.ar.zeros(matrix.shape), 1)]
    while len(found) < count:
        found.append(algebra.ar.middles(algebra.product(found[-1], matrix)))
    return np.stack(found, axis=-1)


@lru_cache(maxsize=16)
def _integral_of_core(rule: Lobatto, power: int) -> Reals:
    """The matrix from a polynomial g at the nodes to ξ⁻ⁿ·∫ ξⁿ·g dξ, where n is the power.

    To interpolate ξⁿ·g and then divide would magnify errors at the centre, and the series would
    diverge. The result is ξ·m, where ξ·m' + (n + 1)·m = g. That equation is triangular in the
    Legendre coefficients, since ξ·Pₖ' = k·Pₖ + Σ (2j + 1)·Pⱼ over j < k.
    """
    ar = rule.ar
    coefficients = rule.to_series.copy()
    higher = 0 * rule.nodes  # the sum of the coefficients of m that have been found
    for k in reversed(range(rule.degree + 1)):
        coefficients[k] = (rule.to_series[k] - (2 * k + 1) * higher) / (k + power + 1)
        higher = ar.middles(higher + coefficients[k])
    # Each row of `to_series` is a multiple of the weights times Pₖ, which is 1 at the last node.
    legendre = rule.to_series / rule.weights
    legendre = legendre / legendre[:, -1:]
    return ar.middles(ar.product(legendre.T, coefficients) * rule.nodes[:, None])
