"""One layer by itself: ψ, the local eigenpairs and β (Carr and March 2018, section 3.2 and Appendix A).

In the local coordinate y, from 0 to h:

    u_t = D u_yy,    a_L u − b_L u_y = g_L(t) at y = 0,    a_R u + b_R u_y = g_R(t) at y = h
    u = g_L ψ_1 + g_R ψ_2 + Σ c_n(t) φ_n(y),    −φ'' = λ²φ with homogeneous ends,    ∫φ² dy = 1

At an interface g is γ u_y, so that end is a "flux" end with b_L = −γ or b_R = γ. Everything is derived once for each
pair of ends, by solving for the coefficients of an ansatz.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

import sympy as sp

from .particular import particular

End: TypeAlias = Literal["value", "flux", "mixed"]  # b = 0, a = 0, or neither
Kind: TypeAlias = tuple[End, End]

y = sp.Symbol("y", real=True)
h, D, lam = sp.symbols("h D lambda_n", positive=True)
a_L, b_L, a_R, b_R = COEFFICIENTS = sp.symbols("a_L b_L a_R b_R", positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
s = sp.Symbol("s")
g_L, g_R = DATA = sp.symbols("gbar_L gbar_R")  # the transforms of the data at the two ends
BETAS = sp.symbols("beta_1:6")


def end_of(a: object, b: object) -> End:
    """The kind of the end with a·u + b·∂u/∂n given."""
    return "flux" if a == 0 else "value" if b == 0 else "mixed"


def walls(kind: Kind) -> tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]:
    """a_L, b_L, a_R and b_R, with zero for those that the kind lacks."""
    left, right = kind
    return (
        a_L * int(left != "flux"),
        b_L * int(left != "value"),
        a_R * int(right != "flux"),
        b_R * int(right != "value"),
    )


def end_data(kind: Kind, u: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The g_L and g_R of a function of y."""
    left_a, left_b, right_a, right_b = walls(kind)
    return (left_a * u - left_b * u.diff(y)).subs(y, 0), (right_a * u + right_b * u.diff(y)).subs(y, h)


def layer_integral(polynomial: sp.Expr) -> sp.Expr:
    """The integral from 0 to h."""
    return sp.factor(sp.Poly(polynomial, y).integrate().as_expr().subs(y, h))


@cache
def psi(kind: Kind) -> tuple[sp.Expr, sp.Expr]:
    """The polynomials of lowest degree with unit data at one end and none at the other. A free constant is zero."""
    return _lifting(kind, (1, 0)), _lifting(kind, (0, 1))


def _lifting(kind: Kind, data: tuple[int, int]) -> sp.Expr:
    unknowns: list[sp.Dummy] = []
    while True:
        unknowns.append(sp.Dummy())
        ansatz = sp.Add(*(unknown * y**power for power, unknown in enumerate(unknowns)))
        equations = [found - wanted for found, wanted in zip(end_data(kind, ansatz), data, strict=True)]
        for solution in sp.linsolve(equations, unknowns):
            solved = ansatz.xreplace(dict(zip(unknowns, solution, strict=True)))
            return sp.factor(solved.xreplace(dict.fromkeys(unknowns, sp.S.Zero)))


@dataclass(frozen=True, eq=False)
class Mode:
    """An eigenfunction φ = shape/√norm of unit length, and its integrals.

    `project` gives ∫fφ dy for a polynomial f in y, and `betas` are β_1 to β_4: the projections of ψ_1, ψ_2, ψ_1'' and
    ψ_2''. Seen from the right end, φ = far[0]·cos λ(h − y) + far[1]·sin λ(h − y).
    """

    shape: sp.Expr
    norm: sp.Expr
    far: tuple[sp.Expr, sp.Expr]
    project: Callable[[sp.Expr], sp.Expr]
    betas: tuple[sp.Expr, ...]

    @property
    def function(self) -> sp.Expr:
        return self.shape / sp.sqrt(self.norm)


def _betas(kind: Kind, project: Callable[[sp.Expr], sp.Expr]) -> tuple[sp.Expr, ...]:
    return tuple(project(function.diff(y, order)) for order in (0, 2) for function in psi(kind))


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


def _phases(kind: Kind) -> list[_Phase]:
    phases = []
    for side, distance in enumerate((y, h - y)):
        on_cosine, on_sine = (end_data(kind, wave(lam * distance))[side] for wave in (sp.cos, sp.sin))
        common = sp.gcd(on_cosine, on_sine)
        phases.append(_Phase(-on_sine / common, on_cosine / common))
    return phases


@cache
def eigenvalue_equation(kind: Kind) -> sp.Expr:
    """A function of λ that rises through zero at λ_n, between nπ/h and (n + 1)π/h.

    The wave that meets the left condition is (−1)^n times the one that meets the right when their arguments add to nπ.
    """
    left, right = _phases(kind)
    return sp.expand_mul(lam * y - left.angle + lam * (h - y) - right.angle - n * sp.pi)


def eigenvalue(kind: Kind) -> sp.Expr | None:
    """λ_n for n = 0, 1, …, where the equation is linear."""
    equation = eigenvalue_equation(kind)
    return None if equation.has(sp.atan2) else sp.factor(-equation.subs(lam, 0) / equation.diff(lam))


@cache
def mode(kind: Kind) -> Mode:
    """The eigenfunction of a positive λ_n.

    Its integrals need only its values at the ends. Those at y = h are taken from the right phase, not from sin λh and
    cos λh, so that they keep their digits when they are small.
    """
    left, right = _phases(kind)
    scales = sp.Dummy(positive=True), sp.Dummy(positive=True)
    restored = {scales[0]: 1 / left.length, scales[1]: (-1) ** n / right.length}
    near, far = (
        scale * (phase.cosine * sp.cos(lam * distance) + phase.sine * sp.sin(lam * distance))
        for scale, phase, distance in zip(scales, (left, right), (y, h - y), strict=True)
    )

    def across(antiderivative: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
        return antiderivative(far).subs(y, h) - antiderivative(near).subs(y, 0)

    # Since φ'' = −λ²φ, (yφ'² + λ²yφ² − φφ')' = 2λ²φ²; and φ'² + λ²φ² = λ² for a wave of unit height.
    norm = (h / 2 - across(lambda wave: wave * wave.diff(y)) / (2 * lam**2)).expand().xreplace(restored)

    def project(f: sp.Expr) -> sp.Expr:
        q = particular((lam**2, 0, 1), f, y)  # so that (q'φ − qφ')' = fφ
        integral = across(lambda wave: q.diff(y) * wave - q * wave.diff(y))
        return sp.factor(integral).xreplace(restored) / sp.sqrt(norm)

    amplitudes = (restored[scales[1]] * part / sp.sqrt(norm) for part in right)
    return Mode(near.xreplace(restored), norm, tuple(amplitudes), project, _betas(kind, project))


@cache
def zero_mode(kind: Kind) -> Mode | None:
    """The eigenfunction of λ_0 = 0, if a straight line meets both conditions."""
    lines = sp.Matrix([end_data(kind, line) for line in (sp.S.One, y)]).T.nullspace(simplify=False)
    if not lines:
        return None
    shape = lines[0].dot([1, y])
    norm = layer_integral(shape**2)

    def project(f: sp.Expr) -> sp.Expr:
        return layer_integral(f * shape) / sp.sqrt(norm)

    return Mode(shape, norm, (shape.subs(y, h) / sp.sqrt(norm), sp.S.Zero), project, _betas(kind, project))


class Coefficient(NamedTuple):
    """The transform of c_n is driven/(s + rate) + direct; both parts are linear in the data and free of s."""

    driven: sp.Expr
    rate: sp.Expr
    direct: sp.Expr


@cache
def coefficient() -> Coefficient:
    """From the transformed equation s·ū − f = D ū_yy, projected on φ_n."""
    c = sp.Dummy()
    beta_1, beta_2, beta_3, beta_4, beta_5 = BETAS
    value, curvature = g_L * beta_1 + g_R * beta_2 + c, g_L * beta_3 + g_R * beta_4 - lam**2 * c
    equation = sp.expand(s * value - beta_5 - D * curvature)
    direct, driven = sp.div(-equation.subs(c, 0), equation.coeff(c), s)
    return Coefficient(driven, equation.coeff(c) - s, direct)
