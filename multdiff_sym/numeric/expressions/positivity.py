"""The check that a formula is finite, or finite and positive, on a whole closed interval.

The method is interval bisection. The formula is cut at its switches, and each smooth branch is
halved until ball enclosures prove the claim on every part. So a dip or a pole cannot hide between
samples. At a switch, and at an end of the interval, only the limits from inside count.

No enclosure is finite around a point at which the formula is not analytic, such as 0 for √x or
sin(x)/x. Bisection closes in on that point, and there the limit from each side is estimated from
three samples. That is the one step that is not rigorous.
"""

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ..approximation.function_faults import FunctionFault
from ..enclosures import (
    Evaluation,
    constant_ball,
    dynamic_range,
    in_primitives,
    interval,
    precision,
    real_value,
)
from .branches import Branch, derivative
from .switches import cut

# Bisection ends at 2^−this of a branch, or later if the formula has constants of many sizes.
_FEWEST_HALVINGS = 104
# A limit is sampled at these multiples of the finest width. A power x^p with p > 1/16 then
# converges by a factor of 4 from one to the next, and a logarithm does not.
_SAMPLE_DISTANCES = (2**8, 2**40, 2**72)
# The most parts of one branch that are tried, which take a second or two.
_MOST_PARTS = 30_000
# Differentiating costs as much as about so many enclosures, and most formulas need fewer.
_PARTS_WITHOUT_SLOPE = 64
# A value is told from zero if its terms cancel by no more than the whole range of doubles.
_CANCELLED_BITS = 2100


def check_values(
    formula: sp.Expr, variable: sp.Symbol, start: sp.Expr, end: sp.Expr, positive: bool
) -> None:
    """Raise a `FunctionFault` at the first point where the formula is not finite and real.

    With `positive`, a point where it is zero or negative is a fault too.

    >>> x = sp.Symbol("x")
    >>> check_values((3 * x - 1) ** 2, x, sp.S(0), sp.S(1), positive=True)
    Traceback (most recent call last):
    multdiff_sym.numeric.approximation.function_faults.FunctionFault: is zero
    """
    expression = in_primitives(formula)
    halvings = _FEWEST_HALVINGS + 2 * _range_bits(expression, start, end)
    # With three times as many bits, a 0/0 of the second order still has a value at the samples.
    with precision(3 * halvings):
        low = constant_ball(start).real
        high = constant_ball(end).real
        whole = Evaluation({variable: interval(low, high)})(expression)
        if _is_allowed(real_value(whole), positive):
            return
        first = _as_fraction(start)
        last = _as_fraction(end)
        branches, _ = cut(expression, variable, first, last, shortest=last - first)
        rational_ends = [_as_fraction(each) for each in (start, end) if each.is_Rational]
        exact = [fmpq(0), *rational_ends]
        for branch in branches:
            _Bisection(branch, halvings, positive, exact).run()


def _range_bits(expression: sp.Expr, start: sp.Expr, end: sp.Expr) -> int:
    """The dynamic range of all the constants, which tells how narrow or low a feature can be."""
    constants = [part for part in sp.preorder_traversal(expression) if part.is_number]
    constants += [start, end, end - start]
    with precision(64):  # only the sizes matter
        return dynamic_range({constant: constant_ball(constant) for constant in constants})


def _as_fraction(constant: sp.Expr) -> fmpq:
    if constant.is_Rational:
        return fmpq(int(constant.p), int(constant.q))
    return constant_ball(constant).real.mid().fmpq()


def _is_allowed(values: arb, positive: bool) -> bool:
    return values.is_finite() and (not positive or values > 0)


class _Bisection:
    """The check of one smooth branch, from left to right. The `exact` points are not rounded."""

    def __init__(self, branch: Branch, halvings: int, positive: bool, exact: list[fmpq]) -> None:
        self.branch = branch
        self.exact = exact
        self.positive = positive
        self.finest = (branch.end - branch.start) / 2**halvings

    def run(self) -> None:
        with precision(ctx.prec + self._cancelled_bits()):
            self._bisect()

    def _cancelled_bits(self) -> int:
        """More bits, if a value at an end is lost in rounding, as that of 1 + tanh(−500) is."""
        ends = [self._value(self.branch.start), self._value(self.branch.end)]
        is_lost = any(end.is_finite() and end.contains(0) and not end.is_exact() for end in ends)
        return _CANCELLED_BITS if self.positive and is_lost else 0

    def _bisect(self) -> None:
        pending = [(self.branch.start, self.branch.end)]
        tried = 0
        while pending:
            low, high = pending.pop()
            tried += 1
            if tried > _MOST_PARTS:
                claim = "positive and finite" if self.positive else "finite"
                cure = "if it is, write it with less cancellation, or give a table"
                raise FunctionFault(low, f"cannot be shown to be {claim}", cure)
            if self._holds_on(low, high, with_slope=tried > _PARTS_WITHOUT_SLOPE):
                continue
            if high - low <= self.finest:
                self._check_point(low)
            else:
                middle = (low + high) / 2
                pending += [(middle, high), (low, middle)]

    def _enclosure(self, expression: sp.Expr, box: acb) -> arb:
        values = dict(zip(self.branch.symbols, (box, *self.branch.values), strict=True))
        return real_value(Evaluation(values)(expression))

    def _value(self, point: fmpq) -> arb:
        return self._enclosure(self.branch.expression, acb(point))

    def _exact_value(self, point: fmpq) -> arb:
        """The value at a fraction such as 3/10, whose ball would straddle a branch point."""
        fraction = sp.Rational(int(point.p), int(point.q))
        substituted = self.branch.expression.xreplace({self.branch.variable: fraction})
        return self._enclosure(substituted, acb(point))

    def _box(self, low: fmpq, high: fmpq) -> acb:
        """The part with a margin, since an end of the branch may be a rounded irrational number."""
        return interval(low - self.finest, high + self.finest)

    def _holds_on(self, low: fmpq, high: fmpq, with_slope: bool) -> bool:
        """Whether an enclosure proves the claim on this part."""
        box = self._box(low, high)
        values = self._enclosure(self.branch.expression, box)
        if _is_allowed(values, self.positive):
            return True
        if not (with_slope and values.is_finite()):
            return False
        # The mean value form is far tighter where terms cancel, as in x² − 2x + 1.
        slopes = self._enclosure(derivative(self.branch.expression, self.branch.variable), box)
        middle = (low + high) / 2
        return _is_allowed(self._value(middle) + slopes * (box.real - middle), self.positive)

    def _check_point(self, low: fmpq) -> None:
        """Judge a part that is too narrow to halve."""
        point = self._point_near(low)
        value = self._value(point)
        if point in self.exact and not value.is_finite():
            value = self._exact_value(point)
        if value.is_finite():
            self._check_limit(point, value)
        # A value at a point that is not rounded is the limit, however slow the approach.
        is_settled = point in self.exact and value.is_finite()
        for samples in self._samples(point):
            has_values = all(sample.is_finite() for sample in samples)
            if not (is_settled and has_values):
                self._check_limit(point, _limit(samples))

    def _point_near(self, low: fmpq) -> fmpq:
        """An end of the branch, or 0, if one is too near to be told from `low`."""
        nearest_sample = self.finest * _SAMPLE_DISTANCES[0]
        for point in (self.branch.start, self.branch.end, fmpq(0)):
            if abs(point - low) < nearest_sample / 4:
                return point
        return low

    def _samples(self, point: fmpq) -> list[list[arb]]:
        """The values at the `_SAMPLE_DISTANCES`, for each side on which the branch goes on."""
        sides = []
        for direction in (-1, 1):
            places = [point + direction * self.finest * far for far in _SAMPLE_DISTANCES]
            if self.branch.start < places[-1] < self.branch.end:
                sides.append([self._value(place) for place in places])
        return sides

    def _check_limit(self, point: fmpq, limit: arb) -> None:
        if not limit.is_finite():
            raise FunctionFault(point, "has no finite real value", "correct it there")
        if not _is_allowed(limit, self.positive):
            what = "is negative" if limit < 0 else "is zero"
            raise FunctionFault(point, what, "make it positive there")


def _limit(samples: list[arb]) -> arb:
    """The limit of three samples, the nearest first, or NaN if they do not converge."""
    near, middle, far = samples
    last_change = abs(near - middle)
    if not all(sample.is_finite() for sample in samples) or 4 * last_change > abs(middle - far):
        return arb.nan()
    return near + arb(0, 2 * last_change.upper())
