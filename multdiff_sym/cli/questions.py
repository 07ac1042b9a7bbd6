"""`multdiff ask`: single numbers in place of a table."""

from typing import Any

import click
import mpmath

from .. import limits
from ..analysis.periodic import frequency_response
from ..answers.names import QUANTITIES
from ..errors import ProblemError, located
from ..io.problem_file import ProblemFile
from ..model.numbers import number
from ..model.problem import Problem, edges_of, in_numbers
from ..numeric.arithmetics import bits_for, to_rational
from ..numeric.enclosures import precision
from ..solution import solve
from .options import choice, problem_file
from .streams import print_data

_DIGITS = 10  # the fewest that any of the answers has


@click.command("ask", short_help="Find a breakthrough time, a time lag or a periodic response.")
@problem_file
@click.option(
    "--time-to", "levels", metavar="LEVEL", multiple=True, help="When is this level first reached?"
)
@click.option(
    "--time-lag", is_flag=True, help="Where does the asymptote of passed meet the time axis?"
)
@click.option("--steady", is_flag=True, help="What do u and the flux tend to?")
@click.option(
    "--period",
    "periods",
    metavar="P",
    multiple=True,
    help="What comes of a wave of this period on a face?",
)
@click.option("--x", metavar="X", help="The position.  [default: the right face]")
@click.option(
    "--side", type=choice("left", "right"), default="left", help="The side of an interface."
)
@click.option(
    "--quantity",
    type=choice(*QUANTITIES),
    default="u",
    show_default=True,
    help="What --time-to and --period are about.",
)
@click.option("--until", metavar="T", help="End the search of --time-to here.")
@click.option(
    "--face",
    type=choice("left", "right"),
    default="left",
    show_default=True,
    help="Where the wave acts.",
)
@click.option(
    "--digits",
    type=click.IntRange(1, limits.DIGITS),
    metavar="N",
    help="Correct digits, in place of 10.",
)
def ask_command(
    source: ProblemFile,
    levels: tuple[str, ...],
    time_lag: bool,
    steady: bool,
    periods: tuple[str, ...],
    x: str | None,
    side: str,
    quantity: str,
    until: str | None,
    face: str,
    digits: int | None,
) -> None:
    """Find a breakthrough time, time lag, steady flux or frequency response of the problem in FILE.

    \b
    Example:
      multdiff ask barrier.toml --time-to 1e-6 --quantity flux
      multdiff ask film.toml --time-lag --steady
      multdiff ask wall.toml --period 86400 --quantity flux
    """
    if not (levels or time_lag or steady or periods):
        raise ProblemError(
            "nothing is asked; add --time-to LEVEL, --time-lag, --steady or --period P"
        )
    problem, answers = source.problem, list[tuple[str, Any]]()
    with located(str(source.path)):
        u = solve(problem, digits=digits, down_to=10.0**-limits.MAGNITUDE)
        place = (
            x
            if x is not None or (quantity == "amount" and not (time_lag or steady))
            else _right_face(problem)
        )
        answers += [
            (f"time to {quantity} = {level}", u.time_to(level, place, quantity, until, side))
            for level in levels
        ]
        if steady:
            answers += [
                ("steady u", u.steady_state(place, side)),
                ("steady flux", u.steady_flux(place, side)),
            ]
        if time_lag:
            answers.append(("time lag", u.time_lag(place, side)))
        for period in periods:
            response = frequency_response(problem, place, period, face, quantity, digits, side)
            answers += _wave(response, problem, period, f"of {quantity} at period {period}", digits)
    shown = (digits or _DIGITS) + 2
    print_data(
        f"{label}: {mpmath.nstr(mpmath.mpmathify(value), shown, min_fixed=-5)}\n"
        for label, value in answers
    )


def _right_face(problem: Problem) -> Any:
    if problem.right is None:
        raise ProblemError("the body has no right face; give a position with --x")
    return edges_of(in_numbers(problem))[-1]


def _wave(
    response: Any, problem: Problem, period: str, label: str, digits: int | None
) -> list[tuple[str, Any]]:
    """The amplitude, and the time by which each crest follows the face's."""
    with precision(bits := bits_for(digits or _DIGITS), mpmath.mp):
        length = to_rational(number(period, "period", problem.parameters.known), bits)
        delay = -mpmath.arg(response) / (2 * mpmath.pi) % 1 * int(length.p) / int(length.q)
        return [(f"amplitude {label}", abs(response)), (f"delay {label}", delay)]
