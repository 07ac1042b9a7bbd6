"""Where and when u may have been larger than it is at the positions and times asked for.

The scale of u is its largest size so far, anywhere in the body. Long after a pulse, or far from
one, the values asked for are much smaller than that. Without a search, they would be worked out in
far more precision than the promise needs. A peak that the search misses costs only time.
"""

import numpy as np

from ..forcing.piecewise import as_pieces
from ..laplace.body import Body
from ..laplace.loads import Load, is_impulsive, shared_profiles
from ..laplace.places import FREE, Places, probes
from ..model.formula import x
from ..model.functions import Function, Sampled
from ..numeric.arithmetics import Arithmetic, Floats, Point, Points

# In diffusion lengths. From further off, less than 1e-7 of a profile arrives.
_REACH = 8
# The most that are looked at of each: layers, profiles, deltas, peaks of signals, times asked.
MOST_CANDIDATES = 16
# After a peak of the data, in units of the time to cross the body. At the first delay only the skin
# of the first layer has responded, and at the last the whole body has.
_DELAYS = (1e-8, 1e-6, 1e-4, 1e-2, 1.0, 1e2)


def likely_places(body: Body, loads: list[Load], asked: Places, latest: float) -> Places:
    """Probes all over the body, and wherever a profile peaks within reach of the places asked."""
    line = body.arithmetic.line
    edges = _edges_within_reach(body, asked, latest)
    profiles = [run for load in loads for run in shared_profiles(load)]
    candidates = list(line.floats(edges[[0, -1]]))
    for function, first, last in profiles[:MOST_CANDIDATES]:
        candidates += _peaks_of_profile(body.arithmetic, function, edges[first], edges[last + 1])

    positions = np.array(candidates)
    inside = np.flatnonzero((positions > body.bounds[0]) & (positions < body.bounds[-1]))
    layer = np.searchsorted(body.edges[1:-1], line.points(positions[inside]))
    peaks = Places(layer, np.full(len(inside), FREE), inside, positions)
    return probes(body, MOST_CANDIDATES) + peaks


def _edges_within_reach(body: Body, asked: Places, latest: float) -> Points:
    """The layers' edges. An infinite layer ends where it can no longer affect the places asked."""
    line = body.arithmetic.line
    points = np.sort(np.concatenate([asked.points(body), body.edges[[0, -1]]]))
    reach = _REACH * body.layers.penetration[[0, -1]] * np.sqrt(latest)
    outwards = [-body.lowest, 1]  # the first is 0 unless the body is infinite to the left
    start, end = line.add(points[[0, -1]], line.binary(reach * outwards))
    return np.concatenate([[start], body.edges[1:-1], [end]])


def _peaks_of_profile(ar: Arithmetic, function: Function, start: Point, end: Point) -> list[float]:
    """The middle of the piece of the profile that holds the most, and the positions of deltas."""
    [pieces] = as_pieces(ar, function, x, start, end, exponentials=False)
    contents = (pieces.bounds - pieces.error) * pieces.widths
    fullest = np.argmax(ar.log_size(contents))
    edges = ar.line.floats(pieces.edges)
    middle = (edges[fullest] + edges[fullest + 1]) / 2
    return [middle, *edges[pieces.impulsive[:MOST_CANDIDATES]]]


def likely_times(body: Body, loads: list[Load], signal_peaks: list[float], time: float) -> Floats:
    """Times up to the given one at which u may have peaked: after the start and after each peak."""
    root_times = body.thickness * body.layers.inverse_root_diffusivity
    crossing_time = body.arithmetic.floats(root_times).sum() ** 2
    if not 0 < crossing_time < time:
        crossing_time = time

    delays = crossing_time * np.array(_DELAYS)
    # Just after a delta u is unbounded, and a callable may be all noise. Neither sets the scale.
    if any(is_impulsive(load) or isinstance(load.signal, Sampled) for load in loads):
        delays = delays[-3:]

    peaks = signal_peaks[:MOST_CANDIDATES]
    after_peaks = np.add.outer([0.0, *peaks], delays).ravel()
    candidates = np.append(after_peaks, [time, time / 4, time / 64])
    is_usable = (candidates <= time) & ~np.isin(candidates, peaks)
    return np.unique(candidates[is_usable])
