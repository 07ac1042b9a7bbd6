"""A formula cut at its switches into smooth branches and deltas.

The innermost switch is resolved first. Its argument is smooth, so its crossings can be found, and
between them it is a constant (`switch_states`). That is repeated on each part until no switch is
left. The deltas are then taken out of each branch (`delta_terms`).

A crossing is known only to within a radius, inside which a switch may open and close unseen. What
the formula can hold there is bounded, and the precision is raised until that is negligible.
"""

from bisect import bisect_left, bisect_right
from itertools import pairwise

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ... import limits
from ..approximation.crossings import Crossing
from ..approximation.function_faults import FunctionFault, too_many
from ..enclosures import Evaluation, constant_range_bits, hidden_integral, precision
from .branches import Branch, Switch
from .delta_terms import place_deltas, separate_deltas
from .switch_states import innermost_switch, split_at_switch

# This stands for infinity. It lies beyond every position and time that may be asked for.
FAR = fmpq(10) ** (limits.MAGNITUDE + 1)

_NEIGHBOURHOOD = fmpq(1, 2**36)  # the relative distance from a switch at which a size is sampled
_MOST_EXTRA_BITS = 2**14  # a pulse that needs more to be seen is higher than any number allowed


def cut(
    expression: sp.Expr,
    variable: sp.Symbol,
    start: fmpq,
    end: fmpq,
    closed: bool = True,
    most: int = limits.PIECES,
    bits: int = 56,
    shortest: fmpq | int = 1,
) -> tuple[list[Branch], list[Switch]]:
    """The smooth branches of a formula, in order, and the switches and deltas between them.

    Parameters
    ----------
    expression, variable
        The formula, which must be in primitives, and its variable.
    start, end
        The interval to cut. A delta at `start` counts in full.
    closed
        Whether a delta at `end` counts too.
    most
        The greatest number of branches. More raise a `FunctionFault`.
    bits
        The integral that may hide at a switch must be below 2^−bits of the integral beside it.
    shortest
        The least distance from 0 at which an answer is wanted.

    Examples
    --------
    >>> from multdiff_sym.numeric.enclosures import in_primitives
    >>> t = sp.Symbol("t")
    >>> with precision(128):
    ...     branches, _ = cut(in_primitives(sp.Abs(t - 1)), t, fmpq(0), fmpq(3))
    >>> [(branch.start, branch.end, branch.expression) for branch in branches]
    [(0, 1, 1 - t), (1, 3, t - 1)]
    """
    whole = Branch(start, end, expression, (variable,))
    working_bits = max(ctx.prec, 2 * constant_range_bits(expression))
    while True:
        with precision(working_bits):
            attempt = _Attempt(whole, closed, most)
            unresolved = attempt.first_unresolved(bits, shortest)
        if unresolved is None:
            return attempt.branches, attempt.switches
        if working_bits > ctx.prec + _MOST_EXTRA_BITS:
            what = "may hold a pulse too narrow to resolve"
            raise FunctionFault(unresolved, what, "write a DiracDelta for it")
        working_bits *= 2


class _Attempt:
    """The formula as it is cut at the current precision.

    Attributes
    ----------
    branches, switches
        As `cut` returns them.
    uncertain
        The small intervals on which the state of some switch could not be decided.
    """

    def __init__(self, whole: Branch, closed: bool, most: int) -> None:
        self.branches: list[Branch] = []
        self.switches: list[Switch] = []
        self.uncertain: list[Crossing] = []
        self._whole = whole
        self._closed = closed
        self._most = most
        # Any further symbol is a weight, which moves no switch. So any value will do for it.
        weights = whole.expression.free_symbols - {whole.variable}
        self._weights = dict.fromkeys(weights, acb(1))
        self._resolve_switches()

    def _resolve_switches(self) -> None:
        """Work depth first and from left to right, so that the branches come out in order."""
        pending = [self._whole]
        while pending:
            branch = pending.pop()
            switch = innermost_switch(branch.expression)
            if switch is None:
                self._add_branch(branch)
                continue
            parts, uncertain = split_at_switch(branch, switch, self._most)
            self.uncertain += uncertain
            self.switches += [Switch(part.start, branch, switch.args[0]) for part in parts[1:]]
            pending += reversed(parts)

    def _add_branch(self, branch: Branch) -> None:
        """Record a branch that has no step or floor, cut at its deltas."""
        rest, terms = separate_deltas(branch.expression)
        deltas = []
        for term in terms:
            deltas += place_deltas(term, branch, self._whole, self._closed, self._most)
        self.switches += deltas
        edges = sorted({branch.start, branch.end, *(delta.point for delta in deltas)})
        for low, high in pairwise(edges):
            self.branches.append(branch._replace(start=low, end=high, expression=rest))
        if len(self.branches) > self._most:
            raise too_many(branch.start, self._most)

    def first_unresolved(self, bits: int, shortest: fmpq | int) -> fmpq | None:
        """A point around which the formula may hide more than is negligible, if there is one."""
        whole = self._whole
        edges = [*(branch.start for branch in self.branches), whole.end]
        always_negligible = 1 / (FAR * 2**bits)
        for point, radius in self.uncertain:
            low = max(point - radius, whole.start)
            high = min(point + radius, whole.end)
            hidden = hidden_integral(whole.expression, whole.variable, low, high, self._weights)
            if hidden < always_negligible:
                continue
            reach = _NEIGHBOURHOOD * max(abs(point), shortest)
            if not hidden * 2**bits < self._integral_beside(low, high, reach, edges):
                return point
        return None

    def _integral_beside(self, low: fmpq, high: fmpq, reach: fmpq, edges: list[fmpq]) -> arb:
        """A rough ∫|formula| just before `low` or just after `high`, whichever is larger.

        It extends as far as `reach`, or half way to the next of the `edges` if that is nearer.
        """
        previous_edge = edges[max(bisect_left(edges, low) - 1, 0)]
        next_edge = edges[min(bisect_right(edges, high), len(edges) - 1)]
        width_before = min(reach, (low - previous_edge) / 2)
        width_after = min(reach, (next_edge - high) / 2)
        before = self._size(low - width_before) * width_before
        after = self._size(high + width_after) * width_after
        return max(before, after)

    def _size(self, point: fmpq) -> arb:
        """A lower bound on the size of the whole formula at a point."""
        evaluation = Evaluation({self._whole.variable: acb(point), **self._weights})
        value = evaluation(self._whole.expression)
        return value.abs_lower() if value.is_finite() else arb(0)
