"""What the page of `derive` says: its headings, sentences and formulas, in order."""

from collections.abc import Iterator, Sequence
from types import MappingProxyType

import sympy as sp

from ..layers.registry import beyond_the_paper
from ..model.formula import t, x
from ..symbolic import local
from .face_formulas import FaceFormulas
from .generic import GenericProblem
from .layer_formulas import LayerFormulas
from .named_formulas import NamedFormulas
from .pages import Formula, Heading, Line, printable
from .transformed import Transformed

# The variables of the formulas, under the names by which `Derivation.symbols` has them.
VARIABLES = MappingProxyType(
    {"x": x, "y": local.y, "t": t, "s": local.s, "n": local.n, "lambda_n": local.lam}
)

_LAYERS_AT_EACH_END = 100  # any layers between these are not printed
_MOST_LAYERS_IN_PRINTED_MATRIX = 5  # a wider matrix fits on no page
_EQUATION_OF_FACE = {"left": 4, "right": 5}  # its number in the paper


def page_lines(formulas: NamedFormulas) -> list[Line]:
    """The whole page, in symbols."""
    generic = formulas.generic
    body = [printable(line) for line in _body(formulas)]
    lines: list[Line] = [
        Heading(generic.stated.title if generic.stated.title else "Formulas"),
        "A bar marks a Laplace transform. Equation numbers are those of Carr and March (2018).",
    ]
    if generic.stated.parameters:
        lines += _parameters(generic)
        if any(map(generic.clashes, _symbols_in(body))):
            lines.append(
                "A prime marks a symbol of these formulas whose name a parameter has too: "
                "D′ would be a diffusivity."
            )
    return lines + [generic.in_symbols(line) for line in body]


def _symbols_in(lines: list[Line]) -> set[sp.Symbol]:
    symbols = set(VARIABLES.values())
    for line in lines:
        if isinstance(line, Formula):
            symbols |= line.right.atoms(sp.Symbol)
            if not isinstance(line.left, str):
                symbols |= line.left.atoms(sp.Symbol)
    return symbols


def _parameters(generic: GenericProblem) -> Iterator[Line]:
    yield Heading("Parameters")
    yield (
        "The formulas are for general values. "
        "They were checked near these, and hold for the same signs."
    )
    values = generic.stated.parameters.known
    for name, formula in generic.symbols.items():
        yield Formula(sp.Symbol(name), values[name] if name in generic.free else formula)
    if generic.pinned:
        names = ", ".join(generic.pinned)
        yield f"These stand at their values, as others would change a formula's shape: {names}."
    for assumption in generic.assumptions:
        yield Formula("assumed", assumption)


def _body(formulas: NamedFormulas) -> Iterator[Line]:
    """All that follows the parameters, in named numbers."""
    obstacle = beyond_the_paper(formulas.problem)
    for side, face in formulas.faces.items():
        yield from _face(side, face)
    yield from _transform(formulas.transformed)
    yield from _series(obstacle)
    yield from _layers(formulas)
    if obstacle is None:
        yield from _classical_solution(formulas)
    if formulas.steady.note:
        yield Heading("Steady state")
        yield formulas.steady.note
    if formulas.lag.formula is not None:
        yield Heading("Time lag")
        yield Formula("at the right face", formulas.lag.formula)
    elif formulas.lag.note:
        yield Heading("Time lag")
        yield formulas.lag.note


def _face(side: str, face: FaceFormulas) -> Iterator[Line]:
    letter = side[0].upper()
    g = sp.Function(f"g_{letter}")(t)
    yield Heading(f"{side.title()} face, eq. ({_EQUATION_OF_FACE[side]})")
    yield Formula(face.condition.lhs, g)
    if face.function is not None:
        yield Formula(g, face.function)
    if face.transform is not None:
        yield Formula(sp.Symbol(f"gbar_{letter}"), face.transform)
    yield face.note


def _transform(transformed: Transformed) -> Iterator[Line]:
    yield Heading("The transform of the solution")
    if transformed.note:
        yield transformed.note
    yield from _numbered("ubar", transformed.short)
    if transformed.has_reflections:
        yield (
            "where, with L_i, P_i for what is reflected and sent from the left, "
            "and R_i, Q_i from the right:"
        )
    elif transformed.abbreviations:
        yield "where:"
    for symbol, meaning in transformed.abbreviations:
        yield Formula(symbol, meaning)


def _series(obstacle: str | None) -> Iterator[Line]:
    """The paper's series, unless an `obstacle` puts the problem beyond it."""
    yield Heading("The series, eqs. (35) and (36)")
    if obstacle is not None:
        yield f"It does not cover {obstacle}."
    else:
        psi_1, psi_2, c, phi = sp.symbols("psi_1 psi_2 cbar_n phi_n")
        series = local.g_L * psi_1 + local.g_R * psi_2 + sp.Sum(c * phi, (local.n, 0, sp.oo))
        driven, rate, direct = local.coefficient()
        numerator = sp.collect(driven, local.DATA, sp.factor)
        yield "Here g is a face's function or, at an interface, conductivity times slope."
        yield Formula(sp.Symbol("ubar"), series)
        yield Formula(c, numerator / (local.s + rate) + direct)
    yield (
        "In each layer y = x - start, and any f(y) is its initial profile. "
        "The default method combines the two solutions U of the transformed equation."
    )


def _layers(formulas: NamedFormulas) -> Iterator[Line]:
    count = len(formulas.problem.layers)
    end_of_head = min(_LAYERS_AT_EACH_END, count)
    start_of_tail = max(end_of_head, count - _LAYERS_AT_EACH_END)
    for index in range(end_of_head):
        yield from _layer(index, formulas.layer(index))
    if start_of_tail > end_of_head:
        yield Heading(f"Layers {end_of_head + 1} to {start_of_tail}")
        yield "These are not printed. In Python they are `derive(problem).layers`."
    for index in range(start_of_tail, count):
        yield from _layer(index, formulas.layer(index))


def _layer(index: int, layer: LayerFormulas) -> Iterator[Line]:
    yield Heading(f"Layer {index + 1}")
    yield Formula("start", layer.start)
    yield Formula("thickness", layer.thickness)
    yield from _numbered("U", layer.solutions)
    yield from _numbered("psi", layer.psi)
    for family in layer.modes:
        if family.equation.rhs == 0:
            yield "For n = 0:"
        else:
            yield f"For n = {family.first}, {family.first + 1}, ...:"
        yield Formula(family.equation.lhs, family.equation.rhs)
        yield Formula(sp.Symbol("phi_n"), family.eigenfunction)
        yield from _numbered("beta", family.betas)
    if layer.steady_state is not None:
        yield Formula("steady state", layer.steady_state)


def _classical_solution(formulas: NamedFormulas) -> Iterator[Line]:
    yield Heading("The classical solution, Appendix C")
    yield "Its positive eigenvalues are the positive roots of det A."
    if len(formulas.problem.layers) <= _MOST_LAYERS_IN_PRINTED_MATRIX:
        yield Formula(sp.Symbol("A"), formulas.matrix())
    else:
        yield "A is too wide to print; Python has it as `matrix`."


def _numbered(name: str, formulas: Sequence[sp.Expr]) -> Iterator[Formula]:
    for number, formula in enumerate(formulas, start=1):
        yield Formula(sp.Symbol(f"{name}_{number}"), formula)
