"""Any precision, by mpmath: slow, and independent of python-flint. It works in a context of its own."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
from flint import acb, arb, fmpq

from ..enclosures import precision
from .arrays import Complexes, Reals, Values
from .balls import to_mpf
from .line import each
from .precise import Precise

_MP = mpmath.mp.clone()
_ELEMENTARY = ("exp", "expm1", "log", "sqrt", "sin", "cos")


def _as_method(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda number: function(number)


def _or_nan(divide: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Algorithms on arrays may divide by zero in entries that they then discard, as the other arithmetics allow."""

    def quotient(a: Any, b: Any) -> Any:
        try:
            return divide(a, b)
        except ZeroDivisionError:
            return _MP.nan

    return quotient


# Each context has its own classes of numbers. NumPy's functions call the methods of the same name on objects.
for _class in (_MP.mpf, _MP.mpc):
    for _name in _ELEMENTARY:
        setattr(_class, _name, _as_method(getattr(_MP, _name)))
    for _name in ("__truediv__", "__rtruediv__"):
        setattr(_class, _name, _or_nan(getattr(_class, _name)))


def _number(value: Any) -> Any:
    if isinstance(value, acb):
        return _MP.mpc(_number(value.real), _number(value.imag))
    if isinstance(value, fmpq):
        return _MP.mpf(int(value.p)) / int(value.q)
    return _MP.convert(to_mpf(value, _MP.prec) if isinstance(value, arb) else value)


@lru_cache(
    maxsize=20_000
)  # the four are asked for one by one, and again for each load of a problem
def _bessel(z: Any, bits: int) -> list[Any]:
    """exp(−z) I and exp(z) K, of orders 0 and 1. Equation numbers are those of the NIST DLMF."""
    is_far = abs(z) > bits / 2  # mpmath then uses Hankel's expansion
    with _MP.extraprec(
        0 if is_far else int(3 * abs(z)) + 16
    ):  # the series' terms reach exp(2|z|) times K
        i0, i1, rising = _MP.besseli(0, z), _MP.besseli(1, z), _MP.exp(z)
        if is_far:
            k0 = _MP.besselk(0, z)
        else:  # here mpmath's own takes a limit in the order, many times slower than the series 10.31.2
            k0, term, harmonic, w, k = (
                -(_MP.log(z / 2) + _MP.euler) * i0,
                _MP.one,
                _MP.zero,
                z * z / 4,
                0,
            )
            while abs(term) > _MP.eps:
                k += 1
                term, harmonic = term * w / k**2, harmonic + _MP.one / k
                k0 += term * harmonic
        return [
            i0 / rising,
            i1 / rising,
            k0 * rising,
            (1 / z - i1 * k0) / i0 * rising,
        ]  # the Wronskian, 10.28.2


_NAMESPACE = {
    **{
        name: np.frompyfunc(getattr(_MP, name), 1, 1)
        for name in (*_ELEMENTARY, "tan", "atan", "gamma")
    },
    **{name: np.frompyfunc(getattr(_MP, name), 2, 1) for name in ("atan2", "power")},
    "scaled_besseli": np.frompyfunc(lambda order, z: _bessel(z, _MP.prec)[order], 2, 1),
    "scaled_besselk": np.frompyfunc(lambda order, z: _bessel(z, _MP.prec)[2 + order], 2, 1),
    "rational": lambda p, q: _MP.mpf(p) / q,
    "pi": lambda: +_MP.pi,
    "imaginary_unit": lambda: _MP.mpc(0, 1),
}


class Mpmath(Precise):
    """The `Arithmetic` of mpmath's numbers. They do not track their rounding, which the guard bits keep far below."""

    namespace: Any = _NAMESPACE
    number = staticmethod(_number)

    def __init__(self, bits: int) -> None:
        super().__init__(bits)
        self.tolerance, self.cost = _MP.ldexp(1, -bits), 10 * self.cost

    @contextmanager
    def working(self) -> Iterator[None]:
        with precision(self.precision, _MP), precision(self.precision), np.errstate(all="ignore"):
            yield

    @staticmethod
    def magnitude(value: Any) -> Any:
        return abs(_number(value)) if _MP.isfinite(value) else _MP.inf

    @staticmethod
    def mantissa_and_exponent(size: Any) -> tuple[Any, Any]:
        return size.man_exp

    def radius(self, values: Values) -> Reals:
        return each(lambda value: _MP.zero if _MP.isfinite(value) else _MP.inf, values)

    def decay(self, y: Complexes) -> tuple[Complexes, Complexes]:
        return np.exp(-y), np.expm1(-y)

    def product(self, a: Values, b: Values) -> Values:
        entries = (_MP.fdot(row, column) for row in a for column in b.T)
        return np.fromiter(entries, object, len(a) * b.shape[1]).reshape(len(a), b.shape[1])
