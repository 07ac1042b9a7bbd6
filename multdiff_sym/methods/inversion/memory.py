"""What is kept of a table between calls, so that one more value does not cost the whole table again."""

import math
from contextlib import suppress

from ...errors import ProblemError
from ...functions.signals import Signal
from ...model.numbers import packed
from ...model.table import Table
from ...numeric.arithmetics import Arithmetic, Points
from .contours import Contours
from .past import WIDEST, Past, depth

_CALL = 2000  # what a call costs besides its pieces, in pieces
_CALLS = 2  # over the whole table, after which more are likely; keeping its past costs about five


class Memory:
    """The whole table as a `signal`, and its past once it has been gone through a few times."""

    def __init__(self, ar: Arithmetic, table: Table) -> None:
        self.signal: Signal | None = None
        self.past: Past | None = None
        self.periodic, self.spent = table.period is not None, 0
        self.end = ar.line.points(packed([table.points[-1] if table.period is None else 2 * table.period]))
        with suppress(ProblemError):  # a table that starts too late is refused with the times that were asked for
            self.signal = Signal(ar, table, self.end) if self.end > 0 else None

    def covers(self, times: Points) -> bool:
        return self.signal is not None and (self.periodic or times.max() <= self.end[0])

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
