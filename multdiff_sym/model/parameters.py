"""Named numbers, and the parts of a problem with their values put in."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import is_dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from math import inf
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ProblemError, located, shown, suggestion, warn
from .formula import substituted, why_taken
from .layer import Layer
from .numbers import OPEN, Number, is_infinity, is_open, number, symbolic
from .operations import Parameter


class Parameters(Mapping[str, Number]):
    """The value of each name. `stated` has them as they were given, and `known` as SymPy numbers."""

    def __init__(self, given: Any) -> None:
        if not isinstance(given, Mapping):
            raise ProblemError(
                f"parameters must map names to numbers, as in D = 2e-9; got {shown(given)}"
            )
        with located("parameters"):
            self.stated = {
                _name(name): inf if is_infinity(value) else number(value, name, OPEN)
                for name, value in given.items()
            }
            self.known: dict[str, sp.Expr] = dict.fromkeys(self.stated)
            self._values = dict(self.stated)
            for name in _in_order(self.stated):
                if is_open(self._values[name]):
                    self._values[name] = number(self.stated[name], name, self.known)
                self.known[name] = symbolic(self._values[name])

    def __getitem__(self, name: str) -> Number:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self.stated)

    def __reduce__(self) -> tuple[Any, ...]:
        return Parameters, (self.stated,)

    def named(self, name: object) -> str:
        """The name, if it is one of these."""
        if (
            isinstance(name, str | sp.Symbol)
            and (plain := unicodedata.normalize("NFKC", str(name))) in self
        ):
            return plain
        cure = (
            suggestion(str(name), self)
            if self
            else "the problem has none, so give it parameters first"
        )
        raise ProblemError(f"unknown parameter {shown(name)}; {cure}")

    def changed(self, values: Mapping[str, Any]) -> "Parameters":
        """The same names with some new values."""
        return Parameters(self.stated | {self.named(name): value for name, value in values.items()})

    def needed_for(self, names: Collection[str]) -> set[str]:
        """The names, and all that their values rest on."""
        needed = set(names)
        for name in reversed(_in_order(self.stated)):
            needed |= names_in(self.stated[name]) if name in needed else set()
        return needed

    def warn_of_unused(self, used: Collection[str]) -> None:
        needed = self.needed_for(used)
        if unused := [name for name in self if name not in needed]:
            warn(
                f"parameters: nothing uses {', '.join(unused)}; use or remove {'them' if unused[1:] else 'it'}"
            )


def _name(given: object) -> str:
    if not isinstance(given, str | sp.Symbol):
        raise ProblemError(f"a name must be text, got {shown(given)}; put it in quotes")
    # As the parser of formulas does, so that the micro sign is the letter μ.
    name = "".join(
        unicodedata.normalize("NFKC", sign) if sign.isalpha() else sign for sign in str(given)
    )
    if reason := why_taken(name):
        raise ProblemError(
            f"{shown(name)} cannot name a parameter, as {reason}; choose another name"
        )
    return name


def _in_order(stated: Mapping[str, Number]) -> list[str]:
    """Each name after those that its value rests on."""
    try:
        order = TopologicalSorter(
            {name: names_in(value) for name, value in stated.items()}
        ).static_order()
        return [name for name in order if name in stated]
    except CycleError as error:
        raise ProblemError(
            f"the values go round in a circle, {' → '.join(error.args[1])}; give one a number"
        ) from None


def names_in(part: Any) -> set[str]:
    """The parameters in a number, a formula, a part of a problem or a tuple of them."""
    return {symbol.name for symbol in atoms_in(part, Parameter)}


def atoms_in(part: Any, kind: type) -> set[Any]:
    """The same for any kind of SymPy atom."""
    inner: Iterable[Any]
    if isinstance(part, sp.Basic):
        return part.atoms(kind)
    if isinstance(part, tuple) and set(map(type, part)) == {Layer} and _hold_only_floats(part):
        return set()
    if isinstance(part, tuple) or (isinstance(part, np.ndarray) and part.dtype == object):
        inner = {id(each): each for each in part}.values()  # many layers are often the same one
    elif hasattr(part, "__dataclass_fields__") and type(part).__module__.startswith(__package__):
        inner = vars(part).values()
    else:
        return set()
    return set().union(*[atoms_in(each, kind) for each in inner if type(each) is not float])


def _hold_only_floats(layers: tuple[Layer, ...]) -> bool:
    """Without a call for each, as there may be a million."""
    return set(map(type, chain.from_iterable(map(dict.values, map(vars, layers))))) == {float}


def with_values(part: Any, known: Mapping[str, sp.Expr], place: str) -> Any:
    """The part built again, and so checked, with the parameters' values."""
    if not (names := names_in(part)):
        return part
    if isinstance(part, tuple | np.ndarray):
        label = place.removesuffix("s") if is_dataclass(part[0]) else f"{place}, number"
        return tuple(
            with_values(each, known, f"{label} {index}") for index, each in enumerate(part, 1)
        )
    with located(place):
        if isinstance(part, sp.Basic):
            return substituted(part, known)
        arguments = dict(vars(part))
        if isinstance(part, Layer) and (
            "capacity" in arguments or part.conductivity == part.diffusivity
        ):
            del arguments["conductivity"]
        arguments = {key: with_values(value, known, key) for key, value in arguments.items()}
        try:
            return type(part)(**arguments)
        except ProblemError as error:
            values = ", ".join(f"{name} = {float(known[name]):.15g}" for name in sorted(names))
            raise ProblemError(f"{error} (with {values})") from None
