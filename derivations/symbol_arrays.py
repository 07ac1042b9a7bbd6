"""Stand-ins with which the solver's own array code runs on symbols.

This module states no claims. `Symbols` takes the place of an arithmetic. `FreeAlgebra` takes that
of a `BlockAlgebra`: each matrix and each vector is one symbol that commutes with no other, so what
is proved with it holds for any number of species.
"""

from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

Entries: TypeAlias = NDArray[Any]  # of SymPy expressions


class Symbols:
    """The few operations of an arithmetic that the linear algebra uses. Nothing is rounded."""

    def zeros(self, shape: int | tuple[int, ...]) -> Entries:
        return np.full(shape, sp.S.Zero)

    def middles(self, values: Entries) -> Entries:
        return values

    def size(self, values: Entries) -> Entries:
        """A symbol has no size, so no form of a result is preferred for its smaller terms."""
        return np.zeros(values.shape)


class FreeAlgebra:
    """The operations of a `BlockAlgebra`, where each axis for the species has the length 1."""

    ar = Symbols()

    def product(self, a: Entries, b: Entries) -> Entries:
        return a * b

    def apply(self, matrix: Entries, vector: Entries) -> Entries:
        return matrix[0] * vector

    def inverse(self, matrix: Entries) -> Entries:
        """It cancels against the matrix only if that multiplies out to a single symbol."""
        return np.vectorize(lambda entry: sp.expand(entry) ** -1, otypes=[object])(matrix)

    def plus_diagonal(self, matrix: Entries, diagonal: Entries | int) -> Entries:
        return matrix + diagonal

    def terms(self, matrix: Entries, vector: Entries) -> Entries:
        return self.ar.size(vector)


# The code that takes these is typed for numbers.
SYMBOLS: Any = Symbols()
FREE: Any = FreeAlgebra()


def free_symbols(names: str) -> Entries:
    """Symbols that do not commute, named as for `sympy.symbols`."""
    return np.array(sp.symbols(names, commutative=False, seq=True))


def by_words(formula: sp.Expr) -> sp.Expr:
    """The formula multiplied out, with an ordinary symbol for each product of free symbols.

    The order of the factors is in that symbol's name. So two such results are equal only if the
    formulas are equal for all matrices.
    """
    terms = []
    for term in sp.Add.make_args(sp.expand(formula)):
        numbers, factors = term.args_cnc()
        word = sp.Symbol(" ".join(map(str, factors))) if factors else 1
        terms.append(sp.Mul(*numbers, word))
    return sp.Add(*terms)
