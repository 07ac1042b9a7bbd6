"""What an array holds. The numbers of an arithmetic are floats in doubles, and objects otherwise."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[Any]  # real numbers of the arithmetic
Complexes: TypeAlias = NDArray[Any]  # complex numbers of the arithmetic
Values: TypeAlias = NDArray[Any]  # either of those
Points: TypeAlias = NDArray[Any]  # positions or times on the arithmetic's `Line`
Floats: TypeAlias = NDArray[
    np.float64
]  # doubles whatever the arithmetic: sizes and logarithms, for decisions
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Scalar: TypeAlias = Any  # one number of the arithmetic
Point: TypeAlias = Any  # one point of its line
