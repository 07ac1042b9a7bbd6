"""The inversion of Carr and March, eqs. (32), (33) and (39): a fixed rule, in doubles.

    response(t) ≈ Re Σ_k w_k·F(z_k/t)·G(z_k/t)/t

The z_k and w_k are those of `rational_rule`. The transform F of each boundary function is used as
it stands, and no accuracy is promised.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import sympy as sp
from flint import acb

from ..errors import AccuracyError, ProblemError, shown, warn
from ..forcing.transforms import Transform, transform
from ..laplace.body import Body
from ..laplace.fields import Field, Quantity, Responder
from ..laplace.loads import Load, loads_of, place_of
from ..laplace.places import Places
from ..layers.singularities import fastest_own_growth
from ..model.functions import is_constant
from ..model.numbers import Numbers
from ..model.problem import Problem
from ..numeric.arithmetics import DOUBLES, Complexes, Floats, OutOfPrecision
from ..numeric.bits import DOUBLE_BITS, GUARD_BITS
from ..numeric.enclosures import precision, rounded
from ..symbolic.shapes import Inversions
from .rational_rule import rational_rule, rule_at
from .summation import ContourSum
from .windows import Contribution, Window

_BEYOND_DOUBLES = (
    "these data need more than the doubles of the rational inversion; leave the inversion out"
)


class RationalInversion:
    """The `Method` that inverts a responder's transfer functions by the rational rule."""

    def __init__(self, problem: Problem, responder: Responder) -> None:
        self.problem = problem
        self.responder = responder

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        """The quantities at every place and time. Their errors are those of rounding alone."""
        with DOUBLES.working():
            body = Body(self.problem, DOUBLES)
            instants = DOUBLES.line.points(times)
            growth = fastest_own_growth(body.layers)
            total = ContourSum(
                body, self.responder, quantities, places, instants, shift=0, own_growth=growth
            )
            try:
                for load in loads_of(self.problem, None):
                    total.add(load, _windows(load, DOUBLES.difference(instants)))
            except (OutOfPrecision, OverflowError):
                raise AccuracyError(_BEYOND_DOUBLES) from None
            fields = total.fields()
        if not all(np.isfinite(field.values).all() for field in fields.values()):
            raise AccuracyError(_BEYOND_DOUBLES)
        return fields


def _windows(load: Load, times: Floats) -> list[Window]:
    """One window for each time, since the rule's nodes move with the time."""
    signal_transform = _signal_transform(load)
    windows = []
    for row, time in enumerate(times):
        nodes, weights = rule_at(time, *rational_rule())
        windows.append(Window(nodes, partial(_one_row, row, weights * signal_transform(nodes))))
    return windows


def _one_row(row: int, weights: Complexes) -> list[Contribution]:
    return [Contribution(np.array([row]), weights[None], np.abs(weights)[None])]


def _signal_transform(load: Load) -> Callable[[Complexes], Complexes]:
    """The transform of the load's signal. It is refused if the rule cannot be used on it."""
    if load.signal is None:
        return np.ones_like
    signal = load.signal
    factor = 1.0
    if is_constant(signal):
        factor = rounded(signal)
        signal = sp.S.One

    found = transform(signal, Inversions.RULE_ROUGHLY) if isinstance(signal, sp.Expr) else None
    if found is None:
        raise ProblemError(
            f"{place_of(load)}: the rational inversion cannot be trusted with {shown(signal)}, "
            "as it needs a transform in closed form with no delay, oscillation or growth; "
            "leave the inversion out"
        )
    if found.inversions < Inversions.RULE:
        warn(
            f"{place_of(load)}: the transform of a Gaussian is unbounded to the left, "
            "so the rational inversion gives few digits or none; "
            "see the error, or leave the inversion out"
        )
    return partial(_values, found, factor)


def _values(signal_transform: Transform, factor: float, nodes: Complexes) -> Complexes:
    with precision(DOUBLE_BITS + GUARD_BITS):
        return np.array([complex(factor * signal_transform.value(acb(node))) for node in nodes])
