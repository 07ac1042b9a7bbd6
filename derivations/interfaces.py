"""The four kinds of interface, and the split into single layers.

Each printed equation is written as its left side less its right side, and is compared with a
residual of the package. The package writes H → ∞ as the resistance 1/H = 0.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.local import Ends, a_L, a_R, b_L, b_R, h, y

from .claim import Claim, Identity
from .edges import Interface, indexed, slope, value
from .operations import Residual, called, substituting
from .package import equations, local


def claims() -> Iterator[Claim]:
    yield special_cases()
    yield interface_functions()
    yield single_layers()
    yield steps_in_u()
    yield continuous_slope()


def special_cases() -> Claim:
    at = Interface()
    contact, balance = at.residuals()
    D = indexed("D", "i")
    D_next = indexed("D", "i+1")
    unpartitioned = substituting(contact, {at.theta: 1})
    perfect = sp.Limit(unpartitioned, at.H, sp.oo)
    partition = sp.Limit(contact, at.H, sp.oo)
    implicit = substituting(balance, {at.gamma: D, at.gamma_next: D_next})
    jump = Residual(at.gamma * at.slope, at.H * (at.u_next - at.u))
    shown = [
        ("equations (6a) and (7a)", perfect, Residual(at.u, at.u_next)),
        ("equation (8a)", at.H * unpartitioned, jump),
        ("equation (9a)", partition, Residual(at.u, at.theta * at.u_next)),
        ("equation (6b)", implicit, at.balance(D, D_next)),
    ]
    flux = equations.flux(at.slope, at.gamma)
    at_zero = equations.interface(at.u, at.u_next, flux, at.theta, 0)
    not_shown = [
        (
            "(7b), (8b) and (9b), which are (10b) itself",
            balance,
            at.balance(at.gamma, at.gamma_next),
        ),
        ("that the package's $1/H_i = 0$ gives the limit", at_zero, at.u - at.theta * at.u_next),
    ]
    return Claim(
        "the interface conditions (6) to (9) are special cases of (10)",
        [Identity(*sides, shows_result=False) for sides in shown]
        + [Identity(*sides, is_shown=False) for sides in not_shown],
        cites=(6, 7, 8, 9),
        title="the four kinds of interface",
        explanation=r"A residual $\mathcal{R}^{\mathrm{pkg}}$ is what the package sets to zero in "
        "place of the equation in its subscript. The constants named below (10) are put into it. "
        "On the right stands the printed equation, as its left side less its right side.",
    )


def interface_functions() -> Claim:
    at = Interface()
    contact, balance = at.residuals()
    g = called("g_{i}(t)", at.gamma * at.slope)
    constraint = Residual(g / at.H, at.theta * at.u_next - at.u)
    other_side = Residual(g, at.gamma_next * at.slope_next)
    return Claim(
        "the definition (11) and the constraint (15) together are equivalent to (10)",
        [
            Identity("condition (10a) is (15)", contact, constraint, shows_result=False),
            Identity(
                "condition (10b) is the rest of (11)", balance, other_side, shows_result=False
            ),
        ],
        cites=(11, 15),
        title="the interface functions",
        explanation="The first equality in (11) defines $g_i$. With it, the package's two "
        "residuals are identically those of (15) and of the second equality. So either pair of "
        "equations holds just when the other does.",
    )


def _package_data(ends: Ends, layer: str, before: str) -> list[sp.Expr]:
    """The package's data at both ends of a layer, where each Neumann end is an interface."""
    f = sp.Function("u")(y)
    spelling = {}
    for depth, edge in ((0, before), (h, layer)):
        spelling[f.subs(y, depth)] = value(layer, edge)
        spelling[f.diff(y).subs(y, depth)] = slope(layer, edge)
    for end, side, b in zip(ends, ("left", "right"), (b_L, b_R), strict=True):
        if end == "Neumann":
            spelling[b] = indexed(r"\gamma", layer) * local.slope_coefficient(side)
    return [
        called(rf"g_{{{edge}}}^{{\mathrm{{pkg}}}}(t)", formula.xreplace(spelling))
        for edge, formula in zip((before, layer), local.end_data(ends, f), strict=True)
    ]


def single_layers() -> Claim:
    def on_interface(layer: str, edge: str) -> sp.Expr:
        return indexed(r"\gamma", layer) * slope(layer, edge)

    first = [a_L * value("1", "0") - b_L * slope("1", "0"), on_interface("1", "1")]
    middle = [on_interface("i", "i-1"), on_interface("i", "i")]
    last = [on_interface("m", "m-1"), a_R * value("m", "m") + b_R * slope("m", "m")]
    of_first = _package_data(("Robin", "Neumann"), "1", "0")
    of_middle = _package_data(("Neumann", "Neumann"), "i", "i-1")
    of_last = _package_data(("Neumann", "Robin"), "m", "m-1")
    return Claim(
        "the package's single layers have the boundary conditions of (12) to (14)",
        [
            Identity("the first layer, (12b)", of_first, first),
            Identity("a middle layer, (13b)", of_middle, middle, is_shown=False),
            Identity("the last layer, (14b)", of_last, last, is_shown=False),
        ],
        cites=(12, 13, 14),
        title="the single layers",
        explanation="The package has one problem for a layer with any two ends. It is given the "
        "ends of each layer in turn, and its data are written out for an arbitrary $u_i$.",
    )


def steps_in_u() -> Claim:
    at = Interface("1", "2")
    contact, _ = at.residuals()
    step = Residual(at.u_next, at.u)
    jump = Residual(step, at.gamma * at.slope / at.H)
    partition = Residual(step, (1 - at.theta) * at.u_next)
    return Claim(
        "the step in the solution is (40) under a jump condition, and (41) under a partition "
        "condition",
        [
            Identity(
                "equation (40)", -substituting(contact, {at.theta: 1}), jump, shows_result=False
            ),
            Identity(
                "equation (41)",
                -substituting(contact, {1 / at.H: 0}),
                partition,
                shows_result=False,
            ),
        ],
        cites=(40, 41),
        title="the steps in Cases B and C",
        explanation="The left side of each, less its right side, is minus the residual that the "
        "package sets to zero for (10a).",
    )


def continuous_slope() -> Claim:
    at = Interface("1", "2")
    _, balance = at.residuals()
    gamma = sp.Symbol(r"\gamma", positive=True)
    with_equal = substituting(balance, {at.gamma: gamma, at.gamma_next: gamma})
    return Claim(
        r"if $\gamma_1 = \gamma_2 = \gamma$, the slope is continuous, whatever $\gamma$ is",
        [Identity("the package's form of (10b)", with_equal, gamma * (at.slope - at.slope_next))],
        cites=("Section 4.1",),
        title="the slope in Case D",
        explanation=r"The residual has the factor $\gamma$, so it vanishes just when the slopes "
        "are equal.",
    )
