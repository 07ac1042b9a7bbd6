"""The files that a run leaves: each figure with its data, and one report."""

import csv
import platform
from importlib.metadata import version
from pathlib import Path

import multdiff_sym

from .outcome import FAILED, Kind, Outcome, Sheet, tally

_PACKAGES = ("sympy", "numpy", "scipy", "mpmath", "python-flint", "matplotlib")
_PREFACE = f"""\
# Carr and March (2018), made again

The paper is E. J. Carr and N. G. March, Applied Mathematics and Computation 333 (2018) 286-303.

Every verdict is computed, and says what kind of evidence it is.

- **{Kind.PRINTED.value}**: within the distance that the row names.
- **{Kind.STATED.value}**: something that its text says in words or as a formula. The thresholds are ours.
- **{Kind.INDEPENDENT.value}**: a closed form, or a solution that shares no code with the package and
  starts from the physical data and equations, not from our mapping of them.
- **{Kind.OWN.value}**: they share their equations and the mapping, so both could be wrong.
- **{Kind.DIFFERS.value}**: with the reason. The check fails unless our value is what the reason predicts.
- **{FAILED}**: a check of any kind that does not hold.

Nothing is compared with the printed curves. A bound (≤) is ours, and so is all under "Our choices".
"""


def save(folder: Path, name: str, outcome: Outcome) -> None:
    """Write NAME.pdf, NAME.png and NAME.csv."""
    for suffix in ("pdf", "png"):
        outcome.figure.savefig(folder / f"{name}.{suffix}")
    with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([outcome.data.header, *outcome.data.rows])


def report(outcomes: dict[str, Outcome]) -> str:
    """The report, in Markdown."""
    total = tally(check for outcome in outcomes.values() for check in outcome.checks)
    counts = [(outcome.title, *tally(outcome.checks).values()) for outcome in outcomes.values()]
    summary = Sheet(("Item", *total), [*counts, ("Total", *total.values())])
    versions = [
        ("multdiff-sym", multdiff_sym.__version__),
        ("Python", platform.python_version()),
        *((name, version(name)) for name in _PACKAGES),
        ("System", f"{platform.system()} on {platform.machine()}"),
    ]
    sections = [part for name, outcome in outcomes.items() for part in _section(name, outcome)]
    return "\n".join(
        [
            _PREFACE,
            _table(summary),
            *sections,
            "## Versions\n",
            _table(Sheet(("Name", "Version"), versions)),
        ]
    )


def _section(name: str, outcome: Outcome) -> list[str]:
    parts = [
        f"## {outcome.title}\n",
        f"![{outcome.title}]({name}.png)\n",
        f"{outcome.method} Data: `{name}.csv`.\n",
    ]
    if outcome.chosen:
        parts += [
            "Our choices, where the paper gives none:\n",
            "".join(f"- {line}\n" for line in outcome.chosen),
        ]
    for caption, sheet in outcome.tables.items():
        parts += [f"{caption}:\n", _table(sheet)]
    if outcome.checks:
        rows = [
            (c.claim, c.stated, c.ours, c.verdict + f": {c.reason}" * bool(c.reason))
            for c in outcome.checks
        ]
        parts.append(_table(Sheet(("Result", "Paper, or expected", "Ours", "Verdict"), rows)))
    return parts


def _table(sheet: Sheet) -> str:
    lines = [sheet.header, ["---"] * len(sheet.header), *sheet.rows]
    return "".join(
        "| " + " | ".join(str(cell).replace("|", r"\|") for cell in line) + " |\n" for line in lines
    )
