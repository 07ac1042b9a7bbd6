"""The trapezoidal rule on a parabolic contour, with bounds on all that it leaves out.

This is the quadrature of step 3 of the proof in docs/certificate.md. With s = shift + w², the
parabola is the line Re w = c, and the nodes are w = c + i·(k + ½)·h. By the residue theorem, the
rule's error is an integral along the edges Re w = a and Re w = b of a strip around that line, once
a share of each pole in the strip or to its right has been added to the sum.

The contour is that of Weideman and Trefethen, Mathematics of Computation 76 (2007) 1341.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import acb, arb

from ...numeric.arithmetics import Scalar
from .onsets import Pole
from .rigorous import ball, real, upper

# The lines keep this ratio between their Re w and that of any pole, near which the bounds blow up.
_CLEARANCE = 1.04


class Rule(NamedTuple):
    """One rule. Its numbers are exact, with 0 < a < c < b."""

    a: arb  # Re w on the left edge of the strip
    c: arb  # Re w at the nodes
    b: arb  # Re w on the right edge
    h: arb  # the step
    node_count: int  # in the upper half plane

    def nodes(self) -> list[acb]:
        """The w in the upper half plane. Those below it contribute the complex conjugate."""
        return [acb(self.c, (k + arb(0.5)) * self.h) for k in range(self.node_count)]

    def residue_share(self, w: acb) -> acb:
        """The share of the residue at a simple pole w that the sum over the nodes lacks.

        It is NaN if the pole may lie on an edge of the strip.
        """
        if w.real < self.a:
            return acb(0)
        if w.real > self.b:
            return acb(1)
        if self.a < w.real < self.b:
            return kernel(w, self.c, self.h, acb.pi(), acb.exp)
        return acb(arb.nan())

    def attenuation(self, edge: arb) -> arb:
        """The factor by which the integral along an edge of the strip enters the term *step*."""
        return 1 / (2 * arb.pi() * abs(edge - self.c) / self.h).expm1()

    def omitted_nodes(self, lag: arb) -> arb:
        """A bound on (h/2π)·Σ 2c·(|w|/c)⁴·exp(lag·Re w²) over all the nodes beyond the last.

        The terms fall at least as fast as a geometric series does. The bound is infinite if the
        rule ends before they have begun to fall.
        """
        c = self.c
        y = (self.node_count + arb(0.5)) * self.h  # Im w of the first that is left out
        first_term = 2 * c * (1 + (y / c) ** 2) ** 2 * ((c * c - y * y) * lag).exp()
        log_ratio = -2 * y * self.h * (lag - 2 / (c * c + y * y))
        if not log_ratio < 0:
            return arb.pos_inf()
        one_half_plane = first_term / -log_ratio.expm1()
        return self.h / arb.pi() * one_half_plane


# The next two functions run in balls, and in symbols when `derivations` proves them.


def kernel(w: Scalar, c: Scalar, h: Scalar, pi: Scalar, exp: Callable[[Scalar], Scalar]) -> Scalar:
    """A function with the residue h/2π at every node, which is 0 far left and 1 far right."""
    return 1 / (1 + exp(-2 * pi * (w - c) / h))


def line_integral(x: Scalar, lag: Scalar, pi: Scalar, exp: Callable[[Scalar], Scalar]) -> Scalar:
    """The integral (1/2π)·∫ 2x·(|w|/x)⁴·exp(lag·Re w²) dy along the line w = x + iy."""
    exponent = x * x * lag
    gaussian_moments = 1 + 1 / exponent + 3 / (4 * exponent**2)
    return x * exp(exponent) / (pi * lag) ** 0.5 * gaussian_moments


def w_of(wave: Pole, shift: arb) -> acb:
    """Where the pole of a wave lies in the plane of w. Real poles all lie on the line Re w = 0."""
    return (acb(ball(wave.rate)) - shift).sqrt()


def largest_on_line(pole: Pole, shift: arb, x: arb) -> arb:
    """A bound on |1/(s − rate)^order| along the line Re w = x."""
    if pole.order == 0:
        return arb(1)
    # The least |s − rate| on the line.
    if pole.is_wave:
        distance = x * x - w_of(pole, shift).real ** 2
    else:
        distance = x * (x * x + shift - real(pole.rate)).sqrt()
    return upper((-real(pole.order) * distance.abs_lower().log()).exp())


def rule_for(
    shortest_lag: float,
    longest_lag: float,
    poles: Sequence[Pole],
    shift: arb,
    step: float,
    ends: float,
) -> Rule:
    """A rule that loses about exp(−step) by its step and exp(−ends) by its ends, at these lags.

    This is only a choice: the theorem holds for any rule. In units in which the longest lag is 1,
    an edge Re w = x of the strip adds about exp(x² − 2π·|x − c|/h) to the error. For the right edge
    that is least at b = π/h, and b and c are set so that both edges add exp(−step).
    """
    unit = arb(longest_lag).sqrt()
    waves = {pole: float(w_of(pole, shift).real * unit) for pole in poles if pole.is_wave}
    obstacles = list(waves.values())
    # Only simple poles have their residues added, so the others must lie left of the strip.
    multiple_poles = [x for pole, x in waves.items() if pole.order != 1]

    a = _clear_of(obstacles, max(1.0, _CLEARANCE * max(multiple_poles, default=0.0)))
    b = a + math.sqrt(2 * a * a + 2 * step)
    c = _clear_of(obstacles, a + (step + a * a) / (2 * b))
    b = max(b, 2 * c)
    h = math.pi / b
    b = _clear_of(obstacles, b)
    # At the shortest lag, the integrand has fallen to exp(−ends) at this Im w.
    half_length = math.sqrt(ends * longest_lag / shortest_lag + c * c)

    def exact(length: float) -> arb:
        return (arb(length) / unit).mid()

    return Rule(exact(a), exact(c), exact(b), exact(h), node_count=math.ceil(half_length / h))


def _clear_of(obstacles: list[float], line: float) -> float:
    """The Re w of a line, moved to the right until it keeps clear of the poles at these Re w."""
    while any(x / _CLEARANCE < line < x * _CLEARANCE for x in obstacles):
        line *= _CLEARANCE
    return line
