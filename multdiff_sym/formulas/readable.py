"""Makes the formulas of a page fit to be read: merges exponentials, and rounds long numbers."""

from functools import cache
from itertools import pairwise

import sympy as sp
from sympy.printing.printer import Printer

from ..documents.blocks import Block, Display, Paragraph
from ..documents.decimals import WORKING_DIGITS, is_short_decimal, stays_a_fraction
from ..errors import shortened
from ..numeric.expressions.factors import LARGEST
from ..numeric.expressions.sizes import expanded_if_short, size
from .page_symbols import DerivativeSymbol

_LARGEST_PRINTED = 2 * LARGEST  # so that every steady state and time lag that is built is printed
_MOST_TERMS = 12  # of a sum of numbers; a longer one is rounded
_STEP = sp.Function("Heaviside")


def printable(block: Block) -> Block:
    """The block, or a sentence in its place if it is a formula too large to print."""
    if not isinstance(block, Display) or sum(map(size, block.members)) <= _LARGEST_PRINTED:
        return block
    name = block.members[0]
    subject = f"The formula of ${name}$" if isinstance(name, sp.Symbol) else "This equation"
    return Paragraph(f"{subject} is too large to print.")


def readable(block: Block) -> Block:
    """The block with its formulas tidied, and with ≈ for = beside a formula that is rounded."""
    if not isinstance(block, Display):
        return block
    members = [_tidied(member) for member in block.members]
    if block.relations:
        return Display(members, block.relations)
    are_exact = map(_is_printed_exactly, members)
    return Display(members, ["=" if all(pair) else r"\approx" for pair in pairwise(are_exact)])


def _tidied(formula: sp.Expr) -> sp.Expr:
    formula = _merged_exponentials(formula)
    formula = _derivatives_apart(formula)
    # SymPy writes a step as θ, which is the paper's partition coefficient.
    steps = {step: _STEP(step.args[0]) for step in formula.atoms(sp.Heaviside)}
    return _rounded(formula.xreplace(steps))


def _merged_exponentials(formula: sp.Expr) -> sp.Expr:
    """The formula with exp(a + b) for each exp(a)·exp(b)."""

    @cache  # the parts of a formula may be shared many times over
    def merged(part: sp.Basic) -> sp.Basic:
        arguments = tuple(map(merged, part.args))
        if arguments != part.args:
            part = part.func(*arguments)
        if not isinstance(part, sp.Mul):
            return part
        exponentials, others = sp.sift(part.args, _is_exponential, binary=True)
        if len(exponentials) < 2:
            return part
        exponent = sp.Add(*(factor.as_base_exp()[1] for factor in exponentials))
        collected = sp.factor_terms(expanded_if_short(exponent))
        return sp.Mul(*others, sp.exp(min(exponent, collected, key=size)))

    return merged(formula)


def _is_exponential(factor: sp.Expr) -> bool:
    return isinstance(factor, sp.exp) or factor is sp.E


class _Coefficient(sp.Expr):
    """A factor that is printed by itself, at the front of its product."""

    is_commutative = True

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        return sp.Number.class_key()

    def _latex(self, printer: Printer) -> str:
        return printer._print(self.args[0])

    _sympystr = _latex


def _derivatives_apart(formula: sp.Expr) -> sp.Expr:
    """The sum with (D/x)·∂u/∂x for D·(∂u/∂x)/x, in each term that has a derivative."""
    changes = {}
    for term in sp.Add.make_args(formula):
        factors = sp.Mul.make_args(term)
        derivatives, others = sp.sift(factors, _is_derivative, binary=True)
        if derivatives and others:
            coefficient = sp.Mul(*others)
            sign = -1 if coefficient.could_extract_minus_sign() else 1
            if sp.denom(coefficient) != 1:
                changes[term] = sign * _Coefficient(sign * coefficient) * sp.Mul(*derivatives)
    return formula.xreplace(changes) if changes else formula


def _is_derivative(factor: sp.Expr) -> bool:
    return isinstance(factor, DerivativeSymbol)


def _rounded(formula: sp.Expr) -> sp.Expr:
    """Round the formula if it is a long sum of numbers, and round any huge fraction in it."""
    is_long_sum = isinstance(formula, sp.Add) and len(formula.args) > _MOST_TERMS
    if is_long_sum and formula.is_number and not formula.has(sp.Integral):
        formula = formula.evalf(WORKING_DIGITS)
    return shortened(formula, WORKING_DIGITS)


def _is_printed_exactly(formula: sp.Expr) -> bool:
    fractions = formula.atoms(sp.Rational)
    are_exact = all(stays_a_fraction(each) or is_short_decimal(each) for each in fractions)
    return are_exact and not formula.has(sp.Float)
