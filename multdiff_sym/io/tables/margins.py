"""Finds rows around the data that may look like it: metadata above, and a legend below."""

import re
from collections.abc import Sequence

from .column import is_gap
from .numerals import is_numeral
from .rows import SAMPLE_ROWS, Row, count_readings, is_reading

# The most rows of readings that can be metadata. A typical year may list the source of each month.
_MOST_METADATA_ROWS = 12

# The properties that COMSOL writes above the names of the columns. Model is always the first.
_COMSOL_PROPERTY = re.compile(
    r"(Model|Version|Date|Table|Dimension|Nodes|Expressions|Description|Length.unit)[:,]"
)


def end_of_metadata(rows: Sequence[Row]) -> int:
    """The index of the first row after any metadata, such as the coordinates of a station.

    Rows of readings are metadata if they are few, a row of names follows them, and the data below
    those names begins with another kind of cell than they do.
    """
    end = _count_comsol_properties(rows)
    kinds_above: list[str] = []
    first_row_of_names = None
    for index, row in enumerate(rows[:SAMPLE_ROWS]):
        if row.is_comment or len(row.cells) < 2:
            continue
        readings = count_readings(row.cells)
        if readings == 0 and first_row_of_names is None and not _marks_a_gap(row.cells[0]):
            first_row_of_names = index
        if readings < 2:
            continue

        kind = _kind_of(row.cells[0])
        is_new_kind = bool(kinds_above) and kind != "word" and kind not in kinds_above
        if is_new_kind and first_row_of_names is not None:
            end = first_row_of_names
        kinds_above.append(kind)
        first_row_of_names = None
        if len(kinds_above) > _MOST_METADATA_ROWS:
            break
    return end


def start_of_legend(rows: Sequence[Row]) -> int:
    """The index at which the prose at the end of the file begins. Prose alone is no legend."""
    for index in reversed(range(len(rows))):
        if not _is_prose(rows[index]):
            return index + 1
    return len(rows)


def _count_comsol_properties(rows: Sequence[Row]) -> int:
    """The number of leading comments such as "% Nodes,2", which look like a header of two names."""
    properties: list[str] = []
    for row in rows[:-1]:
        match = _COMSOL_PROPERTY.match(",".join(row.cells) + ",")
        if not row.is_comment or match is None or match[1] in properties:
            break
        properties.append(match[1])
    return len(properties) if properties[:1] == ["Model"] else 0


def _kind_of(cell: str) -> str:
    if is_numeral(cell):
        return "number"
    return "date" if is_reading(cell) else "word"


def _marks_a_gap(cell: str) -> bool:
    """Whether the cell is a word such as NaN, which shows a row to be data and not text."""
    return cell != "" and is_gap(cell)


def _is_prose(row: Row) -> bool:
    """A total, a row of NaN and a row with another separator are not prose, and are refused."""
    if row.is_comment:
        return True
    if not row.cells[0][:1].isalpha():
        return False
    if any(is_reading(cell) or _marks_a_gap(cell) for cell in row.cells):
        return False
    words = re.split(r"[\s,;|]+", " ".join(row.cells))
    return count_readings(words) < 2
