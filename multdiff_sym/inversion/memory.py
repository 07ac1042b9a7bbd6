"""What is kept of a table between calls, so that one more value does not cost the whole table again."""

import math
from contextlib import suppress

from ..errors import ProblemError
from ..forcing.signals import Signal
from ..model.numbers import packed
from ..model.table import Table
from ..numeric.arithmetics import Arithmetic, Points
from ..threads import cached_property
from .contours import Contours
from .past import WIDEST, Past, depth

_CALL = 2000  # what a call costs besides its pieces, in pieces
_CALLS = 1.5  # over the whole table after the first, beyond which more are likely; keeping its past costs about five


class Memory:
    """The whole table as a `signal`, and its past once it has been gone through a few times."""

    def __init__(self, ar: Arithmetic, table: Table) -> None:
        self.ar, self.table, self.periodic = ar, table, table.period is not None
        self.signal: Signal | None = None
        self.past: Past | None = None
        self.is_new, self.spent = True, 0

    @cached_property
    def _end(self) -> Points:
        table = self.table
        return self.ar.line.points(
            packed([table.points[-1] if table.period is None else 2 * table.period])
        )

    def signal_for(self, times: Points) -> Signal | None:
        """None if the table ends before the times, and at the first call, which may need only its first rows."""
        is_new, self.is_new = self.is_new, False
        if is_new or not (self.periodic or times.max() <= self._end[0]):
            return None
        if self.signal is None:
            with suppress(
                ProblemError
            ):  # a table that starts too late is refused with the times that were asked for
                self.signal = Signal(self.ar, self.table, self._end)
        return self.signal

    def recalled(self, contours: Contours, last: int, used: int) -> Past | None:
        """The kept past, if there is one by now, for a call that reaches the `last` level and uses so many pieces."""
        if self.signal is None or (self.past and last <= self.past.levels[-1]):
            return self.past
        [pieces], self.spent = self.signal.parts[0].channels, self.spent + used + _CALL
        if self.spent <= _CALLS * (len(pieces.widths) + _CALL):
            return None
        whole = math.floor(pieces.ar.log_size(pieces.ar.gap(pieces.edges[-1:]))[0] / math.log(4))
        last = max(whole, last + 2 * self.periodic)  # with room for later periods
        levels = range(max(whole - depth(len(pieces.widths)), last - WIDEST), last + 1)
        past = Past(pieces, self.periodic, contours, levels)
        past.keep()
        self.past, self.spent = past, 0
        return past
