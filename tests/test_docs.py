"""Every example in the README and the docs runs, and every link leads somewhere.

A page runs in an empty folder. A toml or csv block whose first line is `# name` is saved under that
name. Python blocks build up one script. Each `$` line of a console block is run, and must print the
lines that are shown under it.
"""

import os
import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parent.parent
README = ROOT / "README.md"
DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [README, *DOCS]

# A language, and the text between its fences.
FENCED_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# The comment that names a file on its first line.
FILE_NAME = re.compile(r"# (\S+\.\w+)\n")
# A command, and the lines up to the next command.
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
# The file and the anchor of a link within the repository. Either may be empty.
LOCAL_LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)


class Block(NamedTuple):
    language: str
    text: str


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, *languages):
    found = [Block(*groups) for groups in FENCED_BLOCK.findall(text_of(page))]
    return [block for block in found if block.language in languages]


def run(command, folder):
    """Run a shell command with this Python first on the path, and return what it printed."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
    done = subprocess.run(
        command, shell=True, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


def save_named_files(page, folder):
    for block in blocks(page, "toml", "csv"):
        name = FILE_NAME.match(block.text)
        if name is not None:
            (folder / name[1]).write_text(block.text, encoding="utf-8")


def check_commands(console_text, folder):
    for command, shown in COMMAND.findall(console_text):
        printed = run(command, folder)
        for line in shown.splitlines():
            assert line in printed, command


def needs_fipy(page):
    return any(re.search("(import|from) fipy", block.text) for block in blocks(page, "python"))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python", "console")], ids=lambda p: p.name
)
def test_the_examples_run(page, tmp_path):
    if needs_fipy(page):
        pytest.importorskip("fipy")
    save_named_files(page, tmp_path)

    # The script so far runs before each console block, which may read the files that it writes.
    script = ""
    examples = blocks(page, "python", "console")
    for language, neighbours in groupby(examples, key=lambda block: block.language):
        text = "".join(block.text for block in neighbours)
        if language == "python":
            script += text
            (tmp_path / "page.py").write_text(script, encoding="utf-8")
            run("python page.py", tmp_path)
        else:
            check_commands(text, tmp_path)


def anchors(page):
    """The anchors of the page's headings: in lower case, with hyphens, without punctuation."""
    headings = HEADING.findall(text_of(page))
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in LOCAL_LINK.findall(text_of(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            assert anchor in anchors(path)


def test_the_readme_lists_every_page():
    readme = text_of(README)
    unlisted = [page.name for page in DOCS if f"docs/{page.name}" not in readme]
    assert unlisted == []
