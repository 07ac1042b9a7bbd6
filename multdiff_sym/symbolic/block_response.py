"""What blocks take up from their layer, in the Laplace domain.

A block starts empty, so the transform of its equation is ∇²w̄ = k²·w̄ with k² = (s + decay)/D_b.
The solution that is regular in the middle and equals ū on the surface has there the slope

    w̄_y = k·f(k·size)·ū,      f(z) = tanh z,  I₁(z)/I₀(z)  or  coth z − 1/z

in a slab, a cylinder or a sphere. In an infinite slab f = 1. By the divergence theorem, the block
holds f/k·ū for each unit of its area. That length f/k is called the filled depth here.

`block_terms` gives the result in closed form. The solver evaluates the same parts one by one, and
takes f in a form that neither cancels nor overflows.
"""

from functools import cache

import sympy as sp

from ..numeric.expressions.evaluator import Evaluator
from . import bases, equations
from .conditions import D, decay, s

z, surface = sp.symbols("z surface", positive=True)
_y = sp.Symbol("y")


@cache
def block_ratio() -> Evaluator:
    """(s, D_b, decay) → k², the square of the wavenumber in a block."""

    def operator(w: sp.Expr) -> sp.Expr:
        return s * w - equations.rate_of_block(w, _y, 0, D, decay)

    # At y = 0 this parabola has unit curvature, and neither a value nor a slope.
    of_curvature = operator(_y**2 / 2).subs(_y, 0)
    return Evaluator((s, D, decay), [-operator(sp.S.One) / of_curvature])


def block_profile(dimension: int) -> sp.Expr:
    """The solution of ∇²w̄ = w̄ in z = k·y that has no slope in the middle, up to a factor."""
    rising, falling = bases.solutions(dimension)
    regular = rising + falling if dimension == bases.SLAB else rising
    in_z = regular.subs({bases.q: 1, bases.r: z})
    return in_z.replace(sp.exp, lambda exponent: sp.cosh(exponent) + sp.sinh(exponent))


@cache
def surface_slope(dimension: int) -> sp.Expr:
    """f(z), the logarithmic derivative of the `block_profile`, as it is usually written."""
    profile = block_profile(dimension)
    slope = sp.expand(profile.diff(z) / profile)
    quotients = {sp.sinh(z) / sp.cosh(z): sp.tanh(z), sp.cosh(z) / sp.sinh(z): sp.coth(z)}
    return slope.subs(quotients)


@cache
def thick_slope(dimension: int) -> Evaluator:
    """z → f(z), in functions that cannot overflow where Re z ≥ 0. It may cancel for small z."""
    falling = sp.exp(-2 * z)
    tanh = (1 - falling) / (1 + falling)
    slope = surface_slope(dimension).subs({sp.tanh(z): tanh, sp.coth(z): 1 / tanh})
    # The factor exp(−z) of the scaled Bessel functions drops out of their quotient.
    return Evaluator((z,), [slope.replace(sp.besseli, sp.Function("scaled_besseli"))])


def thin_depth(dimension: int, square: sp.Expr, levels: int) -> sp.Expr:
    """f(z)/z from the `square` of z, by so many levels of Gauss's continued fraction.

    With the dimension d it is 1/(d + 1 + z²/(d + 3 + z²/(d + 5 + …))); see DLMF 10.33.1. Nothing
    cancels for small z, and no root is taken. `square` may also be an array of any arithmetic.
    """
    denominator = dimension + 2 * levels + 1 + 0 * square
    for level in reversed(range(levels)):
        denominator = dimension + 2 * level + 1 + square / denominator
    return 1 / denominator


@cache
def block_uptake() -> Evaluator:
    """(w̄_y on the surface where ū = 1, D_b, surface) → what the blocks add to p(s)."""
    slope = sp.Symbol("w_y")
    captured = equations.exchange_with_blocks(slope, D, surface)
    taken = -equations.rate_of_change(sp.S.Zero, _y, 0, 0, decay=0, captured=captured)
    return Evaluator((slope, D, surface), [taken])


def block_terms(
    dimension: int,
    size: sp.Expr,
    diffusivity: sp.Expr,
    area: sp.Expr,
    loss: sp.Expr,
    at: sp.Expr = s,
) -> tuple[sp.Expr, sp.Expr]:
    """What blocks add to p, and what they hold where ū = 1, in closed form at s = `at`.

    `area` is their `surface`, and `loss` the layer's decay. The `size` of a slab may be `sp.oo`.
    """
    [ratio] = block_ratio().at(at, diffusivity, loss)
    wavenumber = sp.sqrt(ratio)
    f = sp.S.One if size == sp.oo else surface_slope(dimension).subs(z, wavenumber * size)
    [rate] = block_uptake().at(wavenumber * f, diffusivity, area)
    return rate, area * f / wavenumber
