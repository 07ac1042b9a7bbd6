"""Graded layers: those with a property that varies with x.

With the capacity c and the conductivity γ = c·D,

    c·u_t = −∇·J + c·(source − decay·u − ...),      J = c·velocity·u − γ u_x.

Each of D, γ or c, the velocity and the decay is stored as a number, as a formula in the global x,
or as a table of positions. A layer does not know where it lies, so it is the problem that checks
the values of its properties: see `property_values`.
"""

from __future__ import annotations

import re
import unicodedata
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp

from ..errors import ProblemError, shown
from .formula import t, x
from .functions import Sampled, function
from .table import Table

if TYPE_CHECKING:
    from .layer import Layer

# A number, a formula in x, or a table of positions.
Property: TypeAlias = float | sp.Expr | Table

# The arguments of `Layer` that may vary with x.
PROPERTIES = ("diffusivity", "conductivity", "capacity", "velocity", "decay")

# The letter x or t, unless it is part of a longer name such as "exp".
_VARIABLE = re.compile(r"(?<![A-Za-z_])[xt](?![A-Za-z_])")


def is_graded(layer: Layer) -> bool:
    """Whether any property of the layer varies with x."""
    return layer._is_graded


def varies(value: object) -> bool:
    """Whether a stored property is a table or a formula in x."""
    return isinstance(value, Table) or (isinstance(value, sp.Expr) and value.has(x))


def stated_properties(layer: Layer) -> dict[str, Property]:
    """Return the diffusivity, the conductivity or the capacity, the velocity and the decay.

    Of the conductivity and the capacity it is the one that was given, or a capacity of 1.
    """
    properties = {"diffusivity": layer.diffusivity}
    # A layer stores no capacity if that is to follow from its conductivity.
    is_capacity_stored = "capacity" in vars(layer)
    if is_capacity_stored:
        properties["capacity"] = layer.capacity
    elif layer.conductivity == layer.diffusivity:
        properties["capacity"] = 1.0
    else:
        properties["conductivity"] = layer.conductivity
    properties["velocity"] = layer.velocity
    properties["decay"] = layer.decay
    return properties


def read_property(value: object, name: str) -> object:
    """Return the stored form of a property that varies. A constant is left to be checked."""
    if not _may_vary(value):
        return value
    variables = (x,) if isinstance(value, sp.Lambda) else (x, t)
    stored = function(value, name, variables)
    if isinstance(stored, Sampled):  # a Python callable
        raise ProblemError(
            f"{name}: {stored} cannot be used; give a formula in x or a Table of positions"
        )
    if isinstance(stored, sp.Expr) and stored.has(t):
        raise ProblemError(
            f"{name}: {shown(value)} depends on t, and a property of a layer may vary only with x; "
            "remove t"
        )
    if isinstance(stored, sp.Expr) and stored.has(sp.DiracDelta):
        raise ProblemError(
            f"{name}: {shown(value)} has a DiracDelta, and a property of a layer must be finite; "
            "give a thin layer or an interface in its place"
        )
    return stored


def _may_vary(value: object) -> bool:
    """False for what is plainly a constant, so that it is not parsed twice."""
    if isinstance(value, str):
        return _VARIABLE.search(unicodedata.normalize("NFKC", value)) is not None
    if isinstance(value, sp.Basic) and not isinstance(value, sp.Lambda):
        return any(str(symbol) in ("x", "t") for symbol in value.free_symbols)
    return isinstance(value, Table) or callable(value)
