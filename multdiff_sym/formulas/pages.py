"""The page of `derive` as plain text and for a notebook. `documents` writes Markdown and LaTeX.

The page consists of headings, paragraphs and displays, and each display lists its relations.
"""

import re
import textwrap
from collections.abc import Callable

import sympy as sp

from ..documents.blocks import Block, Display, Document, Heading, Paragraph
from ..documents.latex_printer import as_latex
from ..documents.marks import spans
from ..numeric.expressions.sizes import size
from .notation import as_text, name_as_text

_WIDTH = 100
_SENTENCE_INDENT = " " * 2
_FORMULA_INDENT = " " * 4
_CONTINUATION_INDENT = " " * 8
_GAP = r"\qquad"  # stands for a relation, between equations on one line
_GAP_WIDTH = 4  # in characters
_SHARED_WIDTH = 90  # equations with no more characters as text fit on one typeset line


def text(document: Document) -> str:
    """The page as plain text."""
    rows = [_plain(document.title)]
    for block in document.blocks:
        if isinstance(block, Heading) and block.level == 1:
            rows += ["", _plain(block.words)]
        elif isinstance(block, Heading):
            rows += ["", _SENTENCE_INDENT + _plain(block.words)]
        elif isinstance(block, Paragraph):
            rows += _wrapped(_plain(block.words), _SENTENCE_INDENT, _SENTENCE_INDENT)
        elif isinstance(block, Display):
            rows += _wrapped(_as_text(block), _FORMULA_INDENT, _CONTINUATION_INDENT)
    return "\n".join(rows) + "\n"


def display(document: Document) -> str:
    """The page as one displayed array, since a notebook renders only mathematics."""
    rows = _rows_in_display("textbf", document.title)
    for block in document.blocks:
        if isinstance(block, Heading):
            rows += _rows_in_display("textbf", block.words)
        elif isinstance(block, Paragraph):
            rows += _rows_in_display("text", block.words)
        elif isinstance(block, Display):
            rows.append(rf"\displaystyle \quad {_chain(block, as_latex, str)}")
    return "$$\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}$$"


def side_by_side(document: Document) -> Document:
    """The page with short equations that follow one another on the same line."""
    blocks: list[Block] = []
    room = 0  # the characters that are left on the line of the last block
    for block in map(_with_exact_fractions, document.blocks):
        width = _width(block)
        last = blocks[-1] if blocks else None
        if isinstance(block, Display) and isinstance(last, Display) and width <= room:
            relations = [*last.relations, _GAP, *block.relations]
            blocks[-1] = Display([*last.members, *block.members], relations)
        else:
            blocks.append(block)
            room = _SHARED_WIDTH
        room -= width + _GAP_WIDTH
    return document._replace(blocks=blocks)


def _with_exact_fractions(block: Block) -> Block:
    """The block without ≈ for its fractions, which `documents` writes whole or with an ellipsis."""
    if not isinstance(block, Display) or sp.Tuple(*block.members).has(sp.Float):
        return block
    relations = ["=" if sign == r"\approx" else sign for sign in block.relations]
    return Display(block.members, relations)


def _width(block: Block) -> int:
    """The characters in a short equation. Any other block takes a whole line."""
    if not isinstance(block, Display) or sum(map(size, block.members)) > _SHARED_WIDTH:
        return _SHARED_WIDTH
    return len(_as_text(block))


def _as_text(block: Display) -> str:
    return _chain(block, as_text, name_as_text)


def _chain(
    block: Display, write_member: Callable[[sp.Basic], str], write_sign: Callable[[str], str]
) -> str:
    first, *others = block.members
    parts = [write_member(first)]
    for relation, member in zip(block.relations, others, strict=True):
        parts += [write_sign(relation), write_member(member)]
    return " ".join(parts)


def _plain(words: str) -> str:
    """The words without their marks."""
    parts = []
    for kind, content in spans(words):
        parts.append(name_as_text(content) if kind == "mathematics" else content)
    return "".join(parts)


def _wrapped(line: str, first_indent: str, indent: str) -> list[str]:
    return textwrap.wrap(
        line,
        _WIDTH,
        initial_indent=first_indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _rows_in_display(command: str, words: str) -> list[str]:
    """A notebook takes words literally and knows no escapes, so special characters are dropped."""
    subscripted = re.sub(r"_\{([^{}]*)\}", r"_(\1)", _plain(words))
    harmless = re.sub(r"[\\{}$%#&`]", " ", subscripted)
    return [rf"\{command}{{{row}}}" for row in textwrap.wrap(harmless, _WIDTH)]
