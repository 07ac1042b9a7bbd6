"""The method of Carr and March, section 3: N local eigenfunctions in each layer, eq. (35), joined by eq. (37).

The unknowns are the transforms of g_i = −J at the interfaces, eq. (11), and each has the constraint (34). Row i of
Appendix B's matrix, multiplied by θ_1 ⋯ θ_(i−1), makes it symmetric. A layer between two Neumann ends has a zero mode,
which puts the same large 1/s into all four of its entries. So the system is given to `Tridiagonal` with the values ḡ
and the flows −ū, where that part stays apart as a conductance and costs no digits.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...accuracy.tolerance import Accuracy
from ...errors import ProblemError, located
from ...forcing.piecewise import expand
from ...inversion.rational_inversion import RationalInversion
from ...laplace.body import Body
from ...laplace.fields import Method, Quantity, Request, Response
from ...laplace.loads import Load, levels, runs
from ...layers.registry import beyond_the_paper
from ...model.formula import x
from ...model.problem import Problem
from ...numeric.arithmetics import Complexes, Indices, Reals, Scalar
from ...numeric.linear.tridiagonal import Admittances, EndRow, Tridiagonal
from ...symbolic import local
from ..laplace_inversion import Laplace
from .local_basis import Basis, Probe

DEFAULT_TERMS = 50
_MOST_MODES = (
    10_000_000  # layers times terms; each is held a few times over for one s, in about 1 GB
)
_HELD = 2**22  # doubles of eigenfunction values that are held at once


def series(
    problem: Problem, accuracy: Accuracy, terms: int | None, inversion: str | None
) -> Method:
    """The paper's method with `terms` eigenfunctions in each layer, and its 14-pole rule if `inversion` says so."""
    if reason := beyond_the_paper(problem):
        raise ProblemError(f"the method 'series' does not cover {reason}; use the method 'summed'")
    terms = DEFAULT_TERMS if terms is None else terms
    if terms * len(problem.layers) > _MOST_MODES:
        raise ProblemError(
            f"terms times layers may be {_MOST_MODES:,}; take fewer terms or use the method 'summed'"
        )
    if inversion and accuracy.digits:
        raise ProblemError(
            "the rational inversion is good to 13 digits only; leave out either inversion or digits"
        )
    responder = partial(_Series, terms)
    return (
        RationalInversion(problem, responder)
        if inversion
        else Laplace(problem, accuracy, responder)
    )


# The a and b of the left and of the right end, where the datum is the slope u_y.
_SLOPE = [(0, float(local.slope_coefficient(side))) for side in ("left", "right")]


class _Group(NamedTuple):
    """Neighbouring layers that share a basis."""

    layers: slice
    basis: Basis
    remainders: Reals  # [k, end]
    functions: Reals  # [n, end]
    initial: Reals  # [layer, n]: β_5, times h²/D


class _Table(NamedTuple):
    """A basis at some places of one layer."""

    layer: int
    places: Indices
    remainders: Complexes  # [k, place]
    functions: Complexes  # [n, place]


class _Series:
    """The `Transfer` of the truncated series."""

    def __init__(self, terms: int, body: Body, load: Load, request: Request) -> None:
        self.body, self.request, ar = body, request, body.arithmetic
        self.ar, self.terms = ar, terms
        self.width = body.count * (terms + 16)
        self.delay = body.thickness * body.thickness / body.layers.diffusivity
        self.resistance = body.thickness / body.layers.conduction
        # A layer's own datum at each end is `scales` times g; `known` is g on the faces and zero inside.
        self.scales = np.array([self.resistance, self.resistance])
        self.known = ar.binary(np.zeros(body.count + 1))
        left, right = (self._face(end, load) for end in (0, -1))
        self.groups = []
        for start, stop in pairwise(
            sorted({0, int(left[0] != 0), body.count - int(right[0] != 0), body.count})
        ):
            coefficients = (
                *(left if start == 0 else _SLOPE[0]),
                *(right if stop == body.count else _SLOPE[1]),
            )
            self.groups.append(self._group(slice(start, stop), coefficients, load))
        self.fractions = request.places.depths(body) / body.thickness[request.places.layer]
        self.room = max(1, _HELD // (terms * ar.bulk))  # in places
        self.kept: dict[tuple[Basis, Quantity], list[_Table]] = {}

    def _face(self, end: int, load: Load) -> tuple[Scalar, Scalar]:
        """Enter the load on the first (0) or last (−1) face, and give its a and b, scaled to a + b = 1."""
        side = ("left", "right")[end]
        face = self.body.faces[side]
        a, b, datum = face.a, face.b / self.body.thickness[end], face.gain * int(load.side == side)
        if a == 0:  # the flux is given, as at an interface
            self.known[end] = -datum / face.of_flux
            return _SLOPE[end]
        self.known[end], self.scales[end, end] = datum / (a + b), 1
        return a / (a + b), b / (a + b)

    def _group(self, layers: slice, coefficients: tuple[Scalar, ...], load: Load) -> _Group:
        basis = Basis(
            self.ar, self.ar.binary(np.array(coefficients, dtype=self.known.dtype)), self.terms
        )
        initial = self._projections(layers, basis, load) * self.delay[layers, None]
        return _Group(
            layers, basis, *basis.probed("value", self.ar.binary(np.arange(2.0))), initial
        )

    def _projections(self, layers: slice, basis: Basis, load: Load) -> Reals:
        """β_5[layer, n]: from the moments of the profile's polynomial pieces about the right edge."""
        ar, body = self.ar, self.body
        constants = levels(ar, load, range(layers.start, layers.stop))
        projections = constants[:, None] * basis.probed("integral", constants[:1])[1].T
        for profile, first, last in runs(load):
            shared = range(max(first, layers.start), min(last + 1, layers.stop))
            if shared:
                with located(f"layer {shared[0] + 1}: initial"):
                    parts = expand(
                        ar, profile, x, body.edges[shared.start], body.edges[shared.stop]
                    )
            for layer in shared:
                start, end, h = (
                    body.edges[layer, None],
                    body.edges[layer + 1, None],
                    body.thickness[layer],
                )
                waves = basis.eigenvalues * (ar.namespace["imaginary_unit"]() / h)
                moments = sum(part.moments(start, end, waves)[0] for part in parts) / h
                [projections[layer - layers.start]] = local.projection()(
                    ar, *basis.far, ar.real(moments), ar.imag(moments)
                )
        return projections

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        kernels = [
            1 / (self.delay[run.layers, None, None] * s[:, None] + run.basis.rates)
            for run in self.groups
        ]
        data, amplitudes = self._solved(kernels)
        return {
            quantity: self._response(quantity, data, amplitudes)
            for quantity in self.request.quantities
        }

    def _solved(self, kernels: list[Complexes]) -> tuple[Complexes, list[Complexes]]:
        """Each layer's data [layer, s, k], and for each group the multiples [layer, s, n] of its eigenfunctions."""
        ar, body, count = self.ar, self.body, kernels[0].shape[1]
        conductance, offset, across = (ar.zeros((body.count, count)) for _ in range(3))
        # But for the zero mode, u[layer, s, end] = free + Σ_k entries[k]·g_k.
        entries, free = ar.zeros((body.count, count, 2, 2)), ar.zeros((body.count, count, 2))
        for (layers, basis, remainders, functions, initial), kernel in zip(
            self.groups, kernels, strict=True
        ):
            if basis.sealed:
                mean = kernel[..., 0] * functions[0, 0]
                conductance[layers], offset[layers] = (
                    mean * basis.driven[1, 0] * self.scales[1, layers, None],
                    mean * initial[:, :1],
                )
                kernel[..., 0] = 0
            sums = self._summed(
                kernel, (basis.driven.T[:, :, None] * functions[:, None]).reshape(-1, 4)
            )
            entries[layers] = (sums.reshape(-1, count, 2, 2) + remainders) * self.scales.T[
                layers, None, :, None
            ]
            free[layers] = self._summed(kernel * initial[:, None], functions)
            if basis.sealed:
                across[layers] = entries[layers, :, 1, 0]
            else:
                free[layers, :, 0] += entries[layers, :, 1, 0] * self.known[1:][layers, None]
                free[layers, :, 1] += entries[layers, :, 0, 1] * self.known[:-1][layers, None]

        inner, outer = -entries[:, :, 0, 0] - across, entries[:, :, 1, 1] - across
        outer[:-1] += body.resistance[:, None]
        system = Tridiagonal(
            Admittances.symmetric(
                *(part.T * body.to_activity for part in (conductance + across, inner, outer))
            )
        )
        first, last = (EndRow(1, 0, self.known[end]) for end in (0, -1))
        loads = (
            (offset + free[..., 0]).T * body.to_activity,
            -(offset + free[..., 1]).T * body.to_activity,
        )
        state = system.solve(first, last, loads)

        # Where the zero mode dominates, the values of g nearly cancel, and their difference follows from the flow.
        g, coupling = state.value.T, conductance + across
        dominated = ar.size(coupling) > ar.size(conductance / 2)
        drop = np.where(
            dominated, state.through.T / (coupling * body.to_activity[:, None]), g[:-1] - g[1:]
        )
        means = offset - conductance * drop
        data = np.stack([g[:-1], g[1:]], axis=-1) * self.scales.T[:, None]
        amplitudes = []
        for (layers, basis, _, functions, initial), kernel in zip(
            self.groups, kernels, strict=True
        ):
            amplitudes.append(
                kernel * (self._summed(data[layers], basis.driven) + initial[:, None])
            )
            if basis.sealed:
                amplitudes[-1][..., 0] = means[layers] / functions[0, 0]
        return data, amplitudes

    def _summed(self, terms: Complexes, factors: Reals) -> Complexes:
        """The product of terms[layer, s, :] and a matrix."""
        return self.ar.product(terms.reshape(-1, terms.shape[-1]), factors).reshape(
            *terms.shape[:-1], -1
        )

    def _response(
        self, quantity: Quantity, data: Complexes, amplitudes: list[Complexes]
    ) -> Response:
        ar, body = self.ar, self.body
        ones = ar.binary(np.ones(body.count))
        factor = {
            "u": ones,
            "flux": -1 / self.resistance,
            "amount": body.layers.capacity * body.thickness,
        }[quantity]
        columns = np.arange(body.count) if quantity == "amount" else self.request.places.layer
        values, sizes = ar.zeros((data.shape[1], len(columns))), []
        for (layers, basis, *_), amplitude in zip(self.groups, amplitudes, strict=True):
            if quantity == "amount":
                remainders, functions = basis.probed("integral", ones[:1])
                integrals = self._summed(data[layers], remainders) + self._summed(
                    amplitude, functions
                )
                values[:, layers] = integrals[..., 0].T
            else:
                for layer, chosen, remainders, functions in self._tables(layers, basis, quantity):
                    own = amplitude[layer - layers.start]
                    values[:, chosen] = ar.product(data[layer], remainders) + ar.product(
                        own, functions
                    )
            heights = (
                np.minimum(ar.size(basis.eigenvalues), ar.size(basis.rates))
                if quantity == "flux"
                else 1
            )
            of_psi = (ar.size(data[layers]) * ar.size(basis.direct).max(-1)).max(-1)
            sizes.append(
                ar.size(((ar.size(amplitude) * heights).max(-1) + of_psi) * factor[layers, None])
            )
        return Response(values * factor[columns], np.concatenate(sizes).max(0))

    def _tables(self, layers: slice, basis: Basis, quantity: Quantity) -> Iterable[_Table]:
        """The basis at all places in the layers. It is kept for the next s if there is room."""
        if (basis, quantity) not in self.kept:
            tables = self._tabulated(layers, basis, "value" if quantity == "u" else "slope")
            if len(self.fractions) > self.room:
                return tables
            self.kept[basis, quantity] = list(tables)
        return self.kept[basis, quantity]

    def _tabulated(self, layers: slice, basis: Basis, probe: Probe) -> Iterator[_Table]:
        where = self.request.places.layer
        inside = np.flatnonzero((where >= layers.start) & (where < layers.stop))
        inside = inside[np.argsort(where[inside], kind="stable")]
        for start in range(0, len(inside), self.room):
            block = inside[start : start + self.room]
            tables = [
                table + self.ar.zeros(1) for table in basis.probed(probe, self.fractions[block])
            ]
            found, firsts = np.unique(where[block], return_index=True)
            for layer, (first, last) in zip(found, pairwise([*firsts, len(block)]), strict=True):
                yield _Table(layer, block[first:last], *(table[:, first:last] for table in tables))
