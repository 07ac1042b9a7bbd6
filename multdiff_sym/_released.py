"""Lets pickles of earlier releases open, although the classes that they name have moved.

A pickle stores the module and the name of each class. `install` makes each former module
importable, as a stand-in that looks its names up in their present homes.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from .threads import cached_property

if TYPE_CHECKING:
    from .formulas.layer_formulas import LayerFormulas

# Each former module, with the present home of each name in it that a pickle may hold.
# Both are relative to the package. A name that has changed is given as "module:name".
MOVED: dict[str, dict[str, str]] = {
    "answers.sensitivity": {"_restored": "analysis.sensitivity.parameter_derivatives"},
    "analysis.fit.fitting": {"Fit": "analysis.fit.least_squares"},
    "analysis.fit.readings": {"Readings": "analysis.readings"},
    "analysis.derive": {},
    "analysis.derive.derivation": {
        "Derivation": "formulas.derivation",
        "_Layers": "_released:_FormerLayers",
    },
    "analysis.derive.faces": {"FaceFormulas": "formulas.face_formulas"},
    "analysis.derive.generic": {"Generic": "_released:_Discarded"},
    "analysis.derive.layers": {
        "LayerFormulas": "formulas.layer_formulas",
        "ModeFormulas": "formulas.mode_formulas",
    },
    "analysis.derive.named": {"Named": "formulas.named"},
    "analysis.derive.transformed": {"Transformed": "_released:_Discarded"},
    "analysis.derive.steady": {"Steady": "_released:_Discarded"},
}


class _Discarded:
    """Stands in for an intermediate result in a pickle, which its owner works out again."""

    def __new__(cls, *fields: object) -> "_Discarded":
        return super().__new__(cls)


class _FormerLayers(Sequence["LayerFormulas"]):
    """A pickle of `Derivation.layers`. The formulas are derived again when they are first used."""

    @cached_property
    def _layers(self) -> Sequence["LayerFormulas"]:
        from .formulas.derivation import derive

        return derive(vars(self)["generic"].stated).layers

    def __len__(self) -> int:
        return len(self._layers)

    def __getitem__(self, index: Any) -> Any:
        return self._layers[index]


class _FormerModule(ModuleType):
    """Imports nothing until one of its names is asked for."""

    def __getattr__(self, name: str) -> object:
        homes = MOVED[self.__name__.removeprefix(f"{__package__}.")]
        if name not in homes:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        module, _, present_name = homes[name].partition(":")
        return getattr(import_module(f"{__package__}.{module}"), present_name or name)


def install() -> None:
    """Register the former modules."""
    for former in MOVED:
        name = f"{__package__}.{former}"
        sys.modules.setdefault(name, _FormerModule(name))
