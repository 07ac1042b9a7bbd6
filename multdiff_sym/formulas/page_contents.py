"""What the page of `derive` says: its sections in order, as a `Document`.

`page_problem.py` states the problem and `page_series.py` has the paper's method. The sections on
the parameters and on the results in closed form are here.
"""

from collections.abc import Iterator, Sequence
from types import MappingProxyType

import sympy as sp

from ..documents.blocks import Block, Display, Document, Heading, Paragraph, literal
from ..layers.registry import beyond_the_paper
from ..model.formula import t, x
from ..symbolic import local
from .generic import GenericProblem
from .layer_formulas import layer_solutions
from .named_formulas import NamedFormulas
from .page_groups import grouped, printed_numbers
from .page_integrals import NamedIntegrals
from .page_problem import Statement
from .page_series import Series
from .page_symbols import Index, PageSymbols, i
from .readable import printable, readable
from .stretches import graded_indices

# The variables of the formulas, under the names by which `Derivation.symbols` has them.
VARIABLES = MappingProxyType(
    {"x": x, "y": local.y, "t": t, "s": local.s, "n": local.n, "lambda_n": local.lam}
)

_MOST_LAYERS_IN_PRINTED_MATRIX = 5  # it has two rows for each


def page(formulas: NamedFormulas) -> Document:
    """The whole page, in symbols."""
    generic = formulas.generic
    body = [printable(block) for block in _body(formulas, PageSymbols(generic))]
    blocks: list[Block] = [
        Paragraph(
            "The notation and the equation numbers are those of Carr and March, Appl. Math. "
            "Comput. 333 (2018) 286-303. A bar marks a Laplace transform in time."
        )
    ]
    if generic.stated.parameters:
        blocks += _parameters(generic)
        if _has_primes(body, generic):
            blocks.append(
                Paragraph(
                    "A prime marks a symbol of these formulas whose name a parameter has too. "
                    "It is never a derivative."
                )
            )
    for block in body:
        blocks.append(generic.in_symbols(block) if isinstance(block, Display) else block)
    title = literal(generic.stated.title) if generic.stated.title else "Formulas"
    return Document(title, [readable(block) for block in blocks])


def _has_primes(blocks: Sequence[Block], generic: GenericProblem) -> bool:
    """Whether a symbol in the blocks has a prime, or will get one from `in_symbols`."""
    symbols = set()
    for block in blocks:
        if isinstance(block, Display):
            symbols |= sp.Tuple(*block.members).atoms(sp.Symbol)
    return any("'" in symbol.name or generic.clashes(symbol) for symbol in symbols)


def _parameters(generic: GenericProblem) -> Iterator[Block]:
    yield Heading("Parameters")
    yield Paragraph(
        "The formulas are for general values. "
        "They were checked near these, and hold for the same signs."
    )
    values = generic.stated.parameters.known
    for name, formula in generic.symbols.items():
        yield Display((sp.Symbol(name), values[name] if name in generic.free else formula))
    if generic.pinned:
        pinned = ", ".join(generic.pinned)
        yield Paragraph(
            f"These stand at their values, as others would change a formula's shape: {pinned}."
        )
    if generic.assumptions:
        yield Paragraph("It is assumed that:")
    for assumption in generic.assumptions:
        yield Display((assumption.gts, assumption.lts), (">",))


def _body(formulas: NamedFormulas, names: PageSymbols) -> Iterator[Block]:
    """All that follows the parameters, in named numbers."""
    obstacle = beyond_the_paper(formulas.problem)
    yield from Statement(formulas, names).blocks()
    if obstacle is None:
        yield from Series(formulas, names).blocks()
    else:
        yield Heading("The semi-analytical solution")
        layers = "each uniform layer" if graded_indices(formulas.problem) else "each layer"
        yield Paragraph(
            f"The paper's series (35) and system (37) do not cover {obstacle}. The default "
            f"method solves the equations above with a closed form in {layers}."
        )
    yield from _transform(formulas, names)
    if obstacle is None:
        yield from _classical_solution(formulas, names)
    integrals = NamedIntegrals(formulas.generic)
    yield from _steady_state(formulas, names, integrals)
    yield from _time_lag(formulas, names, integrals)
    yield from _mean_action_time(formulas, names)


def _transform(formulas: NamedFormulas, names: PageSymbols) -> Iterator[Block]:
    transformed = formulas.transformed
    count = len(formulas.problem.layers)
    yield Heading("The transform in closed form")
    if transformed.layers is None:
        yield Paragraph(literal(transformed.note))
        if not graded_indices(formulas.problem):
            yield from _solutions(formulas, names)
        return

    renamed = {
        sp.Symbol("gbar_L", real=True): names.transformed_datum(0),
        sp.Symbol("gbar_R", real=True): names.transformed_datum(count),
    }
    for symbol, _ in transformed.abbreviations:
        letter, *subscripts = symbol.name.split("_")
        if letter == "Sbar":
            renamed[symbol] = names.function("S", *subscripts, accent="bar")
        else:
            renamed[symbol] = names.constant(letter, *map(int, subscripts))

    arguments = f"x, {names.variable(local.s)}"
    for number, formula in enumerate(transformed.short, start=1):
        name = names.function("u", number, accent="bar", at=arguments)
        yield Display((name, formula.xreplace(renamed)))
    if transformed.has_reflections:
        left, right = (
            " and ".join(f"${names.constant(letter, i)}$" for letter in letters)
            for letters in ("LP", "RQ")
        )
        yield Paragraph(
            f"Here {left} are what is reflected and sent from the left, and {right} from the right:"
        )
    elif transformed.abbreviations:
        yield Paragraph("Here:")
    for symbol, meaning in transformed.abbreviations:
        yield Display((symbol.xreplace(renamed), meaning.xreplace(renamed)))


def _solutions(formulas: NamedFormulas, names: PageSymbols) -> Iterator[Block]:
    """The solutions without a load in each layer, which a closed form of ū would have shown."""

    def describe(number: int, index: Index) -> Iterator[Block]:
        start = formulas.edges[number - 1]
        distance = x if start == 0 else x - names.edge(index - 1)
        for k, solution in enumerate(layer_solutions(formulas.problem, number - 1, start), 1):
            yield Display((names.function("U", index, k), solution.xreplace({local.y: distance})))

    yield Paragraph("The default method combines these solutions of the transformed equation.")
    yield from grouped("Layer", len(formulas.problem.layers), describe, names)


def _classical_solution(formulas: NamedFormulas, names: PageSymbols) -> Iterator[Block]:
    count = len(formulas.problem.layers)
    yield Heading("The classical solution, Appendix C")
    if count > _MOST_LAYERS_IN_PRINTED_MATRIX:
        yield Paragraph("Its matrix is too large to print. See `derive(problem).matrix` in Python.")
        return

    eigenvalue = names.constant("lambda")
    yield Paragraph(
        f"An eigenfunction of the whole body has a sine of weight ${names.function('zeta', i)}$ "
        f"and a cosine of weight ${names.function('xi', i)}$ in each layer. A positive "
        f"${eigenvalue}$ is an eigenvalue if the determinant of these equations is zero."
    )
    weights = []
    for number in range(1, count + 1):
        weights += [names.function("zeta", number), names.function("xi", number)]
    matrix = sp.Matrix(formulas.matrix()).xreplace({local.lam: eigenvalue})
    for row in matrix * sp.Matrix(weights):
        yield Display((row, sp.S.Zero))


def _steady_state(
    formulas: NamedFormulas, names: PageSymbols, integrals: NamedIntegrals
) -> Iterator[Block]:
    steady = formulas.steady
    yield Heading("Steady state")
    if steady.note:
        yield Paragraph(literal(steady.note))
    if steady.states is not None:
        for number in printed_numbers(1, len(steady.states)):
            limit = names.function("u", number, at=r"x, \infty")
            yield Display((limit, integrals.shortened(steady.states[number - 1])))
    if steady.fluxes is not None:
        yield Paragraph("The steady flux is:")
        for number in printed_numbers(1, len(steady.fluxes)):
            limit = names.function("J", number, at=r"x, \infty")
            yield Display((limit, integrals.shortened(steady.fluxes[number - 1])))
    yield from integrals.definitions()


def _time_lag(
    formulas: NamedFormulas, names: PageSymbols, integrals: NamedIntegrals
) -> Iterator[Block]:
    lag = formulas.lag
    if lag.formula is not None:
        yield Heading("Time lag at the right face")
        yield Display((names.constant("t", r"\mathrm{lag}"), integrals.shortened(lag.formula)))
        yield from integrals.definitions()
    elif lag.note:
        yield Heading("Time lag")
        yield Paragraph(literal(lag.note))


def _mean_action_time(formulas: NamedFormulas, names: PageSymbols) -> Iterator[Block]:
    times = formulas.action_times
    if times.formulas or times.note:
        yield Heading("Mean action time")
    if times.note:
        yield Paragraph(literal(times.note))
    for index, formula in times.formulas.items():
        yield Display((names.function("T", index + 1, at="x"), formula))
