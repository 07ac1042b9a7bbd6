"""The exact steady state that `derive` gives."""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.model.problem import GEOMETRIES
from multdiff_sym.symbolic.joining import Stretch, forced_solution, free_solutions, joined

from .claim import Claim, Identity
from .notation import laplacian, x

k, A, B, start, middle, end = sp.symbols("k A B l_0 l_1 l_2", positive=True)
gamma, gamma_next, theta, H, g_0, g_2 = sp.symbols("gamma_1 gamma_2 theta H g_0 g_2", positive=True)


def _equation(dimension: int) -> Claim:
    load = A + B * x**2 + (sp.exp(-x) * sp.cos(2 * x) if dimension != 1 else 0)
    identities = []
    for ratio in (sp.S.Zero, k**2, -(k**2)):
        for u in free_solutions(dimension, ratio, start, end):
            identities.append(Identity("∇²u", sp.expand_func(laplacian(u, x, dimension)), ratio * u))
        forced = sp.S(forced_solution(dimension, ratio, load))
        identities.append(Identity("the source", ratio * forced - laplacian(forced, x, dimension), load))
    return Claim(
        f"{GEOMETRIES[dimension]}: the steady solutions hold with decay, with growth and with neither", identities
    )


def _joined() -> Claim:
    """For arbitrary functions in two layers."""
    rows = [sp.Matrix([[sp.Function(f"{name}_{layer}")(x) for name in "fgp"]]) for layer in (1, 2)]
    first, second = (
        Stretch(start, middle, gamma, rows[0], theta, 1 / H),
        Stretch(middle, end, gamma_next, rows[1], 1, 0),
    )
    left, right = (
        stretch.at(edge)[0] - sp.Matrix([[0, 0, g]]) for stretch, edge, g in ((first, start, g_0), (second, end, g_2))
    )
    weights = joined([first, second], left, right, lambda row, *_: row)
    u, w = (row.dot(weight) / weight[2] for row, weight in zip(rows, weights, strict=True))
    flux, next_flux = (-gamma * u.diff(x)).xreplace({x: middle}), (-gamma_next * w.diff(x)).xreplace({x: middle})
    return Claim(
        "the relations that are carried from both faces meet the face and interface conditions",
        [
            Identity("u on the left face", u.xreplace({x: start}), g_0),
            Identity("u on the right face", w.xreplace({x: end}), g_2),
            Identity("the flux", flux, next_flux),
            Identity("the jump", (H * (u - theta * w)).xreplace({x: middle}), flux),
        ],
    )


def claims() -> Iterator[Claim]:
    yield from map(_equation, range(len(GEOMETRIES)))
    yield _joined()
