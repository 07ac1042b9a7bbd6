"""The cells that are too wide for the stores of a layer whose decay varies with x.

Traps and blocks decay as their layer does, so their terms are functions of s + decay(x), with poles
or a cut where that is negative. A steep decay brings those close to the real x. One element then
fails to resolve the terms, however long the waves are.
"""

from typing import TYPE_CHECKING

import numpy as np

from ...numeric.arithmetics import Complexes, Floats, Mask, Reals
from ..store import Term
from .layer_grading import Grading

if TYPE_CHECKING:
    from ..stack import Stack

# The rate of convergence is read at this degree, where doubles still show it in any precision.
_PROBED_DEGREE = 12
# The other terms have the same singularities as these.
_TERMS: tuple[Term, ...] = ("held", "remaining")


def has_rough_stores(
    stack: "Stack", layer: int, s: Complexes, decay: Reals, widths: Floats
) -> Mask:
    """By s and cell: whether a term's Legendre series falls too slowly. `decay` is by node too."""
    ar = stack.arithmetic
    grading = stack.gradings[layer]
    is_rough = np.zeros((len(s), len(widths)), bool)
    if not grading.has_graded_stores:
        return is_rough

    for name in _TERMS:
        term = stack.stored_at(s, name, np.full(decay.shape, layer), decay)
        is_rough |= has_rough_terms(grading, term, widths)

    # No cut would help with a pole on the real x, which only the search for growing modes can meet.
    shifted = s.astype(complex)[:, None] + ar.floats(decay).min(axis=1)
    may_hold_pole = (shifted.imag == 0) & (shifted.real < 0)
    return np.asarray(is_rough & ~may_hold_pole)


def has_rough_terms(grading: Grading, terms: Complexes, widths: Floats) -> Mask:
    """The same for any terms by s, cell and node."""
    to_series = grading.ar.floats(grading.rule.to_series[_PROBED_DEGREE:])
    # A series that falls geometrically, to the tolerance at the full degree, is so small there.
    allowed = np.exp(-grading.e_folds * _PROBED_DEGREE / grading.rule.degree)
    values = terms.astype(complex)
    tail = np.abs(values @ to_series.T).max(axis=2)
    # Below this width the rounding of a rate could pass for roughness, and halving never end.
    narrowest = np.exp(-grading.e_folds / 2) * float(grading.geometry.thickness[grading.index])
    falls_slowly = tail > allowed * np.abs(values).max(axis=2)
    return np.asarray(falls_slowly & (widths > narrowest))
