"""`solve`, and the callable result that it returns."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import limits
from .body.fields import Field, Method, Quantity
from .body.initial import initial_fields
from .body.places import Places, evenly, locate
from .body.promise import Accuracy
from .errors import ProblemError, shown, suggestion
from .methods.inversion.method import Laplace
from .methods.summed.method import summed
from .methods.summed.steady import steady_state
from .model.numbers import Numbers, numbers, packed, whole
from .model.problem import Problem
from .numeric.arithmetics import (
    DOUBLES,
    Arithmetic,
    Balls,
    Floats,
    Indices,
    Mpmath,
    Reals,
    Values,
    bits_for,
    each,
    to_mpf,
)
from .numeric.enclosures import rounded
from .threads import cached_property, exclusively

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHODS = ("summed", "series", "classical", "unified")
ARITHMETICS: dict[str, Callable[[int], Arithmetic]] = {"flint": Balls, "mpmath": Mpmath}

_SCATTERED = 256  # pairs of unrelated positions and times are evaluated as grids of this many


@exclusively
def solve(
    problem: Problem,
    *,
    digits: int | None = None,
    method: str = "summed",
    terms: int | None = None,
    inversion: str | None = None,
    arithmetic: str = "flint",
) -> "Solution":
    """The solution of a problem, to 12 digits in floats or to `digits` in mpmath numbers.

    `method` is "summed", "series", "classical" or "unified". `terms` truncates "series" (50 by default) and
    "classical" (as many as the accuracy needs). `inversion="rational"` gives "series" the paper's 14-pole rule.
    With `digits`, `arithmetic="mpmath"` runs the method in mpmath: slowly, as a check on python-flint.
    """
    _check(problem, digits)
    if method not in METHODS:
        raise ProblemError(f"unknown method {shown(method)}; {suggestion(str(method), METHODS)}")
    if terms is not None:
        terms = whole(terms, "terms", 1, limits.TERMS)
        if method not in ("series", "classical"):
            raise ProblemError(f"the {method} method has no terms; leave them out, or use method 'series'")
    if inversion is not None and (inversion, method) != ("rational", "series"):
        raise ProblemError(
            f"inversion can only be 'rational', with method 'series'; got {shown(inversion)} with {method}"
        )
    if not isinstance(arithmetic, str) or arithmetic not in ARITHMETICS:
        raise ProblemError(f"unknown arithmetic {shown(arithmetic)}; {suggestion(str(arithmetic), ARITHMETICS)}")
    if arithmetic != "flint" and digits is None:
        raise ProblemError(f"the arithmetic {arithmetic} is for more digits than doubles have; give digits too")
    return Solution(problem, None if digits is None else int(digits), method, terms, inversion, arithmetic)


@exclusively
def eigenvalues(problem: Problem, count: int, digits: int | None = None) -> Floats:
    """The first `count` eigenvalues λ of the classical solution, whose modes decay as exp(−λ²t)."""
    from .methods.classical.method import eigenvalues as roots

    _check(problem, digits)
    return _handed_out(
        np.asarray(roots(problem, whole(count, "count", 1, limits.TERMS), _accuracy(digits).arithmetic)), digits
    )


def _accuracy(digits: int | None, arithmetic: str = "flint") -> Accuracy:
    return Accuracy(digits, DOUBLES if digits is None else ARITHMETICS[arithmetic](bits_for(digits)))


def _check(problem: Problem, digits: int | None) -> None:
    if not isinstance(problem, Problem):
        raise ProblemError(f"expected a Problem, got {shown(problem)}; read a file with load(path)")
    if digits is not None:
        whole(digits, "digits", 1, limits.DIGITS)


class Solution:
    """u(x, t), and what follows from it. Made by `solve`.

    x and t broadcast as in NumPy. On an interface, `side` picks the layer to its "left" or "right". Results are
    floats and arrays of them, or with `digits` mpmath numbers and object arrays. Ask for many values in one call.
    """

    @exclusively
    def __init__(
        self,
        problem: Problem,
        digits: int | None,
        method: str,
        terms: int | None,
        inversion: str | None,
        arithmetic: str = "flint",
    ) -> None:
        self.problem, self.digits, self.method = problem, digits, method
        self._options, self._accuracy = (terms, inversion, arithmetic), _accuracy(digits, arithmetic)
        self._solver = self._default if method == "summed" else self._other()

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self.problem, self.digits, self.method, *self._options)

    def __repr__(self) -> str:
        return f"<Solution of {len(self.problem.layers)} layer(s) by {self.method}, {self.digits or 12} digits>"

    @exclusively
    def __call__(self, x: Any, t: Any, side: str = "left") -> Any:
        """u at the positions and times."""
        return self._at("u", x, t, side)

    @exclusively
    def flux(self, x: Any, t: Any, side: str = "left") -> Any:
        """J = capacity·velocity·u − γ u_x, positive towards larger x."""
        return self._at("flux", x, t, side)

    @exclusively
    def gradient(self, x: Any, t: Any, side: str = "left") -> Any:
        """u_x, which is 0 in a stirred layer."""
        return self._at("gradient", x, t, side)

    @exclusively
    def trapped(self, x: Any, t: Any, side: str = "left") -> Any:
        """Σw, the content of all the traps there, in the units of u."""
        return self._at("trapped", x, t, side)

    @exclusively
    def error(self, x: Any, t: Any, side: str = "left") -> Any:
        """An estimate of the absolute error of u, meant never to fall below it."""
        return self._at("u", x, t, side, error=True)

    @exclusively
    def passed(self, x: Any, t: Any, side: str = "left") -> Any:
        """All that has crossed the surface at x towards larger x since time 0."""
        return self._at("passed", x, t, side)

    @exclusively
    def amount(self, t: Any) -> Any:
        """The integral of capacity·(u + Σw) over the body."""
        with self._default.arithmetic.working():
            return _handed_out(np.asarray(self._amounts(t).sum(axis=-1)), self.digits)

    @exclusively
    def amount_by_layer(self, t: Any) -> Reals:
        """The integral of capacity·(u + Σw) over each layer, along a last axis."""
        return _handed_out(self._amounts(t), self.digits)

    @exclusively
    def steady_state(self, x: Any, side: str = "left") -> Any:
        """The limit of u as t → ∞; a `ProblemError` if there is none."""
        positions, where = _distinct(numbers(x, "x"))
        return _handed_out(np.asarray(steady_state(self._default, self._locate(positions, side))[where]), self.digits)

    @exclusively
    def plot(
        self,
        times: Any = None,
        positions: Any = None,
        *,
        kind: str = "profiles",
        quantity: str = "u",
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draw "profiles" at times, the "history" at positions, or a space-time "map", of "u" or the "flux"."""
        from .plot import views

        return views.plot(self, times, positions, kind, quantity, ax)

    @cached_property
    def _default(self) -> Laplace:
        return summed(self.problem, self._accuracy)

    def _other(self) -> Method:
        terms, inversion, _ = self._options
        if self.method == "series":
            from .methods.series.method import series

            return series(self.problem, self._accuracy, terms, inversion)
        if self.method == "classical":
            from .methods.classical.method import classical

            return classical(self.problem, self._accuracy, terms)
        from .methods.unified.method import unified

        return unified(self.problem, self.digits)

    def _locate(self, positions: Numbers, side: str) -> Places:
        ar = self._default.arithmetic
        with ar.working():
            return locate(self._default.body(ar), positions, side)

    def _amounts(self, t: Any) -> Reals:
        times, when = _times(t)
        _check_size(when.size * len(self.problem.layers))
        return self._grid(("amount",), self._locate(np.zeros(0), "left"), times, False)["amount"].values[when]

    def _at(self, name: Quantity | Literal["gradient"], x: Any, t: Any, side: str, error: bool = False) -> Any:
        (positions, where), (times, when) = _distinct(numbers(x, "x")), _times(t)
        try:
            shape = np.broadcast_shapes(where.shape, when.shape)
        except ValueError:
            raise ProblemError(
                f"x of shape {where.shape} and t of shape {when.shape} do not broadcast; for a grid use t[:, None]"
            ) from None
        _check_size(size := int(np.prod(shape, dtype=float)))
        places = self._locate(positions, side)

        def picked(rows: Any, columns: Any, at: tuple[Indices, Indices]) -> Reals:
            field = self._field(name, places[columns], times[rows], error)
            return np.asarray(np.broadcast_to(field.error, field.values.shape)[at] if error else field.values[at])

        if len(times) * len(places) <= max(_SCATTERED**2, 8 * size):
            return _handed_out(picked(slice(None), slice(None), (when, where)), self.digits)
        when, where = (np.broadcast_to(index, shape).ravel() for index in (when, where))
        result = np.empty(size, float if self.digits is None else object)
        for batch in _batches(when):
            (rows, row), (columns, column) = (np.unique(index[batch], return_inverse=True) for index in (when, where))
            result[batch] = picked(rows, columns, (row, column))
        return _handed_out(result.reshape(shape), self.digits)

    def _field(self, name: Quantity | Literal["gradient"], places: Places, times: Numbers, error: bool) -> Field:
        ar, layer = self._default.arithmetic, places.layer
        body = self._default.body(ar)
        if name == "trapped" and not body.traps:
            return Field(*ar.binary(np.zeros((2, len(times), len(places)))))
        if name != "gradient":
            return self._grid((name,), places, times, error)[name]
        fields = self._grid(("flux", "u") if body.flows else ("flux",), places, times, error)
        with ar.working():
            flux, its_error = fields["flux"]
            if body.flows:
                flux = flux - np.where(body.flow[1][layer] != 0, body.flow[1][layer] * fields["u"].values, 0)
            return Field(ar.binary(np.where(body.stirred[layer], 0, flux / -body.conduction[layer])), its_error)

    def _grid(self, names: tuple[Quantity, ...], places: Places, times: Numbers, error: bool) -> dict[Quantity, Field]:
        """The fields at distinct increasing times. The errors take in the method's own faults if `error`."""
        default, ar = self._default, self._default.arithmetic
        with ar.working():
            parts = []
            if begins := int(len(times) == 0 or times[0] == 0):
                parts.append(initial_fields(default.body(ar), default.loads, names, places))
            if len(later := times[begins:]):
                parts.append(self._solver.evaluate(names, places, later))
                if error and self._solver is not default:
                    for name, (reference, its_error) in default.evaluate(names, places, later).items():
                        values = parts[-1][name].values
                        parts[-1][name] = Field(values, ar.size(values - reference) + its_error)
            return {name: _stacked([part[name] for part in parts]) for name in names}


@exclusively
def tabulate(
    solution: Solution, times: Any, *, positions: Any = None, points_per_layer: int | None = None
) -> dict[str, Values]:
    """The columns t, layer, x, u, flux, error and flux_error, ordered by time, layer and position.

    A position on an interface gives a row for each side.
    """
    problem, ar, digits = solution.problem, solution._default.arithmetic, solution.digits
    moments, _ = _times(times)
    if positions is None:
        if len(solution._default.body(ar).finite) < len(problem.layers):
            raise ProblemError("an infinite layer has no evenly spaced points; give positions")
        count = whole(21 if points_per_layer is None else points_per_layer, "points_per_layer", 2, limits.OUTPUT_ROWS)
        _check_size(count * len(problem.layers) * len(moments), limits.OUTPUT_ROWS)
        places = evenly(np.arange(len(problem.layers)), count)
    else:
        spots, _ = _distinct(numbers(positions, "positions"))
        _check_size(len(spots) * len(moments), limits.OUTPUT_ROWS)
        left, right = solution._locate(spots, "left"), solution._locate(spots, "right")
        twice = np.flatnonzero(left.layer != right.layer)
        places = left + right[twice]
        places = places[np.lexsort((np.append(np.arange(len(left)), twice), places.layer))]
    fields = solution._grid(("u", "flux"), places, moments, True)
    with ar.working():
        grids = {
            "t": ar.reals(moments)[:, None],
            "layer": places.layer + 1,
            "x": ar.gap(places.points(solution._default.body(ar))),
            "u": fields["u"].values,
            "flux": fields["flux"].values,
            "error": fields["u"].error,
            "flux_error": fields["flux"].error,
        }
    shape = len(moments), len(places)
    return {
        name: np.broadcast_to(grid if name == "layer" else _handed_out(grid, digits), shape).ravel()
        for name, grid in grids.items()
    }


def _check_size(count: int, most: int = limits.VALUES) -> None:
    if count > most:
        raise ProblemError(f"{count:,} values are asked for, and the limit is {most:,}; ask for fewer at a time")


def _distinct(values: Numbers) -> tuple[Numbers, Indices]:
    """The distinct numbers in increasing order, and each number's index among them, in the shape of the input."""
    if values.dtype != object:
        distinct, index = np.unique(values, return_inverse=True)
        return distinct, index.reshape(values.shape)
    order = {value: i for i, value in enumerate(sorted(set(values.flat), key=rounded))}
    return packed(list(order)), np.array([order[value] for value in values.flat]).reshape(values.shape)


def _times(t: Any) -> tuple[Numbers, Indices]:
    times, when = _distinct(numbers(t, "t"))
    if len(times) and times[0] < 0:
        raise ProblemError(f"the time {shown(times[0])} is negative; give times from 0 on")
    return times, when


def _batches(when: Indices) -> Iterator[Indices]:
    """The indices of scattered pairs in batches of neighbouring times."""
    order = np.argsort(when, kind="stable")
    starts = np.unique(np.searchsorted(when[order], when[order[::_SCATTERED]]))
    yield from np.split(order, starts[1:])


def _stacked(fields: list[Field]) -> Field:
    if len(fields) == 1:
        return fields[0]
    errors = [np.broadcast_to(error, values.shape) for values, error in fields]
    return Field(np.concatenate([values for values, _ in fields]), np.concatenate(errors))


def _handed_out(values: Reals, digits: int | None) -> Any:
    if digits is None:
        return values + 0.0 if values.ndim else float(values) + 0.0  # adding zero turns −0.0 into 0.0
    return each(lambda value: to_mpf(value, bits_for(digits)), values)[()]
