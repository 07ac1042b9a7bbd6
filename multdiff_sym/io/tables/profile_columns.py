"""Reads headings that give a column its time, so that it holds a profile at that time.

FESTIM writes "t=1.00e+00s". COMSOL writes "T (K) @ t=1", and in a sweep "T (K) @ 3: t=1 s, k=2".
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import ProblemError, shown
from .layout import NUMBER_PATTERN
from .spelling import find_name

_HEADING = re.compile(
    r"(?:(?P<field>.*?) ?@ ?)?"
    r"(?:\d+: )?"  # the number of a solution in a sweep
    r"(?:t|(?i:time)|T(?=.*\dS$)) ?= ?"  # T is a temperature, except in capitals such as "T=1S"
    rf"(?P<time>\d+,\d+(?:[eE][-+]?\d+)?|{NUMBER_PATTERN})"
    r" ?(?P<unit>[^\W\d]*)"
    r"(?P<case>[,;].*)?"
)


class ProfileColumn(NamedTuple):
    """A column whose heading has a time.

    Attributes
    ----------
    column, heading
        The index of the column, and its whole name.
    field
        What stands before the @, such as "T (K)".
    case
        The other parameters of a sweep, such as ", k=2".
    time, unit
        The time, and its unit if it has one.
    """

    column: int
    heading: str
    field: str
    case: str
    time: float
    unit: str

    @property
    def kind(self) -> str:
        """What the profiles of one solution have in common."""
        return self.field + self.case


def profile_columns(names: Sequence[str]) -> list[ProfileColumn]:
    """The columns of a header that hold profiles."""
    profiles = []
    for index, name in enumerate(names):
        match = _HEADING.fullmatch(name)
        if match is not None:
            parts = match.groupdict("")
            time = float(parts["time"].replace(",", "."))
            profile = ProfileColumn(index, name, parts["field"], parts["case"], time, parts["unit"])
            profiles.append(profile)
    return profiles


def select_profiles(profiles: Sequence[ProfileColumn], wanted: str) -> list[ProfileColumn]:
    """The profiles that `--u` names: by heading, kind or number, or else by their field."""
    exact = [each for each in profiles if wanted in (each.heading, each.kind, str(each.column + 1))]
    if exact:
        return exact
    fields = [profile.field for profile in profiles]
    return [profiles[index] for index in find_name(fields, [wanted])]


def columns_by_time(profiles: Sequence[ProfileColumn]) -> dict[float, int]:
    """The column for each time. The profiles must be of one kind, in one unit of time."""
    kinds = dict.fromkeys(profile.kind for profile in profiles)
    if len(kinds) > 1:
        raise ProblemError(
            f"there are profiles of {shown(' and of '.join(kinds))}; choose one with --u"
        )
    if len({profile.unit for profile in profiles}) > 1:
        raise ProblemError(
            "the times in the header have several units; write them all in the problem's unit"
        )
    columns: dict[float, int] = {}
    for profile in profiles:
        if profile.time in columns:
            raise ProblemError(
                f"columns {columns[profile.time] + 1} and {profile.column + 1} have the same time; "
                "write it with more digits"
            )
        columns[profile.time] = profile.column
    return columns
