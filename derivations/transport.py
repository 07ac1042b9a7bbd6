"""Advection, traps and stirred layers, which the paper does not have.

With a velocity v, ū combines exp(r₊x) and exp(−r₋x), and the flux is J = (γ/D) v u − γ u_x.
"""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from multdiff_sym import Convective, Gradient, Inflow, Interface, Layer, Problem, Trap
from multdiff_sym.formulas.transformed import transformed
from multdiff_sym.layers.flowing import solve_first_order
from multdiff_sym.numeric.approximation.polynomials import second_difference
from multdiff_sym.symbolic.conditions import D, s
from multdiff_sym.symbolic.local import h

from .claim import Claim, Identity
from .conditions import conditions
from .notation import gamma, laplace_transform, t, x
from .package import equations, watched
from .responses import responses
from .steady import joining

v, k, u_x, m = sp.symbols("v k u_x m", real=True)
r_p, r_m, p, q, capacity, start, end = sp.symbols("r_p r_m p q C l_0 l_1", positive=True)
capture, release = sp.symbols("capture release", nonnegative=True)


def _advection() -> Claim:
    u, (a, b) = sp.Function("u")(x), sp.symbols("a b", nonnegative=True)
    flux, (drift, carrying) = (
        gamma / D * v * u - gamma * u.diff(x),
        conditions.flow_constants().at(D, gamma, v),
    )
    identities = [
        Identity("J", equations.flux(u.diff(x), gamma, u, gamma / D, v), flux),
        Identity(
            "the capacity times u_t",
            gamma / D * equations.rate_of_change(u, x, 0, D, 0, v),
            -flux.diff(x),
        ),
        Identity("the flux that the flow carries", carrying * u - gamma * u.diff(x), flux),
    ]
    for sign in (1, -1):
        wave = sp.exp((drift + sign * sp.sqrt(drift**2 + p / D)) * x)
        identities.append(
            Identity("D ū_xx − v ū_x", (D * wave.diff(x, 2) - v * wave.diff(x)) / wave, p)
        )
    for side, sign in (("left", -1), ("right", 1)):
        of_u, of_flux = conditions.face_row(side, True).at(a, b, gamma, gamma / D * v)
        identities.append(
            Identity(f"the {side} row", of_u * u + of_flux * flux, a * u + sign * b * u.diff(x))
        )
    return Claim(
        "with a flow, mass is conserved, the exponents are v/2D ± q, and a face acts on u and u_x",
        identities,
    )


def _traps() -> Claim:
    u, w = sp.Function("u")(t), sp.Function("w")(t)
    ubar, wbar, w_0 = laplace_transform(u), laplace_transform(w), sp.Symbol("w_0")
    rate = capture * u - release * w - k * w
    [held] = sp.solve(laplace_transform(w.diff(t) - rate).subs(w.subs(t, 0), w_0), wbar)
    taken, load, of_u, of_start = conditions.trap_terms().at(s, capture, release, k)
    return Claim(
        "a trap's transform follows from ū, and it adds only a rate and a load to the equation of its layer",
        [
            Identity("w_t", equations.rate_of_trap(u, w, capture, release, k), rate),
            Identity("w̄", of_u * ubar + of_start * w_0, held),
            Identity(
                "what the trap takes", taken * ubar - load * w_0, capture * ubar - release * held
            ),
        ],
    )


def _flowing() -> Iterator[Claim]:
    """Over γ, the flux is (r₊ − r₋) ū − ū_x. A response is linear, so it is right if it holds for both solutions."""
    fading = sp.exp(-r_p * h), sp.exp(-r_m * h)
    arguments = r_p, r_m, *fading, *(each - 1 for each in fading)
    forward, backward, left, right = responses.flowing_admittances(False).at(*arguments)
    endless, identities = responses.flowing_admittances(True).at(*arguments), []
    for u, edge in ((sp.exp(r_p * x), h), (sp.exp(-r_m * x), 0)):
        (first, last), flux = (u.subs(x, at) for at in (0, h)), (r_p - r_m) * u - u.diff(x)
        through = forward * first - backward * last
        beyond = [-endless[3] * last, endless[1]] if edge else [endless[2] * first, endless[0]]
        identities += [
            Identity("the flux at 0", through + left * first, flux.subs(x, 0)),
            Identity("the flux at h", through - right * last, flux.subs(x, h)),
            Identity(
                "the flux and the conductance of a half-space", beyond, [flux.subs(x, edge), 0]
            ),
        ]
    yield Claim(
        "with a flow, the responses of a slab and of either half-space give the true fluxes",
        identities,
    )

    def divided(a: sp.Expr, b: sp.Expr) -> sp.Expr:
        return ((sp.exp(b) - 1) / b - (sp.exp(a) - 1) / a) / (b - a)

    common, *points, last = responses.thin_flowing().at(r_p, r_m, h, fading[0], *arguments[4:])
    found = [sp.S(watched(second_difference)(r_p * h, r_m * h, 6))]
    yield Claim(
        "a thin slab's uptakes are divided differences of exp, and the solver's series for those is right to degree 5",
        [
            Identity(
                "the uptakes", [common * divided(point, last) for point in points], [left, right]
            ),
            Identity("the series", found, [divided(r_p * h, r_m * h).series(h, 0, 6).removeO()]),
        ],
    )


def _profiles() -> Claim:
    f, identities = np.array([sp.symbols("f_:4")]).T, []
    for sign in (1, -1):
        for is_small in (False, True):
            found = watched(solve_first_order)(
                f, np.array([q]), np.array([sign]), np.array([is_small])
            )
            u, load = (sp.Poly(list(column[::-1, 0]), x).as_expr() for column in (found, f))
            beyond = x**3 * (q * found[3, 0] - f[3, 0]) if is_small else 0
            identities.append(Identity(f"q u + {sign} u'", q * u + sign * u.diff(x) - beyond, load))
    return Claim(
        "the recurrences for a cubic profile in a flow solve their equation: downwards wholly, upwards to degree 2",
        identities,
    )


def _exact() -> Claim:
    load, ratio, identities = 1 + x * sp.exp(-x), q**2, []
    for span in ((start, end), (start, sp.oo), (-sp.oo, end)):
        pair = joining.free_solutions(0, ratio, *span, m)
        identities.append(Identity("the exponents", [u.diff(x) / u for u in pair], [m + q, m - q]))
    pair = joining.free_solutions(0, ratio, start, end, m)
    identities.append(
        Identity("where they are 1", [pair[0].subs(x, end), pair[1].subs(x, start)], [1, 1])
    )
    u = joining.forced_solution(0, ratio, load, m)
    identities.append(
        Identity("the load", (ratio - m**2) * u + 2 * m * u.diff(x) - u.diff(x, 2), load)
    )
    return Claim("with a flow, the exact solutions in a stretch solve its equation", identities)


def _stirred() -> Claim:
    (A, B, f), size = sp.symbols("A B f", real=True), sp.Symbol("V", positive=True)
    identities = [
        Identity(
            "the two uptakes together", 2 * responses.stirred_uptake().at(p, size)[0], p * size
        )
    ]
    for dimension in range(3):
        stretch = joining.stirred(dimension, start, end, capacity, p, f)
        u, flow = stretch.functions.dot([A, B, 1]), x**dimension * stretch.fluxes.dot([A, B, 1])
        found, balance = (
            [u, flow.subs(x, start), flow.diff(x)],
            capacity * x**dimension * (f - p * A),
        )
        identities.append(Identity("u, the flow in, and its rise", found, [A, B, balance]))
    return Claim(
        "in a stirred layer u is uniform, and the flow follows from the balance of mass", identities
    )


def _whole_problem() -> Claim:
    layers = [
        Layer(2, "inf", capacity=3, initial=1),
        Layer(1, 2, capacity=5, velocity=3, traps=[Trap(2, 1, 4)]),
    ]
    identities = []
    for right, row in ((Gradient(2), (0, 1, 0, 2)), (Convective(3, 2), (3, 0, -1, 6))):
        problem = Problem(layers, interfaces=[Interface(2, 7)], left=Inflow("t"), right=right)
        bath, u = watched(transformed)(problem).layers
        flux, w = 15 * u - 10 * u.diff(x), (2 * u + 4) / (s + 1)
        face = row[0] * u + row[1] * u.diff(x) + row[2] * flux
        identities += [
            Identity("the bath's balance", 6 * (s * bath - 1) + flux.subs(x, 2), 1 / s**2),
            Identity("the interface", flux.subs(x, 2), 7 * (bath - 2 * u.subs(x, 2))),
            Identity("the layer's equation", s * u + 2 * u - w, 2 * u.diff(x, 2) - 3 * u.diff(x)),
            Identity("the right face", face.subs(x, 3), row[3] / s),
        ]
    return Claim(
        "the ū that `derive` gives for a bath before a layer with a flow and a trap solves their problem",
        identities,
        numerical="its reduction is too slow",
    )


def claims() -> Iterator[Claim]:
    yield _advection()
    yield _traps()
    yield from _flowing()
    yield _profiles()
    yield _exact()
    yield _stirred()
    yield _whole_problem()
