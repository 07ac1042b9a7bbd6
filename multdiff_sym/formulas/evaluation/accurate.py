"""Values whose error bound is within a tolerance, or else a refusal: Ziv's strategy.

Arrays are tried in doubles first. Each entry whose bound is too large there is evaluated in balls,
at ever higher precision until the ball is narrow. The tolerance is relative to each entry's own
size, which for a complex number is its modulus.
"""

import math
from collections.abc import Mapping

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from ...errors import AccuracyError, ProblemError, shown
from ...model.numbers import Number
from ...numeric.enclosures import precision
from .equal_integrals import integrals_cancel
from .graph import Graph
from .in_balls import ZERO_BITS, Balls, is_zero
from .in_doubles import UNDERFLOW, Doubles, Estimate
from .inputs import Input

TOLERANCE = 1e-12  # of a value in doubles
DOUBLE_BITS = 53
# The extra bits of each attempt in balls. The last allows 9,800 digits to cancel.
_GUARD_BITS = (40, 256, ZERO_BITS, 8192, 32768)
_SPARE_BITS = 8  # by which a ball must be narrower than the precision that it is rounded to
_BLOCK = 8192  # entries that are in doubles at once, so that a step's arrays stay in the cache
_SMALLEST_NORMAL = float(np.finfo(float).tiny)  # below it doubles have fewer digits


class Entries:
    """The outputs of a graph at each entry of its broadcast inputs, good to so many bits.

    Attributes
    ----------
    shape
        The shape of the inputs, broadcast together. Entries are indexed as if it were flat.
    is_complex
        Whether any input is complex.
    """

    def __init__(self, graph: Graph, inputs: Mapping[str, Input], bits: int) -> None:
        inputs = {name: inputs[name] for name in graph.names}
        self.shape = broadcast_shape(inputs)
        self.is_complex = any(each.imaginary is not None for each in inputs.values())
        self._graph = graph
        self._bits = bits
        self._fixed = {name: each for name, each in inputs.items() if each.real.size == 1}
        self._varying = {
            name: each.flattened(self.shape)
            for name, each in inputs.items()
            if name not in self._fixed
        }
        self._shared: dict[int, dict[int, acb]] = {}  # by guard bits, then by index of step
        # Quadrature takes too long at more bits than decide that an integral is 0.
        self._guards = [
            guard for guard in _GUARD_BITS if guard <= ZERO_BITS or not graph.has_integral
        ]

    def as_balls(self, index: int) -> list[acb]:
        """Every output at one entry. A real or imaginary part that may be 0 is given as 0."""
        for guard in self._guards:
            with precision(self._bits + guard):
                inputs = {name: each.ball(index) for name, each in self._varying.items()}
                results = self._graph.run(Balls(), inputs, self._fixed_steps(guard))
                outputs = [results[output] for output in self._graph.outputs]
                if all(map(self._is_accurate, outputs)):
                    return [_without_noise(ball) for ball in outputs]
                if guard == self._guards[0] and self._integrals_cancel(outputs[0], index):
                    return [acb(0)]
        raise self._refusal(index)

    def as_doubles(self, use_fast_path: bool = True) -> NDArray[np.complex128]:
        """The graph's one output at every entry. Without the fast path, all go through balls."""
        values = np.zeros(math.prod(self.shape), complex)
        is_accurate = np.zeros(values.size, bool)
        if self._varying and use_fast_path:
            balls = self._fixed_steps(self._guards[0])
            known = {index: _to_estimate(ball) for index, ball in balls.items()}
            for first in range(0, values.size, _BLOCK):
                block = slice(first, first + _BLOCK)
                values[block], is_accurate[block] = self._fast_path(block, known)

        for index in np.flatnonzero(~is_accurate).tolist():
            [ball] = self.as_balls(index)
            values[index] = complex(ball)
        return values.reshape(self.shape)

    def _given(self, index: int) -> dict[str, Number]:
        given = {name: each.entry(0) for name, each in self._fixed.items()}
        return given | {name: each.entry(index) for name, each in self._varying.items()}

    def _integrals_cancel(self, ball: acb, index: int) -> bool:
        formula = self._graph.with_integrals
        if formula is None or not (ball.is_finite() and ball.contains(0)):
            return False
        return integrals_cancel(formula, self._given(index))

    def _refusal(self, index: int) -> AccuracyError:
        given = self._given(index)
        values = ", ".join(f"{name} = {shown(given[name])}" for name in sorted(given))
        place = f" at {values}" if given else ""
        return AccuracyError(
            f"the expression cannot be evaluated{place}: it is singular there, or too many digits "
            "cancel, or an integral does not converge; try other values"
        )

    def _fixed_steps(self, guard: int) -> dict[int, acb]:
        """The results of the steps that need no varying input, and so are the same everywhere."""
        if guard not in self._shared:
            with precision(self._bits + guard):
                inputs = {name: each.ball(0) for name, each in self._fixed.items()}
                self._shared[guard] = self._graph.run(Balls(), inputs)
        return self._shared[guard]

    def _fast_path(
        self, block: slice, known: dict[int, Estimate]
    ) -> tuple[NDArray[np.inexact], NDArray[np.bool_]]:
        """The values of some entries, and which of them are within the tolerance."""
        with np.errstate(all="ignore"):
            inputs = {name: each.estimate(block) for name, each in self._varying.items()}
            results = self._graph.run(Doubles(), inputs, known)
            value, error = results[self._graph.outputs[0]]
            size = np.abs(value)
            if np.iscomplexobj(value) and not self.is_complex:
                # Waves written with exp(iωx) leave an imaginary part that is only rounding.
                value = np.where(np.abs(value.imag) <= error, value.real, value)
            allowed = TOLERANCE * np.maximum(size, _SMALLEST_NORMAL)
            is_accurate = np.isfinite(size) & (error <= allowed)
        return value, is_accurate

    def _is_accurate(self, ball: acb) -> bool:
        if ball.is_exact() and ball == ball:  # this admits ∞, but not NaN
            return True
        if not ball.is_finite():
            return False
        return ball.rel_accuracy_bits() >= self._bits + _SPARE_BITS or is_zero(ball)


def broadcast_shape(inputs: Mapping[str, Input]) -> tuple[int, ...]:
    """The shape to which NumPy broadcasts the inputs."""
    shapes = {name: each.real.shape for name, each in inputs.items()}
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise ProblemError(
            f"the shapes {shapes} do not broadcast; give arrays of one shape"
        ) from None


def _without_noise(ball: acb) -> acb:
    """The ball, with 0 for a real or imaginary part that cannot be told from 0."""
    real = arb(0) if ball.real.contains(0) else ball.real
    imaginary = arb(0) if ball.imag.contains(0) else ball.imag
    return acb(real, imaginary)


def _to_estimate(ball: acb) -> Estimate:
    """The nearest double, real if possible, and its greatest distance from the ball."""
    value = complex(ball)
    with precision(2 * DOUBLE_BITS):
        distance = (ball - acb(value)).abs_upper()
    error = 0.0 if distance.is_zero() else float(distance) + UNDERFLOW
    return Estimate(np.array(value.real if ball.imag.is_zero() else value), np.array(error))
