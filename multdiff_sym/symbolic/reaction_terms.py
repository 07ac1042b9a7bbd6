"""The entries by which a reaction couples two species, in the Laplace domain.

With one component for each species, the transform of the conservative form in `equations` is

    ∇·J̄ = c·f − M·ū.

Without reactions M is diagonal, and holds each species' c·p(s). A reaction adds two entries, both
in its reactant's column. They are read off from `equations`, and not stated a second time.
"""

from functools import cache

import sympy as sp

from ..numeric.expressions.evaluator import Evaluator
from . import equations

rate, stoichiometry = sp.symbols("k y", nonnegative=True)
capacity = sp.Symbol("c", positive=True)
_x, _u = sp.symbols("x u", real=True)


@cache
def reaction_entries() -> Evaluator:
    """(rate, stoichiometry, the reactant's c) → what a reaction adds to M: the loss and the gain.

    The loss lies on the diagonal. The gain lies in the product's row, and is not positive.
    """
    to_reactant, to_product = equations.reaction(_u, capacity, rate, stoichiometry)
    loss = _entry(to_reactant, capacity)
    gain = _entry(to_product, sp.Symbol("c_product", positive=True))
    return Evaluator((rate, stoichiometry, capacity), [loss, gain])


def _entry(produced: sp.Expr, own_capacity: sp.Expr) -> sp.Expr:
    """The factor of the reactant's ū in the row of M of a species that is given `produced`."""
    zero = sp.S.Zero
    change = equations.conservative_rate(zero, zero, _x, 1, own_capacity, 0, produced=produced)
    return -(own_capacity * change).diff(_u)
