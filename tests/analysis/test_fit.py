"""Fits to readings that are made from Daynes's series for a membrane, not by the solver."""

import numpy as np
import pytest

from multdiff_sym import AccuracyError, Dirichlet, Inflow, Layer, Problem, ProblemError, fit

TRUE = {"D": 1e-14, "S": 3e-3, "L": 1e-5}
FILM = Problem(
    [Layer("L", "D", capacity="S")], left=Dirichlet(1), right=Dirichlet(0), parameters=TRUE
)
T, N = np.linspace(100, 1e4, 100), np.arange(1, 200)[:, None]


def permeated(D=1e-14, S=3e-3, L=1e-5):
    tau = D * T / L**2
    return (
        S
        * L
        * (
            tau
            - 1 / 6
            - 2 / np.pi**2 * ((-1.0) ** N / N**2 * np.exp(-((N * np.pi) ** 2) * tau)).sum(axis=0)
        )
    )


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


def test_errors_correlation_and_residuals_are_those_of_scipy_on_the_series():
    from scipy.optimize import curve_fit

    for sigma in (None, SIGMA * np.linspace(0.8, 1.3, len(T))):
        result = fit(FILM, ["D", "S"], T, "L", values := noisy(0), "passed", sigma)
        best, covariance = curve_fit(
            lambda _, a, b: permeated(a * 1e-14, b * 3e-3) / SIGMA,
            *(T, values / SIGMA, [1, 1], None if sigma is None else sigma / SIGMA),
            absolute_sigma=sigma is not None,
        )
        errors = np.sqrt(np.diag(covariance))
        assert list(result.values.values()) == pytest.approx(best * [1e-14, 3e-3], rel=1e-5, abs=0)
        assert list(result.errors.values()) == pytest.approx(
            errors * [1e-14, 3e-3], rel=1e-3, abs=0
        )
        assert result.correlation == pytest.approx(covariance / np.outer(errors, errors), abs=1e-5)
        assert result.residuals == pytest.approx(
            values - permeated(**result.values), abs=1e-9 * SIGMA
        )


def test_two_fits_in_three_lie_within_one_standard_error():
    results = [fit(FILM, ["D", "S"], T[::4], "L", noisy(seed)[::4], "passed") for seed in range(60)]
    for name in ("D", "S"):  # 67 %, and twice the standard deviation of 60 draws is 12 %
        assert (
            0.55
            <= np.mean(
                [abs(each.values[name] - TRUE[name]) < each.errors[name] for each in results]
            )
            <= 0.79
        )


def test_parameters_that_cannot_be_told_apart_get_no_error():
    with pytest.warns(UserWarning, match="cannot tell D and S and L apart"):
        result = fit(FILM, ["D", "S", "L"], T[::5], "L", noisy(1)[::5], "passed")
    assert set(result.errors.values()) == {np.inf}
    assert "not determined" in str(result)


def test_a_parameter_without_effect_leaves_the_others_their_errors():
    middle = 0.5 - 2 / np.pi * (
        np.sin(N * np.pi / 2) / N * np.exp(-((N * np.pi) ** 2) * T / 1e4)
    ).sum(axis=0)
    with pytest.warns(UserWarning, match="cannot determine S"):
        result = fit(FILM.subs(D=3e-14), ["D", "S"], T[::5], "L/2", middle[::5])
    assert result.errors["S"] == np.inf
    assert abs(result.values["D"] - 1e-14) < 3 * result.errors["D"] < 1e-21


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
    assert fit(problem, "k", t, None, np.exp(t / 2), "amount").values["k"] == pytest.approx(
        -0.5, rel=1e-8
    )


def test_a_fit_that_cannot_get_to_its_minimum_is_refused():
    """The film wants to be thinner than the position at which it is read."""
    with pytest.raises(AccuracyError, match=r"did not converge.*such as x = L"):
        fit(FILM.subs(L=3e-5), ["L"], T[::10], 2e-5, permeated()[::10], "passed")


def test_a_grid_of_readings_is_drawn_with_its_residuals():
    x, t = np.linspace(0, 1e-5, 7), np.array([1e6, 2e6])
    problem = Problem(
        [Layer(1e-5, 1e-14)], left=Dirichlet("c"), right=Dirichlet(0), parameters={"c": 1}
    )
    result = fit(problem, ["c"], t, x, values := np.tile(3 * (1 - x / 1e-5), (2, 1)))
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
        ({"t": [1], "values": [1]}, "1 readings cannot give"),
        ({"sigma": 0}, "is not positive"),
        ({"x": 1}, "outside the body"),
        ({"x": "M"}, "unknown name 'M'"),
        ({"quantity": "pased"}, "did you mean 'passed'"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises(ProblemError, match=words):
        fit(
            FILM,
            **{"vary": ["D"], "t": T, "x": "L", "values": permeated(), "quantity": "passed"}
            | change,
        )
