"""`Fit`, the result of a fit, and the table that it prints as."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...model.problem import Problem
from ...model.units import followed_by_unit
from ...numeric.arithmetics import Floats
from ...threads import exclusively
from ..readings import Readings, recorded_text
from .reading_sets import ReadingSets
from .weights import root_mean_square

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `fit`. It prints as a table of the values, errors and correlations.

    Attributes
    ----------
    values : dict of str to float
        The fitted value of each varied parameter.
    errors : dict of str to float
        The standard errors. One is infinite if the readings do not determine its parameter.
    correlation : ndarray
        The correlation matrix, in the order of `values`. It is NaN for an undetermined parameter.
    residuals : ndarray
        The readings minus the solution, in the shape of the readings. Those of several sets are
        flat, one set after another.
    problem : Problem
        The problem with the fitted values.
    """

    values: dict[str, float]
    errors: dict[str, float]
    correlation: Floats
    residuals: Floats
    problem: Problem
    _readings: ReadingSets = field(repr=False)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        # The pickle of an earlier release holds its one set directly.
        if isinstance(state["_readings"], Readings):
            vars(self)["_readings"] = ReadingSets([state["_readings"]])

    @property
    def rms(self) -> float:
        """The root mean square of the residuals."""
        return root_mean_square(self.residuals)

    @property
    def residuals_by_set(self) -> list[Floats]:
        """The residuals of each set of readings, in the shape of its values."""
        parts = self._readings.split(self.residuals.ravel())
        sets = self._readings.sets
        return [part.reshape(each._shape) for part, each in zip(parts, sets, strict=True)]

    def __repr__(self) -> str:
        width = max(len(name) for name in ("parameter", *self.values))
        lines = [f"{'parameter':<{width}}{'value':>16}{'standard error':>16}   correlation"]
        for name, correlations in zip(self.values, self.correlation, strict=True):
            estimate = _estimate_cells(self.values[name], self.errors[name])
            row = "".join(map(_correlation_cell, correlations))
            lines.append(f"{name:<{width}}{estimate}  {row}")
        return "\n".join(lines + self._residual_lines())

    def _residual_lines(self) -> list[str]:
        """One line for all the readings if they are of one quantity, and one for each set."""
        sets = self._readings.sets
        lines = []
        if len({each.quantity for each in sets}) == 1:
            lines.append(self._residual_text(self.residuals, sets[0].quantity))
        if len(sets) == 1:
            return lines

        labels = self._readings.labels
        width = max(map(len, labels)) + 1
        parts = self._readings.split(self.residuals)
        for label, each, residuals in zip(labels, sets, parts, strict=True):
            line = f"{label + ':':<{width}} {self._residual_text(residuals, each.quantity)}"
            line += f" of {recorded_text(each)}"
            if each.sigma is not None:
                line += f"; {root_mean_square(residuals / each.sigma):.3g} times sigma"
            lines.append(line)
        return lines

    def _residual_text(self, residuals: Floats, quantity: str) -> str:
        rms = followed_by_unit(
            f"{root_mean_square(residuals):.3g}", self.problem.units.get(quantity)
        )
        return f"RMS residual {rms}, from {residuals.size:,} readings"

    @exclusively
    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the readings on the fitted solution, with the residuals beneath.

        The horizontal axis is time, unless the readings have more positions than times.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new pyplot figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that hold the readings.

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> from multdiff_sym import Dirichlet, Layer, Problem, fit
        >>> soil = Problem([Layer("inf", "D")], left=Dirichlet(1), parameters={"D": 1})
        >>> result = fit(soil, ["D"], t=[1, 2, 4], x=1, values=[0.32, 0.48, 0.62])
        >>> result.plot(Figure().subplots()).get_ylabel()
        'u'
        """
        # The package `plot` builds on `analysis`, so it cannot be imported at the top.
        from ...plot.fit_picture import draw_fit

        return draw_fit(self.problem, self._readings, self.residuals.ravel(), ax)


def _estimate_cells(value: float, error: float) -> str:
    """Print six to nine digits of the value: if possible, as far as its error's second digit."""
    if error == math.inf:
        return f"{'not determined':>16}{'':>16}"
    digits = 6
    if value != 0 and error > 0:
        certain_digits = math.ceil(math.log10(abs(value) / error))
        digits = min(9, max(6, certain_digits + 2))
    return f"{value:>16.{digits}g}{error:>16.2g}"


def _correlation_cell(correlation: float) -> str:
    if math.isnan(correlation):
        return f"{'-':>8}"
    return f"{correlation:>8.4f}"
