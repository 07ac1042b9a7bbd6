"""All the readings of a fit as one list, and the values that a problem gives in their place.

Each set belongs to an experiment, which is the problem with the parameters that the set fixes in
`Readings.set`. Sets of the same experiment share one solution, whatever their species.
`ReadingSets.modelled` is the only way by which the search reaches the solver.
"""

from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from ...errors import ProblemError, located, shown
from ...model.numbers import Numbers, is_open, numbers
from ...model.problem import Problem
from ...numeric.arithmetics import Floats, Indices
from ...solution import Solution, solve
from ..comparison import compare
from ..data_points import Edges
from ..quantity_formula import quantity_formula
from ..readings import Readings
from ..species_choice import check_species


class ReadingSets:
    """The sets of a fit, one after another.

    Attributes
    ----------
    sets
        The sets, in the user's order.
    values
        All their readings.
    sigma
        The standard deviation of each reading, or None if no set has them.
    """

    def __init__(self, sets: Iterable[Readings]) -> None:
        self.sets = tuple(sets)
        self.values = np.concatenate([each.values for each in self.sets])
        if not self.values.any():
            raise ProblemError(
                f"the values {shown(self.values)} are all 0, which tells nothing; "
                "give other readings"
            )
        self.sigma = self._joined_sigma()

    @property
    def labels(self) -> list[str]:
        """The name of each set. Sets that have the same name are told apart by their numbers."""
        given = [each._label for each in self.sets]
        labels = []
        for number, label in enumerate(given, 1):
            if not label:
                labels.append(f"readings {number}")
            elif given.count(label) > 1:
                labels.append(f"{label} ({number})")
            else:
                labels.append(label)
        return labels

    def split(self, joined: Floats) -> list[Floats]:
        """Cut an array with one entry for each reading into one array for each set."""
        ends = np.cumsum([len(each.values) for each in self.sets])
        return np.split(joined, ends[:-1])

    def check_species(self, problem: Problem) -> None:
        """Check that each set names one of the problem's species, if it has any."""
        for index, each in enumerate(self.sets):
            with self._located(index):
                check_species(problem, each.species)

    def experiments(self, problem: Problem) -> list[Problem]:
        """Return the problem of each set. Sets that fix the same values get the same object."""
        by_fixed_values = {frozenset[object](): problem}
        experiments = []
        for index, each in enumerate(self.sets):
            fixed_values = frozenset[object](each.set.items())
            if fixed_values not in by_fixed_values:
                with self._located(index), located("set"):
                    by_fixed_values[fixed_values] = problem.subs(**each.set)
            experiments.append(by_fixed_values[fixed_values])
        return experiments

    def modelled(self, problem: Problem) -> Floats:
        """Solve each experiment once, and return the model's value for every reading."""
        solutions: dict[int, Solution] = {}
        values = []
        for index, experiment in enumerate(self.experiments(problem)):
            with self._located(index):
                if id(experiment) not in solutions:
                    solutions[id(experiment)] = solve(experiment)
                values.append(modelled_values(self.sets[index], solutions[id(experiment)]))
        return np.concatenate(values)

    def times(self, problem: Problem) -> Floats:
        """Return the time of every reading, with this problem's parameters."""
        return self._coordinate(problem, "t")

    def positions(self, problem: Problem) -> Floats:
        """Return the position of every reading, with this problem's parameters."""
        return self._coordinate(problem, "x")

    def order(self, problem: Problem) -> Indices:
        """Return the indices that sort the readings by set, then by position, and then by time."""
        counts = [len(each.values) for each in self.sets]
        set_numbers = np.repeat(np.arange(len(counts)), counts)
        return np.lexsort((self.times(problem), self.positions(problem), set_numbers))

    def _coordinate(self, problem: Problem, name: str) -> Floats:
        """Return the "t" or the "x" of every reading."""
        by_set = []
        for index, experiment in enumerate(self.experiments(problem)):
            with self._located(index):
                by_set.append(evaluated(getattr(self.sets[index], name), experiment))
        return np.concatenate(by_set)

    def _located(self, index: int) -> AbstractContextManager[None]:
        """Name a set in any refusal, if there are several."""
        if len(self.sets) == 1:
            return nullcontext()
        return located(self.labels[index])

    def _joined_sigma(self) -> Floats | None:
        known = [each.sigma for each in self.sets if each.sigma is not None]
        if not known:
            return None
        if len(known) < len(self.sets):
            has_sigma = [each.sigma is not None for each in self.sets]
            having = self.labels[has_sigma.index(True)]
            lacking = self.labels[has_sigma.index(False)]
            raise ProblemError(
                f"{having} has a sigma and {lacking} has none, so they cannot be weighed against "
                "each other; give every set a sigma, or none"
            )
        return np.concatenate(known)


def modelled_values(readings: Readings, solution: Solution) -> Floats:
    """Return what the solution of their experiment gives for each of the readings."""
    t = evaluated(readings.t, solution.problem)
    x = evaluated(readings.x, solution.problem)
    layer = readings.layer
    if layer is None and quantity_formula(readings.quantity).needs_positions:
        # On an interface `compare` would take the nearer side, which could change in a search.
        layer = Edges(solution.problem).layers_on_left(x)
    comparison = compare(
        solution,
        t,
        x,
        readings.values,
        layer=layer,
        quantity=readings.quantity,
        species=readings.species,
    )
    return comparison.exact


def evaluated(entries: Numbers, problem: Problem) -> Floats:
    """Return times or positions as floats, with the problem's parameters in any formulas."""
    if entries.dtype != object:
        return entries
    # Most readings share a few formulas, so each distinct one is evaluated once.
    values = {}
    for entry in dict.fromkeys(entries):
        exact = entry
        if is_open(entry):
            exact = numbers(entry, "a reading's place", problem.parameters.known)
        values[entry] = float(exact)
    return np.array([values[entry] for entry in entries])
