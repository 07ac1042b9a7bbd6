"""Spectral elements, each condensed to the values at its two ends.

On every element, the flow F and the values u of one or more fields obey

    F = carrying·u − conducting·u_x,      F_x = load − absorbing·u.

Only `absorbing` couples the fields. The method is Galerkin's, with polynomials of a high degree and
Lobatto's quadrature (Patera, J. Comput. Phys. 54 (1984) 468-488). For each test function ψ,

    F(inner)·ψ(inner) − F(outer)·ψ(outer) = ∫ −F·ψ_x + (absorbing·u − load)·ψ dx.           (1)

A *lift* is a function that is 1 at one end and 0 at the other. The solution is a sum of lifts, plus
a deviation that vanishes at both ends. The test functions of the inner nodes determine the
deviation, and the lifts as test functions then give the end flows. That is static condensation.

Any lift gives the same result, but not the same rounding error. In a *thin* element, where
conduction outweighs absorption, the solution is near to a straight line, and so that is the lift.
In a thick one it is near to 0 at all inner nodes, and the lift is 1 at its end node alone.

The axes of arrays are, as far as they occur: case, element, field, node, column. A case is one
value of `absorbing`. The columns are the solutions that are 1 at the inner end for each field in
turn, then the same for the outer end, and last, if there is a load, the solution under that load.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..arithmetics import Complexes, Indices, Mask, OutOfPrecision, Reals
from ..linear.block_elimination import solve_by_blocks
from ..linear.iterative_refinement import refined_solution
from .lobatto import Lobatto


class Elements:
    """What is the same in all cases. `conducting` and `carrying` are by element, field and node.

    With a positive `core_power`, each element is a *core*: its coefficients vanish at its inner end
    as that power of ξ, as at the centre of a sphere. Its first node is then an unknown like the
    inner ones, and its inner lift is 0.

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
        self.conductance = self.ar.size(self.ar.size(conducting).max(axis=-1) / widths[:, None])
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
        return np.vstack([slopes, zero, slopes[-1], zero, zero]) * rule.weights


class Condensed:
    """The elements, solved for their inner nodes in each case.

    Parameters
    ----------
    absorbing
        By case, element, field, the field that it multiplies, and node.
    load
        By case, element, field and node, or None.
    groups
        The fields in groups, of which none acts on an earlier one. Each is solved by itself.

    Attributes
    ----------
    thickness
        By case, element and field: the ratio of absorption to conduction, which is |q·h|² for
        constant coefficients.
    deviation
        By case, element, field, node and column.
    outflows
        By end, case, element, field and column: the flow that leaves there.
    uptakes
        By case, element, field and column: ∫ absorbing·u dx.
    """

    def __init__(
        self,
        elements: Elements,
        absorbing: Complexes,
        load: Complexes | None,
        groups: Sequence[Indices],
    ) -> None:
        self.elements = elements
        self.ar = ar = elements.ar
        self.mass = absorbing * elements.weights[:, None, None]
        self.load = None if load is None else load * elements.weights[:, None]
        self.fields = absorbing.shape[2]

        own_mass = np.diagonal(self.mass.sum(axis=-1), axis1=2, axis2=3)
        self.thickness = ar.size(own_mass / elements.conductance)
        self.is_thin: Mask = self.thickness <= elements.rule.degree**2
        self.lifts = elements.lifts[self.is_thin.astype(int)]  # by case, element, field, end, node

        # The right side of (1) for the lifts alone is the residual that the deviation must remove.
        self._absorbed = self._absorbed_by_lifts()
        self.deviation = ar.zeros(self._absorbed.shape)
        for group in groups:
            self._solve(group)
        self.uptakes = self._absorbed.sum(axis=3)
        self.outflows = self._outflows()

    def _absorbed_by_lifts(self) -> Complexes:
        """(absorbing·u − load)·weight, by case, element, field, node and column."""
        by_lift = self.mass[:, :, :, :, None] * self.lifts[:, :, None]  # field, field, end, node
        columns = by_lift.transpose(0, 1, 2, 5, 4, 3)
        columns = columns.reshape(*columns.shape[:4], 2 * self.fields)
        if self.load is None:
            return columns.copy()
        return np.concatenate([columns, -self.load[..., None]], axis=-1)

    def _with_lifts(self, stiffness: Reals) -> Reals:
        """The columns of the lifts in use, by case, element, field, row, end."""
        return np.where(self.is_thin[..., None, None], stiffness[..., -2:], stiffness[..., -4:-2])

    def _add_own_columns(self, target: Complexes, by_end: Reals, fields: Indices) -> None:
        """Add what each field's lifts do to that field, in the columns of those lifts."""
        for row, field in enumerate(fields):
            target[:, :, row, :, field] += by_end[:, :, field, :, 0]
            target[:, :, row, :, self.fields + field] += by_end[:, :, field, :, 1]

    def _solve(self, group: Indices) -> None:
        """Find the deviation of these fields, and add what it absorbs in all fields."""
        free = self.elements.free
        residual = self._absorbed[:, :, group, free]
        self._add_own_columns(
            residual, self._with_lifts(self.elements.stiffness[:, :, free]), group
        )
        system = _System(self, group)
        deviation = system.solve(-residual)
        self.deviation[:, :, group, free] = deviation
        for row, field in enumerate(group):
            mass = self.mass[:, :, :, field, free, None]
            self._absorbed[:, :, :, free] += mass * deviation[:, :, None, row]

    def _outflows(self) -> Complexes:
        """Minus the right side of (1), with the lifts as the test functions."""
        stiffness = self.elements.stiffness.swapaxes(-1, -2)
        rows = self._with_lifts(stiffness).swapaxes(
            -1, -2
        )  # by case, element, field, end, function
        free = self.elements.free
        total = _weighted_sums(self.deviation[:, :, :, free], rows[..., free])
        total += _weighted_sums(self._absorbed, self.lifts)
        self._add_own_columns(total, self._with_lifts(rows), np.arange(self.fields))
        return -np.moveaxis(total, 3, 0)

    def load_sizes(self, bounds: Reals) -> tuple[Reals, Reals]:
        """By case, element and field: the sizes of the load's outflows, and of its solution.

        `bounds` are those on the load, by element and field. In a thick element only what is put
        in near an end can leave, within a wavelength or the reach of the end node.
        """
        ar, elements = self.ar, self.elements
        most = ar.binary([elements.rule.degree**2])
        wavelengths = np.where(self.is_thin, 0, np.minimum(ar.size(np.sqrt(self.thickness)), most))
        assert self.load is not None
        given = ar.size(self.load).sum(axis=-1) + bounds * elements.widths[:, None]
        outflows = given / (2 + 2 * wavelengths)
        return ar.size(outflows), ar.size(self.deviation[..., -1]).max(axis=-1)


def _weighted_sums(columns: Complexes, weights: Reals) -> Complexes:
    """weights @ columns. A complex ball times a real one is far quicker than the reverse."""
    return (columns.swapaxes(-1, -2) @ weights.swapaxes(-1, -2)).swapaxes(-1, -2)


class _System:
    """The equations of one group of fields at the free nodes, each scaled to a size near 1."""

    def __init__(self, condensed: Condensed, group: Indices) -> None:
        elements = condensed.elements
        free = elements.free
        self.ar = elements.ar
        self.stiffness = elements.stiffness[:, group, free, free]
        self.mass = condensed.mass[:, :, group][:, :, :, group, free]
        self.conductance = elements.conductance[:, group]
        self.growth = 1 + condensed.thickness[:, :, group]
        self.areas = elements.areas[free, None]
        self.row_scale = self.ar.size(1 / (self.conductance * self.growth))[..., None, None]
        if not elements.has_inner:
            self.row_scale = self.ar.size(self.row_scale / self.areas)

    def solve(self, right_sides: Complexes) -> Complexes:
        """The deviation, by case, element, field, free node and column."""
        shape = right_sides.shape
        nodes = shape[-2]
        stacked = (right_sides * self.row_scale).reshape(*shape[:2], -1, shape[-1])
        if not self.ar.is_double:
            multiply = partial(self._multiply, shape)
            solution = refined_solution(self.ar, self._rounded(), multiply, stacked, nodes)
            return solution.reshape(shape)
        try:
            return solve_by_blocks(self._rounded(), stacked, nodes).reshape(shape)
        except np.linalg.LinAlgError:
            raise OutOfPrecision from None

    def _rounded(self) -> Complexes:
        """The matrices in doubles, by case and element."""
        cases, count, fields, _, nodes = self.mass.shape
        stiffness = self.ar.floats(self.stiffness / self.conductance[..., None, None])
        stiffness = stiffness / self.ar.floats(self.areas)
        share = self.ar.floats(1 / self.growth)[..., None, None]
        matrix = np.zeros((cases, count, fields, nodes, fields, nodes), complex)
        for field in range(fields):
            matrix[:, :, field, :, field] = stiffness[:, field] * share[:, :, field]
        # This is a view of the entries that join two fields at one node.
        at_one_node = np.einsum("ceinjn->ceijn", matrix)
        at_one_node += (self.mass * self.row_scale.swapaxes(-1, -2)).astype(complex)
        return matrix.reshape(cases, count, fields * nodes, fields * nodes)

    def _multiply(self, shape: tuple[int, ...], stacked: Complexes) -> Complexes:
        """The matrices times some solutions, in the full precision."""
        cases, count, fields, nodes, columns = shape
        solution = stacked.reshape(shape)
        product = (solution[:, :, None] * self.mass[..., None]).sum(axis=3)
        for element, field in np.ndindex(count, fields):
            side_by_side = solution[:, element, field].swapaxes(0, 1).reshape(nodes, -1)
            conducted = self.ar.product(self.stiffness[element, field], side_by_side)
            product[:, element, field] += conducted.reshape(nodes, cases, columns).swapaxes(0, 1)
        return (product * self.row_scale).reshape(stacked.shape)
