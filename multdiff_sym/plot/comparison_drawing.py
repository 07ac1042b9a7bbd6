"""Draws one panel of a comparison from plain arrays, with its strip of errors and its legend."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..numeric.arithmetics import Floats
from . import drawing
from .labels import Labels
from .timeline import suits_log_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "os^Dv<>p"
# More markers on one curve would merge into a band, and hide the reference.
_MOST_MARKERS = 60
# A longer name would leave the panel no room beside its legend.
_LONGEST_NAME = 28
_FAINT = "0.82"


class ComparedSeries(NamedTuple):
    """The results of one file at one time, or at one position.

    Attributes
    ----------
    name, label
        The legend's entries for the file, and for the time or position.
    points, values, errors
        The position or time of each result, the result, and its error.
    curve_points, curve_values
        The reference, at many positions or times.
    """

    name: str
    label: str
    points: Floats
    values: Floats
    errors: Floats
    curve_points: Floats
    curve_values: Floats


class Panel(NamedTuple):
    """The `series` that are drawn, and the points and errors of the results that are in none."""

    series: Sequence[ComparedSeries]
    are_profiles: bool
    interfaces: Floats
    other_points: Floats
    other_errors: Floats


def draw_panel(ax: Axes, panel: Panel, labels: Labels) -> None:
    """Draw results as markers and the reference as lines, with every error in a strip beneath."""
    strip = drawing.add_strip(ax, heights=(2, 1))
    curve_labels = dict.fromkeys(series.label for series in panel.series)
    names = dict.fromkeys(series.name for series in panel.series)
    colours = dict(zip(curve_labels, cycle(drawing.COLOURS)))
    markers = dict(zip(names, cycle(_MARKERS)))
    strip.plot(panel.other_points, panel.other_errors, ".", color=_FAINT, ms=2, rasterized=True)
    strip.axhline(0, color=drawing.GREY, linewidth=0.7)
    for series in panel.series:
        _draw_series(ax, strip, series, colours[series.label], markers[series.name])

    points = np.concatenate([series.points for series in panel.series])
    if not panel.are_profiles and suits_log_axis(np.sort(points)):
        ax.set_xscale("log")
    is_within = (points.min() < panel.interfaces) & (panel.interfaces < points.max())
    for each in (ax, strip):
        drawing.mark_interfaces(each, panel.interfaces[is_within], drawing.GREY)
    horizontal = labels.position if panel.are_profiles else labels.time
    drawing.label_axes(ax, labels.problem.title, "", labels.values)
    drawing.label_axes(strip, "", horizontal, labels.errors)
    for each in (ax, strip):
        # A marker on a face is then drawn whole.
        each.margins(x=0.02)
    ax.tick_params(labelbottom=False)
    ax.xaxis.get_offset_text().set_visible(False)
    _add_legend(ax, panel, colours, markers)
    drawing.keep_units_from_latex(labels, ax, strip)


def _draw_series(ax: Axes, strip: Axes, series: ComparedSeries, colour: str, marker: str) -> None:
    count = len(series.points)
    spread = np.linspace(0, count - 1, _MOST_MARKERS).round().astype(int)
    marked = np.union1d(spread, [np.abs(series.errors).argmax()]).tolist()
    style = {"color": colour, "marker": marker, "markevery": marked, "ms": 4, "mfc": "none"}
    # A line through one point could not be seen.
    dash = "_" if np.ptp(series.points) == 0 else "none"
    ax.plot(series.curve_points, series.curve_values, color=colour, lw=1, marker=dash, ms=20)
    ax.plot(series.points, series.values, linestyle="none", **style)
    strip.plot(series.points, series.errors, linewidth=0.6, **style)


def _add_legend(ax: Axes, panel: Panel, colours: dict[str, str], markers: dict[str, str]) -> None:
    from matplotlib.lines import Line2D

    entries = [("reference", Line2D([], [], color="black", linewidth=1))]
    for name, marker in markers.items():
        handle = Line2D([], [], color="black", marker=marker, ms=4, mfc="none", linestyle="none")
        entries.append((_shortened(name), handle))
    for label, colour in list(colours.items())[: drawing.MOST_CURVES]:
        if label:
            entries.append((label, Line2D([], [], color=colour, linewidth=4)))
    if panel.other_points.size > 0:
        others = "other times" if panel.are_profiles else "other positions"
        entries.append((others, Line2D([], [], color=_FAINT, linewidth=4)))
    texts, handles = zip(*entries, strict=True)
    # The legend may reach down beside the strip, so it belongs to the top corner of the panel.
    legend = ax.legend(
        handles, texts, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize="small"
    )
    for text in legend.get_texts()[: 1 + len(markers)]:
        # A file's name may hold a dollar sign or an underscore.
        text.set(parse_math=False, usetex=False)


def _shortened(name: str) -> str:
    if len(name) <= _LONGEST_NAME:
        return name
    half = _LONGEST_NAME // 2
    return f"{name[: half - 1]}…{name[-half:]}"
