"""Fits words and long numbers to the width of a terminal.

A number stays in one piece if it can, so that it can be copied. Otherwise its digits are set in
groups of ten, one under another, as in a printed table of constants.
"""

import unicodedata
from collections.abc import Iterable

from ..model.units import followed_by_unit

_DIGITS_IN_GROUP = 10


def width_of(text: str) -> int:
    """The columns that a text takes: two for a Chinese character, and none for an accent."""
    letters = [letter for letter in text if not unicodedata.combining(letter)]
    return sum(2 if unicodedata.east_asian_width(letter) in ("W", "F") else 1 for letter in letters)


def wrapped(words: Iterable[str], width: int, lead: str = "", indent: int = 0) -> list[str]:
    """Fill lines with the words. The first line begins with `lead`, and the rest are indented."""
    lines = []
    line = lead
    separator = ""
    for word in words:
        if separator and width_of(line + separator + word) > width:
            lines.append(line)
            line = " " * indent
        else:
            line += separator
        line += word
        # Only a word that is too long for a line of its own is broken.
        while width_of(line) > width and len(line) > 1:
            cut = _letters_that_fit(line, width)
            lines.append(line[:cut])
            line = " " * min(indent, cut // 2) + line[cut:]
        separator = " "
    return [*lines, line]


def _letters_that_fit(line: str, width: int) -> int:
    """The length of the longest start of the line that fits, or 1 if none does."""
    count = 1
    while width_of(line[: count + 1]) <= width:
        count += 1
    return count


def number_lines(lead: str, numeral: str, unit: str | None, width: int) -> list[str]:
    """Set a number and its unit after `lead`, on as many lines as it takes.

    Examples
    --------
    >>> print(*number_lines("e  ", "2.7182818284590452353602874713527e-9", "m", 30), sep="\\n")
    e  2.7182818284 5904523536
         0287471352 7e-9 m
    """
    words = [numeral]
    indent = width_of(lead)
    if width_of(lead + numeral) > width:
        words = _digit_groups(numeral)
        indent += words[0].find(".") + 1
    if unit:
        words.append(unit)
    return wrapped(words, width, lead, indent)


def labelled_number(label: str, numeral: str, unit: str | None, width: int) -> list[str]:
    """Write "label: number unit" on one line if it fits, and else the number below its label."""
    line = f"{label}: {followed_by_unit(numeral, unit)}"
    if width_of(line) <= width:
        return [line]
    return wrapped(f"{label}:".split(), width) + number_lines("  ", numeral, unit, width)


def _digit_groups(numeral: str) -> list[str]:
    """Cut a numeral into groups, counted from its point. An exponent stays with the last group."""
    mantissa, letter_e, exponent = numeral.partition("e")
    whole, point, decimals = mantissa.partition(".")
    group_ends = reversed(range(len(whole), 0, -_DIGITS_IN_GROUP))
    groups = [whole[:end][-_DIGITS_IN_GROUP:] for end in group_ends]
    if groups[0] == "-":  # a sign must not stand alone
        groups[:2] = ["".join(groups[:2])]
    decimal_groups = _in_groups(decimals)
    groups[-1] += point + "".join(decimal_groups[:1])
    groups += decimal_groups[1:]
    groups[-1] += letter_e + exponent
    return groups


def _in_groups(digits: str) -> list[str]:
    starts = range(0, len(digits), _DIGITS_IN_GROUP)
    return [digits[start : start + _DIGITS_IN_GROUP] for start in starts]
