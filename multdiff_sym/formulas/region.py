"""The values of a problem's parameters for which its formulas hold.

Only names, numbers and conditions are kept, and not the problem, whose data may be any callable. So
a region can always be pickled.
"""

import math
from collections.abc import Mapping

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ..errors import AccuracyError, ProblemError, shown
from ..model.numbers import number, packed, symbolic
from .evaluation.accurate import DOUBLE_BITS, Entries, broadcast_shape
from .evaluation.graph import Graph
from .evaluation.inputs import Input
from .generic import GenericProblem


class Region:
    """The conditions on the parameters of a problem.

    Attributes
    ----------
    names
        The names of all parameters.
    defaults
        The problem's own values of those that are no formulas of others.
    """

    def __init__(self, generic: GenericProblem) -> None:
        parameters = generic.stated.parameters
        self.names = list(parameters)
        self.defaults = {
            name: Input(packed([parameters[name]]).reshape(())) for name in generic.free
        }
        self._symbols = dict(generic.symbols)
        self._pinned = dict(generic.pinned)
        self._assumptions = {assumption: Graph([assumption]) for assumption in generic.assumptions}

    def check(self, changed: Mapping[str, Input]) -> None:
        """Refuse values of the parameters for which the formulas were not derived."""
        for name, values in changed.items():
            if name not in self.defaults:
                raise ProblemError(
                    f"{name} stands for {self._symbols[name]}; give those parameters instead"
                )
            if values.imaginary is not None:
                raise ProblemError(f"{name} is a parameter, and must be real")
        broadcast_shape(changed)  # refuses arrays that do not fit together
        self._check_each(changed)
        self._check_assumptions(changed)

    def _check_each(self, changed: Mapping[str, Input]) -> None:
        """A pinned parameter must keep its value, and a signed one its sign."""
        for name, values in changed.items():
            symbol = self._symbols[name]
            if name in self._pinned:
                pinned = self._pinned[name]
                _require(f"{name} = {shown(pinned)} only", _equals(values, pinned), changed)
            if symbol.is_positive:
                _require(f"{name} > 0", values.real > 0, changed)
            if symbol.is_negative:
                _require(f"{name} < 0", values.real < 0, changed)

    def _check_assumptions(self, changed: Mapping[str, Input]) -> None:
        """The inequalities between the parameters must hold."""
        for assumption, graph in self._assumptions.items():
            if changed.keys().isdisjoint(graph.names):
                continue
            try:
                truth = Entries(graph, {**self.defaults, **changed}, DOUBLE_BITS).as_doubles()
            except AccuracyError as error:
                raise ProblemError(
                    f"these formulas are for {shown(assumption)}, but {error}"
                ) from None
            _require(shown(assumption), truth == 1, changed)


def _equals(values: Input, constant: sp.Expr) -> NDArray[np.bool_]:
    """Which entries are exactly the constant. Each distinct value is compared once."""
    entries = values.real.ravel().tolist()
    is_equal = {}
    for entry in set(entries):
        exact = math.inf if entry == math.inf else number(entry, "a value")
        is_equal[entry] = symbolic(exact) == constant
    return np.array([is_equal[entry] for entry in entries], bool).reshape(values.real.shape)


def _require(condition: str, holds: NDArray[np.bool_], changed: Mapping[str, Input]) -> None:
    """Refuse the first entry at which the condition does not hold."""
    shape = broadcast_shape(changed)
    failures = np.flatnonzero(np.logical_not(np.broadcast_to(holds, shape)))
    if failures.size == 0:
        return
    first = int(failures[0])
    entry = {name: values.flattened(shape).entry(first) for name, values in changed.items()}
    arguments = ", ".join(f"{name}={shown(value)}" for name, value in entry.items())
    raise ProblemError(
        f"these formulas are for {condition}; derive them for problem.subs({arguments})"
    )
