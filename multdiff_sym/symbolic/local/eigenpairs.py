"""The eigenvalues and eigenfunctions of −φ'' = λ²φ in one layer, and their β_1 to β_4.

The layer runs from y = 0 to y = h, and `Ends` says whether each end is of Dirichlet, Neumann or
Robin type. The eigenfunctions meet those conditions with zero data, and have ∫φ² dy = 1. The series
relies on that normalisation, since it takes ∫fφ dy for the coefficient of φ in f. Equation numbers
are those of Carr and March, Appl. Math. Comput. 333 (2018) 286-303.

At the distance d from an end, the wave that meets that end's condition is cos(λd − ε), with a phase
ε between 0 and π/2. The waves from the two ends agree, but for the sign (−1)ⁿ, just when

    λh − ε_left − ε_right = nπ.

This is Prüfer's form of the eigenvalue equation, which has one root for each n.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import sympy as sp

from .end_conditions import Ends, end_data, h, lam, n, psi, y
from .projections import layer_integral, piece_end


@dataclass(frozen=True, eq=False)
class Mode:
    """An eigenfunction, and its integrals.

    Attributes
    ----------
    shape, norm
        The eigenfunction before it is normalised, and the integral of its square.
    far
        The normalised eigenfunction φ as seen from the far end, y = h: the factors of cos λ(h − y)
        and sin λ(h − y) in it.
    project
        Gives ∫fφ dy for a polynomial f in y.
    betas
        β_1 to β_4 of eqs. (26) and (27): ∫fφ dy for f = ψ_1, ψ_2, ψ_1'' and ψ_2''. The lifting
        functions ψ_1 and ψ_2 are polynomials with unit data at one end and zero data at the other.
    """

    shape: sp.Expr
    norm: sp.Expr
    far: tuple[sp.Expr, sp.Expr]
    project: Callable[[sp.Expr], sp.Expr]
    betas: tuple[sp.Expr, ...]

    @property
    def function(self) -> sp.Expr:
        """The normalised eigenfunction φ."""
        return self.shape / sp.sqrt(self.norm)

    @property
    def from_right(self) -> sp.Expr:
        """φ, written in the distance from the right end."""
        of_cosine, of_sine = self.far
        return of_cosine * sp.cos(lam * (h - y)) + of_sine * sp.sin(lam * (h - y))


class _Phase(NamedTuple):
    """The phase ε of an end, by two numbers in proportion to cos ε and sin ε."""

    cosine: sp.Expr
    sine: sp.Expr

    @property
    def angle(self) -> sp.Expr:
        """ε. At a Robin end it stays an atan2, which SymPy would turn into a quotient."""
        is_right_angle_or_zero = self.sine == 0 or self.cosine == 0
        return sp.atan2(self.sine, self.cosine, evaluate=is_right_angle_or_zero)

    @property
    def amplitude(self) -> sp.Expr:
        """The amplitude of `wave`."""
        return sp.sqrt(self.cosine**2 + self.sine**2)

    def wave(self, distance: sp.Expr) -> sp.Expr:
        """amplitude·cos(λd − ε), at the distance d from the end."""
        return self.cosine * sp.cos(lam * distance) + self.sine * sp.sin(lam * distance)


@cache
def eigenvalue_equation(ends: Ends) -> sp.Expr:
    """A function of λ that rises through zero at λ_n, which lies between nπ/h and (n + 1)π/h."""
    left, right = _phases(ends)
    return lam * h - left.angle - right.angle - n * sp.pi


def eigenvalue(ends: Ends) -> sp.Expr | None:
    """λ_n for n = 0, 1, …, or None if a Robin end makes its equation transcendental."""
    equation = eigenvalue_equation(ends)
    if equation.has(sp.atan2):
        return None
    return sp.factor(-equation.subs(lam, 0) / equation.diff(lam))


@cache
def mode(ends: Ends) -> Mode:
    """The eigenfunction of a positive λ_n.

    Its integrals need only its values and slopes at the ends. Those at y = h are taken from the
    right end's wave, not from sin λh and cos λh, so that they keep their digits when small.
    """
    left, right = _phases(ends)
    # Symbols stand for the two scales until the end, so that SymPy factors no square roots.
    left_scale = sp.Dummy(positive=True)
    right_scale = sp.Dummy(positive=True)
    scales = {left_scale: 1 / left.amplitude, right_scale: (-1) ** n / right.amplitude}
    from_left = left_scale * left.wave(y)
    from_right = right_scale * right.wave(h - y)

    # For a wave of unit amplitude φ'² + λ²φ² = λ². With φ'' = −λ²φ, (φφ')' = λ² − 2λ²φ².
    at_left = (from_left * from_left.diff(y)).subs(y, 0)
    at_right = (from_right * from_right.diff(y)).subs(y, h)
    norm = sp.expand(h / 2 - (at_right - at_left) / (2 * lam**2)).xreplace(scales)

    def project(f: sp.Expr) -> sp.Expr:
        # `piece_end` is minus an antiderivative of fφ, so the left end comes first.
        integral = piece_end(f, from_left, sp.S.Zero) - piece_end(f, from_right, h)
        return sp.factor(integral).xreplace(scales) / sp.sqrt(norm)

    of_cosine = scales[right_scale] * right.cosine / sp.sqrt(norm)
    of_sine = scales[right_scale] * right.sine / sp.sqrt(norm)
    shape = from_left.xreplace(scales)
    return Mode(shape, norm, (of_cosine, of_sine), project, _betas(ends, project))


@cache
def zero_mode(ends: Ends) -> Mode | None:
    """The eigenfunction of λ_0 = 0, or None if no straight line meets both conditions."""
    conditions = sp.Matrix([end_data(ends, sp.S.One), end_data(ends, y)]).T
    lines = conditions.nullspace(simplify=False)
    if not lines:
        return None
    shape = lines[0].dot([1, y])
    norm = layer_integral(shape**2)

    def project(f: sp.Expr) -> sp.Expr:
        return layer_integral(f * shape) / sp.sqrt(norm)

    # No a or b is negative, so only two Neumann ends have this mode, and it is a constant.
    at_right = shape.subs(y, h) / sp.sqrt(norm)
    return Mode(shape, norm, (at_right, sp.S.Zero), project, _betas(ends, project))


def _phases(ends: Ends) -> list[_Phase]:
    """The phases of the left and the right end."""
    phases = []
    for side, distance in enumerate((y, h - y)):
        datum_of_cosine = end_data(ends, sp.cos(lam * distance))[side]
        datum_of_sine = end_data(ends, sp.sin(lam * distance))[side]
        # The datum of a function is its a·u ∓ b·u_y at this end. That of the whole wave must be 0.
        common = sp.gcd(datum_of_cosine, datum_of_sine)
        phases.append(_Phase(cosine=-datum_of_sine / common, sine=datum_of_cosine / common))
    return phases


def _betas(ends: Ends, project: Callable[[sp.Expr], sp.Expr]) -> tuple[sp.Expr, ...]:
    """β_1 to β_4: the projections of ψ_1, ψ_2, ψ_1'' and ψ_2''."""
    psi_1, psi_2 = psi(ends)
    return tuple(project(f) for f in (psi_1, psi_2, psi_1.diff(y, 2), psi_2.diff(y, 2)))
