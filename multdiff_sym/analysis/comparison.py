"""The errors of a numerical code's results, and its order of convergence from one mesh to another."""

from contextlib import suppress
from dataclasses import dataclass
from math import isnan, log, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..body.layers import Body
from ..errors import ProblemError, shown, suggestion
from ..model.problem import Problem
from ..numeric.arithmetics import DOUBLES, Floats, Indices, Mask
from ..solution import Solution, solve
from ..threads import exclusively

QUANTITIES = ("u", "flux", "passed", "amount")

# A coordinate printed with six digits, as by %g, may miss its edge by this share of its size...
_PRINTING = 5e-6
# ...but a point further into a layer than this share of the thickness is there on purpose.
_SKIN = 1e-3
_NUDGE = 16  # ulps: just further than a position may be from a switch and still count as on it
_TINY = 10.0**-limits.MAGNITUDE  # a smaller position or time is rounding noise about 0
_SAME_TIME = 1e-9  # relative: what a million time steps add up to in rounding, with room to spare
_SAME_MESH = 0.01  # spacings that differ by less than this say nothing of an order


class PointError(ProblemError):
    """One of the results cannot be used. The parts let a reader of files name the row instead."""

    def __init__(self, name: str, index: int, value: float, complaint: str) -> None:
        super().__init__(f"point {index + 1}: {name} = {value:.15g} {complaint}")
        self.name, self.index, self.value, self.complaint = name, index, value, complaint

    def __reduce__(self) -> tuple[Any, ...]:
        return PointError, (self.name, self.index, self.value, self.complaint)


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
        return [self._errors(points) for points in np.split(order, np.flatnonzero(np.diff(self.t[order])) + 1)]

    def order(self, other: "Comparison") -> Order:
        """The observed order of convergence in space, over the times after 0 that the two meshes share."""
        ours, theirs = np.flatnonzero(_shared(self.t, other.t)), np.flatnonzero(_shared(other.t, self.t))
        if not (ours.size and theirs.size):
            raise ProblemError("the results share no time after 0; write both at the same times")
        refinement = _refinement(self._mesh(ours), other._mesh(theirs))
        if not abs(log(refinement)) > _SAME_MESH:
            raise ProblemError("the positions show no change of mesh; write the value at every node or cell")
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
        rms = largest and largest * float(np.sqrt(np.mean((sizes / largest) ** 2)))  # scaled, so as not to overflow
        return Errors(largest, rms, float(self.t[worst]), float(self.x[worst]), int(self.layer[worst]), len(points))

    def _mesh(self, points: Indices) -> Floats:
        """The positions at the last time among the points."""
        return np.unique(self.x[self.t == self.t[points].max()])


def _line(label: str, errors: Errors, when: str) -> str:
    place = "the whole body" if isnan(errors.x) else f"x = {errors.x:.12g} in layer {errors.layer}"
    return f"{label:>14}{errors.points:>9}{errors.largest:>12.3e}{errors.rms:>12.3e}   {place}{when}"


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
    t: ArrayLike,
    x: ArrayLike | None,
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
        raise ProblemError(f"expected a Problem or a Solution, got {shown(problem)}; read a file with load(...)")
    if not isinstance(quantity, str) or quantity not in QUANTITIES:
        raise ProblemError(f"unknown quantity {shown(quantity)}; {suggestion(str(quantity), QUANTITIES)}")
    if quantity == "amount":
        x, layer = 0, None
    elif x is None:
        raise ProblemError(f"the quantity {quantity} needs positions; give x")
    t, x, u, *given = _points({"t": t, "x": x, "u": u} | ({} if layer is None else {"layer": layer}))
    _require(t >= 0, "t", t, "is negative; time starts at 0")
    t = np.where(t < _TINY, 0, t)
    solution = problem if isinstance(problem, Solution) else solve(problem)
    if quantity == "amount":
        amounts = np.asarray(solution.amount(t), dtype=float)
        return Comparison(t, np.full(len(t), nan), np.zeros(len(t), int), amounts, u - amounts)
    return _at_positions(solution, quantity, t, x, u, given[0] if given else None)


def _at_positions(
    solution: Solution, quantity: str, t: Floats, x: Floats, u: Floats, layer: Floats | None
) -> Comparison:
    evaluate, edges = solution if quantity == "u" else getattr(solution, quantity), _Edges(solution.problem)
    lower, upper = edges.possible_layers(x) if layer is None else edges.given_layer(x, layer)
    found = Comparison(t, x, lower + 1, np.full(len(x), np.inf), np.full(len(x), np.inf))
    # At t = 0 the initial profile may jump inside a layer, so both sides of each point are tried too.
    nudge = _NUDGE * np.spacing(np.maximum(np.abs(x), np.abs(np.nan_to_num(edges.at[lower], neginf=0))))
    trials = ((lower, 0, t >= 0), (upper, 0, upper > lower), (lower, -nudge, t == 0), (upper, nudge, t == 0))
    for layers, shift, tried in trials:
        places = np.clip(x + shift, edges.at[layers], edges.at[layers + 1])
        places[np.abs(places) < _TINY] = 0
        for side, on_side in (("left", places > edges.at[layers]), ("right", places == edges.at[layers])):
            if (points := np.flatnonzero(tried & on_side)).size:
                exact = np.asarray(evaluate(places[points], t[points], side=side), dtype=float)
                nearer = np.abs(u[points] - exact) < np.abs(found.error[points])
                points, exact = points[nearer], exact[nearer]
                found.layer[points], found.exact[points] = layers[points] + 1, exact
                found.error[points] = u[points] - exact
        _require(np.isfinite(found.error), "x", x, "has no finite exact value at its time; leave the point out")
    return found


class _Edges:
    """The faces and interfaces, each with the distance within which a position counts as on it."""

    def __init__(self, problem: Problem) -> None:
        body = Body(problem, DOUBLES)
        self.at, thickness = body.bounds, np.where(body.penetration, np.inf, body.thickness)
        thinner = np.minimum(np.append(thickness, np.inf), np.append(np.inf, thickness))
        thinner[np.isinf(thinner)] = 0
        size = np.abs(np.nan_to_num(self.at, posinf=0, neginf=0))
        self.reach = np.minimum(_PRINTING * np.maximum(size, thinner), _SKIN * thinner) + 4 * np.spacing(size)

    def possible_layers(self, x: Floats) -> tuple[Indices, Indices]:
        """The first and last layer, from 0, that each position may belong to."""
        starts, ends = (self.at - self.reach)[:-1], (self.at + self.reach)[1:]
        extent = f"give positions from {self.at[0]:.15g} to {self.at[-1]:.15g}, in the problem's units"
        _require((x >= starts[0]) & (x <= ends[-1]), "x", x, f"is outside the body; {extent}")
        return np.searchsorted(ends, x), np.searchsorted(starts, x, side="right") - 1

    def given_layer(self, x: Floats, layer: Floats) -> tuple[Indices, Indices]:
        """The same for results that name their layers."""
        lower, upper = self.possible_layers(x)
        fits = (layer == np.round(layer)) & (lower < layer) & (layer <= upper + 1)
        index = fits.argmin()
        _require(
            fits,
            "layer",
            layer,
            f"is not the layer of x = {x[index]:.15g}; count from 1, which makes it {lower[index] + 1}",
        )
        return layer.astype(int) - 1, layer.astype(int) - 1


def _points(given: dict[str, Any]) -> list[Floats]:
    """The arrays as flat, finite floats of one length."""
    arrays = {}
    for name, values in given.items():
        try:
            if np.iscomplexobj(values) or np.ma.is_masked(values):
                raise TypeError
            arrays[name] = np.asarray(values, dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise ProblemError(f"{name} must be an array of real numbers, got {shown(values)}") from None
    flat = _flattened(arrays)
    if flat is None and arrays["x"].ndim == 2 and 1 in arrays["x"].shape:  # as FiPy and py-pde give coordinates
        flat = _flattened(arrays | {"x": arrays["x"].ravel()})
    if flat is None:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ProblemError(
            f"the shapes {shapes} do not give each u one time and position; "
            "give equal lengths, or a row of u for each time"
        )
    for name, values in flat.items():
        _require(np.isfinite(values), name, values, "is not a finite number; correct it or leave the point out")
    return list(flat.values())


def _flattened(arrays: dict[str, Floats]) -> dict[str, Floats] | None:
    """One entry of each array for each u, if the shapes give that."""
    t, x, u = arrays["t"], arrays["x"], arrays["u"]
    if t.ndim == x.ndim == 1 and u.shape == (len(t), len(x)):
        t = t[:, None]
    with suppress(ValueError):
        if u.size and np.broadcast(t, x).size == u.size:
            return {name: np.broadcast_to(array, u.shape).flatten() for name, array in (arrays | {"t": t}).items()}
    return None


def _require(holds: Mask, name: str, values: Floats, complaint: str) -> None:
    if not holds.all():
        index = int(holds.argmin())
        raise PointError(name, index, float(values[index]), complaint)
