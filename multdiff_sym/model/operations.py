"""The operations of a formula, with checks on their operands and results.

SymPy simplifies and evaluates an expression while it builds it. A short formula such as 9^9^9
would keep it busy for hours, so each operand is checked before SymPy sees it. Each result is
checked too, so that no part of a formula is infinite, complex or enormous.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation

import sympy as sp
from mpmath.libmp import NoConvergence

from .. import limits
from ..errors import ProblemError, shown
from ..numeric.enclosures import real_constant, rounded
from .constants import Cancelling, guarded
from .vocabulary import FUNCTIONS, WITH_ORDER

# Beyond each of these four limits, SymPy can take hours to build a constant.
# The power of ten that a constant argument of each function may reach:
_LARGEST_ARGUMENT = {
    **dict.fromkeys(FUNCTIONS, limits.MAGNITUDE),
    **dict.fromkeys(("floor", "ceiling", "frac"), 30),
    **dict.fromkeys(("erfi", "Ei", "airyai", "airybi", *WITH_ORDER), 6),
    "gamma": 3,
}
# The order of a Bessel function or an exponential integral:
_LARGEST_ORDER = 1000
# The digits of a number under a root, which SymPy tries to factorise:
_LONGEST_RADICAND = 1000
# An exponent so small that SymPy cannot tell the power from 1 numerically, and tries algebra:
_SMALLEST_EXPONENT = 1e-30

# What SymPy raises for a constant that has no real value, or whose sign it cannot decide.
_SYMPY_FAILURES = (
    TypeError,
    ValueError,
    ArithmeticError,
    NoConvergence,
    sp.PolynomialError,
    NotImplementedError,
    AttributeError,
)
_UNEVALUATED = (sp.Derivative, sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Subs)


class Parameter(sp.Symbol):
    """A name in a formula, whose value comes with the problem."""


@contextmanager
def explained(source: str | sp.Basic) -> Iterator[None]:
    """Turn any failure inside the block into a `ProblemError` that quotes the formula."""
    try:
        yield
    except ProblemError as error:
        raise ProblemError(f"{error} (in {shown(source)})") from None
    except (RecursionError, MemoryError):
        raise ProblemError(
            f"{shown(source)} is nested too deeply; write it more simply or as a table"
        ) from None
    except _SYMPY_FAILURES:
        raise ProblemError(
            f"{shown(source)} has a part with no real value that can be computed; "
            "look for a pole, a division by zero or an enormous number"
        ) from None


def rational(written: str) -> sp.Rational:
    """Return the exact value of a decimal numeral: "0.1" is 1/10."""
    try:
        decimal = Decimal(written)
    except InvalidOperation:
        raise ProblemError(
            f"cannot read the number {shown(written)}; write it as 1.5 or 1.5e-3"
        ) from None
    if not decimal.is_finite():
        raise ProblemError(f"a number must be finite, got {written}")
    if len(written) + abs(decimal.adjusted()) > limits.NUMBER_DIGITS:
        raise _too_large()
    return sp.Rational(*decimal.as_integer_ratio())


def applied(name: str, arguments: Sequence[sp.Basic]) -> sp.Basic:
    """Apply the function or predicate of the vocabulary that has this name."""
    if name in FUNCTIONS:
        _check_arguments(name, arguments)
    match name:
        case "exp":
            return _exponential(*arguments)
        case "sqrt":
            return power(arguments[0], sp.Rational(1, 2))
        case "cbrt":
            return power(arguments[0], sp.Rational(1, 3))
        case "Mod":
            return remainder(*arguments)
    return getattr(sp, name)(*arguments)


def _exponential(argument: sp.Expr) -> sp.Expr:
    """Return exp(argument). SymPy expands exp(n·log 2) to the integer 2ⁿ, so n is limited."""
    for term in sp.Add.make_args(argument):
        multiple, _ = term.as_coeff_Mul()
        if term.is_number and term.has(sp.log) and abs(multiple) > limits.EXPONENT:
            raise _too_large()
    return sp.exp(argument)


def remainder(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Return a mod b.

    SymPy's Mod seeks a common factor of a and b as polynomials, and as such 2^0.123456789 or
    exp(10^9) has a degree of a billion. So Mod is used only where the degrees are plainly low.
    """
    _check_arguments("floor", [a / b])
    parts = sp.Tuple(a, b).atoms(sp.Pow, sp.Function)
    if all(part.is_Pow and part.exp in (-1, 2, sp.S.Half) for part in parts):
        return sp.Mod(a, b)
    return a - b * sp.floor(a / b)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """Return base^exponent."""
    if not exponent.is_number or base is sp.E:
        _check_arguments("exp", [exponent])
        return base**exponent
    _check_constant_exponent(base, exponent)

    factor, rest = base.as_coeff_Mul()
    has_over_two_decimals = exponent.is_Rational and exponent.q > 100
    if has_over_two_decimals and factor > 0:
        # SymPy takes such a power of a composite number through integers of millions of digits.
        # It leaves the powers of primes alone.
        multiplicities = sp.factorrat(factor, limit=10_000)
        powers = [sp.Integer(prime) ** (k * exponent) for prime, k in multiplicities.items()]
        return sp.Mul(*powers) * rest**exponent
    return base**exponent


def checked(part: sp.Expr) -> sp.Expr:
    """Check a part of a formula that has just been built, and guard it against cancellation."""
    _check_size(part)
    return guarded(part)


def check_whole(expression: sp.Expr) -> None:
    """Check that a complete formula is real, finite, and uses only supported functions."""
    if expression.has(sp.I):
        raise ProblemError("the formula is complex; give a real one")
    for call in sp.preorder_traversal(expression):
        if isinstance(call, sp.Function):
            _check_call(call)
    if expression.has(*_UNEVALUATED):
        raise ProblemError("the expression is unevaluated; call .doit() on it, or give a callable")
    _check_size(expression)


def _check_call(call: sp.Function) -> None:
    name = type(call).__name__
    if name not in FUNCTIONS:
        raise ProblemError(
            f"the function {name} is not supported; from Python, give a callable instead"
        )
    if name in WITH_ORDER:
        _check_arguments(name, call.args)
    if isinstance(call, sp.DiracDelta | sp.LambertW) and len(call.args) > 1:
        raise ProblemError(f"{name} takes one argument")


def _check_arguments(name: str, arguments: Sequence[sp.Expr]) -> None:
    if arguments[0].has(Parameter):
        # The call is built and checked again when the parameter's value is substituted.
        return
    if name in WITH_ORDER:
        _check_order(name, arguments[0])
    decades = _LARGEST_ARGUMENT[name]
    for argument in arguments:
        if argument.is_number and abs(rounded(argument)) > 10.0**decades:
            raise ProblemError(
                f"a constant argument of {name} may be up to 1e{decades} in size; rescale the units"
            )


def _check_order(name: str, order: sp.Expr) -> None:
    is_in_range = order.is_number and abs(rounded(order)) <= _LARGEST_ORDER
    if not is_in_range:
        raise ProblemError(
            f"the order of {name} must be a constant between -{_LARGEST_ORDER} and {_LARGEST_ORDER}"
        )
    if order.has(Cancelling):
        raise ProblemError(f"the digits of the order of {name} cancel; write it as a plain number")


def _check_constant_exponent(base: sp.Expr, exponent: sp.Expr) -> None:
    size = abs(rounded(exponent))
    if size < _SMALLEST_EXPONENT and exponent != 0:
        raise ProblemError(
            f"an exponent must be 0 or at least {_SMALLEST_EXPONENT:g} in size; correct it"
        )
    digits = _digits(base)
    if size > limits.EXPONENT or size * digits > limits.NUMBER_DIGITS:
        raise _too_large()
    if not exponent.is_Integer and digits > _LONGEST_RADICAND:
        raise ProblemError(f"a number under a root may have {_LONGEST_RADICAND:,} digits; round it")


def _check_size(expression: sp.Expr) -> None:
    if expression.has(sp.zoo, sp.oo, -sp.oo) or expression is sp.nan:
        raise ProblemError("the formula divides by zero or is infinite; correct it")
    if _digits(expression) > limits.NUMBER_DIGITS:
        raise _too_large()
    if not expression.is_number or expression.is_Rational:
        return

    ball = real_constant(expression, 64)
    if not ball.is_finite():
        raise ProblemError(
            f"{shown(expression)} is not a real number, or over {limits.CANCELLED_DIGITS:,} of its "
            "digits cancel; correct the formula"
        )
    if not ball.is_zero() and abs(float(abs(ball).log())) > math.log(10) * limits.NUMBER_DIGITS:
        raise _too_large()


def _digits(expression: sp.Expr) -> float:
    """Estimate the decimal digits of the longest numerator or denominator, as its logarithm."""
    integers = [max(abs(fraction.p), fraction.q) for fraction in expression.atoms(sp.Rational)]
    bits = max(integers, default=1).bit_length() - 1
    return math.log10(2) * bits


def _too_large() -> ProblemError:
    return ProblemError(
        f"a number is too large: the limits are {limits.NUMBER_DIGITS:,} digits and "
        f"an exponent of {limits.EXPONENT:,}; rescale the units"
    )
