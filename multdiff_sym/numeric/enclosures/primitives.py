"""Every switching function of a formula, rewritten with `Step`, `Floor`, `Choose` and `Impulse`.

One mechanism can then find all switches, and one vocabulary can evaluate them.
"""

from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean


class Step(sp.Function):
    """Step(z, v) is 0 for z < 0, v at z = 0 and 1 for z > 0."""

    is_real = True


class Floor(sp.Function):
    """SymPy's floor, without the rewriting that SymPy does by itself."""

    is_real = True


class Impulse(sp.Function):
    """Dirac's delta."""


class Undefined(sp.Function):
    """The value of a Piecewise where none of its conditions holds."""


class Choose(sp.Function):
    """Choose(indicator, a, b) is a where the indicator is 1 and b where it is 0; the other may have no value there."""

    @classmethod
    def eval(cls, indicator: sp.Expr, chosen: sp.Expr, other: sp.Expr) -> sp.Expr | None:
        return (chosen if indicator else other) if indicator.is_Number else None


@lru_cache(maxsize=512)
def primitive(expression: sp.Expr) -> sp.Expr:
    """The expression with no switching function but the primitives."""
    if isinstance(expression, sp.Piecewise):
        result = Undefined(0)
        for value, condition in reversed(expression.args):
            result = Choose(_indicator(condition), primitive(value), result)
        return result
    if not expression.args:
        return expression
    z, *rest = arguments = [primitive(argument) for argument in expression.args]
    match expression:
        case sp.Heaviside():
            return Step(z, rest[0])
        case sp.sign():
            return 2 * Step(z, sp.S.Half) - 1
        case sp.Abs():
            return Choose(Step(z, 1), z, -z)
        case sp.Max() | sp.Min():
            for other in rest:
                z = Choose(
                    Step(z - other if isinstance(expression, sp.Max) else other - z, 1), z, other
                )
            return z
        case sp.floor():
            return Floor(z)
        case sp.ceiling():
            return -Floor(-z)
        case sp.frac():
            return z - Floor(z)
        case sp.Mod():
            return z - rest[0] * Floor(z / rest[0])
        case sp.DiracDelta():
            return Impulse(z)
        case sp.asin() | sp.acos() if isinstance(z, sp.sin | sp.cos):  # a triangle wave
            turns = z.args[0] / sp.pi + sp.Rational(1 if isinstance(z, sp.sin) else 2, 2)
            rising = 2 * (turns / 2 - Floor(turns / 2))
            angle = sp.pi * (Choose(Step(1 - rising, 1), rising, 2 - rising) - sp.S.Half)
            return angle if isinstance(expression, sp.asin) else sp.pi / 2 - angle
        case sp.atan() if isinstance(z, sp.tan):  # a sawtooth
            return z.args[0] - sp.pi * Floor(z.args[0] / sp.pi + sp.S.Half)
        case sp.re():  # SymPy brings these in when it cannot tell that a part of a real formula is real
            return z
        case sp.im():
            return sp.S.Zero
    return expression if tuple(arguments) == expression.args else expression.func(*arguments)


def _indicator(condition: Boolean) -> sp.Expr:
    if isinstance(condition, Relational):
        z = primitive(condition.lhs) - primitive(condition.rhs)
        above, from_on = Step(z, 0), Step(z, 1)
        forms = {
            ">": above,
            ">=": from_on,
            "<": 1 - from_on,
            "<=": 1 - above,
            "==": from_on - above,
        }
        return forms.get(condition.rel_op, 1 - forms["=="])
    if isinstance(condition, sp.And):
        return sp.Mul(*map(_indicator, condition.args))
    if isinstance(condition, sp.Or):
        return 1 - sp.Mul(*(1 - _indicator(part) for part in condition.args))
    if isinstance(condition, sp.Not):
        return 1 - _indicator(condition.args[0])
    return _indicator(condition.to_nnf()) if condition.args else sp.Integer(bool(condition))
