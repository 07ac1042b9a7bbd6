"""A tridiagonal system, solved by cyclic reduction. The last axis of every array runs along it.

The matrix is given by elements, as a stiffness matrix is. Element i joins the unknowns v_i and v_(i+1). With
through = forward·v_i − backward·v_(i+1), the flows to the right at its two ends are

    through + left·v_i − left load      and      through − right·v_(i+1) + right load.

Each row says that the flow is continuous. The uptakes `left` and `right` are never added to conductances that dwarf
them, and the flows `through` are carried along, not taken as differences. So thin elements cost no digits.
"""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ..arithmetics import Arithmetic, Complexes, Indices, Reals, Scalar, Values


class Admittances(NamedTuple):
    """In a symmetric system `backward` is the very array `forward`, which saves work."""

    forward: Values
    backward: Values
    left: Values
    right: Values

    @classmethod
    def symmetric(cls, conductance: Values, left: Values, right: Values) -> "Admittances":
        return cls(conductance, conductance, left, right)

    def through(self, left: Values, right: Values) -> Values:
        """The flow through each element between these values at its ends."""
        if self.backward is self.forward:
            return self.forward * (left - right)
        return self.forward * left - self.backward * right

    def at(self, index: Indices | slice) -> "Admittances":
        forward = self.forward[..., index]
        backward = forward if self.backward is self.forward else self.backward[..., index]
        return Admittances(forward, backward, self.left[..., index], self.right[..., index])


class EndRow(NamedTuple):
    """The first or last row: value·v + inflow·(the flow inwards) = known."""

    value: Scalar
    inflow: Scalar
    known: Scalar


class Node:
    """The node between two elements, in terms of the nodes on either side."""

    def __init__(self, before: Admittances, after: Admittances) -> None:
        self.terms = before.backward, after.forward, before.right, after.left
        uptake = before.right + after.left
        self.inverse = 1 / (before.backward + after.forward + uptake)
        # The shares of each neighbour in this node's value, and of this node's load that reach each neighbour.
        self.from_left, self.from_right = before.forward * self.inverse, after.backward * self.inverse
        self.to_left = self.from_left if before.backward is before.forward else before.backward * self.inverse
        self.to_right = self.from_right if after.backward is after.forward else after.forward * self.inverse
        self.left_uptake, self.right_uptake = self.from_left * uptake, self.from_right * uptake

    def value(self, left: Values, right: Values, load: Values | None) -> Values:
        passed = self.from_left * left + self.from_right * right
        return passed if load is None else passed + load * self.inverse

    def through_before(self, left: Values, through: Values, load: Values | None) -> Values:
        through = through + self.left_uptake * left
        return through if load is None else through - self.to_left * load

    def through_after(self, right: Values, through: Values, load: Values | None) -> Values:
        through = through - self.right_uptake * right
        return through if load is None else through + self.to_right * load


class State(NamedTuple):
    """Values by node and flows `through` by element. `gathered` holds the loads that met at each level's nodes."""

    value: Values
    through: Values
    gathered: list[Values]

    def at(self, index: int) -> "State":
        """One of several states that were solved together along a first axis."""
        return State(self.value[index], self.through[index], [loads[index] for loads in self.gathered])


_FIRST, _SECOND = (..., slice(0, -1, 2)), (..., slice(1, None, 2))


class Tridiagonal:
    """The reduced system, ready for any loads and ends."""

    def __init__(self, elements: Admittances) -> None:
        self.nodes: list[Node] = []
        while elements.forward.shape[-1] > 1:
            before, after = elements.at(_FIRST[1]), elements.at(_SECOND[1])
            self.nodes.append(node := Node(before, after))
            forward = backward = _with_odd(node.from_left * after.forward, elements.forward)
            if elements.backward is not elements.forward:
                backward = _with_odd(node.from_right * before.backward, elements.backward)
            left = _with_odd(before.left + node.left_uptake, elements.left)
            elements = Admittances(forward, backward, left, _with_odd(after.right + node.right_uptake, elements.right))
        self.whole = elements

    def solve(self, first: EndRow, last: EndRow, loads: tuple[Values, Values] | None = None) -> State:
        gathered: list[Values] = []
        start, finish = first.known, last.known
        if loads is not None:
            left, right = loads
            for node in self.nodes:
                gathered.append(load := right[_FIRST] + left[_SECOND])
                left = _with_odd(left[_FIRST] + node.to_left * load, left)
                right = _with_odd(right[_SECOND] + node.to_right * load, right)
            start, finish = start + first.inflow * left, finish + last.inflow * right
        (forward, backward, _, _), (a, c, determinant) = self.whole, self._ends(first, last, self.whole)
        coupled = start * last.inflow + finish * first.inflow
        value = np.concatenate([start * c + backward * coupled, finish * a + forward * coupled], axis=-1) / determinant
        through = (forward * c * start - backward * a * finish) / determinant
        for node, met in zip_longest(reversed(self.nodes), reversed(gathered)):
            pairs = node.inverse.shape[-1]
            left, right, across = value[..., :pairs], value[..., 1 : pairs + 1], through[..., :pairs]
            value = _woven(left, node.value(left, right, met), value[..., pairs:])
            parts = node.through_before(left, across, met), node.through_after(right, across, met)
            through = _woven(*parts, through[..., pairs:])
        return State(value, through, gathered)

    def pivots(self, first: EndRow, last: EndRow) -> Values:
        """Numbers that are all positive exactly when a real system is similar to a positive definite one."""
        a, _, determinant = self._ends(first, last, self.whole)
        ends = a + first.inflow * self.whole.forward, determinant
        return np.concatenate([*(node.inverse for node in self.nodes), *ends], axis=-1)

    def cancellation(self, ar: Arithmetic, first: EndRow, last: EndRow, *others: Node) -> Reals:
        """The largest ratio of the terms of a pivot to the pivot itself, by which rounding errors grow."""
        sized = [EndRow(*ar.size(ar.binary(np.array(row)))) for row in (first, last)]
        terms = self._ends(sized[0], sized[1], Admittances._make(map(ar.size, self.whole)))[2]
        ratios = [sum(map(ar.size, node.terms)) * ar.size(node.inverse) for node in (*self.nodes, *others)]
        return ar.size(np.concatenate([terms / self._ends(first, last, self.whole)[2], *ratios], axis=-1)).max(axis=-1)

    @staticmethod
    def _ends(first: EndRow, last: EndRow, whole: Admittances) -> tuple[Values, Values, Values]:
        """The a and c of the rows a·v_first + inflow·through and c·v_last − inflow·through, and their determinant."""
        a, c = first.value + first.inflow * whole.left, last.value + last.inflow * whole.right
        return a, c, a * c + a * last.inflow * whole.backward + c * first.inflow * whole.forward


def _with_odd(merged: Complexes, original: Complexes) -> Complexes:
    """An element without a partner moves up to the next level as it is."""
    return np.concatenate([merged, original[..., -1:]], axis=-1) if original.shape[-1] % 2 else merged


def _woven(even: Complexes, odd: Complexes, rest: Complexes) -> Complexes:
    count = 2 * odd.shape[-1]
    woven = np.empty((*odd.shape[:-1], count + rest.shape[-1]), odd.dtype)
    woven[..., 0:count:2], woven[..., 1:count:2], woven[..., count:] = even, odd, rest
    return woven
