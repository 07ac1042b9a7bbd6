"""Formulas in which an operation is written down, and not yet carried out.

The report prints each side of an identity as it is written, and the check works on
`carried_out` of that same side. So a reader sees the very integral or limit that was checked.

A side may hold SymPy's own `Integral`, `Derivative`, `Subs`, `Limit`, `Sum` and `re`, and the
classes here. For any other step, subclass `Operation`.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str
from sympy.printing.latex import LatexPrinter

from multdiff_sym.symbolic.local import Ends

from .integrals import integral
from .notation import at_eigenvalue, laplace_transform


class Operation(sp.Expr):
    """A step that is printed by its `_latex`, and done by `carry_out`.

    Its arguments must be SymPy objects. Those that are formulas are carried out first. SymPy
    rebuilds it as `type(self)(*self.args)`, so give a subclass a function that makes it.
    """

    is_commutative = True
    is_number = False

    def carry_out(self) -> sp.Expr:
        """The result, given that no argument holds an operation."""
        raise NotImplementedError


class Named(Operation):
    """A formula that is printed as its name. The report defines the name where it is first used."""

    @property
    def name(self) -> str:
        """In LaTeX."""
        return str(self.args[0].name)

    @property
    def value(self) -> sp.Expr:
        return self.args[1]

    def carry_out(self) -> sp.Expr:
        return self.value

    def _latex(self, printer: LatexPrinter) -> str:
        return self.name


def called(name: str, value: sp.Expr | int) -> Named:
    r"""The value under a name in LaTeX, such as `\psi_{i,1}(x)`."""
    return Named(Str(name), sp.sympify(value))


class Recalled(Operation):
    """A formula that is printed as its name, and that the report does not define again."""

    def carry_out(self) -> sp.Expr:
        return self.args[1]

    def _latex(self, printer: LatexPrinter) -> str:
        return str(self.args[0].name)


def recalled(name: str, value: sp.Expr | int) -> Recalled:
    """The value under a name whose meaning the claim's explanation gives, or points to."""
    return Recalled(Str(name), sp.sympify(value))


def abbreviated(formula: sp.Expr, *names: Named) -> sp.Expr:
    """The formula with each name in the place of its value, the first name first."""
    for name in names:
        formula = formula.subs(name.value, name)
    return formula


class Rounded(Operation):
    """A computed number. It is checked with all its digits, and printed with a few."""

    def carry_out(self) -> sp.Expr:
        return self.args[0]

    def _latex(self, printer: LatexPrinter) -> str:
        value, digits = self.args
        return str(printer._print(value.evalf(digits)))


def computed(name: str, value: sp.Expr, digits: int) -> Named:
    """A number under a name. Print only `digits` that are the same on every machine."""
    return called(name, Rounded(value, sp.Integer(digits)))


class Magnified(Operation):
    """A small quantity times a power of ten. Two sides differ only by their leading decimals."""

    def carry_out(self) -> sp.Expr:
        quantity, power = self.args
        return quantity * 10**power

    def _latex(self, printer: LatexPrinter) -> str:
        quantity, power = self.args
        return rf"10^{{{power}}} \left({printer._print(quantity)}\right)"


class AtEigenvalue(Operation):
    """A formula in which the eigenvalue's own equation is used. It is printed as the formula."""

    def carry_out(self) -> sp.Expr:
        formula, left, right = self.args
        return at_eigenvalue(formula, (left.name, right.name))


def using_eigenvalue(formula: sp.Expr, ends: Ends) -> AtEigenvalue:
    """The formula, given that λ is an eigenvalue for these ends."""
    return AtEigenvalue(formula, Str(ends[0]), Str(ends[1]))


class Transform(Operation):
    """The Laplace transform in t of its one argument."""

    def carry_out(self) -> sp.Expr:
        return laplace_transform(self.args[0])

    def _latex(self, printer: LatexPrinter) -> str:
        return rf"\mathcal{{L}}\left\{{{printer._print(self.args[0])}\right\}}"


class Substitution(Operation):
    """A formula with parts of it replaced, all at once. They need not be symbols."""

    def carry_out(self) -> sp.Expr:
        formula, pairs = self.args
        return carried_out(formula.subs(list(pairs), simultaneous=True))

    def _latex(self, printer: LatexPrinter) -> str:
        formula, pairs = self.args
        rules = [f"{printer._print(old)} = {printer._print(new)}" for old, new in pairs]
        stacked = r" \\ ".join(rules)
        return rf"\left[{printer._print(formula)}\right]_{{\substack{{{stacked}}}}}"


def substituting(formula: sp.Expr, replacements: Mapping[sp.Expr, sp.Expr | int]) -> Substitution:
    """The formula with each key replaced by its value."""
    return Substitution(formula, sp.Tuple(*replacements.items()))


class Residual(Operation):
    """The left side of an equation less its right side, printed in that order."""

    def carry_out(self) -> sp.Expr:
        left, right = self.args
        return left - right

    def _latex(self, printer: LatexPrinter) -> str:
        left, right = map(printer._print, self.args)
        if self.args[1].is_Add:
            right = rf"\left({right}\right)"
        return f"{left} - {right}"


@cache
def carried_out(formula: sp.Basic) -> sp.Basic:
    """The formula with all its operations done, from the innermost outwards.

    An integral of an unknown function stays as it is, and so does a sum without an end.
    """
    if not formula.has(*_OPERATIONS):
        return formula
    arguments = [carried_out(argument) for argument in formula.args]
    if isinstance(formula, sp.Integral):
        return _integrated(arguments[0], arguments[1:])
    if isinstance(formula, sp.Derivative):
        return sp.diff(*arguments)
    rebuilt = formula.func(*arguments)
    if isinstance(rebuilt, Operation):
        return rebuilt.carry_out()
    if isinstance(formula, sp.Subs | sp.Limit | sp.re) or _is_finite_sum(rebuilt):
        return rebuilt.doit()
    return rebuilt


def has_operation(formula: sp.Basic) -> bool:
    """Whether anything in the formula is still to be carried out."""
    return bool(carried_out(formula) != formula)


def _integrated(integrand: sp.Expr, limits: Sequence[sp.Tuple]) -> sp.Expr:
    [(variable, start, end)] = limits
    if any(function.has(variable) for function in integrand.atoms(AppliedUndef)):
        return sp.Integral(integrand, (variable, start, end))
    return integral(integrand, variable, start, end)


def _is_finite_sum(formula: sp.Basic) -> bool:
    if not isinstance(formula, sp.Sum):
        return False
    return all(first.is_Integer and last.is_Integer for _, first, last in formula.limits)


_OPERATIONS = (Operation, sp.Integral, sp.Derivative, sp.Subs, sp.Limit, sp.Sum, sp.re)
