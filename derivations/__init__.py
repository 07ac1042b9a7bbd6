"""Machine-checked derivations of the package's formulas, and of those in its source paper:

Carr and March, Applied Mathematics and Computation 333 (2018) 286-303.

Each name in `TOPICS` is a module whose `claims()` yields the claims of that topic. Equation numbers
are the paper's. The other modules are the tools of the proofs:

    claim       what a claim is, and how it is judged
    package     the package under test, and the perturbation that shows a proof to depend on it
    reduction   the exact test for zero
    numerics    the comparison at random values
    integrals   integrals of powers times exponentials
    notation    the paper's symbols, and steps that several proofs share
    edges       values and slopes at the edges of layers, and the package's conditions on them
    series      the coefficient c_n, as printed and as the package derives it
    middle_layer  two claims of `system`, on a layer between two interfaces
    single_layer  the claims of `convergence` on the example of section 4.2
    classical_weight  the claims of `classical` on the weight and the integrals
    operations  integrals, limits and names that are shown first, and carried out in the check
    symbol_arrays  stand-ins with which the solver's array code runs on symbols
    report/     the document
"""

from functools import cache
from importlib import import_module

from .claim import Claim, with_controls

TOPICS = (
    "conditions",
    "interfaces",
    "psi",
    "eigenpairs",
    "betas",
    "coefficients",
    "system",
    "responses",
    "limit",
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
    "stirred",
    "blocks",
    "graded",
    "reactions",
    "networks",
    "certificate",
    "applications",
)

# The numbered equations that no claim cites, and why.
UNCLAIMED = {
    1: "a definition: the order of the edges",
    42: "a definition: the measure of the error",
    43: "a bound, not an identity: (44) and (45) have the identities behind it, and the estimates "
    "are not mechanised",
    50: "a definition: the inlet of the aquitard",
}


@cache
def claims(topic: str) -> list[tuple[Claim, Claim]]:
    """The claims of one topic, each with its control, ready for `claim.judge`."""
    return with_controls(import_module(f"{__name__}.{topic}").claims)


def description(topic: str) -> str:
    """A topic's subject, which is the first paragraph of its docstring."""
    paragraphs = str(import_module(f"{__name__}.{topic}").__doc__).split("\n\n")
    return " ".join(paragraphs[0].split())
