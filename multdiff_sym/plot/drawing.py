"""Pictures from plain arrays. A jump is two values at one position."""

import os
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import IO, TYPE_CHECKING, NamedTuple

import numpy as np

from ..numeric.arithmetics import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SUFFIXES = (".png", ".pdf", ".svg")
MOST_CURVES = 10  # that a legend can tell apart

_SIZE = (7.2, 4.2)  # inches
_MOST_LINES = 40  # more interfaces than this would hide the picture, so they are marked by ticks
# Okabe and Ito's colours for colour-blind readers, without the yellow, which is faint on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")


class Labels(NamedTuple):
    """The words are drawn as plain text. With `log` the values are sizes, on a logarithmic axis."""

    title: str
    position: str
    quantity: str
    log: bool = False

    @property
    def values(self) -> str:
        return f"|{self.quantity}|" if self.log else self.quantity


def profiles(
    ax: "Axes", x: Floats, times: Floats, values: Floats, interfaces: Floats, labels: Labels
) -> None:
    """One curve of `values[time, x]` for each time, from dark to light."""
    from matplotlib import colormaps

    colours = colormaps["viridis"](np.linspace(0, 0.88, len(times)))
    named = set(np.linspace(0, len(times) - 1, MOST_CURVES).round().astype(int))
    for index, time in enumerate(times):
        ax.plot(
            x,
            values[index],
            color=colours[index],
            label=f"t = {time:.6g}" if index in named else None,
        )
    _mark(ax, interfaces, "0.55")
    ax.set_yscale("log" if labels.log else "linear")
    _finish(ax, labels.title, labels.position, labels.values)
    _legend(ax)


def histories(
    ax: "Axes", times: Floats, curves: Sequence[tuple[str, Floats]], log: bool, labels: Labels
) -> None:
    """One named curve in time for each position."""
    for index, (name, values) in enumerate(curves):
        dashes = _DASHES[index // len(_COLOURS) % len(_DASHES)]
        ax.plot(times, values, color=_COLOURS[index % len(_COLOURS)], linestyle=dashes, label=name)
    ax.set_xscale("log" if log else "linear")
    ax.set_yscale("log" if labels.log else "linear")
    _finish(ax, labels.title, "t", labels.values)
    if curves[0][0]:
        _legend(ax)


def space_time_map(
    ax: "Axes",
    x: Floats,
    times: Floats,
    values: Floats,
    interfaces: Floats,
    log: bool,
    labels: Labels,
) -> None:
    """`values[time, x]` as colours, each over the points nearest to it, so that none runs across a jump."""
    across, up = (np.concatenate([a[:1], (a[1:] + a[:-1]) / 2, a[-1:]]) for a in (x, times))
    mesh = ax.pcolormesh(
        across,
        up,
        values,
        cmap="viridis",
        norm="log" if labels.log and np.isfinite(values).any() else None,
        rasterized=True,
    )
    ax.figure.colorbar(mesh, ax=ax, label=labels.values)
    ax.set_yscale("log" if log else "linear")
    _mark(ax, interfaces, "white")
    _finish(ax, labels.title, labels.position, "t")


class Fitted(NamedTuple):
    """Readings and their residuals `at` some points, and the solution's `curve` `along` many."""

    label: str
    at: Floats
    values: Floats
    residuals: Floats
    along: Floats
    curve: Floats


def fitted(ax: "Axes", series: Sequence[Fitted], labels: Labels) -> None:
    """Readings as dots on their curves, and the residuals in a strip beneath."""
    if (place := ax.get_subplotspec()) is None:
        strip = ax.inset_axes((0, -0.4, 1, 0.3), sharex=ax)
    else:  # a layout makes room for the labels of a subplot, and too little for those of an inset
        rows = place.subgridspec(2, 1, height_ratios=(3, 1))
        ax.set_subplotspec(rows[0])
        strip = ax.figure.add_subplot(rows[1], sharex=ax)
    for index, each in enumerate(series):
        colour = _COLOURS[index % len(_COLOURS)]
        ax.plot(
            each.along, each.curve, color=colour, label=each.label if index < MOST_CURVES else None
        )
        for axes, values in ((ax, each.values), (strip, each.residuals)):
            axes.plot(each.at, values, "o", color=colour, markersize=3, alpha=0.6)
    strip.axhline(0, color="0.55", linewidth=0.7)
    _finish(ax, labels.title, "", labels.quantity)
    _finish(strip, "", labels.position, "residual")
    ax.tick_params(labelbottom=False)
    ax.xaxis.get_offset_text().set_visible(False)
    if series[0].label:
        ax.legend(loc="best", frameon=False)


def _mark(ax: "Axes", interfaces: Floats, colour: str) -> None:
    height = 1 if len(interfaces) <= _MOST_LINES else 0.02
    ax.vlines(
        interfaces,
        0,
        height,
        colour,
        "--",
        transform=ax.get_xaxis_transform(),
        linewidth=0.7,
        zorder=1.5,
    )


def _finish(ax: "Axes", title: str, across: str, up: str) -> None:
    if title:
        printable = "".join(letter if letter.isprintable() else " " for letter in title)
        ax.set_title(textwrap.fill(printable, 64, max_lines=3), parse_math=False, usetex=False)
    ax.set(xlabel=across, ylabel=up)
    ax.margins(x=0)
    if ax.get_xscale() == "linear":
        ax.ticklabel_format(
            axis="x", scilimits=(-3, 5)
        )  # longer numerals would run into each other


def _legend(ax: "Axes") -> None:
    """Beside the curves where the figure makes room for it, and otherwise in the clearest place among them."""
    if ax.figure.figure.get_layout_engine():  # that of the whole figure, also from a subfigure
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    else:
        ax.legend(loc="best")


def new_axes() -> "Axes":
    """Axes in a new pyplot figure, which a notebook or `plt.show()` displays."""
    from matplotlib import pyplot

    return pyplot.subplots(figsize=_SIZE, layout="constrained")[1]


def load_without_backend() -> None:
    """Import Matplotlib for writing files. A notebook's MPLBACKEND may name a backend that is not installed here."""
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import_module("matplotlib")
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend


@contextmanager
def saved(file: IO[bytes], suffix: str, count: int = 1) -> Iterator[list["Axes"]]:
    """So many axes, one above the other, that are written to the file at the end of the block. No display is needed."""
    load_without_backend()
    from matplotlib.figure import Figure

    figure = Figure(figsize=(_SIZE[0], _SIZE[1] * (0.3 + 0.7 * count)), layout="constrained")
    yield list(figure.subplots(count, squeeze=False).flat)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        figure.savefig(file, format=suffix.lstrip("."), dpi=150)
    for warning in caught[:1]:  # Matplotlib warns once for each letter that its font lacks
        warnings.warn(f"the picture: {warning.message}", stacklevel=1)
