"""Headings, sentences and formulas as plain text, as LaTeX, or as one display for a notebook."""

import re
from collections.abc import Iterable
from textwrap import fill, wrap
from typing import NamedTuple, TypeAlias

import sympy as sp

from ...errors import shortened

_WIDTH = 100
_MOST_TERMS, _DIGITS = 12, 25
_ESCAPES = {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}


class Heading(NamedTuple):
    words: str


class Formula(NamedTuple):
    left: sp.Expr | str
    right: sp.Expr


Line: TypeAlias = Heading | Formula | str


def text(lines: Iterable[Line]) -> str:
    rows = []
    for line in lines:
        if isinstance(line, Heading):
            rows += ["", line.words]
        elif isinstance(line, Formula):
            right, is_exact = _readable(line.right)
            left = line.left if isinstance(line.left, str) else _readable(line.left)[0]
            rows.append(f"    {left} {'=' if is_exact else '≈'} {right}")
        else:
            rows.append(fill(line, _WIDTH, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False))
    return "\n".join(rows[1:]) + "\n"


def latex(lines: Iterable[Line]) -> str:
    rows = []
    for line in lines:
        if isinstance(line, Formula):
            rows.append(rf"\[ {_equation(line)} \]")
        else:
            rows += ["", rf"\subsection*{{{_escaped(line.words)}}}"] if isinstance(line, Heading) else [_escaped(line)]
    return "\n".join(rows[1:]) + "\n"


def display(lines: Iterable[Line]) -> str:
    """A notebook renders mathematics only, and takes the words inside it literally."""
    rows = []
    for line in lines:
        if isinstance(line, Formula):
            rows.append(rf"\displaystyle \quad {_equation(line)}")
        else:
            command, words = ("textbf", line.words) if isinstance(line, Heading) else ("text", line)
            rows += [rf"\{command}{{{row}}}" for row in wrap(re.sub(r"[\\{}$%#&`]", " ", words), _WIDTH)]
    return "$$\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}$$"


def _readable(formula: sp.Expr) -> tuple[sp.Expr, bool]:
    """The formula with any endless sum of numbers or enormous fraction rounded, and whether it is still exact."""
    if formula.is_Add and formula.is_number and len(formula.args) > _MOST_TERMS and not formula.has(sp.Integral):
        return formula.evalf(_DIGITS), False
    formula = shortened(formula, _DIGITS)
    return formula, not formula.has(sp.Float)


def _equation(formula: Formula) -> str:
    left = rf"\text{{{formula.left}}}" if isinstance(formula.left, str) else sp.latex(_readable(formula.left)[0])
    right, is_exact = _readable(formula.right)
    return " ".join([left, "=" if is_exact else r"\approx", sp.latex(right)])


def _escaped(words: str) -> str:
    return re.sub(r"[\\^~{}$%#&_]", lambda found: _ESCAPES.get(found[0], "\\" + found[0]), words.replace("`", ""))
