"""The three terms of the theorem in docs/certificate.md, from its steps 3 and 4.

On a line w = x + iy, the integrand φ of one contribution with the lag τ is bounded by

    |φ| ≤ 2x·(|w|/x)⁴·exp((shift + x² − y²)·τ)·S(x)·B(x).

S bounds the transform of the onset's terms, and B is the bound of the energy estimate. Integrating
this along the edges of the rule's strip gives *step*, and summing it over the nodes that are left
out gives *ends*. With the B of the fits' remainders, it bounds their whole answer, which is *fit*.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import arb

from ...numeric.arithmetics import Reals
from .certificate_limits import no_proof
from .energy import Energy, Sizes
from .lag_windows import Contribution
from .onsets import Pole
from .rigorous import ball, upper
from .trapezoid_rule import Rule, largest_on_line, line_integral, w_of


class ErrorTerms(NamedTuple):
    """Bounds on the three sources of error besides rounding. The first axis runs over z and Q."""

    step: Reals  # the discretisation error of the rule
    ends: Reals  # its truncation error
    fit: Reals  # the answer to what the fits of the profiles leave out


class TermBounds:
    """The error terms of one load under one rule, for contributions that have the given poles.

    `sizes` are those of the load, and `remainder` those of what its fits leave out.
    """

    def __init__(
        self, rule: Rule, poles: Sequence[Pole], energy: Energy, sizes: Sizes, remainder: Sizes
    ) -> None:
        self._rule = rule
        self._left_edge = _Line(rule.a, poles, energy.shift)
        self._nodes = _Line(rule.c, poles, energy.shift)
        self._right_edge = _Line(rule.b, poles, energy.shift)
        self._left_response = energy.bound(sizes, rule.a) * rule.attenuation(rule.a)
        self._node_response = energy.bound(sizes, rule.c)
        self._right_response = energy.bound(sizes, rule.b) * rule.attenuation(rule.b)

        self._has_remainder = not remainder.norm.is_zero()
        self._remainder_response = energy.bound(remainder, rule.a)
        # The same at each pole that the left edge does not enclose.
        self._remainder_at_poles: dict[Pole, Reals] = {}
        for wave in (pole for pole in poles if pole.is_wave):
            w = w_of(wave, energy.shift)
            if w.real < rule.a:
                continue
            if wave.order != 1:
                raise no_proof("a growing wave that the contour does not enclose")
            growth_along_line = (abs(w) / w.real) ** 3
            self._remainder_at_poles[wave] = energy.bound(remainder, w.real) * growth_along_line

    def of(self, contribution: Contribution) -> ErrorTerms:
        """The terms of one contribution, each as a pair of bounds on z and Q at any site."""
        left_integral = self._left_edge.integral(contribution)
        right_integral = self._right_edge.integral(contribution)
        step = self._left_response * left_integral + self._right_response * right_integral
        omitted = self._nodes.signal_bound(contribution) * self._rule.omitted_nodes(
            contribution.lag
        )
        ends = self._node_response * omitted
        return ErrorTerms(step, ends, self._fit(contribution, left_integral))

    def _fit(self, contribution: Contribution, left_integral: arb) -> Reals:
        """The integral along the left edge, and the residues to the right of it."""
        if not self._has_remainder:
            return np.full(2, arb(0))
        fit = self._remainder_response * left_integral
        for pole, coefficient in contribution.coefficients.items():
            if pole in self._remainder_at_poles:
                residue = coefficient * (ball(pole.rate) * contribution.lag).exp()
                fit = fit + self._remainder_at_poles[pole] * upper(residue)
        return fit


class _Line:
    """The part of the bound on |φ| that comes from the signal, on the line Re w = x."""

    def __init__(self, x: arb, poles: Sequence[Pole], shift: arb) -> None:
        self._x = x
        self._shift = shift
        self._largest = {pole: largest_on_line(pole, shift, x) for pole in poles}

    def signal_bound(self, contribution: Contribution) -> arb:
        """S(x)·exp(shift·τ)."""
        terms = contribution.coefficients.items()
        transform = sum(upper(coefficient) * self._largest[pole] for pole, coefficient in terms)
        return transform * (self._shift * contribution.lag).exp()

    def integral(self, contribution: Contribution) -> arb:
        """L(x)/B(x), where L bounds (1/2π)·∫|φ| dy."""
        return self.signal_bound(contribution) * line_integral(
            self._x, contribution.lag, arb.pi(), arb.exp
        )
