"""The Laplace transform of a user's formula in closed form, built from `symbolic.shapes` by the rules

f(t − a) from a on → exp(−as) F(s)        exp(ct) f → F(s − c)           t f → −F'(s)
f(at) → F(s/a)/a                          f → (f(0) + the transform of f')/s
f of period P → the transform of its first period, over 1 − exp(−Ps)
"""

from collections.abc import Iterator
from itertools import product
from math import ceil, inf, prod

import sympy as sp

from ..model.formula import t
from ..numeric.enclosures import Floor, Impulse, Step, primitive, rounded
from ..symbolic.conditions import s
from ..symbolic.exponentials import linear, period
from ..symbolic.particular import exponential_polynomial
from ..symbolic.shapes import SHAPES, Inversions, Match, matched, n, unit_transform
from .exact import segments

_MOST_TERMS = 200  # of a product that is multiplied out
_HIGHEST_DERIVATIVE = 4  # of a shape's transform, whose length grows fast with each
_HIGHEST_POLE = (
    3  # on a contour, a pole of higher order amplifies rounding, and convolution does better
)
_INTEGRALS = (
    sp.erf,
    sp.erfc,
    sp.erfi,
    sp.log,
    sp.atan,
    sp.Si,
)  # functions whose derivatives may be shapes


class NoClosedForm(Exception):
    """The formula has a part that the rules do not reach, or that does not suit the inversion."""


class ClosedForm:
    """The `formula` in s, the `inversions` that suit it, and the power of t, `order`, that bounds the function.

    For the quadrature: the formula holds for Re s > `growth`, nothing new happens after about `latest`, and `frequency`
    is that of the fastest oscillation that is not a plain wave.
    """

    def __init__(self, function: sp.Expr, needed: Inversions = Inversions.NONE) -> None:
        self.needed, self.inversions, self.order = needed, Inversions.CONTOUR, 0
        self.growth, self.latest, self.frequency = 0.0, 0.0, 0.0
        self.formula = self._whole(primitive(function))

    def _suits(self, inversions: Inversions) -> None:
        self.inversions = min(self.inversions, inversions)
        if self.inversions < self.needed:
            raise NoClosedForm

    def _whole(self, f: sp.Expr) -> sp.Expr:
        if f.has(Step, Floor, Impulse):
            self._suits(Inversions.RULE)
        if (found := self._switched(f, sp.oo)) is not None:
            return found
        self._suits(Inversions.NONE)
        if (cycle := period(f, t)) and (found := self._switched(f, cycle)) is not None:
            return found / (1 - sp.exp(-cycle * s))
        if f.is_Add:
            return sp.Add(*map(self._whole, f.args))
        if isinstance(f, Floor) and linear(f.args[0], t):  # a staircase is a ramp less a sawtooth
            return self._whole(f.args[0]) - self._whole(f.args[0] - f)
        waves, rest = _factors(f)
        if waves == 1 or not rest.has(Step, Floor, Impulse):
            raise NoClosedForm
        return self._modulated(self._whole(rest), waves, self.growth, 0)

    def _switched(self, f: sp.Expr, end: sp.Expr) -> sp.Expr | None:
        """The transform of f up to `end`, if it has few switches there: each one starts a delayed term."""
        if (parts := segments(f, t, sp.S.Zero, end, closed=False)) is None:
            return None
        starts = [(segment.start, segment.formula) for segment in parts.smooth] + [
            (end, sp.S.Zero)
        ] * (end != sp.oo)
        if (last := max(map(rounded, [starts[-1][0], *parts.impulses]))) > 0:
            self._suits(Inversions.NONE)  # a delay is unbounded to the left
        total, before = (
            sp.Add(*(mass * sp.exp(-point * s) for point, mass in parts.impulses.items())),
            sp.S.Zero,
        )
        for start, formula in starts:
            total += sp.exp(-start * s) * self._smooth((formula - before).xreplace({t: t + start}))
            before = formula
        self.latest = max(self.latest, last)
        return total

    def _smooth(self, f: sp.Expr) -> sp.Expr:
        groups: dict[sp.Expr, sp.Expr] = {}
        for waves, rest in map(_factors, _terms(f)):
            groups[rest] = groups.get(rest, 0) + waves
        return sp.Add(*(self._term(waves, rest) for rest, waves in groups.items() if waves != 0))

    def _term(self, waves: sp.Expr, rest: sp.Expr) -> sp.Expr:
        """The transform of an exponential polynomial `waves` times a function `rest` that is none."""
        if (
            isinstance(rest, sp.exp)
            and rest.args[0].is_polynomial(t)
            and (slope := linear(rest.args[0].diff(t), t))
        ):
            bell = slope[0] * t**2 / 2
            waves, rest = (
                waves * sp.exp(slope[1] * t + rest.args[0].xreplace({t: sp.S.Zero})),
                sp.exp(bell),
            )
            self.latest = max(self.latest, rounded(-slope[1] / slope[0]))
        if match := matched(rest):
            shape, speed = SHAPES[match.name], rounded(match.speed)
            self._suits(shape.inversions)
            self.latest = max(self.latest, 1 / speed if match.speed != 1 else 0)
            self.frequency = max(self.frequency, speed * shape.oscillates)
            order = rounded(match.order) - 1 + (match.name == "logarithm")
            return self._modulated(
                _of_shape(match), waves, shape.growth * speed, order, plain=rest == 1
            )
        if isinstance(rest, sp.log) and (speed := rest.args[0] / t).is_number and speed.is_positive:
            return self._term(waves * sp.log(speed), sp.S.One) + self._term(waves, sp.log(t))
        if isinstance(rest, _INTEGRALS):
            instant = sp.Dummy(positive=True)
            start = rest.xreplace({t: 1 / instant}).subs(instant, sp.oo)
            if start.is_finite and not rest.args[0].has(*_INTEGRALS):
                found = (start + self._smooth(rest.diff(t))) / s
                return self._modulated(found, waves, self.growth, self.order + 1)
        raise NoClosedForm

    def _modulated(
        self, found: sp.Expr, waves: sp.Expr, growth: float, order: float, plain: bool = False
    ) -> sp.Expr:
        """The transform of a function times an exponential polynomial, from the function's own.

        The function grows as t^order·exp(growth·t) at most, and is 1 if it is `plain`.
        """
        total = sp.S.Zero
        if (polynomials := exponential_polynomial(waves, t)) is None:
            raise NoClosedForm
        for rate, polynomial in polynomials.items():
            real, frequency = rate.as_real_imag()
            rising, turning = rounded(real), abs(rounded(frequency))
            coefficients = sp.Poly(polynomial, t, domain="EX").all_coeffs()[::-1]
            self.order = max(self.order, ceil(order) + len(coefficients) - 1)
            if turning or growth + rising > 0:
                self._suits(Inversions.NONE)
            self._suits(Inversions.RULE if self.order > _HIGHEST_POLE else Inversions.CONTOUR)
            if len(coefficients) > _HIGHEST_DERIVATIVE + 1 and not plain:
                raise NoClosedForm
            self.growth = max(self.growth, growth + rising)
            if (rising or turning) and growth > -inf:
                self.latest = max(self.latest, 1 / abs(complex(rising, turning)))
            self.frequency = max(self.frequency, 0 if plain else turning)
            derivative = found
            for power, coefficient in enumerate(coefficients):
                derivative = -derivative.diff(s) if power else found
                if not plain or frequency == 0:
                    total += sp.powsimp(
                        coefficient.replace(sp.exp, sp.exp) * derivative.xreplace({s: s - rate}),
                        combine="exp",
                    )
                elif rounded(frequency) > 0:  # with its conjugate, over a real denominator
                    u = sp.Dummy(real=True)
                    above = sp.expand(
                        sp.expand_complex(coefficient) * (u + sp.I * frequency) ** (power + 1)
                    )
                    pair = (
                        2
                        * derivative.subs(s, 1)
                        * above.coeff(sp.I, 0)
                        / (u**2 + frequency**2) ** (power + 1)
                    )
                    total += pair.xreplace({u: s - real})
        return total


def _of_shape(match: Match) -> sp.Expr:
    if (unit := unit_transform(match.name)) is None:
        raise NoClosedForm
    found = match.factor / match.speed * unit.xreplace({s: s / match.speed, n: match.order})
    if found.has(sp.besselk) and (match.order - sp.S.Half).is_Integer:  # which is an exponential
        rate = sp.Dummy(positive=True)
        return sp.besselsimp(found.xreplace({s: rate})).xreplace({rate: s})
    return found


def _terms(f: sp.Expr) -> Iterator[sp.Expr]:
    """The formula as a sum of products, multiplied out except for its exponential polynomials."""
    if exponential_polynomial(f, t) is not None or not (f.is_Add or f.is_Mul):
        yield f
    elif f.is_Add:
        for term in f.args:
            yield from _terms(term)
    else:
        choices = [list(_terms(factor)) for factor in f.args]
        if prod(map(len, choices)) > _MOST_TERMS:
            raise NoClosedForm
        yield from (sp.Mul(*factors) for factors in product(*choices))


def _factors(term: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The part of a product that is an exponential polynomial, and the rest."""
    if (sinc := term.replace(sp.sinc, lambda z: sp.sin(z) / z)) != term:
        return _factors(sinc)
    factors = sp.Mul.make_args(term)
    is_over_t = 1 / t in factors and any(isinstance(factor, sp.sin) for factor in factors)
    waves, rest = sp.sift(
        factors,
        lambda part: (
            exponential_polynomial(part, t) is not None
            and not (is_over_t and isinstance(part, sp.sin))
        ),
        binary=True,
    )
    return sp.Mul(*waves), sp.powsimp(sp.Mul(*rest), combine="exp")
