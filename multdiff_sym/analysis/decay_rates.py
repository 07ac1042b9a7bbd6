"""The eigenvalues of a layered slab, as a public function. `methods.classical` finds them."""

from __future__ import annotations

from .. import limits
from ..accuracy.tolerance import Accuracy
from ..answers.broadcasting import Result, as_result
from ..answers.solver_options import check_problem, checked_digits
from ..methods.classical import eigenfunction_expansion
from ..model.numbers import whole
from ..model.problem import Problem, in_numbers
from ..model.species import refuse_species
from ..threads import exclusively


@exclusively
def eigenvalues(problem: Problem, count: int, digits: int | None = None) -> Result:
    """The first eigenvalues λ of the classical solution, whose modes decay as exp(−λ²t).

    They are the roots of the determinant in Appendix C of Carr and March.

    Parameters
    ----------
    problem
        A finite slab without flow, decay, traps, sources or stirred layers. Its boundary data and
        initial profiles play no part.
    count
        How many are wanted. In a sealed body the first is 0.
    digits
        Their significant digits. By default they are doubles.

    Returns
    -------
    ndarray
        In increasing order. With `digits` it holds mpmath numbers.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Layer, Problem
    >>> rod = Problem([Layer(1, 1)], left=Dirichlet(0), right=Dirichlet(0))
    >>> eigenvalues(rod, 2).round(6)
    array([3.141593, 6.283185])
    """
    check_problem(problem)
    refuse_species(problem, "eigenvalues", "state one of them as a problem of its own")
    digits = checked_digits(digits)
    count = whole(count, "count", 1, limits.TERMS)
    ar = Accuracy.of(digits).arithmetic
    return as_result(eigenfunction_expansion.eigenvalues(in_numbers(problem), count, ar), digits)
