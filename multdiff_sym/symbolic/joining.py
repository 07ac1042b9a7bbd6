"""The exact solution of ∇²u − 2m·u_x − (q² − m²)·u = −load through a body: its steady state, or its transform.

`ratio` is q², and `drift` is m = v/2D. In each stretch u = A f_1 + B f_2 + p. The condition on one face is a linear
relation between A and B, and each interface carries it into the next stretch. With the like relation from the other
face, that gives A and B.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import sympy as sp

from ..model.formula import x
from ..numeric.expressions.sizes import expanded_if_short
from . import equations
from .bases import Domain, q, r, solutions
from .conditions import slope_of
from .particular import solved

Relation: TypeAlias = sp.Matrix  # a row (α, β, γ) that means αA + βB + γ = 0
# Simplifies, rounds or abbreviates the relation that the face on one side puts on the stretch with an index.
Tidy: TypeAlias = Callable[[Relation, str, int], Relation]

_START, _END = sp.symbols("start end", cls=sp.Dummy, real=True)


class Stretch(NamedTuple):
    """A part of a layer in which the load is smooth, with the interface and any delta's flux at its end."""

    start: sp.Expr
    end: sp.Expr
    conductivity: sp.Expr
    functions: sp.Matrix  # the row f_1, f_2, p
    partition: sp.Expr = sp.S.One
    resistance: sp.Expr = sp.S.Zero
    released: sp.Expr = sp.S.Zero
    carrying: sp.Expr = sp.S.Zero  # capacity·velocity
    fluxes: sp.Matrix | None = None  # those of the functions, where they do not follow from a slope

    def at(self, position: sp.Expr) -> tuple[sp.Matrix, sp.Matrix]:
        """The functions and their fluxes."""
        values = self.functions
        fluxes = self.fluxes
        if fluxes is None:
            slopes = values.applyfunc(lambda function: function.diff(x))
            fluxes = equations.flux(slopes, self.conductivity, values, self.carrying, 1)
        return values.xreplace({x: position}), fluxes.xreplace({x: position})

    def times_radius(self) -> sp.Matrix:
        """The functions times r, which in a sphere are smooth at r = 0."""
        return (x * self.functions).applyfunc(sp.expand_mul)


def free_solutions(
    dimension: int, ratio: sp.Expr, start: sp.Expr, end: sp.Expr, drift: Any = 0
) -> tuple[sp.Expr, ...]:
    """Real solutions without a load. The first is regular at r = 0, and with decay the second fades far away.

    Exponentials are scaled so that none grows between `start` and `end`.
    """
    start = end if start == -sp.oo else start
    depth, root = x - start if dimension == 0 else x, sp.sqrt(abs(ratio))
    if drift != 0:
        anchors = (start if end == sp.oo else end, start)
        pairs = zip(free_solutions(0, ratio, *anchors[::-1]), anchors, strict=True)
        return tuple(_times_exponential(f, drift * (x - anchor)) for f, anchor in pairs)
    if ratio == 0:
        return sp.S.One, sp.integrate(r**-dimension, r).xreplace({r: depth})
    if ratio.is_positive:
        pair = _rising_and_falling(dimension, is_core=start == 0, is_endless=end == sp.oo)
        return tuple(f.xreplace({q: root, _START: start, _END: end}) for f in pair)
    if dimension == 1:
        pair = sp.besselj(0, q * r), sp.bessely(0, q * r)
    else:
        pair = tuple(reversed(solutions(dimension)[1].subs(q, -sp.I * q).as_real_imag()))
    return tuple(function.xreplace({q: root, r: depth}) for function in pair)


def _times_exponential(function: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """function·exp(exponent), where any exponent is linear in x and 0 at one shared point."""
    if not isinstance(function, sp.exp):
        return function * sp.exp(exponent)
    total = function.args[0] + exponent
    return sp.S.One if sp.expand_mul(total.diff(x)) == 0 else sp.exp(total)


@cache
def _rising_and_falling(dimension: int, is_core: bool, is_endless: bool) -> tuple[sp.Expr, ...]:
    """The free solutions with decay. They are in symbols, on which SymPy is far quicker."""
    rising, falling = (function.xreplace({r: x}) for function in solutions(dimension))
    if dimension == 1:
        return rising, falling
    if dimension == 2 and is_core:  # only a core needs the one that is regular at the centre
        rising = rising.replace(sp.exp, lambda z: sp.cosh(z) + sp.sinh(z)).expand()
    elif dimension == 2:
        rising += falling
    if not is_endless:
        rising *= sp.exp(-q * _END)
    falling *= sp.exp(q * _START)
    merged = (sp.powsimp(f, combine="exp") for f in (rising, falling))
    return tuple(f.replace(sp.exp, lambda z: sp.exp(sp.collect(z, q))) for f in merged)


def forced_solution(
    dimension: int, ratio: sp.Expr, load: sp.Expr, drift: Any = 0
) -> sp.Expr | None:
    """A solution with the load: for exponential polynomials, or in a cylinder for powers of r and of log r."""
    if load == 0:
        return sp.S.Zero
    if dimension != 1:
        weight = x ** (dimension // 2)  # in a sphere, x u solves the equation of a slab
        found = solved(
            (drift**2 - ratio, -2 * drift, 1),
            -(sp.expand_mul(load * weight) if dimension else load),
            x,
        )
        return None if found is None else sp.expand_mul(found / weight, deep=False)
    logarithm, found = sp.Dummy(), sp.S.Zero
    plain = load.xreplace({sp.log(x): logarithm if ratio == 0 else sp.log(x)})
    if solved((1,), plain.xreplace({logarithm: sp.S.One}), x) is None or not plain.is_polynomial(
        x, logarithm
    ):
        return None
    rest = sp.expand(plain.xreplace({x: r}))
    while rest != 0:
        if not rest.is_polynomial(r, logarithm):
            return None
        leading, factor = (part.as_expr() for part in sp.Poly(rest, r, logarithm, domain="EX").LT())
        trial = (leading * (r**2 if ratio == 0 else 1)).xreplace({logarithm: sp.log(r)})
        image = sp.expand(equations.laplacian(trial, r, 1) - ratio * trial).xreplace(
            {sp.log(r): logarithm}
        )
        factor /= -sp.Poly(sp.expand(r * image), r, logarithm, domain="EX").coeff_monomial(
            r * leading
        )
        found, rest = found + factor * trial, sp.expand(rest + factor * image)
    return found.xreplace({r: x})


def stirred(
    dimension: int, start: sp.Expr, end: sp.Expr, capacity: sp.Expr, rate: sp.Expr, load: sp.Expr
) -> Stretch:
    """A stretch in which u = A. B is the flow in at its start, and the balance of mass gives the flux beyond."""
    volume = sp.integrate(r**dimension, (r, start, x))
    fluxes = sp.Matrix([[-capacity * rate * volume, 1, capacity * load * volume]]) / x**dimension
    return Stretch(start, end, capacity, sp.Matrix([[1, 0, 0]]), fluxes=fluxes)


def face_relation(
    side: str, stretch: Stretch, a: sp.Expr, b: sp.Expr, data: sp.Expr, is_of_flux: bool = False
) -> Relation:
    """The condition on a face of the stretch."""
    value, flux = stretch.at(stretch.start if side == "left" else stretch.end)
    slope = slope_of(flux if is_of_flux else flux - stretch.carrying * value, stretch.conductivity)
    return equations.face(side, value, slope, a, b) - sp.Matrix([[0, 0, data]])


def bounded_relation(domain: Domain, side: str, stretch: Stretch) -> Relation:
    """What takes the place of a face's condition: u is bounded at r = 0, or does not rise towards infinity."""
    if side == "right":
        return sp.Matrix([[1, 0, 0]])
    if domain.dimension == 2 and stretch.fluxes is None:
        return stretch.times_radius().xreplace({x: sp.S.Zero})
    return sp.Matrix([[0, 1, 0]])


def joined(
    stretches: Sequence[Stretch], left: Relation, right: Relation, tidy: Tidy, expand: bool = True
) -> list[sp.Matrix]:
    """(A, B, 1) in each stretch, times a common factor.

    With `expand`, each interface's matrix is multiplied out where that leaves it short.
    """
    sides = [_sides(before, after) for before, after in pairwise(stretches)]
    from_left, from_right = [tidy(left, "left", 0)], [tidy(right, "right", len(sides))]
    for index, (near, far) in enumerate(sides, 1):
        from_left.append(tidy(_carried(from_left[-1], near, far, expand), "left", index))
    for index, (far, near) in reversed(list(enumerate(sides))):
        from_right.append(tidy(_carried(from_right[-1], near, far, expand), "right", index))
    return [one.cross(other) for one, other in zip(from_left, reversed(from_right), strict=True)]


def product(first: sp.Matrix, second: sp.Matrix) -> sp.Matrix:
    """The matrix product. SymPy's own asks whether each entry is finite, which can take long."""

    def entry(row: int, column: int) -> sp.Expr:
        pairs = ((first[row, k], second[k, column]) for k in range(first.cols))
        return sp.Add(*(a * b for a, b in pairs if a != 0 and b != 0))

    return sp.Matrix(first.rows, second.cols, entry)


def combination(functions: sp.Matrix, weights: sp.Matrix) -> sp.Expr:
    """The sum of a row of functions, each times its weight."""
    return product(functions, weights.T)[0]


def _sides(before: Stretch, after: Stretch) -> tuple[sp.Matrix, sp.Matrix]:
    """The interface conditions as M·(A, B, 1) before = N·(A, B, 1) after."""
    (value, flux), (next_value, next_flux), none = (
        before.at(before.end),
        after.at(before.end),
        sp.zeros(1, 3),
    )
    jump = equations.interface(value, none, flux, before.partition, before.resistance)
    next_jump = -equations.interface(none, next_value, none, before.partition, before.resistance)
    constant = sp.Matrix([[0, 0, 1]])
    near, far = (
        sp.Matrix([jump, flux + before.released * constant, constant]),
        sp.Matrix([next_jump, next_flux, constant]),
    )
    return near, far


def _carried(relation: Relation, near: sp.Matrix, far: sp.Matrix, expand: bool) -> Relation:
    """The relation beyond an interface: relation·near⁻¹·far, up to a factor."""
    rows = [near.row(k) for k in range(3)]
    adjugate = sp.Matrix([rows[(k + 1) % 3].cross(rows[(k + 2) % 3]) for k in range(3)]).T
    transfer = product(adjugate, far)
    if expand:
        transfer = transfer.applyfunc(expanded_if_short)
    carried = product(relation, transfer)
    return carried / next((entry for entry in carried[:2] if entry.is_Number and entry), 1)
