"""Formulas as plain text, with Greek letters and short decimals."""

import re
import unicodedata
from types import MappingProxyType

import sympy as sp
from sympy.printing.str import StrPrinter

from ..documents.decimals import Decimals, printer_settings

GREEK = MappingProxyType(
    {"beta": "β", "gamma": "γ", "zeta": "ζ", "lambda": "λ", "xi": "ξ", "phi": "φ", "psi": "ψ"}
)
_SIGNS_FOR_WORDS = {
    **GREEK,
    "eta": "η",
    "theta": "θ",
    "pi": "π",
    "oo": "∞",
    "sqrt": "√",
    "Integral": "∫",
}
_SIGNS_FOR_COMMANDS = {**GREEK, "partial": "∂", "infty": "∞", "approx": "≈", "simeq": "≃"}
_MARKS_FOR_COMMANDS = {"bar": "\N{COMBINING MACRON}", "hat": "\N{COMBINING CIRCUMFLEX ACCENT}"}


def as_text(formula: sp.Basic) -> str:
    """The formula on one line, with Greek letters."""
    written = _Text(printer_settings(formula)).doprint(formula)
    written = written.replace("**", "^").replace("*", "·")
    written = re.sub(r"(?<=[A-Za-z])prime(?![A-Za-z])", "′", written)
    # The gamma function keeps its name.
    written = re.sub(r"(?!gamma\()(?<![A-Za-z])[A-Za-z]+", _sign_for_word, written)
    return re.sub(r"√\((\w+)\)", r"√\1", written)


def name_as_text(latex: str) -> str:
    """The LaTeX of one of the page's symbols or signs, as plain text."""
    name = re.sub(r"\\(\w[a-z]*) ?", lambda word: _SIGNS_FOR_COMMANDS.get(word[1], word[0]), latex)
    name = re.sub(r"\\mathrm\{(\w+)\}", r"\1", name)
    for command, mark in _MARKS_FOR_COMMANDS.items():
        name = re.sub(rf"\\{command}\{{(\w)\}}", rf"\1{mark}", name)
    name = unicodedata.normalize("NFC", name).replace("'", "′").replace("^{2} ", "²")
    name = name.replace("^{2}", "²")
    name = re.sub(r"\\frac\{(.*)\}\{(∂\w′?²?)\}", r"\1/\2", name)
    # Braces stay only around a subscript of several parts.
    for _ in range(name.count("{")):
        name = re.sub(r"\{([^{},+-]*)\}", r"\1", name)
    return name


def _sign_for_word(word: re.Match[str]) -> str:
    return _SIGNS_FOR_WORDS.get(word[0], word[0])


class _Text(Decimals, StrPrinter):
    scientific = "{}e{}"

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return name_as_text(symbol.name)

    def _print_Sum(self, total: sp.Sum) -> str:
        [(variable, first, last)] = total.limits
        limits = f"{self._print(variable)}={self._print(first)}..{self._print(last)}"
        return f"Σ_{{{limits.replace(' ', '')}}}[{self._print(total.function)}]"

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
