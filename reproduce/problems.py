"""The `Problem` of an example file, and that of a stack which is derived from one."""

from importlib.resources import as_file
from math import inf

from multdiff_sym import Dirichlet, Inflow, Interface, Layer, Problem, load

from .example_files import example_file
from .stacks import Stack


def load_problem(name: str) -> Problem:
    """The problem that `multdiff example NAME` prints."""
    with as_file(example_file(name)) as path:
        return load(path)


def to_problem(stack: Stack) -> Problem:
    """D, γ, θ and H carry over unchanged, since the package uses the paper's own equations."""
    layers = [
        Layer(thickness, diffusivity=D, conductivity=gamma, initial=initial)
        for thickness, D, gamma, initial in zip(
            stack.thickness, stack.diffusivity, stack.conductivity, stack.initial, strict=True
        )
    ]
    interfaces = [Interface(stack.partition, stack.transfer)] * (len(layers) - 1)
    return Problem(layers, interfaces=interfaces, left=left_face(stack), right=Inflow(0))


def left_face(stack: Stack) -> Dirichlet:
    if stack.rise_rate == inf:
        return Dirichlet(stack.inlet)
    return Dirichlet(f"{stack.inlet}*(1 - exp(-{stack.rise_rate}*t))")
