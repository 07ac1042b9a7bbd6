"""Figure 4: the fault of the unified transform method at a face with time-varying data."""

import warnings
from dataclasses import replace

import numpy as np

from .drawing import (
    CIRCLES,
    COLOURS,
    INTERFACE,
    canvas,
    draw_layers,
    key,
    legend,
    mark_interfaces,
    time_keys,
)
from .outcome import Check, Kind, Outcome, below
from .problems import mapped
from .profiles import TERMS, Overlay, profiles
from .stacks import alternating

DATA = replace(alternating(8), rise=1)
_TIMES = np.array([0.2, 1, 3])
_DIVISIONS = 15


def run() -> Outcome:
    problem = mapped(DATA)
    overlay = Overlay.of(DATA, problem, _TIMES, _DIVISIONS, "summed")
    x, series, checks = overlay.x, overlay.series, overlay.checks()
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "the method 'unified' is faulty", UserWarning
        )  # that is the subject here
        unified = profiles(problem, _TIMES, _DIVISIONS, method="unified")

    figure, axes = canvas(3.8)
    rings = CIRCLES | {"markersize": 6.5, "markeredgewidth": 0.6}
    for j, colour in enumerate(COLOURS[: len(_TIMES)]):
        draw_layers(axes, x, unified[j], color=colour)
        draw_layers(
            axes,
            x[:, ::5],
            series[j, :, ::5],
            color=colour,
            linestyle="none",
            marker=".",
            markersize=5.5,
        )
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
    checks += [
        below(
            Kind.INDEPENDENT,
            "The series at x = 0 against 1 − exp(−t)",
            1e-12,
            np.abs(series[:, 0, 0] - inlet).max(),
        ),
        Check(
            Kind.STATED,
            "The unified transform at x = 0, over the true value (off by more than 1 %)",
            "faulty",
            ", ".join(f"{share:.4f}" for share in shares),
            bool(np.all(np.abs(shares - 1) > 0.01)),
        ),
        below(
            Kind.OWN, "`unified` against `summed` at all other points", 1e-9, missed[:, 1:].max()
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
