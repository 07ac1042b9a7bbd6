"""Writes a document as Markdown, with mathematics as GitHub renders it."""

import re
import unicodedata
from collections.abc import Sequence

from .blocks import Block, Contents, Display, Document, Heading, Items, Paragraph, Rows
from .displays import Chain, Layout
from .marks import spans, unmarked

# An underscore within a word, a lone < and a bracket that opens no link have no meaning.
_SPECIAL = re.compile(r"[\\`*$~]|(?<![^\W_])_|_(?![^\W_])|<(?=\S)|&(?=#?\w+;)|\](?=[(:\[])")
_OPENS_A_BLOCK = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[#>]|[-+=]+(?: |$)))")
_SAFE_SPELLINGS = {
    r"\,": r"\thinspace ",
    r"\:": r"\ ",
    r"\;": r"\ ",
    r"\!": r"\negthinspace ",
    r"\{": r"\lbrace ",
    r"\}": r"\rbrace ",
    r"\|": r"\Vert ",
    r"\operatorname": r"\mathrm",
    "<": r"\lt ",
    ">": r"\gt ",
    "*": r"\ast ",
}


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
            return _display(layout.chains(block))
        case Contents():
            return _contents(document)
    raise TypeError(f"A document consists of the blocks of blocks.py, but this one has {block!r}.")


def _words(words: str) -> str:
    written: list[str] = []
    parts = spans(words)
    for place, (kind, content) in enumerate(parts):
        if kind == "mathematics":
            before = written[-1][-1:] if written else ""
            after = "".join(span.content[:1] for span in parts[place + 1 : place + 2])
            # GitHub takes plain dollar signs for mathematics only if no word touches them.
            tick = "" if before in " (" and not after.isalnum() else "`"
            written.append(f"${tick}{_mathematics(content)}{tick}$")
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


def _display(chains: Sequence[Chain]) -> str:
    formula, *definitions = map(_chain, chains)
    return "\n\n".join([formula, "where", *definitions]) if definitions else formula


def _chain(chain: Chain) -> str:
    body = chain.head + chain.lines[0]
    if len(chain.lines) > 1:
        rows = r" \\ ".join(f"& {line}" for line in chain.lines)
        body = f"\\begin{{aligned}}\n{chain.head} {rows}\n\\end{{aligned}}"
    lines = _mathematics(body).replace(r"\\", "\\\\\n").splitlines()
    # A line that began with a sign and a space would begin a list.
    lines = [re.sub(r"^([-+]) +", r"\1", line.strip()) for line in lines]
    return "\n".join(["$$", *filter(None, lines), "$$"])


def _mathematics(formula: str) -> str:
    """The same LaTeX without what GitHub would first read as Markdown or as HTML."""
    formula = re.sub(
        r"\\text\w*\{[^{}]*\}|\\[A-Za-z]+|\\.|[<>*]",
        lambda match: _SAFE_SPELLINGS.get(match[0], match[0]),
        formula,
    )
    # An underscore after punctuation would open italics, unless a space follows it.
    return re.sub(r"(?<=[})\]|'])_", "_ ", formula).strip()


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
