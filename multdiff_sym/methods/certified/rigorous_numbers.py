"""The system of numbers in which the certificate runs `Coefficients` and the derived formulas.

Its numbers are balls, and each of its functions returns a true enclosure. The arithmetic `Balls` of
the default method does not promise that. The enclosure of the modified Bessel functions belongs to
step 4 of the proof in docs/certificate.md.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from types import MappingProxyType
from typing import Literal

import numpy as np
from flint import acb, arb, ctx, fmpq

from ...model.numbers import Numbers, symbolic
from ...numeric.arithmetics import Reals
from ...numeric.enclosures import at_sufficient_precision, precision
from ...numeric.enclosures.working import LOST_BITS
from .rigorous import Ball, real, upper


def _scaled_bessel(family: Literal["I", "K"], order: int, z: acb) -> acb:
    """exp(−z)·I_order(z) or exp(z)·K_order(z), for the order 0 or 1 and a ball with Re z > 0.

    FLINT's enclosures on a ball are far too wide, so the function is taken at the ball's centre.
    The orders 0 and 1 of a family form a vector y with y' = A·y and ‖A‖ ≤ 2 + 1/|z|. By Grönwall's
    lemma, y changes over a distance d by at most ‖y‖·(exp(‖A‖·d) − 1).
    """
    if not z.real > 0:
        return acb(arb.nan())
    pair = _scaled_bessels_at(z.real.mid(), z.imag.mid(), ctx.prec)[family]
    distance = z.real.rad() + z.imag.rad()
    matrix_norm = 2 + 1 / z.abs_lower()
    change = (distance * matrix_norm).expm1() * (upper(pair[0]) + upper(pair[1]))
    error = arb(0, upper(change))
    return pair[order] + acb(error, error)


@lru_cache(maxsize=20_000)
def _scaled_bessels_at(real_part: arb, imaginary_part: arb, bits: int) -> dict[str, list[acb]]:
    """The orders 0 and 1 of both families, at an exact point."""
    z = acb(real_part, imaginary_part)
    with precision(bits + LOST_BITS):  # `at_sufficient_precision` may lose so many
        i0 = at_sufficient_precision(partial(z.bessel_i, 0, scaled=True))
        i1 = at_sufficient_precision(partial(z.bessel_i, 1, scaled=True))
        k0 = at_sufficient_precision(partial(z.bessel_k, 0, scaled=True))
        k1 = (1 / z - i1 * k0) / i0  # from the Wronskian, as K is slow to compute
    return {"I": [i0, i1], "K": [k0, k1]}


def _elementwise(name: str) -> np.ufunc:
    """The balls' method of this name, for arrays. A formula may also pass it a whole number."""

    def apply(value: Ball | int) -> Ball:
        number = arb(value) if isinstance(value, int) else value
        return getattr(number, name)()

    return np.frompyfunc(apply, 1, 1)


def _rational(numerator: int, denominator: int) -> arb:
    return arb(fmpq(numerator, denominator))


class _RigorousNumbers:
    """The `NumberSystem` of balls at python-flint's current precision, in object arrays."""

    namespace: Mapping[str, Callable[..., object]] = MappingProxyType(
        {
            "exp": _elementwise("exp"),
            "expm1": _elementwise("expm1"),
            "sqrt": _elementwise("sqrt"),
            "rational": _rational,
            "scaled_besseli": np.frompyfunc(partial(_scaled_bessel, "I"), 2, 1),
            "scaled_besselk": np.frompyfunc(partial(_scaled_bessel, "K"), 2, 1),
        }
    )

    def reals(self, numbers: Numbers) -> Reals:
        """Balls around the exact numbers. A float stands for the decimal that it prints as."""
        return np.array([real(symbolic(number)) for number in numbers.tolist()], dtype=object)


RIGOROUS = _RigorousNumbers()
