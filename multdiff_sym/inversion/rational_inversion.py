"""The inversion of Carr and March, eqs. (32), (33) and (39): a fixed rule, here of 14 poles, in doubles.

It runs the transform of each boundary function as it stands, and promises nothing.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from flint import acb

from ..errors import AccuracyError, ProblemError, shown, warn
from ..forcing.transforms import Transform, transform
from ..laplace.body import Body
from ..laplace.fields import Field, Quantity, Responder
from ..laplace.loads import Load, loads_of, place_of
from ..laplace.places import Places
from ..model.functions import is_constant
from ..model.numbers import Numbers
from ..model.problem import Problem
from ..numeric.arithmetics import DOUBLES, Complexes, OutOfPrecision
from ..numeric.enclosures import precision, rounded
from ..symbolic.shapes import Inversions
from .rational_rule import rational_rule, rule_at
from .rules import Share, Window
from .summation import Inversion

_BITS = 96  # at which a transform is evaluated before it is rounded to doubles


class RationalInversion:
    """The `Method` that inverts a responder's transfer functions by the rational rule."""

    def __init__(self, problem: Problem, responder: Responder) -> None:
        self.problem, self.responder = problem, responder

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        with DOUBLES.working():
            instants = DOUBLES.line.points(times)
            inversion = Inversion(
                Body(self.problem, DOUBLES), self.responder, quantities, places, instants, 0
            )
            rules = [rule_at(time, *rational_rule()) for time in DOUBLES.gap(instants)]
            try:
                for load in loads_of(self.problem, None):
                    signal = _transform_of(load)
                    shares = [
                        partial(_shares, row, weights * signal(nodes))
                        for row, (nodes, weights) in enumerate(rules)
                    ]
                    inversion.add(
                        load,
                        [
                            Window(nodes, share)
                            for (nodes, _), share in zip(rules, shares, strict=True)
                        ],
                    )
                fields = inversion.fields()
                if all(np.isfinite(field.values).all() for field in fields.values()):
                    return fields
            except (OutOfPrecision, OverflowError):
                pass
        raise AccuracyError(
            "these data need more than the doubles of the rational inversion; leave the inversion out"
        )


def _shares(row: int, weights: Complexes) -> list[Share]:
    return [Share(np.array([row]), weights[None], np.abs(weights)[None])]


def _transform_of(load: Load) -> Callable[[Complexes], Any]:
    """The transform of the load's signal, if the rule can be used on it."""
    if load.signal is None:
        return lambda _: 1
    factor, signal = (
        (rounded(load.signal), sp.S.One) if is_constant(load.signal) else (1.0, load.signal)
    )
    found = transform(signal, Inversions.RULE_ROUGHLY) if isinstance(signal, sp.Expr) else None
    if found is None:
        raise ProblemError(
            f"{place_of(load)}: the rational inversion cannot be trusted with {shown(signal)}, as it needs a transform "
            "in closed form with no delay, oscillation or growth; leave the inversion out"
        )
    if found.inversions < Inversions.RULE:
        warn(
            f"{place_of(load)}: the transform of a Gaussian is unbounded to the left, so the rational inversion gives "
            "few digits or none; see the error, or leave the inversion out"
        )
    return partial(_values, found, factor)


def _values(found: Transform, factor: float, nodes: Complexes) -> Complexes:
    with precision(_BITS):
        return np.array([complex(factor * found.value(acb(node))) for node in nodes])
