"""The four kinds of interface, and the split into single layers.

At one interface u and w are the values on the left and the right, and u_x and w_x their slopes. The package writes
H → ∞ as the resistance 1/H = 0.
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from multdiff_sym.symbolic.local import a_L, a_R, b_L, b_R, h, y

from .claim import Claim, Identity
from .notation import H, gamma, theta
from .package import equations, local

u, w, u_x, w_x, g = sp.symbols("u w u_x w_x g", real=True)
gamma_next, D, D_next = sp.symbols("gamma_next D_i D_next", positive=True)


def _residuals(
    partition: Any, resistance: Any, left: sp.Expr = gamma, right: sp.Expr = gamma_next
) -> list[sp.Expr]:
    """What the package's two conditions set to zero."""
    flux = equations.flux(u_x, left)
    return [
        equations.interface(u, w, flux, partition, resistance),
        equations.flux(w_x, right) - flux,
    ]


def _special_cases() -> Iterator[Claim]:
    balance = gamma * u_x - gamma_next * w_x
    for number, statement, found, printed in (
        (
            6,
            "γ = D, θ = 1 and 1/H = 0 give continuity of u and of D u_x",
            _residuals(1, 0, D, D_next),
            [u - w, D * u_x - D_next * w_x],
        ),
        (7, "θ = 1 and 1/H = 0 give perfect contact", _residuals(1, 0), [u - w, balance]),
        (
            8,
            "θ = 1 gives the jump conditions",
            _residuals(1, 1 / H),
            [(gamma * u_x - H * (w - u)) / H, balance],
        ),
        (
            9,
            "1/H = 0 gives the partition conditions",
            _residuals(theta, 0),
            [u - theta * w, balance],
        ),
    ):
        yield Claim(statement, [Identity("the two residuals", found, printed)], cites=(number,))


def _split() -> Iterator[Claim]:
    residuals, constraint = _residuals(theta, 1 / H), g / H - (theta * w - u)
    given = [part.subs({u_x: g / gamma, w_x: g / gamma_next}) for part in residuals]
    coupled = sp.solve(residuals, [u, w_x])
    yield Claim(
        "one g_i on both sides of an interface, under the printed constraint, is equivalent to its two conditions",
        [
            Identity("the two residuals, given g_i", given, [constraint, 0]),
            Identity(
                "the next layer's g_i, given the conditions",
                (gamma_next * w_x).subs(coupled),
                gamma * u_x,
            ),
            Identity(
                "the constraint, given the conditions",
                constraint.subs(g, gamma * u_x).subs(coupled),
                0,
            ),
        ],
        cites=(11, 15),
    )
    f = sp.Function("u")(y)
    start, end = ((gamma * f.diff(y)).subs(y, edge) for edge in (0, h))
    left, right = (a_L * f - b_L * f.diff(y)).subs(y, 0), (a_R * f + b_R * f.diff(y)).subs(y, h)
    inner = (
        {b_L: gamma * local.slope_coefficient("left")},
        {b_R: gamma * local.slope_coefficient("right")},
    )
    identities = [
        Identity(
            f"the data of {layer}",
            [part.xreplace(own) for part in local.end_data(ends, f)],
            printed,
        )
        for layer, ends, own, printed in (
            ("the first layer", ("Robin", "Neumann"), inner[1], [left, end]),
            ("a middle layer", ("Neumann", "Neumann"), inner[0] | inner[1], [start, end]),
            ("the last layer", ("Neumann", "Robin"), inner[0], [start, right]),
        )
    ]
    yield Claim(
        "the package's single layers have the printed conditions at their ends",
        identities,
        cites=(12, 13, 14),
    )


def claims() -> Iterator[Claim]:
    yield from _special_cases()
    yield from _split()
    (jumped,), (parted,) = (
        sp.solve(_residuals(1, 1 / H)[0], w),
        sp.solve(_residuals(theta, 0)[0], u),
    )
    yield Claim(
        "a jump condition makes a step of γ u_x/H",
        [Identity("w − u", jumped - u, gamma * u_x / H)],
        cites=(40,),
    )
    yield Claim(
        "a partition condition makes a step of (1 − θ) u_(i+1)",
        [Identity("w − u", w - parted, (1 - theta) * w)],
        cites=(41,),
    )
    yield Claim(
        "with equal γ on both sides the slope is continuous, whatever γ is (Case D)",
        [
            Identity(
                "the second residual",
                _residuals(theta, 1 / H, gamma, gamma)[1],
                gamma * (u_x - w_x),
            )
        ],
        cites=("Section 4.1",),
    )
