import ast
import csv
import os
import subprocess
import sys
from dataclasses import asdict, replace
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import multdiff_sym
from reproduce import NAMES, figure2, figure3, figure5, figure6, separation, stacks, table1
from reproduce.__main__ import main
from reproduce.outcome import Check, Kind, below, close, tally
from reproduce.volumes import ACCURACY, finite_volumes

ROOT = Path(__file__).parent.parent


def read(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_whole_run(tmp_path):
    """One test, so that the run happens once however the tests are spread over processes."""
    environment = {key: value for key, value in os.environ.items() if key != "DISPLAY"} | {
        "PYTHONPATH": str(ROOT)
    }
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
        section = report.split(f"({name}.png)")[1].split("\n## ")[0]
        assert name == "figure1" or "against finite volumes" in section
    for kind in Kind:
        count = sum(f"| {kind.value}" in line for line in report.split("\n## ", 1)[1].splitlines())
        assert f"{count:4}  {kind.value}\n" in run.stderr
    assert "| FAILED" not in report.split("\n## ", 1)[1]
    assert "| 8 | 9 | differs from the paper" in report
    assert all(
        "| differs from the paper" in line
        for line in report.splitlines()
        if "Error of unified" in line
    )
    assert "| 164.326 | 164.326 | agrees with an independent route" in report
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
    printed = {terms: table1._PRINTED[terms] for terms in (None, 10)} | {
        600: (57.02, 2.5e-10, 7.53e-12, 3.21e-12)
    }
    monkeypatch.setattr(table1, "_PRINTED", printed)
    result = CliRunner().invoke(main, ["table1", "--output", str(tmp_path)])
    assert result.exit_code == 1
    assert "   1  FAILED" in result.stderr
    assert "expected 2.50e-10, got 2.40e-10" in result.stderr
    assert "| 2.50e-10 | 2.40e-10 | FAILED |" in (tmp_path / "report.md").read_text(
        encoding="utf-8"
    )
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
    verdicts = [close(Kind.PRINTED, "", 1, ours, 0.1).verdict for ours in (1.05, 1.2, np.nan)]
    assert verdicts == [Kind.PRINTED.value, "FAILED", "FAILED"]
    assert [below(Kind.OWN, "", 1, ours).holds for ours in (1, 2, np.nan)] == [True, False, False]
    counts = tally(
        Check(Kind.DIFFERS, "", "8", "9", predicted, "a reason") for predicted in (True, False)
    )
    assert {verdict: count for verdict, count in counts.items() if count} == {
        Kind.DIFFERS.value: 1,
        "FAILED": 1,
    }


def test_a_difference_fails_unless_its_reason_predicts_it():
    def errors(terms):
        return (np.arange(1, 41)[:, None] < (37, terms, 2)) * 1.0

    pairs = (9, 9), (10, 9), (8, 8)
    holds = [
        figure3._terms_to_epsilon(errors(ours), errors(predicted))[1].holds
        for ours, predicted in pairs
    ]
    assert holds == [True, False, False]

    u = finite_volumes(table1.DATA, table1._TIMES, 15)
    for error, expected in ((2.13e-7, True), (7.5e-7, False), (2.3e-7, False)):
        assert table1._normalisation(table1._Row(10, 0, None, [error]), u).holds == expected
    checks = table1._checks(table1._Row(None, 0, [4e-16, 4.65e-11, 1e-13], None))
    assert [check.holds for check in checks] == [True, False, False]

    peaks = (1.000116, 1), (1, 1), (1.0003, 1), (1.000116, 1.000116)
    assert [figure5._peak(*values).holds for values in peaks] == [True, False, False, False]


def test_figure_5_is_drawn_despite_a_warning():
    with pytest.warns(UserWarning, match="Gaussian"):
        multdiff_sym.solve(figure5.mapped(figure5.DATA), method="series", inversion="rational")(
            0, 2.15
        )


def wrong_values(data):
    """Each finite number of the data in turn, 5 % too large, or 0.05 in place of a zero."""
    for name, value in asdict(data).items():
        numbers = value if isinstance(value, tuple) else (value,)
        for index, number in enumerate(numbers):
            if np.isfinite(number):
                wrong = (*numbers[:index], 1.05 * number or 0.05, *numbers[index + 1 :])
                yield (
                    f"{name}{index + 1}",
                    replace(data, **{name: wrong if numbers is value else wrong[0]}),
                )


def misread(data, wrong, function, given):
    return function(wrong if given == data else given)


def miswritten(part, index, name, function, given):
    problem = function(given)
    items = list(getattr(problem, part))
    items[index] = replace(items[index], **{name: 1.05 * getattr(items[index], name)})
    return replace(problem, **{part: items})


def wrong_mappings():
    """Slips in what a figure's `mapped` and `factor` read and, where they compute, in what they return."""
    modules = {name: import_module(f"reproduce.{name}") for name in NAMES}
    data = {(name, ""): module.DATA for name, module in modules.items() if hasattr(module, "DATA")}
    data |= {("figure2", label): case for label, (_, case) in figure2._CASES.items()}
    data |= {("figure3", label): stack for label, stack in figure3.PANELS.items()}
    data["table1", "v"] = stacks.homogenised(table1.DATA)
    data["many_layers", "2"] = stacks.homogenised(
        stacks.alternating(2)
    )  # one function makes the longer stacks too
    assert {name for name, _ in data} == set(NAMES) - {"figure1"}
    for (name, label), right in data.items():
        module = modules[name]
        functions = [function for function in ("mapped", "factor") if hasattr(module, function)]
        slips = {
            datum: (functions, partial(misread, right, wrong))
            for datum, wrong in wrong_values(right)
        }
        if not isinstance(right, stacks.Stack):
            for part, key in (
                ("layers", "diffusivity"),
                ("layers", "conductivity"),
                ("interfaces", "partition"),
            ):
                for index in range(len(right.thickness) - (part == "interfaces")):
                    slips[f"problem_{key}{index + 1}"] = (
                        ["mapped"],
                        partial(miswritten, part, index, key),
                    )
        if "factor" in functions:
            slips["factor"] = ["factor"], lambda function, given: 1.05 * function(given)
        yield from (
            pytest.param(module, *slip, id=f"{name}{label}-{datum}")
            for datum, slip in slips.items()
        )


class Caught(Exception):
    """The first check that fails ends the run, before anything is drawn."""


@pytest.mark.filterwarnings(
    "ignore:the method 'unified' is faulty"
)  # as it is once v has data on a face
@pytest.mark.parametrize(("module", "functions", "slip"), list(wrong_mappings()))
def test_a_wrong_mapping_is_caught(module, functions, slip, monkeypatch):
    def stop_on_failure(self, *args, make=Check.__init__):
        make(self, *args)
        if not self.holds:
            raise Caught(self.claim)

    monkeypatch.setattr(Check, "__init__", stop_on_failure)
    for name in functions:
        monkeypatch.setattr(module, name, partial(slip, getattr(module, name)))
    with pytest.raises(Caught, match="against finite volumes"):
        module.run()


def test_a_wrong_mapping_sets_the_exit_status(tmp_path, monkeypatch):
    monkeypatch.setattr(
        figure6, "mapped", partial(miswritten, "layers", 1, "diffusivity", figure6.mapped)
    )
    result = CliRunner().invoke(main, ["figure6", "--output", str(tmp_path)])
    assert result.exit_code == 1
    assert "figure6: The series against finite volumes" in result.stderr


def test_the_independent_routes_agree_with_each_other():
    stack, times = (
        replace(
            stacks.alternating(4), conductivity=(3, 1, 2, 5), initial=(0, 2, 1, 0), partition=1.5
        ),
        (0.1,),
    )
    roots = separation.scanned_roots(stack, np.arange(0.5, 3000) / 100 * separation.spacing(stack))
    u = 1.5 ** -np.arange(4.0)[:, None] + separation.terms(stack, roots, times, 5).sum(axis=0)
    assert finite_volumes(stack, times, 5) == pytest.approx(u, abs=ACCURACY / 10)


def test_only_public_names_are_used_and_none_by_the_independent_routes():
    for path in (ROOT / "reproduce").glob("*.py"):
        imports = [
            node
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom)
        ]
        ours = [node for node in imports if (node.module or "").startswith("multdiff_sym")]
        if path.stem in (independent := {"volumes", "stacks", "separation"}):
            assert not ours
            assert {node.module for node in imports if node.level} <= independent
        elif path.stem != "__init__":
            assert all(node.module == "multdiff_sym" for node in ours), path
            assert {alias.name for node in ours for alias in node.names} <= set(
                multdiff_sym.__all__
            )


def test_every_item_is_listed_and_documented():
    modules = {
        path.stem
        for path in (ROOT / "reproduce").glob("*.py")
        if "\ndef run(" in path.read_text("utf-8")
    }
    page = (ROOT / "docs/reproduce.md").read_text(encoding="utf-8")
    assert modules == set(NAMES)
    for name in NAMES:
        assert f"python -m reproduce {name}" in page
        assert f"(images/{name}.png)" in page
        assert (ROOT / f"docs/images/{name}.png").exists()
