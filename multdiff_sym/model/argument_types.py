"""What a public argument may be.

These aliases are for signatures, and check nothing. In a module that starts with
`from __future__ import annotations`, `help` shows them by name and not as long unions.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, TypeAlias, Union

import mpmath
import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from .table import Table

# One real number. Text is a formula, such as "1/3", "2*pi" or "D/2" with a parameter D.
NumberLike: TypeAlias = (
    int | float | Fraction | Decimal | np.integer | np.floating | mpmath.mpf | sp.Expr | str
)

# One such number, or a list or array of them, of any shape.
NumbersLike: TypeAlias = NumberLike | Sequence["NumbersLike"] | ArrayLike

# A function of time or position: a number, a formula as text or in SymPy, a table, or a callable.
# A callable is given one float at a time, or one mpmath number if the solution has `digits`.
FunctionLike: TypeAlias = Union[NumberLike, "Table", Callable[[float], NumberLike]]

# A face of the body, or the layer that is meant at a position on an interface.
Side: TypeAlias = Literal["left", "right"]
