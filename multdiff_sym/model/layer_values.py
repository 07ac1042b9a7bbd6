"""Checks the values of a layer one at a time, where that needs no other value.

An ordinary layer ties its values together as it is built. One with a dict by species cannot, as it
does not know all the species, so it only stores them. See `species_parts` for what follows.

A value is *open* if it is a formula of parameters, whose values are not known yet.
"""

import sympy as sp

from ..errors import ProblemError, located
from .by_species import read_each, read_functions
from .conduction import positive_property
from .formula import t, x
from .functions import Function, Sampled, function
from .grading import Property, read_property, varies
from .numbers import OPEN, is_open, number, positive
from .separation import separate


def read_source(value: object) -> Function:
    """Return the stored form of a source: a number, a sum of products f(x)·g(t), or a table."""
    source = function(value, "source", (x, t))
    if isinstance(source, Sampled):
        raise ProblemError(
            f"source: {source} cannot be used; give a sum of products f(x)*g(t) or a Table in t"
        )
    if isinstance(source, sp.Expr) and not is_open(source):
        # A source that cannot be separated is refused here, and not when it is first solved for.
        with located("source"):
            separate(source)
    return source


def values_by_species(
    properties: tuple[object, ...], initial: object, source: object, breakpoints: object
) -> dict[str, object]:
    """Return the stored forms of the `PROPERTIES`, the initial values and the source.

    Each may be a dict by species. A conductivity or a capacity that was not given stays None.
    """
    diffusivity, conductivity, capacity, velocity, decay = properties
    return {
        "diffusivity": read_each(diffusivity, _diffusivity),
        "conductivity": read_each(conductivity, _optional_property, "conductivity"),
        "capacity": read_each(capacity, _optional_property, "capacity"),
        "initial": read_functions(initial, "initial", (x,), breakpoints),
        "decay": read_each(decay, _signed_property, "decay"),
        "source": read_each(source, read_source),
        "velocity": read_each(velocity, _signed_property, "velocity"),
    }


def _diffusivity(value: object) -> Property:
    """A diffusivity, which is 0 for an immobile species."""
    stored = read_property(value, "diffusivity")
    return stored if varies(stored) else positive(stored, "diffusivity", zero=True, infinite=True)


def _optional_property(value: object, name: str) -> Property | None:
    return None if value is None else positive_property(read_property(value, name), name)


def _signed_property(value: object, name: str) -> Property:
    stored = read_property(value, name)
    return stored if varies(stored) else number(stored, name, OPEN)
