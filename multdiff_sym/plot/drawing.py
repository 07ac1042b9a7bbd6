"""Drawing with Matplotlib, from plain arrays. A jump is given as two values at one position."""

from __future__ import annotations

import os
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import IO, TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import ProblemError
from ..numeric.arithmetics import Floats
from .labels import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SUFFIXES = (".png", ".pdf", ".svg")
# A legend cannot tell more curves apart.
MOST_CURVES = 10

# The size of a figure, in inches.
_WIDTH = 7.2
_HEIGHT = 4.2
# Lines for more interfaces would hide the picture, so those are marked by ticks.
_MOST_INTERFACE_LINES = 40
# Okabe and Ito's colours for colour-blind readers, without the yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "0.55"
_DASHES = ("-", "--", "-.", ":")


class Profiles(NamedTuple):
    """`values[time, position]` at the `times` and the positions `x`, and the `interfaces` there."""

    x: Floats
    times: Floats
    values: Floats
    interfaces: Floats


class Curve(NamedTuple):
    """One history or profile, and its `label` in the legend."""

    label: str
    values: Floats


class FittedSeries(NamedTuple):
    """Readings that share one curve of a fit.

    Attributes
    ----------
    label
        Its entry in the legend.
    points, values, residuals
        The time or position of each reading, the reading, and its residual.
    curve_points, curve_values
        The fitted solution, at many times or positions.
    """

    label: str
    points: Floats
    values: Floats
    residuals: Floats
    curve_points: Floats
    curve_values: Floats


def profiles(ax: Axes, data: Profiles, labels: Labels) -> None:
    """Draw one curve for each time, from dark to light. The legend names a selection of them."""
    from matplotlib import colormaps

    count = len(data.times)
    # The end of the colour map is left out, as it is faint on white.
    colours = colormaps["viridis"](np.linspace(0, 0.88, count))
    in_legend = np.linspace(0, count - 1, MOST_CURVES).round()
    for index, time in enumerate(data.times):
        label = labels.at_time(time) if index in in_legend else None
        ax.plot(data.x, data.values[index], color=colours[index], label=label)
    mark_interfaces(ax, data.interfaces, GREY)
    ax.set_yscale(_scale(labels.log))
    label_axes(ax, labels.problem.title, labels.position, labels.values)
    _add_legend(ax)
    keep_units_from_latex(labels, ax)


def species_profiles(ax: Axes, data: Profiles, curves: Sequence[Curve], labels: Labels) -> None:
    """Draw one curve for each species, at the one time of the `data`."""
    _draw_curves(ax, data.x, curves)
    mark_interfaces(ax, data.interfaces, GREY)
    ax.set_yscale(_scale(labels.log))
    label_axes(ax, labels.problem.title, labels.position, labels.values)
    _add_legend(ax, labels.at_time(data.times[0]))
    keep_units_from_latex(labels, ax)


def histories(
    ax: Axes,
    times: Floats,
    curves: Sequence[Curve],
    log_time: bool,
    labels: Labels,
    legend_title: str = "",
) -> None:
    """Draw curves against time."""
    _draw_curves(ax, times, curves)
    ax.set_xscale(_scale(log_time))
    ax.set_yscale(_scale(labels.log))
    label_axes(ax, labels.problem.title, labels.time, labels.values)
    if curves[0].label:
        _add_legend(ax, legend_title)
    keep_units_from_latex(labels, ax)


def _draw_curves(ax: Axes, points: Floats, curves: Sequence[Curve]) -> None:
    """When the colours run out, they repeat with other dashes."""
    for index, curve in enumerate(curves):
        cycle, colour = divmod(index, len(COLOURS))
        dashes = _DASHES[cycle % len(_DASHES)]
        ax.plot(points, curve.values, color=COLOURS[colour], linestyle=dashes, label=curve.label)


def space_time_map(ax: Axes, data: Profiles, log_time: bool, labels: Labels) -> None:
    """Draw each value as a coloured cell about its own point, so that no cell crosses a jump."""
    has_log_colours = labels.log and np.isfinite(data.values).any()
    mesh = ax.pcolormesh(
        _cell_edges(data.x),
        _cell_edges(data.times),
        data.values,
        cmap="viridis",
        norm="log" if has_log_colours else None,
        rasterized=True,
    )
    colour_bar = ax.figure.colorbar(mesh, ax=ax, label=labels.values)
    ax.set_yscale(_scale(log_time))
    mark_interfaces(ax, data.interfaces, "white")
    label_axes(ax, labels.problem.title, labels.position, labels.time)
    keep_units_from_latex(labels, ax, colour_bar.ax)


def _cell_edges(points: Floats) -> Floats:
    midpoints = (points[1:] + points[:-1]) / 2
    return np.concatenate([points[:1], midpoints, points[-1:]])


def fitted(ax: Axes, all_series: Sequence[FittedSeries], horizontal: str, labels: Labels) -> None:
    """Draw readings as dots on their curves, and the residuals in a strip beneath.

    `horizontal` is the label of the axis that the two share.
    """
    strip = add_strip(ax)
    for index, series in enumerate(all_series):
        colour = COLOURS[index % len(COLOURS)]
        label = series.label if index < MOST_CURVES else None
        ax.plot(series.curve_points, series.curve_values, color=colour, label=label)
        ax.plot(series.points, series.values, "o", color=colour, markersize=3, alpha=0.6)
        strip.plot(series.points, series.residuals, "o", color=colour, markersize=3, alpha=0.6)
    strip.axhline(0, color=GREY, linewidth=0.7)
    label_axes(ax, labels.problem.title, "", labels.values)
    label_axes(strip, "", horizontal, labels.residuals)
    ax.tick_params(labelbottom=False)
    ax.xaxis.get_offset_text().set_visible(False)
    if all_series[0].label:
        legend = ax.legend(loc="best", frameon=False)
        # A label may hold the name of a file, whose _ or % LaTeX would take for a command.
        for entry in legend.get_texts():
            entry.set_usetex(False)
    keep_units_from_latex(labels, ax, strip)


def stacked(ax: Axes, count: int) -> list[Axes]:
    """Share the room of `ax` among `count` axes, one above the other. The first is `ax` itself.

    A figure that holds nothing else is made tall enough for them.
    """
    if count == 1:
        return [ax]
    cell = ax.get_subplotspec()
    if cell is None:
        raise ProblemError(
            f"this picture needs {count} panels, so ax must be a subplot; make it with subplots()"
        )
    whole_figure = ax.figure.figure
    if whole_figure.axes == [ax]:
        whole_figure.set_figheight(max(whole_figure.get_figheight(), _height_of(count)))
    rows = cell.subgridspec(count, 1)
    ax.set_subplotspec(rows[0])
    return [ax, *(ax.figure.add_subplot(rows[index]) for index in range(1, count))]


def _height_of(panel_count: int) -> float:
    return _HEIGHT * (0.3 + 0.7 * panel_count)


def add_strip(ax: Axes, heights: tuple[int, int] = (3, 1)) -> Axes:
    """Add low axes beneath `ax` that share its horizontal axis.

    A subplot is preferred to an inset, since a layout engine leaves too little room for the labels
    of an inset.
    """
    cell = ax.get_subplotspec()
    if cell is None:
        return ax.inset_axes((0, -0.4, 1, 0.3), sharex=ax)
    rows = cell.subgridspec(2, 1, height_ratios=heights)
    ax.set_subplotspec(rows[0])
    return ax.figure.add_subplot(rows[1], sharex=ax)


def _scale(log: bool) -> str:
    return "log" if log else "linear"


def mark_interfaces(ax: Axes, interfaces: Floats, colour: str) -> None:
    """Draw a dashed line at each interface."""
    height = 1 if len(interfaces) <= _MOST_INTERFACE_LINES else 0.02
    ax.vlines(
        interfaces,
        ymin=0,
        ymax=height,
        colors=colour,
        linestyles="--",
        transform=ax.get_xaxis_transform(),
        linewidth=0.7,
        zorder=1.5,
    )


def label_axes(ax: Axes, title: str, horizontal: str, vertical: str) -> None:
    """Set the title, if there is one, and the labels of both axes."""
    if title:
        printable = "".join(letter if letter.isprintable() else " " for letter in title)
        ax.set_title(textwrap.fill(printable, 64, max_lines=3), parse_math=False, usetex=False)
    ax.set(xlabel=horizontal, ylabel=vertical)
    ax.margins(x=0)
    if ax.get_xscale() == "linear":
        # Longer numerals would run into each other.
        ax.ticklabel_format(axis="x", scilimits=(-3, 5))


def keep_units_from_latex(labels: Labels, *all_axes: Axes) -> None:
    """With Matplotlib's setting `text.usetex`, LaTeX would take a unit's % or ^ for a command.

    The same holds for the _ in the name of a species.
    """
    if not (labels.problem.units or labels.problem.species):
        return
    for ax in all_axes:
        legend = ax.get_legend()
        entries = [] if legend is None else [legend.get_title(), *legend.get_texts()]
        for text in (ax.xaxis.label, ax.yaxis.label, *entries):
            text.set_usetex(False)


def _add_legend(ax: Axes, title: str = "") -> None:
    """Put the legend beside the axes if a layout engine makes room there, and else inside."""
    # `ax.figure` may be a subfigure, and only the whole figure has a layout engine.
    whole_figure = ax.figure.figure
    if whole_figure.get_layout_engine() is not None:
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, title=title)
    else:
        ax.legend(loc="best", title=title)


def new_axes() -> Axes:
    """Return the axes of a new pyplot figure, which a notebook or `plt.show()` displays."""
    from matplotlib import pyplot

    _, ax = pyplot.subplots(figsize=(_WIDTH, _HEIGHT), layout="constrained")
    return ax


def load_without_backend() -> None:
    """Import Matplotlib for writing files only.

    A notebook sets MPLBACKEND, and a command that is started from it may not have that backend.
    """
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import_module("matplotlib")
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend


@contextmanager
def saved(file: IO[bytes], suffix: str, count: int = 1) -> Iterator[list[Axes]]:
    """Give `count` axes, one above the other, and write their figure at the end of the block.

    No display is needed.
    """
    load_without_backend()
    from matplotlib.figure import Figure

    height = _height_of(count)
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    yield list(figure.subplots(count, squeeze=False).flat)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        figure.savefig(file, format=suffix.lstrip("."), dpi=150)
    if caught:
        # Matplotlib warns once for each letter that its font lacks, and one warning is enough.
        warnings.warn(f"the picture: {caught[0].message}", stacklevel=1)
