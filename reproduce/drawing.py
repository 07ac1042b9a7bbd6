"""The look that all the figures share. Nothing here needs a display or LaTeX."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, TypeAlias

import matplotlib.style
import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType

from .profiles import PAPER_TERMS, Overlay
from .volumes import Array

# The value of one of Matplotlib's keyword arguments, whose type depends on the keyword.
Property: TypeAlias = Any

# Okabe and Ito's palette for colour-blind readers, without its yellow.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY_BLUE = "#56B4E9"
BLACK = "#000000"
_PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY_BLUE, BLACK)
GREY = "0.35"

CIRCLES: dict[str, Property] = {
    "linestyle": "none",
    "marker": "o",
    "markersize": 3.5,
    "markerfacecolor": "none",
}
INTERFACE: dict[str, Property] = {
    "color": "0.6",
    "linewidth": 0.7,
    "linestyle": (0, (4, 3)),
    "zorder": 0,
}

SERIES_LABEL = f"semi-analytical, $N$ = {PAPER_TERMS}"

_TEXT_WIDTH = 7  # inches
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.3,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "legend.columnspacing": 1.3,
    "legend.handletextpad": 0.5,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # embedded TrueType, which publishers ask for
}


def style() -> AbstractContextManager[None]:
    """The context in which figures are drawn and saved. It overrides the user's own settings."""
    return matplotlib.style.context(["default", _STYLE])


def new_figure(height: float) -> Figure:
    """An empty figure as wide as the text of a page. The height is in inches."""
    return Figure(figsize=(_TEXT_WIDTH, height))


def time_colours(count: int) -> list[ColorType]:
    """A colour for each of so many times: from the palette if it has enough, or else a gradient."""
    if count <= len(_PALETTE):
        return list(_PALETTE[:count])
    # The yellow end of the colour map is too pale for lines.
    return [colormaps["viridis"](level) for level in np.linspace(0, 0.85, count)]


def mark_interfaces(axes: Axes, x: Array) -> None:
    """Draw a dashed line at each interface of x[layer, point], and fit the axis to the layers."""
    for position in x[1:, 0]:
        axes.axvline(position, **INTERFACE)
    axes.set_xlim(x[0, 0], x[-1, -1])


def draw_profile(axes: Axes, x: Array, values: Array, every: int = 1, **look: Property) -> None:
    """Draw values[layer, point] at one point in `every`.

    The line is broken between layers, so that a jump shows as a gap.
    """
    breaks = np.full((len(x), 1), np.nan)
    broken_x = np.hstack([x[:, ::every], breaks]).ravel()
    broken_values = np.hstack([values[:, ::every], breaks]).ravel()
    axes.plot(broken_x, broken_values, clip_on=False, **look)


def draw_overlay(axes: Axes, overlay: Overlay, every: int) -> None:
    """Draw the series as lines, and the other method as circles at one point in `every`."""
    colours = time_colours(len(overlay.times))
    for series, other, colour in zip(overlay.series, overlay.other, colours, strict=True):
        draw_profile(axes, overlay.x, series, color=colour)
        draw_profile(axes, overlay.x, other, every, color=colour, **CIRCLES)
    mark_interfaces(axes, overlay.x)


def legend_entry(label: str, **look: Property) -> Line2D:
    """An entry of a legend, which is grey unless it is given a colour."""
    look.setdefault("color", GREY)
    return Line2D([], [], label=label, **look)


def time_entries(times: Sequence[float], unit: str = "") -> list[Line2D]:
    """The entries that say which colour stands for which time."""
    return [
        legend_entry(f"$t$ = {t:g} {unit}".strip(), color=colour)
        for t, colour in zip(times, time_colours(len(times)), strict=True)
    ]


def method_entries(overlay: Overlay) -> list[Line2D]:
    """The entries that explain the marks of `draw_overlay`."""
    return [
        legend_entry(SERIES_LABEL),
        legend_entry(overlay.other_method, **CIRCLES),
        legend_entry("interface", **INTERFACE),
    ]


def legend_beside(figure: Figure, entries: Sequence[Artist]) -> None:
    figure.legend(handles=entries, loc="outside right center")


def legend_below(figure: Figure, entries: Sequence[Artist], columns: int) -> None:
    figure.legend(handles=entries, loc="outside lower center", ncols=columns)
