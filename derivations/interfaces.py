"""The interface conditions, and the split into single layers (sections 2, 3.1 and 4.1).

At one interface u and w are the values on the left and the right, and u_x and w_x their slopes.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic import equations

from .claim import Claim, Identity

u, w, u_x, w_x, g = sp.symbols("u w u_x w_x g", real=True)
gamma, gamma_next, D, D_next, theta, H = sp.symbols("gamma_i gamma_next D_i D_next theta H", positive=True)


def claims() -> Iterator[Claim]:
    jump, flux = equations.interface(u, w, -gamma * u_x, theta, 1 / H), gamma * u_x - gamma_next * w_x
    touching = sp.limit(jump, H, sp.oo)
    yield Claim(
        "the package's interface condition is the paper's general one",
        [Identity("H times the residual", H * jump, gamma * u_x - H * (theta * w - u))],
    )
    yield Claim(
        "γ = D, θ = 1 and H → ∞ give continuity of u and of D u_x",
        [
            Identity("the first residual", touching.subs(theta, 1), u - w),
            Identity("the second residual", flux.subs({gamma: D, gamma_next: D_next}), D * u_x - D_next * w_x),
        ],
    )
    yield Claim("θ = 1 and H → ∞ give perfect contact", [Identity("the residual", touching.subs(theta, 1), u - w)])
    yield Claim(
        "θ = 1 gives the jump condition, with a step of γ u_x/H",
        [
            Identity("H times the residual", H * jump.subs(theta, 1), gamma * u_x - H * (w - u)),
            Identity("the step", sp.solve(jump.subs(theta, 1), w)[0] - u, gamma * u_x / H),
        ],
    )
    yield Claim(
        "H → ∞ gives the partition condition, with a step of (1 − θ) u_(i+1)",
        [
            Identity("the residual", touching, u - theta * w),
            Identity("the step", w - sp.solve(touching, u)[0], (1 - theta) * w),
        ],
    )
    slopes = sp.solve([gamma * u_x - g, gamma_next * w_x - g], [u_x, w_x])
    coupled = sp.solve([jump, flux], [u, w_x])
    constraint = g / H - (theta * w - u)
    yield Claim(
        "single layers with the flux g_i on both sides, under the printed constraint, are the multilayer problem",
        [
            Identity("the flux condition, given the split", flux.subs(slopes), 0),
            Identity("the jump condition, given the split", jump.subs(slopes), constraint),
            Identity("the next layer's datum, given the interface", (gamma_next * w_x).subs(coupled), gamma * u_x),
            Identity("the constraint, given the interface", constraint.subs(g, gamma * u_x).subs(coupled), 0),
        ],
    )
    yield Claim(
        "with equal γ on both sides the slope is continuous, whatever γ is (Case D)",
        [Identity("the next slope", coupled[w_x].subs(gamma_next, gamma), u_x)],
    )
