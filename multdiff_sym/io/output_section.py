"""Reads the [output] section of a problem file: when and where the answer is wanted."""

import re
import unicodedata
from math import inf
from typing import NamedTuple

import numpy as np

from .. import limits
from ..answers.tabulation import DEFAULT_POINTS_PER_LAYER
from ..errors import ProblemError, located, shown
from ..model.numbers import Known, Numbers, numbers
from ..model.problem import Problem, in_numbers
from ..numeric.bits import DOUBLE_DIGITS
from .ranges import SPARE_DIGITS, Range, read_range
from .sections import Section, read_count, read_section


class Output(NamedTuple):
    """Exact times, and either exact positions or a number of evenly spaced points in each layer."""

    times: Numbers
    positions: Numbers | None
    points_per_layer: int | None


def read_output(given: object, problem: Problem, digits: int | None) -> Output:
    """Read `given`, the section as parsed from the file, or None if the file has none.

    `digits` is the accuracy of the answer, which sets that of the points of a logarithmic range.
    A `Range` has a length before it has points, so the limit on rows is checked first.
    """
    if given is None:
        raise ProblemError("the section is missing; add [output] with times = [...]")
    parameters = problem.parameters.known
    keys = read_section(given, ["times", "points_per_layer", "positions"], required=["times"])
    _check_choice_of_positions(keys, problem)
    range_digits = (digits or DOUBLE_DIGITS) + SPARE_DIGITS

    with located("times"):
        times = _read_list_or_range(keys["times"], parameters)
    if "positions" in keys:
        with located("positions"):
            positions = _read_list_or_range(keys["positions"], parameters)
        _check_row_count(len(times), len(positions), len(problem.species))
        output = Output(_points(times, range_digits), _points(positions, range_digits), None)
    else:
        written = keys.get("points_per_layer", DEFAULT_POINTS_PER_LAYER)
        per_layer = read_count(written, "points_per_layer", 2, limits.OUTPUT_ROWS, parameters)
        _check_row_count(len(times), per_layer * len(problem.layers), len(problem.species))
        output = Output(_points(times, range_digits), None, per_layer)

    negative = output.times[output.times.astype(float) < 0]
    if negative.size > 0:
        raise ProblemError(f"times: {float(negative[0]):g} is negative; time starts at 0")
    return output


def names_in_text(given: object) -> set[str]:
    """The words in a section's formulas, among which are the parameters that it uses.

    They keep a parameter that occurs only there from being reported as unused.
    """
    if isinstance(given, str):
        return set(re.findall(r"[^\W\d]\w*", unicodedata.normalize("NFKC", given)))
    if isinstance(given, dict):
        given = list(given.values())
    names: set[str] = set()
    if isinstance(given, list | tuple):
        for item in given:
            names |= names_in_text(item)
    return names


def _check_choice_of_positions(keys: Section, problem: Problem) -> None:
    if "positions" in keys and "points_per_layer" in keys:
        raise ProblemError("both positions and points_per_layer are given; remove one")
    layers = in_numbers(problem).layers
    if "positions" not in keys and inf in (layers[0].thickness, layers[-1].thickness):
        raise ProblemError("an infinite layer has no evenly spaced points; give positions = [...]")


def _read_list_or_range(given: object, parameters: Known) -> Range | Numbers:
    if isinstance(given, dict):
        return read_range(given, parameters)
    items = given if isinstance(given, list) else [given]
    if not items:
        raise ProblemError("the list is empty; give at least one number")
    for item in items:
        if isinstance(item, list | dict):
            raise ProblemError(
                f"a list holds plain numbers, got {shown(item)}; give one list or one range"
            )
    return numbers(np.array(items, dtype=object), "the list", parameters)


def _check_row_count(times: int, positions: int, species: int) -> None:
    if times * positions * max(species, 1) > limits.OUTPUT_ROWS:
        for_species = f" for {species} species" if species > 1 else ""
        raise ProblemError(
            f"{times:,} times at {positions:,} positions{for_species} pass the limit of "
            f"{limits.OUTPUT_ROWS:,} rows; ask for fewer"
        )


def _points(given: Range | Numbers, digits: int) -> Numbers:
    return given.points(digits) if isinstance(given, Range) else given
