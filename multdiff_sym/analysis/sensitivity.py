"""Derivatives by a parameter, from solutions at five of its values, or at a few more where that is not enough.

The polynomial through them gives the derivative, and its last term an estimate of what is left out. The step is the
smallest that the solutions' own errors allow. Where that is not small enough, they are found with more digits.
Sizes, errors and steps are natural logarithms here.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, takewhile
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq

from ..accuracy.promise import Accuracy
from ..answers.broadcasting import as_numbers
from ..answers.grid import Fields, Grid, Name
from ..answers.quantities import Quantities
from ..errors import AccuracyError, ProblemError, shown
from ..laplace.body import Body
from ..laplace.fields import Field
from ..laplace.places import FREE, RIGHT_EDGE, Places, exact_points, probes
from ..model.numbers import Number, Numbers, packed, symbolic
from ..model.problem import Problem, in_numbers
from ..numeric.arithmetics import Arithmetic, Floats, Indices, Mask, Reals, to_rational
from ..numeric.enclosures import rounded

_DIGITS_OF_DOUBLES = 9
# In steps. They are uneven, so that neither a symmetry nor a wave can make the last term vanish. A parameter at its
# limit, or a point that an edge would pass over, takes those on one side.
_CENTRAL, _ABOVE = (
    (0.61, -0.67, 1.37, -1.29, 2.23, -2.11, 3.07),
    (1.0, 3.1, 6.3, 10.7, 16.1, 22.9, 30.7),
)
_NODES = (_CENTRAL, _ABOVE, tuple(-node for node in _ABOVE))
_FEWEST = 4  # of the nodes
_ROUNDING_SHARE = (1e-3, 0.7)  # of the error that is allowed: with digits to spare, and in doubles
_LARGEST_STEP = 1e-2  # relative to the parameter
_TRIALS = 10.0 ** np.arange(-24, 61, 6)  # of a parameter that is 0, until one shows
_PROGRESS = 0.5  # by which one more node must lower an error, for yet another to be tried
_ROUNDS = 3  # of precision


class Sensitivity(Quantities):
    """The derivatives of u, flux, passed and amount by one parameter, at fixed x and t. Made by `Solution.sensitivity`.

    They are within 1e-9, or 10^−digits, of their largest size in the body or of the quantity's scale over |parameter|.
    """

    def __init__(self, problem: Problem, name: str, accuracy: Accuracy) -> None:
        self.name = problem.parameters.named(name)
        if problem.parameters[self.name] == math.inf:
            raise ProblemError(
                f"{self.name} is infinite, so nothing has a derivative by it; give it a finite value"
            )
        super().__init__(problem, _Derivatives(problem, self.name, accuracy))

    def __repr__(self) -> str:
        return f"<Sensitivity to {self.name}, {self.digits or _DIGITS_OF_DOUBLES} digits>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.problem, self.name, self.digits, type(self._grid.ar))


def _restored(problem: Problem, name: str, digits: int | None, kind: Any) -> Sensitivity:
    return Sensitivity(problem, name, Accuracy.of(digits, kind))


class _Derivatives(Grid):
    def __init__(self, problem: Problem, parameter: str, accuracy: Accuracy) -> None:
        super().__init__(in_numbers(problem), accuracy)
        self.stated, self.parameter, self.value = (
            problem,
            parameter,
            problem.parameters.known[parameter],
        )
        self.digits = accuracy.digits or _DIGITS_OF_DOUBLES

    def fields(
        self, names: tuple[Name, ...], places: Places, times: Numbers, error: bool = False
    ) -> Fields:
        return {name: self._field(name, places, times) for name in names}

    def shifted(self, offset: sp.Expr, accuracy: Accuracy) -> "_Neighbour | None":
        """The solution at another value of the parameter, if the problem admits that."""
        value = self.value + offset
        value = (
            symbolic(rounded(value)) if accuracy.digits is None else value
        )  # a float keeps it quick to build
        with suppress(ProblemError):
            problem = in_numbers(self.stated.subs(**{self.parameter: value}))
            return _Neighbour(value - self.value, Grid(problem, accuracy))
        return None

    def _field(self, name: Name, places: Places, times: Numbers) -> Field:
        shape = len(times), 1 if name == "total" else len(places)
        with self.ar.working():
            values, errors = self.ar.binary(np.zeros((2, *shape)))
        pending, largest = np.ones(shape, bool), np.full((len(times), 1), -np.inf)
        unit = math.log(size_of(self.stated, self.parameter, name, times))
        for accuracy in self._accuracies():
            if not pending.any():
                return Field(values, errors)
            rows, columns = (np.flatnonzero(pending.any(axis=axis)) for axis in (1, 0))
            asked = places if name == "total" else places[columns]
            with accuracy.arithmetic.working():
                found = _Differences(
                    self,
                    Grid(self.problem, accuracy),
                    name,
                    asked,
                    times[rows],
                    unit,
                    largest[rows],
                )
                row, column = np.nonzero(found.run())
            at, largest[rows] = (rows[row], columns[column]), found.largest
            with self.ar.working():
                values[at], errors[at] = (
                    self.ar.binary(part[row, column]) for part in (found.values, found.errors)
                )
            pending[at] = False
        if pending.any():
            raise AccuracyError(
                f"the derivative by {self.parameter} cannot be found at t = {shown(times[pending.any(axis=1)][0])}, "
                "where the solution jumps, has a corner or is infinite; ask for another time or position"
            )
        return Field(values, errors)

    def _accuracies(self) -> Iterator[Accuracy]:
        """A step of 10^−n leaves out 10^−3n, and costs n digits. Doubles are tried again once sizes are known."""
        yield from [self.accuracy] * 2 * (self.accuracy.digits is None)
        yield from (
            self.accuracy.with_digits(self.digits * 4 // 3 + 12 * (2**k - 1))
            for k in range(_ROUNDS)
        )


def size_of(problem: Problem, parameter: str, name: Name, times: Numbers) -> float:
    """A parameter's size. For one that is 0, it is the value that would change the solution by its scale."""
    if size := abs(rounded(problem.parameters[parameter])):
        return size
    names, doubles = tuple({"u", "flux", name}), Accuracy.of(None)
    with doubles.arithmetic.working(), suppress(AccuracyError):
        places = probes((of := _Derivatives(problem, parameter, doubles)).body, 8)
        centre = Grid(of.problem, doubles).fields(names, places, times)
        for trial in _TRIALS:
            if not (
                other := of.shifted(symbolic(trial), doubles)
                or of.shifted(-symbolic(trial), doubles)
            ):
                break
            size, shares = float(trial), [0.0]
            for each, (values, error, scale) in other.grid.fields(names, places, times).items():
                change = np.abs(values - centre[each].values)
                scale = np.maximum(np.exp(scale), np.abs(values).max(axis=1, keepdims=True))
                shares += list((change / scale)[change > 1000 * (error + centre[each].error)])
            if max(shares):
                return size / max(shares)
    return size or 1.0


class _Neighbour(NamedTuple):
    offset: sp.Expr
    grid: Grid


class _Differences:
    """One try in the arithmetic of the `grid`. `largest` is the size that the derivative is known to reach, by time."""

    def __init__(
        self,
        of: _Derivatives,
        grid: Grid,
        name: Name,
        places: Places,
        times: Numbers,
        unit: float,
        largest: Floats,
    ) -> None:
        self.of, self.grid, self.ar, self.unit, self.largest = of, grid, grid.ar, unit, largest
        self.name, self.places, self.times = name, places, (times := _unsnapped(times, self.ar))
        values, error, self.scale = grid.fields((name,), places, times)[name]
        self.centre = Field(values, np.broadcast_to(error, values.shape))
        self.values, self.errors = (
            self.ar.binary(np.full(values.shape, start)) for start in (0.0, np.inf)
        )

    def run(self) -> Mask:
        """Which of the `values` are good enough."""
        lost = self.ar.log_size(self.centre.error) - self._allowed()
        # Where all is 0, another value of the parameter may still show something, and any small step serves.
        least = np.where(np.isfinite(lost), lost, -np.inf).max(
            initial=self.unit - 0.75 * self.ar.e_folds
        )
        left, is_valid = np.arange(self.values.shape[1]), False
        for nodes in _NODES:
            step = least + math.log(_amplification(nodes) / _ROUNDING_SHARE[self.ar.is_double])
            if not left.size or step > self.unit + math.log(_LARGEST_STEP):
                return self._good()
            decade, rest = divmod(step / math.log(10), 1)
            offsets = (
                round(100 * node * 10**rest) * sp.Integer(10) ** int(decade - 2) for node in nodes
            )
            neighbours: Iterator[Any] = takewhile(
                bool, (self.of.shifted(each, self.grid.accuracy) for each in offsets)
            )
            if len(first := list(islice(neighbours, _FEWEST))) == _FEWEST:
                left, is_valid = (
                    np.setdiff1d(left, self._serve(left, first, neighbours, nodes is _CENTRAL)),
                    True,
                )
        if not (is_valid or self.ar.is_double):
            raise ProblemError(
                f"no value of {self.of.parameter} beside this one is valid, so there is no derivative"
            )
        return self._good()

    def _allowed(self) -> Floats:
        return np.maximum(self.scale - self.unit, self.largest) - self.of.digits * math.log(10)

    def _good(self) -> Mask:
        sizes, doubts = self.ar.log_size(self.values), self.ar.log_size(self.errors)
        seen = np.where(doubts < sizes - 3, sizes, -np.inf).max(axis=1, keepdims=True)
        self.largest = np.maximum(self.largest, seen)
        return doubts <= self._allowed()

    def _serve(
        self, left: Indices, first: list[_Neighbour], more: Iterator[_Neighbour], may_yield: bool
    ) -> Indices:
        """Work out those of the columns `left` that no edge passes over, and return them."""
        served, places = left, self.places
        if self.name != "total":
            stays = np.all(
                [_stays(self.grid.body, each.grid.body, places[left]) for each in first], axis=0
            )
            if not stays.any() or (may_yield and (places.anchor[left][~stays] != FREE).any()):
                return left[
                    :0
                ]  # a point on a moving edge needs one side, which may then serve for all
            served = left[stays]
            places = _fixed(self.grid.body, first[0].grid.body, places[served])
        offsets: list[Number] = []
        doubt = np.full(1, np.inf)
        fields = [Field(self.centre.values[:, served], self.centre.error[:, served])]
        for offset, other in chain(first, more):
            if len(offsets) >= _FEWEST and not _stays(self.grid.body, other.body, places).all():
                break
            offsets.append(offset)
            fields.append(other.fields((self.name,), places, self.times)[self.name])
            if len(offsets) >= _FEWEST:
                self.values[:, served], self.errors[:, served] = _slope(
                    self.ar, packed(offsets), *fields
                )
                before, doubt = doubt, self.ar.log_size(self.errors[:, served])
                if (self._good()[:, served] | (doubt > before - _PROGRESS)).all():
                    break
        return served


def _unsnapped(times: Numbers, ar: Arithmetic) -> Numbers:
    """Times with too many digits to count as on a switch, which they would follow as a tiny step moves it."""
    if ar.is_double:
        return times
    return as_numbers(to_rational(time, 2 * ar.bits) * (1 - fmpq(1, 3**ar.bits)) for time in times)


def _weights(nodes: Sequence[Any]) -> list[Any]:
    """Those of the changes from 0 to each node, in the derivative at 0."""
    return [
        math.prod(far / (far - near) for far in nodes if far is not near) / near for near in nodes
    ]


def _amplification(nodes: Sequence[float]) -> float:
    """Of the solutions' errors, which are independent and so add in squares."""
    weights = _weights(nodes)
    return math.hypot(*weights, sum(weights))


def _slope(ar: Arithmetic, offsets: Numbers, centre: Field, *others: Field) -> tuple[Reals, Reals]:
    """The derivative and its error."""
    steps = ar.reals(offsets)
    nodes, changes = list(steps / steps[0]), [field.values - centre.values for field in others]
    fine, coarse = (sum(map(np.multiply, changes, _weights(some))) for some in (nodes, nodes[:-1]))
    rounding = np.max(
        np.broadcast_arrays(*(ar.size(field.error) for field in (centre, *others))), axis=0
    )
    error = ar.size(fine - coarse) + rounding * _amplification([*map(float, nodes)])
    return fine / steps[0], ar.size(error / steps[0])


def _stays(body: Body, other: Body, places: Places) -> Mask:
    """Whether each point of the body is still within its layer in the other."""
    stays, moved = np.ones(len(places), bool), other.edges != body.edges
    if not moved.any():
        return stays
    points = places.points(body)
    for end, inwards in ((0, 1), (1, -1)):
        edge = places.layer + end
        room = inwards * body.arithmetic.floats(body.arithmetic.gap(points, other.edges[edge]))
        stays &= (room >= 0) | ~moved[edge] | np.isinf(body.bounds[edge])
    return stays


def _fixed(body: Body, other: Body, places: Places) -> Places:
    """The places, with any that are on an edge that moves tied to their x instead."""
    is_moved = (other.edges != body.edges)[places.layer + (places.anchor == RIGHT_EDGE)]
    if not (tied := np.flatnonzero((places.anchor != FREE) & is_moved)).size:
        return places
    anchor, number = places.anchor.copy(), places.number.copy()
    anchor[tied], number[tied] = FREE, len(places.numbers) + np.arange(len(tied))
    exact = as_numbers(exact_points(body, places[tied]))
    return Places(places.layer, anchor, number, np.append(places.numbers, exact), places.side)
