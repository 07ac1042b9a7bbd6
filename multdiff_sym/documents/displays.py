"""Lays out the displays of a document as lines of LaTeX, which Markdown and LaTeX both use.

A chain that is too wide is broken at its relations, and then within its members by `line_breaks`.
The parts that were named on the way are numbered in the order of reading, and defined below it.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

import sympy as sp

from .blocks import Display, Document, Heading, Items, Member, Paragraph, Rows
from .display_printer import DisplayPrinter
from .extents import width
from .line_breaks import Breaker, Piece, filled, latex_pieces
from .part_names import Names
from .trees import distinct_parts, has_own_latex

_LINE = 450.0  # points: an A4 page without its margins, the indent and a little to spare
_FOR_SIGNS = 50.0  # points beside a piece, for its indent, its sign and its brackets
_SERIAL = re.compile(r"\\serial\{(\d+)\}")
_SIGNS = {"==": "=", "!=": r"\neq", "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq"}


class Chain(NamedTuple):
    """The lines of one chain. `head` precedes the first, and the others are aligned after it."""

    head: str
    lines: list[str]


class Layout:
    """Lays out the displays of one document. No two parts in it get the same name."""

    def __init__(self, document: Document) -> None:
        self._printer = DisplayPrinter()
        self._letter = cache(lambda: _free_letter(document, self._printer))
        self._numbers = count(1)

    def chains(self, display: Display) -> list[Chain]:
        """The display itself, and then the definition of each name in it."""
        members, relations = _members_and_relations(display)
        formulas = [member for member in members if not isinstance(member, str)]
        names = Names(formulas, self._printer, self._letter)
        if sum(map(self._printer.width, formulas)) > 2 * _LINE:
            shortened = iter(names.without_repeats())
            members = [each if isinstance(each, str) else next(shortened) for each in members]
        chains = [self._chain(members, relations, names)]
        numbers: dict[str, int] = {}
        for chain in chains:  # the list grows as definitions bring further names
            for serial in _SERIAL.findall(chain.head + "".join(chain.lines)):
                if serial not in numbers:
                    numbers[serial] = next(self._numbers)
                    chains.append(self._chain(names.definitions[int(serial)], ["="], names))
        return [_numbered(chain, numbers) for chain in chains]

    def _chain(self, members: Sequence[Member], relations: Sequence[str], names: Names) -> Chain:
        signs = ["", *(f"{relation} " for relation in relations)]
        if sum(map(self._width, [*members, *relations])) <= _LINE and all(map(self._fits, members)):
            links = [sign + self._latex(each) for sign, each in zip(signs, members, strict=True)]
            return Chain("", [" ".join(links)])
        head = ""
        indent = r"\quad "
        if len(members) > 1 and self._width(members[0]) < _LINE / 5 and self._fits(members[0]):
            head = self._latex(members[0])
            indent = ""
            members = members[1:]
            signs = signs[1:]
        room = _LINE - width(head)
        lines = []
        for sign, member in zip(signs, members, strict=True):
            start = f"{indent}{{}}{sign}" if sign else ""
            first_room = room - width(start)
            pieces = self._pieces(member, names, first_room)
            first, *rest = filled(pieces, first_room, room - width(indent))
            lines += [start + first, *((indent if sign else "") + line for line in rest)]
        if len(lines) == len(members) and width(head + "".join(lines)) <= _LINE:
            return Chain(head, [" ".join(line.removeprefix(indent) for line in lines)])
        return Chain(head, _rejoined(lines, room))

    def _pieces(self, member: Member, names: Names, room: float) -> list[Piece]:
        if isinstance(member, str):
            return latex_pieces(member)
        if self._printer.fits(member, room):
            return [Piece(self._latex(member))]
        is_whole = isinstance(member, sp.MatrixBase | sp.Piecewise)
        breaker = Breaker(self._printer, names, room if is_whole else room - _FOR_SIGNS)
        return breaker.pieces(breaker.breakable(member))

    def _latex(self, member: Member) -> str:
        return member if isinstance(member, str) else self._printer.doprint(member)

    def _width(self, member: Member) -> float:
        return width(member) if isinstance(member, str) else self._printer.width(member)

    def _fits(self, member: Member) -> bool:
        return isinstance(member, str) or self._printer.fits(member, _LINE)


def _rejoined(lines: list[str], room: float) -> list[str]:
    """A short last member, such as "= 0", goes on the line before it if that has room."""
    last = re.sub(r"^(\\quad )?\{\}(?==)", "", lines[-1])
    is_short_member = last != lines[-1] and width(last) < _FOR_SIGNS
    if len(lines) > 1 and is_short_member and width(lines[-2] + last) <= room:
        return [*lines[:-2], f"{lines[-2]} {last}"]
    return lines


def _numbered(chain: Chain, numbers: dict[str, int]) -> Chain:
    head, *lines = (
        _SERIAL.sub(lambda serial: str(numbers[serial[1]]), latex)
        for latex in [chain.head, *chain.lines]
    )
    return Chain(head, lines)


def _members_and_relations(display: Display) -> tuple[list[Member], list[str]]:
    """The chain, with its matrices made immutable and a lone equation parted into its sides."""
    members = [_frozen(member) for member in display.members]
    relations = list(display.relations) or ["="] * (len(members) - 1)
    if len(relations) != len(members) - 1:
        raise ValueError(
            f"A display needs a member, and one relation between each member and the next, but "
            f"this one has {len(members)} members and {len(relations)} relations."
        )
    first = members[0]
    if len(members) == 1 and isinstance(first, sp.Rel) and not has_own_latex(first):
        return list(first.args), [_SIGNS[first.rel_op]]
    return members, relations


def _frozen(member: Member) -> Member:
    if isinstance(member, sp.MatrixBase):
        return sp.ImmutableMatrix(member)
    return " ".join(member.split()) if isinstance(member, str) else sp.sympify(member, strict=True)


def _free_letter(document: Document, printer: DisplayPrinter) -> str:
    """A letter for names, which the document does not use as a symbol."""
    written = " ".join(_everything_written(document, printer))
    for letter in "KPQWZMGE":
        if not re.search(rf"(?<!\\){letter}(?![a-z])", written):
            return letter
    longer = (rf"\mathcal{{{'K' * length}}}" for length in count(1))
    return next(letter for letter in longer if letter not in written)


def _everything_written(document: Document, printer: DisplayPrinter) -> Iterator[str]:
    """The document's words, and the LaTeX of each symbol and kind of function in it."""
    yield document.title
    formulas = []
    for block in document.blocks:
        if isinstance(block, Heading | Paragraph):
            yield block.words
        elif isinstance(block, Items):
            yield from block.entries
        elif isinstance(block, Rows):
            yield from (cell for row in [block.header, *block.rows] for cell in row)
        elif isinstance(block, Display):
            yield from (each for each in [*block.members, *block.relations] if type(each) is str)
            formulas += [_frozen(each) for each in block.members if not isinstance(each, str)]
    calls: dict[type, sp.Basic] = {}
    for part in distinct_parts(formulas):
        if part.is_Atom or part.is_symbol or has_own_latex(part):
            yield printer.doprint(part)
        elif part.is_Function:
            calls[type(part)] = min(calls.get(type(part), part), part, key=printer.size)
    yield from map(printer.doprint, calls.values())
