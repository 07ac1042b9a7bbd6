"""Data that the certificate covers are accepted however they are written."""

import mpmath as mp
import pytest

from multdiff_sym import Dirichlet, Layer, Problem, solve


@pytest.mark.parametrize(
    ("signal", "powers"),
    [
        ("1 + sqrt(t)*(1 + t)", ["0", "0.5", "1.5"]),
        ("t^25", ["25"]),
        ("(1 + t^(1/4))^2", ["0", "0.25", "0.25", "0.5"]),
        ("t^0.25*(1 + t^log(4, 2))", ["0.25", "2.25"]),
    ],
)
def test_sums_of_powers(signal, powers):
    """Into a half-space, the face value t^ν drives the flux Γ(ν + 1)/Γ(ν + 1/2)·t^(ν − 1/2)."""
    u = solve(Problem([Layer("inf", 1)], left=Dirichlet(signal)), certify=True)
    with mp.workdps(30):
        expected = sum(
            mp.gamma(n + 1) / mp.gamma(n + 0.5) * mp.mpf(1.5) ** (n - 0.5)
            for n in map(mp.mpf, powers)
        )
        assert abs(u.flux(0, 1.5) - expected) <= u.flux_error(0, 1.5) < 1e-12 * expected


@pytest.mark.parametrize(
    ("profile", "function"),
    [
        ("(1 - exp(-x))^2", lambda y: (1 - mp.exp(-y)) ** 2),
        ("cosh(x)*exp(-x)", lambda y: (1 + mp.exp(-2 * y)) / 2),
        ("(1 - 2^(-x^2))^2", lambda y: (1 - 2 ** (-(y**2))) ** 2),
    ],
)
def test_a_level_inside_a_product_in_a_half_space(profile, function):
    """Against the heat kernel and its image."""
    u = solve(Problem([Layer("inf", 1, initial=profile)], left=Dirichlet(0)), certify=True)

    def weighted(y):
        return function(y) * (mp.exp(-((y - 0.5) ** 2) / 4) - mp.exp(-((y + 0.5) ** 2) / 4))

    with mp.workdps(30):
        expected = mp.quad(weighted, [0, 2, 5, 10, 25]) / mp.sqrt(4 * mp.pi)
        assert abs(u(0.5, 1) - expected) <= u.error(0.5, 1) < 1e-12
