"""Figure 5: a pulse of contaminant in a two-layer aquitard (Liu and Ball, as the paper states it), in m and years."""

import numpy as np

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, solve

from .drawing import canvas, draw_overlay, legend, method_keys, time_keys
from .outcome import Outcome, close
from .profiles import TERMS, Overlay, grid, profiles

_YEAR = 365.25 * 86400
_THICKNESS = (0.04, 0.06)
_DIFFUSION = np.array([1.6e-10, 2.13e-10]) * _YEAR
_RETARDATION = np.array([42.42, 1.67])
_POROSITY, _BULK_DENSITY = 0.54, 1.4
_TIMES = np.array([1, 2.15, 3, 5, 10])
_DIVISIONS = 80


def run() -> Outcome:
    layers = map(Layer, _THICKNESS, _DIFFUSION / _RETARDATION, _POROSITY * _DIFFUSION)
    problem = Problem(layers, left=Dirichlet("exp(-(t - 2.15)^2)"), right=Inflow(0))
    series, summed = (
        profiles(problem, _TIMES, _DIVISIONS, **options) for options in ({"method": "series", "terms": TERMS}, {})
    )
    aqueous = Overlay(grid(problem, _DIVISIONS), _TIMES, series, summed, "summed")
    total = aqueous.scaled((_POROSITY * _RETARDATION / _BULK_DENSITY)[:, None])

    figure, (whole, detail) = canvas(3.6, 1, 2, width_ratios=(3, 2))
    draw_overlay(whole, total, every=10)
    whole.set(title="(a) Both layers", xlabel="depth $x$ (m)", ylabel="total concentration (µg/kg)")
    draw_overlay(detail, Overlay(total.x[1:], _TIMES, total.series[:, 1:], total.other[:, 1:]), every=10)
    detail.set(title="(b) The second layer, magnified", xlabel="depth $x$ (m)", ylabel=whole.get_ylabel())
    detail.set_xticks([0.04, 0.06, 0.08, 0.1])
    legend(figure, time_keys(_TIMES, "yr") + method_keys(total), columns=4)

    history = np.arange(100, 331) / 100
    inlet = solve(problem, method="series")(0, history)
    jump = total.series[-1, 0, -1] / total.series[-1, 1, 0]
    return Outcome(
        "Figure 5: contaminant in an aquitard",
        "Total concentration, by the series with 50 terms. The rational inversion is not valid for a Gaussian inlet, "
        "whose transform grows to the left, so the series has the default inversion. The classical solution needs "
        "constant data, so `summed` is overlaid.",
        figure,
        total.sheet(),
        [
            total.agreement(),
            close("Time of the peak at the inlet, in years", 2.15, history[inlet.argmax()], 0.005),
            close("Aqueous concentration at that peak, in µg/L", 1, inlet.max(), 1e-9),
            close("Ratio across the interface at 10 years, R₁/R₂", _RETARDATION[0] / _RETARDATION[1], jump, 1e-6),
        ],
        ["The thicknesses 0.04 m and 0.06 m.", "The times 1, 2.15, 3, 5 and 10 years.", "A year of 365.25 days."],
    )
