"""Cells of a network with constant properties and a constant load, whether finite or not."""

from ...layers.cells import Cells
from ...numeric.arithmetics import Complexes, Reals
from ...numeric.linear.block_algebra import diagonal_of
from ...numeric.linear.block_tridiagonal import BlockElements, BlockLoads
from ..medium import Medium, Reduced
from ..species_network import Network
from .network_cells import LoadShape, SizedValues, with_stores


class UniformCells:
    """What does not depend on s.

    Attributes
    ----------
    conductivity, carrying
        γ and c·v by mobile species and cell, with an axis for s between.
    volumes
        By cell; 0 for an infinite one.
    levels
        The constant profile f and a bound on it, by species and cell. Set only if there is a shape.
    """

    def __init__(
        self, network: Network, cells: Cells, shape: LoadShape | None, stirred: Reals
    ) -> None:
        self.network = network
        self.ar = network.arithmetic
        self.cells = cells
        self.shape = shape
        self.medium = Medium.uniform(network, cells.layer)
        local = self.medium.properties
        self.conductivity = self.medium.conductivity(stirred)[:, None]
        self.carrying = (local.capacity * local.velocity)[network.mobile, None]
        self.volumes = cells.width  # the finite ones are cells of a slab
        if shape is not None:
            self.levels = shape.values(self.medium, cells.parent, cells.width)


class UniformEquations:
    """The equations of those cells at some values of s. A subclass sets the `SolvedCells` members.

    Attributes
    ----------
    given, given_sizes
        The load's density c·f for all species, and a bound on it. They are None without a shape.
    density, density_size
        What of that acts on the mobile species, and the size of its terms.
    """

    elements: BlockElements
    loads: BlockLoads | None = None
    load_sizes: BlockLoads | None = None

    def __init__(self, uniform: UniformCells, s: Complexes) -> None:
        self.uniform = uniform
        self.ar = uniform.ar
        self.algebra = uniform.network.algebra
        self.s = s
        self.reduced = Reduced(uniform.network, uniform.medium.matrix(s))
        self.given = self.given_sizes = self.density = self.density_size = None
        if uniform.shape is not None:
            densities = uniform.shape.densities(uniform.medium, s, uniform.levels)
            self.given, self.given_sizes = densities
            self.density = self.reduced.load(self.given)
            self.density_size = self.reduced.load_sizes(self.given_sizes)

    def steepness(self) -> Reals:
        """By s and cell: a bound on the exponents λ of the solutions exp(λ·x), by Gershgorin.

        Gains from an earlier group change no eigenvalue, and so do not count.
        """
        ar, uniform = self.ar, self.uniform
        sizes = ar.size(diagonal_of(self.reduced.matrix))
        for group in self.algebra.groups:
            if len(group) > 1:
                sizes[group] = ar.size(self.reduced.matrix[group][:, group]).sum(axis=0)
        of_absorption = (sizes / uniform.conductivity) ** 0.5
        of_flow = ar.size(uniform.carrying / uniform.conductivity)
        return ar.size(of_absorption + of_flow).max(axis=0, initial=0)

    def amounts_of(self, integrals: Complexes, sizes: Reals) -> SizedValues:
        """The amounts of all species, from ∫ū dV of the mobile ones and the sizes of its terms."""
        medium, shape, volumes = self.uniform.medium, self.uniform.shape, self.uniform.volumes
        contents = content_sizes = None
        if self.given is not None and self.given_sizes is not None:
            contents = self.given * volumes
            content_sizes = self.given_sizes * volumes
        integrals = self.reduced.completed(integrals, contents)
        sizes = self.reduced.completed_sizes(sizes, content_sizes)
        amounts, sizes = with_stores(medium, self.s, shape, integrals, sizes, volumes)
        return SizedValues(amounts, self.ar.size(sizes.sum(axis=-1)))
