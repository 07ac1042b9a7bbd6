"""Where to cut wide cells, so that elements of one degree resolve the waves that reach them.

A *wave* is a solution without a load, which is locally about exp(−q·x). It starts at a *source*,
such as an end of the range or a jump in the data, and fades at the rate Re q. An element resolves
it if |q| times the width is small enough. The more it has faded, the fewer of its digits matter,
and once it has faded below the tolerance one element of any width will do. So the number of
elements stays bounded however large |q| is.

All numbers here are doubles. A *case* is one wave at one value of the equation's parameter.
"""

from typing import NamedTuple

import numpy as np

from ..arithmetics import Floats, Indices, Mask
from .lobatto import widest_exponent


class Waves(NamedTuple):
    """By case and cell: the largest |q|·width, and the least Re q·width."""

    exponent: Floats
    fading: Floats


class Cuts(NamedTuple):
    """Points in some cells. Each is given by its distance from the nearer end, over the width."""

    cell: Indices
    share: Floats  # positive from the inner end, and negative from the outer end


class TooManyCuts(Exception):
    """The waves need more elements than are allowed."""


def cuts_for_waves(
    waves: Waves, is_source: Mask, degree: int, e_folds: float, most: int, tail: float = 0
) -> Cuts:
    """The cuts in a row of cells. `is_source` is by case and end of a cell.

    The aim is an error of exp(−e_folds). A wave keeps all its own digits until it has faded by
    `tail` e-folds. Raises `TooManyCuts` if there would be more than `most`.
    """
    # By case and end of a cell: the e-folds lost by the waves that run outwards, and inwards.
    outwards = _faded_since_source(waves.fading, is_source)
    inwards = _faded_since_source(waves.fading[:, ::-1], is_source[:, ::-1])[:, ::-1]
    # By case and cell: the same, where each wave enters the cell.
    faded_at_inner = outwards[:, :-1] - tail
    faded_at_outer = inwards[:, 1:] - tail
    faded = np.minimum(faded_at_inner, faded_at_outer)
    is_too_wide = (_widest_share(waves.exponent, faded, degree, e_folds) < 1).any(axis=0)

    cells: list[int] = []
    shares: list[float] = []
    for cell in np.flatnonzero(is_too_wide).tolist():
        own_waves = Waves(waves.exponent[:, cell], waves.fading[:, cell])
        at_ends = np.stack([faded_at_inner[:, cell], faded_at_outer[:, cell]])
        found = _cuts_in_cell(own_waves, at_ends, degree, e_folds, most - len(shares))
        cells += [cell] * len(found)
        shares += found
    return Cuts(np.array(cells, int), np.array(shares))


def _faded_since_source(fading: Floats, is_source: Mask) -> Floats:
    """By case and end of a cell: the e-folds that a wave has lost since the last source."""
    # A wave is long gone after a million e-folds. Larger steps would swamp the rest of the sum.
    steps = np.minimum(fading, 1e6)
    total = np.hstack([np.zeros((len(steps), 1)), np.cumsum(steps, axis=1)])
    return total - np.maximum.accumulate(np.where(is_source, total, 0), axis=1)


def _widest_share(exponent: Floats, faded: Floats, degree: int, e_folds: float) -> Floats:
    """The share of a cell that one element can cover, where a wave has faded by so much."""
    remaining = e_folds - np.maximum(faded, 0)
    widest = widest_exponent(degree, np.maximum(remaining, 0))
    return np.where(remaining > 0, widest / exponent, np.inf)


def _cuts_in_cell(
    waves: Waves, faded_at_ends: Floats, degree: int, e_folds: float, most: int
) -> list[float]:
    """Slices are taken from the end at which the waves are stronger, until the rest is resolved."""
    depths = np.zeros(2)  # how much has been cut off at the inner and the outer end
    shares: list[float] = []
    while len(shares) <= most:
        faded = faded_at_ends + waves.fading * depths[:, None]
        widest = _widest_share(waves.exponent, faded, degree, e_folds).min(axis=1)
        end = int(np.argmin(widest))
        rest = 1 - depths.sum()
        if rest <= widest[end]:
            return shares
        depths[end] += min(widest[end], rest / 2)
        shares.append(-depths[end] if end else depths[end])
    raise TooManyCuts
