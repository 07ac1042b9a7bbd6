"""Formulas and callables in the form that the fitter needs, which is `fitting.Sampler`.

A formula can be enclosed on a complex box, so its fit is proved to miss nothing. A callable can
only be sampled, and is trusted to be smooth between its breakpoints.
"""

import math
from functools import partial
from typing import SupportsFloat

import mpmath
import numpy as np
import sympy as sp
from flint import acb, arb, ctx, fmpq
from numpy.polynomial import chebyshev

from ..errors import ProblemError, shown
from ..model.arguments import plain
from ..model.functions import Sampled
from ..numeric.arithmetics import Floats, from_mpf, to_mpf, to_rational
from ..numeric.bits import DOUBLE_BITS
from ..numeric.enclosures import hidden_integral, precision, real_value
from ..numeric.expressions.agreement import agrees
from ..numeric.expressions.switches import Branch
from .dominant import dominant_form, in_exponentials

# A number of at most so many digits, or bits, was written down. A longer one that still fits in a
# double was computed in doubles.
_WRITTEN_DIGITS = 10
_WRITTEN_BITS = 40

# So many points at once are the nodes of a piece. Fewer are single probes.
_FEWEST_NODES = 16


class FormulaSampler:
    """A formula on a branch between two switches, where it is smooth."""

    ulp = 0.0  # its values follow the working precision

    def __init__(self, branch: Branch, formula: sp.Expr) -> None:
        self._branch = branch
        self._formula = formula
        self._enclose = branch.function(formula)
        self._agreement: dict[sp.Expr, bool] = {}  # of each dominant form with the formula

    def values(self, points: list[arb]) -> list[arb]:
        """The values at the points, with NaN where there is no finite real one."""
        return [real_value(self._enclose(acb(point))) for point in points]

    def enclosure(self, box: acb) -> acb | None:
        """A ball around all values on the box. The dominant form is tried if that is not finite."""
        ball = self._enclose(box)
        if ball.is_finite():
            return ball
        form = self._dominant_form_at(acb(box.real.mid()))
        if form is None or self._differs_at_ends(form, box.real):
            return ball
        return self._branch.function(form)(box)

    def hidden_integral(self, low: fmpq, high: fmpq) -> arb:
        """A bound on the integral of any pulse between the points."""
        variable, *floors = self._branch.symbols
        values = dict(zip(floors, self._branch.values, strict=True))
        return hidden_integral(self._formula, variable, low, high, values)

    def _dominant_form_at(self, point: acb) -> sp.Expr | None:
        """The form that suits the point, if there is one and it agrees with the formula."""
        rewritten = in_exponentials(self._formula)
        if rewritten is None:
            return None
        form = dominant_form(rewritten, partial(self._real_part_at, point))
        if form not in self._agreement:
            self._agreement[form] = agrees(self._formula, form, self._branch.ranges)
        return form if self._agreement[form] else None

    def _differs_at_ends(self, form: sp.Expr, stretch: arb) -> bool:
        """Whether the form is seen to differ from the formula at an end of a real interval.

        `agrees` compares them at a few points of the branch, and a steep step is flat to hundreds
        of digits at all that lie on one side of it. The two ends lie on both sides.
        """
        enclose_form = self._branch.function(form)
        for end in (acb(stretch.lower()), acb(stretch.upper())):
            difference = enclose_form(end) - self._enclose(end)
            if difference.is_finite() and not difference.contains(0):
                return True
        return False

    def _real_part_at(self, point: acb, expression: sp.Expr) -> float:
        return float(self._branch.function(expression)(point).real)


class CallableSampler:
    """A Python callable. It is given floats or, if `precise`, mpmath numbers."""

    def __init__(self, function: Sampled, precise: bool) -> None:
        self._function = function
        self._is_precise = precise
        self.ulp = 0.0 if precise else 2.0**-DOUBLE_BITS

    def values(self, points: list[arb]) -> list[arb]:
        """The values at the points, with NaN where there is no finite real one."""
        if self._is_precise:
            return self._values_in_mpmath(points)
        return self._values_in_doubles(points)

    def enclosure(self, box: acb) -> acb | None:
        """None, since a callable can only be sampled."""
        return None

    def hidden_integral(self, low: fmpq, high: fmpq) -> arb:
        """Zero, since a callable is trusted to have no pulse between its samples."""
        return arb(0)

    def _values_in_doubles(self, points: list[arb]) -> list[arb]:
        rounded = np.array([float(point) for point in points])
        values = np.array([float(self._call(point)) for point in rounded.tolist()])
        are_nodes = len(points) >= _FEWEST_NODES and len(set(rounded)) == len(points)
        if not (are_nodes and np.isfinite(values).all()):
            return [arb(value) for value in values]

        # Each sample was taken up to half an ulp from its node. Where the function is steep, that
        # would be noise in the fit, so it is corrected to first order.
        slopes = _smoothed_slopes(rounded, values)
        corrected = []
        for value, slope, node, taken in zip(values, slopes, points, rounded, strict=True):
            corrected.append((arb(value) + slope * (node - taken)).mid())
        return corrected

    def _values_in_mpmath(self, points: list[arb]) -> list[arb]:
        # The callable computes in mpmath's global context, which is lent the working precision.
        with precision(ctx.prec, mpmath.mp):
            balls = [self._as_ball(self._call(to_mpf(point, ctx.prec))) for point in points]
        doubles = {ball.mid() for ball in balls if _has_length_of_double(ball)}
        if len(doubles) > max(_FEWEST_NODES, len(balls)) / 2:
            raise ProblemError(
                f"{self._function} works in doubles inside; with digits, compute it with mpmath"
            )
        return balls

    def _as_ball(self, value: SupportsFloat) -> arb:
        """A precise result as a ball. A float passes only if it is short, such as 0.25 or 1e-3."""
        if not isinstance(value, float):
            return from_mpf(mpmath.mpf(mpmath.mpmathify(value)))
        if not math.isfinite(value):
            return arb.nan()
        if float(f"{value:.{_WRITTEN_DIGITS}g}") != value:
            raise ProblemError(
                f"{self._function} returned the float {value}; with digits, compute it with mpmath"
            )
        return arb(to_rational(value, 0))

    def _call(self, point: SupportsFloat) -> SupportsFloat:
        """The callable's value as one real number, or NaN outside its domain."""
        try:
            result = self._function(point)
        except (ArithmeticError, ValueError):
            return math.nan
        except (TypeError, AttributeError) as error:
            given = "an mpmath number, as it is with digits," if self._is_precise else "a float"
            raise ProblemError(
                f"{self._function} fails when given {given} ({shown(error)}); correct it"
            ) from error
        if type(result) is float:
            return result
        return self._as_real(result)

    def _as_real(self, result: object) -> SupportsFloat:
        """The real number in a result of any type, or NaN if that has an imaginary part."""
        plain(result, f"the result of {self._function}")
        if isinstance(result, np.ndarray | np.generic) and result.size == 1:
            result = result.item()
        if isinstance(result, complex | mpmath.mpc):
            return math.nan if result.imag else result.real
        if isinstance(result, np.ndarray) or not isinstance(result, SupportsFloat):
            raise ProblemError(
                f"{self._function} returned {shown(result)}; make it return one real number"
            )
        return result


def _smoothed_slopes(points: Floats, values: Floats) -> Floats:
    """The slopes of a least-squares polynomial, of half the degree that would interpolate."""
    half_width = np.ptp(points) / 2
    scaled = (points - points.mean()) / half_width
    series = chebyshev.chebfit(scaled, values, len(points) // 2)
    return chebyshev.chebval(scaled, chebyshev.chebder(series)) / half_width


def _has_length_of_double(ball: arb) -> bool:
    return ball.is_finite() and _WRITTEN_BITS < ball.bits() <= DOUBLE_BITS
