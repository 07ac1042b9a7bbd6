"""The package's two exceptions, its warnings, and the helpers that word their messages.

A message fits on one line. It says where the fault is, what is wrong, and how to correct it.
"""

import inspect
import traceback
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import sympy as sp

# Characters of a quoted value, so that a message stays about one line long.
_LONGEST_QUOTE = 70
# About 900 digits, which is well below the 4,300 at which Python refuses to print an integer.
_LONGEST_FRACTION_BITS = 3000


class ProblemError(ValueError):
    """The input is wrong, or asks for something that does not exist.

    Examples
    --------
    >>> from multdiff_sym import Layer, ProblemError
    >>> try:
    ...     Layer(thickness=-1, diffusivity=1)
    ... except ProblemError as error:
    ...     print(error)
    thickness must be positive, got -1
    """


class AccuracyError(ArithmeticError):
    """The input is valid, but the promised accuracy cannot be reached, so no number is given.

    The message names the cause and, where there is one, an option that may help.

    Examples
    --------
    It is no `ProblemError`, so a sweep can skip hard cases and still stop at a mistake.

    >>> from multdiff_sym import AccuracyError, ProblemError
    >>> issubclass(AccuracyError, ProblemError)
    False
    """


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place`, such as "layer 2", in front of any refusal raised inside the block."""
    try:
        yield
    except (ProblemError, AccuracyError) as error:
        error.args = (f"{place}: {error}",)
        raise


def shown(value: object) -> str:
    """Quote a value for a message: on one line, and cut short if it is long."""
    text = " ".join(_printed(value).split())
    if len(text) <= _LONGEST_QUOTE:
        return text
    return text[: _LONGEST_QUOTE - 3] + "..."


def _printed(value: object) -> str:
    if isinstance(value, str):
        return repr(value)
    try:
        return str(value)
    except ValueError:
        # The value holds an integer that is too long for Python to print.
        is_sympy = hasattr(value, "xreplace")
        if is_sympy:
            return str(shortened(value, 6))
        return "a value with thousands of digits"


def shortened(formula: "sp.Basic", digits: int) -> "sp.Basic":
    """Round each fraction of a SymPy expression that is too long to read to `digits` digits."""
    roundings = {}
    for atom in formula.atoms():
        if atom.is_Rational and max(abs(atom.p), atom.q).bit_length() > _LONGEST_FRACTION_BITS:
            roundings[atom] = atom.evalf(digits)
    return formula.xreplace(roundings)


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in "1 layer" or "2 layers"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Advice for an unknown word: the most similar known word, or else a list of them all."""
    by_lower_case = {name.lower(): name for name in known}
    similar = get_close_matches(word.lower(), by_lower_case, n=1)
    if similar:
        return f"did you mean '{by_lower_case[similar[0]]}'?"
    return f"use one of {', '.join(by_lower_case.values())}"


def warn(message: str) -> None:
    """Issue a `UserWarning` that points at the first caller outside this package."""
    package = __name__.partition(".")[0]
    stacklevel = 1
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        caller = str(frame.f_globals.get("__package__"))
        # A warning from one of our context managers passes through the frames of `contextlib`.
        is_in_between = frame.f_globals.get("__name__") == "contextlib"
        if caller.partition(".")[0] != package and not is_in_between:
            break
        stacklevel += 1
    warnings.warn(message, UserWarning, stacklevel=stacklevel)
