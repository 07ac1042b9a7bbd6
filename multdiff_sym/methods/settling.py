"""The transform near s = 0, far below every rate of the body, where it tells how the solution ends.

A signal with the limit g∞ has the transform g∞/s + ∫(g − g∞)dt + …; the integral matters for a time lag, and where the
body keeps what it is given.
"""

import math
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, fmpq

from ..errors import AccuracyError, ProblemError, located
from ..forcing.horizon import extent, limit
from ..forcing.piecewise import expand
from ..laplace.body import Body
from ..laplace.fields import Quantity, Request
from ..laplace.growth import is_stable_near_zero
from ..laplace.loads import place_of
from ..laplace.places import Places, probes
from ..layers.time_scales import peclet_numbers
from ..model.formula import t
from ..model.functions import Function, is_constant
from ..model.table import Table
from ..numeric.arithmetics import DOUBLES, Arithmetic, Balls, Reals, Scalar
from .laplace_inversion import Laplace

APART = 32  # bits between the two values of s
MOST_BITS = (
    100_000  # of precision: a flow against a sealed face asks for 1.44 times the Péclet number
)


def depth_of(method: Laplace, bits: int) -> int:
    """The power of ½ below which s counts as 0, to so many bits. A body that never settles is refused."""
    body = method.body(DOUBLES)
    depth = 2 * bits + _bits_of_slowest_time(body)  # a half-space settles as √s
    if body.has_feedback and depth > MOST_BITS:
        raise AccuracyError(
            "no steady state can be found where so strong a flow enters by a gradient; ask for a time"
        )
    if method.loads and (
        method.shift > 0 or (body.has_feedback and not is_stable_near_zero(body, depth))
    ):
        raise ProblemError(
            "there is no steady state: growth keeps up with what the body loses; ask for a late time"
        )
    return depth


def near_zero(
    method: Laplace,
    ar: Arithmetic,
    name: Quantity,
    places: Places,
    bits: int,
    depth: int,
    lagging: bool = False,
) -> tuple[Reals, Reals, Reals]:
    """Values of s from 2^−depth down, s times the transform there at the places and some probes, and its errors.

    There are two values of s, or three and all the signals' integrals if `lagging`.
    """
    body, steps = method.body(ar), range(0, (2 + lagging) * APART, APART)
    is_slow = body.last.settles_logarithmically and not lagging
    exponents = [-depth << (bits + step) if is_slow else -depth - step for step in steps]
    s = ar.binary([arb((1, exponent)) for exponent in exponents])
    request = Request((name,), places + probes(body, 8), math.inf, 2.0 ** -min(depth, 900))
    total, error = ar.binary(np.zeros((len(s), len(request.places)))), 0 * s
    for load in method.loads:
        values, size = method.responder(body, load, request)(ar.zeros(len(s)) + s)[name]
        with located(f"no steady state can be found: {place_of(load)}"):
            remembered = lagging or size[1] > 2 * size[0]
            final, excess = (
                (0, 1) if load.signal is None else _ending(load.signal, ar, bits, remembered)
            )
        weights = final + s * excess
        total += ar.real(values * weights[:, None])
        error += 8 * ar.tolerance * size * ar.size(weights)
    return s, total, ar.size(error) + ar.size(ar.radius(total)).max(axis=1)


def _bits_of_slowest_time(body: Body) -> int:
    """A generous bound on log₂ of the slowest time scale: every property counts as if it worked against us."""
    with DOUBLES.working():
        lengths = np.append(body.thickness, body.edges.real)
        faces = np.array([(face.a, face.b) for face in body.faces.values()])
        groups = [(lengths, 6), (body.layers.conductivity, 2), (body.to_activity, 2), (faces, 2)]
        groups += [
            (values, 1) for values in (body.layers.diffusivity, body.layers.decay, body.resistance)
        ]
        groups += [(store.exchange_rates(), 6) for store in body.layers.stores]
        groups += [(body.layers.drift, 2)]
        # Against a flow, u gets through a layer only as exp(−Péclet number).
        against = (
            peclet_numbers(body.layers, body.thickness).sum() / math.log(2)
            if _can_hold_back(body)
            else 0
        )
        logs = (
            np.minimum(np.abs(np.log2(np.abs(values[values != 0]))), 4000).max(initial=0) * n
            for values, n in groups
        )
        return 64 * math.ceil((sum(logs) + against + 2 * body.count.bit_length()) / 64)


def _can_hold_back(body: Body) -> bool:
    """Whether a flow drives u to where it can leave only against that flow."""
    drift = body.layers.drift
    if not drift.any():
        return False
    if body.has_feedback or drift.min() < 0 < drift.max():
        return True
    outlet = body.faces.get("right" if drift.max() > 0 else "left")
    return outlet is not None and outlet.of_u == 0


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
