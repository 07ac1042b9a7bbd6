"""The three pictures of a solution: profiles in x, histories in t, and a map of both."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..answers.names import name_of
from ..errors import ProblemError, shown
from ..laplace.body import Body
from ..layers.time_scales import crossing_time
from ..model.argument_types import NumbersLike
from ..model.arguments import choice
from ..model.numbers import Known, Numbers, numbers
from ..model.problem import Problem, in_numbers
from ..numeric.arithmetics import DOUBLES, Floats
from ..solution import Solution
from . import drawing, timeline
from .drawn_values import values_to_draw
from .labels import Labels
from .picture_positions import VISIBLE, Sample, drawn_edges, graded_cuts, sample_profiles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = ("profiles", "history", "map")
# The default times of profiles, as shares of the time that diffusion takes to cross the body.
_PROFILE_TIMES = (0.003, 0.01, 0.03, 0.1, 0.3, 1)
# The default number of histories, which are evenly spaced from face to face.
_HISTORIES = 5
# No picture can show more of the caller's own times or positions.
_MOST_GIVEN = 10_000
# Rows of a map: several for each pixel.
_MOST_ROWS = 2000
# Positions whose histories decide the times of a map.
_MAP_PROBES = 17


def plot(
    solution: Solution,
    times: NumbersLike | None,
    positions: NumbersLike | None,
    kind: str,
    quantity: str,
    ax: Axes | None,
    log: bool,
) -> Axes:
    """Draw the picture that `Solution.plot` describes.

    Along a continuous axis, the given points set the range and are filled in between.
    """
    name = name_of(quantity)
    if not isinstance(log, int | np.integer | np.bool_ | None):
        raise ProblemError(f"log must be True or False, got {shown(log)}")
    choice(kind, "kind", _KINDS)
    sample = partial(values_to_draw, solution._uncertified, name, log)
    if quantity == "amount":
        kind = "history"
    problem = in_numbers(solution.problem)
    known = solution.problem.parameters.known
    body = Body(problem, DOUBLES)
    t = _default_times(body, kind) if times is None else _sorted_points(times, "times", known)
    x = None if positions is None else _sorted_points(positions, "positions", known)

    picture = _Picture(
        problem,
        sample,
        edges=drawn_edges(body, t[-1]),
        cuts=graded_cuts(body),
        labels=Labels(problem, quantity, log),
        # A series of modes converges too slowly near t = 0.
        allows_early_times=solution.method == "summed",
        ax=ax,
    )
    if kind == "profiles":
        return picture.profiles(t, x)
    if kind == "history":
        return picture.history(t, x)
    return picture.map(t, x)


def fitting_kind(times: Numbers, positions: Numbers | None) -> str:
    """Choose the kind of picture that suits a table at these times and positions."""
    has_few_times = len(times) <= drawing.MOST_CURVES
    position_count = np.inf if positions is None else len(set(positions.tolist()))
    if has_few_times and position_count > 1:
        return "profiles"
    if position_count <= drawing.MOST_CURVES:
        return "history"
    return "map"


class _Picture:
    """Samples one quantity and draws it. No figure is opened until the sampling has succeeded."""

    def __init__(
        self,
        problem: Problem,
        sample: Sample,
        edges: Floats,
        cuts: Floats,
        labels: Labels,
        allows_early_times: bool,
        ax: Axes | None,
    ) -> None:
        self._problem = problem
        self._sample = sample
        self._edges = edges
        self._cuts = cuts
        self._labels = labels
        self._allows_early_times = allows_early_times
        self._ax = ax

    def profiles(self, times: Floats, positions: Floats | None) -> Axes:
        """Draw a curve against position for each time."""
        data = sample_profiles(self._sample, self._edges, self._cuts, self._range(positions), times)
        ax = self._axes()
        drawing.profiles(ax, data, self._labels)
        return ax

    def history(self, times: Floats, positions: Floats | None) -> Axes:
        """Draw a curve against time for each position. An amount has just one curve."""
        is_amount = self._labels.quantity == "amount"
        if is_amount:
            positions = self._edges[:1]
        elif positions is None:
            positions = np.linspace(self._edges[0], self._edges[-1], _HISTORIES)

        axis = timeline.time_axis(times)
        samples = self._resolve(partial(self._both_sides, positions), axis)
        left, right = np.hsplit(samples.values, 2)
        if is_amount:
            curves = [drawing.Curve("", left[:, 0])]
        else:
            curves = _labelled_curves(left, right, positions, self._labels)
        ax = self._axes()
        drawing.histories(ax, samples.times, curves, axis.is_log, self._labels)
        return ax

    def map(self, times: Floats, positions: Floats | None) -> Axes:
        """Draw the values as colours over position and time."""
        axis = timeline.time_axis(times)
        positions = self._range(positions)
        probes = np.linspace(positions[0], positions[-1], _MAP_PROBES)
        samples = self._resolve(lambda t: self._sample(probes, t, "left"), axis)
        timeline.warn_if_too_brief_for_map(samples, axis.is_log)

        rows = _thinned(samples.times, _MOST_ROWS)
        data = sample_profiles(self._sample, self._edges, self._cuts, positions, rows)
        ax = self._axes()
        drawing.space_time_map(ax, data, axis.is_log, self._labels)
        return ax

    def _axes(self) -> Axes:
        return drawing.new_axes() if self._ax is None else self._ax

    def _range(self, positions: Floats | None) -> Floats:
        """Return the positions that span a profile: the caller's, or else the two faces."""
        if positions is None:
            return self._edges[[0, -1]]
        if len(positions) < 2:
            raise ProblemError(
                "positions: one position makes no profile or map; "
                "give two for the range, or draw a history"
            )
        return positions

    def _resolve(self, histories: timeline.Histories, axis: timeline.TimeAxis) -> timeline.Samples:
        return timeline.resolve(self._problem, histories, axis, self._allows_early_times)

    def _both_sides(self, positions: Floats, times: Floats) -> Floats:
        """Return the columns of the limits from the left, and then those from the right."""
        left = self._sample(positions, times, "left")
        distances = np.abs(positions[:, None] - self._edges[1:-1])
        if (distances <= VISIBLE * np.abs(self._edges).max()).any():
            return np.hstack([left, self._sample(positions, times, "right")])
        return np.hstack([left, left])


def _labelled_curves(
    left: Floats, right: Floats, positions: Floats, labels: Labels
) -> list[drawing.Curve]:
    """Return one history for each position, or two where the value jumps."""
    tolerance = VISIBLE * np.abs(left[np.isfinite(left)]).max(initial=0)
    curves = []
    for position, from_left, from_right in zip(positions, left.T, right.T, strict=True):
        label = labels.at_position(position, digits=10)
        if np.allclose(from_left, from_right, rtol=0, atol=tolerance, equal_nan=True):
            curves.append(drawing.Curve(label, from_left))
        else:
            curves.append(drawing.Curve(f"{label}, left", from_left))
            curves.append(drawing.Curve(f"{label}, right", from_right))
    return curves


def _sorted_points(values: NumbersLike, name: str, known: Known) -> Floats:
    points = np.unique(numbers(values, name, known).astype(float))
    if points.size == 0:
        raise ProblemError(f"{name} is empty; give at least one, or leave it out")
    return _thinned(points, _MOST_GIVEN)


def _thinned(points: Floats, most: int) -> Floats:
    """Keep at most so many of the points, evenly by index, with the first and the last."""
    indices = np.linspace(0, len(points) - 1, min(len(points), most))
    return points[indices.round().astype(int)]


def _default_times(body: Body, kind: str) -> Floats:
    """Return shares of the time that diffusion takes to cross the finite layers, to one digit."""
    crossing = crossing_time(body.layers)
    if not crossing:
        raise ProblemError(
            "half-spaces and stirred layers have no time scale of their own; give the times to draw"
        )
    shares = _PROFILE_TIMES if kind == "profiles" else (1,)
    return np.array([float(f"{share * crossing:.0e}") for share in shares])
