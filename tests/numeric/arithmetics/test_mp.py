"""`arithmetic="mpmath"` runs each method without python-flint's numbers, and agrees with them."""

import pickle

import mpmath
import pytest

from multdiff_sym import (
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Robin,
    Table,
    solve,
)
from multdiff_sym.numeric.linear.tridiagonal import Tridiagonal


def two_layers(inner, outer, **keywords):
    """A problem whose layers have the given properties besides the usual ones."""
    outer = {"thickness": 0.5, "diffusivity": 0.3} | outer
    layers = [Layer(0.5, 1, 2, **inner), Layer(**outer)]
    return Problem(layers, interfaces=[Interface(1.5, 4)], **keywords)


SLAB = two_layers({"initial": "cos(x)"}, {"initial": 1}, left=Robin(1, 2, 3), right=Inflow(1))
SIGNALS = two_layers(
    {}, {}, left=Dirichlet("sin(t) + t^0.3"), right=Inflow(Table([0, 0.3, 1], [0, 1, 0]))
)
SPHERE = two_layers(
    {"source": "exp(-t)"}, {"decay": -0.1}, geometry="sphere", right=Convective(2, 1)
)
HALF_SPACE = two_layers({"initial": "DiracDelta(x - 0.3)"}, {"thickness": "inf"}, left=Dirichlet(1))
CYLINDER = Problem([Layer(1, 1)], geometry="cylinder", right=Dirichlet(1))


def flux(u):
    return [u.flux(0.7, 0.5)]


def value_and_flux(u):
    return [u(0, 0.5), *flux(u)]


def every_quantity(u):
    return [*value_and_flux(u), u.amount(0.5), u.passed(1, 0.5), u.steady_state(0.2), u(0.2, 0)]


CASES = {
    "summed": (SLAB, {}, value_and_flux),
    "series": (SLAB, {"method": "series", "terms": 4}, flux),
    "classical": (SLAB, {"method": "classical"}, every_quantity),
    "signals": (SIGNALS, {}, flux),
    "sphere": (SPHERE, {}, value_and_flux),
    "half-space": (HALF_SPACE, {}, every_quantity),
    "cylinder": (CYLINDER, {}, value_and_flux),
}


def watch_libraries(monkeypatch):
    """A set that gathers the libraries whose numbers the tridiagonal solver returns."""
    libraries = set()
    original = Tridiagonal.solve

    def watched(*arguments):
        state = original(*arguments)
        libraries.update(type(value).__module__.split(".")[0] for value in state.through.flat)
        return state

    monkeypatch.setattr(Tridiagonal, "solve", watched)
    return libraries


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_mpmath_agrees_with_flint(name, monkeypatch):
    problem, options, ask = CASES[name]
    expected = ask(solve(problem, digits=20, **options))

    libraries = watch_libraries(monkeypatch)
    solution = solve(problem, digits=20, arithmetic="mpmath", **options)
    answers = ask(pickle.loads(pickle.dumps(solution)))

    for answer, by_flint in zip(answers, expected, strict=True):
        assert type(answer) is mpmath.mpf
        assert abs(answer - by_flint) < 1e-20
    assert libraries == {"mpmath"}
    assert mpmath.mp.prec == 53


@pytest.mark.parametrize(
    ("options", "message"),
    [({"arithmetic": "mpmath"}, "give digits"), ({"arithmetic": "mp", "digits": 9}, "mpmath")],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ProblemError, match=message):
        solve(SLAB, **options)
