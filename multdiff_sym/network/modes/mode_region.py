"""The region of the plane of s in which a network's transform may be singular or very large.

The reactions' matrix is block triangular, so the modes are those of its groups. A group of one has
real modes. Those of a larger group are real too under detailed balance, and otherwise lie in the
strip of `mode_height`. That bound is as high as the reactions are fast, and is of no use at late
times. Then the modes that matter are slow ones, which a sector holds.

Matter that goes round a cycle in n stages, each with an exponential waiting time, has modes with

    |Im s| ≤ cot(π/n)·|Re s| < n/π·|Re s|,

by the theorem of Dmitriev and Dynkin for Markov chains with n states. A body is no finite chain, so
its n is an estimate: see `_stages`. `tests/network/test_network_spectrum.py` compares the sector
with the eigenvalues of discretised networks.
"""

import math
from typing import NamedTuple

import numpy as np

from ...layers import singularities
from ...numeric.arithmetics import Floats, Indices
from ..species_network import Network
from .mode_height import mode_height

# The sectors are so many times wider than their estimates.
_SECTOR_MARGIN = 1.5
# The time to diffuse across a uniform slab has a variance of 2/3 of its squared mean. For n equal
# stages that share is 1/n.
_STAGES_PER_ZONE = 1.5
# In units of 1/time, only a sector can hold a focus or a height beyond this.
_FAR = 1e100


class Region(NamedTuple):
    """A region to the left of the fastest mode. `heights` gives its boundary.

    Attributes
    ----------
    chain_length
        The number of factors like k/(s + k), with any rates k ≥ 0, that the transform may have.
    focus
        That of the parabola which the flows fill: the largest v²/4D.
    height, slope
        The strip and the sector that hold the modes which the reactions move off the real axis.
    overall_slope
        A sector that holds those modes and all that the flows do. Either slope may be infinite.
    """

    chain_length: int
    focus: float = 0.0
    height: float = 0.0
    slope: float = math.inf
    overall_slope: float = math.inf

    def heights(self, depths: Floats) -> Floats:
        """The largest |Im s| at these positive distances to the left of the fastest mode."""
        of_flows = 2 * np.sqrt(self.focus * depths)
        of_reactions = np.minimum(self.height, self.slope * depths)
        return np.minimum(of_flows + of_reactions, self.overall_slope * depths)

    def in_units_of(self, time: float) -> "Region":
        """The region of s·time."""
        focus = min(self.focus * time, _FAR) if self.focus else 0.0
        height = min(self.height * time, _FAR) if self.height else 0.0
        return self._replace(focus=focus, height=height)


def region_of(network: Network) -> Region:
    """That of a network in doubles. Call this inside `DOUBLES.working()`."""
    focus = max(singularities.focus(body.layers) for body in network.bodies)
    heights = [mode_height(network, group) for group in network.groups]
    cycles = [group for group, height in zip(network.groups, heights, strict=True) if height > 0]
    region = Region(_chain_length(network), focus, max(heights))
    if cycles:
        stages = max(_stages(network, group) for group in cycles)
        region = region._replace(slope=_SECTOR_MARGIN * stages / math.pi)
    if focus > 0:
        region = region._replace(overall_slope=_overall_slope(network, cycles))
    return region


def peclet_numbers(network: Network) -> Floats:
    """By species and layer: ∫ |v|/D dx, which is 0 for an infinite layer."""
    drifts = np.array([body.layers.drift for body in network.bodies])
    return 2 * np.abs(drifts) * network.geometry.thickness


def _chain_length(network: Network) -> int:
    """A bound on the number of reactions between two species, on a way that repeats none."""
    species_so_far = np.zeros(len(network.names), int)
    for group in network.groups:
        ancestors = network.descends[group[0]]
        species_so_far[group] = species_so_far[ancestors].max() + len(group)
    return int(species_so_far.max()) - 1


def _stages(network: Network, group: Indices) -> float:
    """An estimate of the most stages in which matter can go round a cycle, without the flows.

    Each species counts for its reaction, and for each uniform zone that it can cross, since
    partitions can make every crossing one-way. Where few survive a crossing, those are quicker and
    more regular, and a stoichiometry above 1 can make up for the rest.
    """
    cuts_inside = sum(len(grading.cuts) - 1 for grading in network.gradings)
    zones = network.geometry.count + cuts_inside
    table = network.reactions
    is_in_cycle = np.isin(table.reactant, group) & np.isin(table.product, group)
    largest_yield = np.ones(len(network.names))
    np.maximum.at(largest_yield, table.reactant[is_in_cycle], table.stoichiometry[is_in_cycle])
    crossings = zones * network.is_mobile[group].sum()
    return float(len(group) + _STAGES_PER_ZONE * crossings + np.log(largest_yield).sum())


def _overall_slope(network: Network, cycles: list[Indices]) -> float:
    """That of the sector which also holds what the flows do, or infinity if they have no end.

    A flow with the Péclet number Pe delays matter as regularly as Pe/2 stages do. Outside a sector
    with the slope √Pe, that delay magnifies ū by at most exp(1/4).
    """
    is_infinite = network.geometry.is_infinite
    if any(body.layers.flux_has_u[is_infinite].any() for body in network.bodies):
        return math.inf
    peclet = peclet_numbers(network).sum(axis=1)
    stages = [_stages(network, group) + peclet[group].sum() / 2 for group in cycles]
    return _SECTOR_MARGIN * (math.sqrt(peclet.sum()) + max(stages, default=0) / math.pi)
