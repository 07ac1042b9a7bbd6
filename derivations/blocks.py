"""Blocks, into which u diffuses sideways: their term in p(s) and their content.

The paper does not have them. A block starts empty, so its transform w solves s·w = D ∇²w − decay·w,
and equals ū on the surface y = a. The claims take ū = 1, and write s as D·k² − decay. They take k
as positive; both sides are analytic in k, so the identities hold for complex k too.
"""

from collections.abc import Iterator

import sympy as sp
from sympy.printing.latex import LatexPrinter

from multdiff_sym.symbolic.bases import CYLINDER, SLAB, SPHERE
from multdiff_sym.symbolic.responses import scaled_besseli

from .claim import Claim, Identity, Lemma
from .operations import Operation
from .package import equations, under_test

block_response = under_test("symbolic.block_response")
block_formulas = under_test("layers.block_formulas")

a, k, y, z, D, surface, decay = sp.symbols("a k y z D sigma mu", positive=True)
s = D * k**2 - decay

SHAPES = {SLAB: "slab", CYLINDER: "cylinder", SPHERE: "sphere"}
# By dimension: the solution of ∇²w = w that is regular in the middle, and the f of the term in p.
PROFILES = {SLAB: sp.cosh(z), CYLINDER: sp.besseli(0, z), SPHERE: sp.sinh(z) / z}
SLOPES = {
    SLAB: sp.tanh(z),
    CYLINDER: sp.besseli(1, z) / sp.besseli(0, z),
    SPHERE: sp.coth(z) - 1 / z,
}


class _Reduced(Operation):
    """A formula in which the recurrence of Bessel functions leaves only the orders 0 and 1."""

    def carry_out(self) -> sp.Expr:
        return sp.expand_func(self.args[0])

    def _latex(self, printer: LatexPrinter) -> str:
        return str(printer._print(self.args[0]))


def claims() -> Iterator[Claim]:
    for dimension in SHAPES:
        yield finite_block(dimension)
    yield infinite_block()
    yield evaluated_parts()
    for dimension in SHAPES:
        yield thick_form(dimension)
    yield thin_form()
    yield series_at_zero()


def finite_block(dimension: int) -> Claim:
    """The content is the integral of w over the block, for each unit of the area of its surface."""
    profile = PROFILES[dimension]
    w = profile.subs(z, k * y) / profile.subs(z, k * a)
    slope = w.diff(y)
    area = (y / a) ** dimension
    antiderivative = area * slope / k**2

    rate, held = block_response.block_terms(dimension, a, D, surface, decay, s)
    w_t = equations.rate_of_block(w, y, dimension, D, decay)
    captured = equations.exchange_with_blocks(slope.subs(y, a), D, surface)
    stated_rate = surface * D * k * SLOPES[dimension].subs(z, k * a)
    return Claim(
        "a finite block adds surface·D·k·f(k·a) to p(s), and holds surface·f(k·a)/k times ū",
        [
            Identity("the equation", _Reduced(w_t), s * w),
            Lemma("the slope in the middle", sp.Limit(profile.diff(z), z, 0), 0),
            Identity("the exchange through the surface", captured, stated_rate),
            Identity("the term in p", rate, stated_rate),
            Lemma("an antiderivative of w", _Reduced(sp.Derivative(antiderivative, y)), area * w),
            Identity("the content", held, surface * antiderivative.subs(y, a)),
        ],
        case=SHAPES[dimension],
    )


def infinite_block() -> Claim:
    """The block fills y < 0, where only this solution is bounded."""
    w = sp.exp(k * y)
    rate, held = block_response.block_terms(SLAB, sp.oo, D, surface, decay, s)
    captured = equations.exchange_with_blocks(w.diff(y).subs(y, 0), D, surface)
    content = sp.Limit(sp.Integral(w, (y, -a, 0)), a, sp.oo)
    return Claim(
        "an infinite block has f = 1, which is the limit for a thick slab",
        [
            Identity("the equation", equations.rate_of_block(w, y, SLAB, D, decay), s * w),
            Identity("the exchange through the surface", captured, surface * D * k),
            Identity("the term in p", rate, surface * D * k),
            Identity("the content", held, surface * content),
            Lemma("the limit of f", sp.Limit(SLOPES[SLAB], z, sp.oo), 1),
        ],
    )


def evaluated_parts() -> Claim:
    """The solver finds k², then the depth f/k, and from the slope k²·depth the term in p."""
    f = sp.Symbol("f")
    uptake = block_response.block_uptake().at(k**2 * (f / k), D, surface)
    return Claim(
        "the parts that the solver evaluates one by one make up the term of blocks in p(s)",
        [
            Identity("k²", block_response.block_ratio().at(s, D, decay), k**2),
            Identity("the term in p", uptake, surface * D * k * f),
        ],
    )


def thick_form(dimension: int) -> Claim:
    [f] = block_response.thick_slope(dimension).at(z)
    f = f.replace(scaled_besseli, lambda order, at: sp.besseli(order, at) * sp.exp(-at))
    return Claim(
        "the form of f for thick blocks, in which nothing overflows, equals f",
        [Identity("f", f, SLOPES[dimension])],
        case=SHAPES[dimension],
    )


def _riccati(g: sp.Expr, dimension: sp.Expr | int) -> sp.Expr:
    """This is 1 for g = f/z, and for no other power series g."""
    return z * g.diff(z) + (dimension + 1) * g + z**2 * g**2


def thin_form() -> Claim:
    """Each level of the fraction is the step from the dimension d to d + 2.

    So f/z is the fraction with the g of the dimension d + 2n as its tail, for every n. The solver
    puts the value of that tail at z = 0 in its place. The size of that error is not proved here.
    """
    d, g = sp.symbols("d g", positive=True)
    identities: list[Identity] = [
        Lemma(f"Riccati's equation in a {SHAPES[each]}", _Reduced(_riccati(f / z, each)), 1)
        for each, f in SLOPES.items()
    ]

    tail = (1 / g - d - 1) / z**2  # so that g = 1/(d + 1 + z²·tail)
    slope = (1 - (d + 1) * g - z**2 * g**2) / z  # g_z, by Riccati's equation
    of_tail = _riccati(tail, d + 2) + z * tail.diff(g) * slope
    identities.append(Lemma("Riccati's equation for the tail", of_tail, 1))

    stated = 1 / (d + 1)
    for levels in range(5):
        derived = block_response.thin_depth(d, z**2, levels)
        identities.append(Identity(f"the fraction of {levels} levels", derived, stated))
        stated = 1 / (d + 1 + z**2 * stated.subs(d, d + 2))
    return Claim(
        "the form of f/z for thin blocks, in which nothing cancels, is its continued fraction; "
        "the solver's loop is run for up to four levels",
        identities,
    )


def series_at_zero() -> Claim:
    """Without decay z² = s·a²/D, and the term in p is surface·a·s·f/z.

    `thin_form` shows that f/z meets Riccati's equation, which fixes its power series.
    """
    d = sp.Symbol("d", positive=True)
    constant = 1 / (d + 1)
    quadratic = -(constant**2) / (d + 3)
    residual = sp.expand(_riccati(constant + quadratic * z**2, d) - 1)
    low_orders = [sp.Subs(sp.Derivative(residual, (z, order)), z, 0) for order in range(4)]

    derived = [block_formulas.rate_coefficient(n, d, a, D, surface, sp.S.Zero) for n in range(3)]
    stated = [0, surface * a * constant, surface * a**3 / D * quadratic]
    return Claim(
        "the coefficients of 1, s and s² that `derive` takes for blocks are those of the term in p",
        [
            Lemma("Riccati's equation up to z³", low_orders, [0] * 4),
            Identity("the coefficients", derived, stated),
        ],
    )
