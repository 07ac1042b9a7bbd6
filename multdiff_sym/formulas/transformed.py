"""The exact Laplace transform ū(x, s) of a problem's solution.

In each stretch ū = A·(the rising solution) + B·(the falling one) + a particular solution. All that lies to the left
demands B = L·A + P, a reflection and a source, and all that lies to the right demands A = R·B + Q.
"""

from functools import partial
from typing import NamedTuple

import sympy as sp

from ..errors import shown
from ..forcing.transforms import transform
from ..layers.kind import NoFormula
from ..model.formula import t, x
from ..model.functions import Function
from ..model.problem import Problem, conditions, edges_of
from ..numeric.expressions.sizes import expanded_if_short, operations, size
from ..symbolic.bases import domain_of
from ..symbolic.joining import Relation, Stretch, bounded_relation, face_relation, joined
from .stretches import by_layer, coefficients, exact_layer, formula_of, source_of, stretches_of

_MOST_STRETCHES = 10  # written out, the formula doubles in length with each
_LARGEST_COLLECTED = 300  # the size of an entry whose terms SymPy collects in a tenth of a second
_SHORT = 3  # operations: an expression of no more needs no name


class Transformed(NamedTuple):
    """ū in each layer, or None with a `note`. `short` has it in terms of the `abbreviations`, which are in order."""

    layers: list[sp.Expr] | None
    note: str = ""
    short: tuple[sp.Expr, ...] = ()
    abbreviations: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()


def transform_of(function: Function) -> sp.Expr | None:
    """The transform of a function of time, if it has a closed form."""
    if (formula := formula_of(function)) is None:
        return None
    factor, rest = formula.as_independent(t, as_Add=False) if formula != 0 else (formula, sp.S.One)
    found = transform(rest)
    return None if found is None else factor * found.formula


def transformed(problem: Problem) -> Transformed:
    """ū, from the conditions of the problem."""
    too_long = Transformed(
        None, f"ū is too large to use with over {_MOST_STRETCHES} layers and pieces of profiles."
    )
    if len(problem.layers) > _MOST_STRETCHES:
        return too_long
    meanings: dict[sp.Symbol, sp.Expr] = {}
    try:
        edges = edges_of(problem)
        layers = [
            _stretches(problem, index, edges[index : index + 2], meanings)
            for index in range(len(problem.layers))
        ]
        data = {
            side: _named(f"gbar_{side[0].upper()}", face.data, meanings)
            for side, face in conditions(problem).items()
        }
    except NoFormula as reason:
        return Transformed(None, f"No closed form of ū was found, because of {reason}.")
    if len(stretches := [stretch for layer in layers for stretch in layer]) > _MOST_STRETCHES:
        return too_long
    faces, kinds = conditions(problem), (domain_of(problem, 0), domain_of(problem, len(layers) - 1))
    left, right = (
        face_relation(side, end, *coefficients(faces[side]), data[side], faces[side].is_of_flux)
        if side in faces
        else bounded_relation(kind, side, end)
        for side, end, kind in zip(
            ("left", "right"), (stretches[0], stretches[-1]), kinds, strict=True
        )
    )
    rows = joined(stretches, left, right, partial(_abbreviated, meanings))
    short = [
        _combined(stretch.functions, row) for stretch, row in zip(stretches, rows, strict=True)
    ]
    written_out: dict[sp.Symbol, sp.Expr] = {}
    for symbol, meaning in meanings.items():
        written_out[symbol] = meaning.xreplace(written_out)
    whole = [formula.xreplace(written_out) for formula in short]
    if (
        kinds[0].dimension == 2 and not kinds[0].inner and stretches[0].fluxes is None
    ):  # the formula is 0/0 at the centre itself
        centre = _combined(stretches[0].times_radius().diff(x).xreplace({x: sp.S.Zero}), rows[0])
        whole[0] = sp.Piecewise((centre.xreplace(written_out), x <= 0), (whole[0], True))
    used = sp.Tuple(*short).free_symbols
    for symbol in reversed(meanings):
        used |= meanings[symbol].free_symbols if symbol in used else set()
    abbreviations = tuple(
        (symbol, meaning) for symbol, meaning in meanings.items() if symbol in used
    )
    return Transformed(by_layer(layers, whole), "", tuple(by_layer(layers, short)), abbreviations)


def _named(name: str, signal: Function, meanings: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """A symbol for the signal's transform. It counts as real until it is replaced, so no re or im appears."""
    if (found := transform_of(signal)) is None:
        raise NoFormula(shown(signal))
    if found == 0:
        return found
    meanings[symbol := sp.Symbol(name, real=True)] = found
    return symbol


def _stretches(
    problem: Problem, index: int, span: list[sp.Expr], meanings: dict[sp.Symbol, sp.Expr]
) -> list[Stretch]:
    layer, root = problem.layers[index], sp.Symbol(f"q_{index + 1}", positive=True)
    own = exact_layer(problem, index)
    meanings[root] = sp.sqrt(own.ratio)
    if (initial := formula_of(layer.initial)) is None:
        raise NoFormula(f"{layer.initial} in layer {index + 1}")
    loads = [(initial, sp.S.One)]
    if own.released != 0:
        meanings[released := sp.Symbol(f"W_{index + 1}", real=True)] = own.released
        loads.append((sp.S.One, released))
    for number, (profile, signal) in enumerate(source_of(layer), 1):
        loads.append((profile, _named(f"Sbar_{index + 1}_{number}", signal, meanings)))
    try:
        return stretches_of(problem, index, span, root, loads)
    except NoFormula:
        raise NoFormula(f"the initial profile or source of layer {index + 1}") from None


def _abbreviated(
    meanings: dict[sp.Symbol, sp.Expr], relation: Relation, side: str, index: int
) -> Relation:
    """The relation solved for one weight, with a name for its reflection and for its source."""
    solved, row = int(side == "left"), [sp.S.One] * 3
    latest = list(meanings)[::-1][:2]
    above = [_collected(entry, latest) for entry in relation]
    solved = (
        1 - solved if above[solved] == 0 else solved
    )  # as where a face sets the value of a stirred layer
    for place, letter in zip((1 - solved, 2), "LP" if side == "left" else "RQ", strict=True):
        row[place] = above[place] / above[solved]
        if operations(row[place]) > _SHORT:
            meanings[symbol := sp.Symbol(f"{letter}_{index + 1}")] = -row[place]
            row[place] = -symbol
    return sp.Matrix([row])


def _collected(entry: sp.Expr, symbols: list[sp.Symbol]) -> sp.Expr:
    """The entry with its terms collected by the symbols, unless it is too large for that."""
    expanded = expanded_if_short(entry)
    if size(expanded) > _LARGEST_COLLECTED:
        return min(expanded, entry, key=size)
    return sp.factor_terms(sp.collect(expanded, symbols, sp.factor_terms))


def _combined(functions: sp.Matrix, row: sp.Matrix) -> sp.Expr:
    first, second, common = -row  # which makes the denominator 1 − LR
    return (first * functions[0] + second * functions[1]) / common + functions[2]
