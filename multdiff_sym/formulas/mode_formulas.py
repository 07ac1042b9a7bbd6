"""The eigenfunctions φ_n of one layer, and their β: Carr and March, section 3.2 and Appendix A.

`symbolic.local` derives λ_n, φ_n and β_1 to β_4 for each type of end. This module puts a layer's
numbers into them, and works out β_5 = ∫ f φ_n dy for its initial profile f.

Throughout, `numbers` maps the symbols h, a_L, b_L, a_R and b_R to the layer's values.
"""

from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from ..forcing.exact import definite, segments
from ..model.formula import x
from ..numeric.enclosures import rounded
from ..numeric.expressions.sizes import can_expand
from ..symbolic import local
from ..symbolic.local import Ends, h, lam, n, y
from ..symbolic.particular import exponential_polynomial, is_short
from .deciding_numbers import switches_in
from .named import Named
from .summaries import summary

Substitution: TypeAlias = dict[sp.Expr, sp.Expr]

# Stands for a profile that has no formula, or too long a one.
GENERAL_PROFILE = sp.Function("f")(y)
# The work of factoring β_5 is exponential in the number of terms in the layer's start. With more
# terms than this, the start is given a name. With more operations, the profile is left general.
_MOST_TERMS_OF_START = 4
_MOST_OPERATIONS_OF_START = 30
# A wave counts as the eigenfunction φ_n if its mode number is this near to n. With parameters the
# test is made on values that the user gives later, as doubles.
_RESONANCE_TOLERANCE = 1e-30
_RESONANCE_TOLERANCE_IN_DOUBLES = sp.Rational(1, 10**15)


@dataclass(frozen=True, repr=False)
class ModeFormulas:
    """A family of eigenfunctions of a layer, as in ``derive(problem).layers[0].modes[0]``.

    Attributes
    ----------
    first : int
        The lowest n of the family. The zero mode is a family of one.
    equation : sympy.Eq
        The equation for λ_n. Its left side is λ_n itself, unless it is transcendental.
    eigenfunction : sympy.Expr
        φ_n(y), of unit norm.
    betas : tuple of sympy.Expr
        β_1 to β_5: the integrals of φ_n times ψ_1, ψ_2, ψ_1'', ψ_2'' and the initial profile.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
    >>> rod = Problem([Layer(2, 1)], left=Dirichlet(1), right=Dirichlet(0))
    >>> [family] = derive(rod).layers[0].modes
    >>> family.equation
    Eq(lambda_n, pi*(n + 1)/2)
    >>> family.eigenfunction
    sin(lambda_n*y)
    """

    first: int
    equation: sp.Eq
    eigenfunction: sp.Expr
    betas: tuple[sp.Expr, ...]

    def __repr__(self) -> str:
        return summary(self)


def modes_of(
    initial: sp.Expr | None, start: sp.Expr, ends: Ends, numbers: Substitution
) -> tuple[ModeFormulas, ...]:
    """The families of a layer that begins at x = `start`, with an `initial` profile in x."""
    profile, meanings = _local_profile(initial, start)
    families = []
    zero_mode = local.zero_mode(ends)
    if zero_mode is not None:
        content = definite(profile, y, sp.S.Zero, numbers[h])
        projection = zero_mode.function.xreplace(numbers) * content
        equation = sp.Eq(lam, 0, evaluate=False)
        families.append(_family(0, equation, zero_mode, numbers, projection.xreplace(meanings)))

    first = len(families)
    projection = beta_5(profile, ends, numbers).xreplace(meanings)
    equation = _eigenvalue_equation(ends)
    families.append(_family(first, equation, local.mode(ends), numbers, projection))
    return tuple(families)


def _family(
    first: int, equation: sp.Eq, mode: local.Mode, numbers: Substitution, projection: sp.Expr
) -> ModeFormulas:
    """A family in the layer's numbers. The `projection` of the initial profile is its β_5."""
    sides = [side.xreplace(numbers) for side in equation.args]
    betas = [beta.xreplace(numbers) for beta in mode.betas]
    eigenfunction = mode.function.xreplace(numbers)
    return ModeFormulas(first, sp.Eq(*sides, evaluate=False), eigenfunction, (*betas, projection))


def _eigenvalue_equation(ends: Ends) -> sp.Eq:
    explicit = local.eigenvalue(ends)
    if explicit is not None:
        return sp.Eq(lam, explicit, evaluate=False)
    return sp.Eq(local.eigenvalue_equation(ends) + n * sp.pi, n * sp.pi, evaluate=False)


def _local_profile(initial: sp.Expr | None, start: sp.Expr) -> tuple[sp.Expr, Substitution]:
    """The initial profile in y, and the meaning of any named number in it that hides the start."""
    if initial is None:
        return GENERAL_PROFILE, {}
    if initial.has(x) and sp.count_ops(start) > _MOST_OPERATIONS_OF_START:
        return GENERAL_PROFILE, {}

    meanings = {}
    if initial.has(x) and len(sp.Add.make_args(start)) > _MOST_TERMS_OF_START:
        position = sp.Rational(rounded(start))
        # A named number is only near to the start, and switches must be placed exactly.
        if position != 0 and not switches_in(initial):
            named = Named("start of the layer", abs(position))
            meanings[named] = sp.sign(position) * start
            start = sp.sign(position) * named
        elif not all(part.is_number for part in initial.atoms(sp.exp, sp.sin, sp.cos)):
            return GENERAL_PROFILE, {}

    profile = initial.xreplace({x: start + y})
    if not can_expand(profile):
        return GENERAL_PROFILE, {}
    return profile, meanings


def beta_5(f: sp.Expr, ends: Ends, numbers: Substitution) -> sp.Expr:
    """β_5 of a profile in y, for λ_n > 0: a sum over its segments, or an unevaluated integral."""
    mode = local.mode(ends)
    if not f.has(y):
        return f * mode.project(sp.S.One).xreplace(numbers)

    thickness = numbers.get(h, h)
    phi = mode.function.xreplace(numbers)
    parts = segments(f, y, sp.S.Zero, thickness)
    if parts is None or not all(_is_integrable(segment.formula) for segment in parts.smooth):
        return sp.Integral(f * phi, (y, 0, thickness))

    total = sp.Add(*(mass * phi.subs(y, point) for point, mass in parts.impulses.items()))
    frequencies: set[sp.Expr] = set()
    for start, end, formula in parts.smooth:
        # At the right end, φ is written in the distance from that end, so that nothing cancels.
        phi_at_end = mode.from_right.xreplace(numbers) if end == thickness else phi
        total += local.piece_end(formula, phi, start) - local.piece_end(formula, phi_at_end, end)
        frequencies |= _frequencies(formula)

    # The general formula is 0/0 where a wave in f is itself an eigenfunction.
    resonances = []
    for frequency in sp.ordered(frequencies):
        condition = _resonance(frequency, ends, numbers)
        if condition is not None:
            integral = definite(f * phi.xreplace({lam: frequency}), y, sp.S.Zero, thickness)
            resonances.append((integral, condition))
    return sp.Piecewise(*resonances, (total, True))


def _is_integrable(formula: sp.Expr) -> bool:
    """Whether the formula times a wave has an integral that is short enough to write out."""
    return is_short(exponential_polynomial(formula, y), y)


def _frequencies(formula: sp.Expr) -> set[sp.Expr]:
    """The frequencies of the undamped waves in an exponential polynomial."""
    rates = exponential_polynomial(formula, y)
    if rates is None:
        return set()
    return {abs(rate) for rate in rates if rate.is_imaginary}


def _resonance(frequency: sp.Expr, ends: Ends, numbers: Substitution) -> sp.Rel | None:
    """The condition on n under which λ_n is this frequency, or None if it never is."""
    values = {**numbers, lam: frequency, n: sp.S.Zero}
    mode_number = (local.eigenvalue_equation(ends) / sp.pi).xreplace(values)
    if mode_number.has(Named):  # it is then whole for some values of the parameters
        return abs(n - mode_number) < _RESONANCE_TOLERANCE_IN_DOUBLES * (n + 1)
    if not mode_number.is_number:
        return None
    nearest = mode_number.round()
    if abs(mode_number - nearest).evalf(40) < _RESONANCE_TOLERANCE:
        return sp.Eq(n, nearest)
    return None
