"""A face's condition, the Laplace transform of its function, and what the solver does with that function."""

from dataclasses import dataclass

import sympy as sp

from ..forcing.routing import routes
from ..layers.exact_layer import ExactLayer
from ..model.faces import Condition
from ..model.formula import t, x
from ..model.functions import Function
from ..model.table import Table
from ..symbolic import equations
from ..symbolic.conditions import slope_of
from .stretches import coefficients, formula_of
from .transformed import transform_of


@dataclass(frozen=True)
class FaceFormulas:
    """The `condition` on a face in terms of g(t), the `function` g, its `transform`, and a `note` on both.

    `function` is None for a table or a callable, and `transform` is None if no closed form was found.
    """

    condition: sp.Eq
    function: sp.Expr | None
    transform: sp.Expr | None
    note: str


def face_formulas(side: str, face: Condition, own: ExactLayer) -> FaceFormulas:
    (a, b), u = coefficients(face), sp.Function("u")(x, t)
    slope = u.diff(x)
    if face.is_of_flux:  # without resistance the flux does not follow from u
        flux = equations.flux(slope, own.conductivity) + own.carrying * u
        slope = slope_of(
            sp.Function("J")(x, t) if not own.kind.has_resistance else flux, own.conductivity
        )
    condition = sp.Eq(
        sp.expand_mul(equations.face(side, u, slope, a, b)), sp.Function("g")(t), evaluate=False
    )
    function = formula_of(face.data)
    transform = transform_of(face.data)
    if transform is not None:
        finding = "The transform agrees with quadrature."
    else:
        finding = f"{'' if function is not None else f'g is {face.data}. '}No transform in closed form was found."
    return FaceFormulas(condition, function, transform, f"{finding} {_route(face.data)}")


def _route(function: Function) -> str:
    terms, parts = routes(function)
    if not parts:
        return "The solver inverts the transform on a contour."
    pieces = (
        "the table's own pieces"
        if isinstance(function, Table)
        else "piecewise polynomials times exponentials"
    )
    repeats = ", over one period only" if all(cycle is not None for _, cycle in parts) else ""
    start = (
        "inverts the transform of some terms; it takes the rest"
        if terms
        else "needs none: it takes g"
    )
    return f"The solver {start} as {pieces}{repeats}, and convolves them in time with the response of the body."
