"""A formula evaluated in ball arithmetic, one operation at a time.

The formula is walked as it stands. Nothing is simplified or generated, so this is the reference
against which rewritten forms are checked.
"""

import math
from collections.abc import Callable, Mapping

import sympy as sp
from flint import acb, arb, fmpq

from .boxes import ENCLOSURES

_NAMED_CONSTANTS: dict[sp.Expr, Callable[[], arb | acb]] = {
    sp.I: lambda: acb(0, 1),
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.Catalan: arb.const_catalan,
}


class Evaluation:
    """The values of formulas at one point or on one box, at python-flint's current precision.

    The formulas must be in primitives. `values` gives a ball for each symbol. Each distinct part
    is evaluated once, and is then found in `values` too.
    """

    def __init__(
        self,
        values: Mapping[sp.Expr, acb],
        functions: Mapping[str, Callable[..., acb]] = ENCLOSURES.namespace,
    ) -> None:
        self.values = dict(values)
        self.functions = functions

    def __call__(self, formula: sp.Expr) -> acb:
        if formula not in self.values:
            self.values[formula] = self._evaluate(formula)
        return self.values[formula]

    def _evaluate(self, part: sp.Expr) -> acb:
        if part.is_Rational:
            return acb(fmpq(int(part.p), int(part.q)))
        if not part.args:
            return self._atom(part)
        if isinstance(part, sp.UnevaluatedExpr):
            return self(part.args[0])
        if part.is_Add:
            return sum(map(self, part.args))
        if part.is_Mul:
            return math.prod(map(self, part.args))
        if part.is_Pow:
            return self.call("power", part)
        return self.call(type(part).__name__, part)

    def call(self, name: str, part: sp.Expr) -> acb:
        """The value of a part that applies the function of that name."""
        arguments = [self(argument) for argument in part.args]
        return acb(self.functions[name](*arguments))

    def _atom(self, atom: sp.Expr) -> acb:
        if atom in _NAMED_CONSTANTS:
            return acb(_NAMED_CONSTANTS[atom]())
        if atom.is_Float:
            return self(sp.Rational(atom))
        if atom.is_NumberSymbol:  # the golden ratio and its like
            return self(atom.rewrite(sp.sqrt))
        if atom.is_Number or atom is sp.zoo:  # infinite, or undefined
            return acb(arb.nan())
        return self(atom.value)  # a parameter that `derive` treats as a named number
