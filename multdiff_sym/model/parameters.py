"""Named numbers, and their substitution into the parts of a problem.

A *part* is a number, a formula, one of this folder's dataclasses, or a tuple, an array or a
`BySpecies` of those.
"""

import keyword
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import is_dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from math import inf
from operator import attrgetter
from typing import Any

import numpy as np
import sympy as sp

from ..errors import ProblemError, located, shown, suggestion, warn
from .argument_types import NumberLike
from .by_species import BySpecies
from .formula import substituted
from .formula_text import normalised
from .frozen_map import FrozenMap
from .layer import Layer, arguments_of
from .numbers import OPEN, Number, is_infinity, is_open, number, symbolic
from .operations import Parameter
from .representation import dict_text
from .vocabulary import CONSTANTS, FUNCTIONS, NOT_FINITE, PREDICATES, VARIABLES


class Parameters(FrozenMap[Number]):
    """An immutable map from each parameter's name to its value.

    A parameter may be stated as a formula of others. Its value then follows when they change.

    Attributes
    ----------
    stated
        Each parameter as it was given: a number, or a formula of other parameters.
    known
        Each parameter's value as a SymPy constant, ready to be substituted.
    """

    def __init__(self, given: Mapping[str, NumberLike]) -> None:
        if not isinstance(given, Mapping):
            raise ProblemError(
                f"parameters must map names to numbers, as in D = 2e-9; got {shown(given)}"
            )
        with located("parameters"):
            self.stated = stated_values(given)

            # Both keep the user's order. A formula is evaluated after the parameters that it uses.
            self._values = dict(self.stated)
            self.known: dict[str, sp.Expr] = dict.fromkeys(self.stated)
            for name in _dependency_order(self.stated):
                if is_open(self.stated[name]):
                    self._values[name] = number(self.stated[name], name, self.known)
                self.known[name] = symbolic(self._values[name])

    def __repr__(self) -> str:
        return dict_text(self.stated)

    def __reduce__(self) -> tuple[object, ...]:
        return Parameters, (self.stated,)

    def named(self, name: object) -> str:
        """Return the stored spelling of a parameter's name, or refuse an unknown one."""
        if isinstance(name, str | sp.Symbol):
            spelling = unicodedata.normalize("NFKC", str(name))
            if spelling in self:
                return spelling
        if self:
            advice = suggestion(str(name), self)
        else:
            advice = "the problem has none, so give it parameters first"
        raise ProblemError(f"unknown parameter {shown(name)}; {advice}")

    def changed(self, values: Mapping[str, NumberLike]) -> "Parameters":
        """Return the same parameters with some new values."""
        changes = {self.named(name): value for name, value in values.items()}
        return Parameters(self.stated | changes)

    def needed_for(self, names: Collection[str]) -> set[str]:
        """Return the names, together with all the parameters that their values depend on."""
        needed = set(names)
        for name in reversed(_dependency_order(self.stated)):
            if name in needed:
                needed |= names_in(self.stated[name])
        return needed

    def warn_of_unused(self, used: Collection[str], proviso: str = "") -> None:
        """Warn of parameters that the `used` ones do not need: they may be misspelt.

        The `proviso` ends the advice, for a caller that cannot know of every use.
        """
        needed = self.needed_for(used)
        unused = [name for name in self if name not in needed]
        if unused:
            pronoun = "it" if len(unused) == 1 else "them"
            warn(f"parameters: nothing uses {', '.join(unused)}; use or remove {pronoun}{proviso}")


def stated_values(given: Mapping[str, NumberLike]) -> dict[str, Number]:
    """Check the names and values of parameters. A formula of other parameters stays open."""
    stated: dict[str, Number] = {}
    for key, value in given.items():
        name = _checked_name(key)
        stated[name] = inf if is_infinity(value) else number(value, name, OPEN)
    return stated


def _checked_name(given: object) -> str:
    if not isinstance(given, str | sp.Symbol):
        raise ProblemError(f"a name must be text, got {shown(given)}; put it in quotes")
    # Letters are normalised as they are in a formula, so that the micro sign is the letter μ.
    name = ""
    for character in str(given):
        name += unicodedata.normalize("NFKC", character) if character.isalpha() else character
    objection = _objection_to_name(name)
    if objection is not None:
        raise ProblemError(
            f"{shown(name)} cannot name a parameter, as {objection}; choose another name"
        )
    return name


def _objection_to_name(name: str) -> str | None:
    # Derived formulas use s as the Laplace variable.
    if name in (*VARIABLES, "s"):
        return f"{name} is a variable"
    if name in FUNCTIONS or name in PREDICATES:
        return f"{name} is a function"
    if name in CONSTANTS or name.lower() in NOT_FINITE:
        return f"{name} is a constant"
    if keyword.iskeyword(name):
        return f"{name} is a word of Python"
    if not name.isidentifier() or normalised(name) != name:
        return "a name has only letters, digits and _, and begins with no digit"
    return None


def _dependency_order(stated: Mapping[str, Number]) -> list[str]:
    """Sort the names topologically: each comes after those that its value depends on."""
    dependencies = {name: sorted(names_in(value)) for name, value in stated.items()}
    try:
        order = list(TopologicalSorter(dependencies).static_order())
    except CycleError as error:
        cycle = " → ".join(error.args[1])
        raise ProblemError(f"the values go round in a circle, {cycle}; give one a number") from None
    return [name for name in order if name in stated]


def names_in(part: object) -> set[str]:
    """Return the names of the parameters that occur in a part."""
    return {symbol.name for symbol in atoms_in(part, Parameter)}


def atoms_in(part: object, kind: type) -> set[sp.Basic]:
    """Return the SymPy atoms of one kind that occur in a part."""
    if isinstance(part, sp.Basic):
        return part.atoms(kind)
    atoms = set()
    if not _is_stack_of_floats(part):
        for child in _children(part):
            if type(child) is not float:
                atoms |= atoms_in(child, kind)
    return atoms


def _children(part: object) -> Iterable[object]:
    if isinstance(part, tuple) or (isinstance(part, np.ndarray) and part.dtype == object):
        # A long stack often repeats a few objects, and each need be searched only once.
        return {id(entry): entry for entry in part}.values()
    if type(part) is BySpecies:
        return part.values()
    # A user's callable may be a dataclass too, and must not be searched.
    if is_dataclass(part) and type(part).__module__.startswith(__package__):
        return vars(part).values()
    return ()


def _is_stack_of_floats(part: object) -> bool:
    """Whether the part is a tuple of layers that hold nothing but floats, and so no atoms.

    This fast path makes no call in Python for each layer, of which there may be a million.
    """
    if not isinstance(part, tuple) or set(map(type, part)) != {Layer}:
        return False
    attributes: Iterator[dict[str, object]] = map(attrgetter("__dict__"), part)
    values: Iterable[object] = chain.from_iterable(map(dict.values, attributes))
    return set(map(type, values)) == {float}


def with_values(part: Any, known: Mapping[str, sp.Expr], place: str) -> Any:
    """Build a part again with the parameters' values, so that it is checked with them.

    `place` names the part in a refusal. A part without parameters is returned as it is.
    """
    if not names_in(part):
        return part
    if isinstance(part, BySpecies):
        return _each_with_values(part, known, place)
    if isinstance(part, tuple | np.ndarray):
        # An entry is called "layer 2" among "layers", and "values, number 2" among "values".
        label = place.removesuffix("s") if is_dataclass(part[0]) else f"{place}, number"
        numbered = enumerate(part, 1)
        return tuple(with_values(entry, known, f"{label} {index}") for index, entry in numbered)
    with located(place):
        if isinstance(part, sp.Basic):
            return substituted(part, known)
        return _dataclass_with_values(part, known)


def _each_with_values(part: BySpecies, known: Mapping[str, sp.Expr], place: str) -> BySpecies:
    values = {}
    for name, value in part.items():
        with located(f"species {name}"):
            values[name] = with_values(value, known, place)
    return BySpecies(values)


def _dataclass_with_values(part: object, known: Mapping[str, sp.Expr]) -> object:
    stated = arguments_of(part) if isinstance(part, Layer) else vars(part)
    arguments = {key: with_values(value, known, key) for key, value in stated.items()}
    try:
        return type(part)(**arguments)
    except ProblemError as error:
        values = [f"{name} = {float(known[name]):.15g}" for name in sorted(names_in(part))]
        raise ProblemError(f"{error} (with {', '.join(values)})") from None
