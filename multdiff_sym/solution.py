"""`solve`, and the callable result that it returns."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import limits
from .answers.arrays import distinct, handed_out
from .answers.grid import Grid
from .answers.quantities import Quantities
from .answers.sensitivity import Sensitivity
from .body.fields import Method
from .body.places import Places
from .body.promise import Accuracy
from .errors import ProblemError, shown, suggestion
from .methods.inversion.method import Laplace
from .methods.summed.steady import steady_flux, steady_state, time_lag
from .model.numbers import whole
from .model.problem import Problem, in_numbers
from .numeric.arithmetics import Arithmetic, Balls, Floats, Mpmath, Reals
from .threads import exclusively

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
    count = whole(count, "count", 1, limits.TERMS)
    return handed_out(roots(in_numbers(problem), count, Accuracy.of(digits).arithmetic), digits)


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
    ) -> None:
        numeric, accuracy = in_numbers(problem), Accuracy.of(digits, ARITHMETICS[arithmetic])
        super().__init__(problem, Grid(numeric, accuracy, _other(numeric, accuracy, method, terms, inversion)))
        self.method, self._options = method, (terms, inversion, arithmetic)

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
        """An estimate of the absolute error of u, meant never to fall below it."""
        return self._at("u", x, t, side, error=True)

    @exclusively
    def amount_by_layer(self, t: Any) -> Reals:
        """The integral of capacity·(u + Σw) over each layer, along a last axis."""
        return handed_out(self._amounts("amount", t), self.digits)

    @exclusively
    def steady_state(self, x: Any, side: str = "left") -> Any:
        """The limit of u as t → ∞; a `ProblemError` if there is none."""
        return self._at_last(steady_state, x, side)

    @exclusively
    def steady_flux(self, x: Any, side: str = "left") -> Any:
        """The limit of the flux as t → ∞; a `ProblemError` if there is none."""
        return self._at_last(steady_flux, x, side)

    @exclusively
    def time_lag(self, x: Any, side: str = "left") -> Any:
        """Where the line that `passed` tends to meets the time axis; a `ProblemError` if there is no such line."""
        return self._at_last(time_lag, x, side)

    @exclusively
    def sensitivity(self, name: str) -> Sensitivity:
        """The derivative by a parameter at fixed x and t: `du(x, t)`, `du.flux`, `du.passed`, `du.amount`."""
        return Sensitivity(self.problem, name, self._grid.accuracy)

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

    def _at_last(self, limit: Callable[[Laplace, Places], Reals], x: Any, side: str) -> Any:
        positions, where = distinct(x, "x", self._known)
        return handed_out(limit(self._grid.default, self._grid.locate(positions, side))[where], self.digits)


def _other(
    problem: Problem, accuracy: Accuracy, method: str, terms: int | None, inversion: str | None
) -> Method | None:
    """Any method but the default."""
    if method == "series":
        from .methods.series.method import series

        return series(problem, accuracy, terms, inversion)
    if method == "classical":
        from .methods.classical.method import classical

        return classical(problem, accuracy, terms)
    if method == "unified":
        from .methods.unified.method import unified

        return unified(problem, accuracy.digits)
    return None
