"""The test problems of sections 4.1 to 4.3, mapped onto a `Problem`."""

from math import inf

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem

from .stacks import Stack


def to_problem(stack: Stack) -> Problem:
    """D, γ, θ and H carry over unchanged, since the package uses the paper's own equations."""
    layers = [
        Layer(thickness, diffusivity=D, conductivity=gamma, initial=initial)
        for thickness, D, gamma, initial in zip(
            stack.thickness, stack.diffusivity, stack.conductivity, stack.initial, strict=True
        )
    ]
    interfaces = [Interface(stack.partition, stack.transfer)] * (len(layers) - 1)
    if stack.rise_rate == inf:
        left = Dirichlet(stack.inlet)
    else:
        left = Dirichlet(f"{stack.inlet}*(1 - exp(-{stack.rise_rate}*t))")
    return Problem(layers, interfaces=interfaces, left=left, right=Inflow(0))
