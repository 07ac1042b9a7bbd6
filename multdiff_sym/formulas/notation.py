"""Formulas in the paper's notation, as plain text and as LaTeX.

These are SymPy's printers, changed to write long fractions as decimals and to use Greek letters.
"""

import re
from typing import NamedTuple

import sympy as sp
from sympy.printing.str import StrPrinter

from ..documents.decimals import (
    WORKING_DIGITS,
    Decimals,
    is_short_decimal,
    printer_settings,
    stays_a_fraction,
)
from ..documents.latex_printer import as_latex as as_latex
from ..errors import shortened

_MOST_TERMS = 12  # of a sum of numbers; a longer one is rounded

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
    written = _Text(printer_settings(formula)).doprint(formula)
    written = written.replace("**", "^").replace("*", "·")
    written = re.sub(r"(?<=[A-Za-z])prime(?![A-Za-z])", "′", written)
    written = re.sub(r"[A-Za-z]+", _sign_for_word, written)
    return re.sub(r"√\((\w+)\)", r"√\1", written)


def rounded_for_reading(formula: sp.Expr) -> Readable:
    """Round the formula if it is a long sum of numbers, and round any huge fraction in it."""
    is_long_sum = isinstance(formula, sp.Add) and len(formula.args) > _MOST_TERMS
    if is_long_sum and formula.is_number and not formula.has(sp.Integral):
        formula = formula.evalf(WORKING_DIGITS)
    formula = shortened(formula, WORKING_DIGITS)
    fractions = formula.atoms(sp.Rational)
    are_exact = all(stays_a_fraction(each) or is_short_decimal(each) for each in fractions)
    return Readable(formula, are_exact and not formula.has(sp.Float))


def _sign_for_word(word: re.Match[str]) -> str:
    return _SIGNS_FOR_WORDS.get(word[0], word[0])


class _Text(Decimals, StrPrinter):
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
