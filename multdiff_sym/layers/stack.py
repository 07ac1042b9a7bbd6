"""All the layers of a body, as the default method sees them.

The stack hands each kind of layer its own cells, and puts their answers back in order.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from ..numeric.arithmetics import Complexes, Floats, Indices, Mask, Reals, Values
from ..numeric.linear.tridiagonal import Admittances
from ..threads import cached_property
from .cells import CellProfile, Cells
from .coefficients import Coefficients
from .geometry import Geometry
from .kind import AdmittanceFunction, EndLoads, LayerKind, LoadFunction

_Chosen: TypeAlias = Indices | slice


class Stack(Coefficients):
    """The layers of a geometry, in its arithmetic. Use it inside `arithmetic.working()`."""

    def __init__(self, geometry: Geometry) -> None:
        super().__init__(geometry.problem.layers, geometry.dimension, geometry.arithmetic)
        self.geometry = geometry
        self.arithmetic = geometry.arithmetic

    def admittances(self, cells: Cells) -> AdmittanceFunction:
        """The function of s that gives the admittances of the cells, on ū and the flow."""
        groups = list(self._groups(cells))
        functions = [kind.admittances(self, cells[chosen]) for kind, chosen in groups]
        order = _order([chosen for _, chosen in groups])

        def evaluate(s: Complexes) -> Admittances:
            parts = [function(s) for function in functions]
            return parts[0] if len(parts) == 1 else Admittances.joined(parts).at(order)

        return evaluate

    def loads(self, cells: Cells, profile: CellProfile) -> LoadFunction:
        """The function of s and the admittances that gives what the profile does to the cells."""
        groups = list(self._groups(cells))
        functions = [(kind.loads(self, cells[chosen], profile), chosen) for kind, chosen in groups]
        order = _order([chosen for _, chosen in groups])

        def evaluate(s: Complexes, admittances: Admittances) -> EndLoads:
            parts = [function(s, admittances.at(chosen)) for function, chosen in functions]
            if len(parts) == 1:
                return parts[0]
            fields = zip(*parts, strict=True)
            return EndLoads(*(np.concatenate(field, axis=-1)[..., order] for field in fields))

        return evaluate

    def effective_profile(self, profile: CellProfile) -> CellProfile:
        """The profile as it acts in each layer."""
        for kind, members in self.kinds.items():
            profile = kind.effective_profile(self, members, profile)
        return profile

    def _groups(self, cells: Cells) -> Iterator[tuple[LayerKind, _Chosen]]:
        """The cells in groups of one kind and one domain."""
        kinds = list(self.kinds)
        keys = 4 * self._kind_number[cells.layer] + 2 * cells.has_inner + cells.has_outer
        distinct = np.flatnonzero(np.bincount(keys)).tolist()
        for key in distinct:
            chosen = slice(None) if len(distinct) == 1 else np.flatnonzero(keys == key)
            yield kinds[key // 4], chosen

    @cached_property
    def _kind_number(self) -> Indices:
        """By layer: the place of its kind in `kinds`."""
        numbers = np.empty(self.geometry.count, int)
        for number, members in enumerate(self.kinds.values()):
            numbers[members] = number
        return numbers

    def wavenumbers(self, s: Complexes) -> Complexes:
        """√(p/D) by s and layer."""
        if self._has_one_rate:  # then one square root serves all the layers
            return np.sqrt(self.rate(s)[:, :1]) * self.inverse_root_diffusivity
        return np.sqrt(self.rate(s)) * self.inverse_root_diffusivity

    @cached_property
    def _has_one_rate(self) -> bool:
        return not self.stores and len({layer.decay for layer in self._layers}) == 1

    def largest_wavenumber(self, largest_s: float) -> Floats:
        """By layer: a bound on |√(p/D)| on a contour where |s| is at most the given number."""
        floats = self.arithmetic.floats
        rates = largest_s + np.abs(floats(self.decay))
        rates = rates + sum(store.largest_rate(largest_s) for store in self.stores)
        return np.sqrt(rates) * floats(self.inverse_root_diffusivity)

    @cached_property
    def penetration(self) -> Floats:
        """By layer: the depth √D that diffusion reaches by t = 1 if it is infinite, and else 0."""
        depths = np.sqrt(self.arithmetic.floats(self.diffusivity))
        return np.where(self.geometry.is_infinite, depths, 0)

    @cached_property
    def flux_has_u(self) -> Mask:
        """By layer: whether the flux has a term in u, beside that in u_x."""
        return np.array([layer.velocity != 0 for layer in self._layers])

    def flux(self, layer: Indices, u: Reals, gradient: Reals) -> Reals:
        """J at points of these layers. u and u_x may be infinite."""
        flux = 0 - gradient * self.conduction[layer]
        carried = np.flatnonzero(self.flux_has_u[layer])
        flux[carried] += self.carrying[layer[carried]] * u[carried]
        return flux

    def gradient(
        self, layer: Indices, flux: Values, u: Values, flux_error: Reals, u_error: Reals
    ) -> tuple[Values, Reals]:
        """u_x and its error at points of these layers, which run along the last axis."""
        ar = self.arithmetic
        has_u = self.flux_has_u[layer]
        carrying = self.carrying[layer]
        conducted = flux - np.where(has_u, carrying * u, 0)
        error = flux_error + np.where(has_u, ar.size(carrying) * u_error, 0)
        resistivity = self.resistivity[layer]
        return ar.binary(-conducted * resistivity), ar.binary(error * resistivity)


def _order(groups: Sequence[_Chosen]) -> _Chosen:
    """The indices that put the cells of the groups, taken one after another, back in order."""
    if len(groups) == 1:
        return slice(None)
    return np.argsort(np.concatenate(groups))  # type: ignore[arg-type]
