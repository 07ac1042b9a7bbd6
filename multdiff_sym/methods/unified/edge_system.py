"""The linear system of the unified transform method, one for each node of the contour.

Its unknowns are the time transforms U of u and J of the flux on both edges of each layer. With four
rows for each layer, in this order, the matrix has two diagonals on each side of the main one.

    0      The flux is continuous at the left edge. In the first layer, the left face's condition.
    1, 2   The layer's two global relations.
    3      The interface condition at the right edge. In the last layer, the right face's condition.

So the work is linear in the number of layers. The systems of all nodes are solved as one
block-diagonal band.
"""

from typing import NamedTuple

import numpy as np

from ...errors import AccuracyError
from ...laplace.body import Body
from ...numeric.arithmetics import DOUBLES, Complexes, Scalar
from ...numeric.linear.banded import solve_banded
from ...symbolic import global_relation

# The unknowns, numbered from a layer's first. Those of its neighbours continue the numbers.
_J_BEFORE, _U_LEFT, _J_LEFT, _U_RIGHT, _J_RIGHT, _U_AFTER = range(-1, 5)
_UNKNOWNS_PER_LAYER = 4
_HALF_WIDTH = 2


class Edges(NamedTuple):
    """The time transforms on the edges, each by layer and node."""

    U_left: Complexes
    J_left: Complexes
    U_right: Complexes
    J_right: Complexes


class _Equations:
    """The band by layer, row, diagonal and node, and the right-hand side by layer, row and node."""

    def __init__(self, layer_count: int, node_count: int) -> None:
        shape = (layer_count, _UNKNOWNS_PER_LAYER)
        self.band = np.zeros((*shape, 2 * _HALF_WIDTH + 1, node_count), complex)
        self.known = np.zeros((*shape, node_count), complex)

    def put(self, layers: slice | int, row: int, factors: dict[int, Scalar]) -> None:
        """Set one row of some layers, from the factors of its unknowns. These may be arrays."""
        for unknown, factor in factors.items():
            self.band[layers, row, unknown - row + _HALF_WIDTH] = factor


def solve_edges(
    body: Body, k: Complexes, side: str | None, behind: Complexes, ahead: Complexes
) -> Edges:
    """Solve the system at the wavenumbers k, which are by layer and node.

    The face `side`, if any, has unit data. `behind` and `ahead` are the transforms behind(h) and
    ahead(0) of the initial profile, which `symbolic.global_relation` defines.
    """
    equations = _Equations(*k.shape)
    _put_global_relations(equations, body, k, behind, ahead)
    _put_interfaces(equations, body)
    _put_faces(equations, body, side)

    # Pivoting compares like with like once each flux is in units of u.
    h = body.thickness[:, None]
    conductance = body.layers.conductivity[:, None] * np.maximum(np.abs(k), np.sqrt(np.abs(k) / h))
    ones = np.ones(k.shape)
    units = np.stack([ones, conductance, ones, conductance], axis=1)

    # The nodes come first, so that each has one block of the band.
    band = np.moveaxis(equations.band, -1, 0).reshape(units.size, -1)
    known = np.moveaxis(equations.known, -1, 0).ravel()
    try:
        unknowns = solve_banded(band, known, np.moveaxis(units, -1, 0).ravel())
    except np.linalg.LinAlgError:
        raise AccuracyError(
            "the system of the method 'unified' is singular in doubles; use the method 'summed'"
        ) from None
    return Edges(*unknowns.reshape(-1, body.count, _UNKNOWNS_PER_LAYER).T)


def _put_global_relations(
    equations: _Equations, body: Body, k: Complexes, behind: Complexes, ahead: Complexes
) -> None:
    """Rows 1 and 2. Where |kh| < 1 the two relations nearly coincide, and take their thin form."""
    h = body.thickness[:, None]
    D = body.layers.diffusivity[:, None]
    gamma = body.layers.conductivity[:, None]
    exponent = 1j * k * h
    thin = global_relation.relations(True)(DOUBLES, k, D, gamma, np.expm1(exponent), behind, ahead)
    thick = global_relation.relations(False)(DOUBLES, k, D, gamma, np.exp(exponent), behind, ahead)
    is_thin = np.abs(k * h) < 1
    entries = [np.where(is_thin, *forms) for forms in zip(thin, thick, strict=True)]

    unknowns = (_U_LEFT, _J_LEFT, _U_RIGHT, _J_RIGHT)
    for row, relation in ((1, entries[:5]), (2, entries[5:])):
        *factors, known = relation
        equations.put(slice(None), row, dict(zip(unknowns, factors, strict=True)))
        equations.known[:, row] = known


def _put_interfaces(equations: _Equations, body: Body) -> None:
    """u_i = ratio·u_(i+1) + resistance·J, and one flux on both sides: Carr and March, eq. (10)."""
    ratio, resistance = body.interface_rows
    jump = {_U_RIGHT: -1, _J_RIGHT: resistance[:, None], _U_AFTER: ratio[:, None]}
    equations.put(slice(None, -1), 3, jump)
    equations.put(slice(1, None), 0, {_J_BEFORE: 1, _J_LEFT: -1})


def _put_faces(equations: _Equations, body: Body, side: str | None) -> None:
    """The conditions on the two faces: Carr and March, eqs. (4) and (5)."""
    left = body.faces["left"]
    right = body.faces["right"]
    equations.put(0, 0, {_U_LEFT: left.of_u, _J_LEFT: left.of_flux})
    equations.put(-1, 3, {_U_RIGHT: right.of_u, _J_RIGHT: right.of_flux})
    if side == "left":
        equations.known[0, 0] = left.gain
    if side == "right":
        equations.known[-1, 3] = right.gain
