"""Readings that are missing from a table: those that its `missing` key marks, and those that only look so."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ..errors import ProblemError, shown
from .cell_values import Column, is_absent, is_numeral
from .text import plain

# Runs of nines, and the markers of TMY3 files, of Campbell loggers and of 16-bit integers.
_USUAL_MARKER = re.compile(r"-99|-?99\.9+|-?9{3,}(\.9+)?|-9900|-[67]999|-3276[78]")
_APART = 0.1  # a marker lies further than this share of its size from all true readings; 999 hPa does not


def present(column: Column, missing: Any) -> list[int]:
    """The indices of the cells that are not gaps. `missing` is a number, a word or a list of them."""
    markers = missing if isinstance(missing, list) else [missing]
    if not all(type(marker) in (int, float, Decimal, str) for marker in markers):
        raise ProblemError(
            f"missing must be a number, a word or a list of them, as in -999, got {shown(missing)}"
        )
    gaps = {_meaning(plain(str(marker)).strip()) for marker in markers}
    absent = {cell for cell in set(column.cells) if is_absent(cell) or _meaning(cell) in gaps}
    kept = [index for index, cell in enumerate(column.cells) if cell not in absent]
    if not kept:
        raise ProblemError(
            f"every reading of {column.name} is missing; choose another column or file"
        )
    if count := len(column.cells) - len(kept):
        at_ends = kept[0] + len(column.cells) - 1 - kept[-1]
        column.warn(
            next(index for index, cell in enumerate(column.cells) if cell in absent),
            f"is a gap; {count:,} of {len(column.cells):,} readings {'is' if count == 1 else 'are'} missing "
            f"({count - at_ends:,} bridged, {at_ends:,} cut from the ends)",
        )
    return kept


def check_markers(column: Column, readings: Sequence[Any]) -> None:
    """Warn of a usual marker that stands apart from the other readings, below or above them all."""
    values = np.array(readings, dtype=float)
    for index in (int(values.argmin()), int(values.argmax())):
        marker = f"{values[index]:.15g}"
        distances = np.abs(values[values != values[index]] - values[index])
        if _USUAL_MARKER.fullmatch(marker) and distances.min(initial=np.inf) > _APART * abs(
            values[index]
        ):
            cure = f"if it is one, list it as in missing = {marker}, and if not add missing = []"
            column.warn(index, f"is taken as a reading but looks like the mark of a gap; {cure}")
            return


def _meaning(cell: str) -> float | str:
    """-999, -999.0 and -999,0 are one marker."""
    try:
        return float(cell.replace(",", ".")) if is_numeral(cell) else cell.casefold()
    except ValueError:
        return cell
