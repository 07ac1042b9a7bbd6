"""What `solve` returns for a problem with species: one `Solution` for each name.

The solutions are made on first use and kept. They share their work, since the transformed problem
gives all species at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NoReturn

from .answers.solver_options import Options
from .errors import ProblemError
from .model.arguments import is_choice
from .model.problem import Problem
from .model.species import refuse_species
from .model.species_checks import check_known
from .solution import Solution, _arguments_of
from .threads import exclusively


def _refused(call: str) -> Callable[..., NoReturn]:
    """A method that takes the place of one which needs a species. `call` is how that is written."""

    def refuse(self: SpeciesSolutions, *arguments: object, **keywords: object) -> NoReturn:
        """Refused here, since it needs a species. Index the solution by a name first."""
        names = self.problem.species
        raise ProblemError(
            f"the problem has the species {', '.join(names)}; "
            f"name one, as in u[{names[0]!r}]{call}(...)"
        )

    return refuse


class SpeciesSolutions(Solution):
    """The solutions of all species. `u["B"]` is that of B, with every call of a `Solution`.

    As with a dict, iteration gives the names, and `items` gives names and solutions. `plot` draws
    all species, and every other call is refused until a species is named.

    Examples
    --------
    >>> from multdiff_sym import Inflow, Layer, Problem, Reaction, solve
    >>> layer = Layer(1, diffusivity=1, initial={"A": 1})
    >>> network = {"species": ["A", "B"], "reactions": [Reaction("A", "B", rate=1)]}
    >>> u = solve(Problem([layer], left=Inflow(0), right=Inflow(0), **network))
    >>> list(u)
    ['A', 'B']
    >>> round(u["B"](0.5, 1), 6)
    0.632121
    """

    def __init__(self, problem: Problem, options: Options) -> None:
        if options.method != "summed":
            refuse_species(problem, f"the {options.method} method", "leave the method out")
        if options.certify:
            refuse_species(problem, "certify", "leave it out, and use the estimate in error")
        self.problem = problem
        self.digits = options.digits
        self.method = options.method
        self.species = None
        self._options = options
        self._solutions: dict[str, Solution] = {}

    def __reduce__(self) -> tuple[Callable[..., Solution], tuple[object, ...]]:
        return _unpickled, (self.problem, *_arguments_of(self._options))

    @exclusively
    def __getitem__(self, species: str) -> Solution:
        check_known(species, self.problem.species)
        if species not in self._solutions:
            sibling = next(iter(self._solutions.values()), None)
            arguments: tuple = (*_arguments_of(self._options), str(species), sibling)
            self._solutions[species] = Solution(self.problem, *arguments)
        return self._solutions[species]

    def __iter__(self) -> Iterator[str]:  # type: ignore[override]
        return iter(self.problem.species)

    def __len__(self) -> int:
        return len(self.problem.species)

    def __contains__(self, species: object) -> bool:
        return is_choice(species, self.problem.species)

    def keys(self) -> tuple[str, ...]:
        """The names of the species, in the problem's order."""
        return self.problem.species

    def values(self) -> list[Solution]:
        """The solution of each species, in the problem's order."""
        return [self[name] for name in self]

    def items(self) -> list[tuple[str, Solution]]:
        """The name and the solution of each species, in the problem's order."""
        return [(name, self[name]) for name in self]

    def _subject(self) -> str:
        return f"Solutions for {', '.join(self)}"

    def _drawn(self) -> list[Solution]:
        return self.values()

    __call__ = _refused("")
    amount = _refused(".amount")
    amount_by_layer = _refused(".amount_by_layer")
    error = _refused(".error")
    flux = _refused(".flux")
    flux_error = _refused(".flux_error")
    gradient = _refused(".gradient")
    mean_action_time = _refused(".mean_action_time")
    moments = _refused(".moments")
    passed = _refused(".passed")
    sensitivity = _refused(".sensitivity")
    steady_flux = _refused(".steady_flux")
    steady_state = _refused(".steady_state")
    time_lag = _refused(".time_lag")
    time_to = _refused(".time_to")
    trapped = _refused(".trapped")


def _unpickled(problem: Problem, *arguments: object) -> SpeciesSolutions:
    """Pickles name this function, and give it the same arguments as they give `Solution`."""
    return SpeciesSolutions(problem, Options(*arguments))  # type: ignore[arg-type]
