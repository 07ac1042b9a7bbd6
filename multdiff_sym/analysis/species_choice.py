"""The argument `species` of `compare`, `fit`, `frequency_response` and the commands.

It is needed if the problem has species, and refused if it has none.
"""

from ..errors import ProblemError, located, shown
from ..model.arguments import is_choice
from ..model.problem import Problem
from ..model.species_checks import check_known
from ..solution import Solution, solve


def check_species(problem: Problem, name: object, argument: str = "species") -> None:
    """Check that `name` is one of the problem's species, or None if it has none."""
    if not problem.species:
        if name is not None:
            raise ProblemError(
                f"{argument} is {shown(name)}, but the problem has no species; leave it out"
            )
        return
    if name is None:
        raise ProblemError(
            f"the problem has the species {', '.join(problem.species)}; name one with {argument}"
        )
    with located(argument):
        check_known(name, problem.species)


def solution_of(given: Problem | Solution, species: str | None) -> Solution:
    """The solution of the named species. A solution that is of one species needs no name."""
    solution = solve(given) if isinstance(given, Problem) else given
    if solution.species is None:
        check_species(solution.problem, species)
        return solution if species is None else solution[species]
    if species is not None and not is_choice(species, [solution.species]):
        raise ProblemError(
            f"species is {shown(species)}, but this is the solution of {solution.species}; "
            "leave it out, or give the problem"
        )
    return solution
