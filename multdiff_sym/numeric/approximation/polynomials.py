"""Rows of polynomial coefficients, lowest power first, in any arithmetic."""

import math
from typing import Any

import numpy as np

from ..arithmetics import Arithmetic, Floats, Indices, Reals, Values
from ..exp_series import terms_of_exp as terms_of_exp


def powers(values: Values, count: int) -> Values:
    """values^0 … values^(count − 1) along a new last axis."""
    table = np.repeat(values[..., None], count, axis=-1)
    table[..., 0] = 0 * values + 1  # a plain 1 in an object array would divide into a float
    return np.cumprod(table, axis=-1)


def horner(coefficients: Reals, at: Any, rows: Indices | slice = slice(None)) -> Values:
    """The value of each of the `rows` at its own point."""
    total = coefficients[rows, -1]
    for k in reversed(range(coefficients.shape[1] - 1)):
        total = total * at + coefficients[rows, k]
    return total


def shifted(coefficients: Values, origin: Reals, scale: Reals | None = None) -> Values:
    """The coefficients of p(origin + scale·ξ)."""
    result = coefficients.copy()
    count = result.shape[1]
    for k in reversed(range(count - 1)):
        result[:, k:-1] += origin[:, None] * result[:, k + 1 :]
    return result if scale is None else result * powers(scale, count)


def factorials(ar: Arithmetic, count: int) -> Reals:
    """0! … (count − 1)!"""
    return np.cumprod(ar.binary(np.maximum(np.arange(count, dtype=float), 1)))


def log_rate(ar: Arithmetic, coefficients: Values, size: Reals, lowest: int = 1) -> Floats:
    """The logarithm of the least r such that every derivative from the `lowest` on is within size·r^k at ξ = 0.

    A series in derivatives over z^k is stable for |z| above this rate, and a series in powers of z below it.
    """
    orders = np.arange(lowest, coefficients.shape[1])
    log_factorials = np.array([math.lgamma(k + 1) for k in orders])
    logs = (
        ar.log_size(coefficients[:, lowest:]) + log_factorials - ar.log_size(size)[:, None]
    ) / orders
    return np.where(np.isnan(logs), -np.inf, logs).max(axis=1, initial=-np.inf)


def second_difference(a: Values, b: Values, count: int) -> Values:
    """The divided difference of exp at 0, a and b, from `count` terms of its power series."""
    total = term = power = (0 * a + 1) / 2
    for k in range(3, count + 2):
        power = power * b / k
        term = term * a / k + power
        total = total + term
    return total
