"""Figure 4: the fault of the unified transform method at a face (section 4.3).

The paper shows its semi-analytical solution and the unified transform on the eight layers of
Table 1, with the inlet g_0(t) = 1 − exp(−t). The unified transform is wrong at x = 0, and
subtracting a steady state cannot cure that, since the inlet varies in time.

The problem is the example `eight-layers`, with that inlet.

Checks: the semi-analytical solution and the default method agree with finite volumes, and the
former takes the inlet's value on the face. The unified transform is wrong there, and right at every
other point.
"""

import warnings
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from .drawing import (
    CIRCLES,
    INTERFACE,
    SERIES_LABEL,
    Property,
    draw_profile,
    legend_beside,
    legend_entry,
    mark_interfaces,
    new_figure,
    time_colours,
    time_entries,
)
from .example_files import read_example
from .inputs import Inputs
from .outcome import Check, Kind, Outcome, check_below
from .problems import left_face, load_problem
from .profiles import Overlay, profiles
from .stacks import Stack
from .volumes import Array, Grid

DATA = replace(Stack.of(read_example("eight-layers")), rise_rate=1)
PROBLEM = replace(load_problem("eight-layers"), left=left_face(DATA))
GRID = Grid(times=(0.2, 1, 3), divisions=15)


def run() -> Outcome:
    overlay = Overlay.compute(DATA, PROBLEM, GRID, other_method="summed")
    checks = overlay.checks()
    with warnings.catch_warnings():
        # The package warns of the very fault that this figure shows.
        warnings.filterwarnings("ignore", "the method 'unified' is faulty", UserWarning)
        unified = profiles(PROBLEM, GRID, method="unified")
    checks += _check_fault(overlay, unified)
    return Outcome(
        title="Figure 4: the unified transform at a time-varying face",
        method=(
            "Table 1's layers with a rising inlet. The semi-analytical solution has 50 terms and "
            "the rational inversion. The classical solution needs constant data, so `summed` is "
            "overlaid. The unified transform's line joins 16 points in each layer, of which only "
            "the one on the face is wrong."
        ),
        figure=_draw(overlay, unified),
        data=overlay.sheet(unified=unified),
        checks=checks,
        choices=["The initial value, and the times."],
        inputs=[Inputs("`eight-layers` with another inlet", PROBLEM, GRID)],
    )


def _check_fault(overlay: Overlay, unified: Array) -> list[Check]:
    """Only the unified transform is wrong, and only at the first point of the grid."""
    inlet = -np.expm1(-overlay.times)
    series_error = np.abs(overlay.series[:, 0, 0] - inlet).max()
    ratios_on_face = unified[:, 0, 0] / inlet
    differences = np.abs(unified - overlay.other).reshape(len(GRID.times), -1)
    error_elsewhere = differences[:, 1:].max()
    return [
        check_below(
            Kind.INDEPENDENT,
            "The semi-analytical solution at x = 0 against 1 − exp(−t)",
            1e-12,
            series_error,
        ),
        Check(
            Kind.STATED,
            claim="The unified transform at x = 0, over the true value (off by more than 1 %)",
            expected="faulty",
            ours=", ".join(f"{ratio:.4f}" for ratio in ratios_on_face),
            holds=bool(np.all(np.abs(ratios_on_face - 1) > 0.01)),
        ),
        check_below(
            Kind.OWN, "`unified` against `summed` at all other points", 1e-9, error_elsewhere
        ),
    ]


def _draw(overlay: Overlay, unified: Array) -> Figure:
    figure = new_figure(height=3.8)
    axes = figure.subplots()
    x = overlay.x
    dots: dict[str, Property] = {"linestyle": "none", "marker": "."}
    rings = CIRCLES | {"markersize": 6.5, "markeredgewidth": 0.6}
    for index, colour in enumerate(time_colours(len(GRID.times))):
        draw_profile(axes, x, unified[index], color=colour)
        draw_profile(axes, x, overlay.series[index], every=5, color=colour, markersize=5.5, **dots)
        draw_profile(axes, x, overlay.other[index], every=15, color=colour, **rings)
        axes.plot(0, unified[index, 0, 0], "x", color=colour, markersize=5.5, markeredgewidth=1.2)
    mark_interfaces(axes, x)
    axes.set(xlabel="position $x$", ylabel="$u(x, t)$", xlim=(-0.02, 1.02))
    marks = [
        legend_entry("unified"),
        legend_entry("its fault at $x$ = 0", linestyle="none", marker="x"),
        legend_entry(SERIES_LABEL, **dots),
        legend_entry("summed", **rings),
        legend_entry("interface", **INTERFACE),
    ]
    legend_beside(figure, time_entries(GRID.times) + marks)
    return figure
