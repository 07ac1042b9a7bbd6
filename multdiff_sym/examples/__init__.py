"""The commented problem files in this folder, which `multdiff example` lists and prints."""

import tomllib
from importlib.resources import files

from ..errors import ProblemError, shown, suggestion

_SUFFIX = ".toml"

# The problems of Carr and March (2018), in the order of the paper.
_FROM_THE_PAPER = (
    "case-a",
    "case-b",
    "case-c",
    "case-d",
    "eight-layers",
    "aquitard",
    "three-metals",
    "analyte",
    "tumour",
)


def titles() -> dict[str, str]:
    """Return the title of each example, by its name."""
    return {name: tomllib.loads(content)["title"] for name, content in _texts().items()}


def text(name: str) -> str:
    """Return the problem file of one example. The name may have any case, and the suffix."""
    texts = _texts()
    key = name.lower().removesuffix(_SUFFIX)
    if key not in texts:
        raise ProblemError(f"unknown example {shown(name)}; {suggestion(key, texts)}")
    return texts[key]


def _texts() -> dict[str, str]:
    """Read the examples, first the paper's and then the others in the order of their names."""
    texts = {}
    for file in files(__name__).iterdir():
        if file.name.endswith(_SUFFIX):
            texts[file.name.removesuffix(_SUFFIX)] = file.read_text(encoding="utf-8")
    others = sorted(texts.keys() - set(_FROM_THE_PAPER))
    return {name: texts[name] for name in (*_FROM_THE_PAPER, *others)}
