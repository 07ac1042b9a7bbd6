"""What every method offers, and what a method that works in the Laplace domain must supply."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol, TypeAlias

from ..model.functions import Function
from ..model.numbers import Numbers
from ..numeric.arithmetics.arithmetic import Array
from .layers import Body
from .places import Places

# "amount" has one column for each layer; the others have one for each place.
Quantity: TypeAlias = Literal["u", "flux", "passed", "amount"]


class Field(NamedTuple):
    """`values[time, column]` and their absolute `error`, which broadcasts against them.

    Both hold floats, or with `digits` python-flint reals.
    """

    values: Array
    error: Array


class Method(Protocol):
    def evaluate(self, quantities: tuple[Quantity, ...], places: Places, times: Numbers) -> dict[Quantity, Field]:
        """The quantities at every place and time. The times are positive and increasing."""


@dataclass(frozen=True)
class Load:
    """One cause of diffusion: a shape in space times a signal in time.

    The shape is unit data on the face `side`, or else the `profiles` f(x), by index of layer, as a source of u.
    A `signal` of None is an impulse at t = 0, which makes the profiles an initial condition.
    """

    name: str
    signal: Function | None
    side: str | None = None
    profiles: Mapping[int, Function] = field(default_factory=dict)


class Request(NamedTuple):
    """What will be asked of a transfer function."""

    quantities: tuple[Quantity, ...]  # never "passed", which follows from the flux
    places: Places
    latest: float  # the last time
    fastest: float  # the largest |s|


class Response(NamedTuple):
    """`values[s, column]` of a transfer function, and for each s the `size` of the largest term that went into them.

    The rounding error of the values is taken to be a few units in the last place of the size.
    """

    values: Array
    size: Array


class Transfer(Protocol):
    """The Laplace transform of the response to a load whose signal has the transform 1."""

    width: int  # how many numbers it holds at once for each s

    def __call__(self, s: Array) -> dict[Quantity, Response]: ...


Responder: TypeAlias = Callable[[Body, Load, Request], Transfer]
