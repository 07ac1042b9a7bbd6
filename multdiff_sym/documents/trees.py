"""Walks and rebuilds SymPy expressions without evaluating anything in them."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import sympy as sp

# The attributes that `sp.Basic.__new__` sets. A copy must not take them from its original.
_SET_BY_BASIC = ("_mhash", "_args", "_assumptions")


def children(formula: sp.Basic) -> Sequence[sp.Basic]:
    """The arguments of a formula, or the entries of a matrix."""
    if isinstance(formula, sp.MatrixBase):
        return formula.flat()
    if isinstance(formula, sp.MatrixSymbol):
        return ()
    return [each for each in formula.args if isinstance(each, sp.Basic)]


def distinct_parts(formulas: Iterable[sp.Basic]) -> Iterator[sp.Basic]:
    """Each part of the formulas once, from left to right."""
    seen = set()
    pending = list(formulas)[::-1]
    while pending:
        part = pending.pop()
        if part not in seen:
            seen.add(part)
            yield part
            pending += children(part)[::-1]


def mapped(formula: sp.Basic, change: Callable[[sp.Basic], sp.Basic]) -> sp.Basic:
    """The formula with each of its children changed."""
    old = children(formula)
    new = [change(child) for child in old]
    if all(before is after for before, after in zip(old, new, strict=True)):
        return formula
    if isinstance(formula, sp.MatrixBase):
        return sp.ImmutableMatrix(*formula.shape, new)
    changed = iter(new)
    arguments = [next(changed) if isinstance(each, sp.Basic) else each for each in formula.args]
    return rebuilt(formula, arguments)


def rebuilt(formula: sp.Basic, arguments: Sequence[sp.Basic]) -> sp.Basic:
    """A formula of the same kind with other arguments.

    The constructor is passed by, since many evaluate or reorder whatever they are told.
    """
    if isinstance(formula, sp.Subs):  # it is compared by a copy of its first argument
        return sp.Subs(*arguments)
    copy = sp.Basic.__new__(type(formula), *arguments)
    slots = [name for kind in type(formula).__mro__ for name in vars(kind).get("__slots__", ())]
    for name in [*slots, *getattr(formula, "__dict__", ())]:
        if name not in _SET_BY_BASIC and hasattr(formula, name):
            setattr(copy, name, getattr(formula, name))
    return copy


def has_own_latex(formula: sp.Basic) -> bool:
    """Whether the object prints itself."""
    return hasattr(formula, "_latex")


def is_sum(formula: sp.Basic) -> bool:
    """Whether the formula is printed as a sum of its arguments."""
    return isinstance(formula, sp.Add) and not has_own_latex(formula)


def is_product(formula: sp.Basic) -> bool:
    """Whether the formula is printed as a product or quotient of its arguments."""
    return isinstance(formula, sp.Mul) and not has_own_latex(formula)


def operated_variables(formula: sp.Basic) -> Sequence[sp.Basic]:
    """The variables in which the formula integrates, differentiates, substitutes or the like."""
    if isinstance(formula, sp.Limit):
        return [formula.args[1]]
    if isinstance(formula, sp.integrals.transforms.IntegralTransform):
        return [formula.function_variable]
    if hasattr(formula, "variables"):
        return list(formula.variables)
    if not has_own_latex(formula) or not any(child.args for child in children(formula)):
        return []
    # What such an object does is unknown. It acts on the symbols that it lists, or else on any.
    listed = [child for child in children(formula) if child.is_Symbol]
    listed += [child[0] for child in children(formula) if isinstance(child, sp.Tuple) and child]
    return [each for each in listed if each.is_Symbol] or sorted(formula.free_symbols, key=str)
