"""The coefficients c_n: their equation, its solution and its transform.

The data g_L and g_R at the two ends of the layer are arbitrary functions of time. The package has only the transform
of c_n; its c_n(t) is the inverse of that by eq. (38).
"""

from collections.abc import Iterator, Sequence

import sympy as sp

from multdiff_sym.symbolic.local import BETAS, DATA, D, Ends, h, lam, s, y

from .claim import Claim, Identity, Lemma
from .integrals import integral
from .notation import ENDS, at_start, laplace_transform, memory, named, on_spectrum, t, tau
from .package import equations, local

beta_1, beta_2, beta_3, beta_4, beta_5 = BETAS
left, right = sp.Function("g_L"), sp.Function("g_R")
rate = D * lam**2
_WEIGHTS = D * (beta_3 + lam**2 * beta_1), D * (beta_4 + lam**2 * beta_2)
_FORCING = D * (left(t) * beta_3 + right(t) * beta_4) - (
    left(t).diff(t) * beta_1 + right(t).diff(t) * beta_2
)
_START = beta_5 - left(0) * beta_1 - right(0) * beta_2


def printed_transform() -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The c^(1), c^(2) and c^(3) of Appendix B."""
    return beta_5 / (s + rate), _WEIGHTS[0] / (s + rate) - beta_1, _WEIGHTS[1] / (s + rate) - beta_2


def printed_coefficient(
    fading: sp.Expr, data: Sequence[sp.Expr], inverses: Sequence[sp.Expr]
) -> sp.Expr:
    """Eq. (29), from exp(−Dλ²t), the two data and the inverse transforms of their ḡ/(s + Dλ²)."""
    return (
        beta_5 * fading
        - data[0] * beta_1
        - data[1] * beta_2
        + _WEIGHTS[0] * inverses[0]
        + _WEIGHTS[1] * inverses[1]
    )


def derived_transform() -> sp.Expr:
    """The transform of c_n that the series evaluates."""
    driven, derived_rate, direct = local.coefficient()
    return driven / (s + derived_rate) + direct


def with_betas(expression: sp.Expr, betas: Sequence[sp.Expr]) -> sp.Expr:
    """With the given values for the first of the β."""
    return expression.xreplace(dict(zip(BETAS, betas, strict=False)))


def in_time() -> sp.Expr:
    """The package's c_n(t)."""
    driven, derived_rate, direct = local.coefficient()
    remembered = {beta_5: beta_5 * sp.exp(-derived_rate * t)}
    remembered |= {
        datum: memory(g(tau), derived_rate) for datum, g in zip(DATA, (left, right), strict=True)
    }
    return driven.xreplace(remembered) + direct.xreplace({DATA[0]: left(t), DATA[1]: right(t)})


def _source(w: sp.Expr) -> sp.Expr:
    """What w leaves over in the package's equation."""
    return equations.rate_of_change(w, y, 0, D, 0) - w.diff(t)


def _substitution() -> Claim:
    v, psi_1, psi_2 = sp.Function("v")(y, t), sp.Function("psi_1")(y), sp.Function("psi_2")(y)
    source = D * (left(t) * psi_1.diff(y, 2) + right(t) * psi_2.diff(y, 2))
    source -= left(t).diff(t) * psi_1 + right(t).diff(t) * psi_2
    u = left(t) * psi_1 + right(t) * psi_2 + v
    identities = [Identity("D u_xx − u_t", _source(u), D * v.diff(y, 2) + source - v.diff(t))]
    for ends in ENDS:
        data = local.end_data(ends, _lifted(ends))
        identities.append(Identity(f"the data of w, {named(ends)}", data, [left(t), right(t)]))
    return Claim(
        "u = w + v turns the equation into v_t = D v_xx + G, and w takes all the data at the ends",
        identities,
        cites=(16, 19, 20, 21, 22, 24),
    )


def _lifted(ends: Ends) -> sp.Expr:
    """w."""
    psi_1, psi_2 = local.psi(ends)
    return left(t) * psi_1 + right(t) * psi_2


def _inner_product() -> Iterator[Claim]:
    (a, b), (v, phi) = (
        sp.symbols("a b", nonnegative=True),
        (sp.Function(name)(y) for name in ("v", "phi")),
    )
    flow = phi * v.diff(y) - v * phi.diff(y)
    green = (phi * equations.rate_of_change(v, y, 0, D, 0) - D * flow.diff(y)).subs(
        phi.diff(y, 2), -(lam**2) * phi
    )
    identities = [
        Identity("D φ v_xx less the derivative of D (φ v_x − v φ′)", green, -rate * v * phi)
    ]
    for side, sign in (("left", -1), ("right", 1)):
        on_v, on_phi = (equations.face(side, f, f.diff(y), a, b) for f in (v, phi))
        found = [phi * on_v - v * on_phi, v.diff(y) * on_phi - phi.diff(y) * on_v]
        identities.append(
            Identity(
                f"b and a times that end term, from the {side} condition",
                found,
                [sign * b * flow, a * flow],
            )
        )
    yield Claim(
        "∫D v_xx φ_n is −Dλ² c_n plus end terms that vanish with the data", identities, cites=(25,)
    )
    identities = []
    for ends in ENDS:
        w = _lifted(ends)
        for mode in filter(None, (local.mode(ends), local.zero_mode(ends))):
            found = [
                on_spectrum(integral(f * mode.function, y, 0, h), ends)
                for f in (_source(w), -w.subs(t, 0))
            ]
            printed = [with_betas(part, mode.betas) for part in (_FORCING, _START - beta_5)]
            identities.append(Identity(f"∫Gφ and ∫(f̃ − f)φ, {named(ends)}", found, printed))
    yield Claim(
        "integrated against each φ_n, G gives the printed right side of the equation for c_n, and f̃ the printed c_n(0)",
        identities,
        cites=(23, 25),
    )


def _solution() -> Iterator[Claim]:
    c, remembered = in_time(), [memory(g(tau), rate) for g in (left, right)]
    yield Claim(
        "the package's c_n(t) solves the printed equation, and starts from the printed c_n(0)",
        [
            Identity("c′ + Dλ²c", c.diff(t) + rate * c, _FORCING),
            Identity("c(0)", at_start(c), _START),
        ],
        cites=(25,),
    )
    general = _START * sp.exp(-rate * t) + D * beta_3 * remembered[0] + D * beta_4 * remembered[1]
    general -= beta_1 * memory(left(tau).diff(tau), rate) + beta_2 * memory(
        right(tau).diff(tau), rate
    )
    yield Claim(
        "the printed general solution has the same equation and the same start as the package's c_n(t)",
        [
            Identity("c′ + Dλ²c", c.diff(t) + rate * c, general.diff(t) + rate * general),
            Identity("c(0)", at_start(c), at_start(general)),
        ],
        cites=(28,),
    )
    printed = printed_coefficient(sp.exp(-rate * t), (left(t), right(t)), remembered)
    yield Claim(
        "the package's c_n(t) is the printed one", [Identity("c_n(t)", c, printed)], cites=(29,)
    )


def _transforms() -> Iterator[Claim]:
    kernel, remembered = sp.Function("m")(t), memory(left(tau), rate)
    equation = laplace_transform(kernel.diff(t) + rate * kernel - left(t)).subs(
        kernel.subs(t, 0), at_start(remembered)
    )
    yield Claim(
        "the package's ḡ/(s + Dλ²) is the transform of the printed integral",
        [
            Lemma(
                "the integral's equation", sp.Derivative(remembered, t) + rate * remembered, left(t)
            ),
            Identity(
                "the transform, from that equation",
                [DATA[0] / (s + local.coefficient().rate)],
                sp.solve(equation, laplace_transform(kernel)),
            ),
        ],
        cites=(38,),
    )
    c = sp.Function("c_n")(t)
    equation = laplace_transform(c.diff(t) + rate * c - _FORCING).subs(c.subs(t, 0), _START)
    printed = sum(part * g for part, g in zip(printed_transform(), (1, *DATA), strict=True))
    yield Claim(
        "the package's transform of c_n is the printed one, and solves the transform of the equation for c_n",
        [
            Identity("c̄_n", derived_transform(), printed),
            Identity(
                "c̄_n from its equation",
                [derived_transform()],
                sp.solve(equation, laplace_transform(c)),
            ),
        ],
        cites=(36,),
    )


def claims() -> Iterator[Claim]:
    yield _substitution()
    yield from _inner_product()
    yield from _solution()
    yield from _transforms()
