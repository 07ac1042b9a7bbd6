"""Figure 5: a pulse of contaminant in a two-layer aquitard (section 4.4.1, after Liu and Ball).

The aqueous concentration obeys R C_t = D C_xx, with C and ε D C_x continuous. It is a Gaussian in
time at the top, and the bottom is sealed. The paper shows profiles of the total concentration
ε R C/ρ_b, which jumps at the interface.

The problem is the example `aquitard`, in which u is C.

The lines are the paper's semi-analytical series with 50 terms, and the circles are the default
method, `summed`. The paper inverts the Laplace transform by a rational approximation of exp, the
"rational rule". That rule is not valid for a Gaussian, whose transform grows in the left half
plane. We draw the lines with it all the same, as the authors did.

Checks: with the default inversion, the series agrees with finite volumes, as does the default
method. With the rational one, its error hides under the plotted line. The inlet peaks at the
stated time, too high by just the rule's error, and the jump is in the ratio R₁/R₂.

A solution is an array [time, layer, point], at the times of `GRID`.
"""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.figure import Figure

from multdiff_sym import Problem, solve

from .drawing import draw_overlay, legend_below, method_entries, new_figure, time_entries
from .example_files import read_example
from .inputs import Inputs
from .outcome import Check, Kind, Outcome, Sheet, check_below, check_close
from .problems import load_problem
from .profiles import (
    INVISIBLE,
    LINE_WIDTH,
    PAPER_TERMS,
    Overlay,
    interface_values,
    max_norm,
    paper_profiles,
    profiles,
)
from .volumes import Array, Grid, Medium, by_layer, finite_volumes


@dataclass(frozen=True)
class Aquitard:
    """The physical data, in the paper's units."""

    thickness: tuple[float, ...]  # m
    diffusion: tuple[float, ...]  # D, in m²/s
    retardation: tuple[float, ...]  # R
    porosity: tuple[float, ...]  # ε
    bulk_density: tuple[float, ...]  # ρ_b, in kg/L
    initial: tuple[float, ...]  # µg/L
    peak: float  # C_max, in µg/L
    peak_time: float  # μ, in years
    duration: float  # σ, the half-width of the pulse at 1/e of its peak, in years
    year: float  # s

    def medium(self) -> Medium:
        """For the finite volumes, eqs. (46)-(50) as ε R C_t = ε D C_xx, with t in years."""
        capacity = np.multiply(self.porosity, self.retardation)
        return Medium(
            self.thickness,
            storage=capacity / self.year,
            conduction=np.multiply(self.porosity, self.diffusion),
            initial=lambda _: by_layer(self.initial),
            left=lambda t: self.peak * np.exp(-(((t - self.peak_time) / self.duration) ** 2)),
            plotted_ratio=capacity / self.bulk_density,
        )


PROBLEM = load_problem("aquitard")
_EXAMPLE = read_example("aquitard")
DATA = Aquitard(
    _EXAMPLE.thickness,
    diffusion=_EXAMPLE.numbered("D"),
    retardation=_EXAMPLE.numbered("R"),
    porosity=_EXAMPLE.numbered("epsilon"),
    bulk_density=(1.4, 1.4),  # This only scales what is drawn, so it is no part of the problem.
    initial=_EXAMPLE.initial,
    peak=_EXAMPLE.parameters["C_max"],
    peak_time=_EXAMPLE.parameters["mu"],
    duration=_EXAMPLE.parameters["sigma"],
    year=_EXAMPLE.parameters["year"],
)
GRID = Grid(_EXAMPLE.times, divisions=80)

# The rational rule gives this for the peak of 1 when it is applied to the inlet's transform alone,
# as `python -m derivations inversion` shows.
_PEAK_BY_RATIONAL_RULE = "1.00012"


def plotted_ratio(data: Aquitard) -> Array:
    """The total concentration over the aqueous one, ε R/ρ_b, in each layer."""
    return by_layer(data.porosity) * by_layer(data.retardation) / by_layer(data.bulk_density)


def run() -> Outcome:
    accurate = _with_default_inversion(PROBLEM)
    checks = accurate.checks(prefix="With the default inversion. ")
    with warnings.catch_warnings():
        # The package warns that the rational rule fails for a Gaussian. We measure by how much.
        warnings.filterwarnings("ignore", "(?s).*Gaussian", UserWarning)
        drawn = replace(accurate, series=plotted_ratio(DATA) * paper_profiles(PROBLEM, GRID))
        checks += [*_check_drawn_series(drawn), *_check_inlet(PROBLEM), _check_jump(drawn)]

    densities = " and ".join(f"{density:g}" for density in DATA.bulk_density)
    caption = (
        "The rational rule's distance from the default inversion, over the figure's largest value"
    )
    return Outcome(
        title="Figure 5: contaminant in an aquitard",
        method=(
            f"The total concentration ε R u/ρ_b, with ρ_b = {densities} kg/L. As the authors made "
            "it, this is the semi-analytical solution with 50 terms and the rational inversion. "
            "That rule is not valid for a Gaussian inlet, whose transform grows to the left, so "
            "its error is measured here. The classical solution needs constant data, so `summed` "
            "is overlaid."
        ),
        figure=_draw(drawn),
        data=drawn.sheet(series_default_inversion=accurate.series),
        checks=checks,
        choices=["The thicknesses, the times, and the length of a year."],
        inputs=[Inputs("`aquitard`", PROBLEM, GRID)],
        tables={caption: _inversion_errors(drawn.series, accurate.series)},
    )


def _with_default_inversion(problem: Problem) -> Overlay:
    """The total concentration, with the series inverted by a rule that is valid for a Gaussian."""
    return Overlay(
        x=DATA.medium().positions(GRID.divisions),
        times=np.array(GRID.times),
        series=plotted_ratio(DATA) * profiles(problem, GRID, "series", PAPER_TERMS),
        other=plotted_ratio(DATA) * profiles(problem, GRID, "summed"),
        volumes=finite_volumes(DATA, GRID),
        other_method="summed",
    )


def _check_drawn_series(drawn: Overlay) -> list[Check]:
    """The error of the rational rule must not show in either panel.

    The bounds are fractions of the panel's largest value: the width of a plotted line in (a), and
    a tenth of that in (b).
    """
    claim = "The semi-analytical lines against finite volumes, over the largest value in panel"
    second_layer = drawn.in_layer(1)
    return [
        check_below(Kind.INDEPENDENT, f"{claim} (a)", LINE_WIDTH, drawn.series_error()),
        check_below(Kind.INDEPENDENT, f"{claim} (b)", INVISIBLE, second_layer.series_error()),
    ]


def _check_inlet(problem: Problem) -> list[Check]:
    """Check the time and the height of the peak at x = 0."""
    years = np.arange(100, 331) / 100
    inlet = np.asarray(solve(problem, method="series", inversion="rational")(0, years))
    peak_by_default = float(solve(problem, method="series")(0, DATA.peak_time))
    claim = "Time of the peak at the inlet, in years"
    return [
        check_close(Kind.PRINTED, claim, 2.15, years[inlet.argmax()], within=0.005),
        _check_peak_height(inlet.max(), peak_by_default),
    ]


def _check_peak_height(by_rational_rule: float, by_default: float) -> Check:
    """Check that the excess over 1 is as predicted, and vanishes with the default inversion."""
    ours = f"{by_rational_rule:.5f}"
    return Check(
        Kind.DIFFERS,
        claim="Aqueous concentration at that peak, in µg/L",
        expected="1",
        ours=ours,
        holds=ours == _PEAK_BY_RATIONAL_RULE and abs(by_default - 1) <= 1e-9,
        reason=(
            f"the rational rule turns the Gaussian's transform into {_PEAK_BY_RATIONAL_RULE} "
            f"there, where the default inversion gives {by_default:.9f}"
        ),
    )


def _check_jump(drawn: Overlay) -> Check:
    """The two layers differ only in R, so the total concentration jumps in that ratio."""
    left, right = interface_values(drawn.series)
    expected = DATA.retardation[0] / DATA.retardation[1]
    claim = f"Ratio across the interface at {GRID.times[-1]:g} years, R₁/R₂"
    return check_close(Kind.STATED, claim, expected, left[-1] / right[-1], within=1e-6)


def _inversion_errors(by_rational_rule: Array, by_default: Array) -> Sheet:
    errors = max_norm(by_rational_rule - by_default) / max_norm(by_default).max()
    rows = [(f"{t:g}", f"{error:.1e}") for t, error in zip(GRID.times, errors, strict=True)]
    return Sheet(("Years", "Distance"), rows)


def _draw(drawn: Overlay) -> Figure:
    figure = new_figure(height=3.6)
    whole, detail = figure.subplots(1, 2, width_ratios=(3, 2))
    labels = {"xlabel": "depth $x$ (m)", "ylabel": "total concentration (µg/kg)"}
    points_per_circle = 10
    draw_overlay(whole, drawn, every=points_per_circle)
    whole.set(title="(a) Both layers", **labels)
    draw_overlay(detail, drawn.in_layer(1), every=points_per_circle)
    detail.set(title="(b) The second layer, magnified", **labels)
    detail.set_xticks(np.linspace(drawn.x[1, 0], drawn.x[1, -1], 4))
    legend_below(figure, time_entries(GRID.times, "yr") + method_entries(drawn), columns=4)
    return figure
