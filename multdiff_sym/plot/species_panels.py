"""The layout of a picture of several species.

Species may differ by many orders of magnitude, so each has a panel with its own scale. They share
one panel only if each has a single curve, and all of those can be seen on one axis.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from ..errors import ProblemError
from ..numeric.arithmetics import Floats
from .drawing import MOST_CURVES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.gridspec import SubplotSpec

# A curve that is this many times lower than another cannot be read on a linear axis beside it.
_READABLE_RATIO = 20
# So many panels stand in one column. More are arranged in about twice as many rows as columns.
_MOST_IN_ONE_COLUMN = 4
# In inches: the size of one panel among several, and the room for the legend and the title.
_PANEL_SIZE = (3.8, 2.1)
_MARGINS = (1.6, 0.7)


def fit_one_panel(values: Floats, log: bool) -> bool:
    """Whether the curves in `values[point, species]` can be told apart and read on one axis."""
    sizes = np.abs(np.where(np.isfinite(values), values, 0)).max(axis=0)
    is_readable = (sizes == 0) | (sizes * _READABLE_RATIO >= sizes.max())
    return len(sizes) <= MOST_CURVES and bool(log or is_readable.all())


def divided(ax: Axes, count: int) -> list[Axes]:
    """Share the room of `ax` among `count` panels, row by row. The first is `ax` itself.

    A figure that holds nothing else is made large enough for them.
    """
    if count == 1:
        return [ax]
    cell = ax.get_subplotspec()
    if cell is None:
        raise ProblemError(
            f"this picture needs {count} panels, so ax must be a subplot; "
            "make it with subplots(), or draw one species"
        )
    whole_figure = ax.figure.figure  # `ax.figure` may be a subfigure
    is_alone = whole_figure.axes == [ax]
    columns = _column_count(count)
    cells = cell.subgridspec(math.ceil(count / columns), columns)
    ax.set_subplotspec(cells[0])
    others = [ax.figure.add_subplot(cells[index], sharex=ax) for index in range(1, count)]
    if is_alone:
        make_room([ax])
    return [ax, *others]


def _column_count(count: int) -> int:
    return 1 if count <= _MOST_IN_ONE_COLUMN else math.ceil(math.sqrt(count / 2))


def drop_repeats(panels: Sequence[Axes]) -> None:
    """Keep the title, the legend and the label of the horizontal axis only where each is needed."""
    columns = _column_count(len(panels))
    for index, ax in enumerate(panels):
        if index > 0:
            ax.set_title("")
        legend = ax.get_legend()
        is_top_right = index == columns - 1
        if legend is not None and not is_top_right:
            legend.remove()
        has_panel_below = index + columns < len(panels)
        if has_panel_below:
            ax.set_xlabel("")
    if columns > 1:
        panels[0].title.set(x=0, horizontalalignment="left")  # it may be wider than its panel


def make_room(first_panels: Sequence[Axes]) -> None:
    """Enlarge a figure for a column of pictures, each of which is given by its first panel."""
    figure = first_panels[0].figure.figure
    cells = [cast("SubplotSpec", ax.get_subplotspec()) for ax in first_panels]
    shapes = [_shape_of(cell) for cell in cells]
    row_counts = [max(rows, 1.5) for rows, _ in shapes]  # a single panel is taller than the others
    column_count = max(columns for _, columns in shapes)
    width = _MARGINS[0] + _PANEL_SIZE[0] * column_count
    height = _MARGINS[1] + _PANEL_SIZE[1] * sum(row_counts)
    figure.set_size_inches(max(width, figure.get_figwidth()), max(height, figure.get_figheight()))
    if len(cells) > 1:
        cells[0].get_topmost_subplotspec().get_gridspec().set_height_ratios(row_counts)


def _shape_of(cell: SubplotSpec) -> tuple[int, int]:
    """The rows and columns of panels in the picture whose first panel is in this cell."""
    is_divided = cell.get_topmost_subplotspec() is not cell
    return cell.get_gridspec().get_geometry() if is_divided else (1, 1)
