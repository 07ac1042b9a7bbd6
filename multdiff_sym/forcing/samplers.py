"""Formulas and callables in the form that the fitter samples."""

from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import acb, arb, ctx, fmpq
from numpy.polynomial import chebyshev

from ..errors import ProblemError, shown
from ..model.arguments import plain
from ..model.functions import Sampled
from ..numeric.arithmetics import from_mpf, to_mpf, to_rational
from ..numeric.enclosures import hidden_integral, precision, real_value
from ..numeric.expressions.agreement import agrees
from ..numeric.expressions.switches import Branch
from .dominant import dominant_form, in_exponentials

_WRITTEN_DIGITS = (
    10  # a float of no more digits was written down, and a longer one was computed in doubles
)


class FormulaSampler:
    """A smooth branch of a formula."""

    ulp = 0.0

    def __init__(self, branch: Branch, formula: sp.Expr) -> None:
        self.branch, self.formula, self.function = branch, formula, branch.function(formula)
        self._is_faithful: dict[sp.Expr, bool] = {}  # by dominant form

    def values(self, points: list[arb]) -> list[arb]:
        return [real_value(self.function(acb(point))) for point in points]

    def enclosure(self, box: acb) -> acb | None:
        if (found := self.function(box)).is_finite() or (
            formula := in_exponentials(self.formula)
        ) is None:
            return found
        centre, function = acb(box.real.mid()), self.branch.function
        form = dominant_form(formula, lambda exponent: float(function(exponent)(centre).real))
        if form not in self._is_faithful:
            self._is_faithful[form] = agrees(self.formula, form, self.branch.ranges)
        return function(form)(box) if self._is_faithful[form] else found

    def hidden_integral(self, low: fmpq, high: fmpq) -> arb:
        variable, *parameters = self.branch.symbols
        values = dict(zip(parameters, self.branch.values, strict=True))
        return hidden_integral(self.formula, variable, low, high, values)


class CallableSampler:
    """A Python callable, given floats or, if `precise`, mpmath numbers."""

    def __init__(self, function: Sampled, precise: bool) -> None:
        self.function, self.ulp = function, 0.0 if precise else 2.0**-53

    def enclosure(self, box: acb) -> acb | None:
        return None

    def hidden_integral(self, low: fmpq, high: fmpq) -> arb:
        return arb(0)

    def values(self, points: list[arb]) -> list[arb]:
        if not self.ulp:
            # The callable computes in mpmath's global context, so that is lent the precision while it runs.
            with precision(ctx.prec, mpmath.mp):
                balls = [self._precise(self._call(to_mpf(point, ctx.prec))) for point in points]
            if len(
                {ball.mid() for ball in balls if ball.is_finite() and 40 < ball.bits() <= 53}
            ) > max(8, len(balls) / 2):
                raise ProblemError(
                    f"{self.function} works in doubles inside; with digits, compute it with mpmath"
                )
            return balls
        rounded = np.array([float(point) for point in points])
        values = np.array([float(self._call(point)) for point in rounded.tolist()])
        if len(points) < 16 or not np.isfinite(values).all() or len(set(rounded)) < len(points):
            return [arb(value) for value in values]
        # The samples were taken up to half an ulp from the points asked for: move them there along the slope.
        spread = np.ptp(rounded) / 2
        local = (rounded - rounded.mean()) / spread
        slopes = chebyshev.chebval(
            local, chebyshev.chebder(chebyshev.chebfit(local, values, len(points) // 2))
        )
        moves = zip(values, slopes / spread, points, rounded, strict=True)
        return [
            (arb(value) + slope * (point - taken)).mid() for value, slope, point, taken in moves
        ]

    def _call(self, point: Any) -> Any:
        try:
            value = self.function(point)
        except (ArithmeticError, ValueError):
            return np.nan
        except (TypeError, AttributeError) as error:
            kind = "a float" if self.ulp else "an mpmath number, as it is with digits,"
            raise ProblemError(
                f"{self.function} fails when given {kind} ({shown(error)}); correct it"
            ) from error
        if type(value) is not float:
            plain(value, f"the result of {self.function}")
        if isinstance(value, np.ndarray | np.generic) and value.size == 1:
            value = value.item()
        if isinstance(value, complex | mpmath.mpc):
            return np.nan if value.imag else value.real
        if not hasattr(value, "__float__") or isinstance(value, np.ndarray):
            raise ProblemError(
                f"{self.function} returned {shown(value)}; make it return one real number"
            )
        return value

    def _precise(self, value: Any) -> arb:
        if not isinstance(value, float):
            return from_mpf(mpmath.mpf(mpmath.mpmathify(value)))
        if not np.isfinite(value):
            return arb.nan()
        if float(f"{value:.{_WRITTEN_DIGITS}g}") != value:
            raise ProblemError(
                f"{self.function} returned the float {value}; with digits, compute it with mpmath"
            )
        return arb(to_rational(value, 0))
