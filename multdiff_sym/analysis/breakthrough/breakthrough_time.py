"""The breakthrough time: the first t at which a quantity q(x, t) reaches a level.

`first_crossing` brackets that time in doubles. Here the bracket is turned into the answer, to the
digits of the solution. A simple crossing is found by bracketed root finding. Otherwise the quantity
jumps past the level or only touches it, and the bracket has already shrunk to one instant.
"""

import math

import numpy as np
import sympy as sp

from ...answers.broadcasting import as_numbers
from ...answers.grid import Grid
from ...answers.names import Name
from ...answers.solver_options import Options
from ...errors import ProblemError, located
from ...forcing.signals import Signal
from ...laplace.loads import place_of
from ...laplace.places import Places
from ...model.numbers import ULPS, Number, packed
from ...numeric.approximation.roots import bracketed_roots
from ...numeric.arithmetics import DOUBLES, Arithmetic, Indices, Points, Reals, Scalar
from ...numeric.enclosures import rounded
from .first_crossing import Search
from .level_gap import LevelGap
from .panel_samples import Bracket

# Just before a gap truly closes, it is still this far (as a logarithm) above what counts as zero.
# A gap that only decays towards zero is not.
_STILL_OPEN = math.log(100)


class Crossing:
    """The first crossing of a level by the quantity `name`, at one place.

    `label` names the quantity in a refusal.
    """

    def __init__(self, grid: Grid, name: Name, place: Places, level: Number, label: str) -> None:
        self._ar = grid.ar
        self._label = label
        self._rough_gap = LevelGap(grid, Options(), name, place, level)
        self._precise_gap = self._rough_gap
        if grid.accuracy.digits:
            self._precise_gap = LevelGap(grid, grid.options, name, place, level)

    def time(self, until: float | None) -> Scalar:
        """The time, as a real of the grid's arithmetic; a `ProblemError` if there is none."""
        with DOUBLES.working():
            search = Search(self._rough_gap, self._label, until)
            bracket = search.bracket()
        with self._ar.working():
            if bracket.slope:
                return self._root(bracket, search.sign)
            if bracket.after == 0:
                return self._ar.binary([0.0])[0]
            return self._instant(bracket.after, search.sign, search.panels.last)

    def _root(self, bracket: Bracket, sign: float) -> Scalar:
        """The time of a simple crossing."""
        # The gap changes by at least this much, as a logarithm, if the time doubles at that slope.
        change = math.log(bracket.slope) + math.log(bracket.before)

        def residual(ar: Arithmetic, times: Reals, _: Indices) -> Reals:
            gap = self._rough_gap if ar.is_double else self._precise_gap
            exact_times = times if ar.is_double else as_numbers(ar.line.binary(times))
            # Away from the root, two thirds of the digits keep the iteration superlinear.
            relative = -1.5 * gap.digits
            absolute = change - (gap.digits + 1) * math.log(10)
            return -sign * gap(exact_times, relative, absolute)

        low = np.array([bracket.before])
        high = np.array([bracket.after])
        return bracketed_roots(self._ar, residual, low, high)[0]

    def _instant(self, time: float, sign: float, end_of_data: float) -> Scalar:
        """The exact time of a jump past the level, or of a touch, from that time in doubles.

        A quantity that tends to the level without reaching it looks the same to the search, once
        its gap is too small to count. So the gap must be open just before, and closed just after.
        """
        gap = self._precise_gap
        points = self._snapped_to_switch(time, end_of_data)
        [instant] = as_numbers(self._ar.line.rationals(points))
        step = sp.Rational(1, 10 ** (gap.digits + 1))
        step -= step / 3**200  # a time with so many digits is never taken to be on a switch
        from_then_on = [instant]
        if time < end_of_data:
            from_then_on.append(instant * (1 + step))

        [gap_before] = sign * gap(packed([instant * (1 - step)]), margin=_STILL_OPEN)
        if gap_before > 0 and any(later <= 0 for later in sign * gap(packed(from_then_on))):
            return self._ar.difference(points)[0]
        raise ProblemError(
            f"{self._label} comes ever nearer to {rounded(gap.level):.15g} by t = {time:.6g}, "
            "but no time can be given at which it is there; ask for a level a little short of it"
        )

    def _snapped_to_switch(self, time: float, end_of_data: float) -> Points:
        """The time as one exact point: that of a signal's switch, if one lies within rounding."""
        line = self._ar.line
        points = line.points(np.array([time]))
        a_little_later = line.points(np.array([min(1.001 * time, end_of_data)]))
        for load in self._precise_gap.grid.default.loads:
            with located(place_of(load)):
                signal = Signal(self._ar, load.signal, a_little_later)
            points = signal.snapped(points, np.array([ULPS]))
        return points
