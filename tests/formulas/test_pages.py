"""The page of `derive` as text, as LaTeX and in a notebook."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp

from multdiff_sym import Dirichlet, Inflow, Layer, Problem, derive, examples, load
from multdiff_sym.documents.blocks import Display, Document
from multdiff_sym.documents.latex_printer import as_latex
from multdiff_sym.formulas import pages
from multdiff_sym.formulas.notation import as_text
from multdiff_sym.formulas.page_contents import page
from multdiff_sym.formulas.readable import printable, readable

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

    displays = [block for block in page(formulas._formulas).blocks if isinstance(block, Display)]
    assert len(displays) > 5
    assert len(re.findall(r"\n    \S", text)) == len(displays)
    assert notebook.count(r"\displaystyle") == len(displays)
    for display in displays:
        assert as_text(display.members[-1]) in " ".join(text.split()).replace("; ", ";  ")
        assert as_latex(display.members[-1]) in notebook
        if isinstance(display.members[0], sp.Symbol):
            assert as_latex(display.members[0]) in latex
    assert "\\" not in text
    assert latex.count("{") == latex.count("}")
    assert notebook.count("{") == notebook.count("}")


@pytest.mark.slow
def test_the_page_is_in_the_papers_notation(tmp_path):
    path = tmp_path / "packaging.toml"
    path.write_text(examples.text("packaging"), encoding="utf-8")
    formulas = derive(replace(load(path), left=Inflow("erfc(1/sqrt(t))")))
    text = formulas.text()
    for part in (
        "∂u_1/∂x(l_0, t) = g_0(t)",
        "ḡ_0 = exp(-2·√s)/s",
        "g_3(t) = 0",
        "ψ_{2,2}(x) = 1.25e14·(x - l_1)^2",
        "λ_{3,n} = 20·π·n",
        "β_{1,5,0} = 50",
        "ū_3(x, s) = ",
    ):
        assert part in text
    assert not re.search(r"[gḡ]_[LR]|\by\b", text)
    assert r"1.25 \cdot 10^{14} \left(x - l_{1}\right)^{2}" in formulas.latex()
    assert formulas.latex().startswith("% This is a fragment")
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
        ("D/4", "= D/4"),
        ("37*D/1000", "= 0.037·D"),
        ("6*D/5", "= 1.2·D"),
        ("exp(a)*exp(b)/D", "= exp(a + b)/D"),
        ("sin(exp(1)*exp(-a)*exp(a*b))", "= sin(exp(a·b - a + 1))"),
    ],
)
def test_a_formula_is_tidied_and_marked_where_it_is_rounded(number, shown):
    document = Document("Title", [readable(Display((p, sp.sympify(number))))])
    assert pages.text(document) == f"Title\n    p {shown}\n"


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
    assert printable(Display((p, nested))).words == "The formula of $p$ is too large to print."


@pytest.mark.slow
def test_layers_that_are_alike_are_printed_once():
    layers = [Layer(1, 1), Layer(2, 3)] * 6
    text = derive(Problem(layers, left=Dirichlet(1), right=Dirichlet(0))).text()
    for heading in ("Layers i = 1, 3, ..., 11", "Layers i = 2, 4, ..., 10", "Rows i = 3, 5, 7, 9"):
        assert f"  {heading}\n" in text
    assert text.count("∂u_i/∂t") == 2


@pytest.mark.slow
def test_no_symbol_looks_like_a_parameter():
    parameters = {"l1": 2, "N": 3, "g_0": 4, "i": 5, "D1": 6}
    problem = Problem(
        [Layer("l1/2", "D1", capacity="N*i")],
        left=Dirichlet("g_0"),
        right=Dirichlet(0),
        parameters=parameters,
    )
    text = derive(problem).text()
    for part in ("l′_1 = l1/2", "g′_0(t) = g_0", "n=0..N′-1", "β_{i′,5,n}", "A prime marks"):
        assert part in text
    assert "D′" not in text

    swapped = [Layer(1, "D2"), Layer(1, 1), Layer(1, 1)]
    problem = Problem(
        swapped, left=Dirichlet("Heaviside(1 - t)"), right=Inflow(0), parameters={"D2": 2}
    )
    formulas = derive(problem)
    assert "D′_1 = D2" in formulas.text()
    assert "D_i" not in formulas.text()
    assert r"\theta" not in formulas.latex()
