"""Separation of variables, after Appendix C of Carr and March (2018), for slabs with constant boundary data.

    u = w(x) + κ t + Σ c_n exp(−λ_n² t) φ_n(x)

`spectrum` finds λ_n and φ_n, `transient` sums the series, and `lasting` gives w and κ. This module chooses the number
of terms and the arithmetic that keep the accuracy promise.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ... import limits
from ...body import scales
from ...body.fields import Field, Method, Quantity
from ...body.fourier import InitialProfile
from ...body.layers import Body
from ...body.loads import loads_of, uncovered
from ...body.places import Places
from ...errors import AccuracyError, ProblemError, shown
from ...model.functions import is_constant
from ...model.numbers import Numbers
from ...model.problem import Problem, conditions
from ...numeric.arithmetics.arithmetic import Arithmetic, Array, OutOfPrecision
from ...numeric.arithmetics.balls import Balls
from .lasting import Lasting
from .spectrum import Spectrum
from .transient import Transient

_MOST_WORK = 2 * 10**8  # terms times layers times the cost of an operation: minutes, and about 1 GB
_LEAST_COST = 20  # it is memory that bounds the work in doubles
_EXTRA_BITS = (96, 384, 1536, 6144)  # the steps by which the precision rises
_PROBES = 32  # layers in which the solution is looked at for its scale
_TAIL = 0.01  # the share of the promise that the terms left out may take
_ROUNDING = 0.5  # and the share that rounding may take


def classical(problem: Problem, digits: int | None, terms: int | None) -> Method:
    """The classical solution with `terms` modes, or with as many as the accuracy promise needs."""
    _check_covered(problem, "the method 'classical' does not cover")
    for side, face in conditions(problem).items():
        if not is_constant(face.data):
            raise ProblemError(
                f"{side}: the method 'classical' needs constant boundary data, but {face.key} is {shown(face.data)}; "
                "use the method 'summed'"
            )
    return _Classical(problem, digits, terms)


def eigenvalues(problem: Problem, count: int, digits: int | None) -> Array:
    """λ_0, λ_1, …, of which the first is 0 in a sealed body. Boundary data and initial profiles play no part."""
    _check_covered(problem, "eigenvalues belong to the method 'classical', which does not cover")
    spectrum = Spectrum(problem)
    ar = scales.first_arithmetic(digits)
    if count > (most := _most_terms(problem, ar)):
        raise ProblemError(f"count may be {most:,} at most with these layers and digits, got {count:,}")
    with ar.working():
        return np.append(ar.binary(np.zeros(int(spectrum.sealed))), spectrum.positive(ar, count - spectrum.sealed))


def _check_covered(problem: Problem, refusal: str) -> None:
    if reason := uncovered(problem):
        raise ProblemError(f"{refusal} {reason}; use the method 'summed' to solve this problem")


def _most_terms(problem: Problem, ar: Arithmetic) -> int:
    return min(limits.TERMS, _MOST_WORK // (len(problem.layers) * max(ar.cost, _LEAST_COST)))


class _Expansion(NamedTuple):
    terms: int
    lasting: Lasting
    transient: Transient


class _Classical:
    def __init__(self, problem: Problem, digits: int | None, terms: int | None) -> None:
        self.problem, self.digits, self.terms = problem, digits, terms
        self.spectrum = Spectrum(problem)
        self.loads = loads_of(problem, digits)
        self._latest: dict[int, _Expansion] = {}  # by bits, as u, its flux and its error are asked for one by one

    def evaluate(self, quantities: tuple[Quantity, ...], places: Places, times: Numbers) -> dict[Quantity, Field]:
        count = self.terms or self._needed(float(times[0]))
        for ar in self._arithmetics():
            if count > (most := _most_terms(self.problem, ar)):
                reason = f"t = {float(times[0]):.3g} is too early: " * (self.terms is None)
                raise AccuracyError(
                    f"{reason}the method 'classical' would sum {count:,.7g} terms, and can afford {most:,} for these "
                    f"layers at {int(ar.e_folds / math.log(10))} working digits; use the method 'summed'"
                )
            with ar.working(), suppress(OutOfPrecision):
                expansion = self._expansion(ar, count)
                if expansion.transient.resolved and (fields := self._summed(expansion, quantities, places, times)):
                    return fields
        raise AccuracyError("the modes of the method 'classical' lose too many digits here; use the method 'summed'")

    def _arithmetics(self) -> Iterator[Arithmetic]:
        first = scales.first_arithmetic(self.digits)
        yield first
        yield from (Balls(first.bits + extra) for extra in _EXTRA_BITS)

    def _needed(self, earliest: float) -> int:
        """The number of modes after which the rest are negligible.

        A term is at most exp(−λ²t) times the scale of u, times the contrast between the layers: a mode may gather in
        the smallest capacity, or drive its flux through the smallest resistance. At early times the steady state and
        the number of terms near the last add a factor of at most the slowest time scale over t, each.
        """
        spectrum = self.spectrum
        margin = spectrum.contrast + 2 * np.logaddexp(0, math.log(spectrum.slowest) - math.log(earliest))
        bound = math.sqrt((margin - self._promise("u") - math.log(_TAIL)) / earliest)
        if (estimate := bound * spectrum.transit / math.pi) > limits.TERMS + len(self.problem.layers):
            return int(min(estimate, 1e300))
        return spectrum.count_below(bound) + 1  # one more, so that the slowest decay is followed to any depth

    def _expansion(self, ar: Arithmetic, count: int) -> _Expansion:
        known = self._latest.get(ar.bits)
        if known is None or known.terms != count:
            body = Body(self.problem, ar)
            initial = InitialProfile(body, self.loads)
            roots = self.spectrum.positive(ar, count - self.spectrum.sealed + 1)
            known = self._latest[ar.bits] = _Expansion(count, Lasting(body, initial), Transient(body, initial, roots))
        return known

    def _summed(
        self, expansion: _Expansion, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field] | None:
        """The quantities, or None if their rounding errors break the promise."""
        body = expansion.lasting.body
        ar, instants, fields = body.arithmetic, body.arithmetic.reals(times), {}
        probed = places + scales.probes(body, _PROBES)
        wanted: tuple[Quantity, ...] = ("u", *quantities)
        for name in dict.fromkeys(wanted):
            lasting, transient = (
                part.field(name, probed, instants) for part in (expansion.lasting, expansion.transient)
            )
            error = ar.size(lasting.error + transient.error).max(axis=1, keepdims=True)
            fields[name] = Field(lasting.values + transient.values, error)
        seen = {name: scales.seen(body, field) for name, field in fields.items()}
        of_u = np.maximum.accumulate(np.maximum(seen["u"][0], expansion.transient.initial_scale))
        results = {}
        for name in quantities:
            (values, error), (sizes, errors) = fields[name], seen[name]
            allowed = scales.scale(body, name, sizes, of_u, times.astype(float)) + self._promise(name)
            if not np.all(errors <= allowed + math.log(_ROUNDING)):
                return None
            field = (
                values[:, : None if name == "amount" else len(places)],
                error + _TAIL * np.exp(ar.binary(allowed))[:, None],
            )
            results[name] = Field(*(map(ar.floats, field) if self.digits is None else field))
            if self.digits is None and not np.isfinite(results[name].values).all():
                raise AccuracyError(f"{name} is too large for doubles; rescale the units, or ask for digits")
        return results

    def _promise(self, name: Quantity) -> float:
        return scales.promise(name, self.digits, spare=1)
