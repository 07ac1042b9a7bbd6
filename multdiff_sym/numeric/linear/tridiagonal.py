"""A symmetric tridiagonal system, solved by cyclic reduction. The last axis of every array runs along it.

The matrix is given by elements, as a stiffness matrix is. Element i joins the unknowns v_i and v_(i+1), and with
drop = v_i − v_(i+1) the flows to the right at its two ends are

    conductance·drop + left·v_i − left load      and      conductance·drop − right·v_(i+1) + right load.

Each row says that the flow is continuous. The uptakes `left` and `right` are never added to conductances that dwarf
them, and drops are carried through the reduction, not taken as differences. So thin elements cost no digits.
"""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ..arithmetics import Complexes, Indices, Scalar, Values


class Admittances(NamedTuple):
    conductance: Values
    left: Complexes
    right: Complexes

    def at(self, index: Indices | slice) -> "Admittances":
        return Admittances(self.conductance[..., index], self.left[..., index], self.right[..., index])


class EndRow(NamedTuple):
    """The first or last row: value·v + inflow·(the flow inwards) = known."""

    value: Scalar
    inflow: Scalar
    known: Scalar


class Node:
    """The node between two elements, in terms of the nodes on either side."""

    def __init__(self, before: Admittances, after: Admittances) -> None:
        self.uptake = before.right + after.left
        self.inverse = 1 / (before.conductance + after.conductance + self.uptake)
        self.back, self.forth = before.conductance * self.inverse, after.conductance * self.inverse

    def value(self, left: Complexes, right: Complexes, load: Complexes | None) -> Complexes:
        passed = self.back * left + self.forth * right
        return passed if load is None else passed + load * self.inverse

    def drop_before(self, left: Complexes, drop: Complexes, load: Complexes | None) -> Complexes:
        return self.forth * drop + self._leak(left, load)

    def drop_after(self, right: Complexes, drop: Complexes, load: Complexes | None) -> Complexes:
        return self.back * drop - self._leak(right, load)

    def _leak(self, value: Complexes, load: Complexes | None) -> Complexes:
        return (self.uptake * value if load is None else self.uptake * value - load) * self.inverse


class State(NamedTuple):
    """Values by node and drops by element. `gathered` holds the loads that met at each level's nodes."""

    value: Complexes
    drop: Complexes
    gathered: list[Values]

    def at(self, index: int) -> "State":
        """One of several states that were solved together along a first axis."""
        return State(self.value[index], self.drop[index], [loads[index] for loads in self.gathered])


_FIRST, _SECOND = (..., slice(0, -1, 2)), (..., slice(1, None, 2))


class Tridiagonal:
    """The reduced system, ready for any loads and ends."""

    def __init__(self, elements: Admittances) -> None:
        self.nodes: list[Node] = []
        while elements.conductance.shape[-1] > 1:
            before, after = elements.at(_FIRST[1]), elements.at(_SECOND[1])
            node = Node(before, after)
            self.nodes.append(node)
            elements = Admittances(
                _with_odd(node.back * after.conductance, elements.conductance),
                _with_odd(before.left + node.back * node.uptake, elements.left),
                _with_odd(after.right + node.forth * node.uptake, elements.right),
            )
        self.whole = elements

    def solve(self, first: EndRow, last: EndRow, loads: tuple[Complexes, Complexes] | None = None) -> State:
        gathered: list[Values] = []
        start, finish = first.known, last.known
        if loads is not None:
            left, right = loads
            for node in self.nodes:
                gathered.append(load := right[_FIRST] + left[_SECOND])
                left = _with_odd(left[_FIRST] + node.back * load, left)
                right = _with_odd(right[_SECOND] + node.forth * load, right)
            start, finish = start + first.inflow * left, finish + last.inflow * right
        a, b, c, d = self._ends(first, last)
        inverse = 1 / (a * c + a * d + b * c)
        value = np.concatenate([start * (c + d) + b * finish, finish * (a + b) + d * start], axis=-1) * inverse
        drop = (c * start - a * finish) * inverse
        for node, met in zip_longest(reversed(self.nodes), reversed(gathered)):
            pairs = node.uptake.shape[-1]
            left, right, across = value[..., :pairs], value[..., 1 : pairs + 1], drop[..., :pairs]
            value = _woven(left, node.value(left, right, met), value[..., pairs:])
            drop = _woven(node.drop_before(left, across, met), node.drop_after(right, across, met), drop[..., pairs:])
        return State(value, drop, gathered)

    def pivots(self, first: EndRow, last: EndRow) -> Complexes:
        """Numbers that are all positive exactly when a real system is positive definite."""
        a, b, c, d = self._ends(first, last)
        return np.concatenate([*(node.inverse for node in self.nodes), a + b, a * c + a * d + b * c], axis=-1)

    def _ends(self, first: EndRow, last: EndRow) -> tuple[Complexes, Complexes, Complexes, Complexes]:
        """The end conditions as a·v_first + b·drop = … and c·v_last − d·drop = …"""
        conductance, left, right = self.whole
        return (
            first.value + first.inflow * left,
            first.inflow * conductance,
            last.value + last.inflow * right,
            last.inflow * conductance,
        )


def _with_odd(merged: Complexes, original: Complexes) -> Complexes:
    """An element without a partner moves up to the next level as it is."""
    return np.concatenate([merged, original[..., -1:]], axis=-1) if original.shape[-1] % 2 else merged


def _woven(even: Complexes, odd: Complexes, rest: Complexes) -> Complexes:
    count = 2 * odd.shape[-1]
    woven = np.empty((*odd.shape[:-1], count + rest.shape[-1]), odd.dtype)
    woven[..., 0:count:2], woven[..., 1:count:2], woven[..., count:] = even, odd, rest
    return woven
