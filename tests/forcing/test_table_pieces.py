"""Tables of time: their interpolation, their period, and their ends."""

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator
from simple_bodies import jointed_rod

from multdiff_sym import Dirichlet, Inflow, ProblemError, Table


@pytest.mark.parametrize("seed", range(5))
def test_pchip_is_scipys(seed):
    rng = np.random.default_rng(seed)
    points = np.append(0, np.cumsum(rng.uniform(0.01, 1, 9)))
    values = rng.integers(-3, 4, 10)
    table = Table(points, values, "pchip")
    curve = PchipInterpolator(points, values)
    times = np.linspace(0.001, points[-1], 40)

    surface = jointed_rod(Dirichlet(table))(0, times)
    assert surface == pytest.approx(curve(times), abs=3e-12, rel=0)
    amounts = jointed_rod(Inflow(table)).amount(times)
    assert amounts == pytest.approx(curve.antiderivative()(times), abs=1e-11, rel=0)


@pytest.mark.parametrize("interpolation", ["linear", "step", "pchip"])
def test_a_periodic_table_is_its_repetition(interpolation):
    points = np.array([0.25, 0.5, 1.5])
    values = [1, 4, 2]
    periodic = Table(points, values, interpolation, period=2)
    shifts = 2 * np.arange(-2, 60)
    repeated = Table((shifts[:, None] + points).ravel(), values * len(shifts), interpolation)

    times = [0.1, 2, 2.25, 3.7, 100.3]
    expected = jointed_rod(Inflow(repeated))(0.3, times)
    assert jointed_rod(Inflow(periodic))(0.3, times) == pytest.approx(expected, rel=1e-12)


def test_a_year_of_hourly_readings():
    hours = np.arange(8760.0)
    readings = np.random.default_rng(1).normal(size=8760)
    by_trapezoids = np.cumsum(readings[1:] + readings[:-1]) / 2
    amounts = jointed_rod(Inflow(Table(hours, readings))).amount(hours[1:])
    assert amounts == pytest.approx(by_trapezoids, abs=1e-10, rel=0)


def test_a_table_is_never_extrapolated():
    with pytest.raises(ProblemError, match="runs from t = 0 to 1, but t = 0 to 2 is needed"):
        jointed_rod(Dirichlet(Table([0, 1], [0, 1])))(0.5, 2)
