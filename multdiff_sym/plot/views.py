"""Where and when to sample a solution for a picture of it."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import ProblemError
from ..laplace.body import Body
from ..layers.time_scales import crossing_time
from ..model.arguments import choice
from ..model.numbers import Known, numbers
from ..model.problem import Problem, in_numbers
from ..numeric.arithmetics import DOUBLES, Floats
from . import drawing, timeline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Sample: TypeAlias = Callable[
    [Floats, Floats, str], Floats
]  # positions, times and a side to values[time, position]

_KINDS = ("profiles", "history", "map")
_SAMPLES = 400  # along an axis: about one for every two pixels
_MOST_GIVEN = 10_000  # of the caller's own times or positions; no picture can show more
_MOST_ROWS = 2000  # of a map: several for each pixel
_WATCHED = 17  # positions whose histories choose the times of a map
_VISIBLE = (
    1e-6  # of the largest value: two sides of an interface that differ by less make one curve
)


class Solved(Protocol):
    """What a picture needs of a solution."""

    @property
    def problem(self) -> Problem: ...

    @property
    def method(self) -> str: ...


def plot(
    solution: Solved,
    sample: Sample,
    times: Any,
    positions: Any,
    kind: str,
    quantity: str,
    ax: "Axes | None",
    log: bool,
) -> "Axes":
    """Draw profiles at the times, histories at the positions, or a map of both. An amount has only a history.

    Along a continuous axis the given points set the range and are filled in between.
    """
    choice(kind, "kind", _KINDS)
    kind = "history" if quantity == "amount" else kind
    problem, known = in_numbers(solution.problem), solution.problem.parameters.known
    body = Body(problem, DOUBLES)
    when = _usual_times(body, kind) if times is None else _given(times, "times", known)
    where = None if positions is None else _given(positions, "positions", known)
    edges = _edges(body, when[-1])
    labels = drawing.Labels(
        problem.title, "x" if problem.geometry == "slab" else "r", quantity, log
    )

    resolved = partial(
        timeline.resolved,
        problem,
        start=when[0] if len(when) > 1 else 0,
        early=solution.method == "summed",
    )
    when, log_time = (when, False) if kind == "profiles" else _filled(when)
    if kind == "history":
        where = np.linspace(edges[0], edges[-1], 5) if where is None else where
        where = edges[:1] if quantity == "amount" else where
        when, values = resolved(partial(_both_sides, sample, where, edges), when)
        curves = _curves(values[:, : len(where)], values[:, len(where) :], where, labels.position)
        curves = [("", curves[0][1])] if quantity == "amount" else curves
        drawing.histories(ax := ax or drawing.new_axes(), when, curves, log_time, labels)
        return ax
    if where is not None and len(where) < 2:
        raise ProblemError(
            "positions: one position makes no profile or map; give two for the range, or draw a history"
        )
    where = edges[[0, -1]] if where is None else where
    if kind == "map":
        watched = np.linspace(where[0], where[-1], _WATCHED)
        when, values = resolved(lambda t: sample(watched, t, "left"), when)
        timeline.check_rows(when, values, _SAMPLES, log_time)
        when = _thinned(when, _MOST_ROWS)
    x, values, interfaces = _across(sample, edges, where, when)
    ax = ax or drawing.new_axes()
    if kind == "profiles":
        drawing.profiles(ax, x, when, values, interfaces, labels)
    else:
        drawing.space_time_map(ax, x, when, values, interfaces, log_time, labels)
    return ax


def fitting_kind(times: NDArray[Any], positions: NDArray[Any] | None) -> str:
    """The picture that suits a table: profiles for a few times, histories for a few positions, or else a map."""
    if positions is None or len(set(positions.tolist())) > drawing.MOST_CURVES:
        return "profiles" if len(times) <= drawing.MOST_CURVES else "map"
    return (
        "profiles"
        if len(times) <= drawing.MOST_CURVES and len(set(positions.tolist())) > 1
        else "history"
    )


def _given(values: Any, name: str, known: Known) -> Floats:
    points = np.unique(numbers(values, name, known).astype(float))
    if not points.size:
        raise ProblemError(f"{name} is empty; give at least one, or leave it out")
    return _thinned(points, _MOST_GIVEN)


def _thinned(points: Floats, most: int) -> Floats:
    return points[np.linspace(0, len(points) - 1, min(len(points), most)).round().astype(int)]


def _usual_times(body: Body, kind: str) -> Floats:
    """Round fractions of the time that diffusion takes to cross the finite layers."""
    crossing = crossing_time(body.layers)
    if not crossing:
        raise ProblemError(
            "half-spaces and stirred layers have no time scale of their own; give the times to draw"
        )
    shares = (0.003, 0.01, 0.03, 0.1, 0.3, 1) if kind == "profiles" else (1,)
    return np.array([float(f"{share * crossing:.0e}") for share in shares])


def _edges(body: Body, latest: float) -> Floats:
    """An infinite layer is shown to where a step's erfc, carried by the flow, has fallen to half a percent."""
    edges, latest = body.arithmetic.line.floats(body.edges).copy(), max(latest, 0)
    span, velocities = edges[-1] - edges[0], body.layers.velocity
    for end, outwards in ((0, -1), (-1, 1)):
        depth = (
            4 * body.layers.penetration[end] * np.sqrt(latest)
            + max(outwards * velocities[end], 0) * latest
        )
        edges[end] += outwards * (depth or span or 1) * np.isinf(body.bounds[end])
    return edges


def _filled(times: Floats) -> tuple[Floats, bool]:
    """Enough times for a smooth picture, and whether they suit a logarithmic axis. One time is the end of the range."""
    first, last = times[0] if len(times) > 1 else 0, times[-1]
    if last == 0:
        raise ProblemError("times: a history or map cannot end at 0; give a later time")
    log = bool(len(times) > 2 and first > 0 and last >= 100 * first and np.median(times) < last / 5)
    return np.union1d(times, (np.geomspace if log else np.linspace)(first, last, _SAMPLES)[1:]), log


def _both_sides(sample: Sample, positions: Floats, edges: Floats, times: Floats) -> Floats:
    left = sample(positions, times, "left")
    on_interface = np.isclose(
        positions[:, None], edges[1:-1], rtol=0, atol=_VISIBLE * np.abs(edges).max()
    ).any()
    return np.hstack([left, sample(positions, times, "right") if on_interface else left])


def _curves(left: Floats, right: Floats, positions: Floats, name: str) -> list[tuple[str, Floats]]:
    """One history at each position, or two where the value jumps."""
    curves = []
    for position, below, above in zip(positions, left.T, right.T, strict=True):
        label = f"{name} = {position:.10g}"
        if np.allclose(
            below,
            above,
            rtol=0,
            atol=_VISIBLE * np.abs(left[np.isfinite(left)]).max(initial=0),
            equal_nan=True,
        ):
            curves.append((label, below))
        else:
            curves += [(f"{label}, left", below), (f"{label}, right", above)]
    return curves


def _across(
    sample: Sample, edges: Floats, positions: Floats, times: Floats
) -> tuple[Floats, Floats, Floats]:
    """Positions with each interface twice, the values there, and the interfaces."""
    first, last = positions[0], positions[-1]
    interfaces = edges[1:-1][(edges[1:-1] > first) & (edges[1:-1] < last)]
    resolved = (
        interfaces if len(interfaces) <= _SAMPLES else interfaces[:0]
    )  # or else layers are a pixel wide
    bounds = np.concatenate([[first], resolved, [last]])
    # Chebyshev points crowd towards the edges of each layer, where early profiles are steep.
    shares = np.sin(np.linspace(0, np.pi / 2, min(40, 3 + _SAMPLES // len(bounds)))[1:-1]) ** 2
    crowded = (bounds[:-1, None] + np.diff(bounds)[:, None] * shares).ravel()
    inner = np.unique(np.concatenate([positions, np.linspace(first, last, _SAMPLES), crowded]))
    # A point within rounding of an interface would be on it, and so on its left, whichever way it sorts.
    blur = 16 * np.spacing(max(abs(edges[0]), abs(last)))
    inner = inner[np.searchsorted(bounds, inner - blur) == np.searchsorted(bounds, inner + blur)]
    from_left, from_right = np.concatenate([inner, bounds[1:]]), bounds[:-1]
    x = np.concatenate([from_left, from_right])
    values = np.hstack([sample(from_left, times, "left"), sample(from_right, times, "right")])
    order = np.argsort(x, kind="stable")
    return x[order], values[:, order], interfaces
