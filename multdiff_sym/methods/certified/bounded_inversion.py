"""The inverse Laplace transform of a chain's response, with a bound on each source of error.

This puts the steps of docs/certificate.md together. With s = shift + w², an onset whose terms have
the transform T(s) adds to the answer, a lag τ later,

    (1/2πi)·∫ φ dw,      φ = 2w·exp(s·τ)·T(s)·G(s).

`Inversion.sums` encloses the rule's value for this integral (step 3), from the transfer function G
at the nodes (step 4). `Inversion.bounds` says how far that can be from the integral. It needs only
the energy estimate (step 2), and so costs far less.
"""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np
import sympy as sp
from flint import acb, acb_mat, arb

from ...numeric.arithmetics import Balls, Complexes, Reals
from ...numeric.progress import blocks, tracked
from .certificate_limits import MOST_NODES, no_proof
from .chain import Chain
from .chain_transfer import Transfer
from .energy import Energy
from .error_terms import ErrorTerms, TermBounds
from .lag_windows import Contribution, Window, lag_windows, poles_of
from .load_sizes import load_sizes, remainder_sizes
from .onsets import ExactSignal, Pole
from .rigorous import ball
from .symmetric_form import SymmetricForm
from .trapezoid_rule import Rule, rule_for, w_of

# By the index of a time: the weights of G at some points s.
_Weights = dict[int, Complexes]


class Inversion:
    """u and the flux at a chain's sites and at positive times. Each load has one of the `signals`.

    Results are arrays by quantity (u, then the flux), time and site.
    """

    def __init__(
        self, chain: Chain, signals: Sequence[ExactSignal], times: Sequence[sp.Expr]
    ) -> None:
        self._chain = chain
        self._time_count = len(times)
        all_poles = itertools.chain.from_iterable(signal.poles for signal in signals)
        self._poles = list(dict.fromkeys(all_poles))
        self._shift = _shift(chain.form, self._poles)
        self._energy = Energy(chain, self._shift)
        self._sizes = [load_sizes(chain, index) for index in range(len(signals))]
        self._remainders = [remainder_sizes(chain, index) for index in range(len(signals))]
        self._windows = lag_windows(signals, times)
        self._to_u_and_flux = _to_u_and_flux(chain)

    def rules(self, step: float, ends: float) -> list[Rule]:
        """A rule for each window of lags, which aims at errors of exp(−step) and exp(−ends)."""
        rules = []
        for window in self._windows:
            contributions = list(itertools.chain.from_iterable(window.values()))
            lags = [float(contribution.lag) for contribution in contributions]
            rule = rule_for(min(lags), max(lags), poles_of(contributions), self._shift, step, ends)
            if rule.node_count > MOST_NODES:
                raise no_proof(
                    "so sharp a front, so late a growth or so many waves: "
                    f"it takes over {MOST_NODES:,} nodes"
                )
            rules.append(rule)
        return rules

    def bounds(self, rules: Sequence[Rule]) -> ErrorTerms:
        """The terms by which the true values can differ from the exact `sums` of these rules."""
        # By term, z or Q, and time. The bounds on z and Q are the same at all sites.
        totals = np.full((len(ErrorTerms._fields), 2, self._time_count), arb(0))
        for window, rule in zip(self._windows, rules, strict=True):
            for load_index, contributions in window.items():
                sizes = self._sizes[load_index]
                remainder = self._remainders[load_index]
                terms = TermBounds(rule, poles_of(contributions), self._energy, sizes, remainder)
                for contribution in contributions:
                    totals[:, :, contribution.row] += terms.of(contribution)
        return ErrorTerms(*(totals[..., None] * self._to_u_and_flux))

    def sums(self, rules: Sequence[Rule]) -> Reals:
        """Balls that hold the rules' sums, with their shares of the residues."""
        total = np.full((2, self._time_count, len(self._chain.sites)), arb(0))
        for window, rule in tracked(list(zip(self._windows, rules, strict=True)), "certifying"):
            nodes = np.array(rule.nodes())
            for block in tracked(
                blocks(len(nodes), Balls.memory * len(self._chain.links)), "nodes"
            ):
                self._add_nodes(total, window, nodes[block], rule.h)
        for pole in self._poles:
            if pole.is_wave:
                self._add_residues(total, pole, rules)
        return total * self._to_u_and_flux

    def _add_nodes(self, total: Reals, window: Window, w: Complexes, h: arb) -> None:
        """Add (h/2π)·Σφ over these nodes and their conjugates, which is (h/π)·Re Σφ over these."""
        s = w * w + self._shift
        node_weights = w * (2 * h / arb.pi())
        transfer = Transfer(self._chain, s)
        for load_index, contributions in window.items():
            weights = _weights_at_nodes(contributions, s, node_weights)
            _add_weighted(total, weights, transfer.response(load_index))

    def _add_residues(self, total: Reals, pole: Pole, rules: Sequence[Rule]) -> None:
        """Add what the rules lack of the residues at the pole of a wave."""
        w = w_of(pole, self._shift)
        weights_by_load: dict[int, _Weights] = {}
        for window, rule in zip(self._windows, rules, strict=True):
            share = rule.residue_share(w)
            if share.is_zero():
                continue
            for load_index, contributions in window.items():
                for row, residue in _signal_residues(contributions, pole):
                    weights = weights_by_load.setdefault(load_index, {})
                    weights[row] = weights.get(row, 0) + np.array([share * residue])
        if weights_by_load:
            transfer = Transfer(self._chain, np.array([ball(pole.rate)]))
            for load_index, weights in weights_by_load.items():
                _add_weighted(total, weights, transfer.response(load_index))


def _weights_at_nodes(
    contributions: list[Contribution], s: Complexes, node_weights: Complexes
) -> _Weights:
    """The weight of each node times exp(s·τ)·T(s), summed over the contributions to each time."""
    weighted_transforms = {}
    for pole in poles_of(contributions):
        weighted_transforms[pole] = node_weights * [pole.transform(point) for point in s]
    weights: _Weights = {}
    for row, lag, coefficients in contributions:
        transform = sum(weighted_transforms[pole] * k for pole, k in coefficients.items())
        weights[row] = weights.get(row, 0) + np.exp(s * lag) * transform
    return weights


def _signal_residues(contributions: list[Contribution], pole: Pole) -> Iterable[tuple[int, acb]]:
    """The row of each contribution that has this simple pole, and its residue of exp(s·τ)·T(s)."""
    for row, lag, coefficients in contributions:
        if pole in coefficients:
            yield row, coefficients[pole] * (ball(pole.rate) * lag).exp()


def _add_weighted(total: Reals, weights: _Weights, response: tuple[Complexes, Complexes]) -> None:
    """Add Re Σ weight(s)·G(s) to z and Q at each time, as products of FLINT's matrices."""
    rows = list(weights)
    weight_matrix = acb_mat([weights[row].tolist() for row in rows])
    for quantity, values in enumerate(response):
        product = weight_matrix * acb_mat(values.tolist())
        real_parts = [entry.real for entry in product.entries()]
        total[quantity, rows] += np.reshape(real_parts, (len(rows), -1))


def _shift(form: SymmetricForm, poles: Sequence[Pole]) -> arb:
    """An exact number ≥ 0 that no rate of growth exceeds, of a layer, a store or a signal."""
    growth_rates = [arb(0), *-form.coefficients.decay]
    for bounds in form.store_bounds:
        growth_rates.extend(-bounds.decay)
    growth_rates.extend(acb(ball(pole.rate)).real for pole in poles)
    return max(rate.upper() for rate in growth_rates)


def _to_u_and_flux(chain: Chain) -> Reals:
    """The factors ū/z and J̄/Q at each site, in a shape that broadcasts over the times."""
    form = chain.form
    factors = np.empty((2, 1, len(chain.sites)), object)
    for index, site in enumerate(chain.sites):
        is_centre = form.has_core and chain.site_joints[index] == 0  # where the flux is exactly 0
        factors[0, 0, index] = 1 / form.scaling(site.layer, site.position)
        factors[1, 0, index] = arb(0) if is_centre else 1 / form.area(site.position)
    return factors
