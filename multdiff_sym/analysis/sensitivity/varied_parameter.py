"""A problem at other values of one of its parameters, and the size of a step in that parameter."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp

from ...answers.grid import Grid
from ...answers.names import Fields, Name
from ...answers.solver_options import Options
from ...errors import AccuracyError, ProblemError
from ...laplace.places import probes
from ...model.numbers import Numbers, symbolic
from ...model.problem import Problem, in_numbers
from ...numeric.arithmetics import DOUBLES
from ...numeric.enclosures import rounded

# These are tried in turn for a parameter that is 0, until one changes the solution.
TRIAL_VALUES = 10.0 ** np.arange(-24, 61, 6)


class Neighbour(NamedTuple):
    """The solution where the parameter is larger by the exact `offset`."""

    offset: sp.Expr
    grid: Grid


@dataclass(frozen=True)
class VariedParameter:
    """A problem as the user stated it, the parameter to vary, and the species that is watched."""

    problem: Problem
    name: str
    species: str | None = None

    def neighbour(self, offset: sp.Expr, options: Options) -> Neighbour | None:
        """The solution at about that offset, or None if the problem does not admit that value."""
        centre = self.problem.parameters.known[self.name]
        value = centre + offset
        if options.digits is None:
            value = symbolic(rounded(value))  # a problem is far quicker to build from floats
        try:
            problem = in_numbers(self.problem.subs(**{self.name: value}))
            return Neighbour(value - centre, Grid(problem, options, self.species))
        except ProblemError:
            return None


def size_of(varied: VariedParameter, name: Name, times: Numbers) -> float:
    """The size of a parameter.

    For one that is 0, it is the value that would change u, the flux or the named quantity by its
    own scale at these times. If none seems to, it is the largest value that was tried.
    """
    size = abs(rounded(varied.problem.parameters[varied.name]))
    if size:
        return size
    try:
        with DOUBLES.working():
            return _size_by_effect(varied, name, times)
    except AccuracyError:
        return 1.0


def _size_by_effect(varied: VariedParameter, name: Name, times: Numbers) -> float:
    names: tuple[Name, ...] = tuple(dict.fromkeys(("u", "flux", name)))
    in_doubles = Options()
    grid = Grid(in_numbers(varied.problem), in_doubles, varied.species)
    places = probes(grid.body)
    at_zero = grid.fields(names, places, times)

    largest_valid = 1.0
    for trial in TRIAL_VALUES.tolist():
        neighbour = varied.neighbour(symbolic(trial), in_doubles)
        if neighbour is None:
            neighbour = varied.neighbour(-symbolic(trial), in_doubles)
        if neighbour is None:
            break
        try:
            change = _relative_change(at_zero, neighbour.grid.fields(names, places, times))
        except AccuracyError:
            break
        if change > 0:
            return trial / change
        largest_valid = trial
    return largest_valid


def _relative_change(before: Fields, after: Fields) -> float:
    """The largest change over its scale, among those that are far above the errors; or else 0."""
    largest = 0.0
    for name, field in after.items():
        change = np.abs(field.values - before[name].values)
        is_clear = change > 1000 * (field.error + before[name].error)
        scale = np.maximum(np.exp(field.scale), np.abs(field.values).max(axis=1, keepdims=True))
        largest = max(largest, (change / scale)[is_clear].max(initial=0))
    return largest
