"""What is built on solutions, for graded layers.

The independent routes are closed forms, and uniform layers that state the same steps.
"""

import mpmath as mp
import numpy as np
import pytest
from matplotlib.figure import Figure

from multdiff_sym import (
    AccuracyError,
    Dirichlet,
    Gradient,
    Inflow,
    Layer,
    Problem,
    ProblemError,
    Table,
    Trap,
    compare,
    fit,
    frequency_response,
    limits,
    solve,
)
from multdiff_sym.answers.grid import Grid
from multdiff_sym.answers.solver_options import Options

HELD = {"left": Dirichlet(1), "right": Dirichlet(0)}
# With y = log(1 + x), this is a uniform layer of the thickness log 2.
STRETCHED = Problem([Layer(1, "(1 + x)^2", conductivity="1 + x")], **HELD)


def stepped(at=0.3, **more):
    """One graded layer with a jump at x = a, and the two uniform layers that it equals."""
    shared = {"parameters": {"a": at}, **HELD}
    graded = Layer(1, "1 + 3*Heaviside(x - a)", **more)
    return (
        Problem([graded], **shared),
        Problem([Layer("a", 1, **more), Layer("1 - a", 4, **more)], **shared),
    )


def test_a_single_value_sees_a_feature_between_the_nodes_of_an_interpolant():
    # The barrier and the channel beside it have the resistance of what they replace.
    rows = Table([0, 0.5, 0.5001, 0.5003, 1], [1, 0.5, 2, 1, 1], interpolation="step")
    layers = [Layer(0.5, 1), Layer(0.0001, 0.5), Layer(0.0002, 2), Layer(0.4997, 1)]
    value = solve(Problem([Layer(1, rows)], **HELD))(0.5001, 20.0)
    assert value == pytest.approx(solve(Problem(layers, **HELD))(0.5001, 20.0), abs=1e-12)


@pytest.mark.parametrize("diffusivity", ["(1 + x)^2", "1 + x"])
def test_doubles_suffice_where_the_waves_change_their_length(diffusivity):
    # With a huge least scale, the first attempt is returned whatever its error.
    grid = Grid(Problem([Layer(1, diffusivity)], **HELD), Options(least_scale=600))
    middle = grid.locate(np.array([0.5]))
    for time in (0.03, 0.1, 0.2, 0.5):
        assert grid.fields(("u",), middle, np.array([time]))["u"].error.max() < 2e-13


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_rounded_position_is_on_the_jump(side):
    graded, layered = (solve(each) for each in stepped("1/3", initial="x^2"))
    times = [0, 0.1]
    for name in ("gradient", "flux"):
        expected = getattr(layered, name)(1 / 3, times, side)
        assert getattr(graded, name)(1 / 3, times, side) == pytest.approx(expected, abs=1e-9)


@pytest.mark.slow
def test_what_is_held_and_has_passed_is_that_of_uniform_layers():
    shared = {"initial": "x", "traps": [Trap(2, 1, initial=0.5)]}
    jump = "Heaviside(x - 1/3)"
    layer = Layer(1, f"1 + 3*{jump}", capacity=f"2 - {jump}", decay=f"5*{jump}", **shared)
    layers = [Layer("1/3", 1, capacity=2, **shared), Layer("2/3", 4, decay=5, **shared)]
    graded, layered = solve(Problem([layer], **HELD)), solve(Problem(layers, **HELD))
    t = np.array([0, 0.1])
    assert graded.amount(t) == pytest.approx(layered.amount(t), abs=1e-11)
    for name, side in (("passed", "left"), ("trapped", "left"), ("trapped", "right")):
        arguments = ([0.2, 1 / 3, 1], t[:, None], side)
        expected = getattr(layered, name)(*arguments)
        assert getattr(graded, name)(*arguments) == pytest.approx(expected, abs=1e-11)


@pytest.mark.slow
def test_a_tail_has_its_own_digits():
    depth = mp.log(1.5)
    expected = mp.erfc(depth / (2 * mp.sqrt(0.003)))  # the first image is 1e-29 of this
    value = solve(STRETCHED, down_to=1e-10)(0.5, 0.003)
    assert value == pytest.approx(float(expected), rel=1e-11, abs=0)


@pytest.mark.parametrize("period", [1, 0.002])
def test_a_damped_wave_has_its_own_digits(period):
    q = mp.sqrt(2j * mp.pi / period)
    expected = mp.sinh(q * mp.log(2 / mp.mpf(1.75))) / mp.sinh(q * mp.log(2))
    amplitude = frequency_response(STRETCHED, 0.75, period)
    assert amplitude == pytest.approx(complex(expected), rel=1e-12, abs=0)


@pytest.mark.slow
def test_values_that_would_take_too_long_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "GRADED_EXTRA_DIGITS", 3)
    with pytest.raises(AccuracyError, match="needs more than 3 extra digits"):
        frequency_response(STRETCHED, 0.9, 1e-4)
    with pytest.raises(AccuracyError, match="too long in a graded layer; give a larger down_to"):
        solve(STRETCHED, down_to=1e-200)(0.9, 1e-3)


def test_exact_zeros_need_no_digits():
    stagnating = Layer(1, "1 + x", velocity="1 - x")
    problem = Problem([stagnating], left=Dirichlet(1), right=Gradient(0))
    for quantity in ("flux", "gradient", "trapped"):
        assert frequency_response(problem, 1, 1, quantity=quantity) == 0


def test_a_flow_through_a_free_outlet_is_no_exact_zero():
    problem = Problem([Layer(1, "1 + x", velocity="2 - x")], left=Dirichlet(1), right=Gradient(0))
    flux = frequency_response(problem, 1, 1, quantity="flux")
    assert flux == pytest.approx(frequency_response(problem, 1, 1), rel=1e-11)
    sealed = Problem(problem.layers, left=Dirichlet(1), right=Inflow(0))
    gradient = frequency_response(sealed, 1, 1, quantity="gradient")
    assert gradient == pytest.approx(frequency_response(sealed, 1, 1) / 2, rel=1e-11)


@pytest.mark.slow
def test_the_search_sees_a_brief_early_peak():
    # The thin sink draws a peak of flux, long before the slow layer as a whole responds.
    rows = [0, 0.5, 0.501, 1]
    diffusivity = Table(rows, [1e-3, 1, 1e-3, 1e-3], interpolation="step")
    decay = Table(rows, [0, 1e4, 0, 0], interpolation="step")
    sealed = {"left": Inflow(0), "right": Inflow(0)}
    graded = Problem([Layer(1, diffusivity, decay=decay, initial=1)], **sealed)
    slow = {"diffusivity": 1e-3, "initial": 1}
    layers = [Layer(0.5, **slow), Layer(0.001, 1, decay=1e4, initial=1), Layer(0.499, **slow)]
    for problem in (Problem(layers, **sealed), graded):
        with pytest.raises(ProblemError, match=r"no further than about 1\.399"):
            solve(problem).time_to(2, 0.5, "flux", until=0.01)


@pytest.mark.slow
def test_a_flow_that_stagnates_does_not_stall_the_search():
    # u piles up where the velocity passes through 0.
    layer = Layer(1, 0.05, velocity="1/2 - x", initial=1)
    u = solve(Problem([layer], left=Inflow(0), right=Inflow(0)))
    time = u.time_to(1.3, 0.5)
    assert u(0.5, time) == pytest.approx(1.3, abs=1e-9)
    assert (u(0.5, np.linspace(0, time, 10)[:-1]) < 1.3).all()


@pytest.mark.slow
@pytest.mark.parametrize("side", ["left", "right"])
def test_a_moving_switch_acts_as_a_moving_interface(side):
    graded, layered = (solve(each).sensitivity("a") for each in stepped())
    x = [0.1, 0.3, 0.30001, 0.8]
    assert graded(x, 0.1, side) == pytest.approx(layered(x, 0.1, side), abs=1e-8)


@pytest.mark.slow
def test_a_rounded_position_does_not_follow_a_switch_in_tiny_steps():
    graded, layered = (solve(each, digits=16).sensitivity("a") for each in stepped("1/3"))
    assert abs(graded(1 / 3, 1, "right") - layered(1 / 3, 1, "right")) < 1e-15


def test_a_picture_shows_both_sides_of_a_jump():
    graded, layered = (solve(each) for each in stepped("1/3"))
    ax = graded.plot([0.1], quantity="gradient", ax=Figure().subplots())
    x, values = max((line.get_data() for line in ax.lines), key=lambda data: len(data[0]))
    expected = [layered.gradient(1 / 3, 0.1, side) for side in ("left", "right")]
    assert values[np.abs(x - 1 / 3) < 1e-15] == pytest.approx(expected, abs=1e-9)


def test_compare_measures_against_the_graded_solution():
    x = np.array([0.25, 0.5])
    uniform = solve(Problem([Layer("log(2)", 1)], **HELD))
    comparison = compare(STRETCHED, 0.1, x, uniform(np.log1p(x), 0.1) + 1e-3)
    assert comparison.error == pytest.approx([1e-3, 1e-3], abs=1e-12)


@pytest.mark.slow
def test_the_parameters_of_a_formula_are_fitted():
    x = np.linspace(0.1, 0.9, 5)
    readings = solve(Problem([Layer("log(2)", 1)], **HELD))(np.log1p(x), 0.05)
    layer = Layer(1, "D*(1 + b*x)^2", conductivity="1 + b*x")
    problem = Problem([layer], parameters={"D": 2, "b": 0.5}, **HELD)
    result = fit(problem, ["D", "b"], t=0.05, x=x, values=readings)
    assert dict(result.values) == pytest.approx({"D": 1, "b": 1}, rel=1e-7)


@pytest.mark.slow
def test_the_values_of_a_table_are_fitted():
    # In the steady state u falls as the resistance so far, which is a logarithm where D is linear.
    x = np.array([0.2, 0.5, 0.8])
    first = np.log1p(4 * np.minimum(x, 0.5)) / 4
    second = -np.log1p(-2 * np.maximum(x - 0.5, 0) / 3) / 2
    readings = 1 - (first + second) / (np.log(3) / 4 + np.log(1.5) / 2)
    rows = Table([0, 0.5, 1], [1, "middle", "end"])
    problem = Problem([Layer(1, rows)], parameters={"middle": 2, "end": 1.5}, **HELD)
    result = fit(problem, ["middle", "end"], t=50, x=x, values=readings)
    assert dict(result.values) == pytest.approx({"middle": 3, "end": 2}, rel=1e-7)
