"""Any function of the user's as pieces: exactly where its form allows, fitted where it does not."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import numpy as np
import sympy as sp
from flint import acb, arb, fmpq

from .. import limits
from ..errors import AccuracyError, shown
from ..model.functions import Function, Sampled, is_constant
from ..model.numbers import packed
from ..model.table import Table
from ..numeric.approximation.crossings import FunctionFault
from ..numeric.approximation.fitting import Panel, Span, fit
from ..numeric.arithmetics import Arithmetic, Balls, Point, Points, Reals, Scalar, to_rational
from ..numeric.enclosures import constant_ball, primitive
from ..numeric.expressions.compiled import compiled
from ..numeric.expressions.switches import Branch, cut
from ..symbolic.exponentials import ExponentialPolynomial, split
from .pieces import Pieces, exact_pieces
from .samplers import CallableSampler, FormulaSampler
from .table_pieces import tabulated
from .zero import vanishes_on


def expand(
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
    """Pieces that add up to the function between two points of the arithmetic's line.

    `marks` are the times at which answers are wanted, and `finest` is the shortest length that matters in a profile.
    Without `exponentials` the result is a single piecewise polynomial. A delta at `end` counts if `closed`.
    A function that needs over `most` fitted pieces is refused.
    """
    ends = np.array([start, end])
    if isinstance(function, Table):
        return [tabulated(ar, function, variable.name, start, end).with_edge_rounding()]
    if is_constant(function):
        return [exact_pieces(ar, ends, ar.reals(packed([function]))[:, None])]
    fine = Balls(ar.bits + 4)
    with fine.working(), _reported(function, variable):
        (low, high), masses = ar.line.rationals(ends), dict[fmpq, arb]()
        shortest = (
            (high - low) / 1000 if finest is None else min(high - low, to_rational(finest, 0))
        )
        stops = [high] if marks is None else ar.line.rationals(marks).tolist()
        if isinstance(function, Sampled):
            sampler = CallableSampler(function, not ar.is_double and not function.in_doubles)
            breaks = {to_rational(point, fine.precision) for point in function.breakpoints}
            cuts = [low, *sorted(point for point in breaks if low < point < high), high]
            spans = [Span(a, b, sampler) for a, b in pairwise(cuts)]
            panels: dict[sp.Expr, list[Panel]] = {sp.S.Zero: []}
        else:
            nearest = shortest if marks is None else stops[0]
            parts, switches = cut(
                primitive(function), variable, low, high, closed, bits=fine.bits, shortest=nearest
            )
            for delta in (switch for switch in switches if switch.factor is not None):
                masses[delta.point] = masses.get(delta.point, 0) + delta.mass()
            cuts = [*(part.start for part in parts), high]
            panels, spans = _exact_panels(parts, exponentials)
        panels[sp.S.Zero] += fit(ar, spans, low, stops, shortest if marks is None else None, most)
        return [
            _assembled(ar, rate, rows, ends, cuts, {} if rate else masses)
            for rate, rows in panels.items()
        ]


def modulated(envelope: Pieces, wave: ExponentialPolynomial) -> Iterator[Pieces]:
    """The envelope times each of the wave's exponentials."""
    ar = envelope.ar
    for rate, amplitude in wave.items():
        with Balls(ar.bits + 4).working():
            exponent, factor = constant_ball(rate), ar.binary([constant_ball(amplitude)])
            total = exponent + (0 if envelope.rate is None else envelope.rate)
        factor = factor * ar.exponential(exponent, envelope.edges[:-1], 0 * envelope.edges[:1])
        yield replace(
            envelope,
            coefficients=envelope.coefficients * factor[:, None],
            error=envelope.error * ar.size(factor),
            rate=total,
        )


@contextmanager
def _reported(function: Function, variable: sp.Symbol) -> Iterator[None]:
    try:
        yield
    except FunctionFault as fault:
        where = "" if fault.point is None else f" at {variable} = {float(arb(fault.point)):.9g}"
        raise AccuracyError(f"{shown(function)} {fault.what}{where}; {fault.cure}") from None


def _exact_panels(
    parts: list[Branch], exponentials: bool
) -> tuple[dict[sp.Expr, list[Panel]], list[Span]]:
    """For each rate the branches' exact polynomials, and the spans that are left to fit."""
    zero = arb(0)
    splits = [split(part.expression, part.symbols[0], exponentials, part.ranges) for part in parts]
    rates = dict.fromkeys([sp.S.Zero, *(rate for exact, _ in splits for rate in exact)])
    exponents = {rate: constant_ball(rate) for rate in rates}
    panels: dict[sp.Expr, list[Panel]] = {rate: [] for rate in rates}
    spans = []
    for part, (exact, rest) in zip(parts, splits, strict=True):
        is_fitted = rest != 0 and not vanishes_on(rest, part.ranges)
        if is_fitted:
            spans.append(Span(part.start, part.end, FormulaSampler(part, rest)))
        for rate, exponent in exponents.items():
            if rate == 0 and is_fitted:
                continue
            taylor = (
                compiled(exact[rate], part.symbols)(acb(part.start), *part.values)
                if rate in exact
                else [acb(0)]
            )
            factor, width = (exponent * part.start).exp(), arb(part.end - part.start)
            coefficients = [term * factor * width**k for k, term in enumerate(taylor)]
            if not all(
                term.is_finite() and (rate != 0 or term.imag.contains(0)) for term in coefficients
            ):
                raise FunctionFault(part.start, "has no finite real value", "correct it there")
            error = sum(term.rad() for term in coefficients)
            panels[rate].append(
                Panel(part.start, [c if rate != 0 else c.real for c in coefficients], error, zero)
            )
    return panels, spans


def _assembled(
    ar: Arithmetic,
    rate: sp.Expr,
    panels: list[Panel],
    ends: Points,
    cuts: list[fmpq],
    masses: dict[fmpq, arb],
) -> Pieces:
    def points(rationals: list[fmpq]) -> Points:
        return np.concatenate(
            [ends[:1], ar.line.points(np.array(rationals[1:-1], dtype=object)), ends[1:]]
        )

    def column(values: list[Scalar]) -> Reals:
        return ar.binary(np.array(values, dtype=object))

    panels.sort(key=lambda panel: panel.start)
    starts = [*(panel.start for panel in panels), cuts[-1]]
    table = np.full(
        (len(panels), max(len(panel.coefficients) for panel in panels)), arb(0), dtype=object
    )
    for row, panel in zip(table, panels, strict=True):
        row[: len(panel.coefficients)] = [term.mid() for term in panel.coefficients]
    unit, edges = arb((1, ar.bits)), points(starts)
    return Pieces(
        ar,
        edges,
        ar.binary(table),
        points(cuts),
        error=column([(panel.error * unit).mid() for panel in panels]),
        noise=column([(panel.noise * unit).mid() for panel in panels]),
        impulses=column([masses.get(start, arb(0)) for start in starts]),
        rate=None if rate == 0 else constant_ball(rate),
    ).with_edge_rounding()
