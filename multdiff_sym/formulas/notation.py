"""Formulas in the paper's notation, as plain text and as LaTeX.

These are SymPy's printers, changed to write long fractions as decimals and to use Greek letters.
"""

import re
from decimal import Context, Decimal
from typing import NamedTuple

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from ..errors import shortened
from ..numeric.expressions.sizes import size

_DIGITS = 12  # of a number that must be rounded to be read
_WORKING_DIGITS = 2 * _DIGITS
_PLAIN_EXPONENTS = range(-3, 5)  # a number of any other magnitude gets a power of ten
_MOST_TERMS = 12  # of a sum of numbers; a longer one is rounded
# SymPy sorts the terms of a sum by their values, which is slow in a formula larger than this.
_LARGEST_SORTED = 1000

_SIGNS_FOR_WORDS = {
    "lambda": "λ",
    "psi": "ψ",
    "phi": "φ",
    "beta": "β",
    "zeta": "ζ",
    "xi": "ξ",
    "pi": "π",
    "oo": "∞",
    "ubar": "ū",
    "gbar": "ḡ",
    "cbar": "c̄",
    "Sbar": "S̄",
    "sqrt": "√",
    "Integral": "∫",
    "Sum": "Σ",
}


class Readable(NamedTuple):
    """A formula that is ready to be printed, and whether it will be printed without rounding."""

    formula: sp.Expr
    is_exact: bool


def as_text(formula: sp.Basic) -> str:
    """The formula on one line, with Greek letters."""
    written = _Text(_settings(formula)).doprint(formula)
    written = written.replace("**", "^").replace("*", "·")
    written = re.sub(r"(?<=[A-Za-z])prime(?![A-Za-z])", "′", written)
    written = re.sub(r"[A-Za-z]+", _sign_for_word, written)
    return re.sub(r"√\((\w+)\)", r"√\1", written)


def as_latex(formula: sp.Basic) -> str:
    """The formula as LaTeX, without the delimiters of mathematics."""
    return _Latex(_settings(formula)).doprint(formula)


def rounded_for_reading(formula: sp.Expr) -> Readable:
    """Round the formula if it is a long sum of numbers, and round any huge fraction in it."""
    is_long_sum = isinstance(formula, sp.Add) and len(formula.args) > _MOST_TERMS
    if is_long_sum and formula.is_number and not formula.has(sp.Integral):
        formula = formula.evalf(_WORKING_DIGITS)
    formula = shortened(formula, _WORKING_DIGITS)
    fractions = formula.atoms(sp.Rational)
    are_exact = all(_stays_a_fraction(each) or _is_short_decimal(each) for each in fractions)
    return Readable(formula, are_exact and not formula.has(sp.Float))


def _settings(formula: sp.Basic) -> dict[str, str]:
    is_large = isinstance(formula, sp.Expr) and size(formula) > _LARGEST_SORTED
    return {"order": "none"} if is_large else {}


def _sign_for_word(word: re.Match[str]) -> str:
    return _SIGNS_FOR_WORDS.get(word[0], word[0])


def _is_short_decimal(number: sp.Rational) -> bool:
    """Whether `_DIGITS` digits give the number exactly."""
    decimal = Context(prec=_DIGITS).divide(Decimal(int(number.p)), Decimal(int(number.q)))
    return decimal.as_integer_ratio() == (number.p, number.q)


def _stays_a_fraction(number: sp.Rational) -> bool:
    """Whether the number reads better as it is than as a decimal, as 3, 1/2 and 1/3 do."""
    if max(abs(number.p), number.q) >= 10**_PLAIN_EXPONENTS.stop:
        return False
    return number.q <= 2 or not _is_short_decimal(number)


class _Decimals(Printer):
    """Makes the printer that it is mixed into write numbers as short decimals."""

    scientific: str  # a template for a mantissa and a power of ten

    def _print_Float(self, number: sp.Float) -> str:
        decimal = Context(prec=_DIGITS).normalize(Decimal(str(number)))
        if decimal.adjusted() in _PLAIN_EXPONENTS:
            return f"{decimal:f}"
        mantissa, exponent = f"{decimal:e}".split("e")
        return self.scientific.format(mantissa, int(exponent))

    def _print_Rational(self, number: sp.Rational) -> str:
        if _stays_a_fraction(number):
            return super()._print_Rational(number)
        return self._print_Float(number.evalf(_WORKING_DIGITS))

    _print_Integer = _print_Rational

    def _print_Mul(self, product: sp.Mul) -> str:
        # SymPy would part the numerator of a coefficient from its denominator.
        coefficient, rest = product.as_coeff_Mul()
        if coefficient.is_Rational and not _stays_a_fraction(coefficient):
            decimal = coefficient.evalf(_WORKING_DIGITS)
            product = sp.Mul(decimal, *sp.Mul.make_args(rest), evaluate=False)
        return super()._print_Mul(product)


class _Text(_Decimals, StrPrinter):
    scientific = "{}e{}"

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        return f"∂{derivative.expr.func}/∂{derivative.variables[0]}"

    def _print_Piecewise(self, piecewise: sp.Piecewise) -> str:
        cases = []
        for value, condition in piecewise.args:
            if condition is sp.true:
                cases.append(f"{self._print(value)} otherwise")
            else:
                cases.append(f"{self._print(value)} if {self._print(condition)}")
        return "{" + ";  ".join(cases) + "}"

    def _print_Equality(self, equation: sp.Eq) -> str:
        return f"{self._print(equation.lhs)} = {self._print(equation.rhs)}"

    def _print_besseli(self, call: sp.Function) -> str:
        letter = type(call).__name__.removeprefix("bessel").upper()
        order, argument = call.args
        return f"{letter}_{self._print(order)}({self._print(argument)})"

    _print_besselj = _print_besseli
    _print_besselk = _print_besseli
    _print_bessely = _print_besseli


class _Exponential(sp.Function):
    """Stands for exp in a product, and is sorted as exp is."""

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        return sp.exp.class_key()


class _Latex(_Decimals, LatexPrinter):
    scientific = r"{} \cdot 10^{{{}}}"

    def _print_Mul(self, product: sp.Mul) -> str:
        # SymPy would run `simplify` on each negative exponent, to see whether it is a constant.
        factors = list(sp.Mul.make_args(product))  # SymPy also sends a lone 1/s here
        for index, factor in enumerate(factors):
            if isinstance(factor, sp.exp) and factor.free_symbols:
                factors[index] = _Exponential(*factor.args)
        return super()._print_Mul(sp.Mul(*factors, evaluate=False))

    def _print__Exponential(self, call: _Exponential) -> str:
        return f"e^{{{self._print(call.args[0])}}}"
