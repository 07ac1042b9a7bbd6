"""The formulas of one layer, with its own numbers put into those of `symbolic.local`.

In the series of Carr and March, eq. (30), a layer has data g_L and g_R at its ends, and

    u = g_L ψ_1 + g_R ψ_2 + Σ c_n(t) φ_n(y),      y = x − start.

At a face the datum is the face's function. At an interface it is γ·u_x, eq. (11).
"""

from dataclasses import dataclass, replace

import sympy as sp

from ..model.formula import x
from ..model.numbers import symbolic
from ..model.problem import Problem, conditions
from ..symbolic import equations, local
from ..symbolic.bases import SLAB, Domain, domain_of
from .mode_formulas import ModeFormulas, modes_of
from .stretches import FaceCoefficients, end_index, exact_layer, face_coefficients, formula_of
from .summaries import summary


@dataclass(frozen=True, repr=False)
class LayerFormulas:
    """The formulas of one layer, as in ``derive(problem).layers[0]``.

    Attributes
    ----------
    start, thickness : sympy.Expr
        The position of the left edge, and the thickness. The symbol y stands for x − start.
    solutions : tuple of sympy.Expr
        The two solutions of the transformed equation that the default method combines. A stirred
        layer has only one, and a graded layer has none.
    steady_state : sympy.Expr or None
        The limit of u as t → ∞, in x. If it is None, the derivation's `steady_note` says why.
    psi : tuple of sympy.Expr
        ψ_1 and ψ_2 of the series. There are none in a curved, infinite, stirred or graded layer, or
        in one with a velocity, traps or blocks.
    modes : tuple of ModeFormulas
        The zero mode, if there is one, and the family of all other modes. Empty where `psi` is.
    transform : sympy.Expr or None
        The Laplace transform ū(x, s). If it is None, the derivation's `transform_note` says why.
    mean_action_time : sympy.Expr or None
        The mean time that u takes from its initial value to its steady one, in x. It is None if
        there is none, or no usable closed form.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
    >>> rod = Problem([Layer(2, 1)], left=Dirichlet(1), right=Dirichlet(0))
    >>> layer = derive(rod).layers[0]
    >>> layer.steady_state
    1 - x/2
    >>> layer.mean_action_time
    x*(4 - x)/6
    >>> layer.psi
    (1 - y/2, y/2)
    """

    start: sp.Expr
    thickness: sp.Expr
    solutions: tuple[sp.Expr, ...]
    steady_state: sp.Expr | None
    psi: tuple[sp.Expr, ...] = ()
    modes: tuple[ModeFormulas, ...] = ()
    transform: sp.Expr | None = None
    mean_action_time: sp.Expr | None = None

    def __repr__(self) -> str:
        return summary(self)


def layer_formulas(
    problem: Problem,
    index: int,
    start: sp.Expr,
    steady_state: sp.Expr | None,
    transform: sp.Expr | None,
) -> LayerFormulas:
    """The formulas of one layer. The last three arguments depend on the other layers too."""
    layer = problem.layers[index]
    equation = exact_layer(problem, index)
    domain = domain_of(problem, index)
    thickness = symbolic(layer.thickness)

    solutions = layer_solutions(problem, index, start)
    formulas = LayerFormulas(start, thickness, solutions, steady_state, transform=transform)
    is_finite_slab = domain == Domain(SLAB)
    if not (is_finite_slab and equation.has_series):
        return formulas

    left = _end_coefficients(problem, index, "left")
    right = _end_coefficients(problem, index, "right")
    ends = (local.condition_type(*left), local.condition_type(*right))
    numbers = dict(zip(local.COEFFICIENTS, (*left, *right), strict=True))
    numbers[local.h] = thickness
    psi = tuple(function.xreplace(numbers) for function in local.psi(ends))
    modes = modes_of(formula_of(layer.initial), start, ends, numbers)
    return replace(formulas, psi=psi, modes=modes)


def layer_solutions(problem: Problem, index: int, start: sp.Expr) -> tuple[sp.Expr, ...]:
    """The solutions of a layer's transformed equation without a load, in y or else in x."""
    has_local_coordinate = domain_of(problem, index).dimension == SLAB and not start.is_infinite
    return exact_layer(problem, index).basis(local.y if has_local_coordinate else x)


def _end_coefficients(problem: Problem, index: int, side: str) -> FaceCoefficients:
    """The a and b at one end of a layer: those of the face, or those that make the datum −J."""
    if index == end_index(problem, side):
        return face_coefficients(conditions(problem)[side])
    conductivity = symbolic(problem.layers[index].conductivity)
    datum_of_unit_slope = -equations.flux(1, conductivity)
    return FaceCoefficients(sp.S.Zero, datum_of_unit_slope * local.slope_coefficient(side))
