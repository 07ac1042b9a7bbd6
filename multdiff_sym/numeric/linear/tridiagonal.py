"""A tridiagonal system, solved by cyclic reduction. The last axis of every array runs along it.

The matrix is given by elements, as a stiffness matrix is. Element i joins the unknowns v_i and
v_(i+1). With through = forward·v_i − backward·v_(i+1), the flows to the right at its two ends are

    through + left·v_i − left load      and      through − right·v_(i+1) + right load.

As in a resistor ladder, `forward` and `backward` are conductances between the two nodes, and the
uptakes `left` and `right` are conductances from each node to the ground. A load is a flow that is
put into a node. Each unknown is a scalar: any leading axes run over independent systems.

Each row says that the flow is continuous. Cyclic reduction merges neighbouring elements in pairs
until one is left, solves for its two ends, and then finds the nodes between, level by level.

The uptakes `left` and `right` are never added to conductances that dwarf them, and the flows
`through` are carried along, not taken as differences. So thin elements cost no digits.

An element may be a short circuit, the limit of an infinite conductance. Its two values are equal.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ..arithmetics import Arithmetic, Indices, Mask, Reals, Scalar, Values

FIRSTS = slice(0, -1, 2)  # of each pair of elements
SECONDS = slice(1, None, 2)


@dataclass(frozen=True)
class Admittances:
    """The coefficients of some elements.

    In a symmetric system `backward` is the very array `forward`, which saves work. `is_short`
    marks the short circuits, if there are any. The conductances of those are equal and positive,
    and only say in what ratio two of them in a row share a load.
    """

    forward: Values
    backward: Values
    left: Values
    right: Values
    is_short: Mask | None = None

    @classmethod
    def symmetric(
        cls, conductance: Values, left: Values, right: Values, is_short: Mask | None = None
    ) -> "Admittances":
        """Elements that conduct alike in both directions."""
        return cls(conductance, conductance, left, right, is_short)

    @classmethod
    def joined(cls, parts: Sequence["Admittances"]) -> "Admittances":
        """The elements of all the parts, one part after another."""
        forward = backward = np.concatenate([part.forward for part in parts], axis=-1)
        if not all(part.is_symmetric for part in parts):
            backward = np.concatenate([part.backward for part in parts], axis=-1)
        left = np.concatenate([part.left for part in parts], axis=-1)
        right = np.concatenate([part.right for part in parts], axis=-1)
        is_short = None
        if any(part.is_short is not None for part in parts):
            is_short = np.concatenate([part.shorts for part in parts])
        return cls(forward, backward, left, right, is_short)

    @property
    def count(self) -> int:
        """The number of elements."""
        return self.forward.shape[-1]

    @property
    def is_symmetric(self) -> bool:
        return self.backward is self.forward

    @property
    def shorts(self) -> Mask:
        """`is_short`, as an array in any case."""
        return np.zeros(self.count, bool) if self.is_short is None else self.is_short

    def at(self, index: Indices | slice) -> "Admittances":
        """Some of the elements."""
        forward = self.forward[..., index]
        backward = forward if self.is_symmetric else self.backward[..., index]
        is_short = None if self.is_short is None else self.is_short[index]
        return Admittances(
            forward, backward, self.left[..., index], self.right[..., index], is_short
        )

    def times(self, factors: Values) -> "Admittances":
        """Each element's coefficients multiplied by its factor."""
        forward = self.forward * factors
        backward = forward if self.is_symmetric else self.backward * factors
        return Admittances(
            forward, backward, self.left * factors, self.right * factors, self.is_short
        )

    def through(self, left: Values, right: Values) -> Values:
        """The flow through each element, from its end values. It is wrong for a short circuit."""
        if self.is_symmetric:
            return self.forward * (left - right)
        return self.forward * left - self.backward * right


class EndRow(NamedTuple):
    """The first or last row: value·v + inflow·(the flow inwards) = known."""

    value: Scalar
    inflow: Scalar
    known: Scalar


class Node:
    """The nodes between pairs of elements, eliminated in favour of their two neighbours.

    Attributes
    ----------
    from_left, from_right
        The weights of the neighbours in the node's value.
    compliance
        The node's value under a unit load, with both neighbours at 0.
    to_left, to_right
        The shares of the node's load that then reach each neighbour.
    left_uptake, right_uptake
        The parts of the node's uptake that pass to each neighbour.
    """

    def __init__(self, before: Admittances, after: Admittances) -> None:
        self.before = before
        self.after = after
        self.uptake = before.right + after.left
        # The infinite conductance of a short circuit swamps the node's uptake and any finite
        # conductance. The factors `_keeps_…` are 0 for a term that drops out so, and otherwise 1.
        self._has_shorts = before.is_short is not None or after.is_short is not None
        if self._has_shorts:
            self._keeps_before = (before.shorts | ~after.shorts).astype(int)
            self._keeps_after = (after.shorts | ~before.shorts).astype(int)
            self._keeps_uptake = (~before.shorts & ~after.shorts).astype(int)

        self.reciprocal_pivot = 1 / self._pivot()
        # `merged` needs the two shares as they are before the factors `_keeps_…` are applied.
        self._forward_share = before.forward * self.reciprocal_pivot
        self.from_left = self._forward_share
        self.from_right = after.backward * self.reciprocal_pivot
        self.compliance = self.reciprocal_pivot
        if before.is_symmetric and after.is_symmetric:
            self.to_left, self.to_right = self.from_left, self.from_right
        else:
            self.to_left = before.backward * self.reciprocal_pivot
            self.to_right = after.forward * self.reciprocal_pivot
        self._backward_share = self.to_left
        if self._has_shorts:
            self.from_left = self.from_left * self._keeps_before
            self.to_left = self.to_left * self._keeps_before
            self.from_right = self.from_right * self._keeps_after
            self.to_right = self.to_right * self._keeps_after
            self.compliance = self.compliance * self._keeps_uptake
        self.left_uptake = self.from_left * self.uptake
        self.right_uptake = self.from_right * self.uptake

    def _pivot(self) -> Values:
        """The diagonal entry of the node's row."""
        backward, forward, uptake = self.before.backward, self.after.forward, self.uptake
        if self._has_shorts:
            backward = backward * self._keeps_before
            forward = forward * self._keeps_after
            uptake = uptake * self._keeps_uptake
        pivot = backward + forward + uptake
        return pivot if self.before.is_symmetric else _off_zero(pivot, uptake)

    def cancellation(self, ar: Arithmetic) -> Reals:
        """The size of the pivot's terms over that of the pivot: the growth of rounding errors."""
        terms = self.before.backward, self.after.forward, self.before.right, self.after.left
        return sum(map(ar.size, terms)) * ar.size(self.compliance)

    def merged(self) -> Admittances:
        """Each pair as one element: the Schur complement that eliminating its node leaves."""
        before, after = self.before, self.after
        forward = backward = self._forward_share * after.forward
        if not (before.is_symmetric and after.is_symmetric):
            backward = self._backward_share * after.backward
        is_short = before.shorts & after.shorts if self._has_shorts else None
        left = before.left + self.left_uptake
        right = after.right + self.right_uptake
        return Admittances(forward, backward, left, right, is_short)

    def value(self, left: Values, right: Values, load: Values | None) -> Values:
        """The node's value, from those of its neighbours."""
        value = self.from_left * left + self.from_right * right
        return value if load is None else value + load * self.compliance

    def through_before(self, left: Values, through: Values, load: Values | None) -> Values:
        """The flow through the element before the node, from that through the merged element."""
        through = through + self.left_uptake * left
        return through if load is None else through - self.to_left * load

    def through_after(self, right: Values, through: Values, load: Values | None) -> Values:
        """The same for the element after it."""
        through = through - self.right_uptake * right
        return through if load is None else through + self.to_right * load

    def flow(
        self, left: Values, value: Values, through: Values, loads: tuple[Values, Values] | None
    ) -> Values:
        """The flow across the node, whose own `value` is known.

        `loads` are what the elements before and after it put in there.
        """
        flow = self.through_before(left, through, None) - self.before.right * value
        if loads is None:
            return flow
        # This is 1 − to_left, in a form that does not cancel.
        not_to_left = self.to_right + self.uptake * self.compliance
        return flow + not_to_left * loads[0] - self.to_left * loads[1]


class State(NamedTuple):
    """A solution of the system."""

    value: Values  # by node
    through: Values  # by element
    gathered: list[Values]  # by level of the reduction: the loads that met at its nodes

    def at(self, index: int) -> "State":
        """One of several states that were solved together along a first axis."""
        gathered = [loads[index] for loads in self.gathered]
        return State(self.value[index], self.through[index], gathered)


class Tridiagonal:
    """The reduced system, ready for any loads and end rows."""

    def __init__(self, elements: Admittances) -> None:
        self.nodes: list[Node] = []  # by level
        while elements.count > 1:
            node = Node(elements.at(FIRSTS), elements.at(SECONDS))
            self.nodes.append(node)
            merged = node.merged()
            if elements.count % 2:  # the last has no partner, and moves up as it is
                merged = Admittances.joined([merged, elements.at(slice(-1, None))])
            elements = merged
        self.whole = elements
        self._is_short = bool(elements.shorts[0])

    def solve(
        self, first: EndRow, last: EndRow, loads: tuple[Values, Values] | None = None
    ) -> State:
        """The state under these end rows, and the `loads` at the left and right of each element."""
        gathered: list[Values] = []
        if loads is not None:
            gathered, left, right = self._reduced_loads(*loads)
            first = first._replace(known=first.known + first.inflow * left)
            last = last._replace(known=last.known + last.inflow * right)
        value, through = self._solve_whole(first, last)

        for node, load in zip_longest(reversed(self.nodes), reversed(gathered)):
            pairs = node.before.count
            left, right = value[..., :pairs], value[..., 1 : pairs + 1]
            across = through[..., :pairs]
            before = node.through_before(left, across, load)
            after = node.through_after(right, across, load)
            value = interleaved(left, node.value(left, right, load), value[..., pairs:])
            through = interleaved(before, after, through[..., pairs:])
        return State(value, through, gathered)

    def pivots(self, first: EndRow, last: EndRow) -> Values:
        """Numbers whose signs test a real system for definiteness, as the pivots' signs do.

        They are the reciprocal pivots of the eliminated nodes, and then the leading minors of the
        two end rows. All are positive just if the matrix is similar to a positive definite one.
        """
        found = [node.reciprocal_pivot for node in self.nodes]
        if not self._is_short:
            found.append(_diagonal(first, self.whole.left) + first.inflow * self.whole.forward)
        found.append(self._determinant(first, last, self.whole))
        return np.concatenate(found, axis=-1)

    def cancellation(self, ar: Arithmetic, first: EndRow, last: EndRow) -> Reals:
        """The largest ratio of a pivot's terms to the pivot, by which rounding errors grow."""
        whole = self.whole
        sizes = Admittances(*map(ar.size, (whole.forward, whole.backward, whole.left, whole.right)))
        first_sizes, last_sizes = (EndRow(*ar.size(ar.binary(np.array(r)))) for r in (first, last))
        terms = self._determinant(first_sizes, last_sizes, sizes)
        ratios = [terms / self._determinant(first, last, whole)]
        ratios += [node.cancellation(ar) for node in self.nodes]
        return ar.size(np.concatenate(ratios, axis=-1)).max(axis=-1)

    def _reduced_loads(self, left: Values, right: Values) -> tuple[list[Values], Values, Values]:
        """The loads at the nodes of each level, and those at the two ends of the whole."""
        gathered = []
        for node in self.nodes:
            load = right[..., FIRSTS] + left[..., SECONDS]
            gathered.append(load)
            unpaired = slice(2 * node.before.count, None)
            merged_left = left[..., FIRSTS] + node.to_left * load
            merged_right = right[..., SECONDS] + node.to_right * load
            left = np.concatenate([merged_left, left[..., unpaired]], axis=-1)
            right = np.concatenate([merged_right, right[..., unpaired]], axis=-1)
        return gathered, left, right

    def _solve_whole(self, first: EndRow, last: EndRow) -> tuple[Values, Values]:
        """The end values and the flow through the one element that is left, by Cramer's rule.

        The two rows are those of `_determinant`, with the same a and c.
        """
        whole = self.whole
        a = _diagonal(first, whole.left)
        c = _diagonal(last, whole.right)
        determinant = self._determinant(first, last, whole)
        coupled = first.known * last.inflow + last.known * first.inflow
        at_first = whole.backward * coupled
        at_last = whole.forward * coupled
        if not self._is_short:
            at_first = at_first + first.known * c
            at_last = at_last + last.known * a
        value = np.concatenate([at_first, at_last], axis=-1) / determinant
        through = (whole.forward * c * first.known - whole.backward * a * last.known) / determinant
        return value, through

    def _determinant(self, first: EndRow, last: EndRow, whole: Admittances) -> Values:
        """The determinant of the two end rows, once only the element `whole` is left.

        The rows are a·v_first + inflow·through = known and c·v_last − inflow·through = known.
        """
        a = _diagonal(first, whole.left)
        c = _diagonal(last, whole.right)
        conducted = a * last.inflow * whole.backward + c * first.inflow * whole.forward
        if self._is_short:
            return conducted
        determinant = a * c + conducted
        return determinant if whole.is_symmetric else _off_zero(determinant, conducted)


def _diagonal(row: EndRow, uptake: Values) -> Values:
    """The factor of an end's value in its row, apart from the flow through the element."""
    return row.value + row.inflow * uptake


def _off_zero(pivot: Values, term: Values) -> Values:
    """Static pivoting: a pivot that cancels to exactly 0 becomes the rounding error of its term.

    That is as good a value for it as 0, and `cancellation` then reports that no digit is left. Only
    unsymmetric systems in doubles need it.
    """
    if pivot.dtype != complex or pivot.all():
        return pivot
    return np.where(pivot == 0, np.finfo(float).eps * term, pivot)


def interleaved(even: Values, odd: Values, rest: Values) -> Values:
    """even[0], odd[0], even[1], odd[1], … and then the rest, along the last axis."""
    count = 2 * odd.shape[-1]
    result = np.empty((*odd.shape[:-1], count + rest.shape[-1]), odd.dtype)
    result[..., 0:count:2] = even
    result[..., 1:count:2] = odd
    result[..., count:] = rest
    return result
