"""Separation of variables, after Appendix C of Carr and March (2018), for slabs with constant boundary data.

    u = w(x) + κ t + Σ c_n exp(−λ_n² t) φ_n(x)

`spectrum` finds λ_n and φ_n, and `transient` sums the series. The steady state w, and the rate κ at which a sealed body
fills, are the package's one `asymptote`. This module chooses the number of terms.
"""

import math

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
from ...numeric.arithmetics import Arithmetic, OutOfPrecision, Reals
from ..fourier import InitialProfile
from .asymptote import asymptote
from .spectrum import Spectrum
from .transient import Transient

_MOST_WORK = 2 * 10**8  # terms times layers times the cost of an operation: minutes, and about 1 GB
_LEAST_COST = 20  # it is memory that bounds the work in doubles


def classical(problem: Problem, accuracy: Accuracy, terms: int | None) -> Method:
    """The classical solution with `terms` modes, or with as many as the accuracy promise needs."""
    _check_covered(problem, "the method 'classical' does not cover")
    for side, face in conditions(problem).items():
        if not is_constant(face.data):
            raise ProblemError(
                f"{side}: the method 'classical' needs constant boundary data, but {face.key} is {shown(face.data)}; "
                "use the method 'summed'"
            )
    return _Classical(problem, accuracy, terms)


def eigenvalues(problem: Problem, count: int, ar: Arithmetic) -> Reals:
    """λ_0, λ_1, …, of which the first is 0 in a sealed body. Boundary data and initial profiles play no part."""
    _check_covered(problem, "eigenvalues belong to the method 'classical', which does not cover")
    spectrum = Spectrum(problem)
    if count > (most := _most_terms(problem, ar)):
        raise ProblemError(
            f"count may be {most:,} at most with these layers and digits, got {count:,}"
        )
    with ar.working():
        return np.append(
            ar.binary(np.zeros(int(spectrum.sealed))),
            spectrum.positive(ar, count - spectrum.sealed),
        )


def _check_covered(problem: Problem, refusal: str) -> None:
    if reason := beyond_the_paper(problem):
        raise ProblemError(f"{refusal} {reason}; use the method 'summed' to solve this problem")


def _most_terms(problem: Problem, ar: Arithmetic) -> int:
    return min(limits.TERMS, _MOST_WORK // (len(problem.layers) * max(ar.cost, _LEAST_COST)))


class _Classical(AccurateMethod):
    probed = 32
    truncation = 0.01

    def __init__(self, problem: Problem, accuracy: Accuracy, terms: int | None) -> None:
        super().__init__(problem, accuracy)
        self.terms, self.spectrum = terms, Spectrum(problem)
        self._latest: dict[
            int, tuple[int, Transient]
        ] = {}  # by bits, as u and its flux are asked for one by one

    def attempt(
        self, body: Body, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> Attempt:
        ar, count = body.arithmetic, self.terms or self._needed(float(times[0]))
        if count > (most := _most_terms(self.problem, ar)):
            reason = f"t = {float(times[0]):.3g} is too early: " * (self.terms is None)
            raise AccuracyError(
                f"{reason}the method 'classical' would sum {count:,.7g} terms, and can afford {most:,} for these "
                f"layers at {int(ar.e_folds / math.log(10))} working digits; use the method 'summed'"
            )
        if not (transient := self._transient(body, count)).resolved:
            raise OutOfPrecision
        instants, fields = ar.reals(times), {}
        for name in quantities:
            steady = asymptote(self, ar, self.spectrum.slowest, name, places, instants)
            values, error, _ = transient.field(name, places, instants)
            fields[name] = Field(
                steady.values + values, ar.size(steady.error + error).max(axis=1, keepdims=True)
            )
        return Attempt(fields, transient.initial_scale)

    def refusal(self, time: str) -> AccuracyError:
        return AccuracyError(
            "the modes of the method 'classical' lose too many digits here; use the method 'summed'"
        )

    def _needed(self, earliest: float) -> int:
        """The number of modes after which the rest are negligible.

        A term is at most exp(−λ²t) times the scale of u, times the contrast between the layers: a mode may gather in
        the smallest capacity, or drive its flux through the smallest resistance. At early times the steady state and
        the number of terms near the last add a factor of at most the slowest time scale over t, each.
        """
        spectrum = self.spectrum
        margin = spectrum.contrast + 2 * np.logaddexp(
            0, math.log(spectrum.slowest) - math.log(earliest)
        )
        bound = math.sqrt(
            (margin - self.accuracy.allowed("u") - math.log(self.truncation)) / earliest
        )
        if (estimate := bound * spectrum.transit / math.pi) > limits.TERMS + len(
            self.problem.layers
        ):
            return int(min(estimate, 1e300))
        return (
            spectrum.count_below(bound) + 1
        )  # one more, so that the slowest decay is followed to any depth

    def _transient(self, body: Body, count: int) -> Transient:
        ar = body.arithmetic
        if ar.bits not in self._latest or self._latest[ar.bits][0] != count:
            roots = self.spectrum.positive(ar, count - self.spectrum.sealed + 1)
            self._latest[ar.bits] = count, Transient(body, InitialProfile(body, self.loads), roots)
        return self._latest[ar.bits][1]
