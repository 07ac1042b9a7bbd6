"""The periodic state under a wave on one face.

If that face's function is exp(iωt), and all other data are 0, then once the start is forgotten
every quantity is A·exp(iωt). The amplitude A is the transfer function at s = iω, so no inversion
is needed. With species, the face of one is driven, and the wave is followed in any.
"""

from __future__ import annotations

import math

import numpy as np

from ..accuracy.precision import Calculation, Shortfall, raise_precision
from ..answers.broadcasting import Result, as_result, common_shape, distinct
from ..answers.exact_zeros import held_at_zero
from ..answers.grid import Grid
from ..answers.names import BY_LAYER, Name, name_of
from ..answers.solver_options import Options, check_problem, checked_digits
from ..answers.tails import extra_bits_allowed, too_small_for_elements
from ..errors import AccuracyError, ProblemError, shown, suggestion
from ..laplace.body import Body
from ..laplace.fields import ROUNDING_ULPS, Quantity, Request, Responder, Response
from ..laplace.loads import Load
from ..laplace.places import Places, probes
from ..model.argument_types import NumbersLike, Side
from ..model.arguments import is_choice
from ..model.numbers import Numbers
from ..model.problem import Problem, in_numbers
from ..model.species import is_immobile
from ..network.network_loads import NetworkLoad
from ..numeric.arithmetics import LOG_UNDERFLOW, Arithmetic, Complexes, Indices, Mask
from ..numeric.progress import blocks
from ..threads import exclusively
from .species_choice import check_species


@exclusively
def frequency_response(
    problem: Problem,
    x: NumbersLike | None,
    period: NumbersLike,
    face: Side = "left",
    quantity: str = "u",
    digits: int | None = None,
    side: Side = "left",
    species: str | None = None,
    driven: str | None = None,
) -> Result:
    """The complex amplitude A of the periodic state A·exp(iωt), with ω = 2π/period.

    The function of one face is taken to be exp(iωt), and all other data to be 0. So |A| is the
    damping, and −arg(A)/ω is the delay.

    Parameters
    ----------
    problem
        Only its layers, interfaces and kinds of face count.
    x, period
        They broadcast against each other. For the quantity "amount", x may be None.
    face
        The face that is driven.
    quantity
        "u", "flux", "passed", "amount", "gradient" or "trapped".
    digits
        The significant digits of each amplitude. By default it has 12, in doubles.
    side
        The layer that is meant where x is on an interface.
    species, driven
        If the problem has species: the one whose amplitude is wanted, and the one whose face is
        driven. They may be the same.

    Returns
    -------
    complex or ndarray
        With `digits`, mpmath numbers.

    Examples
    --------
    In a half-space a wave falls by the factor e over the depth √(D·period/π).

    >>> from multdiff_sym import Dirichlet, Layer, Problem
    >>> ground = Problem([Layer("inf", 1)], left=Dirichlet(0))
    >>> round(abs(frequency_response(ground, 1, "pi")), 6)
    0.367879
    """
    check_problem(problem)
    options = Options(digits=checked_digits(digits))
    check_species(problem, species)
    driven_index = _index_of_driven(problem, driven)
    grid = Grid(in_numbers(problem), options, species)
    name = name_of(quantity)
    known = problem.parameters.known
    periods, rows = distinct(period, "period", known)
    places, columns = grid.asked(name, x, side, known)
    if len(periods) and periods[0] <= 0:
        raise ProblemError(f"a period must be positive, got {shown(periods[0])}")
    common_shape(columns, rows, "period")
    values = amplitudes(grid, face, name, places, periods, driven_index)
    return as_result(values[rows, columns], options.digits)


def _index_of_driven(problem: Problem, driven: str | None) -> int | None:
    check_species(problem, driven, "driven")
    if driven is None:
        return None
    if is_immobile(problem, driven):
        raise ProblemError(
            f"species {driven!r} is immobile, and so has no face to drive; drive one that moves"
        )
    return problem.species.index(driven)


def amplitudes(
    grid: Grid, face: str, name: Name, places: Places, periods: Numbers, driven: int | None = None
) -> Complexes:
    """By period and place, each to its own digits, down to 1e-300 of the largest in the body.

    `driven` is the index of the species whose face is driven, if the problem has species.
    """
    faces = grid.body.faces
    if not is_choice(face, faces):
        cure = suggestion(str(face), faces) if faces else "it has none"
        raise ProblemError(f"the body has no face {shown(face)}; {cure}")
    if grid.default.shift > 0:
        raise ProblemError(
            "there is no periodic state: growth outruns what the body loses; "
            "solve for a wave instead"
        )
    load = Load(face, 1.0, face)
    if driven is not None:
        load = NetworkLoad.of(driven, load)
    calculation = _Amplitudes(grid, load, name, places, periods)
    raise_precision(calculation, grid.ar)
    return calculation.values


class _Amplitudes(Calculation):
    """Each attempt redoes the periods at which some amplitude lacks its digits."""

    def __init__(
        self, grid: Grid, load: Load, name: Name, places: Places, periods: Numbers
    ) -> None:
        self.grid = grid
        self.load = load
        self.name = name
        self.places = places
        self.periods = periods
        self.most_extra_bits = extra_bits_allowed(grid)
        self.is_pending = np.ones(len(periods), bool)
        with grid.ar.working():
            self.is_zero = _is_exactly_zero(grid, load, name, places)
            self.values = grid.ar.zeros((len(periods), len(self.is_zero)))

    def attempt(self, ar: Arithmetic) -> None:
        pending = np.flatnonzero(self.is_pending)
        numbers_per_period = ar.memory * (len(self.places) + self.grid.body.count)
        for block in blocks(len(pending), numbers_per_period):
            self._attempt_rows(ar, pending[block])

    def _attempt_rows(self, ar: Arithmetic, rows: Indices) -> None:
        body = self.grid.default.body(ar)
        responder = self.grid.default.responder
        values, sizes = _response(
            responder, body, self.load, self.name, self.places, self.periods[rows]
        )
        errors = ar.log_size(ROUNDING_ULPS * ar.tolerance * sizes + ar.radius(values))
        scales = np.maximum(ar.log_size(values), ar.log_size(sizes) + LOG_UNDERFLOW)
        is_accurate = (errors <= scales + self.grid.accuracy.log_tolerance("u")) & (errors < np.inf)
        self.is_pending[rows] = ~(is_accurate | self.is_zero).all(axis=1)
        with self.grid.ar.working():
            self.values[rows] = self.grid.ar.binary(np.where(self.is_zero, ar.zeros(1), values))

    def shortfall(self, ar: Arithmetic) -> Shortfall | None:
        if not self.is_pending.any():
            return None
        return Shortfall(missing_bits=ar.bits)  # a wave may have been damped by any factor

    def refusal(self) -> AccuracyError:
        period = shown(self.periods[self.is_pending][0])
        if self.grid.body.has_elements:
            cure = "ask for a longer period or a position nearer to the face"
            return too_small_for_elements(f"for the period {period}", cure)
        return AccuracyError(f"the promised accuracy cannot be reached for the period {period}")


def _is_exactly_zero(grid: Grid, load: Load, name: Name, places: Places) -> Mask:
    """By column: whether no wave arrives there."""
    is_own_face = True
    is_reached = True
    network = grid.body.network
    if network is not None and isinstance(load, NetworkLoad):
        [driven] = load.parts
        own = network.bodies.index(grid.body)
        is_own_face = own == driven
        is_reached = network.descends[own, driven]
    if name in BY_LAYER:
        return np.array([not is_reached])
    faces_with_data = [load.side] if load.side and is_own_face else []
    return held_at_zero(grid, name, places, driven=faces_with_data) | (not is_reached)


def _response(
    responder: Responder, body: Body, load: Load, name: Name, places: Places, periods: Numbers
) -> Response:
    """The transfer function of one quantity at s = 2πi/period, with its sizes as a column."""
    ar = body.arithmetic
    s = 2 * ar.namespace["pi"]() * ar.namespace["imaginary_unit"]() / ar.reals(periods)
    found = _transfer_functions(responder, body, load, name, places, s)
    u = found["u"]
    flux = found["flux"]
    if name == "total":
        amount = found["amount"]
        return Response(amount.values.sum(axis=1, keepdims=True), amount.size)
    if name == "passed":
        factor = body.area(places.points(body)) / s[:, None]
        return Response(flux.values * factor, flux.size * ar.size(factor))
    if name == "gradient":
        values, size = places.flux_law(body).gradient(flux.values, u.values, flux.size, u.size)
        return Response(values, size)
    if name not in found:  # nothing is trapped in a body without stores
        return Response(0 * u.values, 0 * u.size)
    return found[name]


def _transfer_functions(
    responder: Responder, body: Body, load: Load, name: Name, places: Places, s: Complexes
) -> dict[Quantity, Response]:
    """Those that the quantity may need."""
    ar = body.arithmetic
    quantities: list[Quantity] = ["u", "flux"]
    if name == "total":
        quantities.append("amount")
    if body.layers.stores:
        quantities.append("trapped")
    fastest = float(ar.floats(ar.size(s)).max())
    # The probes make the sizes those of the whole body, and make sure that there is a place.
    request = Request(tuple(quantities), places + probes(body), math.inf, fastest)
    transfer = responder(body, load, request)

    found = {}
    for quantity, (values, size) in transfer(s).items():
        without_probes = values if quantity == "amount" else values[:, : len(places)]
        found[quantity] = Response(without_probes, size[:, None])
    return found
