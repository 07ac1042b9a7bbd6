"""A slice of a uniform slab that is thin beside every wave, by its power series.

With ξ from 0 to 1 across the width h, the vector ū obeys

    ū'' = V·ū' + A·ū − β,      V = c·v·h/γ,   A = M·h²/γ,   β = c·f·h²/γ.

Let the matrix Ψ solve Ψ'' = V·Ψ' + A·Ψ + 1 with Ψ(0) = Ψ'(0) = 0. Then every solution is

    ū(ξ) = ū(0) + Ψ'(ξ)·w + Ψ(ξ)·r,      w = ū'(0),   r = A·ū(0) − β.

No eigenvector is needed, so equal rates are no special case.
"""

import math

import numpy as np

from ...numeric.arithmetics import Complexes, Indices, Reals
from ...numeric.exp_series import terms_of_exp
from ...numeric.linear.block_algebra import SparseMatrices
from ...numeric.linear.block_tridiagonal import BlockElements, BlockLoads
from .uniform_cells import UniformEquations

# The largest |λ|·h of a slice. Its first mode, at which it has no admittances, is at π.
THICKEST = 2


class ThinSlice:
    """The slices of the given widths, which are by s and cell or by cell alone.

    Attributes
    ----------
    elements
        Their admittances, per unit of area.
    drift
        Their `forward` less their `backward`, found without cancellation; None if nothing flows.
    conductance, advection, absorption
        γ/h, V and A.
    psi, psi_slope, psi_integral, inverse_slope
        Ψ, Ψ', ∫Ψ dξ and the inverse of Ψ', at ξ = 1. They are by two species, s and cell.
    degree
        The highest power of ξ that the series need.
    """

    def __init__(self, equations: UniformEquations, widths: Reals, exponent: float) -> None:
        """`exponent` is the largest |λ|·h."""
        uniform = equations.uniform
        self.ar = equations.ar
        self.algebra = equations.algebra
        self.has_flow = uniform.network.has_flow
        self.widths = widths
        self.conductance = uniform.conductivity / widths
        self.advection = uniform.carrying / self.conductance
        self.absorption = equations.reduced.matrix * (widths / self.conductance)[:, None]
        self.sparse_absorption = SparseMatrices(self.absorption)
        self._sum_series(exponent)
        self.drift: Complexes | None = None
        self.elements = self._elements()

    def _sum_series(self, exponent: float) -> None:
        """Sets the number of terms that the series needs, and Ψ, Ψ' and ∫Ψ at ξ = 1."""
        ar, algebra = self.ar, self.algebra
        e_folds = ar.e_folds if ar.is_double else 1.25 * ar.e_folds + ar.slack  # its guard bits too
        # Each reaction on the way to a daughter takes two more powers of ξ.
        self.degree = terms_of_exp(max(exponent, math.ulp(1)), e_folds) + 2 * algebra.count
        zero = ar.zeros(self.absorption.shape)
        terms = {2: algebra.plus_diagonal(zero, ar.binary([0.5])[0])}
        step = 1 if self.has_flow else 2  # without a flow, Ψ is even
        for order in range(2 + step, self.degree + 1, step):
            term = self.sparse_absorption.times(terms[order - 2]) if order > 3 else zero
            if self.has_flow:
                term = term + terms[order - 1] * (self.advection[:, None] * (order - 1))
            terms[order] = ar.middles(term / (order * (order - 1)))

        orders = ar.binary(np.array(list(terms), float))
        weights = np.stack([0 * orders + 1, orders, 1 / (orders + 1)], axis=1)
        coefficients = np.stack(list(terms.values()), axis=-1).reshape(-1, len(terms))
        sums = ar.product(coefficients, weights).reshape(*zero.shape, 3)
        self.psi, self.psi_slope, self.psi_integral = np.moveaxis(sums, -1, 0)
        self.inverse_slope = algebra.inverse(self.psi_slope)

    def _elements(self) -> BlockElements:
        """The uptakes are A times the mean of ū, and so do not cancel however thin the slice is."""
        algebra, absorption = self.algebra, self.absorption
        product = algebra.product
        conductance = self.conductance[:, None]
        backward = conductance * self.inverse_slope
        self._mean_of_outer = product(self.psi, self.inverse_slope)
        right = conductance * product(absorption, self._mean_of_outer)
        if not self.has_flow:
            return BlockElements(backward, backward, right, right)

        # This is ū(1) for ū(0) = 1 and w = 0. The w that brings it back to 0 is then subtracted.
        rise = product(self.psi, absorption)
        reached = algebra.plus_diagonal(rise, 1)
        mean = product(self.psi_integral, absorption) - product(self._mean_of_outer, reached)
        left = conductance * product(absorption, algebra.plus_diagonal(mean, 1))
        carried = algebra.plus_diagonal(product(self.inverse_slope, rise), self.advection)
        self.drift = conductance * carried - left
        return BlockElements(backward + self.drift, backward, left, right)

    def forcing(self, load: Complexes) -> Complexes:
        """β."""
        return load * (self.widths / self.conductance)

    def loads(self, load: Complexes) -> BlockLoads:
        """What the density c·f drives out of the two ends, when those are held at 0."""
        apply = self.algebra.apply
        forcing = self.forcing(load)
        reached = apply(self.psi, forcing)
        slope = apply(self.inverse_slope, reached)
        leftwards = self.conductance * slope
        if not self.has_flow:
            return BlockLoads(leftwards, leftwards)
        mean = apply(self.psi, slope) - apply(self.psi_integral, forcing)
        remaining = self.conductance * (forcing - apply(self.absorption, mean))
        return BlockLoads(leftwards, remaining - leftwards)

    def taylor_series(
        self, cell: Indices, start: Complexes, slope: Complexes, curvature: Complexes
    ) -> Complexes:
        """That of ū in slices of these cells, from ū(0), w and r. The power of ξ comes last."""
        absorption = self.sparse_absorption.at(cell)
        advection = self.advection[..., cell]
        terms = [start, slope]
        for order in range(2, self.degree + 1):
            term = curvature if order == 2 else absorption.times(terms[-2])
            if self.has_flow:
                term = term + terms[-1] * (advection * (order - 1))
            terms.append(term / (order * (order - 1)))
        return np.stack(terms, axis=-1)
