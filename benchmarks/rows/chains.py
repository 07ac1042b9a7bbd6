"""Decay chains of 4 and of 40 species in the layers of Table 1, against one species.

Member j has the capacity c_j = 1 + j/10 and the conductivity of Table 1, so each has its own
diffusivity. It turns into the next at the rate k, and the last decays at that rate. The left face
holds the first at 1 and the others at 0. Only the last time of Table 1 is taken, by which the chain
has filled. At the first, its far members are so small that doubles do not give their digits.

The transformed equations are (γ ū_x)_x = M·ū, with one bidiagonal M in all layers. So ū on the
sealed face is the first column of G(M)/s, where G(s) is the transfer function of one species. By
Opitz's formula its entries are divided differences of G at the points c_j·(s + k). mpmath inverts
those, and so gives the errors.
"""

from functools import cache, partial
from itertools import pairwise

import mpmath as mp
import numpy as np

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, Reaction, solve

from ..problem import LAYERS, POINTS, TIMES, Array, diffusivities, positions
from ..references import inlet_over_sealed_face
from ..report import Row
from ..timing import best_times, checked_difference
from .shared import TOLERANCE, by_package

_RATE = 10
_TIMES = TIMES[-1:]
_WORKING_DIGITS = 120  # since divided differences of high order cancel


def species() -> list[Row]:
    alone = by_package(times=_TIMES)
    one, *chains = best_times(alone, partial(by_chain, 4), partial(by_chain, 40))
    rows = []
    for seconds, answer in chains:
        work = f"A chain of {len(answer)} species"
        rows.append(Row(work, seconds, error_of(answer), "one species", one.seconds))
    return rows


def by_chain(count: int, variant: int) -> Array:
    """u by species, time and position."""
    names = [f"N{member}" for member in range(count)]
    capacities = {name: (10 + member) / 10 for member, name in enumerate(names)}
    layers = []
    for conductivity in diffusivities(LAYERS, variant).tolist():
        apparent = {name: conductivity / capacities[name] for name in names}
        layers.append(Layer(1 / LAYERS, apparent, conductivity, decay={names[-1]: _RATE}))
    reactions = [Reaction(parent, daughter, _RATE) for parent, daughter in pairwise(names)]
    inlet = Dirichlet({names[0]: 1})
    u = solve(Problem(layers, left=inlet, right=Inflow(0), species=names, reactions=reactions))
    x = positions(LAYERS, POINTS)
    return np.array([u[name](x, _TIMES[:, None]) for name in names])


def error_of(answer: Array) -> float:
    """The largest error on the sealed face, on each species' own scale."""
    scales = np.abs(answer).max(axis=(1, 2))
    expected = _sealed_face(len(answer), _TIMES[-1])
    return checked_difference(answer[:, -1, -1] / scales, expected / scales, TOLERANCE)


def _sealed_face(count: int, t: float) -> Array:
    """u(1, t) by species."""
    transforms = cache(partial(_transforms, count))

    def of_member(member: int, s: mp.mpc) -> mp.mpc:
        return transforms(s)[member]

    with mp.workdps(20):
        values = [mp.invertlaplace(partial(of_member, member), t) for member in range(count)]
    return np.array(values, dtype=float)


def _transforms(count: int, s: mp.mpc) -> list[mp.mpc]:
    """ū(1, s) by species, from Newton's table of divided differences."""
    with mp.workdps(_WORKING_DIGITS):
        capacities = [mp.mpf(10 + member) / 10 for member in range(count)]
        points = [capacity * (s + _RATE) for capacity in capacities]
        differences = [1 / inlet_over_sealed_face(point, LAYERS) for point in points]
        factor = 1 / s
        transforms = []
        for order, capacity in enumerate(capacities, start=1):
            transforms.append(factor * differences[0])
            factor *= -_RATE * capacity
            differences = [
                (high - low) / (points[index + order] - points[index])
                for index, (low, high) in enumerate(pairwise(differences))
            ]
    return transforms
