"""The three pictures of a solution: profiles in x, histories in t, and a map of both.

All species are sampled at the same points, so that they share their work. Values therefore have the
axes time, species and position, and a problem without species counts as having one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..answers.names import name_of
from ..errors import ProblemError, shown
from ..model.argument_types import NumbersLike
from ..model.arguments import choice
from ..model.numbers import Known, Numbers, numbers
from ..model.problem import Problem, in_numbers
from ..numeric.arithmetics import Floats
from ..solution import Solution
from . import drawing, species_panels, timeline
from .default_ranges import DefaultRanges
from .drawn_values import DrawnValues
from .labels import Labels
from .picture_positions import VISIBLE, Sample, sample_profiles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = ("profiles", "history", "map")
# The default number of histories, which are evenly spaced from face to face.
_HISTORIES = 5
# No picture can show more of the caller's own times or positions.
_MOST_GIVEN = 10_000
# Rows of a map: several for each pixel.
_MOST_ROWS = 2000
# Positions whose histories decide the times of a map, or the size of a species in the body.
_PROBES = 17


def plot(
    solutions: Sequence[Solution],
    times: NumbersLike | None,
    positions: NumbersLike | None,
    kind: str,
    quantity: str,
    ax: Axes | None,
    log: bool,
) -> Axes:
    """Draw the picture that `Solution.plot` describes, for some species of one problem.

    Along a continuous axis, the given points set the range and are filled in between.
    """
    name = name_of(quantity)
    if not isinstance(log, int | np.integer | np.bool_ | None):
        raise ProblemError(f"log must be True or False, got {shown(log)}")
    choice(kind, "kind", _KINDS)
    solutions = _worth_drawing(solutions, quantity)
    solution = solutions[0]
    if quantity == "amount":
        kind = "history"
    problem = in_numbers(solution.problem)
    known = solution.problem.parameters.known
    defaults = DefaultRanges(problem)
    t = defaults.times(kind) if times is None else _sorted_points(times, "times", known)
    x = None if positions is None else _sorted_points(positions, "positions", known)

    edges = defaults.edges(t[-1])
    probes = np.linspace(edges[0], edges[-1], _PROBES)
    picture = _Picture(
        problem,
        DrawnValues([each._uncertified for each in solutions], name, log, probes),
        edges=edges,
        cuts=defaults.cuts(),
        labels=[Labels(problem, quantity, log, each.species) for each in solutions],
        # A series of modes converges too slowly near t = 0.
        allows_early_times=solution.method == "summed",
        ax=ax,
    )
    if kind == "profiles":
        return picture.profiles(t, x)
    if kind == "history":
        return picture.history(t, x)
    return picture.map(t, x)


def _worth_drawing(solutions: Sequence[Solution], quantity: str) -> Sequence[Solution]:
    """Leave immobile species out of a picture of transport, unless there are no others."""
    if quantity not in ("flux", "passed", "gradient"):
        return solutions
    return [each for each in solutions if each._grid.body.is_mobile] or solutions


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
        labels: Sequence[Labels],
        allows_early_times: bool,
        ax: Axes | None,
    ) -> None:
        self._problem = problem
        self._sample = sample
        self._edges = edges
        self._cuts = cuts
        self._labels_by_species = labels
        self._labels = labels[0]._replace(species=None)
        self._allows_early_times = allows_early_times
        self._ax = ax

    def profiles(self, times: Floats, positions: Floats | None) -> Axes:
        """Draw a curve against position for each time."""
        data = sample_profiles(self._sample, self._edges, self._cuts, self._range(positions), times)
        if len(times) == 1 and self._fit_one_panel(data.values[0].T):
            ax = self._axes()
            curves = self._curves_by_species(data.values[0].T)
            drawing.species_profiles(ax, data, curves, self._labels)
            return ax

        def draw(ax: Axes, species: int, labels: Labels) -> None:
            drawing.profiles(ax, data._replace(values=data.values[:, species]), labels)

        return self._in_panels(draw)

    def history(self, times: Floats, positions: Floats | None) -> Axes:
        """Draw a curve against time for each position. An amount has just one curve."""
        is_amount = self._labels.quantity == "amount"
        if is_amount:
            positions = self._edges[:1]
        elif positions is None:
            positions = np.linspace(self._edges[0], self._edges[-1], _HISTORIES)

        axis = timeline.time_axis(times)
        samples = self._resolve(partial(self._both_sides, positions), axis)
        left, right = np.split(samples.values, 2, axis=-1)
        if is_amount:
            curves = [drawing.Curve("", left[..., 0])]
        else:
            curves = _labelled_curves(left, right, positions, self._labels)
        if len(curves) == 1 and self._fit_one_panel(curves[0].values):
            ax = self._axes()
            by_species = self._curves_by_species(curves[0].values)
            place = curves[0].label
            drawing.histories(ax, samples.times, by_species, axis.is_log, self._labels, place)
            return ax

        def draw(ax: Axes, species: int, labels: Labels) -> None:
            own = [drawing.Curve(label, values[:, species]) for label, values in curves]
            drawing.histories(ax, samples.times, own, axis.is_log, labels)

        return self._in_panels(draw)

    def map(self, times: Floats, positions: Floats | None) -> Axes:
        """Draw the values as colours over position and time."""
        axis = timeline.time_axis(times)
        positions = self._range(positions)
        probes = np.linspace(positions[0], positions[-1], _PROBES)
        samples = self._resolve(lambda t: self._sample(probes, t, "left"), axis)
        timeline.warn_if_too_brief_for_map(samples, axis.is_log)

        rows = _thinned(samples.times, _MOST_ROWS)
        data = sample_profiles(self._sample, self._edges, self._cuts, positions, rows)

        def draw(ax: Axes, species: int, labels: Labels) -> None:
            own = data._replace(values=data.values[:, species])
            drawing.space_time_map(ax, own, axis.is_log, labels)

        return self._in_panels(draw)

    def _in_panels(self, draw: Callable[[Axes, int, Labels], None]) -> Axes:
        """Draw each species in a panel of its own, and return the first."""
        panels = species_panels.divided(self._axes(), len(self._labels_by_species))
        for species, ax in enumerate(panels):
            draw(ax, species, self._labels_by_species[species])
        species_panels.drop_repeats(panels)
        return panels[0]

    def _fit_one_panel(self, values: Floats) -> bool:
        """Whether there are several species, whose single curves may share a panel."""
        has_several = len(self._labels_by_species) > 1
        return has_several and species_panels.fit_one_panel(values, self._labels.log)

    def _curves_by_species(self, values: Floats) -> list[drawing.Curve]:
        names = [labels.species_entry for labels in self._labels_by_species]
        return list(map(drawing.Curve, names, values.T))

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
            return np.dstack([left, self._sample(positions, times, "right")])
        return np.dstack([left, left])


def _labelled_curves(
    left: Floats, right: Floats, positions: Floats, labels: Labels
) -> list[drawing.Curve]:
    """Return one history for each position, or two where the value of any species jumps."""
    sizes = np.abs(np.where(np.isfinite(left), left, 0)).max(axis=(0, 2))
    curves = []
    for column, position in enumerate(positions):
        label = labels.at_position(position, digits=10)
        from_left = left[..., column]
        from_right = right[..., column]
        if np.allclose(from_left, from_right, rtol=0, atol=VISIBLE * sizes, equal_nan=True):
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
