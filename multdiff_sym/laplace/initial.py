"""The answer at t = 0: the initial condition itself.

Where that or its slope is infinite, so is the answer.
"""

from dataclasses import replace

import numpy as np
import sympy as sp
from flint import arb

from ..errors import located
from ..forcing.piecewise import as_pieces
from ..forcing.samplers import CallableSampler
from ..model.formula import x
from ..model.functions import Function, Sampled
from ..numeric.approximation.polynomials import shifted
from ..numeric.arithmetics import Mask, Points, Reals
from .body import Body
from .fields import ROUNDING_ULPS, Field, Quantity, Request
from .loads import Load, initial_load, levels, shared_profiles
from .one_sided import undefined, value_and_slope
from .places import Places, exact_points
from .profiles import Profile, finite_contents


def initial_fields(
    body: Body, loads: list[Load], quantities: tuple[Quantity, ...], places: Places
) -> dict[Quantity, Field]:
    """The quantities at t = 0, as fields of one time. Call it inside `arithmetic.working()`."""
    ar, layers = body.arithmetic, body.layers
    load = initial_load(loads)
    rows: dict[Quantity, Reals] = {
        "passed": ar.binary(np.zeros(len(places))),
        "trapped": layers.stored_at_start()[places.layer],
    }
    if "amount" in quantities:
        profile = Profile(body, load, Request(("amount",), places, 0.0, 0.0))
        content, _ = finite_contents(body, profile.on_cells)
        stored = layers.stored_at_start() * layers.unit_contents
        rows["amount"] = profile.mesh.by_layer(content) + stored
    if "u" in quantities or "flux" in quantities:
        rows["u"], slope = _profile_at(body, load, places, with_slope="flux" in quantities)
        rows["flux"] = places.flux_law(body).flux(rows["u"], slope)
        if not body.is_mobile:
            rows["flux"] = rows["passed"].copy()  # which is 0
    return {name: _field(body, rows[name]) for name in quantities}


def _field(body: Body, values: Reals) -> Field:
    ar = body.arithmetic
    size = ar.size(values)[ar.log_size(values) < np.inf].max(initial=0)
    error = ar.binary([[ROUNDING_ULPS * size * ar.tolerance]])
    return Field(values[None], error, ar.log_size([[size]]))


def _profile_at(body: Body, load: Load, places: Places, with_slope: bool) -> tuple[Reals, Reals]:
    """u and u_x. Without `with_slope`, a callable is spared the fit that its slope takes."""
    ar = body.arithmetic
    value = levels(ar, load, range(body.count))[places.layer]
    slope = ar.binary(np.zeros(len(places)))
    resists = body.layers.has_resistance[places.layer]
    for function, first, last in shared_profiles(load):
        chosen = np.flatnonzero((first <= places.layer) & (places.layer <= last) & resists)
        if not chosen.size:
            continue
        with located(f"layer {first + 1}: initial"):
            own = places[chosen]
            if isinstance(function, sp.Expr):
                value[chosen], slope[chosen] = _of_formula(body, function, own)
                continue
            if with_slope or not isinstance(function, Sampled):
                value[chosen], slope[chosen] = _of_pieces(body, function, own, first, last)
            if isinstance(function, Sampled):
                value[chosen] = _of_callable(body, function, own.points(body))
    if not resists.all():
        value[~resists] = _layer_means(body, load, places)[places.layer[~resists]]
    return value, slope


def _layer_means(body: Body, load: Load, places: Places) -> Reals:
    """By layer, for those without resistance: the mean that u takes on at once."""
    resists = body.layers.has_resistance
    own = {layer: profile for layer, profile in load.profiles.items() if not resists[layer]}
    profile = Profile(body, replace(load, profiles=own), Request(("u",), places, 0.0, 0.0))
    return profile.on_cells.level[profile.mesh.first[:-1]]


def _sides(body: Body, places: Places) -> tuple[Mask, Mask]:
    """By place: whether the limit from the left is meant, and whether it is on its layer's edge."""
    points = places.points(body)
    at_start = (points == body.edges[places.layer]) & (places.layer >= body.lowest)
    at_end = (points == body.edges[places.layer + 1]) & ~at_start
    from_left = at_end | (~at_start & (places.side == "left"))
    return from_left, at_start | at_end


def _of_formula(body: Body, formula: sp.Expr, places: Places) -> Reals:
    """The values and the slopes, along a first axis."""
    ar = body.arithmetic
    sites = zip(exact_points(body, places), *_sides(body, places), strict=True)
    pairs = [value_and_slope(formula, ar.bits, *site) for site in sites]
    return ar.binary(np.array(pairs, dtype=object).T)


def _of_pieces(
    body: Body, function: Function, places: Places, first: int, last: int
) -> tuple[Reals, Reals]:
    """The values and slopes of a table, or of a callable's fit over the layers first to last."""
    ar = body.arithmetic
    points = places.points(body)
    span = np.sort(np.append(points, body.edges[[first, last + 1]]))[[0, -1]]
    if span[0] == span[1]:  # all is on the one edge of an infinite layer, so go into it a little
        span = ar.line.add(span, ar.line.binary([-1.0, 0] if first < body.lowest else [0, 1.0]))
    [pieces] = as_pieces(ar, function, x, *span, exponentials=False)

    from_left, _ = _sides(body, places)
    piece = np.where(from_left, pieces.containing(points, "left"), pieces.containing(points))
    widths = pieces.widths[piece]
    taylor = shifted(
        pieces.coefficients[piece], ar.difference(points, pieces.edges[piece]) / widths
    )
    linear_term = taylor[:, 1:2].sum(axis=1)  # 0 if the pieces are constant
    return taylor[:, 0], linear_term / widths


def _of_callable(body: Body, function: Sampled, points: Points) -> Reals:
    ar = body.arithmetic
    sampler = CallableSampler(function, not function.in_doubles)
    values = ar.binary([sampler.values([arb(point)])[0] for point in ar.line.rationals(points)])
    failed = np.flatnonzero(~(ar.log_size(values) < np.inf))
    if failed.size:
        raise undefined(function, ar.line.floats(points)[failed[0]])
    return values
