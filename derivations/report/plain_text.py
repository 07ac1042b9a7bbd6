"""The words of a claim for a terminal, with the LaTeX in them turned into plain characters."""

import re
import unicodedata
from contextlib import suppress

_SIGNS = {
    "lambda": "λ",
    "infty": "∞",
    "to": "→",
    "ne": "≠",
    "le": "≤",
    "ge": "≥",
    "int": "∫",
    "sum": "Σ",
    "sqrt": "√",
    "dots": "…",
    "cdot": "·",
    "times": "×",
    "partial": "∂",
    "mathrm": "",
    "mathbf": "",
}
_ACCENTS = {
    "bar": "\N{COMBINING MACRON}",
    "hat": "\N{COMBINING CIRCUMFLEX ACCENT}",
    "tilde": "\N{COMBINING TILDE}",
}


def plain(words: str) -> str:
    r"""For example, `$\beta_{i,1,n}$` becomes β_(i,1,n)."""
    return re.sub(r"\$(.*?)\$", lambda found: _plain_formula(found[1]), words)


def _plain_formula(latex: str) -> str:
    text = re.sub(r"\\([A-Za-z]+)", _sign, latex).replace("\\,", " ")
    for name, accent in _ACCENTS.items():
        text = re.sub(name + r"\{(.)\}", r"\1" + accent, text)
    text = re.sub(r"\{(.)\}", r"\1", text)
    return text.replace("{", "(").replace("}", ")")


def _sign(command: re.Match[str]) -> str:
    """A sign or a Greek letter. Any other command, such as sin, is left as its name."""
    name = command[1]
    if name in _SIGNS:
        return _SIGNS[name]
    size = "CAPITAL" if name[0].isupper() else "SMALL"
    with suppress(KeyError):
        return unicodedata.lookup(f"GREEK {size} LETTER {name.upper()}")
    return name
