"""How SymPy's printers are made to write long fractions as short decimals, and to stay fast."""

from decimal import Context, Decimal

import sympy as sp
from sympy.printing.printer import Printer

from ..numeric.expressions.sizes import size

_DIGITS = 12  # of a number that must be rounded to be read
WORKING_DIGITS = 2 * _DIGITS
_PLAIN_EXPONENTS = range(-3, 5)  # a number of any other magnitude gets a power of ten
# SymPy sorts the terms of a sum by their values, which is slow in a formula larger than this.
_LARGEST_SORTED = 1000


def printer_settings(formula: sp.Basic) -> dict[str, str]:
    is_large = isinstance(formula, sp.Expr) and size(formula) > _LARGEST_SORTED
    return {"order": "none"} if is_large else {}


def is_short_decimal(number: sp.Rational) -> bool:
    """Whether `_DIGITS` digits give the number exactly."""
    decimal = Context(prec=_DIGITS).divide(Decimal(int(number.p)), Decimal(int(number.q)))
    return decimal.as_integer_ratio() == (number.p, number.q)


def stays_a_fraction(number: sp.Rational) -> bool:
    """Whether the number reads better as it is than as a decimal, as 3, 1/2 and 1/3 do."""
    if max(abs(number.p), number.q) >= 10**_PLAIN_EXPONENTS.stop:
        return False
    return number.q <= 2 or not is_short_decimal(number)


def stays_a_factor(number: sp.Rational) -> bool:
    """Whether a coefficient reads better as a fraction, as in D/5 and 3D/4, but not in 0.037·D."""
    is_unit_fraction = abs(number.p) == 1 and number.q < 10
    is_quarters_or_eighths = number.q in (4, 8) and abs(number) < 1
    return is_unit_fraction or is_quarters_or_eighths or stays_a_fraction(number)


class Decimals(Printer):
    """Makes the printer that it is mixed into write numbers as short decimals."""

    scientific: str  # a template for a mantissa and a power of ten

    def _print_Float(self, number: sp.Float) -> str:
        decimal = Context(prec=_DIGITS).normalize(Decimal(str(number)))
        if decimal.adjusted() in _PLAIN_EXPONENTS:
            return f"{decimal:f}"
        mantissa, exponent = f"{decimal:e}".split("e")
        return self.scientific.format(mantissa, int(exponent))

    def _print_Rational(self, number: sp.Rational) -> str:
        if stays_a_fraction(number):
            return super()._print_Rational(number)
        return self._print_Float(number.evalf(WORKING_DIGITS))

    _print_Integer = _print_Rational

    def _print_Mul(self, product: sp.Mul) -> str:
        # SymPy would part the numerator of a coefficient from its denominator.
        coefficient, rest = product.as_coeff_Mul()
        if coefficient.is_Rational and not stays_a_factor(coefficient):
            decimal = coefficient.evalf(WORKING_DIGITS)
            product = sp.Mul(decimal, *sp.Mul.make_args(rest), evaluate=False)
        return super()._print_Mul(product)
