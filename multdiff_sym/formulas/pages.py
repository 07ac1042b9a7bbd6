"""Lays out headings, sentences and formulas as plain text, as LaTeX, or for a notebook."""

import re
import textwrap
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

import sympy as sp

from ..numeric.expressions.factors import LARGEST
from ..numeric.expressions.sizes import size
from .notation import as_latex, as_text, rounded_for_reading

_WIDTH = 100
_LARGEST_PRINTED = 2 * LARGEST  # so that every steady state and time lag that is built is printed
_SENTENCE_INDENT = " " * 2
_FORMULA_INDENT = " " * 4
_CONTINUATION_INDENT = " " * 8

_LATEX_ESCAPES = str.maketrans(
    {
        **{character: "\\" + character for character in "{}$%#&_"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "ū": r"$\bar{u}$",
        "`": "",
    }
)


class Heading(NamedTuple):
    """The title of a section."""

    words: str


class Formula(NamedTuple):
    """An equation. Its left side may be words, which then also may label an inequality."""

    left: sp.Expr | str
    right: sp.Expr


Line: TypeAlias = Heading | Formula | str  # a string is a sentence


class _Notation(NamedTuple):
    """How the parts of an equation are written."""

    write: Callable[[sp.Basic], str]
    words: str  # a template for words within mathematics
    approximately: str


_TEXT = _Notation(as_text, "{}", "≈")
_LATEX = _Notation(as_latex, r"\text{{{}}}", r"\approx")


def printable(line: Line) -> Line:
    """The line, or a sentence in its place if it is a formula too large to print."""
    if not isinstance(line, Formula):
        return line
    entries = line.right if isinstance(line.right, sp.MatrixBase) else [line.right]
    if sum(map(size, entries)) <= _LARGEST_PRINTED:
        return line
    return f"The formula of {line.left} is too large to print."


def text(lines: Iterable[Line]) -> str:
    """The page as plain text. Its first line must be a heading."""
    rows = []
    for line in lines:
        if isinstance(line, Heading):
            rows += ["", line.words]
        elif isinstance(line, Formula):
            rows += _formula_rows(line)
        else:
            rows += _sentence_rows(line)
    return "\n".join(rows[1:]) + "\n"


def latex(lines: Iterable[Line]) -> str:
    """The page as a fragment of a LaTeX document. Its first line must be a heading."""
    rows = []
    for line in lines:
        if isinstance(line, Heading):
            rows += ["", rf"\subsection*{{{line.words.translate(_LATEX_ESCAPES)}}}"]
        elif isinstance(line, Formula):
            rows.append(rf"\[ {_equation(line, _LATEX)} \]")
        else:
            rows.append(line.translate(_LATEX_ESCAPES))
    return "\n".join(rows[1:]) + "\n"


def display(lines: Iterable[Line]) -> str:
    """The page as one displayed array, since a notebook renders only mathematics."""
    rows = []
    for line in lines:
        if isinstance(line, Heading):
            rows += _rows_in_display("textbf", line.words)
        elif isinstance(line, Formula):
            rows.append(rf"\displaystyle \quad {_equation(line, _LATEX)}")
        else:
            rows += _rows_in_display("text", line)
    return "$$\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}$$"


def _sentence_rows(sentence: str) -> list[str]:
    return textwrap.wrap(
        sentence,
        _WIDTH,
        initial_indent=_SENTENCE_INDENT,
        subsequent_indent=_SENTENCE_INDENT,
        break_on_hyphens=False,
    )


def _formula_rows(formula: Formula) -> list[str]:
    """A long formula goes on over further rows of text."""
    if isinstance(formula.right, sp.MatrixBase):
        return _matrix_rows(formula)
    return textwrap.wrap(
        _equation(formula, _TEXT),
        _WIDTH,
        initial_indent=_FORMULA_INDENT,
        subsequent_indent=_CONTINUATION_INDENT,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _matrix_rows(formula: Formula) -> list[str]:
    matrix, is_exact = rounded_for_reading(formula.right)
    rows = [_FORMULA_INDENT + _left_side_and_sign(formula.left, is_exact, _TEXT)]
    for entries in matrix.tolist():
        rows.append(f"{_CONTINUATION_INDENT}[{', '.join(map(as_text, entries))}]")
    return rows


def _rows_in_display(command: str, words: str) -> list[str]:
    """A notebook takes words literally and knows no escapes, so special characters are dropped."""
    harmless = re.sub(r"[\\{}$%#&`]", " ", words)
    return [rf"\{command}{{{row}}}" for row in textwrap.wrap(harmless, _WIDTH)]


def _equation(formula: Formula, notation: _Notation) -> str:
    right, is_exact = rounded_for_reading(formula.right)
    if isinstance(formula.left, str) and isinstance(right, sp.Rel):
        return notation.words.format(f"{formula.left}: ") + notation.write(right)
    return f"{_left_side_and_sign(formula.left, is_exact, notation)} {notation.write(right)}"


def _left_side_and_sign(left: sp.Expr | str, is_right_exact: bool, notation: _Notation) -> str:
    """The left side, followed by = or, if either side is rounded, by ≈."""
    if isinstance(left, str):
        written = notation.words.format(left)
        is_left_exact = True
    else:
        readable, is_left_exact = rounded_for_reading(left)
        written = notation.write(readable)
    sign = "=" if is_left_exact and is_right_exact else notation.approximately
    return f"{written} {sign}"
