"""The coefficients c_n: their equation, its solution and its transform.

The data g_L and g_R at the two ends of the layer are arbitrary functions of time. The package has
only the transform of c_n; its c_n(t) is the inverse of that by eq. (38).
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.local import D, Ends, Mode, h, lam, s, y

from .claim import Claim, Identity, Lemma
from .notation import ENDS, SHOWN_ENDS, face_coefficients, named, t, tau
from .operations import (
    Residual,
    Transform,
    called,
    carried_out,
    substituting,
    using_eigenvalue,
)
from .package import equations, local
from .series import (
    C_1,
    C_2,
    C_3,
    FORCING,
    INITIAL_VALUE,
    RATE,
    TRANSFORM_NAME,
    Convolution,
    beta_1,
    beta_2,
    beta_3,
    beta_4,
    beta_5,
    derived_transform,
    g_L,
    g_R,
    gbar_L,
    gbar_R,
    initially,
    named_coefficient,
    named_mode,
    printed_coefficient,
    with_betas,
)

_PSI_1 = sp.Function("psi_1")(y)
_PSI_2 = sp.Function("psi_2")(y)


def claims() -> Iterator[Claim]:
    yield substitution()
    yield projected_diffusion()
    yield projected_source()
    yield equation_is_solved()
    yield general_solution()
    yield final_form()
    yield convolution_theorem()
    yield transform()


def _w(psi_1: sp.Expr, psi_2: sp.Expr) -> sp.Expr:
    """Eq. (19)."""
    return g_L(t) * psi_1 + g_R(t) * psi_2


def _residual(u: sp.Expr) -> sp.Expr:
    """D u_xx − u_t, by the package's equation. For u = w it is the source G of eq. (24)."""
    return equations.rate_of_change(u, y, 0, D, 0) - u.diff(t)


def _operator(c: sp.Expr) -> sp.Expr:
    """The left-hand side of eq. (25)."""
    return sp.Derivative(c, t) + RATE * c


def substitution() -> Claim:
    u = sp.Function("u_i")(y, t)
    v = sp.Function("v_i")(y, t)
    G = D * _w(_PSI_1.diff(y, 2), _PSI_2.diff(y, 2))  # eq. (24)
    G -= g_L(t).diff(t) * _PSI_1 + g_R(t).diff(t) * _PSI_2
    identities = [
        Identity(
            "the equation, with (16) and (19) put in; $G_i$ is typed from (24)",
            substituting(_residual(u), {u: _w(_PSI_1, _PSI_2) + v}),
            D * v.diff(y, 2) + called("G_i", G) - v.diff(t),
            shows_result=False,
        ),
        _data_of_w(SHOWN_ENDS),
    ]
    for ends in ENDS:
        data = local.end_data(ends, _w(*local.psi(ends)))
        label = "the data of $w_i$ for all nine pairs of ends"
        identities.append(Identity(label, data, [g_L(t), g_R(t)], is_shown=False))
    return Claim(
        "$u_i = w_i + v_i$ gives $v_i$ the source $G_i$ of (24), and zero data at both ends",
        identities,
        cites=(20, 21, 22, 24, 16, 19),
        title="the problems with homogeneous ends",
        explanation=r"The first step holds for any functions $\psi_{i,1}$ and $\psi_{i,2}$. The "
        "second shows that $w_i$ takes all the data at the ends, which leaves none for $v_i$.",
    )


def _data_of_w(ends: Ends) -> Identity:
    psi_1 = called(r"\psi^{\mathrm{pkg}}_{i,1}", local.psi(ends)[0])
    psi_2 = called(r"\psi^{\mathrm{pkg}}_{i,2}", local.psi(ends)[1])
    slope = _w(sp.Derivative(psi_1, y), sp.Derivative(psi_2, y))
    data = []
    for side, edge, (a, b) in zip(("left", "right"), (0, h), face_coefficients(ends), strict=True):
        data.append(substituting(equations.face(side, _w(psi_1, psi_2), slope, a, b), {y: edge}))
    return Identity(f"the data of $w_i$, for {named(ends)} ends", data, [g_L(t), g_R(t)])


def projected_diffusion() -> Claim:
    """Green's identity gives the left-hand side of eq. (25)."""
    v = sp.Function("v_i")(y)
    phi = sp.Function("phi")(y)
    W = called("W", phi * v.diff(y) - v * phi.diff(y))
    green = phi * equations.rate_of_change(v, y, 0, D, 0) - D * sp.Derivative(W, y)
    green = substituting(green, {phi.diff(y, 2): -(lam**2) * phi})
    identities = [Identity("Green's identity, before it is integrated", green, -RATE * v * phi)]

    a, b = sp.symbols("a_L b_L", nonnegative=True)
    for side, outward in (("left", -1), ("right", 1)):
        datum_of_v = equations.face(side, v, v.diff(y), a, b)
        datum_of_phi = equations.face(side, phi, phi.diff(y), a, b)
        combinations = [
            phi * datum_of_v - v * datum_of_phi,
            v.diff(y) * datum_of_phi - phi.diff(y) * datum_of_v,
        ]
        is_shown = side == "left"
        label = "at the left end, where each bracket is zero" if is_shown else "the right end"
        multiples = [outward * b * W, a * W]
        identities.append(Identity(label, combinations, multiples, is_shown, shows_result=False))
    return Claim(
        r"the integral of $D_i\, \partial^2 v_i / \partial x^2$ against $\hat{\phi}_{i,n}$ is "
        r"$-D_i \lambda_{i,n}^2 c_{i,n}$",
        identities,
        cites=(25,),
        title="the left side",
        explanation="The first identity, integrated over the layer, gives the claim but for the "
        "values of $W$ at the two ends. The others show that $aW$ and $bW$ vanish at an end, since "
        r"$v_i$ and $\hat{\phi}_{i,n}$ have zero data there. As $a$ and $b$ are not both zero, "
        "$W$ vanishes.",
    )


def projected_source() -> Claim:
    identities: list[Identity] = []
    for ends in ENDS:
        for mode in (local.mode(ends), local.zero_mode(ends)):
            if mode is not None:
                identities += _projections(mode, ends)
    return Claim(
        r"integrated against $\hat{\phi}_{i,n}$, the source $G_i$ gives the right side of (25), "
        r"and $\tilde{f}_i$ gives the printed $c_{i,n}(0)$",
        identities,
        cites=(25, 23),
        title="the right side and the initial value",
        explanation=r"The integrals are carried out with the package's $\psi$ and "
        r"$\hat{\phi}_{i,n}$, and compared with the printed forms, in which the $\beta$ are the "
        f"package's. They are shown for {named(SHOWN_ENDS)} ends, with the names of (26).",
    )


def _projections(mode: Mode, ends: Ends) -> Iterator[Identity]:
    """The integrals of G, and of f̃ − f by eq. (23), against one eigenfunction."""
    psi_1 = called(r"\psi_{i,1}", local.psi(ends)[0])
    psi_2 = called(r"\psi_{i,2}", local.psi(ends)[1])
    G = called("G_i", _residual(_w(_PSI_1, _PSI_2)).xreplace({_PSI_1: psi_1, _PSI_2: psi_2}))
    change_of_profile = -(g_L(0) * psi_1 + g_R(0) * psi_2)
    steps = {
        "the source (24)": (G, FORCING),
        r"$\tilde{f}_i - f_i$ by (23), which gives $c_{i,n}(0) - \beta_{i,5,n}$": (
            change_of_profile,
            INITIAL_VALUE - beta_5,
        ),
    }
    phi, betas = named_mode(mode, ends)
    is_shown = ends == SHOWN_ENDS
    for label, (f, printed) in steps.items():
        yield Identity(
            label if is_shown else "both, for the other eight pairs of ends and the zero mode",
            using_eigenvalue(sp.Integral(f * phi, (y, 0, h)), ends),
            with_betas(printed, betas),
            is_shown,
            shows_result=False,
        )


def equation_is_solved() -> Claim:
    c = named_coefficient()
    return Claim(
        "the package's $c_{i,n}(t)$ solves (25), and starts from the printed $c_{i,n}(0)$",
        [
            Identity("equation (25)", _operator(c), FORCING),
            Identity("the initial value", initially(c), INITIAL_VALUE),
        ],
        cites=(25,),
        title="the package's coefficient",
        explanation=r"The package derives the transform $\bar{c}_{i,n}(s)$ from the diffusion "
        r"equation, without (25), and $c^{\mathrm{pkg}}_{i,n}$ is its inverse by (38). From here "
        r"on the $\beta$ are arbitrary numbers, and $g_{i-1}$ and $g_i$ arbitrary functions.",
    )


def general_solution() -> Claim:
    c = named_coefficient()
    printed = called(
        r"c^{(28)}_{i,n}",
        INITIAL_VALUE * sp.exp(-RATE * t)
        + D * beta_3 * Convolution(g_L(tau), RATE)
        + D * beta_4 * Convolution(g_R(tau), RATE)
        - beta_1 * Convolution(g_L(tau).diff(tau), RATE)
        - beta_2 * Convolution(g_R(tau).diff(tau), RATE),
    )
    starts = [initially(each) for each in (c, printed)]
    return Claim(
        "the printed general solution is the package's $c_{i,n}(t)$",
        [
            Identity("the same equation", _operator(c), _operator(printed), shows_result=False),
            Identity("the same initial value", *starts),
        ],
        cites=(28,),
        title="the general solution",
        explanation="Two solutions of one linear initial value problem are equal. That classical "
        "fact is not mechanised.",
    )


def final_form() -> Claim:
    inverses = []
    for g, index in ((g_L, "i-1"), (g_R, "i")):
        quotient = rf"\frac{{\bar{{g}}_{{{index}}}}}{{s + D_i \lambda_{{i,n}}^2}}"
        name = rf"\mathcal{{L}}^{{-1}}\left\{{{quotient}\right\}}"
        inverses.append(called(name, Convolution(g(tau), RATE)))
    printed = printed_coefficient(sp.exp(-RATE * t), [g_L(t), g_R(t)], inverses)
    return Claim(
        "the printed final form is the package's $c_{i,n}(t)$",
        [Identity("equation (29)", named_coefficient(), printed, shows_result=False)],
        cites=(29,),
        title="the final form",
        explanation="With the last claim, this confirms the paper's integration by parts. The "
        "inverse transforms are read as in (38).",
    )


def convolution_theorem() -> Claim:
    printed = Convolution(g_L(tau), RATE)
    z = sp.Function("z")(t)
    derived = gbar_L / (s + local.coefficient().rate)
    equation = Transform(Residual(_operator(z), g_L(t)))
    solved = substituting(equation, {sp.Symbol("zbar"): derived, z.subs(t, 0): 0})
    return Claim(
        r"the transform of the printed integral is $\bar{g}_{i-1} / (s + D_i \lambda_{i,n}^2)$",
        [
            Lemma("the integral's equation", _operator(printed), g_L(t)),
            Lemma("its initial value", initially(printed), 0),
            Identity("the package's quotient solves the transformed equation", solved, 0),
        ],
        cites=(38,),
        title="the convolution",
        explanation="The integral, as a function $z(t)$, solves an initial value problem. The "
        r"transform of that is a linear equation for $\bar{z}$, which has one solution. The paper "
        "prints the case $i = 1$.",
    )


def transform() -> Claim:
    derived = called(TRANSFORM_NAME, derived_transform())
    c = sp.Function("c_n")(t)
    cbar = sp.Symbol("cbar_n")
    start = c.subs(t, 0)
    equation = Transform(Residual(_operator(c), called("F", FORCING)))
    transformed = called("T", carried_out(equation))
    solved = substituting(transformed, {cbar: derived, start: INITIAL_VALUE})
    return Claim(
        r"the printed $\bar{c}_{i,n}(s)$ is the package's, and solves the transform of (25)",
        [
            Identity(
                "the package's coefficient equals the right side of (36), as printed",
                derived,
                C_1 + C_2 * gbar_L + C_3 * gbar_R,
            ),
            Lemma("the transform of (25), whose right side is $F$", transformed, equation),
            Identity("it vanishes for this coefficient and the printed initial value", solved, 0),
        ],
        cites=(36,),
        title="the transformed coefficient",
        explanation="The package does not copy (36): it projects the transformed diffusion "
        r"equation on $\hat{\phi}_{i,n}$ and solves for the coefficient. The first identity "
        "compares the result with (36). The other two reach it by the paper's route, from (25), "
        r"whose transform $T = 0$ is linear in $\bar{c}_{i,n}$ and so has one solution. The "
        r"$\beta$, $\bar{g}_{i-1}$ and $\bar{g}_i$ are arbitrary.",
    )
