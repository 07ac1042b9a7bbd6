"""Figure 6: heat conduction through three metals (section 4.4.2).

The temperature obeys ρ c_p T_t = k T_xx, with T and k T_x continuous. The paper shows its profiles
after the left face is raised to 400 °C, while the right face is kept at 0 °C.

As a `Problem`: u is T, the diffusivity is k/(ρ c_p) and the conductivity is k, in cm and hours.

Checks: the series and the classical solution agree with finite volumes. The late temperatures at
the interfaces are those of three thermal resistances in series.
"""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from multdiff_sym import Dirichlet, Layer, Problem

from .drawing import draw_overlay, legend_beside, method_entries, new_figure, time_entries
from .outcome import Check, Kind, Outcome, check_close
from .profiles import Overlay, paper_profiles
from .volumes import Grid, Medium, by_layer


@dataclass(frozen=True)
class Metals:
    """The input data, which are all the paper's."""

    thickness: tuple[float, ...] = (2, 2, 2)  # cm
    conductivity: tuple[float, ...] = (297.64, 1741.18, 565.51)  # k, in cal/(cm °C h)
    density: tuple[float, ...] = (11.08, 2.71, 7.4)  # ρ, in g/cm³
    specific_heat: tuple[float, ...] = (0.031, 0.181, 0.054)  # c_p, in cal/(g °C)
    initial: tuple[float, ...] = (0, 0, 0)  # °C
    left: float = 400  # °C
    right: float = 0  # °C

    def medium(self) -> Medium:
        """For the finite volumes, eqs. (52)-(54) in perfect contact."""
        return Medium(
            self.thickness,
            storage=np.multiply(self.density, self.specific_heat),
            conduction=self.conductivity,
            initial=lambda _: by_layer(self.initial),
            left=lambda _: self.left,
            right=lambda _: self.right,
        )


DATA = Metals()
GRID = Grid(times=(0.0002, 0.001, 0.002, 0.004, 0.008, 0.02), divisions=60)  # our choice, in hours


def to_problem(data: Metals) -> Problem:
    """The problem for the temperature."""
    layers = []
    for i, thickness in enumerate(data.thickness):
        layer = Layer(
            thickness,
            diffusivity=data.conductivity[i] / data.density[i] / data.specific_heat[i],
            conductivity=data.conductivity[i],
            initial=data.initial[i],
        )
        layers.append(layer)
    return Problem(layers, left=Dirichlet(data.left), right=Dirichlet(data.right))


def run() -> Outcome:
    problem = to_problem(DATA)
    overlay = Overlay.compute(DATA, problem, GRID)
    checks = overlay.checks() + _check_steady_state(problem)
    return Outcome(
        title="Figure 6: three metals",
        method="The series with 50 terms and the rational inversion, under the classical solution.",
        figure=_draw(overlay),
        data=overlay.sheet(),
        checks=checks,
        choices=["The times, from 0.0002 h to 0.02 h, which span the transient."],
    )


def _check_steady_state(problem: Problem) -> list[Check]:
    """After an hour the temperature falls in proportion to the resistance from the left face."""
    right_edges = np.cumsum(DATA.thickness)
    resistances = np.cumsum(np.divide(DATA.thickness, DATA.conductivity))
    steady = DATA.left + (DATA.right - DATA.left) * resistances / resistances[-1]
    after_an_hour = paper_profiles(problem, Grid(times=(1,), divisions=1))
    ours = after_an_hour[0, :, -1]

    checks = []
    for i, position in enumerate(right_edges[:-1]):
        claim = f"°C after an hour at x = {position} cm, against three resistances in series"
        checks.append(check_close(Kind.INDEPENDENT, claim, steady[i], ours[i], within=1e-6))
    return checks


def _draw(overlay: Overlay) -> Figure:
    figure = new_figure(height=3.8)
    axes = figure.subplots()
    draw_overlay(axes, overlay, every=10)
    axes.set(xlabel="position $x$ (cm)", ylabel="temperature $T$ (°C)")
    legend_beside(figure, time_entries(GRID.times, "h") + method_entries(overlay))
    return figure
