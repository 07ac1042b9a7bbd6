"""The traps of all layers as numbers, and their parts in the transformed problem."""

from typing import Literal

import numpy as np

from ..model.numbers import packed
from ..model.problem import Problem
from ..numeric.arithmetics import Arithmetic, Complexes, Floats, Reals, Values
from ..symbolic.conditions import trap_terms

# What traps add to p; the load from their initial content; w̄ where ū = 1; and w̄ from their initial content.
Term = Literal["rate", "load", "held", "remaining"]
_ORDER: tuple[Term, ...] = ("rate", "load", "held", "remaining")
_OFF_AXIS = 16  # |s|/|s + release| is at most one over the sine of the angle between s and that axis


class Traps:
    """One entry for each trap, in the order of their layers. It is false if there are none."""

    def __init__(self, problem: Problem, ar: Arithmetic) -> None:
        self.ar, self.count = ar, len(problem.layers)
        found = [(index, layer, trap) for index, layer in enumerate(problem.layers) for trap in layer.traps]
        self.layer = np.array([index for index, _, _ in found], int)
        if found:
            rows = [(t.capture, t.release, t.initial, own.decay if t.decay is None else t.decay) for _, own, t in found]
            columns = (ar.reals(packed(list(column))) for column in zip(*rows, strict=True))
            self.capture, self.release, self.initial, self.decay = columns

    def __bool__(self) -> bool:
        return bool(self.layer.size)

    @property
    def poles(self) -> Floats:
        """The values of s at which a trap's terms are singular."""
        return -self.ar.floats(self.release + self.decay) if self else np.zeros(0)

    def by_layer(self, values: Values) -> Values:
        """The sums over each layer's traps, along the last axis."""
        layers, firsts = np.unique(self.layer, return_index=True)
        total = np.repeat(0 * self.ar.binary(np.ones_like(values[..., :1])), self.count, axis=-1)
        total[..., layers] = np.add.reduceat(values, firsts, axis=-1)
        return total

    def term(self, s: Complexes, name: Term) -> Complexes:
        """By s and layer."""
        values = trap_terms()(self.ar, s[:, None], self.capture, self.release, self.decay)[_ORDER.index(name)]
        return self.by_layer(values * self.initial if name in ("load", "remaining") else values)

    def added(self, values: Complexes, s: Complexes, name: Term) -> Complexes:
        """Values by s and layer, plus a term if there are traps."""
        return values + self.term(s, name) if self else values

    def start(self) -> Reals:
        """Σw by layer at t = 0."""
        return self.by_layer(self.initial) if self else self.ar.binary(np.zeros(self.count))

    def largest_rates(self) -> Floats | float:
        """By layer: a bound on what the traps add to |p| on a contour, which keeps well off the negative real axis."""
        return _OFF_AXIS * self.ar.floats(self.by_layer(self.capture)) if self else 0.0

    def filling(self, times: Floats) -> Floats:
        """By time: about the most that one trap holds after u = 1 for so long."""
        capture, leaving = self.ar.floats(self.capture), np.abs(self.poles)
        return (capture / (leaving + 1 / times[:, None])).max(axis=1)
