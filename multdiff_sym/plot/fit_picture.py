"""The picture of a fit: the readings on the fitted solution, with the residuals beneath.

Sets that have the same quantity, species and horizontal axis share a panel. Further panels are
put beneath the first.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..analysis.fit.reading_sets import ReadingSets, evaluated, modelled_values
from ..analysis.quantity_formula import quantity_formula
from ..analysis.readings import Readings, conditions_text
from ..model.problem import Problem
from ..numeric.arithmetics import Floats, Indices
from ..solution import solve
from . import drawing
from .labels import Labels, verbatim
from .picture_positions import SAMPLES
from .timeline import suits_log_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_fit(problem: Problem, data: ReadingSets, residuals: Floats, ax: Axes | None) -> Axes:
    """Draw every set, and return the axes of the first panel."""
    names = data.labels if len(data.sets) > 1 else [""]
    experiments = data.experiments(problem)
    panels: dict[tuple[str, str | None, str], list[drawing.FittedSeries]] = {}
    for index, part in enumerate(data.split(residuals)):
        readings = data.sets[index]
        curves = _SetCurves(experiments[index], readings, part, names[index])
        for horizontal, series in curves.all_series():
            panels.setdefault((readings.quantity, readings.species, horizontal), []).append(series)

    if ax is None:
        ax = drawing.new_axes()
    all_axes = drawing.stacked(ax, len(panels))
    for panel, (quantity, species, horizontal) in zip(all_axes, panels, strict=True):
        all_series = panels[quantity, species, horizontal]
        labels = Labels(problem, quantity, species=species)
        drawing.fitted(panel, all_series, horizontal, labels)
        points = np.unique(np.concatenate([series.points for series in all_series]))
        if horizontal == labels.time and suits_log_axis(points):
            panel.set_xscale("log")
    for panel in all_axes[1:]:
        panel.set_title("")
    return ax


class _SetCurves:
    """The curves of one set of readings. `name` goes in front of their entries in the legend."""

    def __init__(
        self, experiment: Problem, readings: Readings, residuals: Floats, name: str
    ) -> None:
        self._solution = solve(experiment)
        self._readings = readings
        self._residuals = residuals
        # Matplotlib leaves out of a legend any label that begins with an underscore.
        self._name = verbatim(f" {name}" if name.startswith("_") else name)
        self._labels = Labels(experiment, readings.quantity)
        self._t = evaluated(readings.t, experiment)
        self._x = evaluated(readings.x, experiment)

    def all_series(self) -> list[tuple[str, drawing.FittedSeries]]:
        """Return each curve with the label of its horizontal axis.

        There is a history for each position, or a profile for each time if that makes fewer curves.
        The steady state has no place on an axis of time, and so is always a profile.
        """
        is_transient = np.isfinite(self._t)
        positions = np.unique(self._x[is_transient])
        profile_times = np.unique(self._t)
        series = []
        if len(positions) <= len(np.unique(self._t[is_transient])):
            profile_times = np.unique(self._t[~is_transient])
            for position in positions:
                members = np.flatnonzero(is_transient & (self._x == position))
                series.append((self._labels.time, self._history(members)))
        for time in profile_times:
            members = np.flatnonzero(self._t == time)
            series.append((self._labels.position, self._profile(members)))
        return series

    def _history(self, members: Indices) -> drawing.FittedSeries:
        position = self._x[members[0]]
        layers = self._readings.layer
        layer = None if layers is None else layers[members[0]]
        place = ""
        if quantity_formula(self._readings.quantity).needs_positions:
            place = self._labels.at_position(position, digits=6)
        t = _filled_in(self._t[members])
        if 0 < t[0] < t[-1]:  # the axis may be logarithmic
            t = np.union1d(t, np.geomspace(t[0], t[-1], SAMPLES)[1:-1])
        curve = self._curve(t, np.full(len(t), position), layer)
        return self._series(place, members, self._t[members], t, curve)

    def _profile(self, members: Indices) -> drawing.FittedSeries:
        time = self._t[members[0]]
        when = self._labels.at_time(time) if np.isfinite(time) else "steady state"
        x = _filled_in(self._x[members])
        curve = self._curve(np.full(len(x), time), x, layer=None)
        return self._series(when, members, self._x[members], x, curve)

    def _series(
        self, place: str, members: Indices, points: Floats, curve_points: Floats, curve: Floats
    ) -> drawing.FittedSeries:
        words = [self._name, conditions_text(self._readings), place]
        label = ", ".join(word for word in words if word)
        values = self._readings.values[members]
        residuals = self._residuals[members]
        return drawing.FittedSeries(label, points, values, residuals, curve_points, curve)

    def _curve(self, t: Floats, x: Floats, layer: float | None) -> Floats:
        """Evaluate the solution in just the way that the fit did for its readings."""
        own = self._readings
        points = Readings(t, x, np.zeros(len(t)), own.quantity, layer=layer, species=own.species)
        return modelled_values(points, self._solution)


def _filled_in(points: Floats) -> Floats:
    return np.union1d(points, np.linspace(points.min(), points.max(), SAMPLES))
