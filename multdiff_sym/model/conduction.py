"""A layer's conductivity γ and capacity c, which are tied by γ = c·D.

The user states at most one of the two. A layer always stores `conductivity`, and it stores
`capacity` only if that was stated or the layer is stirred. A diffusivity that varies with x and
comes with neither counts as stated with a capacity of 1.

The one that was not stated is a product or a quotient. With a table in it, that is neither a table
nor a formula, so it is None.

Both are fields of the dataclass, so `dataclasses.replace` hands both to the constructor, along with
whichever the caller has stated. To tell them apart it also hands over the field `_before`, which
holds the old layer's values.
"""

import inspect
from collections.abc import Callable
from copy import copy
from math import inf
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ..errors import ProblemError
from ..threads import exclusively
from .grading import Property, varies
from .numbers import OPEN, Number, number, positive, symbolic
from .table import Table

if TYPE_CHECKING:
    from .layer import Layer

_Function = TypeVar("_Function", bound=Callable[..., None])


def conduction_attributes(
    diffusivity: Property, conductivity: object, capacity: object
) -> dict[str, Property | None]:
    """Check the two arguments, which are None if left out, and return what the layer stores."""
    if conductivity is not None and capacity is not None:
        raise ProblemError(
            "both conductivity and capacity are given, and capacity is conductivity/diffusivity; "
            "remove one"
        )
    if diffusivity == inf:
        if conductivity is not None:
            raise ProblemError("a stirred layer has no conductivity; give its capacity instead")
        c = 1.0 if capacity is None else positive_property(capacity, "capacity")
        return {"conductivity": inf, "capacity": c}
    if conductivity is not None:
        return {"conductivity": positive_property(conductivity, "conductivity")}
    if capacity is not None:
        c = positive_property(capacity, "capacity")
        return {"conductivity": _conductivity_of(c, diffusivity), "capacity": c}
    if type(diffusivity) is not float and varies(diffusivity):
        return {"conductivity": _conductivity_of(1.0, diffusivity), "capacity": 1.0}
    return {"conductivity": diffusivity}


def positive_property(value: object, name: str) -> Property:
    """Check a constant. A property that varies is checked by the problem, which knows where."""
    if type(value) is not float and varies(value):
        return value
    return positive(value, name)


def _conductivity_of(capacity: Property, diffusivity: Property) -> Property | None:
    if isinstance(capacity, Table) or isinstance(diffusivity, Table):
        # It is a copy, so that a variant can tell it from the caller's own table.
        return copy(diffusivity) if capacity == 1 else None
    product = symbolic(capacity) * symbolic(diffusivity)
    return product if varies(product) else number(product, "capacity times diffusivity", OPEN)


def _capacity_of(conductivity: Property, diffusivity: Property) -> Property | None:
    if isinstance(conductivity, Table) or isinstance(diffusivity, Table):
        return 1.0 if conductivity == diffusivity else None
    quotient = symbolic(conductivity) / symbolic(diffusivity)
    return quotient if varies(quotient) else number(quotient, "capacity", OPEN)


class CapacityField:
    """A descriptor-typed dataclass field: the capacity of a layer that was not given one.

    It is worked out on first use, since an exact quotient costs more than all the rest of a layer.
    """

    @exclusively
    def __get__(self, layer: "Layer | None", owner: type) -> Number:
        if layer is None:
            return 0.0  # the field's default, which is never used
        stored = vars(layer)
        if "_derived_capacity" not in stored:
            stored["_derived_capacity"] = _capacity_of(layer.conductivity, layer.diffusivity)
        return stored["_derived_capacity"]


class Before(NamedTuple):
    """The values of the layer that a variant is made from."""

    conductivity: Number
    capacity: Number
    keeps_capacity: bool
    is_by_species: bool = False


class BeforeField:
    """A descriptor-typed dataclass field, which gives a layer's `Before`."""

    def __get__(self, layer: "Layer | None", owner: type) -> Before | None:
        if layer is None:
            return None
        keeps_capacity = "capacity" in vars(layer)
        return Before(layer.conductivity, layer.capacity, keeps_capacity, layer._is_by_species)


def stated_for_variant(
    before: Before, conductivity: object, capacity: object, is_stirred: bool
) -> tuple[object, object]:
    """Of the conductivity and the capacity that a variant is handed, the one that counts, and None.

    A value is the caller's if it is not the old layer's own object.
    """
    if before.is_by_species and (before.conductivity is None) == (before.capacity is None):
        # Such a layer holds only what was stated, here neither or both for different species.
        return conductivity, capacity
    new_conductivity = None if conductivity is before.conductivity else conductivity
    new_capacity = None if capacity is before.capacity else capacity
    if new_conductivity is not None and new_capacity is not None:
        # One of them may be a copy, as `dataclasses.asdict` makes.
        new_conductivity = None if conductivity == before.conductivity else conductivity
        new_capacity = None if capacity == before.capacity else capacity
    if new_conductivity is not None or new_capacity is not None:
        return new_conductivity, new_capacity
    if before.is_by_species:
        return conductivity, capacity
    if is_stirred and before.capacity is None:
        raise ProblemError(
            "capacity varies with x, which it cannot in a stirred layer; give its mean"
        )
    if before.keeps_capacity or is_stirred:
        return None, capacity
    return conductivity, None


class _ShownWithoutPrivateArguments(inspect.Signature):
    def __str__(self) -> str:
        public = [each for name, each in self.parameters.items() if not name.startswith("_")]
        return str(inspect.Signature(public, return_annotation=self.return_annotation))


def private_arguments_hidden(function: _Function) -> _Function:
    """Leave arguments such as `_before` out of what `help` prints. They are still accepted."""
    vars(function)["__signature__"] = _ShownWithoutPrivateArguments.from_callable(function)
    return function
