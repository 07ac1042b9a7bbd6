"""The constants of a steady or Laplace-transformed solution, by a sweep with transfer matrices.

A *stretch* is a part of a layer in which the source is smooth. In it u = A f_1 + B f_2 + p, with
two homogeneous solutions f_1 and f_2 and a particular solution p. This module finds A and B in
every stretch. A *face* is an outer boundary of the body, and an *interface* is here any point at
which two stretches meet. Equation numbers are those of Carr and March, Appl. Math. Comput. 333
(2018) 286-303.

The condition on a face is a linear relation between the A and B of the stretch beside it. Each
interface carries such a relation into the next stretch. One sweep from each face leaves two
relations in every stretch, and their cross product solves them.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeAlias

import sympy as sp

from ...model.formula import x
from ...numeric.expressions.sizes import expanded_if_short
from .. import equations
from ..bases import SPHERE, Domain
from ..conditions import slope_of
from .stretch import Stretch

Relation: TypeAlias = sp.Matrix  # a row (c₁, c₂, c₃) that means c₁A + c₂B + c₃ = 0

# Simplifies, rounds or abbreviates a relation. It is also given the side of the face that the
# relation comes from, and the index of the stretch that it has reached.
Tidy: TypeAlias = Callable[[Relation, str, int], Relation]


def face_relation(
    side: str, stretch: Stretch, a: sp.Expr, b: sp.Expr, data: sp.Expr, is_of_flux: bool = False
) -> Relation:
    """The condition a·u ∓ b·u_x = `data` on the left or right face: eq. (4) or (5).

    If it `is_of_flux`, then −γ u_x in it stands for the whole flux, advection included. γ is the
    conductivity.
    """
    values, fluxes = stretch.at(stretch.start if side == "left" else stretch.end)
    if not is_of_flux:
        fluxes = fluxes - stretch.carrying * values  # without the advective part
    slopes = slope_of(fluxes, stretch.conductivity)
    return equations.face(side, values, slopes, a, b) - sp.Matrix([[0, 0, data]])


def bounded_relation(domain: Domain, side: str, stretch: Stretch) -> Relation:
    """The relation on a side that has no face: u is bounded at r = 0, or towards infinity.

    f_1 is the solution that is bounded on the left, and f_2 the one that is bounded on the right.
    """
    if side == "right":
        return sp.Matrix([[1, 0, 0]])  # A = 0
    if domain.dimension == SPHERE and stretch.fluxes is None:  # a core that is not stirred
        # The particular solution may have a pole too, so r·u as a whole must vanish.
        return stretch.times_radius().xreplace({x: sp.S.Zero})
    return sp.Matrix([[0, 1, 0]])  # B = 0


def joined(
    stretches: Sequence[Stretch], left: Relation, right: Relation, tidy: Tidy, expand: bool = True
) -> list[sp.Matrix]:
    """A multiple of the row (A, B, 1) for each stretch, given the relations on the two faces.

    With `expand`, each interface's transfer matrix is multiplied out where that leaves it short.
    """
    interfaces = [_interface_matrices(before, after) for before, after in pairwise(stretches)]
    from_left = [tidy(left, "left", 0)]
    from_right = [tidy(right, "right", len(interfaces))]
    for index, (before, after) in enumerate(interfaces, start=1):
        relation = _carry(from_left[-1], before, after, expand)
        from_left.append(tidy(relation, "left", index))
    for index in reversed(range(len(interfaces))):
        before, after = interfaces[index]
        relation = _carry(from_right[-1], after, before, expand)
        from_right.append(tidy(relation, "right", index))
    from_right.reverse()
    return [one.cross(other) for one, other in zip(from_left, from_right, strict=True)]


def combination(functions: sp.Matrix, weights: sp.Matrix) -> sp.Expr:
    """The sum of a row of functions, each times its weight."""
    return _product(functions, weights.T)[0]


def _interface_matrices(before: Stretch, after: Stretch) -> tuple[sp.Matrix, sp.Matrix]:
    """The M and N that write the interface conditions as M·(A, B, 1) before = N·(A, B, 1) after.

    With the flux J before the interface, their three rows say that

        u − resistance·J = partition·u_next,      J + released = J_next,      1 = 1.

    The first two are eqs. (10a) and (10b). `released` is the strength of a point source, a delta,
    at the end of the stretch before. `layers.uniform` sets it only inside a layer: a delta on the
    edge of a layer is parted from that edge by a stretch of no width.
    """
    values, fluxes = before.at(before.end)
    next_values, next_fluxes = after.at(before.end)
    zero = sp.zeros(1, 3)
    one = sp.Matrix([[0, 0, 1]])
    jump = equations.interface(values, zero, fluxes, before.partition, before.resistance)
    next_jump = -equations.interface(zero, next_values, zero, before.partition, before.resistance)
    return (
        sp.Matrix([jump, fluxes + before.released * one, one]),
        sp.Matrix([next_jump, next_fluxes, one]),
    )


def _carry(relation: Relation, near: sp.Matrix, far: sp.Matrix, expand: bool) -> Relation:
    """The relation on the far side of an interface: relation·near⁻¹·far, up to a factor.

    The adjugate stands in for the inverse, so that no fractions build up.
    """
    first, second, third = (near.row(index) for index in range(3))
    adjugate = sp.Matrix([second.cross(third), third.cross(first), first.cross(second)]).T
    transfer = _product(adjugate, far)
    if expand:
        transfer = transfer.applyfunc(expanded_if_short)
    carried = _product(relation, transfer)
    for entry in carried[:2]:
        if entry.is_Number and entry != 0:
            return carried / entry  # keeps the numbers short over many layers
    return carried


def _product(first: sp.Matrix, second: sp.Matrix) -> sp.Matrix:
    """The matrix product. SymPy's own asks whether each entry is finite, which can take long."""

    def entry(row: int, column: int) -> sp.Expr:
        pairs = ((first[row, k], second[k, column]) for k in range(first.cols))
        return sp.Add(*(a * b for a, b in pairs if a != 0 and b != 0))

    return sp.Matrix(first.rows, second.cols, entry)
