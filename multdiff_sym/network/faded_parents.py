"""The error of a daughter that is made where its parent has hardly arrived.

On its way through the distance L, a parent's transform fades as exp(−L·√(s/D)). That holds at the
nodes of a contour, but not on the negative real axis, and the error of the quadrature comes from
there. So that error is in proportion to the daughter which the parent would make if it did not fade
at all. For one species the two sizes are the same, since its own size is taken over the whole body.

A parent of the size S enters a layer to the depth w. With the gain g, it makes about

    g·S·w / (|M|·w + Z),

where M is the daughter's own entry, and Z = √(γ·|M|) is the admittance through which it spreads.
This is an estimate of a size, so it is worked out in doubles, and the sizes are logarithms.
"""

import numpy as np

from ..laplace.mesh import Mesh
from ..numeric.arithmetics import Complexes, Floats, Reals
from .medium import Medium
from .network_cells import Ends
from .species_network import Network

# The contours have a margin that covers so many e-folds of fading. It is empirical, and is also far
# more than the estimate is ever too high by, so that a parent which has not faded costs nothing.
_COVERED_FADING = 5.0


class FadedParents:
    """The estimate on one mesh. Arrays are by species or reaction, by s, and by layer."""

    def __init__(self, network: Network, mesh: Mesh, stirred: Reals) -> None:
        self.network = network
        self.ar = ar = network.arithmetic
        self.mesh = mesh
        self.medium = Medium.uniform(network, np.arange(network.geometry.count))
        self.capacity = ar.floats(self.medium.properties.capacity)
        self.conductivity = np.zeros(self.capacity.shape)
        self.conductivity[network.mobile] = ar.floats(self.medium.conductivity(stirred))
        self.activity = np.array([ar.log_size(body.to_activity) for body in network.bodies])
        self.lengths = mesh.by_layer(ar.floats(mesh.width))

    def half_fading(self, s: Complexes, ends: Ends, sizes: Reals) -> Reals:
        """By species and s: the root of the factor from the `sizes` of ū to those without fading.

        The factor itself may overflow, where a size is near to underflow.
        """
        ar, mobile = self.ar, self.network.mobile
        own = ar.floats(ar.size(self.medium.diagonal(s)))
        exponents = np.zeros(own.shape)
        exponents[mobile] = np.sqrt(own[mobile] / self.conductivity[mobile, None])

        on_nodes = ar.log_size(np.maximum(ar.size(ends.inner), ar.size(ends.outer)))
        activities = on_nodes + self.activity[mobile, None][..., self.mesh.layer]
        largest = np.full(sizes.shape, -np.inf)
        largest[mobile] = activities.max(axis=-1)
        unfaded = self._daughters(largest, self._yields(own, exponents))

        log_sizes = ar.log_size(sizes)
        excess = np.where(log_sizes > -np.inf, unfaded - log_sizes - _COVERED_FADING, 0)
        most_fading = (exponents * self.lengths).sum(axis=(0, -1))
        return np.exp(ar.binary(np.fmin(np.fmax(excess, 0), most_fading) / 2))

    def _yields(self, own: Floats, exponents: Floats) -> Floats:
        """By reaction and s: the daughter that a parent of the size 1 makes."""
        ar, table = self.ar, self.network.reactions
        widths = np.where(self.network.geometry.is_infinite, np.inf, self.lengths)
        admittances = np.sqrt(own * self.conductivity[:, None])
        # Beyond a thin layer, the daughter spreads as the other layers let it.
        beyond = own * widths + admittances.min(axis=-1, keepdims=True)
        admittances = np.minimum(admittances, beyond)

        parent = table.reactant, slice(None), table.layer
        daughter = table.product, slice(None), table.layer
        inverse_depths = np.maximum(exponents[parent], 1 / widths[table.layer, None])
        gains = ar.log_size(table.rate * table.stoichiometry)
        gains = gains + np.log(self.capacity[table.reactant, table.layer])
        return gains[:, None] - np.log(own[daughter] + admittances[daughter] * inverse_depths)

    def _daughters(self, largest: Floats, yields: Floats) -> Floats:
        """By species and s: the most that is made of it, from the `largest` activity of each."""
        network, table = self.network, self.network.reactions
        activity = self.activity[:, None]
        made = np.full((*largest.shape, network.geometry.count), -np.inf)
        for _ in network.names[1:]:  # each pass goes one generation further
            unfaded = (made + activity).max(axis=-1)
            has_faded = unfaded > largest + _COVERED_FADING
            spread = np.where(has_faded, unfaded, largest)[..., None] - activity
            parents = np.where(network.is_mobile[:, None, None], spread, made)
            products = parents[table.reactant, :, table.layer] + yields
            np.maximum.at(made.swapaxes(1, 2), (table.product, table.layer), products)
        return made.max(axis=-1)
