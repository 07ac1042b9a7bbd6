"""The default method's closed form is the series (35) with N → ∞.

In one layer, the closed form solves s ū − D ū'' = f with the data ḡ_L and ḡ_R at the ends. By
Green's identity, any such function less ḡ_L ψ_1 + ḡ_R ψ_2 has the expansion coefficients c̄_n of eq.
(36). The eigenfunctions are complete, which is not mechanised, so it is the sum of the series.
"""

from collections.abc import Iterator

import sympy as sp

import multdiff_sym
from multdiff_sym import Inflow, Layer, Problem
from multdiff_sym.symbolic.bases import SLAB, Domain, q, r
from multdiff_sym.symbolic.local import D, Ends, Mode, b_L, b_R, h, lam, n, s, y

from .claim import LIMIT_OF_SERIES, Claim, Identity, Lemma
from .notation import ENDS, face_coefficients, named
from .operations import Residual, called, recalled, substituting, using_eigenvalue
from .package import equations, local, responses, under_test
from .series import (
    RATE,
    TRANSFORM_NAME,
    beta_5,
    derived_transform,
    gbar_L,
    gbar_R,
    with_betas,
)

bases = under_test("symbolic.bases")
solve = under_test(multdiff_sym.solve)

V_L, V_R = sp.symbols("V_L V_R")
_UBAR = sp.Function(r"\bar{u}_{i}")(y)
_CITES = (LIMIT_OF_SERIES,)
_TERMS = (10, 20, 40)  # of the partial sums
_PRINTED_DIGITS = 11  # of the numerical example; the solver gives 12
_LATE = 50  # a time at which exp(−t) is far below those digits


def claims() -> Iterator[Claim]:
    yield closed_form()
    for ends in ENDS:
        yield end_data(ends)
    for ends in ENDS:
        yield sum_of_series(ends)
    yield partial_sums()


def _homogeneous() -> sp.Expr:
    """The solution of V'' = q²V with the values V_L and V_R at the two ends."""
    return called("V", (V_L * sp.sinh(q * (h - y)) + V_R * sp.sinh(q * y)) / sp.sinh(q * h))


def _admittances() -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The conductance and the two uptakes, as the default method evaluates them."""
    fading = sp.exp(-q * h)
    formulas = responses.flat_admittances(Domain(SLAB)).at(q, fading, fading - 1)
    return called("K", formulas[0]), called("U_L", formulas[1]), called("U_R", formulas[2])


def _slopes() -> tuple[sp.Expr, sp.Expr]:
    """The slopes of V at the two ends, by the package's admittances."""
    conductance, left, right = _admittances()
    through = conductance * (V_R - V_L)
    return through - left * V_L, through + right * V_R


def closed_form() -> Claim:
    V = _homogeneous()
    P = sp.Function("P")(y)
    transformed = s * _UBAR - equations.rate_of_change(_UBAR, y, 0, D, 0)
    solved = substituting(transformed, {_UBAR: P + V, s: D * q**2})
    values = [substituting(V, {y: edge}) for edge in (0, h)]
    slopes = [substituting(sp.Derivative(V, y), {y: edge}) for edge in (0, h)]
    return Claim(
        r"the default method's $\bar{u}_i = P + V$ solves the transformed equation "
        r"$s \bar{u}_i - D_i \bar{u}_i'' = f_i$",
        [
            Identity(
                "$V$ drops out of the equation, and what is left is $f_i$ by the choice of $P$",
                solved,
                D * q**2 * P - D * P.diff(y, 2),
            ),
            Lemma("the values of $V$ at the ends", values, [V_L, V_R]),
            Identity(
                "its slopes there, and the formulas by which the default method evaluates them",
                slopes,
                _slopes(),
                shows_result=False,
            ),
        ],
        cites=_CITES,
        title="step 1, the closed form",
        explanation="This equation is the transform of (2) with the initial condition (3), and "
        "$q^2 = s / D_i$. $P$ is a particular solution of it, and is zero for a start from rest; "
        "any one will do, and how the package finds it is not part of this claim. Where the paper "
        "has sums over $n$, the default method has the numbers $K$, $U_L$ and $U_R$. For a point "
        "inside the layer it cuts the layer there, and uses the same formulas for both parts.",
    )


def end_data(ends: Ends) -> Claim:
    """The left sides of the two conditions, with the true slopes and with the package's."""
    sides = list(zip(("left", "right"), (0, h), face_coefficients(ends), strict=True))
    V = _homogeneous()
    by_package = []
    by_derivative = []
    for (side, edge, (a, b)), value, slope in zip(sides, (V_L, V_R), _slopes(), strict=True):
        by_package.append(equations.face(side, value, slope, a, b))
        outward = -1 if side == "left" else 1
        by_derivative.append(substituting(a * V + outward * b * sp.Derivative(V, y), {y: edge}))
    return Claim(
        r"the default method gives $\bar{u}_i$ the data $\bar{g}_{i-1}$ and $\bar{g}_i$ at the "
        "ends of the layer",
        [Identity("the data of $V$", by_derivative, by_package, shows_result=False)],
        cites=_CITES,
        title="step 2, the data at the ends",
        explanation="On the left are the true data of $V$, and on the right the package's "
        r"expressions for them. It sets these equal to $\bar{g}_{i-1}$ and $\bar{g}_i$ less the "
        "data of $P$, which are linear equations for $V_L$ and $V_R$. So $P + V$ has the data of "
        "the paper's single-layer problem. The solver of these equations is checked in the topic "
        "`system`.",
        case=f"{named(ends)} ends",
    )


def sum_of_series(ends: Ends) -> Claim:
    identities: list[Identity] = [_greens_identity()]
    for mode, eigenvalue in ((local.mode(ends), lam), (local.zero_mode(ends), sp.S.Zero)):
        if mode is not None:
            identities.append(_by_green(mode, eigenvalue, ends))
            identities += _by_integration(mode, eigenvalue, ends)
    return Claim(
        r"for any $f_i$, the coefficient of $\hat{\phi}_{i,n}$ in $\bar{u}_i - \bar{g}_{i-1} "
        r"\psi_{i,1} - \bar{g}_i \psi_{i,2}$ is exactly the $\bar{c}_{i,n}$ of (36)",
        identities,
        cites=(LIMIT_OF_SERIES, 30, 35),
        title="step 3, the same coefficients",
        explanation=r"Integrated over the layer, the lemma gives $\int \bar{u}_i \hat{\phi}_{i,n} "
        r"\, dx = (\beta_{i,5,n} + D_i (W_R - W_L)) / (s + D_i \lambda_{i,n}^2)$, where $W_L$ and "
        "$W_R$ are the values of $W$ at the ends. By (26), the left side of the second identity "
        r"is therefore the coefficient. In it $\beta_{i,5,n}$ and the end values and slopes of "
        r"$\bar{u}_i$ are arbitrary; $\hat{\phi}_{i,n}$, the other $\beta$ and "
        r"$\bar{c}^{\mathrm{pkg}}_{i,n}$ are those checked under (26) and (36). **The "
        "eigenfunctions of a regular Sturm-Liouville problem are complete, so a function is the "
        r"sum of its expansion: $\bar{u}_i$ is (35) with $N \to \infty$.** That classical theorem "
        "is not mechanised.",
        case=f"{named(ends)} ends",
    )


def _greens_identity() -> Lemma:
    u = _UBAR
    f = sp.Function("f_i")(y)
    phi = sp.Function("phi")(y)
    W = called("W", phi * u.diff(y) - u * phi.diff(y))
    known = {u.diff(y, 2): (s * u - f) / D, phi.diff(y, 2): -(lam**2) * phi}
    return Lemma(
        "Green's identity, for any solution of the transformed equation",
        substituting(D * sp.Derivative(W, y), known),
        (s + RATE) * u * phi - f * phi,
    )


def _coefficient(betas: list[sp.Expr], eigenvalue: sp.Expr, data: list[sp.Expr]) -> sp.Expr:
    """The package's c̄_n for one mode and these data."""
    c = derived_transform().xreplace({lam: eigenvalue, gbar_L: data[0], gbar_R: data[1]})
    return with_betas(c, betas)


def _by_green(mode: Mode, eigenvalue: sp.Expr, ends: Ends) -> Identity:
    """The coefficient of any solution, from its values and slopes at the two ends."""
    phi = recalled(r"\hat{\phi}_{i,n}", mode.function)
    betas = [recalled(rf"\beta_{{i,{k},n}}", beta) for k, beta in enumerate(mode.betas, start=1)]
    sides = [("left", "L", "i-1", 0), ("right", "R", "i", h)]
    data = []
    end_terms = []
    for (side, letter, index, edge), (a, b) in zip(sides, face_coefficients(ends), strict=True):
        value = sp.Symbol(rf"\bar{{u}}_{{i}}(l_{{{index}}})")
        slope = sp.Symbol(rf"\bar{{u}}'_{{i}}(l_{{{index}}})")
        data.append(called(rf"\bar{{g}}_{{{index}}}", equations.face(side, value, slope, a, b)))
        W = slope * sp.Subs(phi, y, edge) - value * sp.Subs(sp.Derivative(phi, y), y, edge)
        end_terms.append(called(f"W_{letter}", W))

    of_solution = (beta_5 + D * (end_terms[1] - end_terms[0])) / (s + D * eigenvalue**2)
    coefficient = of_solution - data[0] * betas[0] - data[1] * betas[1]
    return Identity(
        "the coefficient",
        using_eigenvalue(coefficient, ends),
        recalled(TRANSFORM_NAME, _coefficient(betas, eigenvalue, data)),
        shows_result=False,
    )


def _by_integration(mode: Mode, eigenvalue: sp.Expr, ends: Ends) -> Iterator[Identity]:
    """The same without Green's identity, for each of the package's solutions with f = 0."""
    for solution in bases.solutions(SLAB):
        u = solution.xreplace({r: y})
        data = list(local.end_data(ends, u))
        c = _coefficient([*mode.betas, sp.S.Zero], eigenvalue, data).xreplace({s: D * q**2})
        yield Identity(
            r"the same by direct integration, for $f_i = 0$ and $\bar{u}_i = e^{\pm q x}$",
            data[0] * mode.betas[0] + data[1] * mode.betas[1] + c,
            using_eigenvalue(sp.Integral(u * mode.function, (y, 0, h)), ends),
            is_shown=False,
        )


def partial_sums() -> Claim:
    """With a unit decay, the steady state for the source f solves the transformed equation."""
    layer = Layer(thickness=1, diffusivity=1, decay=1, source="x**2")
    problem = Problem(layers=[layer], left=Inflow(0), right=Inflow(1))
    default = sp.Float(float(solve(problem)(1, _LATE)), _PRINTED_DIGITS)
    limit = called(r"\bar{u}^{\mathrm{pkg}}", default)

    rests = []
    tails = []
    for count, partial_sum in zip(_TERMS, _partial_sums(y**2), strict=True):
        rests.append(Residual(limit, called(f"S_{{{count}}}", partial_sum)))
        tails.append((2 / (3 * sp.pi**4 * (count - sp.S.Half) ** 3)).evalf(3))
    return Claim(
        "the partial sums $S_N$ of (35) approach the default method's value, at the predicted rate",
        [Identity("the rest after 10, 20 and 40 terms, and its prediction", rests, tails)],
        numerical="the tail's formula is asymptotic",
        cites=(LIMIT_OF_SERIES, 35),
        digits=2,
        title="an example in numbers",
        explanation=r"Take one layer from 0 to 1 with $D_i = s = 1$ and $f_i = x^2$, the slopes 0 "
        r"and 1 at its ends, and $x = 1$. The value $\bar{u}^{\mathrm{pkg}}$ comes from running "
        "`solve` to the steady state with a unit decay and the source $f_i$, which obeys the same "
        r"equation. Term $n > 0$ of (35) is $2 / (n^2 \pi^2 (1 + n^2 \pi^2))$, so the rest after "
        r"$N$ terms should be close to $2 / (3 \pi^4 (N - 1/2)^3)$, the number on the right.",
    )


def _partial_sums(f: sp.Expr) -> list[sp.Expr]:
    """Eq. (35) at the right end of the example, for each number of `_TERMS`."""
    ends: Ends = ("Neumann", "Neumann")
    values = dict.fromkeys((h, y, D, s, b_L, b_R, gbar_R), sp.S.One) | {gbar_L: sp.S.Zero}

    def term(mode: Mode, eigenvalue: sp.Expr) -> sp.Expr:
        c = with_betas(derived_transform(), [*mode.betas, mode.project(f)])
        return (c * mode.function).xreplace({lam: eigenvalue}).xreplace(values)

    _, psi_2 = local.psi(ends)
    terms = [psi_2.xreplace(values) + term(local.zero_mode(ends), sp.S.Zero)]
    higher = term(local.mode(ends), n * sp.pi)
    terms += [higher.xreplace({n: sp.Integer(k)}) for k in range(1, max(_TERMS))]
    numbers = [each.evalf(2 * _PRINTED_DIGITS) for each in terms]
    return [sp.Add(*numbers[:count]).evalf(_PRINTED_DIGITS) for count in _TERMS]
