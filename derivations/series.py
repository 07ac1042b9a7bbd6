"""The coefficient c_n of the series (30), as the paper prints it and as the package derives it.

The data g_L and g_R at the two ends of the layer are arbitrary functions of time.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import sympy as sp
from sympy.printing.latex import LatexPrinter

from multdiff_sym.symbolic.local import BETAS, DATA, D, Ends, Mode, a_L, b_L, lam, s

from .notation import SHOWN_ENDS, at_start, convolution, t, tau
from .operations import Named, Operation, Substitution, abbreviated, called
from .package import local

beta_1, beta_2, beta_3, beta_4, beta_5 = BETAS
gbar_L, gbar_R = DATA
g_L = sp.Function("g_L")
g_R = sp.Function("g_R")

RATE = D * lam**2  # at which the mode fades

# The right-hand side of eq. (25), and the c_n(0) that is printed below eq. (28).
FORCING = (
    D * (g_L(t) * beta_3 + g_R(t) * beta_4) - g_L(t).diff(t) * beta_1 - g_R(t).diff(t) * beta_2
)
INITIAL_VALUE = beta_5 - g_L(0) * beta_1 - g_R(0) * beta_2

# The factors of the two convolutions in eq. (29).
_LEFT_WEIGHT = D * (beta_3 + lam**2 * beta_1)
_RIGHT_WEIGHT = D * (beta_4 + lam**2 * beta_2)

# The c^(1), c^(2) and c^(3) of Appendix B. Eq. (36) is c̄_n = c^(1) + c^(2) ḡ_L + c^(3) ḡ_R.
C_1 = beta_5 / (s + RATE)
C_2 = _LEFT_WEIGHT / (s + RATE) - beta_1
C_3 = _RIGHT_WEIGHT / (s + RATE) - beta_2

TRANSFORM_NAME = r"\bar{c}^{\mathrm{pkg}}_{i,n}"  # of `derived_transform` in the report


class Convolution(Operation):
    """The integral of eq. (38), for a function of τ and a rate."""

    def carry_out(self) -> sp.Expr:
        return convolution(*self.args)

    def _latex(self, printer: LatexPrinter) -> str:
        g, rate = (printer._print(argument) for argument in self.args)
        if isinstance(self.args[0], sp.Derivative):
            g = rf"\left({g}\right)"
        return rf"\int_0^t {g}\, e^{{-(t - \tau) {rate}}}\, d\tau"


class _AtStart(Substitution):
    """SymPy's own `Subs` would first try to carry out the integrals of unknown functions."""

    def carry_out(self) -> sp.Expr:
        return at_start(self.args[0])


def initially(formula: sp.Expr) -> Substitution:
    """The value at t = 0 of a formula whose integrals run from 0 to t."""
    return _AtStart(formula, sp.Tuple((t, 0)))


class NamedMode(NamedTuple):
    """The package's eigenfunction and its β_1 to β_4, under the paper's names."""

    phi: sp.Expr
    betas: list[sp.Expr]


def common_factors(mode: Mode, ends: Ends) -> list[Named]:
    """The norm of the eigenfunction and the amplitude of its wave, for the ends that are shown."""
    if ends != SHOWN_ENDS:
        return []
    norm = called(r"\|\phi_{i,n}\|_{2}", sp.sqrt(mode.norm))
    amplitude = called(r"\rho_L", sp.sqrt(a_L**2 + b_L**2 * lam**2))
    return [norm, amplitude]


def named_mode(mode: Mode, ends: Ends) -> NamedMode:
    """The mode's formulas under their names, with their common factors named too."""
    factors = common_factors(mode, ends)
    phi, *betas = (abbreviated(formula, *factors) for formula in (mode.function, *mode.betas))
    return NamedMode(
        called(r"\hat{\phi}_{i,n}", phi),
        [called(rf"\beta_{{i,{k},n}}", beta) for k, beta in enumerate(betas, start=1)],
    )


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


def derived_coefficient(convolved: Callable[[sp.Expr, sp.Expr], sp.Expr] = convolution) -> sp.Expr:
    """The package's c_n(t): the inverse of its c̄_n by the convolution theorem, eq. (38)."""
    driven, rate, direct = local.coefficient()
    inverses_over_s_plus_rate = {
        beta_5: beta_5 * sp.exp(-rate * t),
        gbar_L: convolved(g_L(tau), rate),
        gbar_R: convolved(g_R(tau), rate),
    }
    inverses = {gbar_L: g_L(t), gbar_R: g_R(t)}
    return driven.xreplace(inverses_over_s_plus_rate) + direct.xreplace(inverses)


def named_coefficient() -> sp.Expr:
    """The package's c_n(t), under its name in the report."""
    return called(r"c^{\mathrm{pkg}}_{i,n}", derived_coefficient(Convolution))


def with_betas(expression: sp.Expr, betas: Sequence[sp.Expr]) -> sp.Expr:
    """The expression with these values for β_1, β_2 and so on, as far as they go."""
    return expression.xreplace(dict(zip(BETAS, betas, strict=False)))
