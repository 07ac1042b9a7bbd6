"""The test problems that several of the paper's results share (its sections 4.1 to 4.3)."""

from typing import Any

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem


def two_layers(interface: Interface, first: float = 1, conductivity: float | None = None) -> Problem:
    """Cases A to D: diffusivities `first` and 0.1, with u = 1 on the left and a sealed right face."""
    layers = [Layer(0.5, diffusivity, conductivity) for diffusivity in (first, 0.1)]
    return Problem(layers, interfaces=[interface], left=Dirichlet(1), right=Inflow(0))


def alternating(count: int, inlet: Any, initial: float = 0) -> Problem:
    """Case A with `count` equal layers on [0, 1], whose diffusivities are 1 and 0.1 in turn."""
    layers = [Layer(f"1/{count}", (1, 0.1)[index % 2], initial=initial) for index in range(count)]
    return Problem(layers, left=Dirichlet(inlet), right=Inflow(0))


def homogenised(count: int) -> Problem:
    """The problem for v = u − 1 when the inlet is u = 1, which has no boundary data."""
    return alternating(count, 0, initial=-1)
