"""An expression of `derive` as a function of NumPy arrays or of mpmath numbers.

Every value comes with a bound on its error, from running error analysis or from ball arithmetic,
and is returned only if that bound is small enough. `evaluation/` does the work.
"""

from collections.abc import Mapping
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ..errors import ProblemError, shown, suggestion
from ..model.arguments import choice
from ..threads import exclusively
from .evaluation.accurate import DOUBLE_BITS, Entries
from .evaluation.graph import Graph
from .evaluation.in_balls import to_mpmath
from .evaluation.inputs import Input, read
from .generic import Generic
from .region import Region

LIBRARIES = ("mpmath", "numpy")


class Lambdified:
    """Called by the names of the symbols. A float is the decimal that it prints as."""

    def __init__(
        self, expression: object, library: str, names: list[str], generic: Generic
    ) -> None:
        self.library = choice(library, "library", LIBRARIES)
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
                f"expected an expression of derive, got {shown(expression)}; its notes say what is missing"
            )
        self._region = Region(generic)

    @exclusively
    def __call__(self, **values: object) -> Any:
        """A number, an array or a matrix of the library. It is real if the inputs and it are."""
        inputs = self._inputs(values)
        return self._in_mpmath(inputs) if self.library == "mpmath" else self._in_numpy(inputs)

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
        self._region.check(
            {name: each for name, each in given.items() if name in self._region.names}
        )
        inputs = self._region.defaults | given
        for name in needed:
            if name not in inputs:
                raise ProblemError(f"the expression needs a value of {name}; add {name}=...")
        return inputs

    def _in_mpmath(self, inputs: Mapping[str, Input]) -> mpmath.mpf | mpmath.mpc | mpmath.matrix:
        entries = Entries(self._graph, inputs, mpmath.mp.prec)
        if entries.shape:
            raise ProblemError("with 'mpmath' each symbol takes one number; use 'numpy' for arrays")
        values = [to_mpmath(ball) for ball in entries.in_balls(0)]
        if not entries.is_complex:
            values = [value if value.imag else value.real for value in values]
        if self._matrix_shape is None:
            return values[0]
        rows = np.array(values, dtype=object).reshape(self._matrix_shape)
        return mpmath.matrix(rows.tolist())

    def _in_numpy(self, inputs: Mapping[str, Input]) -> NDArray[np.inexact] | np.inexact:
        entries = Entries(self._graph, inputs, DOUBLE_BITS)
        if self._matrix_shape is None:
            values = entries.in_doubles()
        elif entries.shape:
            raise ProblemError(
                "a matrix takes one value of each symbol at a time; call it in a loop"
            )
        else:
            values = np.array([complex(ball) for ball in entries.in_balls(0)]).reshape(
                self._matrix_shape
            )
        if entries.is_complex or values.imag.any():
            return values[()]
        return values.real.copy()[()]
