"""The certified method: more effort until the proven bound is within the promise."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb, arb_series

from ...errors import AccuracyError, located, shown
from ...laplace.fields import Field, Quantity
from ...laplace.loads import place_of
from ...laplace.places import FREE, LEFT_EDGE, Places
from ...model.formula import x
from ...model.functions import Sampled
from ...model.numbers import ULPS, Numbers, looseness, symbolic
from ...model.problem import edges_of
from ...model.table import Table
from ...numeric.arithmetics import Floats, Reals, each, from_mpf, to_mpf
from ...numeric.enclosures import precision, rounded
from ..laplace_inversion import Laplace
from ..summed import summed
from .bounded_inversion import TERMS, Inversion, units
from .chain import Chain, Site
from .exact_pieces import pieces_of
from .onsets import Signal
from .rigorous import BY_SIZE, enclosed, magnitude, no_proof, real, sign, upper
from .trapezoid_rule import Rule

CERTIFIED: tuple[Quantity, ...] = ("u", "flux")

_SHARE = math.log(40)  # below the promise, for each of the four terms
_ATTEMPTS = 12
_MOST_BITS = 50_000
_LEAST_DOUBLE = 1e-305  # a bound that is not 0 stays clear of the denormals


class Effort(NamedTuple):
    """In e-folds, what the rule's step, its ends and the fits aim at; and the working precision. Any is valid."""

    step: float
    ends: float
    fit: float
    bits: int


class Enclosure(NamedTuple):
    """By u or flux, time and site: the true value is within the sum of the `terms` of a point of the ball."""

    balls: Reals
    terms: dict[str, Reals]


class Certified:
    """A `Method` for u and the flux, from t = 0 on. The `default` gives the scale to aim at, and no more."""

    def __init__(self, default: Laplace) -> None:
        self.problem, self.accuracy, self.loads = default.problem, default.accuracy, default.loads
        self.rough = [summed(self.problem, self.accuracy.of(digits)) for digits in (None, 10)]
        for load in self.loads:
            for function in (
                f for f in (load.signal, *load.profiles.values()) if isinstance(f, Sampled)
            ):
                with located(place_of(load)):
                    raise no_proof(f"{function}, which can only be sampled")

    def evaluate(
        self, quantities: tuple[Quantity, ...], places: Places, times: Numbers
    ) -> dict[Quantity, Field]:
        sites, later = self.sites(places), times[int(len(times) > 0 and times[0] == 0) :]
        parts, scales = [], np.full((2, len(times), 1), -np.inf)
        if len(later) < len(times):
            with precision(2 * self.accuracy.arithmetic.bits + 64):
                balls = (
                    np.array([[_at_start(self, site) for site in sites]], object)
                    .reshape(1, -1, 2)
                    .transpose(2, 0, 1)
                )
                parts.append(self._as_result(Enclosure(balls, {})))
        if len(later) and sites:
            scales[:, -len(later) :] = found = self._scales(places, later)
            allowed = found + [[[self.accuracy.allowed(name)]] for name in CERTIFIED] - _SHARE
            allowed[[name not in quantities for name in CERTIFIED]] = np.inf
            parts.append(self._within(sites, later, allowed))
        values, errors = (
            np.concatenate(parts, axis=2)
            if sites and parts
            else np.zeros((2, 2, len(times), len(sites)))
        )
        return {
            name: Field(values[k], errors[k], scales[k])
            for k, name in enumerate(CERTIFIED)
            if name in quantities
        }

    def sites(self, places: Places) -> list[Site]:
        """The places, exactly."""
        edges, found = edges_of(self.problem), []
        for layer, anchor, number in zip(
            places.layer.tolist(), places.anchor, places.numbers[places.number], strict=True
        ):
            position, (start, end) = symbolic(number), edges[layer : layer + 2]
            if anchor != FREE:
                origin, far = (start, end) if anchor == LEFT_EDGE else (end, start)
                position = origin + position * (far - origin) if number else origin
            if (not start.is_infinite and sign(position - start) < 0) or (
                not end.is_infinite and sign(end - position) < 0
            ):
                raise no_proof(
                    f"x = {shown(position)}, which is within rounding of an edge but not on it"
                )
            found.append(Site(layer, position, places.side))
        return found

    def signals(self, times: Numbers) -> tuple[list[Signal], list[sp.Expr]]:
        """Of each load, and the exact times. As ever, one within a few ulps of a switch is on it."""
        exact, signals = [symbolic(time) for time in times.tolist()], []
        for load in self.loads:
            with located(place_of(load)):
                # A little further, to find a switch that the last time is on.
                end = (latest := max(exact, key=BY_SIZE)) * (1 + sp.Rational(2 * ULPS))
                if isinstance(load.signal, Table) and load.signal.period is None:
                    end = min(end, symbolic(load.signal.points.tolist()[-1]), key=BY_SIZE)
                signals.append(Signal(load.signal, max(end, latest, key=BY_SIZE)))
        switches = [time for signal in signals for time in signal.times]
        rough = np.array([rounded(time) for time in switches] or [np.inf])
        for row, reach in enumerate(looseness(times)):
            nearest = np.abs(rough - (time := rounded(exact[row]))).argmin()
            if switches and abs(rounded(switches[nearest] - exact[row])) <= reach * time:
                exact[row] = switches[nearest]
        return signals, exact

    def enclosure(self, sites: list[Site], times: Numbers, effort: Effort) -> Enclosure:
        """At positive times, with the given effort however little that is. Use the result at that precision or more."""
        with precision(effort.bits):
            inversion, factors = self._prepared(sites, *self.signals(times), effort)
            rules = inversion.rules(effort.step, effort.ends)
            return Enclosure(inversion.sums(rules) * factors, _terms(inversion, rules, factors))

    def _prepared(
        self, sites: list[Site], signals: list[Signal], times: list[sp.Expr], effort: Effort
    ) -> tuple[Inversion, Reals]:
        chain = Chain(self.problem, self.loads, sites, effort.fit)
        return Inversion(chain, self.loads, signals, times), units(chain, sites)[:, None]

    def _scales(self, places: Places, times: Numbers) -> Floats:
        try:
            fields = self.rough[0].evaluate(CERTIFIED, places, times)
        except AccuracyError:  # as when the values are too large for doubles
            fields = self.rough[1].evaluate(CERTIFIED, places, times)
        return np.array([fields[name].scale for name in CERTIFIED])

    def _within(self, sites: list[Site], times: Numbers, allowed: Floats) -> Reals:
        """The values and their bounds. The sums are made only once the terms of the bound are small."""
        aim, data = _SHARE - self.accuracy.allowed("u"), self.signals(times)
        effort = Effort(
            aim + 12, aim + 8, aim + 16, 64 * math.ceil((1.3 * aim / math.log(2) + 80) / 64)
        )
        for _ in range(_ATTEMPTS):
            with precision(effort.bits):
                inversion, factors = self._prepared(sites, *data, effort)
                for _ in range(_ATTEMPTS):
                    terms = _terms(
                        inversion, rules := inversion.rules(effort.step, effort.ends), factors
                    )
                    step, ends, fit = (_excess(terms[term], allowed, effort.step) for term in TERMS)
                    if not (step or ends) or step == ends == effort.step:
                        break
                    effort = effort._replace(step=effort.step + step, ends=effort.ends + ends)
                least = 64 * math.ceil((1.2 * effort.step / math.log(2) + 40) / 64)
                if step or ends or fit or effort.bits < least:
                    effort = effort._replace(
                        fit=effort.fit + fit,
                        bits=max(least, effort.bits * (2 if step or ends else 1)),
                    )
                else:
                    balls = inversion.sums(rules) * factors
                    if not (
                        lost := _excess(
                            each(lambda ball: ball.rad() if ball.is_finite() else ball, balls),
                            allowed,
                            effort.bits,
                        )
                    ):
                        return self._as_result(Enclosure(balls, terms))
                    effort = effort._replace(
                        bits=effort.bits + 64 * math.ceil((lost / math.log(2) + 16) / 64)
                    )
            if effort.bits > _MOST_BITS:
                break
        raise AccuracyError(
            "the proven bound cannot be brought within the promise; leave out certify"
        )

    def _as_result(self, enclosure: Enclosure) -> Reals:
        """Values that the accuracy's numbers hold exactly, and bounds on their errors that are rounded up."""
        ar = self.accuracy.arithmetic
        if ar.is_double:
            values = each(lambda ball: arb(float(ball.mid())), enclosure.balls)
        else:
            values = each(lambda ball: from_mpf(to_mpf(ball, ar.bits)), enclosure.balls)
        # The radius of a ball has few bits, and is rounded up.
        errors = each(
            lambda error: arb(0, upper(error)).rad(),
            sum(enclosure.terms.values(), each(upper, enclosure.balls - values)),
        )
        if ar.is_double:
            values, errors = (
                values.astype(float),
                np.where(errors != 0, np.maximum(errors.astype(float), _LEAST_DOUBLE), 0),
            )
            if not (np.isfinite(values) & np.isfinite(errors)).all():
                raise AccuracyError("a value is too large for doubles; ask for digits")
        return np.array([values, errors])


def _terms(inversion: Inversion, rules: dict[int, Rule], factors: Reals) -> dict[str, Reals]:
    return {term: bound[:, :, None] * factors for term, bound in inversion.bounds(rules).items()}


def _excess(bounds: Reals, allowed: Floats, if_infinite: float) -> float:
    """In e-folds and with one to spare; 0 if the bounds are small enough."""
    sizes = each(magnitude, bounds).astype(float)
    excess = np.where(
        (sizes > -np.inf) & (allowed < np.inf),
        sizes - np.where(allowed < np.inf, allowed, 0),
        -np.inf,
    ).max()
    return 0.0 if excess <= 0 else float(excess) + 1 if excess < np.inf else if_infinite


def _at_start(method: Certified, site: Site) -> tuple[arb, arb]:
    """u and the flux at t = 0, where the initial profile is smooth. On an edge they are the layer's own limits."""
    layer, (start, end) = (
        method.problem.layers[site.layer],
        edges_of(method.problem)[site.layer : site.layer + 2],
    )
    with located(f"layer {site.layer + 1}: initial"):
        pieces, impulses = pieces_of(layer.initial, x, start, end)
        breaks = [*impulses, *(piece.end for piece in pieces[:-1])]
        if layer.diffusivity == math.inf and (breaks or pieces[0].formula.has(x)):
            raise no_proof("t = 0 in a stirred layer whose profile varies")
        formula = pieces[sum(sign(site.position - piece.end) > 0 for piece in pieces[:-1])].formula
        series = arb_series([arb.nan()])
        with suppress(
            ValueError, ZeroDivisionError
        ):  # as FLINT refuses to divide by a ball that holds 0
            series = enclosed(
                formula, {x: arb_series([real(site.position), 1], prec=4)}
            ) + arb_series([], prec=4)
        if (
            any(not sign(site.position - point) for point in breaks)
            or not (series[0] + series[1]).is_finite()
            or series.prec < 2
        ):
            raise no_proof(
                f"t = 0 at x = {shown(site.position)}, where the profile is not smooth or is 0/0"
            )
    if layer.diffusivity == math.inf:
        return series[0], arb(0)
    carried = symbolic(layer.capacity) * symbolic(layer.velocity)
    return series[0], real(carried) * series[0] - real(symbolic(layer.conductivity)) * series[1]
