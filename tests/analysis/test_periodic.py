"""`frequency_response`, against closed forms, transfer matrices and a long run."""

import mpmath
import numpy as np
import pytest

from multdiff_sym import (
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Trap,
    frequency_response,
    solve,
)


@pytest.mark.parametrize("digits", [None, 40])
def test_a_wave_into_a_half_space_has_its_own_digits_at_any_depth(digits):
    problem = Problem([Layer("inf", "D", initial=5)], left=Dirichlet(0), parameters={"D": 2})
    x, periods = [0, 1, 200], np.array([[1], [30]])
    found = frequency_response(problem, x, periods, digits=digits)
    with mpmath.workdps(60):
        for (i, j), value in np.ndenumerate(found):
            exact = mpmath.exp(-x[j] * mpmath.sqrt(1j * mpmath.pi / int(periods[i, 0])))
            assert abs(value / exact - 1) < 10.0 ** -(digits or 12)
    assert isinstance(
        frequency_response(problem, "D", "D", digits=digits), mpmath.mpc if digits else complex
    )


def test_a_wall_has_the_transmittance_of_its_transfer_matrix():
    """ISO 13786: the matrices of the layers and of the surface resistances are multiplied."""
    data, omega = [(0.1, 5e-7, 0.77), (0.08, 1e-6, 0.035), (0.2, 8e-7, 1.8)], 2 * np.pi / 86400
    wall = Problem([Layer(*row) for row in data], left=Convective(25, 0), right=Convective(7.7, 20))
    matrix = np.array([[1, 1 / 25], [0, 1]])
    for d, D, k in data:
        q = np.sqrt(1j * omega / D)
        matrix = matrix @ [
            [np.cosh(q * d), np.sinh(q * d) / (k * q)],
            [k * q * np.sinh(q * d), np.cosh(q * d)],
        ]
    matrix = matrix @ [[1, 1 / 7.7], [0, 1]]
    assert frequency_response(wall, 0.38, 86400, quantity="flux") == pytest.approx(
        1 / matrix[0, 1], rel=1e-12
    )
    admittance = -frequency_response(wall, 0.38, 86400, "right", "flux")
    assert admittance == pytest.approx(matrix[0, 0] / matrix[0, 1], rel=1e-12)


@pytest.mark.parametrize("geometry", ["slab", "cylinder", "sphere"])
def test_every_quantity_is_what_a_long_run_with_a_cosine_settles_to(geometry):
    layers = [
        Layer(0.3, "inf"),
        Layer(1, 2, traps=[Trap(1, 3)], decay=0.2, velocity=0.7 * (geometry == "slab")),
    ]
    faces = {"left": Inflow(0) if geometry == "slab" else None, "right": Convective(4, "cos(pi*t)")}
    problem = Problem(layers, interfaces=[Interface(2, 5)], geometry=geometry, **faces)
    u, t = solve(problem), np.array([200, 200.5, 201])
    for quantity in ("u", "flux", "passed", "amount", "gradient", "trapped"):
        for x in (0, 0.8):
            run = u.amount(t) if quantity == "amount" else getattr(u, quantity, u)(x, t)
            wave = frequency_response(problem, x, 2, "right", quantity) * np.exp(1j * np.pi * t)
            assert np.diff(run) == pytest.approx(
                np.diff(wave.real), abs=1e-11
            )  # passed keeps a constant


@pytest.mark.parametrize(
    ("decay", "arguments", "words"),
    [
        (0, (1, 0), "period must be positive"),
        (0, (1, 1, "right"), "has no face 'right'"),
        (0, (None, 1), "needs a position"),
        (0, ([1, 2], [1, 2, 3]), "do not broadcast"),
        (-1, (1, 1), "no periodic state"),
    ],
)
def test_refusals(decay, arguments, words):
    with pytest.raises(ProblemError, match=words):
        frequency_response(Problem([Layer("inf", 1, decay=decay)], left=Dirichlet(0)), *arguments)
