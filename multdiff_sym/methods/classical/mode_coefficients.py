"""The terms c_n·φ_n of the classical solution, with an estimate of their rounding error.

By Carr and March, Appendix C, the φ_n are orthogonal with the weight p_i = (γ_i/D_i)·θ_1 ⋯ θ_(i−1),
so that

    c_n = Σ_i ∫ p_i·(f − w)·φ_n dx / Σ_i ∫ p_i·φ_n² dx.

The steady state w itself is not needed, since Green's identity turns its integral into one term for
each face.

Shooting loses digits where a mode decays away from the face that it starts at, and where two
eigenvalues nearly meet. So each term is computed twice: from the left, and from the right with λ
moved by its own rounding error. The difference is the error estimate.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from ...laplace.body import Body
from ...model.numbers import packed
from ...model.problem import conditions
from ...numeric.arithmetics import Complexes, OutOfPrecision, Reals
from ...symbolic import modes
from ..fourier import InitialProfile
from .shooting import Shooting

# An eigenvalue, or a short formula, may be off by so many times the arithmetic's tolerance.
ROUNDING_UNITS = 2
# A mode is resolved if it is known to this relative error. Beyond that, the difference of two shots
# is no estimate of the error: both may have missed the part of the body where the mode lives.
_RESOLUTION = 1e-6

# ζ and ξ of φ = ζ·sin(ky) + ξ·cos(ky), stacked, and each by layer and n.
_Pairs: TypeAlias = Reals


class Bounds(NamedTuple):
    """By n: bounds over the whole body on some terms or their errors, in u and in the flux."""

    u: Reals
    flux: Reals


class Terms(NamedTuple):
    """Some of the terms c_n·φ_n."""

    eigenvalues: Reals
    zeta: Reals  # c_n·ζ, by layer and n
    xi: Reals  # c_n·ξ, by layer and n
    size: Bounds
    error: Bounds
    log_initial_size: float  # the logarithm of a lower bound on the largest |f|


def require_separated(body: Body, eigenvalues: Reals) -> None:
    """Raise `OutOfPrecision` if neighbouring eigenvalues are too close to resolve their modes."""
    gaps = np.diff(eigenvalues)
    if not np.all(gaps * _RESOLUTION > eigenvalues[1:] * body.arithmetic.tolerance):
        raise OutOfPrecision


class Projector:
    """Projects f − w on eigenfunctions. Make and use it inside `arithmetic.working()`."""

    def __init__(self, body: Body, initial: InitialProfile) -> None:
        self.body = body
        self.ar = body.arithmetic
        self._initial = initial
        self._from_left = Shooting.from_face(body, "left")
        self._from_right = Shooting.from_face(body, "right")
        self._h = body.thickness[:, None]
        self._p = (body.layers.capacity * body.to_activity)[:, None]

    def terms(self, lam: Reals) -> Terms:
        """The terms of positive eigenvalues. It raises `OutOfPrecision` if one is not resolved."""
        ar = self.ar
        rounding = ROUNDING_UNITS * ar.tolerance
        moved_lam = lam * (1 + rounding)
        k = self._from_left.wavenumbers(lam)
        moments = self._initial.ahead_of_left_edge(k)  # ∫ exp(iky)·f dy

        phi = self._normalised(self._from_left, lam)
        second_phi = self._normalised(self._from_right, moved_lam)
        second_phi = np.where(self._inner(phi, second_phi) > 0, second_phi, -second_phi)
        # This is about 2, unless the terms of the norm cancel, as they do in a thin barrier.
        cancellation = self._inner(phi, phi)
        mismatch = self._inner(phi - second_phi, phi - second_phi)
        if not np.all(mismatch < _RESOLUTION**2 * cancellation):
            raise OutOfPrecision

        summands = self._summands_of_c(lam, phi, moments)
        c = summands.sum(axis=0)
        second_c = self._summands_of_c(moved_lam, second_phi, moments).sum(axis=0)
        term = phi * c

        largest_phi = self._largest(phi, k)
        size = largest_phi * ar.size(c)
        from_shooting = self._largest(term - second_phi * second_c, k)
        from_sums = rounding * (largest_phi * ar.size(summands).sum(axis=0) + size * cancellation)
        error = from_shooting + from_sums
        log_initial_size = ar.log_size(moments).max() - ar.log_size(self._h.sum())
        zeta, xi = term
        return Terms(lam, zeta, xi, Bounds(*size), Bounds(*error), float(log_initial_size))

    def _normalised(self, shooting: Shooting, lam: Reals) -> _Pairs:
        """The eigenfunctions with Σ_i ∫ p_i·φ² dx = 1."""
        zeta, xi = shooting.eigenfunctions(lam)
        [squares] = modes.norm()(self.ar, zeta, xi, self._from_left.wavenumbers(lam), self._h)
        norm = np.sqrt(self.ar.size((self._p * squares).sum(axis=0)))
        return np.array([zeta, xi]) / norm

    def _inner(self, first: _Pairs, second: _Pairs) -> Reals:
        """By n: the scalar product of the pairs (ζ, ξ), with the weight p·h for each layer."""
        return (self._p * self._h * first * second).sum(axis=(0, 1))

    def _summands_of_c(self, lam: Reals, phi: _Pairs, moments: Complexes) -> Reals:
        """Rows that add up to ∫ p·(f − w)·φ dx: two for each layer's f, and one for each face."""
        zeta, xi = phi
        of_sine = self._p * zeta * self.ar.imag(moments)
        of_cosine = self._p * xi * self.ar.real(moments)
        of_faces = [-self._steady_part(side, lam, phi) for side in ("left", "right")]
        return np.vstack([of_sine, of_cosine, *of_faces])

    def _steady_part(self, side: str, lam: Reals, phi: _Pairs) -> Reals:
        """One face's term in ∫ p·w·φ dx, by Green's identity."""
        body = self.body
        ar = self.ar
        layer = 0 if side == "left" else -1
        y = 0 if side == "left" else body.thickness[-1]
        k = body.layers.inverse_root_diffusivity[layer, None] * lam
        zeta, xi = phi[:, layer]
        value, slope = modes.shape()(ar, zeta, xi, k, y)

        face = body.faces[side]
        [datum] = ar.reals(packed([conditions(body.problem)[side].data]))
        [share] = modes.face_share(side)(ar, value, slope, k, face.a, face.b, face.gain * datum)
        return share * (body.to_activity[layer] * body.layers.conduction[layer]) / (lam * lam)

    def _largest(self, phi: _Pairs, k: Reals) -> Reals:
        """Two rows by n: bounds over the body on |φ| and on |γ·φ'|."""
        ar = self.ar
        zeta, xi = ar.size(phi)
        largest_sine = np.minimum(1, ar.floats(k * self._h))
        value = xi + zeta * largest_sine
        flux = self._from_left.conductivity * k * (zeta + xi * largest_sine)
        return ar.size(np.array([value, flux])).max(axis=1)
