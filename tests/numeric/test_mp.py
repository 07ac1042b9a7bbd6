"""`arithmetic="mpmath"` runs every method without python-flint's numbers, and agrees with it."""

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


def pair(inner, outer, **keywords):
    layers = [Layer(0.5, 1, 2, **inner), Layer(**{"thickness": 0.5, "diffusivity": 0.3} | outer)]
    return Problem(layers, interfaces=[Interface(1.5, 4)], **keywords)


SLAB = pair({"initial": "cos(x)"}, {"initial": 1}, left=Robin(1, 2, 3), right=Inflow(1))
CASES = {
    "summed": (SLAB, {}),
    "series": (SLAB, {"method": "series", "terms": 4}),
    "classical": (SLAB, {"method": "classical"}),
    "signals": (
        pair({}, {}, left=Dirichlet("sin(t) + t^0.3"), right=Inflow(Table([0, 0.3, 1], [0, 1, 0]))),
        {},
    ),
    "sphere": (
        pair({"source": "exp(-t)"}, {"decay": -0.1}, geometry="sphere", right=Convective(2, 1)),
        {},
    ),
    "half-space": (
        pair({"initial": "DiracDelta(x - 0.3)"}, {"thickness": "inf"}, left=Dirichlet(1)),
        {},
    ),
    "cylinder": (Problem([Layer(1, 1)], geometry="cylinder", right=Dirichlet(1)), {}),
}


@pytest.mark.parametrize("name", CASES)
def test_mpmath_agrees_with_flint(name, monkeypatch):
    problem, options = CASES[name]
    flint, kinds, solving = solve(problem, digits=20, **options), set(), Tridiagonal.solve
    questions = [lambda u: u(0, 0.5), lambda u: u.flux(0.7, 0.5)]
    if name in ("summed", "classical", "half-space"):
        questions += [
            lambda u: u.amount(0.5),
            lambda u: u.passed(1, 0.5),
            lambda u: u.steady_state(0.2),
            lambda u: u(0.2, 0),
        ]
    wanted = [ask(flint) for ask in questions]

    def watched(*arguments):
        state = solving(*arguments)
        kinds.update(type(value).__module__.split(".")[0] for value in state.through.flat)
        return state

    monkeypatch.setattr(Tridiagonal, "solve", watched)
    u = pickle.loads(pickle.dumps(solve(problem, digits=20, arithmetic="mpmath", **options)))
    for ask, want in zip(questions, wanted, strict=True):
        assert type(got := ask(u)) is mpmath.mpf and abs(got - want) < 1e-20
    assert kinds == {"mpmath"} and mpmath.mp.prec == 53


@pytest.mark.parametrize(
    ("options", "message"),
    [({"arithmetic": "mpmath"}, "give digits"), ({"arithmetic": "mp", "digits": 9}, "mpmath")],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ProblemError, match=message):
        solve(SLAB, **options)
