"""A problem at s = 0: the stretches of its layers, and the conditions at its two ends.

In each layer the steady state solves  p(0)·u + v·u_x − D·∇²u = the final value of the source.
"""

from collections.abc import Callable

import sympy as sp

from ..layers.kind import ExactLoads, NoFormula
from ..model.faces import Condition
from ..model.formula import x
from ..model.functions import Function
from ..model.grading import is_graded
from ..model.parameters import atoms_in
from ..model.problem import GEOMETRIES, Problem, conditions, edges_of
from ..symbolic.bases import SLAB, domain_of
from ..symbolic.joining import Relation, Stretch, bounded_relation
from .final_values import final_value
from .graded_layer import GradedLayer
from .named import Named
from .stretches import (
    end_index,
    exact_layer,
    formula_of,
    relation_at_face,
    source_terms,
    stretches_of,
)


class SteadyBody:
    """The steady equations of a problem. Raises `NoFormula` for a graded layer that has none.

    Attributes
    ----------
    problem, faces, layers, edges, dimension
        The problem, and its parts in exact numbers.
    ratios
        By layer, q² at s = 0.
    has_parameters
        Whether any of its numbers is a named one.
    has_graded_layer
        Whether any layer is a `GradedLayer`.
    is_held
        Whether a face or a decay draws u to a level. The initial profile of a finite layer then
        leaves no trace.
    is_floating
        Whether nothing at the faces or in the layers fixes the level of u: the body is not held,
        and no flow carries u through a face.
    is_sealed
        Whether it is floating and finite. Its level then follows from the amount in it.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.layers = [exact_layer(problem, index) for index in range(len(problem.layers))]
        self.has_graded_layer = any(isinstance(layer, GradedLayer) for layer in self.layers)
        self._check_graded_layers()
        self.faces = {side: self._face(side, face) for side, face in conditions(problem).items()}
        self.ratios = [layer.steady_ratio for layer in self.layers]
        self.edges = edges_of(problem)
        self.dimension = GEOMETRIES.index(problem.geometry)
        self.has_parameters = bool(atoms_in(problem, Named))

        is_held_by_face = any(face.a != 0 for face in self.faces.values())
        is_held_by_decay = any(layer.steady_rate != 0 for layer in self.layers)
        is_infinite = self.edges[0].is_infinite or self.edges[-1].is_infinite
        self.is_held = is_held_by_face or is_held_by_decay
        self.is_floating = not (self.is_held or any(map(self._is_carried_through, self.faces)))
        self.is_sealed = self.is_floating and not is_infinite

    def _check_graded_layers(self) -> None:
        for number, layer in enumerate(self.layers, 1):
            if isinstance(layer, GradedLayer) and layer.steady_rate != 0:
                raise NoFormula(
                    f"the graded layer {number}, in which u decays or is lost to a store for good"
                )

    def _face(self, side: str, face: Condition) -> Condition:
        """The condition, with γ at the face as its b if it is on the flux of a graded layer."""
        index = end_index(self.problem, side)
        layer = self.layers[index]
        if isinstance(layer, GradedLayer) and is_graded(self.problem.layers[index]):
            return face._replace(b=layer.at_edge(side).conductivity) if face.is_of_flux else face
        return face

    def _is_carried_through(self, side: str) -> bool:
        """Whether a flux in proportion to u crosses this face, besides what its condition gives."""
        layer = self.layers[end_index(self.problem, side)]
        flow = layer.at_edge(side).velocity if isinstance(layer, GradedLayer) else layer.carrying
        return flow != 0 and not self.faces[side].is_of_flux

    def initial(self, index: int) -> sp.Expr:
        """The initial profile of a layer. Raises `NoFormula` for a table or a callable."""
        profile = self.problem.layers[index].initial
        formula = formula_of(profile)
        if formula is None:
            raise NoFormula(f"the amount in {profile}")
        return formula

    def stretches(self, edges: list[sp.Expr]) -> list[list[Stretch]]:
        """By layer, the stretches of the steady state. The `edges` may be rounded."""
        layers = []
        for index, layer in enumerate(self.problem.layers):
            terms = [(profile, final_value(signal)) for profile, signal in source_terms(layer)]
            loads = [(profile, weight) for profile, weight in terms if weight != 0]
            try:
                layers.append(self.stretches_under(loads, index, edges))
            except NoFormula as reason:
                raise NoFormula(str(reason) or f"the source of layer {index + 1}") from None
        return layers

    def stretches_under(self, loads: ExactLoads, index: int, edges: list[sp.Expr]) -> list[Stretch]:
        """The stretches of one layer at s = 0, under any loads."""
        return stretches_of(self.problem, index, edges, self.ratios[index], loads)

    def relation(
        self, side: str, stretch: Stretch, datum: Callable[[Function], sp.Expr] = final_value
    ) -> Relation:
        """The condition at one end of the body. `datum` turns a face's function into a number."""
        if side in self.faces:
            face = self.faces[side]
            return relation_at_face(side, face, stretch, datum(face.data))

        index = end_index(self.problem, side)
        layer = self.layers[index]
        domain = domain_of(self.problem, index)
        outwards = -1 if side == "left" else 1
        is_centre = side == "left" and domain.dimension != SLAB
        # A decay removes the initial value far away, and so does a flow that leads outwards.
        forgets_initial_value = layer.steady_rate != 0 or layer.drift * outwards > 0
        if is_centre or forgets_initial_value:
            return bounded_relation(domain, side, stretch)

        # By diffusion alone, a body that is held draws the whole of a half-space to its level.
        if not (domain.drains or self.is_floating or layer.drift != 0):
            return sp.Matrix([[0, 1, 0]])  # B = 0, for the solution that grows as x or log x

        # The weight of the constant solution is the value far away.
        far_value = self._far_value(index, outwards)
        if layer.drift > 0:
            return sp.Matrix([[0, 1, -far_value]])
        return sp.Matrix([[1, 0, -far_value]])

    def _far_value(self, index: int, outwards: int) -> sp.Expr:
        """u far out in an infinite layer, once its initial value is shared with the stores."""
        initial = self.problem.layers[index].initial
        formula = formula_of(initial)
        if formula is not None:
            initial = formula.xreplace({x: outwards * x})
        layer = self.layers[index]
        return (final_value(initial, x) + layer.total_released) / layer.retardation
