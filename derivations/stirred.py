"""Stirred layers, which the paper does not have.

A stirred layer is the limit D → ∞ at a fixed capacity C = γ/D. In the linear system it is a short
circuit: its two ends have one value, and the flow through it is what the rest of the body leaves.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import sympy as sp

from multdiff_sym.numeric.linear.tridiagonal import Admittances, EndRow, Tridiagonal
from multdiff_sym.symbolic.bases import CYLINDER, SLAB, SPHERE

from .claim import Claim, Identity, Lemma
from .notation import x
from .package import joining, responses, under_test

p, q, C, h, l_0, l_1 = sp.symbols("p q C h l_0 l_1", positive=True)


def claims() -> Iterator[Claim]:
    yield limit_of_slab()
    yield exact_solution()
    yield short_circuits()


def limit_of_slab() -> Claim:
    """`responses` proves the admittances of a slab. As q² = p/D, the limit D → ∞ is q → 0."""
    gamma = C * p / q**2
    conductance = gamma * q / sp.sinh(q * h)
    uptake = gamma * q * sp.tanh(q * h / 2)
    return Claim(
        "as D → ∞ a slab loses its resistance, and each end takes up half of p times its capacity",
        [
            Lemma("the limit of the resistance", sp.Limit(1 / conductance, q, 0), 0),
            Lemma("the limit of an uptake", sp.Limit(uptake, q, 0), p * C * h / 2),
            Identity("an uptake", responses.stirred_uptake().at(p, C * h), p * C * h / 2),
        ],
    )


def exact_solution() -> Claim:
    A, B, f = sp.symbols("A B f", real=True)
    identities = []
    for dimension in (SLAB, CYLINDER, SPHERE):
        stretch = joining.stirred(dimension, l_0, l_1, C, p, f)
        area = x**dimension
        u = stretch.functions.dot([A, B, 1])
        flow = area * stretch.fluxes.dot([A, B, 1])
        derived = [u, flow.subs(x, l_0), flow.diff(x)]
        stated = [A, B, C * area * (f - p * A)]
        identities.append(Identity("u, the flow in, and its rise", derived, stated))
    return Claim(
        "in a stirred layer u is uniform, and the flow follows from the balance of mass", identities
    )


def short_circuits() -> Claim:
    """The solver's own array code is run on symbols, for each choice of the short elements."""
    identities = []
    for is_short in product((False, True), repeat=3):
        if any(is_short):
            numbers = ", ".join(str(i + 1) for i in range(3) if is_short[i])
            residuals = _residuals(is_short)
            label = f"the residuals, with a short circuit in element {numbers}"
            identities.append(Identity(label, residuals, [0] * len(residuals)))
    return Claim(
        "the cyclic reduction solves a system of three elements in symbols, whichever of them are "
        "short circuits",
        identities,
    )


def _residuals(is_short: Sequence[bool]) -> list[sp.Expr]:
    """The residuals of the two end rows, the two nodes and the three elements."""
    forward, backward, left, right, left_load, right_load = (
        np.array(sp.symbols(f"{name}_:3")) for name in "kblrpq"
    )
    backward = np.where(is_short, forward, backward)  # a short circuit has one weight
    first = EndRow(*sp.symbols("a_L b_L gbar_L"))
    last = EndRow(*sp.symbols("a_R b_R gbar_R"))
    elements = Admittances(forward, backward, left, right, np.array(is_short))
    state = under_test(Tridiagonal)(elements).solve(first, last, (left_load, right_load))

    v = state.value
    entering = state.through + left * v[:-1] - left_load
    leaving = state.through - right * v[1:] + right_load
    residuals = [
        first.value * v[0] + first.inflow * entering[0] - first.known,
        last.value * v[3] - last.inflow * leaving[2] - last.known,
        leaving[0] - entering[1],
        leaving[1] - entering[2],
    ]
    for i in range(3):
        if is_short[i]:
            residuals.append(v[i] - v[i + 1])
        else:
            residuals.append(forward[i] * v[i] - backward[i] * v[i + 1] - state.through[i])
    return residuals
