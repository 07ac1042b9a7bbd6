"""One graded layer's properties at any points, and the cuts that these properties need.

The layer is cut at the edges of its properties' pieces. Its cells are then halved until one element
resolves the coefficients of the equation on each. Those cuts serve at every s.

The *range* of a property is the ratio of its largest value to its least, and is counted in bits.
A fit is accurate relative to the large values, so it needs that many bits more for the small ones.
"""

import math
from collections.abc import Mapping

import numpy as np

from ... import limits
from ...errors import AccuracyError, located
from ...model.functions import Function, is_constant
from ...model.grading import stated_properties
from ...model.layer import STORE_CLASSES, Layer
from ...numeric.arithmetics import DOUBLES, Floats, Mask, OutOfPrecision, Points, Reals
from ...numeric.elements.lobatto import degree_for, lobatto_rule, widest_exponent
from ...threads import cached_property
from ..geometry import Geometry
from ..properties import Properties
from .least_value import least_value
from .property_fits import CellSamples, PropertyFits

# The properties are fitted with the first of these numbers of extra bits that covers their range.
# The last covers any range of doubles.
_EXTRA_BITS = (0, 24, 96, 384, 2100)
# So many bits of range cost no more than the rounding of an element does.
_FREE_BITS = 4
# Nothing diffuses along x in a store, so there even the least decay shows in the end. One that
# comes near to 0 counts as having so many bits of range.
_RANGE_IN_STORES = 96
# γ, c and the area each change by at most this factor across a cell. So its rounding errors are
# alike throughout, and its waves keep about one length.
_MOST_VARIATION = 4
# The coefficients may use up so much of the degree. The rest is left for the solution's own shape.
_SHARE_OF_DEGREE = 3 / 4


class Grading:
    """The properties of the layer with this index. Use it inside `arithmetic.working()`.

    A `layer` that is given takes the place of the problem's own.

    Attributes
    ----------
    rule
        The nodes of one element.
    e_folds
        The elements aim at a relative error of exp(−e_folds).
    widest
        The largest |z| for which one element resolves exp(z·ξ).
    cuts
        The ends of the cells, from the layer's inner edge to its outer one.
    on_cells
        The properties by cell and node.
    has_graded_stores
        Whether the layer has traps or blocks, and a decay that varies.
    """

    def __init__(self, geometry: Geometry, index: int, layer: Layer | None = None) -> None:
        self.geometry = geometry
        self.ar = geometry.arithmetic
        self.layer = layer or geometry.problem.layers[index]
        self.index = index
        self.rule = lobatto_rule(self.ar, degree_for(geometry.resolved_bits))
        self.e_folds = geometry.resolved_bits * math.log(2)
        self.widest = float(widest_exponent(self.rule.degree, self.e_folds))
        self.has_one_decay = is_constant(self.layer.decay)
        has_stores = any(getattr(self.layer, key) for key in STORE_CLASSES)
        self.has_graded_stores = has_stores and not self.has_one_decay
        with located(f"layer {index + 1}"):
            self._fit_and_cut(stated_properties(self.layer))

    def on_nodes(self, inner: Points, outer: Points) -> Properties:
        """By cell and node, for cells that lie within those of `cuts`."""
        return _completed(self._sampler.on_nodes(inner, outer, self.rule.degree))

    def at(self, points: Points, side: str) -> Properties:
        """By point. On a jump, they are the limits from the "left" or the "right"."""
        return _completed(self._fits.at(points, side))

    @property
    def switches(self) -> Points:
        """The layer's edges, and the points at which a property jumps or has a kink."""
        return self._fits.switches

    def areas(self, inner: Points, outer: Points) -> Reals:
        """The area of the surface, by cell and node."""
        widths = self.ar.difference(outer, inner)
        radii = self.ar.difference(inner)[:, None] + widths[:, None] * self.rule.nodes
        return self.geometry.solid_angle * radii**self.geometry.dimension

    def integrals(self, inner: Points, outer: Points, values: Reals) -> Reals:
        """By cell: ∫ values dV, from the values by cell and node."""
        weighted = values * self.areas(inner, outer) * self.rule.weights
        return weighted.sum(axis=-1) * self.ar.difference(outer, inner)

    @cached_property
    def content(self) -> Reals:
        """∫ c dV over the layer: what it holds where u = 1."""
        return self.integrals(self.cuts[:-1], self.cuts[1:], self.on_cells.capacity).sum()

    @cached_property
    def in_doubles(self) -> Properties:
        """The properties at all nodes, as flat arrays. They guide choices, and are in no answer."""
        return Properties(*(self.ar.floats(values).ravel() for values in self.on_cells))

    @cached_property
    def shares(self) -> Floats:
        """By entry of `in_doubles`: its weight in a mean over the layer's thickness."""
        widths = self.ar.floats(self.ar.difference(self.cuts[1:], self.cuts[:-1]))
        return np.outer(widths / widths.sum(), self.ar.floats(self.rule.weights)).ravel()

    def stand_in(self) -> Layer:
        """A uniform layer with the same resistance, content and Péclet number, and the least decay.

        Scales and rough times are taken from it. Its stores are exact if the decay is constant.
        """
        sampled = self.in_doubles
        conductivity = 1 / (self.shares @ (1 / sampled.conductivity))
        capacity = float(self.content / self.geometry.volumes[self.index])
        diffusivity = conductivity / capacity
        drifts = sampled.velocity / sampled.diffusivity
        drift = math.copysign(self.shares @ np.abs(drifts), self.shares @ drifts)
        velocity = drift * diffusivity
        return Layer(
            self.layer.thickness,
            float(diffusivity),
            float(conductivity),
            decay=self.layer.decay if self.has_one_decay else self._least_decay(),
            velocity=float(velocity),
            **{key: getattr(self.layer, key) for key in STORE_CLASSES},
        )

    def _least_decay(self) -> float:
        """Only stores need more than a lower bound."""
        if not self.has_graded_stores:
            return _lower_bound(self.in_doubles.decay)
        bits = min(self._fits.bits, DOUBLES.bits + _RANGE_IN_STORES)
        return least_value(self.rule, lambda *ends: self.on_nodes(*ends).decay, self.cuts, bits)

    def _fit_and_cut(self, functions: Mapping[str, Function]) -> None:
        """Sets `cuts` and `on_cells`, from fits that are accurate where a property is least."""
        span = self.geometry.edges[[self.index, self.index + 1]]
        for extra_bits in _EXTRA_BITS:
            bits = self.geometry.resolved_bits + extra_bits
            self._fits = PropertyFits(self.ar, bits, functions, span)
            self._sampler: PropertyFits | CellSamples = self._fits
            if self._cut(most_range=extra_bits + _FREE_BITS):
                break
        else:
            raise AccuracyError("its properties vary too widely; cut it into several layers")
        if extra_bits and self.ar.is_double and not self.has_graded_stores:
            self._sampler = CellSamples(self._fits, self.cuts, self.rule.degree)

    def _cut(self, most_range: int) -> bool:
        """Halve the rough cells. Returns False if a property's range needs more than those bits."""
        self.cuts = self._fits.edges
        while True:
            self.on_cells = self.on_nodes(self.cuts[:-1], self.cuts[1:])
            if not self._bits_of_range() <= most_range:
                return False
            is_rough = self._is_rough()
            if not is_rough.any():
                return True
            self.cuts = halved(self.geometry, self.cuts, is_rough)

    def _bits_of_range(self) -> float:
        """log₂ of the largest ratio between two values of one property. It is NaN if one is 0.

        A velocity or a decay may pass through 0, but matters only beside what diffusion does.
        """
        sampled = Properties(*map(self.ar.floats, self.on_cells))
        thickness = float(self.geometry.thickness[self.index])
        least_speed = sampled.diffusivity.min() / thickness
        least_rate = least_speed / thickness
        positive = sampled.conductivity, sampled.capacity, sampled.diffusivity
        ratios = [values.max() / values.min() for values in positive]
        for values, floor in (sampled.velocity, least_speed), (sampled.decay, least_rate):
            ratios.append(1 + np.abs(values).max() / (np.abs(values).min() + floor))
        rates = np.abs(sampled.decay)
        if self.has_graded_stores and rates.max() > 2**_FREE_BITS * rates.min():
            ratios.append(2.0**_RANGE_IN_STORES)
        return float(np.log2(ratios).max())

    def _is_rough(self) -> Mask:
        """By cell: whether it is too wide for one element, whatever s is."""
        ar, local = self.ar, self.on_cells
        inner, outer = self.cuts[:-1], self.cuts[1:]
        widths = ar.floats(ar.difference(outer, inner))
        areas = self.areas(inner, outer)
        if not self.geometry.first.inner and self.index == 0:
            areas[0] = areas[0, -1]  # the element at a centre allows for its vanishing area

        drifts = local.velocity / local.diffusivity
        peclet = ar.floats(ar.size(drifts).max(axis=1)) * widths
        is_rough = peclet > self.widest
        for values in local.conductivity, local.capacity, areas:
            sampled = ar.floats(values)
            is_rough |= sampled.max(axis=1) > _MOST_VARIATION * sampled.min(axis=1)

        # A drift matters only beside 1/width, and a decay only beside this rate of diffusion.
        least_rate = ar.floats(local.diffusivity).min(axis=1) / widths**2
        resisting = 1 / (local.conductivity * areas)
        holding = local.capacity * areas
        is_rough |= self._is_unresolved(resisting, floor=0)
        is_rough |= self._is_unresolved(holding, floor=0)
        if self.layer.velocity != 0:
            is_rough |= self._is_unresolved(drifts, floor=1 / widths)
        if not self.has_one_decay:
            is_rough |= self._is_unresolved(local.decay, floor=least_rate)
            rates = np.abs(ar.floats(local.decay))
            is_rough |= rates.max(axis=1) > 2**_FREE_BITS * (rates.min(axis=1) + least_rate)
        return is_rough

    def _is_unresolved(self, values: Reals, floor: Floats | float) -> Mask:
        """By cell: whether the Legendre series falls too slowly, beside its size plus a floor."""
        ar = self.ar
        tail = self.rule.tail(values, int(_SHARE_OF_DEGREE * self.rule.degree))
        size = ar.floats(ar.size(values).max(axis=1)) + floor
        return ar.log_size(tail) > np.log(size) - _SHARE_OF_DEGREE * self.e_folds


def halved(geometry: Geometry, cuts: Points, is_chosen: Mask) -> Points:
    """The cuts, with the middles of the chosen cells between them."""
    ar = geometry.arithmetic
    inner, outer = cuts[:-1][is_chosen], cuts[1:][is_chosen]
    halves = ar.line.add(outer, -inner) / 2
    finer = np.unique(np.concatenate([cuts, ar.line.add(inner, halves)]))
    if len(finer) < len(cuts) + len(inner):  # a middle cannot be told from an end
        raise OutOfPrecision
    if len(finer) > limits.ELEMENTS:
        raise too_many_elements()
    return finer


def too_many_elements() -> AccuracyError:
    """The refusal of a layer that would take too long."""
    return AccuracyError(
        f"a graded layer would need more than {limits.ELEMENTS:,} elements, as its Péclet number "
        "is too high or its properties are too rough; state it as several uniform layers"
    )


def _completed(stated: Mapping[str, Reals]) -> Properties:
    """The properties, of which either the conductivity or the capacity was left out."""
    diffusivity = stated["diffusivity"]
    if "capacity" in stated:
        capacity = stated["capacity"]
        conductivity = capacity * diffusivity
    else:
        conductivity = stated["conductivity"]
        capacity = conductivity / diffusivity
    return Properties(diffusivity, conductivity, capacity, stated["velocity"], stated["decay"])


def _lower_bound(samples: Floats) -> float:
    """A number that a smooth function does not fall below, from its samples in order.

    Between samples, it can dip below a local minimum by less than the rise to a neighbour.
    """
    middle = samples[1:-1]
    rises = np.stack([samples[:-2] - middle, samples[2:] - middle])
    dips = np.where((rises > 0).all(axis=0), rises.max(axis=0), 0)
    least = min(samples.min(), (middle - dips).min())
    rounding = 2**_FREE_BITS * np.spacing(np.abs(samples).max())
    may_be_zero = 0 < least <= rounding
    is_negligible = abs(least) < 10.0**-limits.MAGNITUDE
    return 0.0 if may_be_zero or is_negligible else float(least)
