"""Arbitrary precision by mpmath. `Arithmetic` documents the methods.

This arithmetic is slow, but its operations are independent of python-flint's, so it can check them.
It has an mpmath context of its own, and leaves the user's `mpmath.mp` alone.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache

import mpmath
import numpy as np
from flint import acb, arb, fmpq

from ..enclosures import precision
from .arrays import Namespace, Reals, Scalar, Values, each
from .bessel import ScaledBessels
from .conversions import to_mpf
from .precise import Precise

_MP = mpmath.mp.clone()
_NUMPY_FUNCTIONS = ("exp", "expm1", "log", "sqrt", "sin", "cos")


def _adapt_to_numpy(number_class: type) -> None:
    """Make a class of our context's numbers behave in object arrays as floats do in theirs.

    NumPy's `exp` calls the method `exp` of each object, and likewise for its other functions.
    Each context has classes of its own, so no other user of mpmath sees these changes.
    """
    for name in _NUMPY_FUNCTIONS:
        setattr(number_class, name, _as_method(getattr(_MP, name)))
    for name in ("__truediv__", "__rtruediv__"):
        setattr(number_class, name, _nan_on_zero_division(getattr(number_class, name)))


def _as_method(function: Callable[[Scalar], Scalar]) -> Callable[[Scalar], Scalar]:
    """A plain function, since a context's bound method would not bind to the number."""
    return lambda number: function(number)


def _nan_on_zero_division(divide: Callable[..., Scalar]) -> Callable[..., Scalar]:
    """An algorithm on arrays may divide by zero in entries that it then discards."""

    def quotient(a: Scalar, b: Scalar) -> Scalar:
        try:
            return divide(a, b)
        except ZeroDivisionError:
            return _MP.nan

    return quotient


_adapt_to_numpy(_MP.mpf)
_adapt_to_numpy(_MP.mpc)


def _number(value: Scalar) -> Scalar:
    if isinstance(value, acb):
        return _MP.mpc(_number(value.real), _number(value.imag))
    if isinstance(value, arb):
        return _MP.convert(to_mpf(value, _MP.prec))
    if isinstance(value, fmpq):
        return _MP.mpf(int(value.p)) / int(value.q)
    return _MP.convert(value)


@lru_cache(maxsize=20_000)
def _scaled_bessels(z: Scalar, bits: int) -> ScaledBessels:
    """All four functions at z. They are cached because a formula asks for them one by one."""
    is_large = abs(z) > bits / 2  # mpmath then uses Hankel's expansion
    # The terms of the ascending series exceed K by up to exp(2|z|), which is under 3|z| bits.
    cancelled_bits = 0 if is_large else int(3 * abs(z)) + 16
    with _MP.extraprec(cancelled_bits):
        i0 = _MP.besseli(0, z)
        i1 = _MP.besseli(1, z)
        k0 = _MP.besselk(0, z) if is_large else _k0_by_series(z, i0)
        return ScaledBessels.from_unscaled(z, _MP.exp(z), i0, i1, k0)


def _k0_by_series(z: Scalar, i0: Scalar) -> Scalar:
    """K₀ by DLMF 10.31.2. mpmath's own takes a limit in the order, which is many times slower."""
    quarter_square = z * z / 4
    total = -(_MP.log(z / 2) + _MP.euler) * i0
    term = _MP.one
    harmonic_number = _MP.zero
    k = 0
    while abs(term) > _MP.eps:
        k += 1
        term = term * quarter_square / k**2
        harmonic_number += _MP.one / k
        total += term * harmonic_number
    return total


_FUNCTIONS = (*_NUMPY_FUNCTIONS, "tan", "atan", "gamma")
_NAMESPACE: Namespace = {
    **{name: np.frompyfunc(getattr(_MP, name), 1, 1) for name in _FUNCTIONS},
    "atan2": np.frompyfunc(_MP.atan2, 2, 1),
    "power": np.frompyfunc(_MP.power, 2, 1),
    "scaled_besseli": np.frompyfunc(lambda order, z: _scaled_bessels(z, _MP.prec).i[order], 2, 1),
    "scaled_besselk": np.frompyfunc(lambda order, z: _scaled_bessels(z, _MP.prec).k[order], 2, 1),
    "rational": lambda p, q: _MP.mpf(p) / q,
    "pi": lambda: +_MP.pi,
    "imaginary_unit": lambda: _MP.mpc(0, 1),
}


class Mpmath(Precise):
    """The `Arithmetic` of mpmath's numbers.

    They do not track their rounding errors, which the guard bits keep far below the tolerance.
    """

    namespace = _NAMESPACE
    number = staticmethod(_number)

    def __init__(self, bits: int) -> None:
        super().__init__(bits)
        self.tolerance = _MP.ldexp(1, -bits)
        self.cost *= 10

    @contextmanager
    def working(self) -> Iterator[None]:
        # The user's formulas are still evaluated in balls, so python-flint needs the precision too.
        with precision(self.precision, _MP), precision(self.precision), np.errstate(all="ignore"):
            yield

    @staticmethod
    def magnitude(value: Scalar) -> Scalar:
        return abs(_number(value)) if _MP.isfinite(value) else _MP.inf

    @staticmethod
    def mantissa_and_exponent(size: Scalar) -> tuple[int, int]:
        mantissa, exponent = size.man_exp
        return int(mantissa), int(exponent)

    def radius(self, values: Values) -> Reals:
        return each(lambda value: _MP.zero if _MP.isfinite(value) else _MP.inf, values)

    def middles(self, values: Values) -> Values:
        return values

    def product(self, a: Values, b: Values) -> Values:
        result = np.empty((len(a), b.shape[1]), dtype=object)
        for row, column in np.ndindex(result.shape):
            result[row, column] = _MP.fdot(a[row], b[:, column])
        return result
