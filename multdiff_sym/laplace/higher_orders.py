"""The expansion at s = 0 to any order, for any quantity, from one set of samples.

`expansion_at_zero` describes the method. Each load adds its response times the series of its
signal. That series is known to far fewer bits than the samples carry, but it is the same polynomial
in every sample, so divided differences do not amplify its error. That error is therefore kept apart
from rounding: an error ε in the signal's term sʲ changes the result by ε times the coefficient of
sʲ·response.
"""

import math
from typing import NamedTuple

import numpy as np

from ..errors import AccuracyError, ProblemError, located
from ..numeric.approximation.polynomials import powers
from ..numeric.arithmetics import Arithmetic, Reals
from .body import Body
from .expansion_at_zero import BITS_BETWEEN_SAMPLES, Samples, request_near_zero
from .fields import ROUNDING_ULPS, Field, Quantity, Responder, Response, Transfer
from .initial import initial_fields
from .loads import Load, place_of
from .places import Places
from .signal_limits import SignalSeries, SlowSignal, series_near_zero

# What each quantity is made from. Here "amount" is that of the whole body, in one column.
_PARTS: dict[str, tuple[Quantity, ...]] = {
    "u": ("u",),
    "flux": ("flux",),
    "passed": ("flux",),
    "amount": ("amount",),
    "gradient": ("flux", "u"),
    "trapped": ("trapped",),
}


class Expansion(NamedTuple):
    """The coefficients of s·q̄(s).

    Attributes
    ----------
    samples
        Of s·q̄(s), which give the coefficients. Their errors cover rounding only.
    signal_errors
        By order, estimate and column: what the errors of the signals' moments add.
    may_grow
        Whether a load that lasts has a response with a pole. Then q has a limit only if such loads
        balance exactly.
    """

    samples: Samples
    signal_errors: Reals
    may_grow: bool


def expansion(
    body: Body,
    loads: list[Load],
    quantity: str,
    places: Places,
    exponents: list[int],
    signal_bits: int,
    is_finest: bool,
    responder: Responder,
    spare: int = 0,
) -> Expansion:
    """Samples at s = 2^exponent, for the coefficients up to the order len(exponents) − 2 − spare.

    With `is_finest`, `signal_bits` is so high that a signal's moment below its error is taken as 0.
    """
    ar = body.arithmetic
    s, request = request_near_zero(ar, _PARTS[quantity], places, exponents)
    highest = len(s) - 2 - spare
    columns = 1 if quantity == "amount" else len(places)

    total = ar.binary(np.zeros((len(s), columns)))
    errors = ar.binary(np.zeros(len(s)))
    signal_errors = ar.binary(np.zeros((highest + 1, 2, columns)))
    may_grow = False
    for load in loads:
        response = _response(responder(body, load, request), body, quantity, places, s)
        pole_order = _pole_order(ar, response)
        series = _series(load, ar, highest, pole_order, signal_bits)
        if is_finest:
            series = _with_exact_zeros(ar, series)
        terms = powers(s, len(series.coefficients)) * series.coefficients
        total += response.values * terms.sum(axis=1)[:, None]
        errors += response.errors * ar.size(terms).sum(axis=1)
        signal_errors += _effect_of_errors(ar, response, series.errors, highest)
        may_grow |= pole_order > 0 and ar.size(series.coefficients)[0] != 0
    errors = ar.size(errors) + ar.size(ar.radius(total)).max(axis=1)
    return Expansion(Samples(s, total, errors), signal_errors, may_grow)


def initial_values(body: Body, loads: list[Load], quantity: str, places: Places) -> Field:
    """The quantity at t = 0, as one row of values with one error."""
    ar = body.arithmetic
    names: tuple[Quantity, ...] = ("passed",) if quantity == "passed" else _PARTS[quantity]
    fields = initial_fields(body, loads, names, places)
    parts = {name: Response(field.values, field.error[0]) for name, field in fields.items()}
    values, error = _combined(body, quantity, places, parts)
    return Field(values, ar.size(error) + ar.size(ar.radius(values)).max(axis=1))


def _response(transfer: Transfer, body: Body, quantity: str, places: Places, s: Reals) -> Samples:
    """The transform of the quantity under a load whose signal has the transform 1."""
    ar = body.arithmetic
    parts = transfer(ar.zeros(len(s)) + s)
    parts = {name: Response(ar.real(values), size) for name, (values, size) in parts.items()}
    if quantity == "passed":
        area = body.area(places.points(body))
        flux, size = parts["flux"]
        parts["passed"] = Response(flux * area / s[:, None], size * ar.size(area).max() / s)
    values, size = _combined(body, quantity, places, parts)
    return Samples(s, values, ROUNDING_ULPS * ar.tolerance * size)


def _combined(
    body: Body, quantity: str, places: Places, parts: dict[Quantity, Response]
) -> Response:
    """The quantity from its parts, with a size for each row that bounds its terms."""
    if quantity == "amount":
        by_layer, size = parts["amount"]
        return Response(by_layer.sum(axis=1, keepdims=True), size)
    if quantity == "gradient":
        flux = parts["flux"]
        u = parts["u"]
        values, sizes = places.flux_law(body).gradient(
            flux.values, u.values, flux.size[:, None], u.size[:, None]
        )
        return Response(values, body.arithmetic.size(sizes).max(axis=1))
    [part] = [part for name, part in parts.items() if name == quantity]
    return part


def _pole_order(ar: Arithmetic, response: Samples) -> int:
    """The whole power of 1/s with which the response's terms grow, as 1 in a sealed body."""
    first, second = ar.log_size(response.errors[:2])
    if not math.isfinite(first + second):
        return 0
    power = (second - first) / (BITS_BETWEEN_SAMPLES * math.log(2))
    # A half-space gives half a power, which takes no further moment of the signal.
    return max(math.floor(power + 1 / 4), 0)


def _series(load: Load, ar: Arithmetic, highest: int, pole_order: int, bits: int) -> SignalSeries:
    """The signal's series, as far as the coefficient of the order `highest` depends on it."""
    try:
        return series_near_zero(load.signal, ar, highest + pole_order, bits)
    except SlowSignal as slow:
        order = max(slow.order - pole_order, 0)
        cure = f"ask for a count of at most {order}" if order else "let it settle faster"
        raise ProblemError(
            f"the moment of order {order} is infinite or cannot be found: {place_of(load)}: "
            f"{slow} with the weight t^{slow.order}; {cure}"
        ) from None
    except (AccuracyError, ProblemError):
        with located(f"the moments from the order 0 on cannot be found: {place_of(load)}"):
            raise


def _with_exact_zeros(ar: Arithmetic, series: SignalSeries) -> SignalSeries:
    is_hidden = (ar.size(series.coefficients) <= ar.size(series.errors)).astype(bool)
    zero = ar.binary([0.0])
    return SignalSeries(*(np.where(is_hidden, zero, numbers) for numbers in series))


def _effect_of_errors(
    ar: Arithmetic, response: Samples, errors: Reals, highest: int
) -> Reals | int:
    """By order, estimate and column: how far these errors of a signal's series can move it."""
    effect: Reals | int = 0
    for error in ar.size(errors):
        if error != 0:
            coefficients = np.array([values for values, _ in response.coefficients()])
            effect = effect + ar.size(coefficients[: highest + 1]) * error
        response = response.times_s()
    return effect
