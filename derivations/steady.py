"""The exact solutions within one stretch, from which `derive` joins a steady state or a transform.

They solve ∇²u − ratio·u = −load between l_0 and l_1. The ratio is k² with decay, −k² with growth, or 0.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.model.problem import GEOMETRIES

from .claim import Claim, Identity
from .notation import laplacian, x
from .package import watched

joining = watched("symbolic.joining")
k, A, B, start, end = sp.symbols("k A B l_0 l_1", positive=True)
_RATIOS = sp.S.Zero, k**2, -(k**2)
_RISING, _FALLING = sp.exp(k * (x - end)), sp.exp(k * (start - x))
# By geometry and then by ratio. They are independent, and no exponential exceeds 1 within the stretch.
_TEXTBOOK = (
    [(1, x - start), (_RISING, _FALLING), (sp.sin(k * (x - start)), sp.cos(k * (x - start)))],
    [
        (1, sp.log(x)),
        (sp.besseli(0, k * x), sp.besselk(0, k * x)),
        (sp.besselj(0, k * x), sp.bessely(0, k * x)),
    ],
    [(1, -1 / x), (_RISING / x, _FALLING / x), (sp.sin(k * x) / x, sp.cos(k * x) / x)],
)


def _free(dimension: int) -> Claim:
    identities = []
    for ratio, stated in zip(_RATIOS, _TEXTBOOK[dimension], strict=True):
        pair = joining.free_solutions(dimension, ratio, start, end)
        residuals = [sp.expand_func(laplacian(u, x, dimension)) - ratio * u for u in pair]
        identities.append(
            Identity(
                f"the solutions and their residuals for {ratio}",
                [*pair, *residuals],
                [*stated, 0, 0],
            )
        )
    if dimension == 2:
        regular, _ = joining.free_solutions(dimension, k**2, sp.S.Zero, end)
        identities.append(
            Identity(
                "the first solution in a core", regular, 2 * sp.sinh(k * x) * sp.exp(-k * end) / x
            )
        )
    return Claim(
        f"{GEOMETRIES[dimension]}: the free solutions are the textbook's, and solve the equation",
        identities,
    )


def _forced(dimension: int) -> Claim:
    load = A + B * x**2 + (x * sp.exp(-x) * sp.cos(2 * x) if dimension != 1 else x**4)
    identities = []
    for ratio in _RATIOS:
        forced = joining.forced_solution(dimension, ratio, load)
        identities.append(
            Identity(
                f"the load for {ratio}", ratio * forced - laplacian(forced, x, dimension), load
            )
        )
    if dimension == 1:  # the load from which a pipe's time lag follows
        forced = joining.forced_solution(1, 0, logarithmic := (A + B * x**2) * sp.log(x))
        identities.append(
            Identity("a load with a logarithm", -laplacian(forced, x, 1), logarithmic)
        )
    return Claim(
        f"{GEOMETRIES[dimension]}: the forced solution solves the equation for the load {load}",
        identities,
    )


def claims() -> Iterator[Claim]:
    for dimension in range(len(GEOMETRIES)):
        yield _free(dimension)
        yield _forced(dimension)
