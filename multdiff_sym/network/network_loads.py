"""The loads of all species. Those that share a signal and a face are solved for together."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from ..laplace.loads import Load, loads_of
from ..model.formula import x
from ..model.functions import Function, is_constant
from ..model.problem import Problem
from ..model.species import one_species


@dataclass(frozen=True)
class NetworkLoad(Load):
    """One signal in time, on the shapes of several species.

    Attributes
    ----------
    parts
        Each species' own load, by its index. A face's constant may differ between them. The common
        signal is then 1, and each part keeps its constant.
    profiles
        In each layer, one of the parts' profiles, and a varying one if there is any. They only
        guide the choice of contours and searches.
    """

    parts: Mapping[int, Load] = field(default_factory=dict)

    @classmethod
    def of(cls, species: int, load: Load) -> "NetworkLoad":
        """The load of one species alone."""
        return cls(load.name, _common_signal(load), load.side, load.profiles, {species: load})

    def joined(self, other: "NetworkLoad") -> "NetworkLoad":
        """With the parts of another load of the same signal."""
        varying = {layer: each for layer, each in self.profiles.items() if not is_constant(each)}
        profiles = dict(sorted({**self.profiles, **other.profiles, **varying}.items()))
        return replace(self, profiles=profiles, parts={**self.parts, **other.parts})


def network_loads(problem: Problem, digits: int | None) -> list[Load]:
    """The loads that are not zero."""
    found: dict[tuple[Function | None, str | None], NetworkLoad] = {}
    for index, name in enumerate(problem.species):
        for own in loads_of(one_species(problem, name), digits):
            load = NetworkLoad.of(index, replace(own, name=f"{own.name} of {name}"))
            key = load.signal, load.side
            found[key] = found[key].joined(load) if key in found else load
    return list(found.values())


def has_varying_profile(problem: Problem) -> bool:
    """Whether the initial condition or the source of one species varies with x in any layer."""
    for layer in problem.layers:
        if not is_constant(layer.initial):
            return True
        if isinstance(layer.source, sp.Expr) and layer.source.has(x):
            return True
    return False


def _common_signal(load: Load) -> Function | None:
    if load.side and load.signal is not None and is_constant(load.signal):
        return 1.0
    return load.signal
