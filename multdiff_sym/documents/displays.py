"""Lays out the displays of a document as lines of LaTeX."""

from .blocks import Display, Document
from .latex_printer import as_latex


class Layout:
    """Lays out the displays of one document, in their order."""

    def __init__(self, document: Document) -> None:
        self._document = document

    def lines(self, display: Display) -> list[str]:
        """The lines of the display."""
        members = [each if isinstance(each, str) else as_latex(each) for each in display.members]
        relations = display.relations or ["="] * (len(members) - 1)
        rest = [f" {sign} {member}" for sign, member in zip(relations, members[1:], strict=True)]
        return [members[0] + "".join(rest)]
