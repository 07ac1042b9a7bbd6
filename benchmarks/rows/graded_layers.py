"""One graded layer, against the 1,000 uniform steps that would stand in for it.

The slab 0 ≤ x ≤ 1 has the capacity 1 and D = D₀·(1 + x)², and is held at 1 on the left and at 0 on
the right. With y = log(1 + x), ū is a combination of exp((−1/2 ± q)·y), where q² = 1/4 + s/D₀.
mpmath inverts that closed form, and so gives the errors of both.
"""

from functools import partial

import mpmath as mp
import numpy as np
from numpy.typing import ArrayLike

from multdiff_sym import Dirichlet, Layer, Problem, solve

from ..problem import TIMES, Array
from ..report import Row
from ..timing import best_times, checked_difference
from .shared import TOLERANCE

_STEPS = 1000
_TOLERANCE_OF_STEPS = 1e-4
_POSITIONS = np.linspace(0, 1, 101)
_CHECKED = slice(1, None, 14)  # of those positions
_EARLIER = 1e-9


def graded() -> list[Row]:
    """At the earlier times the positions are nearer to the face too, so that u is not 0 there."""
    early_times = TIMES * _EARLIER
    early_positions = _POSITIONS * np.sqrt(_EARLIER)
    smooth, steps, early = best_times(
        partial(_one_layer, _POSITIONS, TIMES),
        _in_steps,
        partial(_one_layer, early_positions, early_times),
    )
    expected = _exact(_POSITIONS[_CHECKED], TIMES)
    expected_early = _exact(early_positions[_CHECKED], early_times)
    smooth_error = checked_difference(smooth.answer[:, _CHECKED], expected, TOLERANCE)
    steps_error = checked_difference(steps.answer[:, _CHECKED], expected, _TOLERANCE_OF_STEPS)
    early_error = checked_difference(early.answer[:, _CHECKED], expected_early, TOLERANCE)
    return [
        Row("A graded layer", smooth.seconds, smooth_error, "1,000 steps", steps.seconds),
        Row("Those 1,000 steps", steps.seconds, steps_error),
        Row(
            "That layer, 10⁹ times earlier", early.seconds, early_error, "as it was", smooth.seconds
        ),
    ]


def _one_layer(x: Array, t: Array, variant: int) -> ArrayLike:
    return _solved([Layer(1, f"(1 + {variant}/1000)*(1 + x)^2")], x, t)


def _in_steps(variant: int) -> ArrayLike:
    middles = (np.arange(_STEPS) + 0.5) / _STEPS
    diffusivities = (1 + variant / 1000) * (1 + middles) ** 2
    layers = [Layer(1 / _STEPS, diffusivity) for diffusivity in diffusivities.tolist()]
    return _solved(layers, _POSITIONS, TIMES)


def _solved(layers: list[Layer], x: Array, t: Array) -> ArrayLike:
    problem = Problem(layers, left=Dirichlet(1), right=Dirichlet(0))
    return solve(problem)(x, t[:, None])


def _exact(positions: Array, times: Array) -> Array:
    """u by time and position, for D₀ = 1."""
    with mp.workdps(20):
        values = [[mp.invertlaplace(partial(_transform, x), t) for x in positions] for t in times]
    return np.array(values, dtype=float)


def _transform(x: float, s: mp.mpc) -> mp.mpc:
    y = mp.log1p(x)
    q = mp.sqrt(s + 0.25)
    return mp.exp(-y / 2) * mp.sinh(q * (mp.log(2) - y)) / mp.sinh(q * mp.log(2)) / s
