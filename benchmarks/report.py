"""The measurements as a Markdown table, and the machine that they come from."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import mpmath as mp

_HEADER = ("Work", "Measured", "Against", "Which takes", "Ratio", "Checked to")
_PACKAGES = ("multdiff-sym", "NumPy", "SciPy", "SymPy", "mpmath", "python-flint")


class Row(NamedTuple):
    """A row of the table."""

    work: str  # what was measured
    measured: float  # in `unit`
    difference: float | mp.mpf  # from the answer by another route
    against: str = ""  # what the work is compared with, if anything
    against_seconds: float | None = None
    unit: str = "s"


def markdown_table(rows: list[Row]) -> str:
    lines = [list(_HEADER), ["---"] * len(_HEADER)]
    lines += [_cells(row) for row in rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def _cells(row: Row) -> list[str]:
    if row.against_seconds is None:
        comparison = ["", "", ""]
    else:
        ratio = row.measured / row.against_seconds
        comparison = [row.against, _with_unit(row.against_seconds, "s"), f"{ratio:.3g}"]
    # A difference may be too small for a double, so mpmath writes it.
    difference = mp.nstr(mp.mpf(row.difference), 2, max_fixed=0, min_fixed=0)
    return [row.work, _with_unit(row.measured, row.unit), *comparison, difference]


def _with_unit(value: float, unit: str) -> str:
    """Three digits and the unit, with milliseconds for less than a second."""
    if unit == "s" and value < 1:
        return _with_unit(1000 * value, "ms")
    rounded = float(f"{value:.3g}")
    return f"{rounded:g} {unit}"


def describe_machine() -> str:
    cores = os.cpu_count()
    versions = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    return (
        f"Machine: {_processor()}, one thread on {cores} logical cores, {platform.system()}.\n"
        f"Python {platform.python_version()}, {versions}."
    )


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    if cpuinfo.exists():
        model = re.search(r"model name\s*: (.+)", cpuinfo.read_text())
        if model:
            return model[1]
    if platform.processor():
        return platform.processor()
    return platform.machine()
