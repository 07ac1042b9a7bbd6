"""Laplace inversion by the best rational approximation to exp(x) on the negative real axis.

If exp(x) ≈ r(∞) + Σ c_k/(x − z_k), then f(t) ≈ −Σ c_k·F(z_k/t)/t for a transform F whose
singularities all lie on that axis (Trefethen, Weideman and Schmelzer, BIT 46 (2006) 653-670).

The approximation is found by the Carathéodory-Fejér method:

1. Map the unit circle onto the axis by x = 9·((w − 1)/(w + 1))², and write exp(x) = Σ a_|k|·w^k.
2. Let σ be the eigenvalue of the Hankel matrix (a_(i+j+1)) that is (n + 1)th in size, and v(w) the
   polynomial whose coefficients are its eigenvector.
3. The n zeros of v in the unit disc map to the poles z_k.
4. The approximation is exp(x) − 2σ·Re(w·v(w)/v(1/w)). Its residues c_k follow by least squares.

σ is near the rounding error of doubles, so the work is done in more precision.
"""

from functools import cache

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, arb_mat

from ..numeric.arithmetics import Complexes, Scalar
from ..numeric.enclosures import precision

POLES = 14  # each gains a factor 9.29, so more would be lost in the rounding of doubles
_MAP_SCALE = 9  # as in the source; it makes the a_k fall quickly
_DEGREE = 100  # the last of the a_k is a millionth of σ
_SAMPLES = 2 ** (2 * _DEGREE).bit_length()  # on the circle: over twice the degree, against aliasing
_BITS = 256  # the normal equations for the residues square a large condition number
_ITERATIONS = 12  # each gains at least two digits


@cache
def rational_rule() -> tuple[Complexes, Complexes]:
    """Nodes z in the upper half plane and weights w, with f(t) ≈ Re Σ w·F(z/t)/t."""
    with precision(_BITS):
        circle = [acb(arb(2 * k + 1) / _SAMPLES).exp_pi_i() for k in range(_SAMPLES)]
        axis = [_to_axis(w).real for w in circle]
        spectrum = acb.dft([x.exp() for x in axis])
        # The samples begin half a step from w = 1, which turns each term of the spectrum.
        series = [(spectrum[k] / circle[0] ** k).real / _SAMPLES for k in range(1, _DEGREE + 1)]

        sigma, v = _hankel_eigenpair(series)
        poles = [_to_axis(zero) for zero in _zeros_in_disc(v)]
        errors = [2 * sigma * (w * v(w) / v(1 / w)).real for w in circle]
        approximation = [x.exp() - error for x, error in zip(axis, errors, strict=True)]
        residues = _residues(poles, axis, approximation)

        nodes = np.array(poles, dtype=complex)
        weights = -2 * np.array(residues, dtype=complex)  # each stands for its conjugate too
    is_upper = nodes.imag > 0
    return nodes[is_upper], weights[is_upper]


def rule_at(time: Scalar, poles: Complexes, weights: Complexes) -> tuple[Complexes, Complexes]:
    """The values of s, and the weights for which f(time) ≈ Re Σ weight·F(s).

    This is eq. (32) of Carr and March.
    """
    return poles / time, weights / time


def _to_axis(w: acb) -> acb:
    """The x of a point w."""
    return _MAP_SCALE * ((w - 1) / (w + 1)) ** 2


def _hankel_eigenpair(series: list[arb]) -> tuple[arb, acb_poly]:
    """σ and v, by inverse iteration from an estimate of σ in doubles."""
    rows = [series[i:] + [arb(0)] * i for i in range(_DEGREE)]
    eigenvalues = np.linalg.eigvalsh(np.array(rows, dtype=float)).tolist()
    estimate = sorted(eigenvalues, key=abs)[-POLES - 1]

    hankel = arb_mat(rows)
    identity = arb_mat(np.eye(_DEGREE).tolist())
    inverse = (hankel - estimate * identity).solve(identity, algorithm="approx")
    vector = arb_mat([[1]] * _DEGREE)
    for _ in range(_ITERATIONS):
        vector = (inverse * vector).mid()
        vector /= vector[0, 0]
    return (hankel * vector)[0, 0], acb_poly(vector.entries())


def _zeros_in_disc(v: acb_poly) -> list[acb]:
    """The zeros of v inside the unit circle, found in doubles and refined by Newton's method."""
    highest_first = np.array(v.coeffs(), dtype=complex)[::-1]
    estimates = sorted(np.roots(highest_first).tolist(), key=abs)
    zeros = [acb(estimate) for estimate in estimates[:POLES]]
    derivative = v.derivative()
    for _ in range(_ITERATIONS):
        zeros = [(zero - v(zero) / derivative(zero)).mid() for zero in zeros]
    return zeros


def _residues(poles: list[acb], axis: list[arb], values: list[arb]) -> list[acb]:
    """The c_k with which r(∞) + Σ c_k/(x − z_k) fits the values, by the normal equations."""
    rows = []
    for x in axis:
        rows.append([1] + [1 / (x - pole) for pole in poles])
    basis = acb_mat(rows)
    adjoint = basis.conjugate().transpose()
    column = acb_mat([[value] for value in values])
    _, *residues = (adjoint * basis).solve(adjoint * column, algorithm="approx").entries()
    return residues
