"""How fast the series (30) converges, and the single-layer example of section 4.2.

The tail is the sum of the terms from n = N on. For the ramp g = t on a Dirichlet face, term n
settles to −A_n sin((2n + 1)α), where α = πy/(2h) and the amplitudes A_n fall as n⁻³. The partial
sums S_n of the sines lie between 0 and 1/sin α, so summation by parts bounds the tail by A_N/sin α.
That is O(N⁻³) at a fixed y, but not uniformly as y → 0.

SymPy proves the identities and limits on which this rate rests. The estimates from these to a bound
are not mechanised. `RATE` is the decay rate Dλ² of a mode. The claims on the example are built in
`single_layer.py`.
"""

from collections.abc import Iterator

import sympy as sp
from sympy.printing.latex import LatexPrinter

from multdiff_sym.symbolic.local import D, Ends, a_L, h, lam, n, s, y

from . import single_layer
from .claim import Claim, Erratum, Identity, Lemma
from .notation import ENDS, convolution, face_coefficients, named, t, tau
from .operations import Named, Operation, called, substituting, using_eigenvalue
from .package import local
from .series import RATE, derived_transform, g_R, gbar_L, gbar_R, with_betas
from .single_layer import FIRST_LAYER, AtTimeZero

N, v = sp.symbols("N v", positive=True)

# For g = t, term n of the series settles to −A_n sin((2n + 1)α).
_ALPHA = called(r"\alpha", sp.pi * y / (2 * h))
_SCALE = called("K", 2 * h**2 / (D * sp.pi**3))
_A_N = called("A_{n}", _SCALE / (n + sp.S.Half) ** 3)


class AtInfiniteEigenvalue(Operation):
    """The limit of λ^order times a formula as λ → ∞: put λ = 1/v, cancel, and put v = 0."""

    def carry_out(self) -> sp.Expr:
        formula, order = self.args
        return sp.factor((lam**order * formula).subs(lam, 1 / v), deep=True).subs(v, 0)

    def _latex(self, printer: LatexPrinter) -> str:
        formula, order = self.args
        limit = rf"\lim_{{\lambda_{{i,n}} \to \infty}} \lambda_{{i,n}}^{{{order}}}"
        return rf"{limit} \left({printer._print(formula)}\right)"


def claims() -> Iterator[Claim]:
    yield sign_of_beta()
    yield order_of_integrals()
    yield order_of_coefficients()
    yield tail_at_fixed_position()
    yield tail_near_face()
    yield single_layer.series()
    yield single_layer.solver_sum(by_rational_rule=False)
    yield single_layer.solver_sum(by_rational_rule=True)
    yield single_layer.solver_error()


def _betas(ends: Ends) -> list[Named]:
    betas = enumerate(local.mode(ends).betas, start=1)
    return [called(rf"\beta_{{i,{k},n}}", beta) for k, beta in betas]


def sign_of_beta() -> Claim:
    beta_1, _, beta_3, _ = _betas(FIRST_LAYER)
    printed_integrand = sp.sqrt(2 / h) * sp.sin(lam * y) / a_L
    defined = using_eigenvalue(sp.Integral(printed_integrand, (y, 0, h)), FIRST_LAYER)
    printed = -sp.sqrt(2 / h) / (a_L * lam)
    return Claim(
        r"in the proof of Proposition 1, $\beta_{1,1,n} = -\sqrt{2/(l_1 - l_0)}/(a_L "
        r"\lambda_{1,n})$",
        [
            Identity("the package's value, and the integral (26)", beta_1, defined),
            Identity("that this is minus the printed value", beta_1, -printed, is_shown=False),
            Identity(r"$\beta_{1,3,n} = 0$, as printed", beta_3, 0, is_shown=False),
        ],
        Erratum(
            Identity("the paper has the other sign", defined, printed),
            r"the sign is plus. The order $O(\lambda_{1,n}^{-1})$ is not affected",
        ),
        cites=("Section 4.2",),
        title="a sign in the proof of Proposition 1",
        explanation=r"Here $i = 1$, and the integrand is the product of the $\psi_{1,1}$ and "
        r"$\hat{\phi}_{1,n}$ that the proof itself states. The layer has a Dirichlet face and an "
        r"interface, so $\cos \lambda_{1,n} h_1 = 0$.",
    )


def order_of_integrals() -> Claim:
    derived = called("I", convolution(g_R(tau), local.coefficient().rate))
    leading_term = (g_R(t) - g_R(0) * sp.exp(-RATE * t)) / RATE
    stated = called("J", leading_term - convolution(g_R(tau).diff(tau), RATE) / RATE)
    growth = sp.exp(RATE * t)
    slopes = [sp.Derivative(growth * side, t) for side in (derived, stated)]
    return Claim(
        "the integral $I$ in (44) equals $J$: the printed leading term, less the same integral of "
        r"$g_i'$ divided by $D_i \lambda_{i,n}^2$",
        [
            Identity("the derivatives", slopes[0], slopes[1]),
            Lemma("the difference at the start", AtTimeZero(derived - stated), 0),
        ],
        cites=(44,),
        title="the order of the integrals",
        explanation=r"Multiplied by $e^{t D_i \lambda_{i,n}^2}$, the two have the same derivative "
        r"and the same initial value. If $g_i'$ is bounded, the remainder is "
        r"$O(\lambda_{i,n}^{-4})$, as printed.",
    )


def _derived_response(ends: Ends, datum: sp.Symbol) -> sp.Expr:
    """The package's c̄_n where this datum is 1 and all else is 0."""
    return with_betas(derived_transform().diff(datum), _betas(ends))


def _stated_responses(ends: Ends) -> list[sp.Expr]:
    """c̄_n for a unit datum at the left end, and for one at the right end."""
    coefficients = face_coefficients(ends)
    squared_norm = (h + sum(a * b / (a**2 + (b * lam) ** 2) for a, b in coefficients)) / 2
    if "Robin" in ends:
        squared_norm = called(r"\|\phi_{i,n}\|^{2}", squared_norm)
    left, right = (
        -s / ((s + RATE) * lam * sp.sqrt(a**2 + (b * lam) ** 2) * sp.sqrt(squared_norm))
        for a, b in coefficients
    )
    return [left, (-1) ** n * right]


def _order_of_response(ends: Ends, label: str, is_shown: bool) -> Lemma:
    """The limit of λ³ or λ⁴ times c̄_n, for a unit datum at the left end."""
    (a, b), _ = face_coefficients(ends)
    order = 3 if b == 0 else 4
    leading_coefficient = a if b == 0 else b
    response, _ = _stated_responses(ends)
    limit = -sp.sqrt(2 / h) * s / (D * leading_coefficient)
    return Lemma(label, AtInfiniteEigenvalue(response, sp.Integer(order)), limit, is_shown)


def order_of_coefficients() -> Claim:
    identities = []
    for ends in ENDS:
        for datum, stated in zip((gbar_L, gbar_R), _stated_responses(ends), strict=True):
            is_shown = ends == FIRST_LAYER and datum == gbar_L
            label = "the closed forms of both factors, for all nine pairs of ends"
            if is_shown:
                label = rf"the factor of $\bar{{g}}_{{i-1}}$, for {named(ends)} ends"
            derived = _derived_response(ends, datum)
            identities.append(Identity(label, derived, stated, is_shown))
    identities.append(_order_of_response(FIRST_LAYER, "its order", is_shown=True))
    for ends in (("Dirichlet", "Robin"), ("Neumann", "Robin"), ("Robin", "Robin")):
        label = f"the order for {named(ends)} ends"
        identities.append(_order_of_response(ends, label, is_shown=ends[0] == "Robin"))
    return Claim(
        r"at a fixed $s$, the factor of a datum in $\bar{c}_{i,n}$ falls as $\lambda_{i,n}^{-3}$ "
        r"at a Dirichlet end, and as $\lambda_{i,n}^{-4}$ at any other",
        identities,
        cites=(45,),
        title="the order of the coefficients",
        explanation=r"With the package's $\beta$ in (36), each factor collapses to one fraction, "
        "whose limit is then taken. This is the paper's order of the coefficients, in the Laplace "
        "domain.",
    )


def _ramp_term() -> Named:
    """The term c̄_n φ_n of the first layer for ḡ = 1."""
    mode = local.mode(FIRST_LAYER)
    term = with_betas(derived_transform().diff(gbar_L), mode.betas) * mode.function
    term = sp.factor(term.subs(a_L, 1))
    eigenvalue = called(r"\lambda_{i,n}", local.eigenvalue(FIRST_LAYER))
    return called("T_{n}", term.xreplace({lam: eigenvalue}))


def _settled_term() -> sp.Expr:
    """For ḡ = 1/s², the constant to which c_n φ_n settles."""
    return sp.Subs(sp.Derivative(_ramp_term(), s), s, 0)


def tail_at_fixed_position() -> Claim:
    """Summation by parts, with the partial sums S_n of the sines."""
    S_n = sp.sin(n * _ALPHA) ** 2 / sp.sin(_ALPHA)
    S_this = called("S_{n}", S_n)
    S_next = called("S_{n+1}", S_n.subs(n, n + 1))
    A_next = called("A_{n+1}", _A_N.value.subs(n, n + 1))
    by_parts = _A_N * S_this - A_next * S_next - (_A_N - A_next) * S_next
    amplitude_order = sp.Limit(N**3 * substituting(_A_N, {n: N}), N, sp.oo)
    return Claim(
        "for $g_0 = t$ on a Dirichlet face, the terms of (45) settle to a form that summation by "
        "parts bounds by $O(N^{-3})$ at a fixed $x$",
        [
            Identity("no part of a term grows with $t$", sp.Subs(_ramp_term(), s, 0), 0),
            Identity("the part that stays", _settled_term(), by_parts, shows_result=False),
            Lemma("the order of the amplitudes", amplitude_order, _SCALE, shows_result=False),
        ],
        cites=(45,),
        title="the tail at a fixed position",
        explanation="With $i = 1$ and $a_L = 1$, term $n$ of the package's series has the "
        "transform $T_n(s)/s^2$, so it settles to $T_n(0)\\,t + T_n'(0)$. That is written below "
        r"for summation by parts. As $0 \le S_n \le 1/\sin\alpha$ and $A_n$ decreases, the tail "
        r"is at most $A_N/\sin\alpha$ in size. This last estimate is not mechanised.",
    )


def tail_near_face() -> Claim:
    """At y = h/(πN), N² times the tail is a Riemann sum in v = n/N, whose integral is not 0."""
    term = -_A_N * sp.sin((2 * n + 1) * _ALPHA)
    scaled_term = N**3 * substituting(term, {n: N * v, y: h / (sp.pi * N)})
    integrand = -_SCALE * sp.sin(v) / v**3
    antiderivative = called("G", _SCALE * (sp.sin(v) / v**2 + sp.cos(v) / v + sp.Si(v)) / 2)
    scaled_tail = sp.Limit(antiderivative, v, sp.oo) - sp.Subs(antiderivative, v, 1)
    factor = (sp.pi / 2 - sp.sin(1) - sp.cos(1) - sp.Si(1)) / 2
    steps = [
        ("the terms near the face", sp.Limit(scaled_term, N, sp.oo), integrand),
        ("an antiderivative", sp.Derivative(antiderivative, v), integrand),
        (f"the integral from 1, which is about ${factor:.2f}\\,K$", scaled_tail, _SCALE * factor),
    ]
    return Claim(
        "in the proof of Proposition 1, terms of order $n^{-3}$ leave a tail of order $N^{-3}$; "
        "the step names no restriction on $x$",
        [
            Identity("the part of a term that stays", _settled_term(), term, shows_result=False),
            *(Lemma(*step, shows_result=False) for step in steps),
        ],
        Erratum(
            Identity("a tail of order $N^{-3}$ would make that integral vanish", scaled_tail, 0),
            "that holds on a fixed grid, as in (42), where the terms oscillate. Within about "
            "$h_i/N$ of a face with a time-varying Dirichlet value, the tail is of order "
            "$N^{-2}$",
        ),
        cites=(45,),
        title="the tail near a face",
        explanation=r"Take $g_0 = t$ again, at the distance $h_1/(\pi N)$ from the face. Then "
        r"$N^2$ times the tail is a Riemann sum in $v = n/N$ with the step $1/N$, and it tends to "
        r"an integral over $v \ge 1$ that is not zero. The step from the sum to the integral is "
        "not mechanised.",
    )
