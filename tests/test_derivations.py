import re
from dataclasses import replace
from functools import wraps
from pathlib import Path

import pytest
import sympy as sp
from click.testing import CliRunner

import derivations
from derivations import TOPICS, UNCLAIMED, __main__, claims
from derivations.claim import Claim, Erratum, Identity, Lemma, entries, judge, worked_out
from derivations.package import equations, watched
from derivations.reduction import vanishes
from multdiff_sym.inversion import rational_rule as rational
from multdiff_sym.numeric.expressions.evaluator import Evaluator
from multdiff_sym.symbolic import conditions, joining, local, modes, responses

ROOT = Path(__file__).parent.parent
x, p = sp.Symbol("x", real=True), sp.Symbol("p", positive=True)
n = sp.Symbol("n", integer=True)
EQUATIONS = range(1, 56)


def _every():
    return [(topic, claim) for topic in TOPICS for claim, _ in claims(topic)]


def _verdict(identities, **options):
    """Of a claim whose identities the function makes."""
    [pair] = worked_out(lambda: [Claim("a test", identities(), **options)])
    return judge(*pair).verdict


def _flux():
    return Identity("J", equations.flux(x, p), -p * x)


def test_the_command_checks_every_claim_and_writes_the_report(tmp_path):
    result = CliRunner().invoke(__main__.main, ["--report", str(tmp_path / "report.md")])
    (lines, unclaimed), every = result.stdout.split("\n\n"), [claim for _, claim in _every()]
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert result.exit_code == 0, [line for line in lines.splitlines() if line.startswith("FAILED")]
    verdicts = [
        "erratum" if claim.erratum else "checked" if claim.numerical else "proved"
        for claim in every
    ]
    assert [line.split()[0] for line in lines.splitlines()] == verdicts
    assert report.count("\n### ") == len(every)
    assert report.count("$$") == 2 * sum(
        len(claim.identities) + bool(claim.erratum) for claim in every
    )
    headings = [int(number) for number in re.findall(r"^## \((\d+)\)", report, re.M)]
    assert headings and headings == sorted(headings)
    for ending in (unclaimed, report.rpartition("\n## ")[2]):
        assert [
            int(number) for number in re.findall(r"^(?:- )?\((\d+)\) is ", ending, re.M)
        ] == list(UNCLAIMED)


def test_each_numbered_equation_has_either_a_claim_or_a_reason():
    cited = {part for _, claim in _every() for part in claim.cites if isinstance(part, int)}
    assert sorted([*cited, *UNCLAIMED]) == list(EQUATIONS)
    assert list(UNCLAIMED) == [1, 42, 43, 50]


def test_every_module_of_claims_is_a_topic():
    modules = Path(derivations.__file__).parent.glob("[a-z]*.py")
    assert {
        path.stem for path in modules if "\ndef claims(" in path.read_text(encoding="utf-8")
    } == set(TOPICS)


def test_the_errata_page_has_a_row_for_each_erratum():
    rows = re.findall(
        r"^\| \d+ \|.*`(\w+)` \|$",
        (ROOT / "docs" / "derivations.md").read_text(encoding="utf-8"),
        re.M,
    )
    assert sorted(rows) == sorted(topic for topic, claim in _every() if claim.erratum)


@pytest.mark.parametrize("topic", TOPICS)
def test_every_claim_fails_when_it_is_corrupted(topic):
    [anchor] = worked_out(lambda: [Claim("a lemma is judged only beside an identity", [_flux()])])
    for claim, spoilt in claims(topic):
        for identity, twin in zip(claim.identities, spoilt.identities, strict=True):
            *others, last = entries(identity.stated)
            for wrong in [last + 1] if vanishes(last) else [-last, 2 * last]:
                pair = identity._replace(stated=[*others, wrong]), twin
                corrupted = (
                    replace(claim, identities=[each, *own.identities])
                    for each, own in zip(pair, anchor, strict=True)
                )
                assert f"{identity.label} are not shown to be equal" in judge(*corrupted).remark, (
                    claim.statement
                )
        if claim.erratum:
            printed = claim.erratum.printed
            innocent = claim.erratum._replace(printed=printed._replace(stated=printed.derived))
            assert judge(replace(claim, erratum=innocent), spoilt).verdict == "FAILED", (
                claim.statement
            )


def _doubled(evaluator):
    return Evaluator(evaluator.symbols, [2 * evaluator.formulas[0], *evaluator.formulas[1:]])


@pytest.mark.parametrize(
    ("topic", "module", "name", "spoil"),
    [
        ("conditions", conditions, "interface_row", _doubled),
        ("psi", local, "psi", lambda pair: (pair[0] + local.y**2, pair[1])),
        ("eigenpairs", local, "eigenvalue_equation", lambda equation: equation - sp.pi / 2),
        (
            "betas",
            local,
            "mode",
            lambda mode: replace(mode, betas=tuple(-beta for beta in mode.betas)),
        ),
        ("coefficients", local, "coefficient", lambda parts: parts._replace(direct=-parts.direct)),
        ("system", local, "coefficient", lambda parts: parts._replace(rate=2 * parts.rate)),
        ("responses", responses, "admittances", _doubled),
        ("classical", modes, "transfer", _doubled),
        ("classical", modes, "matrix", lambda matrix: matrix.T),
        ("betas", local, "projection", _doubled),
        ("inversion", rational, "rule_at", lambda rule: (rule[0], -rule[1])),
        ("inversion", rational, "rational_rule", lambda rule: (rule[0] * (1 + 1e-10), rule[1])),
        ("joining", joining, "bounded_relation", lambda row: row + sp.Matrix([[0, 0, 1]])),
    ],
)
def test_a_fault_in_the_package_fails_a_claim(monkeypatch, topic, module, name, spoil):
    claims(topic)  # fills the package's caches with the true formulas
    true = getattr(module, name)
    monkeypatch.setattr(module, name, wraps(true)(lambda *arguments: spoil(true(*arguments))))
    pairs = zip(getattr(derivations, topic).claims(), claims(topic), strict=True)
    assert any(judge(faulty, spoilt).verdict == "FAILED" for faulty, (_, spoilt) in pairs)


def test_a_failure_sets_the_exit_status(monkeypatch):
    false = worked_out(lambda: [Claim("the flux goes uphill", [_flux()._replace(stated=p * x)])])
    monkeypatch.setattr(__main__, "claims", lambda topic: false)
    result = CliRunner().invoke(__main__.main, ["psi"])
    assert (result.exit_code, result.stdout.split()[:2]) == (1, ["FAILED", "psi"])


@pytest.mark.parametrize(
    "arguments", [["pis"], ["psi", "--report", "claim.py"], ["psi", "--report", "no/such.md"]]
)
def test_bad_arguments_are_refused_before_any_work(arguments):
    result = CliRunner().invoke(__main__.main, arguments)
    assert (result.exit_code, result.stdout) == (2, "")


@pytest.mark.parametrize(
    "identities",
    [
        lambda: [],
        lambda: [Identity("x", x, x)],
        lambda: [Identity("true, but not of the package", (x + 1) ** 2, x**2 + 2 * x + 1)],
        lambda: [
            Identity("the package against itself", equations.flux(x, p), equations.flux(x, p))
        ],
        lambda: [Identity("the package, multiplied away", 0 * equations.flux(x, p) + x, x)],
        lambda: [_flux(), Identity("padding", x, x)],
        lambda: [_flux(), Lemma("padding", x, x)],
        lambda: [_flux(), Lemma("false", sp.Derivative(x**2, x), x)],
        lambda: [Lemma("a lemma alone", sp.Derivative(x**2, x), 2 * x)],
        lambda: [Identity("an entry too few", [equations.flux(x, p)], [-p * x, 0])],
    ],
)
def test_what_could_not_fail_is_not_proved(identities):
    assert _verdict(identities) == "FAILED"


def test_two_routes_to_one_expression_are_proved():
    assert _flux().derived == _flux().stated
    assert _verdict(lambda: [_flux(), Lemma("a slope", sp.Derivative(x**2, x), 2 * x)]) == "proved"


@pytest.mark.parametrize("stranger", [x, sp.sin, lambda: x])
def test_only_the_package_can_be_watched(stranger):
    with pytest.raises(TypeError, match="of multdiff_sym"):
        watched(stranger)


def test_a_formula_with_a_stray_symbol_is_not_proved(monkeypatch):
    monkeypatch.setattr(
        conditions, "rate", wraps(conditions.rate)(lambda: Evaluator((x,), [x + p]))
    )
    with pytest.raises(TypeError, match="not among their arguments"):
        watched("symbolic.conditions").rate()


def test_an_erratum_needs_a_false_printed_form():
    assert _verdict(lambda: [_flux()], erratum=Erratum(Identity("x", x, x), "")) == "FAILED"
    assert _verdict(lambda: [_flux()], erratum=Erratum(Identity("x", x, -x), "")) == "erratum"


@pytest.mark.parametrize(
    ("factor", "size", "verdict"),
    [(1, 1, "checked numerically"), (1 + sp.Rational(1, 10**49), 1, "FAILED"), (1, 0, "FAILED")],
)
def test_a_numerical_check_needs_50_digits(factor, size, verdict):
    derived, stated = (
        sp.gamma(p) * sp.gamma(p + sp.S.Half),
        2 ** (1 - 2 * p) * sp.sqrt(sp.pi) * sp.gamma(2 * p),
    )
    identity = Identity("Γ", None, -factor * size * stated)
    assert (
        _verdict(
            lambda: [identity._replace(derived=equations.flux(derived, size))], numerical="why"
        )
        == verdict
    )


@pytest.mark.parametrize(
    "false",
    [
        sp.sqrt(x**2) - x,
        sp.sqrt(x) * sp.sqrt(x - 1) - sp.sqrt(x * (x - 1)),
        (-1) ** n - 1,
        ((-1) ** x + 1) * ((-1) ** x - 1),
        sp.sqrt(sp.exp(2 * sp.I * x)) - sp.exp(sp.I * x),
        sp.sin(x) ** 2 - sp.cos(x) ** 2 - 1,
        (sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1) / (sp.cosh(x) ** 2 - sp.sinh(x) ** 2 - 1),
        sp.Float("0.5") * (x + 1) ** 2 - (x**2 + 2 * x + 1) / 2,
    ],
)
def test_the_reduction_proves_nothing_false_or_inexact(false):
    assert not vanishes(false)
