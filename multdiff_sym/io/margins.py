"""What stands around the data of a file and may look like it: a station's coordinates above, a legend below."""

import re
from collections.abc import Sequence

from .cell_values import is_absent, is_numeral
from .rows import SAMPLE, Row, is_reading

_METADATA = (
    12  # rows of readings above the header: a typical year may name the source of each month
)
# What COMSOL writes above the names of the columns, beginning with Model.
_PROPERTY = re.compile(
    r"(Model|Version|Date|Table|Dimension|Nodes|Expressions|Description|Length.unit)[:,]"
)


def after_metadata(rows: Sequence[Row]) -> int:
    """The index of the first row past any metadata with numbers in it.

    Such rows are few, stand above a row of names, and begin with another kind of cell than the data below those names.
    """
    found, names = _after_properties(rows), None
    above: list[str] = []
    for index, row in enumerate(rows[:SAMPLE]):
        readings = sum(map(is_reading, row.cells))
        if not readings and len(row.cells) > 1 and not row.comment and not _is_broken(row.cells[0]):
            names = index if names is None else names
        elif readings > 1 and not row.comment:
            if above and names is not None and _kind(row.cells[0]) not in (*above, "word"):
                found = names
            above.append(_kind(row.cells[0]))
            names = None
            if len(above) > _METADATA:
                break
    return found


def before_legend(rows: Sequence[Row]) -> int:
    """The number of rows without the lines of prose that end the file."""
    return next((end for end in range(len(rows), 0, -1) if not _is_prose(rows[end - 1])), len(rows))


def _after_properties(rows: Sequence[Row]) -> int:
    """Comments that each give a property and its value, and so look like the header of two columns."""
    keys: list[str] = []
    for row in rows:
        match = _PROPERTY.match(",".join([*row.cells, ""])) if row.comment else None
        if not match or match[1] in keys or (not keys and match[1] != "Model"):
            break
        keys.append(match[1])
    return min(len(keys), len(rows) - 1)


def _kind(cell: str) -> str:
    return "number" if is_numeral(cell) else "date" if is_reading(cell) else "word"


def _is_broken(cell: str) -> bool:
    return bool(cell) and is_absent(cell)


def _is_prose(row: Row) -> bool:
    """A total, a row of NaN and a row with another separator are not prose, and so are refused later."""
    if row.comment:
        return True
    if not row.cells[0][:1].isalpha() or any(
        is_reading(cell) or _is_broken(cell) for cell in row.cells
    ):
        return False
    return sum(map(is_reading, re.split(r"[\s,;|]+", " ".join(row.cells)))) < 2
