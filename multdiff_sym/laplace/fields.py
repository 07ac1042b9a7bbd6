"""The types that methods exchange.

Every `Method` gives `Field`s: values in time. One that works in the Laplace domain does so by
inverting a `Transfer`, which gives `Response`s: values in s.
"""

from collections.abc import Callable
from math import inf
from typing import Literal, NamedTuple, Protocol, TypeAlias

from ..model.numbers import Numbers
from ..numeric.arithmetics import Complexes, Floats, Reals
from .body import Body
from .loads import Load
from .places import Places

# "amount" has one column for each layer; the others have one for each place.
Quantity: TypeAlias = Literal["u", "flux", "passed", "amount", "trapped"]

# The rounding error of a value that no contour sums up, such as a `Response` or an initial value,
# in units of the last place of its largest term.
ROUNDING_ULPS = 16


class Field(NamedTuple):
    """`values[time, column]` and their absolute `error`, which broadcasts against them.

    Both hold floats, or with `digits` python-flint reals. `scale` broadcasts too. It is the
    logarithm of a lower bound on the quantity's scale (see `accuracy.scales`).
    """

    values: Reals
    error: Reals
    scale: Floats | float = -inf


class Method(Protocol):
    """Any way to solve a problem."""

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        """The quantities at every place and time. The times are positive and increasing."""


class Request(NamedTuple):
    """What will be asked of a transfer function."""

    quantities: tuple[Quantity, ...]  # never "passed", which follows from the flux
    places: Places
    latest: float  # the last time; infinite for the steady state
    fastest: float  # the largest |s| at which it will be called
    # Bits of the arithmetic that the results need not keep. They cover a network's cycles.
    spare_bits: int = 0


class Response(NamedTuple):
    """`values[s, column]` of a transfer function, and by s the `size` of their largest term.

    The rounding error of the values is taken to be a few units in the last place of the size.
    """

    values: Complexes
    size: Reals


class Transfer(Protocol):
    """The Laplace transform of the response to a load whose signal has the transform 1."""

    width: int  # how many numbers it holds at once for each s

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        """The response of u, and of each quantity of the request."""


# What makes a transfer function, such as the class `SummedTransfer`.
Responder: TypeAlias = Callable[[Body, Load, Request], Transfer]
