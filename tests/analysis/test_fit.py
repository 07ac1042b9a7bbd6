"""Fits to readings that are made from Daynes's series for a membrane, not by the solver."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

from multdiff_sym import AccuracyError, Dirichlet, Inflow, Layer, Problem, ProblemError, fit

TRUE = {"D": 1e-14, "S": 3e-3, "L": 1e-5}
FILM = Problem(
    [Layer("L", "D", capacity="S")], left=Dirichlet(1), right=Dirichlet(0), parameters=TRUE
)
T = np.linspace(100, 1e4, 100)
N = np.arange(1, 200)[:, None]


def permeated(D=1e-14, S=3e-3, L=1e-5):
    """The amount that has left the far face at the times T."""
    tau = D * T / L**2
    terms = (-1.0) ** N / N**2 * np.exp(-((N * np.pi) ** 2) * tau)
    return S * L * (tau - 1 / 6 - 2 / np.pi**2 * terms.sum(axis=0))


SIGMA = 0.01 * permeated().max()


def noisy(seed):
    return permeated() + SIGMA * np.random.default_rng(seed).normal(size=len(T))


@pytest.mark.parametrize(
    "start", [{"D": 1e-15, "S": 3e-2}, {"D": 1e-13, "S": 3e-4}, {"D": 1e-15}, {"L": 1e-4}]
)
def test_it_converges_from_ten_times_off(start):
    result = fit(FILM.subs(**start), list(start), T, "L", permeated(), quantity="passed")
    assert result.values == pytest.approx({name: TRUE[name] for name in start}, rel=1e-8, abs=0)
    assert dict(result.problem.parameters) == pytest.approx(TRUE, rel=1e-8, abs=0)
    assert all(abs(result.values[name] - TRUE[name]) < 3 * result.errors[name] for name in start)


@pytest.mark.parametrize("sigma", [None, SIGMA * np.linspace(0.8, 1.3, len(T))])
def test_errors_correlation_and_residuals_are_those_of_scipy_on_the_series(sigma):
    values = noisy(0)
    result = fit(FILM, ["D", "S"], T, "L", values, "passed", sigma)

    # SciPy is given parameters and readings of order 1.
    units = np.array([TRUE["D"], TRUE["S"]])
    best, covariance = curve_fit(
        lambda _, *scaled: permeated(*(scaled * units)) / SIGMA,
        T,
        values / SIGMA,
        p0=[1, 1],
        sigma=None if sigma is None else sigma / SIGMA,
        absolute_sigma=sigma is not None,
    )
    errors = np.sqrt(np.diag(covariance))
    assert list(result.values.values()) == pytest.approx(best * units, rel=1e-5, abs=0)
    assert list(result.errors.values()) == pytest.approx(errors * units, rel=1e-3, abs=0)
    assert result.correlation == pytest.approx(covariance / np.outer(errors, errors), abs=1e-5)
    assert result.residuals == pytest.approx(values - permeated(**result.values), abs=1e-9 * SIGMA)


@pytest.mark.slow
def test_two_fits_in_three_lie_within_one_standard_error():
    results = [fit(FILM, ["D", "S"], T[::4], "L", noisy(seed)[::4], "passed") for seed in range(60)]
    for name in ("D", "S"):
        is_within = [abs(each.values[name] - TRUE[name]) < each.errors[name] for each in results]
        # The share should be 67 %, and twice its standard deviation in 60 draws is 12 %.
        assert 0.55 <= np.mean(is_within) <= 0.79


@pytest.mark.parametrize(
    ("factor", "words"), [(0.1, "far larger than sigma"), (1000, "hardly determine D")]
)
def test_a_sigma_that_does_not_suit_the_readings_is_warned_of(factor, words):
    with pytest.warns(UserWarning, match=words):
        fit(FILM, "D", T[::5], "L", noisy(3)[::5], "passed", sigma=factor * SIGMA)


@pytest.mark.slow
def test_parameters_that_cannot_be_told_apart_get_no_error():
    with pytest.warns(UserWarning, match="cannot tell D and S and L apart"):
        result = fit(FILM, ["D", "S", "L"], T[::5], "L", noisy(1)[::5], "passed")
    assert set(result.errors.values()) == {np.inf}
    assert "not determined" in str(result)


@pytest.mark.slow
def test_a_parameter_without_effect_leaves_the_others_their_errors():
    terms = np.sin(N * np.pi / 2) / N * np.exp(-((N * np.pi) ** 2) * T / 1e4)
    middle = 0.5 - 2 / np.pi * terms.sum(axis=0)
    with pytest.warns(UserWarning, match="cannot determine S"):
        result = fit(FILM.subs(D=3e-14), ["D", "S"], T[::5], "L/2", middle[::5])
    assert result.errors["S"] == np.inf
    assert abs(result.values["D"] - 1e-14) < 3 * result.errors["D"] < 1e-21


@pytest.mark.slow
def test_bounds_hold_and_a_fit_on_one_says_so():
    with pytest.warns(UserWarning, match=r"ends on a bound of D|follow a trend") as caught:
        result = fit(FILM.subs(D=5e-14), {"D": (2e-14, None)}, T, "L", noisy(2), "passed")
    assert len(caught) == 2
    assert 2e-14 <= result.values["D"] < 2.001e-14


@pytest.mark.parametrize("start", [0, 5])
def test_a_parameter_may_change_its_sign_or_start_from_0(start):
    layer = Layer(1, 1, initial=1, decay="k")
    problem = Problem([layer], left=Inflow(0), right=Inflow(0), parameters={"k": start})
    t = np.linspace(0, 2, 9)
    result = fit(problem, "k", t, None, np.exp(t / 2), "amount")
    assert result.values["k"] == pytest.approx(-0.5, rel=1e-8)


@pytest.mark.slow
def test_a_fit_that_cannot_get_to_its_minimum_is_refused():
    """The film wants to be thinner than the position at which it is read."""
    with pytest.raises(AccuracyError, match=r"did not converge.*such as x = L"):
        fit(FILM.subs(L=3e-5), ["L"], T[::10], 2e-5, permeated()[::10], "passed")


@pytest.mark.slow
def test_a_grid_of_readings_is_drawn_with_its_residuals():
    x = np.linspace(0, 1e-5, 7)
    t = np.array([1e6, 2e6])
    problem = Problem(
        [Layer(1e-5, 1e-14)], left=Dirichlet("c"), right=Dirichlet(0), parameters={"c": 1}
    )
    values = np.tile(3 * (1 - x / 1e-5), (2, 1))
    result = fit(problem, ["c"], t, x, values)
    assert result.residuals.shape == (2, 7)
    ax = result.plot()
    curve, dots = ax.lines[:2]
    assert dots.get_ydata() == pytest.approx(values[0])
    assert curve.get_ydata() == pytest.approx(3 * (1 - curve.get_xdata() / 1e-5), abs=1e-7)
    ax.figure.draw_without_rendering()
    strip = ax.figure.axes[1]
    assert strip.get_ylabel() == "residual"
    assert strip.xaxis.label.get_window_extent().y0 >= 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"vary": ["d"]}, "did you mean 'D'"),
        ({"vary": []}, "vary must name"),
        ({"vary": ["D", "D"]}, "twice"),
        ({"vary": {"D": (1, 2)}}, "outside its bounds"),
        ({"vary": {"D": (2, 1)}}, "lower one first"),
        ({"vary": {"D": 1}}, "must be a pair"),
        ({"values": permeated()[1:]}, "shapes"),
        ({"values": permeated() * np.nan}, "not a finite number"),
        ({"values": 0 * T}, "are all 0"),
        ({"t": [1], "values": [1]}, "1 reading cannot give 1 parameter with"),
        ({"sigma": 0}, "is not positive"),
        ({"x": 1}, "outside the body"),
        ({"x": "M"}, "unknown name 'M'"),
        ({"quantity": "pased"}, "did you mean 'passed'"),
    ],
)
def test_bad_input(change, words):
    valid = {"vary": ["D"], "t": T, "x": "L", "values": permeated(), "quantity": "passed"}
    with pytest.raises(ProblemError, match=words):
        fit(FILM, **(valid | change))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "scale"), [([0, 1, 2, 5, 11, 30, 99], "log"), ([0, 30, 60, 99], "linear")]
)
def test_readings_that_crowd_at_the_start_get_a_logarithmic_time_axis(rows, scale):
    ax = fit(FILM, "D", T[rows], "L", noisy(0)[rows], "passed").plot()
    assert [each.get_xscale() for each in ax.figure.axes] == [scale, scale]
