"""Chooses the columns of a data file: where its values are, and their times and positions.

A series is one column of values. A file has one of three shapes:

- one series, with the time and the position of each value in its row;
- histories, each at the position that `--probe` gives it, with the times in a column;
- profiles, each at the time in its heading, with the positions in a column.

Columns are chosen by elimination: first those that the command's options (the `Layout`) give, then
those with a usual name, and last those that remain. The usual names are listed in the roles `TIME`,
`POSITION`, `DEPTH` and `LAYER` of `chooser.py`. To *take* a column is to remove it from those that
remain, so that it gets no second role.
"""

import re
from dataclasses import dataclass, replace
from typing import TypeAlias

from ...errors import ProblemError, shown
from .chooser import DEPTH, LAYER, POSITION, TIME, ColumnChooser, Role
from .extraction import extract_columns
from .layout import Layout, is_number
from .numerals import is_numeral
from .profile_columns import columns_by_time, profile_columns, select_profiles
from .sheet import Sheet
from .spelling import as_cell, find_name, stem

# The columns that a finite-element code writes beside the values.
_MESH_COLUMNS = ("id", "x", "y", "z")

_IF_AMBIGUOUS = "choose with --t, --x or --u, or rename one"
_GIVE_A_NUMBER = "give one as a number with --t or --x"


@dataclass(frozen=True)
class Constant:
    """One number for a whole series. `origin` names the option or heading that gave it."""

    value: float
    origin: str


# Where numbers come from: the index of a column, or a constant.
Source: TypeAlias = int | Constant


@dataclass(frozen=True)
class Series:
    """The column of values `u`, and the sources of their times, positions and layers."""

    u: int
    t: Source
    x: Source | None = None
    layer: int | None = None


def series_columns(sheet: Sheet, layout: Layout) -> tuple[Sheet, list[Series]]:
    """Find the row that is the header. Return the sheet with that header, and the series in it."""
    # The chooser recognises the header by the names that it is passed.
    profiles = profile_columns(sheet.names)
    if profiles:
        chooser = ColumnChooser(sheet, given_names=[profiles[0].heading])
    else:
        usual_names = [TIME.names, [*POSITION.names, *DEPTH.names], [layout.quantity]]
        chooser = ColumnChooser(sheet, layout.column_names(), usual_names)
    series = _SeriesFinder(chooser, layout).find()
    if not layout.needs_positions:
        series = [replace(each, x=None, layer=None) for each in series]
    return chooser.sheet, series


class _SeriesFinder:
    """Takes the columns that the options give first, so that the values are what remains."""

    def __init__(self, chooser: ColumnChooser, layout: Layout) -> None:
        self.chooser = chooser
        self.sheet = chooser.sheet
        self.layout = layout
        self.given_time = self._given_source(layout.t, "--t")
        self.given_position = None
        # Even if positions are not needed, the column that --x names must not pass for the values.
        if layout.needs_positions or self.sheet.names:
            self.given_position = self._given_source(layout.x, "--x")

    def find(self) -> list[Series]:
        """The series, in whichever shape the file has."""
        if self.layout.probes:
            return self._histories()
        if not self.sheet.names:
            return [self._series_by_order()]
        profiles = self._profiles()
        if profiles:
            return profiles
        return [self._series_by_names()]

    def _histories(self) -> list[Series]:
        probes = self.layout.probes
        columns = [self._given_column(probe.column, "--probe") for probe in probes]
        time = self._time(may_be_first_column=True)
        series = []
        for column, probe in zip(columns, probes, strict=True):
            position = Constant(probe.position, f"--probe {probe.column}={probe.position:g}")
            series.append(Series(column, time, position))
        return series

    def _profiles(self) -> list[Series]:
        """A series for each column with a time in its heading. There may be none."""
        remaining = self.chooser.remaining
        profiles = [each for each in profile_columns(self.sheet.names) if each.column in remaining]
        selected = (
            profiles
            if self.layout.given_values is None
            else select_profiles(profiles, self.layout.given_values)
        )
        if not selected or isinstance(self.given_time, int):
            return []
        for profile in profiles:
            self.chooser.take(profile.column)

        times = self._profile_times(columns_by_time(selected), self.given_time)
        layer = self.chooser.take_usual(LAYER, _IF_AMBIGUOUS)
        position = self._position(values_are_taken=True, may_be_only_remaining=True)
        return [Series(column, time, position, layer) for column, time in times.items()]

    def _profile_times(
        self, columns: dict[float, int], given: Constant | None
    ) -> dict[int, Constant]:
        """The time of each profile. `--t` picks one of several, or sets the time of a lone one."""
        if given is None:
            return {
                column: Constant(time, f"the time of {self.sheet.describe(column)}")
                for time, column in columns.items()
            }
        if len(columns) == 1:
            return dict.fromkeys(columns.values(), given)
        if given.value not in columns:
            raise ProblemError(
                f"{given.origin} is the time of no column; "
                "leave it out, or choose a column with --u"
            )
        return {columns[given.value]: given}

    def _series_by_names(self) -> Series:
        values = (
            None
            if self.layout.given_values is None
            else self._given_column(self.layout.given_values, "--u")
        )
        time = self._time()
        layer = self.chooser.take_usual(LAYER, _IF_AMBIGUOUS)
        position = self._position(values_are_taken=values is not None)
        if values is None:
            values = self._values()
        return Series(values, time, position, layer)

    def _series_by_order(self) -> Series:
        """Without a header, the columns are those of t, x and u that no option gives."""
        values = (
            None
            if self.layout.given_values is None
            else self._given_column(self.layout.given_values, "--u")
        )
        open_roles = []
        if self.given_time is None:
            open_roles.append("t")
        if self.given_position is None and self.layout.needs_positions:
            open_roles.append("x")
        if values is None:
            open_roles.append("u")
        self._check_order_is_clear(open_roles)

        columns = dict(zip(open_roles, self.chooser.remaining, strict=False))
        return Series(
            u=columns["u"] if values is None else values,
            t=columns["t"] if self.given_time is None else self.given_time,
            x=columns.get("x", self.given_position),
        )

    def _check_order_is_clear(self, open_roles: list[str]) -> None:
        spare_columns = len(self.chooser.remaining) - len(open_roles)
        if spare_columns < 0:
            need = (
                "a time, a position and a value" if "u" in open_roles else "a time and a position"
            )
            raise self.sheet.header_refusal(f"{need} are needed", _GIVE_A_NUMBER)
        if spare_columns > 0 and "u" in open_roles:
            need = "the values could be in several columns"
            raise self.sheet.header_refusal(need, "give the number of theirs with --u")
        if spare_columns > 0 or len(open_roles) == 3:
            self.sheet.warn(f"has no header, so its columns are taken as {', '.join(open_roles)}")

    def _given_source(self, text: str | None, option: str) -> Source | None:
        if text is None:
            return None
        if is_number(text):
            return Constant(float(text), f"{option} {text}")
        return self._given_column(text, option)

    def _given_column(self, text: str, option: str) -> int:
        """Digits are the number of a column, unless a column has them as its name."""
        name = as_cell(text)
        if re.fullmatch(r"0*[1-9]\d{0,8}", name) and not find_name(self.sheet.names, [name]):
            return self.chooser.take_given(int(name), option)
        return self.chooser.take_given(name, option)

    def _time(self, *, may_be_first_column: bool = False) -> Source:
        if isinstance(self.given_time, int):
            return self.given_time
        column = self.chooser.take_usual(TIME, _IF_AMBIGUOUS)
        if self.given_time is not None:
            self._check_is_constant(column, self.given_time)
            return self.given_time

        first_column = self.chooser.label_count  # the first after those that only label the rows
        if column is None and may_be_first_column and first_column in self.chooser.remaining:
            column = self.chooser.take(first_column)
        # A column T is usually a temperature, but beside a column u it is taken as the time.
        if column is None and find_name(self.sheet.names, ["u"]):
            column = self.chooser.take_usual(replace(TIME, homonym=None), _IF_AMBIGUOUS)
        if column is None:
            cure = "give its name, or the one time, with --t"
            raise self.sheet.header_refusal("a column t or time is needed", cure)
        return column

    def _position(
        self, *, values_are_taken: bool, may_be_only_remaining: bool = False
    ) -> Source | None:
        """The source of the positions, or None for a quantity of the whole body.

        Without --x, it is the column with a name of `POSITION`, or else with a name of `DEPTH`, or
        else, if `may_be_only_remaining`, the one column that remains.
        """
        if not self.layout.needs_positions:
            return None
        if isinstance(self.given_position, int):
            return self.given_position
        column = self.chooser.take_usual(POSITION, _IF_AMBIGUOUS)
        # If a column z or depth is the only one that remains for the values, it holds those.
        if column is None and (values_are_taken or len(self.chooser.remaining) > 1):
            column = self.chooser.take_usual(DEPTH, _IF_AMBIGUOUS)
        if self.given_position is not None:
            self._check_is_constant(column, self.given_position)
            return self.given_position

        if column is None and may_be_only_remaining and len(self.chooser.remaining) == 1:
            column = self.chooser.take(self.chooser.remaining[0])
        if column is None:
            cure = (
                "give its name, or the one position, with --x, "
                "or each column's position with --probe COLUMN=X"
            )
            raise self.sheet.header_refusal("a column x, r, z or depth is needed", cure)
        self._warn_of_other_axis(column)
        return column

    def _values(self) -> int:
        """The column that is named as the quantity, or else the only plausible one that remains."""
        column = self.chooser.take_usual(Role([self.layout.quantity]), _IF_AMBIGUOUS)
        if column is not None:
            return column
        names = self.sheet.names
        candidates = [index for index in self.chooser.remaining if names[index]]
        numeric = [index for index in candidates if self._has_numbers(index)]
        if numeric:
            candidates = numeric
        not_of_mesh = [index for index in candidates if stem(names[index]) not in _MESH_COLUMNS]
        if not_of_mesh:
            candidates = not_of_mesh

        if not candidates:
            raise ProblemError("the values have no column left; name their column with --u")
        if len(candidates) > 1:
            listed = shown(", ".join(names[index] for index in candidates))
            raise ProblemError(f"the values could be {listed}; name their column with --u")
        return self.chooser.take(candidates[0])

    def _check_is_constant(self, column: int | None, given: Constant) -> None:
        """An option's number may replace a constant column, but must not hide one that varies."""
        if column is not None and self._varies(column):
            raise ProblemError(
                f"{given.origin} is for the whole file, but {self.sheet.describe(column)} varies; "
                "leave it out"
            )

    def _warn_of_other_axis(self, column: int) -> None:
        """Warn if the points of a mesh lie along y or z, and not along the chosen column."""
        remaining = self.chooser.remaining
        other_axes = [index for index in remaining if stem(self.sheet.names[index]) in ("y", "z")]
        if len(remaining) < 2 or not other_axes or self._varies(column):
            return
        for other in filter(self._varies, other_axes):
            self.sheet.warn(
                f"has one {self.sheet.describe(column)} while {self.sheet.describe(other)} varies; "
                "check --x"
            )

    def _has_numbers(self, column: int) -> bool:
        return any(is_numeral(row.cell(column)) for row in self.sheet.sample)

    def _varies(self, column: int) -> bool:
        [extracted] = extract_columns(self.sheet, [column])
        return len(set(extracted.cells)) > 1
