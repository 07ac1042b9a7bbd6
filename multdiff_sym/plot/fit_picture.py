"""The picture of a fit: the readings on the fitted solution, with the residuals beneath."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..analysis.fit.readings import Readings
from ..model.problem import Problem
from ..numeric.arithmetics import Floats
from . import drawing
from .labels import Labels
from .picture_positions import SAMPLES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_fit(problem: Problem, data: Readings, residuals: Floats, ax: Axes | None) -> Axes:
    """Draw a history for each position, or a profile for each time if that makes fewer curves."""
    times = data.times(problem)
    positions = data.positions(problem)
    labels = Labels(problem, data.quantity)
    if len(set(positions)) <= len(set(times)):
        series = _histories(problem, data, residuals, labels)
        horizontal = labels.time
    else:
        series = _profiles(problem, data, residuals, labels)
        horizontal = labels.position
    if ax is None:
        ax = drawing.new_axes()
    drawing.fitted(ax, series, horizontal, labels)
    return ax


def _histories(
    problem: Problem, data: Readings, residuals: Floats, labels: Labels
) -> list[drawing.FittedSeries]:
    times = data.times(problem)
    positions = data.positions(problem)
    series = []
    for position in np.unique(positions):
        members = np.flatnonzero(positions == position)
        t = _filled_in(times[members])
        layer = None if data.layer is None else np.full(len(t), data.layer[members[0]])
        curve = _curve(problem, data.quantity, t, np.full(len(t), position), layer)
        label = "" if data.quantity == "amount" else labels.at_position(position, digits=6)
        points = (times[members], data.values[members], residuals[members])
        series.append(drawing.FittedSeries(label, *points, t, curve))
    return series


def _profiles(
    problem: Problem, data: Readings, residuals: Floats, labels: Labels
) -> list[drawing.FittedSeries]:
    times = data.times(problem)
    positions = data.positions(problem)
    series = []
    for time in np.unique(times):
        members = np.flatnonzero(times == time)
        x = _filled_in(positions[members])
        curve = _curve(problem, data.quantity, np.full(len(x), time), x, layer=None)
        points = (positions[members], data.values[members], residuals[members])
        series.append(drawing.FittedSeries(labels.at_time(time), *points, x, curve))
    return series


def _filled_in(points: Floats) -> Floats:
    return np.union1d(points, np.linspace(points.min(), points.max(), SAMPLES))


def _curve(problem: Problem, quantity: str, t: Floats, x: Floats, layer: Floats | None) -> Floats:
    """Evaluate the solution in just the way that the fit did for its readings."""
    return Readings(t, x, np.zeros(len(t)), None, layer, quantity).modelled(problem)
