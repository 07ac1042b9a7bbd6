"""Run the examples of a page of the manual, and check the output that it shows.

A page runs in an empty folder. What happens to a fenced block depends on its language.

- A `toml` or `csv` block whose first line is `# name` is saved under that name.
- The `python` blocks build up one script. If a `text` block comes straight after one of them, with
  no prose between, the script must print its lines.
- Each `$` line of a `console` block is run, and must print the lines that are shown under it.

A page may leave out printed lines, and the start or the end of a line. Other blocks are not run.
"""

import os
import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
README = ROOT / "README.md"
DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [README, ROOT / "CONTRIBUTING.md", *DOCS]
PICTURES = ROOT / "docs" / "pictures"

# A language, the text between its fences, and the text block that follows at once, if any.
FENCED_BLOCK = re.compile(
    r"^```(\w+)\n(.*?)^```$(?:\n+```text\n(.*?)^```$)?", re.MULTILINE | re.DOTALL
)
# The comment that names a file on its first line.
FILE_NAME = re.compile(r"# (\S+\.\w+)\n")
# A command, and the lines up to the next command.
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
# The name of a picture, in a Markdown link or in an HTML tag.
PICTURE = re.compile(r"""[("](?:docs/)?pictures/([^)"]+)[)"]""")


class ExampleError(Exception):
    """An example failed, or did not do what its page shows."""


class Block(NamedTuple):
    language: str
    text: str
    output: str


def text_of(page: Path) -> str:
    return page.read_text(encoding="utf-8")


def blocks(page: Path, *languages: str) -> list[Block]:
    found = [Block(*groups) for groups in FENCED_BLOCK.findall(text_of(page))]
    return [block for block in found if block.language in languages]


def pictures_of(page: Path) -> list[str]:
    """The names of the files in `pictures/` that the page shows."""
    return PICTURE.findall(text_of(page))


def run(command: str, folder: Path) -> str:
    """Run a shell command with this Python first on the path, and return what it printed."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
    done = subprocess.run(
        command, shell=True, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    if done.returncode != 0:
        raise ExampleError(f"`{command}` failed:\n{done.stderr}")
    return done.stdout


def check_output(command: str, shown: str, folder: Path) -> None:
    printed = run(command, folder)
    for line in shown.splitlines():
        if line not in printed:
            raise ExampleError(f"The page shows\n{line}\nbut `{command}` printed\n{printed}")


def save_named_files(page: Path, folder: Path) -> None:
    for block in blocks(page, "toml", "csv"):
        name = FILE_NAME.match(block.text)
        if name is not None:
            (folder / name[1]).write_text(block.text, encoding="utf-8")


def run_page(page: Path, folder: Path) -> None:
    """Run all examples of the page in the folder, and leave there the files that they write."""
    save_named_files(page, folder)

    # The script so far runs before each console block, which may read the files that it writes.
    script = ""
    examples = blocks(page, "python", "console")
    for language, group in groupby(examples, key=lambda block: block.language):
        neighbours = list(group)
        text = "".join(block.text for block in neighbours)
        if language == "python":
            script += text
            (folder / "page.py").write_text(script, encoding="utf-8")
            shown = "".join(block.output for block in neighbours)
            check_output("python page.py", shown, folder)
        else:
            for command, shown in COMMAND.findall(text):
                check_output(command, shown, folder)
