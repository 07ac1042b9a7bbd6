"""Keeps the page of `derive` short: layers or interfaces that are alike are printed once, in i."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

from ..documents.blocks import Block, Heading
from .page_symbols import Index, PageSymbols, i

PRINTED_AT_EACH_END = 100  # any layers or interfaces between these are not printed
_MOST_LISTED = 4  # of evenly spaced numbers; more are written with an ellipsis


def printed_numbers(first: int, last: int) -> list[int]:
    """The numbers from first to last, without the middle ones if there are very many."""
    numbers = range(first, last + 1)
    return sorted({*numbers[:PRINTED_AT_EACH_END], *numbers[-PRINTED_AT_EACH_END:]})


def grouped(
    noun: str, count: int, describe: Callable[[int, Index], Iterable[Block]], names: PageSymbols
) -> Iterator[Block]:
    """A subsection for each of `count` things, or one for all that have the same description.

    `describe(number, index)` gives the blocks of one thing, with `index` in their subscripts.
    """
    groups: dict[tuple[Block, ...], list[int]] = {}
    for number in printed_numbers(1, count):
        description = tuple(describe(number, i))
        groups.setdefault(description, []).append(number)

    for description, numbers in groups.items():
        if len(numbers) == 1:
            yield Heading(f"{noun} {numbers[0]}", level=2)
            yield from describe(numbers[0], numbers[0])
        else:
            letter = names.variable(i)
            yield Heading(f"{noun}s ${letter}$ = {_listed(numbers)}", level=2)
            yield from description


def _listed(numbers: Sequence[int]) -> str:
    """The numbers, with "2, 4, ..., 20" for each long run in equal steps."""
    smallest_step = min(after - before for before, after in pairwise(numbers))
    runs = [[numbers[0]]]
    for before, after in pairwise(numbers):
        if after - before != smallest_step:
            runs.append([])
        runs[-1].append(after)

    entries: list[int | str] = []
    for run in runs:
        entries += run if len(run) <= _MOST_LISTED else [run[0], run[1], "...", run[-1]]
    return ", ".join(map(str, entries))
