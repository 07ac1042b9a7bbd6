"""The formulas of one layer, with its own numbers."""

from dataclasses import dataclass, replace

import sympy as sp

from ..forcing.exact import definite, segments
from ..model.formula import x
from ..model.numbers import symbolic
from ..model.problem import Problem, conditions
from ..numeric.enclosures import Floor, Impulse, Step, primitive, rounded
from ..numeric.expressions.sizes import can_expand
from ..symbolic import equations, local
from ..symbolic.bases import Domain, domain_of
from ..symbolic.local import Ends, h, lam, n, y
from ..symbolic.particular import exponential_polynomial, is_short
from .named import Named
from .stretches import coefficients, exact_layer, formula_of

_RESONANT = 1e-30  # a wave this near to an eigenfunction, in half turns across the layer, is one
_RESONANT_IN_DOUBLES = sp.Rational(1, 10**15)
_MOST_START_TERMS = 4
_LONGEST_START = (
    30  # operations; a longer sum of irrational thicknesses is not multiplied into the profile
)


@dataclass(frozen=True)
class ModeFormulas:
    """A family of eigenfunctions of unit norm in y, and their β_1 to β_5.

    `equation` fixes λ_n; its left side is λ_n itself where that is explicit. n runs upwards from `first`.
    """

    first: int
    equation: sp.Eq
    eigenfunction: sp.Expr
    betas: tuple[sp.Expr, ...]


@dataclass(frozen=True)
class LayerFormulas:
    """A layer from x = `start`, with y = x − start.

    `transform` is the exact ū(x, s), if it has a closed form.
    `solutions` are the two of the transformed equation that the default method combines; a stirred layer has only 1.
    `psi` and `modes` belong to the series; they are empty for a curved, infinite or stirred layer, and for one with a
    velocity or traps. The zero mode, if there is one, is a family of its own.
    """

    start: sp.Expr
    thickness: sp.Expr
    solutions: tuple[sp.Expr, ...]
    steady_state: sp.Expr | None
    psi: tuple[sp.Expr, ...] = ()
    modes: tuple[ModeFormulas, ...] = ()
    transform: sp.Expr | None = None


def layer_formulas(
    problem: Problem,
    index: int,
    start: sp.Expr,
    steady_state: sp.Expr | None,
    transform: sp.Expr | None,
) -> LayerFormulas:
    layer, domain, own = (
        problem.layers[index],
        domain_of(problem, index),
        exact_layer(problem, index),
    )
    thickness = symbolic(layer.thickness)
    solutions = own.basis(x if domain.dimension or start.is_infinite else y)
    formulas = LayerFormulas(start, thickness, solutions, steady_state, transform=transform)
    if domain != Domain(0) or own.kind.beyond_the_paper(index + 1) or own.has_stores:
        return formulas

    faces, per_slope = (
        conditions(problem),
        -equations.flux(1, symbolic(layer.conductivity)),
    )  # g = −J, eq. (11)
    inner = {
        side: (sp.S.Zero, per_slope * local.slope_coefficient(side)) for side in ("left", "right")
    }
    left = coefficients(faces["left"]) if index == 0 else inner["left"]
    right = coefficients(faces["right"]) if index == len(problem.layers) - 1 else inner["right"]
    ends = local.condition_type(*left), local.condition_type(*right)
    numbers = {h: thickness, **dict(zip(local.COEFFICIENTS, (*left, *right), strict=True))}
    profile = formula_of(layer.initial)
    if profile is None or (profile.has(x) and sp.count_ops(start) > _LONGEST_START):
        profile = sp.Function("f")(y)
    psi = tuple(part.xreplace(numbers) for part in local.psi(ends))
    return replace(formulas, psi=psi, modes=_modes_from(start, ends, numbers, profile))


def _modes_from(
    start: sp.Expr, ends: Ends, numbers: dict[sp.Symbol, sp.Expr], profile: sp.Expr
) -> tuple[ModeFormulas, ...]:
    """The modes of a layer with a profile in x.

    The work of factoring β_5 is exponential in the number of terms in `start`, so a long sum stands
    in it as one named number. That is not possible where switches must be placed exactly.
    """
    meanings = {}
    if profile.has(x) and len(sp.Add.make_args(start)) > _MOST_START_TERMS:
        position = sp.Rational(rounded(start))
        if position != 0 and not primitive(profile).has(Step, Floor, Impulse):
            whole = Named("start of the layer", abs(position))
            meanings[whole] = sp.sign(position) * start
            start = sp.sign(position) * whole
        elif not all(part.is_number for part in profile.atoms(sp.exp, sp.sin, sp.cos)):
            profile = sp.Function("f")(y)
    profile = profile.xreplace({x: start + y})
    if not can_expand(profile):
        profile = sp.Function("f")(y)
    return tuple(
        replace(mode, betas=tuple(beta.xreplace(meanings) for beta in mode.betas))
        for mode in _modes(ends, numbers, profile)
    )


def _modes(
    ends: Ends, numbers: dict[sp.Symbol, sp.Expr], profile: sp.Expr
) -> tuple[ModeFormulas, ...]:
    def family(
        first: int, sides: tuple[sp.Expr, sp.Expr], mode: local.Mode, last: sp.Expr
    ) -> ModeFormulas:
        equation = sp.Eq(*(side.xreplace(numbers) for side in sides), evaluate=False)
        betas = (*(beta.xreplace(numbers) for beta in mode.betas), last)
        return ModeFormulas(first, equation, mode.function.xreplace(numbers), betas)

    families, turns = [], local.n * sp.pi
    if zero := local.zero_mode(ends):
        mean = zero.function.xreplace(numbers) * definite(profile, y, sp.S.Zero, numbers[h])
        families.append(family(0, (local.lam, sp.S.Zero), zero, mean))
    explicit = local.eigenvalue(ends)
    sides = (
        (local.eigenvalue_equation(ends) + turns, turns)
        if explicit is None
        else (local.lam, explicit)
    )
    return (
        *families,
        family(len(families), sides, local.mode(ends), beta_5(profile, ends, numbers)),
    )


def beta_5(f: sp.Expr, ends: Ends, numbers: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """β_5 of a profile in y for λ_n > 0, given h, a and b: a sum over its pieces, or else an unevaluated integral."""
    mode, width = local.mode(ends), numbers.get(h, h)
    if not f.has(y):
        return f * mode.project(sp.S.One).xreplace(numbers)
    phi, from_right = (function.xreplace(numbers) for function in (mode.function, mode.from_right))
    parts = segments(f, y, sp.S.Zero, width)
    if parts is None or not all(
        is_short(exponential_polynomial(piece.formula, y), y) for piece in parts.smooth
    ):
        return sp.Integral(f * phi, (y, 0, width))
    total, frequencies = (
        sp.Add(*(mass * phi.subs(y, point) for point, mass in parts.impulses.items())),
        set(),
    )
    for start, end, formula in parts.smooth:
        total += local.piece_end(formula, phi, start) - local.piece_end(
            formula, from_right if end == width else phi, end
        )
        frequencies |= {
            abs(rate) for rate in exponential_polynomial(formula, y) or {} if rate.is_imaginary
        }
    resonances = []  # where the general formula is 0/0
    for frequency in frequencies:
        turns = (local.eigenvalue_equation(ends) / sp.pi).xreplace(
            {**numbers, lam: frequency, n: sp.S.Zero}
        )
        if turns.has(
            Named
        ):  # so it is whole for some values of the parameters, as far as doubles can tell
            where = abs(n - turns) < _RESONANT_IN_DOUBLES * (n + 1)
        elif turns.is_number and abs(turns - turns.round()).evalf(40) < _RESONANT:
            where = sp.Eq(n, turns.round())
        else:
            continue
        resonances.append(
            (definite(f * phi.xreplace({lam: frequency}), y, sp.S.Zero, width), where)
        )
    return sp.Piecewise(*resonances, (total, True))
