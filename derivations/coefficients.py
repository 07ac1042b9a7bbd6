"""The coefficients c_n: their equation, its solution and its transform (section 3.2).

The data g_L and g_R at the two ends of the layer are arbitrary functions of time.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic import local
from multdiff_sym.symbolic.local import BETAS, DATA, D, lam, s, y

from .claim import Claim, Identity
from .notation import at_start, memory, t, tau

beta_1, beta_2, beta_3, beta_4, beta_5 = BETAS
left, right = sp.Function("g_L"), sp.Function("g_R")
psi_1, psi_2, phi = (sp.Function(name)(y) for name in ("psi_1", "psi_2", "phi"))
rate = D * lam**2
_WEIGHTS = D * (beta_3 + lam**2 * beta_1), D * (beta_4 + lam**2 * beta_2)


def printed_transform() -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The c^(1), c^(2) and c^(3) of Appendix B."""
    return beta_5 / (s + rate), _WEIGHTS[0] / (s + rate) - beta_1, _WEIGHTS[1] / (s + rate) - beta_2


def derived_transform() -> sp.Expr:
    """The transform of c_n that the series evaluates."""
    driven, derived_rate, direct = local.coefficient()
    return driven / (s + derived_rate) + direct


def _transformed(expression: sp.Expr) -> sp.Expr:
    """The Laplace transform by SymPy's rules, with symbols for the transforms of unknown functions."""
    found = sp.laplace_transform(sp.expand(expression), t, s, noconds=True)
    return found.replace(sp.LaplaceTransform, lambda f, *_: sp.Symbol(str(f.func).replace("_", "bar_")))


def claims() -> Iterator[Claim]:
    w = left(t) * psi_1 + right(t) * psi_2
    source = D * (left(t) * psi_1.diff(y, 2) + right(t) * psi_2.diff(y, 2))
    source -= left(t).diff(t) * psi_1 + right(t).diff(t) * psi_2
    v = sp.Function("v")(y, t)
    yield Claim(
        "u = w + v turns the diffusion equation into v_t = D v_xx + G",
        [Identity("v_t", v.diff(t) - (w + v).diff(t) + D * (w + v).diff(y, 2), D * v.diff(y, 2) + source)],
    )

    a, b = sp.symbols("a b", positive=True)
    flow = phi * v.diff(y) - v * phi.diff(y)
    projected = source.xreplace({psi_1.diff(y, 2): beta_3, psi_2.diff(y, 2): beta_4, psi_1: beta_1, psi_2: beta_2})
    forcing = D * (left(t) * beta_3 + right(t) * beta_4) - (left(t).diff(t) * beta_1 + right(t).diff(t) * beta_2)
    green = (phi * v.diff(y, 2) - flow.diff(y)).subs(phi.diff(y, 2), -(lam**2) * phi)
    yield Claim(
        "the inner product with φ_n gives the printed equation for c_n",
        [
            Identity("φ v_xx less a derivative", green, -(lam**2) * v * phi),
            Identity("that derivative's end value", flow.xreplace({v.diff(y): a * v / b, phi.diff(y): a * phi / b}), 0),
            Identity("∫Gφ", projected, forcing),
        ],
    )

    start = beta_5 - left(0) * beta_1 - right(0) * beta_2
    general = start * sp.exp(-rate * t) + D * beta_3 * memory(left(tau), rate) + D * beta_4 * memory(right(tau), rate)
    general -= beta_1 * memory(left(tau).diff(tau), rate) + beta_2 * memory(right(tau).diff(tau), rate)
    yield Claim(
        "the printed general solution solves that equation and starts from c_n(0)",
        [Identity("c' + Dλ²c", general.diff(t) + rate * general, forcing), Identity("c(0)", at_start(general), start)],
    )

    final = beta_5 * sp.exp(-rate * t) - left(t) * beta_1 - right(t) * beta_2
    final += _WEIGHTS[0] * memory(left(tau), rate) + _WEIGHTS[1] * memory(right(tau), rate)
    by_parts = {
        (inner := sp.Integral(g(tau).diff(tau) * sp.exp(rate * tau), (tau, 0, t))): (
            g(t) * sp.exp(rate * t) - g(0) - rate * sp.exp(rate * t) * memory(g(tau), rate)
        )
        for g in (left, right)
    }
    yield Claim(
        "integration by parts gives the printed c_n(t), free of derivatives of the data",
        [
            Identity("c_n(t)", general.xreplace(by_parts), final),
            Identity("the derivative of the integral by parts", by_parts[inner].diff(t), inner.diff(t)),
            Identity("its value at t = 0", at_start(by_parts[inner]), 0),
        ],
    )

    kernel, remembered = sp.Function("m_R"), memory(right(tau), rate)
    transformed = _transformed(kernel(t).diff(t) + rate * kernel(t) - right(t)).subs(kernel(0), at_start(remembered))
    yield Claim(
        "each integral in c_n(t) is the inverse transform of ḡ/(s + Dλ²)",
        [
            Identity("its equation", remembered.diff(t) + rate * remembered, right(t)),
            Identity("its transform", sp.solve(transformed, sp.Symbol("mbar_R"))[0], DATA[1] / (s + rate)),
        ],
    )

    c = sp.Function("c_n")
    equation = _transformed(c(t).diff(t) + rate * c(t) - forcing).subs(c(0), start)
    printed = sum(part * g for part, g in zip(printed_transform(), (1, *DATA), strict=True))
    yield Claim(
        "the printed transform of c_n is the derived one, and is the transform of the equation for c_n",
        [
            Identity("c̄_n", derived_transform(), printed),
            Identity("c̄_n from its equation", sp.solve(equation, sp.Symbol("cbar_n"))[0], printed),
        ],
    )
