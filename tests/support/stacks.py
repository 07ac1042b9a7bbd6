"""Seeded random slabs, and the comparison of one method with another."""

import numpy as np

from multdiff_sym import Convective, Dirichlet, Inflow, Interface, Layer, Problem, Robin


def random_slab(
    seed, decades=1, most=5, signals=(1, -0.5, 0, 2), profiles=(0, 1, -2, "cos(3*x)", "x^2")
):
    """Up to `most` layers with any faces and interfaces.

    Their properties range over so many `decades` on both sides of 1.
    """
    rng = np.random.default_rng(seed)

    def size(spread=decades):
        return float(f"{10 ** rng.uniform(-spread, spread):.3g}")

    def pick(options):
        return options[rng.integers(len(options))]

    def face():
        g = pick(signals)
        return pick([Dirichlet(g), Inflow(g), Convective(size(), g), Robin(size(), size(), g)])

    def interface():
        partition = pick([1, size(decades / 2)])
        transfer = pick([None, size()])
        return Interface(partition, transfer)

    count = rng.integers(1, most + 1)
    layers = [Layer(size(0.5), size(), size(), pick(profiles)) for _ in range(count)]
    interfaces = [interface() for _ in range(count - 1)]
    return Problem(layers, interfaces=interfaces, left=face(), right=face(), start=pick([0, -1.5]))


def points(problem, shares=(0, 0.3, 0.75)):
    """Points at the same shares of every layer, and the right face."""
    thickness = np.array([float(layer.thickness) for layer in problem.layers])
    edges = np.cumsum([problem.start, *thickness])
    in_layers = edges[:-1, None] + thickness[:, None] * shares
    return np.append(in_layers.ravel(), edges[-1])


def crossing_time(problem):
    """(Σ h/√D)², the time that diffusion takes to cross all the layers."""
    roots = [float(layer.thickness) / float(layer.diffusivity) ** 0.5 for layer in problem.layers]
    return sum(roots) ** 2


def distance(values, exact, floor=1e-300):
    """The worst difference, over the largest exact value up to its time or else the `floor`.

    Times run along the first axis.
    """
    difference = np.abs(values - exact).max(axis=1).astype(float)
    largest = np.abs(exact).max(axis=1).astype(float)
    scale = np.maximum(np.maximum.accumulate(largest), floor)
    return (difference / scale).max()


def assert_earlier_calls_change_no_bit(make_solution, x):
    """u and the flux of a solution that has been used equal those of new ones exactly.

    `make_solution` takes no arguments. The earlier calls are at other places, and at earlier and
    later times.
    """
    t = np.array([[0.05], [0.3]])
    fresh_u = make_solution()(x, t)
    fresh_flux = make_solution().flux(x, t)

    used = make_solution()
    used.flux(x[:1], 0.01)
    np.testing.assert_array_equal(used(x, t), fresh_u)
    np.testing.assert_array_equal(used.flux(x, t), fresh_flux)
    used.amount(40)
    np.testing.assert_array_equal(used.flux(x, t), fresh_flux)
    np.testing.assert_array_equal(used(x, t), fresh_u)
