"""Where a quantity is exactly 0 by a face's condition, by symmetry, or since nothing moves.

No number of digits would show that, so it must be known before a value is given digits of its own.
"""

from collections.abc import Collection

import numpy as np

from ..laplace.places import Places
from ..model.formula import x
from ..model.functions import is_zero
from ..model.layer import STORE_CLASSES
from ..model.numbers import symbolic
from ..model.problem import conditions, edges_of
from ..model.table import Table
from ..numeric.arithmetics import Mask
from .grid import Grid
from .names import Name


def held_at_zero(
    grid: Grid, name: Name, places: Places, driven: Collection[str] | None = None
) -> Mask:
    """By place: whether the quantity is 0 there at all t > 0.

    In the periodic state, only the faces that are `driven` count as having data.
    """
    body = grid.body
    if name in ("flux", "passed") and not body.is_mobile:
        return np.ones(len(places), bool)

    points = places.points(body)
    is_held = np.zeros(len(places), bool)
    if _vanishes_at_end(grid, name, "left", driven):
        is_held |= (places.layer == 0) & (points == body.edges[0])
    if _vanishes_at_end(grid, name, "right", driven):
        is_held |= (places.layer == body.count - 1) & (points == body.edges[-1])
    if name == "trapped":
        layers = grid.default.problem.layers  # with species, these are the grid's own
        has_store = [any(getattr(layers[k], key) for key in STORE_CLASSES) for k in places.layer]
        is_held |= ~np.array(has_store, bool)
    return is_held


def _vanishes_at_end(grid: Grid, name: Name, side: str, driven: Collection[str] | None) -> bool:
    is_of_flux = name in ("flux", "passed")
    face = conditions(grid.default.problem).get(side)
    if face is None:
        is_centre = side == "left" and grid.body.dimension > 0
        return is_centre and (is_of_flux or name == "gradient")

    has_data = not is_zero(face.data) if driven is None else side in driven
    if has_data:
        return False
    # In the periodic state, the stores have forgotten what they held at the start.
    if name == "u" or (name == "trapped" and driven is not None):
        return bool(face.b == 0)
    if name == "trapped" or face.a != 0:
        return False
    # The face sets the flux or the gradient to 0. The other is 0 too, unless a flow passes there.
    return is_of_flux == face.is_of_flux or _is_still(grid, side)


def _is_still(grid: Grid, side: str) -> bool:
    """Whether the velocity on a face is exactly 0."""
    body = grid.body
    layer = 0 if side == "left" else body.count - 1
    if not body.layers.is_graded[layer]:
        return not body.layers.flux_has_u[layer]

    edge = 0 if side == "left" else -1
    [fitted] = body.layers.at(np.array([layer]), body.edges[[edge]], side).velocity
    if fitted != 0:
        return False
    # The fit gives the limit from inside, but cannot tell 0 from a value below its own error.
    problem = grid.default.problem
    velocity = problem.layers[layer].velocity
    if isinstance(velocity, Table):
        return bool(velocity.values[edge] == 0)
    return bool(symbolic(velocity).subs(x, edges_of(problem)[edge]).is_zero)
