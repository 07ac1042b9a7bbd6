"""A layer of a slab with advection at a constant velocity v.

With m = v/2D and q = √(m² + p/D), ū combines exp(r₊·x) and exp(−r₋·x), where r± = q ± m.
`symbolic.responses` derives the admittances from these. A cell passes more on downstream than
upstream, so its forward and backward conductances differ.

The layer acts as a delay. It multiplies ū by exp((|m| − Re q)·h), which is large inside the
parabola Re q = |m| in the plane of s. The focus of that parabola lies at s = −v²/4D.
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
from .kind import AdmittanceFunction
from .uniform import ParticularFunction, ParticularValues, Polynomials, UniformKind, log_thin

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
        # The uptake at the upstream end is the larger, but a load leaves mostly downstream.
        return np.stack([admittances.right, admittances.left])

    def load_sizes(self, unit_sizes: Reals, varying: Indices) -> Reals:
        # The flux of a particular solution can be as large at either end.
        unit_sizes[..., varying] = unit_sizes[..., varying].sum(axis=0)
        return unit_sizes

    def escape_time(self, stack: "Stack", cells: Cells) -> Reals:
        half_peclet = stack.arithmetic.size(stack.drift[cells.layer] * cells.width)
        return super().escape_time(stack, cells) / (1 + half_peclet)

    def focus(self, stack: "Stack", layers: Indices) -> float:
        return float(((stack.drift[layers] / stack.inverse_root_diffusivity[layers]) ** 2).max())

    def spatial_growth(self, stack: "Stack", layers: Indices, s: Complexes) -> Floats:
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
    """The forward and backward conductance and the left and right uptake, for γ = 1."""
    ar = stack.arithmetic
    if cells.domain.is_infinite:
        parts = flowing_admittances(True)(ar, rising, falling, 0, 0, -1, -1)
        return [part + ar.zeros(rising.shape) for part in parts]

    rise = rising * cells.width
    fall = falling * cells.width
    fading_up, fading_up_minus_1 = ar.decay(rise)
    fading_down, fading_down_minus_1 = ar.decay(fall)
    forward, backward, left, right = flowing_admittances(False)(
        ar, rising, falling, fading_up, fading_down, fading_up_minus_1, fading_down_minus_1
    )

    # In a thin cell the uptakes cancel. There they are divided differences of exp, as power series.
    is_thin = np.maximum(ar.log_size(rise), ar.log_size(fall)) < log_thin(ar)
    if is_thin.any():
        arguments = np.broadcast_arrays(
            rising, falling, cells.width, fading_up, fading_up_minus_1, fading_down_minus_1
        )
        factor, for_left, for_right, last = thin_flowing()(ar, *(a[is_thin] for a in arguments))
        terms = terms_of_exp(2 * math.exp(log_thin(ar)), ar.e_folds)
        left[is_thin] = factor * second_difference(for_left, last, terms)
        right[is_thin] = factor * second_difference(for_right, last, terms)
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
        self.threshold = np.maximum(1, growth)  # by cell: the |Z| up to which Z counts as small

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
            if ar.is_double:  # the other arithmetics have guard bits for this
                growth = np.expm1(np.minimum(size, self.threshold)) / np.maximum(size, 2)
                cancellation += is_small * growth

        value, flux = self._at_sites(terms)
        return ParticularValues(value, flux, ar.binary(cancellation))

    def _at_sites(self, terms: Complexes) -> tuple[Complexes, Complexes]:
        """P and its flux, by Horner's rule."""
        stack, cells = self.stack, self.polynomials.cells
        cell, share = self.polynomials.site_cell, self.polynomials.site_share
        value = slope = stack.arithmetic.zeros((terms.shape[1], len(cell)))
        for term in terms[::-1]:
            slope = slope * share + value
            value = value * share + term[:, cell]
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
