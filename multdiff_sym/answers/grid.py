"""A solution at places and times, from t = 0 on."""

from typing import Any, Literal, TypeAlias

import numpy as np

from ..accuracy.promise import Accuracy
from ..errors import ProblemError
from ..laplace.body import Body
from ..laplace.fields import Field, Method, Quantity
from ..laplace.initial import initial_fields
from ..laplace.places import Places, locate
from ..methods.laplace_inversion import Laplace
from ..methods.summed import summed
from ..model.arguments import choice
from ..model.numbers import Known, Numbers
from ..model.problem import Problem
from ..numeric.arithmetics import Indices
from ..threads import cached_property
from .broadcasting import distinct

# The "total" is the amount in the whole body, as one column.
Name: TypeAlias = Quantity | Literal["gradient", "total"]
Fields: TypeAlias = dict[Name, Field]

BY_LAYER = ("amount", "total")  # their columns are not places
# What users may ask for by name. To them, the amount is the whole body's.
QUANTITIES: dict[str, Name] = {
    "u": "u",
    "flux": "flux",
    "passed": "passed",
    "amount": "total",
    "gradient": "gradient",
    "trapped": "trapped",
}


def name_of(quantity: object) -> Name:
    return QUANTITIES[choice(quantity, "quantity", QUANTITIES)]


class Grid:
    """The fields of a problem in numbers, by the default method or by an `other`."""

    def __init__(self, problem: Problem, accuracy: Accuracy, other: Method | None = None) -> None:
        self.problem, self.accuracy, self.ar, self.other = (
            problem,
            accuracy,
            accuracy.arithmetic,
            other,
        )
        self.certified: Method | None = None
        if accuracy.is_certified:
            from ..methods.certified.certificate import Certified

            self.certified = Certified(self.default)

    @cached_property
    def default(self) -> Laplace:
        return summed(self.problem, self.accuracy)

    @property
    def body(self) -> Body:
        return self.default.body(self.ar)

    def locate(self, positions: Numbers, side: str = "left") -> Places:
        with self.ar.working():
            return locate(self.body, positions, side)

    def asked(self, name: Name, x: Any, side: str, known: Known) -> tuple[Places, Indices]:
        """The distinct places of a question, and the column of each x. That about the whole body has none."""
        if name in BY_LAYER:
            return self.locate(np.zeros(0)), np.zeros((), int)
        if x is None:
            raise ProblemError(f"the quantity {name} needs a position; give x")
        positions, where = distinct(x, "x", known)
        return self.locate(positions, side), where

    def fields(
        self, names: tuple[Name, ...], places: Places, times: Numbers, error: bool = False
    ) -> Fields:
        """The fields at distinct increasing times. The errors take in another method's own faults if `error`."""
        sources: dict[Name, tuple[Any, ...]] = {
            "gradient": ("flux", "u") if self.body.layers.flux_has_u.any() else ("flux",),
            "total": ("amount",),
            "trapped": ("trapped",) if self.body.layers.stores else (),
        }
        quantities = tuple(
            dict.fromkeys(each for name in names for each in sources.get(name, (name,)))
        )
        with self.ar.working():
            found = self._evaluated(quantities, places, times, error) if quantities else {}
            return {name: self._derived(name, found, places, len(times)) for name in names}

    def _evaluated(
        self, names: tuple[Quantity, ...], places: Places, times: Numbers, error: bool
    ) -> dict[Quantity, Field]:
        if self.certified and set(names) <= {"u", "flux"}:
            return self.certified.evaluate(names, places, times)
        parts = []
        if begins := int(len(times) == 0 or times[0] == 0):
            parts.append(initial_fields(self.body, self.default.loads, names, places))
        if len(later := times[begins:]):
            parts.append((self.other or self.default).evaluate(names, places, later))
            if error and self.other:
                for name, reference in self.default.evaluate(names, places, later).items():
                    values = parts[-1][name].values
                    parts[-1][name] = Field(
                        values, self.ar.size(values - reference.values) + reference.error
                    )
        return {name: _stacked([part[name] for part in parts]) for name in names}

    def _derived(
        self, name: Name, found: dict[Quantity, Field], places: Places, count: int
    ) -> Field:
        ar, body, layer = self.ar, self.body, places.layer
        if name == "total":
            values, error, scale = np.broadcast_arrays(
                *found["amount"]
            )  # each layer has those of the whole
            return Field(values.sum(axis=1, keepdims=True), error[:, :1], scale[:, :1])
        if name != "gradient":
            return (
                found[name]
                if name in found
                else Field(*ar.binary(np.zeros((2, count, len(places)))))
            )
        flux, u = found["flux"], found.get("u", found["flux"])
        values, error = body.layers.gradient(layer, flux.values, u.values, flux.error, u.error)
        return Field(values, error, flux.scale - ar.log_size(body.layers.conduction[layer]))


def _stacked(fields: list[Field]) -> Field:
    if len(fields) == 1:
        return fields[0]
    parts = ([np.broadcast_to(part, field.values.shape) for part in field] for field in fields)
    return Field(*map(np.concatenate, zip(*parts, strict=True)))
