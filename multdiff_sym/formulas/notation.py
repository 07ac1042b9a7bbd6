"""Formulas in the paper's notation, as plain text and as LaTeX."""

import re
from decimal import Context, Decimal
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ..errors import shortened
from ..numeric.expressions.sizes import size

_DIGITS = 12  # of a number that must be rounded to be read
_PLAIN = (
    10**5
)  # whole numbers below this are written out, and so are fractions of them that are no short decimals
_MOST_TERMS = 12  # of a sum of numbers
# SymPy sorts the terms of a sum by their values, which is slow in a formula larger than this.
_LARGEST_SORTED = 1000
_LETTERS = {
    "lambda": "λ",
    "psi": "ψ",
    "phi": "φ",
    "beta": "β",
    "zeta": "ζ",
    "xi": "ξ",
    "pi": "π",
    "oo": "∞",
}
_LETTERS |= {
    "ubar": "ū",
    "gbar": "ḡ",
    "cbar": "c̄",
    "Sbar": "S̄",
    "sqrt": "√",
    "Integral": "∫",
    "Sum": "Σ",
}


def _decimal(number: sp.Rational) -> Decimal | None:
    """The number as a decimal, rounded if need be; None if it reads better as it is."""
    decimal = (
        Context(prec=_DIGITS).divide(Decimal(int(number.p)), Decimal(int(number.q))).normalize()
    )
    is_exact = decimal.as_integer_ratio() == (number.p, number.q)
    is_plain = max(abs(number.p), number.q) < _PLAIN and (number.q <= 2 or not is_exact)
    return None if is_plain else decimal


def rounded_for_reading(formula: sp.Expr) -> tuple[sp.Expr, bool]:
    """The formula with any endless sum of numbers rounded, and whether it will be printed exactly."""
    if (
        isinstance(formula, sp.Add)
        and formula.is_number
        and len(formula.args) > _MOST_TERMS
        and not formula.has(sp.Integral)
    ):
        formula = formula.evalf(2 * _DIGITS)
    formula = shortened(formula, 2 * _DIGITS)
    decimals = ((part, _decimal(part)) for part in formula.atoms(sp.Rational))
    is_exact = all(d is None or d.as_integer_ratio() == (part.p, part.q) for part, d in decimals)
    return formula, is_exact and not formula.has(sp.Float)


class _Decimals:
    """For a printer: numbers as short decimals, with a power of ten where they are large or small."""

    scientific = "{}e{}"

    def _print_Float(self, number: sp.Float) -> str:
        decimal = Context(prec=_DIGITS).normalize(Decimal(str(number)))
        return (
            f"{decimal:f}"
            if -4 < decimal.adjusted() < 5
            else self.scientific.format(*f"{decimal:e}".replace("e+", "e").split("e"))
        )

    def _print_Rational(self, number: sp.Rational) -> str:
        plain: Any = super()
        return (
            plain._print_Rational(number)
            if _decimal(number) is None
            else self._print_Float(number.evalf(2 * _DIGITS))
        )

    _print_Integer = _print_Rational

    def _print_Mul(self, product: sp.Mul) -> str:
        plain: Any = super()
        factor, rest = product.as_coeff_Mul()
        if factor.is_Rational and _decimal(factor) is not None:
            product = sp.Mul(factor.evalf(2 * _DIGITS), *sp.Mul.make_args(rest), evaluate=False)
        return plain._print_Mul(product)


class _Text(_Decimals, StrPrinter):
    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        return f"∂{derivative.expr.func}/∂{derivative.variables[0]}"

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        rows = (
            f"{self._print(f)} {'otherwise' if where is sp.true else f'if {self._print(where)}'}"
            for f, where in cases.args
        )
        return "{" + ";  ".join(rows) + "}"

    def _print_Equality(self, equation: sp.Eq) -> str:
        return f"{self._print(equation.lhs)} = {self._print(equation.rhs)}"

    def _print_besseli(self, call: sp.Function) -> str:
        return f"{type(call).__name__[-1].upper()}_{self._print(call.args[0])}({self._print(call.args[1])})"

    _print_besselj = _print_besselk = _print_bessely = _print_besseli


class _Exponential(sp.Function):
    """Stands for exp in a product, and is sorted like it."""

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        return sp.exp.class_key()


class _Latex(_Decimals, LatexPrinter):
    scientific = r"{} \cdot 10^{{{}}}"

    def _print_Mul(self, product: sp.Mul) -> str:
        # SymPy would run `simplify` on each negative exponent, to see whether it is a constant.
        factors = list(product.args)
        for index, factor in enumerate(factors):
            if isinstance(factor, sp.exp) and factor.free_symbols:
                factors[index] = _Exponential(*factor.args)
        return super()._print_Mul(sp.Mul(*factors, evaluate=False))

    def _print__Exponential(self, call: _Exponential) -> str:
        return f"e^{{{self._print(call.args[0])}}}"


def _settings(formula: sp.Basic) -> dict[str, str]:
    is_large = isinstance(formula, sp.Expr) and size(formula) > _LARGEST_SORTED
    return {"order": "none"} if is_large else {}


def as_text(formula: sp.Basic) -> str:
    """On one line, with Greek letters."""
    written = _Text(_settings(formula)).doprint(formula).replace("**", "^").replace("*", "·")
    written = re.sub(r"(?<=[A-Za-z])prime(?![A-Za-z])", "′", written)
    written = re.sub(
        r"(?<![A-Za-z])[A-Za-z]+", lambda word: _LETTERS.get(word[0], word[0]), written
    )
    return re.sub(r"√\((\w+)\)", r"√\1", written)


def as_latex(formula: sp.Basic) -> str:
    return _Latex(_settings(formula)).doprint(formula)
