"""`Fit`, the result of a fit, and the table that it prints as."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...model.problem import Problem
from ...model.units import followed_by_unit
from ...numeric.arithmetics import Floats
from ...threads import exclusively
from .readings import Readings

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
        The readings minus the solution, in the shape of the readings.
    problem : Problem
        The problem with the fitted values.
    """

    values: dict[str, float]
    errors: dict[str, float]
    correlation: Floats
    residuals: Floats
    problem: Problem
    _readings: Readings = field(repr=False)

    @property
    def rms(self) -> float:
        """The root mean square of the residuals."""
        return math.hypot(*self.residuals.flat) / math.sqrt(self.residuals.size)

    def __repr__(self) -> str:
        width = max(len(name) for name in ("parameter", *self.values))
        lines = [f"{'parameter':<{width}}{'value':>16}{'standard error':>16}   correlation"]
        for name, correlations in zip(self.values, self.correlation, strict=True):
            estimate = _estimate_cells(self.values[name], self.errors[name])
            row = "".join(map(_correlation_cell, correlations))
            lines.append(f"{name:<{width}}{estimate}  {row}")
        rms = followed_by_unit(f"{self.rms:.3g}", self.problem.units.get(self._readings.quantity))
        lines.append(f"RMS residual {rms}, from {self.residuals.size:,} readings")
        return "\n".join(lines)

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
