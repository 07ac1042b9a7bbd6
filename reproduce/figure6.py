"""Figure 6: heat conduction through three metals, in cm, hours and °C."""

import numpy as np

from multdiff_sym import Dirichlet, Layer, Problem

from .drawing import canvas, draw_overlay, legend, method_keys, time_keys
from .outcome import Outcome, close
from .profiles import Overlay, paper_profiles

_METALS = ((297.64, 11.08, 0.031), (1741.18, 2.71, 0.181), (565.51, 7.4, 0.054))  # k, ρ and c_p
_TIMES = (0.0002, 0.001, 0.002, 0.004, 0.008, 0.02)


def run() -> Outcome:
    layers = [Layer(2, f"{k}/({density}*{heat})", k) for k, density, heat in _METALS]
    problem = Problem(layers, left=Dirichlet(400), right=Dirichlet(0))
    overlay = Overlay.with_classical(problem, _TIMES, 60)

    figure, axes = canvas(3.8)
    draw_overlay(axes, overlay, every=10)
    axes.set(xlabel="position $x$ (cm)", ylabel="temperature $T$ (°C)")
    legend(figure, time_keys(_TIMES, "h") + method_keys(overlay))

    resistances = np.cumsum([2 / k for k, _, _ in _METALS])
    steady, late = 400 * (1 - resistances / resistances[-1]), paper_profiles(problem, [1], 1)[0, :, -1]
    claim = "°C after an hour at x = {} cm, against three resistances in series"
    return Outcome(
        "Figure 6: three metals",
        "The series with 50 terms and the rational inversion, under the classical solution.",
        figure,
        overlay.sheet(),
        [overlay.agreement(), *(close(claim.format(x), steady[i], late[i], 1e-6) for i, x in enumerate((2, 4)))],
        ["The times, from 0.0002 h to 0.02 h, which span the transient."],
    )
