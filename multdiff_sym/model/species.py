"""What the solvers ask of a problem with several species.

Such a problem is held as one ordinary problem for each species, and the reactions that couple them.
The ordinary problems are built and checked along with it: see `species_parts`. All that is returned
here is in numbers, with the parameters replaced by their values.
"""

from ..errors import ProblemError
from .by_species import value_for
from .problem import Problem, in_numbers
from .reaction import Reaction
from .species_checks import check_known


def one_species(problem: Problem, name: str) -> Problem:
    """Return one species by itself, without reactions, as a problem that has no `species`.

    For an immobile species it is a placeholder with a diffusivity of 1, perfect contacts and sealed
    faces. Its capacity, decay, initial values, source, traps and blocks are the true ones.
    """
    check_known(name, problem.species)
    return vars(in_numbers(problem))["_by_species"][name]


def refuse_species(problem: Problem, subject: str, cure: str) -> None:
    """Refuse a problem that has species, on behalf of a `subject` that does not cover them."""
    if problem.species:
        raise ProblemError(f"{subject} does not cover species; {cure}")


def is_immobile(problem: Problem, name: str) -> bool:
    """Whether the species has a diffusivity of 0, which it then has in every layer."""
    check_known(name, problem.species)
    first_layer = in_numbers(problem).layers[0]
    return value_for(first_layer.diffusivity, name) == 0


def reactions_in(problem: Problem, index_of_layer: int) -> tuple[Reaction, ...]:
    """Return the problem's reactions, and then the layer's own. The first layer has the index 0."""
    numeric = in_numbers(problem)
    return numeric.reactions + numeric.layers[index_of_layer].reactions
