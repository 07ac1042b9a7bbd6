"""A profile as piecewise polynomials, cut off in an infinite layer where it can no longer matter.

By the time t, what starts at a distance d arrives with the weight exp(−d²/4Dt) of the heat kernel.
So the profile is followed until that weight has outrun its growth, and is taken as level beyond.
For the whole amount or the steady state, it is also followed until it has reached its limit.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from ..errors import AccuracyError, shown
from ..forcing.horizon import extent, limit
from ..forcing.pieces import Pieces
from ..forcing.piecewise import as_pieces
from ..model.formula import x
from ..model.functions import Function
from ..numeric.arithmetics import Balls, Point, Points, Scalar, to_rational
from .body import Body
from .fields import Request

# A profile that grows is followed further by this factor in each attempt: 18 times as far in all.
_FURTHER = 1.25
_ATTEMPTS = 14
# Of a Gaussian's decay, such as the heat kernel's, where it is cut off. They allow for a factor
# that is far larger out there than near the body.
SPARE_E_FOLDS = 16

_LEFT, _RIGHT = 0, -1  # as indices of the first and the last layer, edge or end


class Truncated(NamedTuple):
    """The pieces, and the level beyond them in each infinite layer (under 0 and −1)."""

    pieces: Pieces
    levels: dict[int, Scalar]


def truncated(
    body: Body, request: Request, function: Function, layers: range, finest: float
) -> Truncated:
    """The profile that neighbouring layers share. `finest` is the least length that matters."""
    ar, latest = body.arithmetic, request.latest
    ends = body.edges[[layers.start, layers.stop]]
    bounds = body.bounds[[layers.start, layers.stop]]
    endless = [end for end in (_LEFT, _RIGHT) if np.isinf(bounds[end])]

    limits = {}
    if "amount" in request.quantities or latest == math.inf:
        for end in endless:
            limits[end], ends[end] = _limit_and_its_reach(body, function, end, latest)
    if not (endless and 0 < latest < math.inf):
        return Truncated(_fitted(body, function, layers, ends, finest), limits)

    asked = np.sort(np.concatenate([request.places.points(body), body.edges[[0, -1]]]))[[0, -1]]
    for attempt in range(_ATTEMPTS):
        for end in endless:
            ends[end] = _further(body, ends[end], asked, end, latest, _FURTHER**attempt)
        [pieces] = as_pieces(ar, function, x, *ends, finest=finest, exponentials=False)
        heights = np.append(pieces.coefficients[:, 0], pieces.coefficients[-1].sum())  # by edge
        if _has_faded(body, pieces, heights, asked, endless, latest):
            return Truncated(pieces, {end: heights[end] for end in endless} | limits)
    raise AccuracyError(
        f"{shown(function)} grows too fast with x for an infinite layer; give a finite one"
    )


def _fitted(body: Body, function: Function, layers: range, ends: Points, finest: float) -> Pieces:
    """The function between the ends. A formula in a graded layer is no finer than its elements.

    The error of such a fit is part of that of the discretisation, so the pieces count as exact.
    """
    ar = body.arithmetic
    is_coarse = body.resolved_bits < ar.bits and body.layers.is_graded[layers].any()
    fitting = Balls(body.resolved_bits) if is_coarse and isinstance(function, sp.Expr) else ar
    if fitting is ar:
        [pieces] = as_pieces(ar, function, x, *ends, finest=finest, exponentials=False)
        return pieces
    with fitting.working():
        [pieces] = as_pieces(fitting, function, x, *ends, finest=finest, exponentials=False)
    midpoints = np.frompyfunc(arb.mid, 1, 1)
    no_error = ar.binary(np.zeros(len(pieces.error)))
    return replace(
        pieces,
        ar=ar,
        coefficients=ar.binary(midpoints(fitting.binary(pieces.coefficients))),
        impulses=ar.binary(midpoints(fitting.binary(pieces.impulses))),
        error=no_error,
        noise=no_error,
    )


def _outwards(end: int) -> int:
    return -1 if end == _LEFT else 1


def _spread(body: Body, end: int, time: float) -> tuple[float, float]:
    """How far the flow carries u in an infinite layer by then, and the diffusion length √(Dt)."""
    stacks = [each.layers for each in body.carriers]
    speed = max((abs(float(stack.velocity[end])) for stack in stacks), default=0.0)
    penetration = max((stack.penetration[end] for stack in stacks), default=1.0)
    return speed * time, penetration * math.sqrt(time)


def _further(
    body: Body, point: Point, asked: Points, end: int, time: float, factor: float
) -> Point:
    """The point, or one further out, from which the heat kernel is negligible at the places."""
    line = body.arithmetic.line
    carried, length = _spread(body, end, time)
    reach = carried + factor * length * math.sqrt(4 * (body.arithmetic.e_folds + SPARE_E_FOLDS))
    beyond = line.add(asked, line.binary([-reach, reach]))[end]
    return np.sort([point, beyond])[end]


def _has_faded(
    body: Body, pieces: Pieces, heights: Points, asked: Points, endless: list[int], time: float
) -> bool:
    """Whether the profile times the heat kernel is negligible at the cut-off ends."""
    ar = body.arithmetic
    if len(heights) == 2 or pieces.coefficients.shape[1] == 1:  # one polynomial, or only steps
        return True
    log_effect = ar.log_size(heights)
    for end in endless:
        carried, length = _spread(body, end, time)
        distance = ar.floats(ar.difference(pieces.edges, asked[end])) * _outwards(end) - carried
        log_effect -= (np.maximum(distance, 0) / (2 * length)) ** 2
    return bool(log_effect[endless].max() <= log_effect.max() - ar.e_folds)


def _limit_and_its_reach(
    body: Body, function: Function, end: int, time: float
) -> tuple[Scalar, Point]:
    """The profile's limit in an infinite layer, and a point beyond which it keeps to that."""
    ar = body.arithmetic
    sign = _outwards(end)
    if isinstance(function, sp.Expr):
        function = function.xreplace({x: sign * x})
    length = float(_spread(body, end, time)[1]) if 0 < time < math.inf else 1.0
    [surface] = ar.line.rationals(body.edges[[end]])
    reach = extent(function, x, sign * surface, to_rational(length, 0), body.dimension, ar.bits)
    [level] = ar.binary([limit(function, x, ar.bits)])
    [point] = ar.line.points(np.array([sign * reach]))
    return level, point
