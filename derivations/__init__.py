"""Machine-checked derivations of Carr and March, Applied Mathematics and Computation 333 (2018) 286-303."""

from functools import cache
from importlib import import_module

from .claim import Claim, worked_out

TOPICS = (
    "conditions",
    "interfaces",
    "psi",
    "eigenpairs",
    "betas",
    "coefficients",
    "system",
    "responses",
    "exponentials",
    "transforms",
    "inversion",
    "convergence",
    "figures",
    "classical",
    "unified",
    "steady",
    "joining",
    "transport",
    "certificate",
    "applications",
)

# The numbered equations that no claim cites, and why.
UNCLAIMED = {
    1: "a definition: the order of the edges",
    42: "a definition: the measure of the error",
    43: "a bound, not an identity: (44) and (45) have the identities behind it, and the estimates are not mechanised",
    50: "a definition: the inlet of the aquitard",
}


@cache
def claims(topic: str) -> list[tuple[Claim, Claim]]:
    """The claims of one topic, each with its spoilt twin, worked out but not yet judged."""
    return worked_out(import_module(f"{__name__}.{topic}").claims)


def description(topic: str) -> str:
    """A title, and any remarks on the notation after a blank line."""
    return str(import_module(f"{__name__}.{topic}").__doc__)
