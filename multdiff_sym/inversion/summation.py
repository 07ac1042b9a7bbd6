"""One pass from transfer functions to values in time, in one arithmetic, with an estimate of its error."""

from typing import Any

import numpy as np

from ..laplace.body import Body
from ..laplace.fields import Field, Quantity, Request, Responder, Response, Transfer
from ..laplace.loads import Load
from ..laplace.places import Places
from ..layers.singularities import fastest_own_growth
from ..numeric.arithmetics import Complexes, Points, Scalar
from ..numeric.progress import tracked
from .rules import Window

# The error in units of tolerance × the sum of the sizes of all terms. Over several hundred random problems
# the true error stayed below half of the estimate.
_SAFETY = 8
_DENORMAL = 1e-280  # below this, the intermediate products of doubles may have underflowed
_OVERFLOW = 709.0  # the logarithm of a size that doubles still hold; a node may be larger
_CACHE = (
    2**16
)  # numbers in one call of a transfer function: its arrays should stay in the processor's cache


class Inversion:
    """The sum of the responses to loads at increasing positive times. Use it inside `arithmetic.working()`."""

    def __init__(
        self,
        body: Body,
        responder: Responder,
        quantities: tuple[Quantity, ...],
        places: Places,
        times: Points,
        shift: Scalar,
    ) -> None:
        self.body, self.ar, self.responder, self.places = body, body.arithmetic, responder, places
        self.times, self.shift = times, shift
        self.growth = max(float(shift), fastest_own_growth(body.layers))
        widths = {name: body.count if name == "amount" else len(places) for name in quantities}
        self.totals = {
            name: Field(*(self.ar.binary(np.zeros((len(times), n))) for n in (width, 1)))
            for name, width in widths.items()
        }

    def add(self, load: Load, windows: list[Window]) -> None:
        """Add the response to a load whose signal the windows carry."""
        asked: Any = tuple({"flux" if name == "passed" else name for name in self.totals})
        log_sizes = self.ar.log_size(np.concatenate([window.nodes for window in windows]))
        fastest = np.exp(np.fmin(log_sizes.max(), _OVERFLOW))
        request = Request(
            asked, self.places, float(self.ar.line.floats(self.times[-1])), float(fastest)
        )
        self._add(self.responder(self.body, load, request), windows)

    def fields(self) -> dict[Quantity, Field]:
        """The quantities with one error for each time. "passed" is per unit area here."""
        return {name: self._finished(total) for name, total in self.totals.items()}

    def _add(self, transfer: Transfer, windows: list[Window]) -> None:
        ar, totals = self.ar, self.totals
        step = max(1, _CACHE // (transfer.width * ar.bulk))
        # With as many nodes at hand as there are times, memory stays within the size of the answer.
        for batch in tracked(_batches(windows, max(step, len(self.times))), "solving"):
            nodes = np.concatenate([window.nodes for window in batch])
            parts = [
                transfer(nodes[first : first + step])
                for first in tracked(range(0, len(nodes), step), "layers")
            ]
            responses = {name: self._response(name, nodes, parts) for name in totals}
            columns = slice(0, 0)
            for window in tracked(batch, "inverting"):
                columns = slice(columns.stop, columns.stop + len(window.nodes))
                for rows, weights, sizes in window.shares():
                    for name, (values, size) in responses.items():
                        totals[name].values[rows] += ar.real_product(weights, values[columns])
                        totals[name].error[rows] += ar.product(sizes, size[columns, None])

    def _response(
        self, name: Quantity, s: Complexes, parts: list[dict[Quantity, Response]]
    ) -> Response:
        chunks = [part["flux" if name == "passed" else name] for part in parts]
        values, size = map(np.concatenate, zip(*chunks, strict=True))
        if (
            self.growth
        ):  # near the fastest mode, growth and leakage cancel, and s + decay is itself rounded
            size = size * (1 + 2 * self.growth / self.ar.size(s - self.shift))
        return (
            Response(values / s[:, None], size / self.ar.size(s))
            if name == "passed"
            else Response(values, size)
        )

    def _finished(self, total: Field) -> Field:
        ar = self.ar
        error = total.error * (_SAFETY * ar.tolerance)
        if ar.is_double:
            error = error + _DENORMAL * (total.error > 0)
        else:
            error = error + ar.size(ar.radius(total.values)).max(axis=1, keepdims=True)
        return Field(total.values, ar.size(error))


def _batches(windows: list[Window], most: int) -> list[list[Window]]:
    """The windows, cut and grouped so that no batch has more than the given number of nodes."""
    batches: list[list[Window]] = []
    room = 0
    for part in (part for window in windows for part in window.parts(most)):
        if len(part.nodes) > room:
            batches.append([])
            room = most
        batches[-1].append(part)
        room -= len(part.nodes)
    return batches
