"""The units of a problem, which are only labels for pictures and tables.

Nothing is converted, and no unit is inferred from the others.
"""

import unicodedata
from collections.abc import Mapping

from ..errors import ProblemError, located, shown
from .frozen_map import FrozenMap

# What may have a unit: the two variables, and the quantities of a solution.
UNIT_KEYS = ("x", "t", "u", "flux", "passed", "amount", "gradient", "trapped")


class Units(FrozenMap[str]):
    """An immutable map from x, t or a quantity to the text of its unit. Blank text is no unit."""

    def __init__(self, given: Mapping[str, str]) -> None:
        if not isinstance(given, Mapping):
            raise ProblemError(
                f'units must map names to text, as in x = "m" and t = "h"; got {shown(given)}'
            )
        with located("units"):
            texts = {_checked_key(key): _checked_text(key, text) for key, text in given.items()}
        super().__init__({key: text for key, text in texts.items() if text})

    def __reduce__(self) -> tuple[object, ...]:
        return Units, (self._values,)


NO_UNITS = Units({})


def with_unit(name: str, unit: str | None) -> str:
    """Return a label such as "x (m)", or the bare name if there is no unit."""
    return f"{name} ({unit})" if unit else name


def followed_by_unit(numeral: str, unit: str | None) -> str:
    """Return a value such as "0.5 m", or the bare numeral if there is no unit."""
    return f"{numeral} {unit}" if unit else numeral


def in_brackets(unit: str | None) -> str:
    """Return "(m)" for the head of a column, or nothing if there is no unit."""
    return f"({unit})" if unit else ""


def _checked_key(key: object) -> str:
    if isinstance(key, str) and key in UNIT_KEYS:
        return key
    raise ProblemError(f"unknown key {shown(key)}; use one of {', '.join(UNIT_KEYS)}")


def _checked_text(key: str, text: object) -> str:
    if not isinstance(text, str):
        raise ProblemError(f"{key} must be text, got {shown(text)}; put it in quotes")
    if any(unicodedata.category(character) == "Cc" for character in text):
        raise ProblemError(
            f"{key} holds a line break or another control character, in {shown(text)}; "
            'write the unit as it should appear, such as "µm"'
        )
    return text.strip()
