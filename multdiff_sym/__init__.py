"""Reference solutions for diffusion through layered materials.

After Carr and March, Applied Mathematics and Computation 333 (2018) 286-303.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _released
from .threads import exclusively

__version__ = "0.1.0"

_released.install()

if TYPE_CHECKING:
    from .analysis.comparison import compare as compare
    from .analysis.fit.least_squares import fit as fit
    from .errors import AccuracyError as AccuracyError
    from .errors import ProblemError as ProblemError
    from .formulas.derivation import derive as derive
    from .io.problem_file import load as load
    from .model.faces import Convective as Convective
    from .model.faces import Dirichlet as Dirichlet
    from .model.faces import Gradient as Gradient
    from .model.faces import Inflow as Inflow
    from .model.faces import Robin as Robin
    from .model.layer import Layer as Layer
    from .model.layer import Trap as Trap
    from .model.problem import Interface as Interface
    from .model.problem import Problem as Problem
    from .model.table import Table as Table
    from .solution import Solution as Solution
    from .solution import eigenvalues as eigenvalues
    from .solution import frequency_response as frequency_response
    from .solution import solve as solve
else:
    # Names load on first use, so that the command is ready for Ctrl-C before SymPy's slow import begins.
    _HOMES = {
        "analysis.comparison": ["compare"],
        "formulas.derivation": ["derive"],
        "analysis.fit.least_squares": ["fit"],
        "errors": ["AccuracyError", "ProblemError"],
        "io.problem_file": ["load"],
        "model.faces": ["Convective", "Dirichlet", "Gradient", "Inflow", "Robin"],
        "model.layer": ["Layer", "Trap"],
        "model.problem": ["Interface", "Problem"],
        "model.table": ["Table"],
        "solution": ["Solution", "eigenvalues", "frequency_response", "solve"],
    }
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    @exclusively
    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(
                    name, getattr(import_module(f".{home}", __name__), name)
                )
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
