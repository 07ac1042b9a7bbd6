"""How small s must be for the transform to show the limit t → ∞.

It must be far below the rate of the slowest mode. That rate is not worked out, since a bound will
do, and a generous bound costs little: it only changes the exponent of s.
"""

import math

import numpy as np

from ..layers.geometry import Geometry
from ..layers.graded.layer_grading import Grading
from ..layers.time_scales import peclet_numbers
from ..numeric.arithmetics import DOUBLES, Floats
from .body import Body


def bits_of_slowest_time(body: Body) -> int:
    """A bound on log₂ of the time that the body takes to settle. The body is in doubles.

    Any time scale is a product of powers of the body's numbers. Each number counts here as if it
    worked against us, with a power above the highest that it can have in such a product.
    """
    return math.ceil(bits_of_properties(body, bits_of_shape(body)))


def bits_of_shape(geometry: Geometry) -> float:
    """The part of that bound which comes from the lengths."""
    with DOUBLES.working():
        return 6 * bits_from_one(np.append(geometry.thickness, geometry.edges.real))


def bits_of_properties(body: Body, bits: float = 0) -> float:
    """The rest of that bound, added to `bits`."""
    layers = body.layers
    with DOUBLES.working():
        face_coefficients = np.array([(face.a, face.b) for face in body.faces.values()])
        numbers_and_powers = [
            (layers.diffusivity, 1),
            (layers.conductivity, 2),
            (layers.decay, 1),
            (layers.drift, 2),
            (body.to_activity, 2),
            (body.resistance, 1),
            (face_coefficients, 2),
        ]
        numbers_and_powers += [(store.exchange_rates(), 6) for store in layers.stores]
        for grading in layers.gradings.values():
            numbers_and_powers += _of_graded_layer(grading)
        if layers.gradings:  # a flow may all but stop at the face through which it leaves
            numbers_and_powers.append((np.array([face.of_u for face in body.faces.values()]), 1))
        bits = sum((power * bits_from_one(numbers) for numbers, power in numbers_and_powers), bits)
        bits += 2 * body.count.bit_length()  # the time grows as the square of the number of layers
        if _is_held_back_by_flow(body):
            # Against a flow, only the share exp(−Péclet number) gets through a layer.
            bits += peclet_numbers(layers, body.thickness).sum() / math.log(2)
    return bits


def root_at_zero(body: Body) -> int:
    """An n such that the transform nears its limit at least as fast as the n-th root of s.

    A half-space gives √p(s). Beside infinite blocks, p itself goes as √s.
    """
    has_branch_point = any(map(has_endless_store, body.with_other_species))
    return 4 if has_branch_point and body.is_infinite.any() else 2


def has_endless_store(body: Body) -> bool:
    """Whether it has a store that never fills, such as infinite blocks."""
    return any(store.has_branch_point() for store in body.layers.stores)


def may_settle_as_power(body: Body) -> bool:
    """Whether it has a store without end, or an infinite layer with neither decay nor a flow."""
    layers = body.layers
    only_spreads = body.is_infinite & (layers.decay == 0) & (layers.drift == 0)
    return has_endless_store(body) or bool(only_spreads.any())


def flow_directions(body: Body) -> set[float]:
    """The signs of the velocities that are not 0."""
    velocities = [grading.in_doubles.velocity for grading in body.layers.gradings.values()]
    return set(np.sign(np.concatenate([body.layers.drift, *velocities])).tolist()) - {0}


def _of_graded_layer(grading: Grading) -> list[tuple[Floats, int]]:
    """The numbers and powers that its uniform stand-in lacks.

    A decay may pass through 0, so its mean size counts, and not its least.
    """
    sampled = grading.in_doubles
    decays = np.abs(sampled.decay)
    return [
        (sampled.diffusivity, 1),
        (sampled.conductivity, 2),
        (np.array([grading.shares @ decays, decays.max()]), 1),
    ]


def bits_from_one(numbers: Floats) -> float:
    """The largest |log₂| of those that are not 0. One that has overflowed counts as 2^4000."""
    bits = np.abs(np.log2(np.abs(numbers[numbers != 0])))
    return np.minimum(bits, 4000).max(initial=0)


def _is_held_back_by_flow(body: Body) -> bool:
    """Whether a flow drives u to where it can leave only against that flow."""
    directions = flow_directions(body)
    if not directions:
        return False
    if len(directions) > 1 or body.has_feedback:
        return True
    outlet = body.faces.get("right" if 1 in directions else "left")
    return outlet is not None and outlet.of_u == 0
