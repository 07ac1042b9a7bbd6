"""The profiles f(x) of a load as one polynomial in each cell of a mesh that is made for them."""

import math
from collections.abc import Iterator

import numpy as np

from .. import limits
from ..errors import ProblemError, located
from ..forcing.indexing import concatenated_ranges
from ..forcing.pieces import Pieces
from ..layers.cells import CellProfile
from ..numeric.approximation.polynomials import log_rate
from ..numeric.arithmetics import Floats, Indices, Points, Reals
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

        self.mesh = Mesh(body, [cuts for pieces in varying for cuts in self._cuts(pieces)])
        self.on_cells = self._on_cells(constants, varying, is_initial=load.signal is None)
        if varying:
            self.on_cells = body.layers.effective_profile(self.on_cells)

    @cached_property
    def content(self) -> tuple[Reals, Reals]:
        """∫ c·f dV over each cell, and the same for a bound on |f|."""
        body, mesh = self.body, self.mesh
        for cell in np.flatnonzero(mesh.is_infinite):
            layer = mesh.layer[cell]
            far_out = np.array([self.on_cells.level[cell], body.layers.stored_at_start()[layer]])
            if self.ar.log_size(far_out).max() > -np.inf:
                raise ProblemError(
                    f"layer {layer + 1} is infinite and holds an infinite amount; "
                    "ask what passed instead"
                )
        return self.on_cells.integrals(body, body.layers.capacity)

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
        allowed = ar.slack / 2 if self.body.dimension else ar.slack
        parts = np.ceil(growth / allowed).astype(int)
        piece, step = concatenated_ranges(np.ones(len(parts), int), parts)
        yield line.add(
            pieces.edges[piece], line.binary(pieces.widths[piece] * (step / parts[piece]))
        )
        if self.body.dimension:
            varying = np.flatnonzero(growth > 0)
            yield self._radial_cuts(line.floats(pieces.edges), varying, max(parts[0], 1))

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

    def _on_cells(self, constants: Reals, varying: list[Pieces], is_initial: bool) -> CellProfile:
        """The layers' constants, with the pieces of each varying profile put over them."""
        ar, mesh = self.ar, self.mesh
        level = constants[mesh.layer]
        bound = ar.size(level)
        impulses = ar.binary(np.zeros((2, mesh.count)))
        rows: dict[int, Reals] = {}  # the polynomial of each varying cell
        for pieces in varying:
            first = np.searchsorted(mesh.cuts, pieces.edges[0], "right") - 1
            cells = np.arange(first, np.searchsorted(mesh.cuts, pieces.edges[-1]))
            piece = pieces.containing(mesh.cuts[cells])
            polynomials = pieces.local(piece, mesh.cuts[cells], mesh.cuts[cells + 1])
            varies = (ar.log_size(polynomials[:, 1:]) > -np.inf).any(axis=1)
            level[cells] = np.where(varies, 0, polynomials[:, 0])
            bound[cells] = ar.size(polynomials).sum(axis=1) + (pieces.error + pieces.noise)[piece]
            rows.update(zip(cells[varies].tolist(), polynomials[varies], strict=True))
            self._add_deltas(impulses, pieces, last_cell=cells[-1])

        coefficients = ar.binary(np.zeros((len(rows), max(map(len, rows.values()), default=1))))
        for target, row in zip(coefficients, rows.values(), strict=True):
            target[: len(row)] = row
        return CellProfile(
            cells=mesh.cells,
            level=level,
            bound=bound,
            varying=np.array(list(rows), int),
            coefficients=coefficients,
            impulses=impulses,
            is_initial=is_initial,
            largest_wavenumber=self._wavenumber,
        )

    def _add_deltas(self, impulses: Reals, pieces: Pieces, last_cell: int) -> None:
        """A delta is a flow into the inner end of the cell after it.

        One at the very end of the profile enters the outer end of the `last_cell` instead.
        """
        mesh, body = self.mesh, self.body
        points = pieces.edges[pieces.impulsive]
        is_last = points == pieces.edges[-1]
        cell = np.where(is_last, last_cell, np.searchsorted(mesh.cuts, points, "right") - 1)
        masses = pieces.impulses[pieces.impulsive]
        flows = masses * body.layers.capacity[mesh.layer[cell]] * body.area(points)
        impulses[is_last.astype(int), cell] += flows
