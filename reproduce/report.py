"""The files that a run writes: each figure with its data, and one report in Markdown."""

import csv
import platform
from importlib.metadata import version
from pathlib import Path

import multdiff_sym

from .outcome import FAILED, Cell, Check, Kind, Outcome, Sheet, all_checks, tally

_PACKAGES = ("sympy", "numpy", "scipy", "mpmath", "python-flint", "matplotlib")
_PREFACE = f"""\
# Carr and March (2018), made again

The paper is E. J. Carr and N. G. March, Applied Mathematics and Computation 333 (2018) 286-303.
Its method is the *semi-analytical* solution: `series` in the package and in the CSV files. Its
Appendix C is `classical`, and the package's default method is `summed`.

Every verdict is computed, and says what kind of evidence it is.

- **{Kind.PRINTED.value}**: within the distance that the row names.
- **{Kind.STATED.value}**: something that its text says in words or as a formula. \
The thresholds are ours.
- **{Kind.INDEPENDENT.value}**: a closed form, \
or a solution that shares no code with the package and
  starts from the physical data and equations, not from our mapping of them.
- **{Kind.OWN.value}**: they share their equations and the mapping, so both could be wrong.
- **{Kind.DIFFERS.value}**: with the reason. \
The check fails unless our value is what the reason predicts.
- **{FAILED}**: a check of any kind that does not hold.

Nothing is compared with the printed curves. A bound (≤) is ours, and so is all under "Our choices".
"""


def save(folder: Path, name: str, outcome: Outcome) -> None:
    """Write NAME.pdf, NAME.png and NAME.csv."""
    for suffix in ("pdf", "png"):
        outcome.figure.savefig(folder / f"{name}.{suffix}")
    with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(outcome.data.header)
        writer.writerows(outcome.data.rows)


def report(outcomes: dict[str, Outcome]) -> str:
    """The text of report.md: a summary, a section for each item, and the packages' versions."""
    paragraphs = [_PREFACE, _markdown_table(_summary(outcomes))]
    for name, outcome in outcomes.items():
        paragraphs += _section(name, outcome)
    paragraphs += ["## Versions\n", _markdown_table(_versions())]
    return "\n".join(paragraphs)


def _summary(outcomes: dict[str, Outcome]) -> Sheet:
    """The number of checks with each verdict, for each item and in total."""
    total = tally(all_checks(outcomes.values()))
    rows: list[list[Cell]] = []
    for outcome in outcomes.values():
        rows.append([outcome.title, *tally(outcome.checks).values()])
    rows.append(["Total", *total.values()])
    return Sheet(("Item", *total), rows)


def _versions() -> Sheet:
    rows = [("multdiff-sym", multdiff_sym.__version__), ("Python", platform.python_version())]
    rows += [(name, version(name)) for name in _PACKAGES]
    rows.append(("System", f"{platform.system()} on {platform.machine()}"))
    return Sheet(("Name", "Version"), rows)


def _section(name: str, outcome: Outcome) -> list[str]:
    """The paragraphs on one item."""
    paragraphs = [
        f"## {outcome.title}\n",
        f"![{outcome.title}]({name}.png)\n",
        f"{outcome.method} Data: `{name}.csv`.\n",
    ]
    if outcome.choices:
        paragraphs.append("Our choices, where the paper gives none:\n")
        paragraphs.append("".join(f"- {choice}\n" for choice in outcome.choices))
    for inputs in outcome.inputs:
        paragraphs.append(
            f"Inputs, read back from the problem that was solved ({inputs.origin}):\n"
        )
        paragraphs.append("".join(f"- {statement}\n" for statement in inputs.statements()))
        paragraphs.append(_markdown_table(inputs.layers()))
    for caption, sheet in outcome.tables.items():
        paragraphs += [f"{caption}:\n", _markdown_table(sheet)]
    if outcome.checks:
        header = ("Result", "Paper, or expected", "Ours", "Verdict")
        rows = [_check_row(check) for check in outcome.checks]
        paragraphs.append(_markdown_table(Sheet(header, rows)))
    return paragraphs


def _check_row(check: Check) -> list[str]:
    verdict = check.verdict
    if check.reason:
        verdict += f": {check.reason}"
    return [check.claim, check.expected, check.ours, verdict]


def _markdown_table(sheet: Sheet) -> str:
    rule = ["---"] * len(sheet.header)
    lines = []
    for row in [sheet.header, rule, *sheet.rows]:
        cells = [str(cell).replace("|", r"\|") for cell in row]
        lines.append(f"| {' | '.join(cells)} |\n")
    return "".join(lines)
