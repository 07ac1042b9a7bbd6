"""The figures' checks catch planted slips.

Each slip makes one number wrong in the `Problem`, or on the way back to the plotted quantity, while
the finite volumes keep the right data. A slip is a function that takes `monkeypatch`.
"""

from dataclasses import replace
from functools import lru_cache, partial
from math import inf

import pytest

import multdiff_sym
from multdiff_sym import Dirichlet
from reproduce import (
    NAMES,
    figure2,
    figure3,
    figure4,
    figure5,
    figure6,
    figure7,
    figure8,
    many_layers,
    profiles,
    table1,
)
from reproduce.outcome import Check
from reproduce.problems import left_face, to_problem
from reproduce.stacks import homogenised


def item_name(module):
    return module.__name__.removeprefix("reproduce.")


def problem_of(module, label):
    return module.PROBLEMS[label] if label else module.PROBLEM


def too_large(number):
    return 0.05 if number == 0 else 1.05 * number


def with_wrong_parameter(name, problem):
    return problem.subs(**{name: too_large(problem.parameters[name])})


def with_wrong_coefficient(part, index, coefficient, problem):
    items = list(getattr(problem, part))
    wrong = too_large(getattr(items[index], coefficient))
    items[index] = replace(items[index], **{coefficient: wrong})
    return replace(problem, **{part: items})


def with_wrong_face(side, problem):
    return replace(problem, **{side: Dirichlet(too_large(getattr(problem, side).value))})


def with_wrong_start(problem):
    return replace(problem, start=too_large(problem.start))


def with_wrong_rise_rate(problem):
    return replace(problem, left=left_face(replace(figure4.DATA, rise_rate=1.05)))


def spoilers_of(problem):
    """Yield a name, and a function that makes one number of the problem too large."""
    for name in problem.parameters:
        yield name, partial(with_wrong_parameter, name)
    for index in range(len(problem.layers)):
        for key in ("thickness", "diffusivity", "conductivity", "initial"):
            yield f"{key}{index + 1}", partial(with_wrong_coefficient, "layers", index, key)
    for index, interface in enumerate(problem.interfaces):
        keys = ["partition"] if interface.transfer == inf else ["partition", "transfer"]
        for key in keys:
            yield f"{key}{index + 1}", partial(with_wrong_coefficient, "interfaces", index, key)
    for side in ("left", "right"):
        if isinstance(getattr(problem, side), Dirichlet):
            yield side, partial(with_wrong_face, side)
    if problem.start != 0:
        yield "start", with_wrong_start
    if problem is figure4.PROBLEM:
        yield "rise_rate", with_wrong_rise_rate


def plant_in_problem(module, label, spoil, monkeypatch):
    wrong = spoil(problem_of(module, label))
    if label:
        monkeypatch.setitem(module.PROBLEMS, label, wrong)
    else:
        monkeypatch.setattr(module, "PROBLEM", wrong)


def plant_in_many_layers(spoil, monkeypatch):
    monkeypatch.setattr(many_layers, "to_problem", lambda stack: spoil(to_problem(stack)))


def plant_in_ratio(module, factor, data, monkeypatch):
    ratio = factor * module.plotted_ratio(data)
    monkeypatch.setattr(module, "plotted_ratio", lambda _: ratio)


def wrong_data(data, fields):
    """Yield a name and a copy of the data, with each number of these fields too large in turn."""
    for field in fields:
        value = getattr(data, field)
        if isinstance(value, tuple):
            for index in range(len(value)):
                numbers = list(value)
                numbers[index] = too_large(numbers[index])
                yield f"{field}{index + 1}", replace(data, **{field: tuple(numbers)})
        else:
            yield field, replace(data, **{field: too_large(value)})


def all_problems():
    """Yield a module and the label of each of its problems, which is empty if it has only one."""
    for module in (figure2, figure3, table1, figure4, figure5, figure6, figure7, figure8):
        for label in getattr(module, "PROBLEMS", [""]):
            yield module, label


def all_slips():
    """Yield a module, the name of a slip in it, and that slip."""
    for module, label in all_problems():
        for name, spoil in spoilers_of(problem_of(module, label)):
            yield module, f"{label}-{name}", partial(plant_in_problem, module, label, spoil)

    # One function makes all the stacks of `many_layers`, so the shortest stands for them.
    for name, spoil in spoilers_of(to_problem(homogenised(many_layers.alternating(2)))):
        yield many_layers, f"-{name}", partial(plant_in_many_layers, spoil)

    ratio_fields = {figure5: ["porosity", "retardation", "bulk_density"], figure8: ["growth"]}
    for module, fields in ratio_fields.items():
        yield module, "-ratio", partial(plant_in_ratio, module, 1.05, module.DATA)
        for name, data in wrong_data(module.DATA, fields):
            yield module, f"-ratio_{name}", partial(plant_in_ratio, module, 1, data)


class Caught(Exception):
    """A check against the finite volumes has failed."""


@lru_cache(maxsize=8)
def default_solution(problem):
    return multdiff_sym.solve(problem)


@pytest.fixture
def quick_run(monkeypatch):
    """Make a figure's run cheap, and end it when a check against the finite volumes fails.

    A slip is in the mapping, whichever method then solves the problem. So the default method in
    doubles, which is the quickest, stands in for all of them.
    """
    initialise = Check.__init__

    def stop_on_failure(check, *arguments, **keywords):
        initialise(check, *arguments, **keywords)
        if "against finite volumes" in check.claim and not check.holds:
            raise Caught(check.claim)

    monkeypatch.setattr(Check, "__init__", stop_on_failure)
    monkeypatch.setattr(profiles, "solve", lambda problem, **_: default_solution(problem))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "slip"),
    [pytest.param(module, slip, id=item_name(module) + name) for module, name, slip in all_slips()],
)
def test_a_wrong_mapping_is_caught(module, slip, quick_run, monkeypatch):
    slip(monkeypatch)
    with pytest.raises(Caught):
        module.run()


@pytest.mark.slow
@pytest.mark.parametrize("module", [figure2, figure5, figure8])
def test_a_quick_run_catches_nothing_without_a_slip(module, quick_run):
    module.run()


def test_slips_are_planted_in_every_item_that_solves_a_problem():
    planted = {module.__name__ for module, _, _ in all_slips()}
    assert planted == {f"reproduce.{name}" for name in NAMES if name != "figure1"}
