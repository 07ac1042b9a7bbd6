"""The rows of the table. Each timed run builds a new problem, solves it and evaluates the solution."""

import csv
import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np

from multdiff_sym import Dirichlet, Layer, Problem, Table, fit, solve

from . import references
from .problem import LAYERS, POINTS, TIMES, Array, diffusivities, positions, stack
from .timing import checked, fastest
from .yardstick import yardstick

_PROMISE = 1e-12
_TRUNCATION = 3e-10  # the paper's Table 1 gives 2.4e-10 for 600 terms
_HOURS = 8760
_NUMPY = "NumPy yardstick"


class Row(NamedTuple):
    """A measurement, and what it is set `against`, if anything."""

    work: str
    measured: float
    difference: Any  # from the answer of the independent route
    against: str = ""
    yardstick: float | None = None
    unit: str = "s"


def _ours(count: int, times: Array, points: int, **options: Any) -> Callable[[int], Array]:
    x = positions(count, points)
    return lambda variant: solve(stack(count, variant), **options)(x, times[:, None])


def _plain(count: int, times: Array, points: int) -> Callable[[int], Array]:
    return lambda variant: yardstick(diffusivities(count, variant), times, points)


def _race(work: str, times: Array, points: int, tolerance: float = _PROMISE, **options: Any) -> Row:
    ours, plain = fastest(_ours(LAYERS, times, points, **options), _plain(LAYERS, times, points))
    return Row(
        work, ours.seconds, checked(ours.answer, plain.answer, tolerance), _NUMPY, plain.seconds
    )


def small() -> Iterator[Row]:
    yield _race("Table 1 problem", TIMES, POINTS)


def series() -> Iterator[Row]:
    yield _race(
        "The same by `series`, 600 terms", TIMES, POINTS, _TRUNCATION, method="series", terms=600
    )


def layers() -> Iterator[Row]:
    count, name = 100_000, "100,000 layers"
    work = _ours(count, TIMES, 3)
    ours, plain, tenth = fastest(work, _plain(count, TIMES, 3), _ours(count // 10, TIMES, 3))
    checked(tenth.answer, _plain(count // 10, TIMES, 3)(0), _PROMISE)
    difference = checked(ours.answer, plain.answer, _PROMISE)
    yield Row(name, ours.seconds, difference, _NUMPY, plain.seconds)
    yield Row(name, ours.seconds, difference, "10,000 layers", tenth.seconds)
    tracemalloc.start()
    try:
        work(0)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    yield Row(f"{name}, peak memory", peak / 1e6, difference, unit="MB")


def grid() -> Iterator[Row]:
    yield _race("1000 positions × 1000 times", np.linspace(0.003, 3, 1000), 1000 // LAYERS)


def digits() -> Iterator[Row]:
    with mp.workdps(55):
        ours, theirs = fastest(
            _ours(LAYERS, TIMES, POINTS, digits=50),
            lambda _: [references.sealed_face(mp.mpf(str(t))) for t in TIMES],
        )
        difference = checked(ours.answer[:, -1], theirs.answer, 1e-50)
    checked(ours.answer, _plain(LAYERS, TIMES, POINTS)(0), _PROMISE)
    for_all = theirs.seconds * LAYERS * POINTS
    yield Row(
        "384 values at 50 digits", ours.seconds, difference, "`mpmath.invertlaplace`", for_all
    )


def certified() -> Iterator[Row]:
    proven, plain = fastest(
        _ours(LAYERS, TIMES, POINTS, digits=30, certify=True),
        _ours(LAYERS, TIMES, POINTS, digits=30),
    )
    difference = checked(proven.answer, plain.answer, 1e-30)
    yield Row(
        "384 certified values at 30 digits",
        proven.seconds,
        difference,
        "not certified",
        plain.seconds,
    )


def thousand() -> Iterator[Row]:
    (ours,) = fastest(lambda variant: solve(stack(LAYERS, variant), digits=1000)(1, 3))
    with mp.workdps(1010):
        difference = checked(ours.answer, references.sealed_face_by_modes(3), mp.mpf("1e-1000"))
    yield Row("One value at 1,000 digits", ours.seconds, difference)


def table() -> Iterator[Row]:
    count = 4
    hours = np.arange(10.0 * _HOURS + 1)
    kept = hours % 1000 != 50  # a logger misses some readings, so the rows are not evenly spaced
    weather = np.round(
        np.sin(hours * np.pi / 12) + np.random.default_rng(0).normal(size=len(hours)), 2
    )
    weather[0] = 0
    expected = references.sealed_face_under(np.interp(hours, hours[kept], weather[kept]), count)

    def until(end: int) -> Callable[[int], Array]:
        rows = kept & (hours <= end)
        t, values = hours[rows], weather[rows]
        return lambda variant: solve(stack(count, variant, Table(t, values)))(1, hours[1 : end + 1])

    year, decade, plain = fastest(
        until(_HOURS), until(10 * _HOURS), _plain(count, hours[1 : _HOURS + 1], 2)
    )
    first, second = (
        checked(run.answer, expected[1 : len(run.answer) + 1], _PROMISE * np.abs(weather).max())
        for run in (year, decade)
    )
    yield Row(
        "A year of hourly data", year.seconds, first, f"{_NUMPY}, constant data", plain.seconds
    )
    yield Row("Ten years of hourly data", decade.seconds, second, "one year", year.seconds)


def sensitivity() -> Iterator[Row]:
    x = positions(LAYERS, POINTS)
    plain = stack(LAYERS, 0)
    named = Problem(
        [Layer(1 / LAYERS, "D"), *plain.layers[1:]],
        left=plain.left,
        right=plain.right,
        parameters={"D": 1},
    )

    def variant_of(variant: int) -> Problem:
        return named.subs(D=1 + variant * 1e-6)

    ours, one = fastest(
        lambda variant: solve(variant_of(variant)).sensitivity("D")(x, TIMES[:, None]),
        lambda variant: solve(variant_of(variant))(x, TIMES[:, None]),
    )
    above, below = (
        solve(named.subs(D=f"1 {sign} 1e-8"), digits=20)(x, TIMES[:, None]) for sign in "+-"
    )
    with mp.workdps(30):
        difference = checked(ours.answer, (above - below) * 5 * 10**7, 1e-9)
    yield Row(
        "A sensitivity of the Table 1 problem", ours.seconds, difference, "one solve", one.seconds
    )


def fitting() -> Iterator[Row]:
    t, n = np.linspace(0.01, 1, 100), np.arange(1, 100)[:, None]
    flux = 1 + 2 * ((-1.0) ** n * np.exp(-((n * np.pi) ** 2) * t)).sum(axis=0)
    film = Problem(
        [Layer(1, "D", capacity="S")],
        left=Dirichlet(1),
        right=Dirichlet(0),
        parameters={"D": 1, "S": 1},
    )
    (ours,) = fastest(
        lambda variant: fit(film.subs(D=0.1, S=10 + variant * 1e-6), ["D", "S"], t, 1, flux, "flux")
    )
    difference = checked(list(ours.answer.values.values()), [1, 1], 1e-8)
    yield Row("Two parameters fitted to 100 readings", ours.seconds, difference)


def signals() -> Iterator[Row]:
    times, x = np.geomspace(1e-6, 10, 1000), positions(2, 50)
    for inlet in ("1 - cos(t)", "(1 + tanh((t - 5)/0.1))/2", "1/(1 + exp(-1e5*(t - 5)))"):
        ours, plain = fastest(
            partial(_driven, inlet, x, times[:, None]), _plain(2, np.linspace(0.01, 10, 1000), 50)
        )
        difference = checked(
            ours.answer[-1], solve(stack(2, 0, inlet), digits=16)(x, times[-1]), _PROMISE
        )
        yield Row(
            f"`{inlet}` on a 1000 × 100 grid",
            ours.seconds,
            difference,
            f"{_NUMPY}, constant data",
            plain.seconds,
        )


def _driven(inlet: Any, x: Array, t: Array, variant: int) -> Array:
    return solve(stack(2, variant, inlet))(x, t)


def calls() -> Iterator[Row]:
    rng, hours = np.random.default_rng(0), np.arange(_HOURS + 1.0)
    year = Table(hours, rng.normal(size=len(hours)))
    for name, inlet, last in (
        ("constant", 1, 10),
        ("sin t", "sin(t)", 10),
        ("a year's table", year, _HOURS),
    ):
        x, t = rng.random(300), last * rng.random(300)
        ours, plain = fastest(partial(_one_by_one, inlet, x, t), _plain(LAYERS, TIMES, POINTS))
        difference = checked(ours.answer, _driven(inlet, x, t, 0), 4 * _PROMISE)
        yield Row(
            f"One value a call, {name}",
            ours.seconds / len(x),
            difference,
            f"{_NUMPY}, Table 1",
            plain.seconds,
        )


def _one_by_one(inlet: Any, x: Array, t: Array, variant: int) -> list[float]:
    return list(map(solve(stack(2, variant, inlet)), x, t))


def points() -> Iterator[Row]:
    x, t = np.random.default_rng(0).random((2, 100_000)) * [[1], [10]]
    for name, inlet in (("constant", 1), ("sin t", "sin(t)")):
        ours, plain = fastest(partial(_driven, inlet, x, t), _plain(2, np.ones(1), 50_000))
        difference = checked(ours.answer[:200], _driven(inlet, x[:200], t[:200], 0), _PROMISE)
        yield Row(
            f"100,000 scattered (x, t), {name}",
            ours.seconds,
            difference,
            f"{_NUMPY}, one time",
            plain.seconds,
        )
    ours, plain = fastest(_ours(2, np.ones(1), 500_000), _plain(2, np.ones(1), 500_000))
    yield Row(
        "A million positions",
        ours.seconds,
        checked(ours.answer, plain.answer, _PROMISE),
        _NUMPY,
        plain.seconds,
    )


def curved() -> Iterator[Row]:
    def cooling(geometry: str, variant: int, digits: int | None = 30) -> Array:
        layers = [Layer(0.5, 1, initial=1), Layer(0.5, 0.1 + variant * 1e-6)]
        problem = Problem(layers, geometry=geometry, right=Dirichlet(0))
        return solve(problem, digits=digits)(np.linspace(0, 1, 101), TIMES[:, None])

    cylinder, sphere = fastest(partial(cooling, "cylinder"), partial(cooling, "sphere"))
    difference = checked(cylinder.answer, cooling("cylinder", 0, None), _PROMISE)
    yield Row(
        "303 values in a cylinder at 30 digits",
        cylinder.seconds,
        difference,
        "a sphere",
        sphere.seconds,
    )


def cold() -> Iterator[Row]:
    def python(*arguments: str) -> Callable[[int], str]:
        return lambda _: subprocess.check_output([sys.executable, *arguments], text=True)

    problem = Path(__file__).with_name("rising_inlet.toml")
    ours, imports = fastest(
        python("-m", "multdiff_sym", "solve", str(problem)), python("-c", "import sympy, numpy")
    )
    answer = [
        float(row["u"]) for row in csv.DictReader(ours.answer.splitlines()) if float(row["x"]) == 1
    ]
    expected = [references.sealed_face(t, lambda s: 1 / s - 1 / (s + 1)) for t in TIMES]
    difference = checked(answer, expected, _PROMISE)
    yield Row(
        "`multdiff solve`, cold",
        ours.seconds,
        difference,
        "importing SymPy and NumPy",
        imports.seconds,
    )
