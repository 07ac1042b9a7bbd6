"""Writes a document as a whole LaTeX file in ASCII, for pdflatex.

One run compiles it, and a second fills in the table of contents.
"""

from collections.abc import Sequence

from .blocks import Block, Contents, Display, Document, Heading, Items, Paragraph, Rows
from .characters import in_mathematics
from .displays import Chain, Layout
from .latex_words import bookmark, latex_words, word_widths

_TEXT_WIDTH = 472.0  # points, on A4 with margins of 2.2 cm
_COLUMN_GAP = 12.0
_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[margin=2.2cm]{geometry}
\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}
\usepackage{amsmath,amssymb,array,booktabs,graphicx,longtable,needspace,parskip,xcolor}
\usepackage[unicode,colorlinks,linkcolor=blue!45!black]{hyperref}
\providecommand{\unichar}[1]{}
\setcounter{secnumdepth}{0}
\setcounter{tocdepth}{2}
\setcounter{MaxMatrixCols}{100}
\renewcommand{\arraystretch}{1.25}
\setlength{\emergencystretch}{\textwidth}
\setlength{\LTleft}{0pt}
\clubpenalty=10000 \widowpenalty=10000 \hbadness=10000
\frenchspacing
\raggedbottom"""
_COMMANDS = r"""% \wrap is a place at which a long word may break.
\protected\def\wrap{\penalty200\relax}
% \fit sets mathematics, and shrinks it if it is wider than the line and graphicx is loaded.
\protected\def\fit#1{{\sbox0{$#1$}\ifdefined\resizebox\ifdim\wd0>0.97\linewidth
  \typeout{Shrunk a formula of \the\wd0.}\sbox0{\resizebox{0.97\linewidth}{!}{$#1$}}\fi\fi\usebox0}}
% A formula consists of lines, between which a page may end.
\def\formula{\par\nopagebreak\leftskip=1em \lineskip=4pt \lineskiplimit=4pt \baselineskip=15pt
  \parskip=6pt plus 2pt \clubpenalty=500 \widowpenalty=500 \noindent\ignorespaces}
\def\endformula{\par\vspace{2pt}}
\def\mathline#1{\fit{\displaystyle #1}}"""
# The command of each level of heading, and the size of its letters relative to the text.
_SECTIONS = {1: ("section", 1.7), 2: ("subsection", 1.4), 3: ("subsubsection", 1.2)}


def latex(document: Document) -> str:
    """The document as the text of a LaTeX file."""
    layout = Layout(document)
    title = latex_words(document.title, _TEXT_WIDTH / 2)
    has_contents = any(isinstance(block, Contents) for block in document.blocks)
    parts = [
        _PREAMBLE,
        _COMMANDS,
        rf"\hypersetup{{pdftitle={{{bookmark(document.title)}}}}}",
        r"\begin{document}",
        # Pages count from after the contents, whose length then cannot change their numbers.
        r"\pagenumbering{roman}" if has_contents else "",
        rf"{{\raggedright\LARGE\bfseries {title}\par}}\bigskip",
        *(_block(block, layout) for block in document.blocks),
        r"\end{document}",
    ]
    return "\n\n".join(part for part in parts if part) + "\n"


def fragment(document: Document) -> str:
    """A document of headings, paragraphs and displays, as a part of someone else's LaTeX file."""
    layout = Layout(document)
    parts = [rf"\subsection*{{{latex_words(document.title, _TEXT_WIDTH / 2)}}}"]
    for block in document.blocks:
        if isinstance(block, Heading):
            command = "subsection" if block.level == 1 else "subsubsection"
            parts.append(rf"\{command}*{{{latex_words(block.words, _TEXT_WIDTH / 2)}}}")
        else:
            parts.append(_block(block, layout))
    notice = "% This is a fragment, for a document that uses amsmath, amssymb and graphicx."
    return "\n".join([notice, r"\begingroup", _COMMANDS, "\n\n".join(parts), r"\endgroup", ""])


def _block(block: Block, layout: Layout) -> str:
    match block:
        case Heading():
            command, size = _SECTIONS[block.level]
            words = latex_words(block.words, _TEXT_WIDTH / size)
            title = rf"\texorpdfstring{{{words}}}{{{bookmark(block.words)}}}"
            return rf"\Needspace*{{6\baselineskip}}\{command}{{{title}}}"
        case Paragraph():
            return latex_words(block.words, _TEXT_WIDTH)
        case Items():
            return _items(block)
        case Rows():
            return _table(block)
        case Display():
            return _display(layout.chains(block))
        case Contents():
            return r"{\setlength{\parskip}{0pt}\tableofcontents}\clearpage\pagenumbering{arabic}"
    raise TypeError(f"A document consists of the blocks of blocks.py, but this one has {block!r}.")


def _items(items: Items) -> str:
    if not items.entries:
        return ""
    name = "enumerate" if items.is_numbered else "itemize"
    entries = [rf"\item {latex_words(entry, 0.9 * _TEXT_WIDTH)}" for entry in items.entries]
    return "\n".join([rf"\begin{{{name}}}", *entries, rf"\end{{{name}}}"])


def _display(chains: Sequence[Chain]) -> str:
    formula, *definitions = map(_chain, chains)
    return "\n".join([formula, "where", *definitions]) if definitions else formula


def _chain(chain: Chain) -> str:
    indent = rf"\hphantom{{{chain.head}}}" if chain.head else ""
    lines = [chain.head + chain.lines[0], *(indent + line for line in chain.lines[1:])]
    body = "\\\\\n".join(rf"\mathline{{{in_mathematics(line)}}}" for line in lines)
    return f"\\begin{{formula}}\n{body}\n\\end{{formula}}"


def _table(table: Rows) -> str:
    header = [f"**{cell}**" if cell and "**" not in cell else cell for cell in table.header]
    widths = _column_widths([header, *table.rows])
    columns = "".join(rf">{{\raggedright\arraybackslash}}p{{{each:.1f}pt}}" for each in widths)
    head, *rows = (_row(row, widths) for row in [header, *table.rows])
    opening = rf"\begin{{longtable}}{{@{{}}{columns}@{{}}}}"
    top = [r"\toprule", head, r"\midrule", r"\endhead", r"\bottomrule", r"\endfoot"]
    return "\n".join([opening, *top, *rows, r"\end{longtable}"])


def _row(cells: Sequence[str], widths: Sequence[float]) -> str:
    written = [latex_words(cell, room) for cell, room in zip(cells, widths, strict=True)]
    return " & ".join(written) + r" \\"


def _column_widths(rows: Sequence[Sequence[str]]) -> list[float]:
    """Each column gets its longest word if it can, and a share of the rest by its longest cell."""
    columns = [[word_widths(cell) or [5.0] for cell in cells] for cells in zip(*rows, strict=True)]
    room = _TEXT_WIDTH - _COLUMN_GAP * (len(columns) - 1) - 1.0
    longest_words = _capped([max(map(max, column)) for column in columns], room)
    longest_cells = [max(map(sum, column)) for column in columns]
    # A column whose longest word is wider than its fair share keeps that, and leaves the rest.
    widths = _capped(longest_cells, room)
    shortage = sum(max(word - width, 0) for word, width in zip(longest_words, widths, strict=True))
    spare = [max(width - word, 0) for word, width in zip(longest_words, widths, strict=True)]
    granted = _capped(spare, sum(spare) - shortage) if shortage else spare
    return [word + more for word, more in zip(longest_words, granted, strict=True)]


def _capped(widths: Sequence[float], room: float) -> list[float]:
    """The widths, with the largest cut to a common value so that their sum is within the room."""
    for place, each in enumerate(sorted(widths)):
        share = room / (len(widths) - place)
        if each > share:
            return [min(width, share) for width in widths]
        room -= each
    return list(widths)
