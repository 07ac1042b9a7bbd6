"""The positions at which a solution is sampled for a picture, with both sides of each jump."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..laplace.body import Body
from ..numeric.arithmetics import Floats
from .drawing import Profiles

# From positions, times and the side of an interface to values[time, species, position].
Sample: TypeAlias = Callable[[Floats, Floats, str], Floats]

# Samples along an axis: about one for every two pixels.
SAMPLES = 400
# Values or positions that differ by less than this, relative to the largest, look the same. Such a
# difference may be rounding error, and is not magnified.
VISIBLE = 1e-6


def drawn_edges(body: Body, latest: float) -> Floats:
    """Return the faces and interfaces, with each infinite layer cut off at a finite depth.

    That depth is 4√(Dt) at the `latest` time, where the response erfc(x/√(4Dt)) to a step has
    fallen to half a percent, plus the distance that an outward flow has covered.
    """
    edges = body.arithmetic.line.floats(body.edges).copy()
    time = max(latest, 0)
    finite_span = edges[-1] - edges[0]
    depth_at_start = finite_span if finite_span > 0 else 1
    for end, outwards in ((0, -1), (-1, 1)):
        if np.isinf(body.bounds[end]):
            diffused = 4 * body.layers.penetration[end] * np.sqrt(time)
            carried = max(outwards * body.layers.velocity[end], 0) * time
            depth = diffused + carried if time > 0 else depth_at_start
            edges[end] += outwards * depth
    return edges


def graded_cuts(body: Body) -> Floats:
    """Return the cuts inside graded layers, which mark the jumps and thin features of properties.

    If there are too many to be seen, only the switches are given.
    """
    gradings = body.layers.gradings.values()
    cuts = [grading.cuts[1:-1] for grading in gradings]
    if sum(map(len, cuts)) > SAMPLES:
        cuts = [grading.switches[1:-1] for grading in gradings]
    return np.concatenate([np.zeros(0), *map(body.arithmetic.line.floats, cuts)])


def sample_profiles(
    sample: Sample, edges: Floats, cuts: Floats, positions: Floats, times: Floats
) -> Profiles:
    """Sample from the first of the `positions` to the last.

    Each interface occurs twice, and so does each of the `cuts` of graded layers.
    """
    first = positions[0]
    last = positions[-1]
    interfaces = edges[1:-1]
    interfaces = interfaces[(interfaces > first) & (interfaces < last)]
    if len(interfaces) <= SAMPLES:
        bounds = np.concatenate([[first], interfaces, [last]])
    else:
        # The layers are about a pixel wide, so their jumps could not be seen.
        bounds = np.array([first, last])
    cuts = cuts[(cuts > first) & (cuts < last)]
    if len(cuts) <= SAMPLES:
        bounds = np.sort(np.concatenate([bounds, np.setdiff1d(cuts, bounds)]))

    # The solver takes a point within rounding of an interface to be on it, and so on its left,
    # whichever way the point sorts. Such points are left out.
    rounding = 16 * np.spacing(max(abs(edges[0]), abs(last)))
    inner = np.concatenate([positions, np.linspace(first, last, SAMPLES), _chebyshev(bounds)])
    inner = np.unique(inner)
    is_clear = np.searchsorted(bounds, inner - rounding) == np.searchsorted(
        bounds, inner + rounding
    )

    from_left = np.concatenate([inner[is_clear], bounds[1:]])
    from_right = bounds[:-1]
    x = np.concatenate([from_left, from_right])
    values = np.dstack([sample(from_left, times, "left"), sample(from_right, times, "right")])
    # A stable sort keeps the left value at an interface before the right one.
    order = np.argsort(x, kind="stable")
    return Profiles(x[order], times, values[..., order], interfaces)


def _chebyshev(bounds: Floats) -> Floats:
    """Return points that cluster at the edges of each layer, where early profiles are steep."""
    count = 3 + SAMPLES // len(bounds)
    angles = np.linspace(0, np.pi / 2, count)[1:-1]
    shares = np.sin(angles) ** 2
    return (bounds[:-1, None] + np.diff(bounds)[:, None] * shares).ravel()
