"""The formula parser gives the right expression or a one-line refusal, whatever it is fed."""

import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from multdiff_sym import ProblemError
from multdiff_sym.model.formula import formula, substituted, t
from multdiff_sym.model.vocabulary import FUNCTIONS

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=120)
CHARACTERS = "txE01+-*/^%()(),.<>=&[]'# ²⁻−"
WORDS = [*FUNCTIONS, "pi", "2.5", "1e300", "9999", "True", "lambda", "__import__", *CHARACTERS]
NUMERALS = ["0", "-1", "3", "0.123456789", "1e300", "1e-300", "1e5000"]
LEAVES = ["t", *NUMERALS, "pi", "big", "nil", "less"]
PARAMETERS = {"big": sp.Integer(10) ** 300, "nil": sp.S.Zero, "less": sp.Rational(-7, 3)}


def read_or_refused(text):
    try:
        expression = substituted(formula(text, (t,)), PARAMETERS)
    except ProblemError as error:
        assert "\n" not in str(error)
        assert len(str(error)) < 400
    else:
        assert isinstance(expression, sp.Expr)
        assert expression.free_symbols <= {t}
        assert not expression.has(sp.Float, sp.nan, sp.zoo, sp.oo, sp.I)


@pytest.mark.slow
@seeded
@given(st.text(max_size=20) | st.lists(st.sampled_from(WORDS)).map("".join))
def test_any_text_is_read_or_refused(text):
    read_or_refused(text)


def call_text(name, arguments):
    return f"{name}({', '.join(arguments)})"


def operation_text(left, operator, right):
    return f"({left}{operator}{right})"


def nested(parts):
    """The strategy for a call or an operation whose operands are drawn from `parts`."""
    calls = []
    for name, arity in FUNCTIONS.items():
        arguments = st.lists(parts, min_size=arity.fewest, max_size=arity.fewest)
        calls.append(st.builds(call_text, st.just(name), arguments))
    operations = st.builds(operation_text, parts, st.sampled_from("+-*/^%"), parts)
    return st.one_of(calls) | operations


@pytest.mark.slow
@seeded
@given(st.recursive(st.sampled_from(LEAVES), nested, max_leaves=5))
def test_any_nest_of_functions_is_read_or_refused(text):
    read_or_refused(text)


TERMS = st.sampled_from(["t", "0.3", "t^2", "2^-t", "-t^2", "cos(t)"])


@pytest.mark.slow
@settings(seeded, max_examples=80)
@given(st.lists(st.tuples(TERMS, st.sampled_from("+-*/")), max_size=8))
def test_precedence_is_that_of_python(pairs):
    text = "".join(term + sign for term, sign in pairs) + "1"
    expected = eval(text.replace("^", "**"), {"t": 0.7, "cos": math.cos})
    value = formula(text, (t,)).subs(t, sp.Rational(7, 10))
    assert float(value) == pytest.approx(expected, rel=1e-12, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("10⁴", 10_000),
        ("2×10⁻³", sp.Rational(1, 500)),
        ("t²³", t**23),
        ("−t²", -(t**2)),
        ("２＾３", 8),
        ("Mod(t, 2*pi)", sp.Mod(t, 2 * sp.pi)),
    ],
)
def test_typography(text, expected):
    assert formula(text, (t,)) == expected


def test_remainder_of_a_decimal_power():
    value = formula("t % 2^0.123456789", (t,)).subs(t, 5)
    assert float(value) == pytest.approx(5 % 2**0.123456789, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 # the mean\n + sin(t)", "'#' is not allowed"),
        ("2₅", "not allowed"),
        ("2t", "write 2*t"),
        ("pi t", "write pi*t"),
        ("5 mm", "without units"),
        ("20 °C", "without units"),
        ("1 000", "no grouping"),
        ("", "nothing is given"),
        ("e^t", "did you mean 'E'"),
        ("9**9**9", "too large"),
        ("airybi(1e5000)", "may be up to 1e6"),
        ("E^1e5000", "may be up to 1e300"),
        ("sech(1) % 1e-300", "may be up to 1e30 "),
        ("besselk(10^18, 9999)", "order of besselk"),
        ("sqrt(t/(1e5000 + 2))", "under a root"),
        ("Si(asin(besseli(0, 1e-9)))", "not a real number"),
        ("2^1e-300", "exponent must be"),
        ("gamma(0)", "infinite"),
        ("__import__('os').getcwd()", "not allowed"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(ProblemError) as refusal:
        substituted(formula(text, (t,)), {})
    assert words in str(refusal.value)
