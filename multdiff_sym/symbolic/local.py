"""One layer by itself: ψ, the local eigenpairs and β, after section 3.2 and Appendix A of Carr and March.

In the local coordinate y, from 0 to h, the layer has data g_L(t) and g_R(t) at its ends, eqs. (12) to (14), and

    u = g_L ψ_1 + g_R ψ_2 + Σ c_n(t) φ_n(y),  eq. (30),    −φ'' = λ²φ with no data,    ∫φ² dy = 1.

At an interface g is γ u_y, eq. (11), so that end is a Neumann one with b_L = −γ or b_R = γ. Everything is derived once
for each pair of ends, by solving for the coefficients of an ansatz.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

import sympy as sp

from ..numeric.expressions.evaluator import Evaluator
from . import equations
from .conditions import D, s, transformed_equation
from .exponentials import split
from .shapes import power_transform

ConditionType: TypeAlias = Literal["Dirichlet", "Neumann", "Robin"]  # b = 0, a = 0, or neither
Ends: TypeAlias = tuple[ConditionType, ConditionType]

y = sp.Symbol("y", real=True)
h, lam = sp.symbols("h lambda_n", positive=True)
a_L, b_L, a_R, b_R = COEFFICIENTS = sp.symbols("a_L b_L a_R b_R", positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
g_L, g_R = DATA = sp.symbols("gbar_L gbar_R")  # the transforms of the data at the two ends
BETAS = sp.symbols("beta_1:6")


def condition_type(a: object, b: object) -> ConditionType:
    """The type of the condition with these coefficients."""
    return "Neumann" if a == 0 else "Dirichlet" if b == 0 else "Robin"


def coefficients(ends: Ends) -> tuple[sp.Expr, ...]:
    """a_L, b_L, a_R and b_R, with zero for those that the ends lack."""
    present = [end != lacking for end in ends for lacking in ("Neumann", "Dirichlet")]
    return tuple(
        symbol if is_there else sp.S.Zero
        for symbol, is_there in zip(COEFFICIENTS, present, strict=True)
    )


@cache
def slope_coefficient(side: str) -> sp.Expr:
    """The b that makes the slope u_y the datum of a Neumann end on this side."""
    return 1 / sp.S(equations.face(side, 0, 1, 0, 1))


def end_data(ends: Ends, u: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The g_L and g_R of a function of y."""
    left = equations.face("left", u, u.diff(y), *coefficients(ends)[:2])
    right = equations.face("right", u, u.diff(y), *coefficients(ends)[2:])
    return left.subs(y, 0), right.subs(y, h)


def layer_integral(polynomial: sp.Expr) -> sp.Expr:
    """The integral from 0 to h."""
    return sp.factor(sp.Poly(polynomial, y).integrate().as_expr().subs(y, h))


@cache
def psi(ends: Ends) -> tuple[sp.Expr, sp.Expr]:
    """The polynomials of lowest degree with unit data at one end and none at the other: the ψ of eq. (19)."""
    return _lifting(ends, (1, 0)), _lifting(ends, (0, 1))


def _lifting(ends: Ends, data: tuple[int, int]) -> sp.Expr:
    unknowns: list[sp.Dummy] = []
    while True:
        unknowns.append(sp.Dummy())
        ansatz = sp.Add(*(unknown * y**power for power, unknown in enumerate(unknowns)))
        equations = [
            found - wanted for found, wanted in zip(end_data(ends, ansatz), data, strict=True)
        ]
        for solution in sp.linsolve(equations, unknowns):
            solved = ansatz.xreplace(dict(zip(unknowns, solution, strict=True)))
            return sp.factor(solved.xreplace(dict.fromkeys(unknowns, sp.S.Zero)))


@cache
def projection() -> Evaluator:
    """(A, B, Re M, Im M) → ∫fφ dy, where φ = A cos λ(y₀ − y) + B sin λ(y₀ − y) and M = ∫f exp(iλ(y₀ − y)) dy."""
    symbols = near, across, real, imaginary = sp.symbols("A B M_re M_im", real=True)
    wave = sp.Dummy()
    phi = (
        (near * sp.cos(y) + across * sp.sin(y))
        .rewrite(sp.exp)
        .subs(sp.exp(sp.I * y), wave)
        .expand()
    )
    moments = {1: real + sp.I * imaginary, -1: real - sp.I * imaginary}  # f is real
    return Evaluator(
        symbols,
        [sp.expand(sum(phi.coeff(wave, power) * moment for power, moment in moments.items()))],
    )


def _factored(part: sp.Expr) -> sp.Expr:
    """With its irrational constants left whole: SymPy would take exp(0.123456789) for a power of degree 10⁹."""
    masks = {each: sp.Dummy() for each in part.atoms(sp.Function, sp.Pow) if each.is_number}
    return sp.factor(part.xreplace(masks)).xreplace({mask: each for each, mask in masks.items()})


def piece_end(f: sp.Expr, phi: sp.Expr, point: sp.Expr) -> sp.Expr:
    """∫fφ dy over a piece is this at its start less this at its end, for f a polynomial times exponentials.

    The moment M of a term (y − y₀)^k exp(rate·y), from y₀ on, is a Laplace transform at iλ − rate. The solver runs the
    same two formulas, `projection` and `power_transform`, on the coefficients of each piece of a profile.
    """
    moment = sp.S.Zero
    for rate, taylor in split(f, y, True)[0].items():
        for order, coefficient in enumerate(taylor, 1):
            [weight] = power_transform().at(1 / (sp.I * lam - rate), order)
            moment += (coefficient * sp.exp(rate * y)).xreplace({y: point}) * weight
    real, imaginary = map(_factored, moment.as_real_imag())
    return projection().at(
        phi.xreplace({y: point}), -(phi.diff(y) / lam).xreplace({y: point}), real, imaginary
    )[0]


@dataclass(frozen=True, eq=False)
class Mode:
    """An eigenfunction φ = shape/√norm of unit length, and its integrals.

    `project` gives ∫fφ dy for a polynomial f in y, and `betas` are β_1 to β_4 of eqs. (26) and (27).
    `far` holds the amplitudes of φ seen `from_right`.
    """

    shape: sp.Expr
    norm: sp.Expr
    far: tuple[sp.Expr, sp.Expr]
    project: Callable[[sp.Expr], sp.Expr]
    betas: tuple[sp.Expr, ...]

    @property
    def function(self) -> sp.Expr:
        return self.shape / sp.sqrt(self.norm)

    @property
    def from_right(self) -> sp.Expr:
        return self.far[0] * sp.cos(lam * (h - y)) + self.far[1] * sp.sin(lam * (h - y))


def _betas(ends: Ends, project: Callable[[sp.Expr], sp.Expr]) -> tuple[sp.Expr, ...]:
    return tuple(project(function.diff(y, order)) for order in (0, 2) for function in psi(ends))


class _Phase(NamedTuple):
    """The ε for which cos(λd − ε) meets an end's condition, d being the distance from that end."""

    cosine: sp.Expr  # these two in proportion only
    sine: sp.Expr

    @property
    def angle(self) -> sp.Expr:
        return sp.atan2(self.sine, self.cosine, evaluate=self.sine * self.cosine == 0)

    @property
    def length(self) -> sp.Expr:
        return sp.sqrt(self.cosine**2 + self.sine**2)


def _phases(ends: Ends) -> list[_Phase]:
    phases = []
    for side, distance in enumerate((y, h - y)):
        on_cosine, on_sine = (
            end_data(ends, wave(lam * distance))[side] for wave in (sp.cos, sp.sin)
        )
        common = sp.gcd(on_cosine, on_sine)
        phases.append(_Phase(-on_sine / common, on_cosine / common))
    return phases


@cache
def eigenvalue_equation(ends: Ends) -> sp.Expr:
    """A function of λ that rises through zero at λ_n, between nπ/h and (n + 1)π/h.

    The wave that meets the left condition is (−1)^n times the one that meets the right when their arguments add to nπ.
    """
    left, right = _phases(ends)
    return sp.expand_mul(lam * y - left.angle + lam * (h - y) - right.angle - n * sp.pi)


def eigenvalue(ends: Ends) -> sp.Expr | None:
    """λ_n for n = 0, 1, …, where the equation is linear."""
    equation = eigenvalue_equation(ends)
    return (
        None if equation.has(sp.atan2) else sp.factor(-equation.subs(lam, 0) / equation.diff(lam))
    )


@cache
def mode(ends: Ends) -> Mode:
    """The eigenfunction of a positive λ_n.

    Its integrals need only its values at the ends. Those at y = h are taken from the right phase, not from sin λh and
    cos λh, so that they keep their digits when they are small.
    """
    left, right = _phases(ends)
    scales = sp.Dummy(positive=True), sp.Dummy(positive=True)
    restored = {scales[0]: 1 / left.length, scales[1]: (-1) ** n / right.length}
    near, far = (
        scale * (phase.cosine * sp.cos(lam * distance) + phase.sine * sp.sin(lam * distance))
        for scale, phase, distance in zip(scales, (left, right), (y, h - y), strict=True)
    )

    def across(antiderivative: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        return antiderivative(far).subs(y, h) - antiderivative(near).subs(y, 0)

    # Since φ'' = −λ²φ, (yφ'² + λ²yφ² − φφ')' = 2λ²φ²; and φ'² + λ²φ² = λ² for a wave of unit height.
    norm = (
        (h / 2 - across(lambda wave: wave * wave.diff(y)) / (2 * lam**2))
        .expand()
        .xreplace(restored)
    )

    def project(f: sp.Expr) -> sp.Expr:
        integral = piece_end(f, near, sp.S.Zero) - piece_end(f, far, h)
        return sp.factor(integral).xreplace(restored) / sp.sqrt(norm)

    amplitudes = (restored[scales[1]] * part / sp.sqrt(norm) for part in right)
    return Mode(near.xreplace(restored), norm, tuple(amplitudes), project, _betas(ends, project))


@cache
def zero_mode(ends: Ends) -> Mode | None:
    """The eigenfunction of λ_0 = 0, if a straight line meets both conditions."""
    lines = sp.Matrix([end_data(ends, line) for line in (sp.S.One, y)]).T.nullspace(simplify=False)
    if not lines:
        return None
    shape = lines[0].dot([1, y])
    norm = layer_integral(shape**2)

    def project(f: sp.Expr) -> sp.Expr:
        return layer_integral(f * shape) / sp.sqrt(norm)

    return Mode(
        shape, norm, (shape.subs(y, h) / sp.sqrt(norm), sp.S.Zero), project, _betas(ends, project)
    )


class Coefficient(NamedTuple):
    """The transform of c_n is driven/(s + rate) + direct; both parts are linear in the data and free of s."""

    driven: sp.Expr
    rate: sp.Expr
    direct: sp.Expr


@cache
def coefficient() -> Coefficient:
    """Eq. (36), from the transformed equation projected on φ_n."""
    c, (rate, spreading) = sp.Dummy(), transformed_equation(D, sp.S.Zero)
    beta_1, beta_2, beta_3, beta_4, beta_5 = BETAS
    value, curvature = g_L * beta_1 + g_R * beta_2 + c, g_L * beta_3 + g_R * beta_4 - lam**2 * c
    equation = sp.expand(rate * value - spreading * curvature - beta_5)
    direct, driven = sp.div(-equation.subs(c, 0), equation.coeff(c), s)
    return Coefficient(driven, equation.coeff(c) - s, direct)
