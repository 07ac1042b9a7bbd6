"""Commented problem files, which `multdiff example` prints."""

import tomllib
from importlib.resources import files

from ..errors import ProblemError, shown, suggestion


def titles() -> dict[str, str]:
    """The title of each example, by name."""
    return {name: tomllib.loads(content)["title"] for name, content in _texts().items()}


def text(name: str) -> str:
    """One example, as a problem file."""
    texts, key = _texts(), name.lower().removesuffix(".toml")
    if key not in texts:
        raise ProblemError(f"unknown example {shown(name)}; {suggestion(key, texts)}")
    return texts[key]


def _texts() -> dict[str, str]:
    found = (file for file in files(__name__).iterdir() if file.name.endswith(".toml"))
    return dict(
        sorted(
            (file.name.removesuffix(".toml"), file.read_text(encoding="utf-8")) for file in found
        )
    )
