"""What all sorts of cell of a network have in common, and a load's shape on them.

Arrays run over the species, then over s, and last over the cells or the sites. Unless it is said
otherwise, the species are the mobile ones in the solver's order.
"""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from ...layers.cells import CellProfile
from ...numeric.approximation.polynomials import horner
from ...numeric.arithmetics import Complexes, Indices, Reals
from ...numeric.linear.block_tridiagonal import BlockElements, BlockLoads
from ..medium import Medium


class Ends(NamedTuple):
    """What the system has found for some cells. The flows are those just inside, without deltas.

    A flow is a flux times the area, and is positive towards larger x.
    """

    inner: Complexes  # ū at the end with the smaller x
    outer: Complexes  # ū at the other end
    through: Complexes  # the flow from end to end, as in `block_tridiagonal`
    inflow: Complexes  # the whole flow at the inner end
    outflow: Complexes  # the whole flow at the outer end

    def of_cells(self, cells: Indices) -> "Ends":
        """Those of some of the cells."""
        return Ends(*(values[..., cells] for values in self))


class SizedValues(NamedTuple):
    """Values by species, s and column, and by species and s the size of their largest term.

    A column is a site, a cell or a layer, whichever the quantity is given for.
    """

    values: Complexes
    size: Reals


class CellsInside(Protocol):
    """The solution inside some cells. The sizes hold for all of those cells."""

    def u(self) -> SizedValues:
        """At their sites."""

    def flux(self) -> SizedValues:
        """At their sites."""

    def amounts(self) -> SizedValues:
        """Of all species in the user's order, by cell."""


class SolvedCells(Protocol):
    """Some cells at some values of s.

    Attributes
    ----------
    elements
        How their end flows follow from ū.
    loads, load_sizes
        What a profile drives out of their ends, and the sizes of its terms. Both may be None.
    """

    elements: BlockElements
    loads: BlockLoads | None
    load_sizes: BlockLoads | None

    def inside(self, ends: Ends) -> CellsInside:
        """The solution between these ends."""


class LoadShape:
    """How a load depends on x: its profiles f on one mesh, by index of species.

    A load on a face has no shape, and None stands in its place.
    """

    def __init__(self, profiles: Mapping[int, CellProfile], is_initial: bool) -> None:
        self.profiles = profiles
        self.is_initial = is_initial

    def values(self, medium: Medium, cell: Indices, shares: Reals) -> tuple[Reals, Reals]:
        """f and a bound on it, for all species, at the `shares` ξ of the width of each cell."""
        cell, shares = np.broadcast_arrays(cell, shares)
        values = medium.ar.binary(np.zeros((len(medium.network.names), *cell.shape)))
        bounds = values.copy()
        for species, profile in self.profiles.items():
            values[species] = profile.level[cell]
            bounds[species] = profile.bound[cell]
            varies = np.isin(cell, profile.varying)
            rows = np.searchsorted(profile.varying, cell[varies])
            values[species, varies] = horner(profile.coefficients, shares[varies], rows)
        return values, bounds

    def densities(
        self, medium: Medium, s: Complexes, values: tuple[Reals, Reals]
    ) -> tuple[Complexes, Reals]:
        """c·f with what the stores release, and a bound on it, by species, s and point."""
        profile, bound = (each[:, None] for each in values)
        capacity = medium.properties.capacity[:, None]
        released = medium.stored(s, "released", self.stored_species)
        return (released + profile) * capacity, (medium.ar.size(released) + bound) * capacity

    @property
    def stored_species(self) -> list[int]:
        """Those whose stores' initial content belongs to this load."""
        return list(self.profiles) if self.is_initial else []


def with_stores(
    medium: Medium,
    s: Complexes,
    shape: LoadShape | None,
    u: Complexes,
    sizes: Reals,
    volumes: Reals,
) -> tuple[Complexes, Reals]:
    """c·(ū + Σw̄) and its sizes, for all species. `volumes` multiplies what does not come from ū."""
    ar = medium.ar
    capacity = medium.properties.capacity[:, None]
    factor = 1 + medium.stored(s, "held")
    remaining = medium.stored(s, "remaining", shape.stored_species if shape else []) * volumes
    amounts = (u * factor + remaining) * capacity
    return amounts, (sizes * ar.size(factor) + ar.size(remaining)) * capacity
