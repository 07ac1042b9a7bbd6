"""The figures and the table of Carr and March, Applied Mathematics and Computation 333 (2018) 286-303, made again.

Run `python -m reproduce`. Each name below is a module whose `run()` returns an `outcome.Outcome`.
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
