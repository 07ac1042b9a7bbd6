"""Picks the layers, interfaces and faces of one species out of a problem in numbers.

A species that a dict leaves out has the argument's default, and 0 as a face's function. One value
for all species passes over an immobile one where it cannot apply. `species_checks` has refused a
dict that names an immobile species there.

An ordinary problem cannot have a diffusivity of 0. So an immobile species gets placeholders for all
that concerns transport: a diffusivity of 1, perfect contacts and sealed faces.
"""

from __future__ import annotations

from dataclasses import fields
from math import inf
from typing import TYPE_CHECKING, Any

from ..errors import ProblemError, located
from .by_species import BySpecies, is_by_species, value_for
from .consistency import why_no_face
from .faces import Face, Inflow
from .interface import Interface
from .layer import Layer, arguments_of

if TYPE_CHECKING:
    from .problem import Problem

_SEALED = Inflow(0.0)
# The arguments of a face that are functions of t. The others have no default.
_FACE_FUNCTIONS = ("value", "inflow", "ambient", "g", "gradient")


def parts_of_species(problem: Problem, name: str) -> dict[str, Any]:
    """Return the arguments `layers`, `interfaces`, `left` and `right` of one species by itself."""
    layers = []
    for index, layer in enumerate(problem.layers, 1):
        with located(f"layer {index}"):
            layers.append(_layer_of(layer, name))
    is_immobile = value_for(problem.layers[0].diffusivity, name) == 0
    if is_immobile:
        sides = [side for side in ("left", "right") if why_no_face(problem, side) is None]
        return {"layers": layers, **dict.fromkeys(sides, _SEALED)}
    parts: dict[str, Any] = {
        "layers": layers,
        "interfaces": [_interface_of(interface, name) for interface in problem.interfaces],
    }
    for side in ("left", "right"):
        with located(side):
            parts[side] = _face_of(getattr(problem, side), name)
    return parts


def _layer_of(layer: Layer, name: str) -> Layer:
    if not layer._is_by_species and not layer.reactions:
        return layer
    arguments: dict[str, Any] = {}
    for key, stored in arguments_of(layer).items():
        value = value_for(stored, name)
        if value is not None and key != "reactions":
            arguments[key] = value
    if arguments["diffusivity"] == 0:
        arguments["diffusivity"] = 1.0  # the placeholder of an immobile species
        arguments.pop("conductivity", None)
        arguments.pop("velocity", None)
    return Layer(**arguments)


def _interface_of(interface: Interface, name: str) -> Interface:
    if not is_by_species(interface):
        return interface
    partition = value_for(interface.partition, name, default=1.0)
    transfer = value_for(interface.transfer, name, default=inf)
    return Interface(partition, transfer)


def _face_of(face: Any, name: str) -> Face | None:
    if isinstance(face, BySpecies):
        return face.get(name)
    if not is_by_species(face):
        return face
    arguments = {}
    for key in (field.name for field in fields(face)):
        default = 0.0 if key in _FACE_FUNCTIONS else None
        arguments[key] = value_for(getattr(face, key), name, default)
        if arguments[key] is None:
            raise ProblemError(
                f"{key} is missing, and has no default; "
                "add it, or give each species a condition of its own"
            )
    return type(face)(**arguments)
