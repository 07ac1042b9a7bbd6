"""The flows at the two ends of a layer, from the values there: its Dirichlet-to-Neumann map.

ū is the Laplace transform of u in time, D is the diffusivity and γ the conductivity. The transform
turns u_t and any decay into p·ū, so p = s in the plainest case, and q² = p/D.

Let ∇²ū = q²ū between the radii a and b, with n = 0, 1, 2 for a slab, a cylinder and a sphere. Then
the flow −rⁿ ū' is

    conductance·(ū_a − ū_b) + left·ū_a  at a,      conductance·(ū_a − ū_b) − right·ū_b  at b.

`left` and `right` are the uptakes: the flows inwards at each end when both have the value 1. The
three together are called the admittances. They are the limit N → ∞ of eq. (35) in Carr and March,
Appl. Math. Comput. 333 (2018) 286-303.

Each basis function is split into an exponential and a slowly varying factor. Of the exponentials
only E = exp(−qh) remains, for the thickness h, so nothing overflows.

The admittances are those of a layer without a source or an initial value. These add a particular
solution, which the package `layers` finds: `layers.laplacian_series` does so for any polynomial.

Each public function returns an `Evaluator`, and its docstring opens with "arguments → results" of
that evaluator. Calling an evaluator gives numbers, and its method `at` gives formulas.
"""

from functools import cache

import sympy as sp
from sympy.codegen.cfunctions import expm1

from ..numeric.expressions.evaluator import Evaluator
from . import equations
from .bases import SLAB, Domain, q, r, solutions
from .conditions import flow_constants

E, E_minus_1 = sp.symbols("E_h E_minus_1")
scaled_besseli = sp.Function("scaled_besseli")  # exp(−z) I(z)
scaled_besselk = sp.Function("scaled_besselk")  # exp(z) K(z)

# The results of `basis` at the inner and at the outer end.
INNER = sp.symbols("P_a F_a M_a G_a")
OUTER = sp.symbols("P_b F_b M_b G_b")

# With advection, ū combines exp(r₊x) and exp(−r₋x). Here E± = exp(−r±·h) and X± = E± − 1.
r_plus, r_minus, E_plus, E_minus, X_plus, X_minus = sp.symbols("r_p r_m E_p E_m X_p X_m")


@cache
def basis(dimension: int) -> Evaluator:
    """(q, r) → P, F, M, G: the scaled value and flow of the rising and of the falling solution.

    P and F are multiplied by exp(−qr), and M and G by exp(qr).
    """
    rising, falling = solutions(dimension)
    formulas = []
    for u, scale in ((rising, sp.exp(-q * r)), (falling, sp.exp(q * r))):
        flow = -(r**dimension) * u.diff(r)
        formulas += [_scaled(u, scale), _scaled(flow, scale)]
    return Evaluator((q, r), formulas)


@cache
def admittances(domain: Domain) -> Evaluator:
    """(*basis at a, *basis at b, E) → the conductance and the left and right uptakes."""
    A, B, u_a, u_b = sp.symbols("A B u_a u_b")
    P_a, F_a, M_a, G_a = INNER
    P_b, F_b, M_b, G_b = OUTER
    # ū = A·exp(−qb)·rising + B·exp(qa)·falling: each solution is scaled where it is largest.
    value_a = A * E * P_a + B * M_a
    flow_a = A * E * F_a + B * G_a
    value_b = A * P_b + B * E * M_b
    flow_b = A * F_b + B * E * G_b

    # The core of a cylinder or sphere has no inner end, and an infinite layer lacks an end too.
    # There the solution that is unbounded on that side has the weight 0.
    conditions = [value_a - u_a if domain.inner else B, value_b - u_b if domain.outer else A]
    matrix, known = sp.linear_eq_to_matrix(conditions, (A, B))
    solved_A, solved_B = matrix.adjugate() * known / matrix.det(method="berkowitz")
    weights = {A: solved_A, B: solved_B}
    flow_a = flow_a.xreplace(weights) if domain.inner else sp.S.Zero
    flow_b = flow_b.xreplace(weights) if domain.outer else sp.S.Zero

    conductance = -flow_a.diff(u_b)
    left = flow_a.subs({u_a: 1, u_b: 1})
    right = -flow_b.subs({u_a: 1, u_b: 1})
    formulas = [sp.together(formula) for formula in (conductance, left, right)]
    return Evaluator((*INNER, *OUTER, E), formulas)


@cache
def flat_admittances(domain: Domain) -> Evaluator:
    """(q, E, E − 1) → the admittances of a slab, factored so that a thin one loses no digits."""
    at_either_end = basis(SLAB).formulas
    general = admittances(domain).at(*at_either_end, *at_either_end, E)
    formulas = [sp.factor(formula).xreplace({E - 1: E_minus_1}) for formula in general]
    return Evaluator((q, E, E_minus_1), formulas)


@cache
def flowing_admittances(is_infinite: bool) -> Evaluator:
    """(r₊, r₋, E₊, E₋, E₊ − 1, E₋ − 1) → forward, backward, left, right of a slab with advection.

    The exponents are r± = q ± m, with the drift m = v/2D and q² = m² + p/D. The flux over γ is

        forward·ū_a − backward·ū_b + left·ū_a  at a,   forward·ū_a − backward·ū_b − right·ū_b  at b.

    No exp(mh) appears by itself, so a strong flow does not overflow. With `is_infinite`, the
    results are their limits as h → ∞.
    """
    arguments = (r_plus, r_minus, E_plus, E_minus, X_plus, X_minus)
    numerators, determinant = _flowing_fractions()
    if is_infinite:
        limits = [(part / determinant).subs({E_plus: 0, E_minus: 0}) for part in numerators]
        return Evaluator(arguments, limits)

    # Differences from 1 are written with X±, so that nothing cancels as p → 0.
    def with_differences(factor: sp.Expr) -> sp.Expr:
        return sp.factor(factor).xreplace({E_plus - 1: X_plus, E_minus - 1: X_minus})

    numerators = [sp.collect(part, (r_plus, r_minus), with_differences) for part in numerators]
    determinant = sp.expand(determinant.subs(E_minus, 1 + X_minus))
    determinant = sp.collect(determinant, X_minus).subs(E_plus - 1, X_plus)
    return Evaluator(arguments, [part / determinant for part in numerators])


@cache
def thin_flowing() -> Evaluator:
    """(r₊, r₋, h, E₊, E₊ − 1, E₋ − 1) → K, z_left, z_right, z, for the uptakes of a thin slab.

    The uptakes of `flowing_admittances` cancel as h → 0. They equal K·exp[0, z_left, z] and
    K·exp[0, z_right, z]. Here exp[·, ·, ·] is the second divided difference of exp at three nodes,
    which has a power series. This form is stated here, and proved in `derivations/responses.py`.
    """
    h = sp.Symbol("h")
    rise = r_plus * h
    fall = r_minus * h
    factor = r_plus * fall * (rise + fall) / -(X_plus + E_plus * X_minus)
    arguments = (r_plus, r_minus, h, E_plus, X_plus, X_minus)
    return Evaluator(arguments, [factor, -fall, -rise, -rise - fall])


@cache
def stirred_uptake() -> Evaluator:
    """(p, capacity times volume) → each of the two uptakes of a stirred cell.

    A stirred cell is well mixed, so u is the same throughout it. Its uptake is the limit of a
    slab's as D → ∞, and so q → 0, at a fixed capacity γ/D.
    """
    p, size = sp.symbols("p size", positive=True)
    # A slab of unit thickness has the capacity `size` if γ = size·D = size·p/q².
    _, uptake, _ = flat_admittances(Domain(SLAB)).at(q, sp.exp(-q), sp.exp(-q) - 1)
    return Evaluator((p, size), [size * p * sp.limit(uptake / q**2, q, 0)])


@cache
def laplacian_weights() -> Evaluator:
    """(m, dimension) → w0, w1, w2 in ∇²(r^m f) = w0 r^(m−2) f + w1 r^(m−1) f' + w2 r^m f''.

    Here m is a power and not the drift. `layers.laplacian_series` builds its particular solutions
    with these weights.
    """
    m, dimension = sp.symbols("m n")
    f = sp.Function("f")(r)
    image = sp.expand(equations.laplacian(r**m * f, r, dimension))
    derivatives = sp.symbols("f0:3")
    for order in (2, 1, 0):  # the highest first, as it contains the others
        image = image.subs(f.diff(r, order), derivatives[order])
    weights = [image.diff(derivative).subs(r, 1) for derivative in derivatives]
    return Evaluator((m, dimension), weights)


def _scaled(function: sp.Expr, scale: sp.Expr) -> sp.Expr:
    """The function times an exponential `scale`, with no growing exponential left in it."""
    function = function.replace(sp.besseli, lambda order, z: scaled_besseli(order, z) * sp.exp(z))
    function = function.replace(sp.besselk, lambda order, z: scaled_besselk(order, z) * sp.exp(-z))
    scaled = sp.expand(function * scale)
    # Near the centre of a sphere the constant terms cancel. Through expm1 they do so exactly.
    return sp.expand_mul(scaled.replace(sp.exp, lambda z: 1 + expm1(z)))


def _flowing_fractions() -> tuple[list[sp.Expr], sp.Expr]:
    """The numerators of forward, backward, left and right, and their common denominator."""
    # Take D = γ = 1. Then r₊ − r₋ = 2m, and m is in proportion to the velocity.
    drift_per_velocity, _ = flow_constants().at(1, 1, 1)  # at D = γ = v = 1
    velocity = (r_plus - r_minus) / (2 * drift_per_velocity)
    flux_of_rising = equations.flux(r_plus, 1, u=1, capacity=1, velocity=velocity)
    flux_of_falling = equations.flux(-r_minus, 1, u=1, capacity=1, velocity=velocity)

    # The rows are the ends a and b, and the columns are the rising and the falling solution.
    values = sp.Matrix([[E_plus, 1], [1, E_minus]])
    fluxes = values * sp.diag(flux_of_rising, flux_of_falling)
    # fluxes·values⁻¹ takes the two end values to the two end fluxes.
    a_from_a, a_from_b, b_from_a, b_from_b = (fluxes * values.adjugate()).expand()

    forward = b_from_a
    backward = -a_from_b
    left = a_from_a - forward
    right = -backward - b_from_b
    return [forward, backward, left, right], values.det()
