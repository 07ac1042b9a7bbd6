"""`fit`, and its result."""

import math
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import AccuracyError, ProblemError, shown, warn
from ...model.problem import Problem
from ...numeric.arithmetics import Floats
from ...numeric.progress import tracked
from ...plot import drawing
from ...threads import exclusively
from .coordinates import Coordinate, coordinates
from .readings import Readings, readings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .search import Minimum

_SEARCHED = 1e-9  # of the readings: no closer fit is sought, so no smaller deviation is claimed
_SAMPLES = 200  # of a drawn curve


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The fitted `values` and their standard `errors` by name, and the `problem` that has those values.

    An error is infinite where the readings do not determine the value. `correlation` is a matrix in the order of the
    names. `residuals` are the readings less the solution, in the shape of the readings.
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
        """Each value with its standard error, the correlations, and the RMS residual."""
        width = max(9, *map(len, self.values))
        lines = [f"{'parameter':<{width}}{'value':>16}{'standard error':>16}   correlation"]
        for (name, value), row in zip(self.values.items(), self.correlation, strict=True):
            error = self.errors[name]
            digits = (
                min(9, max(6, 2 + math.ceil(math.log10(abs(value) / error))))
                if value and 0 < error < math.inf
                else 6
            )
            numbers = (
                f"{value:>16.{digits}g}{error:>16.2g}"
                if error < math.inf
                else f"{'not determined':>16}{'':>16}"
            )
            lines.append(
                f"{name:<{width}}{numbers}  "
                + "".join(f"{r:>8.4f}".replace("nan", "  -") for r in row)
            )
        return "\n".join(
            [*lines, f"RMS residual {self.rms:.3g}, from {self.residuals.size:,} readings"]
        )

    @exclusively
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the readings and the solution, with the residuals beneath: against t, or else against the position."""
        data, position = self._readings, "x" if self.problem.geometry == "slab" else "r"
        t, x = data.places(self.problem)
        in_time = len(set(x)) <= len(set(t))
        along, fixed = (t, x) if in_time else (x, t)
        series = []
        for each in np.unique(fixed):
            own = np.flatnonzero(fixed == each)
            dense = np.union1d(
                along[own], np.linspace(along[own].min(), along[own].max(), _SAMPLES)
            )
            level = np.full(len(dense), each)
            layer = (
                np.full(len(dense), data.layer[own[0]])
                if in_time and data.layer is not None
                else None
            )
            curve = replace(
                data,
                t=dense if in_time else level,
                x=level if in_time else dense,
                values=level,
                layer=layer,
            )
            label = (
                "" if data.quantity == "amount" else f"{position if in_time else 't'} = {each:.6g}"
            )
            residuals = self.residuals.ravel()[own]
            series.append(
                drawing.Fitted(
                    label,
                    along[own],
                    data.values[own],
                    residuals,
                    dense,
                    curve.modelled(self.problem),
                )
            )
        labels = drawing.Labels(self.problem.title, "t" if in_time else position, data.quantity)
        drawing.fitted(ax := ax or drawing.new_axes(), series, labels)
        return ax


@exclusively
def fit(
    problem: Problem,
    vary: Iterable[str] | Mapping[str, Any],
    t: Any,
    x: Any,
    values: ArrayLike,
    quantity: str = "u",
    sigma: ArrayLike | None = None,
    *,
    layer: ArrayLike | None = None,
) -> Fit:
    """The parameters named in `vary` that fit readings best, by least squares from the problem's own values.

    `vary` may map names to bounds (low, high). t, x, `values`, `quantity` and `layer` are as in `compare`, and a
    position such as x="L" moves with its parameters. `sigma` is the standard deviation of the readings, or of each;
    without it the residuals give one. A search that does not converge raises `AccuracyError`. Other doubts warn.
    """
    from .search import Search  # SciPy's optimisers are slow to import

    if not isinstance(problem, Problem):
        raise ProblemError(f"expected a Problem, got {shown(problem)}; read a file with load(path)")
    data = readings(t, x, values, quantity, sigma, layer)
    axes = coordinates(problem, vary, data)
    if (spare := len(data.values) - len(axes)) < (sigma is None):
        raise ProblemError(
            f"{len(data.values)} readings cannot give {len(axes)} parameters and their errors; give more, or vary fewer"
        )
    with closing(tracked(count(), "solves")) as ticks:
        search = Search(problem, axes, data, ticks)
        found = search.best()
    fitted = {axis.name: axis.value(z) for axis, z in zip(axes, found.z, strict=True)}
    if not found.is_settled:
        ended = ", ".join(f"{name} = {value:.3g}" for name, value in fitted.items())
        raise AccuracyError(
            f"the fit did not converge, and ended at {ended}; check the units and the quantity, start nearer, "
            "or give bounds. A position on a face that moves must be given as a formula, such as x = L"
        )
    slopes = np.array([axis.slope(z) for axis, z in zip(axes, found.z, strict=True)])
    spreads = np.where(found.untold, np.nan, np.sqrt(np.diag(found.covariance))) * np.sign(slopes)
    deviation = max(found.cost, _SEARCHED * search.size) / math.sqrt(spare) if sigma is None else 1
    errors = np.nan_to_num(spreads * slopes * deviation, nan=np.inf)
    _say_doubts(axes, found, np.abs(errors / slopes), spare if sigma is not None else 0)
    return Fit(
        fitted,
        dict(zip(fitted, errors.tolist(), strict=True)),
        found.covariance / np.outer(spreads, spreads),
        (found.residuals * search.sigma).reshape(np.shape(values)),
        search.problem_at(found.z),
        data,
    )


def _say_doubts(axes: list[Coordinate], found: "Minimum", e_folds: Floats, expected: int) -> None:
    """`e_folds` are the standard errors of z, and `expected` is the mean of χ² if sigma is known."""

    def named(marks: Any) -> str:
        return " and ".join(axis.name for axis, marked in zip(axes, marks, strict=True) if marked)

    if names := named(found.untold):
        lack = (
            f"tell {names} apart, or do not depend on them"
            if found.untold.sum() > 1
            else f"determine {names}"
        )
        warn(
            f"the readings cannot {lack}; vary fewer parameters, start nearer, or add readings of another kind"
        )
    if names := named(
        ~found.untold & (e_folds > 1) & np.array([axis.knee is None for axis in axes])
    ):
        warn(
            f"the readings hardly determine {names}: an error larger than the value is only a rough guide"
        )
    if names := named(found.on_bound):
        warn(
            f"the fit ends on a bound of {names}, where standard errors do not hold; widen it, or vary fewer"
        )
    if found.has_trend or (
        expected and found.cost**2 > 2 * expected + 10 * math.sqrt(2 * expected)
    ):
        kind = "follow a trend" if found.has_trend else "are far larger than sigma"
        warn(
            f"the residuals {kind}, so the errors are too small; the problem may not describe the readings"
        )
