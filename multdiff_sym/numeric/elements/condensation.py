"""Spectral elements, each condensed to the values at its two ends.

On every element, the flow F and the values u of one or more fields obey

    F = carrying·u − conducting·u_x,      F_x = load − absorbing·u.

Only `absorbing` couples the fields. The method is Galerkin's, with polynomials of a high degree and
Lobatto's quadrature (Patera, J. Comput. Phys. 54 (1984) 468-488). For each test function ψ,

    F(inner)·ψ(inner) − F(outer)·ψ(outer) = ∫ −F·ψ_x + (absorbing·u − load)·ψ dx.           (1)

A *lift* is a function that is 1 at one end and 0 at the other. The solution is a sum of lifts, plus
a deviation that vanishes at both ends. The test functions of the interior nodes determine the
deviation, and the lifts as test functions then give the end flows. That is static condensation.

Any lift gives the same result, but not the same rounding error. In a *thin* element, where
conduction outweighs absorption, the solution is near to a straight line, and so that is the lift.
In a thick one it is near to 0 at all interior nodes, and the lift is 1 at its end node alone.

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
from .stiffness import THICK_LIFTS, THIN_LIFTS, Elements


class Condensed:
    """The elements, solved for their interior nodes in each case.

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
        By case, element and field: the ratio of absorption to conduction, which for constant
        coefficients is |q·h|², with the wavenumber q = √(absorbing/conducting) and the width h.
    is_thin
        By case, element and field: whether |q·h| is at most the degree.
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

    def _lift_columns(self, stiffness: Reals) -> Reals:
        """The columns of the lifts in use, by case, element, field, row, end."""
        is_thin = self.is_thin[..., None, None]
        return np.where(is_thin, stiffness[..., THIN_LIFTS], stiffness[..., THICK_LIFTS])

    def _add_own_columns(self, target: Complexes, by_end: Reals, fields: Indices) -> None:
        """Add what each field's lifts do to that field, in the columns of those lifts."""
        for row, field in enumerate(fields):
            target[:, :, row, :, field] += by_end[:, :, field, :, 0]
            target[:, :, row, :, self.fields + field] += by_end[:, :, field, :, 1]

    def _solve(self, group: Indices) -> None:
        """Find the deviation of these fields, and add what it absorbs in all fields."""
        free = self.elements.free
        residual = self._absorbed[:, :, group, free]
        conducted = self._lift_columns(self.elements.stiffness[:, :, free])
        self._add_own_columns(residual, conducted, group)
        system = _System(self, group)
        deviation = system.solve(-residual)
        self.deviation[:, :, group, free] = deviation
        for row, field in enumerate(group):
            mass = self.mass[:, :, :, field, free, None]
            self._absorbed[:, :, :, free] += mass * deviation[:, :, None, row]

    def _outflows(self) -> Complexes:
        """Minus the right side of (1), with the lifts as the test functions."""
        transposed = self.elements.stiffness.swapaxes(-1, -2)
        # The rows of the lifts in use, by case, element, field, end and column of the stiffness.
        rows = self._lift_columns(transposed).swapaxes(-1, -2)
        free = self.elements.free
        total = _weighted_sums(self.deviation[:, :, :, free], rows[..., free])
        total += _weighted_sums(self._absorbed, self.lifts)
        self._add_own_columns(total, self._lift_columns(rows), np.arange(self.fields))
        return -np.moveaxis(total, 3, 0)

    def load_sizes(self, bounds: Reals) -> tuple[Reals, Reals]:
        """By case, element and field: the sizes of the load's outflows, and of its solution.

        `bounds` are those on the load, by element and field. In a thick element only what is put
        in near an end can leave, within a wavelength or the reach of the end node.
        """
        ar, elements = self.ar, self.elements
        # The end node reaches over about 1/degree² of the width, so no shorter wave counts.
        most_wavelengths = ar.binary([elements.rule.degree**2])
        wavelengths = np.minimum(ar.size(np.sqrt(self.thickness)), most_wavelengths)
        wavelengths = np.where(self.is_thin, 0, wavelengths)
        assert self.load is not None
        given = ar.size(self.load).sum(axis=-1) + bounds * elements.widths[:, None]
        outflows = given / (2 + 2 * wavelengths)
        under_load = self.deviation[..., -1]
        return ar.size(outflows), ar.size(under_load).max(axis=-1)


def _weighted_sums(columns: Complexes, weights: Reals) -> Complexes:
    """weights @ columns. A complex ball times a real one is far quicker than the reverse."""
    return (columns.swapaxes(-1, -2) @ weights.swapaxes(-1, -2)).swapaxes(-1, -2)


class _System:
    """The equations of one group of fields at the free nodes, each scaled to a size near 1.

    An equation's size is the `conductance` times `relative_size`, in which conduction counts as 1
    and absorption as the thickness. In a core it is also proportional to the area at its node.
    """

    def __init__(self, condensed: Condensed, group: Indices) -> None:
        elements = condensed.elements
        free = elements.free
        self.ar = elements.ar
        self.stiffness = elements.stiffness[:, group, free, free]
        self.mass = condensed.mass[:, :, group][:, :, :, group, free]
        self.conductance = elements.conductance[:, group]
        self.relative_size = 1 + condensed.thickness[:, :, group]
        self.areas = elements.areas[free, None]
        row_sizes = self.conductance * self.relative_size
        self.row_scale = self.ar.size(1 / row_sizes)[..., None, None]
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
        conducted_share = self.ar.floats(1 / self.relative_size)[..., None, None]
        matrix = np.zeros((cases, count, fields, nodes, fields, nodes), complex)
        for field in range(fields):
            matrix[:, :, field, :, field] = stiffness[:, field] * conducted_share[:, :, field]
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
