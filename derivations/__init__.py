"""Machine-checked derivations of Carr and March, Applied Mathematics and Computation 333 (2018) 286-303."""

from functools import cache
from importlib import import_module

from .claim import Claim

TOPICS = (
    "interfaces",
    "psi",
    "eigenpairs",
    "betas",
    "coefficients",
    "system",
    "responses",
    "transforms",
    "inversion",
    "convergence",
    "figures",
    "classical",
    "unified",
    "steady",
    "applications",
)


@cache
def claims(topic: str) -> tuple[Claim, ...]:
    """The claims of one topic, worked out but not yet judged."""
    return tuple(import_module(f"{__name__}.{topic}").claims())


def description(topic: str) -> str:
    """A title, and any remarks on the notation after a blank line."""
    return str(import_module(f"{__name__}.{topic}").__doc__)
