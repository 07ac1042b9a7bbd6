"""A problem with parameters is the problem with their values written in."""

import dataclasses
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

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
    Trap,
    compare,
    eigenvalues,
    load,
    solve,
)
from multdiff_sym.model.parameters import names_in
from multdiff_sym.model.problem import in_numbers


def membrane(parameters, thickness="L", diffusivity="D", left=1):
    return Problem(
        [Layer(thickness, diffusivity)],
        left=Dirichlet(left),
        right=Dirichlet(0),
        parameters=parameters,
    )


def everywhere(a, b, **more):
    """A problem with the texts a and b in every place that takes a number."""
    first = Layer(
        a,
        f"{b}/3",
        capacity=b,
        initial=f"Heaviside({a}/2 - x)",
        traps=[Trap(a, b, initial=a, decay=b)],
    )
    second = Layer(
        b,
        a,
        b,
        Table([0, a, f"9*{b}"], [a, 0, b]),
        f"-{a}/9",
        f"exp(-{a}*t + x/{b})",
        velocity=f"-{a}",
    )
    return Problem(
        [first, second, Layer(a, 1, source=Table([0, a], [0, b], period=f"3*{a}"))],
        interfaces=[Interface(a, b), Interface(f"{a}^{b}")],
        left=Robin(a, b, f"besselj({b}, t) + Mod(t, {a})"),
        right=Convective(a, f"Piecewise(({b}, t < {a}), (Max({a}, {b}), True))"),
        start=f"{a} - {a}^2",
        **more,
    )


def test_parameters_may_stand_anywhere():
    problem = everywhere("a", "b", parameters={"a": 7, "b": "4*a"}).subs(a=0.5)
    assert in_numbers(problem) == everywhere("0.5", "2")
    assert problem.parameters == {"a": 0.5, "b": 2}
    assert pickle.loads(pickle.dumps(problem)) == problem == dataclasses.replace(problem)
    assert hash(problem) == hash(problem.subs(b=2))


@pytest.mark.slow
def test_values_are_exact_and_positions_may_be_formulas():
    u = solve(membrane({"L": Fraction(1, 3), "D": "pi"}), digits=40)
    assert abs(u.steady_state("L/4") - 0.75) < 1e-40
    written_out = solve(membrane(None, "1/3", "pi"), digits=40)
    assert u.flux(["L"], "L^2/D")[0] == written_out.flux("1/3", "1/(9*pi)")
    assert eigenvalues(u.problem, 1)[0] == pytest.approx(3 * np.pi**1.5, rel=1e-14)
    assert compare(u.problem, 100, ["L/2", "L"], [0.5, 0]).overall.largest < 1e-13
    assert u.plot(["L^2/D"], [0, "L"]).get_xlim()[1] == pytest.approx(1 / 3)


def test_sympy_symbols_greek_names_infinite_values_and_breakpoints():
    D = sp.Symbol("D", positive=True)
    assert in_numbers(membrane({D: 2, "µ": 1}, "μ", D / 2)) == membrane(None, 1, 1)
    step = Inflow(lambda t: float(t > 2), breakpoints=["on"])
    layers = [Layer(1, "D"), Layer(1, 1)]
    problem = Problem(
        layers,
        interfaces=[Interface(1, "H")],
        left=step,
        right=Inflow(0),
        parameters={"H": 1, "D": 1, "on": 2},
    ).subs(H="inf", D=np.inf)
    assert in_numbers(problem).layers[0] == Layer(1, "inf")
    assert solve(problem).amount(5) == pytest.approx(3, rel=1e-12)


@pytest.mark.parametrize(
    ("parameters", "diffusivity", "words"),
    [
        ({"L": 1, "D": 1}, "d", r"layer 1: diffusivity: unknown name 'd'; did you mean 'D'\?"),
        ({"L": 1, "D_wall": 1}, "Dwall", "did you mean 'D_wall'"),
        (None, "D", "layer 1: thickness: unknown name 'L'; .* add it to the parameters"),
        (
            {"L": 1, "D": -2},
            "D/2",
            r"layer 1: diffusivity must be positive, got -1 \(with D = -2, L = 1\)",
        ),
        ({"L": 1, "D": 0}, "1/D", "layer 1: diffusivity: .*divides by zero"),
        ({"L": 1, "D": -1}, "sqrt(D)", "layer 1: diffusivity: .*(not a real|complex)"),
        ({"L": 9, "D": 9}, "D^D^D^L", "too large"),
        ({"L": 1, "D": 1e200}, "gamma(D)", "may be up to"),
        ({"L": "D", "D": "2*L"}, "D", "go round in a circle"),
        ({"L": 1, "D": "2*l"}, "D", "parameters: D: unknown name 'l'; did you mean 'L'"),
        ({"L": 1, "D": "2*t"}, "D", "t cannot appear here"),
        ({"L": 1, "D": "__import__('os')"}, "D", "unknown function"),
        ({"L": 1, "D": [1]}, "D", "parameters: D: expected a real number"),
        ([1, 2], "D", "must map names to numbers"),
    ],
)
def test_faults_are_refused_when_the_problem_is_built(parameters, diffusivity, words):
    with pytest.raises(ProblemError, match=words):
        membrane(parameters, diffusivity=diffusivity)


@pytest.mark.parametrize(
    "name", ["t", "x", "s", "pi", "E", "exp", "gamma", "inf", "lambda", "2D", "a-b", "D²"]
)
def test_a_reserved_or_malformed_name_is_refused(name):
    with pytest.raises(ProblemError, match="cannot name a parameter"):
        membrane({name: 1})


def test_constants_that_cancel_are_still_enclosed():
    problem = membrane({"a": 1e60}, 1, 1, "1 + a*log(1 + 1/a)")
    assert solve(problem)(0, 1) == pytest.approx(2, abs=1e-12)


@pytest.mark.parametrize(
    ("layer", "names"),
    [
        (Layer(1, 2, capacity=3, velocity=4), set()),
        (Layer("1/3", 1), set()),
        (Layer(1, 1, velocity="v"), {"v"}),
        (Layer(1, 1, traps=[Trap("k", 1)]), {"k"}),
        (Layer(1, 1, initial=Table([0, 1], ["a", 0])), {"a"}),
    ],
)
def test_the_fast_search_for_names_agrees_with_the_general_one(monkeypatch, layer, names):
    stack = (Layer(1, 1), layer, Layer(1, 1))
    assert names_in(stack) == names
    monkeypatch.setattr("multdiff_sym.model.parameters._is_stack_of_floats", lambda part: False)
    assert names_in(stack) == names


def test_unknown_and_unused_names():
    with pytest.warns(UserWarning, match="nothing uses k, h;"):
        problem = membrane({"L": 1, "D": "2*d", "d": 1, "k": "h", "h": 1})
    assert problem.subs(d=2).parameters["D"] == 4  # without a second warning
    with pytest.raises(ProblemError, match="unknown parameter 'l'; did you mean 'L'"):
        problem.subs(l=2)
    with pytest.raises(ProblemError, match="x: unknown name 'M'"):
        solve(problem)("M", 1)


def test_a_file_has_them_too_and_its_output_uses_them(tmp_path):
    path = tmp_path / "film.toml"
    path.write_text(
        'layers = [{ thickness = "L", diffusivity = "D/2" }]\nleft.value = 1\nright.value = 0\n'
        '[parameters]\nD = 2e-9\nL = "1/1000"\nend = 5\n[output]\ntimes = ["end"]\n'
    )
    assert in_numbers(load(path)) == membrane(None, 0.001, 1e-9)
