"""The time scales of a body as a search for a crossing needs them, with all its species.

A product arrives with its reactant, and changes as fast as any reaction that feeds or drains it. So
the scales of one species are those of all, together with the reactions' own. Where matter goes to
and fro between a species that moves and one that rests, it is also retarded, as it is by a trap.

A `Body` holds the layers of one species, and the `Network` joins the bodies by their reactions. A
*store* is a trap or a block.

Everything here is in doubles, and no answer's value depends on it.
"""

import math

import numpy as np

from ...accuracy.scales import total_resistance
from ...laplace.body import Body
from ...layers import time_scales
from ...network.reaction_table import descent
from ...network.species_network import Network
from ...numeric.arithmetics import Floats, Mask

# Each loss is raised by this share, so that rounding cannot make the balance singular.
_LEAK = 1e-14


class BodyScales:
    """The scales at a place that has these `distances` from the edges of the layers."""

    def __init__(self, body: Body, distances: Floats) -> None:
        self._network = body.network
        self._bodies = [body] if body.network is None else body.network.bodies
        self._mobile_bodies = body.carriers
        self._distances = distances
        self._layer_count = body.count

    def characteristic_times(self) -> list[float]:
        """The shortest and the longest times of diffusion, reaction and advection."""
        times = []
        for body in self._mobile_bodies:
            times += time_scales.characteristic_times(body.layers, self._distances)
        if self._network is not None:
            times += _reaction_times(self._network)
        return times

    def slowest_time(self, scales: list[float]) -> float:
        """The longest of the scales and the times to fill the body, widened for layers and stores.

        A scale may be that of one layer. A body of n such layers is n times as thick, and diffusion
        takes n² times as long to cross it.
        """
        fillings = [
            total_resistance(body) * (body.layers.capacity * body.thickness).sum()
            for body in self._mobile_bodies
        ]
        nonzero_fillings = [time for time in fillings if time != 0]
        longest = max([*scales, *nonzero_fillings], default=1.0)
        unretarded = longest * self._layer_count**2
        by_stores = max(time_scales.retardation(body.layers, unretarded) for body in self._bodies)
        moves = np.array([[body.is_mobile] * self._layer_count for body in self._bodies])
        return unretarded * by_stores * self._retardation_by_reactions(moves)

    def transit_time(self, width_of_profiles: float) -> float:
        """A bound on the time for which a flow may carry a sharp pulse to the place, or 0."""
        distances = np.append(self._distances, width_of_profiles)
        transits = [time_scales.transit_time(body.layers, distances) for body in self._bodies]
        longest = max(transits)
        if longest == 0:
            return 0.0
        # A species that does not flow may have stores of its own, in which the pulse waits too.
        by_stores = max(
            1 if transit else time_scales.retardation(body.layers, longest)
            for body, transit in zip(self._bodies, transits, strict=True)
        )
        # By species and layer: whether there is a velocity.
        flows = np.array([body.layers.flux_has_u for body in self._bodies])
        return longest * by_stores * self._retardation_by_reactions(flows)

    def pulse_duration(self) -> float:
        """That of the sharpest pulse of any species: see `time_scales.pulse_duration`."""
        durations = [time_scales.pulse_duration(body.layers) for body in self._mobile_bodies]
        return min(durations, default=math.inf)

    def _retardation_by_reactions(self, moves: Mask) -> float:
        """The largest in any layer. `moves` tells, by species and layer, which do not rest."""
        if self._network is None:
            return 1.0
        has_moving_and_resting = moves.any(axis=0) & ~moves.all(axis=0)
        layers = np.flatnonzero(has_moving_and_resting).tolist()
        resting = [_amount_at_rest(self._network, layer, moves[:, layer]) for layer in layers]
        return 1 + max(resting, default=0.0)


def _reaction_times(network: Network) -> list[float]:
    """The inverses of the least and the greatest rate of any reaction, decay or store."""
    of_species = [time_scales.reaction_rates(body.layers) for body in network.bodies]
    graded = [grading.in_doubles.decay for grading in network.graded_rates.values()]
    # A graded rate may fall to 0, so its mean stands for its least value.
    means = [rates.mean() for rates in graded]
    rates = np.abs(np.concatenate([network.reactions.rate, means, *of_species]))
    rates = rates[rates > 0]
    return [1 / rates.max(), 1 / rates.min()] if rates.size else []


def _amount_at_rest(network: Network, layer: int, moves: Mask) -> float:
    """What the resting species hold in balance with a unit of each moving one, and will give back.

    With K[i, j] the rate from species j to species i, the amounts w solve Σ_j K[i, j]·w_j =
    w_i·Σ_j K[j, i] for each resting i. Only reactions in a cycle count, as all others are losses.
    """
    table = network.reactions
    # A reaction is in a cycle if its reactant is made again from its product.
    is_in_cycle = network.descends[table.reactant, table.product]
    chosen = np.flatnonzero(is_in_cycle & (table.layer == layer) & (table.rate > 0))
    if not chosen.size:
        return 0.0
    reactants = table.reactant[chosen]
    products = table.product[chosen]
    rates = np.zeros((len(moves), len(moves)))
    np.add.at(rates, (products, reactants), table.rate[chosen])

    is_made_from = descent(len(moves), reactants, products)
    feeds_a_moving_one = is_made_from[moves].any(axis=0)
    resting = np.flatnonzero(feeds_a_moving_one & ~moves)
    losses = rates.sum(axis=0)[resting] * (1 + _LEAK)
    balance = np.diag(losses) - rates[np.ix_(resting, resting)]
    gains = rates[resting][:, moves].sum(axis=1)
    return float(np.linalg.solve(balance, gains).sum())
