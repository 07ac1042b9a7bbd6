"""Fits to several sets of readings, against SciPy's least squares on closed forms."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.optimize import least_squares
from scipy.special import erfc

from multdiff_sym import Dirichlet, Layer, Problem, ProblemError, Readings, fit
from multdiff_sym.analysis.fit import reading_sets
from multdiff_sym.analysis.readings import labelled

pytestmark = pytest.mark.filterwarnings("error", "ignore:parameters. nothing uses")

T = np.linspace(0.2, 5, 25)
NOISE = np.random.default_rng(1).normal(size=(3, len(T)))


def half_space(diffusivity="D", **parameters):
    units = {"t": "h", "u": "K", "flux": "W"}
    layers = [Layer("inf", diffusivity)]
    return Problem(layers, left=Dirichlet(1), parameters=parameters, units=units)


def exact_u(D, x):
    return erfc(x / np.sqrt(4 * D * T))


def exact_flux(D, x):
    return np.sqrt(D / (np.pi * T)) * np.exp(-(x**2) / (4 * D * T))


def assert_agrees_with_scipy(result, residuals, start, has_sigma):
    best = least_squares(residuals, start, x_scale="jac", jac="3-point", xtol=1e-14, ftol=1e-14)
    covariance = np.linalg.inv(best.jac.T @ best.jac)
    if not has_sigma:
        covariance *= 2 * best.cost / (len(best.fun) - len(start))
    errors = np.sqrt(np.diag(covariance))
    assert list(result.values.values()) == pytest.approx(best.x, rel=1e-5)
    assert list(result.errors.values()) == pytest.approx(errors, rel=1e-3)
    assert result.correlation == pytest.approx(covariance / np.outer(errors, errors), abs=1e-4)


@pytest.fixture(scope="module")
def probe_and_meter():
    probe = exact_u(0.5, 1) + 0.01 * NOISE[0]
    meter = 1e3 * exact_flux(0.5, 0.3) + 40 + 5 * NOISE[1]
    sets = [
        labelled(Readings(T, 1, probe, sigma=0.01), "_$probe$.csv"),
        Readings(T, 0.3, meter, "b + gain*flux", sigma=5),
    ]
    return fit(half_space(D=1, gain=0, b=0), ["D", "gain", "b"], readings=sets), probe, meter


@pytest.mark.slow
def test_two_quantities_with_a_gain_and_a_baseline_that_start_at_0(probe_and_meter):
    result, probe, meter = probe_and_meter

    def residuals(parameters):
        D, gain, b = parameters
        of_meter = meter - b - gain * exact_flux(D, 0.3)
        return np.concatenate([(probe - exact_u(D, 1)) / 0.01, of_meter / 5])

    assert_agrees_with_scipy(result, residuals, [0.5, 1e3, 40], has_sigma=True)
    first, second = residuals(result.values.values()).reshape(2, -1) * [[0.01], [5]]
    assert result.residuals_by_set[1] == pytest.approx(second, abs=1e-8)
    lines = str(result).splitlines()
    assert f"RMS residual {np.sqrt(np.mean(first**2)):.3g} K, from 25 readings of u" in lines[-2]
    assert lines[-1].startswith("readings 2:")
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


@pytest.mark.slow
def test_each_quantity_is_drawn_in_a_panel_of_its_own(probe_and_meter):
    result, _, meter = probe_and_meter
    figure = Figure(layout="constrained")
    upper = result.plot(figure.subplots())
    lower = figure.axes[1]
    assert [upper.get_ylabel(), lower.get_ylabel()] == ["u (K)", "b + gain*flux"]
    [entry] = upper.get_legend().get_texts()
    assert entry.get_text().strip() == r"_\$probe\$.csv, x = 1"
    curve, dots = lower.lines
    assert dots.get_ydata() == pytest.approx(meter)
    D, gain, b = result.values.values()
    assert np.interp(T, *curve.get_data()) == pytest.approx(b + gain * exact_flux(D, 0.3))


@pytest.mark.slow
def test_experiments_at_two_temperatures():
    conditions = [(350, 0.1), (350, 0.2), (290, 0.1)]

    def model(D0, Ta):
        return np.array([exact_u(D0 * np.exp(-Ta / kelvin), x) for kelvin, x in conditions])

    values = model(3, 1800) + 0.003 * NOISE
    sets = [
        Readings(T, x, each, set={"T": kelvin})
        for (kelvin, x), each in zip(conditions, values, strict=True)
    ]
    result = fit(half_space("D0*exp(-Ta/T)", D0=1, Ta=1500, T=300), ["D0", "Ta"], readings=sets)
    assert_agrees_with_scipy(result, lambda p: (values - model(*p)).ravel(), [3, 1800], False)
    assert result.problem.parameters["T"] == 300


def test_sets_of_one_experiment_share_a_solution(monkeypatch):
    solved = []
    solve = reading_sets.solve
    monkeypatch.setattr(reading_sets, "solve", lambda each: solved.append(each) or solve(each))
    sets = [Readings(T, 1, T, set=given) for given in ({"D": 2}, None, {"D": "4/2"}, {})]
    values = reading_sets.ReadingSets(sets).modelled(half_space(D=1))
    assert len(solved) == 2
    assert values == pytest.approx(np.concatenate([exact_u(D, 1) for D in (2, 1, 2, 1)]), abs=1e-12)


@pytest.mark.slow
def test_a_parameter_that_reaches_the_body_only_through_set_may_start_at_0():
    problem = Problem([Layer("inf", 1)], left=Dirichlet("c"), parameters={"c": 1, "c2": 0})
    readings = Readings(T, 1, 3e-9 * exact_u(1, 1), set={"c": "c2"})
    assert fit(problem, "c2", readings=readings).values["c2"] == pytest.approx(3e-9, 1e-7, abs=0)


@pytest.mark.slow
def test_a_steady_profile_beside_a_history():
    layers = [Layer("inf", "D", decay="k")]
    problem = Problem(layers, left=Dirichlet(1), parameters={"D": 1, "k": 0})
    x = np.linspace(0.1, 2, 6)
    # With D = 1/2 and k = 2, from Carslaw and Jaeger's rod that loses heat along its length.
    front = 1 / np.sqrt(2 * T)
    history = np.exp(-2) * erfc(front - np.sqrt(2 * T)) + np.exp(2) * erfc(front + np.sqrt(2 * T))
    sets = [Readings("inf", x, np.exp(-2 * x)), Readings(T, 1, history / 2)]
    result = fit(problem, {"D": None, "k": (0, None)}, readings=sets)
    assert result.values == pytest.approx({"D": 0.5, "k": 2}, rel=1e-7)
    ax = result.plot(Figure().subplots())
    assert ax.get_legend().get_texts()[0].get_text() == "readings 1, steady state"


@pytest.mark.parametrize(
    ("quantity", "values", "words"),
    [
        ("flux", exact_flux(1, 1), "readings 1 and readings 2 record different quantities"),
        ("1000*u", 1000 * exact_u(1, 1), "in readings 2 and only .* in readings 1"),
    ],
)
def test_a_set_does_not_swamp_another_in_silence(quantity, values, words):
    first = Readings(T, 2, exact_u(1, 2) + 0.01 * NOISE[0])
    second = Readings(T, 1, values * (1 + 0.01 * NOISE[1]), quantity)
    with pytest.warns(UserWarning, match=words):
        fit(half_space(D=1), "D", readings=[first, second])


def test_one_set_is_the_same_fit_by_either_route():
    values = np.array([exact_u(0.5, 1), exact_u(0.5, 2)]).T + 0.01 * NOISE[:2].T
    direct = fit(half_space(D=1), "D", T, [1, 2], values)
    readings = pickle.loads(pickle.dumps(Readings(T, [1, 2], values)))
    as_set = fit(half_space(D=1), "D", readings=[readings])
    assert str(as_set) == str(direct)
    assert as_set.residuals.shape == values.shape


GOOD = Readings(T, 1, exact_u(1, 1))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "nothing to fit"),
        ({"readings": []}, "readings is empty"),
        ({"readings": [GOOD, T]}, "must be a list of Readings"),
        ({"readings": GOOD, "sigma": 1}, "sigma cannot be given beside readings"),
        ({"readings": GOOD, "quantity": "flux"}, "quantity cannot be given beside readings"),
        ({"readings": [GOOD, Readings(T, 1, T, sigma=1)]}, "2 has a sigma and readings 1 has none"),
        ({"readings": Readings(T, 1, T, set={"D": 2})}, "every set of readings fixes it"),
        ({"readings": [GOOD, Readings(T, 1, T, set={"d": 2})]}, "readings 2: set: unknown param"),
        ({"readings": [GOOD, Readings(T, -1, T)]}, "readings 2: point 1: x = -1 is outside"),
        ({"readings": [GOOD, Readings(T, 1, T, "a*u")]}, "readings 2: .*unknown name 'a'"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(ProblemError, match=words):
        fit(half_space(D=1), "D", **arguments)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"set": ["D"]}, "set must map"),
        ({"set": {"D": [1, 2]}}, "set: D: expected a real number"),
        ({"x": None}, "needs positions"),
        ({"t": -np.inf}, "not a finite number"),
        ({"x": np.inf}, "not a finite number"),
    ],
)
def test_bad_readings(change, words):
    with pytest.raises(ProblemError, match=words):
        Readings(**{"t": 1, "x": 1, "values": 1} | change)
