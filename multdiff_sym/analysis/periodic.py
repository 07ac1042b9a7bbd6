"""The periodic state under a wave on one face: the transfer function at s = iω."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ..answers.grid import BY_LAYER, Grid, Name
from ..answers.tails import held_at_zero
from ..errors import AccuracyError, ProblemError, shown, suggestion
from ..laplace.body import Body
from ..laplace.fields import Request, Response
from ..laplace.loads import Load
from ..laplace.places import Places, probes
from ..laplace.transfer import SummedTransfer
from ..model.arguments import is_choice
from ..model.numbers import Numbers
from ..numeric.arithmetics import UNDERFLOW, Complexes, OutOfPrecision
from ..numeric.progress import blocks

_SAFETY = 16  # the error, in units of the tolerance times the size of the terms
_MOST_EXTRA_BITS = 2500


def amplitudes(grid: Grid, face: str, name: Name, places: Places, periods: Numbers) -> Complexes:
    """By period and place, each to its own digits down to 1e-300 of the largest in the body."""
    if not is_choice(face, grid.body.faces):
        cure = suggestion(str(face), grid.body.faces) if grid.body.faces else "it has none"
        raise ProblemError(f"the body has no face {shown(face)}; {cure}")
    if grid.default.shift > 0:
        raise ProblemError(
            "there is no periodic state: growth outruns what the body loses; solve for a wave instead"
        )
    first = ar = grid.ar
    with first.working():
        result = first.zeros((len(periods), 1 if name in BY_LAYER else len(places)))
        is_zero = name not in BY_LAYER and held_at_zero(grid, name, places, driven=face)
    pending = np.arange(len(periods))
    while pending.size:
        if ar.bits > first.bits + _MOST_EXTRA_BITS:
            raise AccuracyError(
                f"the promised accuracy cannot be reached for the period {shown(periods[pending[0]])}"
            )
        failing = []
        for rows in (
            pending[block]
            for block in blocks(len(pending), ar.bulk * (len(places) + grid.body.count))
        ):
            with ar.working(), suppress(OutOfPrecision):
                failing.append(rows)
                values, sizes = _response(grid.default.body(ar), face, name, places, periods[rows])
                errors = ar.log_size(_SAFETY * ar.tolerance * sizes + ar.radius(values))
                wanted = np.maximum(
                    ar.log_size(values), ar.log_size(sizes) + UNDERFLOW
                ) + grid.accuracy.allowed("u")
                failing[-1] = rows[
                    ~(((errors <= wanted) & (errors < np.inf)) | is_zero).all(axis=1)
                ]
                with first.working():
                    result[rows] = first.binary(values * ~np.asarray(is_zero))
        pending, ar = np.concatenate(failing), ar.finer(2 * ar.bits)
    return result


def _response(body: Body, face: str, name: Name, places: Places, periods: Numbers) -> Response:
    ar = body.arithmetic
    s = 2 * ar.namespace["pi"]() * ar.namespace["imaginary_unit"]() / ar.reals(periods)
    asked: Any = (
        "u",
        "flux",
        *(["amount"] * (name == "total")),
        *(["trapped"] * bool(body.layers.stores)),
    )
    request = Request(asked, places + probes(body, 3), math.inf, float(ar.floats(ar.size(s)).max()))
    found = {
        key: Response(values[:, : None if key == "amount" else len(places)], size[:, None])
        for key, (values, size) in SummedTransfer(body, Load(face, 1.0, face), request)(s).items()
    }
    (u, of_u), (flux, of_flux) = found["u"], found["flux"]
    if name == "passed":
        factor = body.area(places.points(body)) / s[:, None]
        return Response(flux * factor, of_flux * ar.size(factor))
    if name == "gradient":
        return Response(*body.layers.gradient(places.layer, flux, u, of_flux, of_u))
    if name == "total":
        return Response(found["amount"].values.sum(axis=1, keepdims=True), found["amount"].size)
    return found.get(name, Response(0 * u, 0 * of_u))
