"""u and the flux at t = 0, as balls around the initial profile and its slope.

The theorem of docs/certificate.md is for t > 0. At t = 0 nothing is inverted, and the only error is
that of rounding. The profile must be smooth at the site. On an edge, the layer's limit is given.
"""

from collections.abc import Sequence

import numpy as np
from flint import arb

from ...errors import located, shown
from ...forcing.exact import Segments
from ...layers.coefficients import Coefficients
from ...model.formula import x
from ...model.problem import GEOMETRIES, Problem, edges_of
from ...numeric.arithmetics import Reals
from .certificate_limits import no_proof
from .exact_order import compare, count_below
from .exact_pieces import is_constant, pieces_of
from .exact_request import Site
from .rigorous import real, taylor_coefficients
from .rigorous_numbers import RIGOROUS


def initial_balls(problem: Problem, sites: Sequence[Site]) -> Reals:
    """Balls by quantity (u, then the flux), time and site. The one time is t = 0."""
    coefficients = Coefficients(problem.layers, GEOMETRIES.index(problem.geometry), RIGOROUS)
    edges = edges_of(problem)
    balls = np.empty((2, 1, len(sites)), object)
    for index, site in enumerate(sites):
        layer = site.layer
        with located(f"layer {layer + 1}: initial"):
            pieces = pieces_of(problem.layers[layer].initial, x, edges[layer], edges[layer + 1])
            if not coefficients.has_resistance[layer] and not is_constant(pieces, x):
                kind = coefficients.kind_of(layer)
                raise no_proof(f"t = 0 in a {kind.name} layer whose profile varies")
            u, slope = _value_and_slope(pieces, site)
        flux = coefficients.carrying[layer] * u - coefficients.conduction[layer] * slope
        balls[:, 0, index] = [u, flux]
    return balls


def _value_and_slope(pieces: Segments, site: Site) -> list[arb]:
    switches = [piece.end for piece in pieces.smooth[:-1]]
    formula = pieces.smooth[count_below(site.position, switches)].formula
    taylor = taylor_coefficients(formula, x, real(site.position), count=2)
    breaks = [*pieces.impulses, *switches]
    if taylor is None or any(compare(site.position, point) == 0 for point in breaks):
        raise no_proof(
            f"t = 0 at x = {shown(site.position)}, where the profile is not smooth or is 0/0"
        )
    return taylor
