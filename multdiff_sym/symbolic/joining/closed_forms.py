"""The solutions of ∇²u − 2m·u_x − (q² − m²)·u = −load within one stretch.

The homogeneous ones come from `bases`. The particular one is found by undetermined coefficients.
"""

from functools import cache

import sympy as sp

from ...model.formula import x
from ...numeric.enclosures import rounded
from .. import equations
from ..bases import CYLINDER, SLAB, SPHERE, q, r, solutions
from ..particular import solved

_START, _END = sp.symbols("start end", cls=sp.Dummy, real=True)


def free_solutions(
    dimension: int, ratio: sp.Expr, start: sp.Expr, end: sp.Expr, drift: equations.Scalar = 0
) -> tuple[sp.Expr, ...]:
    """Two real solutions without a load, for q² = `ratio` of any sign.

    The first is regular at r = 0, and for q² > 0 the second fades far away. Exponentials are
    scaled to be 1 at an end of the stretch, so that their size does not depend on where it lies.
    """
    if start == -sp.oo:
        start = end
    if drift != 0:
        return _solutions_with_drift(ratio, start, end, drift)

    coordinate = x - start if dimension == SLAB else x
    if ratio == 0:
        harmonic = sp.integrate(r**-dimension, r)
        return sp.S.One, harmonic.xreplace({r: coordinate})

    wavenumber = sp.sqrt(abs(ratio))
    # SymPy does not know the sign of every constant, such as that of a Bessel function.
    if ratio.is_positive or (ratio.is_number and rounded(ratio) > 0):
        pair = _rising_and_falling(dimension, is_core=start == 0, is_infinite=end == sp.oo)
        return tuple(f.xreplace({q: wavenumber, _START: start, _END: end}) for f in pair)
    return tuple(f.xreplace({q: wavenumber, r: coordinate}) for f in _oscillating(dimension))


def forced_solution(
    dimension: int, ratio: sp.Expr, load: sp.Expr, drift: equations.Scalar = 0
) -> sp.Expr | None:
    """A particular solution, or None if the load is not of a form that has one here.

    In a slab or a sphere the load may be an exponential polynomial. In a cylinder it may be a
    polynomial in r, and if q = 0, in log r as well.
    """
    if load == 0:
        return sp.S.Zero
    if dimension == CYLINDER:
        return _forced_in_cylinder(ratio, load)

    weight = sp.S.One
    if dimension == SPHERE:  # x·u solves the equation of a slab with the load x·load
        weight = x
        load = sp.expand_mul(load * weight)
    operator = (drift**2 - ratio, -2 * drift, 1)  # the factors of u, u_x and u_xx
    weighted = solved(operator, -load, x)
    if weighted is None:
        return None
    return sp.expand_mul(weighted / weight, deep=False)


def _solutions_with_drift(
    ratio: sp.Expr, start: sp.Expr, end: sp.Expr, drift: sp.Expr
) -> tuple[sp.Expr, sp.Expr]:
    """In a slab, exp(−mx)·u solves the equation without a drift."""
    if end == sp.oo:
        end = start
    first, second = free_solutions(SLAB, ratio, start, end)
    return (
        _times_exponential(first, drift * (x - end)),
        _times_exponential(second, drift * (x - start)),
    )


def _times_exponential(function: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """function·exp(exponent), merged into one exponential if the function is one.

    The two exponents are linear in x and vanish at the same point. So if their slopes cancel, the
    product is 1.
    """
    if not isinstance(function, sp.exp):
        return function * sp.exp(exponent)
    total = function.args[0] + exponent
    if sp.expand_mul(total.diff(x)) == 0:
        return sp.S.One
    return sp.exp(total)


@cache
def _rising_and_falling(dimension: int, is_core: bool, is_infinite: bool) -> tuple[sp.Expr, ...]:
    """The solutions for q² > 0, in symbols, on which SymPy is far quicker than on numbers."""
    rising, falling = (function.xreplace({r: x}) for function in solutions(dimension))
    if dimension == CYLINDER:
        return rising, falling
    if dimension == SPHERE and is_core:  # written as 2 sinh(qr)/r
        rising = rising.replace(sp.exp, lambda z: sp.cosh(z) + sp.sinh(z)).expand()
    elif dimension == SPHERE:  # a shell may have the simpler exp(qr)/r, with its pole at r = 0
        rising += falling
    if not is_infinite:
        rising *= sp.exp(-q * _END)
    falling *= sp.exp(q * _START)
    return _merge_exponentials(rising), _merge_exponentials(falling)


def _merge_exponentials(function: sp.Expr) -> sp.Expr:
    merged = sp.powsimp(function, combine="exp")
    return merged.replace(sp.exp, lambda exponent: sp.exp(sp.collect(exponent, q)))


def _oscillating(dimension: int) -> tuple[sp.Expr, sp.Expr]:
    """The solutions of ∇²u = −q²u, in q and r."""
    if dimension == CYLINDER:
        return sp.besselj(0, q * r), sp.bessely(0, q * r)
    _, falling = solutions(dimension)
    cosine, sine = falling.subs(q, -sp.I * q).as_real_imag()
    return sine, cosine


def _forced_in_cylinder(ratio: sp.Expr, load: sp.Expr) -> sp.Expr | None:
    """Removes the leading term of the load, again and again, as in long division."""
    logarithm = sp.Dummy()  # stands for log r, so that the load is a polynomial in two variables
    if ratio == 0:
        load = load.xreplace({sp.log(x): logarithm})
    # This also declines a polynomial of so high a degree that its solution would fill pages.
    if solved((1,), load.xreplace({logarithm: sp.S.One}), x) is None:
        return None
    if not load.is_polynomial(x, logarithm):
        return None

    solution = sp.S.Zero
    remaining = sp.expand(load.xreplace({x: r}))
    while remaining != 0:
        if not remaining.is_polynomial(r, logarithm):  # for q ≠ 0, an odd power ends in 1/r
            return None
        term, image = _term_that_cancels_the_leading_one(remaining, ratio, logarithm)
        solution += term
        remaining = sp.expand(remaining + image)
    return solution.xreplace({r: x})


def _term_that_cancels_the_leading_one(
    load: sp.Expr, ratio: sp.Expr, logarithm: sp.Dummy
) -> tuple[sp.Expr, sp.Expr]:
    """A term u and its image ∇²u − q²u, which cancels the leading term of the load."""
    leading_term = sp.Poly(load, r, logarithm, domain="EX").LT()
    monomial, coefficient = (part.as_expr() for part in leading_term)
    trial = monomial.xreplace({logarithm: sp.log(r)})
    if ratio == 0:  # only ∇² acts, and it lowers the degree by two
        trial *= r**2
    image = sp.expand(equations.laplacian(trial, r, CYLINDER) - ratio * trial)
    image = image.xreplace({sp.log(r): logarithm})
    # The image may hold 1/r, so it is multiplied by r to be read as a polynomial.
    raised = sp.Poly(sp.expand(r * image), r, logarithm, domain="EX")
    factor = coefficient / -raised.coeff_monomial(r * monomial)
    return factor * trial, factor * image
