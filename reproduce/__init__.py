"""The paper's figures and table, made again and checked. Run `python -m reproduce`.

The paper is Carr and March, Applied Mathematics and Computation 333 (2018) 286-303.

Each name in `NAMES` is a module whose `run()` returns an `Outcome`. Its docstring says what the
paper shows, and what is checked. Its problem is a file in multdiff_sym/examples/, which it loads
after its imports. Numbers of equations and sections are the paper's. In the code, `series` is the
paper's semi-analytical solution, as in `method="series"`.

They share the other modules:

    example_files   the plain numbers in the problem files, for the independent routes
    stacks          the form of the test problems in sections 4.1 to 4.3
    problems        a file or a stack as a `Problem`
    profiles        the package's solutions on the paper's grid, and their errors
    volumes         an independent solution by finite volumes
    separation      an independent solution by separation of variables
    inputs          what was solved, read back for the report
    outcome         checks and their verdicts
    drawing         the look of the figures
    report          the files that a run writes
"""

from importlib import import_module
from types import ModuleType

from multdiff_sym.plot.drawing import load_without_backend

NAMES = (
    "figure1",
    "figure2",
    "figure3",
    "table1",
    "figure4",
    "figure5",
    "figure6",
    "figure7",
    "figure8",
    "many_layers",
)


def import_item(name: str) -> ModuleType:
    """The module of one item. Matplotlib is imported only now, so that `--help` does not wait."""
    load_without_backend()
    return import_module(f".{name}", __package__)
