"""Enclosures of the functions that a formula may call, on complex boxes.

A box is a complex ball, `acb`: a rectangle with a radius for each part. Each function returns a
ball that holds all its values on the box, or NaN if it may not be analytic there. So a finite
result also shows that the box hides no pole, branch cut or spike. The switching functions, such as
Step and Floor, are the exception: across a jump they give a ball that holds both sides.

python-flint's own enclosures are used where they are tight enough. But they stay finite across a
branch cut, so cuts are checked here. Special functions on small boxes are bounded from samples,
with a safety factor, which is the one step that is not rigorous.

A new function needs an entry in `ENCLOSURES`, under the name of its SymPy class. Wrap it in
`_with_cut` if it has a branch cut, and in `_sampled` if its own enclosure is too wide. A user may
write it only once it is also in `model.vocabulary`. The formulas that `derive` returns are
evaluated by `formulas.evaluation.in_balls`, which has a list of its own.
"""

from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import TypeAlias

from flint import acb, arb, ctx, fmpq

from .working import LOST_BITS, at_sufficient_precision

Unary: TypeAlias = Callable[[acb], acb]

NAN = acb(arb.nan())

# The special functions vary on a scale of 1 or more. These two limits are radii of a box.
_WIDEST_SAMPLED_BOX = 16  # on a wider box, a function may turn between the samples
_WIDEST_LINEAR_BOX = 1e-6  # on a narrower box it is linear, and one sample is enough
_CORNERS_AND_MIDSIDES = (1, 1 + 1j, 1j, -1 + 1j, -1, -1 - 1j, -1j, 1 - 1j)


def interval(low: fmpq | arb | float, high: fmpq | arb | float) -> acb:
    """The real box from `low` to `high`."""
    return acb(arb(low).union(arb(high)))


def real_value(z: acb) -> arb:
    """The ball as a real one, or NaN if it is not finite or certainly not real."""
    if z.is_finite() and z.imag.contains(0):
        return z.real
    return arb.nan()


# Branch cuts. Each of these tells whether a box may touch one.


def _touches_negative_axis(z: acb) -> bool:
    """The cut from −∞ to 0."""
    return z.imag.contains(0) and not z.real > 0


def _touches_real_cuts(z: acb) -> bool:
    """The cuts from −∞ to −1 and from 1 to ∞."""
    return _touches_negative_axis(1 - z) or _touches_negative_axis(1 + z)


def _touches_imaginary_cuts(z: acb) -> bool:
    """The cuts from −i∞ to −i and from i to i∞."""
    return _touches_real_cuts(1j * z)


def _with_cut(
    function: Unary, touches_cut: Callable[[acb], bool] = _touches_negative_axis
) -> Unary:
    """The function, but NaN on a box that may touch its branch cut."""

    def enclosure(z: acb) -> acb:
        z = acb(z)
        return NAN if touches_cut(z) else function(z)

    return enclosure


# Elementary functions


def _meromorphic(name: str) -> Unary:
    """python-flint's function of that name, which needs no check since it has no branch cut."""
    function = getattr(acb, name)
    return lambda z: function(acb(z))


def _sine_or_cosine(z: acb, is_sine: bool) -> acb:
    """On a small box, this uses the addition theorem about the midpoint.

    Unlike python-flint's own bound, that is tight near a crest, where 1 − sin(t) touches zero.
    """
    z = acb(z)
    is_rounded_point = z.rel_accuracy_bits() >= ctx.prec - LOST_BITS
    is_small_box = z.rad() < 0.5 and not is_rounded_point
    if not is_small_box:
        return z.sin() if is_sine else z.cos()
    sine, cosine = z.mid().sin_cos()
    offset = z - z.mid()
    cosine_of_offset = 1 - 2 * (offset / 2).sin() ** 2
    if is_sine:
        return sine * cosine_of_offset + cosine * offset.sin()
    return cosine * cosine_of_offset - sine * offset.sin()


def _is_integer(z: acb) -> bool:
    return z.is_exact() and z.imag.is_zero() and z.real.is_integer()


def _power(base: acb, exponent: acb) -> acb:
    base = acb(base)
    exponent = acb(exponent)
    if base.is_zero() and exponent.real > 0:
        return base
    if not _is_integer(exponent) and _touches_negative_axis(base):
        return NAN
    return base**exponent


# Special functions


def _by_samples(function: Unary, z: acb) -> acb:
    """Bound a special function, whose own enclosure can be too wide by a factor of exp|z|.

    By the maximum modulus principle, it differs most from its central value on the boundary of the
    box. That is sampled, and the largest difference is doubled for safety. The precision of each
    sample is raised until its ball is narrow.
    """
    z = acb(z)
    if not z.is_finite():
        return NAN
    centre = at_sufficient_precision(partial(function, z.mid()))
    if z.is_exact() or not centre.is_finite():
        return centre
    if z.rad() > _WIDEST_SAMPLED_BOX:
        return function(z)
    values = [at_sufficient_precision(partial(function, point)) for point in _boundary_points(z)]
    if not all(value.is_finite() for value in values):
        return NAN
    spread = arb(0, 2 * max((value - centre).abs_upper() for value in values))
    if z.imag.is_zero():
        return centre + acb(spread)
    return centre + acb(spread, spread)


def _boundary_points(z: acb) -> list[acb]:
    directions = _CORNERS_AND_MIDSIDES if z.rad() > _WIDEST_LINEAR_BOX else (1 + 1j,)
    points = []
    for direction in directions:
        real = z.real.mid() + z.real.rad() * direction.real
        imag = z.imag.mid() + z.imag.rad() * direction.imag
        points.append(acb(real, imag).mid())
    return points


def _sampled(function: Unary) -> Unary:
    return partial(_by_samples, function)


def _with_order(function: Callable[[acb, acb], acb], order: acb, z: acb) -> acb:
    """Enclose python-flint's function(z, order), which has a cut along the negative axis.

    The order must be a constant, since only the midpoint of its ball is used.
    """
    if _touches_negative_axis(acb(z)):
        return NAN
    return _by_samples(lambda point: function(point, order.mid()), z)


def _bessel_of_first_kind(function: Callable[[acb, acb], acb], order: acb, z: acb) -> acb:
    """J and I have no cut if their order is an integer."""
    if _is_integer(order):
        return _by_samples(lambda point: function(point, order.mid()), z)
    return _with_order(function, order, z)


def _exponential_integral(z: acb) -> acb:
    """Ei(z). On the left it is −E₁(−z), which is real on the axis and has no cut there."""
    if z.real < 0:
        return -_with_order(acb.expint, acb(1), -z)
    if _touches_negative_axis(acb(z)):
        return NAN
    return _by_samples(acb.ei, z)


def _generalised_exponential_integral(order: acb, z: acb) -> acb:
    """Eₙ(z), which is finite at its branch point if n > 1."""
    if acb(z).is_zero() and order.real > 1:
        return 1 / (order - 1)
    return _with_order(acb.expint, order, z)


# The switching functions, with which the module `primitives` rewrites Abs, Piecewise and their like


def _step(z: acb, at_zero: acb) -> acb:
    """Heaviside's step, with the value `at_zero` at 0."""
    if not z.is_finite():
        return NAN
    if z.is_zero():
        return at_zero
    if z.real > 0:
        return acb(1)
    if z.real < 0:
        return acb(0)
    return acb(arb(0.5, 0.5))  # anything from 0 to 1


def _choose(indicator: acb, if_one: acb, if_zero: acb) -> acb:
    """The value that an indicator of 1 or 0 selects, or both real parts if it is undecided."""
    if indicator.is_exact():
        return if_zero if indicator.is_zero() else if_one
    if not indicator.is_finite():
        return NAN
    return acb(if_one.real.union(if_zero.real))


_MEROMORPHIC = "exp tan cot sec csc sinc sinh cosh tanh coth sech csch erf erfc erfi gamma"

# The enclosure of each function, by SymPy's name for it. An `Evaluator`, which is a compiled
# formula, looks up its functions in the attribute `namespace` of the object that it is given.
ENCLOSURES = SimpleNamespace(
    namespace={
        **{name: _meromorphic(name) for name in _MEROMORPHIC.split()},
        "sin": partial(_sine_or_cosine, is_sine=True),
        "cos": partial(_sine_or_cosine, is_sine=False),
        "asin": _with_cut(acb.asin, _touches_real_cuts),
        "acos": _with_cut(acb.acos, _touches_real_cuts),
        "atanh": _with_cut(acb.atanh, _touches_real_cuts),
        "atan": _with_cut(acb.atan, _touches_imaginary_cuts),
        "asinh": _with_cut(acb.asinh, _touches_imaginary_cuts),
        "acosh": _with_cut(acb.acosh, lambda z: _touches_negative_axis(z - 1)),
        "log": _with_cut(acb.log),
        "sqrt": lambda z: _power(z, acb(0.5)),
        "power": _power,
        "LambertW": _with_cut(acb.lambertw, lambda z: _touches_negative_axis(z + arb(-1).exp())),
        "polygamma": lambda order, z: acb(z).polygamma(order),
        "uppergamma": partial(_with_order, acb.gamma_upper),
        "Ei": _exponential_integral,
        "expint": _generalised_exponential_integral,
        "Si": _sampled(acb.si),
        "Ci": _with_cut(_sampled(acb.ci)),
        "airyai": _sampled(acb.airy_ai),
        "airybi": _sampled(acb.airy_bi),
        "airyaiprime": _sampled(lambda z: z.airy_ai(derivative=1)),
        "airybiprime": _sampled(lambda z: z.airy_bi(derivative=1)),
        "besselj": partial(_bessel_of_first_kind, acb.bessel_j),
        "besseli": partial(_bessel_of_first_kind, acb.bessel_i),
        "bessely": partial(_with_order, acb.bessel_y),
        "besselk": partial(_with_order, acb.bessel_k),
        "Step": _step,
        "Floor": lambda z: acb(z.real.floor()),
        "Choose": _choose,
        "Impulse": lambda z: NAN if z.contains(0) else acb(0),  # Dirac's delta
        "Undefined": lambda _: NAN,  # a Piecewise where none of its conditions holds
    }
)
