"""Figure 6: heat conduction through three metals (section 4.4.2).

The temperature obeys ρ c_p T_t = k T_xx, with T and k T_x continuous. The paper shows its profiles
after the left face is raised to 400 °C, while the right face is kept at 0 °C.

The problem is the example `three-metals`, in which u is T.

Checks: the semi-analytical and the classical solution agree with finite volumes. The late
temperatures at the interfaces are those of three thermal resistances in series.
"""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from multdiff_sym import Problem

from .drawing import draw_overlay, legend_beside, method_entries, new_figure, time_entries
from .example_files import read_example
from .inputs import Inputs
from .outcome import Check, Kind, Outcome, check_close
from .problems import load_problem
from .profiles import Overlay, paper_profiles
from .volumes import Grid, Medium, by_layer


@dataclass(frozen=True)
class Metals:
    """The physical data, in the paper's units."""

    thickness: tuple[float, ...]  # cm
    conductivity: tuple[float, ...]  # k, in cal/(cm °C h)
    density: tuple[float, ...]  # ρ, in g/cm³
    specific_heat: tuple[float, ...]  # c_p, in cal/(g °C)
    initial: tuple[float, ...]  # °C
    left: float  # °C
    right: float  # °C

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


PROBLEM = load_problem("three-metals")
_EXAMPLE = read_example("three-metals")
DATA = Metals(
    _EXAMPLE.thickness,
    conductivity=_EXAMPLE.numbered("k"),
    density=_EXAMPLE.numbered("rho"),
    specific_heat=_EXAMPLE.numbered("cp"),
    initial=_EXAMPLE.initial,
    left=_EXAMPLE.face_values["left"],
    right=_EXAMPLE.face_values["right"],
)
GRID = Grid(_EXAMPLE.times, divisions=60)


def run() -> Outcome:
    overlay = Overlay.compute(DATA, PROBLEM, GRID)
    checks = overlay.checks() + _check_steady_state(PROBLEM)
    return Outcome(
        title="Figure 6: three metals",
        method=(
            "The semi-analytical solution with 50 terms and the rational inversion, under the "
            "classical solution."
        ),
        figure=_draw(overlay),
        data=overlay.sheet(),
        checks=checks,
        choices=["The times, which span the transient."],
        inputs=[Inputs("`three-metals`", PROBLEM, GRID)],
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
