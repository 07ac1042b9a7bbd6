"""Formulas that grow with each layer are given, or said to be too large; and factoring is right."""

import os
import subprocess
import sys

import pytest
import sympy as sp

from multdiff_sym import Dirichlet, Gradient, Layer, Problem, derive, solve
from multdiff_sym.formulas import pages, steps
from multdiff_sym.formulas.layer_formulas import layer_formulas
from multdiff_sym.formulas.named import Named
from multdiff_sym.formulas.notation import as_latex
from multdiff_sym.model.problem import edges_of
from multdiff_sym.numeric.expressions import quotients
from multdiff_sym.numeric.expressions.factors import compact, factored
from multdiff_sym.numeric.expressions.sizes import TooLong, can_expand, size
from multdiff_sym.symbolic import local

a, b, z = sp.symbols("a b z")


def decaying(count: int) -> Problem:
    """Layers with a symbol for each thickness, diffusivity and decay."""
    numbers = range(1, count + 1)
    layers = [Layer(f"L{i}", f"D{i}", decay=f"k{i}") for i in numbers]
    values = {f"{name}{i}": 1 / (i + shift) for i in numbers for shift, name in enumerate("LDk")}
    return Problem(layers, left=Dirichlet(1), right=Dirichlet(0), parameters=values)


def assert_right_at(problem: Problem, values: dict[str, float]) -> None:
    """The steady state and the lag match the solver's at values that they were not checked at."""
    formulas = derive(problem)
    solution = solve(problem.subs(**values))
    for index, position in enumerate([values["L1"] / 3, values["L1"] + values["L2"] / 3]):
        state = formulas.lambdify(formulas.layers[index].steady_state)
        expected = solution.steady_state(position)
        assert float(state(x=position, **values)) == pytest.approx(expected, rel=1e-11)
    lag = formulas.lambdify(formulas.time_lag)
    expected = solution.time_lag(values["L1"] + values["L2"])
    assert float(lag(**values)) == pytest.approx(expected, rel=1e-11)
    assert formulas.steady_note == formulas.time_lag_note == ""
    assert "at the right face" in formulas.text()


def test_two_layers_with_flow_and_decay_in_symbols():
    layers = [Layer(f"L{i}", f"D{i}", velocity=f"v{i}", decay=f"k{i}") for i in (1, 2)]
    given = {"L1": 1, "L2": 2, "D1": 0.5, "D2": 0.3, "v1": 1, "v2": 0.7, "k1": 0.1, "k2": 0.2}
    problem = Problem(layers, left=Dirichlet(1), right=Gradient(0), parameters=given)
    assert_right_at(
        problem,
        {"L1": 0.75, "L2": 0.5, "D1": 0.2, "D2": 1.1, "v1": 0.4, "v2": 1.3, "k1": 0.9, "k2": 0.05},
    )


def test_a_formula_that_is_not_simplified_is_right(monkeypatch):
    monkeypatch.setattr(steps, "_LARGEST_EXTENT", 0)
    assert_right_at(
        decaying(2), {"L1": 0.75, "L2": 0.5, "D1": 0.2, "D2": 1.1, "k1": 0.9, "k2": 0.05}
    )


def test_the_lag_with_whole_and_half_multiples_of_one_exponent():
    layers = [Layer(1, 1, decay=1), Layer(0.5, 1, decay=1)]
    lag = derive(Problem(layers, left=Dirichlet(1), right=Dirichlet(0))).time_lag
    thickness = sp.Rational(3, 2)
    assert abs((lag - (thickness * sp.coth(thickness) - 1) / 2).evalf(30)) < 1e-25


def test_an_unevaluated_integral_in_a_lag_in_symbols():
    bath = Layer(1, "inf", capacity="c", initial="tanh(x)")
    problem = Problem(
        [Layer(1, "D"), bath, Layer(1, 1)],
        left=Dirichlet(1),
        right=Dirichlet(0),
        parameters={"c": 2, "D": 0.5},
    )
    formulas = derive(problem)
    lag = formulas.time_lag.subs({formulas.parameters["c"]: 3, formulas.parameters["D"]: 2})
    assert float(lag) == pytest.approx(solve(problem.subs(c=3, D=2)).time_lag(3), rel=1e-11)


def test_formulas_that_are_too_large_are_said_to_be():
    formulas = derive(decaying(11))
    assert formulas.layers[0].steady_state is None
    assert formulas.time_lag is None
    page = " ".join(formulas.text().split())
    for note in (formulas.steady_note, formulas.time_lag_note, formulas.transform_note):
        assert "too large" in note
        assert note in page


def test_a_lag_that_does_not_exist_is_not_called_too_large():
    layers = [Layer(1, 1, decay=k) for k in range(1, 7)]
    formulas = derive(Problem(layers, left=Dirichlet(1), right=Gradient(0)))
    assert "rounded" in formulas.steady_note
    assert formulas.time_lag is None
    assert formulas.time_lag_note == ""


def test_beta_5_after_many_irrational_thicknesses():
    layers = [Layer(f"sqrt({prime})", 1) for prime in (2, 3, 5, 7, 11)]
    layers.append(Layer(1, 1, initial="x*exp(-x/3)"))
    problem = Problem(layers, left=Dirichlet(1), right=Dirichlet(0), start=-20)
    start = edges_of(problem)[-2]
    [mode] = layer_formulas(problem, 5, start, None, None).modes
    first = {local.lam: sp.pi / 2, local.n: 0}
    integrand = (start + local.y) * sp.exp(-(start + local.y) / 3) * mode.eigenfunction.subs(first)
    expected = sp.Integral(integrand, (local.y, 0, 1)).evalf(15)
    assert float(mode.betas[4].subs(first)) == pytest.approx(float(expected), rel=1e-12)


def test_sizes_are_found_without_writing_a_formula_out():
    nested = z
    for _ in range(60):
        nested = sp.Add(sp.Mul(a, nested, evaluate=False), nested, evaluate=False)
    assert size(nested) == 2**62 - 3  # each level has 3 + twice the size of the last
    assert not can_expand(nested)
    assert pages.printable(pages.Formula("u", nested)) == "The formula of u is too large to print."


def test_a_product_with_too_many_terms_is_not_formed():
    long = sp.Add(*sp.symbols("c:40")) ** 12 + 1
    with pytest.raises(TooLong):
        factored(long)
    assert compact(long) == long


def test_latex_does_not_simplify_exponents(monkeypatch):
    p, q = sp.symbols("p q", positive=True)
    monkeypatch.delattr(sp.Expr, "is_constant")
    assert as_latex(2 * p * sp.exp(-p * q) / q) == r"\frac{2 p e^{- p q}}{q}"


def test_a_named_number_has_its_value_at_any_precision():
    third = Named("c", sp.Rational(1, 3))
    assert abs(sp.exp(third).evalf(50) - sp.exp(sp.Rational(1, 3)).evalf(50)) < 1e-49


@pytest.mark.parametrize(
    "formula",
    [
        sp.exp(z) + sp.exp(-z) + sp.exp(z / 2),
        a + 1 / sp.sqrt(a) + a ** sp.Rational(1, 3),
        sp.exp(z / 30) - sp.exp(z) * (1 + a),
        sp.exp(sp.I * z / 2) - sp.sqrt(sp.exp(sp.I * z)),  # which is not 0 beyond z = π
        sp.exp(sp.I * z / 2) + sp.exp(sp.I * z),
        sp.exp(a * (z + 1) - a * z - a) + b,
        (a**2 - b**2) / (b - a) ** 3 + 1 / (a - b),
    ],
)
def test_factoring_is_right_without_its_check(formula, monkeypatch):
    monkeypatch.setattr("multdiff_sym.numeric.expressions.factors.agrees", lambda *_: True)
    point = {a: sp.Rational(7, 3), b: sp.Rational(-2, 5), z: 5}
    for rewrite in (factored, compact):
        assert abs((rewrite(formula) - formula).subs(point).evalf(30)) < 1e-25


def test_a_hidden_division_by_zero_is_not_cancelled():
    zero = (a + 1) ** 2 - a**2 - 2 * a - 1
    with pytest.raises(ZeroDivisionError):
        factored(1 / (1 + 1 / zero))


@pytest.mark.parametrize("rewrite", [factored, compact])
def test_a_slip_in_factoring_is_caught(rewrite, monkeypatch):
    formula = sp.expand(a * b * (sp.exp(z) + sp.exp(-z) + sp.exp(3 * z / 2)) * (a + b))
    assert rewrite(formula) != formula
    monkeypatch.setattr(quotients, "_common_measure", lambda _: sp.S.One)  # truncates 3/2
    assert rewrite(formula) == formula


def test_factoring_does_not_depend_on_the_hash_seed():
    script = """
import sympy as sp
from multdiff_sym.numeric.expressions.factors import compact, factored
from multdiff_sym.numeric.expressions.quotients import Quotients
a, b, z = sp.symbols("a b z")
formula = (sp.exp(z) - sp.exp(-z) + sp.exp(z / 2)) / (a - b) + sp.sqrt(a) / (b - a) ** 3
print(Quotients([formula]).variables, factored(formula), compact(formula))
"""
    outputs = set()
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        outputs.add(subprocess.check_output([sys.executable, "-c", script], env=environment))
    assert len(outputs) == 1
