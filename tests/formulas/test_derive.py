import math
import pickle
import re
from dataclasses import replace
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp
from stacks import random_slab

from multdiff_sym import (
    Convective,
    Dirichlet,
    Inflow,
    Interface,
    Layer,
    Problem,
    ProblemError,
    Robin,
    derive,
    eigenvalues,
    examples,
    load,
    solve,
)
from multdiff_sym.formulas.notation import as_latex, as_text
from multdiff_sym.model.formula import formula

CASES = Path(__file__).parents[1] / "cases"
x, y, t, s, n, lam = vars(
    derive(Problem([Layer(1, 1)], left=Inflow(0), right=Inflow(0))).symbols
).values()


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Dirichlet(1), Inflow(2)),
        (Inflow("exp(-t)"), Convective(3, 1)),
        (Robin(2, 1, "t"), Robin(4, 0, 1)),
    ],
)
def test_the_formulas_rebuild_the_series(left, right):
    """The series is assembled here from the printed formulas alone, and its transform inverted by mpmath."""
    layers = [
        Layer(0.5, 1, 2, "x^2"),
        Layer(0.25, 0.3, 1, "Heaviside(x - 1.6)*exp(x)"),
        Layer(0.25, 2, 3, "cos(x)"),
    ]
    problem = Problem(
        layers, interfaces=[Interface(1.5, 2), Interface(0.5)], left=left, right=right, start=1
    )
    found, fields = derive(problem), []
    g = [found.faces["left"].transform, *sp.symbols("g1 g2"), found.faces["right"].transform]
    for i, (layer, diffusivity) in enumerate(zip(found.layers, (1, 0.3, 2), strict=True)):
        fields.append(g[i] * layer.psi[0] + g[i + 1] * layer.psi[1])
        for k in range(3):
            mode = layer.modes[-1 if k else 0]
            root = sp.nsolve(
                (mode.equation.lhs - mode.equation.rhs).subs(n, k),
                lam,
                (k + 0.3) * math.pi / layer.thickness,
            )
            phi, *beta = (
                part.subs({n: k, lam: root}).evalf() for part in (mode.eigenfunction, *mode.betas)
            )
            driven = sum(g[i + j] * diffusivity * (beta[2 + j] + root**2 * beta[j]) for j in (0, 1))
            fields[i] += phi * (
                (beta[4] + driven) / (s + diffusivity * root**2)
                - g[i] * beta[0]
                - g[i + 1] * beta[1]
            )
    rows = [
        fields[0].subs(y, 0.5) - 1.5 * fields[1].subs(y, 0) + g[1] / 2,
        fields[1].subs(y, 0.25) - fields[2].subs(y, 0) / 2,
    ]
    system = sp.lambdify(s, sp.Matrix([*rows, fields[1].subs(y, 0.1)]).jacobian(g[1:3]), "mpmath")
    rest = sp.lambdify(
        s, sp.Matrix([*rows, fields[1].subs(y, 0.1)]).subs(dict.fromkeys(g[1:3], 0)), "mpmath"
    )

    def transform(at):
        matrix, free = system(at), rest(at)
        return free[2] - (matrix[2, :] * mpmath.lu_solve(matrix[:2, :], free[:2, 0]))[0]

    series = solve(problem, method="series", terms=3)
    assert float(mpmath.invertlaplace(transform, 0.1)) == pytest.approx(series(1.6, 0.1), abs=1e-10)


@pytest.mark.parametrize(
    "initial", ["sin(pi*x)", "x*cos(2*pi*x)", "Abs(x - 1/3)", "DiracDelta(x - 1)", "1/(1 + x)"]
)
def test_beta_5_also_at_a_resonance(initial):
    (layer,) = derive(
        Problem([Layer(1, 1, initial=initial)], left=Inflow(0), right=Inflow(0))
    ).layers
    profile = sp.lambdify(x, formula(initial, (x,)))
    for k in range(4):
        beta = layer.modes[min(k, 1)].betas[4].subs(n, k).subs(lam, k * sp.pi)

        def phi(point, k=k):
            return (2**0.5 if k else 1) * math.cos(k * math.pi * point)

        exact = (
            phi(1)
            if "Delta" in initial
            else mpmath.quad(lambda z: profile(float(z)) * phi(z), [0, 1 / 3, 1])
        )
        assert float(beta) == pytest.approx(float(exact), abs=1e-12)


def test_the_steady_state_of_three_metals_is_exact():
    layers = [Layer(2, 1, k) for k in (297.64, 1741.18, 565.51)]
    found = derive(Problem(layers, left=Dirichlet(400), right=Dirichlet(0)))
    resistances = [1 / sp.Rational(k) for k in ("297.64", "1741.18", "565.51")]
    assert found.layers[1].steady_state.subs(x, 2) == 400 * sum(resistances[1:]) / sum(resistances)
    assert found.steady_note == ""


def pair(inner, outer, **keywords):
    return Problem(
        [Layer(1, 1, 2, **inner), Layer(**{"thickness": 0.5} | outer, diffusivity=0.3)],
        interfaces=[Interface(1.5, 4)],
        **keywords,
    )


@pytest.mark.parametrize("geometry", ["slab", "cylinder", "sphere"])
@pytest.mark.parametrize(
    ("inner", "outer", "left", "right"),
    [
        ({"source": "x^2*tanh(t)"}, {"decay": 2}, None, Convective(2, "1 - t*exp(-t)")),
        (
            {"decay": -0.01, "source": 1},
            {"source": "Heaviside(x - 1.2)"},
            None,
            Dirichlet("Min(t, 3)"),
        ),
        ({"decay": 3, "source": 1}, {"thickness": "inf", "decay": 1, "source": 2}, None, None),
        (
            {"initial": "x"},
            {"initial": "exp(-x^2)", "source": "exp(-t)"},
            None,
            Inflow("Heaviside(2 - t)"),
        ),
        ({}, {"thickness": "inf", "initial": 3}, Robin(1, 2, 5), None),
        ({"initial": 1}, {"thickness": "inf", "initial": 3}, Inflow(0), None),
        ({"decay": 1}, {}, Inflow(1), Inflow(2)),
    ],
)
def test_the_steady_state_is_exact_in_every_geometry(geometry, inner, outer, left, right):
    start = 0 if left is None else 1
    left = left or (Inflow(0) if geometry == "slab" else None)
    problem = pair(inner, outer, left=left, right=right, geometry=geometry, start=start)
    found, points = derive(problem), [start + sp.Rational(k, 10) for k in (1, 9, 11, 14)]
    values = solve(problem, digits=30).steady_state(points)
    for layer, point, value in zip((0, 0, 1, 1), points, values, strict=True):
        assert found.layers[layer].steady_state is not None, found.steady_note
        assert (
            abs(found.layers[layer].steady_state.subs(x, point).evalf(35) - sp.Float(value, 35))
            < 1e-28
        )


def test_a_hundred_irrational_layers_get_rounded_constants():
    layers = [
        Layer(f"sqrt({k + 2})/500", f"pi/{k + 1}", decay="E/7", initial="x") for k in range(100)
    ]
    problem = Problem(layers, left=Dirichlet(1), right=Convective("sqrt(2)", 3))
    found = derive(problem)
    point = sp.Rational(found.layers[60].start.evalf(5)) + sp.Rational(1, 1000)
    assert "rounded" in found.steady_note
    assert (
        abs(
            found.layers[60].steady_state.subs(x, point)
            - sp.Float(solve(problem, digits=30).steady_state(point), 30)
        )
        < 1e-22
    )


@pytest.mark.parametrize(
    ("layer", "left", "note"),
    [
        (Layer(1, 1), Inflow(1), "There is no steady state"),
        (Layer(1, 1), Dirichlet(math.tanh), "cannot tell whether there is a steady state: left"),
        (
            Layer(1, 1, source="1/(1 + x)"),
            Dirichlet(0),
            "No closed form was found for the source of layer 1",
        ),
        (Layer(1, 1, initial=math.cos), Inflow(0), "the callable cos"),
    ],
)
def test_a_missing_steady_state_is_explained(layer, left, note):
    found = derive(Problem([layer], left=left, right=Inflow(0)))
    assert found.layers[0].steady_state is None
    assert note in " ".join(found.text().split())


@pytest.mark.parametrize(
    "case", ["core/robin_mixed", "signals/measured", "signals/gaussian_start", "beyond/half_space"]
)
def test_text_latex_and_notebook_show_the_same_formulas(case):
    found = derive(load(CASES / f"{case}.toml"))
    text, latex, notebook = str(found), found.latex(), found._repr_latex_()
    assert text == found.text() == pickle.loads(pickle.dumps(found)).text()
    assert (
        len(re.findall(r"\n    \S", text))
        == latex.count(r"\[")
        == notebook.count(r"\displaystyle")
        > 5
    )
    for expression in (*found.layers[0].psi, *found.layers[-1].solutions):
        assert as_text(expression) in text
        assert as_latex(expression) in latex
        assert as_latex(expression) in notebook
    assert (latex.count("{"), notebook.count("{")) == (latex.count("}"), notebook.count("}"))


def test_a_title_is_not_read_as_latex():
    found = derive(
        Problem([Layer(1, 1)], left=Dirichlet(1), right=Inflow(0), title=r"50% of $x_1 \input{a}")
    )
    assert r"50\% of \$x\_1 \textbackslash{}input\{a\}" in found.latex()
    assert found._repr_latex_().count("$") == 4


def test_layers_of_a_large_problem_are_made_on_demand():
    found = derive(Problem([Layer(0.001, 1)] * 20_000, left=Dirichlet(1), right=Inflow(0)))
    assert [layer.start for layer in found.layers[-2:]] == list(
        np.array([19998, 19999]) * sp.Rational(1, 1000)
    )


def test_a_path_is_refused():
    with pytest.raises(ProblemError, match="load"):
        derive("wall.toml")


def test_a_sealed_body_of_many_irrational_layers_keeps_its_amount():
    layers = [Layer(f"sqrt({k + 2})", f"pi/{k + 1}", initial="x") for k in range(30)]
    found = derive(Problem(layers, left=Inflow(0), right=Inflow(0)))
    assert float(found.layers[7].steady_state) == pytest.approx(
        sum(math.sqrt(k + 2) for k in range(30)) / 2, rel=1e-14
    )


def test_a_profile_with_too_long_a_closed_form_is_left_as_an_integral():
    (layer,) = derive(
        Problem([Layer(1, 1, initial="x^20*sin(3*x)")], left=Robin(1, 1, 1), right=Inflow(0))
    ).layers
    assert isinstance(layer.modes[0].betas[4], sp.Integral)


def test_the_page_is_in_the_papers_notation(tmp_path):
    (tmp_path / "packaging.toml").write_text(examples.text("packaging"), encoding="utf-8")
    found = derive(replace(load(tmp_path / "packaging.toml"), left=Inflow("erfc(1/sqrt(t))")))
    text = found.text()
    assert all(
        part in text
        for part in ("∂u/∂x = g_L(t)", "ḡ_L = exp(-2·√s)/s", "ψ_2 = 1.25e14·y^2", "ū_3 = ", "A =")
    )
    assert r"1.25 \cdot 10^{14} y^{2}" in found.latex()
    assert not re.search(r"Derivative|bessel|\d{7}(?<!\.\d{7})0{5}|\*", text)


@pytest.mark.parametrize(
    ("number", "shown"),
    [
        ("1/3", "= 1/3"),
        ("0.77", "= 0.77"),
        ("2e-9", "= 2e-9"),
        ("1e7/3", "≈ 3.33333333333e6"),
        ("pi/1e9", "= 1e-9·π"),
    ],
)
def test_a_number_is_marked_where_it_is_rounded(number, shown):
    assert (
        f"thickness {shown}\n"
        in derive(Problem([Layer(number, 1)], left=Inflow(0), right=Inflow(0))).text()
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_eigenvalues_are_the_roots_of_the_determinant_of_appendix_c(seed):
    problem = random_slab(seed, decades=0.5, most=4, signals=[1], profiles=[0])
    found, roots = derive(problem), [root for root in eigenvalues(problem, 7, digits=30) if root]
    assert found.matrix.shape == (2 * len(problem.layers),) * 2
    matrix, in_doubles = (found.lambdify(found.matrix, library) for library in ("mpmath", "numpy"))
    with mpmath.workdps(40):
        for root in roots:
            below, above = (
                mpmath.det(matrix(lambda_n=root * (1 + sign * mpmath.mpf(10) ** -28)))
                for sign in (-1, 1)
            )
            assert below * above < 0
    scan = np.linspace(float(roots[0]) / 50, float(roots[-1]) * 1.0001, 500)
    signs = np.sign([np.linalg.det(in_doubles(lambda_n=value)) for value in scan])
    assert np.count_nonzero(np.diff(signs)) == len(roots)
