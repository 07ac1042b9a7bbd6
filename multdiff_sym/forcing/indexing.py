"""Index arithmetic for vectorised work on many ranges of pieces at once."""

import numpy as np

from ..numeric.arithmetics import Indices

# So many pieces or times are treated at once. Their exponentials, one for each node of a contour,
# then stay in the processor's cache. It must be a power of two.
BATCH = 2**10


def batches(count: int) -> list[slice]:
    """Slices of at most `BATCH` items that cover `count` items."""
    return [slice(first, first + BATCH) for first in range(0, count, BATCH)]


def concatenated_ranges(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """The ranges [start, stop) laid end to end: for each entry, its range's number and its value.

    >>> numbers, values = concatenated_ranges(np.array([4, 9, 1]), np.array([6, 9, 4]))
    >>> numbers.tolist(), values.tolist()
    ([0, 0, 2, 2, 2], [4, 5, 1, 2, 3])
    """
    lengths = np.maximum(stops - starts, 0)
    numbers = np.repeat(np.arange(len(starts)), lengths)
    first_entries = np.cumsum(lengths) - lengths
    within_range = np.arange(len(numbers)) - first_entries[numbers]
    return numbers, starts[numbers] + within_range
