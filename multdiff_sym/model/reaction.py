"""A first-order reaction, which turns one species into another.

With the capacity c and the value u of the reactant, a unit volume

    loses rate·c·u of the reactant,      and gains stoichiometry·rate·c·u of the product.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import ProblemError, located
from ..threads import exclusively
from .argument_types import NumberLike
from .by_species import species_name
from .grading import Property, read_property, varies
from .numbers import Number, positive
from .representation import call_text, without_defaults
from .table import Table


@dataclass(frozen=True, init=False, repr=False)
class Reaction:
    """A first-order reaction: it takes rate·c·u of the reactant from a unit volume.

    Here c and u are the reactant's. The product gains stoichiometry times that amount. A reaction
    acts on u, and not on what traps or blocks hold. For a loss with no product, use the `decay` of
    a layer.

    Parameters
    ----------
    reactant, product : str
        Two of the problem's `species`.
    rate : number, formula or Table
        Zero or positive. It is log(2) over the half-life. In a finite layer that is not stirred,
        it may be a formula in x or a `Table` of positions.
    stoichiometry : number, default 1
        The amount of product that a unit of the reactant gives. It is zero or positive.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Layer, Problem, Reaction
    >>> problem = Problem(
    ...     [Layer("inf", diffusivity={"U": 3e-5, "Th": 1e-6})],
    ...     left=Dirichlet({"U": 1}),
    ...     species=["U", "Th"],
    ...     reactions=[Reaction("U", "Th", rate="log(2)/245500")],
    ... )
    >>> problem.reactions
    (Reaction(reactant='U', product='Th', rate='log(2)/245500'),)
    """

    reactant: str
    product: str
    rate: Property
    stoichiometry: Number

    @exclusively
    def __init__(
        self, reactant: str, product: str, rate: NumberLike | Table, stoichiometry: NumberLike = 1.0
    ) -> None:
        if product is None:
            raise ProblemError("a reaction needs a product; for a loss, give the layer a decay")
        with located("reactant"):
            reactant = species_name(reactant)
        with located("product"):
            product = species_name(product)
        if reactant == product:
            raise ProblemError(
                f"{reactant!r} is both reactant and product; "
                "name another product, or for a loss or a growth give the layer a decay"
            )
        stored_rate = read_property(rate, "rate")
        if not varies(stored_rate):
            stored_rate = positive(stored_rate, "rate", zero=True)
        vars(self).update(
            reactant=reactant,
            product=product,
            rate=stored_rate,
            stoichiometry=positive(stoichiometry, "stoichiometry", zero=True),
        )

    def __repr__(self) -> str:
        return call_text("Reaction", without_defaults(vars(self), {"stoichiometry": 1}))
