"""The eigenvalues λ_n of the classical solution, with none skipped.

They are the roots of det A(λ) in Carr and March, Appendix C. A scan for changes of sign misses
roots that lie close together. So the roots are told apart by the number of eigenvalues below λ,
which `shooting` counts by Prüfer's method, from the phase of the eigenfunction. Counting from
n = 0, λ_n is where that number steps from n to n + 1.

Each root is first bracketed on a grid of λ. Then `bracketed_roots` closes the bracket by
Chandrupatla's method, which mixes bisection with inverse quadratic interpolation. The grid depends
on the problem alone, so a root has the same bits however many others are asked for.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ...errors import AccuracyError
from ...laplace.body import Body
from ...model.problem import Problem
from ...numeric.approximation.roots import bracketed_roots
from ...numeric.arithmetics import DOUBLES, Arithmetic, Floats, Indices, Reals
from ...numeric.progress import blocks, tracked
from .shooting import OUT_OF_RANGE, Shooting

# Brackets are widened by this fraction, which is far more than rounding moves a root.
_BRACKET_MARGIN = 1e-9
# A determinant that is scaled by at most this power of two cannot overflow in the root finder.
_LARGEST_EXPONENT = 400


class _Brackets(NamedTuple):
    """The intervals from `low` to `high` that hold the eigenvalues with the indices `n`.

    `exponent` is the determinant's power of two at the upper end, which is divided out of it.
    """

    n: Indices
    low: Floats
    high: Floats
    exponent: Indices

    def at(self, block: slice) -> "_Brackets":
        return _Brackets(self.n[block], self.low[block], self.high[block], self.exponent[block])


class Spectrum:
    """The eigenvalues of a slab with finite layers. Mode n decays as exp(−λ_n²·t).

    Attributes
    ----------
    zero_modes
        1 if both faces have a given flux, so that λ_0 = 0, and otherwise 0.
    longest_time
        An upper bound on 1/λ_n² for the modes that decay.
    log_contrast
        The logarithm of the factor by which unequal layers may let one term of the series exceed
        the scale of u. It enters the choice of the number of terms.
    phase_length
        Σ h/√D, so that the phase of a mode grows by λ times this within the layers.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        with DOUBLES.working():
            body = Body(problem, DOUBLES)
            self._in_doubles = Shooting.from_face(body)
            self.phase_length = float(np.sum(body.thickness * body.layers.inverse_root_diffusivity))

            # The activity Θ·u is u rescaled in each layer so that the partitions cause no jumps.
            # For it the body is a chain of capacities and resistances. No time constant of the
            # chain exceeds its whole capacity times its whole resistance, with the easiest outlet.
            theta = body.to_activity
            capacities = body.layers.capacity * body.thickness / theta
            resistances = theta * body.thickness / body.layers.conduction
            capacity = capacities.sum()
            resistance = resistances.sum() + np.sum(theta[:-1] * body.resistance)
            outlets = _face_resistances(body)
            self.zero_modes = 0 if outlets else 1
            self.longest_time = float(capacity * (resistance + min(outlets, default=0)))

            ratios = [capacity / capacities.min(), resistance / resistances.min()]
            self.log_contrast = float(np.log(ratios).sum() + 2 * np.ptp(np.log(theta)))

        is_finite = np.isfinite([self.longest_time, self.log_contrast, self.phase_length]).all()
        if not (is_finite and self.longest_time > 0):
            raise AccuracyError(OUT_OF_RANGE)

    def count_below(self, bound: float) -> int:
        """How many eigenvalues are less than a positive bound."""
        with DOUBLES.working():
            return int(self._in_doubles.determinant(np.array([bound])).count_below[0])

    def positive(self, ar: Arithmetic, count: int) -> Reals:
        """The first `count` eigenvalues other than zero. Call this inside `ar.working()`."""
        if count == 0:
            return ar.binary(np.zeros(0))
        with DOUBLES.working():
            brackets = self._brackets(np.arange(count) + self.zero_modes)
        # The root finder works in doubles first, and then refines its roots in `ar`.
        shootings = {DOUBLES: self._in_doubles, ar: Shooting.from_face(Body(self.problem, ar))}

        roots = []
        for block in tracked(blocks(count, len(self.problem.layers)), "eigenvalues"):
            chosen = brackets.at(block)
            residual = partial(_signed_determinant, shootings, chosen)
            roots.append(bracketed_roots(ar, residual, chosen.low, chosen.high))
        return np.concatenate(roots)

    def _brackets(self, n: Indices) -> _Brackets:
        """The interval of the grid that holds each λ_n. It may hold other eigenvalues too."""
        grid = self._grid(int(n[-1]))
        on_grid = self._in_doubles.determinant(grid)
        counts = np.maximum.accumulate(on_grid.count_below)  # rounding must not make them fall
        above = np.searchsorted(counts, n, side="right")
        low = grid[above - 1] * (1 - _BRACKET_MARGIN)
        high = grid[above] * (1 + _BRACKET_MARGIN)
        return _Brackets(n, low, high, on_grid.exponent[above])

    def _grid(self, last: int) -> Floats:
        """Values of λ, from below the first positive eigenvalue to above number `last`.

        The range is cut into half octaves, and each of those evenly, with two intervals for each
        eigenvalue that it holds. A larger `last` only adds points at the end.
        """
        lowest = 0.5 / math.sqrt(self.longest_time)
        # Each face and each interface sets the phase back by less than π.
        highest = np.pi * (last + len(self.problem.layers) + 3) / self.phase_length
        half_octaves = math.ceil(2 * (math.log2(highest) - math.log2(lowest)))
        coarse = lowest * np.exp2(np.arange(half_octaves + 1) / 2)
        counts = np.maximum.accumulate(self._in_doubles.determinant(coarse).count_below)

        parts = [coarse[:1]]
        for index in range(np.searchsorted(counts, last, side="right")):
            intervals = max(1, 2 * int(counts[index + 1] - counts[index]))
            parts.append(np.linspace(coarse[index], coarse[index + 1], intervals + 1)[1:])
        return np.concatenate(parts)


def _face_resistances(body: Body) -> list[float]:
    """The resistance to the activity of each face through which the body can drain."""
    resistances = []
    for side, end in (("left", 0), ("right", -1)):
        face = body.faces[side]
        if face.of_u != 0:  # the condition is of_u·u + of_flux·J = data
            resistances.append(abs(face.of_flux / face.of_u) * body.to_activity[end])
    return resistances


def _signed_determinant(
    shootings: dict[Arithmetic, Shooting],
    brackets: _Brackets,
    ar: Arithmetic,
    lam: Reals,
    which: Indices,
) -> Reals:
    """|det A| at each lam[k], negative below the eigenvalue of bracket which[k], positive above.

    This changes sign once, even if the bracket holds several eigenvalues. Only that sign has to be
    right. So the size is clipped against overflow, and is kept off zero at the other eigenvalues.
    """
    determinant = shootings[ar].determinant(lam)
    exponent = determinant.exponent - brackets.exponent[which]
    exponent = np.clip(exponent, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
    sign = np.where(determinant.count_below > brackets.n[which], 1.0, -1.0)
    size = ar.size(determinant.mantissa) + ar.tolerance**4
    return size * ar.binary(np.ldexp(sign, exponent))
