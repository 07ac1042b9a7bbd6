"""Writes a document as Markdown, with mathematics as GitHub renders it."""

import re
import unicodedata
from collections.abc import Sequence

from .blocks import Block, Contents, Display, Document, Heading, Items, Paragraph, Rows
from .displays import Layout
from .marks import spans, unmarked

# An underscore within a word, a lone < and a bracket that opens no link have no meaning.
_SPECIAL = re.compile(r"[\\`*$~]|(?<![^\W_])_|_(?![^\W_])|<(?=\S)|&(?=#?\w+;)|\](?=[(:\[])")
_OPENS_A_BLOCK = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[#>]|[-+=]+(?: |$)))")


def markdown(document: Document) -> str:
    """The document as the text of a Markdown file."""
    layout = Layout(document)
    parts = [f"# {_words(document.title)}"]
    parts += [_block(block, document, layout) for block in document.blocks]
    return "\n\n".join(part for part in parts if part) + "\n"


def _block(block: Block, document: Document, layout: Layout) -> str:
    match block:
        case Heading():
            return f"{'#' * (block.level + 1)} {_words(block.words)}"
        case Paragraph():
            return _paragraph(block.words)
        case Items():
            return _items(block)
        case Rows():
            return _table(block)
        case Display():
            return _display(layout.lines(block))
        case Contents():
            return _contents(document)
    raise TypeError(f"A document consists of the blocks of blocks.py, but this one has {block!r}.")


def _words(words: str) -> str:
    written = []
    for kind, content in spans(words):
        if kind == "mathematics":
            written.append(f"${content}$")
        elif kind == "code":
            written.append(_code(content))
        elif kind == "bold":
            written.append(f"**{_words(content)}**")
        else:
            written.append(_SPECIAL.sub(r"\\\g<0>", content))
    return "".join(written).strip()


def _code(code: str) -> str:
    longest_run = max(map(len, re.findall("`+", code)), default=0)
    fence = "`" * (longest_run + 1)
    return f"{fence} {code} {fence}" if longest_run else f"`{code}`"


def _paragraph(words: str) -> str:
    """The words, kept from being read as a heading, a list or a quotation."""
    written = _words(words)
    return _OPENS_A_BLOCK.sub(r"\1\\", written)


def _items(items: Items) -> str:
    lines = []
    for number, entry in enumerate(items.entries, start=1):
        bullet = f"{number}." if items.is_numbered else "-"
        lines.append(f"{bullet} {_paragraph(entry)}")
    return "\n".join(lines)


def _table(table: Rows) -> str:
    rule = "|" + "---|" * len(table.header)
    return "\n".join([_row(table.header), rule, *map(_row, table.rows)])


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(_words(cell).replace("|", r"\|") for cell in cells) + " |"


def _display(lines: list[str]) -> str:
    return "\n".join(["$$", *lines, "$$"])


def _contents(document: Document) -> str:
    taken = {_anchor(document.title)}
    lines = []
    indent = ""  # a part is indented only once there is a section above it
    for heading in document.blocks:
        if not isinstance(heading, Heading):
            continue
        anchor = _anchor(heading.words)
        repeats = 0
        while anchor in taken:
            repeats += 1
            anchor = f"{_anchor(heading.words)}-{repeats}"
        taken.add(anchor)
        label = re.sub(r"(?<!\\)[\[\]]", r"\\\g<0>", _words(heading.words))
        if heading.level == 1:
            lines.append(f"- [{label}](#{anchor})")
            indent = "  "
        elif heading.level == 2:
            lines.append(f"{indent}- [{label}](#{anchor})")
    return "\n".join(lines)


def _anchor(words: str) -> str:
    """GitHub's name for a heading: its letters, digits, _ and -, with a hyphen for each space."""
    kept = []
    for character in unmarked(words).strip().lower():
        category = unicodedata.category(character)
        if character in " -" or category[0] in "LM" or category in ("Nd", "Nl", "Pc"):
            kept.append(character)
    return "".join(kept).replace(" ", "-")
