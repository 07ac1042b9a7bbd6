"""The Laplace transform of a user's formula in closed form, built from `shapes` by the rules of the transform.

f(t − a) from a on → exp(−as) F(s)        exp(ct) f → F(s − c)           t f → −F'(s)
f(at) → F(s/a)/a                          f → (f(0) + the transform of f')/s
f of period P → the transform of its first period, over 1 − exp(−Ps)
"""

from collections.abc import Iterator
from itertools import product
from math import inf, prod

import sympy as sp

from ..model.formula import t
from ..numeric.enclosures.primitives import Floor, Impulse, Step, primitive
from ..symbolic.exponentials import linear, period
from ..symbolic.particular import exponential_polynomial
from ..symbolic.shapes import SHAPES, matched, unit_transform
from ..symbolic.transforms import n, s
from .exact import cut

_MOST_TERMS = 200
_HIGHEST_DERIVATIVE = 4  # of a shape's transform, whose length grows fast with each
_INTEGRALS = (sp.erf, sp.erfc, sp.erfi, sp.log, sp.atan, sp.Si)  # functions whose derivatives may be shapes


class NoClosedForm(Exception):
    """The formula has a part that the rules do not reach."""


class Transform:
    """`formula` in s, and what a quadrature must know to check it.

    The formula holds for Re s > `growth`. Nothing new happens after about `latest`, and `frequency` is that of the
    fastest oscillation that is not a plain wave.
    """

    def __init__(self, function: sp.Expr) -> None:
        self.growth, self.latest, self.frequency = 0.0, 0.0, 0.0
        self.formula = self._whole(primitive(function))

    def _whole(self, f: sp.Expr) -> sp.Expr:
        if (found := self._switched(f, sp.oo)) is not None:
            return found
        if (cycle := period(f, t)) and (found := self._switched(f, cycle)) is not None:
            return found / (1 - sp.exp(-cycle * s))
        if f.is_Add:
            return sp.Add(*map(self._whole, f.args))
        if isinstance(f, Floor) and linear(f.args[0], t):  # a staircase is a ramp less a sawtooth
            return self._whole(f.args[0]) - self._whole(f.args[0] - f)
        carrier, rest = _factors(f)
        if carrier == 1 or not rest.has(Step, Floor, Impulse):
            raise NoClosedForm
        return self._modulated(self._whole(rest), carrier, self.growth)

    def _switched(self, f: sp.Expr, end: sp.Expr) -> sp.Expr | None:
        """The transform of f up to `end`, if it has few switches there: each one starts a delayed term."""
        if (parts := cut(f, t, sp.S.Zero, end, closed=False)) is None:
            return None
        starts = [(segment.start, segment.formula) for segment in parts.segments] + [(end, sp.S.Zero)] * (end != sp.oo)
        total, before = sp.Add(*(mass * sp.exp(-point * s) for point, mass in parts.impulses.items())), sp.S.Zero
        for start, formula in starts:
            total += sp.exp(-start * s) * self._smooth((formula - before).xreplace({t: t + start}))
            before = formula
        self.latest = max(self.latest, *map(float, [starts[-1][0], *parts.impulses]))
        return total

    def _smooth(self, f: sp.Expr) -> sp.Expr:
        groups: dict[sp.Expr, sp.Expr] = {}
        for carrier, rest in map(_factors, _terms(f)):
            groups[rest] = groups.get(rest, 0) + carrier
        return sp.Add(*(self._term(carrier, rest) for rest, carrier in groups.items()))

    def _term(self, carrier: sp.Expr, rest: sp.Expr) -> sp.Expr:
        if isinstance(rest, sp.exp) and rest.args[0].is_polynomial(t) and (slope := linear(rest.args[0].diff(t), t)):
            bell = slope[0] * t**2 / 2
            carrier, rest = carrier * sp.exp(slope[1] * t + rest.args[0].xreplace({t: sp.S.Zero})), sp.exp(bell)
            self.latest = max(self.latest, float(-slope[1] / slope[0]))
        if match := matched(rest):
            if (unit := unit_transform(match.name)) is None:
                raise NoClosedForm
            shape, speed = SHAPES[match.name], float(match.speed)
            self.latest = max(self.latest, 1 / speed if match.speed != 1 else 0)
            self.frequency = max(self.frequency, speed * shape.oscillates)
            found = match.factor / match.speed * unit.xreplace({s: s / match.speed, n: match.order})
            return self._modulated(found, carrier, shape.growth * speed, plain=rest == 1)
        if isinstance(rest, sp.log) and (speed := rest.args[0] / t).is_number and speed.is_positive:
            return self._term(carrier * sp.log(speed), sp.S.One) + self._term(carrier, sp.log(t))
        if isinstance(rest, _INTEGRALS):
            instant = sp.Dummy(positive=True)
            start = rest.xreplace({t: 1 / instant}).subs(instant, sp.oo)
            if start.is_finite and not rest.args[0].has(*_INTEGRALS):
                return self._modulated((start + self._smooth(rest.diff(t))) / s, carrier, self.growth)
        raise NoClosedForm

    def _modulated(self, found: sp.Expr, carrier: sp.Expr, growth: float, plain: bool = False) -> sp.Expr:
        """The transform of a function times an exponential polynomial, from the function's own."""
        total = sp.S.Zero
        if (carriers := exponential_polynomial(carrier, t)) is None:
            raise NoClosedForm
        for rate, polynomial in carriers.items():
            real, frequency = rate.as_real_imag()
            self.growth = max(self.growth, growth + float(real))
            self.latest = max(self.latest, 1 / abs(complex(rate)) if rate and growth > -inf else 0)
            self.frequency = max(self.frequency, 0 if plain else abs(float(frequency)))
            derivative = found
            for power, coefficient in enumerate(reversed(sp.Poly(polynomial, t, domain="EX").all_coeffs())):
                if power > _HIGHEST_DERIVATIVE and not plain:
                    raise NoClosedForm
                derivative = -derivative.diff(s) if power else found
                if not plain or frequency == 0:
                    total += sp.powsimp(coefficient.doit() * derivative.xreplace({s: s - rate}), combine="exp")
                elif frequency > 0:  # with its conjugate, over a real denominator
                    u = sp.Dummy(real=True)
                    above = sp.expand(sp.expand_complex(coefficient) * (u + sp.I * frequency) ** (power + 1))
                    pair = 2 * derivative.subs(s, 1) * above.coeff(sp.I, 0) / (u**2 + frequency**2) ** (power + 1)
                    total += pair.xreplace({u: s - real})
        return total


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
    carriers, rest = sp.sift(
        factors,
        lambda part: exponential_polynomial(part, t) is not None and not (is_over_t and isinstance(part, sp.sin)),
        binary=True,
    )
    return sp.Mul(*carriers), sp.powsimp(sp.Mul(*rest), combine="exp")
