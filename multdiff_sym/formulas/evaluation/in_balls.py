"""Ball arithmetic: the general route, at python-flint's current precision.

A ball is a midpoint and a radius, and is sure to hold the exact result (Johansson, "Arb: efficient
arbitrary-precision midpoint-radius interval arithmetic", IEEE Trans. Comput. 66, 2017). A step that
has no result gives NaN. Two things are estimated and not proved: a function that is missing from
`_METHODS`, and the singular end of an integral (see `quadrature`).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import mpmath
import sympy as sp
from flint import acb, arb, ctx
from mpmath.libmp import NoConvergence

from ...errors import ProblemError
from ...numeric.arithmetics import from_mpf
from ...numeric.enclosures import constant_ball, precision
from .graph import Integrand, Select
from .nested_quadrature import Arithmetics, is_nested, nested_integral
from .quadrature import integral

# No precision proves that terms cancel exactly. A ball around 0 counts as 0 once the precision
# spans the whole range of the inputs, 1e-300 to 1e300, and its radius is far below that range.
ZERO_BITS = 2048
_ZERO_RADIUS = arb((1, -1330))  # about 1e-400

_NAN = acb(arb.nan(), arb.nan())
_SAME_NAME = (
    "exp log sin cos tan cot sec csc sinc sinh cosh tanh coth sech csch erf erfc erfi gamma"
)
_INVERSES = "asin acos atan asinh acosh atanh"
# The method of `acb` for each function. It is called on the last argument, and given the order.
_METHODS = {getattr(sp, name): name for name in f"{_SAME_NAME} {_INVERSES}".split()} | {
    sp.Ei: "ei",
    sp.Si: "si",
    sp.Ci: "ci",
    sp.airyai: "airy_ai",
    sp.airybi: "airy_bi",
    sp.besselj: "bessel_j",
    sp.bessely: "bessel_y",
    sp.besseli: "bessel_i",
    sp.besselk: "bessel_k",
    sp.expint: "expint",
    sp.uppergamma: "gamma_upper",
}
_NOWHERE_ANALYTIC: dict[type, Callable[[acb], acb | arb]] = {
    sp.Abs: abs,
    sp.re: lambda z: z.real,
    sp.im: lambda z: z.imag,
    sp.conjugate: acb.conjugate,
}
# Branch points at which a function may stay finite. At any other singularity its ball is NaN.
_BRANCH_POINTS = {
    **dict.fromkeys([sp.besselj, sp.besseli, sp.bessely, sp.expint, sp.uppergamma], (0,)),
    **dict.fromkeys([sp.asin, sp.acos, sp.acosh], (-1, 1)),
    sp.asinh: (-1j, 1j),
}


def is_zero(ball: acb) -> bool:
    """Whether the ball is 0, or cannot be told from 0 at a precision and size that settle it."""
    if ball.is_zero():
        return True
    return bool(ctx.prec >= ZERO_BITS and ball.contains(0) and ball.rad() < _ZERO_RADIUS)


def to_mpmath(ball: acb) -> mpmath.mpc:
    """The midpoint, rounded to mpmath's precision."""
    parts = []
    for part in (ball.real.mid(), ball.imag.mid()):
        if part.is_finite():
            mantissa, exponent = part.man_exp()
            parts.append(mpmath.mpf((int(mantissa), int(exponent))))
        else:
            parts.append(mpmath.mpf(float(part)))
    return mpmath.mpc(*parts)


class Balls:
    """The arithmetic of complex balls."""

    def apply(self, operation: sp.Expr | Integrand | type, operands: Sequence[acb]) -> acb:
        """The result of one step."""
        if operation is sp.Mul:
            return math.prod(operands[1:], start=operands[0])
        if operation is sp.Add:
            return sum(operands[1:], start=operands[0])
        if operation is sp.Pow:
            return self._power(*operands)
        if operation is Select:
            return self._select(*operands)
        if isinstance(operation, type):
            return self._function(operation, operands)
        if isinstance(operation, Integrand):
            return self._integral(operation, *operands)
        return _constant(operation)

    def _power(self, base: acb, exponent: acb) -> acb:
        if exponent == 0.5:
            return base.sqrt()
        is_positive = exponent.imag.is_zero() and exponent.real > 0
        if base.contains(0) and is_positive and not _is_whole(exponent):
            # Arb goes through the logarithm, which is unbounded here although the power is not.
            radius = (base.abs_upper() ** exponent.real).upper()
            return acb(arb(0, radius), arb(0, radius))
        return base**exponent

    def _select(self, difference: acb, negative: acb, zero: acb, positive: acb) -> acb:
        if not (difference.imag.is_finite() and difference.imag.contains(0)):
            return _NAN
        if difference.real > 0:
            return positive
        if difference.real < 0:
            return negative
        if is_zero(difference):
            return zero
        return self._undecided(negative, zero, positive) if difference.is_finite() else _NAN

    def _undecided(self, first: acb, *others: acb) -> acb:
        """A ball that holds every case."""
        for other in others:
            first = first.union(other)
        return first

    def _function(self, function: type, operands: Sequence[acb]) -> acb:
        *orders, argument = operands
        if function in _METHODS:
            return getattr(argument, _METHODS[function])(*orders)
        if function is sp.LambertW and not orders:
            return argument.lambertw()
        if function is sp.floor:
            return self._floor(argument)
        if function in _NOWHERE_ANALYTIC:
            return acb(_NOWHERE_ANALYTIC[function](argument))
        return _by_perturbation(function, operands)

    def _floor(self, argument: acb) -> acb:
        """A choice by the side of the nearest whole number on which the argument lies."""
        nearest = acb((argument.real.mid() + 0.5).floor().mid())
        if not abs(argument.real - nearest.real) < 1:
            return self._undecided(argument - 1, argument)
        return self._select(argument - nearest, nearest - 1, nearest, nearest)

    def _integral(self, integrand: Integrand, start: acb, end: acb, *others: acb) -> acb:
        graph = integrand.graph
        inputs = dict(zip(integrand.others, others, strict=True))
        known = graph.run(self, inputs)
        if is_nested(integrand, known):
            balls = Arithmetics(self, _BallsOnPath(), _AnalyticBalls())
            return nested_integral(integrand, known, start, end, balls)

        def function(position: acb, must_be_analytic: bool) -> acb:
            arithmetic = _AnalyticBalls() if must_be_analytic else _BallsOnPath()
            results = graph.run(arithmetic, {integrand.variable: position}, known)
            return results[graph.outputs[0]]

        return integral(function, start, end)


class _BallsOnPath(Balls):
    """For an integrand, which must be piecewise analytic. So Abs takes real arguments only."""

    def _function(self, function: type, operands: Sequence[acb]) -> acb:
        if function is sp.Abs:
            argument = operands[0]
            return self._select(argument, -argument, acb(0), argument)
        return super()._function(function, operands)

    def _integral(self, integrand: Integrand, start: acb, end: acb, *others: acb) -> acb:
        return _NAN  # `nested_quadrature` supplies the values of those that it covers


class _AnalyticBalls(_BallsOnPath):
    """Gives NaN on a ball that holds a jump, a kink or a branch point, as quadrature requires."""

    def _power(self, base: acb, exponent: acb) -> acb:
        return base.pow(exponent, analytic=not _is_whole(exponent))

    def _undecided(self, first: acb, *others: acb) -> acb:
        return _NAN

    def _function(self, function: type, operands: Sequence[acb]) -> acb:
        argument = operands[-1]
        if function is sp.log:
            return argument.log(analytic=True)
        if function is sp.LambertW and (argument + acb(-1).exp()).contains(0):
            return _NAN
        is_entire = function in (sp.besselj, sp.besseli) and _is_whole(operands[0])
        branch_points = () if is_entire else _BRANCH_POINTS.get(function, ())
        if any(argument.contains(acb(point)) for point in branch_points):
            return _NAN
        return super()._function(function, operands)


def _is_whole(ball: acb) -> bool:
    return bool(ball.is_exact() and ball.contains_integer())


def _constant(constant: sp.Expr) -> acb:
    if constant.is_Float:
        return constant_ball(sp.Rational(constant))
    if constant is sp.oo or constant is sp.S.NegativeInfinity:
        return acb(float(constant))
    if constant is sp.nan or constant is sp.zoo:
        return _NAN
    return constant_ball(constant)


def _by_perturbation(function: type, operands: Sequence[acb]) -> acb:
    """Any other function, from mpmath.

    The radius is twice the change when each argument in turn moves by its own radius, plus the
    change when the precision is doubled. That is first order, so the arguments must be narrow.
    """
    for operand in operands:
        if not operand.is_finite() or operand.rel_accuracy_bits() <= ctx.prec // 2:
            return _NAN
    doubled = 2 * ctx.prec
    try:
        value = _at_midpoints(function, operands, doubled)
        coarse = _at_midpoints(function, operands, ctx.prec)
        change = abs(coarse - value) + abs(value) * arb((1, -ctx.prec))
        for moved in _perturbations(operands):
            change += abs(_at_midpoints(function, moved, doubled) - value)
    except NameError:
        raise ProblemError(
            f"mpmath has no function {function.__name__}; rewrite the expression without it"
        ) from None
    except (ArithmeticError, ValueError, NoConvergence):
        return _NAN
    error = arb(0, change.upper())
    return value + acb(error, 0 if value.imag.is_zero() else error)


def _perturbations(operands: Sequence[acb]) -> Iterator[list[acb]]:
    """The operands, with each in turn moved down and up by twice its radius."""
    for index, operand in enumerate(operands):
        shift = 2 * acb(operand.real.rad(), operand.imag.rad())
        for moved in (operand.mid() - shift, operand.mid() + shift):
            yield [*operands[:index], moved, *operands[index + 1 :]]


def _at_midpoints(function: type, operands: Sequence[acb], bits: int) -> acb:
    """mpmath's value of the function, as a ball without a radius."""
    compiled = _in_mpmath(function, len(operands))
    with precision(bits, mpmath.mp):
        points = [to_mpmath(operand) for operand in operands]
        arguments = [point if point.imag else point.real for point in points]
        value = mpmath.mpc(compiled(*arguments))
    return acb(from_mpf(value.real), from_mpf(value.imag))


@lru_cache(maxsize=64)
def _in_mpmath(function: type, count: int) -> Callable[..., mpmath.mpc]:
    arguments = sp.symbols(f"z:{count}")
    return sp.lambdify(arguments, function(*arguments), "mpmath")
