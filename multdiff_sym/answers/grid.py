"""The fields of a problem on a grid of places and times, by the method that the options name.

A method gives u, the flux and so on at positive times. This module adds what all methods share: the
values at t = 0, the gradient, and the amount in the whole body.
"""

from dataclasses import replace
from typing import Protocol

import numpy as np

from ..errors import ProblemError
from ..laplace.body import Body
from ..laplace.fields import Field, Method, Quantity
from ..laplace.initial import initial_fields
from ..laplace.places import Places, locate
from ..methods.laplace_inversion import Laplace
from ..methods.species_method import SharedNetwork, SpeciesMethod
from ..methods.summed import summed
from ..model.argument_types import NumbersLike
from ..model.numbers import Known, Numbers
from ..model.problem import Problem
from ..numeric.arithmetics import Arithmetic, Indices, digits_in
from ..threads import cached_property
from .broadcasting import distinct
from .names import BY_LAYER, Fields, Name
from .solver_options import Options


class FieldSource(Protocol):
    """`Grid.fields`, or what stands in for it: the tails, or the derivatives by a parameter."""

    def __call__(
        self, names: tuple[Name, ...], places: Places, times: Numbers, error: bool = False
    ) -> Fields: ...


class Grid:
    """A problem without parameters, ready to be evaluated.

    If the problem has species, this is the grid of the one named `species`. It shares its work with
    the `sibling`, which is any other grid of the same problem.

    Attributes
    ----------
    ar
        The arithmetic of the results.
    other
        The method that the options name, unless that is the default.
    certified
        With `certify`, the method that proves bounds for u and the flux.
    """

    def __init__(
        self,
        problem: Problem,
        options: Options,
        species: str | None = None,
        sibling: "Grid | None" = None,
    ) -> None:
        self.problem = problem
        self.species = species
        self._networks: dict[tuple[int | None, bool], SharedNetwork] = (
            sibling._networks if sibling else {}
        )
        self.options = options
        self.accuracy = options.accuracy
        self.ar = self.accuracy.arithmetic
        self.other = self._other_method()
        self.certified = self._certified_method()
        self._finer_grids: dict[int, Grid] = {}

    @cached_property
    def default(self) -> Laplace:
        """The default method. It also gives the steady state, and the errors of other methods."""
        if self.species is None:
            return summed(self.problem, self.accuracy)
        key = self.accuracy.digits, self.options.is_rough
        if key not in self._networks:
            self._networks[key] = SharedNetwork(self.problem, *key)
        return SpeciesMethod(self._networks[key], self.species, self.accuracy)

    def variant(self, options: Options) -> "Grid":
        """The grid of the same problem and species, with other options."""
        return Grid(self.problem, options, self.species, sibling=self)

    def _other_method(self) -> Method | None:
        # These are imported on demand, since most programs never use them.
        options = self.options
        if options.method == "series":
            from ..methods.series.truncated_series import series

            return series(self.problem, self.accuracy, options.terms, options.inversion)
        if options.method == "classical":
            from ..methods.classical.eigenfunction_expansion import classical

            return classical(self.problem, self.accuracy, options.terms)
        if options.method == "unified":
            from ..methods.unified.unified_transform import unified

            return unified(self.problem, options.digits)
        return None

    def _certified_method(self) -> Method | None:
        if not self.options.certify:
            return None
        from ..methods.certified.certificate import Certified

        return Certified(self.default)

    def finer(self, ar: Arithmetic) -> "Grid":
        """The same with as many digits as a finer arithmetic carries."""
        if ar == self.ar:
            return self
        digits = digits_in(ar.bits)
        if digits not in self._finer_grids:
            self._finer_grids[digits] = self.variant(replace(self.options, digits=digits))
        return self._finer_grids[digits]

    @property
    def body(self) -> Body:
        """The problem's numbers in the arithmetic of the results."""
        return self.default.body(self.ar)

    def locate(self, positions: Numbers, side: str = "left") -> Places:
        """The places of a flat array of positions."""
        with self.ar.working():
            return locate(self.body, positions, side)

    def asked(
        self, name: Name, x: NumbersLike | None, side: str, known: Known
    ) -> tuple[Places, Indices]:
        """The distinct places of a user's x, and the column of each x. The amount needs no x."""
        self.check_quantity(name)
        if name in BY_LAYER:
            return self.locate(np.zeros(0)), np.zeros((), int)
        if x is None:
            raise ProblemError(f"the quantity {name} needs a position; give x")
        positions, columns = distinct(x, "x", known)
        return self.locate(positions, side), columns

    def fields(
        self, names: tuple[Name, ...], places: Places, times: Numbers, error: bool = False
    ) -> Fields:
        """The fields at distinct increasing times, from 0 on.

        With `error`, the error of another method includes its distance from the default one.
        """
        needed = [quantity for name in names for quantity in self._needed_for(name)]
        quantities = tuple(dict.fromkeys(needed))
        with self.ar.working():
            found = self._evaluate(quantities, places, times, error) if quantities else {}
            return {name: self._derive(name, found, places, times) for name in names}

    def check_quantity(self, name: Name) -> None:
        """Refuse a quantity that this species does not have."""
        if name == "gradient" and not self.body.is_mobile:
            raise ProblemError(
                f"species {self.species!r} is immobile, and a gradient is found from the flux; "
                "ask for u at nearby positions instead"
            )

    def _needed_for(self, name: Name) -> tuple[Quantity, ...]:
        self.check_quantity(name)
        layers = self.body.layers
        if name == "gradient":
            return ("flux", "u") if layers.flux_has_u.any() else ("flux",)
        if name == "total":
            return ("amount",)
        if name == "trapped" and not layers.stores:
            return ()
        return (name,)

    def _evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers, error: bool
    ) -> dict[Quantity, Field]:
        if self.certified and set(quantities) <= {"u", "flux"}:
            return self.certified.evaluate(quantities, places, times)
        if len(times) and times[0] != 0:
            return self._after_start(quantities, places, times, error)

        at_start = initial_fields(self.body, self.default.own_loads, quantities, places)
        if len(times) <= 1:
            return at_start
        later = self._after_start(quantities, places, times[1:], error)
        return {name: _stacked(at_start[name], later[name]) for name in quantities}

    def _after_start(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers, error: bool
    ) -> dict[Quantity, Field]:
        if self.other is None:
            return self.default.evaluate(quantities, places, times)
        fields = self.other.evaluate(quantities, places, times)
        if error:
            for name, reference in self.default.evaluate(quantities, places, times).items():
                values = fields[name].values
                distance = self.ar.size(values - reference.values)
                fields[name] = Field(values, distance + reference.error)
        return fields

    def _derive(
        self, name: Name, found: dict[Quantity, Field], places: Places, times: Numbers
    ) -> Field:
        """A field from the quantities that it needs."""
        if name == "total":
            # Each layer has the error and the scale of the whole body.
            values, error, scale = np.broadcast_arrays(*found["amount"])
            return Field(values.sum(axis=1, keepdims=True), error[:, :1], scale[:, :1])
        if name == "gradient":
            return self._gradient(found, places)
        if name not in found:  # nothing is trapped in a body without stores
            zeros = np.zeros((len(times), len(places)))
            return Field(self.ar.binary(zeros), self.ar.binary(zeros.copy()))
        return found[name]

    def _gradient(self, found: dict[Quantity, Field], places: Places) -> Field:
        law = places.flux_law(self.body)
        flux = found["flux"]
        u = found.get("u", flux)  # without a flow u is not used, so any field will do
        values, error = law.gradient(flux.values, u.values, flux.error, u.error)
        scale = flux.scale - self.ar.log_size(law.conductivity)
        return Field(values, error, scale)


def _stacked(earlier: Field, later: Field) -> Field:
    """Two fields at consecutive times as one."""
    earlier_parts = np.broadcast_arrays(*earlier)
    later_parts = np.broadcast_arrays(*later)
    return Field(*map(np.concatenate, zip(earlier_parts, later_parts, strict=True)))
