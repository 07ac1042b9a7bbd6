"""Where the unified transform method is faulty, and when its result is refused.

For large ν, the time transform of a face's data is about g(t)/ν². Inside the body the integrand
also has a factor exp(ikd) that decays with the distance d from that face. On the face it has none,
and the integral is not the limit from inside. A given value or flux then falls short by 3/4, the
share of a half turn that the contour sweeps, and the flux through a face of given value diverges.
Carr and March show this fault in their Figure 4. It is the method's own, so it is left as it is,
with a warning.
"""

from typing import NamedTuple

import numpy as np

from ...accuracy import scales
from ...errors import AccuracyError
from ...laplace.body import Body
from ...laplace.fields import Quantity
from ...laplace.places import Places
from ...numeric.arithmetics import DOUBLES, Floats, Mask
from .sheils_contour import resolved_distance

# A result is refused if its rounding error exceeds this share of its scale.
_LARGEST_RELATIVE_ERROR = 1e-6
# Within this share of a diffusion length from a face with data, the flux loses over six digits.
_BESIDE_FACE = 1e-6


class Integral(NamedTuple):
    """By time and column: a contour integral, and the sum of the sizes of its terms."""

    values: Floats
    term_sizes: Floats


def faulty_places(body: Body, side: str, places: Places, times: Floats) -> Mask:
    """By time and place: whether the place is on or beside this face, whose data are not zero.

    A time is refused if the integrand of any other place has not decayed by the last node.
    """
    end = 0 if side == "left" else -1
    diffusivity = body.layers.diffusivity
    distance = np.abs(DOUBLES.difference(places.points(body), body.edges[end]))
    length_at_face = np.minimum(np.sqrt(times * diffusivity[end]), body.thickness[end])
    is_faulty = distance <= _BESIDE_FACE * length_at_face[:, None]

    longest_length = np.sqrt(times * diffusivity.max())
    is_unresolved = distance <= resolved_distance(longest_length)[:, None]
    is_too_late = (is_unresolved & ~is_faulty).any(axis=1)
    if is_too_late.any():
        raise AccuracyError(
            f"t = {times[is_too_late][0]:.3g} is too late for the method 'unified'; use 'summed'"
        )
    return is_faulty


def refuse_lost_digits(
    body: Body,
    integrals: dict[Quantity, Integral],
    is_faulty: Mask,
    size_of_u: Floats,
    times: Floats,
) -> None:
    """Refuse results that are not finite, or that rounding has swamped away from the faulty places.

    `size_of_u` is a size that |u| is known to have reached by each time.
    """
    largest_u = np.maximum(np.abs(integrals["u"].values).max(axis=1), size_of_u)
    log_scale_of_u = np.log(np.maximum.accumulate(largest_u))

    for name, integral in integrals.items():
        is_judged = np.True_ if name == "amount" else ~is_faulty
        largest_value = np.max(np.abs(integral.values), axis=1, where=is_judged, initial=0)
        largest_terms = np.max(integral.term_sizes, axis=1, where=is_judged, initial=0)
        log_error = np.log(largest_terms) - DOUBLES.e_folds
        log_scale = scales.scale(body, name, np.log(largest_value), log_scale_of_u, times)

        is_accurate = log_error <= log_scale + np.log(_LARGEST_RELATIVE_ERROR)
        is_finite = np.isfinite(integral.values) & np.isfinite(integral.term_sizes)
        is_lost = ~(is_accurate & is_finite.all(axis=1))
        if is_lost.any():
            raise AccuracyError(
                f"the method 'unified' loses the digits of {name} at t = {times[is_lost][0]:.3g}; "
                "use 'summed'"
            )
