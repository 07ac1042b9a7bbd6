"""The method "classical": separation of variables, after Carr and March, Appendix C.

    u = w(x) + κ·t + Σ_n c_n·exp(−λ_n²·t)·φ_n(x)

This module chooses the number of terms, and adds the `transient` to the `asymptote`. Both estimate
their rounding errors, and `AccurateMethod` raises the precision until those are small enough.
"""

import math
from typing import NamedTuple

import numpy as np

from ... import limits
from ...accuracy.promise import AccurateMethod, Attempt
from ...accuracy.tolerance import Accuracy
from ...errors import AccuracyError, ProblemError, shown
from ...laplace.body import Body
from ...laplace.fields import Field, Method, Quantity
from ...laplace.places import Places
from ...layers.registry import beyond_the_paper
from ...model.functions import is_constant
from ...model.numbers import Numbers
from ...model.problem import Problem, conditions
from ...numeric.arithmetics import Arithmetic, Reals
from ..fourier import InitialProfile
from .asymptote import asymptote
from .spectrum import Spectrum
from .transient import Transient

# The most terms in all layers together, times the cost of one operation. That takes minutes.
_MOST_WORK = 2 * 10**8


def classical(problem: Problem, accuracy: Accuracy, terms: int | None) -> Method:
    """The classical solution with `terms` modes, or with as many as the accuracy promise needs."""
    _check_covered(problem, "the method 'classical' does not cover")
    for side, face in conditions(problem).items():
        if not is_constant(face.data):
            raise ProblemError(
                f"{side}: the method 'classical' needs constant boundary data, "
                f"but {face.key} is {shown(face.data)}; use the method 'summed'"
            )
    return _Classical(problem, accuracy, terms)


def eigenvalues(problem: Problem, count: int, ar: Arithmetic) -> Reals:
    """λ_0, λ_1, …, of which the first is 0 in a sealed body. The problem's data play no part."""
    _check_covered(problem, "eigenvalues belong to the method 'classical', which does not cover")
    spectrum = Spectrum(problem)
    most = _most_terms(problem, ar)
    if count > most:
        raise ProblemError(
            f"count may be {most:,} at most with these layers and digits, got {count:,}"
        )
    with ar.working():
        zeros = ar.binary(np.zeros(spectrum.zero_modes))
        return np.append(zeros, spectrum.positive(ar, count - spectrum.zero_modes))


def _check_covered(problem: Problem, refusal: str) -> None:
    uncovered = beyond_the_paper(problem)
    if uncovered:
        raise ProblemError(f"{refusal} {uncovered}; use the method 'summed' to solve this problem")


def _most_terms(problem: Problem, ar: Arithmetic) -> int:
    """The number of terms that memory and time allow."""
    most_modes = min(limits.MODES, _MOST_WORK // ar.cost)
    return min(limits.TERMS, most_modes // len(problem.layers))


class _Kept(NamedTuple):
    """A transient, with its number of terms."""

    terms: int
    transient: Transient


class _Classical(AccurateMethod):
    """The method. `terms` counts the zero mode, and is None if the earliest time is to decide."""

    # Modes can gather in a few layers, so many layers are looked at for the scale.
    probed = 32
    truncation = 0.01

    def __init__(self, problem: Problem, accuracy: Accuracy, terms: int | None) -> None:
        super().__init__(problem, accuracy)
        self.terms = terms
        self.spectrum = Spectrum(problem)
        self._latest: dict[Arithmetic, _Kept] = {}

    def attempt(
        self, body: Body, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> Attempt:
        ar = body.arithmetic
        transient = self._transient(body, self._count_of_terms(ar, float(times[0])))
        t = ar.reals(times)
        fields = {}
        for name in quantities:
            lasting = asymptote(self, ar, self.spectrum.longest_time, name, places, t)
            decaying = transient.field(name, places, t)
            error = ar.size(lasting.error + decaying.error).max(axis=1, keepdims=True)
            fields[name] = Field(lasting.values + decaying.values, error)
        return Attempt(fields, transient.log_initial_size)

    def refusal(self, time: str) -> AccuracyError:
        return AccuracyError(
            "the modes of the method 'classical' lose too many digits here; use the method 'summed'"
        )

    def _count_of_terms(self, ar: Arithmetic, earliest: float) -> int:
        """The number of terms to sum. It is refused if it is too large."""
        count = self._terms_needed(earliest) if self.terms is None else self.terms
        most = _most_terms(self.problem, ar)
        if count > most:
            cause = f"t = {earliest:.3g} is too early: " if self.terms is None else ""
            digits = int(ar.e_folds / math.log(10))
            raise AccuracyError(
                f"{cause}the method 'classical' would sum {count:,.7g} terms, and can afford "
                f"{most:,} for these layers at {digits} working digits; use the method 'summed'"
            )
        return count

    def _terms_needed(self, earliest: float) -> int:
        """The number of terms after which the rest are negligible from this time on.

        A term is at most exp(−λ²·t) times the scale of u, times the contrast between the layers: a
        mode may gather in the smallest capacity, or drive its flux through the smallest resistance.
        At early times the steady state may exceed u, and many terms are about as large as the last.
        Each of these adds a factor of at most 1 + longest_time/t.
        """
        spectrum = self.spectrum
        log_early_factor = np.logaddexp(0, math.log(spectrum.longest_time) - math.log(earliest))
        log_largest_term = spectrum.log_contrast + 2 * log_early_factor
        e_folds = log_largest_term - self.accuracy.log_tolerance("u") - math.log(self.truncation)
        cutoff = math.sqrt(e_folds / earliest)  # the λ whose term is just negligible

        # This is within about one for each layer of the count, which could overflow far beyond it.
        estimate = cutoff * spectrum.phase_length / math.pi
        if estimate > limits.TERMS + len(self.problem.layers):
            return int(min(estimate, 1e300))
        # With one more term, the slowest mode is followed however far it has decayed.
        return spectrum.count_below(cutoff) + 1

    def _transient(self, body: Body, count: int) -> Transient:
        """The sum of so many terms.

        The latest one in each arithmetic is kept, since u and the flux are often asked for in turn.
        It is used again only for the very same count, so that earlier calls change no bit.
        """
        ar = body.arithmetic
        kept = self._latest.get(ar)
        if kept is None or kept.terms != count:
            positive = self.spectrum.positive(ar, count - self.spectrum.zero_modes + 1)
            kept = _Kept(count, Transient(body, InitialProfile(body, self.loads), positive))
            self._latest[ar] = kept
        return kept.transient
