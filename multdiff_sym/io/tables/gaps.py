"""Finds the readings that are missing from a column, and warns of numbers that may mark a gap."""

import re
from collections.abc import Sequence

import numpy as np

from ...errors import ProblemError
from .column import Column, is_gap
from .numerals import ExactDecimal, is_numeral

# Runs of nines, and the markers of TMY3 files, of Campbell loggers and of 16-bit integers.
_USUAL_MARKER = re.compile(r"-99|-?99\.9+|-?9{3,}(\.9+)?|-9900|-[67]999|-3276[78]")

# A marker is further than this fraction of its size from all true readings. A pressure of 999 hPa
# among others near 1000 is not.
_MARKER_DISTANCE = 0.1


def indices_without_gaps(
    column: Column, markers: Sequence[str], *, are_bridged: bool = True
) -> list[int]:
    """The indices of the cells that are neither empty, nor a usual word for a gap, nor a marker.

    A warning counts the others. A table's gaps `are_bridged`, and those of readings are left out.
    """
    marked = {_comparable(marker) for marker in markers}
    kept = []
    gaps = []
    for index, cell in enumerate(column.cells):
        if is_gap(cell) or _comparable(cell) in marked:
            gaps.append(index)
        else:
            kept.append(index)
    if not kept:
        raise ProblemError(
            f"every reading of {column.name} is missing; choose another column or file"
        )
    if gaps:
        bridged = sum(kept[0] < index < kept[-1] for index in gaps)
        verb = "is" if len(gaps) == 1 else "are"
        fate = f"{bridged:,} bridged, {len(gaps) - bridged:,} cut from the ends"
        column.warn(
            gaps[0],
            f"is a gap; {len(gaps):,} of {len(column.cells):,} readings {verb} missing "
            f"({fate if are_bridged else 'left out'})",
        )
    return kept


def _comparable(cell: str) -> float | str:
    """The cell in a form in which -999, -999.0 and -999,0 are equal, as are "Err" and "ERR"."""
    if not is_numeral(cell):
        return cell.casefold()
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return cell


def warn_of_likely_marker(column: Column, readings: Sequence[ExactDecimal]) -> None:
    """Warn if the lowest or highest reading is a usual marker, and far from all the others."""
    values = np.array(readings, dtype=float)
    for index in (int(values.argmin()), int(values.argmax())):
        extreme = values[index]
        numeral = f"{extreme:.15g}"
        others = values[values != extreme]
        distance = np.abs(others - extreme).min(initial=np.inf)
        if _USUAL_MARKER.fullmatch(numeral) and distance > _MARKER_DISTANCE * abs(extreme):
            cure = f"if it is one, list it as in missing = {numeral}, and if not add missing = []"
            column.warn(index, f"is taken as a reading but looks like the mark of a gap; {cure}")
            return
