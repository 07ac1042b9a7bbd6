"""What the solution tends to as t → ∞: its steady state, its steady flux, and the time lag.

Each is a coefficient of the expansion at s = 0 (see `laplace.expansion_at_zero`):

    s·ū(s) = u∞ + …,        s·J̄(s) = J∞·(1 − lag·s + …).

That expansion gives two estimates of a coefficient, at a tiny s and at a far tinier one. From
them `verdicts` judges whether the coefficient is finite, zero or infinite. This module raises the
precision until it can tell. The samples start at s = 2^−depth, and `depth` always means that
exponent. A value is found "to its own digits" if its tolerance is relative to the value itself, and
not to the largest value in the body. Graded layers add an error of discretisation, which
`resolutions` estimates.
"""

import math

from ..accuracy.precision import Calculation, Shortfall, raise_precision
from ..errors import AccuracyError, ProblemError
from ..laplace.body import Body
from ..laplace.expansion_at_zero import (
    BITS_BETWEEN_SAMPLES,
    NONE_FOUND,
    Estimates,
    Samples,
    falling_exponents,
    sample_near_zero,
)
from ..laplace.fields import Quantity
from ..laplace.growth import is_near_neutral, is_neutral_within_error, is_stable_near_zero
from ..laplace.places import Places, probes
from ..laplace.settling import root_at_zero
from ..numeric.arithmetics import DOUBLES, Arithmetic, Reals, Scalar
from ..numeric.bits import NEGLIGIBLE_BITS
from .laplace_inversion import Laplace
from .resolutions import Resolution, at_enough_resolution
from .verdicts import Verdict, checked_verdict, verdict_on

# The largest depth, in bits, that the precision is raised to match. Advection against a sealed face
# adds 1.44 bits to the depth for each unit of its Péclet number.
_MOST_BITS = 100_000
# A coefficient is found to so many bits beyond those of the results.
SPARE_BITS = 8
_NOUNS = {"u": "state", "flux": "flux"}


class NoSteadyState(ProblemError):
    """It has been shown that the limit does not exist. Any other refusal leaves that open."""


def steady_state(method: Laplace, places: Places) -> Reals:
    """u at the places as t → ∞, to the promised digits of its largest value in the body."""
    values = _coefficients(method, "u", places, order=0, own_digits=False)
    if values is None:
        is_species = method.body(DOUBLES).network is not None
        cause = "this species builds up without end" if is_species else "the inflows never balance"
        raise NoSteadyState(f"there is no steady state: {cause}; ask for a late time")
    return method.arithmetic.binary(values)


def steady_tails(method: Laplace, places: Places) -> Reals:
    """u at the places as t → ∞, each value to its own digits."""
    return method.arithmetic.binary(_limits(method, "u", places))


def steady_flux(method: Laplace, places: Places) -> Reals:
    """The flux at the places as t → ∞, each value to its own digits."""
    return method.arithmetic.binary(_limits(method, "flux", places))


def time_lag(method: Laplace, places: Places) -> Reals:
    """By place: the lag in ∫J dt → J∞·(t − lag). That integral is the quantity `passed`."""
    fluxes = _limits(method, "flux", places)
    if any(flux == 0 for flux in fluxes):
        raise ProblemError(
            "there is no time lag where the steady flux is 0; ask at a place where a flux lasts"
        )
    slopes = _coefficients(method, "flux", places, order=1, own_digits=True)
    if slopes is None:
        raise ProblemError(
            "there is no time lag: `passed` tends to no straight line, as in a half-space; "
            "ask for a late time"
        )
    finer = method.arithmetic.finer(method.arithmetic.bits)
    with finer.working():
        return method.arithmetic.binary(-finer.binary(slopes) / finer.binary(fluxes))


def _limits(method: Laplace, name: Quantity, places: Places) -> list[Scalar]:
    values = _coefficients(method, name, places, order=0, own_digits=True)
    if values is None:
        raise NoSteadyState(
            f"there is no steady {_NOUNS[name]}: it grows without end; ask for a late time"
        )
    return values


def _coefficients(
    method: Laplace, name: Quantity, places: Places, order: int, own_digits: bool
) -> list[Scalar] | None:
    """By place, the coefficient of s^order in s times the transform of the quantity `name`.

    Returns None if one of them is infinite. The starting precision and its limit are planned for
    the orders 0 and 1, in `_Coefficients.__init__`. `moments.py` plans for higher orders.
    """
    method = method.near_zero()

    def calculate(resolution: Resolution | None) -> _Coefficients:
        calculation = _Coefficients(method, name, places, order, own_digits, resolution)
        raise_precision(calculation, method.arithmetic.finer(calculation.first_bits))
        return calculation

    calculation = at_enough_resolution(method, f"the steady {_NOUNS[name]}", calculate)
    if calculation.is_infinite:
        return None
    return [calculation.found[column] for column in range(len(places))]


def depth_of_limit(method: Laplace, bits: int) -> int:
    """The depth at which a sample at s = 2^−depth agrees with the limit to `bits` bits.

    A body whose solution grows exponentially is refused. That is so if `method.shift`, its growth
    rate, is positive. It may also be so with feedback, which means that advection enters through a
    face whose condition involves the gradient.
    """
    body = method.body(DOUBLES)
    depth = root_at_zero(body) * bits + method.bits_of_slowest_time() + NEGLIGIBLE_BITS
    if any(each.has_feedback for each in body.with_other_species) and depth > _MOST_BITS:
        raise AccuracyError(
            f"{NONE_FOUND} where so strong a flow enters by a gradient; ask for a time"
        )
    if not method.loads:
        return depth
    if body.network and body.network.circulation.any() and depth > _MOST_BITS:
        raise AccuracyError(
            f"{NONE_FOUND} where flows or reactions may hold matter in a cycle for so long; "
            "ask for a time"
        )
    if _grows(method, body, depth):
        raise NoSteadyState(
            "there is no steady state: growth keeps up with what the body loses; "
            "ask for a late time"
        )
    return depth


def _grows(method: Laplace, body: Body, depth: int) -> bool:
    """Whether some mode grows faster than 2^−depth. The body is in doubles."""
    if method.inverter.spectrum:
        return method.inverter.spectrum.grows(depth)
    if not body.layers.gradings or not is_near_neutral(body):
        return method.shift > 0 or (body.has_feedback and not is_stable_near_zero(body, depth))
    if is_neutral_within_error(body, depth):
        raise AccuracyError(
            f"{NONE_FOUND} where growth in graded layers so nearly balances what the body loses; "
            "ask for a time"
        )
    return not is_stable_near_zero(body, depth)


class _Coefficients(Calculation):
    """One coefficient at every place. Those that are decided are in `found`, by index of place.

    With `own_digits` each place is judged by itself, and otherwise all are judged together. The
    columns of the estimates are the places, and then some probes that give the body's scale.

    Attributes
    ----------
    bits
        The bits to which the coefficient is wanted.
    full_depth
        The depth at which a coefficient of 0 can be told from the least one that is not negligible.
    first_bits, last_bits
        The working precision of the first attempt, and that of the last one that is allowed.
    most_extra_bits
        Their difference, beyond which `raise_precision` refuses.
    """

    def __init__(
        self,
        method: Laplace,
        name: Quantity,
        places: Places,
        order: int,
        own_digits: bool,
        resolution: Resolution | None,
    ) -> None:
        self.method = method
        self.name = name
        self.places = places
        self.order = order
        self.own_digits = own_digits
        self.resolution = resolution
        self.found: dict[int, Scalar] = {}
        self.is_infinite = False

        self.bits = method.arithmetic.bits + SPARE_BITS
        self.full_depth = depth_of_limit(method, self.bits)
        self.first_bits = self.bits + 2 * BITS_BETWEEN_SAMPLES
        if resolution:
            self.first_bits = resolution.least_working_bits
        self.last_bits = math.inf
        if self.full_depth > _MOST_BITS:
            # That precision is out of reach, so the default limit of `Calculation` applies.
            return
        # At the order 0, about `depth` bits cancel only if inflows balance in a sealed body, so
        # those bits are left to later attempts. Each order of divided difference always loses as
        # many. The first attempt at the order 1 therefore includes them, once.
        if order == 0:
            self.most_extra_bits = self.full_depth + BITS_BETWEEN_SAMPLES
        else:
            self.first_bits += self.full_depth - NEGLIGIBLE_BITS + BITS_BETWEEN_SAMPLES
            self.most_extra_bits = 2 * NEGLIGIBLE_BITS
        self.last_bits = self.first_bits + self.most_extra_bits

    def _depth_for(self, ar: Arithmetic) -> int:
        """The depth of the samples in an attempt in this arithmetic.

        A divided difference loses a bit for each bit of depth. So it is taken at the full depth
        only in the last attempt, which is needed for a coefficient that seems to be 0.
        """
        if self.order == 0 or ar.bits >= self.last_bits:
            return self.full_depth
        return self.full_depth - NEGLIGIBLE_BITS

    def attempt(self, ar: Arithmetic) -> None:
        estimates, coarse = self._estimates(ar)
        remaining = [column for column in range(len(self.places)) if column not in self.found]
        if not self.own_digits:
            self._record(ar, self._verdict(ar, estimates, coarse), estimates, remaining)
            return
        for column in remaining:
            alone = Estimates(estimates.values[:, [column]], estimates.errors)
            self._record(ar, self._verdict(ar, alone, coarse[:, [column]]), estimates, [column])

    def _estimates(self, ar: Arithmetic) -> tuple[Estimates, Reals]:
        """Those of the coefficient, and their values if graded layers are discretised coarsely."""
        if self.resolution is None:
            estimates = self._samples(self.method.body(ar), spare=0).coefficient(self.order)
            return estimates, estimates.values
        bodies = self.resolution.bodies(self.method, ar)
        samples = [self._samples(body, self.resolution.spare_samples) for body in bodies]
        fine, coarse = self.resolution.without_imbalance(bodies[0], *samples)
        return fine.coefficient(self.order), coarse.coefficient(self.order).values

    def _samples(self, body: Body, spare: int) -> Samples:
        method = self.method
        places = self.places + probes(body)
        depth = self._depth_for(body.arithmetic)
        count = self.order + 2 + spare
        exponents = falling_exponents(depth, count)
        # A network is refused by `near_zero` unless all of it decays around the cylinder.
        if body.last.settles_logarithmically and self.order == 0 and not body.network:
            # Around a cylinder the limit is neared as 1/log s, so it is log s that must be huge.
            # The shift multiplies the exponent itself by 2^bits or more.
            exponents = [-depth << (self.bits + k * BITS_BETWEEN_SAMPLES) for k in range(count)]
        return sample_near_zero(
            body, method.loads, self.name, places, exponents, self.bits, method.responder, spare
        )

    def _verdict(self, ar: Arithmetic, estimates: Estimates, coarse: Reals) -> Verdict:
        is_at_full_depth = self._depth_for(ar) == self.full_depth
        is_last = self.own_digits and ar.bits >= self.last_bits
        verdict = verdict_on(self.method, ar, estimates, is_at_full_depth, is_last)
        if self.resolution is None:
            return verdict
        return checked_verdict(self.method, ar, self.resolution, verdict, estimates, coarse)

    def _record(
        self, ar: Arithmetic, verdict: Verdict, estimates: Estimates, columns: list[int]
    ) -> None:
        if verdict is Verdict.FINITE:
            _, at_least_s = estimates.values
            self.found.update({column: at_least_s[column] for column in columns})
        elif verdict is Verdict.ZERO:
            self.found.update(dict.fromkeys(columns, ar.binary([0.0])[0]))
        elif verdict is Verdict.INFINITE:
            self.is_infinite = True

    def shortfall(self, ar: Arithmetic) -> Shortfall | None:
        if self.is_infinite or len(self.found) == len(self.places):
            return None
        return Shortfall(missing_bits=self.full_depth)

    def refusal(self) -> AccuracyError:
        return AccuracyError(
            f"the steady {_NOUNS[self.name]} cannot be found to the promised accuracy; "
            "ask for a late time"
        )
