"""Reference solutions for diffusion through layered materials.

In each layer u_t = D ∇²u, with optional advection, decay, traps and a source. The method follows
Carr and March, Applied Mathematics and Computation 333 (2018) 286-303.

State a `Problem` from `Layer`s, `Interface`s and a condition on each face (`Dirichlet`, `Inflow`,
`Convective`, `Gradient` or `Robin`), or `load` one from a file. Then `solve` it, `derive` its
formulas, `compare` a numerical code with it, or `fit` its parameters to readings. Each of these
gives a right answer or raises `ProblemError` or `AccuracyError`.

Examples
--------
Two layers, held at u = 1 on the left and sealed on the right:

>>> from multdiff_sym import Dirichlet, Inflow, Layer, Problem, solve
>>> layers = [Layer(thickness=0.5, diffusivity=1), Layer(thickness=0.5, diffusivity=0.1)]
>>> u = solve(Problem(layers, left=Dirichlet(1), right=Inflow(0)))
>>> print(f"{u(0.25, 0.2):.6f}")
0.788652
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _released
from .threads import exclusively

__version__ = "0.1.0"

_released.install()

if TYPE_CHECKING:
    from .analysis.comparison import compare as compare
    from .analysis.decay_rates import eigenvalues as eigenvalues
    from .analysis.fit.least_squares import fit as fit
    from .analysis.periodic import frequency_response as frequency_response
    from .analysis.readings import Readings as Readings
    from .errors import AccuracyError as AccuracyError
    from .errors import ProblemError as ProblemError
    from .formulas.derivation import derive as derive
    from .io.problem_file import load as load
    from .io.results_file import load_readings as load_readings
    from .model.block_model import Blocks as Blocks
    from .model.faces import Convective as Convective
    from .model.faces import Dirichlet as Dirichlet
    from .model.faces import Gradient as Gradient
    from .model.faces import Inflow as Inflow
    from .model.faces import Robin as Robin
    from .model.interface import Interface as Interface
    from .model.layer import Layer as Layer
    from .model.problem import Problem as Problem
    from .model.reaction import Reaction as Reaction
    from .model.table import Table as Table
    from .model.trap_model import Trap as Trap
    from .solution import Solution as Solution
    from .solution import solve as solve
else:
    # Each name is imported on first use (PEP 562). SymPy is slow to import, and the command must
    # be ready for Ctrl-C before that begins.
    _MODULE_OF = {
        "AccuracyError": ".errors",
        "Blocks": ".model.block_model",
        "Convective": ".model.faces",
        "Dirichlet": ".model.faces",
        "Gradient": ".model.faces",
        "Inflow": ".model.faces",
        "Interface": ".model.interface",
        "Layer": ".model.layer",
        "Problem": ".model.problem",
        "ProblemError": ".errors",
        "Reaction": ".model.reaction",
        "Readings": ".analysis.readings",
        "Robin": ".model.faces",
        "Solution": ".solution",
        "Table": ".model.table",
        "Trap": ".model.trap_model",
        "compare": ".analysis.comparison",
        "derive": ".formulas.derivation",
        "eigenvalues": ".analysis.decay_rates",
        "fit": ".analysis.fit.least_squares",
        "frequency_response": ".analysis.periodic",
        "load": ".io.problem_file",
        "load_readings": ".io.results_file",
        "solve": ".solution",
    }
    __all__ = sorted(_MODULE_OF)

    @exclusively
    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = import_module(_MODULE_OF[name], __name__)
        globals()[name] = getattr(module, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
