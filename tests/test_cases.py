"""`multdiff solve`, against 40-digit answers from an independent mpmath solver."""

import csv
from decimal import Decimal, localcontext
from pathlib import Path

import pytest

from multdiff_sym.cli import main

CASES = sorted((Path(__file__).parent / "cases").glob("*/*.toml"))


def parsed_row(row):
    return {column: Decimal(cell) for column, cell in row.items()}


def parsed(text):
    """The rows of a CSV table, with every digit that was printed."""
    return [parsed_row(row) for row in csv.DictReader(text.splitlines())]


def printed_rows(case, digits, capsys):
    arguments = ["solve", str(case)]
    if digits is not None:
        arguments += ["--digits", str(digits)]
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    assert stop.value.code == 0
    return parsed(capsys.readouterr().out)


def scales(rows, column):
    """By time: the column's largest size so far, or its largest at any time while that is 0."""
    overall = max(abs(row[column]) for row in rows)
    by_time = {}
    for time in {row["t"] for row in rows}:
        so_far = max(abs(row[column]) for row in rows if row["t"] <= time)
        by_time[time] = so_far if so_far > 0 else overall
    return by_time


@pytest.mark.parametrize("digits", [None, pytest.param(30, marks=pytest.mark.slow)])
@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_the_printed_values_are_within_the_tolerance(case, digits, capsys):
    printed = printed_rows(case, digits, capsys)
    reference = parsed(case.with_suffix(".csv").read_text())
    u_scales = scales(reference, "u")
    flux_scales = scales(reference, "flux")
    with localcontext(prec=80):
        for found, exact in zip(printed, reference, strict=True):
            for column in ("t", "layer", "x"):
                assert abs(found[column] - exact[column]) <= abs(exact[column]) / 10**14

            u_tolerance = u_scales[exact["t"]] / 10 ** (digits or 12)
            reference_rounding = abs(exact["u"]) / 10**39
            assert abs(found["u"] - exact["u"]) <= found["error"] + reference_rounding
            assert found["error"] <= u_tolerance

            flux_tolerance = flux_scales[exact["t"]] / 10 ** (digits or 10)
            assert abs(found["flux"] - exact["flux"]) <= flux_tolerance
