"""The transform of a signal near s = 0.

If g(t) tends to the limit g∞, then

    s·ḡ(s) = g∞ + s·Σ (−s)ᵏ/k!·∫ tᵏ·(g − g∞) dt.

The first integral matters for a time lag, and in a body that keeps all that it is given. The others
matter for the moments of the solution. They are exact integrals of the signal's pieces, up to a
horizon beyond which the rest is negligible.
"""

import math
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq

from ..errors import ProblemError
from ..forcing.horizon import extent, limit
from ..forcing.pieces import Pieces
from ..forcing.piecewise import as_pieces
from ..model.formula import t
from ..model.functions import Function, is_constant
from ..model.numbers import symbolic
from ..model.table import Table
from ..numeric.arithmetics import Arithmetic, Balls, Reals, Scalar
from ..numeric.enclosures import rounded


class SignalSeries(NamedTuple):
    """The first `coefficients` of s·ḡ(s) in powers of s, and the absolute `errors` of each."""

    coefficients: Reals
    errors: Reals


class SlowSignal(ProblemError):
    """The signal's moment of this `order` is infinite, or its horizon is out of reach."""

    order = 0


def weights_near_zero(
    signal: Function | None, ar: Arithmetic, s: Reals, integral_bits: int | None
) -> Reals:
    """s·ḡ(s), with the integral to so many bits, or without it if `integral_bits` is None.

    A `signal` of None is the impulse of an initial condition, whose transform is 1.
    """
    if signal is None:
        return s
    signal = _without_repetition(signal)
    final_value = _final_value(signal, ar.bits)
    if integral_bits is None or is_constant(signal):
        integral = 0
    else:
        [integral] = ar.binary([_integral_of_excess(signal, final_value, integral_bits)])
    return ar.binary([final_value])[0] + s * integral


def series_near_zero(
    signal: Function | None, ar: Arithmetic, count: int, bits: int
) -> SignalSeries:
    """s·ḡ(s) up to s^count. That takes `count` moments of the signal, which are found to `bits`."""
    if signal is None:
        return SignalSeries(ar.binary([0.0, 1.0]), ar.binary([0.0, 0.0]))
    signal = _without_repetition(signal)
    final_value = _final_value(signal, ar.bits)
    if count == 0 or is_constant(signal):
        return SignalSeries(ar.binary([final_value]), ar.binary([0.0]))

    coefficients = [final_value]
    errors = [0.0]
    excess = _excess(signal, final_value)
    end = _horizon_of_moments(signal, count, bits)
    balls = Balls(bits)
    with balls.working():
        terms = as_pieces(balls, excess, t, fmpq(0), end)
        envelopes = [pieces.envelope for pieces in terms]
        for order in range(count):
            factorial = math.factorial(order)
            moment = _integral(balls, terms, end)
            error = balls.tolerance * _integral(balls, envelopes, end) + moment.rad()
            coefficients.append(((-1) ** order * moment / factorial).mid())
            errors.append((error / factorial).mid())
            terms = [pieces.times_variable() for pieces in terms]
            envelopes = [pieces.times_variable() for pieces in envelopes]
    return SignalSeries(ar.binary(coefficients), ar.binary(errors))


def _final_value(signal: Function, bits: int) -> Scalar:
    if isinstance(signal, Table) and signal.extend:
        return limit(signal.values.tolist()[-1], t, bits)
    return limit(signal, t, bits)


def _without_repetition(signal: Function) -> Function:
    """A table that repeats has a limit only if it is a constant."""
    if not isinstance(signal, Table) or signal.period is None:
        return signal
    if len(set(signal.values.tolist())) > 1:
        raise ProblemError("the table repeats for ever; ask for a late time")
    return signal.values[0]


def _integral_of_excess(signal: Function, final_value: Scalar, bits: int) -> Scalar:
    """∫(g − g∞) dt from 0 to ∞."""
    if isinstance(signal, Table):
        end = _after_last_row(signal)
    else:
        end = extent(signal, t, fmpq(0), fmpq(1), 0, bits)
    ar = Balls(bits)
    excess = _excess(signal, final_value)
    with ar.working():
        return _integral(ar, as_pieces(ar, excess, t, fmpq(0), end), end).mid()


def _horizon_of_moments(signal: Function, count: int, bits: int) -> fmpq:
    """A time beyond which tᵏ·(g − g∞) is negligible for every k below `count`."""
    if isinstance(signal, Table):
        return _after_last_row(signal)
    ends = []
    for order in range(count):
        try:
            ends.append(extent(signal, t, fmpq(0), fmpq(1), order, bits, own_digits=True))
        except ProblemError as cause:
            refusal = SlowSignal(str(cause))
            refusal.order = order
            raise refusal from None
    return max(ends)


def _after_last_row(table: Table) -> fmpq:
    """Any time after the last row will do as a horizon, since the excess is 0 from there on."""
    return fmpq(2 * math.ceil(max(rounded(table.points[-1]), 1)))


def _integral(ar: Arithmetic, terms: list[Pieces], end: fmpq) -> Scalar:
    """The integral of the sum of the terms from 0 to `end`."""
    starts = np.array([fmpq(0)])
    ends = np.array([end])
    integrals = [pieces.moments(starts, ends, ar.zeros(1)) for pieces in terms]
    return np.sum(integrals).real


def _excess(signal: Function, final_value: Scalar) -> Function:
    """g − g∞."""
    if isinstance(signal, Table):
        return _above_last_value(signal)
    level = final_value.mid().fmpq()
    return signal - sp.Rational(int(level.p), int(level.q))


def _above_last_value(table: Table) -> Table:
    """An extended table less its last value. Every interpolation shifts with the values."""
    values = [symbolic(value) for value in table.values.tolist()]
    excesses = [value - values[-1] for value in values]
    return Table(table.points, excesses, table.interpolation, extend=True)
