"""The transform of a signal near s = 0.

If g(t) tends to the limit g∞, then

    s·ḡ(s) = g∞ + s·∫(g − g∞) dt + …

The integral matters for a time lag, and in a body that keeps all that it is given.
"""

import math

import numpy as np
import sympy as sp
from flint import fmpq

from ..errors import ProblemError
from ..forcing.horizon import extent, limit
from ..forcing.piecewise import as_pieces
from ..model.formula import t
from ..model.functions import Function, is_constant
from ..model.numbers import symbolic
from ..model.table import Table
from ..numeric.arithmetics import Arithmetic, Balls, Reals, Scalar
from ..numeric.enclosures import rounded


def weights_near_zero(
    signal: Function | None, ar: Arithmetic, s: Reals, integral_bits: int | None
) -> Reals:
    """s·ḡ(s), with the integral to so many bits, or without it if `integral_bits` is None.

    A `signal` of None is the impulse of an initial condition, whose transform is 1.
    """
    if signal is None:
        return s
    signal = _without_repetition(signal)
    if isinstance(signal, Table) and signal.extend:
        final_value = limit(signal.values.tolist()[-1], t, ar.bits)
    else:
        final_value = limit(signal, t, ar.bits)
    if integral_bits is None or is_constant(signal):
        integral = 0
    else:
        [integral] = ar.binary([_integral_of_excess(signal, final_value, integral_bits)])
    return ar.binary([final_value])[0] + s * integral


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
        excess = _above_last_value(signal)
        # Any time after the last row will do, since the excess is 0 from there on.
        end = fmpq(2 * math.ceil(max(rounded(signal.points[-1]), 1)))
    else:
        level = final_value.mid().fmpq()
        excess = signal - sp.Rational(int(level.p), int(level.q))
        end = extent(signal, t, fmpq(0), fmpq(1), 0, bits)
    starts = np.array([fmpq(0)])
    ends = np.array([end])
    ar = Balls(bits)
    with ar.working():
        terms = as_pieces(ar, excess, t, starts[0], ends[0])
        integrals = [pieces.moments(starts, ends, ar.zeros(1)) for pieces in terms]
        return np.sum(integrals).real.mid()


def _above_last_value(table: Table) -> Table:
    """An extended table less its last value. Every interpolation shifts with the values."""
    values = [symbolic(value) for value in table.values.tolist()]
    excesses = [value - values[-1] for value in values]
    return Table(table.points, excesses, table.interpolation, extend=True)
