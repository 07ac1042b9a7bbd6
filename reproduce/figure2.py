"""Figure 2: the effect of the interface conditions (section 4.1).

The paper shows profiles of u in two layers, held at 1 on the left and sealed on the right, for
four kinds of interface: Cases A to D.

The problems are the examples `case-a` to `case-d`.

Checks: the semi-analytical and the classical solution agree with finite volumes. The kinks and
jumps at the interface are as section 4.1 describes them.
"""

import numpy as np
from matplotlib.figure import Figure

from multdiff_sym import solve

from .drawing import draw_overlay, legend_below, method_entries, new_figure, time_entries
from .example_files import read_example
from .inputs import Inputs
from .outcome import Check, Kind, Outcome, Sheet, check_below, check_close
from .problems import load_problem
from .profiles import Overlay, interface_values, paper_profiles
from .stacks import Stack
from .volumes import Array, Grid

_FILES = {"A": "case-a", "B": "case-b", "C": "case-c", "D": "case-d"}
PROBLEMS = {name: load_problem(file) for name, file in _FILES.items()}
CASES = {name: Stack.of(read_example(file)) for name, file in _FILES.items()}
# The four panels share a legend, and so the times of the first file.
GRID = Grid(read_example(_FILES["A"]).times, divisions=60)

# The parameters of each case's problem are filled in.
_TITLES = {
    "A": r"(a) Case A: perfect contact, $\gamma_i = D_i$",
    "B": "(b) Case B: jump, $H_1$ = {H:g}",
    "C": r"(c) Case C: partition, $\theta_1$ = {theta:g}",
    "D": r"(d) Case D: perfect contact, $\gamma_1$ = {gamma1:g}, $\gamma_2$ = {gamma2:g}",
}


def run() -> Outcome:
    overlays = {}
    checks = []
    for name, case in CASES.items():
        overlays[name] = Overlay.compute(case, PROBLEMS[name], GRID)
        checks += overlays[name].checks(prefix=f"Case {name}. ")
    checks += [
        _check_gradient_ratio("A", expected=10, within=1e-2),
        _check_contact_resistance(overlays["B"].series),
        *_check_partition(overlays["C"].series),
        _check_gradient_ratio("D", expected=1, within=1e-3),
        _check_common_conductivity(overlays["D"].series),
    ]
    return Outcome(
        title="Figure 2: Cases A to D",
        method=(
            "The semi-analytical solution with 50 terms and the rational inversion, under the "
            "classical solution. All is dimensionless."
        ),
        figure=_draw(overlays),
        data=_sheet(overlays),
        checks=checks,
        choices=[
            "The initial value u = 0.",
            "The times, which are those that the paper's text mentions.",
        ],
        inputs=[Inputs(f"`{file}`", PROBLEMS[name], GRID) for name, file in _FILES.items()],
    )


def _check_gradient_ratio(name: str, expected: float, within: float) -> Check:
    """The gradient on the right of the interface is γ₁/γ₂ times that on the left.

    The gradients are one-sided differences of u, so they do not rest on the package's own flux.
    """
    u = solve(PROBLEMS[name], method="series", inversion="rational")
    before, on_interface, after = np.asarray(u([0.49999, 0.5, 0.50001], 0.2))
    ratio = (after - on_interface) / (on_interface - before)
    claim = f"Case {name}. Ratio of the gradients at the interface, t = 0.2"
    return check_close(Kind.STATED, claim, expected, ratio, within)


def _check_contact_resistance(series: Array) -> Check:
    """In Case B the jump follows the flux, by eq. (40), so it rises and then falls."""
    left, right = interface_values(series)
    jumps = left - right
    early, middle, late = jumps
    return Check(
        Kind.STATED,
        claim="Case B. The jump at t = 0.01, 0.2 and 5 (below 0.01, above 0.1, between the two)",
        expected="unseen, large, small",
        ours=", ".join(f"{jump:.2g}" for jump in jumps),
        holds=bool(early < 0.01 < late < 0.1 < middle),
    )


def _check_partition(series: Array) -> list[Check]:
    """In Case C the jump is θ − 1 times the value on its right, by eq. (41), so it grows."""
    left, right = interface_values(series)
    jumps = left - right
    grows = Check(
        Kind.STATED,
        claim="Case C. The jump at the same times",
        expected="grows",
        ours=", ".join(f"{jump:.2g}" for jump in jumps),
        holds=bool(np.all(np.diff(jumps) > 0)),
    )
    claim = "Case C. The jump over u₂ at t = 5, eq. (41)"
    is_proportional = check_close(Kind.STATED, claim, 0.2, jumps[-1] / right[-1], within=1e-9)
    return [grows, is_proportional]


def _check_common_conductivity(series: Array) -> Check:
    """In Case D the conductivity is the same in both layers, so its value does not matter."""
    other_case = PROBLEMS["D"].subs(gamma1=7, gamma2=7)
    change = np.abs(paper_profiles(other_case, GRID) - series).max()
    return check_below(Kind.STATED, "Case D. The change when γ is set to 7", 1e-12, change)


def _sheet(overlays: dict[str, Overlay]) -> Sheet:
    """The tables of the four cases, one below the other."""
    sheets = {name: overlay.sheet() for name, overlay in overlays.items()}
    rows = []
    for name, sheet in sheets.items():
        rows += [(name, *row) for row in sheet.rows]
    return Sheet(["case", *sheets["A"].header], rows)


def _draw(overlays: dict[str, Overlay]) -> Figure:
    figure = new_figure(height=5.4)
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for axes, name in zip(panels.flat, overlays, strict=True):
        draw_overlay(axes, overlays[name], every=6)
        title = _TITLES[name].format(**PROBLEMS[name].parameters)
        axes.set(title=title, xlabel="position $x$", ylabel="$u(x, t)$")
        axes.label_outer()
    legend_below(figure, time_entries(GRID.times) + method_entries(overlays["A"]), columns=6)
    return figure
