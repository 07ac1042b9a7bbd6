"""The further cuts that a graded layer needs at given values of s.

The transform ū obeys p·ū + v·ū_x − D·∇²ū = load, where the rate p is s plus the decay and the
uptake of any stores. Each cell between two cuts is one spectral element.

Without a load, ū is locally made of the waves exp((m ± q)·x), with the drift m = v/2D and
q² = m² + p/D. A large |s| makes them short. They start at the layer's edges, and under a load also
wherever the load or the properties change within a wavelength. `numeric.elements.subdivision` cuts
the cells that they reach. Elsewhere ū is about the load over p, and needs cuts only if p varies.

The cuts are a forecast. What the elements then fail to resolve is measured, and goes into the error
estimate: see `element_response`.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from ... import limits
from ...numeric.arithmetics import Complexes, Floats, Mask, OutOfPrecision, Points, Values
from ...numeric.elements.lobatto import degree_for, widest_exponent
from ...numeric.elements.subdivision import TooManyCuts, Waves, cuts_for_waves
from ..geometry import Geometry
from .layer_grading import halved, too_many_elements

# Across a cell that is too wide for its waves, p changes by at most this share of its size. Then
# the poles of 1/p are so far away that one element resolves the load over p.
_MOST_CHANGE = 1 / 12
# A cell's data are analytic to about a width beyond it, so the waves that they start are of the
# size exp(−|q|·width). They count if |q|·width is below −log(tolerance) times this.
_SOURCE_MARGIN = 1.5
# In units of D/h², no mode of a cell whose ends are held decays more slowly. That of a uniform cell
# has π², and the grading allows only a factor of 4 within a cell.
_LEAST_EIGENVALUE = 2
# A wave's *chirp* is the ratio of its longest to its shortest length in a cell. It lengthens the
# Legendre series, so the exponent counts as larger by this power of it, which is a measured choice.
_CHIRP_POWER = 1.5
# The diffusivity alone seldom gives a larger ratio. Only a rate that passes through 0 does.
_MOST_CHIRP = 2
# The most that a shell's width may be over its inner radius. It is a little above 1, so that radii
# may double without a further cut.
_WIDEST_SHELL = 1.1


class Exponents(NamedTuple):
    """Doubles by s, cell and node, for each cell's width h.

    With several species, a fourth axis runs over their waves. A *case* is one wave at one s.
    """

    drift: Floats  # |m|·h
    root: Complexes  # q·h
    rate: Complexes  # p
    has_rough_stores: Mask  # by s and cell: see `store_poles`

    def waves(self) -> Waves:
        """By case and cell: how short the waves are, and how quickly they fade."""
        local = np.abs(self.root) + self.drift
        largest = local.max(axis=2)
        least = np.maximum(local.min(axis=2), largest / _MOST_CHIRP)
        chirp = np.divide(largest, least, out=np.ones_like(largest), where=least > 0)
        exponent = largest * chirp**_CHIRP_POWER
        fading = np.maximum(self.root.real - self.drift, 0).min(axis=2)
        return Waves(_by_case(exponent), _by_case(fading))

    def has_uneven_rate(self) -> Mask:
        """By case and cell: whether p varies by more than `_MOST_CHANGE` of its size."""
        middle = self.rate[:, :, [self.rate.shape[2] // 2]]
        change = np.abs(self.rate - middle).max(axis=2)
        return _by_case(change > _MOST_CHANGE * np.abs(self.rate).min(axis=2))

    def may_hide_a_mode(self) -> Mask:
        """By case and cell: whether p is real, and so negative that the cell may grow by itself."""
        is_real = self.rate.imag == 0
        absorption = (self.root**2).real - self.drift**2  # p·h²/D
        return _by_case((is_real & (absorption < -_LEAST_EIGENVALUE)).any(axis=2))


# From the inner and the outer ends of some cells.
ExponentFunction: TypeAlias = Callable[[Points, Points], Exponents]


def _by_case(values: Values) -> Values:
    """By case and cell, from values by s, cell and perhaps wave."""
    return np.moveaxis(values, 1, -1).reshape(-1, values.shape[1])


def is_resolved(geometry: Geometry, exponents: Exponents) -> Mask:
    """By s: whether the cells need no further cuts."""
    exponent = exponents.waves().exponent.reshape(len(exponents.root), -1)
    is_narrow = (exponent <= _widest(geometry)).all(axis=1)
    return np.asarray(is_narrow & ~exponents.has_rough_stores.any(axis=1))


def wave_cuts(
    geometry: Geometry, cuts: Points, exponents: ExponentFunction, switches: Points | None
) -> Points:
    """The cuts of one layer, with further ones between them.

    `switches` are the points at which its load or its properties are not smooth. They are None if
    it has no load, so that waves come only from its edges.
    """
    while True:
        found = exponents(cuts[:-1], cuts[1:])
        waves = found.waves()
        if not np.isfinite(waves.exponent).all():
            raise OutOfPrecision
        has_short_waves = waves.exponent > _widest(geometry)
        is_too_wide = (has_short_waves & found.has_uneven_rate()).any(axis=0)
        is_too_wide |= found.may_hide_a_mode().any(axis=0)
        is_too_wide |= found.has_rough_stores.any(axis=0)
        if not is_too_wide.any():
            break
        cuts = halved(geometry, cuts, np.asarray(is_too_wide))

    # By case and cut: whether waves start there.
    is_source = np.zeros((len(waves.exponent), len(cuts)), bool)
    is_source[:, [0, -1]] = True
    if switches is not None:
        largest = _by_case((np.abs(found.root) + found.drift).max(axis=2))
        is_narrow = largest < _SOURCE_MARGIN * _e_folds(geometry)
        is_source[:, :-1] |= is_narrow
        is_source[:, 1:] |= is_narrow
        is_source |= np.isin(cuts, switches)
    further = _further_cuts(geometry, cuts, waves, is_source)
    cuts = np.unique(np.concatenate([cuts, further]))
    return with_gentle_areas(geometry, cuts)


def with_gentle_areas(geometry: Geometry, cuts: Points) -> Points:
    """The cuts, halved until no shell is wider than its inner radius.

    Even where no wave reaches, ū has terms in 1/r. A wide shell, such as is left when a core is cut
    near its centre, could not resolve them.
    """
    ar = geometry.arithmetic
    while geometry.dimension:
        radii = ar.line.floats(cuts[:-1])
        widths = ar.floats(ar.difference(cuts[1:], cuts[:-1]))
        is_too_wide = (radii > 0) & (widths > _WIDEST_SHELL * radii)
        if not is_too_wide.any():
            break
        cuts = halved(geometry, cuts, is_too_wide)
    return cuts


def _further_cuts(geometry: Geometry, cuts: Points, waves: Waves, is_source: Mask) -> Points:
    """The points that `subdivision` asks for inside the cells."""
    ar = geometry.arithmetic
    degree = degree_for(geometry.resolved_bits)
    most = limits.ELEMENTS - len(cuts)
    tail = geometry.tail_bits * float(np.log(2))
    try:
        cell, share = cuts_for_waves(waves, is_source, degree, _e_folds(geometry), most, tail)
    except TooManyCuts:
        raise too_many_elements() from None
    is_from_outer_end = share < 0
    origins = cuts[cell + is_from_outer_end]
    distances = share * ar.floats(ar.difference(cuts[cell + 1], cuts[cell]))
    least_distances = ar.line.resolution * np.abs(ar.line.floats(origins))
    if (np.abs(distances) <= least_distances).any():
        raise OutOfPrecision
    return ar.line.add(origins, ar.line.binary(distances))


def _e_folds(geometry: Geometry) -> float:
    """−log of the relative error at which the elements aim."""
    return float(geometry.resolved_bits * np.log(2))


def _widest(geometry: Geometry) -> float:
    """The largest exponent of a wave that one element resolves."""
    return float(widest_exponent(degree_for(geometry.resolved_bits), _e_folds(geometry)))
