"""The Dirac deltas of a branch: taken out of its formula, and placed at their arguments' zeros."""

from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from ..approximation.function_faults import FunctionFault
from ..enclosures import Impulse
from .branches import Branch, Switch, coincide, derivative

# A delta that is meant to lie on an end may miss it by this relative distance, which is four ulps,
# if its position was computed in doubles.
_END_TOLERANCE = fmpq(1, 2**50)


class DeltaTerm(NamedTuple):
    """The term factor·δ(argument)."""

    argument: sp.Expr
    factor: sp.Expr


@lru_cache(maxsize=1024)
def separate_deltas(expression: sp.Expr) -> tuple[sp.Expr, tuple[DeltaTerm, ...]]:
    """The expression without its deltas, and their terms. It must be linear in them."""
    deltas = sorted(expression.atoms(Impulse), key=sp.default_sort_key)
    placeholders = {delta: sp.Dummy() for delta in deltas}
    with_placeholders = expression.xreplace(placeholders)
    terms = []
    for delta, placeholder in placeholders.items():
        term = DeltaTerm(argument=delta.args[0], factor=with_placeholders.diff(placeholder))
        if term.factor.has(*placeholders.values()) or term.argument.has(Impulse):
            what = "has a DiracDelta inside a function or a power"
            raise FunctionFault(None, what, "use it only as a factor")
        terms.append(term)
    rest = with_placeholders.xreplace(dict.fromkeys(placeholders.values(), sp.S.Zero))
    return rest, tuple(terms)


def place_deltas(
    term: DeltaTerm, branch: Branch, whole: Branch, closed: bool, most: int
) -> list[Switch]:
    """The deltas of one term that belong to a branch of the `whole` formula.

    A delta between two branches belongs to the later one. A delta at the end of the whole counts
    only if the interval is `closed`.
    """
    searched = branch
    is_linear = not derivative(term.argument, branch.variable).has(branch.variable)
    if is_linear:  # any other argument may have no value beyond the ends
        searched = branch._replace(
            start=branch.start - _END_TOLERANCE * abs(branch.start),
            end=branch.end + _END_TOLERANCE * abs(branch.end),
        )

    points = []
    for point, _ in searched.crossings(term.argument, most):
        is_before_whole = point < branch.start and branch.start == whole.start
        if coincide(point, branch.end) or point > branch.end:
            if closed and branch.end == whole.end:
                points.append(branch.end)
        elif coincide(point, branch.start) or is_before_whole:
            points.append(branch.start)
        elif point > branch.start:
            points.append(point)
    return [Switch(point, branch, term.argument, term.factor) for point in points]
