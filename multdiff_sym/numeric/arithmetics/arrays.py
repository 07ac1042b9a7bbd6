"""Type aliases that say what an array holds.

The numbers of an arithmetic are floats in doubles and Python objects otherwise, so a type checker
cannot tell most of these apart. They are for the reader.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Real numbers of the arithmetic, complex ones, and either of the two.
Reals: TypeAlias = NDArray[Any]
Complexes: TypeAlias = NDArray[Any]
Values: TypeAlias = NDArray[Any]
# One number of the arithmetic: a float, a complex, a ball or an mpmath number.
Scalar: TypeAlias = Any

# Positions or times in extra precision, and one of them. See `exact_points`.
Points: TypeAlias = NDArray[Any]
Point: TypeAlias = Any

# Doubles, whatever the arithmetic. They hold the sizes and logarithms on which decisions are made.
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]

# The functions that a lambdified formula may call, by name.
Namespace: TypeAlias = Mapping[str, Callable[..., Scalar]]


def each(function: Callable[[Scalar], object], values: ArrayLike) -> Values:
    """Apply the function to each entry, and return an object array of the same shape."""
    entries = np.asarray(values, dtype=object)
    results = np.frompyfunc(function, 1, 1)(entries)
    # NumPy unwraps the result if the array has no axes.
    return np.asarray(results, dtype=object)
