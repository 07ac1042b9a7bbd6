"""The formulas of one layer, with its own numbers."""

from dataclasses import dataclass, replace

import sympy as sp

from ...functions.exact import definite
from ...model.formula import x
from ...model.numbers import symbolic
from ...model.problem import GEOMETRIES, Problem, conditions
from ...symbolic import local, responses
from ...symbolic.local import Kind, h, y
from ...symbolic.projections import projection
from ...symbolic.transforms import s
from .faces import coefficients, formula_of

_LONGEST_START = 30  # operations; a longer sum of irrational thicknesses is not multiplied into the profile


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

    `solutions` are the two that the default method combines, of (s + decay) ū = D ∇²ū. `psi` and `modes` belong to
    the series; they are empty for a curved or infinite layer. The zero mode, if there is one, is a family of its own.
    """

    start: sp.Expr
    thickness: sp.Expr
    solutions: tuple[sp.Expr, sp.Expr]
    steady_state: sp.Expr | None
    psi: tuple[sp.Expr, ...] = ()
    modes: tuple[ModeFormulas, ...] = ()


def layer_formulas(problem: Problem, index: int, start: sp.Expr, steady_state: sp.Expr | None) -> LayerFormulas:
    layer, dimension = problem.layers[index], GEOMETRIES.index(problem.geometry)
    thickness = symbolic(layer.thickness)
    place = {
        responses.q: sp.sqrt((s + symbolic(layer.decay)) / symbolic(layer.diffusivity)),
        responses.r: x if dimension else y,
    }
    rising, falling = responses.solutions(dimension)
    formulas = LayerFormulas(start, thickness, (rising.xreplace(place), falling.xreplace(place)), steady_state)
    if dimension or thickness == sp.oo:
        return formulas

    faces, conductivity = conditions(problem), symbolic(layer.conductivity)
    left = coefficients(faces["left"]) if index == 0 else (sp.S.Zero, -conductivity)
    right = coefficients(faces["right"]) if index == len(problem.layers) - 1 else (sp.S.Zero, conductivity)
    kind = local.end_of(*left), local.end_of(*right)
    numbers = {h: thickness, **dict(zip(local.COEFFICIENTS, (*left, *right), strict=True))}
    profile = formula_of(layer.initial)
    if profile is None or (profile.has(x) and sp.count_ops(start) > _LONGEST_START):
        profile = sp.Function("f")(y)
    psi = tuple(part.xreplace(numbers) for part in local.psi(kind))
    return replace(formulas, psi=psi, modes=_modes(kind, numbers, profile.xreplace({x: start + y})))


def _modes(kind: Kind, numbers: dict[sp.Symbol, sp.Expr], profile: sp.Expr) -> tuple[ModeFormulas, ...]:
    def family(first: int, sides: tuple[sp.Expr, sp.Expr], mode: local.Mode, beta_5: sp.Expr) -> ModeFormulas:
        equation = sp.Eq(*(side.xreplace(numbers) for side in sides), evaluate=False)
        betas = (*(beta.xreplace(numbers) for beta in mode.betas), beta_5)
        return ModeFormulas(first, equation, mode.function.xreplace(numbers), betas)

    families, turns = [], local.n * sp.pi
    if zero := local.zero_mode(kind):
        beta_5 = zero.function.xreplace(numbers) * definite(profile, y, sp.S.Zero, numbers[h])
        families.append(family(0, (local.lam, sp.S.Zero), zero, beta_5))
    explicit = local.eigenvalue(kind)
    sides = (local.eigenvalue_equation(kind) + turns, turns) if explicit is None else (local.lam, explicit)
    return (*families, family(len(families), sides, local.mode(kind), projection(profile, kind, numbers)))
