"""Reference solutions for diffusion through layered materials.

After Carr and March, Applied Mathematics and Computation 333 (2018) 286-303.
"""

from .comparison import compare
from .errors import AccuracyError, ProblemError
from .io.problem_file import load
from .model.faces import Convective, Dirichlet, Inflow, Robin
from .model.problem import Interface, Layer, Problem
from .model.table import Table
from .solution import Solution, eigenvalues, solve

__version__ = "0.1.0"

__all__ = [
    "AccuracyError",
    "Convective",
    "Dirichlet",
    "Inflow",
    "Interface",
    "Layer",
    "Problem",
    "ProblemError",
    "Robin",
    "Solution",
    "Table",
    "compare",
    "eigenvalues",
    "load",
    "solve",
]
