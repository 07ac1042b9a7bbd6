import re
from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp
from click.testing import CliRunner

import derivations
from derivations import TOPICS, __main__, claims
from derivations.claim import Claim, Erratum, Identity, judge
from derivations.reduction import vanishes
from multdiff_sym.symbolic import local, modes
from multdiff_sym.symbolic import responses as response
from multdiff_sym.symbolic.evaluator import Evaluator

ROOT = Path(__file__).parent.parent
x, p = sp.Symbol("x", real=True), sp.Symbol("p", positive=True)
n = sp.Symbol("n", integer=True)


def test_the_command_checks_every_claim_and_writes_the_report(tmp_path):
    result = CliRunner().invoke(__main__.main, ["--report", str(tmp_path / "report.md")])
    lines, report = result.stdout.splitlines(), (tmp_path / "report.md").read_text(encoding="utf-8")
    every = [claim for topic in TOPICS for claim in claims(topic)]
    assert result.exit_code == 0, [line for line in lines if line.startswith("FAILED")]
    assert [line.split()[0] for line in lines] == ["erratum" if claim.erratum else "proved" for claim in every]
    assert report.count("\n### ") == len(every)
    assert report.count("$$") == 2 * sum(len(claim.identities) + bool(claim.erratum) for claim in every)


def test_every_module_of_claims_is_a_topic():
    modules = Path(derivations.__file__).parent.glob("[a-z]*.py")
    assert {path.stem for path in modules if "\ndef claims(" in path.read_text(encoding="utf-8")} == set(TOPICS)


def test_the_errata_page_has_a_row_for_each_erratum():
    rows = re.findall(r"^\| \d+ \|.*`(\w+)` \|$", (ROOT / "docs" / "errata.md").read_text(encoding="utf-8"), re.M)
    assert sorted(rows) == sorted(topic for topic in TOPICS for claim in claims(topic) if claim.erratum)


@pytest.mark.parametrize("topic", TOPICS)
def test_every_claim_fails_when_it_is_corrupted(topic):
    for claim in claims(topic):
        for identity in claim.identities:
            stated = sp.S(identity.stated)
            for wrong in [stated + 1] if vanishes(stated) else [-stated, 2 * stated]:
                corrupted = replace(claim, identities=[identity._replace(stated=wrong)])
                assert judge(corrupted).verdict == "FAILED", (claim.statement, identity.label)
        if claim.erratum:
            printed = claim.erratum.printed
            innocent = claim.erratum._replace(printed=printed._replace(stated=printed.derived))
            assert judge(replace(claim, erratum=innocent)).verdict == "FAILED", claim.statement


def _doubled(evaluator):
    return Evaluator(evaluator.symbols, [2 * evaluator.formulas[0], *evaluator.formulas[1:]])


@pytest.mark.parametrize(
    ("topic", "module", "name", "spoil"),
    [
        ("psi", local, "psi", lambda pair: (pair[0] + local.y**2, pair[1])),
        ("eigenpairs", local, "mode", lambda mode: replace(mode, shape=mode.shape.subs(local.y, 2 * local.y))),
        ("eigenpairs", local, "eigenvalue_equation", lambda equation: equation - sp.pi / 2),
        ("betas", local, "mode", lambda mode: replace(mode, betas=tuple(-beta for beta in mode.betas))),
        ("coefficients", local, "coefficient", lambda parts: parts._replace(direct=-parts.direct)),
        ("system", local, "coefficient", lambda parts: parts._replace(rate=2 * parts.rate)),
        ("responses", response, "admittances", _doubled),
        ("classical", modes, "transfer", _doubled),
    ],
)
def test_a_fault_in_the_package_fails_a_claim(monkeypatch, topic, module, name, spoil):
    claims(topic)  # fills the package's caches with the true formulas
    true = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: spoil(true(*arguments)))
    assert any(judge(claim).verdict == "FAILED" for claim in getattr(derivations, topic).claims())


def test_a_failure_sets_the_exit_status(monkeypatch):
    monkeypatch.setattr(__main__, "claims", lambda topic: [Claim("one is two", [Identity("one", 1, 2)])])
    result = CliRunner().invoke(__main__.main, ["psi"])
    assert (result.exit_code, result.stdout.split()[:2]) == (1, ["FAILED", "psi"])


@pytest.mark.parametrize("arguments", [["pis"], ["psi", "--report", "claim.py"], ["psi", "--report", "no/such.md"]])
def test_bad_arguments_are_refused_before_any_work(arguments):
    result = CliRunner().invoke(__main__.main, arguments)
    assert (result.exit_code, result.stdout) == (2, "")


def test_nothing_passes_by_default():
    assert judge(Claim("nothing", [])).verdict == "FAILED"
    assert judge(Claim("zero", [Identity("zero", 0, 0)], numerical="why")).verdict == "FAILED"
    assert judge(Claim("true", [Identity("x", x, x)], Erratum(Identity("x", x, x), ""))).verdict == "FAILED"


def test_a_numerical_check_needs_50_digits():
    derived, stated = sp.gamma(p) * sp.gamma(p + sp.S.Half), 2 ** (1 - 2 * p) * sp.sqrt(sp.pi) * sp.gamma(2 * p)
    for factor, verdict in ((1, "checked numerically"), (1 + sp.Rational(1, 10**49), "FAILED")):
        assert (
            judge(Claim("duplication", [Identity("Γ", derived, factor * stated)], numerical="why")).verdict == verdict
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
