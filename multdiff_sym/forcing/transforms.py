"""The Laplace transform of a function of time, checked against quadrature and ready to evaluate.

`transform_rules` builds the formula. It is accepted only if, at two complex s, it equals the
Laplace integral of the function as the user wrote it. `derive` shows this very transform. The
rational rule evaluates it, and so do the default method's contours where it suits them.
"""

from functools import lru_cache

import numpy as np
import sympy as sp
from flint import acb

from ..errors import AccuracyError, ProblemError
from ..model.formula import t
from ..model.numbers import Number, packed
from ..numeric.arithmetics import Arithmetic, Balls, Complexes, OutOfPrecision
from ..numeric.enclosures import at_sufficient_precision, rounded
from ..numeric.expressions.agreement import FROM_ZERO_ON, agrees
from ..numeric.expressions.compiled import Compiled, compiled
from ..symbolic.conditions import s
from ..symbolic.shapes import Inversions
from ..threads import cached_property
from .piecewise import as_pieces
from .transform_algebra import NoClosedForm
from .transform_rules import ClosedForm

_MODERATE = 1e50  # a few constants within this factor of 1 cannot overflow or underflow doubles

_QUADRATURE = Balls(48)
_TOLERANCE = 1e-10  # far above the quadrature's error, and far below that of a wrong formula
_E_FOLDS = 150  # after so many, even the highest power of t leaves nothing of the integrand
_RADIANS_PER_E_FOLD = 10  # of a fitted oscillation, at most, which bounds the quadrature's work


class Transform:
    """A Laplace transform in closed form.

    Attributes
    ----------
    formula
        The transform, in s.
    inversions
        The inversions that suit it.
    order
        Apart from exponentials, the function grows no faster than t^order.
    """

    def __init__(self, closed_form: ClosedForm) -> None:
        self.formula = closed_form.formula
        self.inversions = closed_form.inversions
        self.order = closed_form.order

    def value(self, at: acb) -> acb:
        """The transform at an exact s, to python-flint's current precision."""
        enclose = compiled((self.formula,), (s,))
        return at_sufficient_precision(lambda: enclose(at)[0])

    def summands(self, ar: Arithmetic, at: Complexes, factor: Number) -> list[Complexes]:
        """The summands of `factor` times a transform that suits contours, each at every s.

        They are kept apart so that the error estimate sees when they cancel.
        """
        if ar.is_double and not (self._suits_doubles and _is_moderate(factor)):
            balls = ar.finer(ar.bits)
            with balls.working():
                summands = self.summands(balls, balls.binary(at), factor)
                return [ar.binary(summand) for summand in summands]
        [size] = ar.reals(packed([factor]))
        return [summand * size for summand in self._summands.evaluated(ar, at)]

    @cached_property
    def _summands(self) -> Compiled:
        return compiled(sp.Add.make_args(sp.expand_mul(self.formula, deep=False)), (s,))

    @cached_property
    def _suits_doubles(self) -> bool:
        """Whether it is a rational function with moderate constants.

        A rounded exponent n would put an error of n·log|s| ulps into s^−n, and so make the accuracy
        depend on the unit of time.
        """
        is_moderate = all(map(_is_moderate, self._summands.constants))
        return is_moderate and self.formula.is_rational_function(s) is True


def _is_moderate(constant: Number) -> bool:
    return 1 / _MODERATE < abs(rounded(constant)) < _MODERATE


@lru_cache(maxsize=256)
def transform(function: sp.Expr, needed: Inversions = Inversions.NONE) -> Transform | None:
    """The transform, or None unless the rules give one that suits `needed` and passes the check."""
    try:
        closed_form = ClosedForm(function, needed)
        is_right = _is_transform_of(function, closed_form)
    except (NoClosedForm, AccuracyError, ProblemError, OutOfPrecision, OverflowError):
        return None
    return Transform(closed_form) if is_right else None


def _is_transform_of(function: sp.Expr, claim: ClosedForm) -> bool:
    """Whether the claimed transform equals the Laplace integral at two complex s."""
    if claim.formula == 0:
        return agrees(function, 0, {t: FROM_ZERO_ON})
    if claim.formula.has(sp.Ei):
        # Our enclosure of Ei continues it from the real axis, where SymPy's Ei has a branch cut. So
        # the formula might pass here, and still be wrong as `derive` shows it.
        return False

    # The integrand decays slowly enough to feel the function's latest feature, and yet fast enough
    # that few periods of an oscillation must be fitted.
    time_scale = claim.latest if claim.latest > 0 else 1
    decay = max(1 / time_scale, claim.frequency / _RADIANS_PER_E_FOLD, claim.growth / 4)
    real_part = claim.growth + decay
    end = 2 * claim.latest + _E_FOLDS / decay

    with _QUADRATURE.working():
        imaginary_parts = _QUADRATURE.binary(1j * decay * np.array([3, 11]) / 8)
        damped = function * sp.exp(-sp.Rational(real_part) * t)
        integrals = _laplace_integrals(damped, sp.Rational(end), imaginary_parts)
        claimed = [Transform(claim).value(each + real_part) for each in imaginary_parts]
        return all(abs(ratio - 1) < _TOLERANCE for ratio in claimed / integrals)


def _laplace_integrals(function: sp.Expr, end: sp.Rational, at: Complexes) -> Complexes:
    """The integrals of exp(−s·t)·function from 0 to `end`, at each s, from its pieces."""
    ar = _QUADRATURE
    ends = ar.line.points(np.array([0.0, end], dtype=object))
    channels = as_pieces(ar, function, t, ends[0], ends[1])
    moments = sum(pieces.moments(ends[:1], ends[1:], at)[0] for pieces in channels)
    return moments * np.exp(-at * ar.difference(ends[1]))
