"""The transformed equation of a graded layer, as a first-order system.

With the flow F = area·J, the Laplace transform of the conservative form in `equations` is

    F = carrying·ū − conducting·ū_x,        F_x = −holding·(p·ū − f).

No coefficient is differentiated here, so each may have kinks and jumps, at which ū and F are
continuous. The three coefficients are read off from `equations`, and not stated a second time.
"""

from functools import cache

import sympy as sp

from ..numeric.expressions.evaluator import Evaluator
from . import equations

conductivity, capacity, area = sp.symbols("gamma c A", positive=True)
velocity = sp.Symbol("v", real=True)
_x, _u, _slope = sp.symbols("x u u_x", real=True)


@cache
def flow_coefficients() -> Evaluator:
    """(γ, c, v, area) → conducting, carrying and holding, at one position or at an array."""
    flow = area * equations.flux(_slope, conductivity, _u, capacity, velocity)
    conducting = -flow.diff(_slope)
    carrying = flow.diff(_u)
    # The flow F = x has F_x = 1, and so changes u at the rate −1/holding.
    rate = equations.conservative_rate(_x / area, _u, _x, area, capacity, decay=0)
    holding = -1 / rate
    return Evaluator((conductivity, capacity, velocity, area), [conducting, carrying, holding])
