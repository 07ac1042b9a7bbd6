"""The meshes of a body with graded layers, which depend on s.

The values of s for which the coarsest mesh will do form one group. The others are grouped by their
size, and each group gets a mesh of its own. The groups depend only on the values in one call.
"""

import math
from collections.abc import Callable, Mapping
from typing import Protocol

import numpy as np

from ..numeric.arithmetics import Complexes, Indices, Mask, Points
from .body import Body
from .fields import Quantity, Response
from .mesh import Mesh

# Within a group, |s| changes by at most this factor, and so the length of a wave by its root.
_RATIO_IN_GROUP = 4
# The elements of one call hold at most about so many numbers in their matrices.
_NUMBERS_PER_CALL = 2**21


class OnOneMesh(Protocol):
    """A transfer function whose mesh is fixed."""

    @property
    def numbers_held(self) -> int:
        """For each s."""

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        """The responses at these values of s."""


def is_resolved(mesh: Mesh, s: Complexes) -> Mask:
    """By s: whether the mesh is fine enough as it is."""
    layers = mesh.body.layers
    found = [
        layers.kind_of(layer).is_resolved(layers, layer, mesh.cuts_of(layer), s)
        for layer in layers.gradings
    ]
    return np.asarray(np.all(found, axis=0))


def finer_cuts(mesh: Mesh, s: Complexes, switches: Mapping[int, Points]) -> list[Points]:
    """The cuts of a mesh that is fine enough for all these s.

    `switches` has an entry for each layer with a load: the points at which that is not smooth.
    """
    layers = mesh.body.layers
    found = [
        layers.kind_of(layer).finer_cuts(layers, layer, mesh.cuts_of(layer), s, switches.get(layer))
        for layer in layers.gradings
    ]
    return [mesh.cuts, *found]


def in_groups(
    body: Body,
    s: Complexes,
    is_coarse: Mask,
    coarsest: OnOneMesh,
    finer: Callable[[Complexes], OnOneMesh],
) -> dict[Quantity, Response]:
    """The responses at all s: from `coarsest` where that will do, and else from a `finer` one."""
    keys = np.floor(body.arithmetic.log_size(s) / math.log(_RATIO_IN_GROUP))
    keys[is_coarse] = -np.inf
    batches: list[Indices] = []
    parts = []
    for key in np.unique(keys):
        group = np.flatnonzero(keys == key)
        transfer = coarsest if key == -np.inf else finer(s[group])
        calls = math.ceil(len(group) * transfer.numbers_held / _NUMBERS_PER_CALL)
        for batch in np.array_split(group, min(calls, len(group))):
            batches.append(batch)
            parts.append(transfer(s[batch]))

    order = np.argsort(np.concatenate(batches))
    return {name: _joined([part[name] for part in parts], order) for name in parts[0]}


def _joined(parts: list[Response], order: Indices) -> Response:
    return Response(*(np.concatenate(arrays)[order] for arrays in zip(*parts, strict=True)))
