"""Benchmarks with an inlet that varies in time, and with values that are not asked on a grid.

The inlet is the value of u on the left face of the flat layers that `problem.stack` builds. The
yardstick, a bare NumPy solver, has only a constant inlet. So where the inlet varies, the yardstick
gives only a run time to compare with. The answer is then checked against mpmath or another call of
the package, and `checked_difference` raises an error if it is wrong.

Timed work is a function of `variant`, a number that changes the diffusivities slightly so that no
run can reuse the answer of another. The answer of variant 0 is the one that is checked.

Each public function returns rows of the table, and is listed in `benchmarks.MODULE_OF_ROWS`. A
cylinder or a sphere needs a `Problem` of its own, as in `high_precision.curved`.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from multdiff_sym import Table, solve

from .. import references
from ..problem import Array, Inlet, positions, stack
from ..report import Row
from ..timing import Work, best_times, checked_difference
from .shared import TOLERANCE, YARDSTICK, by_package, by_yardstick, race

_YEAR = 8760  # hours
_CONSTANT_YARDSTICK = f"{YARDSTICK}, constant data"


def table() -> list[Row]:
    """A daily cycle with noise, logged hourly, drives four layers."""
    layer_count = 4
    hours = np.arange(10.0 * _YEAR + 1)
    noise = np.random.default_rng(0).normal(size=len(hours))
    weather = np.round(np.sin(hours * np.pi / 12) + noise, 2)
    weather[0] = 0  # as the reference solution requires
    # The logger misses some readings, so that the table's rows are not evenly spaced.
    is_logged = hours % 1000 != 50

    def until(last_hour: int) -> Work:
        rows = is_logged & (hours <= last_hour)
        times = hours[rows]
        readings = weather[rows]

        def work(variant: int) -> ArrayLike:
            problem = stack(layer_count, variant, inlet=Table(times, readings))
            return solve(problem)(x=1, t=hours[1 : last_hour + 1])

        return work

    yardstick = by_yardstick(layer_count, hours[1 : _YEAR + 1], points=2)
    year, decade, baseline = best_times(until(_YEAR), until(10 * _YEAR), yardstick)

    interpolated = np.interp(hours, hours[is_logged], weather[is_logged])
    expected = references.sealed_face_from_readings(interpolated, layer_count)[1:]
    tolerance = TOLERANCE * np.abs(weather).max()
    year_error = checked_difference(year.answer, expected[:_YEAR], tolerance)
    decade_error = checked_difference(decade.answer, expected, tolerance)
    return [
        Row(
            "A year of hourly data", year.seconds, year_error, _CONSTANT_YARDSTICK, baseline.seconds
        ),
        Row("Ten years of hourly data", decade.seconds, decade_error, "one year", year.seconds),
    ]


def signals() -> list[Row]:
    """Inlets that are steep, or whose terms cancel at early times."""
    times = np.geomspace(1e-6, 10, 1000)
    x = positions(2, points=50)
    # The yardstick has as many times, but later ones, since it overflows at t = 1e-6.
    yardstick = by_yardstick(2, np.linspace(0.01, 10, 1000), points=50)
    rows = []
    for inlet in ("1 - cos(t)", "(1 + tanh((t - 5)/0.1))/2", "1/(1 + exp(-1e5*(t - 5)))"):
        ours, baseline = best_times(partial(_in_one_call, inlet, x, times[:, None]), yardstick)
        at_last_time = solve(stack(2, inlet=inlet), digits=16)(x, times[-1])
        difference = checked_difference(ours.answer[-1], at_last_time, TOLERANCE)
        name = f"`{inlet}` on a 1000 × 100 grid"
        rows.append(Row(name, ours.seconds, difference, _CONSTANT_YARDSTICK, baseline.seconds))
    return rows


def calls() -> list[Row]:
    """The mean time of a call for one value, as in a user's own loop."""
    call_count = 300
    random = np.random.default_rng(0)
    hours = np.arange(_YEAR + 1.0)
    year_of_readings = Table(hours, random.normal(size=len(hours)))
    cases: list[tuple[str, Inlet, int]] = [
        ("constant", 1, 10),
        ("sin t", "sin(t)", 10),
        ("a year's table", year_of_readings, _YEAR),
    ]
    tolerance = 4 * TOLERANCE  # the table's readings reach about 4
    against = f"{YARDSTICK}, Table 1"  # the paper's problem, which `by_yardstick()` solves
    rows = []
    for name, inlet, last_time in cases:
        x = random.random(call_count)
        t = last_time * random.random(call_count)
        ours, baseline = best_times(partial(_one_by_one, inlet, x, t), by_yardstick())
        difference = checked_difference(
            ours.answer, _in_one_call(inlet, x, t, variant=0), tolerance
        )
        per_call = ours.seconds / call_count
        rows.append(
            Row(f"One value a call, {name}", per_call, difference, against, baseline.seconds)
        )
    return rows


def points() -> list[Row]:
    """Very many points: scattered in x and t, and then all at one time."""
    random = np.random.default_rng(0)
    x = random.random(100_000)
    t = 10 * random.random(100_000)
    one_time = np.ones(1)
    sample = slice(200)  # the points that are checked, by a call of their own
    inlets: dict[str, Inlet] = {"constant": 1, "sin t": "sin(t)"}
    rows = []
    for label, inlet in inlets.items():
        yardstick = by_yardstick(2, one_time, points=50_000)
        ours, baseline = best_times(partial(_in_one_call, inlet, x, t), yardstick)
        expected = _in_one_call(inlet, x[sample], t[sample], variant=0)
        difference = checked_difference(ours.answer[sample], expected, TOLERANCE)
        name = f"100,000 scattered (x, t), {label}"
        rows.append(Row(name, ours.seconds, difference, f"{YARDSTICK}, one time", baseline.seconds))

    work = by_package(2, one_time, points=500_000)
    rows.append(race("A million positions", work, by_yardstick(2, one_time, points=500_000)))
    return rows


def _in_one_call(inlet: Inlet, x: Array, t: Array, variant: int) -> ArrayLike:
    """u in two layers with this inlet, at all of x and t in one call."""
    return solve(stack(2, variant, inlet))(x, t)


def _one_by_one(inlet: Inlet, x: Array, t: Array, variant: int) -> ArrayLike:
    """The same values, by one call of one solution for each."""
    u = solve(stack(2, variant, inlet))
    return np.array([u(position, time) for position, time in zip(x, t, strict=True)])
