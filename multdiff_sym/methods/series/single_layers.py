"""The body as a sequence of single-layer problems: Carr and March, eqs. (11) to (14).

Layer i has the datum g_(i−1) at its left end and g_i at its right. On an interface that is the
unknown g_i = γ_i ∂u_i/∂x of eq. (11), which is minus the flux. g_0 and g_m are given on the faces.

Each layer is mapped to the unit layer of `local_basis`, where the datum of a Neumann end is the
slope ∂u/∂y = (h/γ)·g. A face with a given flux is treated as an interface whose g is known. So at
most three bases are needed: for the first layer (12), the middle layers (13) and the last (14).
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import located
from ...forcing.pieces import Pieces
from ...forcing.piecewise import as_pieces
from ...laplace.body import Body
from ...laplace.loads import Load, levels, shared_profiles
from ...model.formula import x
from ...numeric.arithmetics import Arithmetic, Complexes, Reals, Scalar, Values
from ...symbolic import local
from .local_basis import Basis, BasisValues


class _End(NamedTuple):
    """The condition a·u + b·∂u/∂n = scale·g at an end of the unit layer."""

    a: Scalar
    b: Scalar
    is_neumann: bool  # then the scale is h/γ, and otherwise 1
    known: Scalar = 0  # the transform of g on a face


@dataclass(frozen=True)
class LayerGroup:
    """Neighbouring layers that share a basis. Arrays by layer cover only these layers.

    Attributes
    ----------
    layers
        Their indices in the body.
    at_ends
        The values of the basis at y = 0 and y = 1.
    diffusion_time
        By layer: h²/D, the unit of time.
    data_scales
        By layer and end: the datum of the unit layer for g = 1.
    beta_5
        By layer and n: the projection of the initial profile on φ_n, times h²/D.
    """

    layers: slice
    basis: Basis
    at_ends: BasisValues
    diffusion_time: Reals
    data_scales: Reals
    beta_5: Reals

    def resolvent(self, s: Complexes) -> Complexes:
        """By layer, s and n: the factor 1/(s + D·λ_n²) of eq. (36), in units of h²/D."""
        return 1 / (self.diffusion_time[:, None, None] * s[:, None] + self.basis.rates)

    def amplitudes(self, resolvent: Complexes, data: Complexes) -> Complexes:
        """By layer, s and n: c̄_n of eq. (36), without the terms −β_k·ḡ_k that the remainders hold.

        `data` are the ḡ_k of the unit layer, by layer, s and k.
        """
        driven = contract(self.basis.ar, data, self.basis.driven)
        return resolvent * (driven + self.beta_5[:, None])


class SingleLayers:
    """The single-layer problems for one load. Make and use it inside `arithmetic.working()`.

    Attributes
    ----------
    known
        ḡ_0, …, ḡ_m as far as they are given: the data of the two faces, with zeros between.
    groups
        The layers from left to right, in one to three groups.
    """

    def __init__(self, body: Body, load: Load, terms: int) -> None:
        self.body = body
        self._load = load
        self._terms = terms
        self._left_face = _face_end(body, "left", load)
        self._right_face = _face_end(body, "right", load)

        self.known = body.arithmetic.binary(np.zeros(body.count + 1))
        self.known[0] = self._left_face.known
        self.known[-1] = self._right_face.known

        cuts = {0, body.count}
        if not self._left_face.is_neumann:
            cuts.add(1)
        if not self._right_face.is_neumann:
            cuts.add(body.count - 1)
        self.groups = [self._group(slice(start, stop)) for start, stop in pairwise(sorted(cuts))]

    def _group(self, layers: slice) -> LayerGroup:
        body = self.body
        ar = body.arithmetic
        left = self._left_face if layers.start == 0 else _neumann_end("left")
        right = self._right_face if layers.stop == body.count else _neumann_end("right")
        coefficients = np.array([left.a, left.b, right.a, right.b], dtype=self.known.dtype)
        basis = Basis(ar, ar.binary(coefficients), self._terms)

        h = body.thickness[layers]
        diffusion_time = h * h / body.layers.diffusivity[layers]
        resistance = h / body.layers.conduction[layers]
        ones = ar.binary(np.ones(len(h)))
        scales = [resistance if end.is_neumann else ones for end in (left, right)]
        projections = initial_projections(body, self._load, layers, basis)
        return LayerGroup(
            layers=layers,
            basis=basis,
            at_ends=basis.at("value", ar.binary(np.array([0.0, 1.0]))),
            diffusion_time=diffusion_time,
            data_scales=np.stack(scales, axis=1),
            beta_5=projections * diffusion_time[:, None],
        )


def _neumann_end(side: str, known: Scalar = 0) -> _End:
    """An end whose datum is the slope ∂u/∂y, as on an interface."""
    return _End(a=0, b=float(local.slope_coefficient(side)), is_neumann=True, known=known)


def _face_end(body: Body, side: str, load: Load) -> _End:
    """The condition (4) or (5) of a face, with unit data if the load is on that face."""
    face = body.faces[side]
    datum = face.gain * (1 if load.side == side else 0)
    if face.a == 0:
        return _neumann_end(side, known=-datum / face.of_flux)
    h = body.thickness[0 if side == "left" else -1]
    b = face.b / h
    total = face.a + b  # dividing by this keeps a and b within [0, 1] at any Biot number
    return _End(a=face.a / total, b=b / total, is_neumann=False, known=datum / total)


def initial_projections(body: Body, load: Load, layers: slice, basis: Basis) -> Reals:
    """By layer and n: β_5 = ∫ f·φ_n dy over the unit layer, for the load's initial profile f."""
    ar = body.arithmetic
    constants = levels(ar, load, range(layers.start, layers.stop))
    projections = constants[:, None] * basis.integrals().phi.T

    for profile, first, last in shared_profiles(load):  # these are the profiles that vary
        start = max(first, layers.start)
        stop = min(last + 1, layers.stop)
        if start >= stop:
            continue
        with located(f"layer {start + 1}: initial"):
            parts = as_pieces(ar, profile, x, body.edges[start], body.edges[stop])
        for layer in range(start, stop):
            projections[layer - layers.start] = _project(body, layer, parts, basis)
    return projections


def _project(body: Body, layer: int, parts: list[Pieces], basis: Basis) -> Reals:
    """β_5 of a sum of piecewise polynomials, from its moments ∫ f·exp(iλ_n(1 − y)) dy."""
    ar = body.arithmetic
    h = body.thickness[layer]
    left_edge = body.edges[layer, None]
    right_edge = body.edges[layer + 1, None]
    rates = basis.eigenvalues * (ar.namespace["imaginary_unit"]() / h)
    moments = sum(part.moments(left_edge, right_edge, rates)[0] for part in parts) / h
    [beta_5] = local.projection()(ar, *basis.from_right, ar.real(moments), ar.imag(moments))
    return beta_5


def contract(ar: Arithmetic, terms: Complexes, matrix: Values) -> Complexes:
    """The product of an array by layer, s and j with a matrix by j and column."""
    layer_count, s_count, length = terms.shape
    product = ar.product(terms.reshape(-1, length), matrix)
    return product.reshape(layer_count, s_count, -1)
