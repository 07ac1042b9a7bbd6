"""The values of a call as exact numbers. A float is the decimal that it prints as."""

from dataclasses import dataclass

import mpmath
import numpy as np
import sympy as sp
from flint import acb, arb, ctx
from numpy.typing import NDArray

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
        """The real part, and the imaginary one if there is one."""
        return [self.real] if self.imaginary is None else [self.real, self.imaginary]

    def flattened(self, shape: tuple[int, ...]) -> "Input":
        """The entries after broadcasting to the shape, in one dimension."""
        return Input(*(np.broadcast_to(part, shape).reshape(-1) for part in self.parts))

    def entry(self, index: int) -> Number:
        """One entry, to compare or to show."""
        real = _number(self.real.flat[index])
        if self.imaginary is None:
            return real
        return real + sp.I * _number(self.imaginary.flat[index])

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
    holds_objects_or_text = array.dtype.kind in "OU"
    if holds_objects_or_text or (infinite and np.any(array == np.inf)):
        return _read_each(np.asarray(values, dtype=object), name, infinite)
    return Input(numbers(array, name))


def _read_each(array: NDArray[np.object_], name: str, infinite: bool) -> Input:
    """Read an array entry by entry, since each may be of another type."""
    real_parts = []
    imaginary_parts = []
    for entry in array.flat:
        if isinstance(entry, _COMPLEX_TYPES):
            real_parts.append(_exact(entry.real, name, infinite))
            imaginary_parts.append(_exact(entry.imag, name, infinite=False))
        else:
            real_parts.append(_exact(entry, name, infinite))
            imaginary_parts.append(0.0)

    real = packed(real_parts).reshape(array.shape)
    if not any(isinstance(entry, _COMPLEX_TYPES) for entry in array.flat):
        return Input(real)
    return Input(real, packed(imaginary_parts).reshape(array.shape))


def _number(value: Number | mpmath.mpf) -> Number:
    return sp.sympify(value) if isinstance(value, mpmath.mpf) else value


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
    """The nearest doubles, and how far each may be from its exact number."""
    if values.dtype == object:
        with precision(64):
            doubles = np.array([float(_ball(value)) for value in values])
        return Estimate(doubles, 2 * ROUNDOFF * np.abs(doubles) + UNDERFLOW)
    size = np.abs(values)
    is_exact = (values == np.round(values)) & (size < 1 / ROUNDOFF)
    return Estimate(values, np.where(is_exact, 0, ROUNDOFF * size))
