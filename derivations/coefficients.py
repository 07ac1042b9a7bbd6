"""The coefficients c_n: their equation, its solution and its transform.

The data g_L and g_R at the two ends of the layer are arbitrary functions of time. The package has
only the transform of c_n; its c_n(t) is the inverse of that by eq. (38).
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.local import D, Ends, h, lam, s, y

from .claim import Claim, Identity, Lemma
from .integrals import integral
from .notation import ENDS, at_eigenvalue, at_start, convolution, laplace_transform, named, t, tau
from .package import equations, local
from .series import (
    C_1,
    C_2,
    C_3,
    RATE,
    beta_1,
    beta_2,
    beta_3,
    beta_4,
    beta_5,
    derived_coefficient,
    derived_transform,
    g_L,
    g_R,
    gbar_L,
    gbar_R,
    printed_coefficient,
    with_betas,
)

# The right-hand side of eq. (25), and the c_n(0) that is printed below eq. (28).
_FORCING = (
    D * (g_L(t) * beta_3 + g_R(t) * beta_4) - g_L(t).diff(t) * beta_1 - g_R(t).diff(t) * beta_2
)
_INITIAL_VALUE = beta_5 - g_L(0) * beta_1 - g_R(0) * beta_2


def claims() -> Iterator[Claim]:
    yield substitution()
    yield projected_diffusion()
    yield projected_source()
    yield equation_is_solved()
    yield general_solution()
    yield final_form()
    yield convolution_theorem()
    yield transform()


def _w(ends: Ends) -> sp.Expr:
    """Eq. (19), with the package's ψ."""
    psi_1, psi_2 = local.psi(ends)
    return g_L(t) * psi_1 + g_R(t) * psi_2


def _residual(u: sp.Expr) -> sp.Expr:
    """D u_xx − u_t, by the package's equation. For u = w it is the source G of eq. (24)."""
    return equations.rate_of_change(u, y, 0, D, 0) - u.diff(t)


def _operator(c: sp.Expr) -> sp.Expr:
    """The left-hand side of eq. (25)."""
    return c.diff(t) + RATE * c


def substitution() -> Claim:
    v = sp.Function("v")(y, t)
    psi_1 = sp.Function("psi_1")(y)
    psi_2 = sp.Function("psi_2")(y)
    u = g_L(t) * psi_1 + g_R(t) * psi_2 + v  # eqs. (16) and (19)
    G = D * (g_L(t) * psi_1.diff(y, 2) + g_R(t) * psi_2.diff(y, 2))  # eq. (24)
    G -= g_L(t).diff(t) * psi_1 + g_R(t).diff(t) * psi_2

    identities = [Identity("D u_xx − u_t", _residual(u), D * v.diff(y, 2) + G - v.diff(t))]
    for ends in ENDS:
        data = local.end_data(ends, _w(ends))
        identities.append(Identity(f"the data of w, {named(ends)}", data, [g_L(t), g_R(t)]))
    return Claim(
        "u = w + v turns the equation into v_t = D v_xx + G, and w takes all the data at the ends",
        identities,
        cites=(16, 19, 20, 21, 22, 24),
    )


def projected_diffusion() -> Claim:
    """Green's identity gives the left-hand side of eq. (25).

    Its end term is W = φ v_x − v φ′. At an end both aW and bW are combinations of the data of v and
    of φ, which are zero. As a + b > 0, W is zero there.
    """
    a, b = sp.symbols("a b", nonnegative=True)
    v = sp.Function("v")(y)
    phi = sp.Function("phi")(y)
    W = phi * v.diff(y) - v * phi.diff(y)
    green = phi * equations.rate_of_change(v, y, 0, D, 0) - D * W.diff(y)
    green = green.subs(phi.diff(y, 2), -(lam**2) * phi)
    identities = [
        Identity("D φ v_xx less the derivative of D (φ v_x − v φ′)", green, -RATE * v * phi)
    ]
    for side, outward in (("left", -1), ("right", 1)):
        datum_of_v = equations.face(side, v, v.diff(y), a, b)
        datum_of_phi = equations.face(side, phi, phi.diff(y), a, b)
        combinations = [
            phi * datum_of_v - v * datum_of_phi,
            v.diff(y) * datum_of_phi - phi.diff(y) * datum_of_v,
        ]
        label = f"b and a times that end term, from the {side} condition"
        identities.append(Identity(label, combinations, [outward * b * W, a * W]))
    return Claim(
        "∫D v_xx φ_n is −Dλ² c_n plus end terms that vanish with the data", identities, cites=(25,)
    )


def projected_source() -> Claim:
    identities = []
    for ends in ENDS:
        G = _residual(_w(ends))
        change_of_profile = -_w(ends).subs(t, 0)  # f̃ − f, by eq. (23)
        for mode in (local.mode(ends), local.zero_mode(ends)):
            if mode is None:
                continue
            projected = [
                at_eigenvalue(integral(f * mode.function, y, 0, h), ends)
                for f in (G, change_of_profile)
            ]
            printed = [with_betas(part, mode.betas) for part in (_FORCING, _INITIAL_VALUE - beta_5)]
            identities.append(Identity(f"∫Gφ and ∫(f̃ − f)φ, {named(ends)}", projected, printed))
    return Claim(
        "integrated against each φ_n, G gives the printed right side of the equation for c_n, and "
        "f̃ the printed c_n(0)",
        identities,
        cites=(23, 25),
    )


def equation_is_solved() -> Claim:
    c = derived_coefficient()
    return Claim(
        "the package's c_n(t) solves the printed equation, and starts from the printed c_n(0)",
        [
            Identity("c′ + Dλ²c", _operator(c), _FORCING),
            Identity("c(0)", at_start(c), _INITIAL_VALUE),
        ],
        cites=(25,),
    )


def general_solution() -> Claim:
    """Two solutions of one initial value problem of first order are equal."""
    c = derived_coefficient()
    printed = (
        _INITIAL_VALUE * sp.exp(-RATE * t)
        + D * beta_3 * convolution(g_L(tau), RATE)
        + D * beta_4 * convolution(g_R(tau), RATE)
        - beta_1 * convolution(g_L(tau).diff(tau), RATE)
        - beta_2 * convolution(g_R(tau).diff(tau), RATE)
    )
    return Claim(
        "the printed general solution has the same equation and the same start as the package's "
        "c_n(t)",
        [
            Identity("c′ + Dλ²c", _operator(c), _operator(printed)),
            Identity("c(0)", at_start(c), at_start(printed)),
        ],
        cites=(28,),
    )


def final_form() -> Claim:
    convolutions = [convolution(g_L(tau), RATE), convolution(g_R(tau), RATE)]
    printed = printed_coefficient(sp.exp(-RATE * t), [g_L(t), g_R(t)], convolutions)
    return Claim(
        "the package's c_n(t) is the printed one",
        [Identity("c_n(t)", derived_coefficient(), printed)],
        cites=(29,),
    )


def convolution_theorem() -> Claim:
    """The integral m(t) of eq. (38) solves m′ + Dλ²m = g, and that equation is transformed."""
    printed = convolution(g_L(tau), RATE)
    m = sp.Function("m")(t)
    equation = laplace_transform(_operator(m) - g_L(t)).subs(m.subs(t, 0), at_start(printed))
    [mbar] = sp.solve(equation, laplace_transform(m))
    derived = gbar_L / (s + local.coefficient().rate)
    return Claim(
        "the package's ḡ/(s + Dλ²) is the transform of the printed integral",
        [
            Lemma("the integral's equation", sp.Derivative(printed, t) + RATE * printed, g_L(t)),
            Identity("the transform, from that equation", derived, mbar),
        ],
        cites=(38,),
    )


def transform() -> Claim:
    c = sp.Function("c_n")(t)
    equation = laplace_transform(_operator(c) - _FORCING).subs(c.subs(t, 0), _INITIAL_VALUE)
    [cbar] = sp.solve(equation, laplace_transform(c))
    return Claim(
        "the package's transform of c_n is the printed one, and solves the transform of the "
        "equation for c_n",
        [
            Identity("c̄_n", derived_transform(), C_1 + C_2 * gbar_L + C_3 * gbar_R),
            Identity("c̄_n from its equation", derived_transform(), cbar),
        ],
        cites=(36,),
    )
