"""What a claim is, and how it is judged.

A claim is a list of identities, each between a formula of the package and a stated one. It could
be true and yet empty, if it compared a formula with itself. So each claim has a negative control:
the same claim, built while the package's results are perturbed. Every identity must hold in the
claim, and fail in the control.

The sides of an identity may hold operations that are not yet carried out (see `operations`). The
report prints them so. All words of a claim are for that report too, and may hold `$…$`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import sympy as sp

from .numerics import DIGITS, agree, differ
from .operations import carried_out
from .package import perturbation
from .reduction import vanishes

Verdict: TypeAlias = Literal["proved", "checked numerically", "erratum", "FAILED"]

# A numbered equation of the paper, or another part of it by name.
Place: TypeAlias = int | str

# Two places that have no number: the definition of β_5, and the limit of the series (35).
ABOVE_29 = "Above (29)"
LIMIT_OF_SERIES = "N → ∞"

# One side of an identity. Lists and matrices are compared entry by entry.
Side: TypeAlias = sp.Expr | int | sp.Matrix | Iterable[sp.Expr | int]


class Identity(NamedTuple):
    """An equation between what is `derived` from the package under test, and what is `stated`.

    The report prints the `label` and then the two sides, or only lists the label if the identity is
    not shown. If both sides hold an operation or a name, their common result follows them.
    """

    label: str
    derived: Side
    stated: Side
    is_shown: bool = True
    shows_result: bool = True


class Lemma(Identity):
    """A step of plain mathematics, which does not involve the package.

    Its sides must differ as written, so leave a `Derivative` or a `Limit` in it unevaluated.
    """


class Erratum(NamedTuple):
    """A false statement of the paper. The two sides of `printed` must be shown to differ."""

    printed: Identity
    correction: str


@dataclass(frozen=True)
class Claim:
    """A statement that holds if all its identities do.

    Attributes
    ----------
    statement, identities
        The claim in words and in formulas.
    erratum
        If there is one, the statement is the paper's false one, and the identities correct it.
    numerical
        The reason why SymPy cannot prove the identities, if it cannot.
    cites
        The parts of the paper that it is about. The first decides its place in the report.
    digits
        The digits to which the sides of a `numerical` claim must agree.
    title
        A few words for its heading in the report.
    explanation
        Sentences that tell a reader what is done, and why that shows the claim.
    case
        What sets it apart from other claims with the same statement. Of those, the report shows
        the first in full, and lists the others.
    """

    statement: str
    identities: Sequence[Identity]
    erratum: Erratum | None = None
    numerical: str = ""
    cites: Sequence[Place] = ()
    digits: int = DIGITS
    title: str = ""
    explanation: str = ""
    case: str = ""


class Result(NamedTuple):
    """The verdict on a claim, with the correction, the precision or the cause of failure."""

    verdict: Verdict
    remark: str = ""


def with_controls(build: Callable[[], Iterable[Claim]]) -> list[tuple[Claim, Claim]]:
    """Each claim that `build` makes, paired with its control."""
    claims = list(build())
    with perturbation():
        controls = list(build())
    return list(zip(claims, controls, strict=True))


def judge(claim: Claim, control: Claim) -> Result:
    """The verdict on a claim."""
    failure = _failure(claim, control)
    if failure is not None:
        return Result("FAILED", failure)

    precision = f"to {claim.digits} digits, as {claim.numerical}"
    if claim.erratum and claim.numerical:
        return Result("erratum", f"{claim.erratum.correction} (checked numerically {precision})")
    if claim.erratum:
        return Result("erratum", claim.erratum.correction)
    if claim.numerical:
        return Result("checked numerically", precision)
    return Result("proved")


def entries(side: Side) -> list[sp.Expr]:
    """The expressions on one side of an identity."""
    if isinstance(side, Iterable | sp.MatrixBase):
        return [sp.sympify(entry) for entry in side]
    return [sp.sympify(side)]


def _results(side: Side) -> list[sp.Expr]:
    return [carried_out(entry) for entry in entries(side)]


def _failure(claim: Claim, control: Claim) -> str | None:
    """The first reason why the claim fails, if there is one."""
    if all(isinstance(identity, Lemma) for identity in claim.identities):
        return "nothing is asserted of the package"
    for identity, perturbed in zip(claim.identities, control.identities, strict=True):
        if not _holds(identity, claim):
            return f"the two sides of {identity.label} are not shown to be equal"
        if isinstance(identity, Lemma):
            if entries(identity.derived) == entries(identity.stated):
                return f"the two sides of {identity.label} are one expression, so it shows nothing"
        elif _holds(perturbed, claim):
            return f"{identity.label} holds for a perturbed package too, so it shows nothing"
    if claim.erratum:
        printed = claim.erratum.printed
        [derived] = _results(printed.derived)
        [stated] = _results(printed.stated)
        if not differ(derived, stated, claim.digits + 1):
            return f"the printed form of {printed.label} is not shown to be wrong"
    return None


def _holds(identity: Identity, claim: Claim) -> bool:
    """Whether the two sides are shown to be equal, in the way that the claim asks for."""
    derived = _results(identity.derived)
    stated = _results(identity.stated)
    if len(derived) != len(stated):
        return False
    pairs = list(zip(derived, stated, strict=True))
    if claim.numerical:
        return all(agree(left, right, claim.digits) for left, right in pairs)
    # Numbers refute a false identity much sooner than the reduction gives up on it.
    if any(differ(left, right) for left, right in pairs):
        return False
    return all(vanishes(left - right) for left, right in pairs)
