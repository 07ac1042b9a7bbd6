"""The properties of layers at particular points, and the flux law there."""

from typing import NamedTuple

import numpy as np

from ..numeric.arithmetics import Arithmetic, Mask, Reals, Values
from ..symbolic.conditions import flow_constants, layer_constants


class Properties(NamedTuple):
    """D, γ, c, v and the decay. All are arrays of one shape, which runs over some points."""

    diffusivity: Reals
    conductivity: Reals
    capacity: Reals
    velocity: Reals
    decay: Reals


class FluxLaw:
    """J = carrying·u − γ·u_x at some points, which run along the last axis of every array.

    `has_resistance` is False in a stirred layer, and `has_u` is False where nothing flows.
    """

    def __init__(
        self, ar: Arithmetic, local: Properties, has_resistance: Mask, has_u: Mask
    ) -> None:
        self.ar = ar
        self.has_u = has_u
        self.conductivity = local.conductivity
        _, self._conduction, _ = layer_constants()(ar, local.diffusivity, local.conductivity)
        self.resistivity = has_resistance.astype(int) / self._conduction
        _, self.carrying = flow_constants()(
            ar, local.diffusivity, local.conductivity, local.velocity
        )

    def flux(self, u: Reals, gradient: Reals) -> Reals:
        """J. Either u or u_x may be infinite."""
        flux = 0 - gradient * self._conduction
        carried = np.flatnonzero(self.has_u)
        flux[carried] += self.carrying[carried] * u[carried]
        return flux

    def gradient(
        self, flux: Values, u: Values, flux_error: Reals, u_error: Reals
    ) -> tuple[Values, Reals]:
        """u_x and its error."""
        ar = self.ar
        conducted = flux - np.where(self.has_u, self.carrying * u, 0)
        error = flux_error + np.where(self.has_u, ar.size(self.carrying) * u_error, 0)
        return ar.binary(-conducted * self.resistivity), ar.binary(error * self.resistivity)
