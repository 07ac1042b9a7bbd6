"""A claim in section 4.3: the classical solution does poorly with many layers.

The paper has no figure for this, so the set-up is ours: `eight-layers` with 2 to 128 layers.
The eigenvalues of a periodic stack crowd at the edges of bands. A scan of the determinant
for changes of sign misses each pair of roots that falls within one step, and the sum is then wrong.

`problems.to_problem` builds the `Problem`. Every method solves for v = u − 1, whose steady state is
zero. The default method with 30 digits stands for the exact solution.

Checks: that reference agrees with finite volumes. The scan skips no roots with few layers and some
with many, and its sum is then poor. The same sum over all the roots stays accurate, as does each of
the package's methods.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from multdiff_sym import eigenvalues

from . import separation
from .drawing import BLACK, BLUE, GREEN, PURPLE, SERIES_LABEL, VERMILION, new_figure
from .example_files import read_example
from .inputs import Inputs
from .outcome import Check, Kind, Outcome, Sheet, check_below
from .problems import to_problem
from .profiles import (
    REFERENCE_DIGITS,
    check_against_volumes,
    paper_profiles,
    profiles,
    reference_profiles,
    relative_error,
)
from .stacks import Stack, homogenised
from .volumes import Array, Grid, finite_volumes

# The input data, which are all our choice.
LAYER_COUNTS = (2, 4, 8, 16, 32, 64, 128)
DIVISIONS = 4
SCALED_TIME = 10  # t/h² for layers of thickness h: the time that it takes to cross a slow layer
STEPS_PER_ROOT = 4  # of the scan, in the mean distance between two roots
LAST_EXPONENT = 40  # λ²t at the end of the scan, beyond which the terms are below rounding


def alternating(count: int) -> Stack:
    """Table 1's problem on [0, 1], with its first two layers repeated to an even `count`."""
    example = read_example("eight-layers")
    initial = example.initial[:2] * (count // 2)
    return Stack.of(replace(example, thickness=(1 / count,) * count, initial=initial))


class _Row(NamedTuple):
    """The measurements on one stack. The fields from `scanned` on are relative errors."""

    layers: int
    t: float
    true_roots: int  # the number of eigenvalues within the range of the scan
    scanned_roots: int  # the number that the scan finds
    scanned: float  # the independent classical sum over the roots that the scan finds
    series: float
    classical: float
    unified: float
    summed: float
    unskipped: float  # the independent classical sum over all the roots


class _Curve(NamedTuple):
    label: str
    colour: str
    marker: str


# The errors that are drawn, by their field in a `_Row`.
_CURVES = {
    "scanned": _Curve("classical, roots by scan", VERMILION, "s"),
    "series": _Curve(SERIES_LABEL, GREEN, "x"),
    "classical": _Curve("classical, roots counted", BLUE, "o"),
    "unified": _Curve("unified", PURPLE, "^"),
    "summed": _Curve("summed", BLACK, "+"),
}
_LOWEST_PLOTTED = 1e-17  # stands for an error of zero on the logarithmic axis


def run() -> Outcome:
    rows = []
    checks = []
    inputs = []
    for count in LAYER_COUNTS:
        stack_for_u = alternating(count)
        stack_for_v = homogenised(stack_for_u)
        grid = Grid(times=(SCALED_TIME / count**2,), divisions=DIVISIONS)
        problem = to_problem(stack_for_v)
        inputs.append(Inputs(f"the stack of {count} layers", problem, grid))
        exact = reference_profiles(problem, grid)
        volumes = finite_volumes(stack_for_u, grid) - 1
        checks.append(check_against_volumes(f"The reference for {count} layers", exact, volumes))
        rows.append(_measure(stack_for_v, grid, exact))
    checks += _check_scan(rows) + _check_other_methods(rows)
    return Outcome(
        title="Many layers",
        method=(
            "The paper says that the classical solution does poorly with many layers, but does not "
            "show it. This is Table 1's problem for v = u − 1 with more layers, against `summed` "
            f"at {REFERENCE_DIGITS} digits. The claim holds for a scan of the determinant's sign. "
            "It does not hold once the roots are counted, as `classical` does."
        ),
        figure=_draw(rows),
        data=Sheet(_Row._fields, rows),
        checks=checks,
        choices=[
            f"The time t = {SCALED_TIME} h² for layers of thickness h, so that the same bands of "
            "modes matter for any h.",
            f"A scan up to λ²t = {LAST_EXPONENT}, with {STEPS_PER_ROOT} steps in the mean distance "
            "between roots.",
        ],
        inputs=inputs[:1],
    )


def _measure(stack: Stack, grid: Grid, exact: Array) -> _Row:
    problem = to_problem(stack)
    layer_count = len(stack.thickness)
    t = grid.times[0]
    step = separation.mean_spacing(stack) / STEPS_PER_ROOT
    scan = np.arange(0.5, np.sqrt(LAST_EXPONENT / t) / step) * step
    scanned_roots = separation.scanned_roots(stack, scan)

    # The number of roots below any λ exceeds its mean by at most one for each layer.
    enough_roots = np.asarray(eigenvalues(problem, len(scan) // STEPS_PER_ROOT + layer_count + 1))
    true_roots = enough_roots[enough_roots < scan[-1]]

    def error_of(values: Array) -> float:
        return float(relative_error(values, exact)[0])

    return _Row(
        layers=layer_count,
        t=t,
        true_roots=len(true_roots),
        scanned_roots=len(scanned_roots),
        scanned=error_of(separation.series_terms(stack, scanned_roots, grid).sum(axis=0)),
        series=error_of(paper_profiles(problem, grid)),
        classical=error_of(profiles(problem, grid, "classical")),
        unified=error_of(profiles(problem, grid, "unified")),
        summed=error_of(profiles(problem, grid, "summed")),
        unskipped=error_of(separation.series_terms(stack, true_roots, grid).sum(axis=0)),
    )


def _column(rows: list[_Row], field: str) -> Array:
    """One measurement for each number of layers."""
    return np.array([getattr(row, field) for row in rows])


def _check_scan(rows: list[_Row]) -> list[Check]:
    """The paper's claim holds for a scan."""
    skipped = [row.true_roots - row.scanned_roots for row in rows]
    fewest = rows[0]
    most = rows[-1]
    return [
        Check(
            Kind.STATED,
            claim=f"Roots that the scan skips with {', '.join(map(str, LAYER_COUNTS))} layers",
            expected="none with few, some with many",
            ours=", ".join(map(str, skipped)),
            holds=skipped[0] == 0 and skipped[-1] > 0,
        ),
        Check(
            Kind.STATED,
            claim=(
                f"Error of the classical sum over the scanned roots, {most.layers} layers "
                f"(a million times that with {fewest.layers})"
            ),
            expected="poor",
            ours=f"{most.scanned:.2e}",
            holds=most.scanned > 1e6 * fewest.scanned,
        ),
    ]


def _check_other_methods(rows: list[_Row]) -> list[Check]:
    """Whatever does not rest on a scan stays accurate with any number of layers."""
    checks = []
    for field, name, bound in (
        ("unskipped", "the same sum with no root skipped", 1e-12),
        ("series", "the semi-analytical solution", 1e-6),
        ("unified", "`unified`", 1e-9),
        ("classical", "`classical`", 1e-12),
        ("summed", "`summed`", 1e-12),
    ):
        largest_error = _column(rows, field).max()
        checks.append(check_below(Kind.OWN, f"Largest error of {name}", bound, largest_error))
    return checks


def _draw(rows: list[_Row]) -> Figure:
    figure = new_figure(height=3.7)
    count_axes, error_axes = figure.subplots(1, 2)
    _draw_root_counts(count_axes, rows)
    error_axes.set_yscale("log")
    for field, curve in _CURVES.items():
        errors = np.maximum(_column(rows, field), _LOWEST_PLOTTED)
        _draw_curve(error_axes, errors, curve)
    error_axes.set(title="(b) Error of each method", ylabel="relative error")

    for axes in (count_axes, error_axes):
        axes.set_xticks(LAYER_COUNTS, map(str, LAYER_COUNTS))
        axes.set_xticks([], minor=True)
        axes.set_xlabel("number of layers $m$")
    figure.legend(handles=error_axes.get_lines(), loc="outside lower center", ncols=3)
    return figure


def _draw_root_counts(axes: Axes, rows: list[_Row]) -> None:
    true_counts = _column(rows, "true_roots")
    _draw_curve(axes, _column(rows, "scanned_roots"), _CURVES["scanned"])
    _draw_curve(axes, true_counts, _CURVES["classical"])
    for row in rows:
        if row.scanned_roots < row.true_roots:
            text = f"{row.scanned_roots} of {row.true_roots}"
            point = (row.layers, row.true_roots)
            axes.annotate(text, point, (-6, 4), textcoords="offset points", ha="right")
    axes.set(title="(a) Eigenvalues found", ylabel="number of roots")
    axes.set_ylim(0, 1.15 * true_counts.max())


def _draw_curve(axes: Axes, values: Array, curve: _Curve) -> None:
    axes.semilogx(
        LAYER_COUNTS,
        values,
        label=curve.label,
        color=curve.colour,
        marker=curve.marker,
        markerfacecolor="none",
        linewidth=1,
    )
