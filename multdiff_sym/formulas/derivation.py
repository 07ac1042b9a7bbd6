"""All the formulas of a problem, and their order on the page."""

from collections.abc import Iterator, Sequence
from types import SimpleNamespace
from typing import Any

import sympy as sp

from ..errors import ProblemError, shown
from ..layers.registry import beyond_the_paper
from ..model.formula import t, x
from ..model.numbers import symbolic
from ..model.problem import Problem, conditions, edges_of
from ..symbolic import local, modes
from ..threads import cached_property, exclusively
from . import pages
from .face_formulas import FaceFormulas, face_formulas
from .generic import Generic
from .lag import Lag, time_lag
from .lambdified import Lambdified
from .layer_formulas import LayerFormulas, layer_formulas
from .pages import Formula, Heading, Line
from .steady_formulas import steady
from .stretches import coefficients, contact_after, exact_layer
from .transformed import transformed

_PRINTED_LAYERS = 200  # and as many have a matrix
_PRINTED_MATRIX = 5  # layers: a wider matrix fits on no page


@exclusively
def derive(problem: Problem) -> "Derivation":
    """The problem's ψ, eigenpairs, β, transforms, matrix, steady state and time lag, as SymPy expressions."""
    if not isinstance(problem, Problem):
        raise ProblemError(
            f"expected a Problem, got {shown(problem)}; read a problem file with load(path)"
        )
    return Derivation(problem)


class _Layers(Sequence[LayerFormulas]):
    """Each layer's formulas are made when they are asked for, as there may be a million layers."""

    def __init__(
        self, generic: Generic, states: list[sp.Expr] | None, transforms: list[sp.Expr] | None
    ) -> None:
        self.generic, self.problem, self.states, self.transforms = (
            generic,
            generic.problem,
            states,
            transforms,
        )

    def __len__(self) -> int:
        return len(self.problem.layers)

    @cached_property
    def starts(self) -> list[sp.Expr]:
        return edges_of(self.problem)

    @exclusively
    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return tuple(self[each] for each in chosen)
        return self.generic.in_symbols(self.named(chosen))

    def named(self, chosen: int) -> LayerFormulas:
        state, transform = (
            formulas and formulas[chosen] for formulas in (self.states, self.transforms)
        )
        return layer_formulas(self.problem, chosen, self.starts[chosen], state, transform)


class Derivation:
    """`layers[i]` and `faces["left"]`, `faces["right"]` hold expressions in the `symbols` x, y, t, s, n and lambda_n.

    `steady_note` says why the layers have no `steady_state`, or that its constants are rounded, and `transform_note`
    why they have no `transform`; else they are empty. `parameters` maps the problem's names to the symbols that stand
    for them in every formula. Those formulas hold for values of the same signs that meet the `assumptions`.
    """

    symbols = SimpleNamespace(x=x, y=local.y, t=t, s=local.s, n=local.n, lambda_n=local.lam)

    def __init__(self, problem: Problem) -> None:
        self.problem, self._generic = problem, Generic(problem)
        generic, problem = self._generic, self._generic.problem
        self.parameters: dict[str, sp.Expr] = generic.symbols
        self.assumptions = (
            *generic.assumptions,
            *(sp.Eq(self.parameters[n], v, evaluate=False) for n, v in generic.pinned.items()),
        )
        self.symbols = SimpleNamespace(
            **{name: generic.own(symbol) for name, symbol in vars(self.symbols).items()}
        )
        self._steady = steady(problem)
        self.steady_note = self._steady.note
        self._transformed = transformed(problem)
        self.transform_note = self._transformed.note
        self.layers = _Layers(generic, self._steady.states, self._transformed.layers)
        self._faces = {
            side: face_formulas(side, face, exact_layer(problem, -(side == "right")))
            for side, face in conditions(problem).items()
        }
        self.faces: dict[str, FaceFormulas] = {
            side: generic.in_symbols(face) for side, face in self._faces.items()
        }

    @property
    @exclusively
    def time_lag(self) -> sp.Expr | None:
        """The time lag at the right face; None if there is none, or no usable closed form."""
        return self._generic.in_symbols(self._lag.formula)

    @property
    @exclusively
    def time_lag_note(self) -> str:
        """Says so if `time_lag` is None because its formula is too large; else it is empty."""
        return self._lag.note

    @property
    @exclusively
    def matrix(self) -> sp.Matrix | None:
        """A(λ) of Appendix C, whose determinant vanishes at each eigenvalue lambda_n; None if it does not apply."""
        return self._generic.in_symbols(self._matrix())

    @cached_property
    def _lag(self) -> Lag:
        return time_lag(self._generic.problem, self._steady)

    def _matrix(self) -> sp.Matrix | None:
        problem, faces = self._generic.problem, conditions(self._generic.problem)
        if beyond_the_paper(problem) or len(problem.layers) > _PRINTED_LAYERS:
            return None
        layers = (
            (layer.thickness, layer.diffusivity, layer.conductivity) for layer in problem.layers
        )
        slabs = [
            modes.Slab._make([*map(symbolic, own), *contact_after(problem, i)])
            for i, own in enumerate(layers)
        ]
        return modes.matrix(
            local.lam, slabs, coefficients(faces["left"]), coefficients(faces["right"])
        )

    @exclusively
    def lambdify(self, expression: Any, library: str = "mpmath") -> Lambdified:
        """Any of these expressions as a function that is called by the names of its symbols, as in f(x=0.7, s=2 + 1j).

        With "mpmath" the value is good to the caller's `mp.dps`. With "numpy" it takes arrays, and
        each entry is good to 1e-12 of its own size. Otherwise the call raises `AccuracyError`.
        An equation gives its two sides' difference. A parameter that is not given has its value in
        the problem. The function can be pickled.
        """
        names = [symbol.name for symbol in vars(self.symbols).values()]
        return Lambdified(expression, library, names, self._generic)

    @exclusively
    def text(self) -> str:
        """Everything as plain text, in the paper's notation."""
        return pages.text(self._lines())

    @exclusively
    def latex(self) -> str:
        """Everything as LaTeX, for a document that uses amsmath."""
        return pages.latex(self._lines())

    def __getstate__(self) -> dict[str, Problem]:
        return {"problem": self.problem}

    def __setstate__(self, state: dict[str, Problem]) -> None:
        vars(self).update(vars(derive(state["problem"])))

    def __str__(self) -> str:
        return self.text()

    @exclusively
    def _repr_latex_(self) -> str:
        return pages.display(self._lines())

    def _lines(self) -> Iterator[Line]:
        lines = [self._generic.in_symbols(pages.printable(line)) for line in self._named_lines()]
        yield from (*lines[:2], *_parameter_lines(self._generic), *lines[2:])

    def _named_lines(self) -> Iterator[Line]:
        yield Heading(self.problem.title or "Formulas")
        yield "A bar marks a Laplace transform. Equation numbers are those of Carr and March (2018)."
        yield from self._face_lines()
        yield from self._transform_lines()
        yield from self._series_lines()
        count, half = len(self.layers), _PRINTED_LAYERS // 2
        for index in [*range(min(half, count)), *range(max(half, count - half), count)]:
            if index == count - half > half:
                yield Heading(f"Layers {half + 1} to {index}")
                yield "These are not printed. In Python they are `derive(problem).layers`."
            yield Heading(f"Layer {index + 1}")
            yield from _layer_lines(self.layers.named(index))
        yield from self._matrix_lines()
        if self.steady_note:
            yield Heading("Steady state")
            yield self.steady_note
        if self._lag.formula is not None:
            yield Heading("Time lag")
            yield Formula("at the right face", self._lag.formula)
        elif self._lag.note:
            yield Heading("Time lag")
            yield self._lag.note

    def _face_lines(self) -> Iterator[Line]:
        for side, face in self._faces.items():
            letter = side[0].upper()
            yield Heading(f"{side.title()} face, eq. ({4 if side == 'left' else 5})")
            yield Formula(face.condition.lhs, function := sp.Function(f"g_{letter}")(t))
            if face.function is not None:
                yield Formula(function, face.function)
            if face.transform is not None:
                yield Formula(sp.Symbol(f"gbar_{letter}"), face.transform)
            yield face.note

    def _transform_lines(self) -> Iterator[Line]:
        found = self._transformed
        yield Heading("The transform of the solution")
        if found.note:
            yield found.note
        yield from (
            Formula(sp.Symbol(f"ubar_{i}"), formula) for i, formula in enumerate(found.short, 1)
        )
        if any(symbol.name[:2] in ("L_", "P_", "R_", "Q_") for symbol, _ in found.abbreviations):
            yield "where, with L_i, P_i for what is reflected and sent from the left, and R_i, Q_i from the right:"
        elif found.abbreviations:
            yield "where:"
        yield from (
            Formula(*pair) for pair in found.abbreviations if not pair[0].name.startswith("gbar")
        )

    def _series_lines(self) -> Iterator[Line]:
        yield Heading("The series, eqs. (35) and (36)")
        if reason := beyond_the_paper(self._generic.problem):
            yield f"It does not cover {reason}."
        else:
            yield "Here g is a face's function or, at an interface, conductivity times slope."
            psi_1, psi_2, c, phi = sp.symbols("psi_1 psi_2 cbar_n phi_n")
            driven, rate, direct = local.coefficient()
            yield Formula(
                sp.Symbol("ubar"),
                local.g_L * psi_1 + local.g_R * psi_2 + sp.Sum(c * phi, (local.n, 0, sp.oo)),
            )
            yield Formula(c, sp.collect(driven, local.DATA, sp.factor) / (local.s + rate) + direct)
        yield (
            "In each layer y = x - start, and any f(y) is its initial profile. The default method combines the two "
            "solutions U of the transformed equation."
        )

    def _matrix_lines(self) -> Iterator[Line]:
        if not beyond_the_paper(self._generic.problem):
            yield Heading("The classical solution, Appendix C")
            yield "Its positive eigenvalues are the positive roots of det A."
            is_small = len(self.layers) <= _PRINTED_MATRIX
            yield (
                Formula(sp.Symbol("A"), self._matrix())
                if is_small
                else "A is too wide to print; Python has it as `matrix`."
            )


def _parameter_lines(generic: Generic) -> Iterator[Line]:
    if given := generic.stated.parameters:
        yield Heading("Parameters")
        yield "The formulas are for general values. They were checked near these, and hold for the same signs."
        for name, symbol in generic.symbols.items():
            yield Formula(sp.Symbol(name), given.known[name] if name in generic.free else symbol)
        if generic.pinned:
            yield f"These stand at their values, as others would change a formula's shape: {', '.join(generic.pinned)}."
        yield from (Formula("assumed", assumption) for assumption in generic.assumptions)
        if generic.has_primed:
            yield "A prime marks a symbol of these formulas whose name a parameter has too: D′ would be a diffusivity."


def _layer_lines(layer: LayerFormulas) -> Iterator[Line]:
    def numbered(name: str, formulas: Sequence[sp.Expr]) -> Iterator[Formula]:
        return (Formula(sp.Symbol(f"{name}_{k}"), formula) for k, formula in enumerate(formulas, 1))

    yield Formula("start", layer.start)
    yield Formula("thickness", layer.thickness)
    yield from numbered("U", layer.solutions)
    yield from numbered("psi", layer.psi)
    for mode in layer.modes:
        yield (
            "For n = 0:"
            if mode.equation.rhs == 0
            else f"For n = {mode.first}, {mode.first + 1}, ...:"
        )
        yield Formula(mode.equation.lhs, mode.equation.rhs)
        yield Formula(sp.Symbol("phi_n"), mode.eigenfunction)
        yield from numbered("beta", mode.betas)
    if layer.steady_state is not None:
        yield Formula("steady state", layer.steady_state)
