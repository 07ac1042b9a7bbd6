"""`solve`, and the callable result that it returns."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from . import limits
from .accuracy.promise import Accuracy
from .analysis.breakthrough import Crossing
from .analysis.periodic import amplitudes
from .analysis.sensitivity import Sensitivity
from .answers.broadcasting import as_result, common_shape, distinct, distinct_times
from .answers.grid import Grid, Name, name_of
from .answers.quantities import Quantities
from .answers.tails import Tails
from .errors import ProblemError, shown
from .laplace.fields import Method
from .laplace.places import Places
from .methods.laplace_inversion import Laplace
from .methods.steady import steady_flux, steady_state, steady_tails, time_lag
from .model.arguments import choice, is_choice
from .model.numbers import number, whole
from .model.problem import Problem, in_numbers
from .numeric.arithmetics import Arithmetic, Balls, Floats, Mpmath, Reals
from .numeric.enclosures import rounded
from .threads import cached_property, exclusively

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHODS = ("summed", "series", "classical", "unified")
ARITHMETICS: dict[str, Callable[[int], Arithmetic]] = {"flint": Balls, "mpmath": Mpmath}


@exclusively
def solve(
    problem: Problem,
    *,
    digits: int | None = None,
    method: str = "summed",
    terms: int | None = None,
    inversion: str | None = None,
    arithmetic: str = "flint",
    down_to: Any = None,
    certify: bool = False,
) -> "Solution":
    """The solution of a problem, to 12 digits in floats or to `digits` in mpmath numbers.

    `method` is "summed", "series", "classical" or "unified". `terms` truncates "series" (50 by default) and
    "classical" (as many as the accuracy needs). `inversion="rational"` gives "series" the paper's rule (32).
    With `digits`, `arithmetic="mpmath"` runs the method in mpmath: slowly, as a check on python-flint.
    With `down_to`, such as 1e-40, every value above that fraction of its scale has those digits of its own.
    With `certify`, `error` and `flux_error` are proven bounds, and what cannot be proven is refused.
    """
    _check(problem, digits)
    choice(method, "method", METHODS)
    if terms is not None:
        terms = whole(terms, "terms", 1, limits.TERMS)
        if method not in ("series", "classical"):
            raise ProblemError(
                f"the {method} method has no terms; leave them out, or use method 'series'"
            )
    if inversion is not None and not (is_choice(inversion, ["rational"]) and method == "series"):
        raise ProblemError(
            f"inversion can only be 'rational', with method 'series'; got {shown(inversion)} with {method}"
        )
    choice(arithmetic, "arithmetic", ARITHMETICS)
    if arithmetic != "flint" and digits is None:
        raise ProblemError(
            f"the arithmetic {arithmetic} is for more digits than doubles have; give digits too"
        )
    if down_to is not None:
        if not 0 < (down_to := rounded(number(down_to, "down_to"))) <= 1:
            raise ProblemError(
                f"down_to is a fraction of the scale, such as 1e-40; got {down_to:g}"
            )
        if method != "summed":
            raise ProblemError(
                f"down_to is for the default method; leave it out, or leave out the method {method}"
            )
    if not isinstance(certify, bool | np.bool_):
        raise ProblemError(f"certify must be True or False, got {shown(certify)}")
    if certify and (method, arithmetic) != ("summed", "flint"):
        raise ProblemError(
            "certify is for the default method and arithmetic; leave it out, or leave those out"
        )
    digits = None if digits is None else int(digits)
    return Solution(problem, digits, method, terms, inversion, arithmetic, down_to, bool(certify))


@exclusively
def frequency_response(
    problem: Problem,
    x: Any,
    period: Any,
    face: str = "left",
    quantity: str = "u",
    digits: int | None = None,
    side: str = "left",
) -> Any:
    """The complex amplitude A of the periodic state A·exp(iωt), with ω = 2π/period.

    The function of that `face` is exp(iωt), and all other data are 0. x and `period` broadcast; "amount" needs no x.
    """
    _check(problem, digits)
    grid, name, known = (
        Grid(in_numbers(problem), Accuracy.of(digits)),
        name_of(quantity),
        problem.parameters.known,
    )
    (periods, when), (places, where) = (
        distinct(period, "period", known),
        grid.asked(name, x, side, known),
    )
    if len(periods) and periods[0] <= 0:
        raise ProblemError(f"a period must be positive, got {shown(periods[0])}")
    common_shape(where, when, "period")
    return as_result(amplitudes(grid, face, name, places, periods)[when, where], digits)


@exclusively
def eigenvalues(problem: Problem, count: int, digits: int | None = None) -> Floats:
    """The first `count` eigenvalues λ of the classical solution, whose modes decay as exp(−λ²t)."""
    from .methods.classical.eigenfunction_expansion import eigenvalues as roots

    _check(problem, digits)
    count = whole(count, "count", 1, limits.TERMS)
    return as_result(roots(in_numbers(problem), count, Accuracy.of(digits).arithmetic), digits)


def _check(problem: Problem, digits: int | None) -> None:
    if not isinstance(problem, Problem):
        raise ProblemError(f"expected a Problem, got {shown(problem)}; read a file with load(path)")
    if digits is not None:
        whole(digits, "digits", 1, limits.DIGITS)


class Solution(Quantities):
    """u(x, t), and what follows from it. Made by `solve`.

    x and t broadcast as in NumPy. On an interface, `side` picks the layer to its "left" or "right". Results are
    floats and arrays of them, or with `digits` mpmath numbers and object arrays. Ask for many values in one call.
    A position or a time may be a formula of the parameters, as in x="L".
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
        down_to: float | None = None,
        certify: bool = False,
    ) -> None:
        numeric, accuracy = in_numbers(problem), Accuracy.of(digits, ARITHMETICS[arithmetic])
        accuracy = accuracy._replace(is_certified=certify)
        other = _other(numeric, accuracy, method, terms, inversion)
        super().__init__(
            problem,
            Tails(numeric, accuracy, down_to) if down_to else Grid(numeric, accuracy, other),
        )
        self.method, self._options = method, (terms, inversion, arithmetic, down_to, certify)

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self.problem, self.digits, self.method, *self._options)

    def __repr__(self) -> str:
        return f"<Solution of {len(self.problem.layers)} layer(s) by {self.method}, {self.digits or 12} digits>"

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
        """An estimate of the absolute error of u, meant never to fall below it. With `certify`, a proven bound."""
        return self._at("u", x, t, side, error=True)

    @exclusively
    def flux_error(self, x: Any, t: Any, side: str = "left") -> Any:
        """An estimate of the flux's absolute error, meant never to fall below it. With `certify`, a proven bound."""
        return self._at("flux", x, t, side, error=True)

    @exclusively
    def amount_by_layer(self, t: Any) -> Reals:
        """The integral of capacity·(u + Σw) over each layer, along a last axis."""
        return as_result(self._amounts("amount", t), self.digits)

    @exclusively
    def steady_state(self, x: Any, side: str = "left") -> Any:
        """The limit of u as t → ∞; a `ProblemError` if there is none."""
        return self._at_last(
            steady_tails if isinstance(self._grid, Tails) else steady_state, x, side
        )

    @exclusively
    def steady_flux(self, x: Any, side: str = "left") -> Any:
        """The limit of the flux as t → ∞; a `ProblemError` if there is none."""
        return self._at_last(steady_flux, x, side)

    @exclusively
    def time_lag(self, x: Any, side: str = "left") -> Any:
        """Where the line that `passed` tends to meets the time axis; a `ProblemError` if there is no such line."""
        return self._at_last(time_lag, x, side)

    @exclusively
    def time_to(
        self, level: Any, x: Any = None, quantity: str = "u", until: Any = None, side: str = "left"
    ) -> Any:
        """The first time at which the quantity at x reaches the level, to 10 digits or `digits`; "amount" needs no x.

        The level and x broadcast. A level that is not reached, or not by `until`, raises a `ProblemError`.
        """
        name, end = (
            name_of(quantity),
            None if until is None else rounded(number(until, "until", self._known)),
        )
        if end is not None and end <= 0:
            raise ProblemError(f"until must be a positive time, got {end:g}")
        (levels, which), (places, where) = (
            distinct(level, "level", self._known),
            self._grid.asked(name, x, side, self._known),
        )
        times = np.empty(
            common_shape(where, which, "level"), float if self.digits is None else object
        )
        for index, (k, j) in zip(np.ndindex(times.shape), np.broadcast(which, where), strict=True):
            times[index] = Crossing(
                self._uncertified._grid, name, places[j : j + 1], levels[k], quantity
            ).time(end)
        return as_result(times, self.digits)

    @exclusively
    def sensitivity(self, name: str) -> Sensitivity:
        """The derivative by a parameter at fixed x and t: `du(x, t)`, `du.flux`, `du.passed`, `du.amount`."""
        return Sensitivity(self.problem, name, self._grid.accuracy._replace(is_certified=False))

    @exclusively
    def plot(
        self,
        times: Any = None,
        positions: Any = None,
        *,
        kind: str = "profiles",
        quantity: str = "u",
        ax: "Axes | None" = None,
        log: bool = False,
    ) -> "Axes":
        """Draw "profiles" at times, the "history" at positions, or a space-time "map", of any quantity.

        With `log` the axis of the values is logarithmic and shows their sizes; solve with `down_to` to see the tails.
        """
        from .plot import views

        name = name_of(quantity)
        if not isinstance(log, int | np.integer | np.bool_ | None):
            raise ProblemError(f"log must be True or False, got {shown(log)}")
        return views.plot(
            self, partial(self._drawn, name, log), times, positions, kind, quantity, ax, log
        )

    def _drawn(self, name: Name, log: bool, x: Floats, t: Floats, side: str) -> Floats:
        """By time and position. On a logarithmic axis, what is no larger than its error is left out."""
        (positions, where), (times, when) = (
            distinct(x, "x", self._known),
            distinct_times(t, self._known),
        )
        grid = self._uncertified._grid
        values, error, _ = grid.fields((name,), grid.locate(positions, side), times)[name]
        with self._grid.ar.working():
            values, error = map(self._grid.ar.floats, (values, error))
        values = np.where(np.abs(values) > 10 * error, np.abs(values), np.nan) if log else values
        return values[when[:, None], where * (name != "total")]

    @cached_property
    def _uncertified(self) -> "Solution":
        """For the answers that carry no bound."""
        return (
            Solution(self.problem, self.digits, self.method, *self._options[:4])
            if self._options[4]
            else self
        )

    def _at_last(self, limit: Callable[[Laplace, Places], Reals], x: Any, side: str) -> Any:
        positions, where = distinct(x, "x", self._known)
        return as_result(
            limit(self._grid.default, self._grid.locate(positions, side))[where], self.digits
        )


def _other(
    problem: Problem, accuracy: Accuracy, method: str, terms: int | None, inversion: str | None
) -> Method | None:
    """Any method but the default."""
    if method == "series":
        from .methods.series.truncated_series import series

        return series(problem, accuracy, terms, inversion)
    if method == "classical":
        from .methods.classical.eigenfunction_expansion import classical

        return classical(problem, accuracy, terms)
    if method == "unified":
        from .methods.unified.unified_transform import unified

        return unified(problem, accuracy.digits)
    return None
