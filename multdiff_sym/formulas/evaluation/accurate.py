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
from ...numeric.enclosures import precision
from .graph import Graph
from .in_balls import ZERO_BITS, Balls, is_zero
from .in_doubles import UNDERFLOW, Doubles, Estimate
from .inputs import Input

TOLERANCE = 1e-12  # of a value in doubles
DOUBLE_BITS = 53
_GUARD_BITS = (40, 256, ZERO_BITS, 8192, 32768)  # the last allows 9,800 digits to cancel
_BLOCK = 8192  # entries that are in doubles at once, so that a step's arrays stay in the cache
_SMALLEST_NORMAL = float(np.finfo(float).tiny)  # below it doubles have fewer digits


class Entries:
    """The outputs of a graph at each entry of its broadcast inputs, good to so many bits."""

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
        self._shared: dict[int, dict[int, acb]] = {}
        # Quadrature takes too long at more bits than decide that an integral is 0.
        self._guards = [
            guard for guard in _GUARD_BITS if guard <= ZERO_BITS or not graph.has_integral
        ]

    def in_balls(self, index: int, least_guard: int = 0) -> list[acb]:
        """Every output at one entry. A real or imaginary part that may be 0 is given as 0."""
        for guard in self._guards:
            if guard < least_guard:
                continue
            with precision(self._bits + guard):
                inputs = {name: each.ball(index) for name, each in self._varying.items()}
                results = self._graph.run(Balls(), inputs, self._fixed_steps(guard))
                outputs = [results[output] for output in self._graph.outputs]
                if all(map(self._is_accurate, outputs)):
                    return [_cleaned(ball) for ball in outputs]
        given = {name: each.entry(0) for name, each in self._fixed.items()}
        given |= {name: each.entry(index) for name, each in self._varying.items()}
        place = ", ".join(f"{name} = {shown(value)}" for name, value in sorted(given.items()))
        raise AccuracyError(
            f"the expression cannot be evaluated{' at ' if place else ''}{place}: it is singular there, "
            "or too many digits cancel, or an integral does not converge; try other values"
        )

    def in_doubles(self) -> NDArray[np.complex128]:
        """The graph's one output at every entry."""
        values = np.zeros(math.prod(self.shape), complex)
        is_accurate = np.zeros(values.size, bool)
        if self._varying:
            balls = self._fixed_steps(self._guards[0])
            known = {index: _to_estimate(ball) for index, ball in balls.items()}
            for first in range(0, values.size, _BLOCK):
                block = slice(first, first + _BLOCK)
                values[block], is_accurate[block] = self._fast_path(block, known)

        least_guard = 0
        for index in np.flatnonzero(~is_accurate).tolist():
            (ball,) = self.in_balls(index, least_guard)
            values[index] = complex(ball)
            # Zeros come in runs, as along a face, and the lower precisions cannot settle them.
            least_guard = ZERO_BITS if ball.is_zero() and not self._graph.has_integral else 0
        return values.reshape(self.shape)

    def _fixed_steps(self, guard: int) -> dict[int, acb]:
        """The results that all entries share."""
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
            is_accurate = np.isfinite(size) & (
                error <= TOLERANCE * np.maximum(size, _SMALLEST_NORMAL)
            )
        return value, is_accurate

    def _is_accurate(self, ball: acb) -> bool:
        if ball.is_exact() and ball == ball:  # this admits ∞, but not NaN
            return True
        return ball.is_finite() and (ball.rel_accuracy_bits() >= self._bits + 8 or is_zero(ball))


def broadcast_shape(inputs: Mapping[str, Input]) -> tuple[int, ...]:
    """The shape to which NumPy broadcasts the inputs."""
    shapes = {name: each.real.shape for name, each in inputs.items()}
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise ProblemError(
            f"the shapes {shapes} do not broadcast; give arrays of one shape"
        ) from None


def _cleaned(ball: acb) -> acb:
    return acb(*(arb(0) if part.contains(0) else part for part in (ball.real, ball.imag)))


def _to_estimate(ball: acb) -> Estimate:
    value = complex(ball)
    with precision(2 * DOUBLE_BITS):
        distance = (ball - acb(value)).abs_upper()
    error = 0.0 if distance.is_zero() else float(distance) + UNDERFLOW
    return Estimate(np.array(value.real if ball.imag.is_zero() else value), np.array(error))
