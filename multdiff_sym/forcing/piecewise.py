"""Any function of the user's as `Pieces`: exact where its form allows, and fitted elsewhere.

A number or a table is a piecewise polynomial already. A formula is cut at its switches. On each
smooth branch, the terms that are polynomials times exponentials are kept exactly, and the rest is
fitted by adaptive Chebyshev interpolation. A callable is cut at its breakpoints, and fitted.

The work is done in balls and at rational points, whatever the arithmetic of the result.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import sympy as sp
from flint import acb, arb, fmpq

from .. import limits
from ..errors import AccuracyError, shown
from ..model.functions import Function, Sampled, is_constant
from ..model.numbers import packed
from ..model.table import Table
from ..numeric.approximation.fitting import EXTRA_FIT_BITS, Panel, Span, fit
from ..numeric.approximation.function_faults import FunctionFault
from ..numeric.arithmetics import Arithmetic, Balls, Point, Points, Reals, Values, to_rational
from ..numeric.enclosures import constant_ball, in_primitives
from ..numeric.expressions.compiled import compiled
from ..numeric.expressions.switches import Branch, Switch, cut
from ..symbolic.exponentials import Split, split
from .pieces import Pieces, exact_pieces
from .samplers import CallableSampler, FormulaSampler
from .table_pieces import tabulated
from .zero import vanishes_on

# Unless a caller says otherwise, the shortest length that matters is this share of the range.
_FINEST_SHARE = fmpq(1, 1000)


def as_pieces(
    ar: Arithmetic,
    function: Function,
    variable: sp.Symbol,
    start: Point,
    end: Point,
    *,
    marks: Points | None = None,
    finest: float | None = None,
    exponentials: bool = True,
    closed: bool = True,
    most: int = limits.PIECES,
) -> list[Pieces]:
    """Pieces that add up to the function from `start` to `end`: one `Pieces` for each rate.

    Parameters
    ----------
    marks
        For a signal, the increasing times at which answers are wanted. The fit is accurate relative
        to the signal's size up to each of them, and not only to its size overall.
    finest
        For a profile, the shortest length that matters.
    exponentials
        If False, exponentials are fitted too, and the result is a single piecewise polynomial.
    closed
        Whether a delta at `end` counts.
    most
        A function that needs more fitted pieces is refused.
    """
    ends = np.array([start, end])
    if isinstance(function, Table):
        return [tabulated(ar, function, variable.name, start, end).with_edge_rounding()]
    if is_constant(function):
        return [exact_pieces(ar, ends, ar.reals(packed([function]))[:, None])]

    balls = Balls(ar.bits + EXTRA_FIT_BITS)
    with balls.working(), _faults_reported(function, variable):
        low, high = ar.line.rationals(ends)
        if marks is None:
            stops = [high]
            shortest = finest_length = _finest_length(high - low, finest)
        else:
            stops = ar.line.rationals(marks).tolist()
            shortest = stops[0]
            finest_length = None  # the fitter takes it from the marks

        if isinstance(function, Sampled):
            parts = _parts_of_callable(ar, function, low, high, balls.precision)
        else:
            formula = in_primitives(function)
            found = cut(formula, variable, low, high, closed, bits=balls.bits, shortest=shortest)
            parts = _parts_of_formula(*found, exponentials)
        parts.panels[sp.S.Zero] += fit(ar, parts.spans, low, stops, finest_length, most)
        return [_assembled(ar, parts, rate, ends) for rate in parts.panels]


def _finest_length(whole: fmpq, finest: float | None) -> fmpq:
    if finest is None:
        return whole * _FINEST_SHARE
    return min(whole, to_rational(finest, 0))


@contextmanager
def _faults_reported(function: Function, variable: sp.Symbol) -> Iterator[None]:
    """Turn a fault that the cutter or the fitter finds into a refusal that names the function."""
    try:
        yield
    except FunctionFault as fault:
        where = "" if fault.point is None else f" at {variable} = {float(arb(fault.point)):.9g}"
        raise AccuracyError(f"{shown(function)} {fault.what}{where}; {fault.cure}") from None


@dataclass
class _Parts:
    """A function that has been cut at its switches.

    Attributes
    ----------
    switches
        In increasing order, with the two ends of the range.
    panels
        For each rate, the polynomials that are known so far. The rate 0 comes first.
    spans
        The stretches on which the part with the rate 0 remains to be fitted.
    masses
        Of the delta at each point that has one.
    """

    switches: list[fmpq]
    panels: dict[sp.Expr, list[Panel]]
    spans: list[Span] = field(default_factory=list)
    masses: dict[fmpq, arb] = field(default_factory=dict)


def _parts_of_callable(
    ar: Arithmetic, function: Sampled, low: fmpq, high: fmpq, bits: int
) -> _Parts:
    sampler = CallableSampler(function, precise=not (ar.is_double or function.in_doubles))
    breakpoints = {to_rational(point, bits) for point in function.breakpoints}
    switches = [low, *sorted(point for point in breakpoints if low < point < high), high]
    spans = [Span(start, end, sampler) for start, end in pairwise(switches)]
    return _Parts(switches, {sp.S.Zero: []}, spans)


def _parts_of_formula(branches: list[Branch], switches: list[Switch], exponentials: bool) -> _Parts:
    """Every rate gets a panel on every branch, except where the rate 0 gets a span to fit."""
    edges = [*(branch.start for branch in branches), branches[-1].end]
    splits = [
        split(branch.expression, branch.symbols[0], exponentials, branch.ranges)
        for branch in branches
    ]
    parts = _Parts(edges, {sp.S.Zero: []}, masses=_delta_masses(switches))
    for exact, _ in splits:
        parts.panels.update({rate: [] for rate in exact})
    for branch, terms in zip(branches, splits, strict=True):
        _add_branch(parts, branch, terms)
    return parts


def _delta_masses(switches: list[Switch]) -> dict[fmpq, arb]:
    """The total mass of the deltas at each point that has any."""
    masses: dict[fmpq, arb] = {}
    for switch in switches:
        if switch.factor is not None:
            masses[switch.point] = masses.get(switch.point, 0) + switch.mass()
    return masses


def _add_branch(parts: _Parts, branch: Branch, terms: Split) -> None:
    """Add the panels of a branch's exact terms, and a span for the rest if that is not 0."""
    exact, rest = terms
    is_fitted = rest != 0 and not vanishes_on(rest, branch.ranges)
    if is_fitted:
        parts.spans.append(Span(branch.start, branch.end, FormulaSampler(branch, rest)))
    for rate, panels in parts.panels.items():
        if rate != 0 or not is_fitted:
            panels.append(_exact_panel(branch, exact.get(rate), rate))


def _exact_panel(branch: Branch, taylor: tuple[sp.Expr, ...] | None, rate: sp.Expr) -> Panel:
    """The panel of P(y)·exp(rate·y) on a branch, from P's Taylor coefficients, or of 0 for None."""
    at_start = [acb(0)]
    if taylor is not None:
        at_start = compiled(taylor, branch.symbols)(acb(branch.start), *branch.values)
    exponential = (constant_ball(rate) * branch.start).exp()
    width = arb(branch.end - branch.start)
    coefficients = [term * exponential * width**k for k, term in enumerate(at_start)]

    must_be_real = rate == 0  # a complex rate has a conjugate that cancels its imaginary part
    for term in coefficients:
        if not term.is_finite() or (must_be_real and not term.imag.contains(0)):
            raise FunctionFault(branch.start, "has no finite real value", "correct it there")
    error = sum(term.rad() for term in coefficients)
    if must_be_real:
        coefficients = [term.real for term in coefficients]
    return Panel(branch.start, coefficients, error, arb(0))


def _assembled(ar: Arithmetic, parts: _Parts, rate: sp.Expr, ends: Points) -> Pieces:
    """The panels of one rate, as arrays of the arithmetic. The deltas go with the rate 0."""
    panels = sorted(parts.panels[rate], key=lambda panel: panel.start)
    edges = [*(panel.start for panel in panels), parts.switches[-1]]
    masses = parts.masses if rate == 0 else {}
    per_tolerance = arb((1, ar.bits))  # 2^bits
    pieces = Pieces(
        ar,
        edges=_on_line(ar, edges, ends),
        coefficients=_coefficient_table(ar, panels),
        switches=_on_line(ar, parts.switches, ends),
        error=_reals(ar, [(panel.error * per_tolerance).mid() for panel in panels]),
        noise=_reals(ar, [(panel.noise * per_tolerance).mid() for panel in panels]),
        impulses=_reals(ar, [masses.get(edge, arb(0)) for edge in edges]),
        rate=None if rate == 0 else constant_ball(rate),
    )
    return pieces.with_edge_rounding()


def _on_line(ar: Arithmetic, rationals: list[fmpq], ends: Points) -> Points:
    """The rationals as points of the arithmetic's line. The first and last are the given `ends`."""
    inner = ar.line.points(np.array(rationals[1:-1], dtype=object))
    return np.concatenate([ends[:1], inner, ends[1:]])


def _coefficient_table(ar: Arithmetic, panels: list[Panel]) -> Values:
    """A row of coefficients for each panel, padded with zeros."""
    longest = max(len(panel.coefficients) for panel in panels)
    table = np.full((len(panels), longest), arb(0), dtype=object)
    for row, panel in zip(table, panels, strict=True):
        row[: len(panel.coefficients)] = [term.mid() for term in panel.coefficients]
    return ar.binary(table)


def _reals(ar: Arithmetic, balls: list[arb]) -> Reals:
    return ar.binary(np.array(balls, dtype=object))
