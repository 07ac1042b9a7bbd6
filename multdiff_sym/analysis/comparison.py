"""The errors of a numerical code's results, and its order of convergence from one mesh to another."""

from dataclasses import dataclass
from math import isnan, log, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..errors import ProblemError, shown
from ..model.numbers import numbers
from ..model.problem import Problem
from ..numeric.arithmetics import Floats, Indices, Mask
from ..solution import Solution, solve
from ..threads import exclusively
from .data_points import Edges, check_quantity, flat_points, has_text, require

_NUDGE = 16  # ulps: just further than a position may be from a switch and still count as on it
_TINY = 10.0**-limits.MAGNITUDE  # a smaller position or time is rounding noise about 0
_SAME_TIME = 1e-9  # relative: what a million time steps add up to in rounding, with room to spare
_SAME_MESH = 0.01  # spacings that differ by less than this say nothing of an order


class Errors(NamedTuple):
    """The largest and the root-mean-square error of some points, and the place of the largest.

    An amount belongs to the whole body, so its `x` is NaN and its `layer` 0.
    """

    largest: float
    rms: float
    t: float
    x: float
    layer: int
    points: int


class Order(NamedTuple):
    """By how much one mesh is finer than another, and the power of that by which each error fell."""

    refinement: float
    largest: float
    rms: float


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Flat arrays with one entry for each point: its place, the `exact` value and the `error`, u − exact."""

    t: Floats
    x: Floats
    layer: Indices
    exact: Floats
    error: Floats

    @property
    def overall(self) -> Errors:
        """The errors of all the points."""
        return self._errors(np.arange(len(self.t)))

    @property
    def by_time(self) -> list[Errors]:
        """The errors at each time, in order."""
        order = np.argsort(self.t, kind="stable")
        return [
            self._errors(points)
            for points in np.split(order, np.flatnonzero(np.diff(self.t[order])) + 1)
        ]

    def order(self, other: "Comparison") -> Order:
        """The observed order of convergence in space, over the times after 0 that the two meshes share."""
        ours, theirs = (
            np.flatnonzero(_shared(self.t, other.t)),
            np.flatnonzero(_shared(other.t, self.t)),
        )
        if not (ours.size and theirs.size):
            raise ProblemError("the results share no time after 0; write both at the same times")
        refinement = _refinement(self._mesh(ours), other._mesh(theirs))
        if not abs(log(refinement)) > _SAME_MESH:
            raise ProblemError(
                "the positions show no change of mesh; write the value at every node or cell"
            )
        pairs = zip(self._errors(ours)[:2], other._errors(theirs)[:2], strict=True)
        largest, rms = ((log(a) - log(b)) / log(refinement) if a and b else nan for a, b in pairs)
        return Order(refinement, largest, rms)

    def __repr__(self) -> str:
        """A table with one line for each time, and one for all."""
        lines = [f"{'t':>14}{'points':>9}{'largest':>12}{'rms':>12}   worst at"]
        lines += [_line(f"{errors.t:.9g}", errors, "") for errors in self.by_time]
        return "\n".join([*lines, _line("all", self.overall, f", t = {self.overall.t:.9g}")])

    def _errors(self, points: Indices) -> Errors:
        sizes = np.abs(self.error[points])
        worst, largest = points[sizes.argmax()], float(sizes.max())
        rms = largest and largest * float(
            np.sqrt(np.mean((sizes / largest) ** 2))
        )  # scaled, so as not to overflow
        return Errors(
            largest,
            rms,
            float(self.t[worst]),
            float(self.x[worst]),
            int(self.layer[worst]),
            len(points),
        )

    def _mesh(self, points: Indices) -> Floats:
        """The positions at the last time among the points."""
        return np.unique(self.x[self.t == self.t[points].max()])


def _line(label: str, errors: Errors, when: str) -> str:
    place = "the whole body" if isnan(errors.x) else f"x = {errors.x:.12g} in layer {errors.layer}"
    return (
        f"{label:>14}{errors.points:>9}{errors.largest:>12.3e}{errors.rms:>12.3e}   {place}{when}"
    )


def _shared(times: Floats, others: Floats) -> Mask:
    known = np.unique(others)
    lower, upper = (np.searchsorted(known, times * (1 + sign * _SAME_TIME)) for sign in (-1, 1))
    return upper > lower


def _refinement(coarse: Floats, fine: Floats) -> float:
    """The median ratio of the local spacings, which does not care whether the points are nodes or cell centres."""
    if min(len(coarse), len(fine)) < 2:
        return 1.0
    here, there = ((mesh[1:] + mesh[:-1]) / 2 for mesh in (coarse, fine))
    return float(np.median(np.diff(coarse) / np.interp(here, there, np.diff(fine))))


@exclusively
def compare(
    problem: Problem | Solution,
    t: Any,
    x: Any,
    u: ArrayLike,
    *,
    layer: ArrayLike | None = None,
    quantity: str = "u",
) -> Comparison:
    """The errors of the results u at times t and positions x, against a problem's solution or the one given.

    t, x and `layer` (from 1) broadcast to the shape of u; or t and x are lists, and u has one row for each time.
    A value on a jump is matched by its `layer`, or else to the side whose value is nearer.
    `quantity` says what the results are: "u", "flux", "passed", or "amount", which needs no x.
    """
    if not isinstance(problem, Problem | Solution):
        raise ProblemError(
            f"expected a Problem or a Solution, got {shown(problem)}; read a file with load(...)"
        )
    check_quantity(quantity, x)
    known = (problem if isinstance(problem, Problem) else problem.problem).parameters.known
    x, layer = (0, None) if quantity == "amount" else (x, layer)
    t, x = (
        numbers(given, name, known).astype(float) if has_text(given) else given
        for given, name in ((t, "t"), (x, "x"))
    )
    t, x, u, *given = flat_points(
        {"t": t, "x": x, "u": u} | ({} if layer is None else {"layer": layer})
    )
    require(t >= 0, "t", t, "is negative; time starts at 0")
    t = np.where(t < _TINY, 0, t)
    solution = problem if isinstance(problem, Solution) else solve(problem)
    if quantity == "amount":
        amounts = np.asarray(solution.amount(t), dtype=float)
        return Comparison(t, np.full(len(t), nan), np.zeros(len(t), int), amounts, u - amounts)
    return _at_positions(solution, quantity, t, x, u, given[0] if given else None)


def _at_positions(
    solution: Solution, quantity: str, t: Floats, x: Floats, u: Floats, layer: Floats | None
) -> Comparison:
    evaluate, edges = (
        solution if quantity == "u" else getattr(solution, quantity),
        Edges(solution.problem),
    )
    lower, upper = edges.possible_layers(x) if layer is None else edges.given_layer(x, layer)
    found = Comparison(t, x, lower + 1, np.full(len(x), np.inf), np.full(len(x), np.inf))
    # At t = 0 the initial profile may jump inside a layer, so both sides of each point are tried too.
    nudge = _NUDGE * np.spacing(
        np.maximum(np.abs(x), np.abs(np.nan_to_num(edges.at[lower], neginf=0)))
    )
    trials = (
        (lower, 0, t >= 0),
        (upper, 0, upper > lower),
        (lower, -nudge, t == 0),
        (upper, nudge, t == 0),
    )
    for layers, shift, tried in trials:
        places = np.clip(x + shift, edges.at[layers], edges.at[layers + 1])
        places[np.abs(places) < _TINY] = 0
        for side, on_side in (
            ("left", places > edges.at[layers]),
            ("right", places == edges.at[layers]),
        ):
            if (points := np.flatnonzero(tried & on_side)).size:
                exact = np.asarray(evaluate(places[points], t[points], side=side), dtype=float)
                nearer = np.abs(u[points] - exact) < np.abs(found.error[points])
                points, exact = points[nearer], exact[nearer]
                found.layer[points], found.exact[points] = layers[points] + 1, exact
                found.error[points] = u[points] - exact
        require(
            np.isfinite(found.error),
            "x",
            x,
            "has no finite exact value at its time; leave the point out",
        )
    return found
