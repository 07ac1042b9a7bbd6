"""A problem's numbers as arrays in one arithmetic: its layers, faces and interfaces.

The conditions are those of Carr and March, eqs. (4), (5) and (10), in the forms that
`symbolic.conditions` derives for a linear system in ū and the flux J.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..layers.geometry import Geometry
from ..layers.graded.layer_grading import Grading
from ..layers.stack import Stack
from ..model.faces import Condition
from ..model.numbers import packed
from ..model.problem import Problem, conditions
from ..numeric.arithmetics import Arithmetic, Indices, Reals, Scalar
from ..symbolic.conditions import face_row, interface_row
from ..threads import cached_property

if TYPE_CHECKING:
    from ..network.species_network import Network


class FaceRow(NamedTuple):
    """A face's condition in two forms: a·u + b·∂u/∂n = gain·g(t) = of_u·u + of_flux·J."""

    a: Scalar
    b: Scalar
    gain: Scalar
    of_u: Scalar
    of_flux: Scalar
    # Whether a flow enters where the gradient is given. What it brings in then rises with u there.
    has_feedback: bool


class Body(Geometry):
    """The geometry, with what fills and surrounds it. Use it inside `arithmetic.working()`.

    Attributes
    ----------
    layers
        The coefficients and responses of the layers.
    faces
        The rows of the faces that it has, under "left" and "right".
    network
        If this is the body of one species among several, their `Network`.
    is_mobile
        False for a species that stays where it is.
    """

    network: "Network | None" = None
    is_mobile = True

    def __init__(
        self, problem: Problem, arithmetic: Arithmetic, bits: int | None = None, tail_bits: int = 0
    ) -> None:
        super().__init__(problem, arithmetic, bits, tail_bits)
        self.layers = Stack(self)
        self.faces = {
            side: self._face_row(side, face) for side, face in conditions(problem).items()
        }

    def _face_row(self, side: str, face: Condition) -> FaceRow:
        ar, layers = self.arithmetic, self.layers
        end, inwards = (0, 1) if side == "left" else (-1, -1)
        a, b, gain = ar.reals(packed([face.a, face.b, face.gain]))
        if face.is_of_flux or face.b == 0:  # b stands for γ, or γ plays no part
            of_u, of_flux = face_row(side)(ar, a, b, b if face.is_of_flux else 1)
            return FaceRow(a, b, gain, of_u, of_flux, has_feedback=False)
        # The condition is on u_x, which is the flux less what the flow carries.
        law = layers.flux_law(np.arange(self.count)[[end]], self.edges[[end]], side)
        [conductivity], [carrying] = law.conductivity, law.carrying
        of_u, of_flux = face_row(side, True)(ar, a, b, conductivity, carrying)
        has_feedback = bool(face.b != 0 and inwards * carrying > 0)
        return FaceRow(a, b, gain, of_u, of_flux, has_feedback)

    @property
    def has_elements(self) -> bool:
        """Whether its transform comes from spectral elements, and not from closed forms alone."""
        return self.network.has_elements if self.network else bool(self.layers.gradings)

    @property
    def with_other_species(self) -> list["Body"]:
        """The bodies of all species, or just this one."""
        return self.network.bodies if self.network else [self]

    @property
    def all_gradings(self) -> list[Grading]:
        """Those of its layers, and those of all other species and of the reactions."""
        return self.network.gradings if self.network else list(self.layers.gradings.values())

    @property
    def carriers(self) -> list["Body"]:
        """The bodies of all species that can carry u here from elsewhere, or just this one."""
        if self.network is None:
            return [self]
        return [body for body in self.network.bodies if body.is_mobile]

    @property
    def has_feedback(self) -> bool:
        """Whether any face has; see `FaceRow`."""
        return any(face.has_feedback for face in self.faces.values())

    @cached_property
    def imperfect(self) -> Indices:
        """The indices of the interfaces with a finite transfer coefficient H."""
        return np.flatnonzero([each.transfer != math.inf for each in self.problem.interfaces])

    def contacts(self, ar: Arithmetic) -> tuple[Reals, Reals]:
        """The partition θ and the resistance 1/H of each interface, as the user gave them."""
        interfaces = self.problem.interfaces
        partition = ar.reals(packed([interface.partition for interface in interfaces]))
        transfer = ar.reals(packed([interfaces[index].transfer for index in self.imperfect]))
        resistance = ar.binary(np.zeros(len(interfaces)))
        resistance[self.imperfect] = 1 / transfer
        return partition, resistance

    @cached_property
    def interface_rows(self) -> list[Reals]:
        """By interface: the ratio and the resistance in u_i = ratio·u_(i+1) + resistance·J."""
        return interface_row()(self.arithmetic, *self.contacts(self.arithmetic))

    @property
    def resistance(self) -> Reals:
        """By interface."""
        return self.interface_rows[1]

    @cached_property
    def has_partitions(self) -> bool:
        """Whether u jumps at any interface that is in equilibrium."""
        return not (self.interface_rows[0] == 1).all()

    @cached_property
    def to_activity(self) -> Reals:
        """Θ = θ_1 ⋯ θ_(i−1) in layer i.

        We call Θ·u the activity. Unlike u, it is continuous across a contact without resistance.
        """
        ar = self.arithmetic
        if not self.has_partitions:
            return ar.binary(np.ones(self.count))
        finer = ar.finer(ar.bits)  # so that rounding does not build up over many layers
        with finer.working():
            ratios, _ = interface_row()(finer, *self.contacts(finer))
            return ar.binary(np.cumprod(np.append(finer.binary([1.0]), ratios)))
