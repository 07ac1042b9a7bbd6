"""Iterated integrals in balls, such as ∫ g(y)·(∫ h(z) dz up to y) dy, by spectral integration.

The range is cut into panels, which are passed from its start to its end. On a panel each integrand
is interpolated at Chebyshev points, and the interpolant is integrated up to each of those points.
So all levels share their points, and the work only adds up from level to level.

An integrand that is analytic and at most M inside the Bernstein ellipse ρ differs from its
interpolant at n points of the first kind by at most 4·M·ρ^(1−n)/(ρ − 1), as its Chebyshev
coefficients are at most 2·M·ρ^(−k). M comes from one evaluation on a ball that holds the ellipse. A
panel is halved until that bound is small. As in `quadrature`, a sliver at a singular point counts
as error with its whole content.

A *level* is one of the integrals, and its *rate* is the value of its integrand.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from flint import acb, acb_mat, arb, ctx

from .graph import Arithmetic, Graph, Integrand

_RHO = 8
_REACH = (4.125, 4)  # at least the two half-axes of that ellipse, (ρ ± 1/ρ)/2
_MOST_GROWTH = 2**12  # of an integrand from a panel to its ellipse, which costs as many bits
_MOST_WORK = 20_000_000  # evaluations times bits; a few seconds
_MOST_POINTS = 200  # on a panel, which allows 600 bits
_SLIVER_BITS = 24  # a sliver is this much wider than the working resolution
_SINGULAR_FACTOR = 1000  # see `quadrature`
_NAN = acb(arb.nan(), arb.nan())


class Arithmetics(NamedTuple):
    """Ball arithmetic for constants, for points on the path, and for analytic enclosures."""

    plain: Arithmetic[acb]
    on_path: Arithmetic[acb]
    analytic: Arithmetic[acb]


class _Level(NamedTuple):
    """One of the integrals. `inner` leads from steps of its graph to the levels inside it."""

    graph: Graph
    variable: str
    known: dict[int, acb]
    inner: dict[int, int]


def is_nested(integrand: Integrand, known: Mapping[int, acb]) -> bool:
    """Whether an integrand holds an integral that varies, given the steps that are constant."""
    steps = enumerate(integrand.graph.steps)
    return any(isinstance(step.operation, Integrand) and k not in known for k, step in steps)


def nested_integral(
    integrand: Integrand, known: dict[int, acb], start: acb, end: acb, balls: Arithmetics
) -> acb:
    """The integral, or NaN unless each inner one varies through its upper limit alone."""
    if (end - start).is_zero():
        return acb(0)
    count = ctx.prec // 3 + 1  # each point gains the three bits of ρ
    march = _March(balls, count)
    if count > _MOST_POINTS or not march.add_level(integrand, known, start, acb(0)):
        return _NAN
    return march.run(start, end)


class _March:
    """The levels, each after those inside it, and their `totals` up to the present panel."""

    def __init__(self, balls: Arithmetics, count: int) -> None:
        self._balls = balls
        self._count = count
        self._levels: list[_Level] = []
        self._totals: list[acb] = []
        self._evaluations = 0

    def add_level(self, integrand: Integrand, known: dict[int, acb], at: acb, total: acb) -> bool:
        """Add an integral that is `total` at the point `at`. False if its form is not covered."""
        steps = integrand.graph.steps
        inner = {}
        for index, (operation, operands) in enumerate(steps):
            if index in known or not isinstance(operation, Integrand):
                continue
            lower, upper, *others = operands
            if steps[upper].operation != integrand.variable or not known.keys() >= {lower, *others}:
                return False
            values = [known[each] for each in others]
            so_far = self._balls.plain.apply(operation, [known[lower], at, *values])
            inputs = dict(zip(operation.others, values, strict=True))
            constants = operation.graph.run(self._balls.plain, inputs)
            if not self.add_level(operation, constants, at, so_far):
                return False
            inner[index] = len(self._levels) - 1
        self._levels.append(_Level(integrand.graph, integrand.variable, known, inner))
        self._totals.append(total)
        return True

    def run(self, start: acb, end: acb) -> acb:
        """The outermost integral. Panels are kept as exact shares of the range."""
        length = end - start
        narrowest = arb((1, _SLIVER_BITS - ctx.prec))
        pending = [(arb(0), arb(1))]
        while pending:
            if self._evaluations * ctx.prec > _MOST_WORK or not self._totals[-1].is_finite():
                return _NAN
            offset, share = pending.pop()
            first = start + length * offset
            if self._pass_panel(first, length * share):
                continue
            if share < narrowest:
                self._pass_sliver(first, length * share)
            else:
                pending += [(offset + share / 2, share / 2), (offset, share / 2)]
        return self._totals[-1]

    def _pass_panel(self, first: acb, width: acb) -> bool:
        """Advance the totals over a panel, unless the error there would be too large."""
        half = width / 2
        middle = first + half
        offsets = half * (1 + acb(arb(0, _REACH[0]), arb(0, _REACH[1])))
        bounds = self._rates(self._balls.analytic, first + offsets, lambda rate: offsets * rate)
        if not all(bound.is_finite() for bound in bounds):
            return False

        points, weights = _rule(self._count, ctx.prec)
        positions = [middle + half * point for point in points]
        running: list[list[acb]] = []  # by level, the integral up to each point and to the end
        for level, bound, total in zip(self._levels, bounds, self._totals, strict=True):
            rates = [
                self._rate(level, self._balls.on_path, position, [each[k] for each in running])
                for k, position in enumerate(positions)
            ]
            largest = bound.abs_upper() * abs(width)
            scale = max(rate.abs_upper() for rate in rates) * abs(width) + total.abs_upper()
            if not largest.mid() <= _MOST_GROWTH * scale.mid():
                return False
            error = arb(0, (4 * largest * arb(_RHO) ** (1 - self._count) / (_RHO - 1)).upper())
            sums = (weights * acb_mat(self._count, 1, rates)).entries()
            is_real = half.imag.is_zero() and all(rate.imag.is_zero() for rate in rates)
            running.append([total + half * s + acb(error, 0 if is_real else error) for s in sums])
        self._totals = [each[-1] for each in running]
        return True

    def _pass_sliver(self, first: acb, width: acb) -> None:
        """Advance the totals by an enclosure, or by an estimate if an integrand is singular."""
        last = first + width
        reach = acb(0).union(width)
        rates = self._rates(self._balls.on_path, first.union(last), lambda rate: reach * rate)
        spread = width * arb(0, _SINGULAR_FACTOR)
        estimates = self._rates(self._balls.on_path, first + width / 2, lambda rate: spread * rate)
        for index, (rate, estimate) in enumerate(zip(rates, estimates, strict=True)):
            self._totals[index] += width * rate if rate.is_finite() else spread * estimate

    def _rates(
        self, arithmetic: Arithmetic[acb], position: acb, gain: Callable[[acb], acb]
    ) -> list[acb]:
        """Each integrand at a position, up to which an integral gains `gain` of its integrand."""
        rates: list[acb] = []
        integrals: list[acb] = []
        for level, total in zip(self._levels, self._totals, strict=True):
            rates.append(self._rate(level, arithmetic, position, integrals))
            integrals.append(total + gain(rates[-1]))
        return rates

    def _rate(
        self, level: _Level, arithmetic: Arithmetic[acb], position: acb, integrals: list[acb]
    ) -> acb:
        """One integrand at a position, given the `integrals` of the earlier levels there."""
        self._evaluations += 1
        known = level.known | {step: integrals[index] for step, index in level.inner.items()}
        results = level.graph.run(arithmetic, {level.variable: position}, known)
        return results[level.graph.outputs[0]]


@lru_cache(maxsize=8)
def _rule(count: int, bits: int) -> tuple[list[arb], acb_mat]:
    """Chebyshev points, and the matrix from values there to integrals from −1 to each and to 1."""
    assert bits == ctx.prec  # it is an argument for the sake of the cache
    angles = [arb.pi() * (2 * k + 1) / (2 * count) for k in range(count)]
    to_coefficients = [
        [(n * angle).cos() * (2 if n else 1) / count for angle in angles] for n in range(count)
    ]
    integrals = [
        [_antiderivative(n, angle) - _antiderivative(n, arb.pi()) for n in range(count)]
        for angle in [*angles, arb(0)]
    ]
    return [angle.cos() for angle in angles], acb_mat(integrals) * acb_mat(to_coefficients)


def _antiderivative(degree: int, angle: arb) -> arb:
    """An antiderivative of the Chebyshev polynomial of this degree, at cos(angle)."""
    above = ((degree + 1) * angle).cos() / (2 * (degree + 1))
    if degree == 1:
        return above
    return above - ((degree - 1) * angle).cos() / (2 * (degree - 1))
