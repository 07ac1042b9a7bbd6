"""The values of a call as exact numbers. A float is the decimal that it prints as."""

from dataclasses import dataclass

import mpmath
import numpy as np
import sympy as sp
from flint import acb, arb, ctx

from ...errors import ProblemError
from ...model.arguments import plain
from ...model.numbers import Number, Numbers, is_infinity, number, numbers, packed
from ...numeric.arithmetics import from_mpf, to_rational
from ...numeric.enclosures import constant_ball, precision
from .in_doubles import ROUNDOFF, UNDERFLOW, Estimate

_COMPLEX_TYPES = (complex, np.complexfloating, mpmath.mpc)


@dataclass(frozen=True)
class Input:
    """An array of exact numbers, each a `Number` or an mpf. Real ones have no `imaginary` part."""

    real: Numbers
    imaginary: Numbers | None = None

    @property
    def parts(self) -> list[Numbers]:
        return [self.real] if self.imaginary is None else [self.real, self.imaginary]

    def flattened(self, shape: tuple[int, ...]) -> "Input":
        """The entries after broadcasting to the shape, in one dimension."""
        return Input(*(np.broadcast_to(part, shape).reshape(-1) for part in self.parts))

    def entry(self, index: int) -> Number:
        """One entry, to compare or to show."""
        parts = [part.flat[index] for part in self.parts]
        real, *imaginary = [
            sp.sympify(part) if isinstance(part, mpmath.mpf) else part for part in parts
        ]
        return real + sp.I * imaginary[0] if imaginary else real

    def ball(self, index: int) -> acb:
        """One entry, at python-flint's current precision."""
        return acb(*(_ball(part.flat[index]) for part in self.parts))

    def estimate(self, entries: slice) -> Estimate:
        """Some entries of a flattened input, in doubles."""
        real = _estimate(self.real[entries])
        if self.imaginary is None:
            return real
        imaginary = _estimate(self.imaginary[entries])
        return Estimate(real.value + 1j * imaginary.value, real.error + imaginary.error)


def read(values: object, name: str, *, infinite: bool = False) -> Input:
    """The argument `name`, which is a real or complex number or array; `infinite` admits +∞."""
    plain(values, name)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ProblemError(f"{name} must be a number or a rectangular array of numbers") from None
    if array.dtype.kind == "c":
        return Input(numbers(array.real, name), numbers(array.imag, name))
    if array.dtype.kind not in "OU" and not (infinite and np.any(array == np.inf)):
        return Input(numbers(array, name))

    entries = list(np.asarray(values, dtype=object).flat)
    pairs = [
        (each.real, each.imag) if isinstance(each, _COMPLEX_TYPES) else (each, 0)
        for each in entries
    ]
    real = packed([_exact(pair[0], name, infinite) for pair in pairs]).reshape(array.shape)
    if not any(isinstance(each, _COMPLEX_TYPES) for each in entries):
        return Input(real)
    imaginary = packed([_exact(pair[1], name, False) for pair in pairs]).reshape(array.shape)
    return Input(real, imaginary)


def _exact(value: object, name: str, infinite: bool) -> Number | mpmath.mpf:
    """An mpf is exact as it is, and may have any size, as the nodes of mpmath's own rules do."""
    if isinstance(value, mpmath.mpf) and not mpmath.isnan(value):
        return value
    if infinite and isinstance(value, float | str | sp.Expr) and is_infinity(value):
        return np.inf
    if isinstance(value, type(mpmath.pi)):
        return +value  # a constant of mpmath takes its value from the current precision
    return number(value, name)


def _ball(value: Number | mpmath.mpf) -> arb:
    if isinstance(value, float):
        return arb(to_rational(value, ctx.prec) if np.isfinite(value) else value)
    if isinstance(value, mpmath.mpf):
        return from_mpf(value)
    return constant_ball(value).real


def _estimate(values: Numbers) -> Estimate:
    if values.dtype == object:
        with precision(64):
            doubles = np.array([float(_ball(value)) for value in values])
        return Estimate(doubles, 2 * ROUNDOFF * np.abs(doubles) + UNDERFLOW)
    size = np.abs(values)
    is_exact = (values == np.round(values)) & (size < 1 / ROUNDOFF)
    return Estimate(values, np.where(is_exact, 0, ROUNDOFF * size))
