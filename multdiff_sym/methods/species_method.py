"""The default method for one species of a network.

Each species keeps the promise on its own scale, and so raises the precision by itself. But every
attempt solves for all of them at once. The species of one solution share those attempts, so asking
for one after another solves the network only once.
"""

import math
from collections import OrderedDict
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..accuracy.promise import Attempt
from ..accuracy.tolerance import Accuracy
from ..errors import located
from ..inversion.inverter import Inverter
from ..inversion.rules import LARGEST_APEX
from ..laplace.body import Body
from ..laplace.fields import Field, Quantity, Request, Response, Transfer
from ..laplace.loads import Load
from ..laplace.places import Places
from ..model.numbers import Numbers
from ..model.problem import Problem
from ..model.species import one_species
from ..network.lineage import lineage, restricted
from ..network.modes import network_settling
from ..network.network_loads import network_loads
from ..network.species_network import Network
from ..network.transfer.network_transfer import NetworkTransfer
from ..numeric.arithmetics import DOUBLES, Arithmetic, Complexes
from ..numeric.bits import GUARD_BITS
from ..threads import cached_property
from .laplace_inversion import Laplace

# The latest attempts are kept, up to so many and so many numbers of the size of a double.
_MOST_KEPT = 16
_MOST_NUMBERS = 2**24
# From one contour for a long chain to the next, the apex rises by this factor.
_APEX_STEP = 2


class _KeptAttempt(NamedTuple):
    """The fields of all species, and their memory in numbers of the size of a double."""

    fields: dict[Quantity, Field]
    memory: int


class SharedNetwork:
    """What the species of one problem share, for one number of `digits`.

    `is_rough` is for pictures, in which a daughter need not be right where it is negligible.
    """

    def __init__(self, problem: Problem, digits: int | None, is_rough: bool = False) -> None:
        self.problem = problem
        self.is_rough = is_rough
        self.loads = network_loads(problem, digits)
        self._networks: dict[tuple[Arithmetic, int | None, int], Network] = {}
        self._digits = digits
        self._lineages: dict[tuple[str, ...], SharedNetwork] = {}
        self._kept: OrderedDict[Hashable, _KeptAttempt] = OrderedDict()

    def network(self, ar: Arithmetic, bits: int | None = None, tail_bits: int = 0) -> Network:
        """The problem's numbers in an arithmetic. `Network` explains the two counts of bits."""
        key = ar, bits, tail_bits
        if key not in self._networks:
            with ar.working():
                self._networks[key] = Network(self.problem, ar, bits, tail_bits, self.is_rough)
        return self._networks[key]

    def of_lineage(self, species: int) -> "SharedNetwork":
        """That of only those species on which this one depends."""
        names = lineage(self.network(DOUBLES), self.loads, species)
        if names == self.problem.species:
            return self
        if names not in self._lineages:
            self._lineages[names] = SharedNetwork(restricted(self.problem, names), self._digits)
        return self._lineages[names]

    @cached_property
    def inverter(self) -> Inverter:
        """Its fields have the columns of each species in turn, and an error for each species."""
        in_doubles = self.network(DOUBLES).geometry
        return Inverter(self.loads, _SideBySide, in_doubles, len(self.problem.species))

    def fields(
        self,
        ar: Arithmetic,
        quantities: tuple[Quantity, ...],
        places: Places,
        times: Numbers,
        least_apex: float = 0,
    ) -> dict[Quantity, Field]:
        """One attempt for all species. A kept one is just what a fresh call would give."""
        arrays = places.layer, places.anchor, places.number, places.numbers, times
        key = ar, quantities, least_apex, places.side, *(tuple(each.tolist()) for each in arrays)
        if key not in self._kept:
            body = self.network(ar).geometry
            fields = self.inverter.fields(body, quantities, places, times, least_apex)
            count = sum(field.values.size for field in fields.values())
            self._kept[key] = _KeptAttempt(fields, ar.memory * count)
        self._kept.move_to_end(key)
        fields = self._kept[key].fields
        while self._keeps_too_much():
            self._kept.popitem(last=False)  # the one that was used longest ago
        return fields

    def _keeps_too_much(self) -> bool:
        memory = sum(attempt.memory for attempt in self._kept.values())
        return len(self._kept) > _MOST_KEPT or memory > _MOST_NUMBERS


class SpeciesMethod(Laplace):
    """The method for the species of this name.

    Its `problem` and its bodies are those of that species by itself. Its `loads` are those of all.
    """

    def __init__(self, shared: SharedNetwork, name: str, accuracy: Accuracy) -> None:
        super().__init__(one_species(shared.problem, name), accuracy, self._own_transfer)
        self.shared = shared
        self.index = shared.problem.species.index(name)
        self.loads = shared.loads

    def body(self, ar: Arithmetic, bits: int | None = None, tail_bits: int = 0) -> Body:
        return self.shared.network(ar, bits, tail_bits).bodies[self.index]

    @cached_property
    def inverter(self) -> Inverter:
        return self.shared.inverter

    def near_zero(self) -> Laplace:
        name = self.shared.problem.species[self.index]
        return _NearZero(self.shared.of_lineage(self.index), name, self.accuracy)

    def bits_of_slowest_time(self) -> int:
        return network_settling.bits_of_slowest_time(self.shared.network(DOUBLES))

    def may_settle_as_power(self) -> bool:
        return network_settling.may_settle_as_power(self.shared.network(DOUBLES))

    def attempt(
        self, body: Body, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> Attempt:
        fields = self.shared.fields(body.arithmetic, quantities, places, times)
        own = {name: self._own(field) for name, field in fields.items()}
        if body.arithmetic.is_double:
            self._retry_on_higher_contours(own, places, times)
        return Attempt(own)

    def _retry_on_higher_contours(
        self, fields: dict[Quantity, Field], places: Places, times: Numbers
    ) -> None:
        """Replace the values that a contour with a higher apex gives more accurately.

        At first, a daughter N steps down rises as t^N. The terms of its inversion cancel unless the
        apex is near N. Balls would cure that too, but take a hundred times as long.
        """
        assert self.inverter.spectrum is not None
        apex = LARGEST_APEX
        chain_length = self.inverter.spectrum.region.chain_length
        # The last apex is the one that is nearest to the chain's length, on a logarithmic scale.
        while apex * _APEX_STEP**0.5 < chain_length:
            apex *= _APEX_STEP
            u = fields["u"]
            tolerance = math.exp(self.accuracy.log_tolerance("u")) * np.abs(u.values).max(axis=1)
            rows = np.flatnonzero(u.error[:, 0] > tolerance)
            if not rows.size:
                return
            again = self.shared.fields(DOUBLES, tuple(fields), places, times[rows], apex)
            for name, field in fields.items():
                values, error, _ = self._own(again[name])
                is_better = error[:, 0] < field.error[rows, 0]
                field.values[rows[is_better]] = values[is_better]
                field.error[rows[is_better]] = error[is_better]

    def _own(self, field: Field) -> Field:
        """This species' part of a shared field, whose error is by time and species."""
        values = field.values.reshape(*field.error.shape, -1)
        return Field(values[:, self.index].copy(), field.error[:, [self.index]])

    def _own_transfer(self, body: Body, load: Load, request: Request) -> Transfer:
        return _OneSpecies(_transfer(body, load, request), self.index)


class _NearZero(SpeciesMethod):
    """The method of a species whose transfer functions are called only at tiny values of s.

    In a cycle, rates cancel to leave s. The precision that is planned for an expansion does not
    allow for that, so a network with a cycle is solved with as many more bits as may cancel.
    """

    def __init__(self, shared: SharedNetwork, name: str, accuracy: Accuracy) -> None:
        super().__init__(shared, name, accuracy)
        if shared.loads:
            with DOUBLES.working(), located(f"the limit of {name} cannot be found"):
                network_settling.check_limit(shared.network(DOUBLES))

    def _own_transfer(self, body: Body, load: Load, request: Request) -> Transfer:
        if not self.shared.network(DOUBLES).circulation.any():
            return super()._own_transfer(body, load, request)
        return _WithSpareBits(self, body, load, request)


class _WithSpareBits:
    """The transfer function of one species, worked out in a precision that suits the least s."""

    width = 1  # as for `NetworkTransfer`

    def __init__(self, method: SpeciesMethod, body: Body, load: Load, request: Request) -> None:
        self._method = method
        self._body = body
        self._load = load
        self._request = request

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        method, body = self._method, self._body
        ar = body.arithmetic
        spare_bits = self._spare_bits(ar.log_size(s).min())
        finer = ar.finer(ar.bits + spare_bits)
        request = self._request._replace(spare_bits=spare_bits)
        with finer.working():
            finer_body = method.body(finer, body.resolved_bits, body.tail_bits)
            transfer = _OneSpecies(_transfer(finer_body, self._load, request), method.index)
            responses = transfer(finer.binary(s))
        return {name: Response(*map(ar.binary, found)) for name, found in responses.items()}

    def _spare_bits(self, log_of_s: float) -> int:
        """The rates of a cycle cancel to leave s and its losses."""
        network = self._method.shared.network(DOUBLES)
        loss = network_settling.least_loss_from_cycles(network)
        log_of_rest = max(log_of_s, math.log(loss)) if loss else log_of_s
        cancelled = (math.log(network.circulation.max()) - log_of_rest) / math.log(2)
        return GUARD_BITS + max(math.ceil(cancelled), 0)


def _transfer(body: Body, load: Load, request: Request) -> NetworkTransfer:
    assert body.network is not None
    return NetworkTransfer(body.network, load, request)


class _SideBySide:
    """The transfer function with the columns of all species in one row."""

    def __init__(self, body: Body, load: Load, request: Request) -> None:
        self._transfer = _transfer(body, load, request)
        self.width = self._transfer.width

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        responses = {}
        for name, (values, size) in self._transfer(s).items():
            responses[name] = Response(values.reshape(len(s), -1), size)
        return responses


class _OneSpecies:
    """The transfer function of one species."""

    def __init__(self, transfer: NetworkTransfer, index: int) -> None:
        self._transfer = transfer
        self._index = index
        self.width = transfer.width

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        responses = {}
        for name, (values, size) in self._transfer(s).items():
            responses[name] = Response(values[:, self._index], size[:, self._index])
        return responses
