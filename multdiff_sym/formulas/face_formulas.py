"""A face's condition, the Laplace transform of its function, and how the solver treats that."""

from dataclasses import dataclass

import sympy as sp

from ..forcing.routing import routes
from ..layers.exact_layer import ExactLayer
from ..model.faces import Condition
from ..model.formula import t, x
from ..model.functions import Function
from ..model.numbers import symbolic
from ..model.table import Table
from ..symbolic import equations
from ..symbolic.conditions import slope_of
from .graded_layer import GradedLayer
from .stretches import face_coefficients, formula_of
from .summaries import summary
from .transformed import transform_of


@dataclass(frozen=True, repr=False)
class FaceFormulas:
    """The formulas of one face, as in ``derive(problem).faces["left"]``.

    Attributes
    ----------
    condition : sympy.Eq
        The boundary condition, with g(t) as its right side.
    function : sympy.Expr or None
        g(t). It is None for a table or a callable.
    transform : sympy.Expr or None
        The Laplace transform of g, or None if no closed form was found.
    note : str
        Says whether there is a transform, and what the solver does with g.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
    >>> derive(Problem([Layer("inf", 1)], left=Dirichlet("exp(-t)"))).faces["left"]
    FaceFormulas(
        condition=Eq(u(x, t), g(t)),
        function=exp(-t),
        transform=1/(s + 1),
        note='The transform agrees with quadrature. The solver inverts the transform on a contour.',
    )
    """

    condition: sp.Eq
    function: sp.Expr | None
    transform: sp.Expr | None
    note: str

    def __repr__(self) -> str:
        return summary(self)


def face_formulas(side: str, face: Condition, layer: ExactLayer) -> FaceFormulas:
    """The formulas of the face on one side, which bounds the given layer."""
    function = formula_of(face.data)
    transform = transform_of(face.data)
    if transform is not None:
        finding = "The transform agrees with quadrature."
    elif function is not None:
        finding = "No transform in closed form was found."
    else:
        finding = f"g is {face.data}. No transform in closed form was found."
    note = f"{finding} {_treatment(face.data)}"
    return FaceFormulas(_condition(side, face, layer), function, transform, note)


def _condition(side: str, face: Condition, layer: ExactLayer) -> sp.Eq:
    """Eq. (4) or (5). In a condition on the flux, −γ·u_x stands for the whole flux."""
    u = sp.Function("u")(x, t)
    slope = u.diff(x)
    if face.is_of_flux:
        conductivity = symbolic(face.b) if isinstance(layer, GradedLayer) else layer.conductivity
        slope = slope_of(layer.flux(u), conductivity)
    left_side = equations.face(side, u, slope, *face_coefficients(face))
    return sp.Eq(sp.expand_mul(left_side), sp.Function("g")(t), evaluate=False)


def _treatment(function: Function) -> str:
    """A sentence on how the solver gets from the function to the response in time."""
    inverted, convolved = routes(function)
    if not convolved:
        return "The solver inverts the transform on a contour."

    if inverted:
        opening = "The solver inverts the transform of some terms; it takes the rest"
    else:
        opening = "The solver needs none: it takes g"
    if isinstance(function, Table):
        pieces = "the table's own pieces"
    else:
        pieces = "piecewise polynomials times exponentials"
    if all(period is not None for _, period in convolved):
        pieces += ", over one period only"
    return f"{opening} as {pieces}, and convolves them in time with the response of the body."
