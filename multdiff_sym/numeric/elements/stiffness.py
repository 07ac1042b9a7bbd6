"""The part of the elements' equations that is the same in all cases: the lifts and the stiffness.

The flow is F = carrying·u − conducting·u_x, and the stiffness is the matrix of ∫ −F·ψ_x dx for the
test functions ψ. That is the first term of eq. (1) in `condensation`, which adds the others.

The coordinate ξ runs from 0 at an element's inner end to 1 at its outer end. A *lift* is a function
that is 1 at one end and 0 at the other. It has two shapes. For a thick element it is the polynomial
that is 0 at all other nodes, and for a thin one it is a straight line.
"""

import numpy as np

from ..arithmetics import Reals
from .lobatto import Lobatto

# The last four rows and columns of the stiffness. Each pair is for the inner and the outer end.
THICK_LIFTS = slice(-4, -2)
THIN_LIFTS = slice(-2, None)


class Elements:
    """Some elements of one degree. `conducting` and `carrying` are by element, field and node.

    With a positive `core_power`, each element is a *core*: its coefficients vanish at its inner end
    as that power of ξ, as at the centre of a sphere. Its first node is then an unknown like the
    interior ones, and its inner lift is 0.

    Attributes
    ----------
    weights
        By element and node: those of the quadrature in x.
    free
        The nodes at which the deviation is unknown.
    lifts, lift_slopes
        By shape (thick, thin), end and node: the values, and the slopes in ξ.
    stiffness
        By element and field: the matrix of ∫ −F·ψ_x dx. Its rows are the ψ and its columns the u,
        first for each node and then for each of the four `lifts`.
    conductance
        By element and field: the largest `conducting` over the width.
    areas
        By node: ξ to the `core_power`, but 1 at the first. It is the size of that node's equation.
    """

    def __init__(
        self, rule: Lobatto, widths: Reals, conducting: Reals, carrying: Reals, core_power: int
    ) -> None:
        self.rule = rule
        self.ar = rule.ar
        self.widths = widths
        self.conducting = conducting
        self.carrying = carrying
        self.core_power = core_power
        self.has_inner = core_power == 0
        self.weights = widths[:, None] * rule.weights
        self.free = slice(int(self.has_inner), rule.degree)
        self.lifts, self.lift_slopes = self._lifts()
        most_conducting = self.ar.size(conducting).max(axis=-1)
        self.conductance = self.ar.size(most_conducting / widths[:, None])
        self.areas = np.append(self.ar.binary([1.0]), rule.nodes[1:] ** core_power)
        self.stiffness = self._stiffness()

    def _lifts(self) -> tuple[Reals, Reals]:
        rule = self.rule
        at_nodes = self.ar.binary(np.eye(rule.degree + 1))
        one = self.ar.binary(np.ones(rule.degree + 1))
        zero = 0 * one
        if self.has_inner:
            values = [[at_nodes[0], at_nodes[-1]], [rule.nodes[::-1], rule.nodes]]
            slopes = [[rule.derivative[:, 0], rule.derivative[:, -1]], [-one, one]]
        else:
            values = [[zero, at_nodes[-1]], [zero, one]]
            slopes = [[zero, rule.derivative[:, -1]], [zero, zero]]
        return np.array(values), np.array(slopes)

    def _stiffness(self) -> Reals:
        rule = self.rule
        count = rule.degree + 1
        # By function and node. The slopes of the lifts are exact, and not sums that cancel.
        values = np.vstack([self.ar.binary(np.eye(count)), self.lifts.reshape(4, count)])
        slopes = np.vstack([rule.derivative.T, self.lift_slopes.reshape(4, count)])
        conducting = self.conducting / self.widths[:, None, None]
        minus_flows = conducting[:, :, None] * slopes
        if (self.carrying != 0).any():
            minus_flows = minus_flows - self.carrying[:, :, None] * values
        if self.has_inner:
            return rule.apply(slopes * rule.weights, minus_flows).swapaxes(-1, -2)

        stiffness = rule.apply(self._test_slopes_of_core(), minus_flows).swapaxes(-1, -2)
        # The equation of the centre is u_x = 0.
        stiffness[:, :, 0] = -self.conductance[..., None] * slopes[:, 0] / rule.degree
        return stiffness

    def _test_slopes_of_core(self) -> Reals:
        """By test function and node: its slope times the quadrature's weight.

        Galerkin's own test functions would give the centre so little weight that its value lost
        four digits. So the polynomial of each node is divided by ξ to the `core_power`, and scaled
        to be 1 at that node again.
        """
        rule = self.rule
        slopes = rule.derivative.T * self.areas[:, None] / self.areas
        own = np.arange(1, rule.degree + 1)
        slopes[own, own] -= self.core_power / rule.nodes[1:]
        zero = 0 * slopes[0]
        of_lifts = [zero, slopes[-1], zero, zero]  # only the thick outer lift has a slope
        return np.vstack([slopes, *of_lifts]) * rule.weights
