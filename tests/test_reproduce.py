import csv
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from reproduce import NAMES, table1
from reproduce.__main__ import main
from reproduce.outcome import Check, below, close

ROOT = Path(__file__).parent.parent


def read(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_whole_run(tmp_path):
    """One test, so that the run happens once however the tests are spread over processes."""
    environment = {key: value for key, value in os.environ.items() if key != "DISPLAY"} | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-W", "error::UserWarning", "-m", "reproduce"]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    folder = tmp_path / "reproduced"
    report = (folder / "report.md").read_text(encoding="utf-8")
    for name in NAMES:
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert read(folder / f"{name}.csv")
        assert name in run.stderr
        assert f"({name}.png)" in report
    assert "| FAILED" not in report
    assert "| 8 | 9 | differs" in report
    assert "| 164.326 | 164.326 | match" in report
    assert f"| numpy | {np.__version__} |" in report

    rows = {(row["terms"], row["t"]): row for row in read(folder / "table1.csv")}
    assert len(rows) == 30
    assert f"{float(rows['50', '3']['error_over_max_v']):.2e}" == "5.86e-09"
    assert f"{float(rows['50', '3']['error_over_max_u']):.2e}" == "1.67e-09"

    drawn = {
        (row["case"], *(round(float(row[key]), 9) for key in ("t", "layer", "x"))): row
        for row in read(folder / "figure2.csv")
    }
    for case in "ABD":
        for t, layer, x, u, _ in np.loadtxt(
            ROOT / f"tests/cases/core/case_{case.lower()}.csv", delimiter=",", skiprows=1
        ):
            assert float(drawn[case, t, layer, x]["classical"]) == pytest.approx(u, abs=1e-12)
            assert float(drawn[case, t, layer, x]["series"]) == pytest.approx(u, abs=1e-4)


def test_a_failed_match_sets_the_exit_status(tmp_path, monkeypatch):
    monkeypatch.setattr(table1, "_PRINTED", {None: table1._PRINTED[None], 600: (57.02, 2.5e-10, 7.53e-12, 3.21e-12)})
    result = CliRunner().invoke(main, ["table1", "--output", str(tmp_path)])
    assert result.exit_code == 1
    assert "expected 2.50e-10, got 2.40e-10" in result.stderr
    assert "| 2.50e-10 | 2.40e-10 | FAILED |" in (tmp_path / "report.md").read_text(encoding="utf-8")
    assert {path.stem for path in tmp_path.iterdir()} == {"table1", "report"}


def test_bad_arguments(tmp_path):
    (tmp_path / "file").touch()
    for arguments, message in (
        (["figure9"], "figure8"),
        (["figure1", "--output", str(tmp_path / "file/a")], "cannot write"),
    ):
        result = CliRunner().invoke(main, arguments)
        assert result.exit_code == 2
        assert message in result.stderr


def test_verdicts():
    assert [close("", 1, ours, 0.1).verdict for ours in (1.05, 1.2, np.nan)] == ["match", "FAILED", "FAILED"]
    assert [below("", 1, ours).failed for ours in (1, 2, np.nan)] == [False, True, True]
    assert Check("", "8", "9", False, "a reason").verdict == "differs"


def test_every_item_is_listed_and_documented():
    modules = {path.stem for path in (ROOT / "reproduce").glob("*.py") if "\ndef run(" in path.read_text("utf-8")}
    page = (ROOT / "docs/reproduce.md").read_text(encoding="utf-8")
    assert modules == set(NAMES)
    for name in NAMES:
        assert f"python -m reproduce {name}" in page
        assert f"(images/{name}.png)" in page
        assert (ROOT / f"docs/images/{name}.png").exists()
