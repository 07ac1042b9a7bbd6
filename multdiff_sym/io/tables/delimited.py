"""Cuts delimited text into rows of cells: CSV, and its kin with other separators or with spaces."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from ... import limits
from ...errors import ProblemError
from .alignment import align_with_data
from .rows import COMMENT_MARK, SAMPLE_ROWS, Row, count_readings, trimmed
from .sheet import MOST_PREAMBLE_ROWS, Sheet, sheet_of_rows
from .spelling import replace_lookalikes
from .stamps import is_date

# Of two separators that fit equally well, the earlier is taken.
_SEPARATORS = ("\t", ";", "|", ",", " ")

# Excel reads a first line such as "sep=;" as the separator.
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w"])"? *')

# Between spaces, a cell is quoted text, or a word together with any unit in brackets after it.
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^\s)\]]*[)\]])?)')


def sheet_of_text(text: str, source: str) -> Sheet:
    """The sheet that a file's text makes. `source` is the name of the file."""
    lines = replace_lookalikes(text).split("\n")
    if len(lines) - lines.count("") > limits.TABLE_ROWS + MOST_PREAMBLE_ROWS:
        raise ProblemError(
            f"a file may have {limits.TABLE_ROWS:,} rows, got {len(lines):,}; thin it out"
        )
    stated = _SEPARATOR_LINE.fullmatch(lines[0])
    if stated:
        separator = stated[1]
        lines[0] = ""
    else:
        separator = _likeliest_separator(lines)
    sheet = sheet_of_rows(list(_split_rows(lines, separator)), source, separator)

    rows = list(sheet.rows)
    for index, row in enumerate(sheet.preamble, sheet.top):
        rows[index] = align_with_data(row, sheet, lines)
    return replace(sheet, rows=rows)


def _likeliest_separator(lines: Sequence[str]) -> str:
    """The separator that best cuts the last lines, which are the surest to be data."""
    from_the_end = (line for line in reversed(lines) if line.strip())
    uncommented = (line for line in from_the_end if not COMMENT_MARK.match(line))
    sample = list(islice(uncommented, SAMPLE_ROWS))
    return max(_SEPARATORS, key=lambda separator: _score(sample, separator))


def _score(lines: Sequence[str], separator: str) -> tuple[int, float, int]:
    """How well a separator fits, by three measures in order of importance."""
    rows_of_data = 0
    share_of_readings = 0.0
    rows_cut = 0
    for line in lines:
        cells = _cells_to_score(line, separator)
        if not cells:
            continue
        readings = count_readings(cells)
        if readings > 1:
            rows_of_data += 1
        share_of_readings += readings / len(cells)
        rows_cut += 1
    return rows_of_data, share_of_readings, rows_cut


def _cells_to_score(line: str, separator: str) -> list[str]:
    if separator not in line:
        return []
    if separator != " " or "\t" not in line:
        return trimmed(_split_line(line, separator))
    # Tabs count as spaces too. Spaces must not outscore tabs just by cutting a date into numbers.
    cells = []
    for part in trimmed(line.split("\t")):
        cells += [part] if is_date(part) else _split_line(part, " ")
    return cells


def _split_rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    """The rows that hold anything."""
    numbered_lines = enumerate(lines, 1)
    for number, line in numbered_lines:
        comment = _comment_cells(line, separator)
        if comment is not None:
            cells = comment
        elif '"' in line and separator != " ":
            # A quoted cell may run on over further lines, which this loop then does not see.
            further_lines = (further for _, further in numbered_lines)
            cells = _split_quoted_row(number, chain([line], further_lines), separator)
        else:
            cells = _split_line(line, separator)
        filled = trimmed(cells)
        if filled:
            yield Row(number, filled, is_comment=comment is not None, written_width=len(cells))


def _comment_cells(line: str, separator: str) -> list[str] | None:
    """The cells after the mark of a comment, or None if the line is no comment."""
    mark = COMMENT_MARK.match(line)
    if mark is None:
        return None
    cells = _split_line(mark["quote"] + line[mark.end() :], separator)
    if not mark["quote"]:
        return cells
    # Loggers give the name "#" to the column that counts the rows.
    if line.lstrip().startswith('"#"') and any(trimmed(cells)):
        return None
    # Spreadsheets put quotes around comments too. "# Latitude",52.5 is a comment with one reading,
    # but "#2",52.5 is a row of data with a label.
    most_readings = 1 if mark["space"] else 0
    return cells if count_readings(trimmed(cells[1:])) <= most_readings else None


def _split_line(line: str, separator: str) -> list[str]:
    """The cells of one line on its own. A quote that is left open ends with the line."""
    if separator == " ":
        return [quoted or word for quoted, word in _SPACED_CELL.findall(line)]
    if '"' not in line:
        return line.split(separator)
    shortened = line[: csv.field_size_limit()]
    reader = csv.reader([shortened], delimiter=separator, skipinitialspace=True)
    return next(reader)


def _split_quoted_row(number: int, lines: Iterator[str], separator: str) -> list[str]:
    """The cells of a row with quotes, which takes as many of the lines as it needs."""
    # The csv module allows no spaces after a closing quote.
    closing_quote = re.compile(rf'" +(?={re.escape(separator)}|$)')
    tidy_lines = (closing_quote.sub('"', line) + "\n" for line in lines)
    reader = csv.reader(tidy_lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader)
    except csv.Error:
        raise ProblemError(
            f"row {number} has a quote that does not enclose a whole cell; close or remove it"
        ) from None
