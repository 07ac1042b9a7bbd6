"""The readings of a fit, and what a problem gives in their place."""

from dataclasses import dataclass
from typing import Any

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
    """Flat arrays. A time or a position that is a formula moves with the parameters."""

    t: Numbers
    x: Numbers
    values: Floats
    sigma: Floats | None
    layer: Floats | None
    quantity: str

    def places(self, problem: Problem) -> tuple[Floats, Floats]:
        """The times and the positions in this problem."""
        t, x = (_floats(given, problem) for given in (self.t, self.x))
        return t, x

    def modelled(self, problem: Problem) -> Floats:
        """The problem's values. On an interface, one without a `layer` is on the left."""
        (t, x), layer = self.places(problem), self.layer
        if layer is None and self.quantity != "amount":
            edges = Edges(problem)
            layer = (
                np.clip(
                    np.searchsorted(edges.at, x - 4 * np.spacing(np.abs(x))), 1, len(edges.at) - 1
                )
                + 0.0
            )
        return compare(solve(problem), t, x, self.values, layer=layer, quantity=self.quantity).exact


def readings(t: Any, x: Any, values: Any, quantity: str, sigma: Any, layer: Any) -> Readings:
    """The readings in any of the shapes that `compare` takes."""
    check_quantity(quantity, x)
    plain(values, "values")
    given = {"t": t, "x": 0 if quantity == "amount" else x}
    formulas = {name: numbers(axis, name, OPEN) for name, axis in given.items() if has_text(axis)}
    given |= {name: np.arange(axis.size).reshape(axis.shape) for name, axis in formulas.items()}
    given |= {"u": values} | {
        name: extra for name, extra in (("sigma", sigma), ("layer", layer)) if extra is not None
    }
    flat = dict(zip(given, flat_points(given), strict=True))
    flat |= {name: axis.ravel()[flat[name].astype(int)] for name, axis in formulas.items()}
    if sigma is not None:
        require(
            flat["sigma"] > 0,
            "sigma",
            flat["sigma"],
            "is not positive; give each reading's standard deviation",
        )
    if not flat["u"].any():
        raise ProblemError(
            f"the values {shown(values)} are all 0, which tells nothing; give other readings"
        )
    return Readings(flat["t"], flat["x"], flat["u"], flat.get("sigma"), flat.get("layer"), quantity)


def _floats(given: Numbers, problem: Problem) -> Floats:
    if given.dtype != object:
        return given
    found = {
        each: float(numbers(each, "a reading's place", problem.parameters.known))
        for each in set(given)
    }
    return np.array([found[each] for each in given])
