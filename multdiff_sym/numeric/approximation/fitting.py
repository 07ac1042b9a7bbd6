"""Any smooth function as piecewise polynomials, to a given number of bits.

A panel is accepted when the function is bounded on a complex box around it, which bounds the interpolation error
(Trefethen, Approximation Theory and Approximation Practice, theorem 8.2), so no pulse can slip between the samples.
Otherwise it is halved. Panels shrink towards a singular point until the last one matters only through its integral.
A function that can only be sampled is judged by the decay of its Chebyshev coefficients instead.

Accuracy is relative to the function's size up to the next `mark`, since an answer at that time knows nothing later.
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from flint import acb, arb, arb_poly, ctx, fmpq

from ... import limits
from ..arithmetics import UNDERFLOW, Arithmetic
from ..enclosures import interval, precision, real_value
from ..progress import tracked
from . import chebyshev
from .crossings import FunctionFault, inside, no_value, too_many

_RHO = 5  # the Bernstein ellipse: the largest that lets panels halve towards a singularity
_AXES = (_RHO + 1 / _RHO) / 4, (_RHO - 1 / _RHO) / 4  # its semi-axes, in panel widths
_BLIND_NODES = (
    32  # for a function of doubles, whatever the arithmetic: more would only fit its noise
)
_BLIND_PANELS = 32  # a function that is only sampled gets at least this many up to each mark
_OFF_ROUND = (
    math.sqrt(2) - 1
)  # the share of a panel at which its size is sampled: no zero is likely to lie there
_HEALED = 15  # halvings that are undone around a removable singularity, at most
_NOT_INTEGRABLE = -1 + 1e-9  # a power of the distance below this is −1 or less, but for rounding
_EXTRAPOLATION = 64  # the error of an extrapolated mean, in differences between two estimates of it
_HALVES = 2.1  # a panel of fewer times the least distance between points cannot be halved
_ASIDE = (
    2.0**-8
)  # the share of such a panel by which a rounded end may overshoot the singular point
_STEP_BITS = 64  # precisions rise in such steps, so that few sets of nodes and constants are needed
_MOST_CANCELLED = 16  # times the working precision: enough to tell the least scale from 1
_NOISE = (
    1e-13,
    1e-4,
)  # a flat tail of coefficients below the first is rounding, and one above the second never is


class Sampler(Protocol):
    ulp: float  # the relative precision of its arguments and values; 0 if it follows the working precision

    def values(self, points: list[arb]) -> list[arb]:
        """NaN where there is no finite real value."""

    def enclosure(self, box: acb) -> acb | None:
        """As in `enclosures`; None if the function can only be sampled."""

    def hidden_integral(self, low: fmpq, high: fmpq) -> arb:
        """A bound on the integral of any pulse between the points; 0 if it can only be sampled."""


class Span(NamedTuple):
    """A stretch inside which the function has no switch."""

    start: fmpq
    end: fmpq
    sampler: Sampler


class Panel(NamedTuple):
    """A polynomial in ξ from `start` on, with bounds on its error and on the random part of it."""

    start: fmpq
    coefficients: list[arb]
    error: arb
    noise: arb


@dataclass
class _Trial:
    span: Span
    low: fmpq
    high: fmpq
    mark: int  # the first one after `low`
    size: arb  # of the function, somewhere before that mark
    log_mass: float
    bits: int  # the precision that places points in it and outlasts the function's cancellation
    parent: "_Trial | None"
    rough_halves: int = 0

    def lineage(self) -> list["_Trial"]:
        """This trial, then those that it is a half of."""
        line = [self]
        while line[-1].parent is not None:
            line.append(line[-1].parent)
        return line


def fit(
    ar: Arithmetic,
    spans: list[Span],
    origin: fmpq,
    marks: list[fmpq],
    finest: fmpq | None,
    most: int,
) -> list[Panel]:
    """Panels that cover the spans, in order. `finest` is the shortest length that matters, if not set by the marks."""
    fitter = _Fitter(ar, origin, marks, finest)
    pending = [fitter.trial(span, span.start, span.end) for span in spans]
    panels: list[Panel] = []
    if spans and spans[0].sampler.ulp:
        most = limits.SAMPLED_PIECES + 4 * len(spans)
    settled = np.full(
        len(marks), -np.inf
    )  # the logarithm of ∫|f| between marks, over the accepted panels
    log_lengths = np.array([float(arb(mark - origin).log()) for mark in marks])
    while pending:
        masses = settled.copy()
        np.logaddexp.at(
            masses, [trial.mark for trial in pending], [trial.log_mass for trial in pending]
        )
        means = np.logaddexp.accumulate(masses) - log_lengths
        halves = []
        for trial in tracked(pending, "fitting"):
            if panel := fitter.panel(trial, arb(max(means[trial.mark], UNDERFLOW)).exp().mid()):
                panels.append(panel)
                settled[trial.mark] = np.logaddexp(settled[trial.mark], trial.log_mass)
            else:
                middle = inside(trial.low, trial.high)
                halves += [
                    fitter.trial(trial.span, *ends, trial)
                    for ends in ((trial.low, middle), (middle, trial.high))
                ]
            if len(panels) + len(halves) > most:
                raise too_many(trial.low, most)
        pending = halves
    return fitter.healed(sorted(panels, key=lambda panel: panel.start))


class _Fitter:
    def __init__(
        self, ar: Arithmetic, origin: fmpq, marks: list[fmpq], finest: fmpq | None
    ) -> None:
        self.origin, self.marks, self.finest = origin, marks, finest
        self.unproven: list[
            tuple[_Trial, arb]
        ] = []  # the tiny panels accepted by their samples, with the mean
        self.bits = ar.bits + 4
        self.precision = ctx.prec
        self.least_scale = arb(UNDERFLOW).exp().mid()
        self.tolerance = fmpq(1, 2**self.bits)
        self.resolution = fmpq(*(_HALVES * ar.line.resolution**2).as_integer_ratio())
        self.count = 8 * math.ceil((self.bits + 8) / math.log2(_RHO) / 8)
        self.condition = math.exp(
            min(ar.slack / 2, 5)
        )  # how far Σ|coefficients| may exceed the function

    def trial(self, span: Span, low: fmpq, high: fmpq, parent: _Trial | None = None) -> _Trial:
        mark = min(bisect_right(self.marks, low), len(self.marks) - 1)
        width = min(high, self.marks[mark]) - low
        bits = self.precision + _rounded_up(int(abs(low) / width).bit_length() - _STEP_BITS)
        with precision(bits):
            [value], bits = self._sharp_sample(
                span, low, width, [arb(_OFF_ROUND)], arb(0), parent.bits if parent else 0
            )
        size = abs(value).mid()
        log_mass = (
            -math.inf if size.is_zero() else max(-1e300, min(float((size * width).log()), 1e300))
        )
        return _Trial(span, low, high, mark, size, log_mass, bits, parent)

    def panel(self, trial: _Trial, mean: arb) -> Panel | None:
        """The panel for this stretch, or None if it must be halved."""
        sampler, width, mark = trial.span.sampler, trial.high - trial.low, self.marks[trial.mark]
        scale = max(trial.size, mean)
        with precision(trial.bits):
            flat = sampler.enclosure(interval(trial.low, trial.high))
            if flat is None:
                if width * _BLIND_PANELS > mark - self.origin:
                    return None
            elif real_value(flat).is_finite() and flat.real.rad() < scale * self.tolerance:
                return Panel(trial.low, [flat.real.mid()], flat.real.rad(), arb(0))
            elif self._is_analytic(trial, scale):
                return self._interpolate(trial, scale)
            least = self.tolerance * (self.finest or mark - self.origin)
            if sampler.hidden_integral(trial.low, trial.high) > scale * least:
                return None
            tiny = width <= least
            panel = self._interpolate(trial, scale) if flat is None or tiny else None
            if panel and (
                flat is None or len(panel.coefficients) <= 2
            ):  # only a cusp bends within a tiny panel
                self.unproven += [(trial, mean)] * (flat is not None)
                return panel
            if width < 8 * fmpq(*sampler.ulp.as_integer_ratio()) * abs(trial.low):
                return self._sliver(trial, mean, forced=True)
            if width <= self.tolerance * (self.finest or mark - trial.high):
                return self._sliver(trial, mean, forced=False)
            if width < self.resolution * abs(trial.high):
                return self._last(trial, scale)
            if width < self.tolerance**4 * (mark - self.origin):
                raise FunctionFault(
                    trial.low, "is singular", "ask for a time just before or after it"
                )
            return None

    def healed(self, panels: list[Panel]) -> list[Panel]:
        """The panels, with those that shrank towards a removable singularity, as in sin(x)/x, joined again.

        A wide panel replaces them if it agrees with each, so they still vouch that it hides nothing.
        """
        for trial, mean in self.unproven:
            for wide in trial.lineage()[::-1][:_HEALED]:
                first, stop = (
                    bisect_left(panels, edge, key=lambda panel: panel.start)
                    for edge in (wide.low, wide.high)
                )
                if first == len(panels) or panels[first].start != wide.low or stop - first < 2:
                    continue
                joined = self._interpolate(wide, max(wide.size, mean))
                if joined and self._agrees(joined, wide.high, panels[first:stop]):
                    panels[first:stop] = [joined]
                    break
        return panels

    def _agrees(self, joined: Panel, end: fmpq, parts: list[Panel]) -> bool:
        whole = arb_poly(joined.coefficients)
        for part, stop in zip(parts, [*(part.start for part in parts[1:]), end], strict=True):
            stretch = arb_poly([part.start - joined.start, stop - part.start]) * (
                1 / arb(end - joined.start)
            )
            doubt = min(
                part.error, joined.error / stretch[1]
            )  # any more would be a pulse that the part stands for
            difference = whole(stretch) - arb_poly(part.coefficients)
            if not all(
                abs(difference(at)) < 16 * (joined.error + doubt) for at in chebyshev.nodes(8)
            ):
                return False
        return True

    def _sample(
        self, span: Span, low: fmpq, width: fmpq, shares: list[arb], scale: arb
    ) -> list[arb]:
        """Values at shares of the width, good to the tolerance of the scale or of their own size."""
        return self._sharp_sample(span, low, width, shares, scale)[0]

    def _sharp_sample(
        self, span: Span, low: fmpq, width: fmpq, shares: list[arb], scale: arb, likely: int = 0
    ) -> tuple[list[arb], int]:
        """The same, with the precision that the function's cancellation asks for there.

        The current precision is tried first, and then the `likely` one.
        """
        bits = ctx.prec
        most = _MOST_CANCELLED * bits
        while True:
            with precision(bits):
                start, length = arb(low), arb(width)
                values = span.sampler.values([(start + length * share).mid() for share in shares])
            lacking = bits
            if all(value.is_finite() for value in values):
                size = max(scale, self.least_scale, *(value.abs_lower() for value in values))
                excess = max(value.rad() for value in values) / (size * self.tolerance / 16)
                if span.sampler.ulp or excess <= 1 or bits >= most:
                    spare = int(1 / max(excess, arb(2) ** -bits).mid().fmpq()).bit_length()
                    return values, max(ctx.prec, bits - _rounded_up(spare - 2 * _STEP_BITS))
                lacking = min(bits, int(excess.log_base(2).upper().ceil().unique_fmpz()))
            elif bits >= most:
                break
            bits = max(likely, bits + _rounded_up(lacking))
        bad = min(
            share for share, value in zip(shares, values, strict=True) if not value.is_finite()
        )
        raise no_value(
            lambda point: span.sampler.values([point])[0], span.start, low + width * bad.fmpq()
        )

    def _is_analytic(self, trial: _Trial, scale: arb) -> bool:
        """Whether the function is so tame around the panel that interpolation is sure to converge."""
        width, centre = arb(trial.high - trial.low), arb((trial.low + trial.high) / 2)
        enclose = trial.span.sampler.enclosure
        box = enclose(acb(centre + arb(0, width * _AXES[0]), arb(0, width * _AXES[1])))
        if box is None or not box.is_finite():
            return False
        allowed = scale * self.tolerance * arb(_RHO) ** self.count
        if box.abs_upper() < allowed:
            return True
        # A box overrates a formula that cancels. A pulse narrow enough to hide would overshoot by far more than
        # this margin, so within it the ellipse itself may be sampled.
        if not box.abs_upper() * self.tolerance**4 < scale:
            return False
        angles = (math.pi * k / 8 for k in (4, 0, 8, 2, 6, 1, 3, 5, 7))
        rim = (
            enclose(centre + width * acb(_AXES[0] * math.cos(a), _AXES[1] * math.sin(a)).mid())
            for a in angles
        )
        return all(z is not None and z.is_finite() and 4 * abs(z.mid()) < allowed for z in rim)

    def _interpolate(self, trial: _Trial, scale: arb) -> Panel | None:
        width = trial.high - trial.low
        count = _BLIND_NODES if trial.span.sampler.ulp else self.count
        with precision(self.precision):
            shares = chebyshev.nodes(count)
        values = self._sample(trial.span, trial.low, width, shares, scale)
        with precision(self.precision):
            return self._through(trial, values, scale)

    def _through(self, trial: _Trial, values: list[arb], scale: arb) -> Panel | None:
        """The polynomial through values at the Chebyshev points, if it has converged."""
        sampler, count = trial.span.sampler, len(values)
        series, largest = chebyshev.series(values), max(abs(value.mid()) for value in values)
        sizes = [abs(term) for term in series]
        level = max(scale, largest)
        allowed = error = (scale * self.tolerance).mid()
        noise = arb(0)
        if sampler.ulp:
            if largest.is_zero():
                return Panel(trial.low, [largest], largest, noise)
            tail = max(sizes[-count // 4 :])
            if not _is_noise(trial, tail, max(sizes[count // 2 :]), level):
                return None
            # Random errors average out over the past, and the solver's safety factor covers their peaks.
            allowed = max(8 * tail, (scale * sampler.ulp).mid())
            error, noise = max(level * sampler.ulp, tail / 16).mid(), (allowed / 16).mid()
        elif not max(sizes[-3:]) <= allowed:
            return None
        kept = max((k for k, size in enumerate(sizes) if size > allowed / 4), default=0) + 1
        coefficients = chebyshev.monomials(series[:kept])
        is_tame = sum(map(abs, coefficients)) <= self.condition * level
        return Panel(trial.low, coefficients, error, noise) if is_tame else None

    def _last(self, trial: _Trial, scale: arb) -> Panel:
        """Beside a mark on a singular point, where the shape matters: a value at its end, and how much it varies."""
        shares = [arb(share) for share in (_ASIDE, 0.5, 1 - _ASIDE)]
        values = [
            value.mid()
            for value in self._sample(trial.span, trial.low, trial.high - trial.low, shares, scale)
        ]
        return Panel(
            trial.low, values[-1:], max(abs(value - values[-1]).mid() for value in values), arb(0)
        )

    def _sliver(self, trial: _Trial, mean: arb, forced: bool) -> Panel | None:
        """A constant with the integral of the function, for a panel too narrow for its shape to matter."""
        span, width, length = (
            trial.span,
            trial.high - trial.low,
            self.marks[trial.mark] - self.origin,
        )
        at_start, at_end = trial.low == span.start, trial.high == span.end
        shares = [arb(share if at_start else 1 - share) for share in (0.5, 0.25, 0.125)]
        values = self._sample(span, trial.low, width, [*shares, 1 - shares[-1]], mean)
        level, error = values[0].mid(), (16 * max(abs(value.mid()) for value in values)).mid()
        if forced:  # a jump, located as well as doubles allow
            error = (2 * max(abs(value.mid() - level) for value in values)).mid()
        if (at_start or at_end) and values[0] * values[1] > 0 and values[1] * values[2] > 0:
            # At a switch, extrapolate along the power law that the samples follow.
            powers = [(values[k] / values[k + 1]).log() / arb(2).log() for k in (0, 1)]
            edge = span.start if at_start else span.end
            if (
                all(power < _NOT_INTEGRABLE for power in powers)
                and not span.sampler.values([arb(edge)])[0].is_finite()
            ):
                raise FunctionFault(edge, "is not integrable", "remove the singularity")
            means = [values[0] * arb(2) ** power / (1 + power) for power in powers]
            if (
                all(power > -1 for power in powers)
                and _EXTRAPOLATION * abs(means[0] - means[1]) < error
            ):
                level, error = means[1].mid(), (_EXTRAPOLATION * abs(means[0] - means[1])).mid()
        allowed = self.tolerance if not span.sampler.ulp else arb(span.sampler.ulp) * 64
        if forced or error * width <= mean * min(length, self.finest or length) * allowed:
            return Panel(trial.low, [level], error, arb(0))
        if width < self.tolerance ** (16 if at_start or at_end else 4) * length:
            raise FunctionFault(
                trial.low, "has a pole, or a singularity too strong to integrate,", "stop before it"
            )
        return None


def _rounded_up(bits: int) -> int:
    return max(0, math.ceil(bits / _STEP_BITS)) * _STEP_BITS


def _is_noise(trial: _Trial, tail: arb, upper_half: arb, level: arb) -> bool:
    """Whether the last Chebyshev coefficients of a function of doubles are its own rounding, which halving cannot cure.

    Louder noise, as from 1 − exp(−t) at small t, is told from a jump or kink by filling both halves of each ancestor.
    """
    if tail < level * trial.span.sampler.ulp:
        return True
    if upper_half > 8 * tail or tail > _NOISE[1] * level:
        return False
    if tail < _NOISE[0] * level:
        return True
    ancestors = trial.lineage()[1:4]
    for parent in ancestors[:1]:
        parent.rough_halves += 1
    return [ancestor.rough_halves for ancestor in ancestors[1:]] == [2, 2]
