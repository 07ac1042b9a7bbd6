"""The panels in which `first_crossing` looks for a crossing, and the time scales of that search.

A few samples of a panel must show all that the solution does in it, at one place. So the panels of
`answers.panels` are graded anew from every break of the signals, and are also kept as short as a
pulse that a flow carries past. A wave that is damped away on its way to the place sets no breaks.
It is only bounded, as a *ripple*. Everything here is in doubles.

A *switch* is a time at which a signal is not smooth. A *break* is a time that no panel straddles:
a switch, a joint between two fitted pieces of a signal, or the end of a half-wave.

This file only supplies the time scales `slowest` and `period`. From them, `first_crossing` decides
when the search stops.
"""

import math
from contextlib import suppress

import numpy as np
import sympy as sp

from ... import limits
from ...answers.panels import PAST_JOINT, Panel, Timeline, graded_panel
from ...answers.solver_options import Options
from ...errors import AccuracyError, ProblemError
from ...forcing.signals import Outline
from ...laplace.loads import Load, end_of_data, outlines, shared_profiles
from ...model.functions import Function, is_constant
from ...model.numbers import ULPS
from ...model.table import Table
from ...network.network_loads import NetworkLoad
from ...numeric.enclosures import rounded
from ..periodic import amplitudes
from .body_scales import BodyScales
from .level_gap import LevelGap

# The factor by which the time since a break grows across one panel.
RATIO = 16

# A time that is this far after a switch, relative to it, does not count as on it.
TIME_RESOLUTION = 8 * ULPS

# The search stays between these times, within the range that a solution accepts.
LATEST = 10.0**limits.MAGNITUDE
EARLIEST = 10 / LATEST

# The first panel after a jump, as a share of the body's shortest time scale.
_FIRST_LAG = 1 / 64

# The search begins at this share of the shortest time scale. The second share applies where data
# act at the place directly, since they may then vary on any scale.
_HEAD_START = 1e-2
_HEAD_START_AT_DATA = 1e-16

# Pulses are followed for this many transit times, in panels of about this many of their durations.
_PULSE_FACTOR = 4

# A wave is a ripple if it moves the quantity by less than this share of the way to the level.
_FAINT = 1e-3

# The harmonics at which a wave's damping is sampled. Each stands for those up to the next.
_HARMONICS = 2.0 ** np.arange(7)


class SearchPanels:
    """The panels of one search. Use it inside `DOUBLES.working()`.

    Attributes
    ----------
    first, last
        The time before which little can happen, and the time at which the data end.
    slowest
        A generous estimate of the longest time scale of the body and its data.
    period
        The shortest period of the waves that have been followed so far, or 0.
    distance
        The size of the level, or its distance from the initial value if that is less. No wave
        counts as a ripple until the search has set this.
    ripple, ripple_period
        A bound on the sum of the ripples met so far, as a share of the `distance`, and their
        shortest period.
    """

    def __init__(self, gap: LevelGap) -> None:
        self._gap = gap
        self._loads = loads = gap.grid.default.loads
        body = gap.grid.body
        offsets = body.arithmetic.difference(body.distinct_edges[:, None], gap.place.points(body))
        to_edges = np.abs(offsets).ravel()
        scales = BodyScales(body, to_edges)
        of_body = scales.characteristic_times()
        of_signals = [size for load in loads for size in _scales_in(load.signal)]

        self._first_lag = _FIRST_LAG * min(of_body or of_signals, default=1.0)
        # A quantity of the whole body has no place, and feels the data on the faces at once.
        is_on_face = len(gap.place) == 0 or 0 in to_edges[[0, -1]]
        is_at_data = any(_acts_directly(load, is_on_face) for load in loads)
        head_start = _HEAD_START_AT_DATA if is_at_data else _HEAD_START
        self.first = max(head_start * min([self._first_lag, *of_signals]), EARLIEST)
        self.last = min(end_of_data(loads), LATEST)
        self.slowest = scales.slowest_time([*of_body, *of_signals])

        self._pulses_until = _PULSE_FACTOR * self._transit_time(scales)
        # This is a step in the square root of the time since a break.
        self._pulse_step = _PULSE_FACTOR * scales.pulse_duration()

        self.period = 0.0
        self.distance = 0.0
        self.ripple = 0.0
        self.ripple_period = math.inf
        self._gains: dict[tuple[str, float, int | None], float] = {}

    def end_of_stretch(self, start: float, most: int) -> float:
        """A time up to which the signals have at most about `most` pieces after the start."""
        end = min(start * RATIO**2, self.last)
        if self.period:
            end = min(end, start + most * self.period)
        for _, outline in self._followed_outlines(end):
            if outline.cycle:
                self.period = min(self.period or math.inf, outline.cycle)
                cycles = max(1, most // len(outline.edges))
                end = min(end, start + cycles * outline.cycle)
            elif np.count_nonzero(outline.edges > start) > most:
                last_edge = outline.edges[outline.edges > start][most]
                end = min(end, last_edge * PAST_JOINT)
        return end

    def between(self, start: float, end: float) -> list[Panel]:
        """The panels that cover the times from start to end, in order."""
        followed = self._followed_outlines(end)
        timeline = Timeline(outline for _, outline in followed)
        jumps = Timeline(outline for load, outline in followed if _may_jump(load))
        panels = []
        while start < end:
            panel = self._panel_after(start, timeline, jumps)
            if panel.end >= end * (1 - TIME_RESOLUTION):
                panel = panel._replace(end=end)
            if panel.start < panel.end:
                panels.append(panel)
            # Rounding may blur the breaks of a wave at a very late time, but must not stall this.
            start = max(panel.end, math.nextafter(start, math.inf))
        return panels

    def _panel_after(self, start: float, timeline: Timeline, jumps: Timeline) -> Panel:
        """The panel that begins at the start, or just after it if that is a break."""
        time = math.nextafter(start, math.inf)
        origin, next_break = timeline.breaks_around(time)
        if origin == 0:
            first_lag = self.first
        elif origin == jumps.switch_before(time):
            first_lag = self._first_lag
        else:
            # The signal is continuous here, so the panels need be no shorter than its last piece.
            previous_break, _ = timeline.breaks_around(origin)
            first_lag = max(self._first_lag, 2 * (origin - previous_break))
        first_lag = max(first_lag, RATIO * TIME_RESOLUTION * origin)
        end = min(graded_panel(origin, time, first_lag, RATIO).end, next_break)

        # A pulse spreads like the root of its age, so equal steps in that root keep up with it.
        pulse_lag = (math.sqrt(start - origin) + self._pulse_step) ** 2
        if pulse_lag < self._pulses_until:
            end = min(end, origin + pulse_lag)
        return Panel(origin, max(start, origin * (1 + TIME_RESOLUTION)), end)

    def _transit_time(self, scales: BodyScales) -> float:
        """A bound on the time for which a flow may carry a pulse to the place, or 0."""
        loads = self._loads
        # One constant face gives a single front, and only the gradient of that is a pulse.
        is_one_front = len(loads) <= 1 and all(load.side and not _varies(load) for load in loads)
        # Species have a front each, and their data may differ in sign.
        if is_one_front and self._gap.name != "gradient" and self._gap.grid.species is None:
            return 0.0
        profiles = [profile for load in loads for profile in _varying_profiles(load)]
        widths = [width for profile in profiles for width in _scales_in(profile)]
        return scales.transit_time(max(widths, default=0.0))

    def _followed_outlines(self, end: float) -> list[tuple[Load, Outline]]:
        """The outlines of the signals up to a time, less the ripples, which are recorded."""
        followed = []
        ripple = 0.0
        for load, outline in outlines(self._loads, end):
            share = self._share_of_wave(load, outline)
            if share < _FAINT:
                ripple += share
                self.ripple_period = min(self.ripple_period, outline.cycle)
                if not outline.period:  # the envelope of the wave is still followed
                    followed.append((load, outline._replace(frequency=0.0)))
            else:
                followed.append((load, outline))
        self.ripple = max(self.ripple, ripple)
        return followed

    def _share_of_wave(self, load: Load, outline: Outline) -> float:
        """A bound on a wave's effect at the place, as a share of the `distance`.

        It is infinite where no bound is known: for a signal that is no wave, and for a load that
        acts inside the body and so has no `side`.
        """
        if not (outline.cycle and load.side and self.distance):
            return math.inf
        gain = 0.0
        for driven in _parts(load):
            key = (load.side, outline.cycle, driven)
            if key not in self._gains:
                self._gains[key] = _gain(self._gap, *key)
            gain += self._gains[key]
        # No harmonic of a function has more than twice its size.
        return 2 * outline.size * gain / self.distance


def _gain(gap: LevelGap, face: str, period: float, driven: int | None) -> float:
    """The sum of the amplitudes at the place, over all harmonics of unit size on a face.

    It is estimated from one harmonic in each octave, and is infinite unless they die away.
    `driven` is the index of the species whose face it is.
    """
    with suppress(ProblemError, AccuracyError):
        grid = gap.grid.variant(Options())
        responses = amplitudes(grid, face, gap.name, gap.place, period / _HARMONICS, driven)[:, 0]
        by_octave = np.abs(responses) * _HARMONICS
        if by_octave[-1] <= _FAINT * by_octave[0]:
            return float(by_octave.sum())
    return math.inf


def _parts(load: Load) -> dict[int | None, Load]:
    """The load on each species, by its index. Without species, the one key is None."""
    return dict(load.parts.items()) if isinstance(load, NetworkLoad) else {None: load}


def _varying_profiles(load: Load) -> list[Function]:
    return [profile for part in _parts(load).values() for profile, _, _ in shared_profiles(part)]


def _varies(load: Load) -> bool:
    """Whether the load's signal changes after t = 0."""
    return load.signal is not None and not is_constant(load.signal)


def _acts_directly(load: Load, is_on_face: bool) -> bool:
    """Whether varying data of the load may reach the place without being smoothed by diffusion."""
    has_varying_profile = bool(_varying_profiles(load))
    return has_varying_profile or (_varies(load) and (is_on_face or not load.side))


def _may_jump(load: Load) -> bool:
    """Whether the signal may be discontinuous at its switches. An interpolated table is not."""
    return not isinstance(load.signal, Table) or load.signal.interpolation == "step"


def _scales_in(function: Function | None) -> list[float]:
    """Times or lengths on which a function may vary.

    They are a callable's breakpoints, or the numbers inside a formula's functions and powers,
    together with their inverses.
    """
    if not isinstance(function, sp.Expr):
        return [abs(rounded(point)) or 1.0 for point in getattr(function, "breakpoints", ())]
    numbers: set[sp.Rational] = set()
    for call in function.atoms(sp.Function, sp.Min, sp.Max, sp.Pow):
        numbers |= call.atoms(sp.Rational)
    sizes = sorted(abs(rounded(number)) for number in numbers if number != 0)
    bounded = np.clip(sizes, 1e-100, 1e100)  # so that their products stay within doubles
    return [*bounded.tolist(), *(1 / bounded).tolist()]
