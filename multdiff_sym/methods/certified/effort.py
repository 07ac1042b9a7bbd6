"""Raising the effort until the proven bound is within the tolerance.

The theorem of docs/certificate.md holds at any effort, so nothing here is part of the proof. The
error terms cost far less than the sums do. So the rules and the fits are settled first, and the
sums are made only then. If the radii of their balls are too large, the precision is raised.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import arb

from ...accuracy.precision import Calculation, Shortfall, raise_precision
from ...errors import AccuracyError
from ...numeric.arithmetics import Arithmetic, Balls, Floats, Reals, each
from ...numeric.bits import GUARD_BITS
from ...numeric.enclosures import precision
from .bounded_inversion import Inversion
from .error_terms import ErrorTerms
from .rigorous import log_size
from .trapezoid_rule import Rule

# Each of the four sources of error is kept this many e-folds below the tolerance.
_MARGIN = math.log(40)
# The energy estimate typically exceeds the answer by up to these e-folds. The first attempt
# adds them.
_USUAL_EXCESS = 16
# The terms of a sum exceed the sum. The precision allows for that in proportion to the step's
# e-folds, and has guard bits for the rounding of all else.
_BITS_PER_E_FOLD = 1.2 / math.log(2)
# After so many attempts the answer is refused.
_MOST_ATTEMPTS = 12


class Effort(NamedTuple):
    """The e-folds at which each of the `ErrorTerms` aims, and the working precision."""

    step: float
    ends: float
    fit: float
    bits: int


class Enclosure(NamedTuple):
    """By quantity, time and site: the true value is within `error` of some point of the ball."""

    balls: Reals
    error: Reals
    bits: int  # the precision at which the balls were made


class _Plan(NamedTuple):
    """Rules, the effort that chose them, and their error terms."""

    effort: Effort
    rules: list[Rule]
    terms: ErrorTerms


def enclose_within(
    prepare: Callable[[float], Inversion], log_tolerance: Floats, e_folds: float
) -> Enclosure:
    """An enclosure whose errors are all within their tolerances.

    Parameters
    ----------
    prepare
        Makes the inversion at the current precision, given the e-folds at which its fits aim.
    log_tolerance
        The logarithms of the absolute errors allowed. They broadcast against the results.
    e_folds
        The relative accuracy that these amount to, from which the first attempt is chosen.
    """
    calculation = _ProvenSums(prepare, log_tolerance - _MARGIN, aim=e_folds + _MARGIN)
    raise_precision(calculation, Balls(calculation.effort.bits))
    assert calculation.enclosure is not None
    return calculation.enclosure


class _ProvenSums(Calculation):
    """Each attempt finds either the `enclosure`, or the `effort` that the next one needs."""

    most_extra_bits = 50_000

    def __init__(
        self, prepare: Callable[[float], Inversion], log_target: Floats, aim: float
    ) -> None:
        self.prepare = prepare
        self.log_target = log_target
        first = aim + _USUAL_EXCESS
        self.effort = Effort(step=first, ends=first, fit=first, bits=_bits_for_step(first))
        self.enclosure: Enclosure | None = None
        self.attempts = 0

    def attempt(self, ar: Arithmetic) -> None:
        self.attempts += 1
        with precision(ar.bits):
            inversion = self.prepare(self.effort.fit)
            plan = _plan_rules(inversion, self.effort._replace(bits=ar.bits), self.log_target)
            self.effort = _effort_needed(plan, self.log_target)
            if self.effort != plan.effort:
                return
            balls = inversion.sums(plan.rules)
            rounding = _shortfall(each(_radius, balls), self.log_target)
            if rounding > 0:
                self.effort = self.effort._replace(bits=_more_bits(ar.bits, rounding))
                return
            error = plan.terms.step + plan.terms.ends + plan.terms.fit
            self.enclosure = Enclosure(balls, error, ar.bits)

    def shortfall(self, ar: Arithmetic) -> Shortfall | None:
        if self.enclosure is not None:
            return None
        if self.attempts == _MOST_ATTEMPTS:
            raise self.refusal()
        return Shortfall(missing_bits=max(self.effort.bits - ar.bits, 0))

    def refusal(self) -> AccuracyError:
        return AccuracyError(
            "the proven bound cannot be brought within the promise; leave out certify"
        )


def _plan_rules(inversion: Inversion, effort: Effort, log_target: Floats) -> _Plan:
    """Refine and lengthen the rules until *step* and *ends* are small enough, if that works."""
    for _ in range(_MOST_ATTEMPTS):
        rules = inversion.rules(effort.step, effort.ends)
        plan = _Plan(effort, rules, inversion.bounds(rules))
        step = _shortfall(plan.terms.step, log_target)
        ends = _shortfall(plan.terms.ends, log_target)
        is_enough = step == ends == 0
        lacks_precision = step == ends == math.inf  # the energy estimate itself has failed
        if is_enough or lacks_precision:
            break
        effort = effort._replace(step=_raised(effort.step, step), ends=_raised(effort.ends, ends))
    return plan


def _effort_needed(plan: _Plan, log_target: Floats) -> Effort:
    """The plan's effort, with better fits and more bits if it needs them before any sum is made."""
    effort, _, terms = plan
    bits = effort.bits
    if _shortfall(terms.step, log_target) > 0 or _shortfall(terms.ends, log_target) > 0:
        bits *= 2  # better rules have not helped
    fit = _raised(effort.fit, _shortfall(terms.fit, log_target))
    return effort._replace(fit=fit, bits=max(bits, _bits_for_step(effort.step)))


def _shortfall(bounds: Reals, log_target: Floats) -> float:
    """The e-folds by which the worst bound must fall, with one to spare; 0 if none must."""
    sizes, targets = np.broadcast_arrays(each(log_size, bounds).astype(float), log_target)
    is_too_large = sizes > targets
    if not is_too_large.any():
        return 0.0
    return float((sizes[is_too_large] - targets[is_too_large]).max()) + 1


def _raised(e_folds: float, shortfall: float) -> float:
    """An aim that makes up for a shortfall. An infinite one says nothing, so the aim doubles."""
    return 2 * e_folds if shortfall == math.inf else e_folds + shortfall


def _radius(value: arb) -> arb:
    return value.rad() if value.is_finite() else arb.pos_inf()


def _bits_for_step(step: float) -> int:
    return math.ceil(_BITS_PER_E_FOLD * step) + GUARD_BITS


def _more_bits(bits: int, shortfall: float) -> int:
    """A precision that makes up for rounding errors which were too large by these e-folds."""
    if shortfall == math.inf:
        return 2 * bits
    return bits + math.ceil(_BITS_PER_E_FOLD * shortfall)
