"""The reprs of a problem and its parts.

A repr is the call that would build the object, without the arguments that have their defaults.
It can be pasted into Python, unless it holds a callable or has been cut short with "...".
"""

from collections.abc import Mapping, Sequence
from math import inf

import numpy as np
import sympy as sp

from ..errors import shortened
from ..numeric.bits import DOUBLE_DIGITS

# A list of more entries than this is shown by its first and last few.
_MOST_ENTRIES = 10
_ENTRIES_AT_EACH_END = 3
# Characters of a formula, past which it is cut short.
_LONGEST_FORMULA = 200


def call_text(name: str, arguments: Mapping[str, object]) -> str:
    """Write a call with keyword arguments on one line."""
    texts = [f"{keyword}={literal(value)}" for keyword, value in arguments.items()]
    return f"{name}({', '.join(texts)})"


def call_text_in_lines(name: str, arguments: Mapping[str, object]) -> str:
    """Write a call with one line for each argument, and for each entry of a tuple."""
    lines = [f"{name}("]
    for keyword, value in arguments.items():
        if isinstance(value, tuple):
            lines.append(f"    {keyword}=[")
            lines.extend(f"        {entry}," for entry in _entry_texts(value))
            lines.append("    ],")
        else:
            lines.append(f"    {keyword}={literal(value)},")
    lines.append(")")
    return "\n".join(lines)


def dict_text(values: Mapping[str, object]) -> str:
    """Write a dict by name on one line."""
    entries = [f"{name!r}: {literal(value)}" for name, value in values.items()]
    return "{" + ", ".join(entries) + "}"


def without_defaults(
    arguments: Mapping[str, object], defaults: Mapping[str, object]
) -> dict[str, object]:
    """Leave out the arguments that equal their defaults."""
    return {
        keyword: value
        for keyword, value in arguments.items()
        if keyword not in defaults or value != defaults[keyword]
    }


def literal(value: object) -> str:
    """Write a stored value as a user would give it. Formulas and infinity are written as text."""
    if isinstance(value, float):
        return "'inf'" if value == inf else repr(float(value))
    if isinstance(value, sp.Basic):
        text = str(shortened(value, DOUBLE_DIGITS))
        if len(text) > _LONGEST_FORMULA:
            text = text[:_LONGEST_FORMULA] + "..."
        return repr(text)
    if isinstance(value, tuple | np.ndarray):
        return f"[{', '.join(_entry_texts(value))}]"
    return repr(value)


def _entry_texts(entries: Sequence[object] | np.ndarray) -> list[str]:
    if len(entries) <= _MOST_ENTRIES:
        return [literal(entry) for entry in entries]
    first = _entry_texts(entries[:_ENTRIES_AT_EACH_END])
    last = _entry_texts(entries[-_ENTRIES_AT_EACH_END:])
    omitted = len(entries) - len(first) - len(last)
    return [*first, f"... {omitted:,} more ...", *last]
