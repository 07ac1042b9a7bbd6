"""Figure 5: a pulse of contaminant in a two-layer aquitard (Liu and Ball, as the paper states it), in m and years."""

from dataclasses import dataclass

import numpy as np

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, solve

from .drawing import canvas, draw_overlay, legend, method_keys, time_keys
from .outcome import Kind, Outcome, close
from .profiles import TERMS, Overlay, profiles
from .volumes import Array, Medium, by_layer, finite_volumes

_TIMES = np.array([1, 2.15, 3, 5, 10])
_DIVISIONS = 80


@dataclass(frozen=True)
class Aquitard:
    thickness: tuple[float, ...] = (0.04, 0.06)  # m
    diffusion: tuple[float, ...] = (1.6e-10, 2.13e-10)  # D, in m²/s
    retardation: tuple[float, ...] = (42.42, 1.67)  # R
    porosity: tuple[float, ...] = (0.54, 0.54)  # ε
    bulk_density: tuple[float, ...] = (1.4, 1.4)  # ρ_b, in kg/L
    initial: tuple[float, ...] = (0, 0)
    peak: float = 1  # C_max, in µg/L
    peak_time: float = 2.15  # μ, in years
    duration: float = 1  # σ, in years
    year: float = 365.25 * 86400  # s

    def medium(self) -> Medium:
        """Carr and March, eqs. (46)-(50): ε R C_t = ε D C_xx, with C and ε D C_x continuous, and t in years."""
        held = np.multiply(self.porosity, self.retardation)
        return Medium(
            self.thickness,
            storage=held / self.year,
            conduction=np.multiply(self.porosity, self.diffusion),
            initial=lambda _: by_layer(self.initial),
            left=lambda t: self.peak * np.exp(-(((t - self.peak_time) / self.duration) ** 2)),
            shown=held / self.bulk_density,
        )


DATA = Aquitard()


def mapped(data: Aquitard) -> Problem:
    """The problem for the aqueous concentration."""
    diffusion = np.array(data.diffusion) * data.year
    layers = map(Layer, data.thickness, diffusion / data.retardation, diffusion * data.porosity, data.initial)
    inlet = f"{data.peak}*exp(-(t - {data.peak_time})^2/{data.duration}^2)"
    return Problem(layers, left=Dirichlet(inlet), right=Inflow(0))


def factor(data: Aquitard) -> Array:
    """The total concentration over the aqueous one."""
    return by_layer(data.porosity) * by_layer(data.retardation) / by_layer(data.bulk_density)


def run() -> Outcome:
    problem = mapped(DATA)
    series, summed = (
        factor(DATA) * profiles(problem, _TIMES, _DIVISIONS, **options)
        for options in ({"method": "series", "terms": TERMS}, {})
    )
    volumes = finite_volumes(DATA, tuple(_TIMES), _DIVISIONS)
    total = Overlay(DATA.medium().grid(_DIVISIONS), _TIMES, series, summed, volumes, "summed")
    checks = total.checks()

    figure, (whole, detail) = canvas(3.6, 1, 2, width_ratios=(3, 2))
    draw_overlay(whole, total, every=10)
    whole.set(title="(a) Both layers", xlabel="depth $x$ (m)", ylabel="total concentration (µg/kg)")
    draw_overlay(detail, total.part(layers=[1]), every=10)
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
            *checks,
            close(Kind.PRINTED, "Time of the peak at the inlet, in years", 2.15, history[inlet.argmax()], 0.005),
            close(Kind.PRINTED, "Aqueous concentration at that peak, in µg/L", 1, inlet.max(), 1e-9),
            close(
                Kind.STATED, "Ratio across the interface at 10 years, R₁/R₂", np.divide(*DATA.retardation), jump, 1e-6
            ),
        ],
        ["The thicknesses 0.04 m and 0.06 m.", "The times 1, 2.15, 3, 5 and 10 years.", "A year of 365.25 days."],
    )
