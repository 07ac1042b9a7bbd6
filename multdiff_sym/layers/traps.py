"""Traps: first-order kinetic stores, also known as kinetic sorption or immobile water.

    w_t = capture·u − release·w − decay·w

A trap adds capture·(s + decay)/(s + decay + release) to p(s). That and its other terms are derived
in `symbolic.conditions.trap_terms`.
"""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from ..model.layer import Layer
from ..model.numbers import packed, symbolic
from ..numeric.arithmetics import Complexes, Floats, Reals, Values
from ..symbolic import equations
from ..symbolic.conditions import trap_terms
from .store import LARGEST_QUOTIENT, NumberSystem, Store, StoreBounds, Term, sum_by_layer
from .store_statement import Notation, StoreStatement


class Traps(Store):
    """The attributes have one entry for each trap, in the order of their layers."""

    name = "traps"
    is_certifiable = True
    has_formulas = True

    @staticmethod
    def is_in(layer: Layer) -> bool:
        return bool(layer.traps)

    @staticmethod
    def has_content(layer: Layer) -> bool:
        return any(trap.initial for trap in layer.traps)

    def __init__(self, layers: Sequence[Layer], numbers: NumberSystem) -> None:
        self.numbers = numbers
        self.layer_count = len(layers)
        self.layer = np.array([index for index, layer in enumerate(layers) for _ in layer.traps])
        traps = [trap for layer in layers for trap in layer.traps]
        decays = [
            layers[index].decay if trap.decay is None else trap.decay
            for index, trap in zip(self.layer, traps, strict=True)
        ]
        self.capture = numbers.reals(packed([trap.capture for trap in traps]))
        self.release = numbers.reals(packed([trap.release for trap in traps]))
        self.initial = numbers.reals(packed([trap.initial for trap in traps]))
        self.decay = numbers.reals(packed(decays))

    def term(self, s: Complexes, name: Term) -> Complexes:
        terms = trap_terms()(self.numbers, s[:, None], self.capture, self.release, self.decay)
        values = terms[get_args(Term).index(name)]
        if name in ("released", "remaining"):  # these are derived for w(0) = 1
            values = values * self.initial
        return self._by_layer(values)

    def initial_content(self) -> Reals:
        return self._by_layer(self.initial)

    def poles(self) -> Floats:
        return -(self.release + self.decay).astype(float)

    def fastest_growth(self) -> float:
        return -self.decay.astype(float).min()

    def largest_rate(self, largest_s: float) -> Floats:
        return LARGEST_QUOTIENT * self._by_layer(self.capture).astype(float)

    def exchange_rates(self) -> Floats:
        return np.concatenate([self.capture, self.release, self.decay]).astype(float)

    def capacity(self, duration: float) -> float:
        capture = self.capture.astype(float)
        release = self.release.astype(float)
        is_reversible = release > 0
        return float((capture[is_reversible] / release[is_reversible]).sum())

    def filling(self, times: Floats) -> Floats:
        emptying = np.abs(self.poles())
        return (self.capture.astype(float) / (emptying + 1 / times[:, None])).max(axis=1)

    @staticmethod
    def statements(layer: Layer, notation: Notation) -> list[StoreStatement]:
        u = notation.function("u")
        statements = []
        for number, trap in enumerate(layer.traps, start=1):
            w = notation.function("w", number)
            decay = layer.decay if trap.decay is None else trap.decay
            capture, release, loss = map(symbolic, (trap.capture, trap.release, decay))
            rate = equations.rate_of_trap(u, w, capture, release, loss)
            stated = [
                (notation.derivative(w, "t", order=1), rate),
                (notation.function("w", number, at="x, 0"), symbolic(trap.initial)),
            ]
            captured = equations.exchange(u, w, capture, release)
            statements.append(StoreStatement(f"Trap {number} holds ${w}$:", stated, captured))
        return statements

    def rigorous_bounds(self) -> StoreBounds:
        released = self.release * np.abs(self.initial)
        return StoreBounds(self._by_layer(self.capture), self._by_layer(released), self.decay)

    def _by_layer(self, values: Values) -> Values:
        return sum_by_layer(values, self.layer, self.layer_count, self.numbers)
