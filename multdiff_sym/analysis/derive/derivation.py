"""All the formulas of a problem, and their order on the page."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from types import SimpleNamespace
from typing import Any

import sympy as sp

from ...body.loads import uncovered
from ...errors import ProblemError, shown
from ...model.formula import t, x
from ...model.numbers import symbolic
from ...model.problem import Problem, conditions
from ...symbolic import local
from ...threads import cached_property, exclusively
from . import pages
from .faces import FaceFormulas, face_formulas
from .layers import LayerFormulas, layer_formulas
from .pages import Formula, Heading, Line
from .steady import steady

_PRINTED_LAYERS = 200


@exclusively
def derive(problem: Problem) -> "Derivation":
    """The problem's ψ, eigenpairs, β, transforms and steady state, as SymPy expressions."""
    if not isinstance(problem, Problem):
        raise ProblemError(f"expected a Problem, got {shown(problem)}; read a problem file with load(path)")
    return Derivation(problem)


class _Layers(Sequence[LayerFormulas]):
    """Each layer's formulas are made when they are asked for, as there may be a million layers."""

    def __init__(self, problem: Problem, states: list[sp.Expr] | None) -> None:
        self.problem, self.states = problem, states

    def __len__(self) -> int:
        return len(self.problem.layers)

    @cached_property
    def starts(self) -> list[sp.Expr]:
        widths = (layer.thickness for layer in self.problem.layers[:-1])
        return list(accumulate(map(symbolic, widths), initial=symbolic(self.problem.start)))

    @exclusively
    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return tuple(self[each] for each in chosen)
        return layer_formulas(self.problem, chosen, self.starts[chosen], self.states and self.states[chosen])


class Derivation:
    """`layers[i]` and `faces["left"]`, `faces["right"]` hold expressions in the `symbols` x, y, t, s, n and lambda_n.

    `steady_note` says why the layers have no `steady_state`, or that its constants are rounded; else it is empty.
    """

    symbols = SimpleNamespace(x=x, y=local.y, t=t, s=local.s, n=local.n, lambda_n=local.lam)

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        states, self.steady_note = steady(problem)
        self.layers: Sequence[LayerFormulas] = _Layers(problem, states)
        self.faces: dict[str, FaceFormulas] = {
            side: face_formulas(side, face) for side, face in conditions(problem).items()
        }

    @exclusively
    def text(self) -> str:
        """Everything as plain text, with the formulas spelled as in SymPy."""
        return pages.text(self._lines())

    @exclusively
    def latex(self) -> str:
        """Everything as LaTeX, for a document that uses amsmath."""
        return pages.latex(self._lines())

    def __str__(self) -> str:
        return self.text()

    @exclusively
    def _repr_latex_(self) -> str:
        return pages.display(self._lines())

    def _lines(self) -> Iterator[Line]:
        yield from self._introduction()
        count, half = len(self.layers), _PRINTED_LAYERS // 2
        for index in [*range(min(half, count)), *range(max(half, count - half), count)]:
            if index == count - half > half:
                yield Heading(f"Layers {half + 1} to {index}")
                yield "These are not printed. In Python they are `derive(problem).layers`."
            yield Heading(f"Layer {index + 1}")
            yield from _layer_lines(self.layers[index])
        for side, face in self.faces.items():
            yield Heading(f"{side.title()} face")
            yield Formula(face.condition.lhs, face.condition.rhs)
            if face.function is not None:
                yield Formula(face.condition.rhs, face.function)
            if face.transform is not None:
                yield Formula(sp.Function("gbar")(local.s), face.transform)
            yield face.note
        if self.steady_note:
            yield Heading("Steady state")
            yield self.steady_note

    def _introduction(self) -> Iterator[Line]:
        yield Heading(self.problem.title or "Formulas")
        yield (
            "In each layer y = x - start. The default method combines the two solutions U of the transformed "
            "equation; a bar marks a Laplace transform."
        )
        if reason := uncovered(self.problem):
            yield f"The series of Carr and March (2018) does not cover {reason}."
            return
        yield (
            "The series of Carr and March (2018) is the following, where g is a face's function or, at an interface, "
            "conductivity times slope. Any f(y) is the layer's initial profile."
        )
        psi_1, psi_2, c, phi = sp.symbols("psi_1 psi_2 cbar_n phi_n")
        series = local.g_L * psi_1 + local.g_R * psi_2 + sp.Sum(c * phi, (local.n, 0, sp.oo))
        driven, rate, direct = local.coefficient()
        yield Formula(sp.Symbol("ubar"), series)
        yield Formula(c, sp.collect(driven, local.DATA, sp.factor) / (local.s + rate) + direct)


def _layer_lines(layer: LayerFormulas) -> Iterator[Line]:
    def numbered(name: str, formulas: Sequence[sp.Expr]) -> Iterator[Formula]:
        return (Formula(sp.Symbol(f"{name}_{k}"), formula) for k, formula in enumerate(formulas, 1))

    yield Formula("start", layer.start)
    yield Formula("thickness", layer.thickness)
    yield from numbered("U", layer.solutions)
    yield from numbered("psi", layer.psi)
    for mode in layer.modes:
        yield "For n = 0:" if mode.equation.rhs == 0 else f"For n = {mode.first}, {mode.first + 1}, ...:"
        yield Formula(mode.equation.lhs, mode.equation.rhs)
        yield Formula(sp.Symbol("phi_n"), mode.eigenfunction)
        yield from numbered("beta", mode.betas)
    if layer.steady_state is not None:
        yield Formula("steady state", layer.steady_state)
