"""The form of the test problems in sections 4.1 to 4.3. It uses nothing of multdiff_sym."""

from dataclasses import dataclass, replace
from math import exp, inf

import numpy as np

from .example_files import Example
from .volumes import Medium, by_layer


@dataclass(frozen=True)
class Stack:
    """Carr and March, eqs. (2)-(5) and (10), with u given on the left face and the right sealed.

    Attributes
    ----------
    thickness, diffusivity, conductivity, initial
        The thickness, D, γ and the uniform initial value of each layer.
    inlet, rise_rate
        The left face has g_0(t) = inlet·(1 − exp(−rise_rate·t)). An infinite rate is a step.
    partition, transfer
        θ and H, the same at every interface. The defaults are perfect contact.
    """

    thickness: tuple[float, ...]
    diffusivity: tuple[float, ...]
    conductivity: tuple[float, ...]
    initial: tuple[float, ...]
    inlet: float
    rise_rate: float = inf
    partition: float = 1
    transfer: float = inf

    @classmethod
    def of(cls, example: Example) -> "Stack":
        """Layers that have D1 and D2 in turn. Unless the file gives γ, it is D."""
        pairs = len(example.thickness) // 2
        conductivity_symbol = "gamma" if "gamma1" in example.parameters else "D"
        return cls(
            example.thickness,
            diffusivity=example.numbered("D", count=2) * pairs,
            conductivity=example.numbered(conductivity_symbol, count=2) * pairs,
            initial=example.initial,
            inlet=example.face_values["left"],
            partition=example.parameters.get("theta", 1),
            transfer=example.parameters.get("H", inf),
        )

    def medium(self) -> Medium:
        """Equation (2) times γ/D, which makes γ u_x the flux that eq. (10) conserves."""
        return Medium(
            self.thickness,
            storage=np.divide(self.conductivity, self.diffusivity),
            conduction=self.conductivity,
            initial=lambda _: by_layer(self.initial),
            left=self._left_value,
            partition=self.partition,
            transfer=self.transfer,
        )

    def _left_value(self, t: float) -> float:
        if self.rise_rate == inf:
            return self.inlet
        return self.inlet * (1 - exp(-self.rise_rate * t))


def homogenised(stack: Stack) -> Stack:
    """The problem for v = u − inlet, whose boundary data are zero, as in section 4.3.

    The inlet must be constant, and the partition coefficient 1.
    """
    initial = tuple(value - stack.inlet for value in stack.initial)
    return replace(stack, inlet=0, initial=initial)
