"""The Laplace transform of a function of time: checked against quadrature, and lambdified.

`derive` shows this transform, the rational rule runs it, and so do the default's contours where it suits them.
"""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import acb

from ..errors import AccuracyError, ProblemError
from ..model.formula import t
from ..model.numbers import Number, packed
from ..numeric.arithmetics import Arithmetic, Balls, Complexes, OutOfPrecision
from ..numeric.enclosures import rounded, sharpened
from ..numeric.expressions.agreement import FROM_ZERO_ON, agrees
from ..numeric.expressions.compiled import Compiled, compiled
from ..symbolic.conditions import s
from ..symbolic.shapes import Inversions
from ..threads import cached_property
from .piecewise import expand
from .transform_rules import ClosedForm, NoClosedForm

_ORDINARY = 1e50  # a few constants within this factor of 1 cannot overflow or underflow doubles
_QUADRATURE = Balls(48)
_AGREEMENT = 1e-10  # far above the quadrature's error, and far below that of a wrong formula
_FADED = 150  # after this many e-folds even the highest power of t has left nothing
_WAVES = 10  # radians of a fitted oscillation in one e-fold, which bounds the work


class Transform:
    """The `formula` in s, the `inversions` that suit it, and the power of t, `order`, that bounds the function."""

    def __init__(self, found: ClosedForm) -> None:
        self.formula, self.inversions, self.order = found.formula, found.inversions, found.order

    def summands(self, ar: Arithmetic, at: Complexes, factor: Number) -> list[Any]:
        """`factor` times a transform that suits contours. The summands stay apart, as they may cancel."""
        if ar.is_double and not (
            self._suits_doubles and 1 / _ORDINARY < abs(rounded(factor)) < _ORDINARY
        ):
            with (finer := ar.finer(ar.bits)).working():
                return [ar.binary(part) for part in self.summands(finer, finer.binary(at), factor)]
        [size] = ar.reals(packed([factor]))
        return [part * size for part in self._summands.evaluated(ar, at)]

    def value(self, at: acb) -> acb:
        """Any transform at an exact s, to python-flint's current precision."""
        return sharpened(lambda: compiled((self.formula,), (s,))(at)[0])

    @cached_property
    def _summands(self) -> Compiled:
        return compiled(sp.Add.make_args(sp.expand_mul(self.formula, deep=False)), (s,))

    @cached_property
    def _suits_doubles(self) -> bool:
        """A rounded exponent n would put an error of n·log|s| ulps into s^−n, which depends on the unit of time."""
        is_ordinary = all(
            1 / _ORDINARY < abs(rounded(each)) < _ORDINARY for each in self._summands.constants
        )
        return is_ordinary and self.formula.is_rational_function(s) is True


@lru_cache(maxsize=256)
def transform(function: sp.Expr, needed: Inversions = Inversions.NONE) -> Transform | None:
    """The transform, if the rules give one that suits the inversion and agrees with quadrature at two complex s."""
    with suppress(NoClosedForm, AccuracyError, ProblemError, OutOfPrecision, OverflowError):
        found = ClosedForm(function, needed)
        is_zero = found.formula == 0
        if (
            agrees(function, 0, {t: FROM_ZERO_ON})
            if is_zero
            else _matches_quadrature(function, found)
        ):
            return Transform(found)
    return None


def _matches_quadrature(function: sp.Expr, found: ClosedForm) -> bool:
    if found.formula.has(
        sp.Ei
    ):  # our enclosure continues it from the real axis, where SymPy's has a cut
        return False
    rate = max(1 / (found.latest or 1), found.frequency / _WAVES, found.growth / 4)
    damping, end = (
        sp.Rational(value) for value in (found.growth + rate, 2 * found.latest + _FADED / rate)
    )
    with (ar := _QUADRATURE).working():
        ends, turns = (
            ar.line.points(np.array([0.0, end], dtype=object)),
            ar.binary(1j * rate * np.array([3, 11]) / 8),
        )
        parts = expand(ar, function * sp.exp(-damping * t), t, *ends)
        integrals = sum(part.moments(ends[:1], ends[1:], turns)[0] for part in parts) * np.exp(
            -turns * ar.gap(ends[1])
        )
        claimed = [Transform(found).value(turn + (found.growth + rate)) for turn in turns]
        return all(abs(ratio - 1) < _AGREEMENT for ratio in claimed / integrals)
