"""What a formula may hide in an interval that is too short to sample.

A pulse matters through its integral, however narrow it is. The formula's enclosure on the interval,
times the width, bounds that integral.

Where the formula is singular there is no enclosure. An interval there is taken to hide nothing once
it is shorter than every scale that the parts of the formula have at that point.
"""

from collections.abc import Mapping

import sympy as sp
from flint import acb, arb, fmpq

from .boxes import ENCLOSURES, interval, real_value
from .detail import local_detail
from .evaluation import Evaluation


def hidden_integral(
    formula: sp.Expr,
    variable: sp.Symbol,
    low: fmpq,
    high: fmpq,
    others: Mapping[sp.Symbol, acb] | None = None,
) -> arb:
    """A bound on the integral of |formula − a constant| from `low` to `high`; it may be infinite.

    `others` has the values of any further symbols.
    """
    values = {variable: interval(low, high)}
    if others is not None:
        values.update(others)
    evaluation = Evaluation(values, _ON_THE_REAL_LINE)
    enclosure = real_value(evaluation(formula))
    if enclosure.is_finite():
        return enclosure.rad() * (high - low)
    finest_scale = fmpq(1, 2 ** local_detail(formula, evaluation))
    return arb.pos_inf() if high - low > finest_scale else arb(0)


def _power(base: acb, exponent: acb) -> acb:
    """A root is not analytic where its base is 0, but it is bounded."""
    value = ENCLOSURES.namespace["power"](base, exponent)
    if value.is_finite():
        return value
    if base.is_finite() and base.contains(0) and exponent.real > 0:
        return interval(0, base.abs_upper() ** exponent.real)
    return value


def _step(argument: acb, at_zero: acb) -> acb:
    """A step is bounded even where its argument is not."""
    if not argument.is_finite():
        return interval(0, 1)
    return ENCLOSURES.namespace["Step"](argument, at_zero)


# Only a bound is wanted here, so a function need not be analytic to have an enclosure.
_ON_THE_REAL_LINE = ENCLOSURES.namespace | {"power": _power, "Step": _step}
