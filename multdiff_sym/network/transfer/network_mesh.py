"""The cuts of a network's mesh: those for any s, and the further ones that elements need.

A layer is solved by spectral elements if anything in it is graded, if it is curved, or if its load
varies. Those are cut for their waves just as a graded layer is (`layers.graded.wave_cuts`). There
is one wave for each mobile species, from the eigenvalues of M/γ.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...errors import AccuracyError
from ...laplace.mesh import Mesh
from ...laplace.places import Places
from ...layers.graded.layer_grading import halved
from ...layers.graded.store_poles import has_rough_stores, has_rough_terms
from ...layers.graded.wave_cuts import Exponents, is_resolved, wave_cuts, with_gentle_areas
from ...numeric.arithmetics import Complexes, Floats, Indices, Mask, Points, Reals
from ...numeric.elements.lobatto import degree_for, widest_exponent
from ...numeric.linear.block_algebra import diagonal_of
from ..medium import Medium, Reduced
from ..species_network import Network

# An eigenvalue below this share of its matrix may be all rounding.
_NOISE = 1e-12
# Around a cylinder, the mesh doubles its radius at most so often.
_MOST_OCTAVES = 200


class NetworkMesh:
    """The coarsest mesh of one load, and the finer ones that follow from it.

    `cuts` are those of the load's profiles, and `switches` the points at which they are not smooth.
    `is_varying` says in which layers they are not constant on each cell.

    Attributes
    ----------
    is_spectral
        By layer: whether its cells are spectral elements.
    coarsest
        The mesh.
    """

    def __init__(
        self,
        network: Network,
        places: Places,
        cuts: Sequence[Points],
        switches: Sequence[Points],
        is_varying: Mask,
        stirred: Reals,
    ) -> None:
        self.network = network
        self.ar = network.arithmetic
        self.geometry = geometry = network.geometry
        self.stirred = stirred
        self.is_spectral = network.is_graded | is_varying | (geometry.dimension > 0)
        of_gradings = [grading.switches for grading in network.gradings]
        self._switches = np.concatenate([geometry.edges[:0], *switches, *of_gradings])
        cuts = [*cuts, *(grading.cuts for grading in network.gradings), self._reach(places)]
        mesh = Mesh(geometry, cuts)
        self._layers = np.flatnonzero(self.is_spectral).tolist()
        if self._layers:
            gentle_cuts = [self._gentle(mesh, layer) for layer in self._layers]
            mesh = Mesh(geometry, [mesh.cuts, *gentle_cuts])
        self.coarsest = mesh

    def _reach(self, places: Places) -> Points:
        """The farthest places in infinite layers, so that none lies inside an infinite cell."""
        is_outside = self.geometry.is_infinite[places.layer]
        points = np.sort(places[np.flatnonzero(is_outside)].points(self.geometry))
        return points[[0, -1]] if len(points) else points

    def _gentle(self, mesh: Mesh, layer: int) -> Points:
        """The layer's cuts, halved until one element resolves each cell's area and flow."""
        ar, geometry = self.ar, self.geometry
        cuts = with_gentle_areas(geometry, _finite_cuts(mesh, layer))
        uniform = [body.layers for body in self.network.bodies if layer not in body.layers.gradings]
        steepest = max((2 * abs(float(stack.drift[layer])) for stack in uniform), default=0)
        bits = geometry.resolved_bits
        widest = widest_exponent(degree_for(bits), bits * math.log(2))
        while True:
            widths = ar.floats(ar.difference(cuts[1:], cuts[:-1]))
            is_rough = steepest * widths > widest
            if not is_rough.any():
                return cuts
            cuts = halved(geometry, cuts, is_rough)

    def is_resolved(self, s: Complexes) -> Mask:
        """By s: whether the coarsest mesh will do."""
        found = np.full(len(s), not self.geometry.last.settles_logarithmically)
        for layer in self._layers:
            cuts = _finite_cuts(self.coarsest, layer)
            if len(cuts) > 1:
                found &= is_resolved(self.geometry, self._exponents(layer, s, cuts[:-1], cuts[1:]))
        return found

    def finer(self, s: Complexes) -> Mesh:
        """A mesh that will do for all these s. A parent is a load on its daughter in any layer."""
        mesh = self.coarsest
        if self.geometry.last.settles_logarithmically and self.network.mobile.size:
            mesh = Mesh(self.geometry, [mesh.cuts, self._around_cylinder(s)])
        found = [mesh.cuts]
        for layer in self._layers:
            cuts = _finite_cuts(mesh, layer)
            if len(cuts) > 1:
                exponents = partial(self._exponents, layer, s)
                found.append(wave_cuts(self.geometry, cuts, exponents, self._switches))
        return Mesh(self.geometry, found)

    def _around_cylinder(self, s: Complexes) -> Points:
        """Radii that double, until the longest wave has faded on its way there and back."""
        line = self.ar.line
        last = self.coarsest.cuts[-1:]
        exponents = self._exponents(self.geometry.count - 1, s, last, line.add(last, last))
        fading = exponents.root.real.min()  # over a distance of one radius
        needed = self.geometry.resolved_bits * math.log(2) / 2
        if not fading * 2.0**_MOST_OCTAVES > needed:
            raise AccuracyError(
                "around an infinite cylinder, species that do not decay cannot be followed for so "
                "long; give the last layer a thickness"
            )
        octaves = max(math.ceil(math.log2(1 + needed / fading)), 1)
        return line.multiply(last, line.binary(2.0 ** np.arange(1, octaves + 1)))

    def _exponents(self, layer: int, s: Complexes, inner: Points, outer: Points) -> Exponents:
        """The waves vary as exp(drift ± root) over a cell. The result is by s, cell, node and wave.

        Until the last step, arrays are by mobile species, by s if they depend on it, cell and node.
        """
        ar, network = self.ar, self.network
        medium = Medium.on_nodes(network, np.full(len(inner), layer), inner, outer)
        reduced = Reduced(network, medium.matrix(s))
        widths = ar.floats(ar.difference(outer, inner))
        capacity = ar.floats(medium.properties.capacity[network.mobile])
        velocity = np.abs(ar.floats(medium.properties.velocity[network.mobile]))
        resistance = ar.floats(1 / medium.conductivity(self.stirred)) * widths[:, None]
        drift = capacity * velocity * resistance / 2
        matrix = reduced.matrix.astype(complex)

        factors = (resistance * widths[:, None])[:, None]  # h²/γ for the width h
        squares = diagonal_of(matrix) * factors  # the eigenvalues of M·h²/γ, outside cycles
        for group in network.algebra.groups:
            if len(group) > 1:
                drift[group] = drift[group].max(axis=0)
                diffusion_time = (capacity[:, None] * factors)[group].min(axis=0)
                without_reactions = s.astype(complex)[:, None, None] * diffusion_time
                block = matrix[group][:, group] * factors[group, None]
                squares[group] = _eigenvalues(block, least=without_reactions)
        root = np.sqrt(drift[:, None] ** 2 + squares)
        is_rough = self._has_rough_terms(layer, s, medium, reduced, widths)
        rate = diagonal_of(matrix) / capacity[:, None]
        drift, root, rate = (np.moveaxis(each, 0, -1) for each in (drift, root, rate))
        return Exponents(drift, root, rate, is_rough)

    def _has_rough_terms(
        self, layer: int, s: Complexes, medium: Medium, reduced: Reduced, widths: Floats
    ) -> Mask:
        """By s and cell: whether a store or an immobile species has a pole too near the real x."""
        network = self.network
        is_rough = np.zeros((len(s), len(widths)), bool)
        if not network.is_graded[layer]:
            return is_rough
        for body, decay in zip(network.bodies, medium.properties.decay, strict=True):
            if layer in body.layers.gradings:
                is_rough |= has_rough_stores(body.layers, layer, s, decay, widths)
        if network.immobile.size:
            grading = next(each for each in network.gradings if each.index == layer)
            for values in diagonal_of(reduced.compliance):
                is_rough |= has_rough_terms(grading, values, widths)
        return is_rough


def _finite_cuts(mesh: Mesh, layer: int) -> Points:
    """The ends of the layer's finite cells."""
    return np.unique(mesh.cuts_of(layer))


def _eigenvalues(matrix: Complexes, least: Complexes) -> Complexes:
    """In the order of their sizes. One that is lost in the rounding is replaced by `least`."""
    stacked = np.nan_to_num(np.moveaxis(matrix, (0, 1), (-2, -1)))
    values = np.linalg.eigvals(stacked)
    order: Indices = np.argsort(np.abs(values), axis=-1)
    values = np.moveaxis(np.take_along_axis(values, order, axis=-1), -1, 0)
    return np.where(np.abs(values) < _NOISE * np.abs(values[-1]), least, values)
