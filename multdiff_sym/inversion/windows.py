"""What every route of inversion hands to `summation`: nodes, and the weights that go with them."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import NamedTuple

from ..numeric.arithmetics import Complexes, Indices, Reals


class Contribution(NamedTuple):
    """A part of the answer, Re(weights @ G), where G is the transfer function at some nodes.

    Attributes
    ----------
    rows
        The indices of the times to which it adds. None occurs twice.
    weights
        By row and node.
    sizes
        By row and node. The error is proportional to sizes @ |G|.
    """

    rows: Indices
    weights: Complexes
    sizes: Reals


class Window(NamedTuple):
    """The nodes of the contour for one range of lags, and the contributions that use them.

    The contributions are made on demand, since together they may not fit in memory.
    """

    nodes: Complexes
    contributions: Callable[[], Iterable[Contribution]]

    def split(self, most_nodes: int) -> list["Window"]:
        """Windows of at most so many nodes, which add up to this one."""
        if len(self.nodes) <= most_nodes:
            return [self]

        @cache
        def at_all_nodes() -> list[Contribution]:
            return list(self.contributions())

        def at_some_nodes(columns: slice) -> list[Contribution]:
            return [
                Contribution(rows, weights[:, columns], sizes[:, columns])
                for rows, weights, sizes in at_all_nodes()
            ]

        starts = range(0, len(self.nodes), most_nodes)
        runs = [slice(start, start + most_nodes) for start in starts]
        return [Window(self.nodes[run], partial(at_some_nodes, run)) for run in runs]
