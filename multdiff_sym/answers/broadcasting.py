"""The user's arrays on their way in, and the results on their way out."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import acb, fmpq

from .. import limits
from ..errors import ProblemError, shown
from ..model.numbers import Known, Numbers, numbers, packed
from ..numeric.arithmetics import Indices, Reals, Scalar, Values, bits_for, each, to_mpf
from ..numeric.enclosures import rounded


def distinct(given: Any, name: str, known: Known) -> tuple[Numbers, Indices]:
    """The distinct numbers in increasing order, and each number's index among them, in the shape of the input."""
    values = numbers(given, name, known)
    if values.size == 1 and values.dtype != object:
        return values.ravel(), np.zeros(values.shape, int)
    if values.dtype != object:
        found, index = np.unique(values, return_inverse=True)
        return found, index.reshape(values.shape)
    order = {value: i for i, value in enumerate(sorted(set(values.flat), key=rounded))}
    return packed(list(order)), np.array([order[value] for value in values.flat], int).reshape(
        values.shape
    )


def distinct_times(t: Any, known: Known) -> tuple[Numbers, Indices]:
    times, when = distinct(t, "t", known)
    if len(times) and times[0] < 0:
        raise ProblemError(f"the time {shown(times[0])} is negative; give times from 0 on")
    return times, when


def as_numbers(rationals: Iterable[fmpq]) -> Numbers:
    """Exact points of an arithmetic, as if the user had given them."""
    return packed([sp.Rational(int(point.p), int(point.q)) for point in rationals])


def common_shape(where: Values, when: Values, name: str = "t") -> tuple[int, ...]:
    """The shape that x and the other argument broadcast to."""
    try:
        shape = np.broadcast_shapes(where.shape, when.shape)
    except ValueError:
        raise ProblemError(
            f"x of shape {where.shape} and {name} of shape {when.shape} do not broadcast; "
            f"for a grid use {name}[:, None]"
        ) from None
    check_size(math.prod(shape))
    return shape


def check_size(count: int, most: int = limits.VALUES) -> None:
    if count > most:
        raise ProblemError(
            f"{count:,} values are asked for, and the limit is {most:,}; ask for fewer at a time"
        )


def as_result(values: Reals, digits: int | None) -> Any:
    """Floats, or with digits mpmath numbers; a single one without its array."""
    values = np.asarray(values)
    if digits is None:
        return (
            values + 0.0 if values.ndim else values.item() + 0.0
        )  # adding zero turns −0.0 into 0.0
    return each(partial(_in_mpmath, bits=bits_for(digits)), values)[()]


def _in_mpmath(value: Scalar, bits: int) -> Any:
    if not isinstance(value, acb):
        return to_mpf(value, bits)
    return mpmath.mp.make_mpc((to_mpf(value.real, bits)._mpf_, to_mpf(value.imag, bits)._mpf_))
