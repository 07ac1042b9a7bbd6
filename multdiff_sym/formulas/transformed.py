"""The exact Laplace transform ū(x, s) of a problem's solution, by reflection coefficients.

A stretch is a part of a layer in which the initial profile and the source are smooth. In each
stretch, ū = A·(the rising solution) + B·(the falling one) + a particular solution.

The body to the left of the stretch demands B = L·A + P, with a reflection coefficient L and a
source P. The body to the right demands A = R·B + Q. The double sweep of `symbolic.joining` finds
these four from the ones of the neighbouring stretch, so they are short in terms of one another.

The initial profiles must be numbers or formulas: `_stretches` refuses a table or a callable. A
piecewise formula gives one stretch for each piece, and these count towards `_MOST_STRETCHES`.
"""

from typing import NamedTuple

import sympy as sp

from ..errors import shown
from ..forcing.transforms import transform
from ..layers.kind import NoFormula
from ..model.formula import t, x
from ..model.functions import Function
from ..model.problem import Problem, conditions, edges_of
from ..numeric.expressions.sizes import expanded_if_short, operations, size
from ..symbolic.bases import SPHERE, domain_of
from ..symbolic.joining import Relation, Stretch, bounded_relation, joined
from .stretches import (
    by_layer,
    end_index,
    exact_layer,
    flattened,
    formula_of,
    graded_indices,
    relation_at_face,
    source_terms,
    stretches_of,
)

_MOST_STRETCHES = 10  # written out, the formula doubles in length with each
_LARGEST_COLLECTED = 300  # the size of an entry whose terms SymPy collects in a tenth of a second
_MOST_UNNAMED_OPERATIONS = 3  # a formula of no more is as easy to read as its name

# The places in a relation (α, β, γ), which means αA + βB + γ = 0.
_A = 0
_B = 1
_CONSTANT = 2


class Transformed(NamedTuple):
    """The transform of the solution.

    Attributes
    ----------
    layers
        ū in each layer, written out. It is None if there is no formula, and the `note` says why.
    short
        ū in each layer, in terms of the `abbreviations` and of the faces' transforms.
    abbreviations
        Symbols with their meanings. Each meaning uses only the symbols before it.
    has_reflections
        Whether any of the abbreviations is an L, P, R or Q.
    """

    layers: list[sp.Expr] | None
    note: str = ""
    short: tuple[sp.Expr, ...] = ()
    abbreviations: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    has_reflections: bool = False


_TOO_LARGE = Transformed(
    None, f"ū is too large to use with over {_MOST_STRETCHES} layers and pieces of profiles."
)


def transform_of(function: Function) -> sp.Expr | None:
    """The transform of a function of time, if it has a closed form."""
    formula = formula_of(function)
    if formula is None:
        return None
    if formula == 0:
        return sp.S.Zero
    factor, signal = formula.as_independent(t, as_Add=False)
    found = transform(signal)
    return None if found is None else factor * found.formula


def transformed(problem: Problem) -> Transformed:
    """ū, from the conditions of the problem."""
    graded = graded_indices(problem)
    if graded:
        note = f"No closed form of ū was found, because of the graded layer {graded[0] + 1}."
        return Transformed(None, note)
    if len(problem.layers) > _MOST_STRETCHES:
        return _TOO_LARGE
    names = _Abbreviations()
    edges = edges_of(problem)
    try:
        layers = [_stretches(problem, index, edges, names) for index in range(len(problem.layers))]
        face_data = {
            side: names.name_transform(f"gbar_{side[0].upper()}", face.data)
            for side, face in conditions(problem).items()
        }
    except NoFormula as reason:
        return Transformed(None, f"No closed form of ū was found, because of {reason}.")
    stretches = flattened(layers)
    if len(stretches) > _MOST_STRETCHES:
        return _TOO_LARGE

    left = _end_relation(problem, "left", stretches[0], face_data)
    right = _end_relation(problem, "right", stretches[-1], face_data)
    rows = joined(stretches, left, right, names.name_reflection)
    pairs = zip(stretches, rows, strict=True)
    short = [_combination(stretch.functions, row) for stretch, row in pairs]

    whole = names.written_out(short)
    if _is_indeterminate_at_centre(problem, stretches[0]):
        [centre] = names.written_out([_at_centre(stretches[0], rows[0])])
        whole[0] = sp.Piecewise((centre, x <= 0), (whole[0], True))

    # The transforms of the faces' functions are listed with the faces.
    used = [symbol for symbol in names.needed_by(short) if symbol not in face_data.values()]
    return Transformed(
        layers=by_layer(layers, whole),
        short=tuple(by_layer(layers, short)),
        abbreviations=tuple((symbol, names.meanings[symbol]) for symbol in used),
        has_reflections=not names.reflections.isdisjoint(used),
    )


class _Abbreviations:
    """The `meanings` of symbols, in the order of their making. Some are `reflections`."""

    def __init__(self) -> None:
        self.meanings: dict[sp.Symbol, sp.Expr] = {}
        self.reflections: set[sp.Symbol] = set()

    def name(self, meaning: sp.Expr, name: str, **assumptions: bool) -> sp.Symbol:
        """A new symbol for the meaning.

        A function of s is declared real or positive, which keeps re and im out of the formulas.
        They are analytic in s, so they hold for complex s too.
        """
        symbol = sp.Symbol(name, **assumptions)
        self.meanings[symbol] = meaning
        return symbol

    def name_transform(self, name: str, signal: Function) -> sp.Expr:
        """A symbol for the transform of a signal, unless that is 0."""
        found = transform_of(signal)
        if found is None:
            raise NoFormula(shown(signal))
        if found == 0:
            return found
        return self.name(found, name, real=True)

    def name_reflection(self, relation: Relation, side: str, index: int) -> Relation:
        """Bring a relation from the left to B = L·A + P, or one from the right to A = R·B + Q.

        If the weight on the left of that equation is missing from the relation, it is solved for
        the other weight. The coefficient and the source get symbols unless they are short.
        """
        # The relation is linear in the reflection and the source of the neighbouring stretch. If
        # those were long enough to be named, they are the two latest symbols.
        latest = list(reversed(self.meanings))[:2]
        entries = [_collected(entry, latest) for entry in relation]

        solved, other = (_B, _A) if side == "left" else (_A, _B)
        if entries[solved] == 0:  # as where a face sets the value of a uniform layer
            solved, other = other, solved
        reflection_letter, source_letter = "LP" if side == "left" else "RQ"

        row = [sp.S.One] * 3
        for place, letter in ((other, reflection_letter), (_CONSTANT, source_letter)):
            row[place] = entries[place] / entries[solved]
            if operations(row[place]) > _MOST_UNNAMED_OPERATIONS:
                symbol = self.name(-row[place], f"{letter}_{index + 1}")
                self.reflections.add(symbol)
                row[place] = -symbol
        return sp.Matrix([row])

    def written_out(self, formulas: list[sp.Expr]) -> list[sp.Expr]:
        """The formulas without any of the symbols."""
        in_full: dict[sp.Symbol, sp.Expr] = {}
        for symbol, meaning in self.meanings.items():
            in_full[symbol] = meaning.xreplace(in_full)
        return [formula.xreplace(in_full) for formula in formulas]

    def needed_by(self, formulas: list[sp.Expr]) -> list[sp.Symbol]:
        """The symbols that the formulas use, directly or through others, in order."""
        needed = sp.Tuple(*formulas).free_symbols
        for symbol, meaning in reversed(self.meanings.items()):
            if symbol in needed:
                needed |= meaning.free_symbols
        return [symbol for symbol in self.meanings if symbol in needed]


def _stretches(
    problem: Problem, index: int, edges: list[sp.Expr], names: _Abbreviations
) -> list[Stretch]:
    """The stretches of one layer, loaded by its initial profile, its stores and its source.

    A load is a term on the right-hand side of the transformed equation, given as a pair of a
    profile in x and a factor in s. Stores, such as traps, release their initial content into the
    layer. W is the transform of that release, and q is the layer's wavenumber.
    """
    number = index + 1
    layer = problem.layers[index]
    equation = exact_layer(problem, index)
    wavenumber = names.name(sp.sqrt(equation.ratio), f"q_{number}", positive=True)

    initial = formula_of(layer.initial)
    if initial is None:  # a table or a callable
        raise NoFormula(f"{layer.initial} in layer {number}")
    loads = [(initial, sp.S.One)]
    if equation.released != 0:
        loads.append((sp.S.One, names.name(equation.released, f"W_{number}", real=True)))
    for term, (profile, signal) in enumerate(source_terms(layer), start=1):
        loads.append((profile, names.name_transform(f"Sbar_{number}_{term}", signal)))

    try:
        return stretches_of(problem, index, edges, wavenumber**2, loads)
    except NoFormula:
        raise NoFormula(f"the initial profile or source of layer {number}") from None


def _end_relation(
    problem: Problem, side: str, stretch: Stretch, face_data: dict[str, sp.Expr]
) -> Relation:
    """The condition of the face on this side. Where there is none, ū must be bounded."""
    if side in face_data:
        return relation_at_face(side, conditions(problem)[side], stretch, face_data[side])
    return bounded_relation(domain_of(problem, end_index(problem, side)), side, stretch)


def _collected(entry: sp.Expr, symbols: list[sp.Symbol]) -> sp.Expr:
    """The entry with its terms collected by the symbols, unless it is too large for that."""
    expanded = expanded_if_short(entry)
    if size(expanded) > _LARGEST_COLLECTED:
        return min(expanded, entry, key=size)
    return sp.factor_terms(sp.collect(expanded, symbols, sp.factor_terms))


def _combination(functions: sp.Matrix, row: sp.Matrix) -> sp.Expr:
    """ū from a stretch's functions and a multiple of (A, B, 1)."""
    rising, falling, particular = functions
    # The sign cancels in the quotient. It makes the denominator read 1 − L·R, and not L·R − 1.
    of_rising, of_falling, denominator = -row
    return (of_rising * rising + of_falling * falling) / denominator + particular


def _is_indeterminate_at_centre(problem: Problem, first: Stretch) -> bool:
    """Whether the first stretch is the core of a sphere, with a formula that is 0/0 at r = 0."""
    domain = domain_of(problem, 0)
    return domain.dimension == SPHERE and not domain.inner and first.functions.has(x)


def _at_centre(core: Stretch, row: sp.Matrix) -> sp.Expr:
    """ū at the centre of a sphere, which by l'Hôpital's rule is the slope of r·ū there."""
    slopes = core.times_radius().diff(x)
    return _combination(slopes.xreplace({x: sp.S.Zero}), row)
