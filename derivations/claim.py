"""A claim, and how it is judged."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import sympy as sp

from .numerics import DIGITS, agree, differ
from .package import spoiling
from .reduction import vanishes

Verdict: TypeAlias = Literal["proved", "checked numerically", "erratum", "FAILED"]


class Identity(NamedTuple):
    """What is `derived` from the watched package, and what it is `stated` to be. It must fail if the package is spoilt.

    The sides are two expressions, or two lists or matrices of them.
    """

    label: str
    derived: Any
    stated: Any


class Lemma(Identity):
    """A step of plain mathematics. Its sides must differ as written, so leave a `Derivative` or `Limit` unevaluated."""


class Erratum(NamedTuple):
    """A statement of the paper that is false: the two sides of `printed` must be shown to differ."""

    printed: Identity
    correction: str


@dataclass(frozen=True)
class Claim:
    """A statement that holds if all its identities do. With an `erratum` they are the corrected form.

    `cites` are the paper's equations by number, and its other parts by name. `numerical` gives the reason why SymPy
    cannot prove the identities, if it cannot; their sides must then agree to `digits`.
    """

    statement: str
    identities: Sequence[Identity]
    erratum: Erratum | None = None
    numerical: str = ""
    cites: Sequence[int | str] = ()
    digits: int = DIGITS


class Result(NamedTuple):
    verdict: Verdict
    remark: str = ""


def worked_out(claims: Callable[[], Iterable[Claim]]) -> list[tuple[Claim, Claim]]:
    """Each claim, and the same claim about the spoilt package."""
    true = list(claims())
    with spoiling():
        return list(zip(true, claims(), strict=True))


def judge(claim: Claim, spoilt: Claim) -> Result:
    """Every identity must hold for the package, and fail for the spoilt package."""
    if all(isinstance(identity, Lemma) for identity in claim.identities):
        return Result("FAILED", "nothing is asserted of the package")
    for identity, twin in zip(claim.identities, spoilt.identities, strict=True):
        if not _holds(identity, claim):
            return Result("FAILED", f"the two sides of {identity.label} are not shown to be equal")
        if not isinstance(identity, Lemma) and _holds(twin, claim):
            return Result(
                "FAILED", f"{identity.label} holds for a spoilt package too, so it shows nothing"
            )
        if isinstance(identity, Lemma) and entries(identity.derived) == entries(identity.stated):
            return Result(
                "FAILED",
                f"the two sides of {identity.label} are one expression, so it shows nothing",
            )
    numerical = claim.numerical and f"to {claim.digits} digits, as {claim.numerical}"
    if claim.erratum is None:
        return Result("checked numerically", numerical) if numerical else Result("proved")
    printed, correction = claim.erratum
    if not differ(printed.derived, printed.stated, claim.digits + 1):
        return Result("FAILED", f"the printed form of {printed.label} is not shown to be wrong")
    return Result(
        "erratum", f"{correction} (checked numerically {numerical})" if numerical else correction
    )


def entries(side: Any) -> list[sp.Expr]:
    """The expressions of one side of an identity."""
    return [
        sp.sympify(entry)
        for entry in (side if isinstance(side, Iterable | sp.MatrixBase) else [side])
    ]


def _holds(identity: Identity, claim: Claim) -> bool:
    derived, stated = entries(identity.derived), entries(identity.stated)
    if len(derived) != len(stated):
        return False
    pairs = list(zip(derived, stated, strict=True))
    if isinstance(identity, Lemma):
        pairs = [(first.doit(), second.doit()) for first, second in pairs]
    if claim.numerical:
        return all(agree(*pair, claim.digits) for pair in pairs)
    # Numbers refute a false identity much sooner than the reduction gives up on it.
    return not any(differ(*pair) for pair in pairs) and all(
        vanishes(first - second) for first, second in pairs
    )
