"""A slice of a uniform slab that is thin beside every wave, by its power series.

With ξ from 0 to 1 across the width h, the vector ū obeys

    ū'' = V·ū' + A·ū − β,      V = c·v·h/γ,   A = M·h²/γ,   β = c·f·h²/γ.

Let the matrix Ψ solve Ψ'' = V·Ψ' + A·Ψ + 1 with Ψ(0) = Ψ'(0) = 0. Then every solution is

    ū(ξ) = ū(0) + Ψ'(ξ)·w + Ψ(ξ)·r,      w = ū'(0),   r = A·ū(0) − β.

No eigenvector is needed, so equal rates are no special case.
"""

import math

import numpy as np

from ..numeric.approximation.polynomials import powers
from ..numeric.arithmetics import Complexes, Indices, Reals
from ..numeric.exp_series import terms_of_exp
from ..numeric.linear.block_tridiagonal import BlockElements, BlockLoads
from .uniform_cells import UniformEquations

# The largest |λ|·h of a slice. Its first mode, at which it has no admittances, is at π.
THICKEST = 2


class ThinSlice:
    """The slices of the given widths, which are by s and cell or by cell alone.

    Attributes
    ----------
    elements
        Their admittances, per unit of area.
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
        self._sum_series(exponent)
        self.elements = self._elements()

    def _sum_series(self, exponent: float) -> None:
        """Sets the Taylor coefficients of Ψ with their `orders`, and Ψ, Ψ' and ∫Ψ at ξ = 1."""
        ar, algebra = self.ar, self.algebra
        e_folds = ar.e_folds if ar.is_double else 1.25 * ar.e_folds + ar.slack  # its guard bits too
        # Each reaction on the way to a daughter takes two more powers of ξ.
        highest = terms_of_exp(max(exponent, math.ulp(1)), e_folds) + 2 * algebra.count
        zero = ar.zeros(self.absorption.shape)
        terms = {2: algebra.plus_diagonal(zero, ar.binary([0.5])[0])}
        for order in range(3, highest + 1) if self.has_flow else range(4, highest + 1, 2):
            term = algebra.product(self.absorption, terms[order - 2]) if order > 3 else zero
            if self.has_flow:
                term = term + terms[order - 1] * (self.advection[:, None] * (order - 1))
            terms[order] = ar.middles(term / (order * (order - 1)))

        self.orders = np.array(list(terms))
        self.coefficients = np.stack(list(terms.values()), axis=-1)
        whole = self._sums(self.coefficients, ar.binary([1.0]), with_integral=True)
        self.value, self.slope, self.integral = (each[..., 0] for each in whole)
        self.inverse_slope = algebra.inverse(self.slope)

    def _sums(self, coefficients: Complexes, shares: Reals, with_integral: bool) -> list[Complexes]:
        """Ψ, Ψ' and perhaps ∫Ψ at each ξ, along a last axis in place of that of the terms."""
        ar, orders = self.ar, self.orders
        monomials = powers(shares, orders[-1] + 2)
        factors = ar.binary(orders.astype(float))
        bases = [monomials[:, orders], monomials[:, orders - 1] * factors]
        if with_integral:
            bases.append(monomials[:, orders + 1] / (factors + 1))
        sums = ar.product(coefficients.reshape(-1, len(orders)), np.vstack(bases).T)
        sums = sums.reshape(*coefficients.shape[:-1], len(bases) * len(shares))
        return np.split(sums, len(bases), axis=-1)

    def _elements(self) -> BlockElements:
        """The uptakes are A times the mean of ū, and so do not cancel however thin the slice is."""
        algebra, absorption = self.algebra, self.absorption
        product = algebra.product
        conductance = self.conductance[:, None]
        backward = conductance * self.inverse_slope
        self._mean_of_outer = product(self.value, self.inverse_slope)
        right = conductance * product(absorption, self._mean_of_outer)
        if not self.has_flow:
            return BlockElements(backward, backward, right, right)

        # This is ū(1) for ū(0) = 1 and w = 0. The w that brings it back to 0 is then subtracted.
        reached = algebra.plus_diagonal(product(self.value, absorption), 1)
        mean = product(self.integral, absorption) - product(self._mean_of_outer, reached)
        left = conductance * product(absorption, algebra.plus_diagonal(mean, 1))
        inflow = algebra.plus_diagonal(product(self.inverse_slope, reached), self.advection)
        return BlockElements(conductance * inflow - left, backward, left, right)

    def forcing(self, load: Complexes) -> Complexes:
        """β."""
        return load * (self.widths / self.conductance)

    def loads(self, load: Complexes) -> BlockLoads:
        """What the density c·f drives out of the two ends, when those are held at 0."""
        apply = self.algebra.apply
        forcing = self.forcing(load)
        reached = apply(self.value, forcing)
        slope = apply(self.inverse_slope, reached)
        leftwards = self.conductance * slope
        if not self.has_flow:
            return BlockLoads(leftwards, leftwards)
        mean = apply(self.value, slope) - apply(self.integral, forcing)
        remaining = self.conductance * (forcing - apply(self.absorption, mean))
        return BlockLoads(leftwards, remaining - leftwards)

    def at_sites(self, cell: Indices, shares: Reals, with_integral: bool) -> list[Complexes]:
        """Ψ, Ψ' and perhaps ∫Ψ by site, each of which has a cell and a ξ."""
        shape = (*self.absorption.shape[:-1], len(cell))
        found = [self.ar.zeros(shape) for _ in range(2 + with_integral)]
        for own in np.unique(cell).tolist():
            sites = np.flatnonzero(cell == own)
            sums = self._sums(self.coefficients[..., own, :], shares[sites], with_integral)
            for target, values in zip(found, sums, strict=True):
                target[..., sites] = values
        return found
