"""Cuts a formula into pieces that each fit a line: a sum at its terms, a product at its factors.

`breakable` first names what cannot be cut, such as the inside of a root. `pieces` then cuts.
"""

import re
from itertools import accumulate
from typing import NamedTuple

import sympy as sp

from .display_printer import DisplayPrinter, Quotient, space_between
from .extents import OPERATORS, RELATIONS, TOKEN, width
from .part_names import Names
from .trees import is_product, is_sum, rebuilt

_BRACKETS = ((r"\biggl[", r"\biggr]"), (r"\Bigl(", r"\Bigr)"))  # of sums that span lines
_OPENING = ("{", "(", "[", r"\left", r"\{", r"\langle")
_CLOSING = ("}", ")", "]", r"\right", r"\}", r"\rangle")
# A call such as f{\left(a, b\right)}, with or without the braces, or a set \left\{a, b\right\}.
_CALL = re.compile(
    r"(?P<name>.*?)(?P<brace>\{)?"
    r"\\left(?P<opening>\(|\\\{)(?P<inside>.*)\\right(?P<closing>\)|\\\})"
    r"(?(brace)\})"
)


class Piece(NamedTuple):
    """LaTeX that stays on one line, and what precedes it within a line or at the start of one."""

    latex: str
    within_line: str = " "
    at_start: str = "{}"
    depth: int = 0  # the number of open brackets


class Breaker(NamedTuple):
    """Cuts formulas into pieces that are no wider than `room`."""

    printer: DisplayPrinter
    names: Names
    room: float

    def breakable(self, formula: sp.Basic, depth: int = 0) -> sp.Basic:
        """The same formula, with names for the parts that neither fit nor can be cut."""
        if self.printer.fits(formula, self.room):
            return formula
        if is_sum(formula):
            terms = [self._breakable_term(term, depth) for term in self.printer.ordered(formula)]
            return rebuilt(formula, terms)
        return self._breakable_term(formula, depth)

    def pieces(self, formula: sp.Basic, depth: int = 0) -> list[Piece]:
        """The pieces of a formula that `breakable` has returned."""
        terms = self.printer.ordered(formula) if is_sum(formula) else [formula]
        found: list[Piece] = []
        for term in terms:
            quotient = self.printer.quotient(term)
            if self.printer.fits(term, self.room):
                first, *rest = [Piece(self.printer.unsigned(quotient))]
            elif is_sum(term) or self._has_factors_in_a_row(term):
                first, *rest = self._factor_pieces(quotient, depth)
            elif not isinstance(term, sp.Expr):
                first, *rest = _list_pieces(self.printer.doprint(term))
            else:
                first, *rest = _list_pieces(self.printer.unsigned(quotient))
            plus = "+ " if found else ""  # the first term needs none
            sign = "- " if quotient.is_negative else plus
            found += [Piece(sign + first.latex, depth=depth), *rest]
        return found

    def _has_factors_in_a_row(self, term: sp.Basic) -> bool:
        """Whether the term is a product whose denominator, if it has one, can go in front."""
        if not is_product(term):
            return False
        below = self.printer.quotient(term).below
        return sum(map(self.printer.width, below)) < self.room / 4

    def _breakable_term(self, term: sp.Basic, depth: int) -> sp.Basic:
        if self.printer.fits(term, self.room):
            return term
        if self._has_factors_in_a_row(term):
            factors = self.printer.ordered(term)
            return rebuilt(term, [self._breakable_factor(factor, depth) for factor in factors])
        return self._breakable_factor(term, depth)

    def _breakable_factor(self, factor: sp.Basic, depth: int) -> sp.Basic:
        if self.printer.fits(factor, self.room):
            return factor
        if not is_sum(factor):
            return self.names.narrowed(factor, self.room)
        if depth < len(_BRACKETS):
            return self.breakable(factor, depth + 1)
        return self.names.name(factor)

    def _factor_pieces(self, term: Quotient, depth: int) -> list[Piece]:
        found = []
        if term.below:
            found.append(Piece(rf"\frac{{1}}{{{self.printer.side(term.below)}}}"))
        for factor, latex in zip(term.above, self.printer.factors(term.above), strict=True):
            if is_sum(factor) and not self.printer.fits(factor, self.room):
                opening, closing = _BRACKETS[depth % len(_BRACKETS)]
                inner = self.pieces(factor, depth + 1)
                inner[0] = Piece(f"{opening} {inner[0].latex}")
                inner[-1] = inner[-1]._replace(latex=f"{inner[-1].latex} {closing}")
            else:
                inner = [Piece(latex)]
            space = space_between(found[-1].latex, inner[0].latex) if found else " "
            found += [Piece(inner[0].latex, space, r"{}\times ", depth), *inner[1:]]
        return found


def latex_pieces(latex: str) -> list[Piece]:
    """Cuts LaTeX before its signs and after its commas and wide spaces, outside all brackets."""
    cuts = [0]
    depth = 0
    previous = ""
    for match in TOKEN.finditer(latex):
        token = match[0]
        is_sign = token in RELATIONS or token in OPERATORS
        follows_operand = previous not in RELATIONS | OPERATORS | {"", "^", "_", r"\not"}
        follows_gap = previous in (",", r"\quad", r"\qquad") and token not in (r"\quad", r"\qquad")
        if depth == 0 and ((is_sign and follows_operand) or follows_gap):
            cuts.append(match.start())
        if previous not in (r"\left", r"\right"):
            depth += token in _OPENING or token.startswith(r"\begin{")
            depth -= token in _CLOSING or token.startswith(r"\end{")
        previous = token
    texts = [latex[start:end] for start, end in zip(cuts, [*cuts[1:], None], strict=True)]
    if not all(map(_is_balanced, texts)):
        return [Piece(latex)]
    return [Piece(text, within_line="") for text in texts]


def _list_pieces(latex: str) -> list[Piece]:
    """Like `latex_pieces`, but also cuts the arguments of a call, or the elements of a set."""
    call = _CALL.fullmatch(latex)
    if call is None or not _is_balanced(call["name"]) or not _is_balanced(call["inside"]):
        return latex_pieces(latex)
    opening = Piece(rf"{call['name']}\bigl{call['opening']}")
    inner = latex_pieces(call["inside"])
    if len(inner) == 1:
        return latex_pieces(latex)
    last = inner.pop()
    return [opening, *inner, last._replace(latex=rf"{last.latex}\bigr{call['closing']}")]


def filled(pieces: list[Piece], first_room: float, room: float) -> list[str]:
    """The pieces in as few lines as they fit. Each line but the first is indented."""
    lines = [pieces[0].latex]
    remaining = first_room - width(lines[0])
    for piece in pieces[1:]:
        continued = piece.within_line + piece.latex
        if width(continued) <= remaining:
            lines[-1] += continued
            remaining -= width(continued)
        else:
            lines.append(r"\quad " * (1 + piece.depth) + piece.at_start + piece.latex)
            remaining = room - width(lines[-1])
    return lines


def _is_balanced(latex: str) -> bool:
    """Whether TeX can set this alone. An interval such as [0, 1[ misleads the count of brackets."""
    tokens = TOKEN.findall(latex)
    pairs = (("{", "}"), (r"\left", r"\right"))
    for opening, closing in pairs:
        depths = [0, *accumulate((token == opening) - (token == closing) for token in tokens)]
        if min(depths) < 0 or depths[-1] != 0:
            return False
    return True
