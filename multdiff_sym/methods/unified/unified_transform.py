"""The method "unified": that of Sheils, Applied Mathematical Modelling 46 (2017) 450-464.

This is the unified transform of Fokas. The loads are the initial profile and the data of each face.
Each load adds an integral over the spectral variable ν, in which a wave decays as exp(−ν²t). The
contour is a hyperbola ν(θ), and the trapezoidal rule in θ turns the integral for a quantity q into

    q(x, t) = Re Σ_j weight_j · time_transform(ν_j, t) · integrand(ν_j, x).

The sum of the absolute values of these terms gives an estimate of the rounding error.

This module forms the sums. `sheils_contour` sets the hyperbola and the range and step of θ, and
`time_transforms` and `contour_integrands` give the other two factors. On a face whose data are not
zero, the integral is not the limit from inside. Such places are called faulty, and get a warning.
`unified_checks` finds them.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...errors import AccuracyError, ProblemError, warn
from ...laplace.body import Body
from ...laplace.fields import Field, Method, Quantity
from ...laplace.loads import Load, loads_of
from ...laplace.places import Places, probes
from ...layers.registry import beyond_the_paper
from ...model.numbers import Numbers
from ...model.problem import Problem
from ...numeric.arithmetics import DOUBLES, Complexes, Floats, Indices, Mask, OutOfPrecision
from ...numeric.progress import blocks, tracked
from ..fourier import InitialProfile
from .contour_integrands import Integrands
from .sheils_contour import contour_for, contour_times
from .time_transforms import TimeTransform, face_transform, initial_transform
from .unified_checks import Integral, faulty_places, refuse_lost_digits


def unified(problem: Problem, digits: int | None) -> Method:
    """The method for a slab with any interfaces and any boundary data."""
    uncovered = beyond_the_paper(problem)
    if uncovered:
        raise ProblemError(
            f"the method 'unified' does not cover {uncovered}; use the method 'summed'"
        )
    if digits is not None:
        raise ProblemError(
            "the method 'unified' works in doubles only; "
            "leave out digits or use the method 'summed'"
        )
    return _Unified(problem)


class _Unified:
    """The `Method`. Its loads are the data of the faces and the initial profile."""

    def __init__(self, problem: Problem) -> None:
        self.loads = loads_of(problem, None)
        with _in_doubles():
            self.body = Body(problem, DOUBLES)
            self.initial = InitialProfile(self.body, self.loads)

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        """The quantities at every place and time. Their errors are those of rounding alone."""
        with_u = tuple(dict.fromkeys(("u", *quantities)))  # every scale refers to that of u
        with_probes = places + probes(self.body)
        t = DOUBLES.reals(times)
        with _in_doubles():
            integrals, size_of_u = self._integrate(with_u, with_probes, times)
            faulty_by_side = self._faulty_places(with_probes, t)
            is_faulty = np.zeros((len(t), len(with_probes)), bool)
            for is_beside_face in faulty_by_side.values():
                is_faulty |= is_beside_face
            refuse_lost_digits(self.body, integrals, is_faulty, size_of_u, t)

        asked = slice(len(places))
        for side, is_beside_face in faulty_by_side.items():
            if is_beside_face[:, asked].any():
                warn(
                    f"the method 'unified' is faulty on the {side} face, whose data are not zero; "
                    "use 'summed' there"
                )

        fields = {}
        for name in quantities:
            columns = slice(None) if name == "amount" else asked
            values, term_sizes = integrals[name]
            fields[name] = Field(values[:, columns], term_sizes[:, columns] * DOUBLES.tolerance)
        return fields

    def _integrate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> tuple[dict[Quantity, Integral], Floats]:
        """The contour integrals, and for each time a rough lower bound on the largest |u| so far.

        An integral has a row for each time and a column for each place. That of the "amount" has a
        column for each layer instead.
        """
        integrals = {}
        for name in quantities:
            shape = (len(times), self.body.count if name == "amount" else len(places))
            integrals[name] = Integral(np.zeros(shape), np.zeros(shape))
        size_of_u = np.zeros(len(times))
        integrands = Integrands(self.body, self.initial, quantities, places)
        numbers_per_node = 4 * self.body.count + len(places)  # the unknowns and the integrands

        # A contour is scaled to a time, and nearby times share one contour.
        contour_time_by_row = contour_times(DOUBLES.reals(times))
        for contour_time in tracked(np.unique(contour_time_by_row), "contours"):
            rows = np.flatnonzero(contour_time_by_row == contour_time)
            contour = contour_for(contour_time)
            for load in self.loads:
                transform = self._time_transform(load, contour.nu, times[rows])
                size_of_u[rows] = np.maximum(size_of_u[rows], transform.size_of_u)
                node_count = transform.values.shape[1]  # at any later nodes the transform is 0
                nu = contour.nu[:node_count]
                weights = transform.values * contour.weights[:node_count]
                for block in blocks(node_count, numbers_per_node):
                    for name, integrand in integrands.at(load.side, nu[block]):
                        _add_terms(integrals[name], rows, weights[:, block], integrand)
        return integrals, size_of_u

    def _time_transform(self, load: Load, nu: Complexes, times: Numbers) -> TimeTransform:
        if load.side is None:  # the initial profile belongs to no face
            return initial_transform(self.initial, nu, times)
        return face_transform(self.body, load, nu, times)

    def _faulty_places(self, places: Places, times: Floats) -> dict[str, Mask]:
        """For each face whose data are not zero, its faulty places, by time and place."""
        sides = [load.side for load in self.loads if load.side is not None]
        return {side: faulty_places(self.body, side, places, times) for side in sides}


def _add_terms(integral: Integral, rows: Indices, weights: Complexes, integrand: Complexes) -> None:
    """Add the terms of some nodes. The weights are by time, and the integrand is by column."""
    integral.values[rows] += (weights @ integrand.T).real
    integral.term_sizes[rows] += np.abs(weights) @ np.abs(integrand).T


@contextmanager
def _in_doubles() -> Iterator[None]:
    """Work in doubles, and refuse what would need more precision."""
    try:
        with DOUBLES.working():
            yield
    except OutOfPrecision:
        raise AccuracyError(
            "these data need more than the doubles of the method 'unified'; use 'summed'"
        ) from None
