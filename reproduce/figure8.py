"""Figure 8: growth of a brain tumour (Mantzavinos and others, as the paper states it).

The cell density c obeys c_t = D c_xx + c. The paper puts c = exp(t) u, and Gaussians for the two point sources.
"""

from dataclasses import dataclass, replace

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from scipy.integrate import simpson

from multdiff_sym import Inflow, Layer, Problem

from .drawing import canvas, draw_overlay, legend, method_keys
from .outcome import Kind, Outcome, below
from .profiles import INVISIBLE, Overlay, profiles, relative_error
from .volumes import Array, Medium

_TIMES = np.arange(1, 21) / 5
_DIVISIONS = 96


@dataclass(frozen=True)
class Brain:
    start: float = -5
    thickness: tuple[float, ...] = (4, 2, 4)
    diffusion: tuple[float, ...] = (0.2, 1, 0.2)  # D
    growth: float = 1
    sources: tuple[float, ...] = (-4, 2)  # one in each region of grey matter
    cells: tuple[float, ...] = (1, 1)  # in each source
    width: float = 0.1  # a

    def medium(self) -> Medium:
        """Carr and March, eq. (55), with its growth term and no substitution."""

        def initial(x: Array) -> Array:
            bells = np.exp(-(((x[..., None] - self.sources) / self.width) ** 2))
            return bells @ np.array(self.cells) / (self.width * np.sqrt(np.pi))

        return Medium(
            self.thickness, (1, 1, 1), self.diffusion, initial, growth=self.growth, start=self.start
        )


DATA = Brain()


def mapped(data: Brain) -> Problem:
    """The problem for u. A width of zero gives the point sources themselves."""
    shape = (
        "{n}*exp(-(x - ({x}))^2/{a}^2)/({a}*sqrt(pi))"
        if data.width
        else "{n}*DiracDelta(x - ({x}))"
    )
    first, last = (
        shape.format(n=n, x=x, a=data.width) for n, x in zip(data.cells, data.sources, strict=True)
    )
    layers = map(Layer, data.thickness, data.diffusion, data.diffusion, (first, 0, last))
    return Problem(layers, left=Inflow(0), right=Inflow(0), start=data.start)


def factor(data: Brain) -> Array:
    """c over u."""
    return np.exp(data.growth * _TIMES)[:, None, None]


def _unsubstituted(data: Brain) -> Array:
    """c by `summed`, with the growth as a negative decay."""
    problem = mapped(data)
    layers = [replace(layer, decay=-data.growth) for layer in problem.layers]
    return profiles(replace(problem, layers=tuple(layers)), _TIMES, _DIVISIONS)


def run() -> Outcome:
    overlay = Overlay.of(DATA, mapped(DATA), _TIMES, _DIVISIONS, factor=factor(DATA))
    checks = overlay.checks()

    figure, axes = canvas(4.2)
    colours = colormaps["viridis"](
        np.linspace(0, 0.85, len(_TIMES))
    )  # its yellow end is too pale for lines
    shades = ScalarMappable(Normalize(0.1, 4.1), ListedColormap(colours))
    draw_overlay(axes, overlay, every=12, colours=colours)
    axes.set(xlabel="position $x$", ylabel="cell density $c(x, t)$")
    tissues = axes.secondary_xaxis("top")
    tissues.set_xticks([-3, 0, 3], ["grey matter", "white matter", "grey matter"])
    tissues.tick_params(length=0)
    tissues.spines["top"].set_visible(False)
    figure.colorbar(shades, ax=axes, label="time $t$", ticks=[0.2, 1, 2, 3, 4])
    legend(figure, method_keys(overlay), columns=3)

    cells = sum(
        simpson(values, x=x)
        for x, values in zip(overlay.x, overlay.series.swapaxes(0, 1), strict=True)
    )
    direct, points = _unsubstituted(DATA), _unsubstituted(replace(DATA, width=0))
    blur = relative_error(direct, points)
    return Outcome(
        "Figure 8: a brain tumour",
        "The series for u = exp(−t) c with 50 terms and the rational inversion, under the classical solution. All is "
        "dimensionless. The Gaussians of width 0.1 are centred on the point sources, at −4 and 2. They differ from "
        f"point sources by {blur[0]:.1%} of the peak at t = 0.2, and by {blur[-1]:.1%} at t = 4.",
        figure,
        overlay.sheet(),
        [
            *checks,
            below(
                Kind.INDEPENDENT,
                "Relative error of the total number of cells, 2 exp(t)",
                1e-5,
                np.abs(cells / 2 / np.exp(_TIMES) - 1).max(),
            ),
            below(
                Kind.OWN,
                "Relative difference from `summed` with the growth term itself",
                INVISIBLE,
                relative_error(overlay.series, direct).max(),
            ),
        ],
    )
