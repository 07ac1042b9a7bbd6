"""Benchmarks in doubles with a constant inlet: the problem of Table 1, and larger ones."""

import tracemalloc

import numpy as np

from ..problem import LAYERS
from ..report import Row
from ..timing import Work, best_times, checked_difference
from .shared import TOLERANCE, YARDSTICK, by_package, by_yardstick, race


def small() -> list[Row]:
    return [race("Table 1 problem", by_package(), by_yardstick())]


def series() -> list[Row]:
    """The paper's method. Its Table 1 gives a truncation error of 2.4e-10 for 600 terms."""
    work = by_package(method="series", terms=600)
    return [race("The same by `series`, 600 terms", work, by_yardstick(), tolerance=3e-10)]


def layers() -> list[Row]:
    """Very many layers. The run with a tenth of them shows whether the cost is linear."""
    name = "100,000 layers"
    work = by_package(100_000, points=3)
    ours, baseline, tenth = best_times(
        work, by_yardstick(100_000, points=3), by_package(10_000, points=3)
    )
    checked_difference(tenth.answer, by_yardstick(10_000, points=3)(0), TOLERANCE)
    difference = checked_difference(ours.answer, baseline.answer, TOLERANCE)
    return [
        Row(name, ours.seconds, difference, YARDSTICK, baseline.seconds),
        Row(name, ours.seconds, difference, "10,000 layers", tenth.seconds),
        Row(f"{name}, peak memory", _peak_megabytes(work), difference, unit="MB"),
    ]


def _peak_megabytes(work: Work) -> float:
    tracemalloc.start()
    try:
        work(0)
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    return peak_bytes / 1e6


def grid() -> list[Row]:
    times = np.linspace(0.003, 3, 1000)
    points = 1000 // LAYERS
    work = by_package(LAYERS, times, points)
    return [race("1000 positions × 1000 times", work, by_yardstick(LAYERS, times, points))]
