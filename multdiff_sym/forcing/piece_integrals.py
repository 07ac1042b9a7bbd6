"""Exact integrals of a piecewise polynomial against exponentials: ∫ exp(s·(end − y))·f(y) dy.

Each interval is cut at the edges of the pieces into stretches. On a stretch of width w the function
is exp(rate·y) times a polynomial p(ξ), with ξ from 0 to 1, so what is needed is

    ∫₀¹ exp(−z·ξ)·p(ξ) dξ,      z = (s − rate)·w.

Repeated integration by parts gives that in closed form, as a sum of derivatives of p over powers
of z. The sum cancels where |z| is small, and there the exponential's Taylor series is integrated
term by term instead. Stretches of similar width share the powers of s, which makes both forms
matrix products.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..numeric.approximation.polynomials import factorials, log_rate, powers, shifted
from ..numeric.arithmetics import Arithmetic, Complexes, Floats, Indices, Points, Reals, Values
from ..numeric.exp_series import terms_of_exp
from ..symbolic.shapes import power_transform
from .indexing import batches, concatenated_ranges

if TYPE_CHECKING:
    from .pieces import Pieces

# Widths within this many e-folds share their powers of s. Their ratios are raised to powers of up
# to about a hundred, which must stay in the range of doubles.
_E_FOLDS_OF_GROUP = 2


def exponential_moments(pieces: "Pieces", starts: Points, ends: Points, s: Complexes) -> Complexes:
    """The integrals of exp(s·(end − y))·f(y) over each [start, end], by interval and s."""
    total = pieces.ar.zeros((len(s), len(starts)))
    intervals, indices = concatenated_ranges(
        pieces.containing(starts), pieces.containing(ends, "left") + 1
    )
    is_nonzero = pieces.is_nonzero[indices]
    intervals = intervals[is_nonzero]
    indices = indices[is_nonzero]
    for batch in batches(len(intervals)):
        interval = intervals[batch]
        stretches = _overlaps(pieces, indices[batch], starts[interval], ends[interval])
        _add_to_columns(total, interval, _over_stretches(pieces, stretches, s))
    if pieces.impulsive.size:
        _add_impulses(total, pieces, starts, ends, s)
    return total.T


def monomial_transforms(ar: Arithmetic, count: int, s: Complexes) -> Complexes:
    """The Laplace transforms k!/s^(k + 1) of t^k for k < count, by k and s."""
    orders = ar.binary(np.arange(1.0, count + 1))
    [transforms] = power_transform()(ar, 1 / s, orders[:, None])
    return transforms


def exponentials_of_gaps(ar: Arithmetic, s: Complexes, later: Points, earlier: Points) -> Complexes:
    """exp(s·(later − earlier)), by s and pair of points.

    Each distinct distance is evaluated once, since evenly spaced data have few of them.
    """
    distances, distance_index = np.unique(ar.line.add(later, -earlier), return_inverse=True)
    return np.exp(s[:, None] * ar.difference(distances))[:, distance_index]


class _Stretches(NamedTuple):
    """Stretches that each lie in one piece and in one interval. All arrays run over them."""

    piece: Indices
    low: Points
    high: Points
    end: Points  # of the interval, where exp(s·(end − y)) is 1
    width: Reals
    coefficients: Values  # of p(ξ), with ξ from 0 at `low` to 1 at `high`
    log_threshold: Floats  # log|z| above which integration by parts is stable

    def at(self, index: Indices) -> "_Stretches":
        """Some of the stretches."""
        return _Stretches._make(field[index] for field in self)


def _overlaps(pieces: "Pieces", piece: Indices, starts: Points, ends: Points) -> _Stretches:
    """The overlap of each given piece with its interval."""
    ar = pieces.ar
    low = np.maximum(starts, pieces.edges[piece])
    high = np.minimum(ends, pieces.edges[piece + 1])
    coefficients = pieces.local(piece, low, high)
    bounds = ar.size(coefficients).sum(axis=1) + pieces.error[piece]
    log_threshold = log_rate(ar, coefficients, bounds)
    return _Stretches(piece, low, high, ends, ar.difference(high, low), coefficients, log_threshold)


def _weights(pieces: "Pieces", stretches: _Stretches, points: Points, s: Complexes) -> Complexes:
    """The factor of the polynomial in the integrand, at one point of each stretch, by s."""
    return exponentials_of_gaps(pieces.ar, s, stretches.end, points) * pieces.exponential(
        stretches.piece, points
    )


def _over_stretches(pieces: "Pieces", stretches: _Stretches, s: Complexes) -> Complexes:
    """The integrals, by s and stretch."""
    ar = pieces.ar
    low_weights = _weights(pieces, stretches, stretches.low, s)
    integrals = np.empty_like(low_weights, dtype=ar.zeros(0).dtype)
    width_classes = np.floor(ar.log_size(stretches.width) / _E_FOLDS_OF_GROUP)
    for width_class in np.unique(width_classes):
        members = np.flatnonzero(width_classes == width_class)
        group = stretches.at(members)
        integrals[:, members] = _means(pieces, group, low_weights[:, members], s) * group.width
    return integrals


def _means(pieces: "Pieces", group: _Stretches, low_weights: Complexes, s: Complexes) -> Complexes:
    """The means of the integrand over stretches of similar width, by s and stretch."""
    ar = pieces.ar
    net_rates = s - pieces.exponent
    log_z = ar.log_size(net_rates)[:, None] + ar.log_size(group.width)
    is_small = log_z <= max(0.0, group.log_threshold.max())

    # Each z is the product of a factor that depends on s and one that depends on the stretch.
    unit = group.width[0]
    ratios = group.width / unit
    means = ar.zeros(is_small.shape)

    rows = np.flatnonzero(is_small.any(axis=1))
    if rows.size:
        terms = terms_of_exp(np.exp(log_z[is_small].max()), ar.e_folds)
        series = _by_taylor_series(ar, group.coefficients, net_rates[rows] * unit, ratios, terms)
        means[rows] = low_weights[rows] * series

    rows = np.flatnonzero(~is_small.all(axis=1))
    if rows.size:
        high_weights = _weights(pieces, group, group.high, s[rows])
        from_low, from_high = _by_parts(ar, group.coefficients, net_rates[rows] * unit, ratios)
        closed_form = low_weights[rows] * from_low - high_weights * from_high
        means[rows] = np.where(is_small[rows], means[rows], closed_form)
    return means


def _by_taylor_series(
    ar: Arithmetic, coefficients: Values, z: Complexes, ratios: Reals, terms: int
) -> Complexes:
    """∫₀¹ exp(−z·ratio·ξ)·p(ξ) dξ from so many terms of the exponential, by z and polynomial."""
    # The Hilbert matrix holds ∫₀¹ ξ^j·ξ^k dξ = 1/(j + k + 1).
    j_plus_one = np.arange(1.0, coefficients.shape[1] + 1)
    hilbert = 1 / ar.binary(j_plus_one[:, None] + np.arange(terms))
    power_moments = ar.product(coefficients, hilbert) * powers(ratios, terms)
    series_terms = powers(-z, terms) / factorials(ar, terms)
    return ar.product(series_terms, power_moments.T)


def _by_parts(
    ar: Arithmetic, coefficients: Values, z: Complexes, ratios: Reals
) -> tuple[Complexes, Complexes]:
    """The Laplace transforms of p(ξ) and of p(1 + ξ) at z·ratio, each by z and polynomial.

    They are the boundary terms at ξ = 0 and ξ = 1 of the integration by parts.
    """
    count = coefficients.shape[1]
    transforms = monomial_transforms(ar, count, z).T
    scales = powers(1 / ratios, count + 1)[:, 1:]
    about_one = shifted(coefficients, np.ones(len(coefficients), int))
    from_zero = ar.product(transforms, (coefficients * scales).T)
    from_one = ar.product(transforms, (about_one * scales).T)
    return from_zero, from_one


def _add_impulses(
    total: Complexes, pieces: "Pieces", starts: Points, ends: Points, s: Complexes
) -> None:
    """Add the deltas that lie in [start, end), or in [start, end] if that is the last edge."""
    points = pieces.edges[pieces.impulsive]
    masses = pieces.impulses[pieces.impulsive]
    firsts = np.searchsorted(points, starts)
    stops = np.where(ends == pieces.edges[-1], len(points), np.searchsorted(points, ends))
    interval, delta = concatenated_ranges(firsts, stops)
    terms = exponentials_of_gaps(pieces.ar, s, ends[interval], points[delta]) * masses[delta]
    _add_to_columns(total, interval, terms)


def _add_to_columns(total: Complexes, columns: Indices, terms: Complexes) -> None:
    """Add each column of `terms` to that of `total` which the sorted `columns` name for it."""
    if len(columns) == 0:
        return
    if (np.diff(columns) == 1).all():  # as for a table's rows; a slice is several times faster
        total[:, columns[0] : columns[-1] + 1] += terms
        return
    firsts = np.flatnonzero(np.diff(columns, prepend=-1))
    total[:, columns[firsts]] += np.add.reduceat(terms, firsts, axis=1)
