"""A formula cut at its switches into smooth branches and deltas.

The innermost switch is resolved first: its argument is smooth, so its crossings can be found, and between them it
is a constant. A floor becomes a parameter, so a thousand teeth of a sawtooth share one expression.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ... import limits
from ..approximation.crossings import FunctionFault, Smooth, crossings, inside, no_value, too_many
from ..enclosures import Choose, Floor, Impulse, Step, detail, precision, real_value
from .compiled import compiled

FAR = fmpq(10) ** (limits.MAGNITUDE + 1)  # stands for infinity: beyond every position and time that may be asked for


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

    def crossings(self, argument: sp.Expr, most: int, margin: fmpq | int = 0, integers: bool = False) -> list[fmpq]:
        """Where an expression in this branch's symbols reaches zero, or any of the `integers`."""
        if not argument.has(self.symbols[0]):
            return []
        slope = self.function(_slope(argument, self.symbols[0]))
        return crossings(self.function(argument), slope, self.start - margin, self.end + margin, integers, most)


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
            raise FunctionFault(self.point, "has a DiracDelta of no finite weight", "give its argument a simple zero")
        return mass


def cut(
    expression: sp.Expr, variable: sp.Symbol, start: fmpq, end: fmpq, closed: bool = True, most: int = limits.PIECES
) -> tuple[list[Branch], list[Switch]]:
    """The smooth branches of an expression in primitives, and the switches and deltas at their edges.

    A delta at `start` counts in full, and so does one at `end` if the interval is `closed`.
    """
    smooth: list[Branch] = []
    switches: list[Switch] = []
    with precision(max(ctx.prec, 2 * detail(expression))):
        for branch in _resolve(Branch(start, end, expression, (variable,)), switches, most):
            rest, deltas = _deltas(branch.expression)
            switches += (own := list(_placed(branch, deltas, start, end if closed else None, most)))
            cuts = sorted({branch.start, branch.end, *(delta.point for delta in own)})
            smooth += [branch._replace(start=low, end=high, expression=rest) for low, high in pairwise(cuts)]
            if len(smooth) > most:
                raise too_many(branch.start, most)
    return smooth, switches


def _real(function: Smooth, point: fmpq | arb) -> arb:
    return real_value(function(acb(point)))


def _same(a: fmpq, b: fmpq) -> bool:
    """Whether two computed points differ only by the precision that they were found or given to."""
    return abs(a - b) * 2 ** (ctx.prec * 3 // 5) <= max(abs(a), abs(b))


def _resolve(whole: Branch, switches: list[Switch], most: int) -> Iterator[Branch]:
    """The branches in order. What parts them is added to `switches`."""
    pending = [whole]
    while pending:
        branch = pending.pop()
        switch = _innermost(branch.expression)
        if switch is None:
            yield branch
            continue
        is_floor, argument = isinstance(switch, Floor), branch.function(switch.args[0])
        points = branch.crossings(switch.args[0], most, integers=is_floor)
        inner = [point for point in points if not _same(point, branch.start) and not _same(point, branch.end)]
        parts: list[Branch] = []
        start = branch.start
        for low, high in pairwise([branch.start, *inner, branch.end]):
            value = _real(argument, inside(low, high))
            if not value.is_finite():
                raise no_value(partial(_real, argument), low, inside(low, high))
            if inner and (value.contains_integer() if is_floor else value.contains(0)):
                continue  # the blur around a point where the argument only touches goes with its neighbours
            part = _settled(branch._replace(start=start, end=high), switch, value)
            if parts and parts[-1][2:] == part[2:]:
                part = part._replace(start=parts.pop().start)
            parts.append(part)
            start = high
        if not parts:
            raise FunctionFault(branch.start, "cannot be told from its threshold", "simplify the condition")
        parts[-1] = parts[-1]._replace(end=branch.end)
        switches += [Switch(part.start, branch, switch.args[0]) for part in parts[1:]]
        pending += reversed(parts)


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
    if isinstance(expression, Choose) and (indicator := _replaced(expression.args[0], switch, state)).is_Number:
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
        raise FunctionFault(None, "has a DiracDelta inside a function or a power", "use it only as a factor")
    return marked.xreplace(dict.fromkeys(marks.values(), sp.S.Zero)), deltas


def _placed(
    branch: Branch, deltas: tuple[tuple[sp.Expr, sp.Expr], ...], start: fmpq, closing: fmpq | None, most: int
) -> Iterator[Switch]:
    variable = branch.symbols[0]
    for argument, factor in deltas:
        # Look a few ulps beyond the ends, where a delta that is meant to be on the edge may have landed.
        size = max(abs(branch.start), abs(branch.end) if branch.end < FAR else 0)
        for point in branch.crossings(argument, most, 0 if _slope(argument, variable).has(variable) else size / 2**50):
            if _same(point, branch.end) or point > branch.end:
                if branch.end == closing:
                    yield Switch(branch.end, branch, argument, factor)
            elif _same(point, branch.start) or (point < start == branch.start):
                yield Switch(branch.start, branch, argument, factor)
            elif point > branch.start:
                yield Switch(point, branch, argument, factor)
