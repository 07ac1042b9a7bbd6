"""The yardstick: equal layers on [0, 1], held at 1 on the left and sealed on the right, in plain NumPy.

It parses nothing, checks nothing and estimates no error. In Laplace space a layer has the depth y = h √(s/D) and the
admittance A = √(sD). If Y is flux/u on its right edge, then on its left edge

    flux/u = Y + (A² − Y²) tanh y / (A + Y tanh y),

and at the fraction f of its thickness u = u_left sinh(y (1 − f))/sinh y + u_right sinh(y f)/sinh y. One sweep from
the sealed face gives every Y, and one back gives every u. Both add small changes, so that thin layers lose little.
Each time is inverted on its own cotangent contour (Weideman, SIAM J. Numer. Anal. 44 (2006) 2342-2362).
"""

import numpy as np

from .problem import Array

_NODES = 26  # the error falls as 3.89^−nodes, which is rounding from here on; half are conjugates and are left out


def yardstick(diffusivities: Array, times: Array, points: int) -> Array:
    """u[time, layer, point] at evenly spaced points of each layer, both edges included."""
    z, weights = _step_rule()
    root_s, root_d = np.sqrt(z / times[:, None]), np.sqrt(diffusivities)[:, None, None]
    depth = root_s / (root_d * len(diffusivities))
    edges = _edge_values(depth, root_s * root_d) * weights
    u = np.empty((points, *depth.shape[:2]))
    on_edges = edges.real.sum(axis=-1)
    u[0], u[-1] = on_edges[:-1], on_edges[1:]
    if points > 2:
        sinh = np.sinh(depth)
        left, right = edges[:-1] / sinh, edges[1:] / sinh
        f = np.linspace(0, 1, points)[1:-1, None, None, None]
        u[1:-1] = (left * np.sinh(depth * (1 - f)) + right * np.sinh(depth * f)).real.sum(axis=-1)
    return u.T


def _step_rule() -> tuple[Array, Array]:
    """Nodes z and weights w such that Re Σ w G(z/t) is the response of the transfer function G to a unit step."""
    angle = np.arange(1, _NODES, 2) * np.pi / _NODES
    cot = 1 / np.tan(0.6407 * angle)
    path = 0.5017 * angle * cot - 0.6122 + 0.2645j * angle
    slope = 0.5017 * (cot - 0.6407 * angle * (1 + cot**2)) + 0.2645j
    return _NODES * path, -2j / _NODES * np.exp(_NODES * path) * slope / path


def _edge_values(depth: Array, admittance: Array) -> Array:
    """The transfer function from the left face to every edge."""
    tanh, half = np.tanh(depth), np.tanh(depth / 2)
    resistance, uptake = tanh / admittance, tanh * admittance
    drop = np.empty_like(depth)  # Y tanh y / A
    load = np.zeros_like(depth[0])
    for i in reversed(range(len(depth))):
        drop[i] = share = load * resistance[i]
        load += (uptake[i] - load * share) / (1 + share)
    loss = (drop + tanh * half) / (
        1 + drop
    )  # 1 − u_right/u_left, since 1 − sech y = tanh y tanh(y/2)
    u = np.ones((len(depth) + 1, *load.shape), complex)
    for i in range(len(depth)):
        u[i + 1] = u[i] - u[i] * loss[i]
    return u
