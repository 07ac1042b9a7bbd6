"""Figure 8: growth of a brain tumour (Mantzavinos and others, as the paper states it).

The cell density c obeys c_t = D c_xx + c. The paper puts c = exp(t) u, and Gaussians for the two point sources.
"""

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from scipy.integrate import simpson

from multdiff_sym import Inflow, Layer, Problem

from .drawing import canvas, draw_overlay, legend, method_keys
from .outcome import Outcome, below
from .profiles import Overlay, profiles, relative_error

_TIMES = np.arange(1, 21) / 5
_DIVISIONS = 96
_GAUSSIAN = "exp(-(x - {})^2 / 0.1^2) / (0.1*sqrt(pi))"


def _brain(source: str, decay: float = 0) -> Problem:
    layers = [
        Layer(4, 0.2, initial=source.format("(-4)"), decay=decay),
        Layer(2, 1, decay=decay),
        Layer(4, 0.2, initial=source.format(2), decay=decay),
    ]
    return Problem(layers, left=Inflow(0), right=Inflow(0), start=-5)


def run() -> Outcome:
    overlay = Overlay.with_classical(_brain(_GAUSSIAN), _TIMES, _DIVISIONS).scaled(np.exp(_TIMES)[:, None, None])

    figure, axes = canvas(4.2)
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(_TIMES)))  # its yellow end is too pale for lines
    shades = ScalarMappable(Normalize(0.1, 4.1), ListedColormap(colours))
    draw_overlay(axes, overlay, every=12, colours=colours)
    axes.set(xlabel="position $x$", ylabel="cell density $c(x, t)$")
    tissues = axes.secondary_xaxis("top")
    tissues.set_xticks([-3, 0, 3], ["grey matter", "white matter", "grey matter"])
    tissues.tick_params(length=0)
    tissues.spines["top"].set_visible(False)
    figure.colorbar(shades, ax=axes, label="time $t$", ticks=[0.2, 1, 2, 3, 4])
    legend(figure, method_keys(overlay), columns=3)

    cells = sum(simpson(values, x=x) for x, values in zip(overlay.x, overlay.series.swapaxes(0, 1), strict=True))
    direct, points = (profiles(_brain(f, decay=-1), _TIMES, _DIVISIONS) for f in (_GAUSSIAN, "DiracDelta(x - {})"))
    blur = relative_error(direct, points)
    return Outcome(
        "Figure 8: a brain tumour",
        "The series for u = exp(−t) c with 50 terms and the rational inversion, under the classical solution. All is "
        "dimensionless. The Gaussians of width 0.1 are centred on the point sources, at −4 and 2. They differ from "
        f"point sources by {blur[0]:.1%} of the peak at t = 0.2, and by {blur[-1]:.1%} at t = 4.",
        figure,
        overlay.sheet(),
        [
            overlay.agreement(),
            below(
                "Relative error of the total number of cells, 2 exp(t)",
                1e-5,
                np.abs(cells / 2 / np.exp(_TIMES) - 1).max(),
            ),
            below(
                "Relative difference from `summed` with the growth term itself",
                1e-4,
                relative_error(overlay.series, direct).max(),
            ),
        ],
    )
