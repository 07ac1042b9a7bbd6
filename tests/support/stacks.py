"""Seeded random slabs, and the distance of one method from another, for the tests of `classical` and `unified`."""

import numpy as np

from multdiff_sym import Convective, Dirichlet, Inflow, Interface, Layer, Problem, Robin


def random_slab(
    seed, decades=1, most=5, signals=(1, -0.5, 0, 2), profiles=(0, 1, -2, "cos(3*x)", "x^2")
):
    """Any faces and interfaces, with properties that range over `decades` on both sides of 1."""
    rng = np.random.default_rng(seed)

    def size(spread=decades):
        return float(f"{10 ** rng.uniform(-spread, spread):.3g}")

    def pick(options):
        return options[rng.integers(len(options))]

    def face():
        g = pick(signals)
        return pick([Dirichlet(g), Inflow(g), Convective(size(), g), Robin(size(), size(), g)])

    count = rng.integers(1, most + 1)
    layers = [Layer(size(0.5), size(), size(), pick(profiles)) for _ in range(count)]
    contacts = [
        Interface(pick([1, size(decades / 2)]), pick([None, size()])) for _ in range(count - 1)
    ]
    return Problem(layers, interfaces=contacts, left=face(), right=face(), start=pick([0, -1.5]))


def points(problem, shares=(0, 0.3, 0.75)):
    """Points at the same shares of every layer, and the right face."""
    thickness = np.array([float(layer.thickness) for layer in problem.layers])
    edges = np.cumsum([problem.start, *thickness])
    return np.append((edges[:-1, None] + thickness[:, None] * shares).ravel(), edges[-1])


def crossing_time(problem):
    return (
        sum(float(layer.thickness) / float(layer.diffusivity) ** 0.5 for layer in problem.layers)
        ** 2
    )


def distance(values, exact, floor=0):
    """The worst difference, over the largest value up to each time. Times run along the first axis."""
    gap, size = (np.abs(array).max(axis=1).astype(float) for array in (values - exact, exact))
    return (gap / np.maximum(np.maximum.accumulate(size), floor or 1e-300)).max()
