"""Estimates how much room LaTeX gives a formula, in points of 10 pt Computer Modern.

The LaTeX itself is read, so the estimate also covers formulas that were written by hand. It errs a
little on the wide side.
"""

import re
from functools import lru_cache
from typing import NamedTuple

TOKEN = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\[A-Za-z]+|\\.|\S")
RELATIONS = frozenset(
    TOKEN.findall(
        r"= < > \le \leq \ge \geq \ne \neq \approx \equiv \sim \to \rightarrow \mapsto \in "
        r"\Rightarrow \Leftrightarrow \longrightarrow \Longrightarrow \implies \iff"
    )
)
OPERATORS = frozenset(TOKEN.findall(r"+ - \pm \mp \cdot \times \vee \wedge \cup \cap"))

_GLYPHS_BY_WIDTH = {
    0.0: r"\limits \nolimits \displaystyle \textstyle \! \bigl \bigr \Bigl \Bigr \big \Big",
    1.7: r"\,",
    3.0: r"\: \; . | ! ' \prime",
    3.6: "\\  ~ i l t",
    4.6: r", ; ( ) [ ] c e j o s \ell",
    5.0: r"0 1 2 3 4 5 6 7 8 9 / \{ \} b g q r v z",
    6.0: r"a d f h k n p u x y I \lambda \theta \xi \zeta \partial \rho \tau \mu \phi",
    9.0: r"m w H K N Q U X \Phi",
    10.9: r"M W \quad \infty",
    13.5: r"\int \ldots \dots \cdots",
    16.5: r"\sum \prod \longrightarrow \Longrightarrow",
    24.0: r"\qquad \implies \iff \iint \iiint",
}
_WIDTHS = {glyph: width for width, glyphs in _GLYPHS_BY_WIDTH.items() for glyph in glyphs.split()}
_WIDTHS["\\ "] = 3.6
_SPELLED = re.compile(r"\\((arc)?(sin|cos|tan|cot|sec|csc)h?|log|ln|exp|lim|max|min|det|arg|bmod)")
_ACCENTS_AND_FONTS = re.compile(r"\\(math[a-z]+|(wide)?(hat|tilde)|bar|d?dot|overline|boldsymbol)")
_SCALES = (1.0, 1.0, 0.8, 0.7)  # of glyphs in the display, text, script and scriptscript styles
_SCRIPT = 2  # the first style that has no spaces around signs
_LINE_HEIGHT = 12.0


class Extent(NamedTuple):
    """The size of a box in points."""

    width: float
    height: float


@lru_cache(maxsize=4096)
def extent(formula: str) -> Extent:
    """The size of a displayed formula."""
    return _Reader(formula).rows(style=0)


def width(formula: str) -> float:
    """The width of a displayed formula."""
    return extent(formula).width


class _Reader:
    """Takes tokens from the front of a formula, and returns the size of what it has taken."""

    def __init__(self, formula: str) -> None:
        self._tokens = TOKEN.findall(formula)[::-1]

    def rows(self, style: int) -> Extent:
        """Everything up to the end of the group or environment, which may have rows and columns."""
        columns: dict[int, float] = {}
        heights = [0.0]
        column = 0
        while True:
            cell = self._cell(style)
            columns[column] = max(columns.get(column, 0.0), cell.width)
            heights[-1] = max(heights[-1], cell.height)
            separator = self._take()
            if separator == "&":
                column += 1
            elif separator == r"\\":
                column = 0
                heights.append(0.0)
            else:
                between_columns = 10.0 * (len(columns) - 1)
                between_rows = 4.0 * (len(heights) - 1)
                return Extent(sum(columns.values()) + between_columns, sum(heights) + between_rows)

    def _take(self) -> str:
        return self._tokens.pop() if self._tokens else ""

    def _next(self) -> str:
        return self._tokens[-1] if self._tokens else ""

    def _cell(self, style: int) -> Extent:
        total = 0.0
        height = _LINE_HEIGHT * _SCALES[style]
        while self._next() not in ("", "}", "&", r"\\", r"\right"):
            if self._next().startswith(r"\end{"):
                break
            atom = self._with_scripts(style)
            total += atom.width
            height = max(height, atom.height)
        return Extent(total, height)

    def _with_scripts(self, style: int) -> Extent:
        is_stacked = style == 0 and self._next() in (r"\sum", r"\prod", r"\lim")
        base = Extent(0.0, 0.0) if self._next() in ("^", "_") else self._atom(style)
        if self._next() == r"\limits":
            self._take()
            is_stacked = True
        scripts = []
        while self._next() in ("^", "_"):
            self._take()
            scripts.append(self._atom(min(max(style + 1, _SCRIPT), 3)))
        if not scripts:
            return base
        widest = max(script.width for script in scripts)
        heights = sum(script.height for script in scripts)
        if is_stacked:
            return Extent(max(base.width, widest) + 4.0, base.height + heights)
        return Extent(base.width + widest + 0.5, base.height + heights - 8.0 * len(scripts))

    def _atom(self, style: int) -> Extent:
        token = self._take()
        if token == "{":
            return self.rows(style)
        if token[1:].isalpha() or token.startswith(r"\begin{"):
            return self._command(token, style)
        return _glyph(token, style)

    def _command(self, command: str, style: int) -> Extent:
        if command in (r"\frac", r"\dfrac", r"\tfrac", r"\binom"):
            inner_style = 1 if command == r"\dfrac" else min(style + 1, 3)
            above = self._atom(inner_style)
            below = self._atom(inner_style)
            return Extent(max(above.width, below.width) + 2.4, above.height + below.height + 2.0)
        if command == r"\sqrt":
            return self._root(style)
        if command == r"\left":
            return self._delimited(style)
        if command.startswith(r"\begin{"):
            if command == r"\begin{array}":
                self._atom(style)  # the alignment of the columns
            body = self.rows(0 if command == r"\begin{aligned}" else 1)
            return Extent(body.width + (0.0 if command == r"\begin{matrix}" else 16.0), body.height)
        if command.startswith((r"\text", r"\operatorname")) and self._next() == "{":
            return self._atom(style)
        if command in (r"\substack", r"\hphantom") or _ACCENTS_AND_FONTS.fullmatch(command):
            return self._atom(style)
        if command == r"\serial":  # the number of a named part, which is not yet known
            self._atom(style)
            return Extent(10.0 * _SCALES[style], 0.0)
        return _glyph(command, style)

    def _root(self, style: int) -> Extent:
        if self._next() == "[":
            while self._take() not in ("]", ""):
                pass
        radicand = self._atom(style)
        return Extent(radicand.width + 10.0, radicand.height + 2.0)

    def _delimited(self, style: int) -> Extent:
        opening = self._take()
        body = self.rows(style)
        closing = self._take()
        bracket = min(max(0.3 * body.height, 4.0), 8.8)
        brackets = sum(3.4 if side in ".|" else bracket for side in (opening, closing))
        return Extent(body.width + brackets + (2.0 if style < _SCRIPT else 0.0), body.height)


def _glyph(token: str, style: int) -> Extent:
    space = 0.0
    if token in RELATIONS or token in OPERATORS:
        plain = 2.8 if token == r"\cdot" else _WIDTHS.get(token, 7.8)
        space = 5.6 if token in RELATIONS else 4.5
    elif token in _WIDTHS:
        plain = _WIDTHS[token]
    elif _SPELLED.fullmatch(token):
        plain = 4.7 * (len(token) - 1)
        space = 1.7
    elif token >= "\u2e80":  # shown by its code point
        plain = 40.0
    else:
        plain = 8.2 if token.lstrip("\\")[:1].isupper() else 6.8
    scale = _SCALES[style]
    return Extent(plain * scale + (space if style < _SCRIPT else 0.0), _LINE_HEIGHT * scale)
