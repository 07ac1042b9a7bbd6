"""The single-layer example of section 4.2, against the package's formulas and against its solver.

These claims belong to the topic `convergence`. The layer runs from 0 to 1, so its y is x.
"""

import sympy as sp
from sympy.printing.latex import LatexPrinter

import multdiff_sym
from multdiff_sym import Dirichlet, Inflow, Layer, Problem
from multdiff_sym.symbolic.local import D, Ends, a_L, h, lam, n, y

from .claim import Claim, Identity, Lemma
from .inversion import IN_DOUBLES, RULE_DIGITS, SHOWN_DIGITS
from .notation import t, tau, x
from .numerics import DIGITS
from .operations import Operation, called, computed, substituting
from .package import local, under_test
from .series import beta_5, derived_coefficient, g_L, g_R, with_betas

solve = under_test(multdiff_sym.solve)

# The first layer under a Dirichlet condition, which is also the layer of the example.
FIRST_LAYER: Ends = ("Dirichlet", "Neumann")

g_0 = sp.Function("g_0")
D_1 = sp.Symbol("D_1", positive=True)
lam_n = sp.Symbol(r"\lambda_{n}", positive=True)
_EIGENVALUE = (2 * n + 1) * sp.pi / 2

_TERMS = 6  # of the series that the solver sums
_WORKING_DIGITS = DIGITS + 10  # the tail is a difference that loses five digits
_COMPUTED = "the solver gives numbers"


class AtTimeZero(Operation):
    """The value at t = 0, where each integral up to t vanishes."""

    def carry_out(self) -> sp.Expr:
        integrals = self.args[0].atoms(sp.Integral)
        up_to_t = {each: sp.S.Zero for each in integrals if each.limits[0][1:] == (0, t)}
        return self.args[0].xreplace(up_to_t).subs(t, 0)

    def _latex(self, printer: LatexPrinter) -> str:
        return rf"\left[{printer._print(self.args[0])}\right]_{{t = 0}}"


def _in_example(formula: sp.Expr) -> sp.Expr:
    """A formula of the package, with the symbols and the numbers of the example."""
    return formula.subs({h: 1, a_L: 1, y: x, lam: lam_n, D: D_1}).replace(g_L, g_0)


def _printed_coefficient(
    projection: sp.Expr, slope: sp.Expr, diffusivity: sp.Expr | int, eigenvalue: sp.Expr
) -> sp.Expr:
    """The c_n of the example, from ∫[f − g(0)] sin λx dx and from g′(τ)."""
    rate = diffusivity * eigenvalue**2
    convolved = sp.Integral(slope * sp.exp(rate * tau), (tau, 0, t))
    return sp.exp(-rate * t) * (projection - convolved / eigenvalue)


def series() -> Claim:
    """As φ_n = √2 sin λx, the package's c_n is √2 times that of the example."""
    mode = local.mode(FIRST_LAYER)
    F = called("F_{n}", sp.Integral(sp.Function("f")(x) * sp.sin(lam_n * x), (x, 0, 1)))
    general = with_betas(derived_coefficient(), mode.betas).xreplace({g_R(t): 0, g_R(tau): 0})
    general = general.replace(sp.Integral(0, (tau, 0, t)), 0)
    value = _in_example(general).xreplace({beta_5: sp.sqrt(2) * F})
    derived = called(r"c_{n}^{\mathrm{pkg}}", value)
    slope = g_0(tau).diff(tau)
    printed = called("c_{n}", _printed_coefficient(F - g_0(0) / lam_n, slope, D_1, lam_n))
    forcing = -sp.Derivative(g_0(t), t) / lam_n

    def operator(coefficient: sp.Expr) -> sp.Expr:
        return sp.Derivative(coefficient, t) + D_1 * lam_n**2 * coefficient

    phi = sp.sqrt(2) * sp.sin(lam_n * x)
    parts = [
        (r"$\psi_{1,1} = 1$", local.psi(FIRST_LAYER)[0], 1),
        (r"$\lambda_n = (2n + 1)\pi/2$", local.eigenvalue(FIRST_LAYER), _EIGENVALUE),
        (r"$\hat{\phi}_{1,n} = \sqrt{2} \sin \lambda_n x$", mode.function, phi),
    ]
    not_shown = [
        Identity(label, _in_example(part), stated, is_shown=False) for label, part, stated in parts
    ]
    starts = AtTimeZero(derived), sp.sqrt(2) * AtTimeZero(printed)
    return Claim(
        "the example at the end of section 4.2 is the package's series for one layer",
        [
            Lemma("the equation of the printed coefficient", operator(printed), forcing),
            Identity("that of the package's", operator(derived), sp.sqrt(2) * forcing),
            Identity("their initial values", *starts),
            *not_shown,
        ],
        cites=("Section 4.2",),
        title="the single-layer example",
        explanation=r"The package's eigenfunction has the factor $\sqrt{2}$, so its coefficient "
        r"should be $\sqrt{2}\,c_n$. The two solve the same linear equation from the same initial "
        r"value. In the printed $c_n$, $\int_0^1 \sin \lambda_n x\,dx$ is written as "
        r"$1/\lambda_n$.",
    )


def solver_sum(by_rational_rule: bool) -> Claim:
    """The solver itself is run on that example, with D = 1."""
    position = sp.Rational(3, 10)
    time = sp.Rational(1, 50)
    g = 2 - sp.exp(-t)
    eigenvalue = called(lam_n.name, _EIGENVALUE)
    projection = sp.Integral((x - g.subs(t, 0)) * sp.sin(eigenvalue * x), (x, 0, 1))
    slope = g.diff(t).subs(t, tau)
    c_n = called("c_{n}(t)", _printed_coefficient(projection, slope, 1, eigenvalue))
    printed = g + 2 * sp.Sum(c_n * sp.sin(eigenvalue * x), (n, 0, _TERMS - 1))

    problem = Problem([Layer(1, 1, initial="x")], left=Dirichlet(str(g)), right=Inflow(0))
    options = {"inversion": "rational"} if by_rational_rule else {"digits": _WORKING_DIGITS}
    u = solve(problem, method="series", terms=_TERMS, **options)
    value = sp.Float(u(position, time), _WORKING_DIGITS)
    derived = computed(r"u^{\mathrm{pkg}}", value, SHOWN_DIGITS)
    stated = substituting(printed, {x: position, t: time})
    by_rule = f"inversion by the rule (32), to {RULE_DIGITS} digits"
    return Claim(
        f"the solver's series with $N = {_TERMS}$ is the printed sum",
        [Identity("the solver's value, and the printed sum", derived, stated)],
        numerical=IN_DOUBLES if by_rational_rule else _COMPUTED,
        cites=(31, 33) if by_rational_rule else (31,),
        digits=RULE_DIGITS if by_rational_rule else DIGITS,
        title="the solver sums this series",
        explanation="The solver itself is run on the single-layer example at the end of section "
        f"4.2, where (31) is explicit, with $D = 1$, $f = x$ and $g_0 = {sp.latex(g)}$.",
        case=by_rule if by_rational_rule else "inversion in high precision",
    )


def solver_error() -> Claim:
    """At x = 1 the tail is −Σ (−1)ⁿ A_n, a difference of two Hurwitz zeta functions."""
    problem = Problem([Layer(1, 1)], left=Dirichlet("t"), right=Inflow(0))
    exact = solve(problem, digits=_WORKING_DIGITS)
    truncated = solve(problem, digits=_WORKING_DIGITS, method="series", terms=_TERMS)
    error = sp.Float(exact(1, 1), _WORKING_DIGITS) - sp.Float(truncated(1, 1), _WORKING_DIGITS)
    derived = computed(rf"u(1, 1) - \hat{{u}}^{{({_TERMS})}}(1, 1)", error, SHOWN_DIGITS)

    even_terms = sp.zeta(3, sp.Rational(2 * _TERMS + 1, 4)) / 8
    odd_terms = sp.zeta(3, sp.Rational(2 * _TERMS + 3, 4)) / 8
    tail = called("R", -2 * (-1) ** _TERMS * (even_terms - odd_terms) / sp.pi**3)
    return Claim(
        f"the solver's error with $N = {_TERMS}$ is the sum of the terms left out",
        [Identity("the error, and the tail", derived, tail)],
        numerical=_COMPUTED,
        cites=(45,),
        title="the solver's error is the tail",
        explanation="Take the single-layer example with $D = 1$, $f = 0$ and $g_0 = t$. At $x = t "
        r"= 1$ the transients of the tail are below the digits compared, and the tail is "
        r"$R = -\sum_{n \ge N} (-1)^n A_n$. Its even and its odd terms each sum to a Hurwitz zeta "
        "function.",
    )
