"""The LaTeX printer for displays, which also hands out the terms and factors that it prints.

SymPy's own negates and multiplies as it prints, which is slow and undoes an unevaluated product.
This one only reads its formula, and prints each distinct part once.
"""

import inspect
import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE, precedence_traditional

from .decimals import WORKING_DIGITS, Decimals, is_short_decimal, stays_a_factor, stays_a_fraction
from .extents import extent
from .trees import children, has_own_latex, is_product, is_sum, rebuilt

_LARGEST_SORTED = 150  # nodes of a sum or product; SymPy is slow to sort a larger one
_LARGEST_MEASURED = 600  # nodes; a larger formula is taken to be wider than any line
_LARGEST_EXACT = 10**12  # of a numerator or denominator; a longer fraction is rounded
_MOST_BARS = 3  # fractions within each other; more are too small to read
_TALLEST = 420.0  # points, for one line of a display
_WIDEST_EXPONENT = 90.0  # points; a wider one with fractions is too small to read when raised
# These reach to the right, so a factor after one would seem to be a part of it.
_OPEN_ENDED = (sp.Derivative, sp.Limit, sp.Sum, sp.Product)


class Quotient(NamedTuple):
    """A product as it is printed: a sign, and the factors above and below the bar."""

    is_negative: bool
    above: list[sp.Basic]
    below: list[sp.Basic]


class DisplayPrinter(Decimals, LatexPrinter):
    """Prints and measures formulas."""

    scientific = r"{} \cdot 10^{{{}}}"

    def __init__(self) -> None:
        super().__init__({"mat_str": "matrix"})
        self._printed: dict[sp.Basic, str] = {}
        self.size = cache(self._size)
        self.ordered = cache(self._ordered)
        self._bars = cache(self._nested_bars)

    def width(self, formula: sp.Basic) -> float:
        """The width in points. That of a very large formula is only a rough guess."""
        if self._is_huge(formula):
            return 5.0 * self.size(formula)
        return extent(self.doprint(formula)).width

    def fits(self, formula: sp.Basic, room: float, rows: int = 1) -> bool:
        """Whether the formula fits that width, and so many rows of it fit the page."""
        if self._is_huge(formula) or self._bars(formula) > _MOST_BARS:
            return False
        width, height = extent(self.doprint(formula))
        return width <= room and rows * height <= _TALLEST

    def doprint(self, formula: sp.Basic) -> str:
        """The LaTeX of the formula on one line."""
        return self._print(formula)

    def quotient(self, formula: sp.Basic) -> Quotient:
        """The sign and the factors of any term."""
        factors = list(self.ordered(formula)) if is_product(formula) else [formula]
        is_negative = False
        above = []
        below = []
        if factors[0].is_Number:
            coefficient = factors.pop(0)
            is_negative = bool(coefficient.is_extended_negative)
            coefficient = -coefficient if is_negative else coefficient
            if _goes_around_the_bar(coefficient, factors):
                below.append(sp.Integer(coefficient.q))
                coefficient = sp.Integer(coefficient.p)
            if coefficient is not sp.S.One or not (is_negative or below):
                above.append(coefficient)
        for factor in factors:
            if _is_divisor(factor):
                base, exponent = factor.args
                below.append(base if exponent == -1 else rebuilt(factor, [base, -exponent]))
            else:
                above.append(factor)
        return Quotient(is_negative, above, below)

    def unsigned(self, term: Quotient) -> str:
        """The LaTeX of a term without its sign."""
        if term.below:
            return rf"\frac{{{self.side(term.above)}}}{{{self.side(term.below)}}}"
        return _joined(self.factors(term.above))

    def side(self, factors: Sequence[sp.Basic]) -> str:
        """The LaTeX of a numerator or a denominator."""
        return self._print(factors[0]) if len(factors) == 1 else _joined(self.factors(factors))

    def factors(self, factors: Sequence[sp.Basic]) -> list[str]:
        """The LaTeX of each factor, in brackets if it needs them."""
        written = []
        for place, factor in enumerate(factors, start=1):
            latex = self._print(factor)
            is_enclosed = (
                latex.startswith("-")
                or is_sum(factor)
                or (isinstance(factor, sp.Piecewise) and len(factors) > 1)
                or (place < len(factors) and _is_open_ended(factor))
                or (not factor.is_Number and precedence_traditional(factor) < PRECEDENCE["Add"])
                or (has_own_latex(factor) and precedence_traditional(factor) < PRECEDENCE["Mul"])
                or isinstance(factor, sp.Mod)
            )
            written.append(_enclosed(latex) if is_enclosed else latex)
        return written

    def _size(self, formula: sp.Basic) -> int:
        return 1 + sum(map(self.size, children(formula)))

    def _nested_bars(self, formula: sp.Basic) -> int:
        """The largest number of fractions that lie within each other."""
        parts = list(children(formula))
        if not is_product(formula) and not _is_divisor(formula):
            return max(map(self._bars, parts), default=0)
        factors = parts if is_product(formula) else [formula]
        inner = [factor.base if _is_divisor(factor) else factor for factor in factors]
        return any(map(_is_divisor, factors)) + max(map(self._bars, inner))

    def _is_huge(self, formula: sp.Basic) -> bool:
        """Whether the formula need not be printed to know that it is too large."""
        is_stacked = isinstance(formula, sp.MatrixBase | sp.Piecewise)
        return self.size(formula) > _LARGEST_MEASURED * (4 if is_stacked else 1)

    def _ordered(self, formula: sp.Basic) -> Sequence[sp.Basic]:
        """The terms or factors in their printed order. An order that was chosen is kept."""
        parts = list(formula.args)
        if not formula.is_commutative or self.size(formula) > _LARGEST_SORTED:
            return parts
        rest = parts[1:] if parts[0].is_Number else parts
        is_chosen = any(first.compare(second) >= 0 for first, second in pairwise(rest))
        if is_chosen or any(part.is_Number for part in rest):
            return parts
        if is_product(formula):
            rest = sorted(rest, key=lambda factor: (_is_open_ended(factor), factor.sort_key()))
            return [*parts[: len(parts) - len(rest)], *rest]
        # SymPy would find the value of each term that is a number, be it an integral or a limit.
        if formula.has(sp.Integral, sp.Subs, *_OPEN_ENDED):
            terms = sorted(parts, key=lambda term: term.as_coeff_Mul()[1].sort_key())
        else:
            terms = formula.as_ordered_terms()
        if len(terms) == 2 and self.quotient(terms[0]).is_negative:
            return terms if self.quotient(terms[1]).is_negative else terms[::-1]
        return terms

    def _print(self, formula: Any, **options: Any) -> str:
        if options or not isinstance(formula, sp.Basic):
            return super()._print(formula, **options)
        if formula not in self._printed:
            self._printed[formula] = super()._print(formula)
        return self._printed[formula]

    def _print_Add(self, total: sp.Add, order: str | None = None) -> str:
        terms = [self.quotient(term) for term in self.ordered(total)]
        written = [("- " if term.is_negative else "+ ") + self.unsigned(term) for term in terms]
        return " ".join(written).removeprefix("+ ")

    def _print_Mul(self, product: sp.Mul) -> str:
        term = self.quotient(product)
        return ("- " if term.is_negative else "") + self.unsigned(term)

    _print_MatAdd = _print_Add
    _print_MatMul = _print_Mul

    def _print_Pow(self, power: sp.Pow) -> str:
        base, exponent = power.args
        if _is_divisor(power):
            return self._print_Mul(power)
        is_root = exponent.is_Rational and exponent.p == 1 and exponent.q > 1
        is_negative = exponent.is_Rational and exponent.p < 0
        is_plain = not (has_own_latex(base) or base.is_Number or isinstance(base, sp.Subs))
        if is_root or (is_plain and not is_negative):
            return super()._print_Pow(power)
        if has_own_latex(base) and "exp" in inspect.signature(base._latex).parameters:
            return self._print(base, exp=self._print(exponent))
        latex = self._print(base)
        is_compound = re.search(r"[-+^|]|\\(frac|int|sum|lim)", latex) or is_product(base)
        return f"{_enclosed(latex) if is_compound else latex}^{{{self._print(exponent)}}}"

    def _print_ExpBase(self, call: sp.exp, exp: str | None = None) -> str:
        exponent = self._print(call.args[0])
        is_crowded = r"\frac" in exponent and extent(exponent).width > _WIDEST_EXPONENT
        latex = rf"\exp{_enclosed(exponent)}" if is_crowded else f"e^{{{exponent}}}"
        return latex if exp is None else f"{_enclosed(latex)}^{{{exp}}}"

    def _print_Rational(self, number: sp.Rational) -> str:
        if _is_fraction(number):
            return LatexPrinter._print_Rational(self, number)
        decimal = self._print_Float(number.evalf(WORKING_DIGITS))
        if is_short_decimal(number):
            return decimal
        return re.sub(r"[\d.]+", r"\g<0>\\ldots", decimal, count=1)

    _print_Integer = _print_Rational

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        if re.search(r"[\\{]", symbol.name):
            return symbol.name
        if symbol.name.startswith("_") or symbol.name.endswith("_"):
            return rf"\mathit{{{_escaped(symbol.name)}}}"
        latex = re.sub(r"[%#&$]", r"\\\g<0>", super()._print_Symbol(symbol, style))
        return re.sub(r"^[A-Za-z]{2,}", r"\\mathit{\g<0>}", latex)

    def _print_MatrixSymbol(self, symbol: sp.MatrixSymbol) -> str:
        return self._print_Symbol(symbol)

    def _print_ZeroMatrix(self, zeros: sp.ZeroMatrix) -> str:
        return r"\mathbf{0}"

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        latex = super()._print_Derivative(derivative)
        operand = self._print(derivative.expr)
        if is_product(derivative.expr) and latex.endswith(operand):
            return latex.removesuffix(operand) + _enclosed(operand)
        return latex

    def _print_Subs(self, substitution: sp.Subs) -> str:
        latex = super()._print_Subs(substitution)
        operand = self._print(substitution.expr)
        if is_sum(substitution.expr) or operand.startswith("-"):
            return latex.replace(operand, _enclosed(operand), 1)
        return latex


def space_between(before: str, after: str) -> str:
    """What stands between two factors, so that they are not read as one number or one word."""
    if after[:1].isdigit() or (re.fullmatch(r"[\d.]+", before) and re.match(r"\\frac\{\d", after)):
        return r" \cdot "
    return r" \, " if before.startswith(r"\mathit") or after.startswith(r"\mathit") else " "


def _joined(factors: Sequence[str]) -> str:
    if not factors:
        return "1"
    rest = [space_between(before, after) + after for before, after in pairwise(factors)]
    return factors[0] + "".join(rest)


def _escaped(name: str) -> str:
    return re.sub(r"[_%#&$]", r"\\\g<0>", name)


def _enclosed(latex: str) -> str:
    return rf"\left({latex}\right)"


def _is_fraction(number: sp.Rational) -> bool:
    """Whether the number is printed in whole numbers, as 1/3 and 1/5040 are and 0.35 is not."""
    if stays_a_fraction(number):
        return True
    if number.q == 1 and number.p % 1000 != 0:
        return abs(number.p) < _LARGEST_EXACT
    return max(abs(number.p), number.q) < _LARGEST_EXACT and not is_short_decimal(number)


def _goes_around_the_bar(coefficient: sp.Number, factors: Sequence[sp.Basic]) -> bool:
    """Whether the coefficient adds to the numerator and the denominator, as in 3x/4."""
    if not coefficient.is_Rational or coefficient.q == 1:
        return False
    return _is_fraction(coefficient) or (bool(factors) and stays_a_factor(coefficient))


def _is_divisor(factor: sp.Basic) -> bool:
    if not factor.is_Pow or has_own_latex(factor) or not factor.is_commutative:
        return False
    return factor.exp.is_Rational and factor.exp.p < 0


def _is_open_ended(factor: sp.Basic) -> bool:
    if is_product(factor):
        return any(map(_is_open_ended, factor.args))
    return isinstance(factor, _OPEN_ENDED) and not has_own_latex(factor)
