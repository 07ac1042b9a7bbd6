"""The yardstick: a bare NumPy solver, against whose run time the package is measured.

It solves u_t = D u_xx in layers of equal thickness on [0, 1], with u and D u_x continuous. At first
u is 0. The left face is held at 1, and the right face is sealed. It parses nothing, checks nothing
and estimates no error.

The method is the admittance recursion of a transmission line. In Laplace space a layer of thickness
h has the dimensionless depth y = h √(s/D) and the admittance A = √(sD). If Y is flux/u on its right
edge, then on its left edge

    flux/u = Y + (A² − Y²) tanh y / (A + Y tanh y),

and at the fraction f of its thickness

    u = u_left sinh(y (1 − f))/sinh y + u_right sinh(y f)/sinh y.

One sweep from the sealed face gives every Y, and one sweep back gives every u. Both add small
changes to a running value, so thin layers lose few digits. Each time is inverted on its own Talbot
contour, with the parameters of Weideman, SIAM J. Numer. Anal. 44 (2006) 2342-2362.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .problem import Array

_Complexes: TypeAlias = NDArray[np.complexfloating]

# The number of nodes on the whole contour. The error falls as 3.89^−nodes, and has reached rounding
# with so many. Half of the nodes are the conjugates of the others, and are left out. Keep the count
# even: an odd one gives the trapezoidal rule without its end points, which has one node fewer.
_NODES = 26


def yardstick(diffusivities: Array, times: Array, points: int) -> Array:
    """u[time, layer, point] at evenly spaced points of each layer, with both of its edges.

    At very early times, when the real part of y exceeds about 710, sinh y overflows and the points
    inside a layer are NaN.
    """
    nodes, weights = _talbot_rule()

    # From here on the last three axes are [layer or edge, time, node].
    root_s = np.sqrt(nodes / times[:, None])
    root_diffusivity = np.sqrt(diffusivities)[:, None, None]
    depth = root_s / (root_diffusivity * len(diffusivities))
    admittance = root_s * root_diffusivity
    edge_terms = _transfer_to_edges(depth, admittance) * weights

    u = np.empty((points, len(diffusivities), len(times)))
    on_edges = edge_terms.real.sum(axis=-1)
    u[0] = on_edges[:-1]
    u[-1] = on_edges[1:]
    if points > 2:
        sinh = np.sinh(depth)
        left = edge_terms[:-1] / sinh
        right = edge_terms[1:] / sinh
        fraction = np.linspace(0, 1, points)[1:-1, None, None, None]
        inner_terms = left * np.sinh(depth * (1 - fraction)) + right * np.sinh(depth * fraction)
        u[1:-1] = inner_terms.real.sum(axis=-1)
    return u.T  # from [point, layer, time]


def _talbot_rule() -> tuple[_Complexes, _Complexes]:
    """Nodes z and weights w such that Re Σ w G(z/t) is the step response of a transfer function G.

    This is the midpoint rule in the angle θ along Weideman's contour,

        z = _NODES (0.5017 θ cot(0.6407 θ) − 0.6122 + 0.2645 i θ),    −π < θ < π.

    The weights include the step's transform 1/s, and a factor 2 for the conjugate nodes.
    """
    angle = np.arange(1, _NODES, 2) * np.pi / _NODES
    cot = 1 / np.tan(0.6407 * angle)
    contour = 0.5017 * angle * cot - 0.6122 + 0.2645j * angle
    derivative = 0.5017 * (cot - 0.6407 * angle * (1 + cot**2)) + 0.2645j
    nodes = _NODES * contour
    weights = -2j / _NODES * np.exp(nodes) * derivative / contour
    return nodes, weights


def _transfer_to_edges(depth: _Complexes, admittance: _Complexes) -> _Complexes:
    """The transformed u on every edge, over that on the left face."""
    tanh = np.tanh(depth)
    resistance = tanh / admittance  # h/D in a thin layer
    uptake = tanh * admittance  # s h in a thin layer

    flux_over_u = np.zeros_like(depth[0])  # Y, which is 0 on the sealed face
    drops = np.empty_like(depth)  # Y tanh y / A in each layer: u_left = u_right (1 + drop) cosh y
    for i in reversed(range(len(depth))):
        drop = flux_over_u * resistance[i]
        drops[i] = drop
        flux_over_u += (uptake[i] - flux_over_u * drop) / (1 + drop)

    # The loss is 1 − u_right/u_left. Writing 1 − sech y as tanh y tanh(y/2) avoids the
    # cancellation that a thin layer would cause.
    loss = (drops + tanh * np.tanh(depth / 2)) / (1 + drops)
    u = np.ones((len(depth) + 1, *flux_over_u.shape), complex)
    for i in range(len(depth)):
        u[i + 1] = u[i] - u[i] * loss[i]
    return u
