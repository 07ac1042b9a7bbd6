"""The integrals ∫fφ dy of a function against a wave φ, which are the β of section 3.2.

About a point y₀ the wave is φ = A cos λ(y₀ − y) + B sin λ(y₀ − y). So ∫fφ dy follows from the one
complex moment M = ∫f exp(iλ(y₀ − y)) dy. The solver runs `projection` and `power_transform` on the
pieces of a profile, and `piece_end` applies the same two formulas to symbols.
"""

from functools import cache

import sympy as sp

from ...numeric.expressions.evaluator import Evaluator
from ..exponentials import split
from ..shapes import power_transform
from .end_conditions import h, lam, y


def layer_integral(polynomial: sp.Expr) -> sp.Expr:
    """The integral of a polynomial in y from 0 to h."""
    antiderivative = sp.Poly(polynomial, y).integrate().as_expr()
    return sp.factor(antiderivative.subs(y, h))


@cache
def projection() -> Evaluator:
    """(A, B, Re M, Im M) → ∫fφ dy, for a real f."""
    A, B, real, imaginary = sp.symbols("A B M_re M_im", real=True)
    angle = sp.Dummy(real=True)  # λ(y₀ − y)
    wave = sp.Dummy()  # exp(i·angle)
    phi = A * sp.cos(angle) + B * sp.sin(angle)
    in_waves = phi.rewrite(sp.exp).subs(sp.exp(sp.I * angle), wave).expand()
    moment = real + sp.I * imaginary
    integral = in_waves.coeff(wave, 1) * moment + in_waves.coeff(wave, -1) * sp.conjugate(moment)
    return Evaluator((A, B, real, imaginary), [sp.expand(integral)])


def piece_end(f: sp.Expr, phi: sp.Expr, point: sp.Expr) -> sp.Expr:
    """Minus an antiderivative of fφ at a point, for f a polynomial times exponentials.

    So ∫fφ dy over a piece is this at its start less this at its end. Formally it is the integral
    from y₀ = `point` to infinity, in which the moment of a term (y − y₀)^k exp(rate·y) is the
    Laplace transform of a power at s = iλ − rate.
    """
    taylor_forms, _ = split(f, y, True)
    moment = sp.S.Zero
    for rate, taylor_coefficients in taylor_forms.items():
        for order, coefficient in enumerate(taylor_coefficients, start=1):
            [transform] = power_transform().at(1 / (sp.I * lam - rate), order)
            moment += (coefficient * sp.exp(rate * y)).xreplace({y: point}) * transform
    real, imaginary = moment.as_real_imag()

    A = phi.xreplace({y: point})
    B = -(phi.diff(y) / lam).xreplace({y: point})
    [integral] = projection().at(A, B, _factor(real), _factor(imaginary))
    return integral


def _factor(formula: sp.Expr) -> sp.Expr:
    """`sp.factor`, with irrational constants hidden from it.

    It would take exp(0.123456789) for a power of degree 10⁹.
    """
    constants = [atom for atom in formula.atoms(sp.Function, sp.Pow) if atom.is_number]
    masks = {constant: sp.Dummy() for constant in sp.ordered(constants)}
    factored = sp.factor(formula.xreplace(masks))
    return factored.xreplace({mask: constant for constant, mask in masks.items()})
