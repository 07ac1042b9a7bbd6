"""The value of a derived formula at the problem's own parameters, to compare with the solver's."""

import math

import sympy as sp
from flint import acb

from ..model.formula import x
from ..numeric.enclosures import Evaluation, precision, primitive, sharpened

_BITS = 96
_MOST_BITS = 4096  # a formula that is 0 by cancellation is never sharp
_QUADRATURE_DIGITS = 20


class _OrNaN(Evaluation):
    """An evaluation in which a function without an enclosure has no value."""

    def call(self, name: str, part: sp.Expr) -> acb:
        return super().call(name, part) if name in self.functions else acb("nan")


def value_of(formula: sp.Expr, position: sp.Rational = sp.S.Zero) -> float:
    """The formula at x = `position`, or NaN if it has no real value that can be found.

    It is evaluated in ball arithmetic, as `subs` and `evalf` take time exponential in its depth.
    """
    if isinstance(formula, sp.Piecewise):
        formula = next(piece for piece, where in formula.args if where.xreplace({x: position}))
    integrals = {part: part.evalf(_QUADRATURE_DIGITS) for part in formula.atoms(sp.Integral)}
    formula = primitive(formula.xreplace(integrals))

    def enclosure() -> acb:
        return _OrNaN({x: acb(position.p) / position.q})(formula)

    with precision(_BITS):
        ball = sharpened(enclosure, _MOST_BITS)
    return float(ball.real) if ball.is_finite() and ball.imag.contains(0) else math.nan
