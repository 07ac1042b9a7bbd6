"""The midpoint rule on a parabola, with bounds on all that it leaves out.

With s = shift + w², the nodes are w = c + i(k + ½)h. The rule's error is an integral over the two edges Re w = a and
Re w = b of its strip, after the share of each pole between and beyond them is added.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from flint import acb, arb

from .onsets import Pole, is_wave
from .rigorous import ball, real, upper

_APART = 1.04  # the lines keep this far from a pole, as a ratio


class Rule(NamedTuple):
    """All five numbers are exact."""

    a: arb
    c: arb
    b: arb
    h: arb
    size: int  # the number of nodes in the upper half

    def nodes(self) -> list[acb]:
        """The w of the upper half. The lower half gives the complex conjugate."""
        return [acb(self.c, (k + arb(0.5)) * self.h) for k in range(self.size)]

    def share(self, w: acb) -> acb:
        """Of the residue at a simple pole, what the rule lacks. It is NaN for a pole on an edge."""
        if w.real < self.a or w.real > self.b:
            return acb(int(w.real > self.b))
        return (
            kernel(w, self.c, self.h, acb.pi(), acb.exp)
            if self.a < w.real < self.b
            else acb(arb.nan())
        )

    def attenuation(self, edge: arb) -> arb:
        """How much of the integrand's size on an edge gets into the rule's error."""
        return 1 / (2 * arb.pi() * abs(edge - self.c) / self.h).expm1()

    def beyond(self, lag: arb) -> arb:
        """(h/2π)·Σ 2c·(|w|/c)⁴·exp(lag·Re w²) over the nodes of both halves that are left out, or more."""
        y, c = (self.size + arb(0.5)) * self.h, self.c
        fading = 2 * y * self.h * (lag - 2 / (c * c + y * y))
        first = 2 * c * (1 + (y / c) ** 2) ** 2 * ((c * c - y * y) * lag).exp()
        return self.h / arb.pi() * first / -(-fading).expm1() if fading > 0 else arb.pos_inf()


def kernel(w: Any, c: Any, h: Any, pi: Any, exp: Any) -> Any:
    """It has the residue h/2π at every node, and tends to 0 on the left and to 1 on the right."""
    return 1 / (1 + exp(-2 * pi * (w - c) / h))


def along(x: Any, lag: Any, pi: Any, exp: Any) -> Any:
    """(1/2π)·∫ 2x·(|w|/x)⁴·exp(lag·Re w²) dy over the line w = x + iy."""
    spread = x * x * lag
    return x * exp(spread) / (pi * lag) ** 0.5 * (1 + 1 / spread + 3 / (4 * spread**2))


def root_of(pole: Pole, shift: arb) -> acb:
    """The w of a wave's pole; 0 stands for any on the cut, as only the real part is used of those."""
    return (acb(ball(pole.rate)) - shift).sqrt() if is_wave(pole) else acb(0)


def largest_on(pole: Pole, shift: arb, x: arb) -> arb:
    """A bound on the pole's transform on the line Re w = x, where |s − rate| ≥ |x² − (Re w of the pole)²|."""
    if pole.order == 0:
        return arb(1)
    distance = (x * x - root_of(pole, shift).real ** 2).abs_lower()
    if not is_wave(pole):  # |w² + d| ≥ x·√(x² + d)
        distance = (x * (x * x + shift - real(pole.rate)).sqrt()).abs_lower()
    return upper((-real(pole.order) * distance.log()).exp())


def rule_for(
    earliest: float, latest: float, poles: Iterable[Pole], shift: arb, step: float, length: float
) -> Rule:
    """One that loses about exp(−step) by its step and exp(−length) by its ends, for lags between the two.

    This is only a choice. The parabola is that of Weideman and Trefethen, Mathematics of Computation 76 (2007) 1341.
    """
    waves = {
        pole: float(root_of(pole, shift).real * arb(latest).sqrt())
        for pole in poles
        if is_wave(pole)
    }

    def clear(line: float) -> float:
        while any(pole / _APART < line < pole * _APART for pole in waves.values()):
            line *= _APART
        return line

    # In units in which the latest lag is 1. A multiple pole must lie inside.
    a = clear(max([1.0, *(w * _APART for pole, w in waves.items() if pole.order != 1)]))
    b = a + math.sqrt(2 * a * a + 2 * step)
    c = clear(a + (step + a * a) / (2 * b))
    h = math.pi / (b := max(b, 2 * c))
    count = math.ceil(math.sqrt(length * latest / earliest + c * c) / h)
    return Rule._make(
        [*((arb(each) / arb(latest).sqrt()).mid() for each in (a, c, clear(b), h)), count]
    )
