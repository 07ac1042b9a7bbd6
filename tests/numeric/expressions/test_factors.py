"""Factoring gives an equal formula, within a bounded amount of work."""

import os
import subprocess
import sys

import pytest
import sympy as sp

from multdiff_sym.numeric.expressions import quotients
from multdiff_sym.numeric.expressions.factors import compact, factored
from multdiff_sym.numeric.expressions.sizes import TooLong, can_expand, size

a, b, z = sp.symbols("a b z")


def test_sizes_are_found_without_writing_a_formula_out():
    nested = z
    for _ in range(60):
        nested = sp.Add(sp.Mul(a, nested, evaluate=False), nested, evaluate=False)
    assert size(nested) == 2**62 - 3  # each level has 3 + twice the size of the last
    assert not can_expand(nested)


def test_a_product_with_too_many_terms_is_not_formed():
    long = sp.Add(*sp.symbols("c:40")) ** 12 + 1
    with pytest.raises(TooLong):
        factored(long)
    assert compact(long) == long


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


@pytest.mark.slow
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
