"""From the transfer functions of a problem's loads to its fields in time, in a given arithmetic.

Each load's signal is split into terms that are inverted directly and parts that are convolved.
Both give windows of nodes and weights, which are summed against the load's transfer function.
"""

from itertools import pairwise

import numpy as np

from ..errors import located
from ..forcing.cancellation import count_cancelling
from ..forcing.signals import Signal
from ..laplace.body import Body
from ..laplace.fields import Field, Quantity, Responder
from ..laplace.growth import growth_rate
from ..laplace.loads import Load, place_of
from ..laplace.places import Places
from ..layers.singularities import fastest_own_growth
from ..model.numbers import Numbers, snapping_tolerance
from ..model.table import Table
from ..network.modes.network_spectrum import NetworkSpectrum
from ..numeric.arithmetics import DOUBLES, Arithmetic, Points
from .contours import BodyContours, Contours
from .convolution import convolution_windows
from .direct_inversion import direct_windows
from .network_contours import NetworkContours
from .shared_tables import cache_of
from .summation import ContourSum
from .table_cache import TableCache


class Inverter:
    """Inverts the responses to some loads. It estimates its errors, but does not act on them.

    `in_doubles` is the body in doubles, which guides the choice of contours. `ContourSum`
    explains `species`.

    Attributes
    ----------
    shift
        The rate of the fastest growing mode, or 0.
    spectrum
        If the body is one species of a network, what is known of the network's modes.
    caches
        What is kept of the signals that are tables, by the index of their load.
    """

    def __init__(
        self, loads: list[Load], responder: Responder, in_doubles: Body, species: int = 1
    ) -> None:
        self.species = species
        self.loads = loads
        self.responder = responder
        self.in_doubles = in_doubles
        self.caches = {
            index: cache_of(load.signal)
            for index, load in enumerate(loads)
            if isinstance(load.signal, Table)
        }
        self.spectrum = NetworkSpectrum(in_doubles.network) if in_doubles.network else None
        with DOUBLES.working():
            self.shift = self.spectrum.shift if self.spectrum else growth_rate(in_doubles)

    def fields(
        self,
        body: Body,
        quantities: tuple[Quantity, ...],
        places: Places,
        times: Numbers,
        least_apex: float = 0,
    ) -> dict[Quantity, Field]:
        """The quantities at increasing positive times, with one error for each time.

        "passed" is per unit area here. Call this inside `body.arithmetic.working()`.
        `least_apex` is for the contours of a network.
        """
        # A formula is fitted whole for as long as its terms cancel. The times are taken in groups,
        # within which that does not change for any load.
        rounded = times.astype(float)
        counts = [count_cancelling(body.arithmetic, load.signal, rounded) for load in self.loads]
        groups = []
        for start, stop in pairwise(sorted({0, *counts, len(times)})):
            is_whole = [stop <= count for count in counts]
            groups.append(
                self._invert(body, quantities, places, times[start:stop], is_whole, least_apex)
            )
        return {name: _concatenated([group[name] for group in groups]) for name in quantities}

    def peaks_before(self, body: Body, time: Numbers) -> list[float]:
        """The times at which the loads' signals are largest, up to the one time in the array."""
        ar = body.arithmetic
        peaks = []
        for load in self.loads:
            with located(place_of(load)):
                signal = Signal(ar, load.signal, ar.line.points(time))
            peaks += signal.peaks(time.astype(float).item())
        return peaks

    def _invert(
        self,
        body: Body,
        quantities: tuple[Quantity, ...],
        places: Places,
        times: Numbers,
        is_whole: list[bool],
        least_apex: float,
    ) -> dict[Quantity, Field]:
        ar = body.arithmetic
        instants = ar.line.points(times)
        prepared = [
            self._signal(ar, index, instants, whole) for index, whole in enumerate(is_whole)
        ]
        # A time within rounding of any load's switch is put on that switch for all loads.
        for signal, _ in prepared:
            instants = signal.snapped(instants, snapping_tolerance(times))

        [shift] = ar.binary([self.shift])
        own_growth = self.spectrum.own_growth if self.spectrum else fastest_own_growth(body.layers)
        total = ContourSum(
            body, self.responder, quantities, places, instants, shift, self.species, own_growth
        )
        order = 1 if "passed" in quantities else 0
        for load, (signal, cache) in zip(self.loads, prepared, strict=True):
            with located(place_of(load)):
                contours = self._contours(body, load, places, least_apex)
                windows = direct_windows(signal, instants, order, contours)
                windows += convolution_windows(signal, instants, order, contours, cache)
            total.add(load, windows)
        return total.fields()

    def _contours(self, body: Body, load: Load, places: Places, least_apex: float) -> Contours:
        if self.spectrum:
            return NetworkContours(body.arithmetic, self.spectrum, least_apex)
        return BodyContours(body, self.in_doubles, load, places, self.shift)

    def _signal(
        self, ar: Arithmetic, index: int, instants: Points, is_whole: bool
    ) -> tuple[Signal, TableCache | None]:
        """The signal of one load, and the cache that it comes from, if any."""
        load = self.loads[index]
        cache = self.caches.get(index)
        with located(place_of(load)):
            if cache is not None and cache.covers(ar, instants) and cache.signal is not None:
                return cache.signal, cache
            return Signal(ar, load.signal, instants, is_whole), None


def _concatenated(fields: list[Field]) -> Field:
    """The fields of consecutive groups of times as one."""
    if len(fields) == 1:
        return fields[0]
    values = np.concatenate([field.values for field in fields])
    errors = np.concatenate([field.error for field in fields])
    return Field(values, errors)
