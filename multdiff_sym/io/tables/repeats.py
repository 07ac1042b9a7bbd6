"""Makes one row of the neighbouring rows of a table that have the same time or position."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TypeVar

REPEATS = ("mean", "first", "last")

_Value = TypeVar("_Value")


def merge_repeats(
    points: Sequence[object],
    values: Sequence[_Value],
    rule: str,
    mean: Callable[[Sequence[_Value]], _Value],
) -> tuple[list[int], list[_Value]]:
    """The index at which each run of equal points begins, and the run's value by the rule.

    Equal points that are not neighbours stay apart. They show rows out of order or a clock that was
    put back, for which no rule is right.

    >>> merge_repeats([0, 1, 1, 2], [5, 6, 8, 9], "mean", lambda run: sum(run) // len(run))
    ([0, 1, 3], [5, 7, 9])
    """
    starts = []
    merged = []
    for _, group in groupby(range(len(points)), key=points.__getitem__):
        indices = list(group)
        run = [values[index] for index in indices]
        starts.append(indices[0])
        if rule == "mean" and len(run) > 1:
            merged.append(mean(run))
        else:
            merged.append(run[-1] if rule == "last" else run[0])
    return starts, merged
