"""Table 1: the series against the unified transform method (section 4.3).

The paper lists the run time and the relative error (42) of the unified transform, and of its own
series with 10 to 600 terms, on eight alternating layers at three times. At first u is 0. The left
face is held at 1, and the right face is sealed. The unified transform method is that of Sheils,
Applied Mathematical Modelling 46 (2017) 450-464.

`problems.to_problem` builds the `Problem`. As in the paper, the unified transform solves for
v = u − 1, whose boundary data are zero (`homogenised`), since that method gives a wrong value on a
face with non-zero data. The default method, `summed`, with 30 digits stands for the exact solution.
An error is the largest one on the grid, at each time.

Checks: every method agrees with finite volumes, and each error of the series with the printed one.
We differ from the paper in two ways. Its printed errors are divided by max|v|, where eq. (42) has
max|u|. And our unified transform has a finer quadrature, so it is far more accurate than printed.
"""

import timeit
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .drawing import CIRCLES, COLOURS, legend_beside, legend_entry, new_figure, time_entries
from .outcome import Check, Kind, Outcome, Sheet, check_close
from .problems import to_problem
from .profiles import (
    REFERENCE_DIGITS,
    Overlay,
    check_against_volumes,
    max_norm,
    paper_profiles,
    profiles,
    reference_profiles,
)
from .stacks import Stack, homogenised
from .volumes import Array, Grid

# The input data. The initial value is our choice, and the rest is the paper's.
DATA = Stack(
    thickness=(1 / 8,) * 8,
    diffusivity=(1, 0.1) * 4,
    conductivity=(1, 0.1) * 4,
    initial=(0,) * 8,
    inlet=1,
)
GRID = Grid(times=(0.01, 0.2, 3), divisions=15)


class PrintedRow(NamedTuple):
    """A row of the paper's table."""

    terms: int | None  # N, or None for the unified transform
    seconds: float
    errors: tuple[float, ...]  # at each time


# These rows are the paper's, and each is measured, checked and drawn against its printed numbers.
# An N that the paper lacks has no such numbers. To measure it, call `_measure` on a row of NaNs,
# and pass the result to `_tables` and `_sheet` only.
PRINTED_UNIFIED = PrintedRow(None, 114.93, (2.86e-10, 4.65e-11, 1.98e-11))
PRINTED_SERIES = (
    PrintedRow(10, 0.54, (7.18e-05, 2.26e-06, 7.50e-07)),
    PrintedRow(25, 1.06, (4.56e-06, 1.43e-07, 1.99e-08)),
    PrintedRow(50, 2.43, (4.43e-07, 1.31e-08, 5.86e-09)),
    PrintedRow(100, 7.33, (5.34e-08, 1.70e-09, 7.33e-10)),
    PrintedRow(200, 15.78, (6.55e-09, 1.98e-10, 9.09e-11)),
    PrintedRow(300, 26.66, (1.93e-09, 5.98e-11, 2.70e-11)),
    PrintedRow(400, 32.88, (8.13e-10, 2.56e-11, 1.16e-11)),
    PrintedRow(500, 44.38, (4.15e-10, 1.29e-11, 6.04e-12)),
    PrintedRow(600, 57.02, (2.40e-10, 7.53e-12, 3.21e-12)),
)

# A unit in the last of three printed digits is at most this fraction of the number.
_PRINTED_PRECISION = 0.01
# The error of the paper's own inversion shows in its last digits from N = 300 on.
_INVERSION_ERROR = 3e-13
# Rounding alone leaves at most some fifty units in the last place of a double.
_ROUNDING = 1e-14
_FINER_QUADRATURE = (
    f"our quadrature is not Sheils' but a finer one, which leaves only rounding (≤ {_ROUNDING:g})"
)


class _Row(NamedTuple):
    """Our measurements beside a printed row. The errors are at each time."""

    printed: PrintedRow
    seconds: float
    errors_over_v: Array  # divided by max|v|, as the printed ones are
    errors_over_u: Array  # divided by max|u|, as in eq. (42)

    @property
    def method(self) -> str:
        return "unified" if self.printed.terms is None else "series"

    @property
    def name(self) -> str:
        return "unified" if self.printed.terms is None else f"series, N = {self.printed.terms}"


def run() -> Outcome:
    overlay = Overlay.compute(DATA, to_problem(DATA), GRID)
    checks = overlay.checks()
    problem_for_v = to_problem(homogenised(DATA))
    unified_v = profiles(problem_for_v, GRID, method="unified")
    checks.append(check_against_volumes("`unified`", unified_v + 1, overlay.volumes))
    exact_v = reference_profiles(problem_for_v, GRID)
    checks.append(check_against_volumes("The reference", exact_v + 1, overlay.volumes))

    unified = _measure(PRINTED_UNIFIED, exact_v)
    series = [_measure(printed, exact_v) for printed in PRINTED_SERIES]
    checks += _check_unified_errors(unified)
    for row in series:
        checks += _check_series_errors(row)
    checks.append(_check_normalisation(series[0], overlay.volumes))
    checks += _check_ranking(unified, series[-1])

    return Outcome(
        title="Table 1: errors and run times",
        method=_describe(series, exact_v),
        figure=_draw(unified, series),
        data=_sheet([unified, *series]),
        checks=checks,
        choices=[
            "The contour's nodes in `unified`, which are finer and reach further than Sheils' 201."
        ],
        tables=_tables([unified, *series]),
    )


def _measure(printed: PrintedRow, exact_v: Array) -> _Row:
    """Run one row's method once for its errors, and three more times for its best run time."""
    problem_for_u = to_problem(DATA)
    problem_for_v = to_problem(homogenised(DATA))

    def solve_for_v() -> Array:
        if printed.terms is None:
            return profiles(problem_for_v, GRID, method="unified")
        # The truncated series is the same for u and for v. But for v, ours would also pass the
        # initial values through the rational rule, which the paper does not, and so add that
        # rule's error of 1e-13 once more.
        return paper_profiles(problem_for_u, GRID, printed.terms) - 1

    errors = max_norm(solve_for_v() - exact_v)
    seconds = min(timeit.repeat(solve_for_v, number=1, repeat=3))
    return _Row(printed, seconds, errors / max_norm(exact_v), errors / max_norm(exact_v + 1))


def _check_unified_errors(row: _Row) -> list[Check]:
    checks = []
    for t, printed, ours in zip(GRID.times, row.printed.errors, row.errors_over_v, strict=True):
        check = Check(
            Kind.DIFFERS,
            claim=f"Error of {row.name}, t = {t}",
            expected=f"{printed:.2e}",
            ours=f"{ours:.2e}",
            holds=bool(ours <= _ROUNDING),
            reason=_FINER_QUADRATURE,
        )
        checks.append(check)
    return checks


def _check_series_errors(row: _Row) -> list[Check]:
    checks = []
    for t, printed, ours in zip(GRID.times, row.printed.errors, row.errors_over_v, strict=True):
        claim = f"Error of {row.name}, t = {t}"
        tolerance = _PRINTED_PRECISION * printed + _INVERSION_ERROR
        checks.append(check_close(Kind.PRINTED, claim, printed, ours, tolerance, form=".2e"))
    return checks


def _check_normalisation(row: _Row, u_by_volumes: Array) -> Check:
    """By eq. (42), the last error is smaller than printed by the factor max|u|/max|v|."""
    printed = row.printed.errors[-1]
    ours = row.errors_over_u[-1]
    factor = max_norm(u_by_volumes)[-1] / max_norm(u_by_volumes - 1)[-1]
    predicted = printed / factor
    return Check(
        Kind.DIFFERS,
        claim=f"Error of {row.name}, t = {GRID.times[-1]}, over max|u| as eq. (42) defines it",
        expected=f"{printed:.2e}",
        ours=f"{ours:.2e}",
        holds=bool(abs(ours / predicted - 1) <= _PRINTED_PRECISION),
        reason=(
            f"the printed errors are over max|u − 1|, which predicts {predicted:.2e} for this one"
        ),
    )


def _check_ranking(unified: _Row, longest_series: _Row) -> list[Check]:
    """The paper says that 600 terms are more accurate than the unified transform at all times.

    `longest_series` must be the row for N = 600. Each check counts the times at which it wins.
    """
    errors = longest_series.errors_over_v
    wins_over_printed = int(np.count_nonzero(errors < np.array(unified.printed.errors)))
    wins_over_ours = int(np.count_nonzero(errors < unified.errors_over_v))
    claim = "Times at which N = 600 is more accurate than"
    return [
        Check(
            Kind.STATED,
            claim=f"{claim} the printed unified transform",
            expected="3",
            ours=str(wins_over_printed),
            holds=wins_over_printed == 3,
        ),
        Check(
            Kind.DIFFERS,
            claim=f"{claim} our `unified`",
            expected="3",
            ours=str(wins_over_ours),
            holds=wins_over_ours == 0,
            reason=_FINER_QUADRATURE,
        ),
    ]


def _describe(series: list[_Row], exact_v: Array) -> str:
    """The report's paragraph on the method."""
    factor = max_norm(exact_v + 1)[-1] / max_norm(exact_v)[-1]
    has_printed_digits = []
    for row in series:
        for ours, printed in zip(row.errors_over_v, row.printed.errors, strict=True):
            has_printed_digits.append(f"{ours:.2e}" == f"{printed:.2e}")
    return (
        "The unified transform solves for v = u − 1, and the series for u, with the rational "
        f"inversion. Both are compared with `summed` at {REFERENCE_DIGITS} digits on 15 divisions "
        "in each layer. The paper's formula divides the error by max|u|, but its printed figures "
        f"are divided by max|v|, which at t = 3 makes them {factor:.3f} times as large. A series "
        "error agrees if it is within 1 % plus 3e-13, the error of the paper's inversion; "
        f"{has_printed_digits.count(True)} of the {len(has_printed_digits)} have all three "
        "printed digits."
    )


def _sheet(rows: list[_Row]) -> Sheet:
    errors_header = ("printed_error", "error_over_max_v", "error_over_max_u")
    header = ("method", "terms", "t", *errors_header, "printed_seconds", "seconds")
    lines = []
    for row in rows:
        seconds = (row.printed.seconds, row.seconds)
        for i, t in enumerate(GRID.times):
            errors = (row.printed.errors[i], row.errors_over_v[i], row.errors_over_u[i])
            lines.append((row.method, row.printed.terms, t, *errors, *seconds))
    return Sheet(header, lines)


def _tables(rows: list[_Row]) -> dict[str, Sheet]:
    def formatted(errors: Array) -> list[str]:
        return [f"{error:.2e}" for error in errors]

    header = ["Method", *(f"t = {t}" for t in GRID.times)]
    over_v = [(row.name, *formatted(row.errors_over_v)) for row in rows]
    over_u = [(row.name, *formatted(row.errors_over_u)) for row in rows]
    run_times = [(row.name, row.printed.seconds, f"{row.seconds:.3g}") for row in rows]
    run_time_caption = (
        "Run times in seconds, which have no verdict since the machines differ. Ours are the best "
        "of three, once SymPy has derived the formulas"
    )
    return {
        "Errors over max|v|, as printed": Sheet(header, over_v),
        "Errors over max|u|, as defined": Sheet(header, over_u),
        run_time_caption: Sheet(("Method", "Paper (MATLAB, 2014 laptop)", "Here"), run_times),
    }


def _draw(unified: _Row, series: list[_Row]) -> Figure:
    figure = new_figure(height=3.8)
    axes = figure.subplots()
    terms = np.array([row.printed.terms for row in series])
    large_circles = CIRCLES | {"markersize": 5}
    for i, colour in enumerate(COLOURS[: len(GRID.times)]):
        axes.loglog(terms, [row.errors_over_v[i] for row in series], color=colour)
        axes.loglog(terms, [row.printed.errors[i] for row in series], color=colour, **large_circles)
        axes.axhline(unified.printed.errors[i], color=colour, linestyle="--", linewidth=0.8)
        axes.axhline(unified.errors_over_v[i], color=colour, linestyle=":", linewidth=1)
    axes.set(xlabel="number of terms $N$", ylabel=r"error over max$\,|u - 1|$")
    marks = [
        legend_entry("series, ours"),
        legend_entry("series, printed", **CIRCLES),
        legend_entry("unified, ours", linestyle=":", linewidth=1),
        legend_entry("unified, printed", linestyle="--", linewidth=0.8),
    ]
    legend_beside(figure, time_entries(GRID.times) + marks)
    return figure
