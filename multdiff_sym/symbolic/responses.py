"""The summed response of a layer: the solution of ∇²ū = q²ū between two radii a and b.

It is the limit N → ∞ of Carr and March, eq. (35). With n = 0, 1, 2 for slab, cylinder and sphere, −rⁿ ū' is

    conductance·(ū_a − ū_b) + left·ū_a  at a,      conductance·(ū_a − ū_b) − right·ū_b  at b,

where `left` and `right` are the uptakes: what flows in at each end when both have the value 1. Each basis function is
split into an exponential and a slowly varying rest, so that only E = exp(−qh) of the thickness h remains.
"""

from functools import cache

import sympy as sp
from sympy.codegen.cfunctions import expm1

from ..numeric.expressions.evaluator import Evaluator
from . import equations
from .bases import Domain, q, r, solutions
from .conditions import flow_constants

E, E_minus_1 = sp.symbols("E_h E_minus_1")
scaled_besseli, scaled_besselk = sp.Function("scaled_besseli"), sp.Function("scaled_besselk")

# At an end: the scaled value and flow of the rising basis function, then those of the falling one.
INNER, OUTER = sp.symbols("P_a F_a M_a G_a"), sp.symbols("P_b F_b M_b G_b")


def _scaled(expression: sp.Expr, sign: int) -> sp.Expr:
    """The expression times exp(sign·q·r), with no growing exponential left in it."""
    bessel = expression.replace(sp.besseli, lambda order, z: scaled_besseli(order, z) * sp.exp(z))
    bessel = bessel.replace(sp.besselk, lambda order, z: scaled_besselk(order, z) * sp.exp(-z))
    scaled = sp.expand(bessel * sp.exp(sign * q * r))
    # Near the centre of a sphere the constant terms cancel; through expm1 they do so exactly.
    return sp.expand_mul(scaled.replace(sp.exp, lambda z: 1 + expm1(z)))


@cache
def basis(dimension: int) -> Evaluator:
    """The four quantities at an end, as functions of q and r."""
    signed = zip(solutions(dimension), (-1, 1), strict=True)
    return Evaluator(
        (q, r), [_scaled(f, sign) for u, sign in signed for f in (u, -(r**dimension) * u.diff(r))]
    )


@cache
def admittances(domain: Domain) -> Evaluator:
    """(basis at the inner end, basis at the outer end, E) → the conductance and the two uptakes."""
    weights = rising, falling = sp.symbols("A B")
    held = u_a, u_b = sp.symbols("u_a u_b")
    # The rising function is normalised at the outer end and the falling one at the inner end.
    value_a, flow_a = (rising * E * INNER[i] + falling * INNER[i + 2] for i in (0, 1))
    value_b, flow_b = (rising * OUTER[i] + falling * E * OUTER[i + 2] for i in (0, 1))
    conditions = [
        value_a - u_a if domain.inner else falling,
        value_b - u_b if domain.outer else rising,
    ]
    matrix, sides = sp.linear_eq_to_matrix(conditions, weights)
    solved = dict(
        zip(weights, matrix.adjugate() * sides / matrix.det(method="berkowitz"), strict=True)
    )
    flow_a = flow_a.xreplace(solved) if domain.inner else sp.S.Zero
    flow_b = flow_b.xreplace(solved) if domain.outer else sp.S.Zero
    level = dict.fromkeys(held, 1)
    found = -flow_a.diff(u_b), flow_a.subs(level), -flow_b.subs(level)
    return Evaluator((*INNER, *OUTER, E), [sp.together(part) for part in found])


@cache
def flat_admittances(domain: Domain) -> Evaluator:
    """(q, E, E − 1) → the same for a slab, factored so that nothing cancels in a thin layer."""
    flat = dict(zip((*INNER, *OUTER), basis(0).formulas * 2, strict=True))
    found = [
        sp.factor(part.xreplace(flat)).xreplace({E - 1: E_minus_1})
        for part in admittances(domain).formulas
    ]
    return Evaluator((q, E, E_minus_1), found)


@cache
def flowing_admittances(is_infinite: bool) -> Evaluator:
    """(r₊, r₋, E₊, E₋, E₊ − 1, E₋ − 1) → the forward and backward conductances and the uptakes, over γ, with advection.

    ū combines exp(r₊x) and exp(−r₋x), where r± = q ± m and q² = m² + p/D; and E± = exp(−r±·h). The flux at the two ends
    is then forward·ū_a − backward·ū_b, plus left·ū_a at a and less right·ū_b at b. No exp(mh) appears by itself.
    """
    rates, fading, excess = sp.symbols("r_p r_m"), sp.symbols("E_p E_m"), sp.symbols("X_p X_m")
    velocity = (rates[0] - rates[1]) / flow_constants().at(1, 1, 2)[0]  # where D = γ = 1
    rising, falling = (equations.flux(slope, 1, 1, 1, velocity) for slope in (rates[0], -rates[1]))
    values = sp.Matrix([[fading[0], 1], [1, fading[1]]])  # of the two solutions, at a and at b
    flows = (values * sp.diag(rising, falling) * values.adjugate()).expand()
    found = [flows[1, 0], -flows[0, 1], flows[0, 0] - flows[1, 0], flows[0, 1] - flows[1, 1]]
    if is_infinite:
        return Evaluator(
            (*rates, *fading, *excess),
            [(part / values.det()).subs(dict.fromkeys(fading, 0)) for part in found],
        )
    # Differences from 1 go through E − 1, so that nothing cancels as p → 0.
    differences = {whole - 1: part for whole, part in zip(fading, excess, strict=True)}
    below = sp.collect(sp.expand(values.det().subs(fading[1], 1 + excess[1])), excess[1]).subs(
        fading[0] - 1, excess[0]
    )
    found = [
        sp.collect(part, rates, lambda factor: sp.factor(factor).xreplace(differences))
        for part in found
    ]
    return Evaluator((*rates, *fading, *excess), [part / below for part in found])


@cache
def thin_flowing() -> Evaluator:
    """(r₊, r₋, h, E₊, E₊ − 1, E₋ − 1) → F, z₋, z₊, z: those uptakes are F·exp[0, z∓, z], by divided differences.

    In a thin stretch that form does not cancel. It is stated here, and proved in `derivations`.
    """
    symbols = rising, falling, h, fading, excess, other_excess = sp.symbols("r_p r_m h E_p X_p X_m")
    up, down = rising * h, falling * h
    return Evaluator(
        symbols,
        [rising * down * (up + down) / -(excess + fading * other_excess), -down, -up, -up - down],
    )


@cache
def stirred_uptake() -> Evaluator:
    """(p, capacity times volume) → each of the two uptakes of a stirred stretch, whose conductance is infinite."""
    p, size = sp.symbols("p size", positive=True)
    uptake = flat_admittances(Domain(0)).at(q, sp.exp(-q), sp.exp(-q) - 1)[
        1
    ]  # at unit thickness, where γ = size·p/q²
    return Evaluator((p, size), [size * p * sp.limit(uptake / q**2, q, 0)])


@cache
def laplacian_weights() -> Evaluator:
    """w0, w1, w2 in ∇²(r^m f) = w0 r^(m−2) f + w1 r^(m−1) f' + w2 r^m f'', as functions of m and the dimension."""
    m, dimension, f = sp.Symbol("m"), sp.Symbol("n"), sp.Function("f")(r)
    image = sp.expand(equations.laplacian(r**m * f, r, dimension))
    slots = sp.symbols("f0:3")
    for order in (2, 1, 0):
        image = image.subs(f.diff(r, order), slots[order])
    return Evaluator((m, dimension), [image.diff(slot).subs(r, 1) for slot in slots])
