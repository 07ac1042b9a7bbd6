"""The derivatives of a solution by one of its parameters.

They are finite differences (see `finite_differences`), taken in ever more digits until their
error estimates meet the tolerance. The fields that they are taken of keep the accuracy promise.
"""

import math
from collections.abc import Callable

import numpy as np

from ...accuracy.precision import Calculation, Shortfall, raise_precision
from ...answers.grid import Grid
from ...answers.names import Fields, Name
from ...answers.quantities import Quantities
from ...answers.solver_options import Options
from ...errors import AccuracyError, ProblemError, shown
from ...laplace.fields import Field
from ...laplace.places import Places
from ...model.numbers import Numbers
from ...model.problem import Problem, in_numbers
from ...numeric.arithmetics import Arithmetic, Mpmath, bits_for
from .finite_differences import FiniteDifferences
from .varied_parameter import VariedParameter, size_of

_DIGITS_IN_DOUBLES = 9


class Sensitivity(Quantities):
    """The derivatives by one parameter, at fixed x and t. `Solution.sensitivity` makes it.

    It is called as a solution is: `du(x, t)`, `du.flux(x, t)`, `du.passed(x, t)`, `du.amount(t)`.

    The error of a derivative is within 1e-9, or 10^−digits, of the larger of two sizes: its own
    largest size among the positions asked for, and the quantity's scale over |parameter|.

    Attributes
    ----------
    name : str
        The parameter.
    species : str or None
        The species whose derivatives these are, if the problem has species.
    """

    def __init__(
        self, problem: Problem, name: str, options: Options, species: str | None = None
    ) -> None:
        self.species = species
        self.name = problem.parameters.named(name)
        if problem.parameters[self.name] == math.inf:
            raise ProblemError(
                f"{self.name} is infinite, so nothing has a derivative by it; "
                "give it a finite value"
            )
        super().__init__(problem, Grid(in_numbers(problem), options, species), self._derivatives)

    def __repr__(self) -> str:
        of_species = "" if self.species is None else f" of {self.species}"
        return (
            f"<Sensitivity{of_species} to {self.name}, {self.digits or _DIGITS_IN_DOUBLES} digits>"
        )

    def __reduce__(self) -> tuple[Callable[..., "Sensitivity"], tuple[object, ...]]:
        return _restored, (self.problem, self.name, self.digits, type(self._grid.ar), self.species)

    def _derivatives(
        self, names: tuple[Name, ...], places: Places, times: Numbers, error: bool = False
    ) -> Fields:
        grid = self._grid
        first = grid.ar
        if self.digits is not None:
            # A step of 10^−n leaves a truncation error of about 10^−3n, and costs n digits.
            first = first.finer(bits_for(self.digits * 4 // 3))

        fields = {}
        for name in names:
            varied = VariedParameter(self.problem, self.name, self.species)
            calculation = _Derivative(varied, grid, name, places, times)
            raise_precision(calculation, first)
            fields[name] = calculation.field
        return fields


def _restored(
    problem: Problem, name: str, digits: int | None, kind: type, species: str | None = None
) -> Sensitivity:
    """What a pickle calls. `kind` is the class of the arithmetic."""
    arithmetic = "mpmath" if kind is Mpmath else "flint"
    return Sensitivity(problem, name, Options(digits=digits, arithmetic=arithmetic), species)


class _Derivative(Calculation):
    """The derivative of one quantity. Each attempt redoes the rows and columns still pending."""

    # About 48 digits. What these do not give is not smooth in the parameter.
    most_extra_bits = 160

    def __init__(
        self, varied: VariedParameter, grid: Grid, name: Name, places: Places, times: Numbers
    ) -> None:
        self.varied = varied
        self.grid = grid
        self.name = name
        self.places = places
        self.times = times
        self.parameter_size = math.log(size_of(varied, name, times))

        shape = (len(times), 1 if name == "total" else len(places))
        with grid.ar.working():
            self.field = Field(grid.ar.binary(np.zeros(shape)), grid.ar.binary(np.zeros(shape)))
        self.is_pending = np.ones(shape, bool)
        self.largest = np.full((len(times), 1), -np.inf)  # see `FiniteDifferences`

    def attempt(self, ar: Arithmetic) -> None:
        grid = self.grid.finer(ar)
        # In doubles a second pass is cheap. It knows the size of the derivative, and so may choose
        # a smaller step.
        for _ in range(2 if ar.is_double else 1):
            if self.is_pending.any():
                self._differentiate_pending(grid)

    def _differentiate_pending(self, grid: Grid) -> None:
        rows = np.flatnonzero(self.is_pending.any(axis=1))
        columns = np.flatnonzero(self.is_pending.any(axis=0))
        with grid.ar.working():
            differences = FiniteDifferences(
                self.varied,
                grid,
                self.name,
                self.places if self.name == "total" else self.places[columns],
                self.times[rows],
                digits=self.grid.options.digits or _DIGITS_IN_DOUBLES,
                parameter_size=self.parameter_size,
                largest=self.largest[rows],
            )
            good_rows, good_columns = np.nonzero(differences.run())
        self.largest[rows] = differences.largest

        done = (rows[good_rows], columns[good_columns])
        ar = self.grid.ar
        with ar.working():
            self.field.values[done] = ar.binary(differences.values[good_rows, good_columns])
            self.field.error[done] = ar.binary(differences.errors[good_rows, good_columns])
        self.is_pending[done] = False

    def shortfall(self, ar: Arithmetic) -> Shortfall | None:
        if not self.is_pending.any():
            return None
        # The error does not tell how small the step must be, so the extra bits are doubled.
        return Shortfall(missing_bits=ar.bits - self.grid.ar.bits)

    def refusal(self) -> AccuracyError:
        time = shown(self.times[self.is_pending.any(axis=1)][0])
        return AccuracyError(
            f"the derivative by {self.varied.name} cannot be found at t = {time}, where the "
            "solution jumps, has a corner or is infinite; ask for another time or position"
        )
