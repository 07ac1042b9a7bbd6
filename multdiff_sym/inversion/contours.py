"""The choice of a contour for the Bromwich integral, which inverts the Laplace transform ū(x, s).

Only the shape for a network of species is chosen elsewhere, in `network_contours`. `rules` gives
the nodes and weights of each contour. The *apex* of a contour is where it crosses the real axis. A
long contour is handed out in *sections*: runs of nodes whose results add up, so that no table by
time and node grows too large.

**Its shape** follows from the body, which is the stack of layers with its boundary conditions.

Hyperbola
    Without a flow, all singularities lie on the real axis and the transfer function is moderate
    beside it. The hyperbola of Weideman and Trefethen [1] then suits, and its nodes grow in number
    only with the logarithm of the ratio of the times that it covers.
Parabola
    A flow of velocity v makes a layer of thickness h act as a delay, which multiplies ū by
    exp((|m| − Re q)·h). Here m = v/2D and, without reactions, q = √(m² + s/D).
    That is huge inside the parabola Re q = |m|, whose focus lies v²/4D to the left of its apex.
    Every hyperbola enters that region, so the contour is a parabola [1] just outside it. Its nodes
    grow in number as the square root of the Péclet number.
Narrower parabola
    Once the fronts have left the layers, exp(st) outweighs the delays, and the contour may enter
    that region. This only saves nodes.

If anything grows, each of these is shifted to the right of the fastest mode. The rational rule of
Carr and March is never chosen here: it is used only where the caller asks for it.

**Its range of times** follows from the signal.

`Contours.for_times`
    Where the signal's transform is inverted directly, neighbouring times share a contour.
`Contours.for_level`
    A convolution has one contour for each level ℓ, with the lags from 4^ℓ to 8·4^ℓ [2].
    `history` defines the levels. The *pieces* of a convolved signal are its polynomial pieces.
`Contours.wide`
    One hyperbola may replace the contours of many levels. This only saves time. `wide_levels`
    says when it does, and `table_levels` gives its range when few times are asked of a signal
    that is a table of data.

Every range begins and ends on a fixed grid of powers of two, and is chosen from the problem and the
times of one call alone. So no answer depends on what was asked before.

[1] Weideman and Trefethen, Mathematics of Computation 76 (2007) 1341-1356.
[2] Schädle, López-Fernández and Lubich, SIAM Journal on Scientific Computing 28 (2006) 421-438.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..laplace.body import Body
from ..laplace.loads import Load, shared_profiles
from ..laplace.places import Places
from ..layers import singularities
from ..numeric.arithmetics import DOUBLES, Arithmetic, Complexes, Floats, Indices, Reals, Scalar
from .rules import LARGEST_APEX, LOW_APEX, Contour, hyperbola, parabola, parabola_vertices

# Direct inversion. Time is cut into cells, whose ends are the powers of 2^(1/4). Whole octaves
# would cost a single time a quarter more nodes.
_CELLS_PER_OCTAVE = 4
# Rounding errors grow with the range of a contour, and faster under a ramp or with a flow.
_MOST_OCTAVES = 5
_MOST_OCTAVES_IF_SENSITIVE = 2
# Across a wider gap between two times, a second contour takes fewer nodes.
_GAP_OCTAVES = 3

# Convolution. One order each for a ramp, a kernel that does not decay, and the ramp's small higher
# terms.
_CONVOLUTION_ORDER = 3

# The wide contour. A lag that is more levels below the time has lost digits to it.
_MOST_LEVELS = 20
# So few pieces cost less on a wide contour than the overhead of further levels does.
_FEW_PIECES = 1000
# With more pieces than this for each time, the times are sparse.
_PIECES_PER_TIME = 16
# The range for a periodic table grows in steps of so many levels, so that few ranges occur.
_LEVEL_STEP = 4

# The narrower parabola. The delays may outweigh exp(st) by so many e-folds along its strip.
_TOLERATED_EXCESS = 1.0
_SAMPLES_PER_DECADE = 8  # of Re s, at which that is checked


class Contours(ABC):
    """The contours for ranges of times or lags. A subclass gives their shape.

    The `order` that the methods take counts integrations in time: 1 for a ramp in place of a step,
    and 1 more for a cumulative quantity.
    """

    ar: Arithmetic

    def for_times(self, times: Reals, order: int) -> Iterator[tuple[slice, Contour]]:
        """Runs of the increasing times, each with its contour, or once with each section of it."""
        most_cells = max(1, int(self._most_octaves(order) * _CELLS_PER_OCTAVE))
        octaves = np.maximum.accumulate(self.ar.log_size(times)) / math.log(2)
        cells = np.floor(octaves * _CELLS_PER_OCTAVE).astype(int)
        for run in _runs_of_cells(cells, most_cells):
            start = int(cells[run.start])
            end = int(cells[run.stop - 1]) + 1
            latest = self._power_of_two(end / _CELLS_PER_OCTAVE)
            ratio = 2 ** ((end - start) / _CELLS_PER_OCTAVE)
            # One more order is always allowed, in case the body accumulates what flows in.
            for section in self._sections(latest, ratio, order + 1, LARGEST_APEX):
                yield run, section

    def for_level(self, level: int, order: int) -> list[Contour]:
        """The sections of the contour for one level of a convolution."""
        return self._for_levels(range(level, level + 1), order)

    @property
    def may_be_wide(self) -> bool:
        """Whether one contour may cover many levels."""
        return self._is_plain()

    def wide(self, levels: range) -> Contour:
        """One hyperbola for all these levels. It does not depend on the load or the places."""
        # This contour never meets the transform of a ramp. So the order that `_CONVOLUTION_ORDER`
        # holds for a ramp is spare, and covers a cumulative quantity.
        [contour] = self._for_levels(levels, order=0)
        return contour

    def _for_levels(self, levels: range, order: int) -> list[Contour]:
        longest_lag = self._power_of_two(2 * levels[-1] + 3)
        ratio = 2 * 4 ** len(levels)
        return self._sections(longest_lag, ratio, order + _CONVOLUTION_ORDER, LOW_APEX)

    def _power_of_two(self, exponent: float) -> Scalar:
        """2^exponent in the arithmetic, where it may lie beyond the range of doubles."""
        whole = math.floor(exponent)
        two, fraction = self.ar.binary([2.0, 2.0 ** (exponent - whole)])
        return two**whole * fraction

    @abstractmethod
    def _most_octaves(self, order: int) -> float:
        """The range of the times that may share a contour."""

    @abstractmethod
    def _is_plain(self) -> bool:
        """Whether the contours are unshifted hyperbolas that do not depend on the problem."""

    @abstractmethod
    def _sections(self, latest: Scalar, ratio: float, order: int, apex: float) -> list[Contour]:
        """The sections of the contour for the times from latest/ratio to `latest`.

        `apex` caps Re s·latest on a hyperbola. A parabola has a cap of its own.
        """


class BodyContours(Contours):
    """The contours for the response of a body to one load at some places.

    `in_doubles` is the same body in doubles, and `shift` the rate of its fastest growing mode.
    """

    def __init__(
        self, body: Body, in_doubles: Body, load: Load, places: Places, shift: float
    ) -> None:
        self.ar = body.arithmetic
        self._layers = in_doubles.layers
        self._shift = shift
        self._is_guarded = not body.has_elements  # see `rules.hyperbola`
        self._delays = None  # None selects the hyperbola, and a `_Delays` the parabola
        with DOUBLES.working():
            focus = singularities.focus(in_doubles.layers)
            if focus > 0:
                self._delays = _Delays(in_doubles, load, places, shift, focus)

    def _most_octaves(self, order: int) -> float:
        return most_octaves(order, has_flow=self._delays is not None)

    def _is_plain(self) -> bool:
        # A wide parabola has too many nodes, and growth magnifies the rounding at the slowest ones.
        if self._delays is not None or self._shift > 0:
            return False
        return singularities.fastest_own_growth(self._layers) == 0

    def _sections(self, latest: Scalar, ratio: float, order: int, apex: float) -> list[Contour]:
        [shift] = self.ar.binary([self._shift])
        if self._delays is None:
            rule = hyperbola(self.ar, ratio, order, apex, self._is_guarded)
            return [rule._replace(latest=latest, shift=shift)]
        # The extra order is a margin. `_Delays` gives only the exponential part of what the flows
        # do to ū, and only samples it. One order lowers the rule's error about tenfold.
        rule = self._parabola(self._delays, float(latest), ratio, order + 1)
        return rule._replace(latest=latest, shift=shift).sections()

    def _parabola(self, delays: "_Delays", latest: float, ratio: float, order: int) -> Contour:
        """The parabola outside the region of large delays, or a narrower one if that will do.

        The trapezoid rule needs a strip around the contour in which the integrand is moderate.
        The inner edge of that strip crosses the real axis at s = sigma/latest. The `excess` is
        the number of e-folds by which the delays magnify ū more there than at the apex.
        """
        sigma, apex = parabola_vertices(self.ar, self._is_guarded)
        rule = partial(parabola, self.ar, order=order, is_guarded=self._is_guarded)
        with DOUBLES.working():
            at_edge, at_apex = delays.log_factor(np.array([sigma, apex]) / latest + 0j)
            if not at_edge < np.inf:  # an endless layer leaves no finite factor to compare
                return rule(delays.focus * latest, ratio, excess=0)
            excess = at_edge - at_apex
            focus = delays.narrower_focus(latest, ratio, sigma, at_edge + _TOLERATED_EXCESS)
        if focus is None:
            return rule(delays.focus * latest, ratio, excess=excess)
        # Half of the earliest time is spent on the delays, which doubles the ratio.
        return rule(focus, 2 * ratio, excess=excess + _TOLERATED_EXCESS)


def most_octaves(order: int, has_flow: bool) -> int:
    """The range of the times that may share a contour, for one species by itself."""
    is_sensitive = order > 0 or has_flow
    return _MOST_OCTAVES_IF_SENSITIVE if is_sensitive else _MOST_OCTAVES


def _runs_of_cells(cells: Indices, most_cells: int) -> Iterator[slice]:
    """The increasing cells in runs that span at most so many, and have no wide gap."""
    is_before_gap = np.diff(cells) > _GAP_OCTAVES * _CELLS_PER_OCTAVE
    start = 0
    for end_of_cluster in [*(np.flatnonzero(is_before_gap) + 1).tolist(), len(cells)]:
        while start < end_of_cluster:
            stop = min(end_of_cluster, int(np.searchsorted(cells, cells[start] + most_cells)))
            yield slice(start, stop)
            start = stop


def wide_levels(needed: range, time_count: int, piece_count: int) -> range:
    """Which of the levels that a convolution needs share a wide contour.

    None do if the times are sparse, since separate levels spare the old pieces the fast nodes.
    """
    if piece_count > max(_FEW_PIECES, _PIECES_PER_TIME * time_count):
        return range(0)
    work = piece_count + time_count
    depth = _MOST_LEVELS if work < _FEW_PIECES else _usual_depth(work)
    return range(max(needed.start, needed[-1] - depth), needed.stop)


def are_few_times(time_count: int, piece_count: int) -> bool:
    """Whether a call on a table uses the contour of `table_levels`, whose integrals are kept."""
    return _PIECES_PER_TIME * time_count <= max(piece_count, _FEW_PIECES)


def table_levels(needed: range, own_level: int, piece_count: int) -> range:
    """The levels of a wide contour that is the same for all times within a table.

    `own_level` is that of the table's length. Only a periodic table needs higher ones.
    """
    steps = math.ceil(max(needed[-1] - own_level, 0) / _LEVEL_STEP)
    highest = own_level + _LEVEL_STEP * steps
    lowest = max(own_level - _usual_depth(piece_count), highest - _MOST_LEVELS)
    if needed[-1] < lowest:
        return range(0)
    return range(lowest, highest + 1)


def _usual_depth(count: int) -> int:
    """How many levels below the highest reach nearly all lags among so many pieces or times."""
    return math.ceil(math.log(count, 4)) + 3


class _Delays:
    """The factor by which the flows can magnify ū. Make and use it inside `DOUBLES.working()`.

    Attributes
    ----------
    focus
        The distance from apex to focus of the parabola outside which the factor is small. It is
        the largest v²/4D.
    """

    def __init__(self, body: Body, load: Load, places: Places, shift: float, focus: float) -> None:
        self.focus = focus
        self._layers = body.layers
        self._shift = shift
        # An infinite layer counts as far as the places reach. It counts without end if the load
        # has a profile f(x) that varies in it.
        self._lengths = body.thickness.copy()
        np.maximum.at(self._lengths, places.layer, np.abs(places.depths(body)))
        for _, first, last in shared_profiles(load):
            for layer in (first, last):
                if body.is_infinite[layer]:
                    self._lengths[layer] = np.inf

    def log_factor(self, s: Complexes) -> Floats:
        """The logarithm of the factor of all layers together, by s."""
        rates = singularities.spatial_growth(self._layers, s + self._shift)
        return np.where(rates > 0, rates * self._lengths, 0).sum(axis=1)

    def narrower_focus(
        self, latest: float, ratio: float, sigma: float, allowed: float
    ) -> float | None:
        """The least power of two that will do as the focus, if any is worth having.

        It and the vertex `sigma` are in units of 1/latest. Along that parabola, the logarithm of
        the factor times exp(st) must stay within `allowed`, at half of the earliest time.
        """
        # The doubled ratio costs nodes too, so only a much smaller focus pays.
        largest = max(self.focus * latest / 4, 1)
        candidates = 2.0 ** np.arange(np.ceil(np.log2(largest)))

        def is_wide_enough(focus: float) -> bool:
            return self._peak(focus / latest, sigma / latest, latest / ratio / 2) <= allowed

        index = bisect_left(candidates, True, key=is_wide_enough)
        return float(candidates[index]) if index < len(candidates) else None

    def _peak(self, focus: float, vertex: float, time: float) -> float:
        """The largest logarithm of the factor times exp((s − vertex)·time) along a parabola."""
        poles = singularities.poles(self._layers)
        pole_depths = -poles[poles < 0]  # a depth is a distance to the left of the vertex
        # Within a thousandth of the focus, the factor is still about what it is at the vertex.
        shallowest = focus / 2**10
        # The factor varies on the scales of v²/4D and of the poles. Far beyond both, 64 times here,
        # it grows no faster than exp(√depth), and exp(−depth·time) falls faster than that.
        deepest = 64 * max(self.focus, pole_depths.max(initial=0))
        count = int(_SAMPLES_PER_DECADE * np.log10(deepest / shallowest)) + 2
        # A trap, which binds the solute reversibly, makes the factor peak just ahead of its pole.
        ahead_of_poles = np.maximum(pole_depths - 2 * np.sqrt(focus * pole_depths), shallowest)
        spread = np.geomspace(shallowest, deepest, count)
        depths = np.concatenate([spread, pole_depths, ahead_of_poles])
        s = vertex - depths + 2j * np.sqrt(focus * depths)
        return float((self.log_factor(s) - depths * time).max())
