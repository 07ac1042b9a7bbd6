"""Solutions on narrow cells as power series in the rate p, by Picard iteration.

On each cell, the flow F and the value u obey

    F = carrying·u − conducting·u_x,      F_x = load − p·holding·u,

where p is the same at all x. A solution that starts with u = 0 at one end is then a series Σ uₖ·pᵏ,
whose terms do not depend on p. With the integrating factor E = exp ∫ carrying/conducting dx,

    Fₖ = −∫ holding·uₖ₋₁ dx,      uₖ = −E·∫ Fₖ/(conducting·E) dx.

This is the spectral parameter power series of Kravchenko and Porter, Math. Methods Appl. Sci. 33
(2010) 459-468. The integrals are those of the polynomial through the Lobatto nodes, so the sum is
the solution by collocation. Its terms fall as those of cosh z, where z² = |p|·h²/D is the cell's
*thickness*, with its width h and D = conducting/holding. They may cancel by a factor of exp z, so
the arithmetic must have guard bits.

Each cell has these solutions, in this order: one that starts at the outer end with a flow, one that
starts at the inner end with a flow, and for each load one that starts at the inner end with none.
"""

import numpy as np

from ..approximation.polynomials import powers
from ..arithmetics import Complexes, Floats, Indices, Reals
from ..exp_series import terms_of_exp
from .lobatto import TAIL, Lobatto

FROM_OUTER = 0
FROM_INNER = 1
LOADED = slice(2, None)

# The sizes of the solutions are summed in doubles, which survive a cancellation by exp of this.
_MOST_CANCELLATION = 30
# A *rough* term is a copy in doubles, from which sizes are estimated. Its last axis has two parts.
_ROUGH_VALUES = slice(-2 * TAIL)
_ROUGH_ERRORS = slice(-2 * TAIL, None)


def greatest_thickness(rule: Lobatto) -> float:
    """The z² up to which the series serve. The collocation has no pole where z < the degree."""
    return min(rule.degree / 2, _MOST_CANCELLATION) ** 2


def terms_needed(thickness: Floats, e_folds: float) -> Indices:
    """By cell: the number of terms that leave a remainder below exp(−e_folds) of the sum.

    The sum may be smaller than 1 by z e-folds. The series has every second term of that of exp z,
    and takes two more to be safe.
    """
    return np.array([terms_of_exp(z, e_folds + z) // 2 + 2 for z in np.sqrt(thickness)])


class PicardSeries:
    """The series of some cells. Their terms are worked out when first needed, and then kept.

    Parameters
    ----------
    conducting, carrying, holding
        By cell and node.
    loads
        By cell, load and node.

    Attributes
    ----------
    times
        By cell: the largest h²/D, which times |p| is the thickness.
    conductance
        By cell: the flow that leaves through its starting end, for each solution without a load.
    load_units
        By cell and load: the factor by which its solution was divided, to bring it near to 1.
    values
        By term, cell, solution and node. A term that a cell has not yet needed is 0.
    totals
        By term, cell and solution: u at the end opposite to its start, and ∫ holding·u dx.
    """

    def __init__(
        self,
        rule: Lobatto,
        widths: Reals,
        conducting: Reals,
        carrying: Reals,
        holding: Reals,
        loads: Reals,
    ) -> None:
        self.rule = rule
        self.ar = ar = rule.ar
        resisting = widths[:, None] / conducting
        holding = widths[:, None] * holding
        self.times = ar.size(resisting * holding).max(axis=1)
        self.conductance = ar.size(1 / resisting).max(axis=1)
        self._greatest_rates = greatest_thickness(rule) / self.times

        supplied = rule.apply(rule.integral, loads * widths[:, None, None])
        self.load_units = ar.size(ar.size(supplied).max(axis=2) / self.conductance[:, None])
        supplied = supplied / np.where(self.load_units > 0, self.load_units, 1)[..., None]
        shape_without_loads = (len(widths), 2, len(rule.nodes))
        leaving = np.broadcast_to(self.conductance[:, None, None], shape_without_loads)
        # By cell, solution and node: the flow of the next term, towards the starting end.
        self._flows = np.concatenate([leaving, -supplied], axis=1)

        factor = np.exp(rule.apply(rule.integral, carrying * resisting))
        self._integrating_factor = self._by_solution(factor)
        self._resisting = self._by_solution(resisting / factor)
        self._holding = self._by_solution(holding)
        self._largest_factor = ar.size(factor).max(axis=1)

        self._counts = np.zeros(len(widths), int)
        self.values: list[Reals] = []
        self.totals: list[Reals] = []
        self._rough: list[Floats] = []  # by term, cell and solution: see `_in_doubles`

    def _by_solution(self, values: Reals) -> Reals:
        """By cell, solution and node, with the nodes of each solution in the order of its path."""
        return _reversing_first(np.repeat(values[:, None], self._flows.shape[1], axis=1))

    def at(self, cells: Indices, rate: Complexes) -> "Summed":
        """The solutions of some cells at some values of p, which none of them is too thick for."""
        ar = self.ar
        thickness = ar.floats(self.times[cells] * ar.size(rate).max())
        needed = terms_needed(thickness, ar.e_folds)
        for order in range(self._counts[cells].min(), needed.max()):
            self._add_term(order, cells[(self._counts[cells] == order) & (order < needed)])

        rough = np.stack([term[cells] for term in self._rough[: needed.max()]])
        ratios = np.outer(rate.astype(complex), 1 / ar.floats(self._greatest_rates[cells]))
        return Summed(self, cells, needed, powers(rate, needed.max()), rough, ratios)

    def _add_term(self, order: int, cells: Indices) -> None:
        """One step of the iteration, in cells that have all the terms before it."""
        rule = self.rule
        count, solutions, nodes = self._flows.shape
        if order == len(self.values):
            zero = self.ar.binary([0.0])[0]
            self.values.append(np.full((count, solutions, nodes), zero))
            self.totals.append(np.full((count, solutions, 2), zero))
            self._rough.append(np.zeros((count, solutions, nodes + 2 * TAIL)))
        if not cells.size:
            return
        integrated = rule.apply(rule.integral, self._flows[cells] * self._resisting[cells])
        values = integrated * self._integrating_factor[cells]
        flows = rule.apply(rule.integral, values * self._holding[cells])
        self._flows[cells] = flows
        self._counts[cells] += 1
        self.totals[order][cells] = np.stack([values[..., -1], flows[..., -1]], axis=-1)
        values = _reversing_first(values)
        self.values[order][cells] = values
        integrated = _reversing_first(integrated)
        self._rough[order][cells] = self._in_doubles(order, cells, values, integrated)

    def _in_doubles(self, order: int, cells: Indices, values: Reals, integrated: Reals) -> Floats:
        """A term at the greatest p: its values at the nodes, and then its errors times 2^bits.

        The errors are the last Legendre coefficients of u, and those of u/E times the largest E.
        """
        ar, rule = self.ar, self.rule
        last = rule.to_series[-TAIL:] * 2**ar.bits
        magnified = rule.apply(last, integrated) * self._largest_factor[cells, None, None]
        columns = np.concatenate([values, rule.apply(last, values), magnified], axis=-1)
        return ar.floats(columns * self._greatest_rates[cells, None, None] ** order)


class Summed:
    """The solutions of some cells at some values of p. Get it from `PicardSeries.at`.

    Parameters
    ----------
    counts
        By cell: the number of terms to sum.
    rate_powers
        By p and term.
    rough, ratios
        In doubles: each cell's terms at its greatest p; and by p and cell, p over that greatest p.

    Attributes
    ----------
    far_values, contents
        By p, cell and solution: u at the end opposite to its start, and ∫ holding·u dx.
    """

    def __init__(
        self,
        series: PicardSeries,
        cells: Indices,
        counts: Indices,
        rate_powers: Complexes,
        rough: Floats,
        ratios: Complexes,
    ) -> None:
        self.series = series
        self.ar = series.ar
        self.cells = cells
        self._counts = counts
        self._powers = rate_powers
        totals = self._sum(series.totals, slice(None))
        self.far_values, self.contents = totals[..., 0], totals[..., 1]

        is_used = np.arange(len(rough)) < counts[:, None]
        ratio_powers = (powers(ratios, len(rough)) * is_used).swapaxes(0, 1)  # by cell, p and term
        by_cell = rough.swapaxes(0, 1).reshape(len(cells), len(rough), -1)
        summed = (ratio_powers @ by_cell).swapaxes(0, 1)
        self._rough = summed.reshape(*ratios.shape, *rough.shape[2:])

        # The terms fall so quickly that the last one exceeds all that were left out.
        last_at_nodes = rough[counts - 1, np.arange(len(cells)), :, _ROUGH_VALUES]
        last_terms = np.abs(last_at_nodes).max(axis=-1)
        log_powers = (counts - 1) * np.log(np.abs(ratios))
        self._left_out = np.exp(np.log(last_terms) + log_powers[..., None] + self.ar.e_folds)

    def _sum(self, terms: list[Reals], chosen: Indices | slice) -> Complexes:
        """By p, chosen cell, and the further axes of the terms."""
        cells, counts = self.cells[chosen], self._counts[chosen]
        count = self._powers.shape[1]
        coefficients = np.stack([term[cells] for term in terms[:count]])
        # Terms that an earlier call needed must not change this one's result.
        coefficients[np.arange(count)[:, None] >= counts] = self.ar.binary([0.0])[0]
        sums = self.ar.product(self._powers, coefficients.reshape(count, -1))
        return sums.reshape(len(sums), *coefficients.shape[1:])

    def values(self, weights: Complexes, chosen: Indices) -> Complexes:
        """By p, chosen cell and node: the sum of the solutions, with weights by p and cell."""
        solutions = self._sum(self.series.values, chosen)
        return (solutions * weights[:, chosen, :, None]).sum(axis=2)

    def sizes(self, weights: Complexes) -> tuple[Reals, Floats, Floats]:
        """A scale by p; and over it, by p and cell, that sum's largest value and its truncation.

        The truncation is in units of 2^−bits, as in `interior`.
        """
        scale = self.ar.size(weights).max(axis=(1, 2))
        scaled = (weights / np.where(scale > 0, scale, 1)[:, None, None]).astype(complex)
        combined = np.abs((self._rough * scaled[..., None]).sum(axis=2))
        largest = combined[..., _ROUGH_VALUES].max(axis=-1)
        tail = combined[..., _ROUGH_ERRORS].max(axis=-1)
        return scale, largest, tail + (self._left_out * np.abs(scaled)).sum(axis=-1)


def _reversing_first(values: Reals) -> Reals:
    """The array by cell, solution and node, with the nodes of the solution FROM_OUTER reversed."""
    return np.concatenate([values[:, :1, ::-1], values[:, 1:]], axis=1)
