"""`solve`, and the callable result that it returns.

This is the front of the solver, and does no numerical work itself. `answers` turns the user's
arrays into places and times, and `methods` evaluates them. The questions that are built on a
solution, in `analysis` and `plot`, are imported only when they are asked.

`Solution` inherits u, the flux and the amount from `Quantities`, and with them two attributes.
`_grid` evaluates the problem at places and times, and `_grid.default` is the method "summed".
`_known` holds the values of the parameters, for an x or t that is a formula.

A position that is asked for twice is evaluated once. Below, `columns` has the shape of the user's
x, and gives the index of each entry among the distinct positions.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from . import limits
from .answers.broadcasting import (
    Result,
    as_result,
    check_size,
    distinct,
)
from .answers.grid import Grid
from .answers.names import name_of
from .answers.quantities import Quantities
from .answers.solver_options import Options, check_problem, checked_options
from .answers.tails import tail_fields
from .errors import ProblemError, shown
from .laplace.places import Places
from .methods import moments, steady
from .methods.laplace_inversion import Laplace
from .model.argument_types import NumberLike, NumbersLike, Side
from .model.problem import Problem, in_numbers
from .numeric.arithmetics import Reals
from .threads import cached_property, exclusively

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .analysis.sensitivity.parameter_derivatives import Sensitivity


@exclusively
def solve(
    problem: Problem,
    *,
    digits: int | None = None,
    method: str = "summed",
    terms: int | None = None,
    inversion: str | None = None,
    arithmetic: str = "flint",
    down_to: NumberLike | None = None,
    certify: bool = False,
) -> Solution:
    """The solution of a problem, as a function u(x, t).

    Every value is within 1e-12 of the scale of u, which is the largest |u| in the body up to that
    time. A value that cannot be found so well raises an `AccuracyError`. Nothing is computed until
    the solution is called.

    Parameters
    ----------
    problem
        The layers, interfaces and faces.
    digits
        So many digits in place of 12. The results are then mpmath numbers.
    method
        "summed" is the method of Carr and March with its series summed in closed form. The others
        are for comparison, and cover only the paper's slabs: "series" is the paper's truncated
        semi-analytical solution, "classical" is separation of variables, and "unified" is the
        unified transform.
    terms
        Where "series" or "classical" is truncated. By default "series" has 50 terms, and
        "classical" as many as the accuracy needs.
    inversion
        "rational" makes "series" invert by the paper's rule (32).
    arithmetic
        With `digits`, "mpmath" runs the method in mpmath. That is a slow check on python-flint.
    down_to
        A fraction of the scale, such as 1e-40. Every value above it has all its own digits.
    certify
        Makes `error` and `flux_error` proven bounds. What cannot be proven is refused.

    Returns
    -------
    Solution
        If the problem has species, `solve(problem)["B"]` is the solution of the species B.

    Raises
    ------
    ProblemError
        If an option is not valid, or if the method does not cover the problem.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Inflow, Layer, Problem
    >>> layers = [Layer(0.5, diffusivity=1), Layer(0.5, diffusivity=0.1)]
    >>> problem = Problem(layers, left=Dirichlet(1), right=Inflow(0))
    >>> u = solve(problem)
    >>> round(u(0.25, 0.2), 6)
    0.788652
    >>> import mpmath
    >>> mpmath.nstr(solve(problem, digits=25)(0.25, 0.2), 25)
    '0.7886519147242242288667539'
    """
    check_problem(problem)
    options = checked_options(digits, method, terms, inversion, arithmetic, down_to, certify)
    if problem.species:
        from .species_solutions import SpeciesSolutions  # it builds on this module

        return SpeciesSolutions(problem, options)
    return Solution(problem, *_arguments_of(options))


def _arguments_of(options: Options) -> tuple:
    """The arguments of `Solution` after the problem. Pickles store them in this order."""
    return (
        options.digits,
        options.method,
        options.terms,
        options.inversion,
        options.arithmetic,
        options.down_to,
        options.certify,
    )


class Solution(Quantities):
    """u(x, t), and all that follows from it. `solve` makes it.

    Positions and times broadcast as in NumPy, and many values in one call cost far less than one
    at a time. Either may be a formula of the parameters, as in x="L". Where x is on an interface,
    `side` picks the layer to its "left" or to its "right".

    Results are floats, or arrays of them. With `digits` they are mpmath numbers, or object arrays.

    Attributes
    ----------
    problem : Problem
    digits : int or None
    method : str
    species : str or None
        The species whose solution this is, if the problem has species.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Layer, Problem
    >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)))
    >>> u
    <Solution of 1 layer in a slab by the summed method, 12 digits>
    >>> u([0.25, 0.5], [[0.1], [10]]).round(4)
    array([[0.5761, 0.2628],
           [0.75  , 0.5   ]])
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
        species: str | None = None,
        sibling: Solution | None = None,
    ) -> None:
        self.method = method
        self.species = species
        self._options = Options(digits, method, terms, inversion, arithmetic, down_to, certify)
        # A sibling is the solution of another species of the problem. The two share their work.
        sibling_grid = None if sibling is None else sibling._grid
        grid = Grid(in_numbers(problem), self._options, species, sibling_grid)
        fields_with_tails = partial(tail_fields, grid) if down_to else None
        super().__init__(problem, grid, fields_with_tails)

    def __reduce__(self) -> tuple[Callable[..., Solution], tuple[object, ...]]:
        species = () if self.species is None else (self.species,)
        return Solution, (self.problem, *_arguments_of(self._options), *species)

    def __getitem__(self, species: str) -> Solution:
        """The solution of a species. Only that of a whole problem with species has any."""
        if self.species is None:
            raise ProblemError(f"the problem has no species; leave out [{shown(species)}]")
        raise ProblemError(
            f"this is already the solution of {self.species}; index what solve returned"
        )

    __iter__ = None  # or else Python would iterate by `__getitem__`

    def __repr__(self) -> str:
        count = len(self.problem.layers)
        layers = "1 layer" if count == 1 else f"{count:,} layers"
        body = f"{layers} in a {self.problem.geometry}"
        return f"<{self._subject()} of {body} by {self._options.description}>"

    def _subject(self) -> str:
        return "Solution" if self.species is None else f"Solution for {self.species}"

    @exclusively
    def gradient(self, x: NumbersLike, t: NumbersLike, side: Side = "left") -> Result:
        """The gradient u_x, which is 0 in a stirred layer.

        Parameters
        ----------
        x, t, side
            As for u itself.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem
        >>> u = solve(Problem([Layer(2, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> round(u.gradient(1, 100), 9)
        -0.5
        """
        return self._at("gradient", x, t, side)

    @exclusively
    def trapped(self, x: NumbersLike, t: NumbersLike, side: Side = "left") -> Result:
        """Σw, the content of all the traps and blocks at a position, in the units of u.

        Parameters
        ----------
        x, t, side
            As for u itself.

        Returns
        -------
        float or ndarray

        Examples
        --------
        In the end a trap holds u times its capture over its release.

        >>> from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Trap
        >>> layer = Layer(1, 1, traps=[Trap(capture=3, release=1)])
        >>> u = solve(Problem([layer], left=Dirichlet(1), right=Inflow(0)))
        >>> round(u.trapped(0.5, 1000), 9)
        3.0
        """
        return self._at("trapped", x, t, side)

    @exclusively
    def error(self, x: NumbersLike, t: NumbersLike, side: Side = "left") -> Result:
        """An estimate of the absolute error of u, which is meant never to fall below it.

        With `certify` it is a proven bound. For another method than the default, it includes the
        distance from the default's answer.

        Parameters
        ----------
        x, t, side
            As for u itself.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem
        >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> u.error(0.5, 0.1) < 1e-12
        True
        """
        return self._at("u", x, t, side, error=True)

    @exclusively
    def flux_error(self, x: NumbersLike, t: NumbersLike, side: Side = "left") -> Result:
        """An estimate of the absolute error of the flux, as `error` is for u.

        Parameters
        ----------
        x, t, side
            As for u itself.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem
        >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> u.flux_error(0.5, 0.1) < 1e-10
        True
        """
        return self._at("flux", x, t, side, error=True)

    @exclusively
    def amount_by_layer(self, t: NumbersLike) -> Result:
        """The integral of capacity·(u + Σw) over each layer.

        Parameters
        ----------
        t
            The times.

        Returns
        -------
        ndarray
            In the shape of t, with one more axis for the layers.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Inflow, Layer, Problem
        >>> u = solve(Problem([Layer(1, 1), Layer(2, 1)], left=Dirichlet(1), right=Inflow(0)))
        >>> u.amount_by_layer(1000).round(9)
        array([1., 2.])
        """
        return as_result(self._amounts("amount", t), self.digits)

    @exclusively
    def steady_state(self, x: NumbersLike, side: Side = "left") -> Result:
        """The limit of u as t → ∞. If there is none, a `ProblemError` says why.

        Parameters
        ----------
        x, side
            As for u itself.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem
        >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> u.steady_state(0.25)
        0.75
        """
        find_limit = steady.steady_tails if self._options.down_to else steady.steady_state
        return self._in_the_limit(find_limit, x, side)

    @exclusively
    def steady_flux(self, x: NumbersLike, side: Side = "left") -> Result:
        """The limit of the flux as t → ∞. If there is none, a `ProblemError` says why.

        Parameters
        ----------
        x, side
            As for u itself.

        Returns
        -------
        float or ndarray
            Each value has all the digits of its own, however small it is.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem
        >>> u = solve(Problem([Layer(2, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> u.steady_flux(2)
        0.5
        """
        return self._in_the_limit(steady.steady_flux, x, side)

    @exclusively
    def time_lag(self, x: NumbersLike, side: Side = "left") -> Result:
        """The time at which the straight line that `passed` tends to meets the time axis.

        If `passed` tends to no such line, a `ProblemError` says why.

        Parameters
        ----------
        x, side
            As for u itself.

        Returns
        -------
        float or ndarray

        Examples
        --------
        At the far face of a membrane the time lag is L²/6D.

        >>> from multdiff_sym import Dirichlet, Layer, Problem
        >>> u = solve(Problem([Layer(3, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> u.time_lag(3)
        1.5
        """
        return self._in_the_limit(steady.time_lag, x, side)

    @exclusively
    def moments(
        self, x: NumbersLike | None, count: int, quantity: str = "u", side: Side = "left"
    ) -> Result:
        """The moments in time, ∫ tᵏ·(q(x, t) − q(x, ∞)) dt from 0 to ∞, of a quantity q.

        If one of them is infinite, a `ProblemError` says which.

        Parameters
        ----------
        x
            The positions. For the quantity "amount" it may be None.
        count
            The orders are k = 0, …, count − 1. It is at most 20.
        quantity
            "u", "flux", "passed", "amount", "gradient" or "trapped". It must tend to a limit.
        side
            As for u itself.

        Returns
        -------
        ndarray
            In the shape of x, with one more axis for k. Each value has all the digits of its own.

        Examples
        --------
        A pulse that is carried at the velocity v arrives at the mean time x/v, with the variance
        2Dx/v³.

        >>> from multdiff_sym import Dirichlet, Layer, Problem
        >>> column = Layer("inf", diffusivity=1, velocity=2)
        >>> u = solve(Problem([column], left=Dirichlet("DiracDelta(t)")))
        >>> mass, first, second = u.moments(6, 3)
        >>> print(first / mass, second / mass - (first / mass) ** 2)
        3.0 1.5
        """
        name = name_of(quantity)
        is_whole = isinstance(count, int | np.integer) and not isinstance(count, bool)
        if not is_whole or not 1 <= count <= limits.MOMENTS:
            raise ProblemError(
                f"count must be a whole number from 1 to {limits.MOMENTS}, got {shown(count)}"
            )
        places, columns = self._grid.asked(name, x, side, self._known)
        check_size(columns.size * int(count))
        values = moments.moments(self._grid.default, quantity, places, int(count))
        return as_result(values[columns], self.digits)

    @exclusively
    def mean_action_time(
        self, x: NumbersLike | None = None, quantity: str = "u", side: Side = "left"
    ) -> Result:
        """The mean time that a quantity q takes to go from its initial value to its limit.

        It is ∫(q(x, t) − q(x, ∞)) dt over q(x, 0) − q(x, ∞). Where that difference is 0 or
        infinite, or the integral is infinite, a `ProblemError` says so.

        Parameters
        ----------
        x, quantity, side
            As for `moments`.

        Returns
        -------
        float or ndarray
            Each value has all the digits of its own.

        Examples
        --------
        In a rod that is held at one end and sealed at the other, it is x·(2L − x)/2D.

        >>> from multdiff_sym import Dirichlet, Inflow, Layer, Problem
        >>> u = solve(Problem([Layer(3, 1)], left=Dirichlet(1), right=Inflow(0)))
        >>> u.mean_action_time([1, 3])
        array([2.5, 4.5])
        >>> u.mean_action_time(quantity="amount")
        3.0
        """
        places, columns = self._grid.asked(name_of(quantity), x, side, self._known)
        values = moments.mean_action_time(self._grid.default, quantity, places)
        return as_result(values[columns], self.digits)

    def _in_the_limit(
        self, find_limit: Callable[[Laplace, Places], Reals], x: NumbersLike, side: Side
    ) -> Result:
        """Evaluate one of the functions of `steady`, which give limits as t → ∞."""
        positions, columns = distinct(x, "x", self._known)
        places = self._grid.locate(positions, side)
        values = find_limit(self._grid.default, places)
        return as_result(values[columns], self.digits)

    @exclusively
    def time_to(
        self,
        level: NumbersLike,
        x: NumbersLike | None = None,
        quantity: str = "u",
        until: NumberLike | None = None,
        side: Side = "left",
    ) -> Result:
        """The first time at which a quantity reaches a level, to 10 digits or to `digits`.

        If the level is not reached, a `ProblemError` says how near the quantity comes.

        Parameters
        ----------
        level, x
            They broadcast against each other. The quantity "amount" needs no x.
        quantity
            "u", "flux", "passed", "amount", "gradient" or "trapped".
        until
            The time at which to give up.
        side
            As for u itself.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Inflow, Layer, Problem
        >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Inflow(0)))
        >>> round(u.time_to(0.5, x=1), 5)
        0.37875
        """
        from .analysis.breakthrough.crossing_times import crossing_times

        return crossing_times(self._grid, self._known, level, x, quantity, until, side)

    @exclusively
    def sensitivity(self, name: str) -> Sensitivity:
        """The derivative by a parameter, at fixed x and t.

        Parameters
        ----------
        name
            One of the problem's parameters.

        Returns
        -------
        Sensitivity
            It is called as a solution is: `du(x, t)`, `du.flux`, `du.passed` and `du.amount`.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem
        >>> faces = {"left": Dirichlet(1), "right": Dirichlet(0)}
        >>> u = solve(Problem([Layer(2, "D")], **faces, parameters={"D": 1}))
        >>> round(u.sensitivity("D").flux(2, 100), 6)
        0.5
        """
        from .analysis.sensitivity.parameter_derivatives import Sensitivity

        options = Options(digits=self.digits, arithmetic=self._options.arithmetic)
        return Sensitivity(self.problem, name, options, self.species)

    @exclusively
    def plot(
        self,
        times: NumbersLike | None = None,
        positions: NumbersLike | None = None,
        *,
        kind: str = "profiles",
        quantity: str = "u",
        ax: Axes | None = None,
        log: bool = False,
    ) -> Axes:
        """Draw a quantity with Matplotlib.

        Parameters
        ----------
        times, positions
            Those of the curves, or the range of an axis. By default they are chosen to suit.
        kind
            "profiles" against x, the "history" against t, or a "map" over both.
        quantity
            "u", "flux", "passed", "amount", "gradient" or "trapped".
        ax
            The axes to draw on. By default a new figure is made.
        log
            Shows the sizes of the values on a logarithmic axis. To see far into the tails, solve
            with `down_to`.

        Returns
        -------
        matplotlib.axes.Axes
            If several species have a panel each, the first of them.

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> from multdiff_sym import Dirichlet, Layer, Problem
        >>> u = solve(Problem([Layer(1, 1)], left=Dirichlet(1), right=Dirichlet(0)))
        >>> u.plot([0.01, 0.1], ax=Figure().subplots()).get_xlabel()
        'x'
        """
        from .plot import views

        return views.plot(self._drawn(), times, positions, kind, quantity, ax, log)

    def _drawn(self) -> list[Solution]:
        """The solutions that a picture shows."""
        return [self]

    @cached_property
    def _uncertified(self) -> Solution:
        """The same without `certify`, for the answers that carry no bound."""
        if not self._options.certify:
            return self
        return Solution(self.problem, *_arguments_of(replace(self._options, certify=False)))
