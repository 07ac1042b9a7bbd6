"""The least value of a function that elements resolve, by zooming in on its local minima.

Stores that follow a graded decay grow as fast as that decay is negative anywhere. A mere bound on
it would move the contour to the right, and cost digits at late times.
"""

from collections.abc import Callable

import numpy as np

from ...numeric.arithmetics import Floats, Points, Reals
from ...numeric.elements.lobatto import Lobatto

# Differences of so many units in the last place may be rounding.
_ULPS = 16


def least_value(
    rule: Lobatto, on_nodes: Callable[[Points, Points], Reals], cuts: Points, bits: int
) -> float:
    """The least value between the cuts, or 0 if it cannot be told from 0.

    `on_nodes` takes the ends of some cells. Its values are right to 2^−bits of the largest.
    """
    ar = rule.ar
    nodes = ar.floats(rule.nodes)
    inner, outer = cuts[:-1], cuts[1:]
    values = ar.floats(on_nodes(inner, outer))
    noise = _ULPS * 2.0**-bits * np.abs(values).max()
    least = values.min()
    while True:
        rises = _rises(values)
        is_distinct = rises > noise + _ULPS * np.spacing(np.abs(values))
        # Between nodes, the function dips below a local minimum by less than the rise.
        cell, node = np.nonzero(is_distinct & (values - rises < least))
        if not cell.size:
            return 0.0 if abs(least) <= noise else float(least)
        widths = ar.floats(ar.difference(outer[cell], inner[cell]))
        before = widths * nodes[np.maximum(node - 1, 0)]
        after = widths * (1 - nodes[np.minimum(node + 1, rule.degree)])
        inner = ar.line.add(inner[cell], ar.line.binary(before))
        outer = ar.line.add(outer[cell], ar.line.binary(-after))
        values = ar.floats(on_nodes(inner, outer))
        least = min(least, values.min())


def _rises(values: Floats) -> Floats:
    """By cell and node: the larger rise to a neighbour from a local minimum, and elsewhere 0."""
    padded = np.pad(values, ((0, 0), (1, 1)), mode="reflect")
    rises = np.stack([padded[:, :-2] - values, padded[:, 2:] - values])
    return np.where((rises >= 0).all(axis=0), rises.max(axis=0), 0)
