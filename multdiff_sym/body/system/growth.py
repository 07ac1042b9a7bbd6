"""The fastest rate at which the body can grow by itself: a contour must pass to the right of it.

It can grow through a negative decay, or through a face that lets the flow bring in u in proportion to u. The layers'
own rates only bound it, and so generously that exp(rate·t) could swamp the answer. A real s lies above every eigenvalue
exactly when the system is similar to a positive definite one there.
"""

import numpy as np
from flint import arb

from ...errors import AccuracyError
from ...numeric.arithmetics import Balls, Mask, Reals
from ...numeric.linear.tridiagonal import Tridiagonal
from ..layers import Body
from .mesh import Mesh

_TRIALS = 15  # values of s in each step of the search, which then gains four bits
_MARGIN = 1e-13  # of the largest rate: above the rounding of s + decay, and harmless until rate·t nears 1e13
_OFF_ROUND = 0.987  # keeps the trials off round numbers, on which an eigenvalue may lie
_NO_RATE = 1024  # a rate below 2^−1024 shows at no time that may be asked for


def is_fed(body: Body) -> bool:
    """Whether the flow enters through a face whose condition has a term in u_x."""
    ends = ((body.faces.get("left"), 0, 1), (body.faces.get("right"), -1, -1))
    return body.flows and any(face and face.carries and inwards * body.flow[1][end] > 0 for face, end, inwards in ends)


def is_stable(body: Body, s: Reals) -> Mask:
    """Whether each real s is above every eigenvalue. Call it inside `arithmetic.working()`."""
    ar, at = body.arithmetic, s + body.arithmetic.zeros(1)
    # Above the rates of the layers' own modes, no half of a layer has an eigenvalue, so the system shows them all.
    squares = ar.real(body.rates(at)) * body.slowness**2 + (body.flow[0] ** 2 if body.flows else 0)
    is_above = np.where(body.penetration, squares > 0, squares * body.thickness**2 > -(np.pi**2)).all(axis=1)
    is_above &= (ar.floats(s)[:, None] >= body.traps.poles).all(axis=1)
    mesh = Mesh(body, [ar.line.add(body.edges[:-1], body.spans / 2)[body.finite]])
    cells = mesh.responses(np.zeros(0, int), mesh.cuts[:0])(at)
    pivots = ar.real(Tridiagonal(mesh.elements(cells)).pivots(*mesh.ends(None)))
    if not (ar.log_size(pivots[is_above]) < np.inf).all():
        raise AccuracyError("the growth rate of the body cannot be found; rescale the units")
    return is_above & (pivots > 0).all(axis=1)


def is_stable_near_zero(body: Body, depth: int) -> bool:
    """Whether no mode grows faster than 2^−depth, in enough precision to tell that from a mode that does not grow."""
    exponent = -depth << depth if body.last.settles_logarithmically else -depth
    with (ar := Balls(depth + 128)).working():
        return bool(is_stable(Body(body.problem, ar), np.array([arb((1, exponent))]))[0])


def growth_rate(body: Body) -> float:
    """A number just above the largest eigenvalue, or 0 if none is positive. The body is in doubles."""
    low, high = 0.0, max(-body.decay.min(), -body.traps.decay.min() if body.traps else 0, 0)
    if is_fed(body):
        high += ((body.flow[0] / body.slowness) ** 2)[body.flow[0] != 0].max()
        while not is_stable(body, np.array([high]))[0]:
            high *= 4
    if not (margin := _MARGIN * high):
        return 0.0
    if is_stable(body, np.array([margin]))[0]:
        is_clear = not is_fed(body) and is_stable(body, np.array([-margin]))[0]
        return 0.0 if is_clear or is_stable_near_zero(body, _NO_RATE) else 2 * margin
    while high - low > margin:
        s = low + (high - low) * (np.arange(_TRIALS) + _OFF_ROUND) / (_TRIALS + 1)
        above = np.max(np.flatnonzero(~is_stable(body, s)) + 1, initial=0)
        low, high = np.concatenate([[low], s, [high]])[[above, above + 1]]
    return float(high) + margin / 2
