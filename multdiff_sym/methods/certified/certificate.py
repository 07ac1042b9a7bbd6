"""The certified method: u and the flux, each with a proven bound on its error.

docs/certificate.md has the theorem. This module refuses what the theorem does not cover, sets the
tolerances, and takes the last step of the proof: it rounds each ball to the number that is
returned, and adds that rounding to the bound.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb

from ...errors import AccuracyError, located
from ...laplace.fields import Field, Quantity
from ...laplace.loads import Load, place_of
from ...laplace.places import Places
from ...layers.registry import beyond_the_certificate
from ...model.functions import Sampled
from ...model.numbers import Numbers
from ...model.problem import GEOMETRIES, Problem
from ...numeric.arithmetics import Arithmetic, Floats, Reals, each, from_mpf, to_mpf
from ...numeric.bits import GUARD_BITS
from ...numeric.enclosures import precision
from ..laplace_inversion import Laplace
from ..summed import summed
from .at_time_zero import initial_balls
from .bounded_inversion import Inversion
from .certificate_limits import no_proof, only_sampled
from .chain import Chain
from .effort import Enclosure, enclose_within
from .exact_request import Site, exact_signals, exact_sites, exact_times
from .rigorous import upper
from .symmetric_form import SymmetricForm

# The quantities that have a bound, in the order of the first axis of all arrays here.
CERTIFIED: tuple[Quantity, ...] = ("u", "flux")

_SCALE_DIGITS = 10  # to which the scales are found, if doubles cannot hold them
_SMALLEST_BOUND = 1e-305  # in doubles: a smaller one could be rounded down as a subnormal number


class Certified:
    """A `Method` for u and the flux, from t = 0 on.

    The `default` method supplies the problem, its loads and the accuracy. Its answers only set the
    scales of the tolerances, and no value is taken from them.
    """

    def __init__(self, default: Laplace) -> None:
        self.problem = default.problem
        self.accuracy = default.accuracy
        self.loads = default.loads
        _refuse_what_is_not_covered(self.problem, self.loads)
        self._in_doubles = summed(self.problem, self.accuracy.of(None))
        self._beyond_doubles = summed(self.problem, self.accuracy.of(_SCALE_DIGITS))

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        """The quantities at every place and time. The times increase, and the first may be 0."""
        sites = exact_sites(self.problem, places)
        arithmetic = self.accuracy.arithmetic
        shape = (len(CERTIFIED), len(times), len(sites))
        values = np.zeros(shape, float if arithmetic.is_double else object)
        errors = np.zeros_like(values)
        log_scales = np.full((len(CERTIFIED), len(times), 1), -np.inf)

        is_start = times == 0
        if sites and is_start.any():
            enclosure = self._enclose_start(sites)
            values[:, is_start], errors[:, is_start] = _rounded(enclosure, arithmetic)
        is_later = ~is_start
        if sites and is_later.any():
            later = times[is_later]
            log_scales[:, is_later] = self._log_scales(places, later)
            log_tolerance = self._log_tolerance(quantities, log_scales[:, is_later])
            enclosure = self._enclose_later(sites, later, log_tolerance)
            values[:, is_later], errors[:, is_later] = _rounded(enclosure, arithmetic)
        return {
            name: Field(values[index], errors[index], log_scales[index])
            for index, name in enumerate(CERTIFIED)
            if name in quantities
        }

    def _log_scales(self, places: Places, times: Numbers) -> Floats:
        """By quantity and time: the logarithm of the scale that the promise refers to."""
        try:
            fields = self._in_doubles.evaluate(CERTIFIED, places, times)
        except AccuracyError:  # as when the values are too large for doubles
            fields = self._beyond_doubles.evaluate(CERTIFIED, places, times)
        return np.array([fields[name].scale for name in CERTIFIED])

    def _log_tolerance(self, quantities: tuple[Quantity, ...], log_scales: Floats) -> Floats:
        """The same for the error allowed. A quantity that is not asked for may have any error."""
        log_tolerance = np.full_like(log_scales, np.inf)
        for index, name in enumerate(CERTIFIED):
            if name in quantities:
                log_tolerance[index] = log_scales[index] + self.accuracy.log_tolerance(name)
        return log_tolerance

    def _enclose_start(self, sites: list[Site]) -> Enclosure:
        bits = 2 * self.accuracy.arithmetic.bits + GUARD_BITS
        with precision(bits):
            balls = initial_balls(self.problem, sites)
        return Enclosure(balls, np.full(balls.shape, arb(0)), bits)

    def _enclose_later(self, sites: list[Site], times: Numbers, log_tolerance: Floats) -> Enclosure:
        signals = exact_signals(self.loads, times)
        moments = exact_times(times, signals)

        def prepare(fit: float) -> Inversion:
            chain = Chain(SymmetricForm(self.problem), self.loads, sites, fit)
            return Inversion(chain, signals, moments)

        return enclose_within(prepare, log_tolerance, e_folds=-self.accuracy.log_tolerance("u"))


def _refuse_what_is_not_covered(problem: Problem, loads: Sequence[Load]) -> None:
    """Refuse layers, stores and callables at once. Other data are refused when they are cut up."""
    uncovered = beyond_the_certificate(problem.layers, GEOMETRIES.index(problem.geometry))
    if uncovered is not None:
        raise no_proof(uncovered)
    for load in loads:
        for function in (load.signal, *load.profiles.values()):
            if isinstance(function, Sampled):
                with located(place_of(load)):
                    raise only_sampled(function)


def _rounded(enclosure: Enclosure, arithmetic: Arithmetic) -> tuple[Reals, Reals]:
    """Values that the arithmetic holds exactly, and bounds on their errors that it holds too."""

    def nearest(value: arb) -> arb:
        if arithmetic.is_double:
            return arb(float(value.mid()))
        return from_mpf(to_mpf(value, arithmetic.bits))

    with precision(enclosure.bits):
        values = each(nearest, enclosure.balls)
        rounding = each(upper, enclosure.balls - values)
        errors = each(_short_upper_bound, rounding + enclosure.error)
    if not arithmetic.is_double:
        return values, errors

    double_values = values.astype(float)
    double_errors = np.where(errors != 0, np.maximum(errors.astype(float), _SMALLEST_BOUND), 0)
    if not (np.isfinite(double_values).all() and np.isfinite(double_errors).all()):
        raise AccuracyError("a value is too large for doubles; ask for digits")
    return double_values, double_errors


def _short_upper_bound(error: arb) -> arb:
    """The bound, rounded up to the 30 bits of a ball's radius. A double holds those exactly."""
    return arb(0, upper(error)).rad()
