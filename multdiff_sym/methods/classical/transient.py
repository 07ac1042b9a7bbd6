"""The decaying part of the classical solution, Σ c_n exp(−λ_n² t) φ_n(x), with an estimate of its rounding error.

    c_n = Σ_i ∫ p_i (f − w) φ_n dx / Σ_i ∫ p_i φ_n² dx,    p_i = (γ_i/D_i) θ_1 ⋯ θ_(i−1)

Shooting from one face loses digits where a mode dies away from that face, or where two eigenvalues nearly meet. So each
term is made twice: from the left, and from the right with λ moved by its rounding error. The difference is the loss.
"""

from typing import NamedTuple

import numpy as np

from ...laplace.body import Body
from ...laplace.fields import Field, Quantity
from ...laplace.places import Places
from ...model.numbers import packed
from ...model.problem import conditions
from ...numeric.arithmetics import Complexes, Reals
from ...numeric.progress import blocks, tracked
from ...symbolic import modes
from ..fourier import InitialProfile
from .spectrum import Stack, shapes, shapes_from_afar

_ROUNDINGS = 2  # units of the tolerance by which an eigenvalue, or a short formula, may be off
_RESOLVED = 1e-6  # two shots that differ by more, or eigenvalues that only rounding parts, show nothing about a mode


class _Terms(NamedTuple):
    """c_n ζ and c_n ξ as [layer, n], and for each n the largest size and error of the term in u and in the flux."""

    roots: Reals
    zeta: Reals
    xi: Reals
    size: Reals  # [u or flux, n]
    error: Reals


class Transient:
    """The modes of all `roots` but the last, which only shows the gap after them.

    Make and use it inside `arithmetic.working()`. Unless it is `resolved`, it needs a finer arithmetic.
    """

    def __init__(self, body: Body, initial: InitialProfile, roots: Reals) -> None:
        self.body, self.initial, self.stack = body, initial, Stack.of(body)
        self.weight = (body.layers.capacity * body.to_activity)[:, None]
        self.resolved = bool(
            np.all(np.diff(roots) * _RESOLVED > roots[1:] * body.arithmetic.tolerance)
        )
        self.terms: list[_Terms] = []
        self.initial_scale = -np.inf  # the logarithm of a lower bound on the largest |f|
        for block in tracked(blocks(len(roots) - 1, body.count), "modes"):
            if self.resolved:
                self.terms.append(self._terms(roots[:-1][block]))

    def field(self, quantity: Quantity, places: Places, times: Reals) -> Field:
        """The sum for a quantity. That of `passed` is minus what the modes have yet to carry."""
        body, ar = self.body, self.body.arithmetic
        layer = np.arange(body.count) if quantity == "amount" else places.layer
        depth = (body.thickness if quantity == "amount" else places.depths(body))[:, None]
        values, error = (
            ar.binary(np.zeros((len(times), len(layer)))),
            ar.binary(np.zeros((len(times), 1))),
        )
        steps = [
            (terms, n)
            for terms in self.terms
            for n in blocks(len(terms.roots), len(layer) + len(times))
        ]
        for terms, n in tracked(steps, "modes"):
            roots = terms.roots[n]
            mode = (
                terms.zeta[layer, n],
                terms.xi[layer, n],
                self.stack.slowness[layer] * roots,
                depth,
            )
            if quantity == "amount":
                columns = modes.content()(ar, *mode)[0] * body.layers.capacity[:, None]
            else:
                value, slope = modes.shape()(ar, *mode)
                columns = value if quantity == "u" else -slope * body.layers.conduction[layer, None]
            ages = times[:, None] * (roots * roots)
            decays = np.exp(-ages) / (-roots * roots if quantity == "passed" else 1)
            values = values + ar.product(decays, columns.T)
            row = int(quantity in ("flux", "passed"))
            errors = terms.error[row, n] + terms.size[row, n] * ages * (
                2 * _ROUNDINGS * ar.tolerance
            )
            error = error + np.where(decays == 0, 0, ar.size(decays) * errors).sum(
                axis=1, keepdims=True
            )
        return Field(
            values, error * (body.layers.capacity * body.thickness if quantity == "amount" else 1)
        )

    def _terms(self, roots: Reals) -> _Terms:
        ar, stack = self.body.arithmetic, self.stack
        rounding, k = _ROUNDINGS * ar.tolerance, stack.slowness * roots
        moved = roots * (1 + rounding)
        moments = self.initial.ahead_of_left_edge(k)
        self.initial_scale = max(
            self.initial_scale, ar.log_size(moments).max() - ar.log_size(stack.thickness.sum())
        )
        shape, twin = (
            self._normed(roots, *shapes(stack, roots)),
            self._normed(moved, *shapes_from_afar(stack, moved)),
        )
        twin = np.where(self._inner(shape, twin) > 0, twin, -twin)
        spread = self._inner(
            shape, shape
        )  # 2 unless the norm's terms cancel, as they do in a thin barrier
        self.resolved = bool(
            np.all(self._inner(shape - twin, shape - twin) < _RESOLVED**2 * spread)
        )

        shares, twin_shares = (
            self._shares(roots, shape, moments),
            self._shares(moved, twin, moments),
        )
        coefficient = shares.sum(axis=0)
        term, reach = shape * coefficient, self._reach(shape, k)
        size = reach * ar.size(coefficient)
        error = self._reach(term - twin * twin_shares.sum(axis=0), k)
        error = error + rounding * (reach * ar.size(shares).sum(axis=0) + size * spread)
        return _Terms(roots, term[0], term[1], size, error)

    def _normed(self, roots: Reals, zeta: Reals, xi: Reals) -> Reals:
        """[ζ or ξ, layer, n] of the modes with norm 1."""
        ar, stack = self.body.arithmetic, self.stack
        [squares] = modes.norm()(ar, zeta, xi, stack.slowness * roots, stack.thickness)
        return np.array([zeta, xi]) / np.sqrt(ar.size((self.weight * squares).sum(axis=0)))

    def _inner(self, first: Reals, second: Reals) -> Reals:
        """A weighted scalar product of the pairs (ζ, ξ), for each n."""
        return (self.weight * self.stack.thickness * first * second).sum(axis=(0, 1))

    def _shares(self, roots: Reals, shape: Reals, moments: Complexes) -> Reals:
        """The rows add up to ∫ p (f − w) φ dx: two for each layer's f, and one for each face's share of w."""
        body, ar, stack = self.body, self.body.arithmetic, self.stack
        k = stack.slowness * roots
        rows = [
            self.weight * shape[0] * ar.imag(moments),
            self.weight * shape[1] * ar.real(moments),
        ]
        for side, end, depth in (("left", 0, 0), ("right", -1, body.thickness[-1])):
            face = body.faces[side]
            g = face.gain * ar.reals(packed([conditions(body.problem)[side].data]))[0]
            on_face = modes.shape()(ar, *shape[:, end], k[end], depth)
            [share] = modes.face_share(side)(ar, *on_face, k[end], face.a, face.b, g)
            rows.append(
                -share * (body.to_activity[end] * body.layers.conduction[end]) / (roots * roots)
            )
        return np.vstack(rows)

    def _reach(self, shape: Reals, k: Reals) -> Reals:
        """Bounds over the body on |φ| and on |γ φ'|, for each n."""
        ar, stack = self.body.arithmetic, self.stack
        (zeta, xi), sine = ar.size(shape), np.minimum(1, ar.floats(k * stack.thickness))
        return ar.size(
            np.array([xi + zeta * sine, stack.conductivity * k * (zeta + xi * sine)])
        ).max(axis=1)
