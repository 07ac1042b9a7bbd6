"""An expression of `derive` as a function of NumPy arrays or of mpmath numbers.

Every value comes with a bound on its error, from running error analysis or from ball arithmetic,
and is returned only if that bound is small enough. `evaluation/` does the work.
"""

from collections.abc import Mapping
from typing import Literal, TypeAlias, get_args

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ..errors import ProblemError, shown, suggestion
from ..model.argument_types import NumbersLike
from ..model.arguments import choice
from ..threads import exclusively
from .evaluation.accurate import DOUBLE_BITS, Entries
from .evaluation.graph import Graph
from .evaluation.in_balls import to_mpmath
from .evaluation.inputs import Input, read
from .generic import GenericProblem
from .region import Region

Library: TypeAlias = Literal["mpmath", "numpy"]
MpmathValue: TypeAlias = mpmath.mpf | mpmath.mpc | mpmath.matrix
NumpyValue: TypeAlias = NDArray[np.inexact] | np.inexact


class Lambdified:
    """A formula as a function, as `Derivation.lambdify` returns it.

    Attributes
    ----------
    library : {"mpmath", "numpy"}
        The library whose numbers it returns.
    names : list of str
        The names of the variables. It accepts all of these, and the parameters, even if its
        formula does not use them.

    Examples
    --------
    >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
    >>> formulas = derive(Problem([Layer("inf", 1)], left=Dirichlet(1)))
    >>> formulas.lambdify(formulas.layers[0].transform)
    <mpmath function of s, x>
    """

    def __init__(
        self, expression: object, library: str, names: list[str], generic: GenericProblem
    ) -> None:
        self.library = choice(library, "library", get_args(Library))
        self.names = names
        if isinstance(expression, sp.Eq):
            expression = expression.lhs - expression.rhs
        self._matrix_shape: tuple[int, int] | None = None
        if isinstance(expression, sp.MatrixBase):
            self._matrix_shape = expression.shape
            self._graph = Graph(expression.flat())
        elif isinstance(expression, sp.Expr):
            self._graph = Graph([expression])
        else:
            raise ProblemError(
                f"expected an expression of derive, got {shown(expression)}; "
                "its notes say what is missing"
            )
        self._region = Region(generic)

    @exclusively
    def __call__(self, **values: NumbersLike | complex) -> MpmathValue | NumpyValue:
        """Evaluate the formula.

        Parameters
        ----------
        **values : number or array_like
            The value of each symbol, by its name. Variables may be complex. With "numpy", arrays
            are broadcast together. A float stands for the decimal that it prints as.

        Returns
        -------
        number, ndarray or mpmath.matrix
            It is real if the values and the result are.

        Examples
        --------
        >>> from multdiff_sym import Dirichlet, Layer, Problem, derive
        >>> formulas = derive(Problem([Layer("inf", 1)], left=Dirichlet(1)))
        >>> formulas.lambdify(formulas.layers[0].transform)(x=0, s=4)
        mpf('0.25')
        """
        inputs = self._inputs(values)
        if self.library == "mpmath":
            return self._in_mpmath(inputs)
        return self._in_numpy(inputs)

    def __repr__(self) -> str:
        arguments = ", ".join(self._graph.names) if self._graph.names else "no symbol"
        return f"<{self.library} function of {arguments}>"

    def _inputs(self, values: Mapping[str, object]) -> dict[str, Input]:
        """The checked values of the call, and the problem's own for the other parameters."""
        needed = self._graph.names
        known = [*self.names, *self._region.names, *needed]
        for name in values:
            if name not in known:
                raise ProblemError(f"unknown symbol {shown(name)}; {suggestion(name, known)}")
        given = {
            name: read(value, name, infinite=name not in needed) for name, value in values.items()
        }
        parameters = {name: each for name, each in given.items() if name in self._region.names}
        self._region.check(parameters)
        inputs = self._region.defaults | given
        for name in needed:
            if name not in inputs:
                raise ProblemError(f"the expression needs a value of {name}; add {name}=...")
        return inputs

    def _in_mpmath(self, inputs: Mapping[str, Input]) -> MpmathValue:
        entries = Entries(self._graph, inputs, mpmath.mp.prec)
        if entries.shape:
            raise ProblemError("with 'mpmath' each symbol takes one number; use 'numpy' for arrays")
        values = [to_mpmath(ball) for ball in entries.as_balls(0)]
        if not entries.is_complex:
            values = [value if value.imag else value.real for value in values]
        if self._matrix_shape is None:
            return values[0]
        rows = np.array(values, dtype=object).reshape(self._matrix_shape)
        return mpmath.matrix(rows.tolist())

    def _in_numpy(self, inputs: Mapping[str, Input]) -> NumpyValue:
        entries = Entries(self._graph, inputs, DOUBLE_BITS)
        if self._matrix_shape is None:
            values = entries.as_doubles()
        elif entries.shape:
            raise ProblemError(
                "a matrix takes one value of each symbol at a time; call it in a loop"
            )
        else:
            flat = [complex(ball) for ball in entries.as_balls(0)]
            values = np.array(flat).reshape(self._matrix_shape)
        # Indexing by () turns an array without axes into a number.
        if entries.is_complex or values.imag.any():
            return values[()]
        return values.real.copy()[()]
