"""Particular solutions of linear equations with constant coefficients, for polynomials times exponentials."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from .exponentials import ExponentialPolynomial, split

_HIGHEST_DEGREE = 4  # beside an exponential; the solution's length grows with its square


def particular(
    operator: Sequence[Any], polynomial: sp.Expr, y: sp.Symbol, rate: Any = 0
) -> sp.Expr:
    """The polynomial p for which u = p·exp(rate·y) solves Σ_k operator[k]·u^(k) = polynomial·exp(rate·y)."""
    derivative = sp.Dummy()
    symbol = sp.Add(*(factor * derivative**order for order, factor in enumerate(operator)))
    shifted = [
        sp.expand(symbol.diff(derivative, k).subs(derivative, rate) / sp.factorial(k))
        for k in range(len(operator))
    ]
    while shifted[0] == 0:  # resonance
        shifted, polynomial = shifted[1:], sp.Poly(polynomial, y, domain="EX").integrate().as_expr()
    # Over a real denominator, or `as_real_imag` leaves re and im in the formula, which are wrong once s is complex.
    conjugate = sp.conjugate(shifted[0])
    inverse = (
        conjugate / sp.expand(shifted[0] * conjugate) if shifted[0].has(sp.I) else 1 / shifted[0]
    )
    wanted, found = sp.Poly(polynomial, y, domain="EX").all_coeffs(), list[sp.Expr]()
    for power, coefficient in zip(range(len(wanted) - 1, -1, -1), wanted, strict=True):
        higher = zip(shifted[1:], reversed(found), strict=False)
        known = sum(
            factor * sp.rf(power + 1, order) * value
            for order, (factor, value) in enumerate(higher, 1)
        )
        found.append(sp.expand_mul((coefficient - known) * inverse, deep=False))
    return sp.Add(*(value * y**power for power, value in enumerate(reversed(found))))


def exponential_polynomial(f: sp.Expr, y: sp.Symbol) -> ExponentialPolynomial | None:
    """The polynomial for each rate, if the formula is a sum of polynomials times exponentials and waves."""
    exact, rest = split(f, y, True)
    return {rate: taylor[0] for rate, taylor in exact.items()} if rest == 0 else None


def is_short(polynomials: ExponentialPolynomial | None, y: sp.Symbol) -> bool:
    """Whether this is an exponential polynomial whose integrals are worth writing out."""
    beside_exponentials = (
        polynomial for rate, polynomial in (polynomials or {}).items() if rate != 0
    )
    degrees = (sp.Poly(polynomial, y, domain="EX").degree() for polynomial in beside_exponentials)
    return polynomials is not None and max(degrees, default=0) <= _HIGHEST_DEGREE


def solved(operator: Sequence[Any], f: sp.Expr, y: sp.Symbol) -> sp.Expr | None:
    """A real particular solution for a real exponential polynomial f, or None for any other or too long an f."""
    if (polynomials := exponential_polynomial(f, y)) is None or not is_short(polynomials, y):
        return None
    total = sp.S.Zero
    for rate, polynomial in polynomials.items():
        growth, frequency = rate.as_real_imag()
        if frequency == 0:
            total += particular(operator, polynomial, y, rate) * sp.exp(rate * y)
        elif frequency > 0:  # its conjugate is there too
            real, imaginary = particular(operator, polynomial, y, rate).as_real_imag()
            total += (
                2
                * sp.exp(growth * y)
                * (real * sp.cos(frequency * y) - imaginary * sp.sin(frequency * y))
            )
    return total
