"""One pass from transfer functions to values in time, in one arithmetic, with an estimate of its error."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import located
from ..model.numbers import Numbers, looseness
from ..numeric.arithmetic import Array
from ..numeric.contour import Share, Window
from ..numeric.progress import tracked
from .body import Body
from .interface import Field, Load, Quantity, Request, Responder, Response, Transfer
from .loads import place_of
from .places import Places
from .signals import Signal

# The error in units of tolerance × the sum of the sizes of all terms. The largest ratio that the manufactured
# solutions of the tests show is about a quarter of this.
_SAFETY = 4
_CACHE = 2**16  # numbers in one call of a transfer function: its arrays should stay in the processor's cache
_HELD = 2**21  # values of transfer functions held at once, unless the answer itself is larger


class Inversion:
    """The response of a body to its loads at increasing positive times. Use it inside `arithmetic.working()`."""

    def __init__(self, body: Body, loads: list[Load], times: Numbers, shift: float) -> None:
        self.body, self.ar, self.loads = body, body.arithmetic, loads
        self.shift = self.ar.binary([shift])[0]
        self.growth = max(0.0, -self.ar.floats(body.decay).min())
        self.times, self.signals = self.ar.line.points(times), []
        for load in loads:
            with located(place_of(load)):
                self.signals.append(Signal(self.ar, load.signal, self.times))
        for signal in self.signals:
            self.times = signal.snapped(self.times, looseness(times))

    def fields(
        self, responder: Responder, quantities: tuple[Quantity, ...], places: Places, rule: tuple[Array, Array] | None
    ) -> dict[Quantity, Field]:
        """The quantities with one error for each time. "passed" is per unit area here."""
        ar, count, self.integrates = self.ar, len(self.times), "passed" in quantities
        widths = {name: self.body.count if name == "amount" else len(places) for name in quantities}
        totals = {name: Field(*(ar.binary(np.zeros((count, n))) for n in (width, 1))) for name, width in widths.items()}
        asked: Any = tuple({"flux" if name == "passed" else name for name in quantities})
        for load, signal in zip(self.loads, self.signals, strict=True):
            with located(place_of(load)):
                order = int(self.integrates)
                windows = (
                    signal.fixed_windows(self.times, rule) if rule else signal.windows(self.times, order, self.shift)
                )
            nodes = np.concatenate([window.nodes for window in windows])
            latest, fastest = float(ar.line.floats(self.times[-1])), float(np.exp(ar.log_size(nodes).max()))
            transfer = responder(self.body, load, Request(asked, places, latest, fastest))
            block = max(_HELD // max(widths.values()), count)
            for responses, shares in self._blocks(transfer, windows, nodes, block):
                for (rows, weights, sizes), columns in shares:
                    for name, total in totals.items():
                        values, size = responses[name]
                        total.values[rows] += ar.real_product(weights, values[columns])
                        total.error[rows] += ar.product(sizes, size[columns, None])
        return {name: self._finished(total) for name, total in totals.items()}

    def _finished(self, total: Field) -> Field:
        ar = self.ar
        error = total.error * (_SAFETY * ar.tolerance)
        if not ar.rounding:
            error = error + ar.radius(total.values).max(axis=1, keepdims=True)
        return Field(total.values, ar.size(error))

    def _blocks(
        self, transfer: Transfer, windows: list[Window], nodes: Array, block: int
    ) -> Iterator[tuple[dict[Quantity, Response], Iterator[tuple[Share, slice]]]]:
        """The responses at runs of nodes, each with the parts of shares that use them."""
        stops = np.cumsum([len(window.nodes) for window in windows])
        step = max(1, min(block, _CACHE // (transfer.width * (1 if self.ar.rounding else 16))))
        open_shares: dict[int, list[Share]] = {}

        def shares(first: int, last: int) -> Iterator[tuple[Share, slice]]:
            for i in range(np.searchsorted(stops, first, "right"), np.searchsorted(stops, last) + 1):
                start = stops[i] - len(windows[i].nodes)
                own = slice(max(first, start) - start, min(last, stops[i]) - start)
                current = open_shares.pop(i, None) or windows[i].shares()
                if stops[i] > last:
                    current = open_shares[i] = list(current)
                for rows, weights, sizes in current:
                    yield (
                        Share(rows, weights[:, own], sizes[:, own]),
                        slice(own.start + start - first, own.stop + start - first),
                    )

        held: list[dict[Quantity, Response]] = []
        first = 0
        for start in tracked(range(0, len(nodes), step), "solving"):
            last = min(start + step, len(nodes))
            held.append(self._responses(transfer, nodes[start:last]))
            if last - first >= block or last == len(nodes):
                joined = {name: Response(*map(_joined, zip(*(h[name] for h in held), strict=True))) for name in held[0]}
                yield joined, shares(first, last)
                held, first = [], last

    def _responses(self, transfer: Transfer, s: Array) -> dict[Quantity, Response]:
        responses = transfer(s)
        if self.growth:  # near the fastest mode, growth and leakage cancel, and s + decay is itself rounded
            loss = 1 + 4 * self.growth / self.ar.size(s - self.shift)
            responses = {name: Response(values, size * loss) for name, (values, size) in responses.items()}
        if flux := responses.get("flux") if self.integrates else None:
            responses["passed"] = Response(flux.values / s[:, None], flux.size / self.ar.size(s))
        return responses


def _joined(arrays: tuple[Array, ...]) -> Array:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
