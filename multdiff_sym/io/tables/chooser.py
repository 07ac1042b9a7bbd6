"""Gives the columns of a sheet their roles: time, position, values and so on.

Tables and data files choose their columns in the same three steps.

1. The user gives a column, by its name or its number (`take_given`).
2. A column has one of the role's usual names (`take_usual`), or a name that hints at it.
3. The role goes to a column that is `remaining`, in the order of the file.

No column gets two roles, and columns that only label the rows get none unless the user gives them.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import ProblemError, shown
from .header import Spellings, count_label_columns, count_unnamed_columns, find_header
from .sheet import Sheet
from .spelling import as_cell, find_name, stem, without_unit


@dataclass(frozen=True)
class Role:
    """What a column is for, and how a header shows that.

    Attributes
    ----------
    names
        The usual names, the most usual first. They match in any letter case and with any unit.
    homonym
        A spelling of those that usually means something else.
    hints
        Words that suggest the role, also in the plural or with a suffix as in "hours_elapsed".
        They are too weak to choose among many columns, but can put two in order.
    """

    names: Spellings
    homonym: str | None = None
    hints: Sequence[str] = ()


TIME = Role(
    ("t", "time"),
    homonym="T",  # a temperature
    hints=("time", "date", "datetime", "timestamp", "second", "minute", "hour", "day", "year"),
)
POSITION = Role(("x", "r", "position"), hints=("position", "depth", "radius", "distance"))
DEPTH = Role(("z", "depth"))
LAYER = Role(("layer",))


class ColumnChooser:
    """Hands out the columns of a sheet, each at most once. A column is known by its index, from 0.

    Parameters
    ----------
    sheet
        The rows of the file.
    given_names
        The names that the user has given for columns. The header is the row that has them.
    usual_names
        The names to find the header by if the user has given none, or to choose between headers.

    Attributes
    ----------
    sheet
        The sheet with its header.
    label_count
        The number of leading columns that only label the rows.
    taken
        The columns that have a role.
    """

    def __init__(
        self, sheet: Sheet, given_names: Sequence[str] = (), usual_names: Sequence[Spellings] = ()
    ) -> None:
        if given_names:
            sheet = find_header(sheet, [[as_cell(name)] for name in given_names], usual_names)
        elif usual_names:
            sheet = find_header(sheet, usual_names)
        self.sheet = sheet
        self.label_count = count_label_columns(sheet)
        self.taken: set[int] = set()

    @property
    def remaining(self) -> list[int]:
        """The columns that have no role yet. If there is a header, they lie within it."""
        count = len(self.sheet.names) if self.sheet.names else self.sheet.width
        return [index for index in range(self.label_count, count) if index not in self.taken]

    def take(self, index: int) -> int:
        """Mark a column as having a role, and return it."""
        self.taken.add(index)
        return index

    def take_given(self, reference: str | int, option: str) -> int:
        """Take the column with this name, or this number from 1. `option` is where it was given."""
        return self.take_once(find_column(self.sheet, reference, option), reference, option)

    def take_once(self, index: int, reference: str | int, option: str) -> int:
        """Take the column that `reference` has been found to mean, unless it has a role already."""
        if index in self.taken:
            raise ProblemError(f"the column {shown(reference)} is named twice; correct {option}")
        return self.take(index)

    def take_usual(self, role: Role, cure: str) -> int | None:
        """Take the remaining column with a usual name of the role, if there is one.

        If there are several, the refusal ends with `cure`.
        """
        names = self.sheet.names
        candidates = [
            index
            for index in self.remaining
            if index < len(names) and without_unit(names[index]) != role.homonym
        ]
        matches = find_name([names[index] for index in candidates], role.names)
        if not matches:
            return None
        found = [candidates[match] for match in matches]
        return self.take(_only_one(found, role.names[0], cure))

    def find_hinted(self, role: Role, names: Sequence[str]) -> int | None:
        """The first column whose name in this row hints at the role. It is not taken."""
        symbol = role.names[0]
        pattern = rf"({'|'.join(role.hints)})s?(_.*)?"
        # Beside a named first column, t_s may be the temperature of a surface and not a time in s.
        if count_unnamed_columns(self.sheet) > 0:
            pattern += rf"|{symbol}_(s|min|h|d|[cm]?m)"
        for index, name in enumerate(names):
            if re.fullmatch(pattern, stem(name)) or re.match(rf"{symbol}\b", name):
                return index
        return None


def find_column(sheet: Sheet, reference: str | int, option: str) -> int:
    """The index of the column with this name, or this number from 1, or a name such as column2."""
    if isinstance(reference, int):
        return _find_by_number(sheet, reference, option)
    name = as_cell(reference)
    number = numbered_column(name)
    found = find_name(sheet.names, [name]) if name else []
    found = [index for index in found if sheet.names[index] == name] or found
    if not found and number is not None:
        return _find_by_number(sheet, number, option)

    # A number in --t or --x is a time or a position, so there it cannot choose a column.
    by_number = "write it as column2" if option in ("--t", "--x") else "give its number from 1"
    if not found:
        need = f"{option} names the column {shown(name)}"
        raise sheet.header_refusal(need, f"correct it, or {by_number}")
    index = _only_one(found, name, f"give {option} its whole name, or {by_number}")
    if number is not None and number != index + 1:
        sheet.warn(
            f"has the name {shown(name)} above column {index + 1}, so {option} takes that one "
            f"and not column {number}; rename it if that is wrong"
        )
    return index


def numbered_column(name: str) -> int | None:
    """The number in a name such as column2, or None if the name is of another kind."""
    match = re.fullmatch(r"column([0-9]{1,9})", name)
    return int(match[1]) if match else None


def _find_by_number(sheet: Sheet, number: int, option: str) -> int:
    count = sheet.column_count
    if 0 < count < number:
        # A column without a name may be empty in most rows.
        data = sheet.rows[sheet.start_of_data() :]
        count = max([count, *(len(row.cells) for row in data if not row.is_comment)])
    # A file with no columns at all gets a better message when its rows are extracted.
    if number < 1 or 0 < count < number:
        raise ProblemError(
            f"{option} asks for column {number}, but there are {count}; count from 1"
        )
    return number - 1


def _only_one(found: Sequence[int], name: str, cure: str) -> int:
    if len(found) > 1:
        raise ProblemError(
            f"columns {found[0] + 1} and {found[1] + 1} could both be {shown(name)}; {cure}"
        )
    return found[0]
