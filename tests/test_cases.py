"""The command against 40-digit answers from an independent mpmath solver."""

import csv
from decimal import Decimal, localcontext
from pathlib import Path

import pytest

from multdiff_sym.cli import main

CASES = sorted((Path(__file__).parent / "cases").glob("*/*.toml"))


def rows(text):
    return [
        {key: Decimal(cell) for key, cell in row.items()}
        for row in csv.DictReader(text.splitlines())
    ]


def scale(want, column, time):
    """The largest size so far, or at any time if all is still zero."""
    return max(abs(row[column]) for row in want if row["t"] <= time) or max(
        abs(row[column]) for row in want
    )


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_the_promise_holds_as_printed(case, digits, capsys):
    with pytest.raises(SystemExit) as stop:
        main(["solve", str(case), *(["--digits", str(digits)] if digits else [])])
    assert stop.value.code == 0
    got, want = rows(capsys.readouterr().out), rows(case.with_suffix(".csv").read_text())
    scales = {
        (name, t): scale(want, name, t)
        for name in ("u", "flux")
        for t in {row["t"] for row in want}
    }
    with localcontext(prec=80):
        for ours, theirs in zip(got, want, strict=True):
            for name in ("t", "layer", "x"):
                assert abs(ours[name] - theirs[name]) <= abs(theirs[name]) / 10**14
            allowed = scales["u", theirs["t"]] / 10 ** (digits or 12)
            # The reference is itself rounded to 40 digits.
            assert (
                abs(ours["u"] - theirs["u"]) - abs(theirs["u"]) / 10**39 <= ours["error"] <= allowed
            )
            assert abs(ours["flux"] - theirs["flux"]) <= scales["flux", theirs["t"]] / 10 ** (
                digits or 10
            )
