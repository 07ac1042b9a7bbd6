"""The scales that the accuracy promise refers to, bounded from below by what can be seen of the solution.

All sizes here are natural logarithms in doubles, so that they hold whatever the arithmetic.
"""

import numpy as np

from ..forcing.piecewise import expand
from ..laplace.body import Body
from ..laplace.fields import Field, Quantity
from ..laplace.loads import Load, is_impulsive, runs
from ..laplace.places import FREE, Places, probes
from ..layers.time_scales import store_filling
from ..model.formula import x
from ..model.functions import Sampled
from ..numeric.arithmetics import UNDERFLOW, Floats

_REACH = 8  # diffusion lengths: from further off, less than 1e-7 of a profile arrives
_MOST_PROBED = (
    32  # layers, and profiles: a peak that is missed only makes the solver work in more precision
)
_CERTAIN = 3  # e-folds by which a value must exceed its error to count towards a scale
_MOST_PEAKS = 8  # of signals, and of deltas in a profile
_DELAYS = 10.0 ** np.arange(
    -8, 4, 2
)  # after each peak, in times of crossing: from the first layer's skin to the end


def hot_spots(body: Body, loads: list[Load], asked: Places, latest: float) -> Places:
    """Probes all over the body, and wherever a profile peaks within reach of the places asked for."""
    ar, found = body.arithmetic, []
    reach = ar.line.binary(
        _REACH * body.layers.penetration[[0, -1]] * np.sqrt(latest) * [-body.lowest, 1]
    )
    farthest = np.sort(np.concatenate([asked.points(body), body.edges[[0, -1]]]))[[0, -1]]
    start, end = ar.line.add(farthest, reach)
    edges = np.concatenate([[start], body.edges[1:-1], [end]])
    for function, first, last in [run for load in loads for run in runs(load)][:_MOST_PROBED]:
        [pieces] = expand(ar, function, x, edges[first], edges[last + 1], exponentials=False)
        peak = np.argmax(ar.log_size((pieces.bounds - pieces.error) * pieces.widths))
        lows = ar.line.floats(pieces.edges)
        found += [(lows[peak] + lows[peak + 1]) / 2, *lows[pieces.impulsive[:_MOST_PEAKS]]]
    positions = np.array([*found, *ar.line.floats(edges[[0, -1]])])
    points = ar.line.points(positions)
    inner = np.flatnonzero((positions > body.bounds[0]) & (positions < body.bounds[-1]))
    layer = np.searchsorted(body.edges[1:-1], points[inner])
    return probes(body, _MOST_PROBED) + Places(layer, np.full(len(inner), FREE), inner, positions)


def earlier_times(body: Body, loads: list[Load], signal_peaks: list[float], time: float) -> Floats:
    """Times before the given one at which u may have been largest: after the start, and after each signal's peak.

    The first instants after a delta do not count, as u is unbounded there, and a callable may be all noise.
    """
    ar = body.arithmetic
    crossing = min(
        time, ar.floats(body.thickness * body.layers.inverse_root_diffusivity).sum() ** 2 or time
    )
    late_only = any(is_impulsive(load) or isinstance(load.signal, Sampled) for load in loads)
    delays = crossing * _DELAYS[-3 if late_only else 0 :]
    peaks = np.array([0, *signal_peaks][: 1 + _MOST_PEAKS])
    times = np.concatenate([np.add.outer(peaks, delays).ravel(), time / np.array([1, 4, 64])])
    return np.unique(times[(times <= time) & ~np.isin(times, peaks[1:])])


def seen(body: Body, field: Field) -> tuple[Floats, Floats]:
    """By time: the size that the field certainly reaches, and its error."""
    ar = body.arithmetic
    largest = ar.size(field.values).max(axis=1)
    size, error = ar.log_size(largest), ar.log_size(field.error[:, 0])
    error = np.where(np.isnan(error) | ~(size < np.inf), np.inf, error)
    return np.where(error < size - _CERTAIN, size, -np.inf), error


def total_resistance(body: Body) -> float:
    """Of the finite layers, the contacts and the faces, as if the body were a slab."""
    ar = body.arithmetic
    inside = (
        ar.floats(body.thickness * body.layers.resistivity).sum()
        + np.abs(ar.floats(body.resistance)).sum()
    )
    return inside + sum(
        abs(float(face.of_flux / face.of_u)) for face in body.faces.values() if face.of_u != 0
    )


def scale(body: Body, name: Quantity, sizes: Floats, of_u: Floats, times: Floats) -> Floats:
    """The scale of a quantity by time, from its own sizes and the scale of u."""
    if name == "u":
        return np.maximum(of_u, UNDERFLOW)
    ar, depths = (
        body.arithmetic,
        np.sqrt(times),
    )  # times `penetration`: how much of an infinite layer takes part
    if name == "flux":
        resistance = (
            total_resistance(body)
            + depths * (body.layers.penetration / ar.floats(body.layers.conductivity)).sum()
        )
        conductance = np.where(resistance > 0, -np.log(resistance), -np.inf)
        carried = (
            ar.log_size(body.layers.carrying).max() if body.layers.flux_has_u.any() else -np.inf
        )
        return np.maximum(np.maximum(sizes, of_u + np.maximum(conductance, carried)), UNDERFLOW)
    if name == "trapped":
        return np.maximum(
            np.maximum(
                np.maximum.accumulate(sizes), of_u + np.log(store_filling(body.layers, times))
            ),
            UNDERFLOW,
        )
    length = ar.floats(body.thickness).sum() + depths * body.layers.penetration.sum()
    floor = (
        of_u
        + ar.log_size(body.layers.capacity).min()
        + np.log(length) * (1 + body.dimension * (name == "amount"))
    )
    return np.maximum(np.maximum(np.maximum.accumulate(sizes), floor), UNDERFLOW)
