"""The limits of the certificate, and its refusals. docs/certificate.md lists them for the user."""

from ...errors import ProblemError, shown
from ...model.functions import Function, Sampled

# Beyond these sizes an answer would take too long to wait for.
MOST_PIECES = 5000  # of one signal or profile
MOST_PAIRS = 200_000  # of a time and a switch of a signal
MOST_NODES = 20_000  # of one quadrature rule
HIGHEST_DEGREE = 200  # of a polynomial that cannot be fitted instead, such as one in a signal


def no_proof(what: str) -> ProblemError:
    """The refusal of something that the certificate does not cover."""
    return ProblemError(
        f"no error bound can be proven for {what}; leave out certify, and the error is estimated"
    )


def too_many_pieces(function: Function) -> ProblemError:
    """The refusal of a function with over `MOST_PIECES` pieces."""
    return no_proof(f"over {MOST_PIECES:,} pieces of {shown(function)}")


def only_sampled(function: Sampled) -> ProblemError:
    """The refusal of a callable, of which nothing is known between its samples."""
    return no_proof(f"{function}, which can only be sampled")
