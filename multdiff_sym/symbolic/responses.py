"""The summed response of a layer: the solution of q²ū = ∇²ū between two radii, with q² = (s + decay)/D.

It is the limit N → ∞ of the series of Carr and March (2018), and is given as a two-port. The flow
−r^n ū' in the direction of r (n = 0, 1, 2 for slab, cylinder, sphere) is

    conductance·(ū_a − ū_b) + left·ū_a   at the inner end a,      conductance·(ū_a − ū_b) − right·ū_b   at the outer end b.

A "shell" has both ends, a "core" is regular at r = 0, and a "tail" is bounded at infinity. Each basis function is
split into an exponential and a slowly varying rest, so that only E = exp(−qh) of the thickness h remains.
"""

from functools import cache

import sympy as sp
from sympy.codegen.cfunctions import expm1

from .evaluator import Evaluator

r, q = sp.symbols("r q", positive=True)
E, E_minus_1 = sp.symbols("E_h E_minus_1")
scaled_besseli, scaled_besselk = sp.Function("scaled_besseli"), sp.Function("scaled_besselk")

# At an end: the scaled value and flow of the rising basis function, then those of the falling one.
INNER, OUTER = sp.symbols("P_a F_a M_a G_a"), sp.symbols("P_b F_b M_b G_b")


def laplacian(u: sp.Expr, dimension: int | sp.Expr) -> sp.Expr:
    """∇²u for u(r)."""
    return u.diff(r, 2) + dimension * u.diff(r) / r


@cache
def solutions(dimension: int) -> tuple[sp.Expr, sp.Expr]:
    """The rising and the falling solution of q²u = ∇²u. The rising one is regular at r = 0."""
    if dimension == 1:
        return sp.besseli(0, q * r), sp.besselk(0, q * r)
    k = sp.Dummy()
    ansatz = sp.exp(k * r) / r ** (dimension // 2)
    roots = sp.roots(sp.expand((laplacian(ansatz, dimension) - q**2 * ansatz) / ansatz), k)
    falling, rising = (ansatz.subs(k, root) for root in sorted(roots, key=lambda root: root / q))
    return rising - falling if dimension else rising, falling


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
    return Evaluator((q, r), [_scaled(f, sign) for u, sign in signed for f in (u, -(r**dimension) * u.diff(r))])


@cache
def two_port(kind: str) -> Evaluator:
    """conductance, left and right from the basis at the inner end, the basis at the outer end, and E."""
    rising, falling, u_a, u_b = sp.symbols("A B u_a u_b")
    # The rising function is normalised at the outer end and the falling one at the inner end.
    value_a, flow_a = (rising * E * INNER[i] + falling * INNER[i + 2] for i in (0, 1))
    value_b, flow_b = (rising * OUTER[i] + falling * E * OUTER[i + 2] for i in (0, 1))
    conditions = [falling if kind == "core" else value_a - u_a, rising if kind == "tail" else value_b - u_b]
    matrix, sides = sp.linear_eq_to_matrix(conditions, [rising, falling])
    solved = dict(zip((rising, falling), matrix.adjugate() * sides / matrix.det(method="berkowitz"), strict=True))
    flow_a = sp.S.Zero if kind == "core" else flow_a.xreplace(solved)
    flow_b = sp.S.Zero if kind == "tail" else flow_b.xreplace(solved)
    level = {u_a: 1, u_b: 1}
    ports = -flow_a.diff(u_b), flow_a.subs(level), -flow_b.subs(level)
    return Evaluator((*INNER, *OUTER, E), [sp.together(port) for port in ports])


@cache
def slab_two_port(kind: str) -> Evaluator:
    """conductance, left and right from q, E and E − 1, factored so that nothing cancels in a thin layer."""
    flat = dict(zip((*INNER, *OUTER), basis(0).formulas * 2, strict=True))
    ports = [sp.factor(port.xreplace(flat)).xreplace({E - 1: E_minus_1}) for port in two_port(kind).formulas]
    return Evaluator((q, E, E_minus_1), ports)


@cache
def laplacian_weights() -> Evaluator:
    """w0, w1, w2 in ∇²(r^m f) = w0 r^(m−2) f + w1 r^(m−1) f' + w2 r^m f'', as functions of m and the dimension."""
    m, dimension, f = sp.Symbol("m"), sp.Symbol("n"), sp.Function("f")(r)
    image = sp.expand(laplacian(r**m * f, dimension))
    slots = sp.symbols("f0:3")
    for order in (2, 1, 0):
        image = image.subs(f.diff(r, order), slots[order])
    return Evaluator((m, dimension), [image.diff(slot).subs(r, 1) for slot in slots])
