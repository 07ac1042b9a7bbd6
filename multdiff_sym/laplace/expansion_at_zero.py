"""The expansion of a transformed quantity at s = 0, which tells how the solution ends.

By the final value theorem, if

    s·q̄(s) = c₀ + c₁·s + …

then q tends to c₀, and c₁ = ∫(q − c₀) dt. The steady state, the steady flux, the time lag, the
moments and the asymptote of the classical solution are all such coefficients.

They are found numerically, from the very transfer function that gives the solution in time. It is
sampled at a few tiny values of s, each far below the one before. The k-th divided differences of
the samples then tend to c_k. The last two of them are returned: if they agree they are c_k, and if
they do not, they show whether it is 0 or infinite.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import arb

from ..errors import located
from ..numeric.arithmetics import Arithmetic, Reals
from .body import Body
from .fields import ROUNDING_ULPS, Quantity, Request, Responder
from .loads import Load, place_of
from .places import Places
from .signal_limits import weights_near_zero
from .transfer import SummedTransfer

# Each sample of s lies so many bits below the one before.
BITS_BETWEEN_SAMPLES = 32
# The opening of a refusal that leaves open whether a steady state exists.
NONE_FOUND = "no steady state can be found"


class Estimates(NamedTuple):
    """Two estimates of a coefficient, of which the second is from the smaller values of s.

    `values` is by estimate and column. `errors` is by estimate, and covers rounding only.
    """

    values: Reals
    errors: Reals


class Samples(NamedTuple):
    """A function at falling values of s: `values` by s and column, and `errors` by s."""

    s: Reals
    values: Reals
    errors: Reals

    def times_s(self) -> "Samples":
        """The function multiplied by s, which lowers the order of its pole by one."""
        return Samples(self.s, self.values * self.s[:, None], self.errors * self.s)

    def without_last(self) -> "Samples":
        """All but the sample at the least s."""
        return Samples(self.s[:-1], self.values[:-1], self.errors[:-1])

    def coefficient(self, order: int) -> Estimates:
        """The coefficient of s^order, by divided differences. That takes order + 2 samples."""
        values, errors = self._divided_differences(order)[-1]
        return Estimates(values[-2:], errors[-2:])

    def coefficients(self) -> list[Estimates]:
        """All coefficients that the samples give, each from the first ones, which lose least."""
        table = self._divided_differences(len(self.s) - 2)
        return [Estimates(values[:2], errors[:2]) for values, errors in table]

    def _divided_differences(self, order: int) -> list[tuple[Reals, Reals]]:
        """Newton's table up to this order: the values and the errors of each order."""
        values = self.values
        errors = self.errors
        table = [(values, errors)]
        for k in range(1, order + 1):
            steps = self.s[:-k] - self.s[k:]
            values = (values[:-1] - values[1:]) / steps[:, None]
            errors = (errors[:-1] + errors[1:]) / steps
            table.append((values, errors))
        return table


def falling_exponents(depth: int, count: int) -> list[int]:
    """The usual exponents for `sample_near_zero`, from s = 2^−depth down."""
    return [-depth - k * BITS_BETWEEN_SAMPLES for k in range(count)]


def request_near_zero(
    ar: Arithmetic, quantities: tuple[Quantity, ...], places: Places, exponents: list[int]
) -> tuple[Reals, Request]:
    """The values s = 2^exponent, and the request for a transfer function that is called there."""
    s = ar.binary([arb((1, exponent)) for exponent in exponents])
    largest_s = 2.0 ** max(exponents[0], -900)  # as a double that does not underflow
    return s, Request(quantities, places, latest=math.inf, fastest=largest_s)


def sample_near_zero(
    body: Body,
    loads: list[Load],
    name: Quantity,
    places: Places,
    exponents: list[int],
    bits: int,
    responder: Responder = SummedTransfer,
    spare: int = 0,
) -> Samples:
    """s·q̄(s) at s = 2^exponent, in the body's arithmetic. The coefficients are wanted to `bits`.

    The last `spare` samples are not for a higher order.
    """
    ar = body.arithmetic
    s, request = request_near_zero(ar, (name,), places, exponents)

    columns = body.count if name == "amount" else len(places)
    total = ar.binary(np.zeros((len(s), columns)))
    errors = ar.binary(np.zeros(len(s)))
    for load in loads:
        transfer = responder(body, load, request)
        values, sizes = transfer(ar.zeros(len(s)) + s)[name]
        # The integral of a signal enters c₁. It enters c₀ too if the response has a pole.
        needs_integral = len(s) - spare > 2 or sizes[1] > 2 * sizes[0]
        with located(f"{NONE_FOUND}: {place_of(load)}"):
            weights = weights_near_zero(load.signal, ar, s, bits if needs_integral else None)
        total += ar.real(values * weights[:, None])
        errors += ROUNDING_ULPS * ar.tolerance * sizes * ar.size(weights)
    return Samples(s, total, _with_tracked_rounding(ar, total, errors))


def _with_tracked_rounding(ar: Arithmetic, values: Reals, errors: Reals) -> Reals:
    return ar.size(errors) + ar.size(ar.radius(values)).max(axis=1)
