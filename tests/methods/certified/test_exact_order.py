"""Exact constants are compared with proof, and kept in an order that no hash decides."""

import pytest
import sympy as sp
from flint import acb, arb

from multdiff_sym import ProblemError
from multdiff_sym.methods.certified.exact_order import compare, in_order
from multdiff_sym.methods.certified.lag_windows import Contribution, poles_of
from multdiff_sym.methods.certified.onsets import Pole


def test_a_difference_far_below_the_rounding_of_doubles_is_seen():
    assert compare(sp.sqrt(1 + sp.Rational(1, 10**100)), sp.S.One) == 1


def test_an_equality_that_expanding_does_not_show_is_refused():
    with pytest.raises(ProblemError, match="depends on whether"):
        compare(sp.sin(1) ** 2 + sp.cos(1) ** 2, sp.S.One)


def test_the_first_spelling_of_a_point_is_kept():
    square = (1 + sp.sqrt(2)) ** 2
    expanded = sp.expand(square)
    assert in_order([sp.oo, square, expanded, -sp.oo]) == [-sp.oo, square, sp.oo]
    assert in_order([expanded, square]) == [expanded]


def test_poles_keep_the_order_in_which_they_occur():
    poles = [Pole(sp.I * sp.sqrt(k), sp.S.One) for k in range(1, 12)]
    contributions = [Contribution(0, arb(1), {pole: acb(1)}) for pole in poles * 2]
    assert poles_of(contributions) == poles
