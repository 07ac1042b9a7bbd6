"""Finds by algebra that a formula is 0 at a point, because equal integrals cancel there.

A steady state is so at a face that is held at 0. Quadrature would need 600 digits to show it.
"""

from collections.abc import Mapping

import sympy as sp

from ...model.numbers import Number, symbolic
from ...numeric.expressions.quotients import Quotients
from ...numeric.expressions.sizes import TooLong


def integrals_cancel(formula: sp.Basic, values: Mapping[str, Number]) -> bool:
    """Whether the formula is identically 0 in its integrals, at these values of its symbols."""
    bound = {str(part.variables[0]) for part in formula.atoms(sp.Integral)}
    if not bound.isdisjoint(values):
        return False
    exact = formula.xreplace({each: symbolic(values[str(each)]) for each in formula.free_symbols})
    hidden = exact.xreplace({part: sp.Dummy() for part in sp.ordered(exact.atoms(sp.Integral))})
    try:
        return bool(Quotients([hidden]).of(hidden).above == 0)
    except (TooLong, ZeroDivisionError):
        return False
