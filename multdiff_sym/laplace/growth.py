"""The fastest rate at which the body can grow by itself: a contour must pass to the right of it.

The body can grow through a negative decay, or through a face that lets the flow bring in u in
proportion to u. The layers' own rates only bound that growth, and so generously that exp(rate·t)
could swamp the answer.

So the largest eigenvalue is found by multisection, with a Sturm-type test: a real s lies above
every eigenvalue just if all pivots of the system at s are positive (Sylvester's law of inertia).

Graded layers are discretised to far fewer bits than a test near s = 0 works in. That moves an
eigenvalue a little, so such a test is made for two discretisations, which must agree.
"""

import math

import numpy as np
from flint import arb

from ..errors import AccuracyError
from ..layers import singularities
from ..numeric.arithmetics import Balls, Mask, Reals
from ..numeric.bits import DOUBLE_BITS, GUARD_BITS, NEGLIGIBLE_BITS
from ..numeric.linear.tridiagonal import Tridiagonal
from .body import Body
from .mesh import Mesh
from .refinement import finer_cuts

_TRIALS = 15  # values of s in each step of the search, which then gains four bits
_OFF_ROUND = 0.987  # keeps the trials off round numbers, on which an eigenvalue may lie
# The result's margin, as a share of the bound on it. That is above the rounding of s + decay, and
# is harmless until rate·t nears 1e13.
_MARGIN = 1e-13
# Doubles tell the sign of an eigenvalue that is at least this share of the bound on it.
_CLEAR_OF_ZERO = 1e-6
# The bits to which graded layers are discretised near s = 0, and those for a check on that.
_FINE_BITS = DOUBLE_BITS + GUARD_BITS
_COARSE_BITS = DOUBLE_BITS + 8


def is_stable(body: Body, s: Reals) -> Mask:
    """Whether each real s is above every eigenvalue. Call it inside `arithmetic.working()`."""
    ar = body.arithmetic
    # The pivots miss a mode that is 0 at all nodes. With the layers cut in half, those lie lower.
    is_candidate = singularities.is_above_own_modes(body.layers, s)
    pivots = _pivots(body, s)
    if not (ar.log_size(pivots[is_candidate]) < np.inf).all():
        raise AccuracyError("the growth rate of the body cannot be found; rescale the units")
    return is_candidate & (pivots > 0).all(axis=1)


def _pivots(body: Body, s: Reals) -> Reals:
    """By s: those of the system, with the layers cut in half."""
    ar = body.arithmetic
    middles = ar.line.add(body.edges[:-1], body.spans / 2)[body.finite]
    mesh = Mesh(body, [middles])
    s = s + ar.zeros(1)
    if body.layers.gradings:  # a mode may lie anywhere, as the response to a load may
        mesh = Mesh(body, finer_cuts(mesh, s, dict.fromkeys(body.layers.gradings, middles[:0])))
    on_u = body.layers.response(mesh.cells)(s).admittances
    system = Tridiagonal(mesh.elements(mesh.on_activity(on_u, mesh.cells)))
    return ar.real(system.pivots(*mesh.end_rows(driven=None)))


def is_stable_near_zero(body: Body, depth: int) -> bool:
    """Whether no mode grows faster than 2^−depth, in enough precision to tell that from 0."""
    ar = Balls(depth + 128)
    with ar.working():
        finer = Body(body.problem, ar, _FINE_BITS)
        return bool(is_stable(finer, _near_zero(body, depth))[0])


def is_near_neutral(body: Body) -> bool:
    """Whether a body in doubles can grow by itself, and its largest eigenvalue may be about 0."""
    distance = _CLEAR_OF_ZERO * _growth_bound(body)
    if distance == 0:
        return False
    return _is_stable_at(body, distance) and not _is_stable_at(body, -distance)


def is_neutral_within_error(body: Body, depth: int) -> bool:
    """Whether the error of discretisation decides if a mode grows. The body is in doubles.

    The least pivot near s = 0 is then that error, and so falls as the discretisation is refined.
    """
    ar = Balls(depth + 128)
    logs = []
    with ar.working():
        for resolved_bits in _COARSE_BITS, _FINE_BITS:
            finer = Body(body.problem, ar, resolved_bits)
            log_pivots = ar.log_size(_pivots(finer, _near_zero(body, depth)))
            logs.append(log_pivots.min())
    # The two meshes differ, and so do their pivots, but by far less than their errors do.
    most_change = (_FINE_BITS - _COARSE_BITS) / 4 * math.log(2)
    return not abs(logs[1] - logs[0]) < most_change


def _near_zero(body: Body, depth: int) -> Reals:
    """The one value of s that stands for 2^−depth."""
    # Around a cylinder, the transform depends on s only through log s.
    exponent = -depth << depth if body.last.settles_logarithmically else -depth
    return np.array([arb((1, exponent))])


def growth_rate(body: Body) -> float:
    """A number just above the largest eigenvalue of a body in doubles, or 0 if none is positive."""
    high = _growth_bound(body)
    margin = _MARGIN * high
    if margin == 0:
        return 0.0
    if _is_stable_at(body, margin):
        # The largest eigenvalue is negative, or too near to 0 for doubles to tell.
        is_clearly_negative = not body.has_feedback and _is_stable_at(body, -margin)
        if is_clearly_negative or is_stable_near_zero(body, NEGLIGIBLE_BITS):
            return 0.0
        return 2 * margin

    low = 0.0
    while high - low > margin:
        trials = low + (high - low) * (np.arange(_TRIALS) + _OFF_ROUND) / (_TRIALS + 1)
        unstable = np.flatnonzero(~is_stable(body, trials))
        first_stable = unstable[-1] + 1 if unstable.size else 0
        low, high = np.concatenate([[low], trials, [high]])[first_stable : first_stable + 2]
    return float(high) + margin / 2


def _growth_bound(body: Body) -> float:
    """A number that no eigenvalue exceeds."""
    bound = singularities.fastest_own_growth(body.layers)
    if body.has_feedback:
        bound += singularities.focus(body.layers)
        while not _is_stable_at(body, bound):
            bound *= 4
    return bound


def _is_stable_at(body: Body, s: float) -> bool:
    return bool(is_stable(body, np.array([s]))[0])
