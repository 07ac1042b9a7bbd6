"""The Laplace transform of a user's formula in closed form, by the operational rules.

A formula is cut at its switches, and each smooth segment is split into terms. A `Term` is a
*multiplier*, which is a sum of polynomials times exponentials, times a *core*, which is all the
rest. `_of_term` chooses the rule for a core. It ends at a *shape*: one of the single functions,
such as a power or sin(t)/t, whose transforms are listed in `symbolic.shapes`.

With f → F, the rules are

    delay         f(t − a) from t = a on  →  exp(−as)·F(s)
    shift         exp(ct)·f               →  F(s − c)
    power of t    t·f                     →  −F′(s)
    scale         f(at)                   →  F(s/a)/a
    integral      f                       →  (f(0) + the transform of f′)/s
    period P      f                       →  (the transform of its first period)/(1 − exp(−Ps))

SymPy's own `laplace_transform` is not given the formula, on which it can be wrong or take minutes.
The result here is a claim, which `transforms.transform` checks by quadrature.
"""

import math

import sympy as sp

from ..model.formula import t
from ..numeric.enclosures import Floor, Impulse, Step, in_primitives, rounded
from ..symbolic.conditions import s
from ..symbolic.exponentials import linear
from ..symbolic.particular import exponential_polynomial
from ..symbolic.periods import period
from ..symbolic.shapes import SHAPES, Inversions, Match, matched
from .exact import segments
from .transform_algebra import (
    NoClosedForm,
    Term,
    as_term,
    centred_gaussian,
    terms_by_core,
    times_exponential_polynomial,
    transform_of_conjugate_pair,
    transform_of_shape,
)

_HIGHEST_DERIVATIVE = 4  # of a shape's transform, whose length grows fast with each

# Growth beyond this power of t means a pole of high order. On a contour that amplifies rounding
# errors, and convolution does better.
_HIGHEST_ORDER_ON_CONTOUR = 3

# Functions that are no shapes, but whose derivatives may be.
_INTEGRALS_OF_SHAPES = (sp.erf, sp.erfc, sp.erfi, sp.log, sp.atan, sp.Si)


class ClosedForm:
    """The transform of a function of t, and what was learnt about the function on the way to it.

    `NoClosedForm` is raised if there is none, or as soon as it is known not to suit the `needed`
    inversion.

    Attributes
    ----------
    formula
        The transform, in s.
    inversions
        The inversions that suit it. In increasing order of demand: NONE, the rational rule of Carr
        and March (RULE_ROUGHLY, RULE), and a CONTOUR too. To need NONE is to accept any transform.
    order, growth
        The function grows no faster than t^order·exp(growth·t). Neither is negative.
    latest
        The function's longest time scale: its last switch, or 1 over its slowest rate. It may be 0.
    frequency
        The highest angular frequency of a core, or of a sine that multiplies a core. The check by
        quadrature must resolve it. A sine in a term without a core does not count.
    """

    def __init__(self, function: sp.Expr, needed: Inversions = Inversions.NONE) -> None:
        self._needed = needed
        self.inversions = Inversions.CONTOUR
        self.order = 0
        self.growth = 0.0
        self.latest = 0.0
        self.frequency = 0.0
        self.formula = self._of_formula(in_primitives(function))

    def _restrict_to(self, inversions: Inversions) -> None:
        """Note that a part of the transform suits only these inversions."""
        self.inversions = min(self.inversions, inversions)
        if self.inversions < self._needed:
            raise NoClosedForm

    def _of_formula(self, f: sp.Expr) -> sp.Expr:
        """The transform of any formula whose switches `in_primitives` has rewritten as steps."""
        if f.has(Step, Floor, Impulse):
            self._restrict_to(Inversions.RULE)
        transform = self._of_segments(f, sp.oo)
        if transform is not None:
            return transform
        return self._of_endless_switching(f)

    def _of_endless_switching(self, f: sp.Expr) -> sp.Expr:
        """The transform of a periodic formula, or of sums and exponential multiples of those."""
        self._restrict_to(Inversions.NONE)
        length = period(f, t)
        if length is not None:
            first_period = self._of_segments(f, length)
            if first_period is not None:
                return first_period / (1 - sp.exp(-length * s))
        if f.is_Add:
            return sp.Add(*map(self._of_formula, f.args))
        if isinstance(f, Floor) and linear(f.args[0], t) is not None:
            [ramp] = f.args
            sawtooth = ramp - f
            return self._of_formula(ramp) - self._of_formula(sawtooth)

        term = as_term(f)
        if term.multiplier == 1 or not term.core.has(Step, Floor, Impulse):
            raise NoClosedForm
        of_core = self._of_formula(term.core)
        return self._multiplied(term, of_core, self.growth, core_order=0)

    def _of_segments(self, f: sp.Expr, end: sp.Expr) -> sp.Expr | None:
        """The transform of f cut off at `end`. None unless it has few and exact switches till then.

        At each switch, the difference between the formulas after and before it starts as a delayed
        term.
        """
        parts = segments(f, t, sp.S.Zero, end, closed=False)
        if parts is None:
            return None
        formula_from = [(segment.start, segment.formula) for segment in parts.smooth]
        if end != sp.oo:
            formula_from.append((end, sp.S.Zero))

        last_start, _ = formula_from[-1]
        longest_delay = max(rounded(point) for point in [last_start, *parts.impulses])
        if longest_delay > 0:
            self._restrict_to(Inversions.NONE)  # exp(−as) is unbounded to the left
        self.latest = max(self.latest, longest_delay)

        total = sp.Add(*(mass * sp.exp(-point * s) for point, mass in parts.impulses.items()))
        previous = sp.S.Zero
        for start, formula in formula_from:
            change = (formula - previous).xreplace({t: t + start})
            total += sp.exp(-start * s) * self._of_smooth(change)
            previous = formula
        return total

    def _of_smooth(self, f: sp.Expr) -> sp.Expr:
        return sp.Add(*map(self._of_term, terms_by_core(f)))

    def _of_term(self, term: Term) -> sp.Expr:
        """The transform of a term, by the first rule that fits its core."""
        gaussian = centred_gaussian(term)
        if gaussian is not None:
            term, peak_time = gaussian
            self.latest = max(self.latest, rounded(peak_time))

        match = matched(term.core)
        if match is not None:
            return self._of_shape(term, match)
        if isinstance(term.core, sp.log):
            speed = term.core.args[0] / t
            if speed.is_number and speed.is_positive:  # log(a·t) = log(a) + log(t)
                constant = self._of_term(Term(term.multiplier * sp.log(speed), sp.S.One))
                return constant + self._of_term(Term(term.multiplier, sp.log(t)))
        if isinstance(term.core, _INTEGRALS_OF_SHAPES):
            return self._of_integral(term)
        raise NoClosedForm

    def _of_shape(self, term: Term, match: Match) -> sp.Expr:
        """The transform of a term whose core is one of the `SHAPES`."""
        shape = SHAPES[match.name]
        speed = rounded(match.speed)
        self._restrict_to(shape.inversions)
        if match.speed != 1:
            self.latest = max(self.latest, 1 / speed)
        if shape.oscillates:
            self.frequency = max(self.frequency, speed)
        power = rounded(match.order) - 1
        if match.name == "logarithm":
            power += 1  # a logarithm is bounded by one more power of t
        elif match.name == "shifted power":
            power = max(-rounded(match.order), 0)  # it is (1 + τ)^−n
        return self._multiplied(term, transform_of_shape(match), shape.growth * speed, power)

    def _of_integral(self, term: Term) -> sp.Expr:
        """The transform of a term, from the value at t = 0 and the derivative of its core."""
        core = term.core
        # Putting t = 1/w and then w = ∞ gives the limit from the right, which erfc(1/√t) needs.
        large = sp.Dummy(positive=True)
        initial = core.xreplace({t: 1 / large}).subs(large, sp.oo)
        if not initial.is_finite or core.args[0].has(*_INTEGRALS_OF_SHAPES):
            raise NoClosedForm
        of_core = (initial + self._of_smooth(core.diff(t))) / s
        return self._multiplied(term, of_core, self.growth, self.order + 1)

    def _multiplied(
        self, term: Term, of_core: sp.Expr, core_growth: float, core_order: float
    ) -> sp.Expr:
        """The transform of a term, from that of its core, by the rules for shift and power of t.

        The core grows no faster than t^core_order·exp(core_growth·t).
        """
        polynomials = exponential_polynomial(term.multiplier, t)
        if polynomials is None:
            raise NoClosedForm
        has_core = term.core != 1
        total = sp.S.Zero
        for rate, polynomial in polynomials.items():
            coefficients = sp.Poly(polynomial, t, domain="EX").all_coeffs()[::-1]
            degree = len(coefficients) - 1
            if has_core and degree > _HIGHEST_DERIVATIVE:
                raise NoClosedForm
            self._note_order(math.ceil(core_order) + degree)
            self._note_rate(rate, core_growth, has_core)

            _, frequency = rate.as_real_imag()
            if has_core or frequency == 0:
                total += times_exponential_polynomial(of_core, rate, coefficients)
            elif rounded(frequency) > 0:  # this covers the conjugate rate too
                total += transform_of_conjugate_pair(rate, coefficients)
        return total

    def _note_order(self, order: int) -> None:
        """Note a term that grows as t^order."""
        self.order = max(self.order, order)
        if self.order > _HIGHEST_ORDER_ON_CONTOUR:
            self._restrict_to(Inversions.RULE)

    def _note_rate(self, rate: sp.Expr, core_growth: float, has_core: bool) -> None:
        """Note a term in which exp(rate·t) multiplies a core."""
        real, imaginary = rate.as_real_imag()
        growth = core_growth + rounded(real)
        frequency = abs(rounded(imaginary))
        if frequency > 0 or growth > 0:  # a singularity lies off the negative real axis
            self._restrict_to(Inversions.NONE)
        self.growth = max(self.growth, growth)
        if has_core:
            self.frequency = max(self.frequency, frequency)

        speed = abs(complex(rounded(real), frequency))
        is_gaussian = core_growth == -math.inf  # which has ended long before the exponential acts
        if speed > 0 and not is_gaussian:
            self.latest = max(self.latest, 1 / speed)
