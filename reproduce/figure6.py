"""Figure 6: heat conduction through three metals, in cm, hours and °C."""

from dataclasses import dataclass

import numpy as np

from multdiff_sym import Dirichlet, Layer, Problem

from .drawing import canvas, draw_overlay, legend, method_keys, time_keys
from .outcome import Kind, Outcome, close
from .profiles import Overlay, paper_profiles
from .volumes import Medium, by_layer

_TIMES = (0.0002, 0.001, 0.002, 0.004, 0.008, 0.02)


@dataclass(frozen=True)
class Metals:
    thickness: tuple[float, ...] = (2, 2, 2)
    conductivity: tuple[float, ...] = (297.64, 1741.18, 565.51)  # k
    density: tuple[float, ...] = (11.08, 2.71, 7.4)  # ρ
    specific_heat: tuple[float, ...] = (0.031, 0.181, 0.054)  # c_p
    initial: tuple[float, ...] = (0, 0, 0)
    left: float = 400
    right: float = 0

    def medium(self) -> Medium:
        """Carr and March, eqs. (52)-(54), in perfect contact: ρ c_p T_t = k T_xx, with k T_x continuous."""
        return Medium(
            self.thickness,
            storage=np.multiply(self.density, self.specific_heat),
            conduction=self.conductivity,
            initial=lambda _: by_layer(self.initial),
            left=lambda _: self.left,
            right=lambda _: self.right,
        )


DATA = Metals()


def mapped(data: Metals) -> Problem:
    diffusivity = np.divide(data.conductivity, data.density) / data.specific_heat
    layers = map(Layer, data.thickness, diffusivity, data.conductivity, data.initial)
    return Problem(layers, left=Dirichlet(data.left), right=Dirichlet(data.right))


def run() -> Outcome:
    problem = mapped(DATA)
    overlay = Overlay.of(DATA, problem, _TIMES, 60)
    checks = overlay.checks()

    figure, axes = canvas(3.8)
    draw_overlay(axes, overlay, every=10)
    axes.set(xlabel="position $x$ (cm)", ylabel="temperature $T$ (°C)")
    legend(figure, time_keys(_TIMES, "h") + method_keys(overlay))

    resistances = np.cumsum(np.divide(DATA.thickness, DATA.conductivity))
    steady = DATA.left + (DATA.right - DATA.left) * resistances / resistances[-1]
    late = paper_profiles(problem, [1], 1)[0, :, -1]
    claim = "°C after an hour at x = {} cm, against three resistances in series"
    return Outcome(
        "Figure 6: three metals",
        "The series with 50 terms and the rational inversion, under the classical solution.",
        figure,
        overlay.sheet(),
        checks
        + [
            close(Kind.INDEPENDENT, claim.format(x), steady[i], late[i], 1e-6)
            for i, x in enumerate((2, 4))
        ],
        ["The times, from 0.0002 h to 0.02 h, which span the transient."],
    )
