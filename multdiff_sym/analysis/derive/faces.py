"""A face's condition and the Laplace transform of its function, checked against quadrature."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import acb

from ...errors import AccuracyError, ProblemError
from ...functions.expansion import expand
from ...functions.signals import routes
from ...functions.transforms import NoClosedForm, Transform
from ...model.faces import Condition
from ...model.formula import t, x
from ...model.functions import Function
from ...model.numbers import symbolic
from ...model.table import Table
from ...numeric.arithmetics.balls import Balls, to_mpf
from ...symbolic.transforms import s

_BITS = 64
_AGREEMENT = 1e-10
_FADED = 150  # after this many e-folds even the highest power of t has left nothing
_WAVES = 10  # radians of a fitted oscillation in one e-fold, which bounds the work


@dataclass(frozen=True)
class FaceFormulas:
    """The `condition` on a face in terms of g(t), the `function` g, its `transform`, and a `note` on both.

    `function` is None for a table or a callable, and `transform` is None if no closed form was found.
    """

    condition: sp.Eq
    function: sp.Expr | None
    transform: sp.Expr | None
    note: str


def formula_of(function: Function) -> sp.Expr | None:
    """A number or a formula as a SymPy expression."""
    return symbolic(function) if isinstance(function, float | sp.Expr) else None


def coefficients(face: Condition) -> tuple[sp.Expr, sp.Expr]:
    """The a and b for which a·u + b·∂u/∂n is the function as the user gave it."""
    return symbolic(face.a) / symbolic(face.gain), symbolic(face.b) / symbolic(face.gain)


def face_formulas(side: str, face: Condition) -> FaceFormulas:
    (a, b), u = coefficients(face), sp.Function("u")(x, t)
    condition = sp.Eq(a * u + (b if side == "right" else -b) * u.diff(x), sp.Function("g")(t), evaluate=False)
    function = formula_of(face.data)
    transform = None if function is None else checked_transform(function)
    if transform is not None:
        finding = "The transform agrees with quadrature."
    else:
        finding = f"{'' if function is not None else f'g is {face.data}. '}No transform in closed form was found."
    return FaceFormulas(condition, function, transform, f"{finding} {_route(face.data)}")


def _route(function: Function) -> str:
    terms, parts = routes(function)
    if not parts:
        return "The solver inverts the transform on a contour."
    pieces = "the table's own pieces" if isinstance(function, Table) else "piecewise polynomials times exponentials"
    repeats = ", over one period only" if all(cycle is not None for _, cycle in parts) else ""
    start = "inverts the transform of some terms; it takes the rest" if terms else "needs none: it takes g"
    return f"The solver {start} as {pieces}{repeats}, and convolves them in time with the response of the body."


def checked_transform(function: sp.Expr) -> sp.Expr | None:
    """The Laplace transform, if the rules give one and it agrees with quadrature at two complex s."""
    if not function.has(t):
        return function * Transform(sp.S.One).formula
    with suppress(NoClosedForm, AccuracyError, ProblemError, OverflowError):
        transform = Transform(function)
        if _agrees(function, transform):
            return transform.formula
    return None


def _agrees(function: sp.Expr, transform: Transform) -> bool:
    rate = max(1 / (transform.latest or 1), transform.frequency / _WAVES, transform.growth / 4)
    damping, end = (sp.Rational(value) for value in (transform.growth + rate, 2 * transform.latest + _FADED / rate))
    turns, ar = [sp.Rational(rate) * k / 8 for k in (3, 11)], Balls(_BITS)
    with ar.working():
        ends = ar.line.points(np.array([0.0, end], dtype=object))
        waves = ar.reals(np.array(turns)) * acb(0, 1)
        parts = expand(ar, function * sp.exp(-damping * t), t, *ends)
        moments = sum(part.moments(ends[:1], ends[1:], waves)[0] for part in parts)
        integrals = [
            sp.Float(to_mpf(value.real, _BITS)) + sp.I * sp.Float(to_mpf(value.imag, _BITS))
            for value in moments * np.exp(-waves * ar.gap(ends[1]))
        ]
    claimed = [transform.formula.xreplace({s: (damping + sp.I * turn).evalf(60)}).evalf(20) for turn in turns]
    errors = [
        (abs(value - integral) - _AGREEMENT * abs(integral)).evalf()
        for value, integral in zip(claimed, integrals, strict=True)
    ]
    return all(error.is_Number and error.is_nonpositive for error in errors)
