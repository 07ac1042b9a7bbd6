"""An integral that has no closed form, and its value by quadrature in ball arithmetic."""

import mpmath
import sympy as sp
from flint import acb

from ..model.formula import x
from ..numeric.enclosures import precision
from .evaluation.graph import Graph
from .evaluation.in_balls import Balls, to_mpmath

_VARIABLES = ("xi", "eta", "zeta")  # of integration, from the innermost integral outwards
# The extra bits of each attempt. A flow cancels 1.44 bits for each unit of its Péclet number.
_GUARD_BITS = (40, 256, 2048)


class Quadrature(sp.Integral):
    """An `Integral` that SymPy does not take for a number.

    SymPy evaluates a number whenever it asks for its sign or sorts it, and on an iterated integral
    that takes minutes. `evalf` still gives the value.
    """

    is_number = False

    def __new__(cls, function: sp.Expr, *limits: tuple[sp.Expr, ...]) -> sp.Expr:
        integral = super().__new__(cls, function, *limits)
        if not isinstance(integral, cls):
            return integral
        _, *ends = integral.limits[-1]
        return sp.S.Zero if len(ends) == 2 and ends[0] == ends[1] else integral

    def _eval_is_zero(self) -> None:
        return None

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        ball = enclosure(self, {}, prec)
        if not (ball.is_exact() or ball.rel_accuracy_bits() >= prec):
            return None
        with precision(prec, mpmath.mp):
            value = to_mpmath(ball)
        return sp.Expr._from_mpmath(value.real if ball.imag.contains(0) else value, prec)


# SymPy's printers look up by its class's name whether a factor needs parentheses.
Quadrature.__name__ = "Integral"


def quadrature(f: sp.Expr, start: sp.Expr) -> sp.Expr:
    """The integral of f from `start` to x, over a variable that no integral inside it has."""
    depth = len({part.variables[0] for part in f.atoms(sp.Integral)})
    name = _VARIABLES[depth] if depth < len(_VARIABLES) else f"xi_{depth}"
    variable = sp.Symbol(name, real=True)
    integrand = f.xreplace({x: variable})
    if isinstance(integrand, sp.Integral):  # SymPy would merge the two into one double integral
        integrand = sp.UnevaluatedExpr(integrand)
    return Quadrature(integrand, (variable, start, x))


def symbols_for_integrals(formula: sp.Basic) -> dict[sp.Expr, sp.Dummy]:
    """A symbol for each `Quadrature`, to hide it from algebra that cannot look into one."""
    return {part: sp.Dummy(real=True) for part in sp.ordered(formula.atoms(Quadrature))}


def enclosure(formula: sp.Expr, values: dict[str, sp.Rational], bits: int) -> acb:
    """A ball that holds the formula's value, and has so many good bits if that can be done."""
    graph = Graph([formula])
    best = acb("nan")
    for guard in _GUARD_BITS:
        with precision(bits + guard):
            inputs = {name: acb(value.p) / value.q for name, value in values.items()}
            ball = graph.run(Balls(), inputs)[graph.outputs[0]]
        best = ball if ball.is_finite() else best
        if best.is_finite() and (best.is_exact() or best.rel_accuracy_bits() >= bits):
            break
    return best
