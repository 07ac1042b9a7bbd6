"""`multdiff ask`: single numbers, such as a breakthrough time, in place of a table.

Each question is an option of `ask_command`. Its answer is computed by a method of the solution or
by a function of `analysis`, and is printed as lines of the form "label: value". A terminal also
gets the units, and a number that is too long for it is continued on further lines.
"""

from collections.abc import Sequence
from typing import NamedTuple

import click
import mpmath
import numpy as np

from .. import limits
from ..answers.names import QUANTITIES
from ..errors import ProblemError, located
from ..io.line_fitting import labelled_number
from ..io.problem_file import ProblemFile
from ..io.results import Real, decimal_numeral
from ..model.argument_types import Side
from ..model.numbers import Number, number
from ..model.problem import Problem, edges_of, in_numbers
from ..model.units import NO_UNITS, followed_by_unit
from ..numeric.arithmetics import bits_for, to_rational
from ..numeric.enclosures import precision
from ..solution import solve
from .options import choice, problem_file
from .streams import print_data, terminal_width

# Without --digits, every answer has at least so many correct digits.
_DEFAULT_DIGITS = 10
_EXTRA_PRINTED_DIGITS = 2


class _Answer(NamedTuple):
    """One number of the output."""

    label: str
    value: Real
    unit: str | None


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
@click.option(
    "--moments",
    "moment_count",
    type=click.IntRange(1, limits.MOMENTS),
    metavar="N",
    help="What are the first N moments in time, about the limit?",
)
@click.option("--mean-time", is_flag=True, help="What is the mean action time?")
@click.option("--x", metavar="X", help="The position.  [default: the right face]")
@click.option(
    "--side", type=choice("left", "right"), default="left", help="The side of an interface."
)
@click.option(
    "--quantity",
    type=choice(*QUANTITIES),
    default="u",
    show_default=True,
    help="What --time-to, --period, --moments and --mean-time are about.",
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
@click.option("--species", metavar="NAME", help="The species that is asked about.")
@click.option("--driven", metavar="NAME", help="The species on whose face the wave acts.")
def ask_command(
    source: ProblemFile,
    levels: Sequence[str],
    time_lag: bool,
    steady: bool,
    periods: Sequence[str],
    moment_count: int | None,
    mean_time: bool,
    x: str | None,
    side: Side,
    quantity: str,
    until: str | None,
    face: Side,
    digits: int | None,
    species: str | None,
    driven: str | None,
) -> None:
    """Find a breakthrough time, time lag, steady flux, moments or frequency response for FILE.

    \b
    Example:
      multdiff ask barrier.toml --time-to 1e-6 --quantity flux
      multdiff ask film.toml --time-lag --steady
      multdiff ask column.toml --moments 3 --mean-time
      multdiff ask wall.toml --period 86400 --quantity flux
      multdiff ask chain.toml --species Ra226 --time-to 1e-9
    """
    from ..analysis.periodic import frequency_response
    from ..analysis.species_choice import check_species, solution_of

    if not (levels or time_lag or steady or periods or moment_count or mean_time):
        raise ProblemError(
            "nothing is asked; add --time-to LEVEL, --time-lag, --steady, --period P, "
            "--moments N or --mean-time"
        )
    problem = source.problem
    correct_digits = digits or _DEFAULT_DIGITS
    width = terminal_width()
    units = NO_UNITS if width is None else problem.units
    time_unit = units.get("t")
    answers = []
    with located(str(source.path)):
        check_species(problem, species, "--species")
        if periods or driven is not None:
            check_species(problem, driven, "--driven")
        # Accuracy is normally relative to the problem's scale. `down_to` makes it relative to each
        # value, however small that is.
        solution = solve(problem, digits=digits, down_to=10.0**-limits.MAGNITUDE)
        solution = solution_of(solution, species)
        # An amount is that of the whole body. All other answers belong to a position.
        needs_position = quantity != "amount" or time_lag or steady
        position = _right_face(problem) if x is None and needs_position else x
        for level in levels:
            time = solution.time_to(level, position, quantity, until, side)
            label = f"time to {quantity} = {followed_by_unit(level, units.get(quantity))}"
            answers.append(_Answer(label, time, time_unit))
        if steady:
            value = solution.steady_state(position, side)
            flux = solution.steady_flux(position, side)
            answers.append(_Answer("steady u", value, units.get("u")))
            answers.append(_Answer("steady flux", flux, units.get("flux")))
        if time_lag:
            answers.append(_Answer("time lag", solution.time_lag(position, side), time_unit))
        if moment_count:
            moments = np.ravel(solution.moments(position, moment_count, quantity, side))
            for order, moment in enumerate(moments):
                unit = _unit_of_moment(units.get(quantity), time_unit, order)
                answers.append(_Answer(f"moment {order} of {quantity}", moment, unit))
        if mean_time:
            time = solution.mean_action_time(position, quantity, side)
            answers.append(_Answer(f"mean action time of {quantity}", time, time_unit))
        for period in periods:
            response = frequency_response(
                problem, position, period, face, quantity, digits, side, species, driven
            )
            exact_period = number(period, "period", problem.parameters.known)
            subject = f"of {quantity} at period {followed_by_unit(period, time_unit)}"
            amplitude, delay = _amplitude_and_delay(response, exact_period, correct_digits)
            # The amplitude is a ratio to the face's function, whose unit is not stated.
            answers.append(_Answer(f"amplitude {subject}", amplitude, None))
            answers.append(_Answer(f"delay {subject}", delay, time_unit))
    print_data(_text(answer, correct_digits, width) for answer in answers)


def _right_face(problem: Problem) -> Number:
    if problem.right is None:
        raise ProblemError("the body has no right face; give a position with --x")
    return edges_of(in_numbers(problem))[-1]


def _unit_of_moment(unit: str | None, time_unit: str | None, order: int) -> str | None:
    """The quantity's unit times a power of the unit of time, if both are stated."""
    if not (unit and time_unit):
        return None
    factors = [name if name.lstrip("°").isalpha() else f"({name})" for name in (unit, time_unit)]
    power = f"^{order + 1}" if order else ""
    return "·".join(factors) + power


def _amplitude_and_delay(
    response: complex | mpmath.mpc, period: Number, digits: int
) -> tuple[Real, Real]:
    """The size of a complex response, and the time by which each crest follows the face's."""
    bits = bits_for(digits)
    with precision(bits, mpmath.mp):
        turns = -mpmath.arg(response) / (2 * mpmath.pi) % 1
        rational_period = to_rational(period, bits)
        delay = turns * int(rational_period.p) / int(rational_period.q)
        return abs(response), delay


def _text(answer: _Answer, correct_digits: int, width: int | None) -> str:
    """One line for a pipe, and for a terminal of this `width` as many as the digits need."""
    value = mpmath.mpmathify(answer.value)
    numeral = decimal_numeral(value, correct_digits + _EXTRA_PRINTED_DIGITS)
    if width is None:
        return f"{answer.label}: {numeral}\n"
    return "\n".join(labelled_number(answer.label, numeral, answer.unit, width)) + "\n"
