"""The reactions of all layers as arrays, and the order in which the species are solved for.

Species that feed one another, directly or round a cycle, form a *group*: a strongly connected
component of the reactions' graph. With parents before their daughters, the matrices are block
triangular.
"""

from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from ..model.functions import Function, is_constant
from ..model.numbers import packed
from ..model.problem import Problem
from ..model.species import reactions_in
from ..numeric.arithmetics import Arithmetic, Indices, Mask, Reals


class ReactionTable(NamedTuple):
    """One entry for each reaction in each layer. Of a graded rate, `rate` is the largest value."""

    layer: Indices
    reactant: Indices
    product: Indices
    rate: Reals
    stoichiometry: Reals


def reaction_table(problem: Problem, ar: Arithmetic) -> tuple[ReactionTable, dict[int, Function]]:
    """The table, and its graded rates by entry. Those are still 0 in the table."""
    number = {name: index for index, name in enumerate(problem.species)}
    entries = [
        (layer, reaction)
        for layer in range(len(problem.layers))
        for reaction in reactions_in(problem, layer)
    ]
    reactions = [reaction for _, reaction in entries]
    rates = [reaction.rate for reaction in reactions]
    graded = {entry: rate for entry, rate in enumerate(rates) if not is_constant(rate)}
    table = ReactionTable(
        layer=np.array([layer for layer, _ in entries], int),
        reactant=np.array([number[reaction.reactant] for reaction in reactions], int),
        product=np.array([number[reaction.product] for reaction in reactions], int),
        rate=ar.reals(packed([0.0 if k in graded else rate for k, rate in enumerate(rates)])),
        stoichiometry=ar.reals(packed([reaction.stoichiometry for reaction in reactions])),
    )
    return table, graded


def descent(count: int, reactants: Indices, products: Indices) -> Mask:
    """By two species: whether the first is the second or is made from it (Warshall's algorithm)."""
    descends = np.eye(count, dtype=bool)
    descends[products, reactants] = True
    for middle in range(count):
        descends |= descends[:, middle, None] & descends[middle]
    return descends


def groups_of(descends: Mask) -> list[Indices]:
    """The groups, parents first."""
    leader = (descends & descends.T).argmax(axis=1)  # the first species of each one's group
    ancestors = {
        first: set(leader[descends[first]].tolist()) - {first}
        for first in np.unique(leader).tolist()
    }
    order = TopologicalSorter(ancestors).static_order()
    return [np.flatnonzero(leader == first) for first in order]
