"""The value of a derived formula at the problem's own parameters, to check it against the solver.

It is evaluated in ball arithmetic, because `subs` and `evalf` take a time that is exponential in
the depth of a formula.
"""

import math

import numpy as np
import sympy as sp
from flint import acb
from numpy.typing import ArrayLike

from ..model.formula import x
from ..numeric.enclosures import Evaluation, at_sufficient_precision, in_primitives, precision
from .unevaluated import Quadrature, enclosure

_FIRST_BITS = 96
_MOST_BITS = 4096  # a limit is needed, as a formula that is 0 by cancellation never gets sharp
_QUADRATURE_DIGITS = 20
_QUADRATURE_BITS = 40
_RELATIVE_TOLERANCE = 1e-9  # loose enough for the integrals that are left to quadrature
_ABSOLUTE_TOLERANCE = 1e-100  # for a formula that is 0 by cancellation


class _EvaluationOrNaN(Evaluation):
    """An evaluation in which a function without an enclosure gives NaN."""

    def call(self, name: str, part: sp.Expr) -> acb:
        if name not in self.functions:
            return acb("nan")
        return super().call(name, part)


def value_of(formula: sp.Expr, position: sp.Rational = sp.S.Zero) -> float:
    """The formula at x = `position`, or NaN if it has no real value that can be found."""
    if isinstance(formula, sp.Piecewise):
        formula = next(piece for piece, where in formula.args if where.xreplace({x: position}))
    if formula.has(Quadrature):
        return _real_value(enclosure(formula, {x.name: position}, _QUADRATURE_BITS))
    integrals = {part: part.evalf(_QUADRATURE_DIGITS) for part in formula.atoms(sp.Integral)}
    formula = in_primitives(formula.xreplace(integrals))

    def attempt() -> acb:
        evaluate = _EvaluationOrNaN({x: acb(position.p) / position.q})
        return evaluate(formula)

    with precision(_FIRST_BITS):
        return _real_value(at_sufficient_precision(attempt, _MOST_BITS))


def _real_value(ball: acb) -> float:
    is_real = ball.is_finite() and ball.imag.contains(0)
    return float(ball.real) if is_real else math.nan


def agree(found: ArrayLike, expected: ArrayLike) -> bool:
    """Whether the values of formulas match the solver's, on the scale of the largest of those."""
    error = np.abs(np.subtract(found, expected)).max()
    scale = np.abs(expected).max()
    return bool(error <= _RELATIVE_TOLERANCE * scale + _ABSOLUTE_TOLERANCE)
