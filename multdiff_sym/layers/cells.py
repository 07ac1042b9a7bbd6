"""Cells, which are the parts of layers that the default method works on, and profiles on them."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..numeric.arithmetics import Floats, Indices, Mask, Points, Reals
from ..symbolic.bases import Domain
from .geometry import Geometry


@dataclass(frozen=True)
class Cells:
    """Intervals that each lie within one layer. All arrays but `points` run over the cells.

    A cell is either a whole cell of the mesh, or the part of one before or after a position at
    which an answer is wanted. So cells may overlap.
    """

    dimension: int
    layer: Indices  # in which the cell lies
    parent: Indices  # the cell of the mesh that it is, or is a part of
    points: Points  # all ends; cells that meet share one entry
    inner_index: Indices  # into `points`, of the end at the smaller x
    outer_index: Indices
    has_inner: Mask  # False at r = 0 and at x = −∞, where there is no surface
    has_outer: Mask  # False at x = +∞
    width: Reals  # 0 for an infinite cell

    def __len__(self) -> int:
        return len(self.layer)

    def __getitem__(self, chosen: Indices | slice) -> "Cells":
        return replace(
            self,
            layer=self.layer[chosen],
            parent=self.parent[chosen],
            inner_index=self.inner_index[chosen],
            outer_index=self.outer_index[chosen],
            has_inner=self.has_inner[chosen],
            has_outer=self.has_outer[chosen],
            width=self.width[chosen],
        )

    @property
    def inner(self) -> Points:
        """The ends at the smaller x."""
        return self.points[self.inner_index]

    @property
    def outer(self) -> Points:
        """The ends at the larger x."""
        return self.points[self.outer_index]

    @property
    def domain(self) -> Domain:
        """That of the first cell. A kind of layer is only ever given cells of one domain."""
        return Domain(self.dimension, bool(self.has_inner[0]), bool(self.has_outer[0]))

    def distinct_ends(self, owner: Indices) -> tuple[Indices, Points, Indices]:
        """The ends, where one that cells of the same `owner` share counts once.

        Returns a cell that each distinct end belongs to; its point; and an array of the shape
        (2, cells) with the numbers of each cell's inner and outer end among them.
        """
        index = np.concatenate([self.inner_index, self.outer_index])
        key = np.tile(owner, 2) * len(self.points) + index
        _, first, numbers = np.unique(key, return_index=True, return_inverse=True)
        return first % len(self), self.points[index[first]], numbers.reshape(2, -1)


class Sites(NamedTuple):
    """Points inside graded cells, at which an answer is wanted."""

    cell: Indices  # of the mesh
    point: Points


@dataclass(frozen=True)
class CellProfile:
    """The profile f(x) of a load, on the whole `cells` of a mesh that was made for it.

    In most cells f is the constant `level`. In the cells `varying` it is a polynomial in
    ξ = (x − the inner end)/width instead, and `level` is 0.
    """

    cells: Cells
    level: Reals
    bound: Reals  # on |f|, by cell
    varying: Indices  # increasing
    coefficients: Reals  # one row for each varying cell, the lowest power first
    impulses: Reals  # the flows that deltas put in, by end (inner, outer) and cell
    is_initial: bool  # an initial profile comes with the initial content of the stores
    largest_wavenumber: Floats  # by layer: a bound on |q| at the values of s that will be asked

    def integrals(self, geometry: Geometry, capacity: Reals) -> tuple[Reals, Reals]:
        """∫ c·f dV over each cell with its deltas, and the same for the bound on |f|.

        `capacity` is by layer. An infinite cell gives 0.
        """
        ar = geometry.arithmetic
        n = geometry.dimension
        radius = ar.difference(self.cells.inner)
        width = self.cells.width
        # By the binomial theorem, xⁿ·dx = Σ weights[j]·ξ^j·dξ.
        weights = [math.comb(n, j) * radius ** (n - j) * width ** (j + 1) for j in range(n + 1)]
        volume = sum(weight / (j + 1) for j, weight in enumerate(weights))

        total = self.level * volume
        orders = np.arange(1.0, self.coefficients.shape[1] + 1)
        for j, weight in enumerate(weights):
            moment = (self.coefficients / (orders + j)).sum(axis=1)
            total[self.varying] += weight[self.varying] * moment

        factor = capacity[self.cells.layer] * geometry.solid_angle
        content = total * factor + self.impulses.sum(axis=0)
        bound = self.bound * volume * factor + ar.size(self.impulses).sum(axis=0)
        return content, bound
