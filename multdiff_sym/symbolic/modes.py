"""The eigenfunctions of the classical solution, and its matrix A(λ): Carr and March, Appendix C.

In a layer φ = ζ sin(ky) + ξ cos(ky), where k = λ/√D and y counts from the layer's left edge. The
face and interface conditions on these functions are the 2m rows of A(λ).

The solver does not form that matrix, but shoots through the layers: `face_mode`, then `transfer` at
each interface, then `face_residual`. The residual is det A(λ) up to a factor without positive
zeros. The shooting may `start` from either face. From the "right" one, the direction of y and the
order of the layers are reversed.
"""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from ..numeric.expressions.evaluator import Evaluator
from . import equations
from .conditions import a, b, diffusion_coefficient, gamma, resistance, theta

zeta, xi, zeta_next, xi_next, g = sp.symbols("zeta xi zeta_next xi_next g", real=True)
y, h, k, k_next, gamma_next = sp.symbols("y h k k_next gamma_next", positive=True)

_PHI = zeta * sp.sin(k * y) + xi * sp.cos(k * y)


class Slab(NamedTuple):
    """A layer of the matrix, with the θ and 1/H of the interface after it."""

    thickness: sp.Expr
    diffusivity: sp.Expr
    conductivity: sp.Expr
    partition: sp.Expr
    resistance: sp.Expr


def matrix(
    root: sp.Expr, layers: Sequence[Slab], left: Sequence[sp.Expr], right: Sequence[sp.Expr]
) -> sp.Matrix:
    """A(λ) at λ = `root`, for the unknowns ζ_1, ξ_1, …, ζ_m, ξ_m.

    `left` and `right` are the a and b of the two faces.
    """
    wavenumbers = [root / sp.sqrt(diffusion_coefficient(layer.diffusivity)) for layer in layers]
    whole = sp.zeros(2 * len(layers))

    first_row = _face_row("left", sp.S.Zero, start="left")
    whole[0, :2] = first_row.xreplace({k: wavenumbers[0], a: left[0], b: left[1]})
    for i, (layer, next_layer) in enumerate(pairwise(layers)):
        values = {
            k: wavenumbers[i],
            h: layer.thickness,
            gamma: layer.conductivity,
            theta: layer.partition,
            resistance: layer.resistance,
            k_next: wavenumbers[i + 1],
            gamma_next: next_layer.conductivity,
        }
        rows = slice(2 * i + 1, 2 * i + 3)
        columns = slice(2 * i, 2 * i + 4)
        whole[rows, columns] = _interface_rows("left").xreplace(values)
    last_row = _face_row("right", layers[-1].thickness, start="left")
    whole[-1, -2:] = last_row.xreplace({k: wavenumbers[-1], a: right[0], b: right[1]})
    return whole


@cache
def face_mode(start: str) -> Evaluator:
    """(a, b, k) → a pair (ζ, ξ), neither negative, that meets the condition on the face `start`."""
    of_zeta, of_xi = _face_row(start, sp.S.Zero, start)
    return Evaluator((a, b, k), [of_xi, -of_zeta])


@cache
def transfer(start: str) -> Evaluator:
    """(k, h, γ, k_next, γ_next, θ, 1/H) → the matrix that takes (ζ, ξ) to the next layer's.

    Its four entries come row by row.
    """
    rows = _interface_rows(start)
    of_this_layer = rows[:, :2]
    of_next_layer = rows[:, 2:]
    entries = -of_next_layer.adjugate() * of_this_layer / of_next_layer.det()
    return Evaluator((k, h, gamma, k_next, gamma_next, theta, resistance), list(entries))


@cache
def face_residual(start: str) -> Evaluator:
    """(ζ, ξ, k, a, b) → the residual of the condition on the face opposite to `start`.

    Here ζ and ξ are those of a φ whose y is 0 on that opposite face.
    """
    opposite = "right" if start == "left" else "left"
    residual = _face_row(opposite, sp.S.Zero, start).dot([zeta, xi])
    return Evaluator((zeta, xi, k, a, b), [residual])


@cache
def shape() -> Evaluator:
    """(ζ, ξ, k, y) → φ and φ'."""
    return Evaluator((zeta, xi, k, y), [_PHI, _PHI.diff(y)])


@cache
def content() -> Evaluator:
    """(ζ, ξ, k, h) → the integral of φ over the layer."""
    antiderivative = -_PHI.diff(y) / k**2  # since φ'' = −k²φ
    integral = antiderivative.subs(y, h) - antiderivative.subs(y, 0)
    # By the half-angle formula, 1 − cos kh does not cancel in a thin layer.
    stable = integral.subs(sp.cos(k * h), 1 - 2 * sp.sin(k * h / 2) ** 2)
    return Evaluator((zeta, xi, k, h), [sp.expand(stable)])


@cache
def norm() -> Evaluator:
    """(ζ, ξ, k, h) → the integral of φ² over the layer.

    φ² is the mean of φ² + (φ'/k)², which is constant, and φ² − (φ'/k)² = (−φφ'/k²)'.
    """
    slope = _PHI.diff(y)
    constant = (_PHI**2 + (slope / k) ** 2).subs(y, 0)
    antiderivative = -_PHI * slope / k**2
    end_terms = sp.expand(antiderivative.subs(y, h) - antiderivative.subs(y, 0))
    end_terms = end_terms.subs(sp.cos(k * h) ** 2, 1 - sp.sin(k * h) ** 2)  # the 1 cancels exactly
    return Evaluator((zeta, xi, k, h), [sp.expand((constant * h + end_terms) / 2)])


@cache
def face_share(side: str) -> Evaluator:
    """(φ, φ', k, a, b, g) → φ ∂w/∂n − w ∂φ/∂n on a face, where w meets its condition with data g.

    By Green's identity, λ² ∫ p w φ dx for the steady state w is the sum over the faces of this
    term times γ and the product of the θ before it.

    The exact (φ, φ') is a multiple of one pair that meets the condition. The computed one is
    rounded, and its smaller entry may have no correct digit. So the multiple is fitted to both
    entries by least squares.
    """
    value, slope, multiple, w, w_slope = sp.symbols("phi phi_x mu w w_x", real=True)
    datum = equations.face(side, w, w_slope, a, b)
    exact_value = multiple * datum.diff(w_slope)
    exact_slope = -multiple * datum.diff(w)

    misfit = (k * (value - exact_value)) ** 2 + (slope - exact_slope) ** 2
    normal_equation = sp.expand(misfit.diff(multiple))
    fitted = sp.cancel(-normal_equation.coeff(multiple, 0) / normal_equation.coeff(multiple, 1))

    outward = 1 if side == "right" else -1
    green_term = outward * (exact_value * w_slope - w * exact_slope)
    per_datum = sp.cancel(green_term / datum)
    return Evaluator((value, slope, k, a, b, g), [(per_datum * g).subs(multiple, fitted)])


def _value_and_slope(depth: sp.Expr, start: str) -> tuple[sp.Expr, sp.Expr]:
    """φ and dφ/dx, at a depth from the edge that is nearer to the face `start`."""
    slope = _PHI.diff(y)
    if start == "right":
        slope = -slope
    return _PHI.subs(y, depth), slope.subs(y, depth)


def _face_row(side: str, depth: sp.Expr, start: str) -> sp.Matrix:
    """The factors of ζ and ξ in the condition on the face `side`, which lies at this depth."""
    value, slope = _value_and_slope(depth, start)
    condition = equations.face(side, value, slope, a, b)
    return sp.Matrix([condition]).jacobian([zeta, xi])


@cache
def _interface_rows(start: str) -> sp.Matrix:
    """The factors of ζ, ξ and the next layer's ζ, ξ in the two conditions at an interface."""
    value, slope = _value_and_slope(h, start)
    in_next_layer = {zeta: zeta_next, xi: xi_next, k: k_next}
    next_value, next_slope = (
        part.subs(in_next_layer) for part in _value_and_slope(sp.S.Zero, start)
    )
    flux = equations.flux(slope, gamma)
    if start == "left":
        jump = equations.interface(value, next_value, flux, theta, resistance)
    else:
        jump = equations.interface(next_value, value, flux, theta, resistance)
    balance = equations.flux(next_slope, gamma_next) - flux
    return sp.Matrix([jump, balance]).jacobian([zeta, xi, zeta_next, xi_next])
