"""The steady state in closed form: D ∇²u − decay·u + source(x) = 0 with the conditions of the problem.

In each stretch u = A f_1 + B f_2 + p. The condition on one face is a linear relation between A and B, and each
interface carries it into the next stretch. With the like relation from the other face, that gives A and B.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import sympy as sp

from ..model.formula import x
from .particular import solved
from .responses import laplacian, q, r, solutions

Relation: TypeAlias = sp.Matrix  # a row (α, β, γ) that means αA + βB + γ = 0
Tidy: TypeAlias = Callable[[sp.Expr], sp.Expr]


class Stretch(NamedTuple):
    """A layer, or a part of one in which the source is smooth, with the interface at its end."""

    start: sp.Expr
    end: sp.Expr
    conductivity: sp.Expr
    functions: sp.Matrix  # the row f_1, f_2, p
    partition: sp.Expr
    transfer: sp.Expr

    def at(self, position: sp.Expr) -> tuple[sp.Matrix, sp.Matrix]:
        """The functions and their slopes."""
        return self.functions.xreplace({x: position}), self.functions.diff(x).xreplace({x: position})


def contact(before: sp.Expr, after: sp.Expr, flux: sp.Expr, partition: sp.Expr, transfer: sp.Expr) -> sp.Expr:
    """What is left of J = H (u_i − θ u_(i+1)), over H so that H may be infinite."""
    return before - partition * after - flux / transfer


def free_solutions(dimension: int, ratio: sp.Expr, start: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Real solutions of ∇²u = ratio·u. The first is regular at r = 0, and with decay the second fades far away."""
    depth = x - start if dimension == 0 else x
    if ratio == 0:
        return sp.S.One, sp.integrate(r**-dimension, r).xreplace({r: depth})
    if ratio.is_positive:
        pair = solutions(dimension)
    elif dimension == 1:
        pair = sp.besselj(0, q * r), sp.bessely(0, q * r)
    else:
        pair = tuple(reversed(solutions(dimension)[1].subs(q, -sp.I * q).as_real_imag()))
    first, second = (function.xreplace({q: sp.sqrt(abs(ratio)), r: depth}) for function in pair)
    return first, second


def forced_solution(dimension: int, ratio: sp.Expr, load: sp.Expr) -> sp.Expr | None:
    """A solution of ∇²u − ratio·u = −load: for exponential polynomials, or in a cylinder for powers of r."""
    if dimension != 1:
        weight = x ** (dimension // 2)  # in a sphere, x u solves the equation of a slab
        found = solved((-ratio, 0, 1), -load * weight, x)
        return None if found is None else sp.expand_mul(found / weight, deep=False)
    if solved((1,), load, x) is None or not load.is_polynomial(x):
        return None
    found, rest = sp.S.Zero, sp.expand(load.xreplace({x: r}))
    while rest != 0:
        if not rest.is_polynomial(r):
            return None
        trial = sp.Poly(rest, r, domain="EX").LT()[0].as_expr() * (r**2 if ratio == 0 else 1)
        image = sp.expand(laplacian(trial, 1) - ratio * trial)
        factor = -sp.Poly(rest, r, domain="EX").LC() / image.coeff(r, sp.degree(rest, r))
        found, rest = found + factor * trial, sp.expand(rest + factor * image)
    return found.xreplace({r: x})


def joined(stretches: Sequence[Stretch], left: Relation, right: Relation, tidy: Tidy) -> list[sp.Expr]:
    """u in each stretch. `tidy` is applied to every number on the way, to simplify or to round it."""
    sides = [_sides(before, after, tidy) for before, after in pairwise(stretches)]
    from_left, from_right = [left.applyfunc(tidy)], [right.applyfunc(tidy)]
    for near, far in sides:
        from_left.append(_carried(from_left[-1], near, far).applyfunc(tidy))
    for far, near in reversed(sides):
        from_right.append(_carried(from_right[-1], near, far).applyfunc(tidy))
    states = []
    for stretch, one, other in zip(stretches, from_left, reversed(from_right), strict=True):
        first, second, common = one.cross(other).applyfunc(tidy)
        states.append(stretch.functions.dot([first / common, second / common, 1]))
    return states


def _sides(before: Stretch, after: Stretch, tidy: Tidy) -> tuple[sp.Matrix, sp.Matrix]:
    """The interface conditions as M·(A, B, 1) before = N·(A, B, 1) after."""
    (value, slope), (next_value, next_slope) = before.at(before.end), after.at(before.end)
    flux, next_flux = -before.conductivity * slope, -after.conductivity * next_slope
    jump = [contact(u, 0, flow, before.partition, before.transfer) for u, flow in zip(value, flux, strict=True)]
    next_jump = [-contact(0, u, sp.S.Zero, before.partition, before.transfer) for u in next_value]
    near, far = (sp.Matrix([row, list(flow), [0, 0, 1]]) for row, flow in ((jump, flux), (next_jump, next_flux)))
    return near.applyfunc(tidy), far.applyfunc(tidy)


def _carried(relation: Relation, near: sp.Matrix, far: sp.Matrix) -> Relation:
    """The relation beyond an interface: relation·near⁻¹·far, up to a factor."""
    rows = [near.row(k) for k in range(3)]
    carried = sp.Matrix([[relation.dot(rows[(k + 1) % 3].cross(rows[(k + 2) % 3])) for k in range(3)]]) * far
    size = next((entry for entry in carried[:2] if entry.is_Number and entry), 1)
    return carried / size
