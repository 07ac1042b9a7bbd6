"""The steady state, as the limit of s·ū for s → 0.

A signal with the limit g∞ has the transform g∞/s + ∫(g − g∞)dt + …; the integral matters only where the body keeps
what it is given. The limit is taken at two values of s far below every rate of the body, which must agree.
"""

import math
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, fmpq

from ...body.fields import Request
from ...body.layers import Body
from ...body.loads import place_of
from ...body.places import Places
from ...body.scales import probes
from ...errors import AccuracyError, ProblemError, located
from ...functions.expansion import expand
from ...functions.horizon import extent, limit
from ...model.formula import t
from ...model.functions import Function, is_constant
from ...model.table import Table
from ...numeric.arithmetics.arithmetic import Array
from ...numeric.arithmetics.balls import Balls
from ...numeric.arithmetics.doubles import DOUBLES
from ..inversion.method import Laplace

_APART = 32  # bits between the two values of s


def steady_state(method: Laplace, places: Places) -> Array:
    """u at the places as t → ∞, in the method's arithmetic."""
    if method.shift > 0 and method.loads:
        raise ProblemError("there is no steady state: growth keeps up with what the body loses; ask for a late time")
    bits = method.arithmetic.bits + 8
    depth = 2 * bits + _bits_of_slowest_time(method.body(DOUBLES))  # a half-space settles as √s
    # Only a body that keeps what it is given needs the second precision, for its inflows of size 1/s to cancel.
    for ar in (Balls(bits + 2 * _APART), Balls(bits + depth + 2 * _APART)):
        with ar.working():
            total, error = _near_zero(method, ar, places, bits, depth)
            first, second = ar.size(total).max(axis=1)
            allowed = second * arb(method.promise("u") - 1).exp()
            if not error <= allowed:
                continue
            if second <= first / 2:
                return method.arithmetic.binary(np.zeros(len(places)))
            if second > 2 * first:
                raise ProblemError("there is no steady state: the inflows never balance; ask for a late time")
            if ar.size(total[0] - total[1]).max() <= allowed:
                return method.arithmetic.binary(total[1, : len(places)])
    if second + error <= first / 2:
        return method.arithmetic.binary(np.zeros(len(places)))
    raise AccuracyError("the steady state cannot be found to the promised accuracy; ask for a late time")


def _near_zero(method: Laplace, ar: Balls, places: Places, bits: int, depth: int) -> tuple[Array, arb]:
    """s·ū at the places and some probes for two values of s below 2^−depth, and the error at the smaller."""
    body, exponents = method.body(ar), [-depth, -depth - _APART]
    if body.unbounded and body.dimension == 1:  # the space around a cylinder settles as 1/log s
        exponents = [-depth << bits, -depth << (bits + _APART)]
    s = ar.zeros(2) + np.array([arb((1, exponent)) for exponent in exponents])
    request = Request(("u",), places + probes(body, 8), math.inf, 2.0 ** -min(depth, 900))
    total, error = ar.binary(np.zeros((2, len(request.places)))), arb(0)
    for load in method.loads:
        values, size = method.responder(body, load, request)(s)["u"]
        with located(f"no steady state can be found: {place_of(load)}"):
            final, excess = (0, 1) if load.signal is None else _ending(load.signal, ar, bits, size[1] > 2 * size[0])
        weights = final + s * excess
        total += ar.real(values * weights[:, None])
        error += 8 * ar.tolerance * size[1] * abs(weights[1])
    return total, error + ar.size(ar.radius(total)).max()


def _bits_of_slowest_time(body: Body) -> int:
    """A generous bound on log₂ of the slowest time scale: every property counts as if it worked against us."""
    with DOUBLES.working():
        lengths = np.append(body.thickness, body.edges.real)
        walls = np.array([value for wall in body.faces.values() for value in wall[:2]])
        groups = [(lengths, 6), (body.conductivity, 2), (body.to_activity, 2), (walls, 2)]
        groups += [(values, 1) for values in (body.diffusivity, body.decay, body.resistance)]
        logs = (
            np.minimum(np.abs(np.log2(np.abs(values[values != 0]))), 4000).max(initial=0) * n for values, n in groups
        )
        return 64 * math.ceil((sum(logs) + 2 * body.count.bit_length()) / 64)


def _ending(signal: Function, ar: Balls, bits: int, remembered: bool) -> tuple[Any, Any]:
    """The signal's limit and, if the body remembers it, the integral of its distance from that limit."""
    if isinstance(signal, Table) and signal.period is not None:
        if len(set(signal.values.tolist())) > 1:
            raise ProblemError("the table repeats for ever; ask for a late time")
        signal = signal.values[0]
    final = limit(signal, t, ar.bits)
    if not remembered or is_constant(signal):
        return final, 0
    coarse, level = Balls(bits), final.mid().fmpq()
    end = extent(signal, t, fmpq(0), fmpq(1), 0, bits)
    with coarse.working():
        ends = np.array([fmpq(0), end])
        channels = expand(coarse, signal - sp.Rational(int(level.p), int(level.q)), t, *ends)
        integrals = [pieces.moments(ends[:1], ends[1:], coarse.zeros(1)) for pieces in channels]
        return final, np.sum(integrals).real.mid()
