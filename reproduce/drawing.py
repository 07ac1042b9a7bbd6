"""The look that all figures share. Nothing here needs a display or LaTeX."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .profiles import TERMS, Overlay
from .volumes import Array

# Okabe and Ito's palette for colour-blind readers, without its yellow.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "0.35"
CIRCLES: dict[str, Any] = {
    "linestyle": "none",
    "marker": "o",
    "markersize": 3.5,
    "markerfacecolor": "none",
}
INTERFACE: dict[str, Any] = {
    "color": "0.6",
    "linewidth": 0.7,
    "linestyle": (0, (4, 3)),
    "zorder": 0,
}
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.3,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # embedded TrueType, which publishers ask for
}


def style() -> AbstractContextManager[Any]:
    """The context in which figures are drawn and saved, whatever the user's own matplotlib settings."""
    return matplotlib.style.context(["default", _STYLE])


def canvas(height: float, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, Any]:
    """A figure as wide as a page's text, and its axes."""
    figure = Figure(figsize=(7, height))
    return figure, figure.subplots(rows, columns, **options)


def mark_interfaces(axes: Axes, x: Array) -> None:
    for position in x[1:, 0]:
        axes.axvline(position, **INTERFACE)
    axes.set_xlim(x[0, 0], x[-1, -1])


def draw_layers(axes: Axes, x: Array, values: Array, **look: Any) -> None:
    """One profile [layer, point], broken between layers so that a jump shows as a gap."""
    gaps = np.full((len(x), 1), np.nan)
    axes.plot(
        np.hstack([x, gaps]).ravel(), np.hstack([values, gaps]).ravel(), clip_on=False, **look
    )


def draw_overlay(
    axes: Axes, overlay: Overlay, every: int, colours: Iterable[Any] = COLOURS
) -> None:
    """The series as lines, and the second method as circles at one point in `every`."""
    for series, other, colour in zip(overlay.series, overlay.other, colours, strict=False):
        draw_layers(axes, overlay.x, series, color=colour)
        draw_layers(axes, overlay.x[:, ::every], other[:, ::every], color=colour, **CIRCLES)
    mark_interfaces(axes, overlay.x)


def key(label: str, **look: Any) -> Line2D:
    """An entry of a legend."""
    look.setdefault("color", GREY)
    return Line2D([], [], label=label, **look)


def time_keys(times: Iterable[float], unit: str = "") -> list[Line2D]:
    return [
        key(f"$t$ = {t:g} {unit}".strip(), color=colour)
        for t, colour in zip(times, COLOURS, strict=False)
    ]


def method_keys(overlay: Overlay) -> list[Line2D]:
    return [
        key(f"series, $N$ = {TERMS}"),
        key(overlay.method, **CIRCLES),
        key("interface", **INTERFACE),
    ]


def legend(figure: Figure, keys: Sequence[Artist], columns: int | None = None) -> None:
    """A legend beside the axes or, given its `columns`, below them."""
    figure.legend(
        handles=keys,
        loc="outside lower center" if columns else "outside right center",
        ncols=columns or 1,
    )
