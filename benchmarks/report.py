"""The measurements as a Markdown table, and the machine that they come from."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

import mpmath as mp

from .rows import Row

_HEADER = ("Work", "Measured", "Against", "Which takes", "Ratio", "Checked to")
_PACKAGES = ("multdiff-sym", "NumPy", "SciPy", "SymPy", "mpmath", "python-flint")


def table(rows: list[Row]) -> str:
    lines = [_HEADER, ("---",) * len(_HEADER), *map(_cells, rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cells(row: Row) -> tuple[str, ...]:
    comparison = ("", "", "")
    if row.yardstick is not None:
        comparison = row.against, _amount(row.yardstick, "s"), f"{row.measured / row.yardstick:.3g}"
    difference = mp.nstr(mp.mpf(row.difference), 2, max_fixed=0, min_fixed=0)
    return row.work, _amount(row.measured, row.unit), *comparison, difference


def _amount(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        value, unit = 1000 * value, "ms"
    return f"{float(f'{value:.3g}'):g} {unit}"


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = named[1] if named else platform.processor() or platform.machine()
    versions = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    return (
        f"Machine: {processor}, one thread on {os.cpu_count()} logical cores, {platform.system()}.\n"
        f"Python {platform.python_version()}, {versions}."
    )
