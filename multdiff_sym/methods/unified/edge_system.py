"""The linear system of the unified transform method, one for each contour node.

Its unknowns are the time transforms of u and of the flux on both edges of each layer. Its rows are, in order, the left
face, then each layer's two global relations followed by the two conditions of the next interface, and the right face.
So it is banded, and the work is linear in the layers. The systems of all nodes are solved as one block-diagonal band.
"""

import numpy as np

from ...errors import AccuracyError
from ...laplace.body import Body
from ...numeric.arithmetics import DOUBLES, Complexes
from ...numeric.linear.banded import solve_banded
from ...symbolic import global_relation

_BAND = 2  # diagonals on each side of the main one


def solve_edges(
    body: Body, k: Complexes, side: str | None, behind: Complexes, ahead: Complexes
) -> Complexes:
    """[U_left, J_left, U_right, J_right][layer, node], for unit data on the face `side` and the initial transforms."""
    h, diffusivity, gamma = (
        body.thickness[:, None],
        body.layers.diffusivity[:, None],
        body.layers.conductivity[:, None],
    )
    # rows[layer, row, column, node] is the factor of the layer's unknown number row + column − 2.
    rows = np.zeros((body.count, 4, 2 * _BAND + 1, k.shape[1]), complex)
    known = np.zeros((body.count, 4, k.shape[1]), complex)

    thin, thick = (
        global_relation.relations(is_thin)(
            DOUBLES, k, diffusivity, gamma, function(1j * k * h), behind, ahead
        )
        for is_thin, function in ((True, np.expm1), (False, np.exp))
    )
    relations = np.array(
        [np.where(np.abs(k * h) < 1, *pair) for pair in zip(thin, thick, strict=True)]
    ).swapaxes(0, 1)
    rows[:, 1, 1:], known[:, 1] = relations[:, :4], relations[:, 4]
    rows[:, 2, :4], known[:, 2] = relations[:, 5:9], relations[:, 9]

    # The interface condition, and one flux on both sides.
    rows[:-1, 3, 1], (rows[:-1, 3, 3], rows[:-1, 3, 2]) = (
        -1,
        (factor[:, None] for factor in body.interface_rows),
    )
    rows[1:, 0, 1], rows[1:, 0, 3] = 1, -1

    left, right = body.faces["left"], body.faces["right"]
    rows[0, 0, 2], rows[0, 0, 3], known[0, 0] = (
        left.of_u,
        left.of_flux,
        left.gain * (side == "left"),
    )
    rows[-1, 3, 1], rows[-1, 3, 2], known[-1, 3] = (
        right.of_u,
        right.of_flux,
        right.gain * (side == "right"),
    )

    # Pivoting compares like with like once each flux is in units of u.
    conductance = gamma * np.maximum(np.abs(k), np.sqrt(np.abs(k) / h))
    units = np.stack([np.ones(k.shape), conductance] * 2, axis=1).transpose(2, 0, 1).ravel()
    try:
        unknowns = solve_banded(
            rows.transpose(3, 0, 1, 2).reshape(len(units), -1),
            known.transpose(2, 0, 1).ravel(),
            units,
        )
    except np.linalg.LinAlgError:
        raise AccuracyError(
            "the system of the method 'unified' is singular in doubles; use the method 'summed'"
        ) from None
    return unknowns.reshape(-1, body.count, 4).T
