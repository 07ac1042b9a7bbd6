"""Piecewise polynomials times one exponential, and their exact integrals against exponentials."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import acb

from ..numeric.approximation.polynomials import factorials, log_rate, powers, shifted
from ..numeric.arithmetics import (
    Arithmetic,
    Complexes,
    Indices,
    Mask,
    OutOfPrecision,
    Point,
    Points,
    Reals,
    Scalar,
    Values,
)
from ..numeric.exp_series import terms_of_exp
from ..symbolic.shapes import power_transform
from ..threads import cached_property

BATCH = (
    2**10
)  # stretches or times at once, a power of two: their exponentials stay in the processor's cache
_FEW = 4  # distances, among which it does not pay to look for equal ones


@dataclass(frozen=True)
class Pieces:
    """f(y) = exp(rate·(y − edge_i))·Σ_k coefficients[i, k]·ξ^k on piece i, where ξ runs from 0 to 1 across it.

    `impulses` are the masses of deltas on the edges. `switches` are the edges at which f itself is not smooth.
    `error` bounds each piece's error, and `noise` its random part, both in units of the arithmetic's tolerance.
    """

    ar: Arithmetic
    edges: Points
    coefficients: Values
    switches: Points
    error: Reals
    noise: Reals
    impulses: Reals
    rate: Scalar = None  # a complex ball

    @cached_property
    def widths(self) -> Reals:
        return self.ar.gap(self.edges[1:], self.edges[:-1])

    @cached_property
    def bounds(self) -> Reals:
        """A bound on each polynomial, its error included."""
        return self.ar.size(self.coefficients).sum(axis=1) + self.error

    @cached_property
    def exponent(self) -> Scalar:
        """The rate as a number of the arithmetic."""
        return 0 if self.rate is None else self.ar.binary([self.rate])[0]

    @cached_property
    def envelope(self) -> "Pieces":
        """A positive function above |f| and its error."""
        sizes = self.ar.size(self.coefficients)
        sizes[:, 0] += self.error
        rate = None if self.rate is None else acb(self.rate.real)
        return replace(self, coefficients=sizes, impulses=self.ar.size(self.impulses), rate=rate)

    @cached_property
    def _live(self) -> Mask:
        return self.ar.log_size(self.bounds) != -np.inf

    @cached_property
    def impulsive(self) -> Indices:
        """The indices of the edges that hold a delta."""
        return np.flatnonzero(self.ar.log_size(self.impulses) != -np.inf)

    def containing(self, points: Points, side: Any = "right") -> Indices:
        """The piece of each point, on the given side of an edge."""
        return np.clip(np.searchsorted(self.edges, points, side) - 1, 0, len(self.coefficients) - 1)

    def local(self, piece: Indices, starts: Points, ends: Points) -> Values:
        """The coefficients of the given pieces over [start, end], with the exponential left as it is."""
        coefficients = self.coefficients[piece]
        part = np.flatnonzero((starts != self.edges[piece]) | (ends != self.edges[piece + 1]))
        piece, starts, ends = piece[part], starts[part], ends[part]
        origin, scale = self.ar.gap(starts, self.edges[piece]), self.ar.gap(ends, starts)
        coefficients[part] = shifted(
            coefficients[part], origin / self.widths[piece], scale / self.widths[piece]
        )
        return coefficients

    def exponential(self, piece: Indices, points: Points) -> Any:
        """The exponential factor of the given pieces at the points."""
        return 1 if self.rate is None else self.ar.exponential(self.rate, points, self.edges[piece])

    def mirrored(self) -> "Pieces":
        """f(−y)."""
        every = np.arange(len(self.coefficients))
        ones = np.ones(len(every), int)
        turned = shifted(self.coefficients, ones, -ones) * np.reshape(
            self.exponential(every, self.edges[1:]), (-1, 1)
        )
        rate = None if self.rate is None else -self.rate
        forwards = (-self.edges, turned, -self.switches, self.error, self.noise, self.impulses)
        edges, coefficients, switches, error, noise, impulses = (array[::-1] for array in forwards)
        return Pieces(self.ar, edges, coefficients, switches, error, noise, impulses, rate)

    def blurred(self) -> "Pieces":
        """With the error that the rounding of its edges makes in a very narrow piece."""
        ar, resolution = self.ar, self.ar.line.resolution
        if not resolution or (shares := self.widths / np.abs(self.edges[1:])).min() >= resolution:
            return self
        if shares.min() <= resolution**2:
            raise OutOfPrecision
        lasts = self.coefficients.sum(axis=1) * self.exponential(
            np.arange(len(shares)), self.edges[1:]
        )
        change = (
            np.abs(self.coefficients[:, 1:]).sum(axis=1) + np.abs(self.impulses[:-1]) / self.widths
        )
        change += np.abs(self.coefficients[:, 0] - np.append(0, lasts[:-1]))
        return replace(
            self,
            error=self.error + np.where(shares < resolution, change * ar.tolerance / shares, 0),
        )

    def moments(self, starts: Points, ends: Points, s: Complexes) -> Complexes:
        """The integrals of exp(s·(end − y))·f(y) over each [start, end], by interval and s.

        A delta counts in the interval that starts at it, and one on the last edge in the interval that ends there.
        """
        ar, total = self.ar, self.ar.zeros((len(s), len(starts)))
        owner, piece = ragged(self.containing(starts), self.containing(ends, "left") + 1)
        owner, piece = owner[self._live[piece]], piece[self._live[piece]]
        for batch in batches(len(owner)):
            whose, which = owner[batch], piece[batch]
            lows, highs = (
                np.maximum(starts[whose], self.edges[which]),
                np.minimum(ends[whose], self.edges[which + 1]),
            )
            _accumulate(total, whose, self._stretches(which, lows, highs, ends[whose], s))
        if self.impulsive.size:
            where = self.edges[self.impulsive]
            stops = np.where(ends == self.edges[-1], len(where), np.searchsorted(where, ends))
            owner, delta = ragged(np.searchsorted(where, starts), stops)
            _accumulate(
                total,
                owner,
                waves(ar, s, ends[owner], where[delta]) * self.impulses[self.impulsive[delta]],
            )
        return total.T

    def _stretches(
        self, piece: Indices, lows: Points, highs: Points, ends: Points, s: Complexes
    ) -> Complexes:
        """The integrals over stretches that each lie in one piece, by s and stretch."""
        ar, coefficients, widths = self.ar, self.local(piece, lows, highs), self.ar.gap(highs, lows)
        first = waves(ar, s, ends, lows) * self.exponential(piece, lows)
        offset = s - self.exponent
        log_offset, log_width = ar.log_size(offset)[:, None], ar.log_size(widths)
        rates = log_rate(ar, coefficients, ar.size(coefficients).sum(axis=1) + self.error[piece])
        result = np.empty_like(first, dtype=ar.zeros(0).dtype)
        # Stretches of like width share the powers of s, which turns both series into matrix products.
        classes = np.floor(log_width / 2)
        for group in (np.flatnonzero(classes == kind) for kind in np.unique(classes)):
            log_z, threshold = log_offset + log_width[group], max(0.0, rates[group].max())
            slow, rows = log_z <= threshold, coefficients[group]
            unit = widths[group[0]]
            ratios, block = widths[group] / unit, ar.zeros(slow.shape)
            if (near := np.flatnonzero(slow.any(axis=1))).size:
                count = terms_of_exp(np.exp(log_z[slow].max()), ar.e_folds)
                block[near] = first[near][:, group] * _by_taylor(
                    ar, rows, offset[near] * unit, ratios, count
                )
            if (far := np.flatnonzero(~slow.all(axis=1))).size:
                last = waves(ar, s[far], ends[group], highs[group]) * self.exponential(
                    piece[group], highs[group]
                )
                at_low, at_high = _by_parts(ar, rows, offset[far] * unit, ratios)
                block[far] = np.where(
                    slow[far], block[far], first[far][:, group] * at_low - last * at_high
                )
            result[:, group] = block * widths[group]
        return result


def exact_pieces(ar: Arithmetic, edges: Points, coefficients: Reals) -> Pieces:
    """Polynomials without error, with a switch at every edge."""
    zeros = ar.binary(np.zeros(len(edges)))
    return Pieces(ar, edges, coefficients, edges, zeros[1:], zeros[1:], zeros)


def batches(count: int) -> list[slice]:
    """So many items in slices of `BATCH`."""
    return [slice(first, first + BATCH) for first in range(0, count, BATCH)]


def ragged(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """Every index of the ranges [start, stop), and before it the number of its range."""
    counts = np.maximum(stops - starts, 0)
    owner = np.repeat(np.arange(len(starts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts - starts)[owner]


def monomials(ar: Arithmetic, count: int, s: Complexes) -> Complexes:
    """The Laplace transforms of t^0 … t^(count − 1), by power and s."""
    return power_transform()(ar, 1 / s, ar.binary(np.arange(1.0, count + 1))[:, None])[0]


def wrapped(ar: Arithmetic, times: Points, period: Point) -> tuple[Points, Points]:
    """Each time's phase in (0, period], and the length of the whole periods before it."""
    whole = ar.line.multiply(-ar.line.quotient(-times, period) - 1, period)
    return ar.line.add(times, -whole), whole


def waves(ar: Arithmetic, s: Complexes, later: Points, earlier: Points) -> Complexes:
    """exp(s·(later − earlier)) by s and pair of points. Evenly spaced data have few distinct distances."""
    if ar.is_double and max(later.size, earlier.size) <= _FEW:
        return np.exp(s[:, None] * ar.gap(later, earlier))
    distances, which = np.unique(ar.line.add(later, -earlier), return_inverse=True)
    return np.exp(s[:, None] * ar.gap(distances))[:, which]


def repetitions(ar: Arithmetic, s: Complexes, spans: Points, period: Point) -> Complexes:
    """1 + exp(s·period) + exp(2s·period) + …, with a term for each period in the span, by s and span."""
    distinct, which = np.unique(spans, return_inverse=True)
    series, lengths = ar.zeros((len(s), len(distinct))), ar.gap(distinct)
    series += lengths / ar.gap(period)
    moving = s[is_moving := ar.log_size(s) > -np.inf][:, None]
    series[is_moving] = np.expm1(moving * lengths) / np.expm1(moving * ar.gap(period))
    return series[:, which]


def _accumulate(total: Complexes, owner: Indices, terms: Complexes) -> None:
    """Add the columns of `terms` to the columns `owner`, which is sorted."""
    if len(owner) and (np.diff(owner) == 1).all():
        total[:, owner[0] : owner[-1] + 1] += terms
    elif len(owner):
        firsts = np.flatnonzero(np.diff(owner, prepend=-1))
        total[:, owner[firsts]] += np.add.reduceat(terms, firsts, axis=1)


def _by_taylor(
    ar: Arithmetic, coefficients: Values, z: Complexes, ratios: Reals, count: int
) -> Complexes:
    """∫ exp(−z·ratio·ξ) p(ξ) dξ over [0, 1] by the exponential's series."""
    hilbert = 1 / ar.binary(np.arange(1.0, coefficients.shape[1] + 1)[:, None] + np.arange(count))
    weighted = ar.product(coefficients, hilbert) * powers(ratios, count)
    return ar.product(powers(-z, count) / factorials(ar, count), weighted.T)


def _by_parts(
    ar: Arithmetic, coefficients: Values, z: Complexes, ratios: Reals
) -> tuple[Complexes, Complexes]:
    """The transforms at z·ratio of p from ξ = 0 on and from ξ = 1 on, whose difference is the integral."""
    count = coefficients.shape[1]
    inverse = monomials(ar, count, z).T
    scale = powers(1 / ratios, count + 1)[:, 1:]
    at_one = shifted(coefficients, np.ones(len(coefficients), int))
    return ar.product(inverse, (coefficients * scale).T), ar.product(inverse, (at_one * scale).T)
