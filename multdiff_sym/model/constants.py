"""Constants that SymPy would misjudge.

SymPy takes a constant's sign or whole part from `evalf` as it builds Abs, Max, floor or a condition. A constant whose
digits cancel is therefore wrapped, so that `evalf` gets its value from an enclosure.
"""

import sympy as sp

from ..numeric.enclosures import cancels, real_constant


class Cancelling(sp.UnevaluatedExpr):
    """A real constant that prints as itself and is evaluated at whatever precision it needs."""

    is_commutative = is_real = True

    def _eval_evalf(self, prec: int) -> sp.Float | None:
        value = real_constant(self.args[0], prec + 8)
        if value.is_zero() or not value.is_finite():
            return None
        mantissa, exponent = value.mid().man_exp()
        return sp.Float(sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent), precision=prec)


def guarded(part: sp.Expr) -> sp.Expr:
    """The part of a formula, wrapped if it is a constant that cancels."""
    is_suspect = part.is_number and part.args and not isinstance(part, Cancelling)
    return Cancelling(part) if is_suspect and cancels(part) else part


def guarded_throughout(part: sp.Basic) -> sp.Basic:
    """The same for every part of an expression that was not built by the parser."""
    if isinstance(part, Cancelling) or not part.args:
        return part
    arguments = tuple(map(guarded_throughout, part.args))
    rebuilt = part if arguments == part.args else part.func(*arguments)
    return guarded(rebuilt) if isinstance(rebuilt, sp.Expr) else rebuilt
