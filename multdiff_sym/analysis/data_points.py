"""Results or readings that come from elsewhere: their shapes, and their places in the body."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import ProblemError, shown
from ..laplace.body import Body
from ..model.arguments import choice, plain
from ..model.numbers import is_open
from ..model.problem import Problem, in_numbers
from ..numeric.arithmetics import DOUBLES, Floats, Indices, Mask

QUANTITIES = ("u", "flux", "passed", "amount")

# A coordinate printed with six digits, as by %g, may miss its edge by this share of its size...
_PRINTING = 5e-6
# ...but a point further into a layer than this share of the thickness is there on purpose.
_SKIN = 1e-3


class PointError(ProblemError):
    """One of the results cannot be used. The parts let a reader of files name the row instead."""

    def __init__(self, name: str, index: int, value: float, complaint: str) -> None:
        super().__init__(f"point {index + 1}: {name} = {value:.15g} {complaint}")
        self.name, self.index, self.value, self.complaint = name, index, value, complaint

    def __reduce__(self) -> tuple[Any, ...]:
        return PointError, (self.name, self.index, self.value, self.complaint)


def check_quantity(quantity: object, x: object) -> None:
    choice(quantity, "quantity", QUANTITIES)
    if x is None and quantity != "amount":
        raise ProblemError(f"the quantity {quantity} needs positions; give x")


class Edges:
    """The faces and interfaces, each with the distance within which a position counts as on it."""

    def __init__(self, problem: Problem) -> None:
        body = Body(in_numbers(problem), DOUBLES)
        self.at, thickness = body.bounds, np.where(body.layers.penetration, np.inf, body.thickness)
        thinner = np.minimum(np.append(thickness, np.inf), np.append(np.inf, thickness))
        thinner[np.isinf(thinner)] = 0
        size = np.abs(np.nan_to_num(self.at, posinf=0, neginf=0))
        self.reach = np.minimum(
            _PRINTING * np.maximum(size, thinner), _SKIN * thinner
        ) + 4 * np.spacing(size)

    def possible_layers(self, x: Floats) -> tuple[Indices, Indices]:
        """The first and last layer, from 0, that each position may belong to."""
        starts, ends = (self.at - self.reach)[:-1], (self.at + self.reach)[1:]
        extent = (
            f"give positions from {self.at[0]:.15g} to {self.at[-1]:.15g}, in the problem's units"
        )
        require((x >= starts[0]) & (x <= ends[-1]), "x", x, f"is outside the body; {extent}")
        return np.searchsorted(ends, x), np.searchsorted(starts, x, side="right") - 1

    def given_layer(self, x: Floats, layer: Floats) -> tuple[Indices, Indices]:
        """The same for results that name their layers."""
        lower, upper = self.possible_layers(x)
        fits = (layer == np.round(layer)) & (lower < layer) & (layer <= upper + 1)
        index = fits.argmin()
        require(
            fits,
            "layer",
            layer,
            f"is not the layer of x = {x[index]:.15g}; count from 1, which makes it {lower[index] + 1}",
        )
        return layer.astype(int) - 1, layer.astype(int) - 1


def has_text(given: Any) -> bool:
    """Whether times or positions are given as formulas."""
    items = given.flat if isinstance(given, np.ndarray) and given.dtype.kind in "OU" else given
    is_many = isinstance(items, list | tuple | np.flatiter)
    return any(map(has_text, items)) if is_many else isinstance(given, str) or is_open(given)


def flat_points(given: dict[str, Any]) -> list[Floats]:
    """The arrays as flat, finite floats of one length."""
    arrays = {}
    for name, values in given.items():
        plain(values, name)
        try:
            if np.iscomplexobj(values):
                raise TypeError
            arrays[name] = np.asarray(values, dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise ProblemError(
                f"{name} must be an array of real numbers, got {shown(values)}"
            ) from None
    flat = _flattened(arrays)
    if (
        flat is None and arrays["x"].ndim == 2 and 1 in arrays["x"].shape
    ):  # as FiPy and py-pde give coordinates
        flat = _flattened(arrays | {"x": arrays["x"].ravel()})
    if flat is None:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ProblemError(
            f"the shapes {shapes} do not give each u one time and position; "
            "give equal lengths, or a row of u for each time"
        )
    for name, values in flat.items():
        require(
            np.isfinite(values),
            name,
            values,
            "is not a finite number; correct it or leave the point out",
        )
    return list(flat.values())


def _flattened(arrays: dict[str, Floats]) -> dict[str, Floats] | None:
    """One entry of each array for each u, if the shapes give that."""
    t, x, u = arrays["t"], arrays["x"], arrays["u"]
    if t.ndim == x.ndim == 1 and u.shape == (len(t), len(x)):
        t = t[:, None]
    with suppress(ValueError):
        if u.size and np.broadcast(t, x).size == u.size:
            return {
                name: np.broadcast_to(array, u.shape).flatten()
                for name, array in (arrays | {"t": t}).items()
            }
    return None


def require(holds: Mask, name: str, values: Floats, complaint: str) -> None:
    if not holds.all():
        index = int(holds.argmin())
        raise PointError(name, index, float(values[index]), complaint)
