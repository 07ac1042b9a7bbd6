"""How small s must be for the transform to show the limit t → ∞.

It must be far below the rate of the slowest mode. That rate is not worked out, since a bound will
do, and a generous bound costs little: it only changes the exponent of s.
"""

import math

import numpy as np

from ..layers.graded.layer_grading import Grading
from ..layers.time_scales import peclet_numbers
from ..numeric.arithmetics import DOUBLES, Floats
from .body import Body


def bits_of_slowest_time(body: Body) -> int:
    """A bound on log₂ of the time that the body takes to settle. The body is in doubles.

    Any time scale is a product of powers of the body's numbers. Each number counts here as if it
    worked against us, with a power above the highest that it can have in such a product.
    """
    layers = body.layers
    with DOUBLES.working():
        face_coefficients = np.array([(face.a, face.b) for face in body.faces.values()])
        numbers_and_powers = [
            (np.append(body.thickness, body.edges.real), 6),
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
        bits = sum(power * _bits_from_one(numbers) for numbers, power in numbers_and_powers)
        bits += 2 * body.count.bit_length()  # the time grows as the square of the number of layers
        if _is_held_back_by_flow(body):
            # Against a flow, only the share exp(−Péclet number) gets through a layer.
            bits += peclet_numbers(layers, body.thickness).sum() / math.log(2)
    return math.ceil(bits)


def root_at_zero(body: Body) -> int:
    """An n such that the transform nears its limit at least as fast as the n-th root of s.

    A half-space gives √p(s). Beside infinite blocks, p itself goes as √s.
    """
    has_branch_point = any(store.has_branch_point() for store in body.layers.stores)
    return 4 if has_branch_point and body.is_infinite.any() else 2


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


def _bits_from_one(numbers: Floats) -> float:
    """The largest |log₂| of those that are not 0. One that has overflowed counts as 2^4000."""
    bits = np.abs(np.log2(np.abs(numbers[numbers != 0])))
    return np.minimum(bits, 4000).max(initial=0)


def _is_held_back_by_flow(body: Body) -> bool:
    """Whether a flow drives u to where it can leave only against that flow."""
    velocities = [grading.in_doubles.velocity for grading in body.layers.gradings.values()]
    drift = np.concatenate([body.layers.drift, *velocities])  # only the signs count
    if not drift.any():
        return False
    has_opposed_flows = drift.min() < 0 < drift.max()
    if has_opposed_flows or body.has_feedback:
        return True
    outlet = body.faces.get("right" if drift.max() > 0 else "left")
    return outlet is not None and outlet.of_u == 0
