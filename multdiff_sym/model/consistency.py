"""Checks that the layers, interfaces and faces of a problem fit together.

Each part has checked itself already, and the parameters have been replaced by their values.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from .. import limits
from ..errors import ProblemError, located
from .faces import Dirichlet, Face, Gradient, Robin, check_is_face
from .layer import Layer
from .numbers import Number

if TYPE_CHECKING:
    from .problem import Problem


def check_consistency(problem: Problem) -> None:
    """Refuse a problem that is not well posed, or that the package does not cover."""
    check_counts(len(problem.layers), len(problem.interfaces))
    _check_layers(problem.layers, problem.geometry, problem.start)
    _check_face("left", problem.left, problem.layers[0], _why_no_left_face(problem))
    _check_face("right", problem.right, problem.layers[-1], _why_no_far_face(problem.layers[-1]))
    _check_resistance(problem)


def why_no_face(problem: Problem, side: str) -> str | None:
    """Return why the shape of the body has no face on the "left" or "right", or None if it has."""
    return _why_no_left_face(problem) if side == "left" else _why_no_far_face(problem.layers[-1])


def check_counts(layers: int, interfaces: int) -> None:
    """Refuse too many layers or none, and a number of interfaces that does not go with them."""
    if not 1 <= layers <= limits.LAYERS:
        raise ProblemError(f"layers: give from 1 to {limits.LAYERS:,} layers, got {layers:,}")
    if interfaces != layers - 1:
        noun = "layer" if layers == 1 else "layers"
        raise ProblemError(
            f"interfaces: got {interfaces} for {layers} {noun}; "
            f"give {layers - 1}, one between each pair, or none for perfect contact"
        )


def _check_layers(layers: tuple[Layer, ...], geometry: str, start: Number) -> None:
    is_slab = geometry == "slab"
    may_be_infinite = (1, len(layers)) if is_slab else (len(layers),)
    for index, layer in enumerate(layers, 1):
        if layer.thickness == inf and index not in may_be_infinite:
            allowed = "the first and the last layer" if is_slab else "the last layer"
            raise ProblemError(
                f"layer {index}: only {allowed} may have thickness inf; give a finite one"
            )
        if not is_slab and layer.velocity != 0:
            _check_radial_flow(index, layer, geometry, start)


def _check_radial_flow(index: int, layer: Layer, geometry: str, start: Number) -> None:
    if index == 1 and start == 0:
        raise ProblemError(
            f"layer 1: the core of a solid {geometry} cannot have a velocity; "
            "leave it out, or give start, the inner radius"
        )
    if layer.thickness == inf:
        raise ProblemError(
            f"layer {index}: the infinite shell of a {geometry} cannot have a velocity; "
            "leave it out, or give a finite thickness"
        )


def _why_no_far_face(layer: Layer) -> str | None:
    if layer.thickness == inf:
        return "an infinite layer has no far face"
    return None


def _why_no_left_face(problem: Problem) -> str | None:
    if problem.geometry != "slab" and problem.start == 0:
        return f"a solid {problem.geometry} has no face at r = 0"
    if len(problem.layers) == 1:
        # A single infinite layer reaches to the right.
        return None
    return _why_no_far_face(problem.layers[0])


def _check_face(side: str, face: object, layer: Layer, why_absent: str | None) -> None:
    if why_absent is not None:
        if face is not None:
            raise ProblemError(f"{side}: {why_absent}; leave this condition out")
        return
    if face is None:
        raise ProblemError(
            f"{side}: the face needs a condition; "
            "give its value, its inflow, or transfer and ambient"
        )
    if not isinstance(face, Face):
        with located(side):
            check_is_face(face)
    involves_gradient = isinstance(face, Gradient) or (isinstance(face, Robin) and face.b != 0)
    if involves_gradient and layer.diffusivity == inf:
        raise ProblemError(
            f"{side}: a stirred layer has no gradient, nor any b; "
            "give its value, inflow or transfer"
        )


def _check_resistance(problem: Problem) -> None:
    """Refuse two fixed values with no resistance between them, as the flux would be infinite."""
    if not (_fixes_value(problem.left) and _fixes_value(problem.right)):
        return
    if any(layer.diffusivity != inf for layer in problem.layers):
        return
    if all(interface.transfer == inf for interface in problem.interfaces):
        raise ProblemError(
            "a body that is stirred throughout cannot have a value on both faces; "
            "give one a transfer"
        )


def _fixes_value(face: Face | None) -> bool:
    return isinstance(face, Dirichlet) or (isinstance(face, Robin) and face.b == 0)
