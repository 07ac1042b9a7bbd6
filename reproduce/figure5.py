"""Figure 5: a pulse of contaminant in a two-layer aquitard (Liu and Ball, as the paper states it), in m and years."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, solve

from .drawing import canvas, draw_overlay, legend, method_keys, time_keys
from .outcome import Check, Kind, Outcome, Sheet, below, close
from .profiles import INVISIBLE, TERMS, Overlay, largest, paper_profiles, profiles
from .volumes import Array, Medium, by_layer, finite_volumes

_TIMES = np.array([1, 2.15, 3, 5, 10])
_DIVISIONS = 80
_HISTORY = np.arange(100, 331) / 100  # years, around the peak
_LINE_WIDTH = (
    10 * INVISIBLE
)  # of the largest value: the rule may be drawn only while its error hides under the line
_RULE_AT_PEAK = "1.00012"  # the rule applied to the inlet's transform alone, as in `python -m derivations inversion`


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
    layers = map(
        Layer, data.thickness, diffusion / data.retardation, diffusion * data.porosity, data.initial
    )
    inlet = f"{data.peak}*exp(-(t - {data.peak_time})^2/{data.duration}^2)"
    return Problem(layers, left=Dirichlet(inlet), right=Inflow(0))


def factor(data: Aquitard) -> Array:
    """The total concentration over the aqueous one."""
    return by_layer(data.porosity) * by_layer(data.retardation) / by_layer(data.bulk_density)


def run() -> Outcome:
    problem = mapped(DATA)
    contoured, summed = (
        factor(DATA) * profiles(problem, _TIMES, _DIVISIONS, **options)
        for options in ({"method": "series", "terms": TERMS}, {})
    )
    volumes = finite_volumes(DATA, tuple(_TIMES), _DIVISIONS)
    valid = Overlay(DATA.medium().grid(_DIVISIONS), _TIMES, contoured, summed, volumes, "summed")
    checks = valid.checks("With the default inversion. ")
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "(?s).*Gaussian", UserWarning
        )  # the rule's error is measured below
        total = replace(valid, series=factor(DATA) * paper_profiles(problem, _TIMES, _DIVISIONS))
        inlet = solve(problem, method="series", inversion="rational")(0, _HISTORY)

    second = total.part(layers=[1])
    figure, (whole, detail) = canvas(3.6, 1, 2, width_ratios=(3, 2))
    draw_overlay(whole, total, every=10)
    whole.set(title="(a) Both layers", xlabel="depth $x$ (m)", ylabel="total concentration (µg/kg)")
    draw_overlay(detail, second, every=10)
    detail.set(
        title="(b) The second layer, magnified", xlabel="depth $x$ (m)", ylabel=whole.get_ylabel()
    )
    detail.set_xticks([0.04, 0.06, 0.08, 0.1])
    legend(figure, time_keys(_TIMES, "yr") + method_keys(total), columns=4)

    claim = "The series as drawn against finite volumes, over the largest value in panel"
    R1, R2 = DATA.retardation
    jump = total.series[-1, 0, -1] / total.series[-1, 1, 0]
    checks += [
        below(Kind.INDEPENDENT, f"{claim} (a)", _LINE_WIDTH, total.gap()),
        below(Kind.INDEPENDENT, f"{claim} (b)", INVISIBLE, second.gap()),
        close(
            Kind.PRINTED,
            "Time of the peak at the inlet, in years",
            2.15,
            _HISTORY[inlet.argmax()],
            0.005,
        ),
        _peak(inlet.max(), solve(problem, method="series")(0, DATA.peak_time)),
        close(Kind.STATED, "Ratio across the interface at 10 years, R₁/R₂", R1 / R2, jump, 1e-6),
    ]
    gaps = largest(total.series - contoured) / largest(contoured).max()
    return Outcome(
        "Figure 5: contaminant in an aquitard",
        "Total concentration as the authors made it, by the series with 50 terms and the rational inversion. That rule "
        "is not valid for a Gaussian inlet, whose transform grows to the left, so its error is measured here. The "
        "classical solution needs constant data, so `summed` is overlaid.",
        figure,
        total.sheet(series_default_inversion=contoured),
        checks,
        [
            "The thicknesses 0.04 m and 0.06 m.",
            "The times 1, 2.15, 3, 5 and 10 years.",
            "A year of 365.25 days.",
        ],
        {
            "The rational rule's distance from the default inversion, over the figure's largest value": Sheet(
                ("Years", "Distance"),
                [(f"{t:g}", f"{gap:.1e}") for t, gap in zip(_TIMES, gaps, strict=True)],
            )
        },
    )


def _peak(by_rule: float, by_default: float) -> Check:
    """The difference is the rule's only if it has the rule's size, and goes away with the default inversion."""
    return Check(
        Kind.DIFFERS,
        "Aqueous concentration at that peak, in µg/L",
        "1",
        f"{by_rule:.5f}",
        f"{by_rule:.5f}" == _RULE_AT_PEAK and abs(by_default - 1) <= 1e-9,
        f"the rational rule turns the Gaussian's transform into {_RULE_AT_PEAK} there, where the default inversion "
        f"gives {by_default:.9f}",
    )
