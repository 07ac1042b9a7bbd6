"""The problem, stated once. In each layer, and for each trap w in it,

    u_t = D ∇²u − v u_x − decay·u − Σ (capture·u − release·w),      J = c v u − γ u_x,
    w_t = capture·u − release·w − decay·w,                          c = γ/D.

A layer may also hold blocks. At the distance y from the middle of one, w_t = D_b ∇²w − decay·w. On
its surface w = u, and there it takes surface·D_b·w_y from u_t.

In a graded layer c, γ, v and the decay vary with x, and the equation has the conservative form

    c u_t = −∇·J − c·(decay·u + Σ (capture·u − release·w)).

Each of several species obeys these equations with its own coefficients. A reaction takes rate·c·u
from the c u_t of its reactant, and adds stoichiometry times that to the c u_t of its product.

With the conditions on the faces and interfaces, these are eqs. (2) to (5) and (10) of Carr and
March, extended by curvature, decay, advection, traps, blocks, grading and reactions. Every formula
that a method evaluates is derived from the functions below.

A source adds to u_t, and the initial condition (3) is a source that acts at t = 0 alone. A stirred
layer is the limit D → ∞ at a fixed capacity c.
"""

from typing import TypeAlias

import sympy as sp

Scalar: TypeAlias = sp.Expr | int
# The conditions are linear, so they also apply entry by entry to a row of functions.
ScalarOrRow: TypeAlias = sp.Expr | sp.Matrix | int


def laplacian(u: sp.Expr, x: sp.Symbol, dimension: Scalar) -> sp.Expr:
    """∇²u. The area of a surface grows as x^dimension: 0 is a slab, 1 a cylinder, 2 a sphere."""
    return u.diff(x, 2) + dimension * u.diff(x) / x


def rate_of_change(
    u: sp.Expr,
    x: sp.Symbol,
    dimension: Scalar,
    diffusivity: Scalar,
    decay: Scalar,
    velocity: Scalar = 0,
    captured: Scalar = 0,
) -> sp.Expr:
    """u_t in a layer, eq. (2). `captured` is the sum of the exchanges with traps and blocks."""
    return diffusivity * laplacian(u, x, dimension) - velocity * u.diff(x) - decay * u - captured


def divergence(radial: sp.Expr, x: sp.Symbol, area: Scalar) -> sp.Expr:
    """∇· of a vector that points towards larger x, where the surface at x has this `area`."""
    return (area * radial).diff(x) / area


def conservative_rate(
    crossing: sp.Expr,
    u: sp.Expr,
    x: sp.Symbol,
    area: Scalar,
    capacity: Scalar,
    decay: Scalar,
    captured: Scalar = 0,
    produced: Scalar = 0,
) -> sp.Expr:
    """u_t in a graded layer, where `crossing` is the `flux` J. Any argument may vary with x.

    `produced` is the sum of what each `reaction` gives this species in a unit volume.
    """
    return -divergence(crossing, x, area) / capacity - decay * u - captured + produced / capacity


def reaction(
    u: Scalar, capacity: Scalar, rate: Scalar, stoichiometry: Scalar
) -> tuple[sp.Expr, sp.Expr]:
    """What a reaction gives its reactant and its product, in a unit of volume and of time.

    `u` and `capacity` are the reactant's. What its traps and blocks hold does not react.
    """
    taken = rate * capacity * u
    return -taken, stoichiometry * taken


def exchange(u: Scalar, w: Scalar, capture: Scalar, release: Scalar) -> sp.Expr:
    """The net rate at which matter passes from the layer into a trap that holds w."""
    return capture * u - release * w


def rate_of_trap(u: Scalar, w: Scalar, capture: Scalar, release: Scalar, decay: Scalar) -> sp.Expr:
    """w_t in a trap."""
    return exchange(u, w, capture, release) - decay * w


def rate_of_block(
    w: sp.Expr, y: sp.Symbol, dimension: Scalar, diffusivity: Scalar, decay: Scalar
) -> sp.Expr:
    """w_t inside a block, at the distance y from its middle. On its surface w is the layer's u."""
    return diffusivity * laplacian(w, y, dimension) - decay * w


def exchange_with_blocks(slope: Scalar, diffusivity: Scalar, surface: Scalar) -> sp.Expr:
    """The rate at which matter passes from the layer into blocks, on whose surface w_y = slope."""
    return -surface * flux(slope, diffusivity)


def flux(
    slope: ScalarOrRow,
    conductivity: Scalar,
    u: ScalarOrRow = 0,
    capacity: Scalar = 0,
    velocity: Scalar = 0,
) -> sp.Expr:
    """The flux J towards larger x, where `slope` is u_x."""
    return capacity * velocity * u - conductivity * slope


def face(side: str, u: ScalarOrRow, slope: ScalarOrRow, a: Scalar, b: Scalar) -> sp.Expr:
    """The side of eq. (4) or (5) that equals g(t) on the "left" or the "right" face."""
    if side == "left":
        return a * u - b * slope
    return a * u + b * slope


def interface(
    u: ScalarOrRow,
    u_next: ScalarOrRow,
    crossing: ScalarOrRow,
    partition: Scalar,
    resistance: Scalar,
) -> sp.Expr:
    """The residual of eq. (10a), divided by H so that the `resistance` 1/H may be zero.

    `crossing` is the flux through the interface, which by eq. (10b) is the same in both layers.
    It is minus the g_i of eq. (11).
    """
    return u - partition * u_next - resistance * crossing
