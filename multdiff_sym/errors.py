"""The two ways in which the package refuses, how it warns, and how its messages quote a value."""

import inspect
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import takewhile
from typing import Any

_LONGEST_FRACTION = 3000  # bits: about 900 digits


class ProblemError(ValueError):
    """The input is wrong, or asks for something that does not exist."""


class AccuracyError(ArithmeticError):
    """The promised accuracy cannot be reached, so no number is given."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put the place in front of any refusal raised inside the block."""
    try:
        yield
    except (ProblemError, AccuracyError) as error:
        error.args = (f"{place}: {error}",)
        raise


def shown(value: object) -> str:
    """A value as a message quotes it: on one line, and short."""
    try:
        text = " ".join((repr(value) if isinstance(value, str) else str(value)).split())
    except ValueError:  # Python prints no whole number of over 4,300 digits
        text = (
            str(shortened(value, 6))
            if hasattr(value, "xreplace")
            else "a value with thousands of digits"
        )
    return text if len(text) <= 70 else text[:67] + "..."


def shortened(formula: Any, digits: int) -> Any:
    """A SymPy expression with each fraction that is too long to read rounded to so many digits."""
    fractions = (part for part in formula.atoms() if part.is_Rational)
    long = (part for part in fractions if max(abs(part.p), part.q).bit_length() > _LONGEST_FRACTION)
    return formula.xreplace({part: part.evalf(digits) for part in long})


def suggestion(word: str, known: Iterable[str]) -> str:
    """The cure for an unknown word: the nearest known one, or else all of them."""
    names = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), names, n=1)
    return (
        f"did you mean '{names[close[0]]}'?" if close else f"use one of {', '.join(names.values())}"
    )


def warn(message: str) -> None:
    """Warn in the name of the first caller outside this package."""
    package = __name__.partition(".")[0]
    callers = (
        frame.f_globals.get("__package__") or ""
        for frame, _ in traceback.walk_stack(inspect.currentframe())
    )
    inside = takewhile(lambda name: name.partition(".")[0] == package, callers)
    warnings.warn(message, UserWarning, stacklevel=1 + len(list(inside)))
