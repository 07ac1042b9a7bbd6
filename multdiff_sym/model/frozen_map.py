"""The immutable mapping that parameters, units and values by species are built on."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from .representation import dict_text

_Value = TypeVar("_Value")


class FrozenMap(Mapping[str, _Value]):
    """A dict by name that cannot be changed, and so can be hashed. It equals the same dict."""

    def __init__(self, values: Mapping[str, _Value]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> _Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return dict_text(self._values)
