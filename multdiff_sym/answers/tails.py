"""Values with digits of their own, however far below their scale: those that lack them are found again with more.

Sizes and errors are natural logarithms here.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..accuracy.promise import Accuracy
from ..errors import AccuracyError, located, shown
from ..laplace.fields import Field
from ..laplace.places import Places
from ..model.functions import is_zero
from ..model.numbers import Number, Numbers, packed
from ..model.problem import Problem, conditions
from ..numeric.arithmetics import UNDERFLOW, Floats, Mask
from .grid import BY_LAYER, Fields, Grid, Name

# From a quantity's name, the sizes that its values certainly have and its scale, to the error that is allowed.
Allowance: TypeAlias = Callable[[Name, Floats, Floats], Floats]

_SPARE_DIGITS = 8  # that a solution usually has beyond those asked for
_FEWEST_DIGITS = 10
_PROGRESS = 1.0  # by which more digits must lower the error; otherwise the data are what limits it
_ROUNDING_UP, _UNDERFLOWED = 1 + 2.0**-20, 1e-321  # so that a bound stays one when it is converted
_STALLS = 3  # without it, since one solution may happen to be far better than it was asked to be
_CERTAIN = math.log(10)  # by which a value must exceed its error for its size to be known
_MARGIN = math.log(
    1000
)  # below `down_to`, so that it also holds for a scale that is judged from fewer places


class Sharpened(Grid):
    """A grid that takes as many digits as each value needs."""

    def __init__(self, problem: Problem, accuracy: Accuracy) -> None:
        super().__init__(problem, accuracy)
        self._finer: dict[int, Grid] = {}
        self._last = 0  # the digits that were last needed

    def beyond(
        self,
        level: Number,
        names: tuple[Name, ...],
        places: Places,
        times: Numbers,
        allow: Allowance,
    ) -> Fields:
        """The fields less the level, each value within its allowance."""
        digits, before, stalls = self.accuracy.digits or 0, math.inf, 0
        with self.ar.working():
            fields = self._less(self, level, names, places, times)
        while True:
            with self.ar.working():
                lacking = {
                    name: self._lacking(name, field, allow) for name, field in fields.items()
                }
            if (most := max(each.max(initial=-1) for each in lacking.values())) <= 0:
                self._last = (
                    0 if self.certified else digits or self._last
                )  # a bound must meet its value again
                return fields
            rows = np.flatnonzero(
                np.any([(each > 0).any(axis=1) for each in lacking.values()], axis=0)
            )
            placed = [
                (each > 0).any(axis=0) for name, each in lacking.items() if name not in BY_LAYER
            ]
            columns = np.flatnonzero(np.any(placed, axis=0))
            worst = max(self._worst(fields[name], each > 0) for name, each in lacking.items())
            if (stalls := stalls + (worst > before - _PROGRESS)) == _STALLS:
                raise AccuracyError(
                    f"more digits do not help at t = {shown(times[rows[0]])}; give the data as formulas"
                )
            digits, before = self._next_digits(digits, most), worst
            if digits not in self._finer:
                self._finer[digits] = Grid(self.problem, self.accuracy.with_digits(digits))
            grid = self._finer[digits]
            failing = tuple(name for name in names if (lacking[name] > 0).any())
            with located(f"the small values take {digits} digits"), grid.ar.working():
                found = self._less(grid, level, failing, places[columns], times[rows])
            with self.ar.working():
                for name, (values, error, scale) in found.items():
                    at = np.ix_(rows, np.arange(values.shape[1]) if name in BY_LAYER else columns)
                    is_inexact = ~(error == 0).astype(bool)
                    fields[name].values[at], error = map(self.ar.binary, (values, error))
                    rounding = self.ar.size(fields[name].values[at]) * self.ar.tolerance
                    fields[name].error[at] = (
                        error * _ROUNDING_UP
                        + rounding
                        + (_UNDERFLOWED * is_inexact if self.ar.is_double else 0)
                    )
                    known = np.asarray(fields[name].scale)
                    known[at] = np.maximum(known[at], scale)

    def _next_digits(self, digits: int, lacking: float) -> int:
        """A value that is not yet seen may be far above the least that counts, so they only double or return."""
        more = min(lacking / math.log(10) + 2, max(digits + _SPARE_DIGITS, self._last - digits))
        return max(4 * math.ceil((digits + more) / 4), _FEWEST_DIGITS)

    def _less(
        self, grid: Grid, level: Number, names: tuple[Name, ...], places: Places, times: Numbers
    ) -> Fields:
        ar, found = grid.ar, {}
        [offset] = ar.reals(packed([level]))
        for name, field in Grid.fields(grid, names, places, times).items():
            values, error, scale = (np.array(part) for part in np.broadcast_arrays(*field))
            if name not in BY_LAYER:
                held = np.ix_(times != 0, held_at_zero(grid, name, places))
                values[held] = error[held] = ar.binary([0.0])[0]
            found[name] = Field(
                values - offset, error + abs(offset) * ar.tolerance if level else error, scale
            )
        return found

    def _worst(self, field: Field, among: Mask) -> float:
        with self.ar.working():
            return self.ar.log_size(field.error[among]).max(initial=-np.inf)

    def _lacking(self, name: Name, field: Field, allow: Allowance) -> Floats:
        """By how much each error is too large."""
        sizes, errors = self.ar.log_size(field.values), self.ar.log_size(field.error)
        allowed = allow(
            name,
            np.where(sizes > errors + _CERTAIN, sizes - 0.11, -np.inf),
            np.asarray(field.scale),
        )
        return np.nan_to_num(errors - allowed, nan=0, posinf=1e6)


class Tails(Sharpened):
    """Each value has its own digits if it is above the fraction `down_to` of its scale."""

    def __init__(self, problem: Problem, accuracy: Accuracy, down_to: float) -> None:
        super().__init__(problem, accuracy)
        self.least = math.log(down_to) - _MARGIN

    def fields(
        self, names: tuple[Name, ...], places: Places, times: Numbers, error: bool = False
    ) -> Fields:
        return self.beyond(0.0, names, places, times, self._allowed)

    def _allowed(self, name: Name, sizes: Floats, scale: Floats) -> Floats:
        least = np.maximum(
            scale + self.least, UNDERFLOW if self.ar.is_double else UNDERFLOW + self.least
        )
        return np.maximum(sizes, least) + self.accuracy.allowed(
            "flux" if name in ("flux", "gradient") else "u"
        )


def held_at_zero(grid: Grid, name: Name, places: Places, driven: str | None = None) -> Mask:
    """Where a face's condition or symmetry makes the quantity exactly 0, which no number of digits would show.

    If one face is `driven`, the other has no data.
    """
    body, held = grid.body, np.zeros(len(places), bool)
    faces = conditions(grid.problem).items()
    zeros = {
        side: face for side, face in faces if (side != driven if driven else is_zero(face.data))
    }
    for side, layer, edge in (("left", 0, 0), ("right", body.count - 1, body.count)):
        if (face := zeros.get(side)) is not None:
            is_sealed = face.a == 0 and (face.is_of_flux or not body.layers.flux_has_u[layer])
            is_held = face.b == 0 and name == "u"
        else:
            is_sealed, is_held = (
                side == "left" and body.dimension > 0 and grid.problem.left is None,
                False,
            )
        if is_held or (is_sealed and name in ("flux", "passed")):
            held |= (places.layer == layer) & (places.points(body) == body.edges[edge])
    return held
