"""A problem with general values for its parameters, and the region of values in which its formulas hold.

A formula's shape can depend on signs (of a decay, say) and on the order of switches. Those are taken as they are at the
problem's own values, and become assumptions. Where one of them is a tie, the parameters in it keep their values.
"""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from itertools import pairwise
from math import inf
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..forcing.exact import segments
from ..laplace.loads import loads_of
from ..model.constants import Cancelling
from ..model.formula import t, x
from ..model.numbers import is_open
from ..model.operations import Parameter
from ..model.parameters import names_in
from ..model.problem import Problem, edges_of, with_numbers
from ..numeric.enclosures import Floor, Impulse, Step, primitive, real_constant, rounded
from ..symbolic.exponentials import linear
from ..symbolic.particular import exponential_polynomial
from ..symbolic.periods import period
from .named import Named
from .stretches import exact_layer

_DATA = (
    "initial",
    "source",
    "value",
    "inflow",
    "ambient",
    "g",
    "gradient",
)  # the solution is linear in these
_NUDGE = sp.Rational(
    1, 10**20
)  # parts values that are equal, and is too small to change any sign or order
_SWITCHING = (Step, Floor, Impulse)


class _Undecided(sp.Function):
    """A number that depends on its arguments in some way that is not known."""


class Generic:
    """The `problem` in named numbers, the `symbols` that they stand for, and the `assumptions` on those."""

    has_primed = False

    def __init__(self, stated: Problem) -> None:
        self.stated, given = stated, stated.parameters
        self.free = [name for name in given if not is_open(given.stated[name])]
        pinned = {name for name in self.free if given[name] == inf}
        parts = [self._in_free(part) for part in _sensitive(stated, False)] if given else []
        switches = (call for part in parts for call in primitive(part).atoms(*_SWITCHING))
        pinned |= names_in(tuple(call for call in switches if not call.has(x, t)))
        self.signed = names_in(tuple(parts))
        pinned |= {name for name in self.signed if given[name] == 0}
        while True:
            self._build(pinned)
            signs = [self._named(part) for whole in parts for part in _constants(whole)] + [
                *self._deciding()
            ]
            ties = {
                named.name for part in signs if self._sign(part) == 0 for named in part.atoms(Named)
            }
            if not ties:
                break
            pinned |= ties
        found = (
            sp.Gt(self.in_symbols(part * self._sign(part)), 0) for part in signs if part.has(Named)
        )
        self.assumptions: list[Boolean] = [
            each for each in dict.fromkeys(found) if each is not sp.true
        ]
        self.pinned = {name: given.known[name] for name in self.free if name in pinned}

    def in_symbols(self, found: Any) -> Any:
        """A formula, or any record or tuple of them, with symbols for the named numbers."""
        if not self.stated.parameters:
            return found
        if is_dataclass(found) and not isinstance(found, type):
            return replace(
                found,
                **{
                    field.name: self.in_symbols(getattr(found, field.name))
                    for field in fields(found)
                },
            )
        if isinstance(found, tuple):
            return getattr(found, "_make", tuple)(map(self.in_symbols, found))
        return self._replaced(found, {}) if isinstance(found, sp.Basic | sp.MatrixBase) else found

    def own(self, symbol: sp.Symbol) -> sp.Symbol:
        """One of the formulas' own symbols, with a prime if a parameter has its name."""
        if symbol.name.replace("_", "") not in {
            name.replace("_", "") for name in self.stated.parameters
        }:
            return symbol
        self.has_primed = True
        letter, mark, index = symbol.name.partition("_")
        return sp.Symbol(f"{letter}prime{mark}{index}", **symbol.assumptions0)

    def _replaced(self, part: Any, done: dict[sp.Basic, sp.Basic]) -> Any:
        """Each distinct part is visited once, as those of a transform are shared many times over."""
        if isinstance(part, sp.MatrixBase):
            return part.applyfunc(lambda entry: self._replaced(entry, done))
        if part not in done:
            arguments = [self._replaced(each, done) for each in part.args]
            if isinstance(part, Named):
                done[part] = self._back[part]
            elif isinstance(part, sp.Symbol):
                done[part] = self.own(part)
            elif isinstance(part, Cancelling) and part.has(Named):
                done[part] = arguments[0]
            elif isinstance(part, sp.Eq):
                done[part] = sp.Eq(*arguments, evaluate=False)
            else:
                done[part] = part if tuple(arguments) == part.args else part.func(*arguments)
        return done[part]

    def _build(self, pinned: set[str]) -> None:
        given = self.stated.parameters
        self.symbols: dict[str, sp.Expr] = {}
        self._known, self._back, self._actual = dict(given.known), {}, {}
        for index, name in enumerate(self.free, 2):
            value, is_signed = given.known[name], name in self.signed - pinned
            sign, jitter = (
                -1 if is_signed and rounded(given[name]) < 0 else 1,
                sp.Rational(sp.log(index).evalf(9)),
            )
            self.symbols[name] = sp.Symbol(
                name, **{("positive" if sign > 0 else "negative") if is_signed else "real": True}
            )
            if name not in pinned:
                size = abs(value if value.is_Rational else sp.Rational(value.evalf(40))) or sp.S.One
                named = Named(name, size * (1 + jitter * (_NUDGE if is_signed else sp.S.Half)))
                self._known[name], self._back[named] = sign * named, sign * self.symbols[name]
                self._actual[named] = sign * value
        for name in given.keys() - self.free:
            self._known[name] = self._named(self._in_free(given.stated[name]))
        self.symbols = {
            name: self.symbols.get(name, self.in_symbols(self._known[name])) for name in given
        }
        self.problem = with_numbers(self.stated, self._known) if given else self.stated

    def _in_free(self, part: sp.Expr) -> sp.Expr:
        """Without the parameters that are formulas of others."""
        stated = self.stated.parameters.stated
        return part.xreplace(
            {
                p: self._in_free(stated[p.name])
                for p in part.atoms(Parameter)
                if p.name not in self.free
            }
        )

    def _named(self, part: sp.Expr) -> sp.Expr:
        return part.xreplace({symbol: self._known[symbol.name] for symbol in part.atoms(Parameter)})

    def _sign(self, part: sp.Expr) -> int:
        """At the problem's own values; 0 also if it has none there."""
        part = part.xreplace(self._actual)
        if part.has(sp.nan, sp.zoo, _Undecided):
            return 0
        return int((value := real_constant(part, 64)) > 0) - int(value < 0)

    def _deciding(self) -> Iterator[sp.Expr]:
        """The numbers of the named problem whose signs decide the shape of a formula."""
        if not self._back:
            return
        for index in {layer: index for index, layer in enumerate(self.problem.layers)}.values():
            own = exact_layer(self.problem, index)
            if own.drift != 0 or own.has_stores:
                yield own.steady_ratio
        edges = None
        for load in loads_of(self.problem, None):
            if isinstance(load.signal, sp.Expr):
                yield from _order(load.signal, t, [sp.S.Zero])
                yield from (sp.re(rate) for rate in exponential_polynomial(load.signal, t) or ())
            for index, profile in load.profiles.items():
                if isinstance(profile, sp.Expr) and primitive(profile).has(*_SWITCHING):
                    edges = edges or edges_of(self.problem)
                    yield from _order(
                        profile,
                        x,
                        [edge for edge in edges[index : index + 2] if not edge.is_infinite],
                    )


def _sensitive(part: Any, is_data: bool) -> Iterator[sp.Expr]:
    """The numbers and formulas with parameters, except where those only scale or add to data."""
    if isinstance(part, Problem):
        part = (*set(part.layers), *set(part.interfaces), part.left, part.right, part.start)
    if not names_in(part):
        return
    if is_dataclass(part):
        for key, value in vars(part).items():
            yield from _sensitive(value, key in _DATA)
    elif not isinstance(part, sp.Basic):
        for each in part:
            yield from _sensitive(each, is_data)
    elif is_data and isinstance(part, sp.Piecewise):
        for value, where in part.args:
            yield from (
                *_sensitive(value, True),
                *_sensitive(sp.Piecewise((1, where), (0, True)), False),
            )
    elif is_data and (
        part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer and part.exp > 0)
    ):
        yield from _sensitive(part.args, True)
    elif not (is_data and isinstance(part, Parameter)):
        yield part


def _constants(part: sp.Basic) -> Iterator[sp.Expr]:
    """The largest parts that hold neither x nor t, and all that a power is taken of."""
    if isinstance(part, sp.Expr) and not part.has(x, t):
        yield from (part, *(power.base for power in part.atoms(sp.Pow)))
    else:
        for each in part.args:
            yield from _constants(each)


def _order(f: sp.Expr, y: sp.Symbol, edges: list[sp.Expr]) -> Iterator[sp.Expr]:
    """The gaps between a function's switches and the edges. Where those are not known, what is never decided."""
    calls = sorted(primitive(f).atoms(*_SWITCHING), key=sp.default_sort_key)
    lines = [None if isinstance(call, Floor) else linear(call.args[0], y) for call in calls]
    points = [-line[1] / line[0] for line in lines if line]
    if None in lines:
        cycle = period(primitive(f), y) if y == t else None
        if not (parts := cycle and segments(f, y, sp.S.Zero, cycle, closed=False)):
            yield _Undecided(*sp.Tuple(*calls, *edges).atoms(Named))
            return
        points = [*(part.end for part in parts.smooth), *parts.impulses]
    yield from (line[0] for line in lines if line)
    yield from (
        after - before for before, after in pairwise(sorted({*points, *edges}, key=rounded))
    )
