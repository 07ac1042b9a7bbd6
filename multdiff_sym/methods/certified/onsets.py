"""A signal as a sum of terms that set in at exact times.

Step 3 of the proof in docs/certificate.md starts from this form. With τ the time since its onset, a
term and its Laplace transform are

    k·τ^(j − 1)·exp(λτ)/Γ(j)      and      k/(s − λ)^j.

A smooth piece of the signal is switched on by its Taylor expansion about its start, and switched
off by minus its expansion about its end. Both are finite, since the piece must be a sum of
polynomials times exponentials.
"""

from typing import NamedTuple

import sympy as sp
from flint import acb, arb

from ...errors import ProblemError, shown
from ...forcing.exact import Segment
from ...model.formula import t
from ...model.functions import Function
from ...symbolic.exponentials import TaylorForm, multiplied_out, split
from .certificate_limits import HIGHEST_DEGREE, no_proof
from .exact_order import sign
from .exact_pieces import pieces_of, range_of
from .rigorous import ball, enclosed, real


class Pole(NamedTuple):
    """The transform 1/(s − rate)^order.

    The order 0 stands for an impulse. An order that is not a whole number has the rate 0.
    """

    rate: sp.Expr
    order: sp.Expr

    @property
    def is_wave(self) -> bool:
        """Whether the pole may lie off the real axis."""
        return not isinstance(ball(self.rate), arb)

    def transform(self, s: acb) -> acb:
        """The value at s."""
        distance = s - ball(self.rate)
        if self.order.is_Integer:
            return 1 / distance ** int(self.order)
        return (-real(self.order) * distance.log()).exp()


_IMPULSE = Pole(sp.S.Zero, sp.S.Zero)


class Onset(NamedTuple):
    """The terms that set in at one time. Their transform is exp(−s·time)·Σ k/(s − λ)^j."""

    time: sp.Expr
    coefficients: dict[Pole, acb]  # the k of each pole


class _Term(NamedTuple):
    """One term, exactly. Its `coefficient` is a formula in t, to be taken at t = `time`."""

    time: sp.Expr
    pole: Pole
    coefficient: sp.Expr


class ExactSignal:
    """The terms of a signal from t = 0 up to `end`. The function None is an impulse at t = 0.

    Attributes
    ----------
    times
        The distinct times at which terms set in.
    poles
        The distinct poles of the terms.
    """

    def __init__(self, function: Function | None, end: sp.Expr) -> None:
        if function is None:
            self._terms = [_Term(sp.S.Zero, _IMPULSE, sp.S.One)]
        else:
            self._terms = _terms_of(function, end)
        self.times = list(dict.fromkeys(term.time for term in self._terms))
        self.poles = list(dict.fromkeys(term.pole for term in self._terms))

    def onsets(self) -> list[Onset]:
        """The terms by their times, in balls of the current precision."""
        by_time: dict[sp.Expr, dict[Pole, acb]] = {time: {} for time in self.times}
        for time, pole, coefficient in self._terms:
            value = acb(enclosed(coefficient, {t: acb(real(time))}))
            by_time[time][pole] = by_time[time].get(pole, 0) + value
        return [Onset(time, coefficients) for time, coefficients in by_time.items()]


def _terms_of(function: Function, end: sp.Expr) -> list[_Term]:
    pieces, impulses = pieces_of(function, t, sp.S.Zero, end)
    terms = [_Term(time, _IMPULSE, mass) for time, mass in impulses.items()]
    for piece in pieces:
        exponentials, powers = _exponentials_and_powers(piece, function)
        if powers and len(pieces) > 1:  # they have no finite expansion by which to switch them
            raise _not_covered(function)
        terms += [_power_term(power) for power in powers]
        terms += _expansion(exponentials, piece.start, factor=1)
        if piece is not pieces[-1]:
            terms += _expansion(exponentials, piece.end, factor=-1)
    return terms


def _exponentials_and_powers(
    piece: Segment, function: Function
) -> tuple[TaylorForm, list[sp.Expr]]:
    """The piece as polynomials times exponentials, plus a list of other powers c·t^ν."""
    checked = {t: range_of(piece)}
    exponentials, rest = split(piece.formula, t, True, checked, HIGHEST_DEGREE)
    if rest == 0:
        return exponentials, []

    summands = sp.Add.make_args(multiplied_out(piece.formula, t, checked))
    powers, others = sp.sift(summands, _is_other_power, binary=True)
    exponentials, rest = split(sp.Add(*others), t, True, checked, HIGHEST_DEGREE)
    if rest != 0:
        raise _not_covered(function)
    return exponentials, powers


def _is_other_power(summand: sp.Expr) -> bool:
    """Whether this is c·t^ν with ν > −1, and is not taken as part of a polynomial."""
    factor, exponent = summand.as_coeff_exponent(t)
    if factor.has(t) or exponent.has(t):
        return False
    if exponent.is_Integer and exponent <= HIGHEST_DEGREE:
        return False
    return sign(exponent + 1) > 0


def _power_term(power: sp.Expr) -> _Term:
    """c·t^ν has the transform c·Γ(ν + 1)/s^(ν + 1)."""
    factor, exponent = power.as_coeff_exponent(t)
    order = exponent + 1
    return _Term(sp.S.Zero, Pole(sp.S.Zero, order), factor * sp.gamma(order, evaluate=False))


def _expansion(exponentials: TaylorForm, time: sp.Expr, factor: int) -> list[_Term]:
    """The terms that add `factor` times Σ P(t)·exp(λt) to the signal, from this time on."""
    terms = []
    for rate, taylor in exponentials.items():
        for degree, taylor_coefficient in enumerate(taylor):
            if taylor_coefficient != 0:
                coefficient = factor * sp.factorial(degree) * taylor_coefficient * sp.exp(rate * t)
                terms.append(_Term(time, Pole(rate, sp.Integer(degree + 1)), coefficient))
    return terms


def _not_covered(function: Function) -> ProblemError:
    return no_proof(
        f"{shown(function)}: between its switches a signal must be made of polynomials, "
        "exponentials and waves, and only one without switches may have other powers of t"
    )
