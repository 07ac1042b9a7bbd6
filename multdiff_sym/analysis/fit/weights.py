"""Whether sets of readings that have no sigma may share one weight.

Without sigma a fit minimises the plain sum of squares, which supposes that all readings scatter
alike. That cannot be supposed of different quantities, whose relative weight would depend on the
choice of units. And it is seen to be false if the residuals of one set are far larger than those
of another. In both cases the set with the larger numbers decides the fit.
"""

import math

import numpy as np

from ...errors import warn
from ...numeric.arithmetics import Floats
from ..quantity_formula import quantity_formula
from .minimum import EXACT_FIT
from .reading_sets import ReadingSets

# At this ratio of their residuals, one set has 25 times the weight that it should have.
_UNLIKE_SCATTER = 5


def root_mean_square(values: Floats) -> float:
    """Return the root mean square, without overflow in the squares."""
    return math.hypot(*values.flat) / math.sqrt(values.size)


def warn_of_equal_weights(data: ReadingSets, residuals: Floats) -> None:
    """Warn if one set without sigma may have swamped another."""
    if data.sigma is not None:
        return
    scatters = np.array([root_mean_square(part) for part in data.split(residuals)])
    sizes = np.array([root_mean_square(each.values) for each in data.sets])
    if (scatters <= EXACT_FIT * sizes).all():
        # Every set is met exactly, so no other weights would give another answer.
        return

    labels = data.labels
    advice = "but without sigma all readings have the same weight; give each set its sigma"
    kinds = [quantity_formula(each.quantity).quantities for each in data.sets]
    unlike_first = [index for index, kind in enumerate(kinds) if kind != kinds[0]]
    if unlike_first:
        warn(f"{labels[0]} and {labels[unlike_first[0]]} record different quantities, {advice}")
    elif scatters.max() > _UNLIKE_SCATTER * scatters.min():
        warn(
            f"the RMS residual is {scatters.max():.2g} in {labels[scatters.argmax()]} "
            f"and only {scatters.min():.2g} in {labels[scatters.argmin()]}, {advice}"
        )
