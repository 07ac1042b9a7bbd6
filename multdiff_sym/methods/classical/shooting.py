"""The Sturm-Liouville problem of Carr and March, Appendix C, by the shooting method.

In a layer φ = ζ·sin(ky) + ξ·cos(ky), with k = λ/√D. The condition on one face fixes (ζ, ξ) in the
first layer, and a transfer matrix takes that pair across each interface. The residual of the other
face's condition is det A(λ), up to a factor without positive zeros.

The same sweep counts the eigenvalues below λ, by Prüfer's method. Write (ζ, ξ) = R·(cos ω, sin ω).
The phase ω grows by kh across a layer. An interface never takes it past an odd multiple of π/2,
since the flux, which has the sign of ζ, is continuous. At the far face ω increases with λ, and it
makes one half turn from each eigenvalue to the next.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...errors import AccuracyError
from ...laplace.body import Body, FaceRow
from ...numeric.arithmetics import Arithmetic, Floats, Indices, Mask, Reals
from ...numeric.progress import blocks
from ...symbolic import modes

OUT_OF_RANGE = (
    "the scales of the layers overflow in the method 'classical'; rescale the units or use 'summed'"
)


class Determinant(NamedTuple):
    """By λ: the determinant mantissa·2^exponent, and the number of eigenvalues below λ."""

    mantissa: Reals
    exponent: Indices
    count_below: Floats


class _Shot(NamedTuple):
    """The φ that meets the near face's condition has the pairs (ζ, ξ)·2^exponent.

    The arrays are by layer and λ. One more row has the pair for a y that is 0 on the far face.
    """

    zeta: Reals
    xi: Reals
    exponent: Indices


@dataclass(frozen=True)
class Shooting:
    """The layers in order from the face `start`. Use it inside `ar.working()`.

    The arrays are columns, so that they broadcast against a row of values of λ.
    """

    ar: Arithmetic
    start: str
    near_face: FaceRow
    far_face: FaceRow
    thickness: Reals
    inverse_root_diffusivity: Reals
    conductivity: Reals
    partition: Reals  # θ, by interface
    resistance: Reals  # 1/H, by interface

    @classmethod
    def from_face(cls, body: Body, start: str = "left") -> "Shooting":
        """The body as seen from its "left" or its "right" face."""
        is_from_left = start == "left"
        order = slice(None, None, 1 if is_from_left else -1)
        partition, resistance = body.contacts(body.arithmetic)
        return cls(
            ar=body.arithmetic,
            start=start,
            near_face=body.faces[start],
            far_face=body.faces["right" if is_from_left else "left"],
            thickness=body.thickness[order, None],
            inverse_root_diffusivity=body.layers.inverse_root_diffusivity[order, None],
            conductivity=body.layers.conductivity[order, None],
            partition=partition[order, None],
            resistance=resistance[order, None],
        )

    def wavenumbers(self, lam: Reals) -> Reals:
        """k = λ/√D, by layer and λ."""
        return self.inverse_root_diffusivity * lam

    def determinant(self, lam: Reals) -> Determinant:
        """The determinant and the count, at positive values of λ."""
        parts = [self._determinant(lam[block]) for block in blocks(len(lam), len(self.thickness))]
        return Determinant(*map(np.concatenate, zip(*parts, strict=True)))

    def eigenfunctions(self, lam: Reals) -> tuple[Reals, Reals]:
        """ζ and ξ by layer and eigenvalue, in no particular norm.

        From either face, the layers come in the body's order, and y counts from their left edges.
        """
        ar = self.ar
        shot = self._shoot(lam)
        exponent = shot.exponent[:-1]
        scale = ar.binary(np.full(1, 2.0)) ** (exponent - exponent.max(axis=0))
        zeta = _midpoints(ar, shot.zeta[:-1]) * scale
        xi = _midpoints(ar, shot.xi[:-1]) * scale
        if self.start == "left":
            return zeta, xi

        # The shot ends at each layer's left edge, where φ = ξ and, with y reversed, φ' = −k·ζ.
        k = self.wavenumbers(lam)
        value, slope = modes.shape()(ar, zeta, xi, k, self.thickness)
        return (-slope / k)[::-1], value[::-1]

    def _shoot(self, lam: Reals) -> _Shot:
        """Carry (ζ, ξ) through the layers, rescaled in each so that nothing overflows."""
        k = self.wavenumbers(lam)
        on_face = modes.face_mode(self.start)(self.ar, self.near_face.a, self.near_face.b, k[0])
        pair, exponent = self._rescaled(np.array(np.broadcast_arrays(*on_face)))
        pairs = [pair]
        exponents = [exponent]
        for matrix in self._transfer_matrices(k):
            pair, exponent = self._rescaled((matrix * pair).sum(axis=1))
            pairs.append(pair)
            exponents.append(exponent)
        zeta, xi = np.stack(pairs, axis=1)
        return _Shot(zeta, xi, np.cumsum(exponents, axis=0))

    def _rescaled(self, pair: Reals) -> tuple[Reals, Indices]:
        """(ζ, ξ) over a power of two that brings it near 1, and the exponent of that power."""
        _, exponent = np.frexp(np.abs(self.ar.floats(pair)).max(axis=0))
        return pair * self.ar.binary(np.ldexp(1.0, -exponent)), exponent

    def _transfer_matrices(self, k: Reals) -> Reals:
        """By layer, row, column and λ: the matrix that takes (ζ, ξ) to the next layer's."""
        ar = self.ar
        h = self.thickness
        gamma = self.conductivity
        entries = modes.transfer(self.start)(
            ar, k[:-1], h[:-1], gamma[:-1], k[1:], gamma[1:], self.partition, self.resistance
        )
        across_interfaces = np.stack(entries, axis=1)

        # The last matrix only moves the origin of y to the far face, where ζ = φ'/k and ξ = φ.
        unit_zeta, unit_xi = ar.binary(np.eye(2))[:, :, None]
        values, slopes = modes.shape()(ar, unit_zeta, unit_xi, k[-1], h[-1])
        to_far_face = np.concatenate([slopes / k[-1], values])
        return np.concatenate([across_interfaces, to_far_face[None]]).reshape(len(k), 2, 2, -1)

    def _determinant(self, lam: Reals) -> Determinant:
        ar = self.ar
        shot = self._shoot(lam)
        k = self.inverse_root_diffusivity[-1] * lam
        [residual] = modes.face_residual(self.start)(
            ar, shot.zeta[-1], shot.xi[-1], k, self.far_face.a, self.far_face.b
        )
        is_falling = ar.floats(shot.zeta) < 0
        is_falling[-1] = _is_negative(ar, shot.zeta[-1])  # this sign must match the residual's
        half_turns = self._half_turns(shot, is_falling, lam)

        # Each half turn is followed by an eigenvalue. Until that is passed, the residual of the far
        # face and ζ there have opposite signs.
        is_before_root = _is_negative(ar, np.where(is_falling[-1], -residual, residual))
        count_below = np.where(is_before_root, half_turns - 1, half_turns)
        return Determinant(residual, shot.exponent[-1], count_below)

    def _half_turns(self, shot: _Shot, is_falling: Mask, lam: Reals) -> Floats:
        """By λ: how often ω passes an odd multiple of π/2, which is where φ' = 0.

        Doubles give each layer's number to within 1/2, and the signs of ζ say whether it is odd.
        So the count agrees with those signs, however close a zero is to an edge.
        """
        ar = self.ar
        zeta = ar.floats(shot.zeta[:-1])
        xi = ar.floats(shot.xi[:-1])
        phase_at_entry = np.arctan2(np.where(is_falling[:-1], -xi, xi), np.abs(zeta))
        advance = ar.floats(self.thickness * self.inverse_root_diffusivity) * ar.floats(lam)
        estimate = (phase_at_entry + advance) / np.pi
        parity = np.where(is_falling[1:] != is_falling[:-1], 1, 0)
        half_turns = (2 * np.round((estimate - parity) / 2) + parity).sum(axis=0)
        if not np.isfinite(half_turns).all():
            raise AccuracyError(OUT_OF_RANGE)
        return half_turns


def _is_negative(ar: Arithmetic, values: Reals) -> Mask:
    """Whether the midpoints are negative, however wide the balls around them are."""
    sizes = ar.size(values)
    return np.asarray(ar.size(values - sizes) > sizes, dtype=bool)


def _midpoints(ar: Arithmetic, values: Reals) -> Reals:
    """The values without their radii, which shooting widens far beyond the true error."""
    return ar.difference(ar.line.binary(values))
