"""`frequency_response`, against a closed form, transfer matrices and a long run."""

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

HALF_SPACE = Problem([Layer("inf", "D", initial=5)], left=Dirichlet(0), parameters={"D": 2})


@pytest.mark.parametrize("digits", [None, 40])
def test_a_wave_into_a_half_space_has_its_own_digits_at_any_depth(digits):
    """The response is exp(−x·√(iω/D)), and with D = 2, ω/D is π over the period."""
    depths = [0, 1, 200]
    periods = [1, 30]
    found = frequency_response(HALF_SPACE, depths, np.array(periods)[:, None], digits=digits)
    with mpmath.workdps(60):
        for period, row in zip(periods, found, strict=True):
            wavenumber = mpmath.sqrt(1j * mpmath.pi / period)
            for x, value in zip(depths, row, strict=True):
                assert abs(value / mpmath.exp(-x * wavenumber) - 1) < 10.0 ** -(digits or 12)


@pytest.mark.parametrize(("digits", "kind"), [(None, complex), (40, mpmath.mpc)])
def test_one_position_and_one_period_give_one_complex_number(digits, kind):
    assert isinstance(frequency_response(HALF_SPACE, "D", "D", digits=digits), kind)


def surface_matrix(transfer):
    return np.array([[1, 1 / transfer], [0, 1]])


def layer_matrix(layer, period):
    """The matrix that gives u and the flux on a layer's left from those on its right."""
    q = np.sqrt(2j * np.pi / period / layer.diffusivity)
    cosh = np.cosh(q * layer.thickness)
    sinh = np.sinh(q * layer.thickness)
    admittance = layer.conductivity * q
    return np.array([[cosh, sinh / admittance], [admittance * sinh, cosh]])


def test_a_wall_has_the_transmittance_of_its_transfer_matrix():
    """As in ISO 13786, the matrices of the layers and of the surface resistances are multiplied."""
    layers = [Layer(0.1, 5e-7, 0.77), Layer(0.08, 1e-6, 0.035), Layer(0.2, 8e-7, 1.8)]
    wall = Problem(layers, left=Convective(25, 0), right=Convective(7.7, 20))
    day = 86400
    factors = [layer_matrix(layer, day) for layer in layers]
    matrix = np.linalg.multi_dot([surface_matrix(25), *factors, surface_matrix(7.7)])

    transmittance = frequency_response(wall, 0.38, day, quantity="flux")
    admittance = -frequency_response(wall, 0.38, day, "right", "flux")
    assert transmittance == pytest.approx(1 / matrix[0, 1], rel=1e-12)
    assert admittance == pytest.approx(matrix[0, 0] / matrix[0, 1], rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("geometry", ["slab", "cylinder", "sphere"])
def test_every_quantity_is_what_a_long_run_with_a_cosine_settles_to(geometry):
    is_slab = geometry == "slab"
    outer = Layer(1, 2, traps=[Trap(1, 3)], decay=0.2, velocity=0.7 if is_slab else 0)
    problem = Problem(
        [Layer(0.3, "inf"), outer],
        interfaces=[Interface(2, 5)],
        left=Inflow(0) if is_slab else None,
        right=Convective(4, "cos(pi*t)"),
        geometry=geometry,
    )
    u = solve(problem)
    period = 2
    t = np.array([200, 200.5, 201])
    for x in (0, 0.8):
        runs = {
            "u": u(x, t),
            "flux": u.flux(x, t),
            "passed": u.passed(x, t),
            "amount": u.amount(t),
            "gradient": u.gradient(x, t),
            "trapped": u.trapped(x, t),
        }
        for quantity, run in runs.items():
            response = frequency_response(problem, x, period, "right", quantity)
            wave = (response * np.exp(1j * np.pi * t)).real
            # Differences are compared, because `passed` keeps a constant from the transient.
            assert np.diff(run) == pytest.approx(np.diff(wave), abs=1e-11), quantity


@pytest.mark.parametrize(
    ("decay", "arguments", "message"),
    [
        (0, (1, 0), "period must be positive"),
        (0, (1, 1, "right"), "has no face 'right'"),
        (0, (None, 1), "needs a position"),
        (0, ([1, 2], [1, 2, 3]), "do not broadcast"),
        (-1, (1, 1), "no periodic state"),
    ],
)
def test_refusals(decay, arguments, message):
    problem = Problem([Layer("inf", 1, decay=decay)], left=Dirichlet(0))
    with pytest.raises(ProblemError, match=message):
        frequency_response(problem, *arguments)
