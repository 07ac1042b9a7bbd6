"""A fast path for single values and scattered points of u and the flux, in doubles.

A whole grid of values costs the solver little more than one value does. So it is asked for a grid
of Chebyshev points on a panel of time, and the resulting patch (see `interpolant`) answers for all
points of that panel. Whatever no patch covers is left to the solver, which is the general route.

The same call gives the same bits. Whether a patch is used depends only on the problem and on the
arguments of the call. A patch depends only on its panel, and the panels are fixed (see `panels`).
So the caches here save work, and never change an answer.
"""

import math
from collections.abc import Iterator

import numpy as np
import sympy as sp

from ..errors import AccuracyError, ProblemError
from ..forcing.routing import routes
from ..laplace.fields import Quantity
from ..laplace.loads import end_of_data, outlines
from ..model import formula
from ..model.functions import Function, Sampled, is_constant
from ..model.table import Table
from ..numeric.arithmetics import DOUBLES, LOG_UNDERFLOW, Floats, Indices, OutOfPrecision
from ..numeric.enclosures import in_primitives
from ..numeric.progress import NUMBERS_PER_CACHE, blocks
from ..symbolic.exponentials import linear
from ..threads import cached_property
from .grid import Grid
from .interpolant import RULE, Patch, build_patch
from .panels import Panel, Timeline, graded_panel
from .solver_options import Options

# Set this to False to send every call by the general route.
ENABLED = True

# The factor by which the time since a switch grows across one panel.
_RATIO = 4

# Patches cover the times between these, well within the range of doubles.
_EARLIEST = 2.0**-900
_LATEST = 1 / _EARLIEST

# Panels keep this far from a break, relative to its time, since the solver takes a time within
# rounding of a switch to be on it.
_BREAK_MARGIN = 1e-12

# What a patch costs, in scattered points by the general route: a fixed part, and one by layer.
_POINTS_PER_PATCH = 100
_POINTS_PER_LAYER = 20

# With up to this many layers, a patch costs no more than about three single values do.
_MOST_LAYERS_FOR_ONE_VALUE = 16

# The series of so many layers are kept. At least eight patches must fit.
_MOST_KEPT_SERIES = NUMBERS_PER_CACHE // len(RULE.nodes) ** 2
_MOST_LAYERS = _MOST_KEPT_SERIES // 8


class Patches:
    """The patches of one quantity, for a grid of the default method in doubles."""

    def __init__(self, grid: Grid, name: Quantity) -> None:
        self._grid = grid
        self._name = name
        self._kept: dict[Panel, Patch | None] = {}  # in the order in which they were built
        self._timelines: dict[float, Timeline | None] = {}  # by the time up to which they reach

    def at_point(self, x: float, t: float, side: str) -> tuple[float, float] | None:
        """A value and its error estimate, or None if it is left to the solver."""
        if not (ENABLED and self._suits_single_values):
            return None
        panel = self._panel_at(t)
        if panel is None:
            return None
        patch = self._patch(panel)
        if patch is None:
            return None
        found = patch.at_point(x, t, side)
        # A patch has one error for a whole layer. The solver does far better for a value as small
        # as that, such as an exact zero on a face or the value ahead of a front.
        if found is None or abs(found[0]) <= found[1]:
            return None
        return found

    def at_points(self, x: Floats, t: Floats, side: str) -> tuple[Floats, Floats]:
        """Values and error estimates at flat arrays of positions and times.

        The error is infinite at the points that are left to the solver.
        """
        values = np.zeros(len(x))
        errors = np.full(len(x), np.inf)
        if not (ENABLED and self._suits_problem):
            return values, errors
        for panel, members in self._crowded_panels(t):
            patch = self._patch(panel)
            if patch is None:
                continue
            for block in blocks(len(members), len(RULE.nodes) // 4):
                chosen = members[block]
                values[chosen], errors[chosen] = patch.at_points(x[chosen], t[chosen], side)
        return values, errors

    @cached_property
    def _suits_problem(self) -> bool:
        """Whether patches may be used at all.

        A panel reaches past the times asked for, where a callable must not be called. In a graded
        layer, the solution may have a kink or a thin feature between any two nodes. So may a
        species, wherever another that it is made from has one.
        """
        if self._grid.body.layers.gradings or self._grid.problem.species:
            return False
        has_callable = any(isinstance(load.signal, Sampled) for load in self._grid.default.loads)
        return not has_callable and self._grid.body.count <= _MOST_LAYERS

    @cached_property
    def _suits_single_values(self) -> bool:
        """Whether a patch is so cheap that it may be built for the sake of one value."""
        if not self._suits_problem or self._grid.body.count > _MOST_LAYERS_FOR_ONE_VALUE:
            return False
        return all(_is_cheap_to_extend(load.signal) for load in self._grid.default.loads)

    def _crowded_panels(self, t: Floats) -> Iterator[tuple[Panel, Indices]]:
        """The panels that hold enough of the times to repay a patch, each with those indices."""
        fewest = _POINTS_PER_PATCH + _POINTS_PER_LAYER * self._grid.body.count
        order = np.argsort(t, kind="stable")
        ordered = t[order]
        # A panel that holds so many times holds one of these, and the others need no look.
        candidates = np.unique(ordered[fewest - 1 :: fewest])
        covered_until = 0.0
        for time in candidates.tolist():
            panel = self._panel_at(time) if time > covered_until else None
            if panel is None:
                continue
            covered_until = panel.end
            first, stop = np.searchsorted(ordered, [panel.start, panel.end], "right")
            if stop - first >= fewest:
                yield panel, order[first:stop]

    def _panel_at(self, time: float) -> Panel | None:
        """The panel with start < time ≤ end, if there is one.

        How a signal is cut into pieces depends on how far it is expanded. So time is first divided
        into fixed windows, and each window has the timeline of the expansion up to its own end.
        """
        if not _EARLIEST < time < _LATEST:
            return None
        window = graded_panel(0.0, time, _EARLIEST, _RATIO).within(0.0, self._end_of_data)
        timeline = self._timeline(window.end)
        if timeline is None:
            return None
        before, after = timeline.breaks_around(time)
        panel = graded_panel(timeline.switch_before(time), time, _EARLIEST, _RATIO)
        panel = panel.within(window.start, window.end)
        panel = panel.within(before * (1 + _BREAK_MARGIN), after * (1 - _BREAK_MARGIN))
        return panel if panel.start < time <= panel.end else None

    @cached_property
    def _end_of_data(self) -> float:
        return end_of_data(self._grid.default.loads)

    def _timeline(self, end: float) -> Timeline | None:
        """The timeline up to a time, or None if a signal cannot be expanded so far."""
        if end not in self._timelines:
            try:
                found = [outline for _, outline in outlines(self._grid.default.loads, end)]
                self._timelines[end] = Timeline(found)
            except (AccuracyError, ProblemError, OutOfPrecision):
                self._timelines[end] = None
        return self._timelines[end]

    def _patch(self, panel: Panel) -> Patch | None:
        """The patch of a panel, which is built unless it has been kept."""
        if panel not in self._kept:
            if len(self._kept) >= _MOST_KEPT_SERIES // self._grid.body.count:
                oldest = next(iter(self._kept))
                del self._kept[oldest]
            self._kept[panel] = self._built(panel)
        return self._kept[panel]

    def _built(self, panel: Panel) -> Patch | None:
        tolerance = math.exp(self._grid.accuracy.log_tolerance(self._name))
        try:
            with DOUBLES.working():
                return build_patch(self._single_attempt, self._name, panel, tolerance)
        except (AccuracyError, ProblemError):
            return None  # the solver refuses again if the fault lies at the points asked for

    @cached_property
    def _single_attempt(self) -> Grid:
        """A grid that takes every scale to be huge, and so accepts its first attempt in doubles."""
        return self._grid.variant(Options(least_scale=-LOG_UNDERFLOW))


def _is_cheap_to_extend(signal: Function | None) -> bool:
    """Whether a signal costs not much more up to the end of a panel than up to a time within it.

    That holds for a formula whose parts repeat, or apply their functions only to straight lines in
    t. A table may have any number of rows in the panel, and sin(t²) any number of pieces.
    """
    if signal is None or is_constant(signal):
        return True
    if isinstance(signal, Table):
        return False
    for part, period in routes(signal).parts:
        if period is None and not _has_linear_arguments(part):
            return False
    return True


def _has_linear_arguments(expression: sp.Expr) -> bool:
    for call in in_primitives(expression).atoms(sp.Function):
        argument = call.args[0]
        if argument.has(formula.t) and linear(argument, formula.t) is None:
            return False
    return True
