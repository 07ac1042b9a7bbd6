"""A long wave under an envelope, such as sin(t)/(1 + t), of which only the envelope is fitted.

Fitting the product would take some pieces for each period. But the wave is a sum of exponentials,
which `Pieces` hold exactly. So the envelope is fitted once, and is multiplied by each of them.

This only saves work. A term that is not treated here is fitted as it stands.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from ..errors import AccuracyError
from ..model.formula import t
from ..model.functions import Function
from ..numeric.approximation.fitting import EXTRA_FIT_BITS
from ..numeric.arithmetics import Balls
from ..numeric.enclosures import constant_ball
from ..symbolic.exponentials import modulation
from .pieces import Pieces

# Over its first radians the product is fitted whole, since the envelope alone may be singular, as
# in sin(t)/t. The number is irregular, so that it falls on none of the user's times or switches.
_FIRST_RADIANS = 10 * math.e


def with_long_waves_apart(
    function: Function, end: float, as_pieces: Callable[[Function], list[Pieces]]
) -> list[Pieces]:
    """Pieces that add up to the function up to `end`. `as_pieces` is the general route to them."""
    if not isinstance(function, sp.Expr):
        return as_pieces(function)
    rest = function
    waves = []
    for summand in sp.Add.make_args(function):
        factors = modulation(summand, t)
        if factors is None:
            continue
        frequency = max(abs(complex(rate)) for rate in factors.wave)
        if frequency * end <= _FIRST_RADIANS:
            continue
        is_late = sp.Heaviside(t - sp.Rational(_FIRST_RADIANS / frequency))
        try:
            envelopes = as_pieces(factors.envelope * is_late)
        except AccuracyError:  # the envelope has a later pole, which the wave may cancel
            continue
        for envelope in envelopes:
            waves += [_times_exponential(envelope, *term) for term in factors.wave.items()]
        rest += summand * (1 - is_late) - summand
    return as_pieces(rest) + waves


def _times_exponential(envelope: Pieces, rate: sp.Expr, amplitude: sp.Expr) -> Pieces:
    """The envelope times amplitude·exp(rate·t)."""
    ar = envelope.ar
    with Balls(ar.bits + EXTRA_FIT_BITS).working():
        rate_ball = constant_ball(rate)
        amplitudes = ar.binary([constant_ball(amplitude)])
        total_rate = rate_ball + (0 if envelope.rate is None else envelope.rate)

    # The exponential of `Pieces` starts from 1 in each piece, so the coefficients take its value.
    origin = 0 * envelope.edges[:1]
    factors = amplitudes * ar.exponential(rate_ball, envelope.edges[:-1], origin)
    return replace(
        envelope,
        coefficients=envelope.coefficients * factors[:, None],
        error=envelope.error * ar.size(factors),
        rate=total_rate,
    )
