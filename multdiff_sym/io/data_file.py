"""A file of results or measurements as flat arrays of times, positions and values."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import ProblemError
from .cell_values import Column, is_numeral
from .layout import Layout, arrangement
from .sheet import Sheet
from .stamps import is_clock, is_date
from .text import read_text


@dataclass(frozen=True, eq=False)
class Points:
    """One entry for each value. An amount has no `x`, and `layer` is there only if the file has it."""

    t: NDArray[np.float64]
    x: NDArray[np.float64] | None
    values: NDArray[np.float64]
    layer: NDArray[np.float64] | None
    _origins: dict[str, list[Column | str]] = field(repr=False)

    def refusal(self, name: str, index: int, complaint: str) -> ProblemError:
        """An error about the "t", "x", "u" or "layer" of one point, which says where in the file that came from."""
        origins = self._origins[name]
        series, row = divmod(index, len(self.values) // len(origins))
        origin = origins[series]
        return (
            ProblemError(f"{origin} {complaint}")
            if isinstance(origin, str)
            else origin.refusal(row, complaint)
        )


def read_points(path: Path, layout: Layout) -> Points:
    """The points of a file."""
    sheet = Sheet(read_text(path), str(path))
    series = arrangement(sheet, layout)
    chosen = sorted(
        {source for each in series for source in each.values() if isinstance(source, int)}
    )
    columns = dict(zip(chosen, sheet.columns(chosen), strict=True))
    for column in columns.values():
        if (
            column.cells
            and not is_numeral(first := column.cells[0])
            and (is_date(first) or is_clock(first))
        ):
            raise column.unreadable(0, "a number", "give the time since t = 0 here, not a date")
    numerals = sheet.numerals(list(columns.values()))
    numbers = {
        index: np.array(cells, dtype=float) for index, cells in zip(chosen, numerals, strict=True)
    }
    arrays, origins = {}, {}
    for name in series[0]:
        sources = [each[name] for each in series]
        parts = [
            numbers[s] if isinstance(s, int) else np.full(len(numerals[0]), s.value)
            for s in sources
        ]
        arrays[name] = np.concatenate(parts)
        origins[name] = [columns[s] if isinstance(s, int) else s.origin for s in sources]
    return Points(arrays["t"], arrays.get("x"), arrays["u"], arrays.get("layer"), origins)
