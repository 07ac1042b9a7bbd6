"""Each arithmetic keeps the contract of `Arithmetic`, by its quick routes too."""

import math

import numpy as np
import pytest
from flint import acb, fmpq

from multdiff_sym.numeric.arithmetics import (
    DOUBLES,
    Balls,
    Mpmath,
    double_double,
    nearest,
    to_rational,
)


@pytest.fixture(params=[DOUBLES, Balls(100), Mpmath(100)], ids=["doubles", "balls", "mpmath"])
def ar(request):
    with request.param.working():
        yield request.param


def test_a_gap_between_close_points_keeps_its_digits(ar):
    sensor = ar.line.points([6371000.0001])
    surface = ar.line.points([6371000.0])
    error = ar.difference(sensor, surface) * 10_000 - 1
    assert ar.size(error) < 4 * ar.tolerance


def test_many_decimal_steps_add_up(ar):
    sums = ar.line.running_sum(ar.line.points(np.full(1000, 0.1)))
    assert abs(ar.line.rationals(sums)[-1] - 100) < fmpq(1, 10**26)


@pytest.mark.parametrize(
    ("time", "periods"), [(0.74, 2), (0.76, 3), (-0.1, -1), (1e20, 4 * 10**20)]
)
def test_whole_periods_are_counted(ar, time, periods):
    quotient = ar.line.quotient(ar.line.points([time]), ar.line.points([0.25]))
    assert ar.line.rationals(quotient).tolist() == [periods]


def test_a_phase_is_right_after_many_periods(ar):
    [value] = ar.exponential(acb(0, 10), ar.line.points([1e12 + 0.1]), ar.line.points([0.0]))
    assert complex(value) == pytest.approx(np.exp(1j * (1e13 + 1)), abs=1e-15)


def test_decay_agrees_with_numpy(ar):
    y = np.outer([1e-200, 1e-9, 0.3, math.pi, 40, 700], [1, 1j, 0.6 - 0.8j]).ravel()
    value, value_minus_1 = ar.decay(ar.binary(y))
    assert value.astype(complex) == pytest.approx(np.exp(-y), rel=1e-15, abs=0)
    assert value_minus_1.astype(complex) == pytest.approx(np.expm1(-y), rel=1e-15, abs=0)


def test_the_logarithm_of_a_size(ar):
    logs = ar.log_size(ar.binary(np.array([0.0, -1e-300, math.inf])))
    assert logs.tolist() == [-math.inf, pytest.approx(math.log(1e-300)), math.inf]


def test_the_nearest_mark(ar):
    indices, distances = nearest(ar, ar.line.points([0.0, 1.0]), ar.line.points([-1, 0.4, 0.9]))
    assert indices.tolist() == [0, 0, 1]
    assert distances == pytest.approx([1, 0.4, 0.1])


def test_the_real_part_of_a_product(ar):
    a = np.arange(6).reshape(2, 3) * (1 + 2j) + 1j
    b = np.arange(12).reshape(3, 4) * (3 - 1j) - 2
    product = ar.real_product(ar.binary(a), ar.binary(b))
    assert ar.floats(product).tolist() == (a @ b).real.tolist()


@pytest.mark.parametrize("most_converted_singly", [0, math.inf])
def test_a_float_becomes_the_decimal_that_it_prints_as(most_converted_singly, monkeypatch):
    monkeypatch.setattr(double_double, "_MOST_CONVERTED_SINGLY", most_converted_singly)
    rng = np.random.default_rng(0)
    of_any_size = rng.normal(size=500) * 10.0 ** rng.integers(-70, 70, 500)
    short = rng.random(100).round(3)
    below_powers_of_ten = np.nextafter(10.0 ** np.arange(-20, 20), 0)
    values = np.concatenate([of_any_size, short, below_powers_of_ten, [0, 0.125]])
    points = DOUBLES.line.rationals(DOUBLES.line.points(values))
    for value, point in zip(values, points, strict=True):
        decimal = to_rational(value, 0)
        assert abs(point - decimal) <= abs(decimal) / 10**30
