"""A piecewise polynomial times one exponential: the form in which the solver holds a function.

On piece i, which reaches from edges[i] to edges[i + 1],

    f(y) = exp(rate·(y − edges[i]))·Σ_k coefficients[i, k]·ξ^k,

where ξ runs from 0 to 1 across the piece. Dirac deltas may sit on the edges. A function with
several rates, such as 1 + sin y, is a sum of one `Pieces` for each rate.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from flint import acb

from ..numeric.approximation.polynomials import shifted
from ..numeric.arithmetics import (
    Arithmetic,
    Complexes,
    Indices,
    Mask,
    OutOfPrecision,
    Points,
    Reals,
    Scalar,
    Values,
)
from ..threads import cached_property
from .piece_integrals import exponential_moments


@dataclass(frozen=True)
class Pieces:
    """A piecewise polynomial times one exponential, in the numbers of the arithmetic `ar`.

    Attributes
    ----------
    edges
        The ends of the pieces, in increasing order.
    coefficients
        By piece and power of ξ.
    switches
        The edges at which the user's function is not smooth, with the first and the last edge. The
        other edges only divide a fit.
    error, noise
        By piece: a bound on the polynomial's error, and the random part of that error. Both are
        divided by the arithmetic's tolerance, so that they can be added to the size of a term,
        whose rounding error is that size times the tolerance.
    impulses
        By edge: the mass of the delta there, or 0.
    rate
        A complex ball, or None if there is no exponential.
    """

    ar: Arithmetic
    edges: Points
    coefficients: Values
    switches: Points
    error: Reals
    noise: Reals
    impulses: Reals
    rate: Scalar = None

    @cached_property
    def widths(self) -> Reals:
        """The width of each piece."""
        return self.ar.difference(self.edges[1:], self.edges[:-1])

    @cached_property
    def bounds(self) -> Reals:
        """A bound on each polynomial, plus its `error`."""
        return self.ar.size(self.coefficients).sum(axis=1) + self.error

    @cached_property
    def is_nonzero(self) -> Mask:
        """False for the pieces that are exactly zero, without error."""
        return self.ar.log_size(self.bounds) != -np.inf

    @cached_property
    def impulsive(self) -> Indices:
        """The indices of the edges that hold a delta."""
        return np.flatnonzero(self.ar.log_size(self.impulses) != -np.inf)

    @cached_property
    def exponent(self) -> Scalar:
        """The rate as a number of the arithmetic."""
        if self.rate is None:
            return 0
        return self.ar.binary([self.rate])[0]

    @cached_property
    def envelope(self) -> "Pieces":
        """A function that is at least |f| plus the `error`. Error estimates integrate it."""
        sizes = self.ar.size(self.coefficients)
        sizes[:, 0] += self.error
        growth = None if self.rate is None else acb(self.rate.real)
        return replace(self, coefficients=sizes, impulses=self.ar.size(self.impulses), rate=growth)

    def containing(self, points: Points, side: Literal["left", "right"] = "right") -> Indices:
        """The index of each point's piece. A point on an edge gets the piece on that `side`."""
        piece = np.searchsorted(self.edges, points, side) - 1
        return np.clip(piece, 0, len(self.coefficients) - 1)

    def local(self, piece: Indices, starts: Points, ends: Points) -> Values:
        """The coefficients of the given pieces in a ξ that runs from 0 at `starts` to 1 at `ends`.

        The exponential factor is not included. It still counts from the edge of the piece.
        """
        coefficients = self.coefficients[piece]
        is_partial = (starts != self.edges[piece]) | (ends != self.edges[piece + 1])
        rows = np.flatnonzero(is_partial)
        widths = self.widths[piece[rows]]
        origins = self.ar.difference(starts[rows], self.edges[piece[rows]]) / widths
        scales = self.ar.difference(ends[rows], starts[rows]) / widths
        coefficients[rows] = shifted(coefficients[rows], origins, scales)
        return coefficients

    def exponential(self, piece: Indices, points: Points) -> Complexes | int:
        """The exponential factor of each given piece at its point, or 1 if there is no rate."""
        if self.rate is None:
            return 1
        return self.ar.exponential(self.rate, points, self.edges[piece])

    def moments(self, starts: Points, ends: Points, s: Complexes) -> Complexes:
        """The integrals of exp(s·(end − y))·f(y) over each [start, end], by interval and s.

        A delta counts in the interval that starts at it. One on the last edge counts in the
        interval that ends there.
        """
        return exponential_moments(self, starts, ends, s)

    def times_variable(self) -> "Pieces":
        """The function y·f(y)."""
        positions = self.ar.difference(self.edges)
        # On a piece, y is its left edge plus its width times ξ.
        zeros = 0 * self.coefficients[:, :1]
        by_edge = np.hstack([self.coefficients * positions[:-1, None], zeros])
        by_width = np.hstack([zeros, self.coefficients * self.widths[:, None]])
        largest = np.maximum(self.ar.size(positions[:-1]), self.ar.size(positions[1:]))
        return replace(
            self,
            coefficients=by_edge + by_width,
            error=self.error * largest,
            noise=self.noise * largest,
            impulses=self.impulses * positions,
        )

    def mirrored(self) -> "Pieces":
        """The function f(−y)."""
        ones = np.ones(len(self.coefficients), int)
        reflected = shifted(self.coefficients, ones, -ones)  # p(1 − ξ)
        reflected = reflected * np.reshape(self._exponential_at_right_edges(), (-1, 1))
        return Pieces(
            self.ar,
            edges=-self.edges[::-1],
            coefficients=reflected[::-1],
            switches=-self.switches[::-1],
            error=self.error[::-1],
            noise=self.noise[::-1],
            impulses=self.impulses[::-1],
            rate=None if self.rate is None else -self.rate,
        )

    def with_edge_rounding(self) -> "Pieces":
        """The same pieces, with the effect of rounding their edges added to the `error`.

        In doubles an edge is held to about tolerance² of its position. That matters only to a piece
        that is narrower than about a tolerance of its position. Its width then has a relative error
        of tolerance²·position/width, and so has its contribution to any integral.
        """
        resolution = self.ar.line.resolution
        if not resolution:  # the edges are exact
            return self
        relative_widths = self.widths / np.abs(self.edges[1:])
        if relative_widths.min() >= resolution:
            return self
        if relative_widths.min() <= resolution**2:
            raise OutOfPrecision
        rounding = self._variation() * self.ar.tolerance / relative_widths
        added = np.where(relative_widths < resolution, rounding, 0)
        return replace(self, error=self.error + added)

    def _variation(self) -> Reals:
        """By piece: how much f changes across it, and by a jump or a delta at its start."""
        right_values = self.coefficients.sum(axis=1) * self._exponential_at_right_edges()
        jumps = self.coefficients[:, 0] - np.append(0, right_values[:-1])
        within = np.abs(self.coefficients[:, 1:]).sum(axis=1)
        return within + np.abs(self.impulses[:-1]) / self.widths + np.abs(jumps)

    def _exponential_at_right_edges(self) -> Complexes | int:
        return self.exponential(np.arange(len(self.coefficients)), self.edges[1:])


def exact_pieces(ar: Arithmetic, edges: Points, coefficients: Reals) -> Pieces:
    """Polynomials without error, deltas or exponential, and with a switch at every edge."""
    zeros = ar.binary(np.zeros(len(edges)))
    return Pieces(
        ar, edges, coefficients, switches=edges, error=zeros[1:], noise=zeros[1:], impulses=zeros
    )
