"""The trapezoid rule on a hyperbola that keeps clear of a region around the negative real axis.

The rules of `rules` suit a transform with simple poles on that axis. That of a network of species
has poles of a high order, and may have poles off the axis. So the strip in which the integrand is
moderate must end short of the axis. With the angle θ from the negative axis, the hyperbolas

    s = σ + μ·(cos δ − cos θ·cosh u + i·sin θ·sinh u)

are the images of parallel lines in the plane of u. That with θ = δ is the inner edge of the strip,
which crosses the real axis at σ, and must enclose the region. That with θ = γ is the contour, and
that with θ = β is the outer edge. The three errors are balanced as in `rules`, by a search over σ,
δ and μ. For a small δ and a large μ the curves are nearly parabolas, so flows are covered too.

As in `rules`, the times run from 1/ratio to 1. These words are used:

    apex        The s at which the contour crosses the real axis.
    e-folds     The natural logarithm of a factor, such as that by which an error must be small.
    depth       A distance to the left, along the real axis.
    sector      A wedge |Im s| ≤ slope·depth that holds the poles (see `Region`).
    resonance   The e-folds by which the factors k/(s + k) of a chain of reactions magnify a term.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import AccuracyError
from ..network.modes.mode_region import Region
from ..numeric.arithmetics import DOUBLES, Arithmetic, Floats
from .rules import (
    LARGEST_APEX,
    MOST_NODES,
    Contour,
    aimed_e_folds,
    hyperbola_apex,
    parabola_vertices,
)

_SIGMAS = (0.25, 0.4, 0.55, 0.7)  # the candidates for σ, as shares of the apex
# The vertex of the region is moved so far towards the inner edge, and its height is raised by this
# factor, so that no pole lies on the edge.
_SHARE_OF_SIGMA = 1 / 2
_HEIGHT_MARGIN = 1.1
# With its poles no further from the axis than this, the contour is like an ordinary hyperbola.
_LOW_HEIGHT = 2.0
# The poles of a chain may magnify the terms on the contour by so many e-folds, which are lost.
_TOLERATED_RESONANCE = 2.0
# The sectors are only estimates. They are relied on if the rule would otherwise have more nodes
# than this for each e-fold of accuracy, and also so many times more than with them.
_AFFORDABLE_NODES = 10
_LEAST_SAVING = 2
_SAMPLES_PER_DECADE = 16  # of the depth, at which the edge is compared with the region


class _Shape(NamedTuple):
    """s = apex − 2·along·sinh²(u/2) + i·across·sinh u, at u = (k + ½)·step for k < node_count."""

    along: float
    across: float
    step: float
    node_count: int


def enclosing_hyperbola(
    ar: Arithmetic,
    region: Region,
    ratio: float,
    order: int,
    largest_apex: float,
    excess: float = 0,
    is_guarded: bool = True,
    least_apex: float = 0,
) -> Contour:
    """The rule for a transform whose singularities lie in that region.

    Parameters
    ----------
    order
        Without the chain, the transform is no more singular at 0 than 1/s^(order + 1).
    largest_apex
        The usual cap on the apex in doubles. A long chain or a wide region overrides it.
    excess
        The e-folds by which the transform may be larger near the region than on the contour.
    is_guarded
        Whether the transform is accurate to the arithmetic's guard bits, which then pay for a
        large exp(st).
    least_apex
        This raises the contour, at the cost of the digits of all but the last members of a long
        chain.
    """
    e_folds = aimed_e_folds(ar, order) + excess
    # A flow, which gives the region a focus, or a fast cycle takes it far from the real axis.
    is_wide = region.focus > 0 or region.height > _LOW_HEIGHT
    _, high_apex = parabola_vertices(ar, is_guarded)
    if is_wide:
        apex = high_apex
    else:
        # The terms of 1/s^N cancel least if the apex is at N, but a parent shares the contour.
        apex = hyperbola_apex(ar, e_folds, largest_apex, is_guarded)
        apex = max(apex, min(region.chain_length, max(high_apex, LARGEST_APEX)))
    apex = max(apex, least_apex)
    with DOUBLES.working():
        shape = _chosen_shape(region, ratio, e_folds, apex)
    if shape.node_count > MOST_NODES:
        raise AccuracyError(
            "the flows or the cycles of reactions are too fast for so late a time: "
            "it needs millions of nodes; ask for an earlier time, or for the steady state"
        )
    build = _rule if is_wide else _kept_rule  # a wide one may be too long to keep
    counted_apex = LARGEST_APEX if is_guarded and not ar.is_double else max(apex, LARGEST_APEX)
    rule = build(ar, shape, apex)
    return rule._replace(is_oscillatory=is_wide or least_apex > 0, counted_apex=counted_apex)


def least_vertex(ar: Arithmetic, is_guarded: bool) -> tuple[float, float]:
    """With a flow: the least real s to which the region's vertex is moved, and the apex."""
    _, apex = parabola_vertices(ar, is_guarded)
    return apex * min(_SIGMAS) * _SHARE_OF_SIGMA, apex


def _rule(ar: Arithmetic, shape: _Shape, apex: float) -> Contour:
    """The nodes and weights. Nothing cancels in these forms, so they need no guard bits."""
    with ar.working():
        along, across, step, apex = ar.binary([shape.along, shape.across, shape.step, apex])
        rise = np.expm1(ar.binary(np.arange(shape.node_count) + 0.5) * step)
        cosh_less_one = rise * rise / (2 * (1 + rise))
        sinh = rise * (2 + rise) / (2 * (1 + rise))
        i = ar.namespace["imaginary_unit"]()
        nodes = apex - cosh_less_one * along + (sinh * across) * i
        tangents = (1 + cosh_less_one) * across + (sinh * along) * i
        return Contour(nodes, tangents * (step / ar.namespace["pi"]()))


_kept_rule = lru_cache(maxsize=64)(_rule)


@lru_cache(maxsize=256)
def _chosen_shape(region: Region, ratio: float, e_folds: float, apex: float) -> _Shape:
    """The shape that encloses the whole strip, or if that is too long, its part in the sectors."""
    without_sectors = region._replace(slope=math.inf, overall_slope=math.inf)
    around_strip = _shortest(without_sectors, ratio, e_folds, apex)
    if around_strip.node_count <= _AFFORDABLE_NODES * e_folds:
        return around_strip
    around_sector = _shortest(region, ratio, e_folds, apex)
    is_worthwhile = around_strip.node_count > _LEAST_SAVING * around_sector.node_count
    return around_sector if is_worthwhile else around_strip


def _shortest(region: Region, ratio: float, e_folds: float, apex: float) -> _Shape:
    """The shape with the fewest nodes on a grid of σ, δ and γ, which are the arrays' three axes."""
    sigma = apex * np.array(_SIGMAS)[:, None, None]
    delta = np.arctan(_edge_slopes(region))[:, None]
    gamma = delta + (np.pi / 2 - delta) * np.linspace(0.1, 0.7, 13)
    gap = apex - sigma  # between the inner edge and the contour, on the real axis
    mu_for_gap = gap / (np.cos(delta) - np.cos(gamma))
    mu = np.maximum(mu_for_gap, _least_mu(region, sigma, delta))
    # The chain's poles would make the terms cancel, unless the contour is steep, or is so blunt
    # that exp(st) falls faster than they rise.
    resonance = -region.chain_length * np.log(np.sin(_contour_angle(delta, gap / mu)))
    blunt_mu = region.chain_length * ratio / (4 * np.sin(delta) * np.tan(delta))
    mu = np.where(resonance > _TOLERATED_RESONANCE, np.maximum(mu, blunt_mu), mu)

    # A larger μ needs another γ to keep the apex. The widths are the angles γ − δ and β − γ.
    gamma = _contour_angle(delta, gap / mu)
    inner_width = 2 * np.arcsin(gap / (2 * mu * np.sin((gamma + delta) / 2)))
    along = mu * np.cos(gamma)
    across = mu * np.sin(gamma)

    # On the edge, no k/(s + k) is larger than on the contour by more than this factor.
    closeness = np.maximum(apex / sigma, np.tan(gamma / 2) / np.tan(delta / 2))
    inner_e_folds = e_folds + sigma + region.chain_length * np.log(closeness)
    # Any outer edge up to the vertical will do. This one is about the best.
    outer_width = np.minimum(np.sqrt(2 * (e_folds + apex) / along), np.pi / 2 - gamma)
    outer_vertex = apex + 2 * mu * np.sin(gamma + outer_width / 2) * np.sin(outer_width / 2)
    outer_e_folds = e_folds + outer_vertex
    step = 2 * np.pi * np.minimum(inner_width / inner_e_folds, outer_width / outer_e_folds)

    count = _cutoff(region.chain_length, along, across, ratio, e_folds, apex) / step
    best = np.unravel_index(np.nanargmin(count), count.shape)
    node_count = math.ceil(min(count[best], 2 * MOST_NODES))
    return _Shape(float(along[best]), float(across[best]), float(step[best]), node_count)


def _contour_angle(delta: Floats, difference: Floats) -> Floats:
    """The γ for which cos δ − cos γ is the difference, which may be tiny."""
    return 2 * np.arcsin(np.sqrt(np.sin(delta / 2) ** 2 + difference / 2))


def _edge_slopes(region: Region) -> Floats:
    """The candidates for tan δ. With the least, the edge is a parabola wherever it matters."""
    slopes = [np.geomspace(1e-3, 0.03, 4), np.geomspace(0.05, 5, 24)]
    for of_sector in region.slope, region.overall_slope:
        if of_sector < math.inf:
            slopes.append(_HEIGHT_MARGIN * of_sector * np.array([0.25, 0.5, 0.8, 1.01, 1.2, 1.5]))
    return np.concatenate(slopes)


def _least_mu(region: Region, sigma: Floats, delta: Floats) -> Floats:
    """By σ and δ: the least μ with which the inner edge encloses the region.

    At the depth d below σ, the edge has (Im s)² = tan²δ·d² + 2·μ·sin δ·tan δ·d.
    """
    # At the greatest depth, even the least δ has taken the edge far beyond the region.
    log_deepest = 8 + math.log10(max(1, region.focus, region.height))
    depths = 10 ** np.arange(-6, log_deepest, 1 / _SAMPLES_PER_DECADE)
    heights = _HEIGHT_MARGIN * region.heights(depths)
    below_sigma = depths + sigma * (1 - _SHARE_OF_SIGMA)
    needed = heights**2 / below_sigma - np.tan(delta) ** 2 * below_sigma
    return needed.max(axis=-1, keepdims=True) / (2 * np.sin(delta) * np.tan(delta))


def _cutoff(
    chain_length: int, along: Floats, across: Floats, ratio: float, e_folds: float, apex: float
) -> Floats:
    """The u at which exp(st) times the chain's factors is exp(−e_folds), at the earliest time."""

    def at_depth(depth: Floats | float) -> Floats:
        return 2 * np.arcsinh(np.sqrt((depth + apex) / (2 * along)))

    # No |k/(s + k)| exceeds |s|/Im s.
    height = across * np.sinh(at_depth(e_folds * ratio))
    resonance = chain_length * np.log(np.hypot(1, e_folds * ratio / height))
    return at_depth((e_folds + resonance) * ratio)
