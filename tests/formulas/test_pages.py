"""The page of `derive` as text, as LaTeX and in a notebook."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, derive, examples, load
from multdiff_sym.formulas import pages
from multdiff_sym.formulas.notation import as_latex, as_text

CASES = Path(__file__).parents[1] / "cases"
p, q = sp.symbols("p q", positive=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", ["core/robin_mixed", "signals/measured", "signals/gaussian_start", "beyond/half_space"]
)
def test_text_latex_and_notebook_show_the_same_formulas(case):
    formulas = derive(load(CASES / f"{case}.toml"))
    text = str(formulas)
    latex = formulas.latex()
    notebook = formulas._repr_latex_()

    formula_count = len(re.findall(r"\n    \S", text))
    assert formula_count > 5
    assert latex.count(r"\[") == formula_count
    assert notebook.count(r"\displaystyle") == formula_count
    for expression in (*formulas.layers[0].psi, *formulas.layers[-1].solutions):
        assert as_text(expression) in text
        assert as_latex(expression) in latex
        assert as_latex(expression) in notebook
    assert latex.count("{") == latex.count("}")
    assert notebook.count("{") == notebook.count("}")


@pytest.mark.slow
def test_the_page_is_in_the_papers_notation(tmp_path):
    path = tmp_path / "packaging.toml"
    path.write_text(examples.text("packaging"), encoding="utf-8")
    formulas = derive(replace(load(path), left=Inflow("erfc(1/sqrt(t))")))
    text = formulas.text()
    for part in ("∂u/∂x = g_L(t)", "ḡ_L = exp(-2·√s)/s", "ψ_2 = 1.25e14·y^2", "ū_3 = ", "A ="):
        assert part in text
    assert r"1.25 \cdot 10^{14} y^{2}" in formulas.latex()
    assert not re.search(r"Derivative|bessel|\d{7}(?<!\.\d{7})0{5}|\*", text)


def test_a_title_is_not_read_as_latex():
    title = r"50% of $x_1 \input{a}"
    formulas = derive(Problem([Layer("inf", 1)], left=Dirichlet(1), title=title))
    assert r"50\% of \$x\_1 \textbackslash{}input\{a\}" in formulas.latex()
    assert formulas._repr_latex_().count("$") == 4


@pytest.mark.parametrize(
    ("number", "shown"),
    [
        ("1/3", "= 1/3"),
        ("77/100", "= 0.77"),
        ("2/10**9", "= 2e-9"),
        ("10**7/3", "≈ 3.33333333333e6"),
        ("pi/10**9", "= 1e-9·π"),
    ],
)
def test_a_number_is_marked_where_it_is_rounded(number, shown):
    lines = [pages.Heading("Layer 1"), pages.Formula("thickness", sp.sympify(number))]
    assert pages.text(lines) == f"Layer 1\n    thickness {shown}\n"


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (1 / p, r"\frac{1}{p}"),
        (p**-2, r"\frac{1}{p^{2}}"),
        (1 / sp.sqrt(p), r"\frac{1}{\sqrt{p}}"),
        (q + 1 / (p + 1), r"q + \frac{1}{p + 1}"),
    ],
    ids=str,
)
def test_a_negative_power_is_a_fraction_in_latex(formula, expected):
    assert as_latex(formula) == expected


def test_latex_does_not_simplify_exponents(monkeypatch):
    monkeypatch.delattr(sp.Expr, "is_constant")
    assert as_latex(2 * p * sp.exp(-p * q) / q) == r"\frac{2 p e^{- p q}}{q}"


def test_a_formula_that_is_too_large_is_not_printed():
    nested = p
    for _ in range(60):
        nested = sp.Add(sp.Mul(q, nested, evaluate=False), nested, evaluate=False)
    assert pages.printable(pages.Formula("u", nested)) == "The formula of u is too large to print."
