"""Laplace inversion by the best rational approximation to exp(x) on the negative real axis.

If exp(x) ≈ r(∞) + Σ c_k/(x − z_k), then f(t) ≈ −Σ c_k F(z_k/t)/t for a transform F whose singularities all lie on that
axis (Trefethen, Weideman and Schmelzer, BIT 46 (2006) 653-670).

The approximation is found by the Carathéodory-Fejér method. With x = 9(τ − 1)/(τ + 1) and τ = Re w on |w| = 1, write
exp(x) = Σ a_|k| w^k. Let σ be the eigenvalue of the Hankel matrix (a_(i+j+1)) that is (n + 1)th in size, and v(w) the
polynomial of its eigenvector. The n zeros of v in the unit disc give the poles, and the error is 2σ Re(w v(w)/v(1/w)).
As σ is near the rounding error of doubles, the work is done in more precision.
"""

from functools import cache
from typing import Any

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, arb_mat

from ..numeric.arithmetics import Complexes
from ..numeric.enclosures import precision

POLES = 14  # each gains a factor 9.29, so more would be lost in the rounding of doubles
_SCALE = 9
_DEGREE = 100  # the last Chebyshev coefficient is a millionth of σ
_SAMPLES = 256
_BITS = 256
_STEPS = 12  # of iterations that gain at least two digits each


@cache
def rational_rule() -> tuple[Complexes, Complexes]:
    """Nodes z in the upper half plane and weights w, with f(t) ≈ Re Σ w F(z/t)/t."""
    with precision(_BITS):
        circle = [acb(arb(2 * k + 1) / _SAMPLES).exp_pi_i() for k in range(_SAMPLES)]
        axis = [_unfolded(w).real for w in circle]
        spectrum = acb.dft([x.exp() for x in axis])
        sigma, v = _eigenpair(
            [(spectrum[k] / circle[0] ** k).real / _SAMPLES for k in range(1, _DEGREE + 1)]
        )
        poles = [_unfolded(zero) for zero in _zeros_in_disc(v)]
        values = [
            [x.exp() - 2 * sigma * (w * v(w) / v(1 / w)).real]
            for x, w in zip(axis, circle, strict=True)
        ]
        fractions = acb_mat([[1, *(1 / (x - pole) for pole in poles)] for x in axis])
        adjoint = fractions.conjugate().transpose()
        residues = (
            (adjoint * fractions).solve(adjoint * acb_mat(values), algorithm="approx").entries()[1:]
        )
        nodes, weights = np.array(poles, dtype=complex), -2 * np.array(residues, dtype=complex)
    return nodes[nodes.imag > 0], weights[nodes.imag > 0]


def rule_at(time: Any, poles: Complexes, weights: Complexes) -> tuple[Complexes, Complexes]:
    """The values of s, and the weights for which f(time) ≈ Re Σ weight·F(s). This is Carr and March, eq. (32)."""
    return poles / time, weights / time


def _unfolded(w: acb) -> acb:
    """The x of a point w."""
    return _SCALE * ((w - 1) / (w + 1)) ** 2


def _eigenpair(coefficients: list[arb]) -> tuple[arb, acb_poly]:
    """σ and v, by inverse iteration from an estimate in doubles."""
    rows = [[*coefficients[i:], *[arb(0)] * i] for i in range(_DEGREE)]
    shift = sorted(np.linalg.eigvalsh(np.array(rows, dtype=float)).tolist(), key=abs)[-POLES - 1]
    hankel, identity = arb_mat(rows), arb_mat(np.eye(_DEGREE).tolist())
    inverse = (hankel - shift * identity).solve(identity, algorithm="approx")
    vector = arb_mat([[1]] * _DEGREE)
    for _ in range(_STEPS):
        vector = (inverse * vector).mid()
        vector /= vector[0, 0]
    return (hankel * vector)[0, 0], acb_poly(vector.entries())


def _zeros_in_disc(v: acb_poly) -> list[acb]:
    """Found in doubles and polished by Newton's method."""
    rough = sorted(np.roots(np.array(v.coeffs(), dtype=complex)[::-1]).tolist(), key=abs)
    zeros, slope = [acb(zero) for zero in rough[:POLES]], v.derivative()
    for _ in range(_STEPS):
        zeros = [(zero - v(zero) / slope(zero)).mid() for zero in zeros]
    return zeros
