"""A problem with species as arrays in one arithmetic: each species' `Body`, and the reactions."""

import numpy as np

from ..errors import located
from ..laplace.body import Body
from ..layers.graded.layer_grading import Grading
from ..model.functions import Function
from ..model.layer import Layer
from ..model.problem import Problem
from ..model.species import is_immobile, one_species
from ..numeric.arithmetics import Arithmetic, Indices, Mask, Reals
from ..numeric.bits import NEGLIGIBLE_BITS
from ..numeric.linear.block_algebra import BlockAlgebra
from ..symbolic.reaction_terms import reaction_entries
from ..threads import cached_property
from .network_loads import has_varying_profile
from .reaction_table import descent, groups_of, reaction_table

# A reaction whose rate differs by no more between places is fed most where its reactant is largest.
_EVEN_RATIO = 16
# A graded rate matters down to what diffusion does. For an immobile reactant it matters down to so
# much less.
_IMMOBILE_SHARE = 1e-12


class Network:
    """The species of a problem in numbers. Use it inside `arithmetic.working()`.

    The spectral elements resolve ū to so many `bits` of its own size, until it has faded by
    `tail_bits`. A network that `is_rough` is for pictures. A daughter is then right only as far as
    it is not negligible beside its parents.

    Attributes
    ----------
    names, bodies, is_mobile
        By species, in the user's order. An immobile one has a body with the placeholder D = 1.
    geometry
        The first species' body. It is used for the shape and the layers, which all species share.
    reactions
        A `ReactionTable`.
    graded_rates
        By entry of that table: a `Grading` whose decay is the rate.
    descends
        By two species: whether the first is the second, or is made from it.
    groups
        Of species that feed one another, parents first.
    mobile, immobile
        The indices of those species, in the order of the groups. The solver's vectors hold them so.
    """

    def __init__(
        self,
        problem: Problem,
        ar: Arithmetic,
        bits: int | None = None,
        tail_bits: int = 0,
        is_rough: bool = False,
    ) -> None:
        self.problem = problem
        self.arithmetic = ar
        self.names = problem.species
        self.is_mobile: Mask = np.array([not is_immobile(problem, name) for name in self.names])
        self.bodies = [self._body(index, bits, tail_bits) for index in range(len(self.names))]
        self.geometry = self.bodies[0]

        self.reactions, graded = reaction_table(problem, ar)
        self._uniform_rates = self.reactions.rate.copy()
        self.graded_rates = {entry: self._graded(entry, rate) for entry, rate in graded.items()}
        for entry, grading in self.graded_rates.items():
            self.reactions.rate[entry] = ar.size(grading.on_cells.decay).max()

        acts = ar.log_size(self.reactions.rate * self.reactions.stoichiometry) > -np.inf
        reactants, products = self.reactions.reactant[acts], self.reactions.product[acts]
        self.descends = descent(len(self.names), reactants, products)
        self.groups = groups_of(self.descends)
        self.mobile, self.algebra = self._in_order(self.is_mobile)
        self.immobile, self.immobile_algebra = self._in_order(~self.is_mobile)

        if not is_rough and self.has_elements and self._has_uneven_reactions():
            # A daughter may then come wholly from where its parent has faded, so the elements must
            # keep the parent's own digits there.
            for body in self.bodies:
                body.tail_bits = NEGLIGIBLE_BITS

    def _body(self, index: int, bits: int | None, tail_bits: int) -> Body:
        name = self.names[index]
        with located(name):
            body = Body(one_species(self.problem, name), self.arithmetic, bits, tail_bits)
        body.network = self
        body.is_mobile = bool(self.is_mobile[index])
        if not body.is_mobile:
            body.layers.penetration = np.zeros(body.count)
        return body

    def _graded(self, entry: int, rate: Function) -> Grading:
        """The rate as the decay of a layer, so that it is fitted and cut just as a decay is."""
        layer = int(self.reactions.layer[entry])
        reactant = self.reactions.reactant[entry]
        diffusivity = float(self.bodies[reactant].layers.diffusivity[layer])
        if not self.is_mobile[reactant]:
            least = min(float(body.layers.diffusivity[layer]) for body in self.bodies)
            diffusivity = _IMMOBILE_SHARE * least
        thickness = self.geometry.problem.layers[layer].thickness
        return Grading(self.geometry, layer, Layer(thickness, diffusivity, decay=rate))

    def _in_order(self, is_chosen: Mask) -> tuple[Indices, BlockAlgebra]:
        groups = [group[is_chosen[group]] for group in self.groups]
        sizes = [len(group) for group in groups if len(group)]
        return np.concatenate(groups), BlockAlgebra(self.arithmetic, sizes)

    @cached_property
    def gradings(self) -> list[Grading]:
        """Those of all species and all rates."""
        of_species = [each for body in self.bodies for each in body.layers.gradings.values()]
        return [*of_species, *self.graded_rates.values()]

    @cached_property
    def is_graded(self) -> Mask:
        """By layer: whether anything in it varies with x."""
        is_graded = np.zeros(self.geometry.count, bool)
        is_graded[[grading.index for grading in self.gradings]] = True
        return is_graded

    @cached_property
    def has_elements(self) -> bool:
        """Whether any load needs spectral elements."""
        if self.geometry.dimension > 0 or self.is_graded.any():
            return True
        return any(has_varying_profile(body.problem) for body in self.bodies)

    @cached_property
    def has_flow(self) -> bool:
        """Whether any species has a velocity."""
        return any(body.layers.flux_has_u.any() for body in self.bodies)

    @cached_property
    def rate_matrix(self) -> Reals:
        """By two species and layer: what the uniform rates add to M, for capacities of 1."""
        ar, table = self.arithmetic, self.reactions
        count = len(self.names)
        matrix = ar.binary(np.zeros((count, count, self.geometry.count)))
        if len(table.layer):
            loss, gain = reaction_entries()(ar, self._uniform_rates, table.stoichiometry, 1)
            np.add.at(matrix, (table.reactant, table.reactant, table.layer), loss)
            np.add.at(matrix, (table.product, table.reactant, table.layer), gain)
        return matrix

    @cached_property
    def circulation(self) -> Reals:
        """By species: the fastest rate at which matter goes round a cycle that feeds it.

        In such a cycle, losses and gains of that size cancel to leave s. Matter waits at the
        slower steps, so the cycle's fastest step does not count.
        """
        ar, table = self.arithmetic, self.reactions
        found = np.zeros(len(self.names))
        is_in_cycle = self.descends[table.reactant, table.product] & (table.stoichiometry > 0)
        fastest = np.zeros(len(self.names))
        np.maximum.at(fastest, table.reactant[is_in_cycle], ar.floats(table.rate[is_in_cycle]))
        for group in self.groups:
            second_fastest = np.sort(fastest[group])[-2:][0]  # or the only one
            found = np.maximum(found, second_fastest * self.descends[:, group[0]])
        return ar.binary(found)

    def _has_uneven_reactions(self) -> bool:
        """Whether any reaction is much slower in some places than in others."""
        for entry, grading in self.graded_rates.items():
            if grading.in_doubles.decay.min() * _EVEN_RATIO < self.reactions.rate[entry]:
                return True
        table = self.reactions
        count = len(self.names)
        rates = np.zeros((count, count, self.geometry.count))
        entries = table.product, table.reactant, table.layer
        np.add.at(rates, entries, self.arithmetic.floats(table.rate))
        return bool((rates.min(axis=2) * _EVEN_RATIO < rates.max(axis=2)).any())

    def short_conductivity(self, fastest: float) -> Reals:
        """A γ so large that a layer with it is stirred, to far below the tolerance.

        It is 2^(3·bits) times all that it could be compared with, up to |s| = `fastest`. The system
        carries its flows along and takes no differences, so such a layer costs no digits.
        """
        ar = self.arithmetic
        length = float(self.geometry.thickness.sum()) or 1.0
        rate = fastest + float(np.abs(ar.floats(self.reactions.rate)).max(initial=0))
        conductivities = []  # the γ that would match each process over the whole length
        for body in self.bodies:
            layers = body.layers
            of_diffusion = ar.size(layers.conductivity).max()
            of_flow = ar.size(layers.carrying).max() * length
            uptake_rate = rate + ar.size(layers.decay).max()
            of_uptake = ar.size(layers.capacity).max() * length * length * uptake_rate
            of_contacts = length / ar.size(body.resistance[body.imperfect])
            of_faces = [ar.size(face.of_u) * length for face in body.faces.values()]
            conductivities += [of_diffusion, of_flow, of_uptake, *of_contacts, *of_faces]
        return ar.size(np.array([sum(conductivities) / ar.tolerance**3]))
