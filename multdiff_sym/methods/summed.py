"""The default method: that of Carr and March, with each layer's series (35) summed in closed form."""

from ..accuracy.tolerance import Accuracy
from ..laplace.transfer import SummedTransfer
from ..model.problem import Problem
from .laplace_inversion import Laplace


def summed(problem: Problem, accuracy: Accuracy) -> Laplace:
    """The default method for a problem."""
    return Laplace(problem, accuracy, SummedTransfer)
