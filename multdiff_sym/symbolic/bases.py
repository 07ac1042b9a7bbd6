"""The solutions of the modified Helmholtz equation ∇²ū = q²ū, and the domains of a layer.

This is the Laplace transform of the diffusion equation without a load, with q² = p(s)/D.
"""

from functools import cache
from typing import NamedTuple

import sympy as sp

from ..model.problem import GEOMETRIES, Problem
from . import equations

SLAB, CYLINDER, SPHERE = range(3)  # the `dimension` of each geometry

r, q = sp.symbols("r q", positive=True)


class Domain(NamedTuple):
    """The geometry of a layer, and which of its two ends exist.

    A finite slab or a shell has both ends. The core of a cylinder or sphere has no inner end. An
    infinite layer has no outer end, or, if it is a slab that reaches to −∞, no inner one.
    """

    dimension: int
    inner: bool = True
    outer: bool = True

    @property
    def is_infinite(self) -> bool:
        """Whether the layer reaches to infinity on either side."""
        is_open_to_left = self.dimension == SLAB and not self.inner
        return is_open_to_left or not self.outer

    @property
    def settles_logarithmically(self) -> bool:
        """Whether s·ū nears its limit only as 1/log s, as in the space around a cylinder."""
        return self.dimension == CYLINDER and not self.outer

    @property
    def drains(self) -> bool:
        """Whether the layer can carry a steady flow with a bounded u, by diffusion alone.

        Of the infinite layers, only the space around a sphere has a finite resistance.
        """
        return not self.is_infinite or self.dimension == SPHERE


def domain_of(problem: Problem, index: int) -> Domain:
    """The domain of the layer with this index, counted from 0."""
    inner = index > 0 or problem.left is not None
    outer = index < len(problem.layers) - 1 or problem.right is not None
    return Domain(GEOMETRIES.index(problem.geometry), inner, outer)


@cache
def solutions(dimension: int) -> tuple[sp.Expr, sp.Expr]:
    """The rising and the falling solution of ∇²ū = q²ū. The rising one is regular at r = 0.

    The Bessel functions of a cylinder are stated, and proved in `derivations`. The others come
    from the characteristic equation of the ansatz exp(kr) in a slab, or exp(kr)/r in a sphere.
    """
    if dimension == CYLINDER:
        return sp.besseli(0, q * r), sp.besselk(0, q * r)
    k = sp.Dummy()
    ansatz = sp.exp(k * r)
    if dimension == SPHERE:
        ansatz = ansatz / r
    residual = equations.laplacian(ansatz, r, dimension) - q**2 * ansatz
    characteristic = sp.expand(residual / ansatz)
    negative, positive = sorted(sp.roots(characteristic, k), key=lambda root: root.coeff(q))
    rising = ansatz.subs(k, positive)
    falling = ansatz.subs(k, negative)
    if dimension == SPHERE:
        rising = rising - falling  # the poles at r = 0 cancel
    return rising, falling
