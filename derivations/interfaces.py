"""The four kinds of interface, and the split into single layers.

At one interface u and w are the values on the left and the right, and u_x and w_x their slopes. The
package writes H → ∞ as the resistance 1/H = 0.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.local import Ends, a_L, a_R, b_L, b_R, h, y

from .claim import Claim, Identity
from .notation import H, gamma, theta
from .package import equations, local

u, w, u_x, w_x, g = sp.symbols("u w u_x w_x g", real=True)
gamma_next, D, D_next = sp.symbols("gamma_next D_i D_next", positive=True)


def claims() -> Iterator[Claim]:
    yield from special_cases()
    yield interface_functions()
    yield single_layers()
    yield from steps_in_u()
    yield continuous_slope()


def _residuals(
    partition: sp.Expr | int,
    resistance: sp.Expr | int,
    conductivity: sp.Expr = gamma,
    next_conductivity: sp.Expr = gamma_next,
) -> list[sp.Expr]:
    """The residuals of the package's forms of eqs. (10a) and (10b)."""
    flux = equations.flux(u_x, conductivity)
    next_flux = equations.flux(w_x, next_conductivity)
    return [equations.interface(u, w, flux, partition, resistance), next_flux - flux]


def special_cases() -> Iterator[Claim]:
    """Eqs. (6) to (9) as cases of eq. (10). Each printed equation is written as a residual."""
    label = "the two residuals"
    balance = gamma * u_x - gamma_next * w_x
    yield Claim(
        "γ = D, θ = 1 and 1/H = 0 give continuity of u and of D u_x",
        [Identity(label, _residuals(1, 0, D, D_next), [u - w, D * u_x - D_next * w_x])],
        cites=(6,),
    )
    yield Claim(
        "θ = 1 and 1/H = 0 give perfect contact",
        [Identity(label, _residuals(1, 0), [u - w, balance])],
        cites=(7,),
    )
    yield Claim(
        "θ = 1 gives the jump conditions",
        [Identity(label, _residuals(1, 1 / H), [(gamma * u_x - H * (w - u)) / H, balance])],
        cites=(8,),
    )
    yield Claim(
        "1/H = 0 gives the partition conditions",
        [Identity(label, _residuals(theta, 0), [u - theta * w, balance])],
        cites=(9,),
    )


def interface_functions() -> Claim:
    """Eqs. (11) and (15) imply eq. (10), and the other way round."""
    residuals = _residuals(theta, 1 / H)
    constraint = g / H - (theta * w - u)  # the residual of eq. (15)
    given_g = {u_x: g / gamma, w_x: g / gamma_next}  # eq. (11)
    given_conditions = sp.solve(residuals, [u, w_x])
    return Claim(
        "one g_i on both sides of an interface, under the printed constraint, is equivalent to "
        "its two conditions",
        [
            Identity(
                "the two residuals, given g_i",
                [residual.subs(given_g) for residual in residuals],
                [constraint, 0],
            ),
            Identity(
                "the next layer's g_i, given the conditions",
                (gamma_next * w_x).subs(given_conditions),
                gamma * u_x,
            ),
            Identity(
                "the constraint, given the conditions",
                constraint.subs(g, gamma * u_x).subs(given_conditions),
                0,
            ),
        ],
        cites=(11, 15),
    )


def single_layers() -> Claim:
    f = sp.Function("u")(y)
    left_face = (a_L * f - b_L * f.diff(y)).subs(y, 0)
    right_face = (a_R * f + b_R * f.diff(y)).subs(y, h)
    left_interface = (gamma * f.diff(y)).subs(y, 0)
    right_interface = (gamma * f.diff(y)).subs(y, h)

    def data(ends: Ends) -> list[sp.Expr]:
        """The package's g_L and g_R of f, where each Neumann end is an interface."""
        interfaces = {}
        for end, side, b in zip(ends, ("left", "right"), (b_L, b_R), strict=True):
            if end == "Neumann":
                interfaces[b] = gamma * local.slope_coefficient(side)
        return [datum.xreplace(interfaces) for datum in local.end_data(ends, f)]

    first = data(("Robin", "Neumann"))
    middle = data(("Neumann", "Neumann"))
    last = data(("Neumann", "Robin"))
    return Claim(
        "the package's single layers have the printed conditions at their ends",
        [
            Identity("the data of the first layer", first, [left_face, right_interface]),
            Identity("the data of a middle layer", middle, [left_interface, right_interface]),
            Identity("the data of the last layer", last, [left_interface, right_face]),
        ],
        cites=(12, 13, 14),
    )


def steps_in_u() -> Iterator[Claim]:
    jump_condition, _ = _residuals(1, 1 / H)
    [w_after_jump] = sp.solve(jump_condition, w)
    yield Claim(
        "a jump condition makes a step of γ u_x/H",
        [Identity("w − u", w_after_jump - u, gamma * u_x / H)],
        cites=(40,),
    )
    partition_condition, _ = _residuals(theta, 0)
    [u_before_partition] = sp.solve(partition_condition, u)
    yield Claim(
        "a partition condition makes a step of (1 − θ) u_(i+1)",
        [Identity("w − u", w - u_before_partition, (1 - theta) * w)],
        cites=(41,),
    )


def continuous_slope() -> Claim:
    _, balance = _residuals(theta, 1 / H, gamma, gamma)
    return Claim(
        "with equal γ on both sides the slope is continuous, whatever γ is (Case D)",
        [Identity("the second residual", balance, gamma * (u_x - w_x))],
        cites=("Section 4.1",),
    )
