"""The proofs hold, and they are able to fail: on a wrong statement, and on a wrong package."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import pytest
import sympy as sp
from click.testing import CliRunner

import derivations
import derivations.betas
import derivations.blocks
import derivations.classical
import derivations.coefficients
import derivations.conditions
import derivations.eigenpairs
import derivations.graded
import derivations.inversion
import derivations.joining
import derivations.limit
import derivations.psi
import derivations.reactions
import derivations.responses
import derivations.stirred
import derivations.system
from derivations import TOPICS, UNCLAIMED, __main__, claims
from derivations.claim import Claim, Erratum, Identity, Lemma, entries, judge, with_controls
from derivations.operations import carried_out
from derivations.package import equations, under_test
from derivations.reduction import vanishes
from multdiff_sym.inversion import rational_rule
from multdiff_sym.numeric.expressions.evaluator import Evaluator
from multdiff_sym.symbolic import (
    block_response,
    conditions,
    conservation,
    joining,
    local,
    modes,
    reaction_terms,
    responses,
)

ROOT = Path(__file__).parent.parent
EQUATIONS = range(1, 56)  # the numbered ones of the paper

x = sp.Symbol("x", real=True)
p = sp.Symbol("p", positive=True)
n = sp.Symbol("n", integer=True)


def claims_of(topic):
    return [claim for claim, _ in claims(topic)]


def all_claims():
    found = []
    for topic in TOPICS:
        found += claims_of(topic)
    return found


def result_of(build):
    """The result for the one claim that a function builds."""
    [(claim, control)] = with_controls(lambda: [build()])
    return judge(claim, control)


def verdict_on(build_identities, **options):
    return result_of(lambda: Claim("a test", build_identities(), **options)).verdict


def true_identity():
    return Identity("J", equations.flux(x, p), -p * x)


def expected_verdict(claim):
    if claim.erratum:
        return "erratum"
    return "checked" if claim.numerical else "proved"


def numbers_in(pattern, text):
    return [int(number) for number in re.findall(pattern, text, re.MULTILINE)]


# The command and the documentation.


@pytest.mark.slow
def test_the_command_checks_every_claim_and_writes_the_report(tmp_path):
    path = tmp_path / "report.md"
    result = CliRunner().invoke(__main__.main, ["--report", str(path)])
    failures = [line for line in result.stdout.splitlines() if line.startswith("FAILED")]
    assert result.exit_code == 0, failures

    lines, unclaimed = result.stdout.split("\n\n")
    verdicts = [line.split()[0] for line in lines.splitlines()]
    assert verdicts == [expected_verdict(claim) for claim in all_claims()]
    assert numbers_in(r"^\((\d+)\) is ", unclaimed) == list(UNCLAIMED)

    stored = (ROOT / "docs" / "report.md").read_text(encoding="utf-8")
    cure = "run python -m derivations --report docs/report.md"
    assert path.read_text(encoding="utf-8") == stored, cure


@pytest.mark.slow
def test_each_numbered_equation_has_either_a_claim_or_a_reason():
    cited = set()
    for claim in all_claims():
        cited.update(part for part in claim.cites if isinstance(part, int))
    assert sorted([*cited, *UNCLAIMED]) == list(EQUATIONS)
    assert list(UNCLAIMED) == [1, 42, 43, 50]


def test_every_module_of_claims_is_a_topic():
    paths = Path(derivations.__file__).parent.glob("[a-z]*.py")
    modules = {path.stem for path in paths if "\ndef claims(" in path.read_text(encoding="utf-8")}
    assert modules == set(TOPICS)


def test_a_failure_sets_the_exit_status(monkeypatch):
    def uphill():
        return [Claim("the flux goes uphill", [true_identity()._replace(stated=p * x)])]

    monkeypatch.setattr(__main__, "claims", lambda topic: with_controls(uphill))
    result = CliRunner().invoke(__main__.main, ["psi"])
    assert result.exit_code == 1
    assert result.stdout.split()[:2] == ["FAILED", "psi"]


@pytest.mark.parametrize(
    "arguments", [["pis"], ["psi", "--report", "claim.py"], ["psi", "--report", "no/such.md"]]
)
def test_bad_arguments_are_refused_before_any_work(arguments):
    result = CliRunner().invoke(__main__.main, arguments)
    assert result.exit_code == 2
    assert result.stdout == ""


# Slips in what is stated.


def corruptions(identity):
    """The identity with a wrong last entry on its stated side."""
    *others, last = entries(identity.stated)
    wrong_entries = [last + 1] if vanishes(carried_out(last)) else [-last, 2 * last]
    return [identity._replace(stated=[*others, wrong]) for wrong in wrong_entries]


@pytest.mark.slow
@pytest.mark.parametrize("topic", TOPICS)
def test_every_identity_fails_when_it_is_corrupted(topic):
    for claim, _ in claims(topic):
        for identity in claim.identities:
            for wrong in corruptions(identity):
                # A lemma is judged only beside an identity. The wrong one comes first, so the
                # verdict needs no control.
                corrupted = replace(claim, identities=[wrong, true_identity()])
                remark = judge(corrupted, corrupted).remark
                assert f"{identity.label} are not shown to be equal" in remark, claim.statement


@pytest.mark.slow
@pytest.mark.parametrize("topic", TOPICS)
def test_every_erratum_fails_if_the_printed_form_is_right(topic):
    for claim, control in claims(topic):
        if claim.erratum:
            printed = claim.erratum.printed
            corrected = claim.erratum._replace(printed=printed._replace(stated=printed.derived))
            result = judge(replace(claim, erratum=corrected), control)
            assert "is not shown to be wrong" in result.remark, claim.statement


# Slips in the package.


class Slip(NamedTuple):
    """A change to the results of one function of the package, and a claim that it must break."""

    module: ModuleType
    name: str
    change: Callable
    claim: Callable[[], Claim]


def double_first_formula(evaluator):
    first, *others = evaluator.formulas
    return Evaluator(evaluator.symbols, [2 * first, *others])


ENDS = ("Dirichlet", "Neumann")
SLIPS = {
    "interface row": Slip(
        conditions,
        "interface_row",
        double_first_formula,
        derivations.conditions.interface_condition,
    ),
    "psi": Slip(
        local,
        "psi",
        lambda pair: (pair[0] + local.y**2, pair[1]),
        derivations.psi.derived_psi_meet_conditions,
    ),
    "eigenvalue equation": Slip(
        local,
        "eigenvalue_equation",
        lambda equation: equation - sp.pi / 2,
        partial(derivations.eigenpairs.eigenvalues, ENDS),
    ),
    "sign of the betas": Slip(
        local,
        "mode",
        lambda mode: replace(mode, betas=tuple(-beta for beta in mode.betas)),
        partial(derivations.betas.first_four, ENDS),
    ),
    "projection": Slip(
        local, "projection", double_first_formula, derivations.betas.polynomial_piece
    ),
    "direct part of c_n": Slip(
        local,
        "coefficient",
        lambda parts: parts._replace(direct=-parts.direct),
        derivations.coefficients.final_form,
    ),
    "rate of c_n": Slip(
        local,
        "coefficient",
        lambda parts: parts._replace(rate=2 * parts.rate),
        partial(derivations.system.matrix_entries, 2),
    ),
    "initial profile in c_n": Slip(
        local,
        "coefficient",
        lambda parts: parts._replace(driven=parts.driven + local.BETAS[4]),
        partial(derivations.limit.sum_of_series, ENDS),
    ),
    "conductance of a slab": Slip(
        responses, "flat_admittances", double_first_formula, derivations.limit.closed_form
    ),
    "conductance": Slip(
        responses,
        "admittances",
        double_first_formula,
        partial(derivations.responses.admittances, 0),
    ),
    "stirred uptake": Slip(
        responses, "stirred_uptake", double_first_formula, derivations.stirred.limit_of_slab
    ),
    "uptake of blocks": Slip(
        block_response,
        "block_uptake",
        double_first_formula,
        partial(derivations.blocks.finite_block, 2),
    ),
    "thick blocks": Slip(
        block_response,
        "thick_slope",
        double_first_formula,
        partial(derivations.blocks.thick_form, 1),
    ),
    "thin blocks": Slip(
        block_response,
        "thin_depth",
        lambda depth: depth / (1 + depth),
        derivations.blocks.thin_form,
    ),
    "coefficients of a graded layer": Slip(
        conservation, "flow_coefficients", double_first_formula, derivations.graded.weak_form
    ),
    "loss by a reaction": Slip(
        reaction_terms,
        "reaction_entries",
        double_first_formula,
        derivations.reactions.transformed_network,
    ),
    "transfer matrix": Slip(
        modes, "transfer", double_first_formula, partial(derivations.classical.determinant, 2)
    ),
    "classical matrix": Slip(
        modes, "matrix", lambda matrix: matrix.T, partial(derivations.classical.determinant, 1)
    ),
    "weights of the rule": Slip(
        rational_rule, "rule_at", lambda rule: (rule[0], -rule[1]), derivations.inversion.rule
    ),
    "poles of the rule": Slip(
        rational_rule,
        "rational_rule",
        lambda rule: (rule[0] * (1 + 1e-10), rule[1]),
        derivations.inversion.accuracy,
    ),
    "boundedness": Slip(
        joining,
        "bounded_relation",
        lambda row: row + sp.Matrix([[0, 0, 1]]),
        partial(derivations.joining.infinite_medium, 0),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("slip", SLIPS.values(), ids=SLIPS)
def test_a_slip_in_the_package_fails_its_claim(monkeypatch, slip):
    # This also fills the package's caches with the true formulas, before the slip can reach them.
    [(claim, control)] = with_controls(lambda: [slip.claim()])
    assert judge(claim, control).verdict != "FAILED"

    true_function = getattr(slip.module, slip.name)

    @wraps(true_function)
    def with_slip(*arguments):
        return slip.change(true_function(*arguments))

    monkeypatch.setattr(slip.module, slip.name, with_slip)
    assert "are not shown to be equal" in judge(slip.claim(), control).remark


# The rules of judgement.


@pytest.mark.parametrize(
    "build_identities",
    [
        lambda: [],
        lambda: [Identity("x", x, x)],
        lambda: [Identity("true, but not of the package", (x + 1) ** 2, x**2 + 2 * x + 1)],
        lambda: [Identity("the package twice", equations.flux(x, p), equations.flux(x, p))],
        lambda: [Identity("the package, multiplied away", 0 * equations.flux(x, p) + x, x)],
        lambda: [true_identity(), Identity("padding", x, x)],
        lambda: [true_identity(), Lemma("padding", x, x)],
        lambda: [true_identity(), Lemma("false", sp.Derivative(x**2, x), x)],
        lambda: [Lemma("a lemma alone", sp.Derivative(x**2, x), 2 * x)],
        lambda: [Identity("an entry too few", [equations.flux(x, p)], [-p * x, 0])],
    ],
)
def test_an_empty_or_false_claim_is_not_proved(build_identities):
    assert verdict_on(build_identities) == "FAILED"


def test_two_routes_to_one_expression_are_proved():
    assert true_identity().derived == true_identity().stated
    lemma = Lemma("a slope", sp.Derivative(x**2, x), 2 * x)
    assert verdict_on(lambda: [true_identity(), lemma]) == "proved"


@pytest.mark.parametrize("stranger", [x, sp.sin, lambda: x])
def test_only_the_package_can_be_under_test(stranger):
    with pytest.raises(TypeError, match="of multdiff_sym"):
        under_test(stranger)


def test_a_formula_with_a_stray_symbol_is_not_proved(monkeypatch):
    @wraps(conditions.rate)
    def with_stray_symbol():
        return Evaluator((x,), [x + p])

    monkeypatch.setattr(conditions, "rate", with_stray_symbol)
    with pytest.raises(TypeError, match="not among their arguments"):
        under_test("symbolic.conditions").rate()


@pytest.mark.parametrize(("printed", "verdict"), [(x, "FAILED"), (-x, "erratum")])
def test_an_erratum_needs_a_false_printed_form(printed, verdict):
    erratum = Erratum(Identity("x", x, printed), "a correction")
    assert verdict_on(lambda: [true_identity()], erratum=erratum) == verdict


@pytest.mark.parametrize(
    ("factor", "size", "verdict"),
    [(1, 1, "checked numerically"), (1 + sp.Rational(1, 10**49), 1, "FAILED"), (1, 0, "FAILED")],
)
def test_a_numerical_check_needs_50_digits_of_a_value_that_is_not_zero(factor, size, verdict):
    # These are the two sides of Legendre's duplication formula.
    product = sp.gamma(p) * sp.gamma(p + sp.S.Half)
    duplicated = 2 ** (1 - 2 * p) * sp.sqrt(sp.pi) * sp.gamma(2 * p)

    def identities():
        return [Identity("Γ", equations.flux(product, size), -factor * size * duplicated)]

    assert verdict_on(identities, numerical="a reason") == verdict


@pytest.mark.parametrize(
    "expression",
    [
        sp.sqrt(x**2) - x,
        sp.sqrt(x) * sp.sqrt(x - 1) - sp.sqrt(x * (x - 1)),
        (-1) ** n - 1,
        ((-1) ** x + 1) * ((-1) ** x - 1),
        sp.sqrt(sp.exp(2 * sp.I * x)) - sp.exp(sp.I * x),
        sp.sin(x) ** 2 - sp.cos(x) ** 2 - 1,
        (sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1) / (sp.cosh(x) ** 2 - sp.sinh(x) ** 2 - 1),
        sp.Float("0.5") * (x + 1) ** 2 - (x**2 + 2 * x + 1) / 2,
        1 / (1 + 1 / (sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1)),
    ],
)
def test_the_reduction_proves_nothing_false_or_inexact(expression):
    assert not vanishes(expression)
