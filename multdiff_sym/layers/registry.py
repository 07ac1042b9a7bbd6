"""The list of all kinds of layer and sorts of store, and which of them a layer is or has."""

from collections.abc import Sequence

import numpy as np

from ..model.functions import is_zero
from ..model.layer import Layer
from ..model.problem import Problem
from ..numeric.arithmetics import Indices
from .block_store import BlockStore
from .curved import Curved
from .flat import Flat
from .flowing import Flowing
from .graded.graded_kind import Graded
from .kind import LayerKind
from .stirred import Stirred
from .store import Store
from .traps import Traps

# A layer is of the first kind that applies to it.
KINDS: tuple[LayerKind, ...] = (Stirred(), Graded(), Flowing(), Curved(), Flat())
STORES: tuple[type[Store], ...] = (Traps, BlockStore)


def layers_by_kind(layers: Sequence[Layer], dimension: int) -> dict[LayerKind, Indices]:
    """The kinds that occur, each with the indices of its layers."""
    found: dict[LayerKind, Indices] = {}
    is_unassigned = np.ones(len(layers), bool)
    for kind in KINDS:
        is_member = is_unassigned & kind.applies(layers, dimension)
        if is_member.any():
            found[kind] = np.flatnonzero(is_member)
            is_unassigned &= ~is_member
    return found


def beyond_the_paper(problem: Problem) -> str | None:
    """What puts the problem outside the methods of Carr and March, if anything does."""
    if problem.geometry != "slab":
        return f"a {problem.geometry}"
    if problem.left is None or problem.right is None:
        return "an infinite layer"

    reasons: list[tuple[int, str | None]] = []  # each with the number of its layer
    for store in STORES:
        holders = (number for number, layer in enumerate(problem.layers, 1) if store.is_in(layer))
        reasons += [(number, f"the {store.name} in layer {number}") for number in holders]
    for kind, members in layers_by_kind(problem.layers, dimension=0).items():
        first = int(members[0]) + 1
        reasons.append((first, kind.beyond_the_paper(first)))
    for number, layer in enumerate(problem.layers, 1):
        if not is_zero(layer.decay):
            reasons.append((number, f"the decay in layer {number}"))
        if not is_zero(layer.source):
            reasons.append((number, f"the source in layer {number}"))

    reasons.sort(key=lambda reason: reason[0])
    return next((text for _, text in reasons if text), None)


def beyond_the_certificate(layers: Sequence[Layer], dimension: int) -> str | None:
    """A layer or a store that the theorem of docs/certificate.md does not cover, if any."""
    return _first_that_lacks("is_certifiable", layers, dimension)


def without_formulas(layers: Sequence[Layer], dimension: int) -> str | None:
    """A layer or a store that `derive` does not cover, if any."""
    return _first_that_lacks("has_formulas", layers, dimension)


def _first_that_lacks(flag: str, layers: Sequence[Layer], dimension: int) -> str | None:
    """Name the first layer whose kind, or one of whose stores, does not set the flag."""
    for kind, members in layers_by_kind(layers, dimension).items():
        if not getattr(kind, flag):
            return f"the {kind.name} layer {members[0] + 1}"
    lacking = [store for store in STORES if not getattr(store, flag)]
    for number, layer in enumerate(layers, 1):
        for store in lacking:
            if store.is_in(layer):
                return f"the {store.name} in layer {number}"
    return None


def has_stored_content(layer: Layer) -> bool:
    """Whether any store of the layer holds something at t = 0."""
    return any(store.has_content(layer) for store in STORES)
