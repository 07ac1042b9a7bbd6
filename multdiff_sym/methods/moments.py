"""The moments in time of a quantity about its limit, and its mean action time.

They are coefficients of the expansion at s = 0 (see `laplace.higher_orders`):

    s·q̄(s) = Σ c_k·sᵏ,        M_k = ∫ tᵏ·(q − q∞) dt = (−1)ᵏ·k!·c_(k+1),        q∞ = c_0.

The mean action time is M_0/(q(0) − q∞). The initial value is subtracted from the estimates of c_0
before they are judged, so that this difference has digits of its own.

Each coefficient is judged by `verdicts`. The samples start at s = 2^−depth, and each order of
divided difference loses about `depth` bits. So the attempts are as shallow as they can be, and
first raise the precision alone. That finds what cancels, and what is 0 at every s, such as the flux
at a sealed face. Only the last is at the full depth, which any other 0 needs.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..accuracy.precision import Calculation, Shortfall, raise_precision
from ..errors import AccuracyError, ProblemError, located
from ..laplace.body import Body
from ..laplace.expansion_at_zero import BITS_BETWEEN_SAMPLES, Estimates, falling_exponents
from ..laplace.higher_orders import Expansion, expansion, initial_values
from ..laplace.places import Places, probes
from ..numeric.arithmetics import DOUBLES, Arithmetic, Indices, Reals, Scalar
from ..numeric.bits import NEGLIGIBLE_BITS
from .laplace_inversion import Laplace
from .resolutions import Resolution, at_enough_resolution
from .steady import SPARE_BITS, depth_of_limit
from .verdicts import Verdict, checked_verdict, verdict_on

# By attempt: the bits that are added to the depth, and those that are added to the accuracy.
_MARGINS = (
    (0, 0),
    (0, NEGLIGIBLE_BITS // 8),
    (0, NEGLIGIBLE_BITS),
    (NEGLIGIBLE_BITS, NEGLIGIBLE_BITS),
)
# No attempt is made in a higher precision than this, since it would take hours.
_MOST_BITS = 1_000_000


def moments(method: Laplace, quantity: str, places: Places, count: int) -> Reals:
    """By place and order, each to its own digits. The amount has one row, and takes no places."""
    coefficients = _coefficients(method, quantity, places, range(1, count + 1))
    finer = method.arithmetic.finer(method.arithmetic.bits)
    with finer.working():
        signed_factorials = [(-1) ** k * math.factorial(k) for k in range(count)]
        factors = finer.reals(np.array(signed_factorials, object))
        return _rounded(method, finer.binary(coefficients) * factors)


def mean_action_time(method: Laplace, quantity: str, places: Places) -> Reals:
    """By place: the zeroth moment over q(0) − q∞."""
    with located("no mean action time can be found"):
        changes, integrals = _coefficients(method, quantity, places, range(2)).T
        if any(change == 0 for change in changes):
            raise ProblemError(
                f"`{quantity}` ends at the value that it starts from; ask for its moments"
            )
    finer = method.arithmetic.finer(method.arithmetic.bits)
    with finer.working():
        return _rounded(method, -finer.binary(integrals) / finer.binary(changes))


def _rounded(method: Laplace, values: Reals) -> Reals:
    """The values in the arithmetic of the results."""
    results = method.arithmetic.binary(values)
    if method.arithmetic.is_double and not np.isfinite(results).all():
        raise AccuracyError(
            "a moment is too large for a double; ask for digits, or use a longer unit of time"
        )
    return results


def _coefficients(method: Laplace, quantity: str, places: Places, orders: range) -> Reals:
    """c_k by place and order, with q∞ − q(0) in place of c_0. An infinite one is refused."""
    method = method.near_zero()
    calculate = partial(_coefficients_at, method, quantity, places, orders)
    return at_enough_resolution(method, f"the moments of `{quantity}`", calculate)


def _coefficients_at(
    method: Laplace, quantity: str, places: Places, orders: range, resolution: Resolution | None
) -> Reals:
    calculation = _Orders(method, quantity, places, orders, resolution)
    has_no_stores = quantity == "trapped" and not method.body(DOUBLES).layers.stores
    if has_no_stores or calculation.values.size == 0:
        return np.zeros(calculation.values.shape)
    calculation.run()
    if calculation.first_infinite is not None:
        raise _infinite(quantity, calculation.first_infinite)
    return calculation.values


def _infinite(quantity: str, coefficient: int) -> ProblemError:
    """The refusal for the lowest coefficient that is infinite."""
    order = max(coefficient - 1, 0)
    if coefficient > 0:
        cause = "it settles too slowly or not at all, as in a half-space without decay"
    elif quantity == "passed":
        cause = "it has no limit where the steady flux is not 0"
    else:
        cause = "it grows without end"
    cure = f"ask for a count of at most {order}" if order else "ask for a late time"
    return ProblemError(f"the moment of order {order} of `{quantity}` is infinite: {cause}; {cure}")


class _Plan(NamedTuple):
    """One attempt: the depth of its samples, its precision, and that of the signals' moments.

    If it `is_finest`, whatever its errors hide is negligible.
    """

    depth: int
    bits: int
    signal_bits: int
    is_finest: bool
    is_at_full_depth: bool


def _plans(method: Laplace, highest: int) -> list[_Plan]:
    """The attempts for the coefficients up to the order `highest`, from the cheapest on."""
    bits = method.arithmetic.bits + SPARE_BITS
    with located("the moment of order 0 cannot be found"):
        least_depth = depth_of_limit(method, bits) - NEGLIGIBLE_BITS
    # A coefficient is as small as a power of the body's time scale, which may be far below 1.
    bits_of_time = method.bits_of_slowest_time()
    # The samples lie ever deeper, and on average so far below the first.
    mean_descent = BITS_BETWEEN_SAMPLES * (highest + 2) // 2
    plans = []
    for extra_depth, extra_bits in _MARGINS:
        depth = least_depth + extra_depth
        is_finest = extra_bits == NEGLIGIBLE_BITS
        is_at_full_depth = extra_depth == NEGLIGIBLE_BITS
        # A pole loses as much as one more order does, and the finest attempts allow for two.
        losses = highest + (2 if is_finest else 1)
        signal_bits = bits + BITS_BETWEEN_SAMPLES + extra_bits
        working_bits = signal_bits + losses * (depth + mean_descent + bits_of_time)
        plans.append(_Plan(depth, working_bits, signal_bits, is_finest, is_at_full_depth))
    return [plan for plan in plans if plan.bits <= _MOST_BITS]


class _Estimated(NamedTuple):
    """The coefficients by order, and the same if graded layers are discretised coarsely.

    The other two attributes are those of an `Expansion`.
    """

    estimates: list[Estimates]
    coarse: list[Estimates]
    signal_errors: Reals
    may_grow: bool


class _Orders(Calculation):
    """The coefficients c_k of some orders k at every place. The moment M_k has the order k + 1.

    Attributes
    ----------
    values, is_found
        By place and order, counted from the first of `orders`.
    first_infinite
        The lowest order that is known to be infinite at some place. Higher ones are then dropped.
    plans
        The attempts that remain, of which the first is the current one.
    """

    def __init__(
        self,
        method: Laplace,
        quantity: str,
        places: Places,
        orders: range,
        resolution: Resolution | None,
    ) -> None:
        self.resolution = resolution
        self.method = method
        self.quantity = quantity
        self.places = places
        self.orders = orders
        shape = (1 if quantity == "amount" else len(places), len(orders))
        self.values = np.zeros(shape, object)
        self.is_found = np.zeros(shape, bool)
        self.first_infinite: int | None = None
        self.plans: list[_Plan] = []

    def run(self) -> None:
        """Make attempts until every coefficient is found, or the lowest infinite one is."""
        self.plans = _plans(self.method, self.orders[-1])
        if not self.plans:
            raise self.refusal()
        self.most_extra_bits = self.plans[-1].bits - self.plans[0].bits
        raise_precision(self, self.method.arithmetic.finer(self.plans[0].bits))

    def attempt(self, ar: Arithmetic) -> None:
        rows = np.flatnonzero(~self.is_found.all(axis=1))
        found = self._estimated(ar, rows)

        is_conclusive = self.plans[0].is_at_full_depth or not self._may_hide_divergence(found)
        for column, row in enumerate(rows.tolist()):
            for order, estimates in enumerate(found.estimates):
                verdict = self._verdict(ar, found, order, column)
                if verdict is Verdict.INFINITE:
                    self._drop_from(order)
                elif order in self.orders and is_conclusive:
                    self._record(row, order, verdict, estimates.values[1, column])
        if not is_conclusive:
            del self.plans[1:-1]  # only the last attempt, at the full depth, can decide

    def _may_hide_divergence(self, found: _Estimated) -> bool:
        """Whether a term may diverge with a tiny factor, which shows only at the full depth."""
        if self.method.may_settle_as_power():
            return True
        if self.resolution and self.quantity != "passed" and not self.method.body(DOUBLES).network:
            # The least depth shows any imbalance that the discretisation can tell from its error.
            # What a parent feeds to its daughter may be far smaller, and yet is no error.
            return False
        return found.may_grow

    def _estimated(self, ar: Arithmetic, rows: Indices) -> _Estimated:
        """The coefficients at these places, up to the highest order that is still wanted."""
        resolution = self.resolution
        bodies = resolution.bodies(self.method, ar) if resolution else [self.method.body(ar)]
        places = probes(bodies[0], 1) if self.quantity == "amount" else self.places[rows]
        expansions = [self._expansion(body, places) for body in bodies]
        samples = [each.samples for each in expansions]
        if resolution:
            samples = list(resolution.without_imbalance(bodies[0], *samples))
        tables = [each.coefficients() for each in samples]
        if self.orders[0] == 0:
            for body, table in zip(bodies, tables, strict=True):
                table[0] = self._less_initial_values(body, places, table[0])
        fine = expansions[0]
        return _Estimated(tables[0], tables[-1], fine.signal_errors, fine.may_grow)

    def _expansion(self, body: Body, places: Places) -> Expansion:
        method = self.method
        plan = self.plans[0]
        spare = self.resolution.spare_samples if self.resolution else 0
        exponents = falling_exponents(plan.depth, self._remaining_orders()[-1] + 2 + spare)
        return expansion(
            body,
            method.loads,
            self.quantity,
            places,
            exponents,
            plan.signal_bits,
            plan.is_finest,
            method.responder,
            spare,
        )

    def _remaining_orders(self) -> list[int]:
        return [self.orders[index] for index in np.flatnonzero(~self.is_found.all(axis=0))]

    def _less_initial_values(self, body: Body, places: Places, limits: Estimates) -> Estimates:
        initial = initial_values(body, self.method.own_loads, self.quantity, places)
        if not (body.arithmetic.log_size(initial.values) < math.inf).all():
            raise ProblemError(f"`{self.quantity}` is infinite at t = 0; ask for its moments")
        return Estimates(limits.values - initial.values, limits.errors + initial.error)

    def _verdict(self, ar: Arithmetic, found: _Estimated, order: int, column: int) -> Verdict:
        verdict = self._verdict_on_samples(ar, found, order, column)
        if self.resolution is None:
            return verdict
        values, rounding = found.estimates[order]
        fine = Estimates(values[:, [column]], rounding)
        coarse = found.coarse[order].values[:, [column]]
        return checked_verdict(self.method, ar, self.resolution, verdict, fine, coarse)

    def _verdict_on_samples(
        self, ar: Arithmetic, found: _Estimated, order: int, column: int
    ) -> Verdict:
        plan = self.plans[0]
        values, rounding = found.estimates[order]
        signal_errors = ar.size(found.signal_errors[order, :, column])
        alone = Estimates(values[:, [column]], rounding + signal_errors)
        verdict = verdict_on(self.method, ar, alone, plan.is_at_full_depth, is_last=False)
        if verdict is not Verdict.UNDECIDED or not plan.is_finest:
            return verdict

        first, second = ar.size(values[:, column])
        first_error, second_error = ar.size(alone.errors)
        # What an error hides is not negligible if that error grows without bound as s falls.
        error_diverges = signal_errors[1] > max(2 * signal_errors[0], ar.size(rounding)[1])
        if second <= second_error < math.inf and not error_diverges:
            return Verdict.ZERO
        # Around a cylinder, a term in log s grows by twice this, and one in 1/log s by far less.
        least_growth = first * BITS_BETWEEN_SAMPLES / (2 * plan.depth)
        if plan.is_at_full_depth and second - second_error > first + first_error + least_growth:
            return Verdict.INFINITE
        return Verdict.UNDECIDED

    def _record(self, row: int, order: int, verdict: Verdict, value: Scalar) -> None:
        index = row, self.orders.index(order)
        if verdict is not Verdict.UNDECIDED and not self.is_found[index]:
            self.values[index] = value if verdict is Verdict.FINITE else 0.0
            self.is_found[index] = True

    def _drop_from(self, order: int) -> None:
        """Note an infinite coefficient. Only lower moments are still wanted, to name the first."""
        if self.first_infinite is None or order < self.first_infinite:
            self.first_infinite = order
        # An infinite c_0 or c_1 makes the very first moment infinite, so nothing is left to find.
        first_dropped = self.orders.index(order) if order > 1 else 0
        self.is_found[:, first_dropped:] = True

    def shortfall(self, ar: Arithmetic) -> Shortfall | None:
        if self.is_found.all():
            return None
        self.plans = self.plans[1:]
        if not self.plans:
            raise self.refusal()
        return Shortfall(missing_bits=self.plans[0].bits - ar.bits)

    def refusal(self) -> AccuracyError:
        lowest = self._remaining_orders()[0]
        return AccuracyError(
            f"the moment of order {max(lowest - 1, 0)} of `{self.quantity}` cannot be found to the "
            "promised accuracy; ask for fewer moments or digits, or for a late time"
        )
