"""The fastest rate at which the body can grow by itself: a contour must pass to the right of it.

The layers' own growth rates only bound it, and with leaking faces the bound can be so generous that exp(rate·t)
would swamp the answer. A real s lies above every eigenvalue exactly when the system is positive definite there.
"""

import numpy as np

from ...errors import AccuracyError
from ...numeric.arithmetics import DOUBLES, Complexes, Mask
from ...numeric.linear.tridiagonal import Tridiagonal
from ..layers import Body
from .mesh import Mesh

_TRIALS = 15  # values of s in each step of the search, which then gains four bits
_MARGIN = 1e-13  # of the largest rate: above the rounding of s + decay, and harmless until rate·t nears 1e13
_OFF_ROUND = 0.987  # keeps the trials off round numbers, on which an eigenvalue may lie


def growth_rate(body: Body) -> float:
    """A number just above the largest eigenvalue, or 0 if none is positive. The body is in doubles."""
    high = float(-body.decay.min())
    if high <= 0:
        return 0.0
    margin, finite = _MARGIN * high, body.finite
    # Above these rates no half of a layer has an eigenvalue of its own, so the system shows them all.
    own = -body.decay
    own[finite] -= (np.pi / (body.thickness * body.slowness)[finite]) ** 2
    low = max(float(own.max()), -2 * margin)
    line = DOUBLES.line
    mesh = Mesh(body, [line.add(body.edges[:-1], body.spans / 2)[finite]])
    responses, ends = mesh.responses(np.zeros(0, int), mesh.cuts[:0]), mesh.ends(None)

    def unstable(roots: Complexes, open_end: bool = True) -> Mask:
        cells = responses(roots)
        closed = mesh.infinite & (not open_end)
        pivots = Tridiagonal(mesh.elements(cells._replace(left=np.where(closed, 0, cells.left)))).pivots(*ends)
        if np.isnan(pivots).any():
            raise AccuracyError("the growth rate of the body cannot be found in doubles; rescale the units")
        return np.asarray((pivots.real <= 0).any(axis=1))

    # The spectrum of an infinite layer reaches up to s = 0, so bisection alone would never come down to it. There,
    # only a sphere's or a decaying layer takes up any flow.
    stronger = np.minimum(body.decay, body.decay * (1 + 10 * _MARGIN))
    at_rest = (np.sqrt(stronger + 1e-200j) * body.slowness)[None]
    if low <= 0 and not unstable(at_rest, body.last.drains or body.decay[-1] > 0)[0]:
        return 0.0
    while high - low > margin:
        s = low + (high - low) * (np.arange(_TRIALS) + _OFF_ROUND) / (_TRIALS + 1)
        above = np.max(np.flatnonzero(unstable(mesh.roots(s + 0j))) + 1, initial=0)
        low, high = np.concatenate([[low], s, [high]])[[above, above + 1]]
    return max(0.0, float(high) + margin / 2)
