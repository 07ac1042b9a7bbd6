"""Species and their reactions: the matrix M, the mass balance, immobile species, and Bateman.

The paper does not have them. The transform of the equations of all species is ∇·J̄ = c·f − M·ū.
The claims add up M from the entries that the solver evaluates, and take the equations in time from
`equations`. The area A and each flux J are unknown functions of x. No rate or capacity is
differentiated, so one that is a symbol here may as well vary with x.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from multdiff_sym.network.medium import Reduced
from multdiff_sym.numeric.linear.block_algebra import BlockAlgebra

from .claim import Claim, Identity, Lemma
from .notation import t, x
from .package import conditions, equations, under_test
from .symbol_arrays import SYMBOLS, Entries

reaction_terms = under_test("symbolic.reaction_terms")

s = sp.Symbol("s", positive=True)
A = sp.Function("A")(x)

# By species: the capacity, the decay, the value, the load and the flux.
c = sp.symbols("c:4", positive=True)
mu = sp.symbols("mu:4", positive=True)
u = sp.symbols("u:4", real=True)
f = sp.symbols("f:4", real=True)
J = [sp.Function(f"J_{species}")(x) for species in range(3)]
NO_FLUX = sp.S.Zero


class Step(NamedTuple):
    """A reaction between two species, which are given by their indices."""

    reactant: int
    product: int
    rate: sp.Expr
    stoichiometry: sp.Expr = sp.S.One


def claims() -> Iterator[Claim]:
    yield entries_of_one_reaction()
    yield transformed_network()
    yield without_reactions()
    yield mass_balance()
    yield trap_in_time()
    yield trap_transformed()
    yield elimination()
    yield store_within_store()
    yield bateman()
    yield bateman_with_equal_rates()
    yield two_temperatures()


def _every_step(count: int) -> list[Step]:
    """A reaction from each species to each other. Any network is this one with some rates 0."""
    return [
        Step(i, j, *sp.symbols(f"k_{i}{j} y_{i}{j}", positive=True))
        for i, j in permutations(range(count), 2)
    ]


def _rates(
    steps: Sequence[Step],
    values: Sequence[sp.Expr],
    fluxes: Sequence[sp.Expr],
    decays: Sequence[sp.Expr | int] = mu,
) -> sp.Matrix:
    """u_t of each species, by the package's equations."""
    produced = [sp.S.Zero] * len(values)
    for i, j, rate, stoichiometry in steps:
        to_reactant, to_product = equations.reaction(values[i], c[i], rate, stoichiometry)
        produced[i] += to_reactant
        produced[j] += to_product
    rates = [
        equations.conservative_rate(fluxes[i], value, x, A, c[i], decays[i], produced=produced[i])
        for i, value in enumerate(values)
    ]
    return sp.Matrix(rates)


def _matrix(steps: Sequence[Step], decays: Sequence[sp.Expr | int]) -> sp.Matrix:
    """M, from the package's p(s) and its entries for each reaction."""
    matrix = sp.zeros(len(decays))
    for i, decay in enumerate(decays):
        [p] = conditions.rate().at(s, decay)
        matrix[i, i] = c[i] * p
    for i, j, rate, stoichiometry in steps:
        loss, gain = reaction_terms.reaction_entries().at(rate, stoichiometry, c[i])
        matrix[i, i] += loss
        matrix[j, i] += gain
    return matrix


def _reduced(matrix: sp.Matrix, mobile: int) -> Any:
    """The solver's own elimination of all but the first so many species."""
    network = SimpleNamespace(
        arithmetic=SYMBOLS,
        mobile=np.arange(mobile),
        immobile=np.arange(mobile, matrix.rows),
        immobile_algebra=BlockAlgebra(SYMBOLS, [matrix.rows - mobile]),
    )
    return under_test(Reduced)(network, np.array(matrix))


def _load(count: int) -> Entries:
    return np.array([c[i] * f[i] for i in range(count)])


def entries_of_one_reaction() -> Claim:
    k, y = sp.symbols("k y", positive=True)
    given = equations.reaction(u[0], c[0], k, y)
    entries = reaction_terms.reaction_entries().at(k, y, c[0])
    return Claim(
        "a reaction adds rate·c to the diagonal of M and −stoichiometry·rate·c to its product's "
        "row, where c is the reactant's capacity",
        [
            Identity("what it gives each species", given, [-k * c[0] * u[0], y * k * c[0] * u[0]]),
            Identity("the entries", entries, [k * c[0], -y * k * c[0]]),
        ],
    )


def transformed_network() -> Claim:
    """The transformed equation is s·ū − f = the rate. Both sides here are c times its residual."""
    count = 3
    steps = _every_step(count)
    rates = _rates(steps, u[:count], J)
    reacting = _matrix(steps, mu[:count]) * sp.Matrix(u[:count])

    from_rates, from_matrix, stated = [], [], []
    for i in range(count):
        leaving = (A * J[i]).diff(x) / A
        lost = sum(k * c[i] * u[i] for reactant, _, k, _ in steps if reactant == i)
        gained = sum(y * k * c[j] * u[j] for j, product, k, y in steps if product == i)
        stated.append(leaving + c[i] * ((s + mu[i]) * u[i] - f[i]) + lost - gained)
        from_rates.append(c[i] * (s * u[i] - f[i] - rates[i]))
        from_matrix.append(leaving - c[i] * f[i] + reacting[i])
    return Claim(
        "in any network of three species the transformed equations are ∇·J̄ = c·f − M·ū",
        [Identity("the equations", from_rates, stated), Identity("with M", from_matrix, stated)],
    )


def without_reactions() -> Claim:
    D, v = sp.symbols("D v", positive=True)
    value = sp.Function("u")(x)
    crossing = equations.flux(value.diff(x), c[0] * D, value, c[0], v)
    produced, _ = equations.reaction(value, c[0], 0, 1)
    rate = equations.conservative_rate(crossing, value, x, 1, c[0], mu[0], produced=produced)
    idle = [step._replace(rate=sp.S.Zero) for step in _every_step(2)]
    return Claim(
        "where all rates are 0, each species has the equation of a problem without species",
        [
            Identity("u_t", rate, D * value.diff(x, 2) - v * value.diff(x) - mu[0] * value),
            Identity("M", _matrix(idle, mu[:2]), sp.diag(c[0] * (s + mu[0]), c[1] * (s + mu[1]))),
        ],
    )


def mass_balance() -> Claim:
    """With a weight for each species, such as its molar mass, or 1 to count moles."""
    count = 3
    steps = _every_step(count)
    m = sp.symbols(f"m:{count}", positive=True)
    rates = _rates(steps, u[:count], J)
    change = sum(m[i] * c[i] * A * rates[i] for i in range(count))
    flow = sp.Add(*(m[i] * A * J[i] for i in range(count)))
    decayed = sum(m[i] * mu[i] * c[i] * u[i] for i in range(count))
    created = sum((y * m[j] - m[i]) * k * c[i] * u[i] for i, j, k, y in steps)

    one_for_one = [step._replace(stoichiometry=sp.S.One) for step in steps]
    column_sums = sp.ones(1, count) * _matrix(one_for_one, mu[:count])
    return Claim(
        "a weighted sum of the amounts changes only by the flows, by the decay, and by reactions "
        "whose stoichiometry is not the ratio of the weights",
        [
            Identity("the rate of the amount", change, -flow.diff(x) + A * (created - decayed)),
            Identity(
                "the sums of the columns of M, where each stoichiometry is 1",
                column_sums,
                [c[i] * (s + mu[i]) for i in range(count)],
            ),
        ],
    )


def _trap() -> tuple[sp.Expr, sp.Expr, list[Step]]:
    """A trap's capture and release, and the pair of reactions that stands for it."""
    capture, release = sp.symbols("kappa rho", positive=True)
    return capture, release, [Step(0, 1, capture), Step(1, 0, release)]


def trap_in_time() -> Claim:
    """The immobile species may have any capacity. The trap then holds w = c_1·u_1/c_0."""
    capture, release, pair = _trap()
    w = c[1] * u[1] / c[0]
    mobile, immobile = _rates(pair, u[:2], [J[0], NO_FLUX], [mu[0], mu[0]])
    captured = equations.exchange(u[0], w, capture, release)
    u_t = equations.conservative_rate(J[0], u[0], x, A, c[0], mu[0], captured)
    w_t = equations.rate_of_trap(u[0], w, capture, release, mu[0])
    net = capture * u[0] - release * w
    stated = [-(A * J[0]).diff(x) / (A * c[0]) - mu[0] * u[0] - net, net - mu[0] * w]
    return Claim(
        "a trap is an immobile species with the layer's decay, made at the rate of capture and "
        "turned back at the rate of release",
        [
            Identity("the two species", [mobile, c[1] * immobile / c[0]], stated),
            Identity("the layer and its trap", [u_t, w_t], stated),
        ],
    )


def trap_transformed() -> Claim:
    """The load of the immobile species is its initial value."""
    capture, release, pair = _trap()
    w_0 = c[1] * f[1] / c[0]
    reduced = _reduced(_matrix(pair, [mu[0]] * 2), mobile=1)
    p = reduced.matrix.item() / c[0]
    load = reduced.load(_load(2)).item() / c[0]
    to_p, to_load, _, _ = conditions.trap_terms().at(s, capture, release, mu[0])
    emptying = s + mu[0] + release
    stated = [(s + mu[0]) * (1 + capture / emptying), f[0] + release * w_0 / emptying]
    return Claim(
        "eliminating that species gives a trap's term in p(s), and the load of its initial content",
        [
            Identity("p and the load, by elimination", [p, load], stated),
            Identity("those of a trap", [s + mu[0] + to_p, f[0] + to_load * w_0], stated),
        ],
    )


def elimination() -> Claim:
    """Two mobile species m, and two immobile ones i, whose rows of M·ū = c·f have no flux.

    Those rows give ū_i = M_ii⁻¹·(c·f_i − M_im·ū_m). That leaves the Schur complement
    M_mm − M_mi·M_ii⁻¹·M_im, under the load c·f_m − M_mi·M_ii⁻¹·c·f_i.
    """
    matrix = sp.symarray("M", (4, 4))
    load = _load(4)
    reduced = _reduced(sp.Matrix(matrix), mobile=2)
    mobile = np.array(u[:2])
    divergences = load - matrix @ reduced.completed(mobile, load)
    by_complement = reduced.load(load) - reduced.matrix @ mobile
    return Claim(
        "for any M of two mobile and two immobile species, the mobile ones have its Schur "
        "complement as their matrix",
        [
            Identity("∇·J̄ of the immobile species", divergences[2:], [0, 0]),
            Identity("∇·J̄ of the mobile species", divergences[:2], by_complement),
        ],
    )


def store_within_store() -> Claim:
    """The outer store exchanges with the mobile species, and the inner one only with the outer."""
    a, b, a_inner, b_inner = sp.symbols("kappa_1 rho_1 kappa_2 rho_2", positive=True)
    steps = [Step(0, 1, a), Step(1, 0, b), Step(1, 2, a_inner), Step(2, 1, b_inner)]
    complement = _reduced(_matrix(steps, [0, 0, 0]), mobile=1).matrix.item()
    outer = s + a_inner * s / (s + b_inner)
    return Claim(
        "a store within a store adds a trap's term to p(s), with the store's own p in place of s",
        [Identity("p", complement / c[0], s + a * outer / (outer + b))],
    )


def _chain_claim(rates: Sequence[sp.Expr], amounts: Sequence[sp.Expr], case: str) -> Claim:
    """`amounts` are those of a chain with these rates and stoichiometries 1, from a unit of parent.

    A uniform u has no flux, and so meets the conditions on sealed faces. The last member is lost
    by its decay.
    """
    count = len(rates)
    y = sp.symbols(f"y:{count - 1}", positive=True)
    steps = [Step(i, i + 1, rates[i], y[i]) for i in range(count - 1)]
    decays = [*[0] * (count - 1), rates[-1]]
    values = sp.Matrix([sp.prod(y[:i]) * amounts[i] / c[i] for i in range(count)])
    transforms = [sp.prod(y[:i]) * sp.prod(rates[:i]) / c[i] for i in range(count)]
    for i in range(count):
        transforms[i] /= sp.prod(s + rate for rate in rates[: i + 1])

    at_start = [sp.Subs(c[i] * values[i], t, 0) for i in range(count)]
    only_parent = [1, *[0] * (count - 1)]
    changes = _rates(steps, list(values), [NO_FLUX] * count, decays)
    return Claim(
        "Bateman's solution for a chain of four solves a sealed layer that starts uniform",
        [
            Identity("the equations", changes, values.diff(t)),
            Lemma("the amounts at the start", at_start, only_parent),
            Identity("M·ū", _matrix(steps, decays) * sp.Matrix(transforms), only_parent),
        ],
        case=case,
    )


def bateman() -> Claim:
    k = sp.symbols("k:4", positive=True)
    amounts = []
    for member in range(len(k)):
        line = k[: member + 1]
        terms = [sp.exp(-a * t) / sp.prod(b - a for b in line if b != a) for a in line]
        amounts.append(sp.prod(k[:member]) * sum(terms))
    return _chain_claim(k, amounts, "unequal rates")


def bateman_with_equal_rates() -> Claim:
    """Bateman's sum is 0/0 here, and its limit is Poisson's distribution."""
    k = sp.Symbol("k", positive=True)
    amounts = [(k * t) ** member * sp.exp(-k * t) / sp.factorial(member) for member in range(4)]
    return _chain_claim([k] * 4, amounts, "equal rates")


def two_temperatures() -> Claim:
    G = sp.Symbol("G", positive=True)
    pair = [Step(0, 1, G / c[0]), Step(1, 0, G / c[1])]
    rates = _rates(pair, u[:2], [NO_FLUX] * 2, [0, 0])
    exchanged = G * (u[0] - u[1])
    return Claim(
        "a pair of reactions at the rates G/c of their reactants exchanges G times the difference "
        "of two fields",
        [Identity("c·u_t", [c[0] * rates[0], c[1] * rates[1]], [-exchanged, exchanged])],
    )
