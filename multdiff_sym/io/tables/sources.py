"""Where the numbers of a data file come from, and what the text of an option such as --x means.

The text is a number, the name of a column, or a formula of columns and parameters. A number in --t,
--x or --sigma is that number for the whole file, whereas in --values or --probe it counts columns.
"""

import re
from dataclasses import dataclass
from math import inf
from typing import TypeAlias

from ...errors import ProblemError, shown
from ...model.numbers import OPEN, Number, is_infinity, is_open, number
from .chooser import ColumnChooser
from .column_formulas import ColumnFormula, column_condition, column_formula, names_in
from .layout import Layout, is_number
from .sheet import Sheet
from .spelling import as_cell, find_name, without_unit
from .time_blocks import Blocks


@dataclass(frozen=True)
class Constant:
    """One number for a whole series.

    `origin` names the option or heading that gave it, and `formula` is how it follows from the
    parameters, if it does.
    """

    value: float
    origin: str
    formula: Number | None = None


# Where numbers come from: the index of a column, a constant, a formula, or the headings of blocks.
Source: TypeAlias = int | Constant | ColumnFormula | Blocks


@dataclass(frozen=True)
class Series:
    """The sources of one series of values `u`, and of their times, positions and layers."""

    u: int | ColumnFormula
    t: Source
    x: Source | None = None
    layer: int | None = None


def columns_of(source: Source | None) -> list[int]:
    """The indices of the columns that a source reads."""
    if isinstance(source, ColumnFormula):
        return source.indices
    return [source] if isinstance(source, int) else []


def is_steady(source: Source | None) -> bool:
    """Whether this is the time "inf"."""
    return isinstance(source, Constant) and source.value == inf


def is_of_parameters(text: str, layout: Layout) -> bool:
    """Whether the text is a formula in which every name is a parameter."""
    names = names_in(text)
    return bool(names) and "`" not in text and set(names) <= set(layout.parameters or ())


class GivenSources:
    """Turns the texts of a layout into sources. One that is a single column takes that column."""

    def __init__(self, chooser: ColumnChooser, layout: Layout, blocks: Blocks | None) -> None:
        self._chooser = chooser
        self._sheet = chooser.sheet
        self._layout = layout
        self._blocks = blocks

    def time(self) -> Source | None:
        """The source that --t gives. In its formula, t may be the time of the row's block."""
        text = self._layout.t
        if text is None:
            return None
        if is_infinity(text):
            return Constant(inf, f"--t {text}")
        uses_blocks = self._blocks is not None and not _has_column(self._sheet, "t")
        return self._source(text, "--t", ["t"] if uses_blocks else [])

    def position(self) -> Source | None:
        """The source that --x gives. Here a parameter comes before a column of the same name."""
        text = self._layout.x
        if text is None:
            return None
        if not is_of_parameters(text, self._layout):
            return self._source(text, "--x", [])
        self._warn_of_shared_names(text, "--x", "parameter")
        return self._constant(text, "--x")

    def sigma(self) -> Source | None:
        """The source that --sigma gives."""
        text = self._layout.sigma
        return None if text is None else self._source(text, "--sigma", [])

    def values(self, text: str, option: str) -> int | ColumnFormula:
        """Digits are the number of a column, unless a column has them as its name."""
        name = as_cell(text)
        if re.fullmatch(r"0*[1-9]\d{0,8}", name) and not find_name(self._sheet.names, [name]):
            return self._chooser.take_given(int(name), option)
        source = None if is_number(name) else self._source(name, option, [])
        if isinstance(source, int | ColumnFormula):
            return source
        return self._chooser.take_given(name, option)

    def condition(self, variables: list[str]) -> ColumnFormula | None:
        """The condition that --where gives, in which the `variables` come before any columns."""
        text = self._layout.where
        if text is None:
            return None
        self._warn_of_shared_names(text, "--where", "column")
        return column_condition(self._sheet, text, "--where", [*variables, *self._parameters()])

    def _source(self, text: str, option: str, variables: list[str]) -> Source:
        if is_number(text):
            return Constant(float(text), f"{option} {text}")
        is_name = bool(find_name(self._sheet.names, [as_cell(text)]))
        extra_names = variables if is_name else [*variables, *self._parameters()]
        formula = column_formula(self._sheet, text, option, extra_names)
        if formula.index is not None:
            if formula.index in self._chooser.taken:
                raise ProblemError(f"the column {shown(text)} is named twice; correct {option}")
            return self._chooser.take(formula.index)
        self._warn_of_shared_names(text, option, "column")
        if formula.indices or set(variables) & set(formula.operands.values()):
            return formula
        return self._constant(text, option)

    def _constant(self, text: str, option: str) -> Constant:
        value = float(number(text, option, self._layout.parameters))
        formula = number(text, option, OPEN)
        return Constant(value, f"{option} {text}", formula if is_open(formula) else None)

    def _parameters(self) -> list[str]:
        """The parameters that no column hides."""
        names = self._layout.parameters or ()
        return [name for name in names if not _has_column(self._sheet, name)]

    def _warn_of_shared_names(self, text: str, option: str, taken_as: str) -> None:
        unquoted = re.sub("`[^`]*`", " ", text)
        for name in dict.fromkeys(names_in(unquoted)):
            if name in (self._layout.parameters or ()) and _has_column(self._sheet, name):
                self._sheet.warn(
                    f"has a column {shown(name)}, which is also a parameter, and {option} takes "
                    f"the {taken_as}; write `{name}` for the column, or rename one"
                )


def _has_column(sheet: Sheet, name: str) -> bool:
    """Whether a column has this name in this letter case, with or without a unit."""
    return any(name in (heading, without_unit(heading)) for heading in sheet.names)
