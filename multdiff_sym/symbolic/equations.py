"""The problem, stated once: Carr and March, eqs. (2) to (5) and (10), with curvature, decay, advection and traps added.

Every formula that a method evaluates is derived from the conditions below. A source adds to the rate of change, and the
initial condition (3) is a source that acts at t = 0 alone. A stirred layer is the limit D → ∞ at a fixed capacity γ/D.
"""

from typing import Any

import sympy as sp


def laplacian(u: sp.Expr, x: sp.Symbol, dimension: Any) -> sp.Expr:
    """∇²u, where the area of a surface grows as x to the power `dimension`: 0, 1 or 2."""
    return u.diff(x, 2) + dimension * u.diff(x) / x


def rate_of_change(
    u: sp.Expr,
    x: sp.Symbol,
    dimension: Any,
    diffusivity: Any,
    decay: Any,
    velocity: Any = 0,
    captured: Any = 0,
) -> sp.Expr:
    """u_t in a layer, eq. (2). `captured` is the sum of the `exchange` with each trap."""
    return diffusivity * laplacian(u, x, dimension) - velocity * u.diff(x) - decay * u - captured


def exchange(u: Any, w: Any, capture: Any, release: Any) -> sp.Expr:
    """What passes from the layer into a trap that holds w."""
    return capture * u - release * w


def rate_of_trap(u: Any, w: Any, capture: Any, release: Any, decay: Any) -> sp.Expr:
    """w_t in a trap."""
    return exchange(u, w, capture, release) - decay * w


def flux(
    slope: Any, conductivity: Any, u: Any = 0, capacity: Any = 0, velocity: Any = 0
) -> sp.Expr:
    """J, towards larger x, where u_x is `slope`."""
    return capacity * velocity * u - conductivity * slope


def face(side: str, u: Any, slope: Any, a: Any, b: Any) -> sp.Expr:
    """What equals the boundary function g(t) on the "left" or the "right" face, eqs. (4) and (5)."""
    return a * u - b * slope if side == "left" else a * u + b * slope


def interface(u: Any, u_next: Any, crossing: Any, partition: Any, resistance: Any) -> sp.Expr:
    """What vanishes on an interface, eq. (10a) divided by H so that the `resistance` 1/H may be zero.

    `crossing` is the flux of both layers there, which is eq. (10b). It is minus the g_i of eq. (11).
    """
    return u - partition * u_next - resistance * crossing
