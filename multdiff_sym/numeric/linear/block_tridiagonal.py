"""A block tridiagonal system, solved by cyclic reduction.

This is `tridiagonal` with a vector in place of each unknown, and a matrix in place of each
coefficient. That module explains the terms. With through = forward·v_i − backward·v_(i+1), the
flows at the two ends of element i are again

    through + left·v_i − left load      and      through − right·v_(i+1) + right load.

`forward` and `backward` are conductances between the two nodes. `left` and `right` are *uptakes*:
conductances from each node to the ground.

An array of matrices is by row, column, system and element, and one of vectors is by row, system and
element. The systems are independent; in a network there is one for each s. The matrices do not
commute, so the order of each product matters.
"""

from typing import NamedTuple

import numpy as np

from ...threads import cached_property
from ..arithmetics import Indices, Mask, Reals, Values
from .block_algebra import BlockAlgebra, diagonal_of
from .tridiagonal import FIRSTS, SECONDS, interleaved


class BlockElements(NamedTuple):
    """The coefficients of some elements."""

    forward: Values
    backward: Values
    left: Values
    right: Values

    @property
    def is_mirrored(self) -> bool:
        """Whether each looks the same from both ends. The two pairs are then the same arrays."""
        return self.backward is self.forward

    def at(self, index: Indices | slice) -> "BlockElements":
        """Some of the elements."""
        return BlockElements(*(each[..., index] for each in self))


class BlockLoads(NamedTuple):
    """The flows that are put into the nodes at the two ends of some elements."""

    left: Values
    right: Values


class Spread(NamedTuple):
    """What a load on a node does while both its neighbours are held at 0."""

    value: Values  # of the node
    passed: BlockLoads  # the flows that reach the two neighbours


class BlockRow(NamedTuple):
    """The first or last rows, by unknown: value·v + the flow inwards = known.

    Where `has_flow` is False the flow is left out, and `value` is 1.
    """

    value: Values
    has_flow: Mask
    known: Values


class BlockNode:
    """The nodes between pairs of elements, eliminated in favour of their two neighbours.

    Attributes
    ----------
    compliance
        The node's value under a unit load, with both neighbours at 0.
    from_left, from_right
        The weights of the neighbours in the node's value.
    left_uptake, right_uptake
        The parts of the node's uptake that pass to each neighbour.
    """

    def __init__(self, algebra: BlockAlgebra, before: BlockElements, after: BlockElements) -> None:
        self.algebra = algebra
        self.before = before
        self.after = after
        # Two copies of one mirrored element make another, which saves half of the products.
        self.is_mirrored = before is after and before.is_mirrored
        uptake = before.right + after.left
        self.compliance = algebra.inverse(before.backward + after.forward + uptake)
        self.from_left = self.from_right = algebra.product(self.compliance, before.forward)
        self.left_uptake = self.right_uptake = algebra.product(uptake, self.from_left)
        if not self.is_mirrored:
            self.from_right = algebra.product(self.compliance, after.backward)
            self.right_uptake = algebra.product(uptake, self.from_right)

    def merged(self) -> BlockElements:
        """Each pair as one element.

        In ball arithmetic the error radii are dropped. They would grow severalfold with each level,
        and guard bits cover the rounding.
        """
        middles = self.algebra.ar.middles
        forward = middles(self.algebra.product(self.after.forward, self.from_left))
        left = middles(self.before.left + self.left_uptake)
        if self.is_mirrored:
            return BlockElements(forward, forward, left, left)
        backward = middles(self.algebra.product(self.before.backward, self.from_right))
        right = middles(self.after.right + self.right_uptake)
        return BlockElements(forward, backward, left, right)

    def spread(self, load: Values) -> Spread:
        """The node's value under a load with both neighbours at 0, and what then reaches them."""
        algebra = self.algebra
        value = algebra.ar.middles(algebra.apply(self.compliance, load))
        to_left = algebra.apply(self.before.backward, value)
        to_right = algebra.apply(self.after.forward, value)
        return Spread(value, BlockLoads(to_left, to_right))

    @cached_property
    def cancellation(self) -> Reals:
        """By system: the largest ratio of a pivot's terms to the pivot."""
        terms = self.before.backward, self.after.forward, self.before.right, self.after.left
        return _cancellation(self.algebra, terms, self.compliance)


class BlockTridiagonal:
    """The reduced system with its two end rows, ready for any loads and known values."""

    def __init__(
        self, algebra: BlockAlgebra, elements: BlockElements, first: BlockRow, last: BlockRow
    ) -> None:
        self.algebra = algebra
        self.nodes: list[BlockNode] = []  # by level
        while elements.forward.shape[-1] > 1:
            node = BlockNode(algebra, elements.at(FIRSTS), elements.at(SECONDS))
            self.nodes.append(node)
            unpaired = elements.at(slice(2 * node.compliance.shape[-1], None))
            pairs = zip(node.merged(), unpaired, strict=True)
            elements = BlockElements(*(np.concatenate(pair, axis=-1) for pair in pairs))
        self.ends = _Ends(algebra, elements, first, last)

    def solve(
        self, first_known: Values, last_known: Values, loads: BlockLoads | None
    ) -> tuple[Values, Values]:
        """The values by node, and the flows `through` by element."""
        apply = self.algebra.apply
        spreads: list[Spread | None] = [None] * len(self.nodes)
        if loads is not None:
            for level, node in enumerate(self.nodes):
                on_node = loads.right[..., FIRSTS] + loads.left[..., SECONDS]
                from_load = node.spread(on_node)
                spreads[level] = from_load
                loads = _merged_loads(loads, from_load.passed)
            first_known = first_known + np.where(self.ends.first.has_flow, loads.left, 0)
            last_known = last_known + np.where(self.ends.last.has_flow, loads.right, 0)
        value, through = self.ends.solve(first_known, last_known)

        # Back substitution: each level puts a node between the two ends of every merged pair.
        for node, spread in zip(reversed(self.nodes), reversed(spreads), strict=True):
            pairs = node.compliance.shape[-1]
            left, right = value[..., :pairs], value[..., 1 : pairs + 1]
            middle = apply(node.from_left, left) + apply(node.from_right, right)
            before = through[..., :pairs] + apply(node.left_uptake, left)
            after = through[..., :pairs] - apply(node.right_uptake, right)
            if spread is not None:
                middle = middle + spread.value
                before = before - spread.passed.left
                after = after + spread.passed.right
            value = interleaved(left, middle, value[..., pairs:])
            through = interleaved(before, after, through[..., pairs:])
        return value, through

    def cancellation(self) -> Reals:
        """By system: the factor by which cancelling pivots magnify rounding errors."""
        ratios = [node.cancellation for node in self.nodes]
        return np.max([*ratios, *self.ends.cancellations()], axis=0)


def _merged_loads(loads: BlockLoads, passed: BlockLoads) -> BlockLoads:
    unpaired = slice(2 * passed.left.shape[-1], None)
    left = [loads.left[..., FIRSTS] + passed.left, loads.left[..., unpaired]]
    right = [loads.right[..., SECONDS] + passed.right, loads.right[..., unpaired]]
    return BlockLoads(np.concatenate(left, axis=-1), np.concatenate(right, axis=-1))


class _Ends:
    """The one element that is left, between the two end rows.

    The first value is eliminated first. That leaves through = supplied − `returned`·v_last.
    `first_own` and `last_own` are the rows' coefficients of their own node, without conduction.
    """

    def __init__(
        self, algebra: BlockAlgebra, whole: BlockElements, first: BlockRow, last: BlockRow
    ) -> None:
        self.algebra = algebra
        self.whole = whole
        self.first = first
        self.last = last
        self.first_own = algebra.plus_diagonal(_rows(first, whole.left), first.value)
        self.last_own = algebra.plus_diagonal(_rows(last, whole.right), last.value)
        self.first_inverse = algebra.inverse(self.first_own + _rows(first, whole.forward))

        # Of a flow back into the first node, this share does not come through again. Both forms
        # are equal in a row with a flow, but only the first keeps its digits there.
        in_flow_column = first.has_flow[None]
        in_flow_row = first.has_flow[:, None]
        response = np.where(in_flow_column, self.first_inverse, 0)
        kept = algebra.product(self.first_own, response)
        not_sent = algebra.plus_diagonal(-algebra.product(whole.forward, response), 1)
        share = np.where(in_flow_row, kept, not_sent)
        self.returned = algebra.product(share, whole.backward)
        self.last_inverse = algebra.inverse(self.last_own + _rows(last, self.returned))

    def solve(self, first_known: Values, last_known: Values) -> tuple[Values, Values]:
        algebra, ar = self.algebra, self.algebra.ar
        apply = algebra.apply
        supplied = apply(self.whole.forward, apply(self.first_inverse, first_known))
        at_last = apply(self.last_inverse, last_known + np.where(self.last.has_flow, supplied, 0))
        sent_back = np.where(self.first.has_flow, apply(self.whole.backward, at_last), 0)
        at_first = apply(self.first_inverse, first_known + sent_back)

        # The flow follows from either end. That with the smaller terms has the smaller error.
        from_first = supplied - apply(self.returned, at_last)
        from_last = apply(self.last_own, at_last) - last_known
        first_terms = ar.size(ar.size(supplied) + algebra.terms(self.returned, at_last))
        last_terms = ar.size(ar.size(last_known) + algebra.terms(self.last_own, at_last))
        through = np.where(self.last.has_flow & (last_terms < first_terms), from_last, from_first)
        return np.concatenate([at_first, at_last], axis=-1), through

    def cancellations(self) -> list[Reals]:
        first_terms = self.first_own, _rows(self.first, self.whole.forward)
        last_terms = _rows(self.last, self.whole.right), _rows(self.last, self.returned)
        return [
            _cancellation(self.algebra, first_terms, self.first_inverse),
            _cancellation(self.algebra, last_terms, self.last_inverse),
        ]


def _rows(row: BlockRow, matrix: Values) -> Values:
    """The matrix, with 0 in the rows that have no flow."""
    return np.where(row.has_flow[:, None], matrix, 0 * matrix)


def _cancellation(algebra: BlockAlgebra, terms: tuple[Values, ...], inverse: Values) -> Reals:
    ar = algebra.ar
    total = sum(ar.size(diagonal_of(term)) for term in terms)
    return ar.size(total * diagonal_of(inverse)).max(axis=(0, -1), initial=0)
