"""Reads the marks in a document's words: `$…$`, backticks and `**…**`.

A mark without a partner is an ordinary character, and so is one with a backslash before it.
"""

import re
from typing import Literal, NamedTuple

_MARKED = re.compile(
    r"""\\(?P<escaped>[\\$`*])
    | \$(?P<mathematics>(?:\\.|[^\\$])+)\$
    | `(?P<code>(?:\\.|[^\\`])+)`
    | \*\*(?P<bold>(?:\\.|`[^`]*`|[^\\`])+?)\*\*
    | (?P<text>[^\\$`*]+|.)""",
    re.VERBOSE,
)


class Span(NamedTuple):
    """A stretch of words of one kind. The content of a bold one may hold further marks."""

    kind: Literal["text", "mathematics", "code", "bold"]
    content: str


def spans(words: str) -> list[Span]:
    """The words, on one line, cut at their marks."""
    found: list[Span] = []
    for match in _MARKED.finditer(re.sub(r"\s*[\n\r\t\f\v]\s*", " ", words)):
        text = match["text"] or match["escaped"]
        if match["mathematics"]:
            found.append(Span("mathematics", match["mathematics"].strip() or "{}"))
        elif match["code"]:
            found.append(Span("code", re.sub(r"\\([\\$`*])", r"\1", match["code"])))
        elif match["bold"]:
            found.append(Span("bold", match["bold"]))
        elif found and found[-1].kind == "text":
            found[-1] = Span("text", found[-1].content + text)
        else:
            found.append(Span("text", text))
    return found


def unmarked(words: str) -> str:
    """The words without their marks."""
    return "".join(
        unmarked(span.content) if span.kind == "bold" else span.content for span in spans(words)
    )
