"""The readings of a fit, and the values that a problem gives in their place."""

from dataclasses import dataclass

import numpy as np

from ...errors import ProblemError, shown
from ...model.arguments import plain
from ...model.numbers import OPEN, Numbers, numbers
from ...model.problem import Problem
from ...numeric.arithmetics import Floats
from ...solution import solve
from ..comparison import compare
from ..data_points import Edges, check_quantity, flat_points, has_text, require


@dataclass(frozen=True, eq=False)
class Readings:
    """Flat arrays with one entry for each reading.

    Attributes
    ----------
    t, x
        The times and the positions. One that is a formula moves with the parameters.
    values
        What was measured.
    sigma
        The standard deviations, if they are known.
    layer
        The layers, counted from 1, if they were given.
    quantity
        What the values are, as in `compare`.
    """

    t: Numbers
    x: Numbers
    values: Floats
    sigma: Floats | None
    layer: Floats | None
    quantity: str

    def times(self, problem: Problem) -> Floats:
        """Return the times, with this problem's parameters."""
        return _evaluated(self.t, problem)

    def positions(self, problem: Problem) -> Floats:
        """Return the positions, with this problem's parameters."""
        return _evaluated(self.x, problem)

    def modelled(self, problem: Problem) -> Floats:
        """Solve the problem, and return its value for each reading."""
        t = self.times(problem)
        x = self.positions(problem)
        layer = self.layer
        if layer is None and self.quantity != "amount":
            # On an interface `compare` would take the nearer side, which could change in a search.
            layer = Edges(problem).layers_on_left(x)
        comparison = compare(solve(problem), t, x, self.values, layer=layer, quantity=self.quantity)
        return comparison.exact


def readings(
    t: object, x: object, values: object, quantity: str, sigma: object, layer: object
) -> Readings:
    """Check and flatten the arguments of `fit`, which have any shapes that `compare` takes."""
    check_quantity(quantity, x)
    plain(values, "values")
    given = {"t": t, "x": 0 if quantity == "amount" else x, "u": values}
    if sigma is not None:
        given["sigma"] = sigma
    if layer is not None:
        given["layer"] = layer
    flat = _flat_points_with_formulas(given)

    if sigma is not None:
        complaint = "is not positive; give each reading's standard deviation"
        require(flat["sigma"] > 0, "sigma", flat["sigma"], complaint)
    if not flat["u"].any():
        raise ProblemError(
            f"the values {shown(values)} are all 0, which tells nothing; give other readings"
        )
    return Readings(flat["t"], flat["x"], flat["u"], flat.get("sigma"), flat.get("layer"), quantity)


def _flat_points_with_formulas(given: dict[str, object]) -> dict[str, Numbers]:
    """Apply `flat_points`, which takes only floats, with indices standing in for the formulas."""
    formulas = {}
    indices: dict[str, object] = {}
    for name in ("t", "x"):
        if has_text(given[name]):
            array = numbers(given[name], name, OPEN)
            formulas[name] = array.ravel()
            indices[name] = np.arange(array.size).reshape(array.shape)
    flat = flat_points(given | indices)
    for name, entries in formulas.items():
        flat[name] = entries[flat[name].astype(int)]
    return flat


def _evaluated(entries: Numbers, problem: Problem) -> Floats:
    if entries.dtype != object:
        return entries
    # Most readings share a few formulas, so each distinct one is evaluated once.
    values = {}
    for entry in dict.fromkeys(entries):
        values[entry] = float(numbers(entry, "a reading's place", problem.parameters.known))
    return np.array([values[entry] for entry in entries])
