"""Reads one sheet of an .xlsx workbook as rows of cells, by openpyxl.

Each cell becomes the text that a CSV file would have, so the later stages treat both alike. A
number is the shortest decimal that gives its stored double, which is the decimal that was typed. A
date is written as in ISO 8601. A formula is never computed: its cell has the result that the
spreadsheet program stored. Of merged cells, the first has the value and the others are empty.
"""

import datetime
import io
import re
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias
from zipfile import ZipFile

from ... import limits
from ...errors import ProblemError, located, shown, suggestion
from .rows import COMMENT_MARK, Row, trimmed
from .sheet import MOST_PREAMBLE_ROWS, Sheet, sheet_of_rows
from .spelling import as_cell

# The values of a sheet's cells, by the number of the row. Blank rows are left out.
_Values: TypeAlias = dict[int, list[object]]

_FORMULA_ELEMENT = re.compile(rb"<(\w+:)?f[ />]")

# In bytes, once unpacked. This holds a full sheet of a million rows and some tens of columns.
_LARGEST_CONTENT = 2**31


def sheet_of_workbook(data: bytes, source: str, which: str | int | None) -> Sheet:
    """The sheet with this name or number from 1, or else the first. `source` names the file."""
    with _faults_refused():
        has_formulas = _has_formulas(data)
        book = _opened(data, stored_results=True)
    title = _chosen_title(book, source, which)
    with _faults_refused():
        values = _values(book[title])
        has_blank_results = any(value in (None, 0) for row in values.values() for value in row)
        formulas = _formulas(data, title) if has_formulas and has_blank_results else {}

    with located(f"sheet {shown(title)}"):
        _mark_formulas_without_results(values, formulas)
        rows = _rows(values)
        if not rows:
            others = ", ".join(name for name in book.sheetnames if name != title)
            cure = f"set sheet to one of {shown(others)}" if others else "save it with its rows"
            raise ProblemError(f"it is empty; {cure}")
    sheet = sheet_of_rows(rows, source, "\t")
    if len(formulas) > 1 and all(values[row][index] == 0 for row, index in formulas):
        sheet.warn(
            "has the result 0 for every formula, as programs write that do not compute them; "
            "if that is wrong, recalculate and save it in a spreadsheet program"
        )
    return sheet


@contextmanager
def _faults_refused() -> Iterator[None]:
    """openpyxl raises many kinds of error for a damaged file, and warns of unknown styles."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (ProblemError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise ProblemError(
            f"this archive is no .xlsx workbook, or is damaged ({shown(error)}); "
            "save it as CSV, or again as .xlsx"
        ) from None


def _has_formulas(data: bytes) -> bool:
    """Whether any sheet has a formula. A search of the XML is far quicker than a second reading."""
    with ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _LARGEST_CONTENT:
            raise ProblemError("a workbook may have 2 GiB when it is unpacked; thin it out")
        parts = [name for name in archive.namelist() if name.endswith(".xml")]
        return any(_FORMULA_ELEMENT.search(archive.read(name)) for name in parts)


def _opened(data: bytes, *, stored_results: bool) -> Any:
    import openpyxl  # Only workbooks need it, and it is slow to import.

    file = io.BytesIO(data)
    return openpyxl.load_workbook(file, read_only=True, data_only=stored_results, keep_links=False)


def _chosen_title(book: Any, source: str, which: str | int | None) -> str:
    """The title of the sheet to read. Numbers count all the tabs, with any charts among them."""
    titles = [worksheet.title for worksheet in book.worksheets]
    if not titles:
        raise ProblemError("the workbook has no sheet of cells; save it again with its rows")
    if which is None:
        if book[titles[0]].sheet_state != "visible":
            finding = f"{source} is read from its first sheet, {shown(titles[0])}, which is hidden"
            warnings.warn(f"{finding}; choose one with sheet", stacklevel=1)
        return titles[0]
    title = _find_title(book.sheetnames, source, which)
    if title not in titles:
        raise ProblemError(f"sheet {shown(title)} is a chart; use one of {', '.join(titles)}")
    return title


def _find_title(titles: Sequence[str], source: str, which: str | int) -> str:
    """An option's value is always text, so digits may be a title or a number."""
    text = as_cell(which)
    named = [title for title in titles if as_cell(title).casefold() == text.casefold()]
    numbered = [title for number, title in enumerate(titles, 1) if str(number) == text]
    found = numbered + named if isinstance(which, int) else named + numbered
    if not found:
        cure = suggestion(text, titles)
        raise ProblemError(f"there is no sheet {shown(which)} among the {len(titles)}; {cure}")
    if found[0] != found[-1]:
        warnings.warn(
            f"{source}: sheet {shown(which)} is taken as the one called {shown(found[0])}, "
            f"and not {shown(found[-1])}; rename a sheet if that is wrong",
            stacklevel=1,
        )
    return found[0]


def _numbered_rows(worksheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    # Some programs state a wrong size for the sheet, at which openpyxl would cut it off.
    worksheet.reset_dimensions()
    for number, cells in enumerate(worksheet.iter_rows(), 1):
        if number > limits.TABLE_ROWS + MOST_PREAMBLE_ROWS:
            raise ProblemError(f"a sheet may have {limits.TABLE_ROWS:,} rows; thin it out")
        if cells:
            yield number, cells


def _values(worksheet: Any) -> _Values:
    """The values. A formula whose result is empty text has "", and one with no result has None."""
    values = {}
    for number, cells in _numbered_rows(worksheet):
        values[number] = ["" if cell.data_type == "str" else cell.value for cell in cells]
    return values


def _formulas(data: bytes, title: str) -> dict[tuple[int, int], str]:
    """The text of each formula, by the number of its row and the index of its column."""
    formulas = {}
    for number, cells in _numbered_rows(_opened(data, stored_results=False)[title]):
        for index, cell in enumerate(cells):
            if cell.data_type == "f":
                formulas[number, index] = cell.value if isinstance(cell.value, str) else "=..."
    return formulas


def _mark_formulas_without_results(values: _Values, formulas: dict[tuple[int, int], str]) -> None:
    """Put its text in place of each formula with no result, so that it is not taken for a gap."""
    for (number, index), text in formulas.items():
        if values[number][index] is None:
            values[number][index] = text


def _rows(values: _Values) -> list[Row]:
    """The rows that hold anything. Their cells cannot have shifted, so all count as full."""
    full_width = max(map(len, values.values()), default=0)
    rows = []
    for number, row in values.items():
        cells = trimmed([_cell_text(value) for value in row])
        if not cells:
            continue
        mark = COMMENT_MARK.match(cells[0])
        is_comment = False
        # A lone # or % before other cells is the name of a column.
        if mark and (mark.end() < len(cells[0]) or len(cells) == 1):
            is_comment = True
            cells = trimmed([cells[0][mark.end() :], *cells[1:]])
        if cells:
            rows.append(Row(number, cells, is_comment, full_width))
    return rows


def _cell_text(value: object) -> str:
    match value:
        case None:
            return ""
        case float():
            # With three decimals, the point could be taken to group thousands.
            return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value))
        case datetime.datetime() if value.time() == datetime.time():
            # A date without its midnight may have the time of day in the next column.
            return value.date().isoformat()
        case datetime.timedelta() if value.days >= 0:
            minutes, seconds = divmod(value.seconds, 60)
            hours = 24 * value.days + minutes // 60
            decimals = f".{value.microseconds:06}" if value.microseconds else ""
            return f"{hours}:{minutes % 60:02}:{seconds:02}{decimals}"
    return unicodedata.normalize("NFC", as_cell(value))
