"""The eigenfunctions of the classical solution, and the matrix A(λ), after Appendix C of Carr and March.

In a layer φ = ζ sin(ky) + ξ cos(ky), where k = λ/√D and y counts from its left edge. The face and interface conditions
on these functions are the 2m rows of A(λ). The solver eliminates the layers from those rows one by one, which leaves
the determinant up to a factor without positive zeros: `face_mode`, `transfer` at each interface, then `face_residual`.
It can start from either face. From the "right" one, y and the order of the layers are reversed.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import sympy as sp

from ..numeric.expressions.evaluator import Evaluator
from . import equations
from .conditions import a, b, gamma, resistance, theta, transformed_equation

zeta, xi, g = sp.symbols("zeta xi g", real=True)
y, h, k, k_next, gamma_next = sp.symbols("y h k k_next gamma_next", positive=True)
_OPPOSITE = {"left": "right", "right": "left"}


def eigenfunction() -> sp.Expr:
    """φ(y) in one layer."""
    return zeta * sp.sin(k * y) + xi * sp.cos(k * y)


def _at(depth: sp.Expr, start: str) -> tuple[sp.Expr, sp.Expr]:
    """φ and its slope in x, at a depth from the edge that is nearer the face `start`."""
    slope = eigenfunction().diff(y)
    return eigenfunction().subs(y, depth), (slope if start == "left" else -slope).subs(y, depth)


def _face_row(side: str, depth: sp.Expr, start: str) -> sp.Matrix:
    """The factors of ζ and ξ in a face's condition."""
    return sp.Matrix([equations.face(side, *_at(depth, start), a, b)]).jacobian([zeta, xi])


@cache
def _interface_rows(start: str) -> sp.Matrix:
    """The factors of ζ and ξ, and then of the next layer's, in the two conditions at an interface."""
    unknowns = sp.symbols("zeta_next xi_next", real=True)
    value, slope = _at(h, start)
    next_value, next_slope = (
        part.subs({zeta: unknowns[0], xi: unknowns[1], k: k_next}) for part in _at(sp.S.Zero, start)
    )
    flux, sides = (
        equations.flux(slope, gamma),
        (value, next_value) if start == "left" else (next_value, value),
    )
    rows = [
        equations.interface(*sides, flux, theta, resistance),
        equations.flux(next_slope, gamma_next) - flux,
    ]
    return sp.Matrix(rows).jacobian([zeta, xi, *unknowns])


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
    """A(λ) at λ = `root`, for the unknowns ζ_1, ξ_1, …, ζ_m, ξ_m. `left` and `right` are the a and b of the faces."""
    waves = [root / sp.sqrt(transformed_equation(layer.diffusivity)[1]) for layer in layers]
    whole = sp.zeros(2 * len(layers))
    whole[0, :2] = _face_row("left", sp.S.Zero, "left").xreplace(
        {k: waves[0], a: left[0], b: left[1]}
    )
    for i, layer in enumerate(layers[:-1]):
        own = {
            h: layer.thickness,
            gamma: layer.conductivity,
            theta: layer.partition,
            resistance: layer.resistance,
        }
        own |= {k: waves[i], k_next: waves[i + 1], gamma_next: layers[i + 1].conductivity}
        whole[2 * i + 1 : 2 * i + 3, 2 * i : 2 * i + 4] = _interface_rows("left").xreplace(own)
    whole[-1, -2:] = _face_row("right", layers[-1].thickness, "left").xreplace(
        {k: waves[-1], a: right[0], b: right[1]}
    )
    return whole


@cache
def face_mode(start: str) -> Evaluator:
    """(a, b, k) → a pair (ζ, ξ), neither negative, that meets the condition on the face `start`."""
    of_zeta, of_xi = _face_row(start, sp.S.Zero, start)
    return Evaluator((a, b, k), [of_xi, -of_zeta])


@cache
def transfer(start: str) -> Evaluator:
    """(k, h, γ, k_next, γ_next, θ, 1/H) → the matrix, row by row, that takes (ζ, ξ) to the next layer's."""
    rows = _interface_rows(start)
    found = -rows[:, 2:].adjugate() * rows[:, :2] / rows[:, 2:].det()
    return Evaluator((k, h, gamma, k_next, gamma_next, theta, resistance), list(found))


@cache
def face_residual(start: str) -> Evaluator:
    """(ζ, ξ, k, a, b) → what is left of the other face's condition, for a φ whose y counts from that face."""
    return Evaluator(
        (zeta, xi, k, a, b), [_face_row(_OPPOSITE[start], sp.S.Zero, start).dot([zeta, xi])]
    )


@cache
def shape() -> Evaluator:
    """(ζ, ξ, k, y) → φ, φ'."""
    return Evaluator((zeta, xi, k, y), _at(y, "left"))


@cache
def content() -> Evaluator:
    """(ζ, ξ, k, h) → the integral of φ over the layer, with 1 − cos as a square that does not cancel."""
    primitive = -eigenfunction().diff(y) / k**2  # by the differential equation
    integral = primitive.subs(y, h) - primitive.subs(y, 0)
    return Evaluator(
        (zeta, xi, k, h), [sp.expand(integral.subs(sp.cos(k * h), 1 - 2 * sp.sin(k * h / 2) ** 2))]
    )


@cache
def norm() -> Evaluator:
    """(ζ, ξ, k, h) → the integral of φ² over the layer."""
    phi, slope = _at(y, "left")
    # φ² + (φ'/k)² is constant, and φ² − (φ'/k)² is the derivative of −φφ'/k².
    constant, primitive = (phi**2 + (slope / k) ** 2).subs(y, 0), -phi * slope / k**2
    ends = sp.expand(primitive.subs(y, h) - primitive.subs(y, 0)).subs(
        sp.cos(k * h) ** 2, 1 - sp.sin(k * h) ** 2
    )
    return Evaluator((zeta, xi, k, h), [sp.expand((constant * h + ends) / 2)])


@cache
def face_share(side: str) -> Evaluator:
    """(φ, φ', k, a, b, g) → φ ∂w/∂n − w ∂φ/∂n on a face where w meets the condition with the data g.

    By Green's identity λ² ∫ p w φ dx is the sum over the faces of Θ γ times this. The pair (φ, φ') is a multiple of one
    that meets the condition, fitted by least squares so that the smaller of the two does not spoil it.
    """
    value, slope, multiple, w, w_slope = sp.symbols("phi phi_x mu w w_x", real=True)
    data = equations.face(side, w, w_slope, a, b)
    meeting = {value: multiple * data.diff(w_slope), slope: -multiple * data.diff(w)}
    misfit = sp.expand(
        ((k * (value - meeting[value])) ** 2 + (slope - meeting[slope]) ** 2).diff(multiple)
    )
    fitted = sp.cancel(-misfit.coeff(multiple, 0) / misfit.coeff(multiple, 1))
    green = (value * w_slope - w * slope).subs(meeting) * (1 if side == "right" else -1)
    return Evaluator(
        (value, slope, k, a, b, g), [(sp.cancel(green / data) * g).subs(multiple, fitted)]
    )
