"""How work is timed and its answer checked."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

_MOST_RUNS = 1000


class WrongAnswer(Exception):
    """A timed answer differs from that of the independent route."""


class Timed(NamedTuple):
    seconds: float
    answer: Any


def fastest(*works: Callable[[int], Any], budget: float = 1) -> list[Timed]:
    """For each work(variant), its shortest time over variants 0, 1, 2, … and its answer for variant 0.

    The works take turns, for about `budget` seconds each, so that a change in the machine's load falls on all alike.
    Each runs at least twice, since the first run of a kind includes SymPy's derivation.
    """
    best = [_once(work, 0) for work in works]
    deadline = time.perf_counter() + budget * len(works)
    for variant in range(1, _MOST_RUNS):
        for i, work in enumerate(works):
            best[i] = best[i]._replace(seconds=min(best[i].seconds, _once(work, variant).seconds))
        if time.perf_counter() > deadline:
            break
    return best


def _once(work: Callable[[int], Any], variant: int) -> Timed:
    started = time.perf_counter()
    answer = work(variant)
    return Timed(time.perf_counter() - started, answer)


def checked(answer: Any, expected: Any, tolerance: Any) -> Any:
    """The largest difference, which must be within the tolerance."""
    difference = np.abs(np.ravel(answer) - np.ravel(expected)).max()
    if not difference <= tolerance:
        raise WrongAnswer(
            f"the answer differs from the independent one by {difference}, where {tolerance} is allowed"
        )
    return difference
