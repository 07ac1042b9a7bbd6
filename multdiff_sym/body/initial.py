"""The answer at t = 0: the initial condition itself. Where that or its slope is infinite, so is the answer."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
import sympy as sp
from flint import acb, arb, fmpq

from ..errors import AccuracyError, located, shown
from ..functions.expansion import expand
from ..functions.samplers import CallableSampler
from ..model.formula import x
from ..model.functions import Function, Sampled
from ..numeric.approximation.polynomials import shifted
from ..numeric.arithmetics import Mask, Point, Points, Reals
from ..numeric.enclosures import constant_ball, precision, primitive, real_value
from ..numeric.formulas.compiled import compiled
from .fields import Field, Quantity, Request
from .layers import Body
from .loads import Load, initial_load, levels, runs
from .places import Places, exact_points
from .system.profiles import Profile

_STEEPENS = 1.0001  # a slope that grows by this factor as the step halves is unbounded, as that of √x is
_JUMPS = 1000  # a value this many steps' change from its neighbours belongs to a jump


def initial_fields(
    body: Body, loads: list[Load], quantities: tuple[Quantity, ...], places: Places
) -> dict[Quantity, Field]:
    """The quantities at t = 0, as fields of one time. Call it inside `arithmetic.working()`."""
    ar = body.arithmetic
    load = initial_load(loads)
    rows: dict[Quantity, Reals] = {
        "passed": ar.binary(np.zeros(len(places))),
        "trapped": body.traps.start()[places.layer],
    }
    if "amount" in quantities:
        profile = Profile(body, load, Request(("amount",), places, 0.0, 0.0))
        rows["amount"] = profile.mesh.by_layer(profile.content[0]) + body.traps.start() * profile.room
    if "u" in quantities or "flux" in quantities:
        rows["u"], slope = _profile(body, load, places, "flux" in quantities)
        if (stirred := np.flatnonzero(body.stirred[places.layer])).size:
            own = {layer: profile for layer, profile in load.profiles.items() if body.stirred[layer]}
            profile = Profile(body, replace(load, profiles=own), Request(("u",), places, 0.0, 0.0))
            rows["u"][stirred] = profile.level[profile.mesh.first[places.layer[stirred]]]
        rows["flux"] = 0 - slope * body.conduction[places.layer]
        for index in np.flatnonzero(body.flow[1][places.layer] != 0) if body.flows else ():
            rows["flux"][index] += body.flow[1][places.layer[index]] * rows["u"][index]
    sizes = {name: ar.size(rows[name])[ar.log_size(rows[name]) < np.inf].max(initial=0) for name in quantities}
    return {
        name: Field(rows[name][None], ar.binary([[4 * size * ar.tolerance]]), ar.log_size([[size]]))
        for name, size in sizes.items()
    }


def _profile(body: Body, load: Load, places: Places, with_slope: bool) -> tuple[Reals, Reals]:
    ar, points = body.arithmetic, places.points(body)
    value, slope = levels(ar, load, range(body.count))[places.layer], ar.binary(np.zeros(len(places)))
    exact = cache(partial(exact_points, body, places))
    at_start = (points == body.edges[places.layer]) & (places.layer >= body.lowest)
    at_end = (points == body.edges[places.layer + 1]) & ~at_start
    leftward = at_end | (~at_start & (places.side == "left"))
    for function, first, last in runs(load):
        chosen = np.flatnonzero((places.layer >= first) & (places.layer <= last) & ~body.stirred[places.layer])
        if not chosen.size:
            continue
        with located(f"layer {first + 1}: initial"):
            if isinstance(function, sp.Expr):
                sites = zip(exact()[chosen], leftward[chosen], (at_start | at_end)[chosen], strict=True)
                pairs = np.array([_of_formula(function, ar.bits, *site) for site in sites], dtype=object)
                value[chosen], slope[chosen] = ar.binary(pairs.T)
                continue
            sampled = isinstance(function, Sampled)
            if with_slope or not sampled:
                # An infinite layer has one edge only.
                start, end = np.sort(np.append(points[chosen], body.edges[[first, last + 1]]))[[0, -1]]
                if start == end:
                    start, end = ar.line.add(
                        np.array([start, end]), ar.line.binary([-1.0, 0] if first < body.lowest else [0, 1.0])
                    )
                value[chosen], slope[chosen] = _of_pieces(body, function, start, end, points[chosen], leftward[chosen])
            if isinstance(function, Sampled):
                sampler = CallableSampler(function, not function.in_doubles)
                direct = ar.binary([sampler.values([arb(point)])[0] for point in ar.line.rationals(points[chosen])])
                if (bad := np.flatnonzero(~(ar.log_size(direct) < np.inf))).size:
                    raise _undefined(function, ar.line.floats(points[chosen])[bad[0]])
                value[chosen] = direct
    return value, slope


def _of_pieces(
    body: Body, function: Function, start: Point, end: Point, points: Points, leftward: Mask
) -> tuple[Reals, Reals]:
    ar = body.arithmetic
    [pieces] = expand(ar, function, x, start, end, exponentials=False)
    piece = np.where(leftward, pieces.containing(points, "left"), pieces.containing(points))
    local = shifted(pieces.coefficients[piece], ar.gap(points, pieces.edges[piece]) / pieces.widths[piece])
    return local[:, 0], local[:, 1:2].sum(axis=1) / pieces.widths[piece]


def _of_formula(formula: sp.Expr, bits: int, point: fmpq, leftward: bool, on_edge: bool) -> tuple[arb, arb]:
    """The value and the one-sided slope, from values very close by. On an edge the value is the layer's own limit."""
    evaluate = compiled((primitive(formula),), (x,))
    with precision(16 * bits):
        step = arb((-1 if leftward else 1, -3 * bits)) * (abs(point) or 1)
        at, one, two, four = (real_value(evaluate(acb(point + k * step))[0]) for k in (0, 1, 2, 4))
        if not (one + two + four).is_finite():
            if not at.is_finite():
                raise _undefined(formula, float(point))
            return _of_formula(formula, bits, point, not leftward, on_edge) if not on_edge else (at, arb(0))
        near, far = (two - one) / step, (four - two) / (2 * step)
        is_steep = abs(near) > _STEEPENS * abs(far) and abs(near) > abs(step) ** 0.5  # and is no mere rounding
        slope = _unbounded(near) if is_steep else near
        exact = sp.Rational(int(point.p), int(point.q))
        if not at.is_finite():
            height = sp.Dummy()
            spiked = formula.replace(sp.DiracDelta, lambda z: height * int(bool(abs(z.subs(x, exact)) < 2.0**-bits)))
            if mass := spiked.diff(height).subs(x, exact):
                return _unbounded(_value(mass)), slope
            return _unbounded(one) if abs(one) > abs(two) * (1 + arb((1, -bits))) else one.mid(), slope
        blurred = at.rad() > abs(at.mid()) * arb((1, -bits)) + abs(step)
        if blurred and not on_edge:  # on a switch of the formula, only exact arithmetic tells its value
            at = _value(formula.subs(x, exact))
        return one.mid() if on_edge and (blurred or abs(at - one) > _JUMPS * abs(one - two)) else at.mid(), slope


def _value(constant: sp.Expr) -> arb:
    return real_value(constant_ball(constant))


def _unbounded(like: arb) -> arb:
    return arb(-math.inf if like < 0 else math.inf)


def _undefined(function: Function, position: float) -> AccuracyError:
    return AccuracyError(f"{shown(function)} has no finite real value at x = {position:.9g}; correct it there")
