"""A patch: the Chebyshev interpolant of u or the flux in x and t, over one panel of time.

In each layer the quantity is solved for on a tensor grid of Chebyshev points, which gives

    q(x, t) ≈ Σ c_jk·T_j(τ)·T_k(ξ),

where ξ is linear in x across the layer, and τ is linear in √(t − t₀) across the panel. The time t₀
is the panel's origin, the last break of the signals (see `panels`). Both run from −1 to 1 here, but
`RULE` and `Panel` take and give them as fractions from 0 to 1.

A layer's series is used only if its error estimate meets the tolerance, and only if no detail of
the solution can hide between the nodes. Positions and times are floats here, and their rounding
counts as error.
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebval

from ..laplace.body import Body
from ..laplace.fields import Quantity
from ..laplace.loads import Load
from ..laplace.places import FREE, LEFT_EDGE, RIGHT_EDGE, Places
from ..layers.time_scales import peclet_numbers
from ..model.functions import is_constant
from ..model.numbers import ULPS
from ..numeric.approximation.chebyshev import TAIL, LobattoRule
from ..numeric.arithmetics import DOUBLES, Floats, Mask
from .grid import Grid
from .panels import Panel

# One rule serves both x and t. Its 28 nodes, for degree 27, resolve most panels to the rounding of
# doubles. The limits below on what can hide between nodes, and the Lebesgue constant, depend on it.
RULE = LobattoRule(28)

# Diffusion lengths of an infinite layer that a patch covers. The solver answers further out.
_INFINITE_REACH = 6

# A layer may be this many diffusion lengths wide before a detail of an initial profile, which
# diffusion has smoothed over one such length, could hide between the nodes.
_MOST_DIFFUSION_LENGTHS = 20

# A flow with a larger Péclet number may carry a pulse between the nodes.
_MOST_PECLET = 40

# How the solver's error at the nodes carries over to the interpolant: the Lebesgue constant, about
# 3, times the share of its estimate that the solver's true error has been seen to reach.
_AMPLIFICATION = 1.3

# A panel or layer that is shorter than this, relative to its coordinates, has nodes that rounding
# moves too far for the series to be of use.
_LEAST_EXTENT = 1e-9


@dataclass(frozen=True)
class Patch:
    """The series of all layers over one panel.

    Attributes
    ----------
    edges
        The ends of the layers. An infinite layer is cut off.
    series
        The coefficients, by layer, order in time and order in space.
    errors
        By layer, the error estimate. It is infinite where the series must not be used.
    edge_margin
        A position that is nearer than this to an edge, but not equal to it, is left to the solver,
        which decides whether it counts as on the edge.
    """

    panel: Panel
    edges: list[float]
    series: Floats
    errors: list[float]
    edge_margin: float

    def at_point(self, x: float, t: float, side: str) -> tuple[float, float] | None:
        """The value and its error estimate, or None where the patch does not apply.

        This is `at_points` for one point, without the overhead of arrays. On an interface, `side`
        says whether the layer to the left or to the right is meant.
        """
        bisect = bisect_left if side == "left" else bisect_right
        layer = bisect(self.edges, x, 1, len(self.edges) - 1) - 1
        low, high = self.edges[layer : layer + 2]
        clearance = min(x - low, high - x)
        is_inside = clearance == 0 or clearance > self.edge_margin
        if not is_inside or self.errors[layer] == math.inf:
            return None
        in_time = RULE.basis_at(float(self.panel.coordinates(t)))
        in_space = RULE.basis_at((x - low) / (high - low))
        return float(in_time @ self.series[layer] @ in_space), self.errors[layer]

    def at_points(self, x: Floats, t: Floats, side: str) -> tuple[Floats, Floats]:
        """Values and error estimates at pairs of positions and times of the panel.

        The error is infinite where the patch does not apply.
        """
        edges = np.array(self.edges)
        layers = np.searchsorted(edges[1:-1], x, "left" if side == "left" else "right")
        clearance = np.minimum(x - edges[layers], edges[layers + 1] - x)
        is_inside = (clearance == 0) | (clearance > self.edge_margin)
        errors = np.where(is_inside, np.array(self.errors)[layers], np.inf)
        is_covered = errors < np.inf

        values = np.zeros(len(x))
        for layer in np.flatnonzero(np.bincount(layers[is_covered])).tolist():
            members = np.flatnonzero(is_covered & (layers == layer))
            values[members] = self._in_layer(layer, x[members], t[members])
        return values, errors

    def _in_layer(self, layer: int, x: Floats, t: Floats) -> Floats:
        if t.min() == t.max():
            t = t[:1]  # a profile at one time needs the sum over the orders in time only once
        series_in_space = self.series[layer].T @ RULE.basis(self.panel.coordinates(t)).T
        low, high = self.edges[layer : layer + 2]
        return chebval(2 * (x - low) / (high - low) - 1, series_in_space, tensor=False)


def build_patch(grid: Grid, name: Quantity, panel: Panel, tolerance: float) -> Patch | None:
    """The patch of a quantity over a panel, or None if no layer's series can be used.

    The `grid` is in doubles, and the `tolerance` is relative to the quantity's scale.
    """
    body = grid.body
    edges = _covered_edges(body, panel.end)
    widths = np.diff(edges)
    extent = float(np.abs(DOUBLES.line.floats(body.edges)).max())
    is_resolved = _is_resolved(body, grid.default.loads, widths, panel.start)
    is_too_thin = widths.min() < _LEAST_EXTENT * extent
    is_too_brief = panel.end - panel.start < _LEAST_EXTENT * panel.end
    if is_too_thin or is_too_brief or not is_resolved.any():
        return None

    field = grid.fields((name,), _node_places(body, edges), panel.times(RULE.nodes))[name]
    count = len(RULE.nodes)
    # The values come by time, layer and position. The left factor transforms t, and the right x.
    by_layer = field.values.reshape(count, body.count, count).transpose(1, 0, 2)
    series = RULE.to_series @ by_layer @ RULE.to_series.T
    errors = _AMPLIFICATION * field.error.max() + _truncation_errors(series)
    errors += _rounding_errors(series, panel, widths, extent)

    # The scale of u is the most that it has been so far, and that of the flux is its present size.
    # Each is bounded from below here for all times of the panel.
    largest_by_time = np.abs(field.values).max(axis=1)
    scale = largest_by_time[0] if name == "u" else largest_by_time.min()
    is_usable = is_resolved & (errors <= tolerance * scale)
    if not is_usable.any():
        return None
    errors[~is_usable] = np.inf
    return Patch(panel, edges.tolist(), series, errors.tolist(), edge_margin=4 * ULPS * extent)


def _covered_edges(body: Body, time: float) -> Floats:
    """The edges of the layers, with an infinite layer cut off where little arrives by the time."""
    # An infinite layer has infinite `bounds`, but both its `edges` lie at its one surface. Its
    # `penetration` is √D.
    edges = DOUBLES.line.floats(body.edges).copy()
    reach = _INFINITE_REACH * body.layers.penetration * math.sqrt(time)
    if np.isinf(body.bounds[0]):
        edges[0] -= reach[0]
    if np.isinf(body.bounds[-1]):
        edges[-1] += reach[-1]
    return edges


def _is_resolved(body: Body, loads: list[Load], widths: Floats, time: float) -> Mask:
    """By layer: whether, from the time on, no detail can lie unseen between the nodes."""
    layers = body.layers
    if peclet_numbers(layers, widths).sum() > _MOST_PECLET:
        return np.zeros(body.count, bool)
    diffusion_lengths = widths * layers.inverse_root_diffusivity / math.sqrt(time)
    is_resolved = np.ones(body.count, bool)
    for load in loads:
        varying = [layer for layer, profile in load.profiles.items() if not is_constant(profile)]
        is_initial_condition = load.signal is None
        if is_initial_condition and not layers.stores:
            is_resolved[varying] &= diffusion_lengths[varying] <= _MOST_DIFFUSION_LENGTHS
        else:
            # A source renews the details of its profile, and an immobile store remembers them.
            is_resolved[varying] = False
    return is_resolved


def _node_places(body: Body, edges: Floats) -> Places:
    """The nodes of each layer in turn. Those at its true edges are tied to them exactly."""
    count = len(RULE.nodes)
    anchors = np.full((body.count, count), FREE)
    anchors[np.isfinite(body.bounds[:-1]), 0] = LEFT_EDGE
    anchors[np.isfinite(body.bounds[1:]), -1] = RIGHT_EDGE
    positions = edges[:-1, None] + np.diff(edges)[:, None] * RULE.nodes
    # A FREE place is given by its x, and one tied to an edge by its offset from it, which is 0.
    return Places(
        layer=np.repeat(np.arange(body.count), count),
        anchor=anchors.ravel(),
        number=np.arange(anchors.size),
        numbers=np.where(anchors == FREE, positions, 0).ravel(),
    )


def _truncation_errors(series: Floats) -> Floats:
    """By layer: the size of the last terms in time, plus that of the last terms in space."""
    sizes = np.abs(series)
    return sizes[:, TAIL, :].sum(axis=(1, 2)) + sizes[:, :, TAIL].sum(axis=(1, 2))


def _rounding_errors(series: Floats, panel: Panel, widths: Floats, extent: float) -> Floats:
    """By layer: half an ulp of x and of t, each times a bound on the slope.

    The bound is Markov's inequality, by which |T_k′| ≤ k² on [−1, 1].
    """
    half_ulp = ULPS / 8  # ULPS is four units in the last place
    low, high = panel.root_lags()  # √(t − t₀) at the ends of the panel
    # Rounding x and t moves ξ and τ by at most these amounts.
    shift_in_space = 2 * half_ulp * extent / widths
    shift_in_time = half_ulp * max(panel.start / low, panel.end / high) / (high - low)
    sizes = np.abs(series)
    slope_in_space = sizes.sum(axis=1) @ RULE.orders**2
    slope_in_time = sizes.sum(axis=2) @ RULE.orders**2
    return shift_in_space * slope_in_space + shift_in_time * slope_in_time
