"""A trap as the user states it. `layers.traps` gives its terms in the layer's equation."""

from __future__ import annotations

from dataclasses import dataclass

from ..threads import exclusively
from .argument_types import NumberLike
from .numbers import OPEN, Number, number, positive
from .representation import call_text, without_defaults


@dataclass(frozen=True, init=False, repr=False)
class Trap:
    """An immobile store w in a layer: w_t = capture·u − release·w − decay·w.

    The layer's u loses capture·u − release·w, so w is in the units of u. This describes the
    trapping of hydrogen, kinetic sorption, or immobile water in a soil.

    Parameters
    ----------
    capture, release : number
        The first-order rates into and out of the trap, each zero or positive.
    initial : number, default 0
        The uniform value of w at t = 0.
    decay : number, optional
        The rate of first-order loss in the trap. By default it is the layer's.

    Examples
    --------
    In a sealed layer the trap fills until w/u = capture/release.

    >>> from multdiff_sym import Inflow, Layer, Problem, Trap, solve
    >>> layer = Layer(1, 1, initial=1, traps=[Trap(capture=3, release=1)])
    >>> u = solve(Problem([layer], left=Inflow(0), right=Inflow(0)))
    >>> print(f"{u(0.5, 10):.6f} {u.trapped(0.5, 10):.6f}")
    0.250000 0.750000
    """

    capture: Number
    release: Number
    initial: Number
    decay: Number | None

    @exclusively
    def __init__(
        self,
        capture: NumberLike,
        release: NumberLike,
        initial: NumberLike = 0.0,
        decay: NumberLike | None = None,
    ) -> None:
        vars(self).update(
            capture=positive(capture, "capture", zero=True),
            release=positive(release, "release", zero=True),
            initial=number(initial, "initial", OPEN),
            decay=None if decay is None else number(decay, "decay", OPEN),
        )

    def __repr__(self) -> str:
        return call_text("Trap", without_defaults(vars(self), {"initial": 0, "decay": None}))
