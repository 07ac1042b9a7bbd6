"""Checks what a problem in numbers says of its species as a whole.

These are the names in its dicts and reactions, and the rules on immobile species and stirred
layers. What concerns one species alone is checked by building it: see `species_parts`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from math import inf
from typing import TYPE_CHECKING

from ..errors import ProblemError, located, shown, suggestion
from .by_species import BySpecies, is_by_species, value_for
from .consistency import check_counts, why_no_face
from .faces import check_is_face
from .grading import varies
from .layer import Layer
from .reaction import Reaction

if TYPE_CHECKING:
    from .problem import Problem

_LIST_THE_SPECIES = 'list their names in the problem, as in species = ["A", "B"]'


def check_known(name: object, species: Sequence[str]) -> None:
    """Refuse a name that is not one of the species."""
    if isinstance(name, str) and name in species:
        return
    if not species:
        raise ProblemError(f"unknown species {shown(name)}; the problem has no species")
    raise ProblemError(f"unknown species {shown(name)}; {suggestion(str(name), species)}")


def check_without_species(problem: Problem) -> None:
    """Refuse dicts and reactions in a problem that lists no species."""
    if problem.reactions:
        raise ProblemError(f"reactions: a reaction needs species; {_LIST_THE_SPECIES}")
    for index, layer in enumerate(problem.layers, 1):
        if layer.reactions:
            raise ProblemError(f"layer {index}: a reaction needs species; {_LIST_THE_SPECIES}")
        if layer._is_by_species:
            raise _needs_species(f"layer {index}", layer)
    for index, interface in enumerate(problem.interfaces, 1):
        if type(interface.partition) is BySpecies or type(interface.transfer) is BySpecies:
            raise _needs_species(f"interface {index}", interface)
    for side, face in (("left", problem.left), ("right", problem.right)):
        if is_by_species(face):
            raise _needs_species(side, face)


def _needs_species(place: str, part: object) -> ProblemError:
    key, _ = next(_dicts_in(part))
    return ProblemError(
        f"{place}: {key} is given by species, and the problem has none; "
        f"give one value, or {_LIST_THE_SPECIES}"
    )


def check_species(problem: Problem) -> None:
    """Refuse a problem whose species do not fit together."""
    check_counts(len(problem.layers), len(problem.interfaces))
    species = problem.species
    _check_reactions(problem.reactions, species)
    for index, layer in enumerate(problem.layers, 1):
        with located(f"layer {index}"):
            _check_names(layer, species)
            _check_diffusivities(layer, species)
            _check_reactions(layer.reactions, species)
    immobile = _immobile_in(problem.layers[0], species)
    graded = [reaction for reaction in problem.reactions if varies(reaction.rate)]
    for index, layer in enumerate(problem.layers, 1):
        with located(f"layer {index}"):
            _check_immobile(layer, species, immobile)
            _check_uniform(layer, species, [*graded, *layer.reactions])
    for index, interface in enumerate(problem.interfaces, 1):
        if is_by_species(interface):
            with located(f"interface {index}"):
                _check_names(interface, species)
                _check_none_is_immobile(interface, immobile, "interface")
    for side in ("left", "right"):
        with located(side):
            _check_face(problem, side, immobile)


def _dicts_in(part: object) -> Iterator[tuple[str, BySpecies]]:
    """The arguments of a part that are given by species, each with its key."""
    if isinstance(part, BySpecies):
        yield "the condition", part
        return
    for key, value in vars(part).items():
        if type(value) is BySpecies:
            yield key, value


def _check_names(part: object, species: Sequence[str]) -> None:
    for key, values in _dicts_in(part):
        for name in values:
            if name not in species:
                with located(key):
                    check_known(name, species)


def _check_reactions(reactions: Sequence[Reaction], species: Sequence[str]) -> None:
    for index, reaction in enumerate(reactions, 1):
        for key in ("reactant", "product"):
            with located(f"reaction {index}: {key}"):
                check_known(getattr(reaction, key), species)


def _check_diffusivities(layer: Layer, species: Sequence[str]) -> None:
    diffusivities = {name: value_for(layer.diffusivity, name) for name in species}
    for name, diffusivity in diffusivities.items():
        if diffusivity is None:
            raise ProblemError(
                f"diffusivity is missing for species {name!r}; add it, as 0 if it does not move"
            )
    stirred = [name for name in species if diffusivities[name] == inf]
    diffusing = [name for name in species if diffusivities[name] not in (0, inf)]
    if stirred and diffusing:
        raise ProblemError(
            f"the layer is stirred for {stirred[0]!r} and not for {diffusing[0]!r}; "
            "give a diffusivity of inf to all the species that move, or to none"
        )


def _immobile_in(layer: Layer, species: Sequence[str]) -> list[str]:
    return [name for name in species if value_for(layer.diffusivity, name) == 0]


def _check_immobile(layer: Layer, species: Sequence[str], immobile: Collection[str]) -> None:
    """Refuse a layer that disagrees with the first on which species move, or moves the others."""
    immobile_here = _immobile_in(layer, species)
    for name in species:
        if (name in immobile) != (name in immobile_here):
            where = "in layer 1 and not here" if name in immobile else "here and not in layer 1"
            raise ProblemError(
                f"the diffusivity of species {name!r} is 0 {where}; "
                "make it 0 in every layer, or positive in every layer"
            )
    for name in immobile:
        if isinstance(layer.velocity, BySpecies) and layer.velocity.get(name, 0) != 0:
            raise _cannot_have(name, "velocity")
        if isinstance(layer.conductivity, BySpecies) and name in layer.conductivity:
            raise _cannot_have(name, "conductivity", cure="give its capacity instead")


def _cannot_have(name: str, what: str, cure: str = "leave it out here") -> ProblemError:
    return ProblemError(
        f"species {name!r} is immobile, with a diffusivity of 0, and so has no {what}; {cure}"
    )


def _check_uniform(layer: Layer, species: Sequence[str], reactions: Sequence[Reaction]) -> None:
    """Refuse a graded rate in an infinite or stirred layer, and other grading in a stirred one."""
    is_stirred = any(value_for(layer.diffusivity, name) == inf for name in species)
    if not is_stirred and layer.thickness != inf:
        return
    for reaction in reactions:
        if varies(reaction.rate):
            kind = "a stirred" if is_stirred else "an infinite"
            raise ProblemError(
                f"the rate from {reaction.reactant!r} to {reaction.product!r} varies with x, which "
                f"it cannot in {kind} layer; give this layer its own reaction, with a number"
            )
    if not is_stirred:
        return
    # The layer of a species that moves checks this itself.
    for name in _immobile_in(layer, species):
        for key in ("capacity", "decay"):
            if varies(value_for(getattr(layer, key), name)):
                raise ProblemError(
                    f"species {name}: {key} varies with x, which it cannot in a stirred layer; "
                    "give its mean"
                )


def _check_none_is_immobile(part: object, immobile: Collection[str], what: str) -> None:
    for _, values in _dicts_in(part):
        for name in immobile:
            if name in values:
                raise _cannot_have(name, what)


def _check_face(problem: Problem, side: str, immobile: Collection[str]) -> None:
    face = getattr(problem, side)
    if face is None:
        return
    if not isinstance(face, BySpecies):
        check_is_face(face)
    why_absent = why_no_face(problem, side)
    if why_absent is not None:
        raise ProblemError(f"{why_absent}; leave this condition out")
    _check_names(face, problem.species)
    _check_none_is_immobile(face, immobile, "face")
    if not isinstance(face, BySpecies):
        return
    for name in problem.species:
        if name not in face and name not in immobile:
            raise ProblemError(
                f"species {name!r} has no condition; give it one, such as an inflow of 0"
            )
