"""The arithmetic of doubles, by NumPy and SciPy. `Arithmetic` documents the methods."""

import math
from contextlib import AbstractContextManager

import numpy as np
from flint import acb
from numpy.typing import ArrayLike

from .arrays import Complexes, Floats, Namespace, Points, Reals, Values
from .balls import Balls
from .bessel import scaled_besseli, scaled_besselk
from .double_double import DoubleDoubles
from .exact_points import Line

_NAMESPACE: Namespace = {
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "gamma": np.vectorize(math.gamma, otypes=[float]),
    "power": np.power,
    "scaled_besseli": scaled_besseli,
    "scaled_besselk": scaled_besselk,
    "rational": lambda p, q: p / q,
    "pi": lambda: np.pi,
    "imaginary_unit": lambda: 1j,
}


class Doubles:
    """The `Arithmetic` of NumPy's floats. Use its one instance, `DOUBLES`."""

    bits = 52
    e_folds = 52 * math.log(2)
    tolerance = 2.0**-52
    slack = 3.0
    is_double = True
    cost = 1
    memory = 1
    line: Line = DoubleDoubles()
    namespace = _NAMESPACE

    def working(self) -> AbstractContextManager[object]:
        return np.errstate(all="ignore")

    def finer(self, bits: int) -> Balls:
        return Balls(bits)

    def reals(self, numbers: ArrayLike) -> Reals:
        array = np.asarray(numbers)
        if array.dtype == object:
            return self.line.floats(self.line.points(array))
        return array.astype(float)

    def binary(self, values: ArrayLike) -> Values:
        array = np.asarray(values)
        if array.dtype != object:
            return array
        is_complex = any(isinstance(value, acb) for value in array.flat)
        return array.astype(complex if is_complex else float)

    def zeros(self, shape: int | tuple[int, ...]) -> Complexes:
        return np.zeros(shape, complex)

    def difference(self, a: Points, b: Points | int = 0) -> Reals:
        # If the points are close, their leading parts, which are stored as real, subtract exactly.
        difference = np.asarray(a - b)
        return difference.real + difference.imag

    def exponential(self, rate: acb, a: Points, b: Points) -> Complexes:
        distance = self.line.add(a, -b)
        exact_parts = [rate.real.mid().fmpq(), rate.imag.mid().fmpq()]
        growth_rate, frequency = self.line.points(exact_parts)
        growth = self.line.multiply(growth_rate, distance)
        phase = self.line.multiply(frequency, distance)
        # Both are double-doubles, so `real` is the leading part and `imag` the remainder.
        leading_factor = np.exp(growth.real + 1j * phase.real)
        correction = np.exp(growth.imag + 1j * phase.imag)
        return leading_factor * correction

    def real(self, values: Values) -> Reals:
        return np.real(values)

    def imag(self, values: Values) -> Reals:
        return np.imag(values)

    def size(self, values: ArrayLike) -> Reals:
        return np.abs(values)

    def floats(self, values: ArrayLike) -> Floats:
        return np.asarray(values, dtype=float)

    def log_size(self, values: ArrayLike) -> Floats:
        return np.log(np.abs(values))

    def radius(self, values: Values) -> Reals:
        return np.broadcast_to(0.0, values.shape)

    def middles(self, values: Values) -> Values:
        return values

    def decay(self, y: Complexes) -> tuple[Complexes, Complexes]:
        """exp(−y) and exp(−y) − 1 from real functions, which NumPy vectorises far better.

        With −y = a + iθ and τ = tan(θ/2), the half-angle formulas give sin θ = 2τ/(1 + τ²) and
        1 − cos θ = τ·sin θ, and the latter does not cancel for small θ. This is the innermost loop
        of a solve with many layers.
        """
        exponent = -y.real
        modulus = np.exp(exponent)
        tangent = np.tan(-0.5 * y.imag)
        imaginary_part = tangent / (tangent * tangent + 1) * modulus * 2
        versine_part = tangent * imaginary_part  # eᵃ·(1 − cos θ)

        value = np.empty_like(y)
        value.real = modulus - versine_part
        value.imag = imaginary_part
        value_minus_1 = np.empty_like(y)
        value_minus_1.real = np.expm1(exponent) - versine_part
        value_minus_1.imag = imaginary_part
        return value, value_minus_1

    def product(self, a: Values, b: Values) -> Values:
        return a @ b

    def real_product(self, a: Complexes, b: Complexes) -> Reals:
        # Re a·Re b − Im a·Im b takes half the multiplications of the complex product.
        return np.hstack([a.real, -a.imag]) @ np.vstack([b.real, b.imag])


def _keep_freed_memory() -> None:
    """Allocate and free one large block, without touching it.

    Until glibc has seen that, it returns freed arrays to the system at once, and page faults take
    a third of a small solve. See M_MMAP_THRESHOLD in mallopt(3).
    """
    np.empty(2**21)


_keep_freed_memory()
DOUBLES = Doubles()
