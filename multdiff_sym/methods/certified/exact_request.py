"""The positions and times that are asked for, as exact constants.

The theorem of docs/certificate.md bounds the error at these exact numbers. As in the default
method, a position within a few ulps of an edge is on it, and so is a time near a switch.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from ...errors import located, shown
from ...laplace.loads import Load, place_of
from ...laplace.places import FREE, LEFT_EDGE, Places
from ...model.numbers import ULPS, Numbers, snapping_tolerance, symbolic
from ...model.problem import Problem, edges_of
from ...model.table import Table, has_ends
from ...numeric.enclosures import rounded
from .certificate_limits import no_proof
from .exact_order import BY_VALUE, compare
from .onsets import ExactSignal


class Site(NamedTuple):
    """An exact position in a layer. On a delta, `side` says which side of it is meant."""

    layer: int
    position: sp.Expr
    side: str


def exact_sites(problem: Problem, places: Places) -> list[Site]:
    """The site of each place."""
    edges = edges_of(problem)
    numbers = places.numbers[places.number]
    sites = []
    for layer, anchor, number in zip(places.layer.tolist(), places.anchor, numbers, strict=True):
        start, end = edges[layer : layer + 2]
        position = _position(symbolic(number), anchor, start, end)
        if compare(position, start) < 0 or compare(position, end) > 0:
            raise no_proof(
                f"x = {shown(position)}, which is within rounding of an edge but not on it"
            )
        sites.append(Site(layer, position, places.side))
    return sites


def _position(number: sp.Expr, anchor: int, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """The x of a place in the layer from `start` to `end`; see `Places`."""
    if anchor == FREE:
        return number
    near_edge = start if anchor == LEFT_EDGE else end
    far_edge = end if anchor == LEFT_EDGE else start
    if number == 0:  # the far edge may then be infinite
        return near_edge
    return near_edge + number * (far_edge - near_edge)


def exact_signals(loads: Sequence[Load], times: Numbers) -> list[ExactSignal]:
    """The signal of each load, as far as these times need it."""
    latest = max(map(symbolic, times.tolist()), key=BY_VALUE)
    signals = []
    for load in loads:
        with located(place_of(load)):
            signals.append(ExactSignal(load.signal, _horizon(load, latest)))
    return signals


def _horizon(load: Load, latest: sp.Expr) -> sp.Expr:
    """A little beyond the latest time if the signal goes on, to find a switch that it is on."""
    horizon = latest * (1 + sp.Rational(2 * ULPS))
    if isinstance(load.signal, Table) and has_ends(load.signal):
        last_row = symbolic(load.signal.points.tolist()[-1])
        horizon = min(horizon, last_row, key=BY_VALUE)
    return max(horizon, latest, key=BY_VALUE)


def exact_times(times: Numbers, signals: Sequence[ExactSignal]) -> list[sp.Expr]:
    """The times, of which each that is within a few ulps of a switch is moved onto it."""
    exact = [symbolic(time) for time in times.tolist()]
    switches = []
    for signal in signals:
        switches += signal.times
    if not switches:
        return exact

    rounded_switches = np.array([rounded(switch) for switch in switches])
    for row, relative_reach in enumerate(snapping_tolerance(times)):
        time = rounded(exact[row])
        nearest = switches[np.abs(rounded_switches - time).argmin()]
        if abs(rounded(nearest - exact[row])) <= relative_reach * time:
            exact[row] = nearest
    return exact
