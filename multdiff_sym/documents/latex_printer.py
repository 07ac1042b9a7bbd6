"""A SymPy object as LaTeX on one line, with short decimals."""

import sympy as sp
from sympy.printing.latex import LatexPrinter

from .decimals import Decimals, printer_settings


def as_latex(formula: sp.Basic) -> str:
    """The formula as LaTeX, without the delimiters of mathematics."""
    return _Latex(printer_settings(formula)).doprint(formula)


class _Exponential(sp.Function):
    """Stands for exp in a product, and is sorted as exp is."""

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        return sp.exp.class_key()


class _Latex(Decimals, LatexPrinter):
    scientific = r"{} \cdot 10^{{{}}}"

    def _print_Mul(self, product: sp.Mul) -> str:
        # SymPy would run `simplify` on each negative exponent, to see whether it is a constant.
        factors = list(sp.Mul.make_args(product))  # SymPy also sends a lone 1/s here
        for index, factor in enumerate(factors):
            if isinstance(factor, sp.exp) and factor.free_symbols:
                factors[index] = _Exponential(*factor.args)
        return super()._print_Mul(sp.Mul(*factors, evaluate=False))

    def _print__Exponential(self, call: _Exponential) -> str:
        return f"e^{{{self._print(call.args[0])}}}"
