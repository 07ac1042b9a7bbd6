"""A layer of a slab with advection at a constant velocity v.

In the Laplace domain it obeys p·ū + v·ū_x − D·ū_xx = f, where p is s plus the rates of decay and
of trapping (`Stack.rate`). With the drift m = v/2D and q = √(m² + p/D), the solutions for f = 0 are
the rising exp(r₊·x) and the falling exp(−r₋·x), where r± = q ± m.

A cell is a part of the layer, of the width h. Its `Admittances` give the fluxes at its two ends
from the values of ū there. `symbolic.responses` derives their closed forms. Advection favours the
downstream direction, so the forward and backward conductances differ. Where both |r±·h| are small,
power series replace the closed forms that cancel. A small v alone causes no cancellation.

Advection delays a signal by about h/|v|, and the transform of a delay grows to the left in the
plane of s. Across a cell, |ū| changes by the factor exp((|m| − Re q)·h), which exceeds 1 inside the
parabola Re q = |m|. For p = s, the focus of that parabola lies at s = −v²/4D.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..model.layer import Layer
from ..numeric.approximation.polynomials import log_rate, second_difference
from ..numeric.arithmetics import Complexes, Floats, Indices, Mask, Reals, Values
from ..numeric.exp_series import terms_of_exp
from ..numeric.linear.tridiagonal import Admittances
from ..symbolic.responses import flowing_admittances, thin_flowing
from .cells import Cells
from .uniform import (
    AdmittanceFunction,
    ParticularFunction,
    ParticularValues,
    Polynomials,
    UniformKind,
    log_thin,
)

if TYPE_CHECKING:
    from .stack import Stack


class Flowing(UniformKind):
    """A finite layer or a half-space with a velocity."""

    is_certifiable = True
    has_formulas = True

    def applies(self, layers: Sequence[Layer], dimension: int) -> Mask:
        return np.array([layer.velocity != 0 for layer in layers])

    def beyond_the_paper(self, number: int) -> str:
        return f"the velocity in layer {number}"

    def admittances(self, stack: "Stack", cells: Cells) -> AdmittanceFunction:
        conduction = stack.conduction[cells.layer]
        layers, layer_of_cell = np.unique(cells.layer, return_inverse=True)

        def evaluate(s: Complexes) -> Admittances:
            rising, falling = (each[:, layer_of_cell] for each in _exponents(stack, layers, s))
            parts = _admittances(stack, cells, rising, falling)
            forward, backward, left, right = (part * conduction for part in parts)
            return Admittances(forward, backward, left, right)

        return evaluate

    def particular(self, stack: "Stack", polynomials: Polynomials) -> ParticularFunction:
        return _Particular(stack, polynomials)

    def level_flows(self, admittances: Admittances) -> Complexes:
        """The outflows, at the inner and outer end, of the load whose particular solution is 1.

        They are the two uptakes, swapped: the uptake at the upstream end is the larger, but a load
        leaves mostly downstream.
        """
        return np.stack([admittances.right, admittances.left])

    def load_sizes(self, unit_sizes: Reals, varying: Indices) -> Reals:
        """Bounds on those outflows, by end, s and cell, for the estimate of rounding errors.

        In the cells whose profile is `varying`, the flux of the particular solution can be as large
        at either end, so both ends get the sum of the two sizes.
        """
        unit_sizes[..., varying] = unit_sizes[..., varying].sum(axis=0)
        return unit_sizes

    def escape_time(self, stack: "Stack", cells: Cells) -> Reals:
        """By cell: the diffusion time h²/D, shortened by advection to about 2h/|v| at most."""
        half_peclet = stack.arithmetic.size(stack.drift[cells.layer] * cells.width)
        return super().escape_time(stack, cells) / (1 + half_peclet)

    def focus(self, stack: "Stack", layers: Indices) -> float:
        """The largest v²/4D of these layers: the distance of the parabola's focus from s = 0."""
        return float(((stack.drift[layers] / stack.inverse_root_diffusivity[layers]) ** 2).max())

    def spatial_growth(self, stack: "Stack", layers: Indices, s: Complexes) -> Floats:
        """By s and layer: |m| − Re q, the rate at which |ū| grows downstream, or else 0."""
        rising, falling = _exponents(stack, layers, s)
        return np.maximum(-np.minimum(rising.real, falling.real), 0)


def _exponents(stack: "Stack", layers: Indices, s: Complexes) -> tuple[Complexes, Complexes]:
    """r₊ and r₋ by s and layer. The smaller would cancel, so it is found from r₊·r₋ = p/D."""
    product = stack.rate(s)[:, layers] * stack.inverse_root_diffusivity[layers] ** 2
    drift = stack.drift[layers]
    is_forward = stack.arithmetic.floats(drift) >= 0
    larger = np.sqrt(product + drift * drift) + np.where(is_forward, drift, -drift)
    smaller = product / larger
    return np.where(is_forward, larger, smaller), np.where(is_forward, smaller, larger)


def _admittances(
    stack: "Stack", cells: Cells, rising: Complexes, falling: Complexes
) -> list[Complexes]:
    """The forward and backward conductance and the left and right uptake, by s and cell.

    They are for a conductivity of 1. `rising` and `falling` are the exponents r₊ and r₋.
    """
    ar = stack.arithmetic
    if cells.domain.is_infinite:
        # In a half-space h is infinite, so both exp(−r±·h) are 0, and both exp(−r±·h) − 1 are −1.
        parts = flowing_admittances(True)(ar, rising, falling, 0, 0, -1, -1)
        return [part + ar.zeros(rising.shape) for part in parts]

    rise = rising * cells.width
    fall = falling * cells.width
    # `decay` gives exp(−z), and exp(−z) − 1 without cancellation.
    exp_rise, expm1_rise = ar.decay(rise)
    exp_fall, expm1_fall = ar.decay(fall)
    forward, backward, left, right = flowing_admittances(False)(
        ar, rising, falling, exp_rise, exp_fall, expm1_rise, expm1_fall
    )

    # Where both |r±·h| are small, the closed forms of the uptakes cancel. There each uptake is a
    # factor times a second divided difference exp[0, z, z_last], which is summed as a power series.
    is_thin = np.maximum(ar.log_size(rise), ar.log_size(fall)) < log_thin(ar)
    if is_thin.any():
        arguments = np.broadcast_arrays(
            rising, falling, cells.width, exp_rise, expm1_rise, expm1_fall
        )
        in_thin_cells = [argument[is_thin] for argument in arguments]
        factor, z_left, z_right, z_last = thin_flowing()(ar, *in_thin_cells)
        terms = terms_of_exp(2 * math.exp(log_thin(ar)), ar.e_folds)
        left[is_thin] = factor * second_difference(z_left, z_last, terms)
        right[is_thin] = factor * second_difference(z_right, z_last, terms)
    return [forward, backward, left, right]


class _Particular:
    """A particular solution of p·P + v·P_x − D·P_xx = f, for a polynomial f in each cell.

    With ξ across the cell and Z± = r±·h, the equation factors as

        (Z₊ − d/dξ)(Z₋ + d/dξ) P = f·h²/D.

    The two first-order equations are solved in turn by `solve_first_order`.
    """

    def __init__(self, stack: "Stack", polynomials: Polynomials) -> None:
        self.stack = stack
        self.polynomials = polynomials
        ar, cells = stack.arithmetic, polynomials.cells
        growth = np.exp(log_rate(ar, polynomials.coefficients, polynomials.bound))
        # By cell: the |Z| up to which Z counts as small. The k-th derivative of f is at most
        # growth^k times the bound on f, so the polynomial solution would cancel for a smaller |Z|.
        self.threshold = np.maximum(1, growth)

        # A power series has more terms than f. Arrays of terms run over the power, s and the cell.
        extra_terms = terms_of_exp(self.threshold.max(), ar.e_folds) + 2
        padding = ar.binary(np.zeros((len(cells), extra_terms)))
        scale = (cells.width * stack.inverse_root_diffusivity[cells.layer]) ** 2
        self.right_side = (np.hstack([polynomials.coefficients, padding]) * scale[:, None]).T

    def __call__(self, s: Complexes) -> ParticularValues:
        stack, cells = self.stack, self.polynomials.cells
        ar = stack.arithmetic
        rise, fall = (each * cells.width for each in _exponents(stack, cells.layer, s))
        terms = self.right_side[:, None] + ar.zeros(rise.shape)
        cancellation = np.ones(rise.shape)

        # The factor with the larger Z goes first: that is Z₊ − d/dξ if the flow is forward.
        first_sign = np.where(ar.floats(stack.drift)[cells.layer] >= 0, -1, 1)
        for sign in (first_sign, -first_sign):
            z = np.where(sign < 0, rise, fall)
            size = np.exp(ar.log_size(z))
            is_small = size <= self.threshold
            terms = solve_first_order(terms, z, np.broadcast_to(sign, z.shape), is_small)
            # The terms of a power series add up to about exp|Z| in size, which magnifies rounding.
            if ar.is_double:  # the other arithmetics have guard bits for this
                growth = np.expm1(np.minimum(size, self.threshold)) / np.maximum(size, 2)
                cancellation += is_small * growth

        value, flux = self._at_sites(terms)
        return ParticularValues(value, flux, ar.binary(cancellation))

    def _at_sites(self, terms: Complexes) -> tuple[Complexes, Complexes]:
        """P and its flux at the sites, the points at which they are wanted, by Horner's rule."""
        stack, cells = self.stack, self.polynomials.cells
        cell, xi = self.polynomials.site_cell, self.polynomials.site_share
        value = slope = stack.arithmetic.zeros((terms.shape[1], len(cell)))
        for term in terms[::-1]:
            slope = slope * xi + value
            value = value * xi + term[:, cell]
        layer = cells.layer[cell]
        flux = stack.carrying[layer] * value - stack.conduction[layer] * slope / cells.width[cell]
        return value, flux


def solve_first_order(f: Values, z: Values, sign: Indices, is_small: Mask) -> Values:
    """The Taylor coefficients, along the first axis, of a u with z·u + sign·u' = f.

    They obey z·u[k] + sign·(k + 1)·u[k + 1] = f[k]. Where z `is_small`, that recurrence is stable
    upwards from u[0] = 0, and gives a power series. Elsewhere it is stable downwards, and gives a
    polynomial.
    """
    u = 0 * f
    u[:, is_small] = _upwards(f[:, is_small], z[is_small], sign[is_small])
    u[:, ~is_small] = _downwards(f[:, ~is_small], z[~is_small], sign[~is_small])
    return u


def _upwards(f: Values, z: Values, sign: Indices) -> Values:
    u = 0 * f
    for k in range(len(f) - 1):
        u[k + 1] = (f[k] - z * u[k]) * sign / (k + 1)
    return u


def _downwards(f: Values, z: Values, sign: Indices) -> Values:
    u = 0 * f
    u[-1] = f[-1] / z
    for k in reversed(range(len(f) - 1)):
        u[k] = (f[k] - u[k + 1] * sign * (k + 1)) / z
    return u
