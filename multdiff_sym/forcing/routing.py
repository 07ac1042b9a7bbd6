"""The route that each summand of a function of time takes to the answer.

A summand whose Laplace transform suits a contour is inverted directly. The others are made
piecewise polynomial, and are convolved in time with the response of the body. Those of them that
share a period are taken together, as they need pieces over one period only.
"""

from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from ..model.formula import t
from ..model.functions import Function, is_constant
from ..model.numbers import Number
from ..model.table import Table
from ..numeric.enclosures import in_primitives
from ..symbolic.periods import period
from ..symbolic.shapes import Inversions
from .transforms import Transform, transform
from .zero import vanishes


class TransformedTerm(NamedTuple):
    """A constant factor times a function with this transform."""

    factor: Number
    transform: Transform


class ConvolvedPart(NamedTuple):
    """A function that is convolved, and its period if it has one."""

    function: Function
    period: Number | None


class Routes(NamedTuple):
    """The `terms` that are inverted directly and the `parts` that are convolved add up to g(t)."""

    terms: tuple[TransformedTerm, ...] = ()
    parts: tuple[ConvolvedPart, ...] = ()


def routes(function: Function) -> Routes:
    """How a function of time is treated."""
    if is_constant(function):
        unit_step = transform(sp.S.One, Inversions.CONTOUR)
        if unit_step is not None:
            return Routes(terms=(TransformedTerm(function, unit_step),))
    if isinstance(function, sp.Expr):
        return _routes_of_formula(function)
    own_period = function.period if isinstance(function, Table) else None
    return Routes(parts=(ConvolvedPart(function, own_period),))


@lru_cache(maxsize=256)
def _routes_of_formula(formula: sp.Expr) -> Routes:
    # A formula may repeat although its summands do not, as t − floor(t) does.
    common_period = period(in_primitives(formula), t)
    if common_period is not None:
        return Routes(parts=(ConvolvedPart(formula, common_period),))

    terms = []
    by_period: dict[sp.Expr | None, sp.Expr] = {}
    for summand in sp.Add.make_args(formula):
        factor, varying = summand.as_independent(t, as_Add=False)
        found = transform(varying, Inversions.CONTOUR)
        if found is not None:
            terms.append(TransformedTerm(factor, found))
        else:
            length = period(in_primitives(summand), t)
            by_period[length] = by_period.get(length, 0) + summand
    parts = [
        ConvolvedPart(part, length) for length, part in by_period.items() if not vanishes(part)
    ]
    return Routes(tuple(terms), tuple(parts))
