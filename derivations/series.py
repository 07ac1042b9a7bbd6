"""The coefficient c_n of the series (30), as the paper prints it and as the package derives it.

The data g_L and g_R at the two ends of the layer are arbitrary functions of time.
"""

from collections.abc import Sequence

import sympy as sp

from multdiff_sym.symbolic.local import BETAS, DATA, D, lam, s

from .notation import convolution, t, tau
from .package import local

beta_1, beta_2, beta_3, beta_4, beta_5 = BETAS
gbar_L, gbar_R = DATA
g_L = sp.Function("g_L")
g_R = sp.Function("g_R")

RATE = D * lam**2  # at which the mode fades

# The factors of the two convolutions in eq. (29).
_LEFT_WEIGHT = D * (beta_3 + lam**2 * beta_1)
_RIGHT_WEIGHT = D * (beta_4 + lam**2 * beta_2)

# The c^(1), c^(2) and c^(3) of Appendix B. Eq. (36) is c̄_n = c^(1) + c^(2) ḡ_L + c^(3) ḡ_R.
C_1 = beta_5 / (s + RATE)
C_2 = _LEFT_WEIGHT / (s + RATE) - beta_1
C_3 = _RIGHT_WEIGHT / (s + RATE) - beta_2


def printed_coefficient(
    fading: sp.Expr, data: Sequence[sp.Expr], convolutions: Sequence[sp.Expr]
) -> sp.Expr:
    """Eq. (29), from exp(−Dλ²t), the two data g(t), and the inverses of their ḡ/(s + Dλ²)."""
    return (
        beta_5 * fading
        - data[0] * beta_1
        - data[1] * beta_2
        + _LEFT_WEIGHT * convolutions[0]
        + _RIGHT_WEIGHT * convolutions[1]
    )


def derived_transform() -> sp.Expr:
    """The c̄_n that the package's series evaluates."""
    driven, rate, direct = local.coefficient()
    return driven / (s + rate) + direct


def derived_coefficient() -> sp.Expr:
    """The package's c_n(t): the inverse of its c̄_n by the convolution theorem, eq. (38)."""
    driven, rate, direct = local.coefficient()
    inverses_over_s_plus_rate = {
        beta_5: beta_5 * sp.exp(-rate * t),
        gbar_L: convolution(g_L(tau), rate),
        gbar_R: convolution(g_R(tau), rate),
    }
    inverses = {gbar_L: g_L(t), gbar_R: g_R(t)}
    return driven.xreplace(inverses_over_s_plus_rate) + direct.xreplace(inverses)


def with_betas(expression: sp.Expr, betas: Sequence[sp.Expr]) -> sp.Expr:
    """The expression with these values for β_1, β_2 and so on, as far as they go."""
    return expression.xreplace(dict(zip(BETAS, betas, strict=False)))
