"""The structure that docs/architecture.md describes."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import multdiff_sym

ROOT = Path(multdiff_sym.__file__).parent
FILES = sorted(path for path in ROOT.rglob("*.py") if not path.name.startswith("_"))

# Each part may import those before it.
ORDER = [
    "errors",
    "limits",
    "threads",
    "numeric",
    "model",
    "symbolic",
    "forcing",
    "layers",
    "laplace",
    "network",
    "inversion",
    "accuracy",
    "methods",
    "answers",
    "solution",
    "species_solutions",
    "analysis",
    "documents",
    "formulas",
    "examples",
    "plot",
    "io",
    "cli",
]


def module_of(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts)


def imports_of(path):
    """The package's modules that a file imports when it is loaded."""
    package = module_of(path).rpartition(".")[0]
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield source
            yield from (f"{source}.{alias.name}" for alias in node.names)


def part_of(module):
    return [*module.split("."), None][1]


@pytest.mark.parametrize("part", ORDER)
def test_imports_never_point_to_a_later_part(part):
    later = ORDER[ORDER.index(part) + 1 :]
    for path in FILES:
        if part_of(module_of(path)) == part:
            assert not [name for name in imports_of(path) if part_of(name) in later], path


def test_every_part_has_its_place_in_the_order():
    assert {part_of(module_of(path)) for path in FILES} <= set(ORDER)


def test_no_folders_import_each_other_in_a_circle():
    folder_of = {module_of(path): path.parent for path in FILES}
    folder_of |= {module_of(path.parent): path.parent for path in ROOT.rglob("__init__.py")}
    for parent in {path.parent.parent for path in FILES if path.parent != ROOT}:
        needs = {}
        for path in FILES:
            if path.parent.parent == parent:
                targets = {folder_of[name] for name in imports_of(path) if name in folder_of}
                siblings = {folder for folder in targets if folder.parent == parent}
                needs.setdefault(path.parent, set()).update(siblings - {path.parent})
        TopologicalSorter(needs).prepare()  # raises CycleError


def test_no_two_files_share_a_name():
    counts = Counter(path.name for path in FILES)
    assert [name for name, count in counts.items() if count > 1] == []


def test_the_paths_that_the_page_names_exist():
    page = (ROOT.parent / "docs" / "architecture.md").read_text(encoding="utf-8")
    paths = re.findall(r"`([\w/]+(?:\.py|/))`", page)
    assert len(paths) > 50
    missing = [
        path for path in paths if not ((ROOT / path).exists() or (ROOT.parent / path).exists())
    ]
    assert missing == []
