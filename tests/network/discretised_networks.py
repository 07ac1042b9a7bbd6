"""Random networks in layered slabs, and their modes by finite volumes."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, Reaction


class Slab(NamedTuple):
    """Layers of unit thickness. The left face is sealed, and the right one held or sealed."""

    diffusivity: np.ndarray  # by layer and species, as are the next two
    capacity: np.ndarray
    velocity: np.ndarray
    partition: np.ndarray  # by interface and species
    rate: np.ndarray  # by layer, product and reactant
    stoichiometry: float
    is_held: bool

    def problem(self):
        names = [f"S{index}" for index in range(self.rate.shape[1])]

        def by_name(values):
            return dict(zip(names, values.tolist(), strict=True))

        layers = [
            Layer(
                1,
                by_name(self.diffusivity[k]),
                capacity=by_name(self.capacity[k]),
                velocity=by_name(self.velocity[k]),
                initial={"S0": float(k == 0)},
                reactions=[
                    Reaction(names[j], names[i], rate[i, j], self.stoichiometry)
                    for i, j in np.argwhere(rate)
                ],
            )
            for k, rate in enumerate(self.rate)
        ]
        interfaces = [Interface(partition=by_name(each)) for each in self.partition]
        right = Dirichlet(0) if self.is_held else Inflow(0)
        return Problem(layers, interfaces=interfaces, left=Inflow(0), right=right, species=names)

    def modes(self, cells=12):
        """The eigenvalues for so many cells in each layer, with the Scharfetter-Gummel flux."""
        layers, species = self.capacity.shape
        count = layers * cells
        layer = np.arange(count) // cells
        matrix = np.zeros((count, species, count, species))  # acts on the contents c·u
        for cell, rate in enumerate(self.rate[layer]):
            matrix[cell, :, cell] = self.stoichiometry * rate - np.diag(rate.sum(axis=0))

        # The flux across half a cell is forward·u at its left end, less backward·u at its right.
        peclet = self.velocity / self.diffusivity / (2 * cells)
        conductance = 2 * cells * self.diffusivity * self.capacity
        forward, backward = (conductance / exprel(sign * peclet) for sign in (-1, 1))
        own = np.arange(species)
        for cell in range(count - 1):
            a, b = layer[cell], layer[cell + 1]
            theta = self.partition[a] if a != b else 1
            share = cells / (theta * backward[a] + forward[b])
            to_right = share * forward[a] * forward[b] / self.capacity[a]
            to_left = share * theta * backward[a] * backward[b] / self.capacity[b]
            for source, target, rate in (cell, cell + 1, to_right), (cell + 1, cell, to_left):
                matrix[source, own, source, own] -= rate
                matrix[target, own, source, own] += rate
        if self.is_held:
            matrix[-1, own, -1, own] -= cells * forward[-1] / self.capacity[-1]
        return np.linalg.eigvals(matrix.reshape(count * species, -1))


def random_slab(seed, has_flow=False, stoichiometry=1.0):
    """A cycle whose steps act in some of the layers, with a few more reactions."""
    rng = np.random.default_rng(seed)
    layers, species = shape = rng.integers(1, 5), rng.integers(2, 5)

    def spread(decades, shape):
        return 10 ** (decades * rng.uniform(-1, 1, shape))

    rate = np.zeros((layers, species, species))
    for reactant in range(species):
        acts = rng.random(layers) < 0.3
        acts[rng.integers(layers)] = True
        rate[acts, (reactant + 1) % species, reactant] = 1
    rate += (rng.random(rate.shape) < 0.1) * (1 - np.eye(species))
    rate *= spread(2, 1) * spread(rng.uniform(0, 1), rate.shape)
    diffusivity = spread(rng.uniform(0, 1), shape)
    directions = rng.choice([-1, 0, 1], species if rng.random() < 0.7 else shape)
    velocity = has_flow * directions * diffusivity * rng.uniform(0, 12, shape)
    capacity = spread(rng.uniform(0, 1), shape)
    partition = spread(rng.uniform(0, 2), (layers - 1, species))
    return Slab(diffusivity, capacity, velocity, partition, rate, stoichiometry, rng.random() < 0.3)
