"""An expression as a straight-line program, with one step for each distinct subexpression.

The Laplace transform of a layered body shares its parts exponentially often, so it is never walked
as a tree. The steps are a flat list, which also pickles without recursion.

This module computes no values. A smooth SymPy function of any class becomes one step, which an
`Arithmetic` evaluates. So a new function belongs in `in_balls`, which falls back on mpmath for the
functions that it does not list, and for speed also in `in_doubles`.

Every step function, comparison and choice is written with the one operation `Select`, so that an
arithmetic has one place in which to ask whether its errors leave a sign undecided. A condition has
the value 1 or 0, so that And is a minimum and Or is a maximum.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from typing import NamedTuple, Protocol, TypeVar

import sympy as sp
from sympy.core.function import AppliedUndef

from ...errors import ProblemError, shown

Value = TypeVar("Value")

# The truth of `left ? right` where left − right is negative, zero and positive.
_COMPARISONS = {
    sp.Lt: (1, 0, 0),
    sp.Le: (1, 1, 0),
    sp.Eq: (0, 1, 0),
    sp.Ne: (1, 0, 1),
    sp.Ge: (0, 1, 1),
    sp.Gt: (0, 0, 1),
}
_CHOICES = (*_COMPARISONS, sp.Piecewise, sp.And, sp.Or, sp.Not, sp.ITE, sp.Min, sp.Max)
_JUMPS = (sp.Heaviside, sp.sign, sp.DiracDelta, sp.ceiling, sp.frac, sp.Mod)


class Select:
    """The operation that takes (d, a, b, c) to a, b or c, as d is negative, zero or positive."""


@dataclass(frozen=True)
class Integrand:
    """The operation that takes (start, end, *others) to the integral of `graph` over `variable`.

    The others are the values of the remaining symbols, whose names are `others`.
    """

    graph: "Graph"
    variable: str
    others: tuple[str, ...]


class Step(NamedTuple):
    """An operation on the results of earlier steps.

    The operation is a symbol's name, a constant, an integrand, `Select`, or a class of SymPy such
    as `Add` or `exp`.
    """

    operation: str | sp.Expr | Integrand | type
    operands: tuple[int, ...]


class Arithmetic(Protocol[Value]):
    """Numbers that carry a bound on their own error."""

    def apply(self, operation: sp.Expr | Integrand | type, operands: Sequence[Value]) -> Value:
        """The result of one step. Where there is none, its error is not finite."""


class Graph:
    """The straight-line program of some expressions.

    Attributes
    ----------
    steps
        The operations, each after its operands.
    outputs
        The index of the step that gives each expression.
    names
        The names of the symbols, sorted.
    has_integral
        Whether any step needs quadrature.
    with_integrals
        The expression, if there is only one and it needs quadrature.
    """

    with_integrals: sp.Basic | None = None

    def __init__(self, expressions: Sequence[sp.Basic]) -> None:
        builder = _Builder()
        self.outputs = [builder.add(expression) for expression in expressions]
        self.steps = builder.steps
        operations = [step.operation for step in self.steps]
        self.names = sorted({operation for operation in operations if isinstance(operation, str)})
        self.has_integral = any(isinstance(operation, Integrand) for operation in operations)
        if self.has_integral and len(expressions) == 1:
            self.with_integrals = expressions[0]

    def run(
        self,
        arithmetic: Arithmetic[Value],
        inputs: Mapping[str, Value],
        known: Mapping[int, Value] | None = None,
    ) -> dict[int, Value]:
        """The results, by index, of all steps that are `known` or that need no missing symbol.

        So a run with some of the inputs gives the `known` results for many runs with the others.
        """
        results = {} if known is None else dict(known)
        for index, (operation, operands) in enumerate(self.steps):
            if index in results:
                continue
            if isinstance(operation, str):
                if operation in inputs:
                    results[index] = inputs[operation]
                continue
            values = [results[each] for each in operands if each in results]
            if len(values) == len(operands):
                results[index] = arithmetic.apply(operation, values)
        return results


class _Builder:
    """Turns expressions into steps, by a depth-first search that needs no recursion."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._indices: dict[sp.Basic, int] = {}

    def add(self, expression: sp.Basic) -> int:
        """The index of the step that gives the expression."""
        pending = [expression]
        while pending:
            part = pending.pop()
            if part in self._indices:
                continue
            arguments = _arguments(part)
            missing = [each for each in arguments if each not in self._indices]
            if missing:
                pending += [part, *missing]
            else:
                operands = [self._indices[each] for each in arguments]
                self._indices[part] = self._translate(part, operands)
        return self._indices[expression]

    def _translate(self, part: sp.Basic, operands: list[int]) -> int:
        """Add the steps for a part, given the indices of its arguments. Returns the last index."""
        if part.is_Atom:
            return self._atom(part)
        if isinstance(part, sp.UnevaluatedExpr):
            return operands[0]
        if isinstance(part, sp.Integral) and [len(limit) for limit in part.limits] == [3]:
            return self._integral(part)  # a single integral with both limits
        if isinstance(part, _CHOICES):
            return self._choice(part, operands)
        if isinstance(part, _JUMPS):
            return self._jump(part, operands)
        if isinstance(part, AppliedUndef):
            raise ProblemError(
                f"{part} stands for a function that has no formula; substitute one for it first"
            )
        if isinstance(part, sp.Add | sp.Mul | sp.Pow | sp.Function):
            return self._step(part.func, *operands)
        raise _refusal(part)

    def _atom(self, atom: sp.Basic) -> int:
        """The step for a symbol, a truth value or a constant."""
        if isinstance(atom, sp.Symbol):
            return self._step(str(atom))
        if atom is sp.true or atom is sp.false:
            return self._integer(1 if atom else 0)
        if isinstance(atom, sp.Expr) and atom.is_number:
            return self._step(atom)
        raise _refusal(atom)

    def _choice(self, part: sp.Basic, operands: list[int]) -> int:
        """One of the `_CHOICES`, in terms of `Select`."""
        if isinstance(part, sp.Piecewise):
            return self._cases(values=operands[::2], conditions=operands[1::2])
        if isinstance(part, sp.And | sp.Min):
            return reduce(self._smaller, operands)
        if isinstance(part, sp.Or | sp.Max):
            return reduce(self._larger, operands)
        if isinstance(part, sp.Not):
            return self._difference(self._integer(1), operands[0])
        if isinstance(part, sp.ITE):
            return self._if(*operands)
        truths = map(self._integer, _COMPARISONS[type(part)])
        return self._step(Select, self._difference(*operands), *truths)

    def _jump(self, part: sp.Basic, operands: list[int]) -> int:
        """One of the `_JUMPS`, in terms of `Select` and floor."""
        argument = operands[0]
        if isinstance(part, sp.Heaviside):
            at_zero = operands[1]
            return self._step(Select, argument, self._integer(0), at_zero, self._integer(1))
        if isinstance(part, sp.sign):
            return self._step(Select, argument, *map(self._integer, (-1, 0, 1)))
        if isinstance(part, sp.DiracDelta):  # 0 on either side, and without a value at 0
            return self._step(
                Select, argument, self._integer(0), self.add(sp.nan), self._integer(0)
            )
        if isinstance(part, sp.ceiling):
            return self._negative(self._step(sp.floor, self._negative(argument)))
        if isinstance(part, sp.frac):
            return self._remainder(argument, self._integer(1))
        return self._remainder(*operands)

    def _integral(self, part: sp.Integral) -> int:
        """One step, whose integrand has a graph of its own."""
        variable, start, end = part.limits[0]
        function = part.function
        if function.has(sp.DiracDelta):
            raise ProblemError(
                f"{shown(part)} holds a DiracDelta, which quadrature cannot see; "
                "integrate that first"
            )
        if start.is_infinite or end.is_infinite:
            # y = tan(angle) makes the range finite.
            function = function.xreplace({variable: sp.tan(variable)}) / sp.cos(variable) ** 2
            start = sp.atan(start)
            end = sp.atan(end)
        graph = Graph([function])
        others = tuple(name for name in graph.names if name != str(variable))
        operands = map(self.add, [start, end, *map(sp.Symbol, others)])
        return self._step(Integrand(graph, str(variable), others), *operands)

    def _step(self, operation: str | sp.Expr | Integrand | type, *operands: int) -> int:
        self.steps.append(Step(operation, operands))
        return len(self.steps) - 1

    def _integer(self, number: int) -> int:
        return self.add(sp.Integer(number))

    def _negative(self, operand: int) -> int:
        return self._step(sp.Mul, self._integer(-1), operand)

    def _difference(self, left: int, right: int) -> int:
        return self._step(sp.Add, left, self._negative(right))

    def _if(self, condition: int, then: int, otherwise: int) -> int:
        return self._step(Select, condition, otherwise, otherwise, then)

    def _cases(self, values: list[int], conditions: list[int]) -> int:
        """The first value whose condition holds, or NaN if none does."""
        result = self.add(sp.nan)
        for value, condition in zip(reversed(values), reversed(conditions), strict=True):
            result = self._if(condition, value, result)
        return result

    def _smaller(self, first: int, second: int) -> int:
        return self._step(Select, self._difference(first, second), first, first, second)

    def _larger(self, first: int, second: int) -> int:
        return self._step(Select, self._difference(first, second), second, second, first)

    def _remainder(self, dividend: int, divisor: int) -> int:
        reciprocal = self._step(sp.Pow, divisor, self._integer(-1))
        quotient = self._step(sp.floor, self._step(sp.Mul, dividend, reciprocal))
        return self._difference(dividend, self._step(sp.Mul, quotient, divisor))


def _refusal(part: sp.Basic) -> ProblemError:
    return ProblemError(f"{shown(part)} cannot be evaluated; write it out first, as with .doit()")


def _arguments(part: sp.Basic) -> Sequence[sp.Basic]:
    """The parts that must have steps before this one."""
    if isinstance(part, sp.Piecewise):
        return list(chain.from_iterable(case.args for case in part.args))
    if isinstance(part, sp.Integral | sp.Sum | sp.Product | sp.Derivative):
        return ()  # an integrand gets a graph of its own, and the other three are refused
    return part.args
