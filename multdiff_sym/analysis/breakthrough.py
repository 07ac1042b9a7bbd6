"""The first time at which a quantity reaches a level.

Time is cut into `Panels`, and the gap to the level is sampled at Chebyshev points of each, with as many digits as it
takes to know each gap to a few of its own. A panel is cleared if the polynomial through the gaps keeps away from 0 by
far more than its last terms, or if their logarithm is smooth. Any other is cut up, until the first crossing lies on a
nearly straight stretch. The gaps are signed so that they are positive before the crossing.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev

from ..accuracy.promise import Accuracy
from ..answers.broadcasting import as_numbers
from ..answers.grid import Grid, Name
from ..answers.panels import BESIDE, RATIO, Panels
from ..answers.tails import Sharpened
from ..errors import AccuracyError, ProblemError, located
from ..forcing.signals import Signal
from ..laplace.loads import place_of
from ..laplace.places import Places
from ..model.numbers import ULPS, Number, Numbers, packed
from ..numeric.approximation.roots import bracketed_roots
from ..numeric.arithmetics import DOUBLES, UNDERFLOW, Arithmetic, Floats, Mask, Reals, Scalar
from ..numeric.enclosures import rounded
from .periodic import amplitudes

_DIGITS_OF_DOUBLES = 10
_SHARES = (
    1 - np.cos(np.linspace(0, np.pi, 13))
) / 2  # of a panel, in the root of the time since its origin
_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _SHARES - 1, len(_SHARES) - 1))
_DENSE = chebyshev.chebvander(np.linspace(-1, 1, 101), len(_SHARES) - 1) @ _SERIES
_SAMPLED = math.log(1e-3)  # the error of a sample, relative to its gap
_CLEARANCE = 8  # times its last terms, by which a polynomial must keep off the level
_SMOOTH = 0.03  # the last terms of a logarithm that hides no dip
_STRAIGHT = 0.3  # the least slope across a panel over the greatest
_BATCH, _MOST_PANELS = 500, 5000  # at a time; and in all, unless the user says until when
_PATIENCE = (
    1e8,
    20,
)  # slowest time scales that are searched in any case: without waves, and with them
_MOVING = 1e-4  # a search goes on while the quantity comes this share nearer
_OPEN = math.log(
    100
)  # just before it closes in earnest, a gap is still this far above the least that counts
_FAINT = 1e-3  # a wave below this share of the span is bounded and not followed, until the gap is as small
_UNSEEN = 1e-12  # of that: a wave that moves no crossing
_HARMONICS = 2.0 ** np.arange(7)
_SEARCH_ON = "give a later `until` to search on"
_EARLIEST = 1e-299


class _Found(NamedTuple):
    """The level is reached after `before` and by `after`: with this `slope` if that is known, else in an instant."""

    before: float
    after: float
    slope: float = 0.0


class _Gaps:
    """The quantity less the level. A gap that is too small to count is 0."""

    def __init__(
        self, grid: Grid, accuracy: Accuracy, name: Name, place: Places, level: Number
    ) -> None:
        self.name, self.place, self.level = name, place, level
        # Only the gap's accuracy counts. Without a level, the promise is kept too, for the scale that it finds.
        self.grid = Sharpened(
            grid.problem, accuracy._replace(least=-UNDERFLOW if level != 0 else -math.inf)
        )
        self.digits = accuracy.digits or _DIGITS_OF_DOUBLES

    def __call__(
        self, times: Numbers, share: float = _SAMPLED, least: float | None = None, margin: float = 0
    ) -> Reals:
        """Within the `share` of their own size or within `least`, both logarithms. Times increase.

        A gap counts if it is above the least by the `margin`.
        """
        ar, size = self.grid.ar, abs(rounded(self.level))

        def floor(scale: Floats) -> Floats | float:
            """Twice the digits, which place the point where a parabola touches the level."""
            touching = (math.log(size) if size else scale) - (2 * self.digits + 8) * math.log(10)
            return np.maximum(
                touching if least is None else least, -735 if ar.is_double else -np.inf
            )

        def allowed(_: Name, sizes: Floats, scale: Floats) -> Floats:
            return np.maximum(sizes + share, floor(scale) - 1)

        gaps, _, scale = self.grid.beyond(self.level, (self.name,), self.place, times, allowed)[
            self.name
        ]
        with ar.working():
            return ar.binary(
                np.where(ar.log_size(gaps) <= floor(np.asarray(scale)) + margin, 0.0, gaps)[:, 0]
            )


class Crossing:
    """One search. `label` names the quantity in a refusal."""

    def __init__(self, grid: Grid, name: Name, place: Places, level: Number, label: str) -> None:
        self.gaps = _Gaps(grid, Accuracy.of(None), name, place, level)
        self.precise = (
            _Gaps(grid, grid.accuracy, name, place, level) if grid.accuracy.digits else self.gaps
        )
        self.label, self.level, self.side, self.ar = label, rounded(level), 1.0, grid.ar
        self.span = 0.0  # the level's size, or its distance from the start if that is less
        self.patience: float = 0  # the panels that may still be looked at under a wave
        self.nearest: tuple[float, float] = (math.inf, 0.0)  # the least gap so far, and when
        with DOUBLES.working():
            self.panels = Panels(
                self.gaps.grid.body,
                self.gaps.grid.default.loads,
                place,
                name == "gradient",
                cache(self._gain),
            )

    def time(self, until: float | None) -> Scalar:
        """The time, as a real of the grid's arithmetic."""
        with DOUBLES.working():
            found = self._search(until)
        with self.ar.working():
            return self._polished(found) if found.slope else self._instant(found)

    def _gain(self, face: str, period: float) -> float:
        """Each of the harmonics that are sampled stands for those up to the next. They must die away."""
        with suppress(ProblemError, AccuracyError):
            gaps, periods = self.gaps, period / _HARMONICS
            sizes = np.abs(
                amplitudes(
                    Grid(gaps.grid.problem, Accuracy.of(None)), face, gaps.name, gaps.place, periods
                )[:, 0]
            )
            if self.span and (sizes := sizes * _HARMONICS)[-1] <= _FAINT * sizes[0]:
                return float(sizes.sum() / (_FAINT * self.span))
        return math.inf

    def _sampled(self, times: Floats) -> Floats:
        distinct, index = np.unique(times, return_inverse=True)
        return self.side * self.gaps(distinct)[index].reshape(np.shape(times))

    def _search(self, until: float | None) -> _Found:
        last = min(self.panels.last, until or math.inf)
        if (start := self._beginning(min(self.panels.first, last / RATIO**2))) == 0:
            return _Found(0, 0)
        self.patience = _MOST_PANELS if until is None else math.inf
        most, reached = _BATCH // RATIO, self._value(start)
        while start < last:
            end = min(self.panels.reach(start, most), last)
            horizon = self.panels.slowest * _PATIENCE[bool(self.panels.period)]
            end = self._usable_end(
                start, min(end, max(2 * start, 1.01 * horizon)) if self.panels.period else end
            )
            if found := self._first(self.panels.between(start, end)):
                return found
            start, most = end, min(2 * most, _BATCH)
            if self.patience < 0 and self.panels.period:
                break
            if until is None and start > horizon / RATIO**2:
                before, reached = reached, self._value(self.nearest[1])
                is_moving = self.side * (before - reached) > _MOVING * min(
                    abs(reached), abs(reached - self.level)
                )
                if not is_moving and start > max(horizon, 4 * self.panels.period):
                    break
        cure = "the table ends there" if start == self.panels.last < 1e300 else _SEARCH_ON
        raise self._unreached(start, cure)

    def _usable_end(self, start: float, end: float) -> float:
        """The end, or an earlier one if the solution cannot be had there, as when it outgrows doubles."""
        while True:
            try:
                self._value(end)
                return end
            except (AccuracyError, ProblemError) as error:
                if (end := math.sqrt(start) * math.sqrt(end)) < start * 1.01:
                    raise self._unreached(start, f"the search stops because {error}") from None

    def _value(self, time: float) -> float:
        name, grid = self.gaps.name, self.gaps.grid
        return float(grid.fields((name,), self.gaps.place, np.array([time]))[name].values[0, 0])

    def _unreached(self, end: float, cure: str) -> ProblemError:
        time = self.nearest[1]
        value = _Gaps(self.gaps.grid, Accuracy.of(None), self.gaps.name, self.gaps.place, 0.0)(
            np.array([time]),
            math.log(1e-7),
            math.log(abs(self.level) or 1e-290) - 70 * (self.side < 0) - 10,
        )[0]
        return ProblemError(
            f"{self.label} does not reach {self.level:.15g} up to t = {end:.6g}: "
            f"it {'falls' if self.side > 0 else 'rises'} no further than about {value:.6g}, at t = {time:.6g}; {cure}"
        )

    def _beginning(self, first: float) -> float:
        """A time before which nothing happens, or 0 if the level is reached at once. It sets the `side`."""
        if (at_zero := self._sampled(np.array(0.0))) == 0:
            return 0
        self.side, self.nearest = math.copysign(1, at_zero), (abs(float(at_zero)), 0.0)
        self.span = min(abs(self.level), self.nearest[0])
        if (name := self.gaps.name) in ("flux", "gradient"):
            values, errors, _ = self.gaps.grid.fields(
                (name,), self.gaps.place, np.array([first, first * RATIO])
            )[name]
            # Just after a step the flux is unbounded. It meets a level on its way back from infinity.
            if abs(values[0, 0]) > 2 * abs(values[1, 0]) > 1000 * errors.max():
                self.side, self.nearest = math.copysign(1, values[0, 0]), (math.inf, first)
        if self._sampled(np.array(first)) > 0:
            return first
        if self._sampled(np.array(_EARLIEST)) <= 0:
            return 0
        low, high = _EARLIEST, first
        while high > RATIO * low:
            middle = math.sqrt(low) * math.sqrt(high)
            low, high = (middle, high) if self._sampled(np.array(middle)) > 0 else (low, middle)
        return low

    def _first(self, panels: Floats) -> _Found | None:
        """The first crossing in the panels. Each round keeps those that are in doubt, up to the first that crosses."""
        found = None
        while len(panels):
            if self.patience < 0 and not found and self.panels.ripple:
                raise self._unreached(panels[0, 1], _SEARCH_ON)
            panels, later = panels[:_BATCH], panels[_BATCH:]
            self.patience -= len(panels)
            origins, starts, ends = (column[:, None] for column in panels.T)
            low, high = np.sqrt(starts - origins), np.sqrt(ends - origins)
            times = np.clip(origins + (low + (high - low) * _SHARES) ** 2, starts, ends)
            times[:, :1], times[:, -1:] = starts, ends
            gaps = self._sampled(times)
            crossed = np.flatnonzero((gaps <= 0).any(axis=1))
            count = crossed[0] if crossed.size else len(panels)
            doubtful = np.flatnonzero(~self._cleared(panels[:, 0], times[:count], gaps[:count]))
            kept = [(panels[k, 0], *ends) for k in doubtful for ends in _cut(times[k], gaps[k])]
            if crossed.size:
                is_fine = (
                    np.ptp(times[count]) < self.panels.ripple_period / 4
                    or self.panels.ripple < _UNSEEN
                )
                found, narrower = _narrowed(panels[count, 0], times[count], gaps[count], is_fine)
                kept += narrower
            panels = np.vstack([np.reshape(kept, (-1, 3)), later[: 0 if crossed.size else None]])
        return found

    def _cleared(self, origins: Floats, times: Floats, gaps: Floats) -> Mask:
        if not len(gaps):
            return np.zeros(0, bool)
        sizes = gaps.max(axis=1, keepdims=True)
        dense = gaps / sizes @ _DENSE.T
        bottoms, shares = _bottoms(dense)
        lowest = (
            bottoms - np.abs(np.diff(dense, 3)).max(axis=1) / 4
        )  # four times what the parabolas can miss
        tails, of_logarithm = (
            np.abs(part @ _SERIES[-3:].T).sum(axis=1) for part in (gaps / sizes, np.log(gaps))
        )
        cleared = (
            (lowest > _CLEARANCE * tails)
            | (of_logarithm < _SMOOTH)
            | (np.ptp(times, axis=1) < BESIDE * times[:, 0])
        )
        ripple = 4 * self.panels.ripple * _FAINT * self.span
        cleared &= (gaps.min(axis=1) > 2 * ripple) | (
            np.ptp(times, axis=1) < self.panels.ripple_period / 4
        )
        is_resolved = lowest > 1000 * tails
        least = np.where(
            cleared, np.where(is_resolved, bottoms * sizes[:, 0], gaps.min(axis=1)), np.inf
        )
        if least[row := len(least) - 1 - least[::-1].argmin()] <= self.nearest[0]:
            first, last = np.sqrt(times[row, [0, -1]] - origins[row])
            share = shares[row] if is_resolved[row] else _SHARES[gaps[row].argmin()]
            share = share if np.ptp(gaps[row]) > 1e-9 * sizes[row, 0] else 1
            time = min(origins[row] + (first + (last - first) * share) ** 2, times[row, -1])
            self.nearest = float(least[row]), float(time)
        return cleared

    def _polished(self, found: _Found) -> Scalar:
        def residual(ar: Arithmetic, times: Reals, _: object) -> Reals:
            gaps = self.gaps if ar.is_double else self.precise
            least = (
                math.log(found.slope) + math.log(found.before) - (gaps.digits + 1) * math.log(10)
            )
            exact = times if ar.is_double else as_numbers(ar.line.binary(times))
            return -self.side * gaps(exact, -1.5 * gaps.digits, least)

        return bracketed_roots(
            self.ar, residual, np.array([found.before]), np.array([found.after])
        )[0]

    def _instant(self, found: _Found) -> Scalar:
        """Where the quantity jumps past the level or only touches it. An approach without end is neither."""
        ar, digits = self.ar, self.precise.digits
        if found.after == 0:
            return ar.binary([0.0])[0]
        instants = ar.line.points(np.array([found.after]))
        for load in self.precise.grid.default.loads:
            with located(place_of(load)):
                signal = Signal(
                    ar,
                    load.signal,
                    ar.line.points(np.array([min(found.after * 1.001, self.panels.last)])),
                )
            instants = signal.snapped(instants, np.array([ULPS]))
        [instant], step = (
            as_numbers(ar.line.rationals(instants)),
            sp.Rational(1, 10 ** (digits + 1)),
        )
        step -= step / 3**200  # too many digits to count as on a switch
        times = [instant * (1 - step), instant, instant * (1 + step)][
            : 2 + (found.after < self.panels.last)
        ]
        [before] = self.side * self.precise(packed(times[:1]), margin=_OPEN)
        if not (
            before > 0 and any(gap <= 0 for gap in self.side * self.precise(packed(times[1:])))
        ):
            raise ProblemError(
                f"{self.label} comes ever nearer to {self.level:.15g} by t = {found.after:.6g}, "
                "but no time can be given at which it is there; ask for a level a little short of it"
            )
        return ar.gap(instants)[0]


def _bottoms(dense: Floats) -> tuple[Floats, Floats]:
    """The least of each row of evenly spaced values, by parabolas through each three, and where it is from 0 to 1."""
    middle, slope, bend = dense[:, 1:-1], (dense[:, 2:] - dense[:, :-2]) / 2, np.diff(dense, 2)
    move = np.where(bend > 0, np.clip(-slope / bend, -1, 1), np.where(slope > 0, -1, 1))
    values = middle + move * slope + move**2 * bend / 2
    at = np.arange(len(dense)), values.argmin(axis=1)
    return values[at], (at[1] + 1 + move[at]) / (dense.shape[1] - 1)


def _cut(times: Floats, gaps: Floats) -> Iterable[tuple[float, float]]:
    """A panel in halves, and around its least gap."""
    marks = np.clip(
        [0, len(times) // 2, len(times), gaps.argmin() - 1, gaps.argmin() + 1], 0, len(times) - 1
    )
    return pairwise(np.unique(times[marks]))


def _narrowed(
    origin: float, times: Floats, gaps: Floats, is_fine: bool
) -> tuple[_Found, list[tuple[float, float, float]]]:
    """What a panel that reaches the level shows, and the panels that must be looked at to be sure of that."""
    first = int(np.argmax(gaps <= 0))
    if first == 0:
        return _Found(*[origin if times[0] <= origin * (1 + BESIDE) else times[0]] * 2), []
    last = first + (gaps[first] == 0 and first + 1 < len(gaps) and gaps[first + 1] < 0)
    slopes = -np.diff(gaps) / np.diff(times)
    if is_fine and gaps[last] < 0 and slopes.min() > _STRAIGHT * slopes.max():
        return _Found(times[first - 1], times[last], slopes.min()), []
    if times[last] - times[first - 1] < RATIO * BESIDE * times[last]:
        return _Found(times[first - 1], times[first]), []
    earlier = [(origin, times[0], times[first - 1])] * (first > 1)
    return _Found(times[first - 1], times[first]), [
        *earlier,
        (origin, times[first - 1], times[last]),
    ]
