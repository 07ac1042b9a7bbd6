"""The period of a formula that is built from floors and waves, such as |sin t| or t − floor(t).

The candidate is the least common multiple of the periods of its floors and waves. It is a period if
the formula does not drift over it: floor(t) and t each grow by 1 over a step of 1, so their
difference repeats. The result is checked against the formula as written.
"""

from functools import lru_cache, reduce

import sympy as sp
from flint import fmpq

from ..numeric.arithmetics import to_rational
from ..numeric.enclosures import Floor
from ..numeric.expressions.agreement import agrees
from .exponentials import is_exponential_polynomial, linear

_WAVES = (sp.sin, sp.cos, sp.tan)

# A formula that counts cycles, such as the hour of the day, repeats only after several of them. So
# many are tried.
_MOST_CYCLES = 24

# A period is checked over one of itself, and over so many, which would show a very slow drift. The
# number is prime, so that it is no multiple of a longer true period.
_FAR_PERIODS = 10**12 + 39


@lru_cache(maxsize=256)
def period(expression: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """A period of an expression in primitives, or None if none is found.

    An exponential polynomial such as sin y gives None too, since it is exact over any range.
    """
    length = _period(expression, y)
    if length is None:
        return None
    first_period = {y: (fmpq(0), to_rational(length, 128))}
    for count in (1, _FAR_PERIODS):
        shifted = expression.xreplace({y: y + count * length})
        if not agrees(expression, shifted, first_period):
            return None
    return length


def _period(expression: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """The least common multiple of the inner periods over which the expression does not drift."""
    cycles = _inner_periods(expression, y)
    if not cycles or is_exponential_polynomial(expression, y):
        return None
    ratios = [cycle / cycles[0] for cycle in cycles]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    common = cycles[0] * reduce(sp.lcm, ratios)
    for count in range(1, _MOST_CYCLES + 1):
        if _drift(expression, y, count * common) == 0:
            return count * common
    return None


def _inner_periods(expression: sp.Expr, y: sp.Symbol) -> list[sp.Expr]:
    """The periods in y of the floors and waves whose arguments are linear."""
    cycles = []
    for call in sorted(expression.atoms(Floor, *_WAVES), key=sp.default_sort_key):
        line = linear(call.args[0], y)
        if line is not None:
            in_argument = 1 if isinstance(call, Floor) else 2 * sp.pi
            cycles.append(in_argument / abs(line.slope))
    return cycles


def _drift(part: sp.Expr, y: sp.Symbol, step: sp.Expr) -> sp.Expr:
    """The constant by which the expression grows when y grows by `step`. NaN if there is none."""
    if part == y:
        return step
    if not part.has(y):
        return sp.S.Zero
    drifts = [_drift(argument, y, step) for argument in part.args]
    if part.is_Add or all(drift == 0 for drift in drifts):
        return sp.Add(*drifts)
    if part.is_Mul:
        factor, varying = part.as_independent(y)
        return sp.nan if varying.is_Mul else factor * _drift(varying, y, step)
    return _drift_of_call(part, drifts[-1])


def _drift_of_call(call: sp.Expr, inner_drift: sp.Expr) -> sp.Expr:
    """The drift of a function or a power whose last argument drifts by `inner_drift`."""
    if isinstance(call, Floor):
        return inner_drift if inner_drift.is_Integer else sp.nan
    if isinstance(call, _WAVES):
        cycles = inner_drift / (2 * sp.pi)
    elif call.is_Pow and call.base == -1:  # an alternating sign
        cycles = inner_drift / 2
    else:
        return sp.nan
    return sp.S.Zero if cycles.is_Integer else sp.nan
