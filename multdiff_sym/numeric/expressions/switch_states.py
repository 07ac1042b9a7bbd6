"""Resolving one step or floor: a branch is split into parts, on each of which that is a constant.

A floor is replaced by a symbol and not by its value, so that a thousand teeth of a sawtooth share
one expression, which is compiled once.
"""

from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, fmpq

from ..approximation.crossings import Crossing, near_middle, real_at
from ..approximation.function_faults import FunctionFault, no_value
from ..enclosures import Choose, Floor, Step
from .branches import Branch, coincide


class Split(NamedTuple):
    """A branch, split at the points where one switch changes its state."""

    parts: list[Branch]  # in order, each with the switch replaced by its state
    uncertain: list[Crossing]  # the small intervals on which that state could not be decided


@lru_cache(maxsize=4096)
def innermost_switch(expression: sp.Expr) -> Step | Floor | None:
    """A step or floor with no switch in its argument, or None if the expression is smooth.

    The alternatives of a `Choose` are not searched, since they may have no value until it is made.
    """
    arguments = expression.args[:1] if isinstance(expression, Choose) else expression.args
    for argument in arguments:
        switch = innermost_switch(argument)
        if switch is not None:
            return switch
    return expression if isinstance(expression, Step | Floor) else None


def split_at_switch(branch: Branch, switch: Step | Floor, most: int) -> Split:
    """Split the branch at the crossings of the switch's argument, of which there may be `most`."""
    points, uncertain = _inner_crossings(branch, switch, most)
    parts: list[Branch] = []
    start = branch.start
    for low, high in pairwise([branch.start, *points, branch.end]):
        value = _argument_between(branch, switch, low, high)
        is_on_level = value.contains_integer() if isinstance(switch, Floor) else value.contains(0)
        if is_on_level and not value.is_exact() and switch.has(branch.variable):
            uncertain.append(Crossing((low + high) / 2, (high - low) / 2))
        if is_on_level and points:
            continue  # The argument only touches its level here. The next part takes this one in.
        part = _with_state(branch._replace(start=start, end=high), switch, value)
        if parts and _have_same_formula(parts[-1], part):
            parts[-1] = parts[-1]._replace(end=high)
        else:
            parts.append(part)
        start = high
    if not parts:
        what = "cannot be told from its threshold"
        raise FunctionFault(branch.start, what, "simplify the condition")
    parts[-1] = parts[-1]._replace(end=branch.end)
    return Split(parts, uncertain)


def _inner_crossings(
    branch: Branch, switch: Step | Floor, most: int
) -> tuple[list[fmpq], list[Crossing]]:
    """The points inside the branch at which the switch may change, and the inexact crossings.

    A crossing right beside an end of the branch is moved onto that end.
    """
    points = []
    uncertain = []
    for crossing in branch.crossings(switch.args[0], most, integers=isinstance(switch, Floor)):
        near_ends = [end for end in (branch.start, branch.end) if coincide(crossing.point, end)]
        if near_ends:
            crossing = Crossing(near_ends[0], fmpq(0)).joined(crossing)
        else:
            points.append(crossing.point)
        if crossing.radius > 0:
            uncertain.append(crossing)
    return points, uncertain


def _argument_between(branch: Branch, switch: Step | Floor, low: fmpq, high: fmpq) -> arb:
    """The switch's argument at one point between two crossings, which decides its state there."""
    argument = partial(real_at, branch.function(switch.args[0]))
    point = near_middle(low, high)
    value = argument(point)
    if not value.is_finite():
        raise no_value(argument, low, point)
    return value


def _have_same_formula(a: Branch, b: Branch) -> bool:
    return a.expression == b.expression and a.symbols == b.symbols and a.values == b.values


def _with_state(branch: Branch, switch: Step | Floor, argument: arb) -> Branch:
    """The branch, with the switch replaced by its state at this value of its argument.

    An argument that cannot be told from a level is taken to be on it.
    """
    if isinstance(switch, Floor):
        symbol = sp.Symbol(f"n_{len(branch.symbols)}", integer=True)
        return branch._replace(
            expression=_replaced(branch.expression, switch, symbol),
            symbols=(*branch.symbols, symbol),
            values=(*branch.values, acb(argument.upper().floor())),
        )
    if argument > 0:
        state = sp.S.One
    elif argument < 0:
        state = sp.S.Zero
    else:
        state = switch.args[1]
    return branch._replace(expression=_replaced(branch.expression, switch, state))


@lru_cache(maxsize=4096)
def _replaced(expression: sp.Expr, switch: Step | Floor, state: sp.Expr) -> sp.Expr:
    """Substitute the state. Only the chosen alternative is built, as the other may be invalid."""
    if expression == switch:
        return state
    if isinstance(expression, Choose):
        indicator, if_one, if_zero = expression.args
        indicator = _replaced(indicator, switch, state)
        if indicator.is_Number:
            return _replaced(if_one if indicator else if_zero, switch, state)
    arguments = tuple(_replaced(argument, switch, state) for argument in expression.args)
    if arguments == expression.args:
        return expression
    return expression.func(*arguments)
