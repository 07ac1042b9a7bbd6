"""The power series of graded cells, against the spectral elements and a closed form."""

import mpmath
import numpy as np
import pytest

from multdiff_sym import Dirichlet, Gradient, Inflow, Layer, Problem, Trap, solve
from multdiff_sym.laplace.body import Body
from multdiff_sym.laplace.fields import Request
from multdiff_sym.laplace.loads import loads_of
from multdiff_sym.laplace.places import locate
from multdiff_sym.laplace.transfer import SummedTransfer
from multdiff_sym.layers.graded import series_response
from multdiff_sym.layers.graded.element_response import ElementResponse
from multdiff_sym.model.numbers import packed
from multdiff_sym.numeric.arithmetics import Balls, Mpmath

QUANTITIES = ("u", "flux", "amount")
HELD = {"left": Dirichlet(1), "right": Gradient(0)}
PROBLEMS = {
    "flow": Problem([Layer(1, "(1 + x)/8", velocity="1 + x/4", decay=0.5)], **HELD),
    "counterflow": Problem([Layer(1, "(1 + x)/8", velocity=-1, initial="x**2")], **HELD),
    "stores": Problem(
        [Layer(1, "1 + x", initial="1 - x", source="x", traps=[Trap(2, 3, initial=0.5)])],
        left=Inflow(0),
        right=Dirichlet(0),
    ),
    "shell": Problem(
        [Layer(0.9, 0.5, velocity="1/x", initial=1)], geometry="cylinder", start=0.2, **HELD
    ),
    "core": Problem(
        [Layer(0.5, "1 + x", initial="x"), Layer(0.5, "2 - x", 3)],
        geometry="sphere",
        right=Dirichlet(0),
    ),
    "varying decay": Problem([Layer(0.5, 1, decay="x"), Layer(0.5, "1 + x")], **HELD),
}


def responses(problem, ar, s):
    """Those of each quantity to each load."""
    with ar.working():
        body = Body(problem, ar)
        places = locate(body, packed([0.21, 0.63, 0.99, 1.0]))
        request = Request(QUANTITIES, places, 1.0, max(map(abs, s)))
        values = ar.binary(np.array(s, complex))
        found = [SummedTransfer(body, load, request)(values) for load in loads_of(problem, 20)]
    return [each[name] for each in found for name in QUANTITIES]


def assert_within_sizes(ar, found, expected, bits):
    with ar.working():
        for own, other in zip(found, expected, strict=True):
            errors = ar.size(own.values - other.values).max(axis=1)
            assert (ar.floats(errors) <= ar.floats(own.size) * 2.0**-bits).all()
            # Nor may the size be so large as to excuse anything.
            assert (ar.floats(own.size) <= 1e3 * ar.floats(other.size)).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_series_agree_with_finer_elements_within_their_sizes(name, monkeypatch):
    ar = Balls(70)
    s = [1e-30 + 1e-30j, -2 + 3j, -60 + 90j, 1e5j]
    found = responses(PROBLEMS[name], Balls(50), s)
    monkeypatch.setattr(series_response, "IS_ENABLED", False)
    assert_within_sizes(ar, found, responses(PROBLEMS[name], ar, s), bits=50)


@pytest.mark.slow
def test_the_series_work_in_mpmath():
    ar = Balls(60)
    found = responses(PROBLEMS["stores"], Mpmath(40), [1 + 2j])
    expected = responses(PROBLEMS["stores"], ar, [1 + 2j])
    for own, other in zip(found, expected, strict=True):
        errors = np.abs(own.values.astype(complex) - other.values.astype(complex))
        assert errors.max() <= float(own.size[0]) * 2.0**-40


def test_thin_cells_need_no_elements_unless_the_series_are_switched_off(monkeypatch):
    monkeypatch.delattr(ElementResponse, "__call__")
    responses(PROBLEMS["flow"], Balls(50), [1j])
    monkeypatch.setattr(series_response, "IS_ENABLED", False)
    with pytest.raises(TypeError, match="not callable"):
        responses(PROBLEMS["flow"], Balls(50), [1j])


def test_the_uptake_keeps_its_digits_at_a_tiny_s():
    ar = Balls(70)
    problem = Problem([Layer(1, "1 + x", capacity="1 + x")], **HELD)
    _, flux, _ = responses(problem, ar, [2.0**-300])
    with ar.working():
        beyond = ar.reals([0.21, 0.63, 0.99, 1.0])
        content = 2 - (1 + beyond) ** 2 / 2  # ∫ c dx from there to the closed face
        assert ar.floats(ar.size(flux.values[0] * 2**300 - content)).max() < 1e-20


@pytest.mark.slow
def test_a_mode_of_eulers_equation_decays_at_its_rate():
    # With D = γ = x², the modes between x = 1 and e are sin(nπ·log x)/√x.
    layer = Layer("E - 1", "x**2", initial="sin(pi*log(x))/sqrt(x)")
    u = solve(Problem([layer], start=1, left=Dirichlet(0), right=Dirichlet(0)), digits=20)
    with mpmath.workdps(30):
        decayed = mpmath.exp(-(mpmath.pi**2 + 0.25) / 8)
        exact = decayed * mpmath.sin(mpmath.pi * mpmath.log(2)) / mpmath.sqrt(2)
        assert abs(u(2, 0.125) - exact) < 1e-20
