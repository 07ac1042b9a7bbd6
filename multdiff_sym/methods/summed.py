"""The default method: that of Carr and March, with each layer's series (35) summed.

`laplace.transfer` solves the transformed problem in closed form, and `laplace_inversion` inverts it
to the promised accuracy.
"""

from ..accuracy.tolerance import Accuracy
from ..laplace.transfer import SummedTransfer
from ..model.problem import Problem
from .laplace_inversion import Laplace


def summed(problem: Problem, accuracy: Accuracy) -> Laplace:
    """The default method for a problem."""
    return Laplace(problem, accuracy, SummedTransfer)
