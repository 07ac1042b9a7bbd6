"""A document's words as LaTeX that wraps within a given width, however long a word is."""

import re

from .characters import CLUSTER, in_mathematics, in_text
from .extents import width
from .line_breaks import latex_pieces
from .marks import spans, unmarked

_CODE_WIDTH = 5.25  # points, of a character in the typewriter font
_LONG_CODE = 16  # characters; a longer word of code may break after its punctuation


def latex_words(words: str, room: float) -> str:
    """The LaTeX of words with marks, for lines that are `room` points wide."""
    written = []
    for kind, content in spans(words):
        if kind == "mathematics":
            written.append(_mathematics(content, room))
        elif kind == "bold":
            written.append(rf"\textbf{{{latex_words(content, room / 1.15)}}}")
        else:
            is_code = kind == "code"
            text = " ".join(_word(word, room, is_code) for word in content.split(" "))
            written.append(rf"\texttt{{{text}}}" if is_code else text)
    return "".join(written)


def bookmark(words: str) -> str:
    """The words as hyperref takes them for a bookmark."""
    plain = re.sub(r"\\(?=[A-Za-z])|[{}]", "", unmarked(words))
    return re.sub(r"[^A-Za-z0-9 ().,:]", lambda match: rf"\unichar{{{ord(match[0])}}}", plain)


def word_widths(words: str) -> list[float]:
    """The estimated width in points of each word, with the space after it."""
    widths: list[float] = []
    for kind, content in spans(words):
        if kind == "mathematics":
            widths += [width(piece.latex) + 2.0 for piece in latex_pieces(content)]
        elif kind == "bold":
            widths += [1.15 * each for each in word_widths(content)]
        else:
            widths += [_word_width(word, kind == "code") + 3.4 for word in content.split()]
    return widths


def _word_width(word: str, is_code: bool) -> float:
    return sum(_character_width(character, is_code) for character in word)


def _character_width(character: str, is_code: bool) -> float:
    if not character.isascii():
        return 42.0 if "[U+" in in_text(character) else 8.0
    if is_code:
        return _CODE_WIDTH
    if character in "ijlft.,:;!'()[]|-rsI":
        return 3.9
    if character in "mwMW%@#&+=<>_":
        return 10.3 if character.isupper() else 8.4
    return 7.8 if character.isupper() else 5.3


def _word(word: str, room: float, is_code: bool) -> str:
    characters = [in_text(cluster) for cluster in CLUSTER.findall(word)]
    if _word_width(word, is_code) > room:
        return r"\wrap{}".join(characters)
    text = "".join(characters)
    if is_code and len(word) > _LONG_CODE:
        return re.sub(r"(\\_|[./,=(])(?=[A-Za-z])", r"\1\\wrap{}", text)
    return re.sub(r"-\{\}(?!-)", "-", text)  # only two hyphens in a row need to be parted


def _mathematics(formula: str, room: float) -> str:
    """Inline mathematics, in which a long piece that cannot be broken is shrunk if need be."""
    if width(formula) < 0.8 * room:
        return f"${in_mathematics(formula)}$"
    pieces = [piece.latex for piece in latex_pieces(formula)]
    guarded = [rf"\fit{{{{}}{piece}}}" if width(piece) > 0.8 * room else piece for piece in pieces]
    if guarded[0] != pieces[0]:
        guarded[0] = rf"\fit{{{pieces[0]}}}"
    return "$" + in_mathematics(r"\allowbreak ".join(guarded)) + "$"
