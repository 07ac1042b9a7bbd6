"""The derivative of a field by a parameter, by finite differences in one arithmetic.

The polynomial through the solutions at the parameter's own value and at four neighbouring values
gives the derivative. The change from leaving out the last of them estimates the truncation error.
While that is too large, and falling, up to three more values are taken.

The step is the smallest that the solutions' own errors allow, since that leaves the least
truncation error. Sizes, scales, tolerances and steps are natural logarithms here. The values and
errors that are stored, and the offsets of the parameter, are plain numbers.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
import sympy as sp
from flint import fmpq

from ...accuracy.precision import CLEAR_MARGIN
from ...answers.broadcasting import as_numbers
from ...answers.grid import Grid
from ...answers.names import Name
from ...errors import ProblemError
from ...laplace.fields import Field
from ...laplace.places import FREE, Places
from ...model.numbers import Numbers, packed
from ...numeric.arithmetics import Arithmetic, Floats, Indices, Mask, Reals, Scalar, to_rational
from .moving_edges import snapped_once, stay_in_their_layers, tied_to_x
from .varied_parameter import Neighbour, VariedParameter

# The stencils, in steps, without their centre. They are uneven, so that neither a symmetry nor a
# wave can make the estimate of the truncation error vanish. The one-sided ones are for a parameter
# at the limit of its range, and for a position that an interface would move across.
_CENTRAL = (0.61, -0.67, 1.37, -1.29, 2.23, -2.11, 3.07)
_FORWARD = (1.0, 3.1, 6.3, 10.7, 16.1, 22.9, 30.7)
_BACKWARD = tuple(-node for node in _FORWARD)
_FEWEST_NODES = 4
# Relative to the parameter. Beyond it the estimate of the truncation error cannot be trusted.
_LARGEST_STEP = 1e-2


class FiniteDifferences:
    """The derivative of one quantity at some places and times. Use it in the grid's arithmetic.

    `grid` solves the problem as it is, and `varied` gives the grids at other values of the
    parameter. The derivative is wanted to `digits` digits of its scale. `parameter_size` is the
    logarithm of the parameter's absolute value, or of a typical value if the parameter is 0.

    Attributes
    ----------
    values, errors
        By time and place. An error is infinite where no derivative has been found.
    largest
        By time, as a column: the logarithm of the size that the derivative is known to reach.
    """

    def __init__(
        self,
        varied: VariedParameter,
        grid: Grid,
        name: Name,
        places: Places,
        times: Numbers,
        *,
        digits: int,
        parameter_size: float,
        largest: Floats,
    ) -> None:
        self.varied = varied
        self.grid = grid
        self.ar = grid.ar
        self.name = name
        self.places = snapped_once(grid.body, places)
        self.times = _off_the_switches(times, grid.ar)
        self.digits = digits
        self.parameter_size = parameter_size
        self.largest = largest

        values, error, self.scale = grid.fields((name,), self.places, self.times)[name]
        self.centre = Field(values, np.broadcast_to(error, values.shape))
        self.values = self.ar.binary(np.zeros(values.shape))
        self.errors = self.ar.binary(np.full(values.shape, np.inf))

    def run(self) -> Mask:
        """Find the `values`, and return which of them are within the tolerance."""
        least_step = self._least_step()
        pending = np.arange(self.values.shape[1])
        has_valid_stencil = False
        for stencil in (_CENTRAL, _FORWARD, _BACKWARD):
            # Doubles have no digits to spare, so there rounding may take most of the tolerance.
            share_for_rounding = 0.7 if self.ar.is_double else 1e-3
            step = least_step + math.log(_amplification(stencil) / share_for_rounding)
            if not pending.size or step > self.parameter_size + math.log(_LARGEST_STEP):
                return self._is_accurate()

            neighbours = self._neighbours(stencil, step)
            nearest = list(islice(neighbours, _FEWEST_NODES))
            if len(nearest) < _FEWEST_NODES:
                continue
            has_valid_stencil = True
            columns = self._usable_columns(pending, nearest, is_central=stencil is _CENTRAL)
            if columns.size:
                self._differentiate(columns, nearest, neighbours)
                pending = np.setdiff1d(pending, columns)

        # In doubles the step may just have been too long. More precision allows a shorter one.
        if not has_valid_stencil and not self.ar.is_double:
            raise ProblemError(
                f"no value of {self.varied.name} beside this one is valid, "
                "so there is no derivative"
            )
        return self._is_accurate()

    def _tolerance(self) -> Floats:
        scale = np.maximum(self.scale - self.parameter_size, self.largest)
        return scale - self.digits * math.log(10)

    def _is_accurate(self) -> Mask:
        """Judge the values, after raising `largest` to those that are known."""
        sizes = self.ar.log_size(self.values)
        errors = self.ar.log_size(self.errors)
        known_sizes = np.where(errors < sizes - CLEAR_MARGIN, sizes, -np.inf)
        self.largest = np.maximum(self.largest, known_sizes.max(axis=1, keepdims=True))
        return errors <= self._tolerance()

    def _least_step(self) -> float:
        """The step at which the solution's error, divided by the step, equals the tolerance."""
        steps = self.ar.log_size(self.centre.error) - self._tolerance()
        # A solution that is 0 has no error, and then any step will do that the arithmetic resolves.
        resolvable = self.parameter_size - 0.75 * self.ar.e_folds
        return np.where(np.isfinite(steps), steps, -np.inf).max(initial=resolvable)

    def _neighbours(self, stencil: Sequence[float], step: float) -> Iterator[Neighbour]:
        """The solutions at the stencil's nodes, up to the first value that is not valid."""
        decade, fraction = divmod(step / math.log(10), 1)
        for node in stencil:
            # A short decimal, so that the problem's exact numbers stay short.
            offset = round(100 * node * 10**fraction) * sp.Integer(10) ** int(decade - 2)
            neighbour = self.varied.neighbour(offset, self.grid.options)
            if neighbour is None:
                return
            yield neighbour

    def _usable_columns(
        self, pending: Indices, neighbours: list[Neighbour], is_central: bool
    ) -> Indices:
        """The pending columns whose places stay in their layers at all these neighbours.

        Where an interface, a face or a switch of a graded layer moves across a place, u is not
        smooth in the parameter.
        """
        if self.name == "total":  # the amount in the whole body belongs to no place
            return pending
        places = self.places[pending]
        stays = np.ones(len(pending), bool)
        for neighbour in neighbours:
            stays &= stay_in_their_layers(self.grid.body, neighbour.grid.body, places)
        # A place that is not FREE is measured from a layer's edge. If that edge moves across it, a
        # one-sided stencil is needed anyway. That may serve all places, so skip the central one.
        if is_central and (places.anchor[~stays] != FREE).any():
            return pending[:0]
        return pending[stays]

    def _differentiate(
        self, columns: Indices, nearest: list[Neighbour], further: Iterator[Neighbour]
    ) -> None:
        """Use the `nearest` nodes, and then `further` ones as long as they are needed and help."""
        body = self.grid.body
        places = self.places
        if self.name != "total":
            places = tied_to_x(body, nearest[0].grid.body, places[columns])
        centre = Field(self.centre.values[:, columns], self.centre.error[:, columns])

        offsets: list[sp.Expr] = []
        fields: list[Field] = []
        previous_errors = np.full(1, np.inf)
        for offset, grid in chain(nearest, further):
            is_further = len(offsets) >= _FEWEST_NODES
            if is_further and not stay_in_their_layers(body, grid.body, places).all():
                return
            offsets.append(offset)
            fields.append(grid.fields((self.name,), places, self.times)[self.name])
            if len(offsets) < _FEWEST_NODES:
                continue

            derivative = _derivative(self.ar, packed(offsets), centre, fields)
            self.values[:, columns] = derivative.values
            self.errors[:, columns] = derivative.error
            errors = self.ar.log_size(derivative.error)
            has_stalled = errors > previous_errors - 0.5  # the error fell by less than √e
            if (self._is_accurate()[:, columns] | has_stalled).all():
                return
            previous_errors = errors


def _off_the_switches(times: Numbers, ar: Arithmetic) -> Numbers:
    """The times, moved back by less than the precision shows.

    A switch is a time at which the data are not smooth. A time within a few ulps of a switch is
    snapped onto it, and so would follow a switch that a tiny step of the parameter moves. The moved
    times have more digits than a double holds, so they are taken as exact and do not follow it.
    """
    if ar.is_double:
        return times
    # A long binary fraction would count as rounded, so the denominator is a power of 3.
    factor = 1 - fmpq(1, 3**ar.bits)
    return as_numbers(to_rational(time, 2 * ar.bits) * factor for time in times)


def _derivative(ar: Arithmetic, offsets: Numbers, centre: Field, others: list[Field]) -> Field:
    """The derivative at the centre of the polynomial through all the fields, and its error."""
    shifts = ar.reals(offsets)
    nodes = list(shifts / shifts[0])
    changes = [field.values - centre.values for field in others]
    with_all_nodes = _weighted_sum(changes, nodes)
    without_the_last = _weighted_sum(changes[:-1], nodes[:-1])

    errors = np.broadcast_arrays(*(ar.size(field.error) for field in (centre, *others)))
    rounding = np.max(errors, axis=0) * _amplification([float(node) for node in nodes])
    truncation = ar.size(with_all_nodes - without_the_last)
    return Field(with_all_nodes / shifts[0], ar.size((truncation + rounding) / shifts[0]))


def _weighted_sum(changes: list[Reals], nodes: Sequence[Scalar]) -> Reals:
    terms = [change * weight for change, weight in zip(changes, _weights(nodes), strict=True)]
    return sum(terms[1:], start=terms[0])


def _weights(nodes: Sequence[Scalar]) -> list[Scalar]:
    """The derivatives at 0 of the Lagrange polynomials of these nodes, with 0 as one more node."""
    weights = []
    for index, node in enumerate(nodes):
        others = [*nodes[:index], *nodes[index + 1 :]]
        weights.append(math.prod(other / (other - node) for other in others) / node)
    return weights


def _amplification(nodes: Sequence[float]) -> float:
    """The factor on the solutions' errors. They are independent, and so add in squares."""
    weights = _weights(nodes)
    weight_of_centre = -sum(weights)
    return math.hypot(*weights, weight_of_centre)
