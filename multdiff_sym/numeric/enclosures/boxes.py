"""The functions of a formula on complex boxes.

Each returns a ball that holds all its values on the box, or NaN if it may not be analytic there. A finite result
therefore shows that the box hides no pole, branch cut or spike.
"""

from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

from flint import acb, arb, ctx

from .working import sharpened

NAN = acb(arb.nan())
_RING = [complex(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b]

Unary = Callable[[acb], acb]

_WIDE = 16  # on a wider box a special function may turn between the samples, so its own enclosure is used
_NARROW = 1e-6  # on a narrower one it is linear, and one sample tells its spread


def _on_ray(z: acb) -> bool:
    """Whether the box may touch the ray from 0 to −∞."""
    return z.imag.contains(0) and not z.real > 0


def _cut(function: Unary, *rays: Unary) -> Unary:
    """The function, away from the places where any of the rays' arguments is zero or negative."""
    return lambda z: NAN if any(_on_ray(ray(acb(z))) for ray in rays) else function(acb(z))


def _by_samples(function: Unary) -> Unary:
    """For special functions, whose own enclosures can be too wide by exp|z|.

    They vary on a scale of one or more, so a small box is bounded by its rim, with a factor of two to spare.
    """

    def enclosure(z: acb) -> acb:
        z = acb(z)
        middle = z.mid()
        centre = sharpened(lambda: function(middle)) if z.is_finite() else NAN
        if z.is_exact() or not centre.is_finite():
            return centre
        if z.rad() > _WIDE:
            return function(z)
        ring = _RING if z.rad() > _NARROW else [1 + 1j]
        rim = [
            acb(z.real.mid() + z.real.rad() * k.real, z.imag.mid() + z.imag.rad() * k.imag).mid()
            for k in ring
        ]
        values = [sharpened(partial(function, point)) for point in rim]
        if not all(value.is_finite() for value in values):
            return NAN
        spread = arb(0, 2 * max((value - centre).abs_upper() for value in values))
        return centre + (acb(spread) if z.imag.is_zero() else acb(spread, spread))

    return enclosure


def _with_order(name: str, entire_if_whole: bool) -> Callable[[acb, acb], acb]:
    def function(order: acb, z: acb) -> acb:
        enclosure = _by_samples(lambda point: getattr(point, name)(order.mid()))
        return enclosure(z) if entire_if_whole and _is_whole(order) else _cut(enclosure, acb)(z)

    return function


def _is_whole(z: acb) -> bool:
    return z.is_exact() and z.imag.is_zero() and z.real.is_integer()


def _power(base: acb, exponent: acb) -> acb:
    base, exponent = acb(base), acb(exponent)
    if base.is_zero() and exponent.real > 0:
        return base
    return base**exponent if _is_whole(exponent) or not _on_ray(base) else NAN


def _exponential_integral(z: acb) -> acb:
    return (
        -_cut(_by_samples(lambda w: w.expint(1)), acb)(-z)
        if z.real < 0
        else _cut(_by_samples(acb.ei), acb)(z)
    )


def _generalised_integral(order: acb, z: acb) -> acb:
    return (
        1 / (order - 1)
        if acb(z).is_zero() and order.real > 1
        else _with_order("expint", False)(order, z)
    )


def _step(z: acb, at_zero: acb) -> acb:
    if not z.is_finite():
        return NAN
    return (
        at_zero
        if z.is_zero()
        else acb(1)
        if z.real > 0
        else acb(0)
        if z.real < 0
        else acb(arb(0.5, 0.5))
    )


def _choose(indicator: acb, chosen: acb, other: acb) -> acb:
    if indicator.is_exact():
        return other if indicator.is_zero() else chosen
    return acb(chosen.real.union(other.real)) if indicator.is_finite() else NAN


def _wave(z: acb, is_sine: bool) -> acb:
    """By the addition theorem, which unlike flint's own bound is tight near a crest, where 1 − sin(t) touches zero."""
    z = acb(z)
    if not (z.rad() < 0.5 and z.rel_accuracy_bits() < ctx.prec - 32):
        return z.sin() if is_sine else z.cos()
    (sine, cosine), offset = z.mid().sin_cos(), z - z.mid()
    even, odd = 1 - 2 * (offset / 2).sin() ** 2, offset.sin()
    return sine * even + cosine * odd if is_sine else cosine * even - sine * odd


def _whole_plane(name: str) -> Unary:
    """FLINT's function of that name. On the real line its real version is many times quicker."""
    on_line = getattr(arb, name)
    on_plane = getattr(acb, name)

    def function(z: acb) -> acb:
        z = acb(z)
        return acb(on_line(z.real)) if z.imag.is_zero() else on_plane(z)

    return function


_REAL_CUTS = (lambda z: 1 - z, lambda z: 1 + z)
_IMAGINARY_CUTS = (lambda z: 1 - 1j * z, lambda z: 1 + 1j * z)
_MEROMORPHIC = "exp tan cot sec csc sinc sinh cosh tanh coth sech csch erf erfc erfi gamma"


# The vocabulary in which a user's formulas are evaluated.
ENCLOSURES = SimpleNamespace(
    namespace={
        **{name: _whole_plane(name) for name in _MEROMORPHIC.split()},
        **{name: _cut(getattr(acb, name), *_REAL_CUTS) for name in ("asin", "acos", "atanh")},
        **{name: _cut(getattr(acb, name), *_IMAGINARY_CUTS) for name in ("atan", "asinh")},
        "sin": lambda z: _wave(z, True),
        "cos": lambda z: _wave(z, False),
        "acosh": _cut(acb.acosh, lambda z: z - 1),
        "log": _cut(acb.log, acb),
        "sqrt": lambda z: _power(z, acb(0.5)),
        "power": _power,
        "LambertW": _cut(acb.lambertw, lambda z: z + arb(-1).exp()),
        "polygamma": lambda order, z: acb(z).polygamma(order),
        "uppergamma": _with_order("gamma_upper", False),
        "Ei": _exponential_integral,
        "Si": _by_samples(acb.si),
        "Ci": _cut(_by_samples(acb.ci), acb),
        "airyai": _by_samples(acb.airy_ai),
        "airybi": _by_samples(acb.airy_bi),
        "airyaiprime": _by_samples(lambda z: z.airy_ai(derivative=1)),
        "airybiprime": _by_samples(lambda z: z.airy_bi(derivative=1)),
        "besselj": _with_order("bessel_j", True),
        "besseli": _with_order("bessel_i", True),
        "bessely": _with_order("bessel_y", False),
        "besselk": _with_order("bessel_k", False),
        "expint": _generalised_integral,
        "Step": _step,
        "Floor": lambda z: acb(z.real.floor()),
        "Choose": _choose,
        "Impulse": lambda z: NAN if z.contains(0) else acb(0),
        "Undefined": lambda _: NAN,
    }
)


def interval(low: Any, high: Any) -> acb:
    """The real box from `low` to `high`."""
    return acb(arb(low).union(arb(high)))


def real_value(z: acb) -> arb:
    """The value as a real, or NaN if it is not one."""
    return z.real if z.is_finite() and z.imag.contains(0) else arb.nan()
