"""Figure 7: an analyte that crosses a partition (Trefry and Whyte, as the paper states it)."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem

from .drawing import draw_overlay, legend, method_keys, time_keys
from .outcome import Kind, Outcome, close
from .profiles import Overlay
from .volumes import Medium, by_layer

_TIMES = np.arange(41) / 20
_DRAWN = [1, 4, 10, 20, 40]  # those that the left panel shows


@dataclass(frozen=True)
class Media:
    thickness: tuple[float, ...] = (1, 1)
    diffusion: tuple[float, ...] = (5, 0.05)  # D
    sorption: tuple[float, ...] = (0, 0)  # σ
    partition: float = 2  # α
    initial: tuple[float, ...] = (1, 0)
    right: float = 0

    def medium(self) -> Medium:
        """Carr and March, section 4.4.3: (1 + σ) C_t = D C_xx, with C₁ = α C₂ and D C_x continuous."""
        return Medium(
            self.thickness,
            storage=np.add(1, self.sorption),
            conduction=self.diffusion,
            initial=lambda _: by_layer(self.initial),
            right=lambda _: self.right,
            partition=self.partition,
        )


DATA = Media()


def mapped(data: Media) -> Problem:
    layers = map(
        Layer,
        data.thickness,
        data.diffusion / np.add(1, data.sorption),
        data.diffusion,
        data.initial,
    )
    return Problem(
        layers, interfaces=[Interface(data.partition)], left=Inflow(0), right=Dirichlet(data.right)
    )


def run() -> Outcome:
    overlay = Overlay.of(DATA, mapped(DATA), _TIMES, 60)
    checks = overlay.checks()

    figure = Figure(figsize=(7, 3.9))
    cells = figure.add_gridspec(1, 2, width_ratios=(4, 5.5))
    flat, solid = figure.add_subplot(cells[0]), figure.add_subplot(cells[1], projection="3d")
    draw_overlay(flat, overlay.part(times=_DRAWN), every=6)
    flat.set(title="(a) Profiles", xlabel="position $x$", ylabel="concentration $C$")
    for x, values in zip(overlay.x, overlay.series.swapaxes(0, 1), strict=True):
        look = {
            "cmap": "viridis",
            "vmin": 0,
            "vmax": 1,
            "edgecolor": (0, 0, 0, 0.25),
            "linewidth": 0.2,
        }
        solid.plot_surface(*np.meshgrid(x, _TIMES), values, rstride=1, cstride=2, **look)
    solid.set(
        title="(b) The series for $0 \\leq t \\leq 2$",
        xlabel="position $x$",
        ylabel="time $t$",
        zlabel="$C$",
    )
    solid.set(xticks=[0, 1, 2], yticks=[0, 1, 2], zticks=[0, 0.5, 1])
    solid.view_init(elev=24, azim=-48)
    solid.set_box_aspect(None, zoom=0.92)
    legend(figure, time_keys(_TIMES[_DRAWN]) + method_keys(overlay), columns=4)

    ratios = overlay.series[1:, 0, -1] / overlay.series[1:, 1, 0]
    return Outcome(
        "Figure 7: analyte across a partition",
        "The series with 50 terms and the rational inversion, under the classical solution. All is dimensionless.",
        figure,
        overlay.sheet(),
        [
            *checks,
            close(
                Kind.STATED,
                "C₁/C₂ at the interface, at the worst time",
                2,
                ratios[np.abs(ratios - 2).argmax()],
                1e-9,
            ),
        ],
        ["The initial concentration 1 in the first medium.", "The times within 0 ≤ t ≤ 2."],
    )
