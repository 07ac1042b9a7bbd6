"""The names of the quantities, as users give them and as the methods know them."""

from typing import Literal, TypeAlias

from ..laplace.fields import Field, Quantity
from ..model.arguments import choice

# Two quantities follow from those that the methods give: the gradient, and the "total", which is
# the amount in the whole body as one column.
Name: TypeAlias = Quantity | Literal["gradient", "total"]
Fields: TypeAlias = dict[Name, Field]

# The columns of these are not places.
BY_LAYER = ("amount", "total")

# What users may ask for. To them, "amount" means the amount in the whole body.
QUANTITIES: dict[str, Name] = {
    "u": "u",
    "flux": "flux",
    "passed": "passed",
    "amount": "total",
    "gradient": "gradient",
    "trapped": "trapped",
}


def name_of(quantity: object) -> Name:
    """The name for a user's `quantity`. An unknown one is refused."""
    return QUANTITIES[choice(quantity, "quantity", QUANTITIES)]
