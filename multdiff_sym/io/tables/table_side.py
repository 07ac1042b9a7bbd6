"""What a table takes for its axis or its values: one column, or a formula of several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from .column import Column
from .column_formulas import ColumnFormula
from .numerals import ExactDecimal
from .row_arithmetic import Result


@dataclass(frozen=True)
class TableSide:
    """The cells that one side of a table comes from.

    Attributes
    ----------
    columns
        One column, or else those of the formula's `indices`, in their order.
    formula
        None if the one column is taken as it is.
    """

    columns: Sequence[Column]
    formula: ColumnFormula | None = None

    @classmethod
    def of(cls, formula: ColumnFormula, columns: Mapping[int, Column]) -> "TableSide":
        """What a formula uses of these columns, which are given by their indices."""
        used = [columns[index] for index in formula.indices]
        is_plain_column = formula.index is not None
        return cls(used, None if is_plain_column else formula)

    def subset(self, indices: Sequence[int]) -> "TableSide":
        """The side with only the rows at these indices."""
        return replace(self, columns=[column.subset(indices) for column in self.columns])

    def values(self, numbers: Sequence[Sequence[ExactDecimal]]) -> Sequence[ExactDecimal | Result]:
        """The value in each row, from the numbers in each of the `columns`, which have no gaps."""
        if self.formula is None:
            return numbers[0]
        by_index = dict(zip(self.formula.indices, numbers, strict=True))
        results = self.formula.values(by_index, self.columns[0].rows)
        return [result for result in results if result is not None]

    def as_column(self, values: Sequence[ExactDecimal | Result]) -> Column:
        """A column by which a message can quote these values, and say where they are."""
        if self.formula is None:
            return self.columns[0]
        cells = [f"{float(value):.15g}" for value in values]
        return replace(self.columns[0], name=self.formula.text, cells=cells)
