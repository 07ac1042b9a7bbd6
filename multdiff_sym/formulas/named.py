"""Parameters as named numbers, like π.

SymPy carries such a number through a derivation as it would a symbol. But it also has a value, so
every question about a sign or an order has an answer, and every formula can be checked against
the solver.
"""

import sympy as sp
from sympy.printing.printer import Printer


class Named(sp.AtomicExpr):
    """A positive number that SymPy never merges with another.

    The methods are those through which SymPy pickles, compares, evaluates and prints an atom.
    """

    is_number = True
    is_comparable = True
    is_commutative = True
    is_positive = True

    name: str
    value: sp.Rational

    def __new__(cls, name: str, value: sp.Rational) -> "Named":
        number = super().__new__(cls)
        number.name = name
        number.value = value
        return number

    def __getnewargs__(self) -> tuple[str, sp.Rational]:
        return self.name, self.value

    def _hashable_content(self) -> tuple[str, sp.Rational]:
        return self.name, self.value

    def _eval_evalf(self, prec: int) -> sp.Float:
        return sp.Float(self.value, precision=prec)

    def _sympystr(self, printer: Printer) -> str:
        return self.name
