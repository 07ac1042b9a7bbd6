"""Figure 7: an analyte that crosses a partition (section 4.4.3, after Trefry and Whyte).

The concentration obeys (1 + σ) C_t = D C_xx, with C₁ = α C₂ and D C_x continuous at the interface.
The analyte starts in the first medium. The left face is sealed, and the right one is kept at 0.
The paper shows profiles of C, and C as a surface over x and t.

The problem is the example `analyte`, in which u is C.

Checks: the semi-analytical and the classical solution agree with finite volumes, and C₁/C₂ = α for
t > 0.
"""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d import Axes3D

from .drawing import draw_overlay, legend_below, method_entries, new_figure, time_entries
from .example_files import read_example
from .inputs import Inputs
from .outcome import Check, Kind, Outcome, check_close
from .problems import load_problem
from .profiles import Overlay, interface_values
from .volumes import Grid, Medium, by_layer


@dataclass(frozen=True)
class Laminate:
    """The physical data, which are dimensionless."""

    thickness: tuple[float, ...]
    diffusion: tuple[float, ...]  # D
    sorption: tuple[float, ...]  # σ
    partition: float  # α
    initial: tuple[float, ...]
    right: float

    def medium(self) -> Medium:
        """For the finite volumes, the equations of section 4.4.3."""
        return Medium(
            self.thickness,
            storage=np.add(1, self.sorption),
            conduction=self.diffusion,
            initial=lambda _: by_layer(self.initial),
            right=lambda _: self.right,
            partition=self.partition,
        )


PROBLEM = load_problem("analyte")
_EXAMPLE = read_example("analyte")
DATA = Laminate(
    _EXAMPLE.thickness,
    diffusion=_EXAMPLE.numbered("D"),
    sorption=_EXAMPLE.numbered("sigma"),
    partition=_EXAMPLE.parameters["alpha"],
    initial=_EXAMPLE.initial,
    right=_EXAMPLE.face_values["right"],
)
PROFILE_TIMES = tuple(sorted(_EXAMPLE.times))
# The surface covers the paper's range, 0 ≤ t ≤ 2. Its steps are our choice.
_SURFACE_TIMES = [step / 20 for step in range(41)]
GRID = Grid(times=tuple(sorted({*_SURFACE_TIMES, *PROFILE_TIMES})), divisions=60)


def run() -> Outcome:
    overlay = Overlay.compute(DATA, PROBLEM, GRID)
    checks = [*overlay.checks(), _check_partition(overlay)]
    return Outcome(
        title="Figure 7: analyte across a partition",
        method=(
            "The semi-analytical solution with 50 terms and the rational inversion, under the "
            "classical solution. All is dimensionless."
        ),
        figure=_draw(overlay),
        data=overlay.sheet(),
        checks=checks,
        choices=[
            "The initial concentration in the first medium.",
            "The times within 0 ≤ t ≤ 2.",
        ],
        inputs=[Inputs("`analyte`", PROBLEM, GRID)],
    )


def _check_partition(overlay: Overlay) -> Check:
    """The ratio across the interface is α at every time but t = 0."""
    expected = 2
    left, right = interface_values(overlay.series[1:])
    ratios = left / right
    worst = ratios[np.abs(ratios - expected).argmax()]
    claim = "C₁/C₂ at the interface, at the worst time"
    return check_close(Kind.STATED, claim, expected, worst, within=1e-9)


def _draw(overlay: Overlay) -> Figure:
    figure = new_figure(height=3.9)
    cells = figure.add_gridspec(1, 2, width_ratios=(4, 5.5))
    axes = figure.add_subplot(cells[0])
    draw_overlay(axes, overlay.at_times(PROFILE_TIMES), every=6)
    axes.set(title="(a) Profiles", xlabel="position $x$", ylabel="concentration $C$")
    _draw_surface(figure.add_subplot(cells[1], projection="3d"), overlay)
    legend_below(figure, time_entries(PROFILE_TIMES) + method_entries(overlay), columns=4)
    return figure


def _draw_surface(axes: Axes3D, overlay: Overlay) -> None:
    """Draw one surface for each layer, so that the jump between them stays open."""
    for layer, positions in enumerate(overlay.x):
        x, t = np.meshgrid(positions, overlay.times)
        axes.plot_surface(
            x,
            t,
            overlay.series[:, layer],
            rstride=1,
            cstride=2,
            cmap="viridis",
            vmin=0,
            vmax=1,
            edgecolor=(0, 0, 0, 0.25),
            linewidth=0.2,
        )
    axes.set_title(r"(b) The semi-analytical solution for $0 \leq t \leq 2$")
    axes.set(xlabel="position $x$", ylabel="time $t$", zlabel="$C$")
    axes.set(xticks=[0, 1, 2], yticks=[0, 1, 2], zticks=[0, 0.5, 1])
    axes.view_init(elev=24, azim=-48)
    axes.set_box_aspect(None, zoom=0.92)
