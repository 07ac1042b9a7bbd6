"""From SymPy expressions to functions that run in any arithmetic."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import sympy as sp
from sympy.printing.str import StrPrinter


class Vocabulary(Protocol):
    """Anything that supplies the functions which a formula calls; every `Arithmetic` does."""

    @property
    def namespace(self) -> Mapping[str, Callable[..., Any]]: ...


class _Printer(StrPrinter):
    """Prints constants as calls, so that each arithmetic makes them at its own precision."""

    def _print_Rational(self, number: sp.Rational) -> str:
        return f"rational({number.p}, {number.q})"

    def _print_Pi(self, _: sp.Expr) -> str:
        return "pi()"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "imaginary_unit()"

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        if power.exp.is_Integer or abs(power.exp) is sp.S.Half:
            return super()._print_Pow(power)
        return f"power({self._print(power.base)}, {self._print(power.exp)})"

    def _print_Mul(self, product: sp.Mul) -> str:
        factor, rest = product.as_coeff_Mul()
        if factor.is_Rational and not factor.is_Integer:
            return f"{self._print(factor)}*({self._print(rest)})"
        return super()._print_Mul(product)


class Evaluator:
    """Derived formulas as a function of their symbols, lambdified for each arithmetic on first use.

    `Evaluator(symbols, formulas)(arithmetic, *values)` returns one value for each formula. A formula that is a whole
    number comes back as a Python int, not as an array.
    """

    def __init__(
        self, symbols: Sequence[sp.Symbol], formulas: Sequence[sp.Expr], share: bool = True
    ) -> None:
        """With `share`, common subexpressions are computed once."""
        self.symbols, self.formulas, self.share = tuple(symbols), tuple(formulas), share
        self._compiled: dict[int, tuple[object, Callable[..., Any]]] = {}

    def at(self, *values: Any) -> list[sp.Expr]:
        """The formulas themselves, for arguments that are SymPy expressions."""
        arguments = dict(zip(self.symbols, map(sp.sympify, values), strict=True))
        return [sp.sympify(formula).xreplace(arguments) for formula in self.formulas]

    def __call__(self, arithmetic: Vocabulary, *values: Any) -> list[Any]:
        names = arithmetic.namespace
        if id(names) not in self._compiled:
            function = sp.lambdify(
                self.symbols,
                list(self.formulas),
                [dict(names)],
                printer=_Printer(),
                cse=self.share,
                docstring_limit=0,
            )
            self._compiled[id(names)] = (
                names,
                function,
            )  # holding the namespace keeps its id from being reused
        return self._compiled[id(names)][1](*values)
