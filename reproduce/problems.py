"""The test problems of the paper's sections 4.1 to 4.3, mapped onto a `Problem`."""

from math import inf

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem

from .stacks import Stack


def mapped(stack: Stack) -> Problem:
    layers = list(map(Layer, stack.thickness, stack.diffusivity, stack.conductivity, stack.initial))
    inlet = stack.inlet if stack.rise == inf else f"{stack.inlet}*(1 - exp(-{stack.rise}*t))"
    interfaces = [Interface(stack.partition, stack.transfer)] * (len(layers) - 1)
    return Problem(layers, interfaces=interfaces, left=Dirichlet(inlet), right=Inflow(0))
