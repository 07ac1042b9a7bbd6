"""The report shows what was checked, in the paper's notation, and fits its pages."""

import re
import shutil
import subprocess
from itertools import pairwise

import pytest
import sympy as sp

from derivations import TOPICS, claims
from derivations.claim import Claim, Identity, Result, judge, with_controls
from derivations.notation import x
from derivations.operations import Transform, called, carried_out, substituting
from derivations.package import equations
from derivations.report.contents import report
from derivations.report.judged import Judged
from derivations.report.paper_notation import respelled
from derivations.report.plain_text import plain
from multdiff_sym.documents.blocks import Display, Heading
from multdiff_sym.documents.to_latex import latex
from multdiff_sym.documents.to_markdown import markdown
from multdiff_sym.symbolic.local import h, s, y

t = sp.Symbol("t", positive=True)


@pytest.fixture(scope="module")
def whole_report():
    """With the verdicts taken as given. The test of the command checks those."""
    rows = []
    for topic in TOPICS:
        for claim, _ in claims(topic):
            verdict = "erratum" if claim.erratum else "proved"
            rows.append(Judged(topic, claim, Result(verdict)))
    return report(rows)


@pytest.mark.parametrize(
    ("written", "result"),
    [
        (sp.Integral(called("f", y) * sp.exp(-y), (y, 0, 1)), 1 - 2 / sp.E),
        (sp.Subs(sp.Derivative(called("f", y**3), y, 2), y, h), 6 * h),
        (sp.Limit(called("f", sp.sin(y)) / y, y, 0), 1),
        (sp.Sum(called("a", y**2), (y, 1, 3)), 14),
        (Transform(called("g", sp.exp(-2 * t))), 1 / (s + 2)),
        (substituting(called("f", y - h), {y: h, h: y}), h - y),
    ],
)
def test_an_operation_is_carried_out(written, result):
    assert sp.simplify(carried_out(written) - result) == 0


def test_an_integral_over_the_layer_is_printed_in_the_global_coordinate():
    printed = respelled(sp.Integral(y**2, (y, 0, h)))
    [(variable, start, end)] = printed.limits
    assert (variable, start.name, end.name) == (x, "l_{i-1}", "l_{i}")
    assert sp.latex(printed.function) == r"\left(x - l_{i-1}\right)^{2}"


def report_of(stated):
    def build():
        flux = called("J", equations.flux(x, h))
        return [Claim("the flux is an integral", [Identity("J", flux, stated)], cites=(2,))]

    [(claim, control)] = with_controls(build)
    return report([Judged("conditions", claim, judge(claim, control))])


def test_the_report_shows_the_operation_that_was_checked_and_then_its_result():
    document = report_of(-sp.Integral(h, (t, 0, x)))
    [display] = [block for block in document.blocks if isinstance(block, Display)]
    name, operation, result = display.members
    assert name.name == "J"
    assert operation.has(sp.Integral)
    assert result == respelled(-h * x)
    assert "FAILED" not in markdown(document)


def test_a_failure_stands_in_the_summary():
    text = markdown(report_of(sp.Integral(h, (t, 0, x))))
    summary, _ = text.split("Errata", maxsplit=1)
    assert "These claims have failed" in summary


def test_latex_in_a_terminal():
    assert plain(r"$\beta_{i,1,n} \to \hat{\phi}_{n}$ as $N \to \infty$") == (
        "β_(i,1,n) → φ̂_n as N → ∞"
    )


@pytest.mark.slow
def test_no_equation_has_two_identical_members(whole_report):
    displays = [block for block in whole_report.blocks if isinstance(block, Display)]
    assert len(displays) > 100
    for display in displays:
        for left, right in pairwise(display.members):
            assert sp.latex(left) != sp.latex(right)


@pytest.mark.slow
def test_the_report_opens_with_the_errata_and_ends_beyond_the_paper(whole_report):
    headings = [block for block in whole_report.blocks if isinstance(block, Heading)]
    chapters = [heading.words for heading in headings if heading.level == 1]
    assert chapters[:2] == ["Summary", "Errata"]
    assert chapters[-1] == "Beyond the paper"


@pytest.mark.slow
@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_the_report_compiles_with_nothing_past_the_margin(whole_report, tmp_path):
    (tmp_path / "report.tex").write_text(latex(whole_report), encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    log = (tmp_path / "report.log").read_text(encoding="latin-1")
    assert "Overfull" not in log
    [pages] = re.findall(r"\((\d+) pages", log)
    assert int(pages) <= 50
