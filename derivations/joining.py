"""Stretches joined into the exact steady state or transform ū of a whole body, as `derive` gives them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp

from multdiff_sym import Interface, Layer, Problem, Robin
from multdiff_sym.formulas.transformed import transformed
from multdiff_sym.model.problem import GEOMETRIES
from multdiff_sym.symbolic.bases import Domain
from multdiff_sym.symbolic.joining import Stretch
from multdiff_sym.symbolic.local import a_L, a_R, b_L, b_R, s

from .claim import Claim, Identity
from .notation import H, laplacian, theta, x
from .package import watched
from .steady import joining

edges, gamma, q, level = (
    sp.symbols(f"{name}_:4", positive=True) for name in ("l", "gamma", "q", "f")
)
g_L, g_R, released = sp.symbols("gbar_L gbar_R Q", real=True)


def _at(expression: sp.Expr, position: Any) -> sp.Expr:
    return expression.xreplace({x: sp.S(position)})


def _weights(stretches: Sequence[Stretch], left: sp.Matrix, right: sp.Matrix) -> list[sp.Matrix]:
    """(A, B, 1) in each stretch."""
    return [
        row / row[2]
        for row in joining.joined(stretches, left, right, lambda relation, *_: relation)
    ]


def _faces(stretches: Sequence[Stretch]) -> tuple[sp.Matrix, sp.Matrix]:
    left = joining.face_relation("left", stretches[0], a_L, b_L, g_L)
    return left, joining.face_relation("right", stretches[-1], a_R, b_R, g_R)


def _conditions(
    stretches: Sequence[Stretch], u: Sequence[sp.Expr], faces: Sequence[Any]
) -> Iterator[Identity]:
    """Eqs. (4), (5) and (10), with the flux that a delta releases. `faces` has the a, b and ḡ of each, or None."""
    for face, end, sign, edge in zip(
        faces, (0, -1), (-1, 1), (stretches[0].start, stretches[-1].end), strict=True
    ):
        if face:
            a, b, data = face
            yield Identity(
                f"the face at {edge}", _at(a * u[end] + sign * b * u[end].diff(x), edge), data
            )
    for (before, inner), (after, outer) in pairwise(zip(stretches, u, strict=True)):
        current, next_current = (
            before.conductivity * inner.diff(x),
            after.conductivity * outer.diff(x),
        )
        found = [before.resistance * current, current - next_current]
        stated = [before.partition * outer - inner, before.released]
        found, stated = ([_at(part, before.end) for part in side] for side in (found, stated))
        yield Identity(f"the jumps in u and in the flux at {before.end}", found, stated)


def _any_functions() -> Claim:
    rows = [
        sp.Matrix([[sp.Function(f"{name}_{index}")(x) for name in "fgp"]]) for index in range(3)
    ]
    stretches = [
        Stretch(edges[0], edges[1], gamma[1], rows[0], theta, 1 / H),
        Stretch(edges[1], edges[2], gamma[2], rows[1], released=released),
        Stretch(edges[2], edges[3], gamma[2], rows[2]),
    ]
    identities: list[Identity] = []
    for body in (stretches[:2], stretches[1:]):
        u = [
            each.functions.dot(row)
            for each, row in zip(body, _weights(body, *_faces(body)), strict=True)
        ]
        identities += _conditions(body, u, [(a_L, b_L, g_L), (a_R, b_R, g_R)])
    return Claim(
        "any two stretches, joined at an interface or at a delta, meet the conditions there and on both faces",
        identities,
    )


def _stretch(
    dimension: int, index: int, span: Sequence[sp.Expr], load: sp.Expr, *interface: sp.Expr
) -> Stretch:
    ratio = q[index] ** 2
    functions = [
        *joining.free_solutions(dimension, ratio, *span),
        joining.forced_solution(dimension, ratio, load),
    ]
    return Stretch(span[0], span[1], gamma[index], sp.Matrix([functions]), *interface)


def _operator(functions: sp.Matrix, root: sp.Expr, dimension: int) -> sp.Matrix:
    return functions.applyfunc(lambda f: root**2 * f - sp.expand_func(laplacian(f, x, dimension)))


def _bounded(dimension: int) -> Claim:
    """A core, or a slab with a face, in an infinite medium. Each load is the initial profile over D."""
    loads = level[1] * x ** (1 + dimension % 2), level[2]
    stretches = [
        _stretch(dimension, 1, (sp.S.Zero, edges[1]), loads[0], theta, 1 / H),
        _stretch(dimension, 2, (edges[1], sp.oo), loads[1]),
    ]
    left = joining.face_relation("left", stretches[0], a_L, b_L, g_L)
    if dimension:
        left = joining.bounded_relation(Domain(dimension, inner=False), "left", stretches[0])
    weights = _weights(
        stretches,
        left,
        joining.bounded_relation(Domain(dimension, outer=False), "right", stretches[1]),
    )
    u = [each.functions.dot(row) for each, row in zip(stretches, weights, strict=True)]
    identities = [
        Identity("q²ū − ∇²ū", _operator(each.functions, q[index], dimension).dot(row), load)
        for index, each, row, load in zip((1, 2), stretches, weights, loads, strict=True)
    ]
    identities += _conditions(stretches, u, [None if dimension else (a_L, b_L, g_L), None])
    identities.append(Identity("the weight of the rising solution outside", weights[1][0], 0))
    if dimension == 1:
        identities.append(Identity("the weight of K_0 in the core", weights[0][1], 0))
    if dimension == 2:
        residues = (x * stretches[0].functions).applyfunc(lambda f: _at(sp.expand(f), 0))
        identities.append(Identity("r ū at r = 0", residues.dot(weights[0]), 0))
    return Claim(
        f"{GEOMETRIES[dimension]}: ū of a layer in an infinite medium, with symbols for all data, solves the problem "
        "and has no unbounded part",
        identities,
    )


def _whole_problem() -> Claim:
    """Three stretches, so that a relation is carried twice."""
    layers = [
        Layer(1, 1, 3, initial="x"),
        Layer(2, 4, 5, initial="7*DiracDelta(x - 2)", source="exp(-t)"),
    ]
    problem = Problem(
        layers, interfaces=[Interface(2, 3)], left=Robin(2, 3, "t"), right=Robin(5, 1, 4)
    )
    first, second = watched(transformed)(problem).layers
    u = [first, *(second.replace(sp.Piecewise, lambda *pairs, k=k: pairs[k][0]) for k in (0, 1))]
    u, rate, none = [each.subs(s, q[0] ** 2) for each in u], q[0] ** 2, sp.Matrix()
    stretches = [
        Stretch(0, 1, 3, none, 2, sp.Rational(1, 3)),
        Stretch(1, 2, 5, none, released=sp.Rational(7 * 5, 4)),  # the mass times γ/D
        Stretch(2, 3, 5, none),
    ]
    identities = [
        Identity("s ū − D ū_xx", rate * each - diffusivity * each.diff(x, 2), load)
        for each, diffusivity, load in zip(
            u, (1, 4, 4), (x, 1 / (rate + 1), 1 / (rate + 1)), strict=True
        )
    ]
    identities += _conditions(stretches, u, [(2, 3, 1 / rate**2), (5, 1, 4 / rate)])
    return Claim(
        "the ū that `derive` gives for two layers with a profile, a delta and a source solves their problem",
        identities,
    )


def claims() -> Iterator[Claim]:
    yield _any_functions()
    yield from map(_bounded, range(len(GEOMETRIES)))
    yield _whole_problem()
