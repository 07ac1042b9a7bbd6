"""All the formulas of one problem, while its parameters are still named numbers."""

from dataclasses import replace

import sympy as sp

from ..layers.registry import beyond_the_paper
from ..model.numbers import symbolic
from ..model.problem import Problem, conditions, edges_of
from ..symbolic import local, modes
from ..threads import cached_property
from .action_time import ActionTimes, mean_action_times
from .face_formulas import FaceFormulas, face_formulas
from .generic import GenericProblem
from .lag import Lag, time_lag
from .layer_formulas import LayerFormulas, layer_formulas
from .steady_formulas import steady
from .stretches import contact_after, end_index, exact_layer, face_coefficients
from .transformed import transformed

_MOST_LAYERS_IN_MATRIX = 200  # the matrix is dense, with (2m)² entries


class NamedFormulas:
    """The formulas of a problem. `generic.in_symbols` turns any of them into what the user sees.

    Those of a single layer are made on demand, since there may be a million layers.
    """

    def __init__(self, stated: Problem) -> None:
        self.generic = GenericProblem(stated)
        self.problem = self.generic.problem
        self.steady = steady(self.problem)
        self.transformed = transformed(self.problem)
        self.faces: dict[str, FaceFormulas] = {}
        for side, face in conditions(self.problem).items():
            layer = exact_layer(self.problem, end_index(self.problem, side))
            self.faces[side] = face_formulas(side, face, layer)

    @cached_property
    def lag(self) -> Lag:
        """The time lag at the right face."""
        return time_lag(self.problem, self.steady)

    @cached_property
    def action_times(self) -> ActionTimes:
        """The mean action time of u in the layers."""
        return mean_action_times(self.problem, self.steady)

    def layer(self, index: int) -> LayerFormulas:
        """The formulas of one layer, counted from 0."""
        states = self.steady.states
        transforms = self.transformed.layers
        state = None if states is None else states[index]
        transform = None if transforms is None else transforms[index]
        formulas = layer_formulas(self.problem, index, self.edges[index], state, transform)
        return replace(formulas, mean_action_time=self.action_times.formulas.get(index))

    def matrix(self) -> sp.Matrix | None:
        """A(λ) of Carr and March, Appendix C, or None if it does not apply or is too large."""
        problem = self.problem
        if len(problem.layers) > _MOST_LAYERS_IN_MATRIX or beyond_the_paper(problem):
            return None
        slabs = []
        for index, layer in enumerate(problem.layers):
            contact = contact_after(problem, index)
            slab = modes.Slab(
                thickness=symbolic(layer.thickness),
                diffusivity=symbolic(layer.diffusivity),
                conductivity=symbolic(layer.conductivity),
                partition=contact.partition,
                resistance=contact.resistance,
            )
            slabs.append(slab)
        faces = conditions(problem)
        left = face_coefficients(faces["left"])
        right = face_coefficients(faces["right"])
        return modes.matrix(local.lam, slabs, left, right)

    @cached_property
    def edges(self) -> list[sp.Expr]:
        """l_0 to l_m, the positions of the faces and interfaces."""
        return edges_of(self.problem)
