"""The search for the least sum of squares.

Each descent uses SciPy's trust-region reflective method. That finds only a local minimum, and it
stalls where the model is flat, as it is if a first guess lets nothing reach the sensor. So if the
first descent ends badly, the search starts again from points up to two decades away. A descent
ends badly if it has not converged or its residuals follow a trend, and the first one also if it
leaves a parameter undetermined. `minimum.py` has those tests.

The search runs in the coordinates z of `coordinates.py`, one for each parameter. They are 0 at the
problem's own values, and logarithmic: z = log(value/first guess) for a parameter that keeps its
sign. χ is the Euclidean norm of the residuals, each divided by its reading's standard deviation.
"""

import math
from itertools import combinations, product

import numpy as np
from scipy.optimize import least_squares

from ...numeric.arithmetics import Floats
from .minimum import EXACT_FIT, Minimum, examine
from .objective import Objective

# Evaluations of the residuals in one descent, apart from those for the Jacobian.
_MOST_STEPS = 100
# Descents after the first. Each costs as much as a whole fit that goes well. They start from the
# best of the points of `_moves_in_decades`, so there are never more than those.
_MOST_RESTARTS = 4
# A restart must lower χ to this share, or else it has only found the same minimum again.
_IMPROVEMENT = 0.999
# How far inside its bounds a descent starts, in z. SciPy would move a start only just off a bound,
# and then take a first step no longer than that move.
_MARGIN = 0.1
# A descent ends once the Gauss-Newton step is shorter than this, in standard errors.
_SHORTEST_STEP = 1e-5


class _Arrived(Exception):
    """Ends SciPy's iteration, which has no test in terms of standard errors, at this move."""

    def __init__(self, move: Floats) -> None:
        self.move = move


def best_minimum(objective: Objective) -> Minimum:
    """Descend from the problem's own values and, if that ends badly, from others."""
    best = _descend(objective, np.zeros(len(objective.low)))
    if _explains_readings(best) and not best.is_undetermined.any():
        return best
    for start in _restarts(objective):
        candidate = _descend(objective, start)
        if _is_better(candidate, best, objective.norm):
            best = candidate
        if _explains_readings(best):
            break
    return best


def _explains_readings(minimum: Minimum) -> bool:
    return minimum.has_converged and not minimum.has_trend


def _is_better(candidate: Minimum, best: Minimum, norm_of_readings: float) -> bool:
    """Whether the candidate has a clearly lower χ, or is no worse and alone has converged."""
    numerical_noise = EXACT_FIT * norm_of_readings
    if candidate.chi < _IMPROVEMENT * best.chi - numerical_noise:
        return True
    return candidate.has_converged and not best.has_converged and candidate.chi <= best.chi


def _restarts(objective: Objective) -> list[Floats]:
    """Return the few points about the start that have the least absolute residuals."""

    def misfit(z: Floats) -> float:
        return float(np.abs(objective.residuals(z)).sum())

    moves = _moves_in_decades(len(objective.low))
    points = [np.clip(move * math.log(10), objective.low, objective.high) for move in moves]
    solvable = [z for z in points if objective.is_defined(z)]
    return sorted(solvable, key=misfit)[:_MOST_RESTARTS]


def _moves_in_decades(count: int) -> list[Floats]:
    """Move each parameter alone by up to two decades, and each pair by one decade each."""
    units = np.eye(count)
    moves = []
    for unit, decades in product(units, (-2, -1, -0.5, 0.5, 1, 2)):
        moves.append(decades * unit)
    for first, second in combinations(units, 2):
        moves.extend([-first - second, second - first, first - second, first + second])
    return moves


def _descend(objective: Objective, start: Floats) -> Minimum:
    """Descend from the start to a local minimum, unless the model is undefined or flat there."""
    objective.forget_all_but(start)  # frees the residuals that earlier descents have cached
    margin = np.minimum((objective.high - objective.low) / 4, _MARGIN)
    z = np.clip(start, objective.low + margin, objective.high - margin)
    if objective.is_defined(z) and objective.jacobian(z).any():
        z = z + _trust_region_move(objective, z)
    return examine(objective, np.clip(z, objective.low, objective.high))


def _trust_region_move(objective: Objective, start: Floats) -> Floats:
    """Return the move from the start to a local minimum.

    SciPy takes its first radius from the size of the first point. Searching for the move, which is
    0 at first, makes that radius 1 for every start.
    """

    def jacobian_unless_arrived(move: Floats) -> Floats:
        jacobian = objective.jacobian(start + move)
        if _has_arrived(jacobian, objective.residuals(start + move)):
            raise _Arrived(move)
        return jacobian

    try:
        with np.errstate(all="ignore"):
            result = least_squares(
                fun=lambda move: objective.residuals(start + move),
                x0=np.zeros(len(start)),
                jac=jacobian_unless_arrived,
                bounds=(objective.low - start, objective.high - start),
                # These are tight, since `examine` is the judge of convergence.
                ftol=1e-9,
                xtol=1e-10,
                gtol=1e-15,
                max_nfev=_MOST_STEPS,
            )
    except _Arrived as arrived:
        return arrived.move
    return result.x


def _has_arrived(jacobian: Floats, residuals: Floats) -> bool:
    """Whether the Gauss-Newton step is too small a part of a standard error to be worth a solve.

    That step removes the part of the residuals that lies in the span of the Jacobian's columns,
    and a step of one standard error changes them by their root mean square.
    """
    basis, _ = np.linalg.qr(jacobian)
    change = np.linalg.norm(basis.T @ residuals)
    rms = np.sqrt(np.mean(residuals**2))
    return bool(change < _SHORTEST_STEP * rms)
