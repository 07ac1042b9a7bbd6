"""The sum Re Σ_k weight_k(t)·G(s_k) over all loads and windows, and its error estimate.

Beside each sum runs the sum of the sizes of its terms, as in a running error analysis. The rules
and the fitted signals all aim at the arithmetic's tolerance, so the error is a small multiple of
the tolerance times that second sum.
"""

import math
import sys

import numpy as np

from ..laplace.body import Body
from ..laplace.fields import Field, Quantity, Request, Responder, Response, Transfer
from ..laplace.loads import Load
from ..laplace.places import Places
from ..numeric.arithmetics import Complexes, Points, Reals, Scalar
from ..numeric.progress import tracked
from .windows import Window

# The multiple. Over several hundred random problems, the true error stayed below half the estimate.
_SAFETY_FACTOR = 8
# Below this size, intermediate products of doubles may have underflowed.
_UNDERFLOW_ERROR = 1e-280
# The logarithm of a size that doubles still hold. A node in another arithmetic may be larger.
_LOG_LARGEST_DOUBLE = math.floor(math.log(sys.float_info.max))
# One call of a transfer function holds so many numbers, which stay in the processor's cache.
_NUMBERS_PER_CALL = 2**16


class ContourSum:
    """The sum of the responses to some loads. Make and use it inside `arithmetic.working()`.

    The `times` are positive and increasing. `shift` is the rate of the fastest growing mode, or 0.
    `own_growth` bounds the rate at which a layer grows by itself.
    With several `species`, a response has the columns of each in turn, and a size for each.
    """

    def __init__(
        self,
        body: Body,
        responder: Responder,
        quantities: tuple[Quantity, ...],
        places: Places,
        times: Points,
        shift: Scalar,
        species: int = 1,
        own_growth: float = 0.0,
    ) -> None:
        self.ar = body.arithmetic
        self._body = body
        self._responder = responder
        self._quantities = quantities
        self._places = places
        self._times = times
        self._shift = shift
        self._growth_rate = max(float(shift), own_growth)

        self._values: dict[Quantity, Reals] = {}  # by time and column
        self._sizes: dict[Quantity, Reals] = {}  # by time and species
        for name in quantities:
            columns = body.count if name == "amount" else len(places)
            self._values[name] = self.ar.binary(np.zeros((len(times), species * columns)))
            self._sizes[name] = self.ar.binary(np.zeros((len(times), species)))

    def add(self, load: Load, windows: list[Window]) -> None:
        """Add the response to a load, whose signal is in the weights of the windows."""
        transfer = self._responder(self._body, load, self._request(windows))
        nodes_per_call = max(1, _NUMBERS_PER_CALL // (transfer.width * self.ar.memory))
        # With no more nodes in a batch than there are times, memory stays within the answer's size.
        nodes_per_batch = max(nodes_per_call, len(self._times))
        for batch in tracked(_batches(windows, nodes_per_batch), "solving"):
            nodes = np.concatenate([window.nodes for window in batch])
            responses = self._responses(transfer, nodes, nodes_per_call)
            first = 0
            for window in tracked(batch, "inverting"):
                own_nodes = slice(first, first + len(window.nodes))
                self._add_window(window, responses, own_nodes)
                first = own_nodes.stop

    def fields(self) -> dict[Quantity, Field]:
        """The quantities, with one error for each time. "passed" is per unit area here."""
        return {name: Field(self._values[name], self._error(name)) for name in self._quantities}

    def _request(self, windows: list[Window]) -> Request:
        quantities = tuple(dict.fromkeys(map(_transformed_quantity, self._quantities)))
        latest = self.ar.line.floats(self._times[-1])
        log_sizes = self.ar.log_size(np.concatenate([window.nodes for window in windows]))
        fastest = np.exp(np.fmin(log_sizes.max(), _LOG_LARGEST_DOUBLE))
        return Request(quantities, self._places, float(latest), float(fastest))

    def _responses(
        self, transfer: Transfer, s: Complexes, nodes_per_call: int
    ) -> dict[Quantity, Response]:
        """The transform of each quantity at the nodes s."""
        ar = self.ar
        firsts = tracked(range(0, len(s), nodes_per_call), "layers")
        calls = [transfer(s[first : first + nodes_per_call]) for first in firsts]
        responses = {}
        for name in self._quantities:
            parts = [call[_transformed_quantity(name)] for call in calls]
            values = np.concatenate([part.values for part in parts])
            size = np.concatenate([part.size for part in parts]).reshape(len(s), -1)
            if self._growth_rate > 0:
                # Near the fastest mode, growth and leakage cancel, and s + decay is itself rounded.
                size = size * (1 + 2 * self._growth_rate / ar.size(s - self._shift))[:, None]
            if name == "passed":
                values = values / s[:, None]
                size = size / ar.size(s)[:, None]
            responses[name] = Response(values, size)
        return responses

    def _add_window(
        self, window: Window, responses: dict[Quantity, Response], own_nodes: slice
    ) -> None:
        ar = self.ar
        for rows, weights, sizes in window.contributions():
            for name, response in responses.items():
                self._values[name][rows] += ar.real_product(weights, response.values[own_nodes])
                self._sizes[name][rows] += ar.product(sizes, response.size[own_nodes])

    def _error(self, name: Quantity) -> Reals:
        ar = self.ar
        sizes = self._sizes[name]
        error = sizes * (_SAFETY_FACTOR * ar.tolerance)
        if ar.is_double:
            return np.where(sizes > 0, error + _UNDERFLOW_ERROR, error)
        radii = ar.size(ar.radius(self._values[name]))
        tracked_rounding = radii.reshape(*sizes.shape, -1).max(axis=2)
        return ar.size(error + tracked_rounding)


def _transformed_quantity(name: Quantity) -> Quantity:
    """What the transfer function is asked for. "passed" is the time integral of the flux."""
    return "flux" if name == "passed" else name


def _batches(windows: list[Window], most_nodes: int) -> list[list[Window]]:
    """The windows, split and grouped so that no batch has more than so many nodes."""
    batches: list[list[Window]] = []
    room = 0
    for window in windows:
        for part in window.split(most_nodes):
            if len(part.nodes) > room:
                batches.append([])
                room = most_nodes
            batches[-1].append(part)
            room -= len(part.nodes)
    return batches
