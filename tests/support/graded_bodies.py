"""Graded bodies whose solutions are known: manufactured ones, and uniform layers in disguise."""

import random
from dataclasses import replace

import mpmath
import numpy as np
import sympy as sp
from manufactured import GEOMETRIES, R, decimal, t, x

from multdiff_sym import Convective, Dirichlet, Inflow, Interface, Layer, Problem, Robin, solve

SIGNALS = [1 + t, sp.exp(-2 * t), sp.cos(3 * t)]


class GradedSolution:
    """A random problem of two graded layers, whose solution is u = signal(t)·profile(x).

    The seed picks the geometry, whether there is a solid core, and the kinds of face in turn.
    `profiles`, `fluxes` and `capacities` are formulas in x, by layer.
    """

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.dimension = seed % 3
        is_solid = self.dimension > 0 and seed % 2 == 0
        start = R(0) if is_solid else decimal(rng, 0.5)
        self.edges = [start, start + R(1, 2), start + R(5, 4)]
        self.signal = rng.choice(SIGNALS)
        self.profiles = []
        self.fluxes = []
        self.capacities = []

        interface = Interface(decimal(rng, 0.5), decimal(rng, 0.5))
        first = self._layer(0, is_core=is_solid)
        second = self._layer(1, interface=interface)
        self.problem = Problem(
            [first, second],
            interfaces=[interface],
            left=None if is_solid else self._face(0, kind=seed % 4),
            right=self._face(-1, kind=(seed + 1) % 4),
            geometry=GEOMETRIES[self.dimension],
            start=start,
        )

    def _layer(self, index, is_core=False, interface=None):
        rng = self.rng
        edge = self.edges[index]
        y = x - edge
        diffusivity = decimal(rng, 0.5) * rng.choice([1 + 3 * y, sp.exp(-2 * y), 2 + sp.cos(4 * y)])
        capacity = decimal(rng, 0.5) * rng.choice([1 + y**2, 2 - y])
        velocity = R(0) if is_core else rng.choice([1 - 4 * y, 1 + y])
        decay = rng.choice([5 * y**2, 1 - 3 * y])

        def flux_of(profile):
            return capacity * (velocity * profile - diffusivity * profile.diff(x))

        profile = 1 + decimal(rng, 0.3) * y**2 - y**3
        if interface:
            flux = self.fluxes[0].subs(x, edge)
            value = self.profiles[0].subs(x, edge) - flux / R(str(interface.transfer))
            profile *= value / R(str(interface.partition))
            profile += y * ((flux_of(profile) - flux) / (capacity * diffusivity)).subs(x, edge)
        flux = flux_of(profile)
        self.profiles.append(profile)
        self.fluxes.append(flux)
        self.capacities.append(capacity)

        divergence = flux.diff(x) + sp.expand(self.dimension * flux / x)
        source = self.signal.diff(t) * profile
        source += self.signal * (decay * profile + divergence / capacity)
        return Layer(
            self.edges[index + 1] - edge,
            diffusivity,
            capacity=capacity,
            velocity=velocity,
            decay=decay,
            source=source,
            initial=self.signal.subs(t, 0) * profile,
        )

    def _face(self, end, kind):
        outward = 1 if end else -1
        value, slope, flux = (
            self.signal * each.subs(x, self.edges[end])
            for each in (self.profiles[end], self.profiles[end].diff(x), self.fluxes[end])
        )
        faces = [
            Dirichlet(value),
            Inflow(-outward * flux),
            Convective(3, value - outward * flux / 3),
            Robin(3, 2, 3 * value + 2 * outward * slope),
        ]
        return faces[kind]

    def sites(self):
        """Pairs of a layer and a position: the left face, and two in each layer."""
        inner, middle, outer = self.edges
        return [(0, inner), (0, inner + R(1, 7)), (0, middle), (1, middle + R(3, 7)), (1, outer)]

    def values(self, formulas, time):
        """The signal times the `profiles` or the `fluxes`, at the `sites`."""
        level = self.signal.subs(t, time)
        found = [level * formulas[layer].subs(x, position) for layer, position in self.sites()]
        return np.array([each.evalf(30) for each in found])

    def amount(self, time):
        """∫ c·u dV."""
        area = [1, 2 * sp.pi * x, 4 * sp.pi * x**2][self.dimension]
        total = 0
        for layer, profile in enumerate(self.profiles):
            primitive = sp.Poly(area * self.capacities[layer] * profile, x).integrate().as_expr()
            total += primitive.subs(x, self.edges[layer + 1]) - primitive.subs(x, self.edges[layer])
        return float(total * self.signal.subs(t, time))


def as_one_graded_layer(problem):
    """The same body, with its layers joined into one whose properties are step functions."""
    layers = problem.layers
    ends = np.cumsum([R(str(problem.start)), *(R(str(layer.thickness)) for layer in layers)])
    conditions = [*(x < end for end in ends[1:-1]), True]
    steps = {}
    for name in "diffusivity", "capacity", "velocity", "decay":
        levels = [R(str(getattr(layer, name))) for layer in layers]
        steps[name] = sp.Piecewise(*zip(levels, conditions, strict=True))
    joined = replace(layers[0], thickness=ends[-1] - ends[0], **steps)
    return replace(problem, layers=[joined], interfaces=[])


def assert_covered(values, exact, estimates):
    """No true error exceeds its estimate."""
    with mpmath.workdps(40):
        errors = abs(np.asarray(values, object) - exact)
        assert (errors <= estimates).all(), errors / estimates


def assert_same_solution(graded, uniform, positions, time, uniform_positions=None):
    """u, the flux and the amount agree, within the sum of the two error estimates."""
    there = positions if uniform_positions is None else uniform_positions
    u = solve(graded)
    exact = solve(uniform)
    estimates = u.error(positions, time) + exact.error(there, time)
    assert_covered(u(positions, time), exact(there, time), estimates)
    estimates = u.flux_error(positions, time) + exact.flux_error(there, time)
    assert_covered(u.flux(positions, time), exact.flux(there, time), estimates)
    np.testing.assert_allclose(u.amount(time), exact.amount(time), rtol=1e-11)
