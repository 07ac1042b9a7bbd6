"""The errors that report a fault in a user's function, and where it lies."""

from collections.abc import Callable

from flint import arb, fmpq

from ..bits import DOUBLE_BITS


class FunctionFault(ArithmeticError):
    """Something is wrong with a function. A caller that knows its name turns this into a message.

    Attributes
    ----------
    point
        Where the fault lies, or None if it has no one place.
    what
        The words that follow the function's name, such as "is singular".
    cure
        What the user can do about it.
    """

    def __init__(self, point: fmpq | None, what: str, cure: str) -> None:
        super().__init__(what)
        self.point = point
        self.what = what
        self.cure = cure


def no_value(function: Callable[[arb], arb], good: fmpq, bad: fmpq) -> FunctionFault:
    """The fault of a function that has no value at `bad`, at the point where its values end.

    That point is found by bisection between `bad` and the earlier point `good`.
    """
    for _ in range(DOUBLE_BITS):
        middle = (good + bad) / 2
        if function(arb(middle)).is_finite():
            good = middle
        else:
            bad = middle
    # A bracket that is still wide beside its own position has closed in on 0, which reads better.
    point = bad if bad - good < abs(bad) / 1000 else good
    return FunctionFault(point, "has no finite real value", "correct it there")


def too_many(point: fmpq, most: int) -> FunctionFault:
    """The fault of a function that needs more pieces than the limit."""
    return FunctionFault(
        point, f"needs more than {most:,} pieces", "ask for a shorter range, or smooth it"
    )
