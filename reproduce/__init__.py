"""The paper's figures and table, made again and checked. Run `python -m reproduce`.

The paper is Carr and March, Applied Mathematics and Computation 333 (2018) 286-303.

Each name in `NAMES` is a module whose `run()` returns an `Outcome`. Its docstring says what the
paper shows, how that is mapped onto a `Problem`, and what is checked. Its input data follow the
imports. Numbers of equations and sections are the paper's.

They share the other modules:

    stacks       the form of the test problems in sections 4.1 to 4.3
    problems     their mapping onto a `Problem`
    profiles     the package's solutions on the paper's grid, and their errors
    volumes      an independent solution by finite volumes
    separation   an independent solution by separation of variables
    outcome      checks and their verdicts
    drawing      the look of the figures
    report       the files that a run writes
"""

from multdiff_sym.plot.drawing import load_without_backend

load_without_backend()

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
