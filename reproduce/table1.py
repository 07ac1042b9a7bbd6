"""Table 1: the semi-analytical solution against the unified transform method (section 4.3).

The paper lists the run time and the relative error (42) of the unified transform, and of its own
series with 10 to 600 terms, on eight alternating layers at three times. The unified transform
method is that of Sheils, Applied Mathematical Modelling 46 (2017) 450-464. We add rows for the
classical solution of Appendix C, whose N counts the terms of the whole body and not of each layer.

The problem is the example `eight-layers`. As in the paper, the unified transform solves for
v = u − 1, whose boundary data are zero (`homogenised`), since that method gives a wrong value on a
face with non-zero data. The default method, `summed`, with 30 digits stands for the exact solution.
An error is the largest one on the grid, at each time.

Checks: every method agrees with finite volumes, each error of the series with the printed one, and
each classical error with the tail of an independent sum. We differ from the paper in two ways. Its
printed errors are divided by max|v|, where eq. (42) has max|u|. And our unified transform has a
finer quadrature, so it is far more accurate than printed.
"""

import timeit

import numpy as np

from . import separation
from .example_files import read_example
from .inputs import Inputs
from .outcome import Check, Kind, Outcome, check_close
from .problems import load_problem, to_problem
from .profiles import (
    REFERENCE_DIGITS,
    Overlay,
    check_against_volumes,
    max_norm,
    profiles,
    reference_profiles,
)
from .stacks import Stack, homogenised
from .table1_rows import NOT_PRINTED, PrintedRow, Row, draw_rows, row_sheet, row_tables
from .volumes import ACCURACY, Array, Grid

_EXAMPLE = read_example("eight-layers")
DATA = Stack.of(_EXAMPLE)
PROBLEMS = {"u": load_problem("eight-layers"), "v": to_problem(homogenised(DATA))}
GRID = Grid(_EXAMPLE.times, divisions=15)

# Our choice. From 50 terms on, the classical solution has only rounding left.
CLASSICAL_TERMS = (10, 25, 50, 100)

# These rows are the paper's, and each is measured, checked and drawn against its printed numbers.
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


def run() -> Outcome:
    overlay = Overlay.compute(DATA, PROBLEMS["u"], GRID)
    checks = overlay.checks()
    unified_v = profiles(PROBLEMS["v"], GRID, method="unified")
    checks.append(check_against_volumes("`unified`", unified_v + 1, overlay.volumes))
    exact_v = reference_profiles(PROBLEMS["v"], GRID)
    checks.append(check_against_volumes("The reference", exact_v + 1, overlay.volumes))

    unified = _measure("unified", None, exact_v, PRINTED_UNIFIED)
    series = [_measure("series", printed.terms, exact_v, printed) for printed in PRINTED_SERIES]
    classical = [_measure("classical", terms, exact_v) for terms in CLASSICAL_TERMS]
    checks += _check_unified_errors(unified)
    for row in series:
        checks += _check_series_errors(row)
    checks.append(_check_normalisation(series[0], overlay.volumes))
    checks += _check_ranking(unified, series[-1])
    checks += _check_classical_errors(classical, overlay.volumes)

    rows = [unified, *series, *classical]
    return Outcome(
        title="Table 1: errors and run times",
        method=_describe(series, exact_v),
        figure=draw_rows(unified, series, classical, GRID.times),
        data=row_sheet(rows, GRID.times),
        checks=checks,
        choices=[
            "The contour's nodes in `unified`, which are finer and reach further than Sheils' 201.",
            "The classical rows. Their N counts the terms of the whole body, not of each layer.",
        ],
        tables=row_tables(rows, GRID.times),
        inputs=[Inputs(f"`eight-layers`, for {name}", PROBLEMS[name], GRID) for name in PROBLEMS],
    )


def _measure(
    method: str, terms: int | None, exact_v: Array, printed: PrintedRow = NOT_PRINTED
) -> Row:
    """Run one row's method once for its errors, and three more times for its best run time."""

    def solve_for_v() -> Array:
        if method != "series":
            return profiles(PROBLEMS["v"], GRID, method, terms)
        # The truncated series is the same for u and for v. But for v, ours would also pass the
        # initial values through the rational rule, which the paper does not, and so add that
        # rule's error of 1e-13 once more.
        return profiles(PROBLEMS["u"], GRID, method, terms, inversion="rational") - 1

    errors = max_norm(solve_for_v() - exact_v)
    seconds = min(timeit.repeat(solve_for_v, number=1, repeat=3))
    over_v = errors / max_norm(exact_v)
    over_u = errors / max_norm(exact_v + 1)
    return Row(method, terms, printed, seconds, over_v, over_u)


def _check_unified_errors(row: Row) -> list[Check]:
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


def _check_series_errors(row: Row) -> list[Check]:
    checks = []
    for t, printed, ours in zip(GRID.times, row.printed.errors, row.errors_over_v, strict=True):
        claim = f"Error of {row.name}, t = {t}"
        tolerance = _PRINTED_PRECISION * printed + _INVERSION_ERROR
        checks.append(check_close(Kind.PRINTED, claim, printed, ours, tolerance, form=".2e"))
    return checks


def _check_classical_errors(rows: list[Row], u_by_volumes: Array) -> list[Check]:
    """Up to rounding, an error is the sum of the terms left out, found here without the package."""
    scale = max_norm(u_by_volumes - 1)
    all_tails = separation.largest_tails(DATA, CLASSICAL_TERMS, GRID) / scale
    checks = []
    for row, tails in zip(rows, all_tails, strict=True):
        tolerances = ACCURACY * tails + _ROUNDING
        check = Check(
            Kind.INDEPENDENT,
            claim=f"Errors of {row.name}, against the tail of a sum in plain NumPy, to rounding",
            expected=", ".join(f"{tail:.2e}" for tail in tails),
            ours=", ".join(f"{error:.2e}" for error in row.errors_over_v),
            holds=bool(np.all(np.abs(row.errors_over_v - tails) <= tolerances)),
        )
        checks.append(check)
    return checks


def _check_normalisation(row: Row, u_by_volumes: Array) -> Check:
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


def _check_ranking(unified: Row, longest_series: Row) -> list[Check]:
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


def _describe(series: list[Row], exact_v: Array) -> str:
    """The report's paragraph on the method."""
    factor = max_norm(exact_v + 1)[-1] / max_norm(exact_v)[-1]
    has_printed_digits = []
    for row in series:
        for ours, printed in zip(row.errors_over_v, row.printed.errors, strict=True):
            has_printed_digits.append(f"{ours:.2e}" == f"{printed:.2e}")
    return (
        "The semi-analytical method solves for u, with the rational inversion, and the others for "
        f"v = u − 1. All are compared with `summed` at {REFERENCE_DIGITS} digits. The paper's "
        "formula divides the error by max|u|, but its printed figures are divided by max|v|, "
        f"which at t = {GRID.times[-1]} makes them {factor:.3f} times as large. A semi-analytical "
        "error agrees if it is within 1 % plus 3e-13, the error of the paper's inversion; "
        f"{has_printed_digits.count(True)} of the {len(has_printed_digits)} have all three "
        "printed digits."
    )
