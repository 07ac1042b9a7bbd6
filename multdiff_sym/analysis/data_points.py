"""Data from outside the package: a numerical code's results, or the readings of an experiment.

`compare` and `fit` both flatten such data into a list of points, each with a time, a position and
a value, and then find the layer that each position lies in.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..errors import ProblemError, shown
from ..laplace.body import Body
from ..model.arguments import plain
from ..model.numbers import Known, Numbers, is_infinity, is_open, numbers
from ..model.problem import Problem, in_numbers
from ..model.species import one_species
from ..numeric.arithmetics import DOUBLES, Floats, Indices, Mask

# A coordinate that is printed with six digits, as by %g, has up to this relative error.
_PRINTING_ERROR = 5e-6
# A point that lies further into a layer than this share of its thickness is not on its edge,
# however few digits it has.
_EDGE_SHARE = 1e-3


class PointError(ProblemError):
    """One point cannot be used. The attributes let the reader of a file name its row instead."""

    def __init__(self, name: str, index: int, value: float, complaint: str) -> None:
        super().__init__(f"point {index + 1}: {name} = {value:.15g} {complaint}")
        self.name = name
        self.index = index
        self.value = value
        self.complaint = complaint

    def __reduce__(self) -> tuple[object, ...]:
        return PointError, (self.name, self.index, self.value, self.complaint)


def require(holds: Mask, name: str, values: Floats, complaint: str) -> None:
    """Raise a `PointError` for the first point at which a condition does not hold."""
    if not holds.all():
        index = int(holds.argmin())
        raise PointError(name, index, float(values[index]), complaint)


class LayerRange(NamedTuple):
    """The first and the last layer, counted from 0, that each position may belong to."""

    first: Indices
    last: Indices


class Edges:
    """The faces and interfaces of a problem, for placing positions that have been rounded.

    Attributes
    ----------
    positions
        The edges from left to right. The far edge of an infinite layer is infinite.
    tolerances
        For each edge, the distance within which a position counts as on it.
    """

    def __init__(self, problem: Problem) -> None:
        problem = in_numbers(problem)
        if problem.species:  # all have the same edges
            problem = one_species(problem, problem.species[0])
        body = Body(problem, DOUBLES)
        self.positions = body.bounds

        thicknesses = np.where(body.layers.penetration, np.inf, body.thickness)
        padded = np.pad(thicknesses, 1, constant_values=np.inf)
        thinner_neighbour = np.minimum(padded[:-1], padded[1:])
        thinner_neighbour[np.isinf(thinner_neighbour)] = 0

        sizes = np.abs(np.nan_to_num(self.positions, posinf=0, neginf=0))
        printing = _PRINTING_ERROR * np.maximum(sizes, thinner_neighbour)
        rounding = 4 * np.spacing(sizes)
        self.tolerances = np.minimum(printing, _EDGE_SHARE * thinner_neighbour) + rounding

    def possible_layers(self, x: Floats) -> LayerRange:
        """Return the layers of each position: one, or two if it is on an interface."""
        starts = (self.positions - self.tolerances)[:-1]
        ends = (self.positions + self.tolerances)[1:]
        complaint = (
            f"is outside the body; give positions from {self.positions[0]:.15g} "
            f"to {self.positions[-1]:.15g}, in the problem's units"
        )
        require((x >= starts[0]) & (x <= ends[-1]), "x", x, complaint)
        return LayerRange(np.searchsorted(ends, x), np.searchsorted(starts, x, side="right") - 1)

    def given_layers(self, x: Floats, layer: Floats) -> LayerRange:
        """Check the layer, counted from 1, that the user names for each position, and return it."""
        first, last = self.possible_layers(x)
        indices = layer - 1
        is_possible = (layer == np.round(layer)) & (first <= indices) & (indices <= last)
        culprit = is_possible.argmin()
        complaint = (
            f"is not the layer of x = {x[culprit]:.15g}; "
            f"count from 1, which makes it {first[culprit] + 1}"
        )
        require(is_possible, "layer", layer, complaint)
        return LayerRange(indices.astype(int), indices.astype(int))

    def layers_on_left(self, x: Floats) -> Floats:
        """Return each position's layer, counted from 1. An interface belongs to its left layer."""
        just_below = x - 4 * np.spacing(np.abs(x))
        layers = np.searchsorted(self.positions, just_below)
        return np.clip(layers, 1, len(self.positions) - 1).astype(float)


def has_text(given: object) -> bool:
    """Whether any of the times or positions is a formula, such as "L/2"."""
    if isinstance(given, np.ndarray):
        return given.dtype.kind in "OU" and any(map(has_text, given.flat))
    if isinstance(given, list | tuple):
        return any(map(has_text, given))
    return isinstance(given, str) or is_open(given)


def exact_times(given: object, known: Known) -> Numbers:
    """Apply `numbers` to times, of which any may be "inf" for the steady state."""
    plain(given, "t")
    try:
        entries = np.array(given, dtype=object)
    except ValueError:
        raise ProblemError("t must be a number or a rectangular array of numbers") from None
    is_steady = np.vectorize(is_infinity, otypes=[bool])(entries)
    entries[is_steady] = 0
    return np.where(is_steady, np.inf, numbers(entries.tolist(), "t", known))


def flat_points(given: Mapping[str, object]) -> dict[str, Floats]:
    """Broadcast "t", "x" and any other arrays to the shape of "u", as flat floats.

    All are finite, except that the time of the steady state is +∞.
    """
    arrays = {name: _real_array(values, name) for name, values in given.items()}
    flat = _flattened(arrays)
    if flat is None and arrays["x"].ndim == 2 and 1 in arrays["x"].shape:
        # FiPy and py-pde give their coordinates an extra axis for the dimension of space.
        flat = _flattened(arrays | {"x": arrays["x"].ravel()})
    if flat is None:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ProblemError(
            f"the shapes {shapes} do not give each u one time and position; "
            "give equal lengths, or a row of u for each time"
        )
    complaint = "is not a finite number; correct it or leave the point out"
    for name, values in flat.items():
        is_steady = (name == "t") & (values == np.inf)
        require(np.isfinite(values) | is_steady, name, values, complaint)
    return flat


def _real_array(values: object, name: str) -> Floats:
    plain(values, name)
    try:
        if not np.iscomplexobj(np.asarray(values)):
            return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ProblemError(f"{name} must be an array of real numbers, got {shown(values)}")


def _flattened(arrays: dict[str, Floats]) -> dict[str, Floats] | None:
    """Return one entry of each array for each u, or None if the shapes do not allow that."""
    t = arrays["t"]
    x = arrays["x"]
    u = arrays["u"]
    has_row_for_each_time = t.ndim == 1 and x.ndim == 1 and u.shape == (len(t), len(x))
    if has_row_for_each_time:
        t = t[:, None]
    try:
        if u.size == 0 or np.broadcast(t, x).size != u.size:
            return None
        aligned = arrays | {"t": t}
        return {name: np.broadcast_to(array, u.shape).flatten() for name, array in aligned.items()}
    except ValueError:
        return None
