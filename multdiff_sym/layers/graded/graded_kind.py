"""A finite layer whose properties vary with x, or a shell with a flow, in any geometry.

    c·u_t = −∇·J + c·(source − decay·u − Σ (capture·u − release·w)),      J = c·v·u − γ u_x

A change of variable makes this equation symmetric, so its singularities lie on the real axis, as
those of uniform layers do. A flow delays ū as in `flowing.py`, by the integral of the local rate.
"""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...model.grading import is_graded
from ...model.layer import Layer
from ...numeric.arithmetics import Complexes, Floats, Indices, Mask, Points, Reals
from ..cells import CellProfile, Cells, Sites
from ..geometry import Geometry
from ..kind import LayerKind, ResponseFunction
from .element_response import ElementResponse, NodalCells
from .layer_grading import Grading
from .series_response import SeriesResponse, has_series
from .store_poles import has_rough_stores
from .wave_cuts import Exponents, is_resolved, wave_cuts

if TYPE_CHECKING:
    from ..stack import Stack


class Graded(LayerKind):
    """A layer that is solved by spectral elements."""

    def applies(self, layers: Sequence[Layer], dimension: int) -> Mask:
        if dimension == 0:
            return np.array([is_graded(layer) for layer in layers])
        return np.array([is_graded(layer) or layer.velocity != 0 for layer in layers])

    def gradings(self, geometry: Geometry, layers: Indices) -> dict[int, Grading]:
        return {index: Grading(geometry, index) for index in layers.tolist()}

    def response(
        self, stack: "Stack", cells: Cells, profile: CellProfile | None, sites: Sites | None
    ) -> ResponseFunction:
        if has_series(stack, cells).any():
            return SeriesResponse(stack, cells, profile, sites)
        return ElementResponse(stack, cells, profile, sites)

    def contents(self, stack: "Stack", cells: Cells, profile: CellProfile) -> tuple[Reals, Reals]:
        nodal = NodalCells(stack, cells)
        content = nodal.integrals(nodal.profile(profile))
        bound = nodal.integrals(profile.bound[cells.parent, None])
        return content, bound

    def is_resolved(self, stack: "Stack", layer: int, cuts: Points, s: Complexes) -> Mask:
        return is_resolved(stack.geometry, _exponents(stack, layer, s, cuts[:-1], cuts[1:]))

    def finer_cuts(
        self, stack: "Stack", layer: int, cuts: Points, s: Complexes, switches: Points | None
    ) -> Points:
        if switches is not None:
            switches = np.concatenate([switches, stack.gradings[layer].switches])
        return wave_cuts(stack.geometry, cuts, partial(_exponents, stack, layer, s), switches)

    def has_no_mode(self, stack: "Stack", layers: Indices, s: Complexes) -> Mask:
        # Its own cuts leave no cell so wide that it could hide a mode: see `laplace.growth`.
        return np.ones((len(s), len(layers)), bool)

    def focus(self, stack: "Stack", layers: Indices) -> float:
        """The largest v²/4D."""
        sampled = [stack.gradings[layer].in_doubles for layer in layers.tolist()]
        return float(max((each.velocity**2 / (4 * each.diffusivity)).max() for each in sampled))

    def spatial_growth(self, stack: "Stack", layers: Indices, s: Complexes) -> Floats:
        """By s and layer: the mean of |m| − Re q where it is positive, as in `wave_cuts`."""
        means = []
        for layer in layers.tolist():
            grading = stack.gradings[layer]
            found = _exponents(stack, layer, s, grading.cuts[:-1], grading.cuts[1:])
            by_cell = np.maximum(found.drift - found.root.real, 0) @ grading.rule.weights
            means.append(by_cell.sum(axis=1) / stack.geometry.thickness[layer])
        return np.stack(means, axis=1)


def _exponents(stack: "Stack", layer: int, s: Complexes, inner: Points, outer: Points) -> Exponents:
    """Those of the waves in some cells of one layer."""
    ar = stack.arithmetic
    grading = stack.gradings[layer]
    local = grading.on_nodes(inner, outer)
    decay = local.decay[:1, :1] if grading.has_one_decay else local.decay
    rate = s[:, None, None] + decay
    if stack.stores:
        rate = rate + stack.stored_at(s, "rate", np.full(decay.shape, layer), decay)
    rate = rate.astype(complex)

    widths = ar.floats(ar.difference(outer, inner))[:, None]
    diffusivity = ar.floats(local.diffusivity)
    drift = np.abs(ar.floats(local.velocity)) / (2 * diffusivity) * widths
    root = np.sqrt(drift**2 + rate * (widths / diffusivity * widths))
    is_rough = has_rough_stores(stack, layer, s, decay, widths[:, 0])
    return Exponents(drift, root, np.broadcast_to(rate, root.shape), is_rough)
