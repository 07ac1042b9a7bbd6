"""Many polynomials at once, in any arithmetic.

An array of coefficients has one row for each polynomial in ξ, with the lowest power first.
"""

import math

import numpy as np

from ..arithmetics import Arithmetic, Floats, Indices, Reals, Scalar, Values


def powers(values: Values, count: int) -> Values:
    """The powers 0 to count − 1 of each value, along a new last axis."""
    factors = np.repeat(values[..., None], count, axis=-1)
    factors[..., 0] = _ones_like(values)
    return np.cumprod(factors, axis=-1)


def horner(coefficients: Reals, at: Values | Scalar, rows: Indices | slice = slice(None)) -> Values:
    """The value of each of the `rows` at its own point, by Horner's rule."""
    total = coefficients[rows, -1]
    for k in reversed(range(coefficients.shape[1] - 1)):
        total = total * at + coefficients[rows, k]
    return total


def shifted(coefficients: Values, origin: Reals, scale: Reals | None = None) -> Values:
    """The coefficients of p(origin + scale·ξ), with an origin and a scale for each polynomial p.

    This is the Taylor shift by repeated synthetic division.
    """
    result = coefficients.copy()
    count = result.shape[1]
    for k in reversed(range(count - 1)):
        result[:, k:-1] += origin[:, None] * result[:, k + 1 :]
    if scale is None:
        return result
    return result * powers(scale, count)


def factorials(ar: Arithmetic, count: int) -> Reals:
    """The factorials of 0 to count − 1."""
    factors = np.maximum(np.arange(count, dtype=float), 1)
    return np.cumprod(ar.binary(factors))


def log_rate(ar: Arithmetic, coefficients: Values, size: Reals, lowest: int = 1) -> Floats:
    """For each polynomial p, the logarithm of the rate r at which its derivatives grow.

    That is the least r with |p⁽ᵏ⁾(0)| ≤ size·rᵏ for all k ≥ `lowest`. The series Σ p⁽ᵏ⁾/zᵏ does not
    cancel where |z| > r. Where |z| < r, a series in powers of z should be used in its place.
    """
    orders = np.arange(lowest, coefficients.shape[1])
    log_factorials = np.array([math.lgamma(k + 1) for k in orders])
    log_derivatives = ar.log_size(coefficients[:, lowest:]) + log_factorials
    log_rates = (log_derivatives - ar.log_size(size)[:, None]) / orders
    log_rates[np.isnan(log_rates)] = -np.inf  # a polynomial that is zero gives 0/0
    return log_rates.max(axis=1, initial=-np.inf)


def second_difference(a: Values, b: Values, count: int) -> Values:
    """The divided difference exp[0, a, b], from `count` terms of its power series.

    The series is Σ hₙ/(n + 2)!, where hₙ = aⁿ + aⁿ⁻¹b + … + bⁿ = a·hₙ₋₁ + bⁿ. Unlike the closed
    form, it does not cancel for small a and b.
    """
    power_of_b = _ones_like(a) / 2  # bⁿ/(n + 2)!
    term = power_of_b
    total = term
    for n in range(1, count):
        power_of_b = power_of_b * b / (n + 2)
        term = term * a / (n + 2) + power_of_b
        total = total + term
    return total


def _ones_like(values: Values) -> Values:
    """Ones of the values' own type. In an object array, dividing Python's 1 would give a float."""
    return 0 * values + 1
