"""The paper's figures are made, and their checks hold and can fail."""

import ast
import csv
import os
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import multdiff_sym
from reproduce import (
    NAMES,
    drawing,
    figure3,
    figure5,
    figure6,
    many_layers,
    profiles,
    separation,
    table1,
)
from reproduce.__main__ import main
from reproduce.outcome import Check, Kind, check_below, check_close, tally
from reproduce.volumes import ACCURACY, Grid, by_layer, finite_volumes

ROOT = Path(__file__).parent.parent
SOURCES = sorted((ROOT / "reproduce").glob("*.py"))


def read_csv(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read_report(folder):
    return (folder / "report.md").read_text(encoding="utf-8")


# The whole run


@pytest.mark.slow
def test_the_whole_run(tmp_path, monkeypatch):
    """This is one test, so that the run happens once however many processes share the tests."""
    # The scan skips roots with 8 and 64 layers, and none with 2 and 16. The other stacks add no
    # kind of case, and would take a third of the time.
    monkeypatch.setattr(many_layers, "LAYER_COUNTS", (2, 8, 16, 64))
    monkeypatch.setitem(drawing._STYLE, "savefig.dpi", 40)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        result = CliRunner().invoke(main, ["--output", str(tmp_path)], catch_exceptions=False)
    assert result.exit_code == 0, result.stderr

    report = read_report(tmp_path)
    for name in NAMES:
        assert name in result.stderr
        assert_item_is_written_and_checked(name, tmp_path, report)
    assert_verdicts_are_counted(report, result.stderr)
    assert_known_results_are_reported(report)
    assert_table_1_has_both_normalisations(tmp_path)
    assert_table_1_has_classical_rows(tmp_path, report)
    assert_figure_2_matches_the_reference_cases(tmp_path)


def assert_item_is_written_and_checked(name, folder, report):
    assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert read_csv(folder / f"{name}.csv")
    _, after_picture = report.split(f"({name}.png)")
    section, _, _ = after_picture.partition("\n## ")
    if name != "figure1":
        assert "against finite volumes" in section
        assert "Inputs, read back" in section


def assert_verdicts_are_counted(report, printed):
    _, _, sections = report.partition("\n## ")
    assert "| FAILED" not in sections
    for kind in Kind:
        count = sections.count(f"| {kind.value}")
        assert f"{count:4}  {kind.value}\n" in printed


def assert_known_results_are_reported(report):
    assert "| 8 | 9 | differs from the paper" in report
    assert "| 164.326 | 164.326 | agrees with an independent route" in report
    assert f"| numpy | {np.__version__} |" in report
    assert "with ρ_b = 1.4 and 1.4 kg/L" in report
    for line in report.splitlines():
        if "Error of unified" in line:
            assert "| differs from the paper" in line


def assert_table_1_has_both_normalisations(folder):
    series = [row for row in read_csv(folder / "table1.csv") if row["method"] == "series"]
    rows = {(row["terms"], row["t"]): row for row in series}
    assert len(rows) == 27
    assert f"{float(rows['50', '3']['error_over_max_v']):.2e}" == "5.86e-09"
    assert f"{float(rows['50', '3']['error_over_max_u']):.2e}" == "1.67e-09"


def assert_table_1_has_classical_rows(folder, report):
    rows = read_csv(folder / "table1.csv")
    assert [row["method"] for row in rows] == ["unified"] * 3 + ["series"] * 27 + ["classical"] * 12
    assert {row["printed_error"] for row in rows[30:]} == {""}
    # Both tables of errors have the row, and so has that of the run times.
    assert report.count("\n| classical, N = 25 |") == 3
    assert report.count("\n| semi-analytical, N = 25 |") == 3


def assert_figure_2_matches_the_reference_cases(folder):
    drawn = {}
    for row in read_csv(folder / "figure2.csv"):
        x = round(float(row["x"]), 9)
        drawn[row["case"], float(row["t"]), int(row["layer"]), x] = row
    for case in "ABD":
        path = ROOT / f"tests/cases/core/case_{case.lower()}.csv"
        for t, layer, x, u, _ in np.loadtxt(path, delimiter=",", skiprows=1):
            row = drawn[case, t, layer, x]
            assert float(row["classical"]) == pytest.approx(u, abs=1e-12)
            assert float(row["series"]) == pytest.approx(u, abs=1e-4)


# The command


@pytest.fixture
def no_pictures(monkeypatch):
    """Save no pictures, which is most of the work for a small item."""
    monkeypatch.setattr(Figure, "savefig", lambda *_: None)


@pytest.mark.slow
def test_the_command_runs_without_a_display(tmp_path):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    environment.pop("DISPLAY", None)
    command = [sys.executable, "-W", "error::UserWarning", "-m", "reproduce", "figure1"]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    written = {path.name for path in (tmp_path / "reproduced").iterdir()}
    assert written == {"figure1.pdf", "figure1.png", "figure1.csv", "report.md"}


@pytest.mark.slow
def test_a_failed_match_sets_the_exit_status(tmp_path, monkeypatch, no_pictures):
    misprinted = table1.PrintedRow(600, 57.02, (2.5e-10, 7.53e-12, 3.21e-12))
    monkeypatch.setattr(table1, "PRINTED_SERIES", (table1.PRINTED_SERIES[0], misprinted))
    result = CliRunner().invoke(main, ["table1", "--output", str(tmp_path)])
    assert result.exit_code == 1
    assert "   1  FAILED" in result.stderr
    assert "expected 2.50e-10, got 2.40e-10" in result.stderr
    assert "| 2.50e-10 | 2.40e-10 | FAILED |" in read_report(tmp_path)
    assert {path.stem for path in tmp_path.iterdir()} == {"table1", "report"}


@pytest.mark.slow
def test_the_help_does_not_import_matplotlib():
    command = [sys.executable, "-X", "importtime", "-m", "reproduce", "--help"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert "figure8" in run.stdout
    imported = [line.split("|")[-1].strip() for line in run.stderr.splitlines()]
    assert "click" in imported
    assert not any(name.startswith("matplotlib") for name in imported)


@pytest.mark.slow
def test_a_wrong_mapping_sets_the_exit_status(tmp_path, monkeypatch, no_pictures):
    monkeypatch.setattr(figure6, "PROBLEM", figure6.PROBLEM.subs(rho2=2.85))
    result = CliRunner().invoke(main, ["figure6", "--output", str(tmp_path)])
    assert result.exit_code == 1
    assert "figure6: The semi-analytical solution against finite volumes" in result.stderr


def test_an_unknown_name_is_refused():
    result = CliRunner().invoke(main, ["figure9"])
    assert result.exit_code == 2
    assert "figure8" in result.stderr


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    result = CliRunner().invoke(main, ["figure1", "--output", str(tmp_path / "file/a")])
    assert result.exit_code == 2
    assert "cannot write" in result.stderr


# Verdicts


@pytest.mark.parametrize(
    ("ours", "verdict"), [(1.05, Kind.PRINTED.value), (1.2, "FAILED"), (np.nan, "FAILED")]
)
def test_the_verdict_on_a_distance(ours, verdict):
    assert check_close(Kind.PRINTED, "", 1, ours, within=0.1).verdict == verdict


@pytest.mark.parametrize(("ours", "holds"), [(1, True), (2, False), (np.nan, False)])
def test_the_verdict_on_a_bound(ours, holds):
    assert check_below(Kind.OWN, "", 1, ours).holds == holds


def test_a_failed_check_is_not_counted_with_its_kind():
    checks = [Check(Kind.DIFFERS, "", "8", "9", holds, "a reason") for holds in (True, False)]
    counts = {verdict: count for verdict, count in tally(checks).items() if count}
    assert counts == {Kind.DIFFERS.value: 1, "FAILED": 1}


@pytest.mark.slow
def test_a_classical_row_with_a_term_too_few_fails(monkeypatch):
    monkeypatch.setattr(table1, "CLASSICAL_TERMS", (10, 10))
    exact_v = profiles.profiles(table1.PROBLEMS["v"], table1.GRID)
    rows = [table1._measure("classical", terms, exact_v) for terms in (10, 9)]
    checks = table1._check_classical_errors(rows, finite_volumes(table1.DATA, table1.GRID))
    assert [check.holds for check in checks] == [True, False]


# A difference from the paper fails unless its reason predicts our value.


@pytest.mark.parametrize(
    ("ours", "predicted", "holds"), [(9, 9, True), (10, 9, False), (8, 8, False)]
)
def test_the_difference_in_the_number_of_classical_terms(ours, predicted, holds):
    def errors(terms_needed):
        return np.where(np.array(figure3.CLASSICAL_TERMS) < terms_needed, 1.0, 0.0)

    assert figure3._check_terms_needed(0.2, 8, errors(ours), errors(predicted)).holds == holds


@pytest.mark.parametrize(("error", "holds"), [(2.13e-7, True), (7.5e-7, False), (2.3e-7, False)])
def test_the_difference_in_the_normalisation_of_table_1(error, holds):
    row = table1.Row(
        "series", 10, table1.PRINTED_SERIES[0], 0, errors_over_v=None, errors_over_u=[error]
    )
    u = finite_volumes(table1.DATA, table1.GRID)
    assert table1._check_normalisation(row, u).holds == holds


def test_the_difference_in_the_errors_of_the_unified_transform():
    errors = [4e-16, 4.65e-11, 1e-13]
    row = table1.Row(
        "unified", None, table1.PRINTED_UNIFIED, 0, errors_over_v=errors, errors_over_u=None
    )
    assert [check.holds for check in table1._check_unified_errors(row)] == [True, False, False]


@pytest.mark.parametrize(
    ("by_rational_rule", "by_default", "holds"),
    [(1.000116, 1, True), (1, 1, False), (1.0003, 1, False), (1.000116, 1.000116, False)],
)
def test_the_difference_in_the_peak_of_figure_5(by_rational_rule, by_default, holds):
    assert figure5._check_peak_height(by_rational_rule, by_default).holds == holds


def test_the_package_gives_the_warning_that_figure_5_silences():
    with pytest.warns(UserWarning, match="Gaussian"):
        multdiff_sym.solve(figure5.PROBLEM, method="series", inversion="rational")(0, 2.15)


# The pictures


@pytest.mark.parametrize("count", [7, 8, 20])
def test_every_time_is_drawn_in_a_colour_of_its_own(count):
    times = np.arange(count)
    values = np.zeros((count, 1, 2))
    overlay = profiles.Overlay(np.array([[0, 1]]), times, values, values, values, "classical")
    axes = Figure().subplots()
    drawing.draw_overlay(axes, overlay, every=1)
    drawn = [to_hex(line.get_color()) for line in axes.lines[::2]]
    assert len(set(drawn)) == count
    assert [to_hex(entry.get_color()) for entry in drawing.time_entries(times)] == drawn


# The independent routes, and the layout


@pytest.mark.slow
def test_the_independent_routes_agree_with_each_other():
    stack = replace(
        many_layers.alternating(4), conductivity=(3, 1, 2, 5), initial=(0, 2, 1, 0), partition=1.5
    )
    grid = Grid(times=(0.1,), divisions=5)
    scan = np.arange(0.5, 3000) / 100 * separation.mean_spacing(stack)
    roots = separation.scanned_roots(stack, scan)
    steady = by_layer(1.5 ** -np.arange(4.0))
    u = steady + separation.series_terms(stack, roots, grid).sum(axis=0)
    assert finite_volumes(stack, grid) == pytest.approx(u, abs=ACCURACY / 10)


def imports_of(path):
    tree = ast.parse(path.read_text("utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]


def is_from_the_package(node):
    return node.level == 0 and node.module.startswith("multdiff_sym")


def test_the_independent_routes_use_nothing_of_the_package():
    independent = ["example_files", "separation", "stacks", "volumes"]
    for name in independent:
        for node in imports_of(ROOT / f"reproduce/{name}.py"):
            assert not is_from_the_package(node)
            if node.level > 0:
                assert node.module in independent


def test_the_figures_use_only_public_names():
    for path in SOURCES:
        if path.stem == "__init__":
            continue
        for node in filter(is_from_the_package, imports_of(path)):
            assert node.module == "multdiff_sym", path
            assert {alias.name for alias in node.names} <= set(multdiff_sym.__all__)


def test_every_item_is_listed_and_documented():
    items = {path.stem for path in SOURCES if "\ndef run(" in path.read_text("utf-8")}
    assert items == set(NAMES)
    page = (ROOT / "docs/reproduce.md").read_text(encoding="utf-8")
    for name in NAMES:
        assert f"multdiff reproduce {name}" in page
        assert f"(images/{name}.png)" in page
        assert (ROOT / f"docs/images/{name}.png").exists()
