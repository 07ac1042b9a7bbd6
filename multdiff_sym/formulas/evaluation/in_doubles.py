"""Running error analysis in arrays of doubles: the fast path.

Each step gives a value and a bound on its error (Wilkinson; Higham, Accuracy and Stability of
Numerical Algorithms, section 3.3). Sums, products and reciprocals have explicit rules, with their
second-order terms and underflow. A function's error is its change when the argument moves by its
own error and a few ulps, plus the library's rounding.

Whatever this module cannot vouch for gets an infinite or NaN error, and so is left to the ball
arithmetic of `in_balls`. Constants, and all other steps that are the same for the whole array, are
worked out in balls beforehand (see `accurate`).
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import NamedTuple, cast

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy import special

from .graph import Integrand, Select

Array = NDArray[np.float64] | NDArray[np.complex128]

ROUNDOFF = 2.0**-53
UNDERFLOW = 2.0**-1073  # two of the smallest subnormal numbers
_LINEAR = 2.0**-10  # a relative change up to which a function is as good as linear
_LARGEST_WHOLE_POWER = 64  # a larger power goes through exp and log, not repeated products
# SciPy's Bessel functions lose digits at other orders and smaller arguments: its I_1(1e-157) is 0.
_BESSEL_ORDERS = (0, 1)
_SMALLEST_BESSEL_ARGUMENT = 1e-6


class Estimate(NamedTuple):
    """Values, and bounds on their absolute errors."""

    value: Array
    error: NDArray[np.float64]


class _Accuracy(NamedTuple):
    """How far a library's function may be from the exact one, at a slightly moved argument."""

    relative: float
    absolute: float


# These are measured against ball arithmetic, with a margin. The absolute part is larger for SciPy,
# which gives 0 well before doubles underflow.
_NUMPY = _Accuracy(8 * ROUNDOFF, UNDERFLOW)
_SCIPY = _Accuracy(5e-15, 1e-300)
_SCIPY_ERF = _Accuracy(5e-13, 1e-300)  # SciPy's erf loses digits near |z| = 0.005

# The result of a step for which this module has no rule.
_UNKNOWN = Estimate(np.array(np.nan), np.array(np.inf))

# These turn to complex numbers where an argument is negative.
_log = cast(Callable[[Array], Array], np.emath.log)
_sqrt = cast(Callable[[Array], Array], np.emath.sqrt)


def _coth(z: Array) -> Array:
    return 1 / np.tanh(z)


# These share the general error rule of `_function`, with the accuracy `_NUMPY`. A rule for one
# function alone goes in `Doubles.apply`, ahead of this table.
_ELEMENTARY: dict[type, Callable[[Array], Array]] = {
    sp.exp: np.exp,
    sp.log: _log,
    sp.sin: np.sin,
    sp.cos: np.cos,
    sp.tan: np.tan,
    sp.sinh: np.sinh,
    sp.cosh: np.cosh,
    sp.tanh: np.tanh,
    sp.coth: _coth,
    sp.atan: np.arctan,
    sp.asinh: np.arcsinh,
}
_SPECIAL = {
    sp.erf: (special.erf, _SCIPY_ERF),
    sp.erfi: (special.erfi, _SCIPY_ERF),
    sp.erfc: (special.erfc, _SCIPY),
}
_BESSEL = {
    sp.besselj: special.jv,
    sp.bessely: special.yv,
    sp.besseli: special.iv,
    sp.besselk: special.kv,
}


class Doubles:
    """The arithmetic of estimates. NumPy's warnings must be off while it is used."""

    def apply(
        self, operation: sp.Expr | Integrand | type, operands: Sequence[Estimate]
    ) -> Estimate:
        """The result of one step."""
        if operation is sp.Add:
            return reduce(_sum, operands)
        if operation is sp.Mul:
            return reduce(_product, operands)
        if operation is sp.Pow:
            return _power(*operands)
        if operation is Select:
            return _select(*operands)
        if operation is sp.floor:
            return _floor(*operands)
        if operation is sp.Abs:
            size = np.abs(operands[0].value)
            return Estimate(size, operands[0].error + 2 * ROUNDOFF * size)
        if operation in _ELEMENTARY:
            return _function(_ELEMENTARY[operation], operands[0], _NUMPY)
        if operation in _SPECIAL:
            function, accuracy = _SPECIAL[operation]
            return _function(function, operands[0], accuracy)
        if operation in _BESSEL:
            return _bessel(_BESSEL[operation], *operands)
        return _UNKNOWN


def _sum(left: Estimate, right: Estimate) -> Estimate:
    value = left.value + right.value
    return Estimate(value, left.error + right.error + ROUNDOFF * np.abs(value))


def _product(left: Estimate, right: Estimate) -> Estimate:
    value = left.value * right.value
    left_size = np.abs(left.value)
    right_size = np.abs(right.value)
    left_bound = left_size + left.error
    rounding = 3 * ROUNDOFF if np.iscomplexobj(value) else ROUNDOFF  # Higham, lemma 3.5
    error = left_bound * right.error + left.error * right_size + rounding * (left_size * right_size)
    may_underflow = (left_bound != 0) & (right_size + right.error != 0)
    return Estimate(value, error + np.where(may_underflow, UNDERFLOW, 0))


def _reciprocal(operand: Estimate) -> Estimate:
    value = 1 / operand.value
    size = np.abs(operand.value)
    margin = np.maximum(size - operand.error, 0)
    rounding = 6 * ROUNDOFF if np.iscomplexobj(value) else ROUNDOFF  # Higham, lemma 3.5
    error = (operand.error / margin + rounding) / size + UNDERFLOW
    # A reciprocal is 0 only if the operand or the division has overflowed.
    return Estimate(value, np.where(value == 0, np.inf, error))


def _power(base: Estimate, exponent: Estimate) -> Estimate:
    """Small whole and half powers by repeated products, and any other as exp(exponent·log base)."""
    power = _exact_real(exponent)
    if power is None or not _is_multiplied_out(power):
        logarithm = _function(_log, base, _NUMPY, scale=np.inf)
        return _function(np.exp, _product(exponent, logarithm), _NUMPY)
    if not power.is_integer():
        base = _function(_sqrt, base, _NUMPY, scale=np.inf)
        power *= 2
    if power < 0:
        base = _reciprocal(base)
    return reduce(_product, [base] * int(abs(power)))


def _is_multiplied_out(power: float) -> bool:
    return 0 < abs(power) <= _LARGEST_WHOLE_POWER and (2 * power).is_integer()


def _bessel(
    function: Callable[[float, Array], Array], order: Estimate, argument: Estimate
) -> Estimate:
    if _exact_real(order) not in _BESSEL_ORDERS:
        return _UNKNOWN
    value, error = _function(partial(function, float(order.value.real)), argument, _SCIPY)
    size = np.abs(argument.value)
    is_reliable = (size >= _SMALLEST_BESSEL_ARGUMENT) | (size == 0)
    return Estimate(value, np.where(is_reliable, error, np.inf))


def _function(
    function: Callable[[Array], Array], argument: Estimate, accuracy: _Accuracy, scale: float = 1
) -> Estimate:
    """A function's value, with an error found by moving the argument down and up by its own error.

    Those two samples bound the change only if the function is nearly linear between them. So the
    error is infinite unless the move is small beside both |argument| and `scale`, and the change is
    small too, which it is not near a pole. `scale` is the distance over which the function bends
    at large arguments: about 1 for sin or exp, and infinite for log and sqrt.

    A complex argument moves diagonally, and so crosses a branch cut along either axis.
    """
    size = np.abs(argument.value)
    distance = argument.error + 4 * ROUNDOFF * size
    shift = distance * (1 + 1j) if np.iscomplexobj(argument.value) else distance
    value = function(argument.value)
    below = function(argument.value - shift)
    above = function(argument.value + shift)
    change = np.maximum(np.abs(below - value), np.abs(above - value))
    result_size = np.abs(value)
    error = change + accuracy.relative * result_size + np.where(distance == 0, 0, accuracy.absolute)

    is_small_move = distance <= _LINEAR * np.minimum(size, scale)
    is_far_from_poles = change <= _LINEAR * np.maximum(result_size, 1)
    return Estimate(value, np.where(is_small_move & is_far_from_poles, error, np.inf))


def _select(
    difference: Estimate, negative: Estimate, zero: Estimate, positive: Estimate
) -> Estimate:
    """The case for the sign of the difference, if its error leaves no question of that sign."""
    if np.iscomplexobj(difference.value):
        return _UNKNOWN
    margin = 2 * difference.error  # the bound has rounding errors of its own
    is_zero = (difference.value == 0) & (margin == 0)
    cases = [difference.value < -margin, is_zero, difference.value > margin]
    value = np.select(cases, [negative.value, zero.value, positive.value], np.nan)
    error = np.select(cases, [negative.error, zero.error, positive.error], np.inf)
    return Estimate(value, error)


def _floor(argument: Estimate) -> Estimate:
    if np.iscomplexobj(argument.value):
        return _UNKNOWN
    position = argument.value.real
    margin = 2 * argument.error
    is_decided = (np.abs(position - np.round(position)) > margin) | (margin == 0)
    return Estimate(np.floor(position), np.where(is_decided, 0, np.inf))


def _exact_real(estimate: Estimate) -> float | None:
    """The value, if it is one real number without error."""
    if np.ndim(estimate.value) or np.ndim(estimate.error) or np.iscomplexobj(estimate.value):
        return None
    return float(estimate.value) if estimate.error == 0 else None
