"""From SymPy expressions to functions that run in any arithmetic.

SymPy's `lambdify` prints the expressions as Python code. That code looks its functions up in the
arithmetic's `namespace`, so one formula runs in doubles, balls and mpmath's numbers.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import sympy as sp
from sympy.printing.str import StrPrinter

from ..arithmetics.arrays import Namespace, Scalar, Values


class Vocabulary(Protocol):
    """Anything that supplies the functions which a formula calls; every `Arithmetic` does."""

    @property
    def namespace(self) -> Namespace: ...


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
        # SymPy's x/3 would give a float for a Python integer x, whatever the arithmetic.
        factor, rest = product.as_coeff_Mul()
        if factor.is_Rational and not factor.is_Integer:
            return f"{self._print(factor)}*({self._print(rest)})"
        return super()._print_Mul(product)


class _Lambdified(NamedTuple):
    """The generated code for one namespace, which is held so that its `id` cannot be reused."""

    namespace: Namespace
    function: Callable[..., list[Scalar]]


class Evaluator:
    """Formulas as a function of their symbols, lambdified for each arithmetic on first use.

    Parameters
    ----------
    symbols
        The arguments of the function, in order.
    formulas
        What it returns. Of the functions, they may call those in the arithmetic's `namespace`.
    share
        Whether common subexpressions are computed only once.

    Examples
    --------
    >>> from multdiff_sym.numeric.arithmetics import DOUBLES
    >>> x = sp.Symbol("x")
    >>> Evaluator([x], [x / 4, x**2])(DOUBLES, 3.0)
    [0.75, 9.0]
    """

    def __init__(
        self, symbols: Sequence[sp.Symbol], formulas: Sequence[sp.Expr], share: bool = True
    ) -> None:
        self.symbols = tuple(symbols)
        self.formulas = tuple(formulas)
        self.share = share
        self._by_namespace_id: dict[int, _Lambdified] = {}

    def __call__(self, arithmetic: Vocabulary, *values: Values | Scalar) -> list[Scalar]:
        """The value of each formula. One that is an integer gives a Python int, not an array."""
        namespace = arithmetic.namespace
        if id(namespace) not in self._by_namespace_id:
            self._by_namespace_id[id(namespace)] = self._lambdified(namespace)
        return self._by_namespace_id[id(namespace)].function(*values)

    def at(self, *values: sp.Expr | int) -> list[sp.Expr]:
        """The formulas themselves, with SymPy expressions put in for the symbols."""
        arguments = dict(zip(self.symbols, map(sp.sympify, values), strict=True))
        return [sp.sympify(formula).xreplace(arguments) for formula in self.formulas]

    def _lambdified(self, namespace: Namespace) -> _Lambdified:
        function = sp.lambdify(
            self.symbols,
            list(self.formulas),
            modules=[dict(namespace)],
            printer=_Printer(),
            cse=self.share,
            docstring_limit=0,  # printing the formulas into a docstring is slow
        )
        return _Lambdified(namespace, function)
