"""Properties that vary with x, as piecewise polynomials that can be evaluated at any points.

A fit is accurate relative to the function's mean size. A property that is far smaller in some
places therefore needs more bits than the arithmetic has, and is then fitted and evaluated in balls.
That is slow, so in doubles `CellSamples` does it once, and then interpolates within small cells.
"""

from collections.abc import Mapping

import numpy as np
from flint import arb

from ...errors import located
from ...forcing.pieces import Pieces
from ...forcing.piecewise import as_pieces
from ...model.formula import x
from ...model.functions import Function, is_constant
from ...model.numbers import packed
from ...numeric.approximation.polynomials import horner
from ...numeric.arithmetics import Arithmetic, Balls, Indices, Points, Reals, nearest
from ...numeric.elements.lobatto import lobatto_rule


class PropertyFits:
    """Some functions, by name, on the interval between the two points `span`.

    They are fitted to `bits`. All points and results are in the arithmetic `ar`.

    Attributes
    ----------
    edges
        Of the pieces of all the functions, with the ends of the span.
    switches
        Those of them at which a function is not smooth.
    """

    def __init__(
        self, ar: Arithmetic, bits: int, functions: Mapping[str, Function], span: Points
    ) -> None:
        self.ar = ar
        self.bits = bits
        self._fitting = ar if ar.is_double and bits == ar.bits else Balls(bits)
        self._constants: dict[str, Reals] = {}
        self._pieces: dict[str, Pieces] = {}
        for name, function in functions.items():
            if is_constant(function):
                self._constants[name] = ar.reals(packed([function]))
                continue
            with self._fitting.working(), located(name):
                start, end = self._converted(span)
                [pieces] = as_pieces(self._fitting, function, x, start, end, exponentials=False)
            self._pieces[name] = pieces

        self._edges = {name: self._own(pieces.edges) for name, pieces in self._pieces.items()}
        self.edges = np.unique(np.concatenate([span, *self._edges.values()]))
        switches = [self._own(pieces.switches) for pieces in self._pieces.values()]
        self.switches = np.unique(np.concatenate([span, *switches]))

    def on_nodes(self, inner: Points, outer: Points, degree: int) -> dict[str, Reals]:
        """By cell and Lobatto node. Each cell lies within one piece of every function."""
        fitting = self._fitting
        found = self._constant_values((len(inner), degree + 1))
        for name, pieces in self._pieces.items():
            piece = self._piece(name, inner, "right")
            with fitting.working():
                starts, ends = self._converted(inner), self._converted(outer)
                offsets = fitting.difference(starts, pieces.edges[piece])[:, None]
                widths = fitting.difference(ends, starts)[:, None]
                depths = offsets + widths * lobatto_rule(fitting, degree).nodes
                values = _evaluated(pieces, piece[:, None], depths)
            found[name] = self._rounded(values)
        return found

    def at(self, points: Points, side: str) -> dict[str, Reals]:
        """By point. On a jump, the value is the limit from the "left" or the "right"."""
        ar, fitting = self.ar, self._fitting
        edge, distance = nearest(ar, self.edges, points)
        # A point that differs from an edge only by its own rounding counts as on that edge.
        rounding = ar.line.resolution**2 * np.abs(ar.line.floats(points))
        is_on_edge = distance <= rounding
        points = np.where(is_on_edge, self.edges[edge], points)

        found = self._constant_values((len(points),))
        for name, pieces in self._pieces.items():
            piece = self._piece(name, points, side)
            with fitting.working():
                depths = fitting.difference(self._converted(points), pieces.edges[piece])
                values = _evaluated(pieces, piece, depths)
                # A velocity that vanishes on a face must not seem to carry something through it.
                noise = fitting.size(pieces.bounds[piece] * fitting.tolerance)
                values[fitting.size(values) <= noise] *= 0
            found[name] = self._rounded(values)
        return found

    def _constant_values(self, shape: tuple[int, ...]) -> dict[str, Reals]:
        return {name: np.broadcast_to(value, shape) for name, value in self._constants.items()}

    def _piece(self, name: str, points: Points, side: str) -> Indices:
        edges = self._edges[name]
        piece = np.searchsorted(edges, points, "left" if side == "left" else "right") - 1
        return np.clip(piece, 0, len(edges) - 2)

    def _converted(self, points: Points) -> Points:
        """Points of `ar` as points of the fits."""
        if self._fitting is self.ar:
            return points
        return self.ar.line.rationals(points)

    def _own(self, points: Points) -> Points:
        """Points of the fits as points of `ar`."""
        if self._fitting is self.ar:
            return points
        return self.ar.line.points(points)

    def _rounded(self, values: Reals) -> Reals:
        """Values of the fits as numbers of `ar`. A fit's error is not one that balls track."""
        if self._fitting is self.ar:
            return values
        return self.ar.binary(np.frompyfunc(arb.mid, 1, 1)(values))


class CellSamples:
    """A quick stand-in for `PropertyFits.on_nodes`, in doubles.

    Between its `cuts`, no function may vary widely, and the `degree` must all but resolve each one.
    They are sampled for twice that degree, so interpolation adds only a rounding error.
    """

    def __init__(self, fits: PropertyFits, cuts: Points, degree: int) -> None:
        self.ar = fits.ar
        self._cuts = cuts
        self._rule = lobatto_rule(self.ar, 2 * degree)
        self._samples = fits.on_nodes(cuts[:-1], cuts[1:], self._rule.degree)

    def on_nodes(self, inner: Points, outer: Points, degree: int) -> dict[str, Reals]:
        """By cell and Lobatto node. Each cell lies between two neighbours among the cuts."""
        ar, cuts = self.ar, self._cuts
        parent = np.searchsorted(cuts, inner, "right") - 1
        offsets = ar.difference(inner, cuts[parent])[:, None]
        depths = offsets + ar.difference(outer, inner)[:, None] * lobatto_rule(ar, degree).nodes
        shares = depths / ar.difference(cuts[parent + 1], cuts[parent])[:, None]
        basis = self._rule.basis(shares.ravel()).reshape(*shares.shape, -1)

        found = {}
        for name, samples in self._samples.items():
            level = samples[parent, :1]  # taken out, so that a constant stays exact
            found[name] = level + np.einsum("cns,cs->cn", basis, samples[parent] - level)
        return found


def _evaluated(pieces: Pieces, piece: Indices, depths: Reals) -> Reals:
    """The values at these distances from the start of each piece."""
    shares = depths / pieces.widths[piece]
    values = horner(pieces.coefficients, shares, piece)
    return values + 0 * shares  # a constant, too, gets the shape of the depths
