"""A solution at places and times, from t = 0 on."""

from typing import Any, Literal, TypeAlias

import numpy as np

from ..body.fields import Field, Method, Quantity
from ..body.initial import initial_fields
from ..body.layers import Body
from ..body.places import Places, locate
from ..body.promise import Accuracy
from ..methods.inversion.method import Laplace
from ..methods.summed.method import summed
from ..model.numbers import Numbers
from ..model.problem import Problem
from ..threads import cached_property

# The "total" is the amount in the whole body, as one column.
Name: TypeAlias = Quantity | Literal["gradient", "total"]
Fields: TypeAlias = dict[Name, Field]


class Grid:
    """The fields of a problem in numbers, by the default method or by an `other`."""

    def __init__(self, problem: Problem, accuracy: Accuracy, other: Method | None = None) -> None:
        self.problem, self.accuracy, self.ar, self.other = problem, accuracy, accuracy.arithmetic, other

    @cached_property
    def default(self) -> Laplace:
        return summed(self.problem, self.accuracy)

    @property
    def body(self) -> Body:
        return self.default.body(self.ar)

    def locate(self, positions: Numbers, side: str = "left") -> Places:
        with self.ar.working():
            return locate(self.body, positions, side)

    def fields(self, names: tuple[Name, ...], places: Places, times: Numbers, error: bool = False) -> Fields:
        """The fields at distinct increasing times. The errors take in another method's own faults if `error`."""
        sources: dict[Name, tuple[Any, ...]] = {
            "gradient": ("flux", "u") if self.body.flows else ("flux",),
            "total": ("amount",),
            "trapped": ("trapped",) if self.body.traps else (),
        }
        quantities = tuple(dict.fromkeys(each for name in names for each in sources.get(name, (name,))))
        with self.ar.working():
            found = self._evaluated(quantities, places, times, error) if quantities else {}
            return {name: self._derived(name, found, places, len(times)) for name in names}

    def _evaluated(
        self, names: tuple[Quantity, ...], places: Places, times: Numbers, error: bool
    ) -> dict[Quantity, Field]:
        parts = []
        if begins := int(len(times) == 0 or times[0] == 0):
            parts.append(initial_fields(self.body, self.default.loads, names, places))
        if len(later := times[begins:]):
            parts.append((self.other or self.default).evaluate(names, places, later))
            if error and self.other:
                for name, reference in self.default.evaluate(names, places, later).items():
                    values = parts[-1][name].values
                    parts[-1][name] = Field(values, self.ar.size(values - reference.values) + reference.error)
        return {name: _stacked([part[name] for part in parts]) for name in names}

    def _derived(self, name: Name, found: dict[Quantity, Field], places: Places, count: int) -> Field:
        ar, body, layer = self.ar, self.body, places.layer
        if name == "total":
            return found["amount"]._replace(values=found["amount"].values.sum(axis=1, keepdims=True))
        if name != "gradient":
            return found[name] if name in found else Field(*ar.binary(np.zeros((2, count, len(places)))))
        flux, error, scale = found["flux"]
        if body.flows:
            carrying = body.flow[1][layer]
            flux = flux - np.where(carrying != 0, carrying * found["u"].values, 0)
            error = error + ar.size(carrying) * found["u"].error
        values, error = (np.where(body.stirred[layer], 0, part / body.conduction[layer]) for part in (-flux, error))
        return Field(ar.binary(values), ar.binary(error), scale - ar.log_size(body.conduction[layer]))


def _stacked(fields: list[Field]) -> Field:
    if len(fields) == 1:
        return fields[0]
    parts = ([np.broadcast_to(part, field.values.shape) for part in field] for field in fields)
    return Field(*map(np.concatenate, zip(*parts, strict=True)))
