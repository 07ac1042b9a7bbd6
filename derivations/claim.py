"""A claim, and how it is judged."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from .numerics import agree, differ
from .reduction import vanishes

Verdict: TypeAlias = Literal["proved", "checked numerically", "erratum", "FAILED"]


class Identity(NamedTuple):
    """What is `derived`, by the package or from the defining equations, and what it is `stated` to be."""

    label: str
    derived: Any
    stated: Any


class Erratum(NamedTuple):
    """A statement of the paper that is false: the two sides of `printed` must be shown to differ."""

    printed: Identity
    correction: str


@dataclass(frozen=True)
class Claim:
    """A statement that holds if all its identities do. With an `erratum` they are the corrected form.

    `numerical` gives the reason why SymPy cannot prove them, if it cannot.
    """

    statement: str
    identities: Sequence[Identity]
    erratum: Erratum | None = None
    numerical: str = ""


class Result(NamedTuple):
    verdict: Verdict
    remark: str = ""


def judge(claim: Claim) -> Result:
    """Reduce each identity to zero, or compare its sides to 50 digits if the claim is numerical."""
    if not claim.identities:
        return Result("FAILED", "nothing is asserted")
    for label, derived, stated in claim.identities:
        if not (agree(derived, stated) if claim.numerical else vanishes(derived - stated)):
            return Result("FAILED", f"the two sides of {label} are not shown to be equal")
    if claim.erratum is None:
        return Result("checked numerically", claim.numerical) if claim.numerical else Result("proved")
    printed, correction = claim.erratum
    if not differ(printed.derived, printed.stated):
        return Result("FAILED", f"the printed form of {printed.label} is not shown to be wrong")
    return Result(
        "erratum", f"{correction} (checked numerically: {claim.numerical})" if claim.numerical else correction
    )
