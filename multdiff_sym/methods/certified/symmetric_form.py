"""Step 1 of the proof in docs/certificate.md: the problem in a symmetric (self-adjoint) form.

Let Θ be the product of the partitions to the left, and n = 0, 1, 2 for a slab, a cylinder or a
sphere. In terms of

    z = Θ·exp(−∫v/D dx)·ū,      Q = rⁿ·J̄,      and the weight W = rⁿ·ū/z,

the transformed equation of a layer with the profile f is

    p·c·W·z + Q' = c·W·(z/ū)·f,      Q = −γ·W·z'.

Across a contact Q is continuous, and z falls by a resistance times Q. So the whole body behaves as
an electrical line, with resistances along it and capacities beside it.
"""

from typing import Protocol

import sympy as sp
from flint import arb

from ...layers.coefficients import Coefficients
from ...layers.exact_layer import ExactLayer
from ...model.numbers import symbolic
from ...model.problem import GEOMETRIES, Problem, conditions, edges_of
from ...numeric.arithmetics import Scalar
from ...numeric.linear.tridiagonal import EndRow
from ...symbolic.conditions import face_row, interface_row
from .certificate_limits import no_proof
from .exact_order import sign
from .rigorous import real
from .rigorous_numbers import RIGOROUS


class SymmetricForm:
    """The numbers of that form, in balls. Layers are given by their indices, and positions exactly.

    Attributes
    ----------
    dimension
        The n above.
    edges
        The exact positions of the faces and interfaces. The first and the last may be infinite.
    has_core
        Whether the body is a solid cylinder or sphere.
    coefficients
        The layers' coefficients and p(s).
    store_bounds
        What the energy estimate needs of each sort of store that occurs.
    contact_resistances
        The resistance of each imperfect contact, by the index of the layer before it.
    face_rows
        By side, the condition of each face: value·z + inflow·(Q inwards) = known·(its function).
        Neither `value` nor `inflow` is negative, so their ratio is a resistance.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.dimension = GEOMETRIES.index(problem.geometry)
        self.edges = edges_of(problem)
        self.has_core = self.dimension > 0 and problem.left is None
        self.coefficients = Coefficients(problem.layers, self.dimension, RIGOROUS)
        self.store_bounds = [store.rigorous_bounds() for store in self.coefficients.stores]

        self.contact_resistances: dict[int, arb] = {}
        self._anchor_scalings = [arb(1)]  # z/ū at the anchor of each layer
        for layer in range(len(problem.interfaces)):
            self._cross_interface(layer)
        self.face_rows = {side: self._face_row(side) for side in conditions(problem)}

    def anchor(self, layer: int) -> sp.Expr:
        """The edge from which a layer's exponentials are measured: the left, if that is finite."""
        left = self.edges[layer]
        return self.edges[layer + 1] if left.is_infinite else left

    def scaling(self, layer: int, position: sp.Expr) -> arb:
        """z/ū."""
        distance = real(position - self.anchor(layer))
        return self._anchor_scalings[layer] * (-2 * self.coefficients.drift[layer] * distance).exp()

    def has_constant_scaling(self, layer: int) -> bool:
        """Whether z/ū is the same throughout the layer."""
        return self.coefficients.drift[layer].is_zero()

    def area(self, position: sp.Expr) -> arb:
        """rⁿ, which is Q/J̄."""
        return real(position) ** self.dimension

    def capacity(self, layer: int, start: sp.Expr, end: sp.Expr) -> arb:
        """∫ c·W dx."""
        if start == end:
            return arb(0)
        weight = self._integral(layer, start, end, self.dimension, scaling_power=-1)
        return self.coefficients.capacity[layer] * weight

    def resistance(self, layer: int, start: sp.Expr, end: sp.Expr) -> arb:
        """∫ dx/(γ·W), in a layer that has resistance."""
        reciprocal_weight = self._integral(layer, start, end, -self.dimension, scaling_power=1)
        return reciprocal_weight / self.coefficients.conduction[layer]

    def squared_norm(self, layer: int, start: sp.Expr, end: sp.Expr, power: int = 0) -> arb:
        """∫ c·W·|(z/ū)·f|² dx for the profile f = r^power."""
        weight = self._integral(layer, start, end, self.dimension + 2 * power, scaling_power=1)
        return self.coefficients.capacity[layer] * weight

    def _integral(
        self, layer: int, start: sp.Expr, end: sp.Expr, power: int, scaling_power: int
    ) -> arb:
        """∫ r^power·(z/ū)^scaling_power dx. In a slab the power is 0; elsewhere z/ū is constant."""
        at_start = self.scaling(layer, start) ** scaling_power
        if self.dimension > 0:
            return at_start * integral(power, None, real(start), real(end))
        width = real(end - start)
        if self.has_constant_scaling(layer):
            return at_start * width
        rate = -2 * scaling_power * self.coefficients.drift[layer]
        return at_start * integral(0, rate, arb(0), width)

    def _cross_interface(self, layer: int) -> None:
        """Carry z/ū into the next layer, and note the resistance between the two."""
        interface = self.problem.interfaces[layer]
        edge = self.edges[layer + 1]
        reciprocal_transfer = 1 / symbolic(interface.transfer)
        partition, resistance = interface_row()(
            RIGOROUS, real(symbolic(interface.partition)), real(reciprocal_transfer)
        )
        scaling = self.scaling(layer, edge)
        self._anchor_scalings.append(scaling * partition)
        if reciprocal_transfer != 0:
            self.contact_resistances[layer] = resistance * scaling / self.area(edge)

    def _face_row(self, side: str) -> EndRow:
        """The row is first made in exact numbers, to decide the sign of its factor of ū."""
        face = conditions(self.problem)[side]
        layer = 0 if side == "left" else len(self.problem.layers) - 1
        edge = self.edges[0 if side == "left" else -1]
        exact = ExactLayer(self.problem.layers[layer], self.dimension)
        carrying = 0 if face.is_of_flux else exact.carrying
        u_factor, flux_factor = face_row(side, True).at(
            symbolic(face.a), symbolic(face.b), exact.conductivity, carrying
        )
        u_sign = sign(u_factor)
        if u_sign < 0:
            raise no_proof(
                f"a flow that enters through the {side} face with a condition on the gradient"
            )
        value = real(u_factor) / self.scaling(layer, edge) if u_sign > 0 else arb(0)
        inflow_factor = flux_factor if side == "left" else -flux_factor
        return EndRow(value, real(inflow_factor) / self.area(edge), real(symbolic(face.gain)))


class _Functions(Protocol):
    """A supplier of exp and log: the class of balls, or SymPy."""

    def exp(self, value: Scalar, /) -> Scalar: ...

    def log(self, value: Scalar, /) -> Scalar: ...


def integral(
    power: int, rate: Scalar | None, start: Scalar, end: Scalar, library: _Functions = arb
) -> Scalar:
    """∫ exp(rate·r) dr from `start` to `end`; or ∫ r^power dr if the rate is None.

    The `library` is SymPy when `derivations` proves this function.
    """
    if rate is not None:
        return (library.exp(rate * end) - library.exp(rate * start)) / rate
    if power == -1:
        return library.log(end / start)
    return (end ** (power + 1) - start ** (power + 1)) / (power + 1)
