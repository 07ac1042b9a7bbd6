"""What is kept of a table between calls, so that one more value does not cost the whole table.

Nothing here changes a bit of any answer. The first call takes the same route as every later one,
and merely finds the cache empty.

Only doubles use it. In more precision, integrating a whole table would make a first call far too
slow.
"""

from ..errors import ProblemError
from ..forcing.signals import Signal
from ..model.numbers import packed
from ..model.table import Table
from ..numeric.arithmetics import DOUBLES, Arithmetic, OutOfPrecision, Points
from ..threads import cached_property
from .contours import Contours
from .history import History
from .past import DistantPast


class TableCache:
    """A whole table as a signal, and its running integrals. Use it inside `DOUBLES.working()`.

    Attributes
    ----------
    pasts
        The integrals, by the levels of their contour. Only a periodic table has more than one.
    """

    def __init__(self, table: Table) -> None:
        self.pasts: dict[range, DistantPast] = {}
        self._table = table

    def covers(self, ar: Arithmetic, times: Points) -> bool:
        """Whether the arithmetic is that of doubles, and the table lasts until these times."""
        if not ar.is_double:
            return False
        return self._table.period is not None or bool(times.max() <= self._end[0])

    @cached_property
    def signal(self) -> Signal | None:
        """The whole table, or None if it starts too late or has rows too close for doubles.

        Each call then expands as much as it needs, and any refusal names the times of that call.
        """
        try:
            return Signal(DOUBLES, self._table, self._end)
        except (ProblemError, OutOfPrecision):
            return None

    def past(self, history: History, levels: range, contours: Contours) -> DistantPast:
        """The distant past at these levels, for a history of the `signal`."""
        if levels not in self.pasts:
            self.pasts[levels] = DistantPast(
                history.pieces, history.is_periodic, levels, contours.wide(levels), checkpoints=True
            )
        return self.pasts[levels]

    @cached_property
    def _end(self) -> Points:
        """The last row's time, or a time by which the table has begun to repeat."""
        table = self._table
        end = table.points[-1] if table.period is None else 2 * table.period
        return DOUBLES.line.points(packed([end]))
