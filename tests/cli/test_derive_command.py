"""`multdiff derive --output`."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from multdiff_sym import examples
from multdiff_sym.formulas import derivation


@pytest.mark.slow
def test_the_suffix_chooses_markdown_or_a_whole_document(run):
    assert run("derive sine.toml --output page.md").out == ""
    assert "\n## The layers" in Path("page.md").read_text(encoding="utf-8")
    run("derive sine.toml --output page.TEX")
    assert Path("page.TEX").read_text(encoding="utf-8").startswith(r"\documentclass")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("sine.toml --output page.pdf", ".md, .tex"),
        ("sine.toml --output nowhere/page.md", "cannot be written"),
        ("sine.toml --output link.md", "this is an input"),
        ("sine.toml --output page.md --format latex", "leave out --format"),
    ],
)
def test_a_wrong_page_is_refused_before_any_work(run, monkeypatch, options, words):
    monkeypatch.setattr(derivation, "derive", None)
    Path("link.md").symlink_to("sine.toml")
    files_before = sorted(os.listdir())
    assert words in run(f"derive {options}").err
    assert sorted(os.listdir()) == files_before


@pytest.mark.slow
@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")
@pytest.mark.parametrize("name", ["capsule", "wall", "three-metals"])
def test_the_page_of_an_example_compiles_within_its_margins(run, name):
    Path("problem.toml").write_text(examples.text(name), encoding="utf-8")
    run("derive problem.toml --output page.tex")
    subprocess.run(["pdflatex", "-interaction=batchmode", "page.tex"], check=True)
    assert b"Overfull" not in Path("page.log").read_bytes()
