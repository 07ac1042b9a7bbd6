"""A layer of a slab without a flow: the layer of Carr and March.

With q = √(p/D) and the thickness h, the conductance is γq/sinh(qh) and each uptake γq·tanh(qh/2).
They are the paper's series (35), summed. `symbolic.responses` derives them in terms of exp(−qh)
and exp(−qh) − 1, so that they neither overflow in a thick layer nor cancel in a thin one.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..model.layer import Layer
from ..numeric.arithmetics import Complexes, Mask
from ..numeric.linear.tridiagonal import Admittances
from ..symbolic.responses import flat_admittances
from .cells import Cells
from .laplacian_series import LaplacianSeries
from .uniform import AdmittanceFunction, ParticularFunction, Polynomials, UniformKind

if TYPE_CHECKING:
    from .stack import Stack


class Flat(UniformKind):
    """A finite layer of a slab, or a half-space."""

    is_certifiable = True
    has_formulas = True

    def applies(self, layers: Sequence[Layer], dimension: int) -> Mask:
        return np.full(len(layers), dimension == 0)

    def beyond_the_paper(self, number: int) -> None:
        return None

    def admittances(self, stack: "Stack", cells: Cells) -> AdmittanceFunction:
        ar = stack.arithmetic
        formulas = flat_admittances(cells.domain)
        conduction = stack.conduction[cells.layer]

        def evaluate(s: Complexes) -> Admittances:
            q = stack.wavenumbers(s)[:, cells.layer]
            fading, fading_minus_1 = ar.decay(q * cells.width)
            # The formulas are for γ = 1 and are proportional to q, so γ can go in with it.
            parts = formulas(ar, q * conduction, fading, fading_minus_1)
            # What is 0 in every cell, as the conductance of a half-space is, comes as a plain 0.
            conductance, left, right = (
                part if np.ndim(part) else part + ar.zeros(q.shape) for part in parts
            )
            return Admittances.symmetric(conductance, left, right)

        return evaluate

    def particular(self, stack: "Stack", polynomials: Polynomials) -> ParticularFunction:
        return LaplacianSeries(stack, polynomials)
