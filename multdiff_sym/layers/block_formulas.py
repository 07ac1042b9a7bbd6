"""What `derive` needs of blocks besides their closed form: their equations, and p near s = 0.

Without decay, the closed form is a function of √s that is 0/0 at s = 0. For a finite block the root
is only apparent, and Gauss's continued fraction, which is rational in s, has the same Taylor series
up to an order that rises with its levels. An infinite block adds a true multiple of √s to p.
"""

import sympy as sp

from ..model.block_model import GEOMETRIES, Blocks
from ..model.numbers import Number, symbolic
from ..symbolic import block_response, equations
from .store import taylor_coefficient
from .store_statement import Notation, StoreStatement

_r = sp.Symbol("r")  # the coordinate within a block


def rate_coefficient(
    power: int, dimension: int, size: sp.Expr, diffusivity: sp.Expr, area: sp.Expr, decay: sp.Expr
) -> sp.Expr:
    """The coefficient of s^power in what blocks add to p. It is ∞ where √s outweighs that power."""
    s = sp.Dummy("s")
    if decay != 0:
        rate, _ = block_response.block_terms(dimension, size, diffusivity, area, decay, s)
    elif size == sp.oo:
        return sp.S.Zero if power == 0 else sp.oo
    else:
        [ratio] = block_response.block_ratio().at(s, diffusivity, decay)
        depth = size * block_response.thin_depth(dimension, ratio * size**2, levels=power)
        [rate] = block_response.block_uptake().at(ratio * depth, diffusivity, area)
    # Under growth k is imaginary, and multiplying out makes the result plainly real.
    return sp.expand_mul(taylor_coefficient(rate, s, power))


def statement(blocks: Blocks, number: int, decay: Number, notation: Notation) -> StoreStatement:
    """The equations of a layer's blocks with this `number`, whose concentration is called c."""
    r = notation.variable(_r)
    c = notation.function("c", number)
    surface_at = notation.function("a", number)
    words = f"Blocks {number} have the value ${c}$"
    size = symbolic(blocks.size)
    if size == sp.oo:
        words += f" at ${r} < {surface_at}$. They are slabs without end, in which it is bounded:"
        size = sp.S.Zero
    else:
        words += f" at the distance ${r}$ from the middle of each {blocks.geometry}:"

    def slope(at: str) -> sp.Symbol:
        return notation.derivative(c, r, order=1, at=f"x, {at}, t")

    unknown = sp.Function("c")(_r)
    symbols = {unknown.diff(_r, order): notation.derivative(c, r, order) for order in (1, 2)}
    dimension = GEOMETRIES.index(blocks.geometry)
    diffusivity = symbolic(blocks.diffusivity)
    rate = equations.rate_of_block(unknown, _r, dimension, diffusivity, symbolic(decay))
    stated = [
        (notation.derivative(c, "t", order=1), rate.xreplace({**symbols, unknown: c})),
        (notation.function("c", number, at=f"x, {r}, 0"), sp.S.Zero),
        (notation.function("c", number, at=f"x, {surface_at}, t"), notation.function("u")),
        (surface_at, size),
    ]
    if size != 0:
        stated.append((slope(at="0"), sp.S.Zero))
    area = symbolic(blocks.surface)
    captured = equations.exchange_with_blocks(slope(at=surface_at.name), diffusivity, area)
    return StoreStatement(words, stated, captured)
