"""The profiles f(x) of a load as one polynomial in each cell of a mesh that is made for them."""

import math
from collections.abc import Iterator

import numpy as np

from .. import limits
from ..errors import ProblemError, located
from ..forcing.indexing import concatenated_ranges
from ..forcing.pieces import Pieces
from ..layers.cells import CellProfile
from ..model.arguments import SIDES
from ..numeric.approximation.polynomials import log_rate
from ..numeric.arithmetics import Floats, Indices, Points, Reals
from ..numeric.elements.lobatto import degree_for, widest_exponent
from ..threads import cached_property
from .body import Body
from .fields import Request
from .loads import Load, levels, shared_profiles
from .mesh import Mesh
from .truncation import truncated

_WIDEST_SHELL = 0.25  # of its inner radius: a series in h/r then gains two bits with each term
_LEAST_WAVENUMBER = 10.0**-limits.MAGNITUDE  # stands for 0 in a quotient


class Profile:
    """A load's profiles.

    Attributes
    ----------
    mesh
        The layers, cut wherever a profile changes from one polynomial to the next.
    on_cells
        The profile on that mesh.
    """

    def __init__(self, body: Body, load: Load, request: Request) -> None:
        self.body = body
        self.ar = body.arithmetic
        self._wavenumber = body.layers.largest_wavenumber(request.fastest)

        constants = levels(self.ar, load, range(body.count))
        varying = []
        for function, first, last in shared_profiles(load):
            with located(f"layer {first + 1}: {load.name}"):
                layers = range(first, last + 1)
                pieces, beyond = truncated(body, request, function, layers, self._finest(first))
                if (body.area(pieces.edges[pieces.impulsive]) == 0).any():
                    raise ProblemError(
                        "a DiracDelta at r = 0 has no volume; use a narrow Gaussian or a small core"
                    )
            varying.append(pieces)
            constants[list(beyond)] = list(beyond.values())

        self._constants = constants
        self._varying = varying
        self._is_initial = load.signal is None
        self._loaded_layers = list(load.profiles)
        self.mesh = Mesh(body, [cuts for pieces in varying for cuts in self._cuts(pieces)])
        self.on_cells = self._on_cells(self.mesh)

    def on(self, mesh: Mesh) -> CellProfile:
        """The profile on `self.mesh`, or on a finer one."""
        return self.on_cells if mesh is self.mesh else self._on_cells(mesh)

    @cached_property
    def switches(self) -> dict[int, Points]:
        """For each layer that has a profile: the points at which any profile is not smooth."""
        points = np.concatenate([self.mesh.cuts[:0], *(each.switches for each in self._varying)])
        return dict.fromkeys(self._loaded_layers, points)

    def _finest(self, layer: int) -> float:
        """The least length on which a profile from this layer on must be resolved.

        One that is followed far into an infinite layer may still vary on the scale of the body.
        """
        wavelength = 1 / max(self._wavenumber.max(), _LEAST_WAVENUMBER)
        return min(wavelength, float(self.body.thickness[layer]) or 1.0)

    def _cuts(self, pieces: Pieces) -> Iterator[Points]:
        """Cuts that make every cell gentle enough for the series of a particular solution.

        Those lose a factor exp(r) to cancellation if the k-th derivative in a cell grows as r^k.
        """
        ar, line = self.ar, self.ar.line
        yield pieces.edges
        growth = np.exp(log_rate(ar, pieces.coefficients, pieces.bounds))
        allowed = np.full(len(growth), ar.slack / 2 if self.body.dimension else ar.slack)
        if self.body.network is not None:  # which solves for any varying profile by elements
            bits = self.body.resolved_bits
            allowed[:] = widest_exponent(degree_for(bits), bits * math.log(2)) / 2
        for grading in self.body.layers.gradings.values():
            # An element must resolve the profile, and beside that the properties.
            span = grading.cuts[[0, -1]]
            is_inside = (pieces.edges[1:] > span[0]) & (pieces.edges[:-1] < span[1])
            allowed = np.where(is_inside, np.minimum(allowed, grading.widest / 2), allowed)
        parts = np.ceil(growth / allowed).astype(int)
        piece, step = concatenated_ranges(np.ones(len(parts), int), parts)
        yield line.add(
            pieces.edges[piece], line.binary(pieces.widths[piece] * (step / parts[piece]))
        )
        if self.body.dimension and self.body.network is None:
            varying = np.flatnonzero(growth > 0)
            cuts = self._radial_cuts(line.floats(pieces.edges), varying, max(parts[0], 1))
            layer = np.searchsorted(self.body.edges[1:-1], cuts)
            yield cuts[~self.body.layers.is_graded[layer]]  # elements sum no series

    def _radial_cuts(self, radii: Floats, varying: Indices, parts_of_first: int) -> Points:
        """A geometric mesh in the `varying` pieces, so that each shell is thin beside its radius.

        A core needs none, as it has no 1/r to expand, but it must be small beside a wavelength.
        """
        ar = self.ar
        core = ar.slack / max(self._wavenumber[0], _LEAST_WAVENUMBER)
        core = min(core, radii[1] / parts_of_first, float(self.body.thickness[0]) or core)
        is_shell = radii[varying] > 0
        inner = np.where(is_shell, radii[varying], core)
        ratio = 1 + min(_WIDEST_SHELL, ar.slack / (2 * ar.e_folds))
        steps = np.log(radii[varying + 1] / inner) / math.log(ratio)
        counts = np.ceil(steps - 1e-6).astype(int)  # no cut within rounding of the piece's end
        piece, step = concatenated_ranges(is_shell.astype(int), counts)
        return ar.line.binary(inner[piece] * ratio**step)

    def _on_cells(self, mesh: Mesh) -> CellProfile:
        """The layers' constants, with the pieces of each varying profile put over them."""
        ar = self.ar
        level = self._constants[mesh.layer]
        bound = ar.size(level)
        impulses = ar.binary(np.zeros((2, mesh.count)))
        rows: dict[int, Reals] = {}  # the polynomial of each varying cell
        for pieces in self._varying:
            first = np.searchsorted(mesh.cuts, pieces.edges[0], "right") - 1
            cells = np.arange(first, np.searchsorted(mesh.cuts, pieces.edges[-1]))
            piece = pieces.containing(mesh.cuts[cells])
            polynomials = pieces.local(piece, mesh.cuts[cells], mesh.cuts[cells + 1])
            varies = (ar.log_size(polynomials[:, 1:]) > -np.inf).any(axis=1)
            level[cells] = np.where(varies, 0, polynomials[:, 0])
            bound[cells] = ar.size(polynomials).sum(axis=1) + (pieces.error + pieces.noise)[piece]
            rows.update(zip(cells[varies].tolist(), polynomials[varies], strict=True))
            _add_deltas(mesh, impulses, pieces, last_cell=cells[-1])

        coefficients = ar.binary(np.zeros((len(rows), max(map(len, rows.values()), default=1))))
        for target, row in zip(coefficients, rows.values(), strict=True):
            target[: len(row)] = row
        profile = CellProfile(
            cells=mesh.cells,
            level=level,
            bound=bound,
            varying=np.array(list(rows), int),
            coefficients=coefficients,
            impulses=impulses,
            is_initial=self._is_initial,
            largest_wavenumber=self._wavenumber,
        )
        return self.body.layers.effective_profile(profile) if self._varying else profile


def _add_deltas(mesh: Mesh, impulses: Reals, pieces: Pieces, last_cell: int) -> None:
    """A delta is a flow into the inner end of the cell after it.

    One at the very end of the profile enters the outer end of the `last_cell` instead.
    """
    body = mesh.body
    points = pieces.edges[pieces.impulsive]
    is_last = points == pieces.edges[-1]
    cell = np.where(is_last, last_cell, np.searchsorted(mesh.cuts, points, "right") - 1)
    # A delta on a jump of the capacity lies half on either side.
    left, right = (body.layers.at(mesh.layer[cell], points, side).capacity for side in SIDES)
    flows = pieces.impulses[pieces.impulsive] * ((left + right) / 2) * body.area(points)
    impulses[is_last.astype(int), cell] += flows


def finite_contents(body: Body, profile: CellProfile) -> tuple[Reals, Reals]:
    """∫ c·f dV over each cell, and the same for a bound on |f|. An infinite one is refused."""
    cells = profile.cells
    for cell in np.flatnonzero(~cells.has_outer | (~cells.has_inner & (body.dimension == 0))):
        layer = cells.layer[cell]
        far_out = np.array([profile.level[cell], body.layers.stored_at_start()[layer]])
        if body.arithmetic.log_size(far_out).max() > -np.inf:
            raise ProblemError(
                f"layer {layer + 1} is infinite and holds an infinite amount; "
                "ask what passed instead"
            )
    return body.layers.contents(profile)
