"""Which columns of a file of results hold its times, positions and values, by its header and the options.

A value may have a row of its own, or stand in a column that is the history at one position or the profile at one time.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..errors import ProblemError, shown
from ..model.numbers import Number
from .cell_values import is_numeral
from .names import bare, matches, unitless
from .sheet import Sheet
from .text import plain

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# "t=1.00e+00s", "T (K) @ t=1", and in a sweep "T (K) @ 3: t=1 s, k=2". A capital T is a time only with seconds.
_PROFILE = re.compile(
    rf"(?:(?P<name>.*?) ?@ ?)?(?:\d+: )?(?:t|(?i:time)|T(?=.*\dS$)) ?= ?(?P<time>\d+,\d+(?:[eE][-+]?\d+)?|{_NUMBER})"
    r" ?(?P<unit>[^\W\d]*)(?P<case>[,;].*)?"
)
_TIME = ("t", "time")
_POSITION, _DEPTH = ("x", "r", "position"), ("z", "depth")
_OF_MESH = ("id", "x", "y", "z")  # columns that a finite-element code writes beside the values


@dataclass(frozen=True)
class Layout:
    """What the options say of a file. `t` and `x` are a column's name, or one number for the whole file.

    `formulas` has, for each position that was given as a formula of the parameters, that formula.
    """

    t: str | None = None
    x: str | None = None
    u: str | None = None
    probes: Sequence[tuple[str, float]] = ()
    quantity: str = "u"
    formulas: Mapping[float, Number] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.probes and (self.x, self.u) != (None, None):
            raise ProblemError(
                "--probe gives both a column of values and its position; leave out --x and --u"
            )


def probe(option: str) -> tuple[str, float]:
    """The column and the position in COLUMN=X. The column's own name may have = in it."""
    name, _, position = option.rpartition("=")
    if not name.strip() or not _is_number(position):
        raise ProblemError(
            f"--probe must be a column and its position, as in front=0.25, got {shown(option)}"
        )
    return name, float(position)


class _Fixed(NamedTuple):
    """One number for a whole column of values, and the option or heading that gave it."""

    value: float
    origin: str


_Source = int | _Fixed  # or else the position of a column
_Series = dict[str, _Source]  # where a column of values "u" has its "t", "x" and "layer"


def arrangement(sheet: Sheet, layout: Layout) -> list[_Series]:
    """One series for each column of values."""
    return _Header(sheet, layout).series()


class _Header:
    """Gives each column its part. Those that the options name come first, and the values are what is left."""

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self.sheet, self.layout = sheet, layout
        given = [layout.t, layout.x, layout.u, *(name for name, _ in layout.probes)]
        named = [[plain(name).strip()] for name in given if name and not _is_number(name)]
        usual = [_TIME, _POSITION + _DEPTH, (layout.quantity,)]
        if profile := next(filter(_PROFILE.fullmatch, sheet.names()), None):
            sheet.find([[profile]])
        elif not sheet.find((), named + usual) or not all(
            matches(sheet.names(), name) for name in named or usual
        ):
            sheet.find(named or usual, usual)
        self.names = sheet.names()
        self.free = set(range(sheet.labels(), len(self.names) or sheet.width()))

    def series(self) -> list[_Series]:
        layout = self.layout
        if not self.names and not layout.probes:
            return [self._by_order()]
        t, x = self._given("--t", layout.t), self._given("--x", layout.x)
        probes = [
            (self._column("--probe", name), _Fixed(at, f"--probe {name}={at:g}"))
            for name, at in layout.probes
        ]
        profiles = [] if probes else self._profiles(t)
        u = None if profiles or layout.u is None else self._column("--u", layout.u)
        shared: _Series = {} if profiles else {"t": self._time(t, first=bool(probes))}
        if probes:
            series: list[_Series] = [{"x": at, "u": column} for column, at in probes]
        else:
            if (layer := self._take(("layer",))) is not None:
                shared["layer"] = layer
            if layout.quantity != "amount":
                shared["x"] = self._position(x, last_left=bool(profiles))
            series = profiles or [{"u": self._values() if u is None else u}]
        unused = ("x", "layer") if layout.quantity == "amount" else ()
        return [
            {name: source for name, source in (shared | each).items() if name not in unused}
            for each in series
        ]

    def _by_order(self) -> _Series:
        """Without a header, the columns are those of t, x and u that no option gives."""
        layout, sheet = self.layout, self.sheet
        options = {"t": layout.t} | ({} if layout.quantity == "amount" else {"x": layout.x})
        series = {
            name: given
            for name, text in options.items()
            if (given := self._given(f"--{name}", text)) is not None
        }
        open_parts = [name for name in options if name not in series]
        if layout.u is not None:
            series["u"] = self._column("--u", layout.u)
        elif len(self.free) == len(open_parts) + 1:
            open_parts.append("u")
        elif len(self.free) <= len(open_parts):
            raise sheet.lacking(
                "a time, a position and a value are needed", "give one as a number with --t or --x"
            )
        else:
            raise sheet.lacking(
                "the values could be in several columns", "give the number of theirs with --u"
            )
        if len(self.free) < len(open_parts):
            raise sheet.lacking(
                "a time and a position are needed", "give one as a number with --t or --x"
            )
        if len(open_parts) > 2 or len(self.free) > len(open_parts):
            sheet.warn(f"has no header, so its columns are taken as {', '.join(open_parts)}")
        return series | dict(zip(open_parts, sorted(self.free), strict=False))

    def _given(self, option: str, text: str | None) -> _Source | None:
        if text is None:
            return None
        return (
            _Fixed(float(text), f"{option} {text}")
            if _is_number(text)
            else self._column(option, text)
        )

    def _column(self, option: str, name: str) -> int:
        """The column that an option names, or numbers from 1."""
        name = plain(name).strip()
        found = matches(self.names, [name]) if name else []
        if (
            not found
            and name.isdecimal()
            and 0 < float(name) <= max(len(self.names), self.sheet.width())
        ):
            found = [int(name) - 1]
        if not found:
            raise self.sheet.lacking(
                f"{option} names the column {shown(name)}", "correct the option"
            )
        if found[0] not in self.free and found[0] >= self.sheet.labels():
            raise ProblemError(f"the column {shown(name)} is named twice; correct {option}")
        return self._only(
            found, name, f"give {option} its whole name, or with --u and --probe its number"
        )

    def _take(self, spellings: Sequence[str], unless: str = "") -> int | None:
        """A free column with a usual name."""
        names = [
            name if i in self.free and unitless(name) != unless else ""
            for i, name in enumerate(self.names)
        ]
        found = matches(names, spellings)
        return (
            self._only(found, spellings[0], "choose with --t, --x or --u, or rename one")
            if found
            else None
        )

    def _only(self, found: list[int], name: str, cure: str) -> int:
        if len(found) > 1:
            raise ProblemError(
                f"columns {found[0] + 1} and {found[1] + 1} could both be {shown(name)}; {cure}"
            )
        self.free.discard(found[0])
        return found[0]

    def _settled(self, given: _Source | None, column: int | None) -> _Source | None:
        """A number may stand in for a column that is constant, but must not hide one that varies."""
        if isinstance(given, _Fixed) and column is not None and self._varies(column):
            raise ProblemError(
                f"{given.origin} is for the whole file, but {self.sheet.title(column)} varies; leave it out"
            )
        return column if given is None else given

    def _varies(self, column: int) -> bool:
        return len(set(self.sheet.columns([column])[0].cells)) > 1

    def _time(self, given: _Source | None, *, first: bool) -> _Source:
        """T is a temperature, unless nothing else can be the time and the values are called u."""
        if isinstance(given, int):
            return given
        column = self._take(_TIME, unless="T")
        if column is None and given is None:
            if first and self.sheet.labels() in self.free:
                return self.sheet.labels()
            column = self._take(_TIME) if matches(self.names, ["u"]) else None
        if (time := self._settled(given, column)) is None:
            raise self.sheet.lacking(
                "a column t or time is needed", "give its name, or the one time, with --t"
            )
        return time

    def _position(self, given: _Source | None, *, last_left: bool) -> _Source:
        if isinstance(given, int):
            return given
        column = self._take(_POSITION)
        if column is None and len(self.free) > (not last_left and self.layout.u is None):
            column = self._take(_DEPTH)
        if column is None and given is None and last_left and len(self.free) == 1:
            column = self.free.pop()
        if (position := self._settled(given, column)) is None:
            cure = "give its name, or the one position, with --x, or each column's position with --probe COLUMN=X"
            raise self.sheet.lacking("a column x, r, z or depth is needed", cure)
        others = [i for i in sorted(self.free) if bare(self.names[i]) in ("y", "z")]
        if (
            given is None
            and column is not None
            and len(self.free) > 1
            and others
            and not self._varies(column)
        ):
            for other in filter(self._varies, others):
                self.sheet.warn(
                    f"has one {self.sheet.title(column)} while {self.sheet.title(other)} varies; check --x"
                )
        return position

    def _values(self) -> int:
        if (column := self._take((self.layout.quantity,))) is not None:
            return column
        left = [i for i in sorted(self.free) if self.names[i]]
        if len(left) > 1:
            sample = self.sheet.sample()
            left = [i for i in left if any(is_numeral(row.cell(i)) for row in sample)] or left
            left = [i for i in left if bare(self.names[i]) not in _OF_MESH] or left
        if len(left) != 1:
            found = (
                f"could be {shown(', '.join(self.names[i] for i in left))}"
                if left
                else "have no column left"
            )
            raise ProblemError(f"the values {found}; name their column with --u")
        return left[0]

    def _profiles(self, t: _Source | None) -> list[_Series]:
        """The columns headed with a time, of the one quantity that `--u` names if there are several."""
        found = {
            i: match
            for i, name in enumerate(self.names)
            if i in self.free and (match := _PROFILE.fullmatch(name))
        }
        kinds = {i: (match["name"] or "") + (match["case"] or "") for i, match in found.items()}
        chosen = list(found)
        if (name := self.layout.u) is not None:
            whole = [i for i in found if name in (self.names[i], kinds[i], str(i + 1))]
            chosen = whole or [
                chosen[k] for k in matches([found[i]["name"] or "" for i in chosen], [name])
            ]
        if not chosen or isinstance(t, int):
            return []
        self.free -= found.keys()
        if len(distinct := dict.fromkeys(kinds[i] for i in chosen)) > 1:
            raise ProblemError(
                f"there are profiles of {shown(' and of '.join(distinct))}; choose one with --u"
            )
        if len({found[i]["unit"] for i in chosen}) > 1:
            raise ProblemError(
                "the times in the header have several units; write them all in the problem's unit"
            )
        times: dict[float, int] = {}
        for i in chosen:
            if (other := times.setdefault(float(found[i]["time"].replace(",", ".")), i)) != i:
                raise ProblemError(
                    f"columns {other + 1} and {i + 1} have the same time; write it with more digits"
                )
        if t is None:
            return [
                {"t": _Fixed(time, f"the time of {self.sheet.title(i)}"), "u": i}
                for time, i in times.items()
            ]
        if len(chosen) > 1 and t.value not in times:
            raise ProblemError(
                f"{t.origin} is the time of no column; leave it out, or choose a column with --u"
            )
        return [{"t": t, "u": times.get(t.value, chosen[0])}]


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(_NUMBER, text.strip()))
