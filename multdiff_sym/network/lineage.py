"""The part of a problem on which one species depends: itself, and the species it is made from.

Its limit as t → ∞ is found from that part alone. The others may grow without end, or settle far
more slowly, and that has no effect on it.
"""

from typing import TypeVar

import numpy as np

from ..laplace.loads import Load
from ..model.problem import Problem, in_numbers
from ..model.reaction import Reaction
from .network_loads import NetworkLoad
from .species_network import Network

_Part = TypeVar("_Part")


def lineage(network: Network, loads: list[Load], species: int) -> tuple[str, ...]:
    """The names of the species and its ancestors, less those that no load ever reaches."""
    loaded = [index for load in loads if isinstance(load, NetworkLoad) for index in load.parts]
    is_kept = network.descends[species] & network.descends[:, loaded].any(axis=1)
    is_kept[species] = True
    return tuple(network.names[index] for index in np.flatnonzero(is_kept))


def restricted(problem: Problem, names: tuple[str, ...]) -> Problem:
    """The problem in numbers with only these species. It is for a `Network`, and not for users.

    A reaction whose product is left out remains as a loss. Its product is then its own reactant,
    with a stoichiometry of 0.
    """
    whole = in_numbers(problem)
    layers = tuple(
        _changed(layer, reactions=_among(layer.reactions, names)) for layer in whole.layers
    )
    return _changed(whole, species=names, layers=layers, reactions=_among(whole.reactions, names))


def _among(reactions: tuple[Reaction, ...], names: tuple[str, ...]) -> tuple[Reaction, ...]:
    kept = []
    for reaction in reactions:
        if reaction.reactant not in names:
            continue
        if reaction.product in names:
            kept.append(reaction)
        else:
            kept.append(_changed(reaction, product=reaction.reactant, stoichiometry=0.0))
    return tuple(kept)


def _changed(part: _Part, **changes: object) -> _Part:
    """A copy that is not checked again, since its tables by species still name all of them."""
    copy = object.__new__(type(part))
    vars(copy).update(vars(part), **changes)
    return copy
