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

from collections.abc import Mapping

import numpy as np

from ...laplace.fields import Quantity
from ...laplace.mesh import Mesh
from ...numeric.arithmetics import Complexes, Floats, Reals
from ..cells.network_cells import Ends, SizedValues
from ..medium import Medium
from ..species_network import Network

# The contours have a margin that covers so many e-folds of fading. It is empirical, and is also far
# more than the estimate is ever too high by, so that a parent which has not faded costs nothing.
_COVERED_FADING = 5.0


class FadedParents:
    """The estimate on one mesh. Arrays are by species or reaction, by s, and by layer.

    Attributes
    ----------
    activity, content, gains
        The logarithms of Θ, of the capacity times the area, and by reaction of g.
    lengths, widths
        Of the finite cells of each layer, and of the whole layer.
    """

    def __init__(self, network: Network, mesh: Mesh, stirred: Reals) -> None:
        self.network = network
        self.ar = ar = network.arithmetic
        self.mesh = mesh
        self.medium = Medium.uniform(network, np.arange(network.geometry.count))
        self.capacity = ar.floats(self.medium.properties.capacity)
        self.conductivity = np.zeros(self.capacity.shape)
        self.conductivity[network.mobile] = ar.floats(self.medium.conductivity(stirred))
        self.activity = np.array([[ar.log_size(body.to_activity)] for body in network.bodies])
        self.lengths = mesh.by_layer(ar.floats(mesh.width))
        self.widths = np.where(network.geometry.is_infinite, np.inf, self.lengths)
        edges = mesh.cuts[mesh.first[1:]]
        self.content = np.log(self.capacity) + ar.log_size(network.geometry.area(edges))
        table = network.reactions
        capacities = np.log(self.capacity[table.reactant, table.layer])
        self.gains = (ar.log_size(table.rate * table.stoichiometry) + capacities)[:, None]

    def magnified(
        self, s: Complexes, ends: Ends, found: Mapping[Quantity, SizedValues]
    ) -> dict[Quantity, Reals]:
        """The sizes of the quantities, by species and s, as they would be without any fading."""
        ar, network = self.ar, self.network
        diagonal = ar.floats(ar.size(self.medium.diagonal(s)))
        mobile = network.mobile
        exponents = np.zeros(diagonal.shape)
        exponents[mobile] = np.sqrt(diagonal[mobile] / self.conductivity[mobile, None])
        depths = np.minimum(1 / exponents, self.widths)
        most_fading = (exponents * self.lengths).sum(axis=(0, -1))

        largest = self._largest_activities(ends, found["u"].size)
        log_made, integrals = self._daughters(largest, diagonal, np.log(depths))
        fading = dict.fromkeys(found, (log_made + self.activity).max(axis=-1) - largest)
        if "amount" in found:
            # The size of an immobile species' ū is not a local one, but that of its amount is.
            amounts = (integrals + self.content[:, None]).max(axis=-1)
            of_immobile = amounts - ar.log_size(found["amount"].size)
            fading["amount"] = np.where(network.is_mobile[:, None], fading["u"], of_immobile)

        sizes = {}
        for name, (_, size) in found.items():
            excess = np.where(fading[name] < np.inf, fading[name] - _COVERED_FADING, 0)
            # The whole factor may overflow, where a size is near to underflow.
            root = np.exp(ar.binary(np.fmin(np.maximum(excess, 0), most_fading) / 2))
            sizes[name] = size * root * root
        return sizes

    def _largest_activities(self, ends: Ends, sizes: Reals) -> Floats:
        """By species and s: a lower bound on Θ·|ū| anywhere, from the nodes and the sizes of ū."""
        ar, mobile = self.ar, self.network.mobile
        largest = ar.log_size(sizes) + self.activity.min(axis=-1)
        on_nodes = ar.log_size(np.maximum(ar.size(ends.inner), ar.size(ends.outer)))
        on_nodes = on_nodes + self.activity[mobile][..., self.mesh.layer]
        largest[mobile] = np.maximum(largest[mobile], on_nodes.max(axis=-1))
        return largest

    def _daughters(
        self, largest: Floats, diagonal: Floats, depths: Floats
    ) -> tuple[Floats, Floats]:
        """What is made of each species, and for an immobile one the integral of that over x.

        Both are logarithms, as are the `largest` activities and the `depths` w of mobile parents.
        `diagonal` is |M| on the diagonal.
        """
        table = self.network.reactions
        parent = table.reactant, slice(None), table.layer
        daughter = table.product, slice(None), table.layer
        is_mobile = self.network.is_mobile[:, None, None]
        admittances = self._admittances(diagonal)[daughter]
        log_made = np.full(diagonal.shape, -np.inf)
        integrals = log_made.copy()
        for _ in self.network.names[1:]:  # each pass goes one generation further
            before = log_made.copy()
            unfaded = (log_made + self.activity).max(axis=-1)
            has_faded = unfaded > largest + _COVERED_FADING
            # A mobile parent counts as if its largest activity held in every layer.
            log_activity = np.where(has_faded, unfaded, largest)
            of_mobile = log_activity[..., None] - self.activity
            sizes = np.where(is_mobile, of_mobile, log_made)[parent]
            depth = np.where(is_mobile, depths, integrals - log_made)[parent]
            losses = diagonal[daughter] + admittances / np.exp(depth)
            products = sizes + self.gains - np.log(losses)
            # Where there is no parent, the product is not a number, and `fmax` passes over it.
            np.fmax.at(log_made.swapaxes(1, 2), (table.product, table.layer), products)
            np.fmax.at(integrals.swapaxes(1, 2), (table.product, table.layer), products + depth)
            if (log_made == before).all():
                break
        return log_made, integrals

    def _admittances(self, diagonal: Floats) -> Floats:
        """Z. Beyond a thin layer, a daughter spreads only as the other layers let it."""
        admittances = np.sqrt(diagonal * self.conductivity[:, None])
        beyond = diagonal * self.widths + admittances.min(axis=-1, keepdims=True)
        return np.minimum(admittances, beyond)
