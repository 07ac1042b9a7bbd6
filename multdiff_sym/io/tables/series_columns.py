"""Chooses the columns of a data file: where its values are, and their times and positions.

A series is one column of values. A file has one of three shapes:

- one series, with the position of each value in its row, and the time in its row or its block;
- histories, each at the position that `--probe` gives it, with the times in a column;
- profiles, each at the time in its heading, with the positions in a column.

Columns are chosen by elimination: first those that the command's options (the `Layout`) give, then
those with a usual name, and last those that remain. The usual names are listed in the roles `TIME`,
`POSITION`, `DEPTH` and `LAYER` of `chooser.py`. To *take* a column is to remove it from those that
remain, so that it gets no second role.
"""

from ...errors import ProblemError, shown
from .chooser import DEPTH, LAYER, POSITION, ColumnChooser, Role
from .column_formulas import ColumnFormula
from .layout import Layout
from .numerals import is_numeral
from .profile_columns import columns_by_time, profile_columns, select_profiles
from .sources import Constant, GivenSources, Series, Source, columns_of, is_steady
from .spelling import stem, without_unit
from .time_blocks import Blocks
from .time_column import IF_AMBIGUOUS, TimeFinder, check_is_constant, varies

# The columns that a finite-element code writes beside the values.
MESH_COLUMNS = ("id", "x", "y", "z")

_GIVE_A_NUMBER = "give one as a number with --t or --x"


class SeriesFinder:
    """Takes the columns that the options give first, so that the values are what remains."""

    def __init__(self, chooser: ColumnChooser, layout: Layout, blocks: Blocks | None) -> None:
        self.chooser = chooser
        self.sheet = chooser.sheet
        self.layout = layout
        self.given = GivenSources(chooser, layout, blocks)
        self.given_time = self.given.time()
        self.given_position = None
        # Even if positions are not needed, the column that --x names must not pass for the values.
        if layout.needs_positions or self.sheet.names:
            self.given_position = self.given.position()
        self.sigma = self.given.sigma()
        self._take_columns_of(self.given_time)
        self._take_columns_of(self.given_position)

        # Blocks are profiles. In a history, a line such as "# t = 0" is only a remark.
        has_profiles = layout.needs_positions and not layout.probes
        if not has_profiles or isinstance(self.given_position, Constant):
            blocks = None
        self.times = TimeFinder(chooser, self.given_time, blocks)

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
        columns = [self.given.values(probe.column, "--probe") for probe in probes]
        time = self.times.by_name(may_be_first_column=True)
        series = []
        for column, probe in zip(columns, probes, strict=True):
            origin = f"--probe {probe.column}={probe.position:g}"
            position = Constant(probe.position, origin, self.layout.formulas.get(probe.position))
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
        if not selected or not isinstance(self.given_time, Constant | None):
            return []
        for profile in profiles:
            self.chooser.take(profile.column)

        times = self._profile_times(columns_by_time(selected), self.given_time)
        layer = self.chooser.take_usual(LAYER, IF_AMBIGUOUS)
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
        if len(columns) == 1 or is_steady(given):
            return dict.fromkeys(columns.values(), given)
        if given.value not in columns:
            raise ProblemError(
                f"{given.origin} is the time of no column; "
                "leave it out, or choose a column with --u"
            )
        return {columns[given.value]: given}

    def _series_by_names(self) -> Series:
        values = self._given_values()
        if values is None:
            values = self._named_as_species()
        # A formula of several columns, such as c/x, may use the times or the positions too.
        if len(columns_of(values)) == 1:
            self._take_columns_of(values)
        time = self.times.by_name()
        layer = self.chooser.take_usual(LAYER, IF_AMBIGUOUS)
        position = self._position(values_are_taken=values is not None)
        if values is None:
            values = self._values()
        return Series(values, time, position, layer)

    def _series_by_order(self) -> Series:
        """Without a header, the columns are those of t, x and u that no option gives."""
        values = self._given_values()
        self._take_columns_of(values)
        open_roles = []
        if self.given_position is None and self.layout.needs_positions:
            open_roles.append("x")
        if values is None:
            open_roles.append("u")
        time = self.times.without_header(len(open_roles), columns_of(values))
        if time is None:
            open_roles.insert(0, "t")
        self._check_order_is_clear(open_roles)

        columns = dict(zip(open_roles, self.chooser.remaining, strict=False))
        if time is None:
            time = self.given_time if is_steady(self.given_time) else None
        return Series(
            u=columns["u"] if values is None else values,
            t=columns["t"] if time is None else time,
            x=columns.get("x", self.given_position),
        )

    def _given_values(self) -> int | ColumnFormula | None:
        text = self.layout.given_values
        return None if text is None else self.given.values(text, self.layout.values_option)

    def _named_as_species(self) -> int | None:
        """The column that has the name of the wanted species, if there is one.

        Those of the other species are taken too, so that uranium's U cannot pass for u.
        """
        own = []
        for index in self.chooser.remaining:
            name = without_unit(self.sheet.names[index])
            if name in self.layout.all_species:
                self.chooser.take(index)
            if name == self.layout.species:
                own.append(index)
        if len(own) > 1:
            listed = shown(", ".join(self.sheet.names[index] for index in own))
            raise ProblemError(f"the values could be {listed}; name their column with --u")
        return own[0] if own else None

    def _take_columns_of(self, source: Source | None) -> None:
        for index in columns_of(source):
            self.chooser.take(index)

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
        if open_roles and (spare_columns > 0 or len(open_roles) == 3):
            columns = zip(self.chooser.remaining, open_roles, strict=False)
            choices = [f"{role} from column {index + 1}" for index, role in columns]
            self.sheet.warn(f"has no header, so it is read with {', '.join(choices)}")

    def _position(
        self, *, values_are_taken: bool, may_be_only_remaining: bool = False
    ) -> Source | None:
        """The source of the positions, or None for a quantity of the whole body.

        Without --x, it is the column with a name of `POSITION`, or else with a name of `DEPTH`, or
        else, if `may_be_only_remaining`, the one column that remains.
        """
        if not self.layout.needs_positions:
            return None
        if not isinstance(self.given_position, Constant | None):
            return self.given_position
        column = self.chooser.take_usual(POSITION, IF_AMBIGUOUS)
        # If a column z or depth is the only one that remains for the values, it holds those.
        if column is None and (values_are_taken or len(self.chooser.remaining) > 1):
            column = self.chooser.take_usual(DEPTH, IF_AMBIGUOUS)
        if self.given_position is not None:
            check_is_constant(self.sheet, column, self.given_position)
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
        column = self.chooser.take_usual(Role([self.layout.quantity]), IF_AMBIGUOUS)
        if column is not None:
            return column
        names = self.sheet.names
        candidates = [index for index in self.chooser.remaining if names[index]]
        numeric = [index for index in candidates if self._has_numbers(index)]
        if numeric:
            candidates = numeric
        not_of_mesh = [index for index in candidates if stem(names[index]) not in MESH_COLUMNS]
        if not_of_mesh:
            candidates = not_of_mesh

        if not candidates:
            raise ProblemError("the values have no column left; name their column with --u")
        if len(candidates) > 1:
            listed = shown(", ".join(names[index] for index in candidates))
            raise ProblemError(f"the values could be {listed}; name their column with --u")
        return self.chooser.take(candidates[0])

    def _warn_of_other_axis(self, column: int) -> None:
        """Warn if the points of a mesh lie along y or z, and not along the chosen column."""
        remaining = self.chooser.remaining
        other_axes = [index for index in remaining if stem(self.sheet.names[index]) in ("y", "z")]
        if len(remaining) < 2 or not other_axes or varies(self.sheet, column):
            return
        for other in [index for index in other_axes if varies(self.sheet, index)]:
            self.sheet.warn(
                f"has one {self.sheet.describe(column)} while {self.sheet.describe(other)} varies; "
                "check --x"
            )

    def _has_numbers(self, column: int) -> bool:
        return any(is_numeral(row.cell(column)) for row in self.sheet.sample)
