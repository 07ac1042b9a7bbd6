"""A signal as terms c·τ^ν·exp(λτ) that set in at exact times, where τ is the time since then."""

from typing import NamedTuple

import sympy as sp
from flint import acb, arb

from ...errors import shown
from ...model.formula import t
from ...model.functions import Function
from ...symbolic.exponentials import multiplied_out, split
from .exact_pieces import HIGHEST_DEGREE, pieces_of, range_of
from .rigorous import ball, enclosed, no_proof, real, sign


class Pole(NamedTuple):
    """The transform 1/(s − rate)^order. The order 0 is an impulse, and a broken one has the rate 0."""

    rate: sp.Expr
    order: sp.Expr


class Onset(NamedTuple):
    """The signal's transform has the part exp(−s·time)·Σ coefficient/(s − rate)^order."""

    time: sp.Expr
    terms: dict[Pole, acb]


IMPULSE = Pole(sp.S.Zero, sp.S.Zero)


class Signal:
    """Up to the time `end`; None is an impulse at t = 0. `poles` are all that its terms have."""

    def __init__(self, function: Function | None, end: sp.Expr) -> None:
        self._terms: list[
            tuple[sp.Expr, Pole, sp.Expr]
        ] = []  # the coefficient is a formula in t, to take at that time
        if function is None:
            self._terms.append((sp.S.Zero, IMPULSE, sp.S.One))
        else:
            self._add_pieces(function, end)
        self.poles = {pole for _, pole, _ in self._terms}
        self.times = list(dict.fromkeys(time for time, _, _ in self._terms))

    def _add_pieces(self, function: Function, end: sp.Expr) -> None:
        smooth, impulses = pieces_of(function, t, sp.S.Zero, end)
        self._terms += [(time, IMPULSE, mass) for time, mass in impulses.items()]
        for index, (start, stop, formula) in enumerate(smooth):
            piece = {t: range_of(start, stop)}
            powers = []
            exact, left = split(formula, t, True, piece, HIGHEST_DEGREE)
            if left != 0:
                terms = sp.Add.make_args(multiplied_out(formula, t, piece))
                powers, rest = sp.sift(terms, _is_other_power, binary=True)
                exact, left = split(sp.Add(*rest), t, True, piece, HIGHEST_DEGREE)
            if left != 0 or (powers and len(smooth) > 1):
                raise no_proof(
                    f"{shown(function)}: between its switches a signal must be made of polynomials, exponentials and "
                    "waves, and only one without switches may have other powers of t"
                )
            for factor, order in (term.as_coeff_exponent(t) for term in powers):
                self._terms.append(
                    (
                        start,
                        Pole(sp.S.Zero, order + 1),
                        factor * sp.gamma(order + 1, evaluate=False),
                    )
                )
            for time, direction in ((start, 1), (stop, -1))[: 1 + (index < len(smooth) - 1)]:
                self._terms += [
                    (
                        time,
                        Pole(rate, sp.Integer(k + 1)),
                        direction * sp.factorial(k) * part * sp.exp(rate * t),
                    )
                    for rate, taylor in exact.items()
                    for k, part in enumerate(taylor)
                    if part != 0
                ]

    def onsets(self) -> list[Onset]:
        """At python-flint's current precision."""
        found: dict[sp.Expr, dict[Pole, acb]] = {time: {} for time in self.times}
        for time, pole, coefficient in self._terms:
            found[time][pole] = found[time].get(pole, 0) + acb(
                enclosed(coefficient, {t: acb(real(time))})
            )
        return [Onset(*pair) for pair in found.items()]


def _is_other_power(term: sp.Expr) -> bool:
    """Whether the term is c·t^ν with ν > −1, and is not taken as part of a polynomial."""
    factor, order = term.as_coeff_exponent(t)
    is_polynomial = order.is_Integer and order <= HIGHEST_DEGREE
    return not (factor.has(t) or order.has(t) or is_polynomial) and sign(order + 1) > 0


def transformed(pole: Pole, s: acb) -> acb:
    gap = s - ball(pole.rate)
    return (
        1 / gap ** int(pole.order)
        if pole.order.is_Integer
        else (-real(pole.order) * gap.log()).exp()
    )


def is_wave(pole: Pole) -> bool:
    """Whether the rate is not plainly real."""
    return not isinstance(ball(pole.rate), arb)
