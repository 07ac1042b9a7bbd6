"""Advection and traps, which the paper does not have.

With a velocity v, ū combines exp(r₊x) and exp(−r₋x), and the flux is J = (γ/D) v u − γ u_x.
"""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from multdiff_sym import Convective, Gradient, Inflow, Interface, Layer, Problem, Trap
from multdiff_sym.formulas.transformed import transformed
from multdiff_sym.layers.flowing import solve_first_order
from multdiff_sym.numeric.approximation.polynomials import second_difference
from multdiff_sym.symbolic.bases import SLAB
from multdiff_sym.symbolic.local import D, h, s

from .claim import Claim, Identity
from .notation import gamma, laplace_transform, polynomial, t, x
from .package import conditions, equations, joining, responses, under_test

v, k, m = sp.symbols("v k m", real=True)  # the velocity, the decay, and the drift v/2D
r_plus, r_minus, p, q, l_0, l_1 = sp.symbols("r_p r_m p q l_0 l_1", positive=True)
capture, release = sp.symbols("capture release", nonnegative=True)

E_plus = sp.exp(-r_plus * h)
E_minus = sp.exp(-r_minus * h)
_SERIES_TERMS = 6


def claims() -> Iterator[Claim]:
    yield advection()
    yield trap()
    yield admittances()
    yield thin_uptakes()
    yield profile_recurrences()
    yield exact_solutions()
    yield whole_problem()


def advection() -> Claim:
    u = sp.Function("u")(x)
    a, b = sp.symbols("a b", nonnegative=True)
    capacity = gamma / D
    J = capacity * v * u - gamma * u.diff(x)
    u_t = equations.rate_of_change(u, x, SLAB, D, 0, v)
    drift, carrying = conditions.flow_constants().at(D, gamma, v)
    identities = [
        Identity("J", equations.flux(u.diff(x), gamma, u, capacity, v), J),
        Identity("the capacity times u_t", capacity * u_t, -J.diff(x)),
        Identity("the flux that the flow carries", carrying * u - gamma * u.diff(x), J),
    ]
    for sign in (1, -1):
        ubar = sp.exp((drift + sign * sp.sqrt(drift**2 + p / D)) * x)
        image = D * ubar.diff(x, 2) - v * ubar.diff(x)
        identities.append(Identity("D ū_xx − v ū_x", image / ubar, p))
    for side, outward in (("left", -1), ("right", 1)):
        of_u, of_flux = conditions.face_row(side, True).at(a, b, gamma, capacity * v)
        printed = a * u + outward * b * u.diff(x)  # eqs. (4) and (5)
        identities.append(Identity(f"the {side} row", of_u * u + of_flux * J, printed))
    return Claim(
        "with a flow, mass is conserved, the exponents are v/2D ± q, and a face acts on u and u_x",
        identities,
    )


def trap() -> Claim:
    """SymPy transforms the trap's equation and solves it for w̄."""
    u = sp.Function("u")(t)
    w = sp.Function("w")(t)
    w_0 = sp.Symbol("w_0")
    ubar = laplace_transform(u)
    w_t = capture * u - release * w - k * w
    equation = laplace_transform(w.diff(t) - w_t).subs(w.subs(t, 0), w_0)
    [wbar] = sp.solve(equation, laplace_transform(w))
    exchange = capture * ubar - release * wbar

    rate, load, of_u, of_start = conditions.trap_terms().at(s, capture, release, k)
    return Claim(
        "a trap's transform follows from ū, and it adds only a rate and a load to the equation of "
        "its layer",
        [
            Identity("w_t", equations.rate_of_trap(u, w, capture, release, k), w_t),
            Identity("w̄", of_u * ubar + of_start * w_0, wbar),
            Identity("what the trap takes", rate * ubar - load * w_0, exchange),
        ],
    )


def _admittances(is_infinite: bool) -> list[sp.Expr]:
    """The package's forward, backward, left and right."""
    evaluator = responses.flowing_admittances(is_infinite)
    return evaluator.at(r_plus, r_minus, E_plus, E_minus, E_plus - 1, E_minus - 1)


def _flux(u: sp.Expr, position: sp.Expr | int) -> sp.Expr:
    """J/γ, in which v/D = r₊ − r₋."""
    return ((r_plus - r_minus) * u - u.diff(x)).subs(x, position)


def admittances() -> Claim:
    """A response is linear, so it is right if it holds for each solution that the layer admits."""
    rising = sp.exp(r_plus * x)
    falling = sp.exp(-r_minus * x)
    forward, backward, left, right = _admittances(is_infinite=False)
    identities = []
    for u in (rising, falling):
        u_a = u.subs(x, 0)
        u_b = u.subs(x, h)
        through = forward * u_a - backward * u_b
        identities.append(Identity("the flux at 0", through + left * u_a, _flux(u, 0)))
        identities.append(Identity("the flux at h", through - right * u_b, _flux(u, h)))

    # Only the rising solution is left in x < 0, and only the falling one in x > 0. Both are 1 at 0.
    forward, backward, left, right = _admittances(is_infinite=True)
    label = "the flux and the conductance of a half-space"
    identities.append(Identity(label, [-right, backward], [_flux(rising, 0), 0]))
    identities.append(Identity(label, [left, forward], [_flux(falling, 0), 0]))
    return Claim(
        "with a flow, the responses of a slab and of either half-space give the true fluxes",
        identities,
    )


def _divided_difference(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """exp[0, a, b]."""
    return ((sp.exp(b) - 1) / b - (sp.exp(a) - 1) / a) / (b - a)


def thin_uptakes() -> Claim:
    _, _, left, right = _admittances(is_infinite=False)
    factor, z_left, z_right, z = responses.thin_flowing().at(
        r_plus, r_minus, h, E_plus, E_plus - 1, E_minus - 1
    )
    uptakes = [factor * _divided_difference(z_left, z), factor * _divided_difference(z_right, z)]

    series = under_test(second_difference)(r_plus * h, r_minus * h, _SERIES_TERMS)
    taylor = _divided_difference(r_plus * h, r_minus * h).series(h, 0, _SERIES_TERMS).removeO()
    return Claim(
        "a thin slab's uptakes are divided differences of exp, and the solver's series for those "
        f"is right to degree {_SERIES_TERMS - 1}",
        [Identity("the uptakes", uptakes, [left, right]), Identity("the series", series, taylor)],
    )


def profile_recurrences() -> Claim:
    """The solver's own array code is run on symbols, for one cell."""
    f = sp.symbols("f_:4")
    identities = []
    for sign in (1, -1):
        for is_upwards in (False, True):
            columns = under_test(solve_first_order)(
                np.array([f]).T, np.array([q]), np.array([sign]), np.array([is_upwards])
            )
            coefficients = list(columns[:, 0])
            u = polynomial(coefficients, x)
            image = q * u + sign * u.diff(x)
            if is_upwards:  # the series is cut, which leaves a residual in the highest power
                image -= (q * coefficients[3] - f[3]) * x**3
            identities.append(Identity(f"q u + {sign} u'", image, polynomial(f, x)))
    return Claim(
        "the recurrences for a cubic profile in a flow solve their equation: downwards wholly, "
        "upwards to degree 2",
        identities,
    )


def exact_solutions() -> Claim:
    identities = []
    for start, end in ((l_0, l_1), (l_0, sp.oo), (-sp.oo, l_1)):
        pair = joining.free_solutions(SLAB, q**2, start, end, m)
        identities.append(Identity("the exponents", [u.diff(x) / u for u in pair], [m + q, m - q]))

    rising, falling = joining.free_solutions(SLAB, q**2, l_0, l_1, m)
    at_their_ends = [rising.subs(x, l_1), falling.subs(x, l_0)]
    identities.append(Identity("where they are 1", at_their_ends, [1, 1]))

    load = 1 + x * sp.exp(-x)
    u = joining.forced_solution(SLAB, q**2, load, m)
    image = (q**2 - m**2) * u + 2 * m * u.diff(x) - u.diff(x, 2)
    identities.append(Identity("the load", image, load))
    return Claim("with a flow, the exact solutions in a stretch solve its equation", identities)


def whole_problem() -> Claim:
    """The right face has a given gradient, and then a convective condition on the whole flux."""
    layers = [
        Layer(2, "inf", capacity=3, initial=1),
        Layer(1, 2, capacity=5, velocity=3, traps=[Trap(2, 1, 4)]),
    ]
    identities = []
    for face in (Gradient(2), Convective(3, 2)):
        problem = Problem(layers, interfaces=[Interface(2, 7)], left=Inflow("t"), right=face)
        bath, u = under_test(transformed)(problem).layers
        J = 15 * u - 10 * u.diff(x)  # c·v = 15 and γ = c·D = 10
        w = (2 * u + 4) / (s + 1)  # capture 2, release 1, and 4 at the start
        if isinstance(face, Gradient):
            on_right = Identity("the right face", u.diff(x).subs(x, 3), 2 / s)
        else:
            on_right = Identity("the right face", J.subs(x, 3), 3 * (u.subs(x, 3) - 2 / s))
        identities += [
            Identity("the bath's balance", 6 * (s * bath - 1) + J.subs(x, 2), 1 / s**2),
            Identity("the interface", J.subs(x, 2), 7 * (bath - 2 * u.subs(x, 2))),
            Identity("the layer's equation", s * u + 2 * u - w, 2 * u.diff(x, 2) - 3 * u.diff(x)),
            on_right,
        ]
    return Claim(
        "the ū that `derive` gives for a bath before a layer with a flow and a trap solves their "
        "problem",
        identities,
        numerical="its reduction is too slow",
    )
