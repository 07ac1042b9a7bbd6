"""The data of the test problems in the paper's sections 4.1 to 4.3. It uses nothing of multdiff_sym."""

from dataclasses import dataclass, replace
from math import exp, inf

import numpy as np

from .volumes import Medium, by_layer


@dataclass(frozen=True)
class Stack:
    """Carr and March, eqs. (2)-(5) and (10), with u given on the left face and the right one sealed."""

    thickness: tuple[float, ...]
    diffusivity: tuple[float, ...]  # D
    conductivity: tuple[float, ...]  # γ
    initial: tuple[float, ...]
    inlet: float = 1
    rise: float = inf  # the left face has u = inlet (1 − exp(−rise t))
    partition: float = 1  # θ
    transfer: float = inf  # H

    def medium(self) -> Medium:
        """Equation (2) times γ/D, which makes γ u_x the flux that eq. (10) conserves."""
        return Medium(
            self.thickness,
            storage=np.divide(self.conductivity, self.diffusivity),
            conduction=self.conductivity,
            initial=lambda _: by_layer(self.initial),
            left=lambda t: self.inlet * (1 if self.rise == inf else 1 - exp(-self.rise * t)),
            partition=self.partition,
            transfer=self.transfer,
        )


def alternating(count: int) -> Stack:
    """Case A with an even `count` of equal layers on [0, 1], whose diffusivities are 1 and 0.1 in turn."""
    diffusivity = (1, 0.1) * (count // 2)
    return Stack((1 / count,) * count, diffusivity, diffusivity, (0,) * count)


def homogenised(stack: Stack) -> Stack:
    """The data of v = u − inlet, which has none on the faces, for a constant inlet and no partition."""
    return replace(stack, inlet=0, initial=tuple(value - stack.inlet for value in stack.initial))


CASE_A = alternating(2)
CASE_B = replace(CASE_A, transfer=0.5)
CASE_C = replace(CASE_A, partition=1.2)
CASE_D = replace(CASE_A, conductivity=(2, 2))
