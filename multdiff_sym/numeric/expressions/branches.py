"""The smooth branches of a formula, and the switches between them."""

from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, ctx, fmpq

from ..approximation.crossings import Crossing, Smooth, crossings, real_at
from ..approximation.function_faults import FunctionFault
from .compiled import compiled


class Branch(NamedTuple):
    """From `start` to `end`, the formula is `expression`.

    The first of the `symbols` is the variable. Each of the others stands for a floor, which on this
    branch is the integer at its place in `values`.
    """

    start: fmpq
    end: fmpq
    expression: sp.Expr
    symbols: tuple[sp.Symbol, ...]
    values: tuple[acb, ...] = ()

    @property
    def variable(self) -> sp.Symbol:
        return self.symbols[0]

    @property
    def ranges(self) -> dict[sp.Symbol, tuple[fmpq, fmpq]]:
        """The least and the greatest value of each symbol."""
        ranges = {self.variable: (self.start, self.end)}
        for symbol, value in zip(self.symbols[1:], self.values, strict=True):
            integer = value.real.fmpq()
            ranges[symbol] = (integer, integer)
        return ranges

    def function(self, expression: sp.Expr) -> Smooth:
        """An expression in this branch's symbols, as a function of the variable."""
        evaluate = compiled((expression,), self.symbols)
        return lambda point: evaluate(point, *self.values)[0]

    def crossings(self, argument: sp.Expr, most: int, integers: bool = False) -> list[Crossing]:
        """Where an expression in this branch's symbols reaches zero, or any of the `integers`."""
        if not argument.has(self.variable):
            return []
        slope = self.function(derivative(argument, self.variable))
        return crossings(self.function(argument), slope, self.start, self.end, integers, most)


class Switch(NamedTuple):
    """A point at which a step or floor changes its state, or at which a delta lies."""

    point: fmpq
    branch: Branch  # in whose symbols the next two are written
    argument: sp.Expr  # of the step, floor or delta; it is zero or an integer at the point
    factor: sp.Expr | None = None  # what a delta is multiplied by; None for a step or floor

    def mass(self) -> arb:
        """The integral across a delta, which is its factor over |the slope of its argument|."""
        slope = derivative(self.argument, self.branch.variable)
        factor_there = real_at(self.branch.function(self.factor), self.point)
        slope_there = real_at(self.branch.function(slope), self.point)
        mass = factor_there / abs(slope_there)
        if not mass.is_finite():
            what = "has a DiracDelta of no finite weight"
            raise FunctionFault(self.point, what, "give its argument a simple zero")
        return mass


@lru_cache(maxsize=1024)
def derivative(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative. sinc is written out first, so that SymPy brings in no Piecewise."""
    return expression.replace(sp.sinc, lambda z: sp.sin(z) / z).diff(variable)


def coincide(a: fmpq, b: fmpq) -> bool:
    """Whether two computed points share so many bits that they must be meant as the same.

    Three fifths of the working precision are beyond the accuracy of any answer, and yet leave room
    for the bits that were lost in finding the points.
    """
    shared_bits = ctx.prec * 3 // 5
    return abs(a - b) * 2**shared_bits <= max(abs(a), abs(b))
