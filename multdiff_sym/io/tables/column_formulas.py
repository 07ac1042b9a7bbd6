"""Formulas of columns, such as "(Temp - 32)/1.8", and conditions, such as "t > 0 and flag == 1".

Text that is a column's name is that column. Other text is a formula, in which a name that is no
identifier goes in backticks. Every column is also column1, column2 and so on, unless the header has
that very name. The names are replaced by symbols and the rest goes through the package's parser,
so nothing is executed.

A reader takes four steps.

1. `header_names(sheet, texts)` gives the names by which a `ColumnChooser` finds the header.
2. `column_formula(chooser.sheet, text, option)` gives a `ColumnFormula`, and `column_condition`
   gives one that is true or false. Its `index` is the column if the text is just one column, which
   may then hold dates. Its `indices` are all the columns that it uses.
3. The reader extracts those columns and reads their numbers, with None or NaN for each gap.
4. `formula.values(numbers, rows)` gives a value for each row, and None where it meets a gap.

The sheet comes from `sheet_file.read_sheet(path, which)`, for text and workbooks alike.

>>> from .chooser import ColumnChooser
>>> from .delimited import sheet_of_text
>>> sheet = sheet_of_text("Time,Air temp\\n0,50\\n1,\\n2,33\\n", "roof.csv")
>>> text = "(`Air temp` - 32)/1.8"
>>> sheet = ColumnChooser(sheet, header_names(sheet, [text])).sheet
>>> celsius = column_formula(sheet, text, "--values")
>>> celsius.index, celsius.indices
(None, [1])
>>> celsius.values({1: [50.0, None, 33.0]}, rows=[2, 3, 4])
[10.0, None, Fraction(5, 9)]
>>> late = column_condition(sheet, "t > 0.5 and column2 < 40", "--where", extra_names=["t"])
>>> late.values({"t": [0.0, 1.0, 2.0], 1: [50.0, None, 33.0]}, rows=[2, 3, 4])
[False, None, True]
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import sympy as sp

from ...errors import ProblemError, located, shown
from ...model.formula_parser import parse, parse_condition
from ...model.operations import check_whole, explained
from ...model.vocabulary import CONSTANTS
from .chooser import find_column, numbered_column
from .row_arithmetic import Reading, Result, row_function
from .sheet import MOST_PREAMBLE_ROWS, Sheet
from .spelling import as_cell, find_name

# Numerals are matched too, so that the e of 1e5 is not taken for a name. Before a bracket stands
# a function. Python counts superscripts as letters, but here they are powers.
_TOKEN = re.compile(
    r"`(?P<quoted>[^`]*)`"
    r"|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
    r"|(?P<word>(?:(?![⁰¹²³⁴⁵⁶⁷⁸⁹])\w)++)(?P<bracket>\s*\()?"
)
_KEYWORDS = ("and", "or", "not", "True", "False", "π")
_PLACEHOLDER = re.compile(r"_column_(\d+)_")


@dataclass(frozen=True)
class ColumnFormula:
    """A formula or a condition, with its names found in one sheet.

    Attributes
    ----------
    text
        What the user wrote.
    expression
        The formula, in one symbol for each of the `operands`.
    operands
        What each symbol stands for: the index of a column from 0, or one of the extra names.
    index
        The column, if the text is nothing but one column, and else None.
    """

    text: str
    expression: sp.Basic
    operands: Mapping[sp.Symbol, int | str]
    index: int | None = None

    @property
    def indices(self) -> list[int]:
        """The columns that are used, in the order of the file."""
        return sorted({each for each in self.operands.values() if isinstance(each, int)})

    def values(
        self, numbers: Mapping[Any, Iterable[Reading]], rows: Sequence[int]
    ) -> list[Result | None]:
        """The value in each row, or None where a number that is used is None or NaN.

        `numbers` has the readings of each column by its index, and of each extra name by that name.
        A float stands for the decimal that it prints as, here and in the result. `rows` are the
        numbers by which refusals name the rows.
        """
        evaluate = row_function(self.expression, list(self.operands))
        operands = [numbers[operand] for operand in self.operands.values()]
        results = []
        for row, *readings in zip(rows, *operands, strict=True):
            try:
                results.append(evaluate(*readings))
            except ProblemError as error:
                raise ProblemError(
                    f"row {row}: {shown(self.text)} {error}; correct the formula or the row"
                ) from None
        return results


def header_names(
    sheet: Sheet, texts: Iterable[str], extra_names: Collection[str] = ()
) -> list[str]:
    """The names that the header must have, if these texts are to name columns or formulas."""
    names = []
    for text in map(as_cell, texts):
        if any(find_name(row.cells, [text]) for row in sheet.rows[:MOST_PREAMBLE_ROWS]):
            names.append(text)
        else:
            inner = [name for name in names_in(text) if name not in (*extra_names, *CONSTANTS)]
            names += [name for name in inner if numbered_column(name) is None]
    return names


def names_in(text: str) -> list[str]:
    """The names in a formula that are no functions, without their backticks."""
    names = map(_name_of, _TOKEN.finditer(text))
    return [name for name in names if name is not None]


def with_names_replaced(text: str, replacement: Callable[[str], str]) -> str:
    """The formula with other text for each of its names, except the constants."""

    def replaced(token: re.Match[str]) -> str:
        name = _name_of(token)
        return token[0] if name is None or token["word"] in CONSTANTS else replacement(name)

    return _TOKEN.sub(replaced, text)


def column_formula(
    sheet: Sheet, text: str, option: str, extra_names: Collection[str] = ()
) -> ColumnFormula:
    """The column or the formula that the text stands for, in a sheet whose header is known.

    `option` is where the text was given, such as "--values". The `extra_names`, such as "t", come
    before any columns of those names, which are then written in backticks.
    """
    text = as_cell(text)
    is_name = bool(text) and text not in extra_names and bool(find_name(sheet.names, [text]))
    if is_name:
        _refuse_name_that_is_a_formula(sheet, text, option)
        return one_column(text, find_column(sheet, text, option))
    try:
        return _parsed(sheet, text, option, extra_names, parse)
    except ProblemError:
        # Text in which nothing is a column is more likely a misspelled name than a formula.
        if "`" not in text and not any(_is_known(sheet, name) for name in names_in(text)):
            find_column(sheet, text, option)
        raise


def column_condition(
    sheet: Sheet, text: str, option: str, extra_names: Collection[str] = ()
) -> ColumnFormula:
    """The condition that the text stands for. The arguments are those of `column_formula`."""
    return _parsed(sheet, as_cell(text), option, extra_names, parse_condition)


def one_column(text: str, index: int) -> ColumnFormula:
    """The formula that is just the column at this index."""
    symbol = sp.Symbol("column", real=True)
    return ColumnFormula(text, symbol, {symbol: index}, index)


def _is_known(sheet: Sheet, name: str) -> bool:
    return bool(find_name(sheet.names, [name])) or numbered_column(name) is not None


def _refuse_name_that_is_a_formula(sheet: Sheet, text: str, option: str) -> None:
    """Names are compared loosely, so "a - b" would find a column a_b beside the columns a and b."""
    names = names_in(text)
    if text in sheet.names or names == [text] or not names:
        return
    formula = None
    with suppress(ProblemError):
        formula = _parsed(sheet, text, option, (), parse)
    if formula is not None and formula.index is None:
        column = sheet.names[find_name(sheet.names, [text])[0]]
        raise ProblemError(
            f"{option}: {shown(text)} may be a formula or the column {shown(column)}; "
            "write the names in backticks"
        )


def _name_of(token: re.Match[str]) -> str | None:
    if token["quoted"] is not None:
        return token["quoted"].strip()
    if token["bracket"] or token["word"] in _KEYWORDS:
        return None
    return token["word"]


def _parsed(
    sheet: Sheet,
    text: str,
    option: str,
    extra_names: Collection[str],
    parser: Callable[[str, tuple[sp.Symbol, ...]], sp.Basic],
) -> ColumnFormula:
    written: list[str] = []
    operands: dict[sp.Symbol, int | str] = {}

    def placeholder(token: re.Match[str]) -> str:
        name = _name_of(token)
        if name is None or (token["word"] in CONSTANTS and not _has_exactly(sheet, name)):
            return token[0]
        symbol = sp.Symbol(f"_column_{len(written)}_", real=True)
        written.append(token[0])
        is_extra = token["word"] in extra_names
        operands[symbol] = name if is_extra else find_column(sheet, name, option)
        return symbol.name

    line = _TOKEN.sub(placeholder, text)
    try:
        with located(option), explained(text):
            expression = parser(line, tuple(operands))
            check_whole(expression)
    except ProblemError as error:
        message = _PLACEHOLDER.sub(lambda found: written[int(found[1])], str(error))
        raise ProblemError(message) from None

    only = operands.get(expression) if len(operands) == 1 else None
    return ColumnFormula(text, expression, operands, only if isinstance(only, int) else None)


def _has_exactly(sheet: Sheet, name: str) -> bool:
    """Whether a column has this name in this letter case, as it must to hide a constant like E."""
    return any(sheet.names[index].startswith(name) for index in find_name(sheet.names, [name]))
