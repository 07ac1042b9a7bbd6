"""A stirred layer: the limit D → ∞ at a fixed capacity c, in which u is uniform.

It resists nothing, so in the linear system it is a short circuit between its two ends. What it
takes up is p·c·volume·ū, of which half is assigned to each end. A profile acts through its mean.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from ..forcing.exact import definite
from ..model.formula import x
from ..model.layer import Layer
from ..model.numbers import Numbers, packed
from ..numeric.arithmetics import Complexes, Indices, Mask, Reals
from ..numeric.linear.tridiagonal import Admittances
from ..symbolic import joining
from ..symbolic.responses import stirred_uptake
from .cells import CellProfile, Cells
from .kind import ExactLoads
from .uniform import AdmittanceFunction, ParticularFunction, Polynomials, UniformKind

if TYPE_CHECKING:
    from .exact_layer import ExactLayer
    from .stack import Stack


class Stirred(UniformKind):
    """A finite layer with an infinite diffusivity, in any geometry."""

    has_resistance = False
    is_certifiable = True
    has_formulas = True

    def applies(self, layers: Sequence[Layer], dimension: int) -> Mask:
        return np.array([layer.diffusivity == math.inf for layer in layers])

    def conduction(self, layers: Sequence[Layer]) -> tuple[Numbers, Numbers]:
        # Only their quotient, the capacity, has a meaning.
        return np.ones(len(layers)), packed([layer.capacity for layer in layers])

    def admittances(self, stack: "Stack", cells: Cells) -> AdmittanceFunction:
        ar = stack.arithmetic
        volume = stack.geometry.volume(cells.inner, cells.outer)
        content = stack.capacity[cells.layer] * volume  # where u = 1
        # The infinite conductances compare as one over the volumes. With these weights, the two
        # parts of a cell add up to the whole, so the flow at the cut between them is right.
        weight = stack.geometry.volumes[cells.layer] / volume

        def evaluate(s: Complexes) -> Admittances:
            [uptake] = stirred_uptake()(ar, stack.rate(s)[:, cells.layer], content)
            zero = ar.zeros(uptake.shape)
            if not cells.domain.inner:  # a core has one end, which takes up both halves
                return Admittances.symmetric(zero, zero, 2 * uptake)
            is_short = np.ones(len(cells), bool)
            return Admittances.symmetric(zero + weight, uptake, uptake, is_short)

        return evaluate

    def effective_profile(self, stack: "Stack", layers: Indices, given: CellProfile) -> CellProfile:
        geometry, ar = stack.geometry, stack.arithmetic
        layer = given.cells.layer
        is_own = np.isin(layer, layers)
        first_cells = np.searchsorted(layer, np.arange(geometry.count))
        own_layer = layer[is_own]
        layer_content = (stack.capacity * geometry.volumes)[own_layer]

        def with_means(values: Reals, integrals: Reals) -> Reals:
            changed = values.copy()
            changed[is_own] = np.add.reduceat(integrals, first_cells)[own_layer] / layer_content
            return changed

        content, content_bound = given.integrals(geometry, stack.capacity)
        still_varies = ~is_own[given.varying]
        return replace(
            given,
            level=with_means(given.level, content),
            bound=ar.size(with_means(given.bound, content_bound)),
            varying=given.varying[still_varies],
            coefficients=given.coefficients[still_varies],
            impulses=given.impulses * (~is_own).astype(int),
        )

    def particular(self, stack: "Stack", polynomials: Polynomials) -> ParticularFunction:
        raise AssertionError("the effective profile of a stirred layer is constant")

    def basis(self, layer: "ExactLayer", position: sp.Expr) -> tuple[sp.Expr, ...]:
        return (sp.S.One,)

    def stretches(
        self, layer: "ExactLayer", span: Sequence[sp.Expr], ratio: sp.Expr, loads: ExactLoads
    ) -> list[joining.Stretch]:
        area = x**layer.dimension
        content = sp.Add(
            *(definite(profile * area, x, *span) * weight for profile, weight in loads)
        )
        mean = content / definite(area, x, *span)
        # An unevaluated integral needs a variable of its own, as x is later given values.
        mean = mean.xreplace({x: sp.Symbol("xi", real=True)})
        # With the D = 1 of `conduction`, the ratio p/D is p itself.
        return [joining.stirred(layer.dimension, span[0], span[1], layer.capacity, ratio, mean)]
