"""Times reduced modulo a period, and geometric sums over whole periods.

A periodic signal is made piecewise polynomial over one period only. Its integral against an
exponential over n whole periods is that over one period, times a geometric sum of n terms.
"""

import numpy as np

from ..numeric.arithmetics import Arithmetic, Complexes, Point, Points


def phases_in_period(ar: Arithmetic, times: Points, period: Point) -> tuple[Points, Points]:
    """Each time's phase in (0, period], and the total length of the whole periods before it.

    A multiple of the period is the end of a period and not the start of the next, because the
    solution at a time depends only on the signal before it.
    """
    periods_begun = -ar.line.quotient(-times, period)  # the quotient, rounded up
    elapsed = ar.line.multiply(periods_begun - 1, period)
    phases = ar.line.add(times, -elapsed)
    return phases, elapsed


def geometric_sums(ar: Arithmetic, s: Complexes, spans: Points, period: Point) -> Complexes:
    """1 + exp(s·period) + exp(2s·period) + …, by s and span, with a term for each period in it."""
    distinct_spans, span_index = np.unique(spans, return_inverse=True)
    lengths = ar.difference(distinct_spans)
    period_length = ar.difference(period)

    sums = ar.zeros((len(s), len(lengths)))
    sums += lengths / period_length  # the limit at s = 0, where each term is 1
    is_nonzero = ar.log_size(s) > -np.inf
    nonzero = s[is_nonzero][:, None]
    sums[is_nonzero] = np.expm1(nonzero * lengths) / np.expm1(nonzero * period_length)
    return sums[:, span_index]
