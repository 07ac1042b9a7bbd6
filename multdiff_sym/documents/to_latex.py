"""Writes a document as a whole LaTeX file in ASCII, for pdflatex.

One run compiles it, and a second fills in the table of contents.
"""

import re

from .blocks import Block, Contents, Display, Document, Heading, Items, Paragraph, Rows
from .characters import CLUSTER, in_mathematics, in_text
from .displays import Layout
from .marks import spans, unmarked

_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[margin=2.2cm]{geometry}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
\usepackage{amsmath,amssymb,array,booktabs,graphicx,longtable,parskip,xcolor}
\usepackage[unicode,colorlinks,linkcolor=blue!45!black]{hyperref}
\setcounter{secnumdepth}{0}
\setcounter{tocdepth}{2}
\setcounter{MaxMatrixCols}{40}
\allowdisplaybreaks
\sloppy
\raggedbottom"""
_SECTIONS = {1: "section", 2: "subsection", 3: "subsubsection"}


def latex(document: Document) -> str:
    """The document as the text of a LaTeX file."""
    layout = Layout(document)
    title = rf"{{\raggedright\LARGE\bfseries {_words(document.title)}\par}}\bigskip"
    parts = [_PREAMBLE, r"\begin{document}", title]
    parts += [_block(block, layout) for block in document.blocks]
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"


def fragment(document: Document) -> str:
    """A document of headings, paragraphs and displays, as a part of someone else's LaTeX file."""
    layout = Layout(document)
    parts = [rf"\subsection*{{{_words(document.title)}}}"]
    for block in document.blocks:
        if isinstance(block, Heading):
            command = "subsection" if block.level == 1 else "subsubsection"
            parts.append(rf"\{command}*{{{_words(block.words)}}}")
        else:
            parts.append(_block(block, layout))
    notice = "% This is a fragment, for a document that uses amsmath, amssymb and graphicx."
    return notice + "\n" + "\n\n".join(parts) + "\n"


def _block(block: Block, layout: Layout) -> str:
    match block:
        case Heading():
            bookmark = re.sub(r"[^A-Za-z0-9 ().,:]", "", unmarked(block.words))
            words = rf"\texorpdfstring{{{_words(block.words)}}}{{{bookmark}}}"
            return rf"\{_SECTIONS[block.level]}{{{words}}}"
        case Paragraph():
            return _words(block.words)
        case Items():
            return _items(block)
        case Rows():
            return _table(block)
        case Display():
            return r"\[" + in_mathematics(layout.lines(block)[0]) + r"\]"
        case Contents():
            return r"\tableofcontents"
    raise TypeError(f"A document consists of the blocks of blocks.py, but this one has {block!r}.")


def _words(words: str) -> str:
    written = []
    for kind, content in spans(words):
        text = "".join(map(in_text, CLUSTER.findall(content)))
        if kind == "mathematics":
            written.append(f"${in_mathematics(content)}$")
        elif kind == "code":
            written.append(rf"\texttt{{{text}}}")
        elif kind == "bold":
            written.append(rf"\textbf{{{_words(content)}}}")
        else:
            written.append(text)
    return "".join(written)


def _items(items: Items) -> str:
    if not items.entries:
        return ""
    name = "enumerate" if items.is_numbered else "itemize"
    entries = [rf"\item {_words(entry)}" for entry in items.entries]
    return "\n".join([rf"\begin{{{name}}}", *entries, rf"\end{{{name}}}"])


def _table(table: Rows) -> str:
    count = len(table.header)
    columns = rf"p{{\dimexpr\linewidth/{count}-13pt}}" * count
    rows = [" & ".join(map(_words, row)) + r" \\" for row in [table.header, *table.rows]]
    return "\n".join([rf"\begin{{longtable}}{{{columns}}}", *rows, r"\end{longtable}"])
