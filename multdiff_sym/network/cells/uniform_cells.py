"""Cells of a network with constant properties and a constant load, whether finite or not."""

from ...layers.cells import Cells
from ...numeric.arithmetics import Complexes, Reals
from ...numeric.linear.block_algebra import diagonal_of
from ...numeric.linear.block_tridiagonal import BlockElements, BlockLoads
from ..medium import Medium, Reduced
from ..species_network import Network
from .network_cells import Shape, Values, with_stores


class UniformCells:
    """What does not depend on s.

    Attributes
    ----------
    conductivity, carrying
        γ and c·v by mobile species and cell, with an axis for s between.
    volumes
        By cell; 0 for an infinite one.
    """

    def __init__(self, network: Network, cells: Cells, shape: Shape | None, stirred: Reals) -> None:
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
        The c·f of all species, or None.
    load, bound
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
        self.given = self.given_sizes = self.load = self.bound = None
        if uniform.shape is not None:
            self.given, self.given_sizes = uniform.shape.densities(
                uniform.medium, s, uniform.levels
            )
            self.load = self.reduced.load(self.given)
            self.bound = self.reduced.load_sizes(self.given_sizes)

    def steepness(self) -> Reals:
        """By s and cell: a bound on the exponents λ of the solutions exp(λ·x), by Gershgorin.

        Gains from an earlier group change no eigenvalue, and so do not count.
        """
        ar, uniform = self.ar, self.uniform
        sizes = ar.size(diagonal_of(self.reduced.matrix))
        for group in self.algebra.groups:
            if len(group) > 1:
                sizes[group] = ar.size(self.reduced.matrix[group][:, group]).sum(axis=0)
        roots = (sizes / uniform.conductivity) ** 0.5
        return ar.size(roots + ar.size(uniform.carrying / uniform.conductivity)).max(
            axis=0, initial=0
        )

    def amounts_of(self, integrals: Complexes, sizes: Reals) -> Values:
        """The amounts of all species, from ∫ū dV of the mobile ones and the sizes of its terms."""
        uniform = self.uniform
        contents = content_sizes = None
        if self.given is not None and self.given_sizes is not None:
            contents = self.given * uniform.volumes
            content_sizes = self.given_sizes * uniform.volumes
        integrals = self.reduced.completed(integrals, contents)
        sizes = self.reduced.completed_sizes(sizes, content_sizes)
        amounts, sizes = with_stores(
            uniform.medium, self.s, uniform.shape, integrals, sizes, uniform.volumes
        )
        return Values(amounts, self.ar.size(sizes.sum(axis=-1)))
