"""Work on tables that the trials of a fit share.

The response to a table is Re Σ_k weight_k(t)·G(s_k). Only the transfer function G depends on the
layers. The table's pieces do not, and nor do the nodes and weights unless something flows or grows.
They are most of the work for a long table, so `SharedTables` keeps them for the next trial.

This is a fast path. What it keeps are the very arrays that a fresh solve would compute, so it
changes no bit of any answer. Weights that do not fit in `_MOST_BYTES` are made anew each time.
"""

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial

from ..laplace.loads import Load
from ..model.table import Table
from ..numeric.arithmetics import Points
from .table_cache import TableCache
from .windows import Contribution, Window

# Enough for the weights of four tables at every hour of a year.
_MOST_BYTES = 2**28


class SharedTables:
    """The caches of some tables, and the weights of their convolutions.

    Attributes
    ----------
    caches
        By the identity of the table, which `Problem.subs` keeps unless the table has parameters.
    size
        The bytes that the kept weights take.
    """

    def __init__(self, loads: Iterable[Load]) -> None:
        tables = [load.signal for load in loads if isinstance(load.signal, Table)]
        self.caches = {id(table): TableCache(table) for table in tables}
        self.size = 0
        self._kept: dict[Hashable, list[Contribution]] = {}

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Within this block, all solutions take what is kept here, and add to it."""
        token = _SHARED.set(self)
        try:
            yield
        finally:
            _SHARED.reset(token)

    def windows(
        self, cache: TableCache, times: Points, order: int, windows: list[Window]
    ) -> list[Window]:
        """The same windows, whose contributions must follow from the other arguments alone."""
        if cache not in self.caches.values():
            return windows
        call = (cache, times.tobytes(), order)
        return [
            Window(window.nodes, partial(self._contributions, (call, index), window))
            for index, window in enumerate(windows)
        ]

    def _contributions(self, key: Hashable, window: Window) -> Iterator[Contribution]:
        if key in self._kept:
            yield from self._kept[key]
            return
        made = []
        size = 0
        for contribution in window.contributions():
            size += sum(array.nbytes for array in contribution)
            if self.size + size <= _MOST_BYTES:
                made.append(contribution)
            yield contribution
        if made and self.size + size <= _MOST_BYTES:
            self._kept[key] = made
            self.size += size


_SHARED: ContextVar[SharedTables | None] = ContextVar("shared_tables", default=None)


def cache_of(table: Table) -> TableCache:
    """The shared cache of a table if it has one, and otherwise a new one."""
    shared = _SHARED.get()
    if shared is not None and id(table) in shared.caches:
        return shared.caches[id(table)]
    return TableCache(table)


def shared_windows(
    cache: TableCache, times: Points, order: int, windows: list[Window]
) -> list[Window]:
    """The windows of a table's convolution, which keep their weights if the table is shared."""
    shared = _SHARED.get()
    return windows if shared is None else shared.windows(cache, times, order, windows)
