"""The work that several benchmarks time. By default it is the problem of Table 1."""

from numpy.typing import ArrayLike

from multdiff_sym import solve

from ..problem import LAYERS, POINTS, TIMES, Array, diffusivities, positions, stack
from ..report import Row
from ..timing import Work, best_times, checked_difference
from ..yardstick import yardstick

TOLERANCE = 1e-12  # the accuracy that the package promises in doubles
YARDSTICK = "NumPy yardstick"


def by_package(
    count: int = LAYERS,
    times: Array = TIMES,
    points: int = POINTS,
    *,
    method: str = "summed",
    terms: int | None = None,
    digits: int | None = None,
    certify: bool = False,
) -> Work:
    """Solve `count` layers at so many `points` in each. The keywords are those of `solve`."""
    x = positions(count, points)

    def work(variant: int) -> ArrayLike:
        problem = stack(count, variant)
        u = solve(problem, method=method, terms=terms, digits=digits, certify=certify)
        return u(x, times[:, None])

    return work


def by_yardstick(count: int = LAYERS, times: Array = TIMES, points: int = POINTS) -> Work:
    """Solve the same problem by the yardstick."""

    def work(variant: int) -> Array:
        return yardstick(diffusivities(count, variant), times, points)

    return work


def race(name: str, package: Work, baseline: Work, tolerance: float = TOLERANCE) -> Row:
    """Time the package against the yardstick on the same work, and compare their answers."""
    ours, theirs = best_times(package, baseline)
    difference = checked_difference(ours.answer, theirs.answer, tolerance)
    return Row(name, ours.seconds, difference, YARDSTICK, theirs.seconds)
