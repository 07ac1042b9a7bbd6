"""Parameters as named numbers, like π.

SymPy carries such a number through a derivation as it would a symbol, while every sign and every order that the
derivation asks about has an answer, and every formula can be checked against the solver.
At the end it becomes a symbol.
"""

from typing import Any

import sympy as sp


class Named(sp.AtomicExpr):
    """A positive number that never merges with another."""

    is_number = is_comparable = is_commutative = is_positive = True
    name: str
    value: sp.Rational

    def __new__(cls, name: str, value: sp.Rational) -> "Named":
        number = super().__new__(cls)
        number.name, number.value = name, value
        return number

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.name, self.value

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.name, self.value

    def _eval_evalf(self, prec: int) -> sp.Float:
        return sp.Float(self.value, precision=prec)

    def _sympystr(self, printer: Any) -> str:
        return self.name
