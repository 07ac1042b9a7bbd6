"""Figure 4: the fault of the unified transform method at a face with time-varying data."""

import warnings

import numpy as np

from multdiff_sym import solve

from .drawing import CIRCLES, COLOURS, INTERFACE, canvas, draw_layers, key, legend, mark_interfaces, time_keys
from .outcome import Check, Outcome, below
from .problems import alternating
from .profiles import TERMS, Overlay, grid, paper_profiles, profiles

_TIMES = np.array([0.2, 1, 3])
_DIVISIONS = 15


def run() -> Outcome:
    problem = alternating(8, "1 - exp(-t)")
    x, series = grid(problem, _DIVISIONS), paper_profiles(problem, _TIMES, _DIVISIONS)
    overlay = Overlay(x, _TIMES, series, profiles(problem, _TIMES, _DIVISIONS), "summed")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the method 'unified' is faulty", UserWarning)  # that is the subject here
        unified = profiles(problem, _TIMES, _DIVISIONS, method="unified")
        admitted = solve(problem, method="unified").error(0, _TIMES)

    figure, axes = canvas(3.8)
    rings = CIRCLES | {"markersize": 6.5, "markeredgewidth": 0.6}
    for j, colour in enumerate(COLOURS[: len(_TIMES)]):
        draw_layers(axes, x, unified[j], color=colour)
        draw_layers(axes, x[:, ::5], series[j, :, ::5], color=colour, linestyle="none", marker=".", markersize=5.5)
        draw_layers(axes, x[:, ::15], overlay.other[j, :, ::15], color=colour, **rings)
        axes.plot(0, unified[j, 0, 0], "x", color=colour, markersize=5.5, markeredgewidth=1.2)
    mark_interfaces(axes, x)
    axes.set(xlabel="position $x$", ylabel="$u(x, t)$", xlim=(-0.02, 1.02))
    methods = [
        key("unified"),
        key("its fault at $x$ = 0", linestyle="none", marker="x"),
        key(f"series, $N$ = {TERMS}", linestyle="none", marker="."),
        key("summed", **rings),
    ]
    legend(figure, [*time_keys(_TIMES), *methods, key("interface", **INTERFACE)])

    inlet, missed = -np.expm1(-_TIMES), np.abs(unified - overlay.other).reshape(len(_TIMES), -1)
    shares = unified[:, 0, 0] / inlet
    checks = [
        overlay.agreement(),
        below("The series' error at x = 0", 1e-12, np.abs(series[:, 0, 0] - inlet).max()),
        Check(
            "The unified transform at x = 0, over the true value (off by more than 1 %)",
            "faulty",
            ", ".join(f"{share:.4f}" for share in shares),
            bool(np.all(np.abs(shares - 1) > 0.01)),
        ),
        below("Its largest error at all other points", 1e-9, missed[:, 1:].max()),
        below(
            "Its true error at x = 0, over the `error` that it reports",
            1,
            (abs(unified[:, 0, 0] - inlet) / admitted).max(),
        ),
    ]
    return Outcome(
        "Figure 4: the unified transform at a time-varying face",
        "Eight alternating layers with the inlet 1 − exp(−t). The series has 50 terms and the rational inversion. The "
        "classical solution needs constant data, so `summed` is overlaid. The unified transform's line joins 16 points "
        "in each layer, of which only the one on the face is wrong.",
        figure,
        overlay.sheet(unified=unified),
        checks,
        ["The times 0.2, 1 and 3."],
    )
