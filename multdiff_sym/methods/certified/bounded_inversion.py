"""From the transfer function to u and the flux, with each term of the error bounded."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import acb, acb_mat, arb

from ...laplace.loads import Load
from ...numeric.arithmetics import Balls, Complexes, Reals
from ...numeric.progress import blocks, tracked
from .chain import Chain, Site
from .chain_transfer import Transfer
from .energy import Energy, Sizes
from .onsets import Onset, Pole, Signal, is_wave, transformed
from .rigorous import ball, no_proof, real, sign, upper
from .trapezoid_rule import Rule, along, largest_on, root_of, rule_for

TERMS = ("step", "ends", "fit")  # of the bound, besides the rounding

_OCTAVES = 3  # of lags that share a rule
_MOST_PAIRS = 200_000  # of a time and an earlier onset
_MOST_NODES = 20_000


class _Pair(NamedTuple):
    row: int
    lag: arb
    terms: dict[Pole, acb]


class Inversion:
    """Of all the loads at increasing times. Arrays run over z and Q, then the times. Use it at one precision."""

    def __init__(
        self, chain: Chain, loads: list[Load], signals: list[Signal], times: list[sp.Expr]
    ) -> None:
        self.chain, self.loads, self.times = chain, loads, times
        self.poles = {pole for signal in signals for pole in signal.poles}
        self.shift = _shift(chain, self.poles)
        self.energy = Energy(chain, self.shift)
        self.sizes = [self.energy.sizes(*pair) for pair in zip(loads, chain.shapes, strict=True)]
        if sum(len(signal.times) for signal in signals) * len(times) > _MOST_PAIRS:
            raise no_proof(f"over {_MOST_PAIRS:,} pairs of a time and a switch of the data")
        self.windows: dict[
            int, dict[int, list[_Pair]]
        ] = {}  # by the octaves of the lag, and by load
        for index, signal in enumerate(signals):
            for pair in self._pairs(signal.onsets()):
                window = math.floor(float(pair.lag.log()) / math.log(2) / _OCTAVES)
                self.windows.setdefault(window, {}).setdefault(index, []).append(pair)

    def _pairs(self, onsets: list[Onset]) -> Iterator[_Pair]:
        """An onset counts only after its time, so that a value on a switch is the limit from before."""
        for row, time in enumerate(self.times):
            for onset in onsets:
                if sign(lag := time - onset.time) > 0:
                    yield _Pair(row, real(lag), onset.terms)

    def rules(self, step: float, length: float) -> dict[int, Rule]:
        found = {}
        for window, by_load in self.windows.items():
            lags = [float(pair.lag) for pairs in by_load.values() for pair in pairs]
            poles = {pole for pairs in by_load.values() for pair in pairs for pole in pair.terms}
            found[window] = rule_for(min(lags), max(lags), poles, self.shift, step, length)
            if found[window].size > _MOST_NODES:
                raise no_proof(
                    f"so sharp a front, so late a growth or so many waves: it takes over {_MOST_NODES:,} nodes"
                )
        return found

    def bounds(self, rules: dict[int, Rule]) -> dict[str, Reals]:
        """Each of the `TERMS`, for z and Q at any site."""
        found = {term: np.full((2, len(self.times)), arb(0)) for term in TERMS}
        for window, by_load in self.windows.items():
            for index, pairs in by_load.items():
                self._add_bounds(found, rules[window], pairs, *self.sizes[index])
        return found

    def _add_bounds(
        self, found: dict[str, Reals], rule: Rule, pairs: list[_Pair], whole: Sizes, left_out: Sizes
    ) -> None:
        shift, poles, lines = self.shift, {pole for pair in pairs for pole in pair.terms}, rule[:3]
        tops = [{pole: largest_on(pole, shift, x) for pole in poles} for x in lines]
        inner, middle, outer = (np.array(self.energy.bound(whole, x)) for x in lines)
        inner, outer = inner * rule.attenuation(rule.a), outer * rule.attenuation(rule.b)
        is_fitted = not left_out.norm.is_zero()
        of_fit = np.array(self.energy.bound(left_out, rule.a))
        outside = {
            pole: w
            for pole in poles
            if is_wave(pole) and not (w := root_of(pole, shift)).real < rule.a
        }
        if any(pole.order != 1 for pole in outside):
            raise no_proof("a growing wave that the contour does not enclose")
        at_poles = {
            pole: np.array(self.energy.bound(left_out, w.real)) * (abs(w) / w.real) ** 3
            for pole, w in outside.items()
        }
        for row, lag, terms in pairs:
            a, c, b = (
                sum(upper(terms[pole]) * top[pole] for pole in terms) * (shift * lag).exp()
                for top in tops
            )
            a, b = (
                a * along(rule.a, lag, arb.pi(), arb.exp),
                b * along(rule.b, lag, arb.pi(), arb.exp),
            )
            found["step"][:, row] += inner * a + outer * b
            found["ends"][:, row] += middle * (c * rule.beyond(lag))
            if is_fitted:
                found["fit"][:, row] += of_fit * a
                for pole in terms.keys() & outside.keys():
                    found["fit"][:, row] += at_poles[pole] * upper(
                        terms[pole] * (ball(pole.rate) * lag).exp()
                    )

    def sums(self, rules: dict[int, Rule]) -> Reals:
        """Balls that hold the rule's z and Q, by time and site, with the shares of the residues."""
        count = len(self.chain.marks)
        total = np.full((len(self.times), 2 * count), arb(0))
        for window, by_load in tracked(self.windows.items(), "certifying"):
            nodes = (rule := rules[window]).nodes()
            for block in tracked(blocks(len(nodes), Balls.bulk * len(self.chain.links)), "nodes"):
                s = np.array([self.shift + w * w for w in nodes[block]])
                factors, transfer = (
                    np.array(nodes[block]) * (2 * rule.h / arb.pi()),
                    Transfer(self.chain, s),
                )
                for index, pairs in by_load.items():
                    poles = {pole for pair in pairs for pole in pair.terms}
                    of_pole = {
                        pole: factors * [transformed(pole, each) for each in s] for pole in poles
                    }
                    weights = (
                        (row, np.exp(s * lag) * sum(of_pole[p] * c for p, c in terms.items()))
                        for row, lag, terms in pairs
                    )
                    self._add(total, weights, transfer, index)
        for pole in filter(is_wave, self.poles):
            self._add_residues(total, pole, rules)
        return np.array([total[:, :count], total[:, count:]])

    def _add_residues(self, total: Reals, pole: Pole, rules: dict[int, Rule]) -> None:
        rate, transfer = acb(ball(pole.rate)), None
        for window, by_load in self.windows.items():
            if not (share := rules[window].share(root_of(pole, self.shift))).is_zero():
                for index, pairs in by_load.items():
                    if own := [
                        (row, np.array([share * terms[pole] * (rate * lag).exp()]))
                        for row, lag, terms in pairs
                        if pole in terms
                    ]:
                        transfer = transfer or Transfer(self.chain, np.array([rate]))
                        self._add(total, own, transfer, index)

    def _add(
        self, total: Reals, weights: Iterable[tuple[int, Complexes]], transfer: Transfer, index: int
    ) -> None:
        """The real part of each row's weights times the response to a load."""
        by_row: dict[int, Complexes] = {}
        for row, each in weights:
            by_row[row] = by_row[row] + each if row in by_row else each
        responses = np.hstack(transfer(self.loads[index], self.chain.shapes[index]))
        product = acb_mat([list(each) for each in by_row.values()]) * acb_mat(responses.tolist())
        total[list(by_row)] += np.reshape(
            [entry.real for entry in product.entries()], (len(by_row), -1)
        )


def _shift(chain: Chain, poles: set[Pole]) -> arb:
    """An exact number, 0 or more, that no rate of growth exceeds: neither of a layer or a trap, nor of a signal."""
    rates = [
        -rate for own in chain.materials for rate in (own.decay, *(trap[2] for trap in own.traps))
    ]
    return max(
        each.upper() for each in (arb(0), *rates, *(acb(ball(pole.rate)).real for pole in poles))
    )


def units(chain: Chain, sites: list[Site]) -> Reals:
    """By site, u/z and J/Q. The flux at r = 0 is exactly 0."""
    of_z = [1 / chain.materials[site.layer].factor(site.position) for site in sites]
    of_flow = [
        arb(0) if chain.has_core and mark == 0 else 1 / chain.area(site.position)
        for site, mark in zip(sites, chain.marks, strict=True)
    ]
    return np.array([of_z, of_flow])
