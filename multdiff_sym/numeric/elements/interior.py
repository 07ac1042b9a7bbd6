"""The solution inside condensed elements, once their end values are known, and its error.

An element's error has two parts. Rounding is a few units in the last place of its largest terms.
Truncation is at most about the last coefficients of the solution's Legendre series. Both are given
as one *size*, which times the tolerance is the error. So a mesh that is too coarse shows in the
error estimate, and never passes for an answer.
"""

import numpy as np

from ..arithmetics import Complexes, Indices, Reals
from .condensation import Condensed
from .lobatto import Lobatto

# So much cancellation is covered by the safety factor of the inversion.
_USUAL_CANCELLATION = 4


class Interpolation:
    """From values at the nodes to values at some sites, each given by its element and its ξ.

    Attributes
    ----------
    elements
        The distinct elements that hold a site, in increasing order.
    """

    def __init__(self, rule: Lobatto, element: Indices, shares: Reals) -> None:
        self.rule = rule
        self.elements, counts = np.unique(element, return_counts=True)
        order = np.argsort(element, kind="stable")
        self._sites = np.split(order, np.cumsum(counts)[:-1]) if len(order) else []
        self._basis = rule.basis(shares)

    def __call__(self, values: Complexes) -> Complexes:
        """By case, field and site, from values by case, one of `elements`, field and node."""
        cases, _, fields, _ = values.shape
        result = self.rule.ar.zeros((cases, fields, len(self._basis)))
        for element, sites in enumerate(self._sites):
            result[..., sites] = self.rule.apply(self._basis[sites], values[:, element])
        return result


class ElementSolution:
    """The solution for one state of the ends.

    Parameters
    ----------
    ends
        u by case, element, end and field.
    inflow
        F at the inner end, by case, element and field.
    bits
        The accuracy at which the elements aim. Their truncation is counted in units of 2^−bits.

    Attributes
    ----------
    values
        u by case, element, field and node.
    sizes
        By case, element and field.
    """

    def __init__(self, condensed: Condensed, ends: Complexes, inflow: Complexes, bits: int) -> None:
        self.condensed = condensed
        self.elements = condensed.elements
        self.ends = ends
        self.inflow = inflow
        ar, rule = condensed.ar, self.elements.rule

        # Each column of the deviation is multiplied by its end value. That of a load comes last.
        end_values = ends.reshape(*ends.shape[:2], 1, -1, 1)
        per_end_value = condensed.deviation[..., : 2 * condensed.fields]
        self._deviation = (per_end_value @ end_values)[..., 0]
        if condensed.load is not None:
            self._deviation = self._deviation + condensed.deviation[..., -1]
        self.values = _sum_over_ends(condensed.lifts, ends) + self._deviation

        largest = ar.size(self.values).max(axis=-1)
        truncation = rule.tail(self.values) * 2**bits
        self._sizes_of_values = ar.size(largest + truncation)
        # The straight lifts of a thin element absorb |q·h| times as much as the solution does.
        thickness_if_thin = np.where(condensed.is_thin, condensed.thickness, 0 * largest)
        cancellation = ar.size(np.sqrt(thickness_if_thin))
        self.sizes = ar.size(self._sizes_of_values + largest * cancellation / _USUAL_CANCELLATION)

    def fluxes(self, chosen: Indices, areas: Reals) -> tuple[Complexes, Reals]:
        """F over the `areas`, which are by element and node, and its sizes.

        The fluxes are by case, chosen element, field and node. The sizes are for all elements.
        """
        ar, elements = self.condensed.ar, self.elements
        if not elements.has_inner:  # F and the flux at the centre are 0, whatever F is divided by
            areas = np.hstack([areas[:, -1:], areas[:, 1:]])
        fluxes = self._flows(chosen) / areas[chosen, None]

        # An error in u is absorbed in a thin element, and differentiated in a thick one.
        magnification = np.minimum(self.condensed.thickness, ar.binary([elements.rule.degree**2]))
        conductance = elements.conductance / areas[:, -1:]
        return fluxes, ar.size(self._sizes_of_values * magnification * conductance)

    def _flows(self, chosen: Indices) -> Complexes:
        """F by case, chosen element, field and node.

        In a thin element, u_x would be a small difference of large values, so F_x is integrated.
        In a thick one F_x would be such a difference, so u is differentiated.
        """
        condensed, elements, rule = self.condensed, self.elements, self.elements.rule
        u = self.values[:, chosen]
        is_thin = condensed.is_thin[:, chosen]

        slopes = _sum_over_ends(elements.lift_slopes[is_thin.astype(int)], self.ends[:, chosen])
        slopes = slopes + rule.apply(rule.derivative, self._deviation[:, chosen])
        conducting = elements.conducting[chosen] / elements.widths[chosen, None, None]
        differentiated = elements.carrying[chosen] * u - conducting * slopes
        if not elements.has_inner:  # the integral would lose its digits where F vanishes
            return differentiated

        absorbed = (condensed.mass[:, chosen] * u[:, :, None]).sum(axis=3)
        if condensed.load is not None:
            absorbed = absorbed - condensed.load[:, chosen]
        lost = rule.apply(rule.integral / rule.weights, absorbed)
        return np.where(is_thin[..., None], self.inflow[:, chosen, :, None] - lost, differentiated)


def _sum_over_ends(lifts: Reals, ends: Complexes) -> Complexes:
    inner = lifts[:, :, :, 0] * ends[:, :, 0, :, None]
    outer = lifts[:, :, :, 1] * ends[:, :, 1, :, None]
    return inner + outer
