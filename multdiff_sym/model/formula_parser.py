"""From the text of a formula to a SymPy expression.

Python's own parser makes a syntax tree, and a recursive descent translates the nodes that are on
a whitelist. Nothing is executed, so a problem file from a stranger is safe to read.
"""

import ast
import operator
from collections.abc import Callable
from itertools import pairwise

import sympy as sp
from sympy.logic.boolalg import Boolean

from .. import limits
from ..errors import ProblemError, shown, suggestion
from .formula_text import as_python, not_allowed, syntax_advice
from .operations import Parameter, applied, checked, power, rational, remainder
from .vocabulary import CONSTANTS, FUNCTIONS, NOT_FINITE, PREDICATES, VARIABLES

_OPERATORS: dict[type, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: remainder,
    ast.Pow: power,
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
# Names from other languages, which are used only to suggest the right one.
_OTHER_SPELLINGS = {
    "ln": "log",
    "arctan": "atan",
    "arcsin": "asin",
    "arccos": "acos",
    "step": "Heaviside",
}


def parse(text: str, variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    """Translate a formula in the given variables. Unknown names become parameters."""
    line = as_python(text)
    return _Translator(line, variables).value(_syntax_tree(line))


def parse_condition(text: str, variables: tuple[sp.Symbol, ...]) -> Boolean:
    """Translate a condition, such as "t > 0 and x < 1", as `parse` does a formula."""
    line = as_python(text)
    return _Translator(line, variables).condition(_syntax_tree(line))


def _syntax_tree(line: str) -> ast.expr:
    try:
        return ast.parse(line, mode="eval").body
    except (SyntaxError, ValueError):
        raise ProblemError(syntax_advice(line)) from None


def symbol_named(name: str, variables: tuple[sp.Symbol, ...]) -> sp.Symbol:
    """Return the variable that has this name, or else a parameter."""
    allowed = {symbol.name: symbol for symbol in variables}
    if name in allowed:
        return allowed[name]
    if name in VARIABLES:
        advice = f"write a formula in {' and '.join(allowed)}" if allowed else "give a constant"
        raise ProblemError(f"{name} cannot appear here; {advice}")
    if name in FUNCTIONS:
        raise ProblemError(f"{name} is a function; write {name}(...)")
    if name.lower() in NOT_FINITE:
        raise ProblemError(f"a number must be finite, got {name}")
    return Parameter(name, real=True)


class _Translator:
    """Translates the syntax tree of one formula. A node is either a value or a condition."""

    def __init__(self, line: str, variables: tuple[sp.Symbol, ...]) -> None:
        self._line = line
        self._variables = variables
        self._depth = 0

    def value(self, node: ast.expr) -> sp.Expr:
        """Translate a node that must stand for a number."""
        result = self._descend(node)
        if not isinstance(result, sp.Expr):
            raise ProblemError(
                f"{shown(self._text_of(node))} is a condition; "
                "use Piecewise((1, condition), (0, True))"
            )
        return checked(result)

    def condition(self, node: ast.expr) -> Boolean:
        """Translate a node that must be true or false."""
        result = self._descend(node)
        if isinstance(result, sp.Expr):
            raise ProblemError(
                f"{shown(self._text_of(node))} is no condition; write one such as (t > 0) & (t < 1)"
            )
        return result

    def _text_of(self, node: ast.expr) -> str:
        # The offsets of a node count bytes, not characters.
        return self._line.encode()[node.col_offset : node.end_col_offset].decode()

    def _descend(self, node: ast.expr) -> sp.Basic:
        self._depth += 1
        if self._depth > limits.FORMULA_DEPTH:
            raise ProblemError(
                f"a formula may be nested {limits.FORMULA_DEPTH} deep; write it more simply"
            )
        result = self._translate(node)
        self._depth -= 1
        return result

    def _translate(self, node: ast.expr) -> sp.Basic:
        """The whitelist."""
        match node:
            case ast.Constant(value=bool(truth)):
                return sp.true if truth else sp.false
            case ast.Constant(value=int() | float()):
                # Python's value is rounded to a double, so the numeral is read again, exactly.
                return rational(self._text_of(node))
            case ast.Name(id=name) if name in CONSTANTS:
                return CONSTANTS[name]
            case ast.Name(id=name):
                return symbol_named(name, self._variables)
            case ast.UnaryOp():
                return self._unary(node)
            case ast.BinOp():
                return self._binary(node)
            case ast.BoolOp(op=connective, values=operands):
                return _CONNECTIVES[type(connective)](*map(self.condition, operands))
            case ast.Compare():
                return self._comparison(node)
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self._call(name, arguments)
            case ast.Call(func=ast.Constant() | ast.BinOp()):
                raise ProblemError("a product needs a '*' before the bracket")
            case ast.Tuple():
                raise ProblemError("a comma only separates arguments; write decimals with a point")
        raise not_allowed(self._text_of(node))

    def _unary(self, node: ast.UnaryOp) -> sp.Basic:
        if isinstance(node.op, ast.UAdd):
            return self.value(node.operand)
        if isinstance(node.op, ast.USub):
            return self.value(node.operand) * -1
        return sp.Not(self.condition(node.operand))

    def _binary(self, node: ast.BinOp) -> sp.Basic:
        kind = type(node.op)
        if kind in (ast.Add, ast.Sub):
            return self._sum(node)
        if kind in _OPERATORS:
            return _OPERATORS[kind](self.value(node.left), self.value(node.right))
        if kind in _CONNECTIVES:
            return _CONNECTIVES[kind](self.condition(node.left), self.condition(node.right))
        raise not_allowed(self._text_of(node))

    def _sum(self, node: ast.expr) -> sp.Expr:
        """Walk a chain of + and − in a loop, so that a long sum does not count as a deep one."""
        terms = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            sign = -1 if isinstance(node.op, ast.Sub) else 1
            terms.append(self.value(node.right) * sign)
            node = node.left
        return sp.Add(self.value(node), *terms)

    def _comparison(self, node: ast.Compare) -> Boolean:
        """Translate a chain such as 0 < t <= 1 into the conjunction of its links."""
        if not all(type(link) in _COMPARISONS for link in node.ops):
            raise not_allowed(self._text_of(node))
        operands = [self.value(operand) for operand in (node.left, *node.comparators)]
        relations = []
        for link, (left, right) in zip(node.ops, pairwise(operands), strict=True):
            relations.append(_COMPARISONS[type(link)](left, right))
        return sp.And(*relations)

    def _call(self, name: str, arguments: list[ast.expr]) -> sp.Basic:
        _check_name_and_arity(name, len(arguments))
        if name == "Piecewise":
            return sp.Piecewise(*map(self._branch, arguments))
        if name in ("And", "Or", "Not"):
            return applied(name, [self.condition(argument) for argument in arguments])
        return applied(name, [self.value(argument) for argument in arguments])

    def _branch(self, node: ast.expr) -> tuple[sp.Expr, Boolean]:
        match node:
            case ast.Tuple(elts=[value, condition]):
                return self.value(value), self.condition(condition)
        raise ProblemError(
            "Piecewise takes (value, condition) pairs, as in Piecewise((1, t < 2), (0, True))"
        )


def _check_name_and_arity(name: str, count: int) -> None:
    if name in VARIABLES or name in CONSTANTS:
        raise ProblemError(f"a product needs a '*': write {name}*(...)")
    arities = FUNCTIONS | PREDICATES
    if name not in arities:
        advice = suggestion(_OTHER_SPELLINGS.get(name, name), FUNCTIONS)
        raise ProblemError(f"unknown function '{name}'; {advice}")
    fewest, most = arities[name]
    if not fewest <= count <= most:
        expected = f"{fewest}" if fewest == most else f"{fewest} to {most}"
        noun = "argument" if most == 1 else "arguments"
        raise ProblemError(f"{name} takes {expected} {noun}, got {count}")
