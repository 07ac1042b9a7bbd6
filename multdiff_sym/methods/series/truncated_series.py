"""The method "series": that of Carr and March, section 3, with N eigenfunctions in each layer.

At each s it solves the system (37) for the interface functions, and then sums the series (35). The
result is inverted on contours, as in the default method, or by the paper's rational rule (32). On
contours the accuracy promise holds for the truncated series, and not for the error of truncation.
"""

from functools import partial

from ... import limits
from ...accuracy.tolerance import Accuracy
from ...errors import ProblemError
from ...inversion.rational_inversion import RationalInversion
from ...laplace.body import Body
from ...laplace.fields import Method, Quantity, Request, Response
from ...laplace.loads import Load
from ...layers.registry import beyond_the_paper
from ...model.problem import Problem
from ...numeric.arithmetics import Complexes
from ..laplace_inversion import Laplace
from .interface_system import solve_interfaces
from .series_sum import SeriesSum
from .single_layers import SingleLayers

DEFAULT_TERMS = 50
# Besides its terms, a layer has about so many numbers in the system for the interface functions.
_NUMBERS_PER_LAYER = 16


def series(
    problem: Problem, accuracy: Accuracy, terms: int | None, inversion: str | None
) -> Method:
    """The method with N = `terms`. `inversion` is "rational" for the paper's rule, or else None."""
    uncovered = beyond_the_paper(problem)
    if uncovered:
        raise ProblemError(
            f"the method 'series' does not cover {uncovered}; use the method 'summed'"
        )
    if terms is None:
        terms = DEFAULT_TERMS
    if terms * len(problem.layers) > limits.MODES:
        raise ProblemError(
            f"terms times layers may be {limits.MODES:,}; "
            "take fewer terms or use the method 'summed'"
        )

    responder = partial(SeriesTransfer, terms=terms)
    if inversion is None:
        return Laplace(problem, accuracy, responder)
    if accuracy.digits is not None:
        raise ProblemError(
            "the rational inversion is good to 13 digits only; leave out either inversion or digits"
        )
    return RationalInversion(problem, responder)


class SeriesTransfer:
    """The `Transfer` of the truncated series: the transform of the response to one load."""

    def __init__(self, body: Body, load: Load, request: Request, terms: int) -> None:
        self.width = body.count * (terms + _NUMBERS_PER_LAYER)
        self._quantities = request.quantities
        self._problems = SingleLayers(body, load, terms)  # eqs. (12) to (14)
        self._sum = SeriesSum(body, self._problems.groups, request.places, terms)  # eq. (35)

    def __call__(self, s: Complexes) -> dict[Quantity, Response]:
        solutions = solve_interfaces(self._problems, s)  # eqs. (36) and (37)
        return {name: self._sum.response(name, solutions) for name in self._quantities}
