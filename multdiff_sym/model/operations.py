"""The operations of a formula, each checked as it is built, so that SymPy never gets an enormous or unreal constant."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sympy as sp
from mpmath.libmp import NoConvergence

from .. import limits
from ..errors import ProblemError, shown
from ..numeric.enclosures import real_constant, rounded
from .constants import Cancelling, guarded

_UNARY = (
    "exp sqrt cbrt sin cos tan cot sec csc sinc asin acos atan sinh cosh tanh coth sech csch asinh acosh atanh "
    "erf erfc erfi gamma Ei Si Ci LambertW airyai airybi Abs sign floor ceiling frac DiracDelta"
)
_BINARY = "besselj bessely besseli besselk expint Mod"
# The fewest and the most arguments of each function.
FUNCTIONS = (
    dict.fromkeys(_UNARY.split(), (1, 1))
    | dict.fromkeys(_BINARY.split(), (2, 2))
    | {"log": (1, 2), "Heaviside": (1, 2), "Min": (2, 50), "Max": (2, 50), "Piecewise": (1, 2000)}
)
_WITH_ORDER = ("besselj", "bessely", "besseli", "besselk", "expint")
_LARGEST_ORDER = 1000
# SymPy evaluates a constant as soon as it is built, which can take hours if an argument is past this power of ten.
_LARGEST_ARGUMENT = (
    dict.fromkeys(FUNCTIONS, limits.MAGNITUDE)
    | dict.fromkeys(("floor", "ceiling", "frac"), 30)
    | dict.fromkeys(("erfi", "Ei", "airyai", "airybi", *_WITH_ORDER), 6)
    | {"gamma": 3}
)
# The last two come from faults inside SymPy, on constants that it cannot place.
_FAILURES = (
    TypeError,
    ValueError,
    ArithmeticError,
    NoConvergence,
    sp.PolynomialError,
    NotImplementedError,
    AttributeError,
)
_LONGEST_RADICAND = 1000  # digits; SymPy tries to factorise a number before it takes a root
_SMALLEST_EXPONENT = (
    1e-30  # below this SymPy cannot tell a power from 1 by evaluating it, and tries algebra
)


class Parameter(sp.Symbol):
    """A name in a formula, whose value comes with the problem."""


@contextmanager
def explained(source: str | sp.Basic) -> Iterator[None]:
    """Any fault inside the block as a refusal that quotes the formula."""
    try:
        yield
    except ProblemError as error:
        raise ProblemError(f"{error} (in {shown(source)})") from None
    except (RecursionError, MemoryError):
        raise ProblemError(
            f"{shown(source)} is nested too deeply; write it more simply or as a table"
        ) from None
    except _FAILURES:
        raise ProblemError(
            f"{shown(source)} has a part with no real value that can be computed; "
            "look for a pole, a division by zero or an enormous number"
        ) from None


def applied(name: str, arguments: list[sp.Expr]) -> Any:
    """The function of that name at the arguments."""
    if name in FUNCTIONS:
        _check_arguments(name, arguments)
    if name == "exp":  # SymPy turns exp(n*log(2)) into the number 2**n
        for term in sp.Add.make_args(arguments[0]):
            if (
                term.has(sp.log)
                and abs(term.as_coeff_Mul()[0]) > limits.EXPONENT
                and term.is_number
            ):
                raise too_large()
    if name in ("sqrt", "cbrt"):
        return power(arguments[0], sp.Rational(1, 2 if name == "sqrt" else 3))
    return (remainder if name == "Mod" else getattr(sp, name))(*arguments)


def checked(part: sp.Expr) -> sp.Expr:
    """A part that has just been built, fit to build on."""
    _check_size(part)
    return guarded(part)


def _check_arguments(name: str, arguments: list[sp.Expr]) -> None:
    if arguments[0].has(Parameter):
        return  # until it has its value
    if name in _WITH_ORDER and not (
        arguments[0].is_number and abs(rounded(arguments[0])) <= _LARGEST_ORDER
    ):
        raise ProblemError(
            f"the order of {name} must be a constant between -{_LARGEST_ORDER} and {_LARGEST_ORDER}"
        )
    if name in _WITH_ORDER and arguments[0].has(Cancelling):
        raise ProblemError(f"the digits of the order of {name} cancel; write it as a plain number")
    decades = _LARGEST_ARGUMENT[name]
    if any(argument.is_number and abs(rounded(argument)) > 10.0**decades for argument in arguments):
        raise ProblemError(
            f"a constant argument of {name} may be up to 1e{decades} in size; rescale the units"
        )


def remainder(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """SymPy's Mod seeks a polynomial common factor, and 2^0.123456789 or exp(10^9) has a degree of a billion."""
    _check_arguments("floor", [a / b])
    if all(
        part.is_Pow and part.exp in (-1, 2, sp.S.Half)
        for part in sp.Tuple(a, b).atoms(sp.Pow, sp.Function)
    ):
        return sp.Mod(a, b)
    return a - b * sp.floor(a / b)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if not exponent.is_number or base is sp.E:
        _check_arguments("exp", [exponent])
        return base**exponent
    size = abs(rounded(exponent))
    if size < _SMALLEST_EXPONENT and exponent != 0:
        raise ProblemError(
            f"an exponent must be 0 or at least {_SMALLEST_EXPONENT:g} in size; correct it"
        )
    if size > limits.EXPONENT or size * _digits(base) > limits.NUMBER_DIGITS:
        raise too_large()
    if not exponent.is_Integer and _digits(base) > _LONGEST_RADICAND:
        raise ProblemError(f"a number under a root may have {_LONGEST_RADICAND:,} digits; round it")
    factor, rest = base.as_coeff_Mul()
    if exponent.is_Rational and exponent.q > 100 and factor > 0:
        # SymPy takes a long decimal power of a composite number through integers of millions of digits.
        primes = sp.factorrat(factor, limit=10_000)
        return (
            sp.Mul(*(sp.Integer(p) ** (k * exponent) for p, k in primes.items())) * rest**exponent
        )
    return base**exponent


def _digits(expression: sp.Expr) -> float:
    """Decimal digits in the longest numerator or denominator."""
    return 0.302 * max(
        (max(abs(r.p), r.q).bit_length() - 1 for r in expression.atoms(sp.Rational)), default=0
    )


def too_large() -> ProblemError:
    return ProblemError(
        f"a number is too large: the limits are {limits.NUMBER_DIGITS:,} digits and "
        f"an exponent of {limits.EXPONENT:,}; rescale the units"
    )


def _check_size(expression: sp.Expr) -> None:
    """Run on every part as it is built, so that SymPy is never asked to work with an enormous constant."""
    if expression.has(sp.zoo, sp.oo, -sp.oo) or expression is sp.nan:
        raise ProblemError("the formula divides by zero or is infinite; correct it")
    if _digits(expression) > limits.NUMBER_DIGITS:
        raise too_large()
    if expression.is_number and not expression.is_Rational:
        value = real_constant(expression, 64)
        if not value.is_finite():
            raise ProblemError(
                f"{shown(expression)} is not a real number, or over {limits.CANCELLED_DIGITS:,} of its digits cancel; "
                "correct the formula"
            )
        if not value.is_zero() and abs(float(abs(value).log())) > 2.3 * limits.NUMBER_DIGITS:
            raise too_large()


def check_whole(expression: sp.Expr) -> None:
    """Also of an expression that was built elsewhere."""
    if expression.has(sp.I):
        raise ProblemError("the formula is complex; give a real one")
    for call in expression.atoms(sp.Function):
        name = type(call).__name__
        if name not in FUNCTIONS:
            raise ProblemError(
                f"the function {name} is not supported; from Python, give a callable instead"
            )
        if name in _WITH_ORDER:
            _check_arguments(name, list(call.args))
        if isinstance(call, sp.DiracDelta | sp.LambertW) and len(call.args) > 1:
            raise ProblemError(f"{name} takes one argument")
    if expression.has(sp.Derivative, sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Subs):
        raise ProblemError("the expression is unevaluated; call .doit() on it, or give a callable")
    _check_size(expression)
