"""A layer's conductivity γ and capacity c, which are tied by γ = c·D.

The user states at most one of the two. A layer always stores `conductivity`, and it stores
`capacity` only if that was stated or the layer is stirred.

`dataclasses.replace` calls the constructor with every field. If γ and c were two fields, the
constructor would get both, and could not tell which of them the caller had asked for. So they form
the one field `_conduction`, and a `conductivity` or `capacity` argument is always the caller's.
"""

import functools
from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from ..errors import ProblemError
from .numbers import OPEN, Number, is_infinity, number, positive, symbolic

if TYPE_CHECKING:
    from .layer import Layer

_Constructor = TypeVar("_Constructor", bound=Callable[..., None])


def conduction_attributes(
    diffusivity: Number, conductivity: object, capacity: object
) -> dict[str, Number]:
    """Check the two arguments, which are None if left out, and return what the layer stores."""
    if conductivity is not None and capacity is not None:
        raise ProblemError(
            "both conductivity and capacity are given, and capacity is conductivity/diffusivity; "
            "remove one"
        )
    if diffusivity == inf:
        if conductivity is not None:
            raise ProblemError("a stirred layer has no conductivity; give its capacity instead")
        c = 1.0 if capacity is None else positive(capacity, "capacity")
        return {"conductivity": inf, "capacity": c}
    if conductivity is not None:
        return {"conductivity": positive(conductivity, "conductivity")}
    if capacity is not None:
        c = positive(capacity, "capacity")
        gamma = number(symbolic(c) * symbolic(diffusivity), "capacity times diffusivity", OPEN)
        return {"conductivity": gamma, "capacity": c}
    return {"conductivity": diffusivity}


class Conduction(NamedTuple):
    """What a variant of a layer inherits. `conductivity` is None if the capacity was stated."""

    conductivity: Number | None
    capacity: Number


class ConductionField:
    """A descriptor-typed dataclass field, which computes a layer's `Conduction` on demand."""

    def __get__(self, layer: "Layer | None", owner: type) -> Conduction | None:
        if layer is None:
            return None
        if "capacity" in vars(layer):
            return Conduction(None, layer.capacity)
        return Conduction(layer.conductivity, layer.capacity)


def keeping_conduction(constructor: _Constructor) -> _Constructor:
    """Let a layer's constructor take the field `_conduction` from `dataclasses.replace`."""

    @functools.wraps(constructor)
    def construct(*arguments: Any, _conduction: Conduction | None = None, **keywords: Any) -> None:
        if _conduction is not None:
            keywords = _inherited(_conduction, keywords) | keywords
        constructor(*arguments, **keywords)

    return cast(_Constructor, construct)


def _inherited(old: Conduction, keywords: dict[str, object]) -> dict[str, Number]:
    """Return the one argument that a variant inherits, or none if the caller has stated one."""
    if keywords.get("conductivity") is not None or keywords.get("capacity") is not None:
        return {}
    if old.conductivity is None or is_infinity(keywords["diffusivity"]):
        return {"capacity": old.capacity}
    return {"conductivity": old.conductivity}
