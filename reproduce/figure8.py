"""Figure 8: the growth of a brain tumour (section 4.4.4, after Mantzavinos and others).

The cell density obeys c_t = D c_xx + c in grey, white and grey matter, with c and D c_x continuous
and both faces sealed. It starts from two point sources, which the paper replaces by narrow
Gaussians. The paper shows profiles of c at 20 times.

The problem is the example `tumour`. As in the paper, c = exp(t) u removes the growth term. We
centre each Gaussian on its source, where the paper's formula has the opposite sign.

Checks: the semi-analytical and the classical solution agree with finite volumes for c itself. The
number of cells is 2 exp(t). The default method gives the same c without the substitution.
"""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from scipy.integrate import simpson

from multdiff_sym import Problem

from .drawing import draw_overlay, legend_below, method_entries, new_figure, time_colours
from .example_files import read_example
from .inputs import Inputs
from .outcome import Check, Kind, Outcome, check_below
from .problems import load_problem
from .profiles import INVISIBLE, Overlay, profiles, relative_error
from .volumes import Array, Grid, Medium


@dataclass(frozen=True)
class Brain:
    """The physical data, which are dimensionless."""

    start: float  # l_0
    thickness: tuple[float, ...]
    diffusion: tuple[float, ...]  # D
    sources: tuple[float, ...]  # their positions, one in each region of grey matter
    width: float  # a, of each Gaussian
    growth: float = 1  # the coefficient of c in eq. (55)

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
        return gaussians.sum(axis=-1) / (self.width * np.sqrt(np.pi))


PROBLEM = load_problem("tumour")
_EXAMPLE = read_example("tumour")
DATA = Brain(
    _EXAMPLE.start,
    _EXAMPLE.thickness,
    diffusion=_EXAMPLE.numbered("D"),
    sources=_EXAMPLE.numbered("x", count=2),
    width=_EXAMPLE.parameters["a"],
)
GRID = Grid(_EXAMPLE.times, divisions=96)


def plotted_ratio(data: Brain) -> Array:
    """c over u, at each time."""
    times = np.array(GRID.times)[:, None, None]
    return np.exp(data.growth * times)


def run() -> Outcome:
    overlay = Overlay.compute(DATA, PROBLEM, GRID, plotted_ratio=plotted_ratio(DATA))
    checks = [*overlay.checks(), _check_number_of_cells(overlay)]

    from_gaussians = _without_substitution(PROBLEM)
    claim = "Relative difference from `summed` with the growth term itself"
    difference = relative_error(overlay.series, from_gaussians).max()
    checks.append(check_below(Kind.OWN, claim, INVISIBLE, difference))

    from_points = _without_substitution(_with_point_sources(PROBLEM))
    effect_of_width = relative_error(from_gaussians, from_points)
    return Outcome(
        title="Figure 8: a brain tumour",
        method=(
            "The semi-analytical solution for u = exp(−t) c with 50 terms and the rational "
            "inversion, under the classical solution. All is dimensionless. The Gaussians are "
            "centred on the point sources, at x1 and x2. They differ from point sources by "
            f"{effect_of_width[0]:.1%} of the peak at t = {GRID.times[0]:g}, and by "
            f"{effect_of_width[-1]:.1%} at t = {GRID.times[-1]:g}."
        ),
        figure=_draw(overlay),
        data=overlay.sheet(),
        checks=checks,
        inputs=[Inputs("`tumour`", PROBLEM, GRID)],
    )


def _with_point_sources(problem: Problem) -> Problem:
    first, middle, last = problem.layers
    first = replace(first, initial="DiracDelta(x - x1)")
    last = replace(last, initial="DiracDelta(x - x2)")
    return replace(problem, layers=(first, middle, last))


def _without_substitution(problem: Problem) -> Array:
    """c by the default method, which takes the growth as a negative decay."""
    layers = tuple(replace(layer, decay=-DATA.growth) for layer in problem.layers)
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
    draw_overlay(axes, overlay, every=12)
    axes.set(xlabel="position $x$", ylabel="cell density $c(x, t)$")

    tissues = axes.secondary_xaxis("top")
    tissues.set_xticks(overlay.x.mean(axis=1), ["grey matter", "white matter", "grey matter"])
    tissues.tick_params(length=0)
    tissues.spines["top"].set_visible(False)

    # The bar has one band for each time. The first and every fifth are labelled.
    count = len(GRID.times)
    bands = ScalarMappable(Normalize(-0.5, count - 0.5), ListedColormap(time_colours(count)))
    labelled = [0, *range(4, count, 5)]
    bar = figure.colorbar(bands, ax=axes, label="time $t$")
    bar.set_ticks(labelled, labels=[f"{GRID.times[index]:g}" for index in labelled])
    legend_below(figure, method_entries(overlay), columns=3)
    return figure
