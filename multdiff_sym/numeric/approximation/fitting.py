"""A piecewise smooth function as piecewise polynomials, by adaptive Chebyshev interpolation.

A *switch* is a point at which the function changes its formula, as at a step or a kink. Each span
between switches starts as one *candidate* interval. A candidate becomes a *panel*, which is an
interval with its polynomial, if

- the function's enclosure in ball arithmetic shows it to be constant there, or
- its interpolant converges (`interpolants`), or
- it lies beside a singular point, and is so short that its shape is of no account
  (`singular_panels`).

Otherwise it is halved, at a point just off its middle, since functions tend to be singular at round
numbers. All the candidates of one generation are judged before those of the next.

The tolerance is relative to the function's size on the candidate, or to the mean of |f| up to the
next *mark* if that is larger. A mark is a time at which an answer is wanted. What comes after it
cannot affect that answer, and so must not loosen the tolerance before it. Candidates are
not cut at the marks, so one may reach past a mark.
"""

import math
from bisect import bisect_right
from operator import attrgetter

import numpy as np
from flint import arb, ctx, fmpq

from ... import limits
from ..arithmetics import LOG_UNDERFLOW, Arithmetic, Floats
from ..bits import LARGEST_LOGARITHM
from ..enclosures import interval, precision, real_value
from ..progress import tracked
from .accurate_samples import BITS_PER_STEP, sample_interval, whole_steps
from .crossings import near_middle
from .function_faults import too_many
from .interpolants import interpolated, is_sure_to_converge
from .singular_panels import innermost_panel, joined_around
from .spans import Candidate, FitTarget, Panel, Span

# Pieces aim so far beyond their arithmetic, to leave room for the errors of later steps.
EXTRA_FIT_BITS = 4
# The monomials of a panel may exceed the function, and so cancel, by exp of this at most. The limit
# holds even if the arithmetic's `slack`, the logarithm of the loss that it can bear, allows more.
_MOST_GROWTH_E_FOLDS = 5
_LEAST_SAMPLED_PANELS = 32  # up to each mark, for a function that can only be sampled
_SIZE_FRACTION = math.sqrt(2) - 1  # a candidate's size is sampled here, where no zero is likely


def fit(
    ar: Arithmetic,
    spans: list[Span],
    origin: fmpq,
    marks: list[fmpq],
    finest: fmpq | None,
    most: int,
) -> list[Panel]:
    """Panels that cover the spans, in order. They are computed at python-flint's current precision.

    Parameters
    ----------
    ar
        The arithmetic whose accuracy the panels must reach.
    spans
        The intervals between the function's switches.
    origin
        Where the function begins.
    marks
        The points at which answers are wanted, in order. A function of x has one, at its end.
    finest
        The shortest length that matters. None leaves that to the distance from the next mark.
    most
        The greatest number of panels. A callable that works in doubles has a limit of its own.

    Raises
    ------
    FunctionFault
        If the function lacks a value, is too singular, or needs too many panels.
    """
    if spans and spans[0].sampler.ulp > 0:  # the function works in doubles
        most = limits.SAMPLED_PIECES + 4 * len(spans)
    fitter = _Fitter(_target(ar, origin, marks, finest), most)
    candidates = [fitter.candidate(span, span.start, span.end) for span in spans]
    while candidates:
        candidates = fitter.accept_or_halve(candidates)
    return fitter.finished_panels()


def _target(ar: Arithmetic, origin: fmpq, marks: list[fmpq], finest: fmpq | None) -> FitTarget:
    bits = ar.bits + EXTRA_FIT_BITS
    # Points cannot be told apart below a relative distance of resolution². Both halves of a
    # candidate must be wider than that, and `near_middle` gives the narrower just over 1/2.1.
    least_relative_width = 2.1 * ar.line.resolution**2
    return FitTarget(
        origin=origin,
        marks=marks,
        finest=finest,
        bits=bits,
        tolerance=fmpq(1, 2**bits),
        precision=ctx.prec,
        least_scale=arb(LOG_UNDERFLOW).exp().mid(),  # LOG_UNDERFLOW is a logarithm
        most_growth=math.exp(min(ar.slack / 2, _MOST_GROWTH_E_FOLDS)),
        least_relative_width=fmpq(*least_relative_width.as_integer_ratio()),
    )


class _Fitter:
    """The state of one fit."""

    def __init__(self, target: FitTarget, most_panels: int) -> None:
        self.target = target
        self.most_panels = most_panels
        self.panels: list[Panel] = []
        # The innermost candidate at each removable singularity, with the mean of |f| for it.
        self.removable: list[tuple[Candidate, arb]] = []
        # By mark: log ∫|f| over the accepted panels since the mark before, and log(mark − origin).
        self.log_integrals = np.full(len(target.marks), -np.inf)
        self.log_elapsed = np.array([float(arb(at - target.origin).log()) for at in target.marks])

    def candidate(
        self, span: Span, low: fmpq, high: fmpq, parent: Candidate | None = None
    ) -> Candidate:
        """A new candidate, with one sample of the function's size."""
        marks = self.target.marks
        mark_index = min(bisect_right(marks, low), len(marks) - 1)
        width = min(high, marks[mark_index]) - low
        # Points in a narrow interval far from 0 take more bits. The precision rises in multiples of
        # BITS_PER_STEP, and the working precision already has the first of these to spare.
        position_bits = int(abs(low) / width).bit_length()
        likely_bits = 0 if parent is None else parent.bits
        with precision(self.target.precision + whole_steps(position_bits - BITS_PER_STEP)):
            fractions = [arb(_SIZE_FRACTION)]
            samples = sample_interval(self.target, span, low, width, fractions, arb(0), likely_bits)
        size = abs(samples.values[0]).mid()
        log_integral = _clipped_log(size * width)
        return Candidate(span, low, high, mark_index, size, log_integral, samples.bits, parent)

    def accept_or_halve(self, candidates: list[Candidate]) -> list[Candidate]:
        """Keep the panels of the candidates that pass, and return the halves of the others."""
        log_means = self._log_means(candidates)
        halves = []
        for candidate in tracked(candidates, "fitting"):
            index = candidate.mark_index
            mean_size = arb(max(log_means[index], LOG_UNDERFLOW)).exp().mid()
            panel = self._panel(candidate, mean_size)
            if panel is None:
                middle = near_middle(candidate.low, candidate.high)
                halves.append(self.candidate(candidate.span, candidate.low, middle, candidate))
                halves.append(self.candidate(candidate.span, middle, candidate.high, candidate))
            else:
                self.panels.append(panel)
                so_far = self.log_integrals[index]
                self.log_integrals[index] = np.logaddexp(so_far, candidate.log_integral)
            if len(self.panels) + len(halves) > self.most_panels:
                raise too_many(candidate.low, self.most_panels)
        return halves

    def finished_panels(self) -> list[Panel]:
        """The panels in order, with the many small ones around a removable singularity merged."""
        panels = sorted(self.panels, key=attrgetter("start"))
        for candidate, mean_size in self.removable:
            panels = joined_around(self.target, panels, candidate, mean_size)
        return panels

    def _log_means(self, candidates: list[Candidate]) -> Floats:
        """By mark, the logarithm of the mean of |f| since the origin, as far as it is known."""
        log_integrals = self.log_integrals.copy()
        indices = [candidate.mark_index for candidate in candidates]
        np.logaddexp.at(log_integrals, indices, [each.log_integral for each in candidates])
        return np.logaddexp.accumulate(log_integrals) - self.log_elapsed

    def _panel(self, candidate: Candidate, mean_size: arb) -> Panel | None:
        """The panel for a candidate, or None if it must be halved."""
        scale = max(candidate.size, mean_size)
        with precision(candidate.bits):
            enclosure = candidate.sampler.enclosure(interval(candidate.low, candidate.high))
            if enclosure is None:
                return self._panel_from_samples(candidate, scale, mean_size)
            values = real_value(enclosure)
            if values.is_finite() and values.rad() < scale * self.target.tolerance:
                return Panel(candidate.low, [values.mid()], error=values.rad(), noise=arb(0))
            if is_sure_to_converge(self.target, candidate, scale):
                return interpolated(self.target, candidate, scale)
            return self._panel_if_negligible(candidate, scale, mean_size)

    def _panel_from_samples(self, candidate: Candidate, scale: arb, mean_size: arb) -> Panel | None:
        """For a function without enclosures, in which a narrow enough pulse goes unseen."""
        if candidate.width * _LEAST_SAMPLED_PANELS > self._elapsed(candidate):
            return None
        panel = interpolated(self.target, candidate, scale)
        if panel is not None:
            return panel
        return innermost_panel(self.target, candidate, mean_size)

    def _panel_if_negligible(
        self, candidate: Candidate, scale: arb, mean_size: arb
    ) -> Panel | None:
        """For a formula that may be singular, or may hold a pulse, on or near the candidate."""
        target = self.target
        negligible_width = target.tolerance * target.shortest_length(self._elapsed(candidate))
        # This bounds the integral of any pulse that could lie between the samples.
        hidden = candidate.sampler.hidden_integral(candidate.low, candidate.high)
        if hidden > scale * negligible_width:
            return None
        if candidate.width <= negligible_width:
            # A smooth function is straight on so short an interval, while a cusp still bends.
            panel = interpolated(target, candidate, scale)
            if panel is not None and len(panel.coefficients) <= 2:
                self.removable.append((candidate, mean_size))
                return panel
        return innermost_panel(target, candidate, mean_size)

    def _elapsed(self, candidate: Candidate) -> fmpq:
        """The distance from the origin to the candidate's mark."""
        return self.target.marks[candidate.mark_index] - self.target.origin


def _clipped_log(size: arb) -> float:
    if size.is_zero():
        return -math.inf
    largest = float(LARGEST_LOGARITHM)
    return max(-largest, min(float(size.log()), largest))
