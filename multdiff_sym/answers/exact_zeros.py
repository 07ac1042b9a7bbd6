"""Where a quantity is exactly 0 by a face's condition or by symmetry.

No number of digits would show that, so it must be known before a value is given digits of its own.
"""

import numpy as np

from ..laplace.places import Places
from ..model.functions import is_zero
from ..model.problem import conditions
from ..numeric.arithmetics import Mask
from .grid import Grid
from .names import Name


def held_at_zero(grid: Grid, name: Name, places: Places, driven: str | None = None) -> Mask:
    """By place: whether the quantity is 0 there at all t > 0.

    If one face is `driven`, then the other counts as having no data.
    """
    body = grid.body
    points = places.points(body)
    is_held = np.zeros(len(places), bool)
    if _vanishes_at_end(grid, name, "left", driven):
        is_held |= (places.layer == 0) & (points == body.edges[0])
    if _vanishes_at_end(grid, name, "right", driven):
        is_held |= (places.layer == body.count - 1) & (points == body.edges[-1])
    return is_held


def _vanishes_at_end(grid: Grid, name: Name, side: str, driven: str | None) -> bool:
    is_of_flux = name in ("flux", "passed")
    face = conditions(grid.problem).get(side)
    if face is None:
        is_centre = side == "left" and grid.body.dimension > 0
        return is_centre and is_of_flux

    has_data = side == driven if driven else not is_zero(face.data)
    if has_data:
        return False
    if name == "u":
        return bool(face.b == 0)
    # Where a flow passes the face, a gradient of 0 does not make the flux 0.
    end = 0 if side == "left" else -1
    gives_the_flux = face.is_of_flux or not grid.body.layers.flux_has_u[end]
    return bool(is_of_flux and face.a == 0 and gives_the_flux)
