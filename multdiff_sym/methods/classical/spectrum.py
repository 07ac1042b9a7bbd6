"""The eigenvalues and eigenfunctions of the classical solution, none skipped.

Write (ζ, ξ) = R (cos ω, sin ω). This Prüfer phase ω grows by k h across a layer, and an interface never takes it
past an odd multiple of π/2, since the flux keeps its sign. At the right face it is an increasing function of λ, so
its half turns count the eigenvalues below λ. The count gives each root of the determinant a bracket and a sign.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...errors import AccuracyError
from ...laplace.body import Body, FaceRow
from ...model.problem import Problem
from ...numeric.approximation.roots import bracketed_roots
from ...numeric.arithmetics import DOUBLES, Arithmetic, Floats, Indices, Mask, Reals
from ...numeric.progress import blocks, tracked
from ...symbolic import modes

_OVERLAP = 1e-9  # brackets are widened by this much, far more than rounding moves a root
_OUT_OF_RANGE = (
    "the scales of the layers overflow in the method 'classical'; rescale the units or use 'summed'"
)
_RANGE = 400  # bits: a determinant scaled by no more cannot overflow in a root finder's products


class Shot(NamedTuple):
    """The solution that meets the left face's condition is 2^`exponent` (ζ, ξ), each as [layer, λ].

    The last row belongs to the right face.
    """

    zeta: Reals
    xi: Reals
    exponent: Indices


class Determinant(NamedTuple):
    """For each λ the determinant, `mantissa` times 2^`exponent`, and the number of eigenvalues `below` λ."""

    mantissa: Reals
    exponent: Indices
    below: Floats


@dataclass(frozen=True)
class Stack:
    """The homogeneous problem as seen from one face. The arrays are columns."""

    ar: Arithmetic
    thickness: Reals
    slowness: Reals  # 1/√D
    conductivity: Reals
    partition: Reals
    resistance: Reals
    near: FaceRow
    far: FaceRow
    start: str = "left"  # the side of the near face

    @classmethod
    def of(cls, body: Body) -> "Stack":
        arrays = (
            body.thickness,
            body.layers.inverse_root_diffusivity,
            body.layers.conductivity,
            *body.contacts(body.arithmetic),
        )
        h, slowness, gamma, theta, r = (array[:, None] for array in arrays)
        return cls(
            body.arithmetic, h, slowness, gamma, theta, r, body.faces["left"], body.faces["right"]
        )

    def mirrored(self) -> "Stack":
        """The same, seen from the right face."""
        arrays = self.thickness, self.slowness, self.conductivity, self.partition, self.resistance
        h, slowness, gamma, theta, r = (array[::-1] for array in arrays)
        return Stack(self.ar, h, slowness, gamma, theta, r, self.far, self.near, "right")

    def shoot(self, roots: Reals) -> Shot:
        """Carry (ζ, ξ) through the layers, rescaled in each so that nothing overflows."""
        ar, k, gamma = self.ar, self.slowness * roots, self.conductivity
        h, units = self.thickness, ar.binary(np.eye(2))[:, :, None]
        entries = modes.transfer(self.start)(
            ar, k[:-1], h[:-1], gamma[:-1], k[1:], gamma[1:], self.partition, self.resistance
        )
        # The last step only moves the origin of y to the far face.
        values, slopes = modes.shape()(ar, *units, k[-1], h[-1])
        last = np.concatenate([slopes / k[-1], values])
        steps = np.concatenate([np.stack(entries, axis=1), last[None]]).reshape(len(k), 2, 2, -1)
        state = np.array(
            np.broadcast_arrays(*modes.face_mode(self.start)(ar, self.near.a, self.near.b, k[0]))
        )
        states, exponents = [], []
        for layer in range(len(k) + 1):
            exponents.append(np.frexp(np.abs(ar.floats(state)).max(axis=0))[1])
            states.append(state * ar.binary(np.ldexp(1.0, -exponents[-1])))
            if layer < len(k):
                state = (steps[layer] * states[-1]).sum(axis=1)
        zeta, xi = np.stack(states, axis=1)
        return Shot(zeta, xi, np.cumsum(exponents, axis=0))

    def determinant(self, roots: Reals) -> Determinant:
        """The determinant and the count at positive values of λ."""
        parts = [
            self._determinant(roots[block]) for block in blocks(len(roots), len(self.thickness))
        ]
        return Determinant(*map(np.concatenate, zip(*parts, strict=True)))

    def _determinant(self, roots: Reals) -> Determinant:
        ar, shot = self.ar, self.shoot(roots)
        zeta, xi = ar.floats(shot.zeta), ar.floats(shot.xi)
        [residual] = modes.face_residual(self.start)(
            ar, shot.zeta[-1], shot.xi[-1], self.slowness[-1] * roots, *self.far[:2]
        )
        backward = zeta < 0
        backward[-1] = _negative(ar, shot.zeta[-1])
        entry = np.arctan2(np.where(backward, -xi, xi), np.abs(zeta))[:-1]
        turned = (entry + ar.floats(self.thickness * self.slowness) * ar.floats(roots)) / np.pi
        # The half turns in a layer are within 1/2 of `turned`, and the signs of the flux say whether they are odd.
        odd = backward[1:] != backward[:-1]
        turns = (2 * np.round((turned - odd) / 2) + odd).sum(axis=0)
        if not np.isfinite(turns).all():
            raise AccuracyError(_OUT_OF_RANGE)
        short = _negative(ar, np.where(backward[-1], -residual, residual))
        return Determinant(residual, shot.exponent[-1], turns - short)


def _negative(ar: Arithmetic, values: Reals) -> Mask:
    """The sign of the midpoints, however wide their error bounds."""
    return np.asarray(ar.size(values - ar.size(values)) > ar.size(values), dtype=bool)


class Spectrum:
    """The eigenvalues λ_n of a slab with finite layers. Mode n decays as exp(−λ_n² t)."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        with DOUBLES.working():
            body = Body(problem, DOUBLES)
            self.stack = Stack.of(body)
            # For the activity Θ·u the body is a chain of capacities and resistances.
            capacities = body.layers.capacity * body.thickness / body.to_activity
            resistances = body.to_activity * body.thickness / body.layers.conduction
            capacity, resistance = (
                capacities.sum(),
                resistances.sum() + np.sum(body.to_activity[:-1] * body.resistance),
            )
            faces = [
                abs(face.of_flux / face.of_u) * body.to_activity[end]
                for face, end in ((self.stack.near, 0), (self.stack.far, -1))
                if face.of_u
            ]
            self.sealed = not faces  # and then λ_0 = 0
            # No mode that decays takes longer than this to do so.
            self.slowest = float(capacity * (resistance + min(faces, default=0)))
            # The logarithm of how unequal the layers are.
            ratios = capacity / capacities.min(), resistance / resistances.min()
            self.contrast = float(np.log(ratios).sum() + 2 * np.ptp(np.log(body.to_activity)))
            self.transit = float(np.sum(self.stack.thickness * self.stack.slowness))
        if not (
            self.slowest > 0 and np.isfinite([self.slowest, self.contrast, self.transit]).all()
        ):
            raise AccuracyError(_OUT_OF_RANGE)

    def count_below(self, bound: float) -> int:
        """How many eigenvalues are less than the positive bound."""
        with DOUBLES.working():
            return int(self.stack.determinant(np.array([bound])).below[0])

    def positive(self, ar: Arithmetic, count: int) -> Reals:
        """The first `count` eigenvalues other than zero. Call it inside `ar.working()`."""
        if not count:
            return ar.binary(np.zeros(0))
        index = np.arange(count) + self.sealed
        low, high, exponent = self._brackets(index)
        stack = Stack.of(Body(self.problem, ar))

        def roots(block: slice) -> Reals:
            def signed(arithmetic: Arithmetic, values: Reals, which: Indices) -> Reals:
                """|determinant|, negative up to the root that is sought and positive after it."""
                found = (stack if arithmetic is ar else self.stack).determinant(values)
                # Only the sign has to be right, so the size is kept within range, and clear of other roots' zeros.
                power = np.clip(found.exponent - exponent[block][which], -_RANGE, _RANGE)
                sign = np.where(found.below > index[block][which], 1.0, -1.0)
                size = arithmetic.size(found.mantissa) + arithmetic.tolerance**4
                return size * arithmetic.binary(np.ldexp(sign, power))

            return bracketed_roots(ar, signed, low[block], high[block])

        parts = blocks(count, len(self.problem.layers))
        return np.concatenate([roots(block) for block in tracked(parts, "eigenvalues")])

    def _brackets(self, index: Indices) -> tuple[Floats, Floats, Indices]:
        """Doubles on both sides of each eigenvalue, and the determinant's exponent there."""
        # Each face and interface shifts the phase by less than π.
        floor, ceiling = (
            0.5 / np.sqrt(self.slowest),
            np.pi * (index[-1] + len(self.problem.layers) + 3) / self.transit,
        )
        with DOUBLES.working():
            coarse = np.geomspace(floor, ceiling, 2 + int(2 * np.log2(ceiling / floor)))
            coarse = coarse[: np.argmax(self.stack.determinant(coarse).below > index[-1]) + 1]
            grid = np.union1d(coarse, np.linspace(floor, coarse[-1], 2 * len(index) + 2))
            found = self.stack.determinant(grid)
        after = np.searchsorted(np.maximum.accumulate(found.below), index, side="right")
        return grid[after - 1] * (1 - _OVERLAP), grid[after] * (1 + _OVERLAP), found.exponent[after]


def shapes(stack: Stack, roots: Reals) -> tuple[Reals, Reals]:
    """(ζ, ξ) as [layer, λ], shot from the near face, with no particular norm."""
    ar, shot = stack.ar, stack.shoot(roots)
    scale = ar.binary(np.full(1, 2.0)) ** (shot.exponent[:-1] - shot.exponent[:-1].max(axis=0))
    zeta, xi = (
        ar.gap(ar.line.binary(part[:-1])) * scale for part in (shot.zeta, shot.xi)
    )  # without error bounds
    return zeta, xi


def shapes_from_afar(stack: Stack, roots: Reals) -> tuple[Reals, Reals]:
    """The same, shot from the far face."""
    zeta, xi = (part[::-1] for part in shapes(stack.mirrored(), roots))
    k = stack.slowness * roots
    value, slope = modes.shape()(stack.ar, zeta, xi, k, stack.thickness)
    return -slope / k, value
