"""The part of the classical solution that decays, Σ_n c_n·exp(−λ_n²·t)·φ_n(x).

See Carr and March, Appendix C. The flux and the amount in a layer are the same sum over −γ·φ_n' and
over the integral of c·φ_n. What has `passed` is the integral of the flux over time, so each term is
divided by −λ_n², and the constant of integration is left to the asymptote.
"""

from typing import NamedTuple

import numpy as np

from ...laplace.body import Body
from ...laplace.fields import Field, Quantity
from ...laplace.places import Places
from ...numeric.arithmetics import Indices, Reals
from ...numeric.progress import blocks, tracked
from ...symbolic import modes
from ..fourier import InitialProfile
from .mode_coefficients import ROUNDING_UNITS, Projector, Terms, require_separated


class _Columns(NamedTuple):
    """The layer of each column of a field, and its y. For the amount, y is the thickness."""

    layer: Indices
    y: Reals


class Transient:
    """The sum over some positive eigenvalues. Make and use it inside `arithmetic.working()`.

    The last of the `eigenvalues` is left out of the sum, and only shows the gap after the others.
    `OutOfPrecision` is raised if the arithmetic cannot resolve the modes.

    Attributes
    ----------
    log_initial_size
        The logarithm of a lower bound on the largest |f|.
    """

    def __init__(self, body: Body, initial: InitialProfile, eigenvalues: Reals) -> None:
        self.body = body
        self.ar = body.arithmetic
        require_separated(body, eigenvalues)
        summed = eigenvalues[:-1]
        projector = Projector(body, initial)
        self._blocks = [
            projector.terms(summed[block])
            for block in tracked(blocks(len(summed), body.count), "modes")
        ]
        sizes = [terms.log_initial_size for terms in self._blocks]
        self.log_initial_size = max([-np.inf, *sizes])

    def field(self, quantity: Quantity, places: Places, times: Reals) -> Field:
        """The sum for a quantity, by time and column, and its rounding error."""
        body = self.body
        if quantity == "amount":
            columns = _Columns(np.arange(body.count), body.thickness)
        else:
            columns = _Columns(places.layer, places.depths(body))

        steps = []
        for terms in self._blocks:
            for n in blocks(len(terms.eigenvalues), len(columns.layer) + len(times)):
                steps.append((terms, n))

        values = self.ar.binary(np.zeros((len(times), len(columns.layer))))
        error = self.ar.binary(np.zeros((len(times), 1)))
        for terms, n in tracked(steps, "modes"):
            rates = terms.eigenvalues[n] * terms.eigenvalues[n]
            exponents = times[:, None] * rates
            in_time = np.exp(-exponents)
            if quantity == "passed":
                in_time = in_time / -rates
            in_space = self._in_space(quantity, terms, n, columns)
            values = values + self.ar.product(in_time, in_space.T)
            error = error + self._error(quantity, terms, n, exponents, in_time)

        if quantity == "amount":
            error = error * (body.layers.capacity * body.thickness)
        return Field(values, error)

    def _in_space(self, quantity: Quantity, terms: Terms, n: slice, columns: _Columns) -> Reals:
        """The quantity of each term c_n·φ_n, by column and n."""
        layers = self.body.layers
        layer = columns.layer
        zeta = terms.zeta[layer, n]
        xi = terms.xi[layer, n]
        k = layers.inverse_root_diffusivity[layer, None] * terms.eigenvalues[n]
        y = columns.y[:, None]
        if quantity == "amount":
            [integral] = modes.content()(self.ar, zeta, xi, k, y)
            return integral * layers.capacity[:, None]
        value, slope = modes.shape()(self.ar, zeta, xi, k, y)
        if quantity == "u":
            return value
        return -slope * layers.conduction[layer, None]

    def _error(
        self, quantity: Quantity, terms: Terms, n: slice, exponents: Reals, in_time: Reals
    ) -> Reals:
        """By time, as a column: the error of the terms, and of λ_n in their exponentials."""
        is_of_flux = quantity in ("flux", "passed")
        size = terms.size.flux if is_of_flux else terms.size.u
        error = terms.error.flux if is_of_flux else terms.error.u
        error_of_rate = 2 * ROUNDING_UNITS * self.ar.tolerance  # relative, in λ_n²
        errors = self.ar.size(in_time) * (error[n] + size[n] * exponents * error_of_rate)
        # An exponent may have overflowed where its exponential is 0.
        return np.where(in_time == 0, 0, errors).sum(axis=1, keepdims=True)
