"""How work is timed, and how its answer is checked."""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import mpmath as mp
import numpy as np
from numpy.typing import ArrayLike

from .problem import Array

# A function that solves one variant of a problem, given the variant's number.
Work: TypeAlias = Callable[[int], ArrayLike]

_MOST_RUNS = 1000


class WrongAnswer(Exception):
    """A timed answer differs from that of the independent route."""


class Timed(NamedTuple):
    """The shortest time of some work, and its answer for variant 0."""

    seconds: float
    answer: Array  # of mpmath numbers, if the work asks for `digits`


def best_times(*works: Work, budget: float = 1) -> list[Timed]:
    """Time each work on the variants 0, 1, 2, … for about `budget` seconds each.

    The works take turns, so that a change in the machine's load falls on all of them alike. Each
    runs at least twice, since the first run of its kind includes SymPy's derivation.
    """
    first_runs = [_run_once(work, 0) for work in works]
    shortest = [run.seconds for run in first_runs]
    deadline = time.perf_counter() + budget * len(works)
    for variant in range(1, _MOST_RUNS):
        for i, work in enumerate(works):
            shortest[i] = min(shortest[i], _run_once(work, variant).seconds)
        if time.perf_counter() > deadline:
            break
    return [Timed(seconds, run.answer) for seconds, run in zip(shortest, first_runs, strict=True)]


def _run_once(work: Work, variant: int) -> Timed:
    started = time.perf_counter()
    answer = work(variant)
    seconds = time.perf_counter() - started
    return Timed(seconds, np.asarray(answer))


def checked_difference(
    answer: ArrayLike, expected: ArrayLike, tolerance: float | mp.mpf
) -> float | mp.mpf:
    """The largest difference of two answers. Raises `WrongAnswer` beyond the tolerance, or NaN."""
    difference = np.abs(np.ravel(answer) - np.ravel(expected)).max()
    if not difference <= tolerance:
        raise WrongAnswer(
            f"the answer differs from the independent one by {difference}, "
            f"where {tolerance} is allowed"
        )
    return difference
