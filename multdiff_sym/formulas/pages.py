"""Headings, sentences and formulas as plain text, as LaTeX, or as one display for a notebook."""

import re
from collections.abc import Callable, Iterable
from textwrap import fill, wrap
from typing import NamedTuple, TypeAlias

import sympy as sp

from ..numeric.expressions.factors import LARGEST
from ..numeric.expressions.sizes import size
from .notation import as_latex, as_text, rounded_for_reading

_WIDTH = 100
_LARGEST_PRINTED = 2 * LARGEST  # so that every steady state and time lag that is built is printed
_ESCAPES = {
    "ū": r"$\bar{u}$",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
}


class Heading(NamedTuple):
    words: str


class Formula(NamedTuple):
    left: sp.Expr | str
    right: sp.Expr


Line: TypeAlias = Heading | Formula | str


def printable(line: Line) -> Line:
    """The line, or a sentence in its place if it is a formula too large to print."""
    if not isinstance(line, Formula):
        return line
    parts = line.right if isinstance(line.right, sp.MatrixBase) else [line.right]
    if sum(map(size, parts)) <= _LARGEST_PRINTED:
        return line
    return f"The formula of {line.left} is too large to print."


def text(lines: Iterable[Line]) -> str:
    rows = []
    for line in lines:
        if isinstance(line, Heading):
            rows += ["", line.words]
        elif isinstance(line, Formula):
            rows += _text_rows(line)
        else:
            rows.append(
                fill(
                    line,
                    _WIDTH,
                    initial_indent="  ",
                    subsequent_indent="  ",
                    break_on_hyphens=False,
                )
            )
    return "\n".join(rows[1:]) + "\n"


def _text_rows(formula: Formula) -> list[str]:
    """A long formula goes on over further lines, and a matrix has one for each row."""
    if isinstance(formula.right, sp.MatrixBase):
        readable = rounded_for_reading(formula.right)[0].tolist()
        head, rows = (
            _equation(formula, as_text, "{}", "≈").partition("Matrix")[0],
            (", ".join(map(as_text, row)) for row in readable),
        )
        return [f"    {head.rstrip()}", *(f"        [{row}]" for row in rows)]
    written = _equation(formula, as_text, "{}", "≈")
    return wrap(
        written,
        _WIDTH,
        initial_indent=" " * 4,
        subsequent_indent=" " * 8,
        break_long_words=False,
        break_on_hyphens=False,
    )


def latex(lines: Iterable[Line]) -> str:
    rows = []
    for line in lines:
        if isinstance(line, Formula):
            rows.append(rf"\[ {_in_latex(line)} \]")
        else:
            rows += (
                ["", rf"\subsection*{{{_escaped(line.words)}}}"]
                if isinstance(line, Heading)
                else [_escaped(line)]
            )
    return "\n".join(rows[1:]) + "\n"


def display(lines: Iterable[Line]) -> str:
    """A notebook renders mathematics only, and takes the words inside it literally."""
    rows = []
    for line in lines:
        if isinstance(line, Formula):
            rows.append(rf"\displaystyle \quad {_in_latex(line)}")
        else:
            command, words = ("textbf", line.words) if isinstance(line, Heading) else ("text", line)
            rows += [
                rf"\{command}{{{row}}}" for row in wrap(re.sub(r"[\\{}$%#&`]", " ", words), _WIDTH)
            ]
    return "$$\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}$$"


def _equation(
    formula: Formula, printed: Callable[[sp.Basic], str], words: str, roughly: str
) -> str:
    right, is_exact = rounded_for_reading(formula.right)
    if isinstance(formula.left, str) and isinstance(right, sp.Rel):
        return f"{words.format(formula.left + ': ')}{printed(right)}"
    if isinstance(formula.left, str):
        return f"{words.format(formula.left)} {'=' if is_exact else roughly} {printed(right)}"
    left, is_exact_too = rounded_for_reading(formula.left)
    return f"{printed(left)} {'=' if is_exact and is_exact_too else roughly} {printed(right)}"


def _in_latex(formula: Formula) -> str:
    return _equation(formula, as_latex, r"\text{{{}}}", r"\approx")


def _escaped(words: str) -> str:
    return re.sub(
        r"[\\^~{}$%#&_ū]",
        lambda found: _ESCAPES.get(found[0], "\\" + found[0]),
        words.replace("`", ""),
    )
