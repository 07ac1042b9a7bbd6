"""Makes formulas narrower by giving names, such as K_1, to their parts.

A part that holds a variable of integration, differentiation, summation or the like is named as a
function of it, K_1(x). Names bear provisional numbers, since a name may be tried and dropped.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from math import ceil

import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from .display_printer import DisplayPrinter
from .trees import children, distinct_parts, is_product, is_sum, mapped, operated_variables, rebuilt

_NARROWEST = 55.0  # points; a narrower part is named only if nothing else helps
_LEAST_SAVING = 300.0  # points that a name must save, to be given only because a part repeats
_MOST_SUMS = 4  # to be named in one fraction or call, before its arguments are named whole
_BLOCK_ROWS = 16
_BLOCK_COLUMNS = 6
_MOST_CASES = 12


class Names:
    """The names of one display. `definitions` lists each with the part that it stands for."""

    def __init__(
        self, formulas: Sequence[sp.Basic], printer: DisplayPrinter, letter: Callable[[], str]
    ) -> None:
        self.definitions: list[tuple[sp.Basic, sp.Basic]] = []
        self._formulas = formulas
        self._printer = printer
        self._letter = letter
        self._names: dict[sp.Basic, sp.Basic] = {}
        operated = [each for part in distinct_parts(formulas) for each in operated_variables(part)]
        self._variables = sorted(dict.fromkeys(operated), key=printer.doprint)

    def name(self, part: sp.Basic) -> sp.Basic:
        """The name of the part."""
        if part not in self._names:
            label = rf"{self._letter()}_{{\serial{{{len(self.definitions)}}}}}"
            free = part.free_symbols if self._variables else set()
            held = [v for v in self._variables if v in free or (v.args and part.has(v))]
            if getattr(part, "is_Matrix", False):
                call = rf"\left({', '.join(map(self._printer.doprint, held))}\right)"
                name = sp.MatrixSymbol(label + call if held else label, *part.shape)
            else:
                name = _Call(sp.Symbol(label), *held) if held else sp.Symbol(label)
            self._names[part] = name
            self.definitions.append((name, part))
        return self._names[part]

    def without_repeats(self) -> list[sp.Basic]:
        """The formulas, with names for the long parts that they repeat."""
        repeated = self._repeated()

        @cache
        def shortened(part: sp.Basic) -> sp.Basic:
            inside = self._mapped(part, shortened)
            return self.name(inside) if part in repeated else inside

        return [shortened(formula) for formula in self._formulas]

    def narrowed(self, formula: sp.Basic, room: float) -> sp.Basic:
        """The formula, with enough of its parts named to fit on one line if that is possible."""
        if self._printer.fits(formula, room):
            return formula
        if isinstance(formula, sp.MatrixBase):
            return self._narrowed_matrix(formula, room)
        if isinstance(formula, sp.Piecewise):
            return self._narrowed_cases(formula, room)
        sums = self._widest_first(list(self._outermost_sums(formula)))
        for count in range(1, min(len(sums), _MOST_SUMS) + 1):
            trial = self._with_names(formula, sums[:count])
            if self._printer.fits(trial, room):
                return trial
        if is_product(formula):
            return self._narrowed_quotient(formula, room)
        for operand in self._widest_first(list(_operands(formula))):
            formula = self._with_names(formula, [operand])
            if self._printer.fits(formula, room):
                break
        return formula

    def _repeated(self) -> set[sp.Basic]:
        """The parts that are worth a name. What is in a named part is printed only once."""
        counts = Counter(self._formulas)
        repeated = set()
        for part in sorted(distinct_parts(self._formulas), key=self._printer.size, reverse=True):
            is_unit = is_sum(part) or part.is_Function or (part.is_Pow and part.exp == sp.S.Half)
            if is_unit and isinstance(part, sp.Expr) and counts[part] > 1:
                width = self._printer.width(part)
                is_worth_it = width > _NARROWEST and (counts[part] - 1) * width > _LEAST_SAVING
                if is_worth_it and part not in self._formulas and part not in self._variables:
                    repeated.add(part)
            for child in children(part):
                counts[child] += 1 if part in repeated else counts[part]
        return repeated

    def _mapped(self, formula: sp.Basic, change: Callable[[sp.Basic], sp.Basic]) -> sp.Basic:
        """Like `mapped`, but terms and factors keep the places in which they were printed."""
        if not is_sum(formula) and not is_product(formula):
            return mapped(formula, change)
        changed = {part: change(part) for part in formula.args}
        if all(old == new for old, new in changed.items()):
            return formula
        return rebuilt(formula, [changed[part] for part in self._printer.ordered(formula)])

    def _with_names(self, formula: sp.Basic, parts: Sequence[sp.Basic]) -> sp.Basic:
        smallest = min(map(self._printer.size, parts))

        def replaced(part: sp.Basic) -> sp.Basic:
            if part in parts:
                return self.name(part)
            return self._mapped(part, replaced) if self._printer.size(part) > smallest else part

        return self._mapped(formula, replaced)

    def _widest_first(self, parts: Sequence[sp.Basic]) -> list[sp.Basic]:
        nameable = [part for part in dict.fromkeys(parts) if part not in self._variables]
        return sorted(nameable, key=self._printer.width, reverse=True)

    def _outermost_sums(self, formula: sp.Basic) -> Iterator[sp.Basic]:
        for child in children(formula):
            if not is_sum(child):
                yield from self._outermost_sums(child)
            elif self._printer.width(child) > _NARROWEST:
                yield child

    def _narrowed_quotient(self, product: sp.Mul, room: float) -> sp.Basic:
        """Names the whole numerator, the whole denominator or both."""
        is_negative, above, below = self._printer.quotient(product)
        factors = [sp.S.NegativeOne] if is_negative else []
        for side, is_below in ((above, False), (below, True)):
            if not side:
                continue
            whole = rebuilt(product, side) if len(side) > 1 else side[0]
            if not self._printer.fits(whole, room - 20.0):
                whole = self.name(whole)
            factors.append(sp.Pow(whole, -1, evaluate=False) if is_below else whole)
        return rebuilt(product, factors)

    def _narrowed_cases(self, cases: sp.Piecewise, room: float) -> sp.Basic:
        pairs = list(cases.args)
        if len(pairs) > _MOST_CASES + 1:
            others = self.name(rebuilt(cases, pairs[_MOST_CASES:]))
            pairs = [*pairs[:_MOST_CASES], rebuilt(pairs[0], [others, sp.true])]
        conditions = [self.narrowed(pair.cond, room / 2) for pair in pairs]
        conditions = [self._within(each, room / 2, len(pairs)) for each in conditions]
        left = room - max(map(self._printer.width, conditions)) - 45.0
        values = [self._within(pair.expr, left, len(pairs)) for pair in pairs]
        new_pairs = zip(values, conditions, strict=True)
        return rebuilt(cases, [rebuilt(pairs[0], pair) for pair in new_pairs])

    def _within(self, entry: sp.Basic, room: float, rows: int) -> sp.Basic:
        """An entry in one of so many rows, or its name if it is too wide or too tall."""
        if not entry.args and self._printer.width(entry) < _NARROWEST:
            return entry
        return entry if self._printer.fits(entry, room, rows) else self.name(entry)

    def _narrowed_matrix(self, matrix: sp.MatrixBase, room: float) -> sp.Basic:
        """Names ever narrower entries, and at last whole blocks."""
        widest = room
        while widest > _NARROWEST / 2 and matrix.rows <= 1.5 * _BLOCK_ROWS:
            entries = [self._within(entry, widest, matrix.rows) for entry in matrix.flat()]
            trial = sp.ImmutableMatrix(*matrix.shape, entries)
            if self._printer.fits(trial, room):
                return trial
            widest *= 0.8
        if matrix.shape == (1, 1):
            return matrix
        blocks = []
        for rows in _slices(matrix.rows, _BLOCK_ROWS):
            parts = [matrix[rows, columns] for columns in _slices(matrix.cols, _BLOCK_COLUMNS)]
            blocks.append([self._block_name(part) for part in parts])
        return sp.BlockMatrix(blocks)

    def _block_name(self, block: sp.MatrixBase) -> sp.Basic:
        if all(entry is sp.S.Zero for entry in block.flat()):
            return sp.ZeroMatrix(*block.shape)
        return self.name(block)


class _Call(sp.Function):
    """A name followed by its variables. The name is the first argument."""

    def _latex(self, printer: DisplayPrinter, exp: str | None = None) -> str:
        label, *variables = map(printer.doprint, self.args)
        call = f"{label}({', '.join(variables)})"
        return call if exp is None else f"{call}^{{{exp}}}"


def _operands(formula: sp.Basic) -> Iterator[sp.Basic]:
    """The arguments that can bear a name, also those within limits and conditions."""
    for child in children(formula):
        if isinstance(child, sp.Expr | sp.MatrixBase | BooleanFunction) and child.args:
            yield child
        else:
            yield from _operands(child)


def _slices(length: int, longest: int) -> list[slice]:
    """Cuts a range into two to five nearly equal stretches, of the longest length if it can."""
    count = min(max(ceil(length / longest), 2), 5)
    step = ceil(length / count)
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]
