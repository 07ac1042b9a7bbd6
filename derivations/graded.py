"""Graded layers: the conservative form, its first-order and weak forms, and its quadratures.

The paper does not have them. γ, c, v, the decay k and the load f are unknown functions of x, so
each identity holds for every grading. Where it is integrated over a layer, it is stated for the
integrands: the terms at the two ends appear as a derivative.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.formulas.graded_layer import Piece
from multdiff_sym.model.problem import GEOMETRIES
from multdiff_sym.symbolic.bases import CYLINDER, SLAB, SPHERE

from .claim import Claim, Identity
from .notation import x
from .package import equations, under_test

conservation = under_test("symbolic.conservation")
graded_layer = under_test("formulas.graded_layer")

s, l_0, l_1 = sp.symbols("s l_0 l_1", positive=True)
gamma, c, v, k, f, u, w, A = (
    sp.Function(name)(x) for name in ("gamma", "c", "v", "k", "f", "u", "w", "A")
)

DIMENSIONS = (SLAB, CYLINDER, SPHERE)


def claims() -> Iterator[Claim]:
    for dimension in DIMENSIONS:
        yield constant_coefficients(dimension)
    for dimension in (CYLINDER, SPHERE):
        yield curvature_as_grading(dimension)
    yield first_order_system()
    yield weak_form()
    yield mass_balance()
    for dimension in DIMENSIONS:
        yield quadratures(dimension)
    for dimension in DIMENSIONS:
        yield time_lag(dimension)


def _rate(
    area: sp.Expr, conductivity: sp.Expr, capacity: sp.Expr, velocity: sp.Expr, decay: sp.Expr
) -> sp.Expr:
    """u_t by the package's conservative form."""
    crossing = equations.flux(u.diff(x), conductivity, u, capacity, velocity)
    return equations.conservative_rate(crossing, u, x, area, capacity, decay)


def constant_coefficients(dimension: int) -> Claim:
    """In a shell a constant velocity does not conserve the volume, so there it is 0."""
    diffusivity, capacity, decay, velocity = sp.symbols("D C mu V", positive=True)
    if dimension != SLAB:
        velocity = sp.S.Zero
    curvature = u.diff(x, 2) + dimension * u.diff(x) / x
    stated = diffusivity * curvature - velocity * u.diff(x) - decay * u
    conservative = _rate(x**dimension, capacity * diffusivity, capacity, velocity, decay)
    uniform = equations.rate_of_change(u, x, dimension, diffusivity, decay, velocity)
    return Claim(
        "with constant coefficients the conservative form is the equation of a uniform layer",
        [
            Identity("the conservative form", conservative, stated),
            Identity("the equation of a uniform layer", uniform, stated),
        ],
        case=GEOMETRIES[dimension],
    )


def curvature_as_grading(dimension: int) -> Claim:
    diffusivity, decay = sp.symbols("D mu", positive=True)
    capacity = x**dimension
    stated = diffusivity * (u.diff(x, 2) + dimension * u.diff(x) / x) - decay * u
    slab = _rate(sp.S.One, capacity * diffusivity, capacity, sp.S.Zero, decay)
    curved = equations.rate_of_change(u, x, dimension, diffusivity, decay)
    return Claim(
        f"a slab with the capacity {capacity} has the equation of a {GEOMETRIES[dimension]}",
        [Identity("the graded slab", slab, stated), Identity("the curved layer", curved, stated)],
    )


def first_order_system() -> Claim:
    """The transformed equation is s·ū − f = the rate, and p = s + k."""
    conducting, carrying, holding = conservation.flow_coefficients().at(gamma, c, v, A)
    flow = carrying * u - conducting * u.diff(x)
    stated_flow = A * (c * v * u - gamma * u.diff(x))
    residual = s * u - f - _rate(A, gamma, c, v, k)
    stated_residual = stated_flow.diff(x) / (c * A) + (s + k) * u - f
    return Claim(
        "the transformed equation is F = carrying·ū − conducting·ū_x with "
        "F_x = −holding·(p·ū − f), for any area",
        [
            Identity("the flow", flow, stated_flow),
            Identity("the equation", residual, stated_residual),
            Identity("the system", flow.diff(x) / holding + (s + k) * u - f, stated_residual),
        ],
    )


def weak_form() -> Claim:
    """The residual times holding·w is the integrand of the weak form, plus (w·F)_x."""
    conducting, carrying, holding = conservation.flow_coefficients().at(gamma, c, v, A)
    at_ends = (w * A * (c * v * u - gamma * u.diff(x))).diff(x)
    weighted = c * A * w * (s * u - f - _rate(A, gamma, c, v, k))
    weak = (conducting * u.diff(x) - carrying * u) * w.diff(x) + holding * ((s + k) * u - f) * w
    stated = A * ((gamma * u.diff(x) - c * v * u) * w.diff(x) + c * ((s + k) * u - f) * w)
    return Claim(
        "for every test function w, the integral of (conducting·ū_x − carrying·ū)·w_x + "
        "holding·(p·ū − f)·w is w·F at the start less w·F at the end",
        [
            Identity("the weighted residual", weighted - at_ends, stated),
            Identity("the integrand", weak, stated),
        ],
    )


def mass_balance() -> Claim:
    """A layer with a trap that holds w. What passes between the two cancels."""
    capture, release = sp.symbols("kappa rho", positive=True)
    crossing = sp.Function("J")(x)
    captured = equations.exchange(u, w, capture, release)
    u_t = equations.conservative_rate(crossing, u, x, A, c, k, captured)
    w_t = equations.rate_of_trap(u, w, capture, release, k)
    stated = -(A * crossing).diff(x) - c * A * k * (u + w)
    return Claim(
        "the amount in a graded layer and its trap changes only by the flows at its ends and by "
        "the decay",
        [Identity("the rate of the amount", c * A * (u_t + w_t), stated)],
    )


def _unevaluated(integrand: sp.Expr, start: sp.Expr) -> sp.Expr:
    """The integral up to x, over a variable that no integral inside it has."""
    depth = len({part.variables[0] for part in integrand.atoms(sp.Integral)})
    variable = sp.Symbol(f"z_{depth}", real=True)
    return sp.Integral(integrand.xreplace({x: variable}), (variable, start, x))


def _solutions(dimension: int, velocity: sp.Expr) -> tuple[sp.Matrix, sp.Matrix]:
    """The three functions from which `derive` builds a steady state, and their flows."""
    piece = Piece(l_0, l_1, gamma, c, velocity)
    stretch = graded_layer.stretch_of(piece, dimension, f, _unevaluated)
    return stretch.functions, x**dimension * stretch.fluxes


def quadratures(dimension: int) -> Claim:
    """U_0 and U_1 of ū = U_0/s + U_1 + … both solve this equation, under different loads."""
    functions, flows = _solutions(dimension, v)
    area = x**dimension
    of_functions = [area * (c * v * each - gamma * each.diff(x)) for each in functions]
    stated_flows = [0, 1, _unevaluated(c * area * f, l_0)]
    return Claim(
        "without decay, the quadratures of `derive` solve the steady equation under any load",
        [
            Identity("the flows of the functions", of_functions, stated_flows),
            Identity("the flows that are joined", flows, stated_flows),
            Identity("their slopes", flows.diff(x), [0, 0, c * area * f]),
        ],
        case=GEOMETRIES[dimension],
    )


def time_lag(dimension: int) -> Claim:
    """Green's identity for the resistance R from the start, and the solution U under the load f.

    Between two faces that are held, U_1 is 0 at both ends and has the load −U_0. So its flow at the
    end is −∫ c·area·U_0·R / R(l_1), and the time lag is that over minus the steady flow.
    """
    (_, free, forced), (_, _, flow) = _solutions(dimension, sp.S.Zero)
    area = x**dimension
    resistance = _unevaluated(1 / (gamma * area), l_0)
    at_ends = -free * flow + forced
    return Claim(
        "the time lag of a graded membrane is the integral of c·area·U_0·R over the layer, "
        "divided by the steady flow times the whole resistance R",
        [Identity("Green's identity", at_ends.diff(x), c * area * f * resistance)],
        case=GEOMETRIES[dimension],
    )
