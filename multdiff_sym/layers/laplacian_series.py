"""A particular solution of p·P − D·∇²P = f for a polynomial f, in a slab, cylinder or sphere.

Here p is s plus the rates of decay and of trapping. With ξ from 0 to 1 across a cell of the width
h, and z = h·√(p/D), the equation is

    z²·P − ∇²P = F,    F = f·h²/D.

It has two solutions as Neumann series:

    for small z,  P = −Σ z^(2j)·(∇²)^−(j+1) F,  which starts with P = P' = 0 at the inner end;
    for large z,  P =  Σ z^−(2j+2)·(∇²)^j F,    which terminates in a slab or a sphere, and is
                                                asymptotic in a cylinder.

If the k-th derivative of f grows as g^k, the first is stable for |z| below g and the second above.
Their coefficients do not depend on s, and they need no special function.

The `dimension` is 0 for a slab, 1 for a cylinder and 2 for a sphere. A curved cell is a core if it
contains the centre r = 0, and otherwise a shell. A site is a point at which P is wanted. The series
are cut off at the relative error exp(−`ar.e_folds`), which is the precision of the arithmetic.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..numeric.approximation.polynomials import factorials, horner, log_rate, powers, shifted
from ..numeric.arithmetics import Arithmetic, Complexes, Floats, Indices, Mask, Reals
from ..numeric.exp_series import terms_of_exp
from ..symbolic.responses import laplacian_weights
from ..threads import cached_property
from .uniform import ParticularValues, Polynomials

if TYPE_CHECKING:
    from .stack import Stack


class LaplacianSeries:
    """The `ParticularFunction` of flat and curved layers."""

    def __init__(self, stack: "Stack", polynomials: Polynomials) -> None:
        self.stack = stack
        self.cells = cells = polynomials.cells
        ar = stack.arithmetic
        is_core = ~cells.has_inner & (cells.dimension > 0)
        is_shell = cells.has_inner & (cells.dimension > 0)
        curvature = ar.binary(np.zeros(len(cells)))
        curvature[is_shell] = cells.width[is_shell] / ar.difference(cells.inner[is_shell])

        # By cell: the |z| up to which the series for small z is used. A core always uses it.
        # In a shell the limit is higher by e_folds·h/r, because the asymptotic series for large z
        # reaches full precision only where |z|·r/h is above e_folds.
        growth = np.maximum(1, np.exp(log_rate(ar, polynomials.coefficients, polynomials.bound)))
        self.threshold = np.where(is_core, np.inf, growth + ar.e_folds * ar.floats(curvature))

        # `_Series` takes f in place of F, and gives the slope in ξ. These factors supply the h²/D,
        # and turn the slope into the flow, which is the flux times the area.
        site_cell = polynomials.site_cell
        scale = (cells.width * stack.inverse_root_diffusivity[cells.layer]) ** 2
        flux_factor = -scale * stack.conduction[cells.layer] / cells.width
        self.value_factor = scale[site_cell]
        self.flow_factor = flux_factor[site_cell] * stack.geometry.area(polynomials.site_point)

        largest_z = polynomials.largest_wavenumber * ar.floats(cells.width)
        largest_small_z = np.minimum(self.threshold, largest_z)
        self.groups = []
        for members in _similar_cells(largest_small_z):
            sites = np.flatnonzero(np.isin(site_cell, members))
            series = _Series(
                ar,
                cells.dimension,
                polynomials.coefficients[members],
                curvature[members],
                is_core[members],
                largest_small_z[members].max(),
                site_cell=np.searchsorted(members, site_cell[sites]),
                site_share=polynomials.site_share[sites],
            )
            self.groups.append((sites, site_cell[sites], series))

    def __call__(self, s: Complexes) -> ParticularValues:
        ar = self.stack.arithmetic
        z = self.stack.wavenumbers(s)[:, self.cells.layer] * self.cells.width
        size = np.exp(ar.log_size(z))
        square = z * z
        is_small = size <= self.threshold

        value, slope = ar.zeros((2, len(s), len(self.value_factor)))
        for sites, cell, series in self.groups:
            for takes_small in (True, False):
                s_index, site = np.nonzero(is_small[:, cell] == takes_small)
                if not site.size:
                    continue
                terms = series.for_small_z if takes_small else series.for_large_z
                variable = (
                    square[s_index, cell[site]] if takes_small else 1 / square[s_index, cell[site]]
                )
                value[s_index, sites[site]] = horner(terms.value, variable, site)
                slope[s_index, sites[site]] = horner(terms.slope, variable, site)

        cancellation = np.ones(size.shape)
        if ar.is_double:  # the other arithmetics have guard bits for this
            # The terms of the series for small z grow as sinh|z| before they cancel.
            cancellation += np.where(is_small, np.sinh(size) / np.maximum(size, 2) ** 2, 0)
        return ParticularValues(
            value * self.value_factor, slope * self.flow_factor, ar.binary(cancellation)
        )


def _similar_cells(largest_z: Floats) -> list[Indices]:
    """The cells in groups that need about as many terms, which goes as 1/log(1/z).

    The many tiny cells that crowd towards a singularity of the profile need very few.
    """
    gain_per_term = np.maximum(2, -np.log(np.maximum(largest_z, np.finfo(float).tiny)))
    octave = np.floor(np.log2(gain_per_term))
    return [np.flatnonzero(octave == each) for each in np.unique(octave)]


class _Terms(NamedTuple):
    """The coefficients of a series in z² or in 1/z², by site and power."""

    value: Reals
    slope: Reals


@dataclass
class _Series:
    """Both series, for a group of cells. Each is worked out when it is first needed."""

    ar: Arithmetic
    dimension: int
    coefficients: Reals  # of the right side, by cell and power of ξ
    curvature: Reals  # by cell: h over the inner radius; 0 in a slab and in a core
    is_core: Mask
    largest_small_z: float
    site_cell: Indices
    site_share: Reals  # ξ

    @cached_property
    def for_small_z(self) -> _Terms:
        """The coefficients of the series in z².

        That of z^(2j) is a power series in ξ that starts at the order 2j + 2. So there are two
        cut-offs: `count` terms in z², and `length` powers of ξ in each of them.
        """
        ar = self.ar
        # In a shell, 1/r is a geometric series in curvature·ξ, which lengthens each term.
        # It converges because `profiles` cuts the shells so thin that the curvature is below 1.
        largest_curvature = ar.floats(self.curvature).max()
        extra_powers = 0
        if largest_curvature:
            extra_powers = (
                math.ceil((ar.e_folds + self.largest_small_z) / -math.log(largest_curvature)) + 1
            )
        padding = ar.binary(np.zeros((len(self.curvature), extra_powers)))
        term = np.concatenate([-self.coefficients, padding], axis=1)

        length = term.shape[1]
        # The terms fall as those of cosh z do, which are every second term of exp z.
        count = terms_of_exp(self.largest_small_z, ar.e_folds) // 2 + 1
        orders = np.arange(length + 2 * count + 1)
        monomials = powers(self.site_share, len(orders))
        # By order k: `flat` is k·(k − 1), and `radial` is k·(k − 1 + dimension).
        flat = laplacian_weights()(ar, orders, 0)[0]
        radial = laplacian_weights()(ar, orders, self.dimension)[0]

        values, slopes = [], []
        for j in range(count):
            k = orders[2 * j + 2 :][:length]
            term = self._inverse_laplacian(term, flat[k], radial[k], is_shell=largest_curvature > 0)
            values.append((term[self.site_cell] * monomials[:, k]).sum(axis=1))
            slopes.append(((term * k)[self.site_cell] * monomials[:, k - 1]).sum(axis=1))
        return _Terms(np.column_stack(values), np.column_stack(slopes))

    def _inverse_laplacian(self, given: Reals, flat: Reals, radial: Reals, is_shell: bool) -> Reals:
        """The series, two orders higher, whose Laplacian is the given one.

        In a core, ∇² takes ξ^k to radial·ξ^(k−2). Elsewhere (1 + curvature·ξ)·∇² takes it to
        flat·ξ^(k−2) + curvature·radial·ξ^(k−1), which gives a recurrence of two terms.
        """
        divisors = np.where(self.is_core[:, None], radial, flat)
        found = given / divisors
        if is_shell:
            for i in range(1, given.shape[1]):
                carried = given[:, i - 1] - radial[i - 1] * found[:, i - 1]
                found[:, i] += self.curvature * carried / divisors[:, i]
        return found

    @cached_property
    def for_large_z(self) -> _Terms:
        """The coefficients of the series in 1/z², of which there are `count` after a constant 0.

        (∇²)^j F is a sum over k of weights times r^(k−2j) times the k-th derivative of F.
        """
        ar = self.ar
        length = self.coefficients.shape[1]
        taylor = shifted(self.coefficients[self.site_cell], self.site_share)
        derivatives = taylor * factorials(ar, length)
        next_derivatives = np.concatenate([derivatives[:, 1:], 0 * derivatives[:, :1]], axis=1)
        curvature = self.curvature[self.site_cell]
        inverse_radius = (curvature / (1 + curvature * self.site_share))[:, None]  # h/r

        count = length // 2 + 1
        if self.dimension == 1:  # the series is asymptotic, so too many terms make it worse
            count += math.ceil(ar.e_folds / 2)
        weights = 0 * derivatives  # by site and k, with the powers of r included
        weights[:, 0] += 1
        values = [0 * self.site_share]  # the series has no constant term
        slopes = [0 * self.site_share]
        for j in range(count):
            power = np.arange(length) - 2 * j
            values.append((weights * derivatives).sum(axis=1))
            differentiated = next_derivatives + power * inverse_radius * derivatives
            slopes.append((weights * differentiated).sum(axis=1))

            # The Laplacian of each term has the same derivative of F, and the next two.
            same, next_one, next_two = laplacian_weights()(ar, power, self.dimension)
            previous = weights
            weights = previous * (same * inverse_radius * inverse_radius)
            weights[:, 1:] += (previous * (next_one * inverse_radius))[:, :-1]
            weights[:, 2:] += (previous * next_two)[:, :-2]
        return _Terms(np.column_stack(values), np.column_stack(slopes))
