"""A shell, core or surrounding space of a cylinder or sphere.

ū combines I₀(qr) and K₀(qr) in a cylinder, and exp(±qr)/r in a sphere. `symbolic.responses` derives
the admittances from these.

In a cell that is thin on the scale 1/|q| those closed forms cancel. The admittances are analytic in
z² = (qh)² out to the cell's first eigenvalue, so there they are summed as Taylor series in z². The
coefficients come from Cauchy's integral, by the trapezoid rule on a circle on which the closed
forms are still accurate.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..model.layer import Layer
from ..numeric.approximation.polynomials import horner, powers
from ..numeric.arithmetics import Complexes, Indices, Mask, Reals
from ..numeric.linear.tridiagonal import Admittances
from ..symbolic import responses
from .cells import Cells
from .laplacian_series import LaplacianSeries
from .uniform import AdmittanceFunction, ParticularFunction, Polynomials, UniformKind, log_thin

if TYPE_CHECKING:
    from .stack import Stack

# |z²| at the first eigenvalue of a cylinder's core: the square of the first zero of J₀. Every other
# cell has its first eigenvalue further out, so the Taylor series converge at least this far.
_RADIUS_OF_CONVERGENCE = 5.78


class Curved(UniformKind):
    """A layer of a cylinder or a sphere."""

    is_certifiable = True
    has_formulas = True

    def applies(self, layers: Sequence[Layer], dimension: int) -> Mask:
        return np.full(len(layers), dimension > 0)

    def admittances(self, stack: "Stack", cells: Cells) -> AdmittanceFunction:
        return _CurvedAdmittances(stack, cells)

    def particular(self, stack: "Stack", polynomials: Polynomials) -> ParticularFunction:
        return LaplacianSeries(stack, polynomials)


class _CurvedAdmittances:
    """The `AdmittanceFunction` of curved cells.

    Arrays of admittances have a first axis for the conductance, the left and the right uptake.
    """

    def __init__(self, stack: "Stack", cells: Cells) -> None:
        self.stack = stack
        self.ar = ar = stack.arithmetic
        self.domain = cells.domain
        # A cell with one surface needs its basis only there, so that stands for its other end too.
        self.cells = replace(
            cells,
            inner_index=cells.inner_index if self.domain.inner else cells.outer_index,
            outer_index=cells.outer_index if self.domain.outer else cells.inner_index,
        )
        self.factor = stack.conduction[cells.layer] * stack.geometry.solid_angle

        # The series serve within the circle |z²| = exp(log_radius), and are found on it. Only the
        # upper half of its points are needed, as the coefficients are real.
        self.log_radius = log_thin(ar)
        gain_per_term = math.log(_RADIUS_OF_CONVERGENCE) - self.log_radius
        self.points_on_half_circle = math.ceil((ar.e_folds + 2) / gain_per_term / 2)
        self._has_series = np.zeros(len(cells), bool)
        self._series: Reals | None = None

    def __call__(self, s: Complexes) -> Admittances:
        ar, cells = self.ar, self.cells
        q = self.stack.wavenumbers(s)[:, cells.layer]
        z = q * cells.width
        is_thin = (2 * ar.log_size(z) < self.log_radius) & (not self.domain.is_infinite)

        found = ar.zeros((3, *q.shape))
        thick = np.flatnonzero(~is_thin.all(axis=0))
        if thick.size:
            found[:, :, thick] = self._closed_forms(cells[thick], q[:, thick], cells.layer[thick])
        if is_thin.any():
            series = self._taylor_coefficients(np.flatnonzero(is_thin.any(axis=0)))
            _, cell = np.nonzero(is_thin)
            square = z[is_thin] ** 2
            found[0][is_thin] = horner(series[0], square, cell)
            found[1][is_thin] = horner(series[1], square, cell) * square
            found[2][is_thin] = horner(series[2], square, cell) * square
        conductance, left, right = found * self.factor
        return Admittances.symmetric(conductance, left, right)

    def _closed_forms(self, cells: Cells, q: Complexes, owner: Indices) -> Complexes:
        """By the derived formulas. Cells of one `owner` have one q, so they share their basis."""
        ar = self.ar
        cell, points, (inner, outer) = cells.distinct_ends(owner)
        basis = responses.basis(cells.dimension)(ar, q[:, cell], ar.difference(points))
        at_inner = [values[..., inner] for values in basis]
        at_outer = [values[..., outer] for values in basis]
        fading = np.exp(-q * cells.width)
        found = responses.admittances(self.domain)(ar, *at_inner, *at_outer, fading)
        return np.stack([part + ar.zeros(q.shape) for part in found])

    def _taylor_coefficients(self, needed: Indices) -> Reals:
        """Of the conductance, and of the uptakes over z². A cell's are found when first needed."""
        ar, count = self.ar, self.points_on_half_circle
        if self._series is None:
            self._series = ar.binary(np.zeros((3, len(self.cells), 2 * count)))
        new = needed[~self._has_series[needed]]
        if new.size:
            angles = ar.binary(1j * (np.arange(count) + 0.5)) * ar.namespace["pi"]() / (2 * count)
            z = np.exp(angles + ar.binary([self.log_radius / 2]))
            cells = self.cells[new]
            values = self._closed_forms(cells, z[:, None] / cells.width, np.arange(len(new)))
            values[1:] /= (z * z)[:, None]
            weights = powers(1 / (z * z), 2 * count) / count
            self._series[:, new] = [ar.real_product(part.T, weights) for part in values]
            self._has_series[new] = True
        return self._series
