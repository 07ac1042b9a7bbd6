"""The part of a convolution that comes from the latest stretch of the past.

There the lag falls to 0, so no contour can represent the kernel. But the signal is a single
polynomial times an exponential, and what follows t has no effect at t. So the stretch is continued
for ever and inverted directly. With L its length and τ counted from its start,

    f = exp(rate·τ)·Σ_k c_k·(τ/L)^k    has the transform    Σ_k c_k·k!/(L^k·(s − rate)^(k+1)).
"""

from collections.abc import Iterator

import numpy as np

from ..forcing.piece_integrals import monomial_transforms
from ..numeric.approximation.polynomials import powers
from ..numeric.arithmetics import Complexes, Indices, Reals
from .history import History, in_batches
from .rules import Contour
from .windows import Contribution


def stretch_contributions(history: History, level: int, contour: Contour) -> Iterator[Contribution]:
    """The contributions of the latest stretches that belong to this level."""
    ar = history.ar
    for rows in in_batches(np.flatnonzero(history.stretch_level == level)):
        transforms, transform_sizes = _transforms(history, rows, contour)
        # Evenly spaced times have few distinct lengths.
        lengths = ar.line.add(history.times[rows], -history.stretch_starts[rows])
        distinct_lengths, length_of_row = np.unique(lengths, return_inverse=True)
        lags = ar.difference(distinct_lengths)
        weights = contour.weights_at(lags)[length_of_row]
        sizes = contour.sizes_at(ar, lags)[length_of_row]
        yield Contribution(rows, weights * transforms, sizes * transform_sizes)


def _transforms(history: History, rows: Indices, contour: Contour) -> tuple[Complexes, Reals]:
    """The transform of each stretch by row and node, and the sum of the sizes of its terms."""
    ar = history.ar
    pieces = history.pieces
    piece = history.piece[rows]
    starts = history.stretch_starts[rows]
    ends = history.times[rows]

    # Powers of time are taken in the contour's unit, so that they cannot overflow.
    unit = contour.latest
    count = pieces.coefficients.shape[1]
    of_powers = monomial_transforms(ar, count, (contour.nodes - pieces.exponent) * unit) * unit
    exponentials = np.reshape(pieces.exponential(piece, starts), (-1, 1))
    factors = powers(unit / history.stretch_lengths[rows], count) * exponentials

    coefficients = pieces.local(piece, starts, ends)
    bounds = pieces.envelope.local(piece, starts, ends)
    bounds[:, 0] += pieces.noise[piece]
    impulses = np.where(starts == pieces.edges[piece], pieces.impulses[piece], 0)[:, None]

    transforms = ar.product(coefficients * factors, of_powers) + impulses
    sizes = ar.product(bounds * ar.size(factors), ar.size(of_powers)) + ar.size(impulses)
    return transforms, sizes
