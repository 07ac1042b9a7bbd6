"""The options of `solve` as one object, and the checks of what the user gave for them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..accuracy.tolerance import Accuracy
from ..errors import ProblemError, shown
from ..model.arguments import choice, is_choice
from ..model.numbers import number, whole
from ..model.problem import Problem
from ..numeric.arithmetics import Arithmetic, Balls, Mpmath
from ..numeric.enclosures import rounded

METHODS = ("summed", "series", "classical", "unified")
ARITHMETICS: dict[str, Callable[[int], Arithmetic]] = {"flint": Balls, "mpmath": Mpmath}


@dataclass(frozen=True)
class Options:
    """How a problem is to be solved. The docstring of `solve` explains all but the last two.

    Those are not for users. `least_scale` becomes `Accuracy.least_scale`.
    """

    digits: int | None = None
    method: str = "summed"
    terms: int | None = None
    inversion: str | None = None
    arithmetic: str = "flint"
    down_to: float | None = None
    certify: bool = False
    least_scale: float = -math.inf
    is_rough: bool = False  # for pictures of species: see `Network`

    @property
    def accuracy(self) -> Accuracy:
        """What these options ask of a method."""
        accuracy = Accuracy.of(self.digits, ARITHMETICS[self.arithmetic])
        return accuracy._replace(least_scale=self.least_scale)

    @property
    def description(self) -> str:
        """The options in words, as in "the summed method, 12 digits"."""
        details = [f"{self.digits or 12} digits"]
        if self.terms is not None:
            details = [f"{self.terms:,} terms"]
        elif self.method == "series":
            details = ["truncated"]
        if self.down_to is not None:
            details.append(f"down to {self.down_to:g} of the scale")
        if self.certify:
            details.append("certified")
        return f"the {self.method} method, {', '.join(details)}"


def check_problem(problem: object) -> None:
    """Refuse what is not a `Problem`, such as the path of a file."""
    if not isinstance(problem, Problem):
        raise ProblemError(f"expected a Problem, got {shown(problem)}; read a file with load(path)")


def checked_digits(digits: object) -> int | None:
    """The user's `digits` as an int, or None for doubles."""
    if digits is None:
        return None
    return whole(digits, "digits", 1, limits.DIGITS)


def checked_options(
    digits: object,
    method: object,
    terms: object,
    inversion: object,
    arithmetic: object,
    down_to: object,
    certify: object,
) -> Options:
    """The arguments of `solve`. A bad value is refused, and so is a pair that conflicts."""
    count_of_digits = checked_digits(digits)
    method_name = choice(method, "method", METHODS)
    options = Options(
        digits=count_of_digits,
        method=method_name,
        terms=_checked_terms(terms, method_name),
        inversion=_checked_inversion(inversion, method_name),
        arithmetic=_checked_arithmetic(arithmetic, count_of_digits),
        down_to=_checked_down_to(down_to, method_name),
        certify=_checked_certify(certify),
    )
    if options.certify and (options.method != "summed" or options.arithmetic != "flint"):
        raise ProblemError(
            "certify is for the default method and arithmetic; leave it out, or leave those out"
        )
    return options


def _checked_terms(terms: object, method: str) -> int | None:
    if terms is None:
        return None
    count = whole(terms, "terms", 1, limits.TERMS)
    if method not in ("series", "classical"):
        raise ProblemError(
            f"the {method} method has no terms; leave them out, or use method 'series'"
        )
    return count


def _checked_inversion(inversion: object, method: str) -> str | None:
    if inversion is None:
        return None
    if not is_choice(inversion, ["rational"]) or method != "series":
        raise ProblemError(
            "inversion can only be 'rational', with method 'series'; "
            f"got {shown(inversion)} with {method}"
        )
    return "rational"


def _checked_arithmetic(arithmetic: object, digits: int | None) -> str:
    name = choice(arithmetic, "arithmetic", ARITHMETICS)
    if name != "flint" and digits is None:
        raise ProblemError(
            f"the arithmetic {name} is for more digits than doubles have; give digits too"
        )
    return name


def _checked_down_to(down_to: object, method: str) -> float | None:
    if down_to is None:
        return None
    fraction = rounded(number(down_to, "down_to"))
    if not 0 < fraction <= 1:
        raise ProblemError(f"down_to is a fraction of the scale, such as 1e-40; got {fraction:g}")
    if method != "summed":
        raise ProblemError(
            f"down_to is for the default method; leave it out, or leave out the method {method}"
        )
    return fraction


def _checked_certify(certify: object) -> bool:
    if not isinstance(certify, bool | np.bool_):
        raise ProblemError(f"certify must be True or False, got {shown(certify)}")
    return bool(certify)
