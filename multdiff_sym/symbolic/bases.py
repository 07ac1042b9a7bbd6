"""The solutions of ∇²ū = q²ū in each geometry, and the domains on which they are combined."""

from functools import cache
from typing import NamedTuple

import sympy as sp

from ..model.problem import GEOMETRIES, Problem
from . import equations

r, q = sp.symbols("r q", positive=True)


class Domain(NamedTuple):
    """A slab or a shell has both ends. A core has no `inner` one, and a half-space lacks either."""

    dimension: int
    inner: bool = True
    outer: bool = True

    @property
    def is_infinite(self) -> bool:
        return not (self.outer and (self.inner or self.dimension))

    @property
    def settles_logarithmically(self) -> bool:
        """Whether s ū nears its limit only as 1/log s, as it does in the space around a cylinder."""
        return self.dimension == 1 and not self.outer

    @property
    def drains(self) -> bool:
        """Whether it can take up a steady flow without decay or advection. Of half-spaces, only a sphere's can."""
        return not self.is_infinite or self.dimension == 2


def domain_of(problem: Problem, index: int) -> Domain:
    """The domain of the layer with this index, from 0."""
    inner = index > 0 or problem.left is not None
    outer = index < len(problem.layers) - 1 or problem.right is not None
    return Domain(GEOMETRIES.index(problem.geometry), inner, outer)


@cache
def solutions(dimension: int) -> tuple[sp.Expr, sp.Expr]:
    """The rising and the falling solution of ∇²ū = q²ū. The rising one is regular at r = 0.

    Those of a cylinder are stated, and proved in `derivations`. The others are derived.
    """
    if dimension == 1:
        return sp.besseli(0, q * r), sp.besselk(0, q * r)
    k = sp.Dummy()
    ansatz = sp.exp(k * r) / r ** (dimension // 2)
    roots = sp.roots(
        sp.expand((equations.laplacian(ansatz, r, dimension) - q**2 * ansatz) / ansatz), k
    )
    falling, rising = (ansatz.subs(k, root) for root in sorted(roots, key=lambda root: root / q))
    return rising - falling if dimension else rising, falling
