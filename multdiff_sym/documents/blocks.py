"""The parts of a document, which `to_markdown` and `to_latex` both write.

Words are plain Unicode text, and may hold Greek letters and the usual mathematical signs. Three
marks have a meaning in them: `$…$` is mathematics in LaTeX, backticks enclose code, and `**…**` is
bold. Pass a user's words through `literal`, so that they have no marks.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import sympy as sp

# One member of an equation: a SymPy object, or LaTeX that is used as it is. A symbol whose name
# holds a backslash or a brace is printed by that name too.
Member: TypeAlias = sp.Basic | sp.MatrixBase | str


class Heading(NamedTuple):
    """The title of a section at level 1, or of a part of one at level 2 or 3."""

    words: str
    level: int = 1


class Paragraph(NamedTuple):
    """Running text."""

    words: str


class Items(NamedTuple):
    """A list, with numbers or with bullets."""

    entries: Sequence[str]
    is_numbered: bool = False


class Rows(NamedTuple):
    """A table of words, which may run over several pages."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Display(NamedTuple):
    """A chain such as a = b = c on lines of its own. It is laid out so that it fits the page.

    `relations` has the LaTeX of the sign between each member and the next. By default each is "=".
    """

    members: Sequence[Member]
    relations: Sequence[str] = ()


class Contents(NamedTuple):
    """The place of the table of contents, which lists the headings of levels 1 and 2."""


Block: TypeAlias = Heading | Paragraph | Items | Rows | Display | Contents


class Document(NamedTuple):
    """A title and what follows it."""

    title: str
    blocks: Sequence[Block]


def literal(words: str) -> str:
    """The words with a backslash before each character that would be a mark."""
    for mark in "\\$`*":
        words = words.replace(mark, "\\" + mark)
    return words
