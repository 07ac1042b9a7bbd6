"""How a convolution divides the past of a signal, as seen from each time t.

    origin              level ℓ + 1            level ℓ         latest stretch
      |---- … ----|---------------------|------------------|----------------| t

The *latest stretch* lies within one piece of the signal. Before it, the window of *level* ℓ runs
from the grid point of spacing 4^(ℓ+1) to that of spacing 4^ℓ, each taken between one and two
spacings before t. So its lags t − τ lie between 4^ℓ and 8·4^ℓ. The grids are fixed, and therefore
neighbouring times share most of their windows. Each level is inverted on a contour of its own, as
in the fast convolution of Schädle, López-Fernández and Lubich, SIAM Journal on Scientific Computing
28 (2006) 421-438.

The growth factor 4 enters here through `LOG_4` and `level_spacing`. `contours` assumes it in the
range of lags of a level, and `level_windows` in the number and the width of a window's blocks.

A *piece* is a polynomial piece of the signal, and a *row* is the index of a time.
"""

import math

import numpy as np

from ..forcing.indexing import batches
from ..forcing.pieces import Pieces
from ..numeric.approximation.polynomials import horner, log_rate, shifted
from ..numeric.arithmetics import Arithmetic, Floats, Indices, OutOfPrecision, Point, Points, Reals

LOG_4 = math.log(4)
# The longest latest stretch, times the signal's rate of change. It keeps the poles of the
# stretch's transform well inside the contour.
_LONGEST_STRETCH = 0.12


class History:
    """The past of one signal, seen from each of some times.

    A periodic signal repeats its pieces for ever. Its times are given as `phases`, with the length
    of the `whole_periods` before each. For any other signal that length is 0.

    Attributes
    ----------
    times, origins
        The times, and where the signal began, both counted from the start of the time's period.
    piece
        By time: the piece that ends at it or contains it.
    stretch_starts, stretch_lengths
        By time: the latest stretch.
    stretch_level
        By time: the level whose contour inverts that stretch.
    lowest_level, highest_level
        By time: the levels of its windows. If it has none, the highest lies below the lowest.
    """

    def __init__(
        self, pieces: Pieces, is_periodic: bool, phases: Points, whole_periods: Points
    ) -> None:
        self.ar = ar = pieces.ar
        self.pieces = pieces
        self.is_periodic = is_periodic
        self.times = phases
        self.origins = -whole_periods
        self.piece = pieces.containing(phases, "left")
        self.stretch_starts = self._stretch_starts()
        self.stretch_lengths = ar.difference(phases, self.stretch_starts)

        log_lengths = ar.log_size(self.stretch_lengths)
        log_ages = ar.log_size(ar.difference(phases, self.origins))
        self._check_resolution(np.exp(log_lengths - log_ages))
        # A stretch goes to the level ℓ for which its length lies between 2·4^ℓ and 8·4^ℓ, the upper
        # part of the range of that level's contour.
        self.stretch_level = np.floor((log_lengths - math.log(2)) / LOG_4).astype(int)
        self.lowest_level = np.floor(log_lengths / LOG_4).astype(int)
        self._has_windows = self.stretch_starts > self.origins
        self.highest_level = np.where(self._has_windows, top_level(log_ages), self.lowest_level - 1)

    @property
    def piece_count(self) -> int:
        """The number of whole pieces before the last time, or in one period if they repeat."""
        return len(self.pieces.widths) if self.is_periodic else int(self.piece.max())

    @property
    def rows_with_windows(self) -> Indices:
        """The indices of the times whose past goes back beyond the latest stretch."""
        return np.flatnonzero(self._has_windows)

    def window_levels(self) -> set[int]:
        """The levels at which some time has a window."""
        levels: set[int] = set()
        spans = zip(self.lowest_level.tolist(), self.highest_level.tolist(), strict=True)
        for lowest, highest in set(spans):
            levels.update(range(lowest, highest + 1))
        return levels

    def window_ends(self, rows: Indices, level: int) -> Points:
        """For these rows, the later end of the window of a level.

        It is a grid point, but no later than the start of the latest stretch. At or below a time's
        lowest level, it is that start itself.
        """
        ends = self.stretch_starts[rows]
        above = np.flatnonzero(self.lowest_level[rows] < level)
        if above.size:
            spacing = level_spacing(self.ar, level)
            on_grid = grid_point_before(self.ar, self.times[rows[above]], spacing)
            ends[above] = np.minimum(on_grid, ends[above])
        return ends

    def uncancelled_share(self, log_lengths: Floats | float) -> Floats | float:
        """The share of ∫|f| that is left in the integral of f against a smooth kernel.

        The kernel varies on the given lengths. A fast wave integrates to its values at the ends of
        each such length or piece, divided by its frequency ω. That is at most 2/ω, against a mass
        of one length, so the share is 2/(ω·length). The 8 below is that 2 with a safety factor
        of 4, for the variation of the kernel and of the wave's envelope between the ends.
        """
        ar = self.ar
        if self.pieces.rate is None:
            return 1.0
        log_length = np.minimum(log_lengths, ar.log_size(self.pieces.widths).min())
        log_frequency = ar.log_size(ar.imag(self.pieces.exponent))
        return np.exp(np.minimum(0.0, math.log(8) - log_length - log_frequency))

    def _stretch_starts(self) -> Points:
        """The start of each time's piece, or a later grid point if the piece varies too quickly."""
        ar = self.ar
        starts = self.pieces.edges[self.piece]
        time_in_piece = ar.difference(self.times, starts)
        log_longest = math.log(_LONGEST_STRETCH) - self._log_rates(time_in_piece)
        if not (log_longest > -np.inf).all():  # the signal has overflowed
            raise OutOfPrecision
        too_long = np.flatnonzero(ar.log_size(time_in_piece) > log_longest)
        if too_long.size:
            octaves = np.floor(log_longest[too_long] / math.log(2)).astype(int)
            # The grid point lies up to two spacings back, so the spacing is half the length.
            spacings = _powers_of_two(ar, octaves - 1)
            on_grid = grid_point_before(ar, self.times[too_long], spacings)
            starts[too_long] = np.maximum(starts[too_long], on_grid)
        return starts

    def _log_rates(self, time_in_piece: Reals) -> Floats:
        """The logarithm of the signal's rate of change, so long after the start of each piece.

        It is the rate r at which the polynomial's derivatives grow, |p⁽ᵏ⁾| ≤ size·rᵏ, plus the size
        of the exponential's rate. Only k ≥ 2 counts, as the contours allow for a ramp.
        """
        ar = self.ar
        pieces = self.pieces
        widths = pieces.widths[self.piece]
        fractions = time_in_piece / widths
        sizes = horner(pieces.envelope.coefficients, fractions, self.piece)
        taylor_coefficients = shifted(pieces.coefficients[self.piece], fractions)
        of_polynomial = log_rate(ar, taylor_coefficients, sizes, lowest=2) - ar.log_size(widths)
        return np.logaddexp(of_polynomial, ar.log_size(pieces.exponent))

    def _check_resolution(self, relative_lengths: Floats) -> None:
        """Give up on a stretch so short, beside its time, that its length has lost digits.

        A whole piece is exempt, since its own error accounts for that.
        """
        is_too_short = relative_lengths < self.ar.line.resolution
        starts_on_edge = self.stretch_starts == self.pieces.edges[self.piece]
        ends_on_edge = self.times == self.pieces.edges[self.piece + 1]
        if (is_too_short & ~(starts_on_edge & ends_on_edge)).any():
            raise OutOfPrecision


def top_level(log_ages: Floats) -> Indices:
    """The level whose window reaches back to the origin, from the logarithm of the time since then.

    A power of four is never rounded down.
    """
    return np.floor(log_ages / LOG_4 + 1e-9).astype(int)


def level_spacing(ar: Arithmetic, level: int) -> Point:
    """4^level."""
    return _powers_of_two(ar, np.array([2 * level]))[0]


def grid_point_before(ar: Arithmetic, times: Points, spacing: Points | Point) -> Points:
    """The multiple of the spacing that lies between one and two spacings before each time."""
    rounded_down = ar.line.multiply(ar.line.quotient(times, spacing), spacing)
    return ar.line.add(rounded_down, -spacing)


def in_batches(indices: Indices) -> list[Indices]:
    """The indices in runs, so that a table of exp(st) by row and node fits in the CPU's cache."""
    return [indices[batch] for batch in batches(len(indices))]


def _powers_of_two(ar: Arithmetic, exponents: Indices) -> Points:
    twos = ar.binary(np.full(len(exponents), 2.0))
    return ar.line.binary(twos**exponents)
