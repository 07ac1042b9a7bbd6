"""Figure 2: what each kind of interface does to the solution."""

from dataclasses import replace

import numpy as np

from multdiff_sym import solve

from .drawing import canvas, draw_overlay, legend, method_keys, time_keys
from .outcome import Check, Kind, Outcome, Sheet, below, close
from .problems import mapped
from .profiles import Overlay, paper_profiles
from .stacks import CASE_A, CASE_B, CASE_C, CASE_D, Stack

_TIMES = (0.01, 0.2, 5)
_DIVISIONS = 60
_CASES = {
    "A": (r"perfect contact, $\gamma_i = D_i$", CASE_A),
    "B": ("jump, $H_1$ = 0.5", CASE_B),
    "C": (r"partition, $\theta_1$ = 1.2", CASE_C),
    "D": (r"perfect contact, $\gamma_1 = \gamma_2$ = 2", CASE_D),
}


def run() -> Outcome:
    overlays, checks = {}, []
    for name, (_, case) in _CASES.items():
        overlays[name] = Overlay.of(case, mapped(case), _TIMES, _DIVISIONS)
        checks += overlays[name].checks(f"Case {name}. ")
    figure, panels = canvas(5.4, 2, 2, sharex=True, sharey=True)
    for axes, (name, overlay) in zip(panels.flat, overlays.items(), strict=True):
        draw_overlay(axes, overlay, every=6)
        axes.set(
            title=f"({name.lower()}) Case {name}: {_CASES[name][0]}",
            xlabel="position $x$",
            ylabel="$u(x, t)$",
        )
        axes.label_outer()
    legend(figure, time_keys(_TIMES) + method_keys(overlays["A"]), columns=6)
    sheets = {name: overlay.sheet() for name, overlay in overlays.items()}
    return Outcome(
        "Figure 2: Cases A to D",
        "The series with 50 terms and the rational inversion, under the classical solution. All is dimensionless.",
        figure,
        Sheet(
            ["case", *sheets["A"].header],
            [(name, *row) for name, sheet in sheets.items() for row in sheet.rows],
        ),
        checks + _statements(overlays),
        ["The initial value u = 0.", "The times 0.01, 0.2 and 5, which the paper's text mentions."],
    )


def _statements(overlays: dict[str, Overlay]) -> list[Check]:
    """What section 4.1 says of the four cases."""
    jump, partition = (
        overlays[name].series[:, 0, -1] - overlays[name].series[:, 1, 0] for name in "BC"
    )
    other_gamma = paper_profiles(mapped(replace(CASE_D, conductivity=(7, 7))), _TIMES, _DIVISIONS)
    return [
        close(
            Kind.STATED,
            "Case A. Ratio of the gradients at the interface, t = 0.2",
            10,
            _kink(CASE_A),
            1e-2,
        ),
        Check(
            Kind.STATED,
            "Case B. The jump at t = 0.01, 0.2 and 5 (below 0.01, above 0.1, between the two)",
            "unseen, large, small",
            ", ".join(f"{size:.2g}" for size in jump),
            bool(jump[0] < 0.01 < jump[2] < 0.1 < jump[1]),
        ),
        Check(
            Kind.STATED,
            "Case C. The jump at the same times",
            "grows",
            ", ".join(f"{size:.2g}" for size in partition),
            bool(np.all(np.diff(partition) > 0)),
        ),
        close(
            Kind.STATED,
            "Case C. The jump over u₂ at t = 5, eq. (41)",
            0.2,
            partition[-1] / overlays["C"].series[-1, 1, 0],
            1e-9,
        ),
        close(
            Kind.STATED,
            "Case D. Ratio of the gradients at the interface, t = 0.2",
            1,
            _kink(CASE_D),
            1e-3,
        ),
        below(
            Kind.STATED,
            "Case D. The change when γ goes from 2 to 7",
            1e-12,
            np.abs(other_gamma - overlays["D"].series).max(),
        ),
    ]


def _kink(case: Stack) -> float:
    """The gradient right of the interface over that left of it, by differences of u."""
    before, on, after = solve(mapped(case), method="series", inversion="rational")(
        [0.49999, 0.5, 0.50001], 0.2
    )
    return float((after - on) / (on - before))
