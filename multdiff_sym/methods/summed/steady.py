"""What the solution tends to as t → ∞, from its transform near s = 0.

A signal with the limit g∞ has the transform g∞/s + ∫(g − g∞)dt + …; the integral matters only where the body keeps
what it is given. The steady state is s·ū at two values of s far below every rate of the body, which must agree.
"""

import math
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, fmpq

from ...body.fields import Field, Quantity, Request
from ...body.layers import Body
from ...body.loads import place_of
from ...body.places import Places
from ...body.promise import AccurateMethod
from ...body.scales import probes
from ...body.system.growth import is_fed, is_stable_near_zero
from ...errors import AccuracyError, ProblemError, located
from ...functions.expansion import expand
from ...functions.horizon import extent, limit
from ...model.formula import t
from ...model.functions import Function, is_constant
from ...model.numbers import packed
from ...model.table import Table
from ...numeric.arithmetics import DOUBLES, Arithmetic, Balls, Reals, Scalar
from ..inversion.method import Laplace
from .method import Summed

_APART = 32  # bits between the two values of s
_MOST_BITS = 100_000  # of precision: a flow against a sealed face asks for 1.44 times the Péclet number


def steady_state(method: Laplace, places: Places) -> Reals:
    """u at the places as t → ∞, in the method's arithmetic."""
    bits, body = method.arithmetic.bits + 8, method.body(DOUBLES)
    depth = 2 * bits + _bits_of_slowest_time(body)  # a half-space settles as √s
    if is_fed(body) and depth > _MOST_BITS:
        raise AccuracyError("no steady state can be found where so strong a flow enters by a gradient; ask for a time")
    if method.loads and (method.shift > 0 or (is_fed(body) and not is_stable_near_zero(body, depth))):
        raise ProblemError("there is no steady state: growth keeps up with what the body loses; ask for a late time")
    # Only a body that keeps what it is given needs the second precision, for its inflows of size 1/s to cancel.
    for ar in map(method.arithmetic.finer, (bits + 2 * _APART, bits + min(depth, _MOST_BITS) + 2 * _APART)):
        with ar.working():
            total, error = _near_zero(method, ar, places, bits, depth)
            first, second = ar.size(total).max(axis=1)
            allowed = second * np.exp(ar.binary([method.accuracy.allowed("u") - 1]))[0]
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


def asymptote(
    method: AccurateMethod,
    ar: Arithmetic,
    slowest: float,
    quantities: tuple[Quantity, ...],
    places: Places,
    times: Reals,
) -> dict[Quantity, Field]:
    """The straight line in t that each quantity tends to, in a finite body with constant data and no decay.

    It comes from the pole at s = 0, of order two at most. If H = c_0 + c_1 s + … is the transform without that pole,
    then c_0 and c_1 are the real part and the slope of H at one tiny imaginary s. No mode takes longer than `slowest`.
    """
    bits, is_sealed = ar.bits + _APART, not any(face.of_u for face in method.body(DOUBLES).faces.values())
    asked: Any = tuple({"flux" if name == "passed" else name for name in quantities})
    widths = {name: len(method.problem.layers) if name == "amount" else len(places) for name in quantities}
    with (finest := ar.finer(2 * bits)).working():
        lines = {name: finest.binary(np.zeros((2, 2, width))) for name, width in widths.items()}  # [error?, power of t]
        for load in method.loads:
            with (fine := finest if load.side else ar.finer(bits)).working():
                step = fine.binary([arb((1, -bits))]) / slowest
                s = step * fine.namespace["imaginary_unit"]()
                responses = Summed(method.body(fine), load, Request(asked, places, math.inf, 1 / slowest))(s)
                level = 1 if load.signal is None else fine.reals(packed([load.signal]))[0]
                for name, line in lines.items():
                    stores = is_sealed and name in ("u", "amount")
                    values, size = (part[0] * level for part in responses["flux" if name == "passed" else name])
                    values, size = (values * s, size * step) if stores else (values, size)
                    error = fine.size(size * fine.tolerance) + fine.size(fine.radius(values))
                    if order := bool(load.side) + stores + (name == "passed"):
                        line[:, order - 1] += [fine.real(values), error]
                    if order == 2:
                        line[:, 0] += [fine.imag(values) / step, error / step]
        rounded = {name: ar.binary(line) for name, line in lines.items()}
    powers, fields = np.column_stack([0 * times + 1, times]), {}
    for name, (line, error) in rounded.items():
        fields[name] = Field(ar.product(powers, line), ar.product(powers, error + 2 * ar.tolerance * ar.size(line)))
    return fields


def _near_zero(method: Laplace, ar: Arithmetic, places: Places, bits: int, depth: int) -> tuple[Reals, Scalar]:
    """s·ū at the places and some probes for two values of s below 2^−depth, and the error at the smaller."""
    body, exponents = method.body(ar), [-depth, -depth - _APART]
    if body.last.settles_logarithmically:
        exponents = [-depth << bits, -depth << (bits + _APART)]
    s = ar.zeros(2) + ar.binary([arb((1, exponent)) for exponent in exponents])
    request = Request(("u",), places + probes(body, 8), math.inf, 2.0 ** -min(depth, 900))
    total, error = ar.binary(np.zeros((2, len(request.places)))), 0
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
        faces = np.array([(face.a, face.b) for face in body.faces.values()])
        groups = [(lengths, 6), (body.conductivity, 2), (body.to_activity, 2), (faces, 2)]
        groups += [(values, 1) for values in (body.diffusivity, body.decay, body.resistance)]
        groups += (
            [(values, 2) for values in (traps.capture, traps.release, traps.decay)] if (traps := body.traps) else []
        )
        groups += [(body.flow[0], 2)] if body.flows else []
        # Against a flow, u gets through a layer only as exp(−Péclet number).
        against = 2 * np.abs(body.flow[0] * body.thickness).sum() / math.log(2) if body.flows else 0
        logs = (
            np.minimum(np.abs(np.log2(np.abs(values[values != 0]))), 4000).max(initial=0) * n for values, n in groups
        )
        return 64 * math.ceil((sum(logs) + against + 2 * body.count.bit_length()) / 64)


def _ending(signal: Function, ar: Arithmetic, bits: int, remembered: bool) -> tuple[Scalar, Any]:
    """The signal's limit and, if the body remembers it, the integral of its distance from that limit."""
    if isinstance(signal, Table) and signal.period is not None:
        if len(set(signal.values.tolist())) > 1:
            raise ProblemError("the table repeats for ever; ask for a late time")
        signal = signal.values[0]
    ball = limit(signal, t, ar.bits)
    final = ar.binary([ball])[0]
    if not remembered or is_constant(signal):
        return final, 0
    coarse, level = Balls(bits), ball.mid().fmpq()
    end = extent(signal, t, fmpq(0), fmpq(1), 0, bits)
    with coarse.working():
        ends = np.array([fmpq(0), end])
        channels = expand(coarse, signal - sp.Rational(int(level.p), int(level.q)), t, *ends)
        integrals = [pieces.moments(ends[:1], ends[1:], coarse.zeros(1)) for pieces in channels]
        return final, ar.binary([np.sum(integrals).real.mid()])[0]
