"""Figure 8: the growth of a brain tumour (section 4.4.4, after Mantzavinos and others).

The cell density obeys c_t = D c_xx + c in grey, white and grey matter, with c and D c_x continuous
and both faces sealed. It starts from two point sources, which the paper replaces by narrow
Gaussians. The paper shows profiles of c at 20 times.

As a `Problem`: as in the paper, c = exp(t) u removes the growth term. The diffusivity and the
conductivity are both D. We centre each Gaussian on its source, where the paper's formula has the
opposite sign.

Checks: the series and the classical solution agree with finite volumes for c itself. The number of
cells is 2 exp(t). The default method gives the same c without the substitution.
"""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from scipy.integrate import simpson

from multdiff_sym import Inflow, Layer, Problem

from .drawing import draw_overlay, legend_below, method_entries, new_figure
from .outcome import Check, Kind, Outcome, check_below
from .profiles import INVISIBLE, Overlay, profiles, relative_error
from .volumes import Array, Grid, Medium


@dataclass(frozen=True)
class Brain:
    """The input data, which are all the paper's, and dimensionless."""

    start: float = -5  # l_0
    thickness: tuple[float, ...] = (4, 2, 4)
    diffusion: tuple[float, ...] = (0.2, 1, 0.2)  # D
    growth: float = 1  # the coefficient of c
    sources: tuple[float, ...] = (-4, 2)  # their positions, one in each region of grey matter
    cells: tuple[float, ...] = (1, 1)  # the number in each source
    width: float = 0.1  # a, of each Gaussian

    def medium(self) -> Medium:
        """For the finite volumes, eq. (55) with its growth term and no substitution."""
        return Medium(
            self.thickness,
            storage=(1, 1, 1),
            conduction=self.diffusion,
            initial=self._initial_density,
            growth=self.growth,
            start=self.start,
        )

    def _initial_density(self, x: Array) -> Array:
        distances = x[..., None] - np.array(self.sources)
        gaussians = np.exp(-((distances / self.width) ** 2))
        return gaussians @ np.array(self.cells) / (self.width * np.sqrt(np.pi))


DATA = Brain()
GRID = Grid(times=tuple(step / 5 for step in range(1, 21)), divisions=96)  # the paper's times


def to_problem(data: Brain) -> Problem:
    """The problem for u = exp(−growth·t) c."""
    initial = (_source_formula(data, 0), 0, _source_formula(data, 1))
    layers = [
        Layer(thickness, diffusivity=D, conductivity=D, initial=formula)
        for thickness, D, formula in zip(data.thickness, data.diffusion, initial, strict=True)
    ]
    return Problem(layers, left=Inflow(0), right=Inflow(0), start=data.start)


def _source_formula(data: Brain, index: int) -> str:
    """One source as a formula in x. A width of zero gives the point source itself."""
    cells = data.cells[index]
    distance = f"x - ({data.sources[index]})"
    if data.width == 0:
        return f"{cells}*DiracDelta({distance})"
    return f"{cells}*exp(-({distance})^2/{data.width}^2)/({data.width}*sqrt(pi))"


def plotted_ratio(data: Brain) -> Array:
    """c over u, at each time."""
    times = np.array(GRID.times)[:, None, None]
    return np.exp(data.growth * times)


def run() -> Outcome:
    overlay = Overlay.compute(DATA, to_problem(DATA), GRID, plotted_ratio=plotted_ratio(DATA))
    checks = [*overlay.checks(), _check_number_of_cells(overlay)]

    from_gaussians = _without_substitution(DATA)
    claim = "Relative difference from `summed` with the growth term itself"
    difference = relative_error(overlay.series, from_gaussians).max()
    checks.append(check_below(Kind.OWN, claim, INVISIBLE, difference))

    from_points = _without_substitution(replace(DATA, width=0))
    effect_of_width = relative_error(from_gaussians, from_points)
    return Outcome(
        title="Figure 8: a brain tumour",
        method=(
            "The series for u = exp(−t) c with 50 terms and the rational inversion, under the "
            "classical solution. All is dimensionless. The Gaussians of width 0.1 are centred on "
            "the point sources, at −4 and 2. They differ from point sources by "
            f"{effect_of_width[0]:.1%} of the peak at t = 0.2, and by {effect_of_width[-1]:.1%} "
            "at t = 4."
        ),
        figure=_draw(overlay),
        data=overlay.sheet(),
        checks=checks,
    )


def _without_substitution(data: Brain) -> Array:
    """c by the default method, which takes the growth as a negative decay."""
    problem = to_problem(data)
    layers = tuple(replace(layer, decay=-data.growth) for layer in problem.layers)
    return profiles(replace(problem, layers=layers), GRID)


def _check_number_of_cells(overlay: Overlay) -> Check:
    """No cell leaves, so the integral of c, here by Simpson's rule, grows as exp(t) from 2."""
    cells = sum(simpson(overlay.series[:, layer], x=x) for layer, x in enumerate(overlay.x))
    errors = np.abs(cells / 2 / np.exp(overlay.times) - 1)
    claim = "Relative error of the total number of cells, 2 exp(t)"
    return check_below(Kind.INDEPENDENT, claim, 1e-5, errors.max())


def _draw(overlay: Overlay) -> Figure:
    figure = new_figure(height=4.2)
    axes = figure.subplots()
    # The yellow end of the colour map is too pale for lines.
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(GRID.times)))
    draw_overlay(axes, overlay, every=12, colours=colours)
    axes.set(xlabel="position $x$", ylabel="cell density $c(x, t)$")

    tissues = axes.secondary_xaxis("top")
    tissues.set_xticks([-3, 0, 3], ["grey matter", "white matter", "grey matter"])
    tissues.tick_params(length=0)
    tissues.spines["top"].set_visible(False)

    # The bar reaches half a step beyond the first and last times, so each is central in its band.
    time_scale = ScalarMappable(Normalize(0.1, 4.1), ListedColormap(colours))
    figure.colorbar(time_scale, ax=axes, label="time $t$", ticks=[0.2, 1, 2, 3, 4])
    legend_below(figure, method_entries(overlay), columns=3)
    return figure
