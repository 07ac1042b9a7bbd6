"""The condition between two layers, from section 2 of Carr and March (2018).

At interface i the flux J is continuous, and

    J = H_i (u_i − θ_i u_{i+1}),

where H is the transfer coefficient and θ the partition coefficient.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from ..threads import exclusively
from .argument_types import NumberLike
from .by_species import OneOrEach, read_each
from .numbers import Number, positive
from .representation import call_text, without_defaults


@dataclass(frozen=True, init=False, repr=False)
class Interface:
    """The contact between two layers: J = transfer·(u_left − partition·u_right).

    The flux J is continuous, and positive from left to right. With an infinite `transfer` the
    condition is u_left = partition·u_right. The defaults give perfect contact.

    With several species, an argument may be a dict by name: see `Problem`.

    Parameters
    ----------
    partition : number, default 1
        θ, the positive ratio u_left/u_right in equilibrium.
    transfer : number or "inf", default "inf"
        H, the positive transfer coefficient, which is the reciprocal of the contact resistance.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, solve
    >>> problem = Problem(
    ...     [Layer(1, 1), Layer(1, 1)],
    ...     interfaces=[Interface(partition=4)],
    ...     left=Dirichlet(1),
    ...     right=Inflow(0),
    ... )
    >>> solve(problem).steady_state([0.5, 1.5]).round(9)
    array([1.  , 0.25])
    """

    partition: Number
    transfer: Number

    @exclusively
    def __init__(
        self, partition: OneOrEach[NumberLike] = 1.0, transfer: OneOrEach[NumberLike | None] = inf
    ) -> None:
        vars(self).update(
            partition=read_each(partition, positive, "partition"),
            transfer=read_each(transfer, _transfer),
        )

    def __repr__(self) -> str:
        defaults = {"partition": 1, "transfer": inf}
        return call_text("Interface", without_defaults(vars(self), defaults))


def _transfer(given: object) -> Number:
    return inf if given is None else positive(given, "transfer", infinite=True)


PERFECT_CONTACT = Interface()
