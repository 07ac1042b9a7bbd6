"""Figure 3: the error against the number of terms N (section 4.2).

The paper shows the relative error (42) of its semi-analytical series and of the classical solution,
for Case C with (a) a small and (b) a large contrast in diffusivity. It finds that the error of the
series falls as N⁻³, and that in (a) the classical solution reaches 2⁻⁵² after 37, 8 and 2 terms.

The problem is the example `case-c`, with D1 = 100 in (b). The default method with 30 digits stands
for the exact solution.

Checks: that reference agrees with finite volumes, the fitted order is 3, and the classical errors
are the tails of an independent sum. Where the paper counts 8 terms, both routes count 9.
"""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import separation
from .drawing import GREY, legend_below, legend_entry, new_figure, time_colours, time_entries
from .example_files import read_example
from .inputs import Inputs
from .outcome import Check, Kind, Outcome, Sheet, check_below, check_close
from .problems import load_problem
from .profiles import (
    REFERENCE_DIGITS,
    check_against_volumes,
    max_norm,
    paper_profiles,
    profiles,
    reference_profiles,
    relative_error,
)
from .stacks import Stack
from .volumes import ACCURACY, Array, Grid, finite_volumes

# The parameters that each panel changes in Case C. These and the grid are the paper's.
_CHANGES: dict[str, dict[str, float]] = {"a": {}, "b": {"D1": 100}}
PROBLEMS = {letter: load_problem("case-c").subs(**new) for letter, new in _CHANGES.items()}
PANELS = {
    letter: Stack.of(read_example("case-c").changed(**new)) for letter, new in _CHANGES.items()
}
GRID = Grid(times=(0.01, 0.2, 3), divisions=5)
CLASSICAL_TERMS = tuple(range(1, 41))
# The order is fitted at multiples of 20, where the tail of the series meets the grid in one phase.
FITTED_TERMS = (80, 120, 160, 240, 320)
SERIES_TERMS = (1, 2, 3, 4, 5, 7, 10, 14, 20, 30, 40, 60, *FITTED_TERMS)

# The paper's results: the order, and the classical terms for an error below EPSILON at each time.
PRINTED_ORDER = 3
PRINTED_TERMS = (37, 8, 2)
EPSILON = 2.0**-52
_MISCOUNTED_TIME = 0.2  # at which the printed number of terms is one too small

_LOWEST_PLOTTED = 1e-18


@dataclass(frozen=True)
class _Panel:
    """The errors ε[number of terms, time] for one stack.

    `tails` are the classical errors again, found without the package. At each time, the line
    log ε = slope·log N + intercept is fitted to the errors of the series.
    """

    letter: str
    stack: Stack
    series_errors: Array
    classical_errors: Array
    tails: Array
    slopes: Array
    intercepts: Array


def run() -> Outcome:
    references = {}
    checks = []
    for letter, stack in PANELS.items():
        references[letter] = reference_profiles(PROBLEMS[letter], GRID)
        name = f"({letter}) The reference"
        checks.append(check_against_volumes(name, references[letter], finite_volumes(stack, GRID)))

    panels = [_measure(letter, references[letter]) for letter in PANELS]
    for panel in panels:
        checks += _check_panel(panel)
    return Outcome(
        title="Figure 3: convergence",
        method=(
            "Errors on the paper's grid of 5 divisions in each layer, against `summed` with "
            f"{REFERENCE_DIGITS} digits. The semi-analytical solution has the rational inversion. "
            f"The classical one has {REFERENCE_DIGITS} digits, so its error is its tail alone."
        ),
        figure=_draw(panels),
        data=_sheet(panels),
        checks=checks,
        choices=["The values of N, and the range 80 to 320 over which the slope is fitted."],
        inputs=[Inputs(f"`case-c`, panel {letter}", PROBLEMS[letter], GRID) for letter in PANELS],
    )


def _measure(letter: str, exact: Array) -> _Panel:
    stack = PANELS[letter]
    problem = PROBLEMS[letter]
    series = [paper_profiles(problem, GRID, terms) for terms in SERIES_TERMS]
    classical = [
        profiles(problem, GRID, "classical", terms, digits=REFERENCE_DIGITS)
        for terms in CLASSICAL_TERMS
    ]
    series_errors = np.array([relative_error(u, exact) for u in series])
    classical_errors = np.array([relative_error(u, exact) for u in classical])

    fitted_errors = series_errors[np.isin(SERIES_TERMS, FITTED_TERMS)]
    slopes, intercepts = np.polyfit(np.log(FITTED_TERMS), np.log(fitted_errors), deg=1)
    scale = max_norm(finite_volumes(stack, GRID))
    tails = separation.largest_tails(stack, CLASSICAL_TERMS, GRID) / scale
    return _Panel(letter, stack, series_errors, classical_errors, tails, slopes, intercepts)


def _check_panel(panel: _Panel) -> list[Check]:
    checks = []
    for t, slope in zip(GRID.times, panel.slopes, strict=True):
        claim = f"({panel.letter}) Order p at t = {t}"
        checks.append(check_close(Kind.PRINTED, claim, PRINTED_ORDER, -slope, 0.1, form=".3g"))

    differences = np.abs(panel.classical_errors - panel.tails)
    relative_differences = differences / np.maximum(panel.tails, _LOWEST_PLOTTED)
    claim = (
        f"({panel.letter}) The classical errors against the tail of a sum in plain NumPy, relative"
    )
    checks.append(check_below(Kind.INDEPENDENT, claim, ACCURACY, relative_differences.max()))

    if panel.letter == "a":
        columns = zip(
            GRID.times, PRINTED_TERMS, panel.classical_errors.T, panel.tails.T, strict=True
        )
        for t, printed, errors, tails in columns:
            checks.append(_check_terms_needed(t, printed, errors, tails))
    return checks


def _check_terms_needed(t: float, printed: int, errors: Array, tails: Array) -> Check:
    """Compare the printed number of classical terms at one time with ours."""
    claim = f"(a) Classical terms for an error below 2⁻⁵² at t = {t}"
    ours = _terms_needed(errors)
    if t != _MISCOUNTED_TIME:
        return Check(Kind.PRINTED, claim, str(printed), str(ours), holds=ours == printed)

    predicted = _terms_needed(tails)
    reason = (
        f"the terms after the first {printed}, summed without the package, come to "
        f"{tails[printed - 1]:.2e} against 2⁻⁵² = {EPSILON:.2e}, so it takes {predicted}"
    )
    holds = ours == predicted and ours != printed
    return Check(Kind.DIFFERS, claim, str(printed), str(ours), holds, reason)


def _terms_needed(errors: Array) -> int:
    """The number of terms from which on the error stays below EPSILON."""
    too_few = np.array(CLASSICAL_TERMS)[errors >= EPSILON]
    return int(too_few.max(initial=0)) + 1


def _sheet(panels: list[_Panel]) -> Sheet:
    rows = []
    for panel in panels:
        first_diffusivity = panel.stack.diffusivity[0]
        for method, terms, errors in (
            ("series", SERIES_TERMS, panel.series_errors),
            ("classical", CLASSICAL_TERMS, panel.classical_errors),
        ):
            for (row, column), error in np.ndenumerate(errors):
                rows.append((first_diffusivity, method, terms[row], GRID.times[column], error))
    return Sheet(("D1", "method", "terms", "t", "relative_error"), rows)


def _draw(panels: list[_Panel]) -> Figure:
    figure = new_figure(height=3.9)
    all_axes = figure.subplots(1, 2, sharey=True)
    for axes, panel in zip(all_axes, panels, strict=True):
        _draw_errors(axes, panel)
        _label_panel(axes, panel)
    all_axes[0].set_ylabel(r"relative error $\varepsilon_N(t)$")
    marks = [
        legend_entry("semi-analytical", marker="x", linestyle="none"),
        legend_entry("classical", marker=".", linestyle=":", linewidth=0.6),
        legend_entry("fit", linewidth=0.7),
    ]
    legend_below(figure, time_entries(GRID.times) + marks, columns=6)
    return figure


def _draw_errors(axes: Axes, panel: _Panel) -> None:
    for column, colour in enumerate(time_colours(len(GRID.times))):
        series = panel.series_errors[:, column]
        classical = panel.classical_errors[:, column]
        fit = np.exp(panel.intercepts[column]) * np.power(FITTED_TERMS, panel.slopes[column])
        axes.loglog(SERIES_TERMS, series, "x", color=colour, markersize=4.5)
        axes.loglog(CLASSICAL_TERMS, classical, ".:", color=colour, markersize=5, linewidth=0.6)
        axes.loglog(FITTED_TERMS, fit, color=colour, linewidth=0.7)


def _label_panel(axes: Axes, panel: _Panel) -> None:
    axes.axhline(EPSILON, color=GREY, linewidth=0.6, linestyle="--")
    axes.annotate(
        "$2^{-52}$", (400, EPSILON), (0, 3), textcoords="offset points", ha="right", color=GREY
    )
    slopes = ", ".join(f"−{-slope:.2f}" for slope in panel.slopes)
    axes.text(400, 1, f"fitted slopes\n{slopes}", ha="right", va="top")
    first, second = panel.stack.diffusivity
    axes.set_title(f"({panel.letter}) $D_1$ = {first}, $D_2$ = {second}")
    axes.set(xlim=(0.85, 420), ylim=(_LOWEST_PLOTTED, 3), xlabel="number of terms $N$")
