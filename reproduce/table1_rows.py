"""The rows of Table 1, and how they are shown: as tables, as a CSV file and as a picture."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from .drawing import (
    CIRCLES,
    Property,
    legend_beside,
    legend_entry,
    new_figure,
    time_colours,
    time_entries,
)
from .outcome import Sheet
from .volumes import Array

_CLASSICAL: dict[str, Property] = {
    "linestyle": "-.",
    "linewidth": 0.8,
    "marker": "s",
    "markersize": 3,
}
_UNIFIED: dict[str, Property] = {"linestyle": ":", "linewidth": 1}
_PRINTED_UNIFIED: dict[str, Property] = {"linestyle": "--", "linewidth": 0.8}


class PrintedRow(NamedTuple):
    """A row of the paper's table."""

    terms: int | None  # N, or None for the unified transform
    seconds: float | None
    errors: tuple[float, ...]  # at each time


NOT_PRINTED = PrintedRow(terms=None, seconds=None, errors=())


class Row(NamedTuple):
    """Our measurements of one method, beside the paper's. The errors are at each time."""

    method: str  # as `solve` calls it
    terms: int | None
    printed: PrintedRow
    seconds: float
    errors_over_v: Array  # divided by max|v|, as the printed ones are
    errors_over_u: Array  # divided by max|u|, as in eq. (42)

    @property
    def name(self) -> str:
        method = "semi-analytical" if self.method == "series" else self.method
        return method if self.terms is None else f"{method}, N = {self.terms}"


def row_sheet(rows: list[Row], times: Sequence[float]) -> Sheet:
    """The data for the CSV file. What the paper does not print is left empty."""
    errors_header = ("printed_error", "error_over_max_v", "error_over_max_u")
    header = ("method", "terms", "t", *errors_header, "printed_seconds", "seconds")
    lines = []
    for row in rows:
        seconds = (row.printed.seconds, row.seconds)
        for i, t in enumerate(times):
            printed_error = row.printed.errors[i] if row.printed.errors else None
            errors = (printed_error, row.errors_over_v[i], row.errors_over_u[i])
            lines.append((row.method, row.terms, t, *errors, *seconds))
    return Sheet(header, lines)


def row_tables(rows: list[Row], times: Sequence[float]) -> dict[str, Sheet]:
    """The tables for the report, by caption."""

    def formatted(errors: Array) -> list[str]:
        return [f"{error:.2e}" for error in errors]

    header = ["Method", *(f"t = {t}" for t in times)]
    over_v = [(row.name, *formatted(row.errors_over_v)) for row in rows]
    over_u = [(row.name, *formatted(row.errors_over_u)) for row in rows]
    run_times = [(row.name, row.printed.seconds or "", f"{row.seconds:.3g}") for row in rows]
    run_time_caption = (
        "Run times in seconds, which have no verdict since the machines differ. Ours are the best "
        "of three, once SymPy has derived the formulas"
    )
    return {
        "Errors over max|v|, as printed": Sheet(header, over_v),
        "Errors over max|u|, as defined": Sheet(header, over_u),
        run_time_caption: Sheet(("Method", "Paper (MATLAB, 2014 laptop)", "Here"), run_times),
    }


def draw_rows(
    unified: Row, series: list[Row], classical: list[Row], times: Sequence[float]
) -> Figure:
    """The errors against N. The unified transform has no N, so its errors are level lines."""
    figure = new_figure(height=3.8)
    axes = figure.subplots()
    large_circles = CIRCLES | {"markersize": 5}
    for i, colour in enumerate(time_colours(len(times))):
        printed = [(row.terms, row.printed.errors[i]) for row in series]
        axes.loglog(*zip(*printed, strict=True), color=colour, **large_circles)
        for rows, look in ((series, {}), (classical, _CLASSICAL)):
            ours = [(row.terms, row.errors_over_v[i]) for row in rows]
            axes.loglog(*zip(*ours, strict=True), color=colour, **look)
        axes.axhline(unified.printed.errors[i], color=colour, **_PRINTED_UNIFIED)
        axes.axhline(unified.errors_over_v[i], color=colour, **_UNIFIED)
    axes.set(xlabel="number of terms $N$", ylabel=r"error over max$\,|u - 1|$")
    marks = [
        legend_entry("semi-analytical, ours"),
        legend_entry("semi-analytical, printed", **CIRCLES),
        legend_entry("classical, ours", **_CLASSICAL),
        legend_entry("unified, ours", **_UNIFIED),
        legend_entry("unified, printed", **_PRINTED_UNIFIED),
    ]
    legend_beside(figure, time_entries(times) + marks)
    return figure
