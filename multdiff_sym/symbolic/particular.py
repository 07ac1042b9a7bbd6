"""Particular solutions of linear differential equations with constant coefficients,

    Σ_k operator[k]·u^(k) = f,

by the method of undetermined coefficients. The load f is an exponential polynomial: a sum of
polynomials times exponentials and waves.
"""

from collections.abc import Sequence

import sympy as sp

from ..numeric.expressions.quotients import Quotients
from ..numeric.expressions.sizes import TooLong
from .equations import Scalar
from .exponentials import ExponentialPolynomial, split

# The highest degree of a polynomial beside an exponential. The length of the solution grows with
# the square of the degree, and past this it is of no use to a reader.
_HIGHEST_DEGREE = 4


def solved(operator: Sequence[Scalar], f: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """A real solution for a real f, or None unless f is a short exponential polynomial."""
    polynomials = exponential_polynomial(f, y)
    if polynomials is None or not is_short(polynomials, y):
        return None
    total = sp.S.Zero
    for rate, polynomial in polynomials.items():
        growth, frequency = rate.as_real_imag()
        if frequency == 0:
            total += particular(operator, polynomial, y, rate) * sp.exp(rate * y)
        elif frequency > 0:
            # The conjugate rate occurs too, and the two terms add up to twice the real part.
            real, imaginary = particular(operator, polynomial, y, rate).as_real_imag()
            wave = real * sp.cos(frequency * y) - imaginary * sp.sin(frequency * y)
            total += 2 * sp.exp(growth * y) * wave
    return total


def particular(
    operator: Sequence[Scalar], polynomial: sp.Expr, y: sp.Symbol, rate: Scalar = 0
) -> sp.Expr:
    """The polynomial P for which P·exp(rate·y) is a solution with f = polynomial·exp(rate·y)."""
    shifted = _shifted_operator(operator, rate)
    # At a resonance the equation has no term in P itself, so both sides are integrated.
    while _is_zero(shifted[0]):
        shifted = shifted[1:]
        polynomial = sp.Poly(polynomial, y, domain="EX").integrate().as_expr()
    inverse = _reciprocal(shifted[0])

    # Back substitution, from the highest power of y down.
    load = sp.Poly(polynomial, y, domain="EX").all_coeffs()[::-1]
    coefficients: dict[int, sp.Expr] = {}
    for power in reversed(range(len(load))):
        from_higher_powers = sp.S.Zero
        for order in range(1, min(len(shifted), len(load) - power)):
            # The derivative of this order of y^(power + order) has a rising factorial before it.
            factor = shifted[order] * sp.rf(power + 1, order)
            from_higher_powers += factor * coefficients[power + order]
        remaining = load[power] - from_higher_powers
        coefficients[power] = sp.expand_mul(remaining * inverse, deep=False)
    return sp.Add(*(coefficient * y**power for power, coefficient in coefficients.items()))


def exponential_polynomial(f: sp.Expr, y: sp.Symbol) -> ExponentialPolynomial | None:
    """The polynomial for each rate, or None if f is not an exponential polynomial."""
    taylor_forms, rest = split(f, y, True)
    if rest != 0:
        return None
    return {rate: taylor[0] for rate, taylor in taylor_forms.items()}


def is_short(polynomials: ExponentialPolynomial | None, y: sp.Symbol) -> bool:
    """Whether this is an exponential polynomial whose integrals are worth writing out."""
    if polynomials is None:
        return False
    return all(
        sp.Poly(polynomial, y, domain="EX").degree() <= _HIGHEST_DEGREE
        for rate, polynomial in polynomials.items()
        if rate != 0
    )


def _shifted_operator(operator: Sequence[Scalar], rate: Scalar) -> list[sp.Expr]:
    """The operator that acts on P, by the exponential shift theorem.

    Its coefficients are the Taylor coefficients of the characteristic polynomial at `rate`.
    """
    z = sp.Dummy()
    characteristic = sp.Add(*(factor * z**order for order, factor in enumerate(operator)))
    return [
        sp.expand(characteristic.diff(z, order).subs(z, rate) / sp.factorial(order))
        for order in range(len(operator))
    ]


def _is_zero(expanded: sp.Expr) -> bool:
    """Whether a coefficient is 0. Multiplying out does not show that if a divisor is a sum."""
    divisors = [power.base for power in expanded.atoms(sp.Pow) if power.exp.is_negative]
    if not any(divisor.is_Add for divisor in divisors):
        return bool(expanded == 0)
    try:
        return bool(Quotients([expanded]).of(expanded).above.is_zero())
    except TooLong:
        return False


def _reciprocal(value: sp.Expr) -> sp.Expr:
    """1/value, over a real denominator.

    Otherwise `as_real_imag` leaves re and im in the solution, which are wrong once s is complex.
    """
    if not value.has(sp.I):
        return 1 / value
    conjugate = sp.conjugate(value)
    return conjugate / sp.expand(value * conjugate)
