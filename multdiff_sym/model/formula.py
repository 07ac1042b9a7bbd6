"""Formulas: text to SymPy by a whitelist over Python's syntax tree. Nothing is ever executed."""

import ast
import keyword
import operator
import re
import sys
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .. import limits
from ..errors import ProblemError, shown, suggestion
from .constants import guarded_throughout
from .operations import (
    FUNCTIONS,
    Parameter,
    applied,
    check_whole,
    checked,
    explained,
    power,
    remainder,
    too_large,
)

x, t = sp.symbols("x t", real=True)

CONSTANTS = {"pi": sp.pi, "E": sp.E}
_LOGIC = {"And": (1, 50), "Or": (1, 50), "Not": (1, 1), "Eq": (2, 2), "Ne": (2, 2)}
_CALLS = FUNCTIONS.keys() - {"Piecewise"}
_NOT_FINITE = ("nan", "inf", "infinity", "oo")
_OTHER_SPELLINGS = {
    "ln": "log",
    "arctan": "atan",
    "arcsin": "asin",
    "arccos": "acos",
    "step": "Heaviside",
}
_COMPARISONS = {
    ast.Lt: sp.Lt,
    ast.LtE: sp.Le,
    ast.Gt: sp.Gt,
    ast.GtE: sp.Ge,
    ast.Eq: sp.Eq,
    ast.NotEq: sp.Ne,
}
_CONNECTIVES = {ast.And: sp.And, ast.BitAnd: sp.And, ast.Or: sp.Or, ast.BitOr: sp.Or}
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "π": "pi", "^": "**"})
_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_KEYWORD_AFTER_NUMBER = re.compile(
    r"(?<=[\d.j])(?=and|else|for|if|in|is|not|or)"
)  # Python warns of 1or


def formula(source: str | sp.Basic, variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    """The exact, checked expression for a text or for the user's own SymPy expression. It may hold parameters."""
    with explained(source):
        expression = (
            _Parser(source, variables).parse()
            if isinstance(source, str)
            else _adopt(source, variables)
        )
        check_whole(expression)
    return expression


def substituted(expression: sp.Expr, values: Mapping[str, sp.Expr]) -> sp.Expr:
    """The formula with the parameters' values, checked as if it had been written with them."""

    def filled(part: sp.Basic) -> sp.Basic:
        if isinstance(part, Parameter):
            return values[part.name]
        if not part.has(Parameter):
            return part
        arguments, name = [*map(filled, part.args)], type(part).__name__
        result = (
            power(*arguments)
            if part.is_Pow
            else applied(name, arguments)
            if name in _CALLS
            else None
        )
        result = part.func(*arguments) if result is None else result
        return checked(result) if isinstance(result, sp.Expr) else result

    with explained(expression):
        for name in sorted({symbol.name for symbol in expression.atoms(Parameter)} - values.keys()):
            raise _unknown(name, values)
        result = filled(expression)
        if not isinstance(expression, Parameter):
            check_whole(result)
    return result


def why_taken(name: str) -> str | None:
    """Why a parameter cannot have this name, if it cannot."""
    if name in ("x", "t", "s"):
        return f"{name} is a variable"
    if name in FUNCTIONS or name in _LOGIC or name in CONSTANTS or name.lower() in _NOT_FINITE:
        return f"{name} is a {'function' if name in FUNCTIONS | _LOGIC else 'constant'}"
    if keyword.iskeyword(name):
        return f"{name} is a word of Python"
    if (
        not name.isidentifier()
        or unicodedata.normalize("NFKC", name).translate(_TYPOGRAPHY) != name
    ):
        return "a name has only letters, digits and _, and begins with no digit"
    return None


def rational(written: str) -> sp.Rational:
    """The exact value of a decimal numeral."""
    try:
        decimal = Decimal(written)
    except InvalidOperation:
        raise ProblemError(
            f"cannot read the number {shown(written)}; write it as 1.5 or 1.5e-3"
        ) from None
    if not decimal.is_finite():
        raise ProblemError(f"a number must be finite, got {written}")
    if len(written) + abs(decimal.adjusted()) > limits.NUMBER_DIGITS:
        raise too_large()
    return sp.Rational(*decimal.as_integer_ratio())


class _Parser:
    def __init__(self, text: str, variables: tuple[sp.Symbol, ...]) -> None:
        if len(text) > limits.FORMULA_LENGTH:
            raise ProblemError(
                f"a formula may have {limits.FORMULA_LENGTH:,} characters; use a table instead"
            )
        text = _SUPERSCRIPTS.sub(
            lambda raised: f"**({unicodedata.normalize('NFKC', raised[0])})", text
        )
        # Python would drop all after a # and warn of a backslash, and Unicode's plain form of 2₅ is 25.
        if odd := [
            sign for sign in text if sign in "#＃\\＼" or unicodedata.category(sign) == "No"
        ]:
            raise ProblemError(
                f"{shown(odd[0])} is not allowed; use numbers, + - * / ^ and named functions"
            )
        text = _KEYWORD_AFTER_NUMBER.sub(
            " ", unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
        )
        self.text = " ".join(text.split())
        self.variables = variables

    def parse(self) -> sp.Expr:
        try:
            tree = ast.parse(self.text, mode="eval")
        except (SyntaxError, ValueError):
            raise ProblemError(_syntax_fault(self.text)) from None
        return self.value(tree.body, 0)

    def written(self, node: ast.expr) -> str:
        return self.text.encode()[node.col_offset : node.end_col_offset].decode()

    def value(self, node: ast.expr, depth: int) -> sp.Expr:
        result = self.visit(node, depth + 1)
        if not isinstance(result, sp.Expr):
            raise ProblemError(
                f"{shown(self.written(node))} is a condition; use Piecewise((1, condition), (0, True))"
            )
        return checked(result)

    def condition(self, node: ast.expr, depth: int) -> Boolean:
        result = self.visit(node, depth + 1)
        if isinstance(result, sp.Expr):
            raise ProblemError(
                f"{shown(self.written(node))} is no condition; write one such as (t > 0) & (t < 1)"
            )
        return result

    def visit(self, node: ast.expr, depth: int) -> Any:
        if depth > limits.FORMULA_DEPTH:
            raise ProblemError(
                f"a formula may be nested {limits.FORMULA_DEPTH} deep; write it more simply"
            )
        match node:
            case ast.Constant(value=bool(truth)):
                return sp.true if truth else sp.false
            case ast.Constant(value=int() | float()):
                return rational(self.written(node))
            case ast.Name(id=name):
                return CONSTANTS[name] if name in CONSTANTS else _variable(name, self.variables)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return self.value(operand, depth) * (-1 if isinstance(sign, ast.USub) else 1)
            case ast.UnaryOp(operand=operand):
                return sp.Not(self.condition(operand, depth))
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return self.sum(node, depth)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self.value(left, depth), self.value(right, depth))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _CONNECTIVES:
                return _CONNECTIVES[type(op)](
                    self.condition(left, depth), self.condition(right, depth)
                )
            case ast.BoolOp(op=connective, values=values):
                return _CONNECTIVES[type(connective)](
                    *(self.condition(value, depth) for value in values)
                )
            case ast.Compare(left=left, ops=ops, comparators=rest) if all(
                type(op) in _COMPARISONS for op in ops
            ):
                sides = pairwise(self.value(side, depth) for side in [left, *rest])
                return sp.And(
                    *(_COMPARISONS[type(op)](*pair) for op, pair in zip(ops, sides, strict=True))
                )
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self.call(name, arguments, depth)
            case ast.Tuple():
                raise ProblemError("a comma only separates arguments; write decimals with a point")
            case ast.Call(func=ast.Constant() | ast.BinOp()):
                raise ProblemError("a product needs a '*' before the bracket")
        raise ProblemError(
            f"{shown(self.written(node))} is not allowed; use numbers, + - * / ^ and named functions"
        )

    def sum(self, node: ast.expr, depth: int) -> sp.Expr:
        """A chain of + and −, walked in a loop so that a long sum does not count as a deep one."""
        terms = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            terms.append(
                self.value(node.right, depth) * (-1 if isinstance(node.op, ast.Sub) else 1)
            )
            node = node.left
        return sp.Add(self.value(node, depth), *terms)

    def call(self, name: str, nodes: list[ast.expr], depth: int) -> Any:
        if name in ("x", "t", *CONSTANTS):
            raise ProblemError(f"a product needs a '*': write {name}*(...)")
        if name not in FUNCTIONS and name not in _LOGIC:
            raise ProblemError(
                f"unknown function '{name}'; {suggestion(_OTHER_SPELLINGS.get(name, name), FUNCTIONS)}"
            )
        fewest, most = (FUNCTIONS | _LOGIC)[name]
        if not fewest <= len(nodes) <= most:
            count = fewest if fewest == most else f"{fewest} to {most}"
            raise ProblemError(f"{name} takes {count} argument{'s' * (most > 1)}, got {len(nodes)}")
        if name == "Piecewise":
            return sp.Piecewise(*(self.branch(node, depth) for node in nodes))
        read = self.condition if name in ("And", "Or", "Not") else self.value
        return applied(name, [read(node, depth) for node in nodes])

    def branch(self, node: ast.expr, depth: int) -> tuple[sp.Expr, Boolean]:
        if not isinstance(node, ast.Tuple) or len(node.elts) != 2:
            raise ProblemError(
                "Piecewise takes (value, condition) pairs, as in Piecewise((1, t < 2), (0, True))"
            )
        return self.value(node.elts[0], depth), self.condition(node.elts[1], depth)


def _syntax_fault(text: str) -> str:
    if not text:
        return "nothing is given; write a number or a formula"
    if pair := re.search(
        r"(?<![\w.])(\d+\.?\d*(?:[eE][-+]?\d+)?+|[xt]\b|pi\b|\)) ?([^\W\d]\w*|[(°]|%$)", text
    ):
        if pair[2] in ("x", "t", "(", *CONSTANTS, *FUNCTIONS):
            product = f"{pair[1]}*{pair[2]}"
            if pair[1] != ")" and (sign := re.search(r"(/|\*\*) *-? *$", text[: pair.start()])):
                # After / or ^ the product alone would bind only its first factor.
                product += "(...)" if pair[2] in FUNCTIONS else "...)" if pair[2] == "(" else ""
                part, before = (
                    "divisor" if sign[1] == "/" else "exponent",
                    sign[0].replace(" ", "").replace("**", "^"),
                )
                return (
                    f"a product needs a '*': write {before}({product}) if all of it is the {part}, "
                    f"or {before}{product} if only {pair[1]} is"
                )
            return f"a product needs a '*': write {product}"
        return f"cannot read {shown(pair[2])} after {pair[1]}; write numbers without units, and products with a '*'"
    if re.search(r"(?<![\w.])0\d|\d[ ']\d|\d\.\d+\.", text):
        return "cannot read a number; write it as 1234.5, with no grouping or leading zeros"
    return "cannot read the formula; check its brackets and operators, as in 2*sin(t)^2"


_OPERATORS: dict[type, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: remainder,
    ast.Pow: power,
}


def _variable(name: str, variables: tuple[sp.Symbol, ...]) -> sp.Symbol:
    allowed = {symbol.name: symbol for symbol in variables}
    if name in allowed:
        return allowed[name]
    cure = f"write a formula in {' and '.join(allowed)}" if allowed else "give a constant"
    if name in ("x", "t"):
        raise ProblemError(f"{name} cannot appear here; {cure}")
    if name in FUNCTIONS:
        raise ProblemError(f"{name} is a function; write {name}(...)")
    if name.lower() in _NOT_FINITE:
        raise ProblemError(f"a number must be finite, got {name}")
    return Parameter(name, real=True)


def _unknown(name: str, known: Mapping[str, sp.Expr]) -> ProblemError:
    alike = [each for each in (*known, "x", "t", *CONSTANTS) if each.lower() == name.lower()]
    if meant := alike or get_close_matches(name, known, n=1):
        return ProblemError(f"unknown name '{name}'; did you mean '{meant[0]}'?")
    others = f", which are {shown(', '.join(known))}" if known else ""
    return ProblemError(
        f"unknown name '{name}'; write a number in its place, or add it to the parameters{others}"
    )


def _adopt(expression: sp.Basic, variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    if not isinstance(expression, sp.Expr):
        raise ProblemError("a SymPy value must be an expression")
    ours = {symbol: _variable(str(symbol), variables) for symbol in expression.free_symbols}
    ours |= {number: _as_written(number) for number in expression.atoms(sp.Float)}
    expression = expression.xreplace(ours)
    check_whole(expression)
    return guarded_throughout(expression)


def _as_written(number: sp.Float) -> sp.Rational:
    """The decimal that a Float stands for. SymPy prints as many digits as its precision holds."""
    written = str(number)
    is_from_python_float = len(Decimal(written).as_tuple().digits) <= sys.float_info.dig
    return rational(repr(float(number)) if is_from_python_float else written)
