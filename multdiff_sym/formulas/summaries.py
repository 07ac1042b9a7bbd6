"""The reprs of the parts of a derivation. A formula can fill pages, so a long one is described."""

from dataclasses import Field
from typing import ClassVar, Protocol

import sympy as sp

from ..numeric.expressions.sizes import size

_LARGEST_SHOWN = 60  # operations and operands, which fill a line or two


class _Dataclass(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Field[object]]]


def summary(record: _Dataclass) -> str:
    """The repr of a dataclass of formulas, with a line for each field."""
    lines = [f"{type(record).__name__}("]
    for name in record.__dataclass_fields__:
        lines.append(f"    {name}={_brief(getattr(record, name))},")
    lines.append(")")
    return "\n".join(lines)


def _brief(value: object) -> str:
    if isinstance(value, tuple):
        entries = ", ".join(map(_brief, value))
        return f"({entries},)" if len(value) == 1 else f"({entries})"
    if isinstance(value, sp.Basic) and size(value) > _LARGEST_SHOWN:
        return "<a long formula>"
    if hasattr(value, "__dataclass_fields__"):
        return f"<{type(value).__name__}>"
    return repr(value)
