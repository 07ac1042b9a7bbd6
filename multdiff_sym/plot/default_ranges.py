"""The times and the depth that a picture shows unless the caller gives them.

One species may be born wherever and whenever another arrives. So both are chosen from all the
species of the problem, even for a picture of one.
"""

import numpy as np

from ..errors import ProblemError
from ..laplace.body import Body
from ..layers.time_scales import crossing_time
from ..model.functions import is_constant, is_zero
from ..model.problem import Problem
from ..model.species import is_immobile, one_species, reactions_in
from ..numeric.arithmetics import DOUBLES, Floats
from ..numeric.enclosures import rounded
from .picture_positions import drawn_edges, graded_cuts

# The default times of profiles, as shares of the time that diffusion takes to cross the body.
_PROFILE_TIMES = (0.003, 0.01, 0.03, 0.1, 0.3, 1)
# Histories get a logarithmic axis if the species' time scales differ by more than this factor.
_FAR_APART = 100


class DefaultRanges:
    """The ranges that suit a problem in numbers."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._bodies = [Body(part, DOUBLES) for part in each_species(problem)]
        names = problem.species
        self._mobile_bodies = [
            body
            for index, body in enumerate(self._bodies)
            if not (names and is_immobile(problem, names[index]))
        ]

    def times(self, kind: str) -> Floats:
        """Return times from a share of the shortest time scale up to the longest, to one digit."""
        scales = self._time_scales()
        ratio = max(scales) / min(scales)
        spread = min(scales) * ratio ** np.linspace(0, 1, len(_PROFILE_TIMES))  # geometrically
        needs_several = kind == "profiles" or ratio > _FAR_APART
        times = spread * _PROFILE_TIMES if needs_several else spread[-1:]
        return np.array([float(f"{time:.0e}") for time in times])

    def edges(self, latest: float) -> Floats:
        """Return the faces and interfaces. An infinite layer ends where no species has come yet."""
        bodies = self._mobile_bodies or self._bodies
        by_species = np.array([drawn_edges(body, latest) for body in bodies])
        edges = by_species.max(axis=0)
        edges[0] = by_species[:, 0].min()
        return edges

    def cuts(self) -> Floats:
        """Return the cuts inside the graded layers of any species."""
        return np.concatenate([graded_cuts(body) for body in self._bodies])

    def _time_scales(self) -> list[float]:
        """The times that the species take to cross the finite layers, or else those to react."""
        crossings = [crossing_time(body.layers) for body in self._mobile_bodies]
        scales = [time for time in crossings if time] or self._reaction_times()
        if not scales:
            raise ProblemError(
                "half-spaces and stirred layers have no time scale of their own; "
                "give the times to draw"
            )
        return scales

    def _reaction_times(self) -> list[float]:
        """For each reaction at a constant rate, the time in which it is 95 % complete."""
        if not self._problem.species:
            return []
        layers = range(len(self._problem.layers))
        rates = [each.rate for layer in layers for each in reactions_in(self._problem, layer)]
        constant_rates = [rate for rate in rates if is_constant(rate) and not is_zero(rate)]
        return [3 / rounded(rate) for rate in constant_rates]  # exp(−3) is 5 %


def each_species(problem: Problem) -> list[Problem]:
    """Return the problem of each species by itself, or just the problem if it has none."""
    return [one_species(problem, name) for name in problem.species] or [problem]
