"""A formula cut at its switches into smooth branches and deltas.

The innermost switch is resolved first: its argument is smooth, so its crossings can be found, and
between them it is a constant. A floor becomes a parameter, so a thousand teeth of a sawtooth share
one expression.

A crossing is known only to within a radius, inside which a switch may open and close unseen. What
the formula can hold there is bounded, and the precision is raised until that is negligible.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ... import limits
from ..approximation.crossings import (
    Crossing,
    FunctionFault,
    Smooth,
    crossings,
    inside,
    no_value,
    too_many,
)
from ..enclosures import (
    Choose,
    Evaluation,
    Floor,
    Impulse,
    Step,
    detail,
    hidden_integral,
    precision,
    real_value,
)
from .compiled import compiled

# Stands for infinity: beyond every position and time that may be asked for.
FAR = fmpq(10) ** (limits.MAGNITUDE + 1)

_NEARBY = fmpq(1, 2**36)  # of its position: so far from a switch, the formula's size is sampled
_FOUR_ULPS = fmpq(1, 2**50)  # of an edge: a delta so near to it is on it
_MOST_EXTRA_BITS = 2**14  # a pulse that needs more to be seen is higher than any number allowed


class Branch(NamedTuple):
    """From `start` to `end` the formula is `expression`, whose `symbols` after the variable have the `values`."""

    start: fmpq
    end: fmpq
    expression: sp.Expr
    symbols: tuple[sp.Symbol, ...]
    values: tuple[acb, ...] = ()

    def function(self, expression: sp.Expr) -> Smooth:
        """An expression in this branch's symbols as a function of the variable."""
        evaluate, values = compiled((expression,), self.symbols), self.values
        return lambda point: evaluate(point, *values)[0]

    @property
    def ranges(self) -> dict[sp.Symbol, tuple[fmpq, fmpq]]:
        """The least and the greatest value of each symbol."""
        wholes = [value.real.fmpq() for value in self.values]
        ends = [(self.start, self.end), *((whole, whole) for whole in wholes)]
        return dict(zip(self.symbols, ends, strict=True))

    def crossings(self, argument: sp.Expr, most: int, integers: bool = False) -> list[Crossing]:
        """Where an expression in this branch's symbols reaches zero, or any of the `integers`."""
        if not argument.has(self.symbols[0]):
            return []
        slope = self.function(_slope(argument, self.symbols[0]))
        return crossings(self.function(argument), slope, self.start, self.end, integers, most)


class Switch(NamedTuple):
    """At `point` the `argument`, in the symbols of `branch`, is zero or a whole number. A delta has a `factor`."""

    point: fmpq
    branch: Branch
    argument: sp.Expr
    factor: sp.Expr | None = None

    def mass(self) -> arb:
        """The integral over a delta."""
        slope = _slope(self.argument, self.branch.symbols[0])
        mass = _real(self.branch.function(self.factor), self.point) / abs(
            _real(self.branch.function(slope), self.point)
        )
        if not mass.is_finite():
            raise FunctionFault(
                self.point,
                "has a DiracDelta of no finite weight",
                "give its argument a simple zero",
            )
        return mass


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
    """The smooth branches of an expression in primitives, and the switches and deltas between them.

    A delta at `start` counts in full, and so does one at `end` if the interval is `closed`.
    What is left undecided at a switch is below 2^−bits of what the formula holds beside it.
    `shortest` is the least distance from 0 at which an answer is wanted.
    """
    whole = Branch(start, end, expression, (variable,))
    working_bits = max(ctx.prec, 2 * detail(expression))
    while True:
        with precision(working_bits):
            cutter = _Cutter(whole, closed, most)
            unresolved = cutter.first_unresolved(bits, shortest)
        if unresolved is None:
            return cutter.branches, cutter.switches
        if working_bits > ctx.prec + _MOST_EXTRA_BITS:
            raise FunctionFault(
                unresolved, "may hold a pulse too narrow to resolve", "write a DiracDelta for it"
            )
        working_bits *= 2


class _Cutter:
    """One attempt, at the current precision. `uncertain` holds every crossing that is not exact."""

    def __init__(self, whole: Branch, closed: bool, most: int) -> None:
        self.whole = whole
        self.most = most
        # A weight that is left as a symbol moves no switch, so any value will do for it.
        self.weights = dict.fromkeys(whole.expression.free_symbols - set(whole.symbols), acb(1))
        self.branches: list[Branch] = []
        self.switches: list[Switch] = []
        self.uncertain: list[Crossing] = []
        for branch in self._smooth_branches():
            rest, deltas = _deltas(branch.expression)
            placed = [each for delta in deltas for each in self._placed(branch, *delta, closed)]
            self.switches += placed
            edges = sorted({branch.start, branch.end, *(delta.point for delta in placed)})
            for low, high in pairwise(edges):
                self.branches.append(branch._replace(start=low, end=high, expression=rest))
            if len(self.branches) > most:
                raise too_many(branch.start, most)

    def first_unresolved(self, bits: int, shortest: fmpq | int) -> fmpq | None:
        """A point around which the formula may hide more than is negligible, if there is one."""
        start, end, formula, (variable,), _ = self.whole
        edges = [*(branch.start for branch in self.branches), end]
        least_integral = 1 / (FAR * 2**bits)
        for point, radius in self.uncertain:
            low = max(point - radius, start)
            high = min(point + radius, end)
            hidden = hidden_integral(formula, variable, low, high, self.weights)
            if hidden < least_integral:
                continue
            reach = _NEARBY * max(abs(point), shortest)
            before = edges[max(bisect_left(edges, low) - 1, 0)]
            after = edges[min(bisect_right(edges, high), len(edges) - 1)]
            steps = (max(-reach, (before - low) / 2), min(reach, (after - high) / 2))
            held = max(
                self._size(low + steps[0]) * -steps[0], self._size(high + steps[1]) * steps[1]
            )
            if not hidden * 2**bits < held:
                return point
        return None

    def _size(self, point: fmpq) -> arb:
        """A lower bound on the size of the whole formula at a point."""
        value = Evaluation({self.whole.symbols[0]: acb(point), **self.weights})(
            self.whole.expression
        )
        return value.abs_lower() if value.is_finite() else arb(0)

    def _smooth_branches(self) -> Iterator[Branch]:
        """In order, from resolving one switch after another."""
        pending = [self.whole]
        while pending:
            branch = pending.pop()
            switch = _innermost(branch.expression)
            if switch is None:
                yield branch
                continue
            parts = self._parts(branch, switch)
            self.switches += [Switch(part.start, branch, switch.args[0]) for part in parts[1:]]
            pending += reversed(parts)

    def _parts(self, branch: Branch, switch: sp.Expr) -> list[Branch]:
        """The branch in parts, on each of which the switch is replaced by its state."""
        is_floor = isinstance(switch, Floor)
        argument = branch.function(switch.args[0])
        points = self._inner_crossings(branch, switch)
        parts: list[Branch] = []
        start = branch.start
        for low, high in pairwise([branch.start, *points, branch.end]):
            value = _real(argument, inside(low, high))
            if not value.is_finite():
                raise no_value(partial(_real, argument), low, inside(low, high))
            is_undecided = value.contains_integer() if is_floor else value.contains(0)
            if is_undecided and not value.is_exact() and switch.has(branch.symbols[0]):
                self.uncertain.append(Crossing((low + high) / 2, (high - low) / 2))
            if is_undecided and points:
                continue  # around a point where the argument only touches; it joins the next part
            part = _settled(branch._replace(start=start, end=high), switch, value)
            if parts and parts[-1][2:] == part[2:]:  # the same expression, with the same values
                part = part._replace(start=parts.pop().start)
            parts.append(part)
            start = high
        if not parts:
            raise FunctionFault(
                branch.start, "cannot be told from its threshold", "simplify the condition"
            )
        parts[-1] = parts[-1]._replace(end=branch.end)
        return parts

    def _inner_crossings(self, branch: Branch, switch: sp.Expr) -> list[fmpq]:
        """Where the switch may change its state. A crossing right beside an end is put on it."""
        points = []
        for crossing in branch.crossings(switch.args[0], self.most, isinstance(switch, Floor)):
            ends = [end for end in (branch.start, branch.end) if _same(crossing.point, end)]
            if ends:
                crossing = Crossing(ends[0], fmpq(0)).joined(crossing)
            else:
                points.append(crossing.point)
            if crossing.radius > 0:
                self.uncertain.append(crossing)
        return points

    def _placed(
        self, branch: Branch, argument: sp.Expr, factor: sp.Expr, closed: bool
    ) -> Iterator[Switch]:
        """The deltas of one argument that belong to the branch."""
        variable = branch.symbols[0]
        searched = branch
        if not _slope(argument, variable).has(variable):
            # A delta that is meant to be on an end may have landed just beyond it.
            searched = branch._replace(
                start=branch.start - _FOUR_ULPS * abs(branch.start),
                end=branch.end + _FOUR_ULPS * abs(branch.end),
            )
        for point, _ in searched.crossings(argument, self.most):
            if _same(point, branch.end) or point > branch.end:
                if closed and branch.end == self.whole.end:
                    yield Switch(branch.end, branch, argument, factor)
            elif _same(point, branch.start) or point < branch.start == self.whole.start:
                yield Switch(branch.start, branch, argument, factor)
            elif point > branch.start:
                yield Switch(point, branch, argument, factor)


def _real(function: Smooth, point: fmpq | arb) -> arb:
    return real_value(function(acb(point)))


def _same(a: fmpq, b: fmpq) -> bool:
    """Whether two computed points differ only by the precision that they were found or given to."""
    return abs(a - b) * 2 ** (ctx.prec * 3 // 5) <= max(abs(a), abs(b))


def _settled(branch: Branch, switch: sp.Expr, argument: arb) -> Branch:
    """The branch with the switch replaced by its state. An argument that cannot be told from a level is on it."""
    if isinstance(switch, Step):
        state = sp.S.One if argument > 0 else sp.S.Zero if argument < 0 else switch.args[1]
        return branch._replace(expression=_replaced(branch.expression, switch, state))
    parameter = sp.Symbol(f"n_{len(branch.symbols)}", integer=True)
    return branch._replace(
        expression=_replaced(branch.expression, switch, parameter),
        symbols=(*branch.symbols, parameter),
        values=(*branch.values, acb(argument.upper().floor())),
    )


@lru_cache(maxsize=4096)
def _innermost(part: sp.Expr) -> sp.Expr | None:
    """A switch with a smooth argument. The alternatives of a choice wait until the choice is made."""
    for argument in part.args[:1] if isinstance(part, Choose) else part.args:
        if (found := _innermost(argument)) is not None:
            return found
    return part if isinstance(part, Step | Floor) else None


@lru_cache(maxsize=4096)
def _replaced(expression: sp.Expr, switch: sp.Expr, state: sp.Expr) -> sp.Expr:
    """Substitution that builds only the chosen alternative, as the other may be invalid in this state."""
    if expression == switch:
        return state
    if (
        isinstance(expression, Choose)
        and (indicator := _replaced(expression.args[0], switch, state)).is_Number
    ):
        return _replaced(expression.args[1 if indicator else 2], switch, state)
    arguments = tuple(_replaced(argument, switch, state) for argument in expression.args)
    return expression if arguments == expression.args else expression.func(*arguments)


@lru_cache(maxsize=1024)
def _slope(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    return expression.replace(sp.sinc, lambda z: sp.sin(z) / z).diff(variable)


@lru_cache(maxsize=1024)
def _deltas(expression: sp.Expr) -> tuple[sp.Expr, tuple[tuple[sp.Expr, sp.Expr], ...]]:
    """The expression without its deltas, and the argument and the factor of each."""
    marks = {delta: sp.Dummy() for delta in expression.atoms(Impulse)}
    marked = expression.xreplace(marks)
    deltas = tuple((delta.args[0], marked.diff(mark)) for delta, mark in marks.items())
    if any(factor.has(*marks.values()) or argument.has(Impulse) for argument, factor in deltas):
        raise FunctionFault(
            None, "has a DiracDelta inside a function or a power", "use it only as a factor"
        )
    return marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero)), deltas
