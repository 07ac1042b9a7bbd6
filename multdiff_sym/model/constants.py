"""Protection for constants whose digits cancel, such as 1e60·log(1 + 1e-60).

SymPy takes a constant's sign or integer part from `evalf` when it builds Abs, Max, floor or a
condition, and `evalf` can be wrong under heavy cancellation. Such a constant is therefore wrapped
in `Cancelling`, whose `evalf` uses ball arithmetic.
"""

import sympy as sp

from ..numeric.bits import GUARD_BITS
from ..numeric.enclosures import cancels, real_constant


class Cancelling(sp.UnevaluatedExpr):
    """A real constant that prints as itself and is evaluated at whatever precision it needs."""

    is_commutative = True
    is_real = True

    def _eval_evalf(self, prec: int) -> sp.Float | None:
        ball = real_constant(self.args[0], prec + GUARD_BITS)
        if ball.is_zero() or not ball.is_finite():
            return None
        mantissa, exponent = ball.mid().man_exp()
        midpoint = sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent)
        return sp.Float(midpoint, precision=prec)


def guarded(expression: sp.Expr) -> sp.Expr:
    """Wrap the expression in `Cancelling` if it is a constant whose digits cancel."""
    if not expression.is_number or not expression.args or isinstance(expression, Cancelling):
        return expression
    if cancels(expression):
        return Cancelling(expression)
    return expression


def guarded_throughout(expression: sp.Basic) -> sp.Basic:
    """Apply `guarded` to every subexpression, from the leaves up."""
    if isinstance(expression, Cancelling) or not expression.args:
        return expression
    arguments = tuple(guarded_throughout(argument) for argument in expression.args)
    if arguments != expression.args:
        expression = expression.func(*arguments)
    if isinstance(expression, sp.Expr):
        return guarded(expression)
    return expression
