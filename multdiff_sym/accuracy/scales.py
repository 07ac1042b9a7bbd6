"""The scale of each quantity, to which its tolerance is relative.

The scale of u at a time is the largest |u| anywhere in the body until then. That of another
quantity is its own largest size, or what it would be if u varied by its scale across the body.

Only lower bounds are used, from the values that have been seen. A scale that is taken too low costs
precision, and never accuracy. All sizes are natural logarithms.
"""

import numpy as np

from ..laplace.body import Body
from ..laplace.fields import Field, Quantity
from ..layers.time_scales import store_filling
from ..numeric.arithmetics import LOG_UNDERFLOW, Floats
from .precision import CLEAR_MARGIN


def size_and_error(body: Body, field: Field) -> tuple[Floats, Floats]:
    """By time: the size that the field is known to reach, and its error.

    The size is −∞ where it does not stand clear of the error. A failed value has infinite error.
    """
    ar = body.arithmetic
    size = ar.log_size(ar.size(field.values).max(axis=1))
    error = ar.log_size(field.error[:, 0])
    has_failed = np.isnan(error) | np.isnan(size) | (size == np.inf)
    error = np.where(has_failed, np.inf, error)
    is_known = error < size - CLEAR_MARGIN
    return np.where(is_known, size, -np.inf), error


def scale(body: Body, name: Quantity, sizes: Floats, scale_of_u: Floats, times: Floats) -> Floats:
    """By time: the scale of a quantity, from its own `sizes` at those times and the scale of u."""
    if name == "u":
        return np.maximum(scale_of_u, LOG_UNDERFLOW)
    if name == "flux":
        own_size = sizes  # an early peak does not count, as the flux at a step is unbounded
        per_unit_of_u = _flux_per_unit(body, times)
    elif name == "trapped":
        own_size = np.maximum.accumulate(sizes)
        per_unit_of_u = np.log(store_filling(body.layers, times))
    else:
        own_size = np.maximum.accumulate(sizes)
        per_unit_of_u = _content_per_unit(body, times, is_whole_body=name == "amount")
    return np.maximum(np.maximum(own_size, scale_of_u + per_unit_of_u), LOG_UNDERFLOW)


def total_resistance(body: Body) -> float:
    """The resistance of the finite layers, the contacts and the faces, as if in a slab."""
    ar = body.arithmetic
    of_layers = ar.floats(body.thickness * body.layers.resistivity).sum()
    of_contacts = np.abs(ar.floats(body.resistance)).sum()
    open_faces = [face for face in body.faces.values() if face.of_u != 0]
    of_faces = sum(abs(float(face.of_flux / face.of_u)) for face in open_faces)
    return of_layers + of_contacts + of_faces


def _flux_per_unit(body: Body, times: Floats) -> Floats:
    """The flux that a difference of 1 in u drives through the body, or that a flow carries."""
    ar = body.arithmetic
    layers = body.layers
    # An infinite layer takes part to the depth `penetration`·√t.
    of_infinite_layers = (layers.penetration / ar.floats(layers.conductivity)).sum()
    resistance = total_resistance(body) + np.sqrt(times) * of_infinite_layers
    conducted = np.where(resistance > 0, -np.log(resistance), -np.inf)
    if not layers.flux_has_u.any():
        return conducted
    return np.maximum(conducted, ar.log_size(layers.carrying).max())


def _content_per_unit(body: Body, times: Floats, is_whole_body: bool) -> Floats:
    """What the body would hold at u = 1 with its least capacity: in all, or per unit of area."""
    ar = body.arithmetic
    length = ar.floats(body.thickness).sum() + np.sqrt(times) * body.layers.penetration.sum()
    power = 1 + body.dimension if is_whole_body else 1
    return ar.log_size(body.layers.capacity).min() + power * np.log(length)
