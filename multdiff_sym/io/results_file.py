"""Compares a problem with files of results, or fits it to files of readings.

A file is named on the command line or in [[readings]]. Either way it is a `DataSource`, whose
`Layout` turns it into `Points`, and those into `Readings`. A refusal of one point is given its row.
A file that holds several species gives one set of readings for each.
"""

import os
import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..analysis.comparison import Comparison, compare
from ..analysis.data_points import PointError
from ..analysis.fit.least_squares import Fit, fit
from ..analysis.fit.reading_sets import evaluated, modelled_values
from ..analysis.quantity_formula import quantity_formula
from ..analysis.readings import Readings, labelled
from ..analysis.species_choice import check_species
from ..errors import ProblemError, located, warn
from ..model.argument_types import NumberLike, NumbersLike
from ..model.problem import Problem
from ..plot.comparison_picture import Compared
from ..solution import solve
from ..threads import exclusively
from .problem_file import ProblemFile
from .readings_section import DataSource
from .tables.data_file import Points, read_points_by_species
from .tables.layout import Layout


class _ReadSet(NamedTuple):
    """The readings of one species in a source, and the points that know their rows."""

    source: DataSource
    readings: Readings
    points: Points


@exclusively
def load_readings(path: str | os.PathLike[str]) -> list[Readings]:
    """Read the measurements that the [[readings]] of a problem file name.

    Parameters
    ----------
    path
        The problem file. The paths of the readings in it are relative to its folder.

    Returns
    -------
    list of Readings
        One for each block, in the file's order, for `fit(problem, vary, readings=...)`. A block
        whose file holds several species gives one for each, in the problem's order.

    Raises
    ------
    ProblemError
        If the file has no [[readings]], or one of them cannot be read.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from multdiff_sym import load_readings
    >>> text = '''
    ... left = { value = 1 }
    ... layers = [{ thickness = "inf", diffusivity = 1 }]
    ... readings = [{ table = "probe.csv", t = "minutes/60", x = 0.5, values = "c" }]
    ... '''
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "soil.toml").write_text(text)
    ...     _ = Path(folder, "probe.csv").write_text("minutes,c\\n30,0.62\\n90,0.77\\n")
    ...     [readings] = load_readings(Path(folder, "soil.toml"))
    >>> readings.t.tolist(), readings.values.tolist()
    ([0.5, 1.5], [0.62, 0.77])
    """
    problem_file = ProblemFile(Path(path))
    if not problem_file.readings:
        raise ProblemError(f'{path}: there are no readings; add [[readings]] with table = "FILE"')
    sources = data_sources(problem_file, [], Layout(), [])
    return [each.readings for source in sources for each in _read(problem_file.problem, source)]


def data_sources(
    problem_file: ProblemFile, paths: Sequence[Path], options: Layout, given: Collection[str]
) -> list[DataSource]:
    """The files at the `paths`, or if there are none, those of the problem's [[readings]].

    `given` names the fields of the `options` that the user has set. They replace a block's keys.
    """
    if paths:
        sources = [DataSource(path, options, str(path)) for path in dict.fromkeys(paths)]
    else:
        sources = [block.with_options(options, given) for block in problem_file.readings]
    counts = Counter(source.name for source in sources)
    completed = []
    for number, source in enumerate(sources, 1):
        for parameter in sorted(source.set.keys() & problem_file.settings.keys()):
            warn(
                f"{source.block} keeps its own value of {parameter}, whatever --set says; "
                "to change it there, edit its set"
            )
        name = source.name if counts[source.name] == 1 else f"{source.name} ({number})"
        layout = replace(source.layout, default_origin=_default_origin(problem_file, source))
        completed.append(replace(source, name=name, layout=layout))
    return completed


def _default_origin(problem_file: ProblemFile, source: DataSource) -> str | None:
    """The origin of the problem's dated tables, if they share one."""
    needs_origin = source.layout.time_unit is not None and source.layout.origin is None
    if not needs_origin or not problem_file.origins:
        return None
    origin = problem_file.origins[0] if len(set(problem_file.origins)) == 1 else None
    if origin is None:
        warn(
            f"{source.place}: the problem's tables share no date for t = 0, so these dates count "
            f"from the first row; give {source.reworded('--origin')} to make sure"
        )
    return origin


def compare_file(problem: Problem, path: Path, layout: Layout | None = None) -> Comparison:
    """Measure the errors of the results in a file.

    Parameters
    ----------
    problem
        The problem that the results are meant to solve.
    path
        The file of results.
    layout
        What is known about its columns. By default they are guessed. If the file holds several
        species, it must pick one.

    Returns
    -------
    Comparison
        The errors, as `compare` gives them.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from multdiff_sym import Dirichlet, Layer
    >>> rod = Problem([Layer(1, 1, initial="x")], left=Dirichlet(0), right=Dirichlet(1))
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "run.csv")
    ...     _ = path.write_text("t,x,u\\n1,0.25,0.25\\n1,0.5,0.51\\n")
    ...     comparison = compare_file(rod, path)
    >>> print(f"{comparison.overall.largest:.3f}")
    0.010
    """
    all_compared = compare_source(problem, DataSource(path, layout or Layout(), str(path)))
    if len(all_compared) > 1:
        listed = ", ".join(str(each.comparison.species) for each in all_compared)
        raise ProblemError(f"{path} has the species {listed}; pick one with Layout(species=...)")
    return all_compared[0].comparison


def compare_source(problem: Problem, source: DataSource) -> list[Compared]:
    """Measure the errors of each species in a source, against the problem of its experiment."""
    sets = _read(problem, source)
    with _in_file(source):
        experiment = problem.subs(**source.set) if source.set else problem
        solution = solve(experiment)
    all_compared = []
    for _, readings, points in sets:
        quantity = readings.quantity
        with _in_file(source), _by_row(points):
            t = evaluated(readings.t, experiment)
            x = evaluated(readings.x, experiment)
            comparison = compare(
                solution,
                t,
                x,
                points.values,
                layer=points.layer,
                quantity=quantity,
                species=readings.species,
            )
        all_compared.append(Compared(readings._label, experiment, quantity, comparison))
    return all_compared


def fit_sources(
    problem: Problem,
    vary: Mapping[str, Sequence[NumberLike | None] | None],
    sources: Sequence[DataSource],
) -> Fit:
    """Fit the parameters in `vary`, each with its bounds or None, to all the sources together."""
    sets = [each for source in sources for each in _read(problem, source)]
    if len(sets) == 1:
        [(source, readings, points)] = sets
        with located(source.place), _by_row(points):
            return fit(problem, vary, readings=[readings])
    try:
        return fit(problem, vary, readings=[each.readings for each in sets])
    except PointError:
        # The refusal counts the points of one set. Each set is tried alone, to find the row.
        for source, readings, points in sets:
            with _in_file(source), _by_row(points):
                modelled_values(readings, solve(problem.subs(**source.set)))
        raise


def _read(problem: Problem, source: DataSource) -> list[_ReadSet]:
    """A set for each species in a file, or its one set if the problem has no species."""
    layout = replace(source.layout, all_species=problem.species)
    with _in_file(source):
        quantity_formula(layout.quantity).check_names(problem.parameters)
        if layout.species is not None:
            check_species(problem, layout.species, "--species")
        by_species = read_points_by_species(source.path, layout)
        return [
            _ReadSet(source, _as_readings(points, species, source), points)
            for species, points in by_species.items()
        ]


def _as_readings(points: Points, species: str | None, source: DataSource) -> Readings:
    x: NumbersLike | None = points.x
    if points.x is not None and points.formulas:
        # A position such as L must move with its parameters.
        x = [points.formulas.get(position, position) for position in points.x]
    quantity = source.layout.quantity
    with _by_row(points):
        readings = Readings(
            points.t, x, points.values, quantity, points.sigma, points.layer, source.set, species
        )
    label = source.name if species is None else f"{source.name}, {species}"
    return labelled(readings, label, points.fixed_parameters)


@contextmanager
def _in_file(source: DataSource) -> Iterator[None]:
    """Give refusals the source's place. For a block, they and warnings name keys, not options."""
    if source.block is None:
        with located(source.place):
            yield
        return
    caught: list[warnings.WarningMessage] = []
    try:
        with located(source.place), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield
    except ProblemError as error:
        error.args = (source.reworded(str(error)),)
        raise
    finally:
        for warning in caught:
            warn(source.reworded(str(warning.message)))


@contextmanager
def _by_row(points: Points) -> Iterator[None]:
    """Give the refusal of one of the points its row and column."""
    try:
        yield
    except PointError as error:
        raise points.refusal(error.name, error.index, error.complaint) from None
