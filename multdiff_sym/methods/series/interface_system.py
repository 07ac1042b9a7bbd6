"""The tridiagonal system A(s)·x = b(s) for x = (ḡ_1, …, ḡ_(m−1)): Carr and March, eq. (37).

Row i is the constraint (34),

    ū_i(l_i) − θ_i·ū_(i+1)(l_i) + ḡ_i/H_i = 0,

with ū from the series (35). In the fields of `_EndValues`, the entries of Appendix B are

    a_(i,i−1) = −coupling_i,      a_(i,i+1) = −θ_i·coupling_(i+1),
    a_(i,i) = (filling + right_by_right)_i + θ_i·(filling − left_by_left)_(i+1) + 1/H_i,
    b_i = θ_i·(initial_mean + left_known)_(i+1) − (initial_mean + right_known)_i.

Multiplying row i by Θ_i = θ_1 ⋯ θ_(i−1) makes the matrix symmetric. It is never assembled. A zero
mode puts the same `filling`, which grows as 1/s, into four entries, and at late times that would
swamp the rest. `Tridiagonal` takes the layers as elements, with the ḡ_i as its values and −Θ·ū as
its flows. There the coupling stays apart as a conductance, and costs no digits.
"""

from typing import NamedTuple

import numpy as np

from ...laplace.body import Body
from ...numeric.arithmetics import Complexes, Reals
from ...numeric.linear.tridiagonal import Admittances, EndRow, State, Tridiagonal
from .single_layers import LayerGroup, SingleLayers, contract

_LEFT, _RIGHT = 0, 1  # the index of an end, and also the k of the datum there


class GroupSolution(NamedTuple):
    """The factors in eq. (35) for one group of layers."""

    data: Complexes  # by layer, s and k: the ḡ_k of the unit layer, which multiply the remainders
    amplitudes: Complexes  # by layer, s and n; they multiply the φ_n


class _EndValues(NamedTuple):
    """Eq. (35) at the two ends of each layer, as a linear function of its ḡ. All by layer and s.

        ū_i(l_(i−1)) = mean + left_by_left·ḡ_(i−1) + across·ḡ_i + left_known
        ū_i(l_i)     = mean − across·ḡ_(i−1) + right_by_right·ḡ_i + right_known
        mean         = initial_mean + filling·(ḡ_i − ḡ_(i−1))

    The mean is the term of the zero mode. A layer without one lies on a face, whose ḡ is known.
    That datum's share at the other end is then counted as known, and `across` is 0.
    """

    filling: Complexes
    initial_mean: Complexes
    across: Complexes
    left_by_left: Complexes
    right_by_right: Complexes
    left_known: Complexes
    right_known: Complexes

    @property
    def coupling(self) -> Complexes:
        """The whole factor of ḡ_i in ū_i(l_(i−1))."""
        return self.filling + self.across


def solve_interfaces(problems: SingleLayers, s: Complexes) -> list[GroupSolution]:
    """Solve eq. (37) at each s, and give the factors of the series for each group."""
    resolvents = [group.resolvent(s) for group in problems.groups]
    by_group = [
        _end_values(group, resolvent, problems.known)
        for group, resolvent in zip(problems.groups, resolvents, strict=True)
    ]
    ends = _EndValues(*map(np.concatenate, zip(*by_group, strict=True)))

    state = _solve_constraints(problems.body, ends, problems.known)
    g = state.value.T  # by interface, faces included, and s
    g_at_ends = np.stack([g[:-1], g[1:]], axis=-1)
    means = _means(problems.body, ends, state)

    solutions = []
    for group, resolvent in zip(problems.groups, resolvents, strict=True):
        data = g_at_ends[group.layers] * group.data_scales[:, None]
        amplitudes = group.amplitudes(resolvent, data)
        if group.basis.has_zero_mode:  # eq. (36) as it stands may have cancelled there
            amplitudes[..., 0] = means[group.layers] / group.at_ends.phi[0, _LEFT]
        solutions.append(GroupSolution(data, amplitudes))
    return solutions


def _end_values(group: LayerGroup, resolvent: Complexes, known: Reals) -> _EndValues:
    """The sums over n in Appendix B, for one group."""
    basis = group.basis
    by_datum, from_initial = _sums_at_ends(group, resolvent)
    left_by_right = by_datum[:, :, _RIGHT, _LEFT]
    right_by_left = by_datum[:, :, _LEFT, _RIGHT]
    left_known = from_initial[..., _LEFT]
    right_known = from_initial[..., _RIGHT]

    if basis.has_zero_mode:
        zero_mode = resolvent[..., 0] * group.at_ends.phi[0, _LEFT]
        filling = zero_mode * basis.driven[_RIGHT, 0] * group.data_scales[:, _RIGHT, None]
        initial_mean = zero_mode * group.beta_5[:, :1]
        across = left_by_right
    else:
        filling = initial_mean = across = basis.ar.zeros(left_known.shape)
        # These are the terms in ḡ_m of b_(m−1), and in ḡ_0 of b_1.
        left_known = left_known + left_by_right * known[1:][group.layers, None]
        right_known = right_known + right_by_left * known[:-1][group.layers, None]

    return _EndValues(
        filling=filling,
        initial_mean=initial_mean,
        across=across,
        left_by_left=by_datum[:, :, _LEFT, _LEFT],
        right_by_right=by_datum[:, :, _RIGHT, _RIGHT],
        left_known=left_known,
        right_known=right_known,
    )


def _sums_at_ends(group: LayerGroup, resolvent: Complexes) -> tuple[Complexes, Complexes]:
    """The series at both ends without its zero mode, in the c⁽¹⁾, c⁽²⁾ and c⁽³⁾ of Appendix B.

    The first array is ψ_k + Σ_n c⁽ᵏ⁺¹⁾·φ_n, the factor of ḡ_k, by layer, s, k and end. The second
    is Σ_n c⁽¹⁾·φ_n, which comes from the initial profile, by layer, s and end.
    """
    ar = group.basis.ar
    positive = slice(1 if group.basis.has_zero_mode else 0, None)
    resolvent = resolvent[..., positive]
    phi = group.at_ends.phi[positive]
    driven = group.basis.driven[:, positive]
    layer_count, s_count, mode_count = resolvent.shape
    if mode_count == 0:
        from_data = ar.zeros((layer_count, s_count, 2, 2))
        from_initial = ar.zeros((layer_count, s_count, 2))
    else:
        factors = driven.T[:, :, None] * phi[:, None]  # by n, k and end
        sums = contract(ar, resolvent, factors.reshape(mode_count, 4))
        from_data = sums.reshape(layer_count, s_count, 2, 2)
        from_initial = contract(ar, resolvent * group.beta_5[:, None, positive], phi)
    by_datum = (from_data + group.at_ends.remainders) * group.data_scales[:, None, :, None]
    return by_datum, from_initial


def _solve_constraints(body: Body, ends: _EndValues, known: Reals) -> State:
    """Eq. (37). The values of the state are ḡ_0, …, ḡ_m, by s and interface."""
    left = -ends.left_by_left - ends.across
    right = ends.right_by_right - ends.across
    right[:-1] += body.resistance[:, None]  # the 1/H_i of eq. (34)
    left_load = ends.initial_mean + ends.left_known
    right_load = -(ends.initial_mean + ends.right_known)

    theta = body.to_activity
    elements = Admittances.symmetric(ends.coupling.T * theta, left.T * theta, right.T * theta)
    first = EndRow(value=1, inflow=0, known=known[0])
    last = EndRow(value=1, inflow=0, known=known[-1])
    return Tridiagonal(elements).solve(first, last, (left_load.T * theta, right_load.T * theta))


def _means(body: Body, ends: _EndValues, state: State) -> Complexes:
    """The term of the zero mode, by layer and s.

    It needs ḡ_(i−1) − ḡ_i, which cancels at late times, where the filling is large. There the
    difference is taken from the element's flow, which is the difference times Θ·coupling.
    """
    ar = body.arithmetic
    g = state.value.T
    coupling = ends.coupling
    from_flow = state.through.T / (coupling * body.to_activity[:, None])
    # The flow is of no use where the truncated sum `across` cancels the filling.
    is_well_coupled = ar.size(coupling) > ar.size(ends.filling / 2)
    difference = np.where(is_well_coupled, from_flow, g[:-1] - g[1:])
    return ends.initial_mean - ends.filling * difference
