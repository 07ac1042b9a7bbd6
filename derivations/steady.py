"""The exact solutions within one stretch, from which `derive` joins a steady state or a transform.

They solve ∇²u − ratio·u = −load between l_0 and l_1. The ratio is k² with decay, −k² with growth,
or 0.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.model.problem import GEOMETRIES
from multdiff_sym.symbolic.bases import CYLINDER, SLAB, SPHERE

from .claim import Claim, Identity
from .notation import laplacian, x
from .package import joining

k, A, B, l_0, l_1 = sp.symbols("k A B l_0 l_1", positive=True)

# Two independent solutions for each geometry and ratio. No exponential exceeds 1 in the stretch.
_TEXTBOOK = {
    SLAB: {
        sp.S.Zero: (1, x - l_0),
        k**2: (sp.exp(k * (x - l_1)), sp.exp(k * (l_0 - x))),
        -(k**2): (sp.sin(k * (x - l_0)), sp.cos(k * (x - l_0))),
    },
    CYLINDER: {
        sp.S.Zero: (1, sp.log(x)),
        k**2: (sp.besseli(0, k * x), sp.besselk(0, k * x)),
        -(k**2): (sp.besselj(0, k * x), sp.bessely(0, k * x)),
    },
    SPHERE: {
        sp.S.Zero: (1, -1 / x),
        k**2: (sp.exp(k * (x - l_1)) / x, sp.exp(k * (l_0 - x)) / x),
        -(k**2): (sp.sin(k * x) / x, sp.cos(k * x) / x),
    },
}


def claims() -> Iterator[Claim]:
    for dimension in (SLAB, CYLINDER, SPHERE):
        yield free_solutions(dimension)
        yield forced_solution(dimension)


def free_solutions(dimension: int) -> Claim:
    identities = []
    for ratio, stated in _TEXTBOOK[dimension].items():
        pair = joining.free_solutions(dimension, ratio, l_0, l_1)
        residuals = [sp.expand_func(laplacian(u, x, dimension)) - ratio * u for u in pair]
        label = f"the solutions and their residuals for {ratio}"
        identities.append(Identity(label, [*pair, *residuals], [*stated, 0, 0]))
    if dimension == SPHERE:
        regular, _ = joining.free_solutions(SPHERE, k**2, sp.S.Zero, l_1)
        stated = 2 * sp.sinh(k * x) * sp.exp(-k * l_1) / x
        identities.append(Identity("the first solution in a core", regular, stated))
    return Claim(
        f"{GEOMETRIES[dimension]}: the free solutions are the textbook's, and solve the equation",
        identities,
    )


def forced_solution(dimension: int) -> Claim:
    load = A + B * x**2
    load += x**4 if dimension == CYLINDER else x * sp.exp(-x) * sp.cos(2 * x)
    identities = []
    for ratio in _TEXTBOOK[dimension]:
        u = joining.forced_solution(dimension, ratio, load)
        image = ratio * u - laplacian(u, x, dimension)
        identities.append(Identity(f"the load for {ratio}", image, load))
    if dimension == CYLINDER:  # the time lag of a pipe has such a load
        with_logarithm = (A + B * x**2) * sp.log(x)
        u = joining.forced_solution(CYLINDER, 0, with_logarithm)
        image = -laplacian(u, x, CYLINDER)
        identities.append(Identity("a load with a logarithm", image, with_logarithm))
    return Claim(
        f"{GEOMETRIES[dimension]}: the forced solution solves the equation for the load {load}",
        identities,
    )
