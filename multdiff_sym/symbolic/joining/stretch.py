"""A stretch: a part of a layer in which the load is smooth, and u = A f_1 + B f_2 + p."""

from typing import NamedTuple

import sympy as sp

from ...model.formula import x
from .. import equations
from ..bases import r


class Stretch(NamedTuple):
    """The functions of one stretch, and the conditions at its end.

    Attributes
    ----------
    start, end, conductivity
        The positions of its two ends, and γ.
    functions
        The row (f_1, f_2, p), in x.
    partition, resistance
        θ and 1/H at its end. The defaults are those of a point inside a layer.
    released
        The jump in the flux at its end, which a delta in the load causes.
    carrying
        c·v, the flux that the flow carries where u = 1.
    fluxes
        The fluxes of the three functions, if they do not follow from their slopes.
    """

    start: sp.Expr
    end: sp.Expr
    conductivity: sp.Expr
    functions: sp.Matrix
    partition: sp.Expr = sp.S.One
    resistance: sp.Expr = sp.S.Zero
    released: sp.Expr = sp.S.Zero
    carrying: sp.Expr = sp.S.Zero
    fluxes: sp.Matrix | None = None

    def at(self, position: sp.Expr) -> tuple[sp.Matrix, sp.Matrix]:
        """The row of the functions and the row of their fluxes, at a position."""
        fluxes = self.fluxes
        if fluxes is None:
            slopes = self.functions.applyfunc(lambda function: function.diff(x))
            # Only the product of capacity and velocity matters.
            fluxes = equations.flux(
                slopes, self.conductivity, self.functions, capacity=self.carrying, velocity=1
            )
        return self.functions.xreplace({x: position}), fluxes.xreplace({x: position})

    def times_radius(self) -> sp.Matrix:
        """The functions times r. In a sphere these products are smooth at r = 0."""
        return (x * self.functions).applyfunc(sp.expand_mul)


def stirred(
    dimension: int, start: sp.Expr, end: sp.Expr, capacity: sp.Expr, rate: sp.Expr, load: sp.Expr
) -> Stretch:
    """A stirred stretch, in which u = A, and B is the flow that enters at its start.

    With V the volume between the start and x, the balance of mass gives the flow at x as

        x^dimension·J = B + capacity·V·(load − rate·A).
    """
    volume = sp.integrate(r**dimension, (r, start, x))
    flows = sp.Matrix([[-capacity * rate * volume, 1, capacity * load * volume]])
    functions = sp.Matrix([[1, 0, 0]])
    return Stretch(start, end, capacity, functions, fluxes=flows / x**dimension)
