"""The user's arrays on their way in, and the results on their way out.

The solver takes flat arrays of distinct, increasing numbers. An argument of any shape is reduced to
those and an array of indices, and indexing the solver's results with that restores the shape.
"""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import mpmath
import numpy as np
import sympy as sp
from flint import acb, fmpq
from numpy.typing import NDArray

from .. import limits
from ..errors import ProblemError, shown
from ..model.argument_types import NumbersLike
from ..model.numbers import Known, Numbers, numbers, packed
from ..numeric.arithmetics import Indices, Scalar, Values, bits_for, each, to_mpf
from ..numeric.enclosures import rounded

# What a public call returns: a float or an array of floats, or with `digits` an mpmath number or
# an object array of those. Complex values take the corresponding complex types.
Result: TypeAlias = float | mpmath.mpf | NDArray[Any]


class Distinct(NamedTuple):
    """An argument as its distinct `values`, in increasing order, and the `indices` into them.

    `values[indices]` is the argument, in its own shape.
    """

    values: Numbers
    indices: Indices


def distinct(given: NumbersLike, name: str, known: Known) -> Distinct:
    """The distinct numbers of the argument with this name, whose formulas may use `known` names."""
    values = numbers(given, name, known)
    if values.dtype == object:
        return _distinct_exact(values)
    if values.size == 1:
        return Distinct(values.ravel(), np.zeros(values.shape, int))
    unique, indices = np.unique(values, return_inverse=True)
    return Distinct(unique, indices.reshape(values.shape))


def _distinct_exact(values: Numbers) -> Distinct:
    """`distinct` for exact numbers. Those that round to the same double stay in the given order."""
    unique = sorted(dict.fromkeys(values.flat), key=rounded)
    index_of = {value: index for index, value in enumerate(unique)}
    indices = np.array([index_of[value] for value in values.flat], int)
    return Distinct(packed(unique), indices.reshape(values.shape))


def distinct_times(t: NumbersLike, known: Known) -> Distinct:
    """The distinct times, of which none may be negative."""
    times = distinct(t, "t", known)
    if len(times.values) and times.values[0] < 0:
        raise ProblemError(f"the time {shown(times.values[0])} is negative; give times from 0 on")
    return times


def as_numbers(rationals: Iterable[fmpq]) -> Numbers:
    """Exact points of an arithmetic, as if the user had given them."""
    return packed([sp.Rational(int(point.p), int(point.q)) for point in rationals])


def common_shape(x: Values, other: Values, name: str = "t") -> tuple[int, ...]:
    """The shape to which x and the other argument, which has this name, broadcast."""
    try:
        shape = np.broadcast_shapes(x.shape, other.shape)
    except ValueError:
        raise ProblemError(
            f"x of shape {x.shape} and {name} of shape {other.shape} do not broadcast; "
            f"for a grid use {name}[:, None]"
        ) from None
    check_size(math.prod(shape))
    return shape


def check_size(count: int, most: int = limits.VALUES) -> None:
    """Refuse a request for more values than the limit."""
    if count > most:
        raise ProblemError(
            f"{count:,} values are asked for, and the limit is {most:,}; ask for fewer at a time"
        )


def as_result(values: Values, digits: int | None) -> Result:
    """Values as floats, or with `digits` as mpmath numbers. A single one loses its array."""
    values = np.asarray(values)
    if digits is not None:
        return each(partial(_in_mpmath, bits=bits_for(digits)), values)[()]
    # Adding zero turns −0.0 into 0.0.
    if values.ndim == 0:
        return values.item() + 0.0
    return values + 0.0


def _in_mpmath(value: Scalar, bits: int) -> mpmath.mpf | mpmath.mpc:
    if not isinstance(value, acb):
        return to_mpf(value, bits)
    # The constructor mpc(real, imaginary) would round both to mpmath's global precision.
    real = to_mpf(value.real, bits)
    imaginary = to_mpf(value.imag, bits)
    return mpmath.mp.make_mpc((real._mpf_, imaginary._mpf_))
