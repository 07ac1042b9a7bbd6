"""Problems made to have a chosen solution: u = Σ g(t)·P(x), with the data and the sources read off it."""

import random

import mpmath
import numpy as np
import sympy as sp

from multdiff_sym import Convective, Dirichlet, Inflow, Interface, Layer, Problem, Robin, solve

x, t = sp.symbols("x t", real=True)
R = sp.Rational

SIGNALS = [
    sp.S.One,
    1 + t + t**2 / 3,
    sp.exp(-2 * t),
    sp.exp(t / 2),
    sp.cos(7 * t),
    t * sp.exp(-t / 4) * sp.sin(3 * t + 1),
    sp.sqrt(t),
    t ** R(137, 100),
    sp.tanh(3 * t - 1),
    1 / (1 + t),
    sp.log(1 + t),
    sp.exp(-((t - R(3, 2)) ** 2) * 400),
    sp.erf(t),
    sp.besselj(0, 2 * t),
    sp.exp(sp.sin(5 * t)),
    sp.sqrt(t) * sp.cos(t),
    sp.Piecewise((2 * t, t < R(1, 2)), (1, t < 2), (sp.exp(2 - t), True)),
    sp.Piecewise((sp.sin(4 * t), sp.sin(4 * t) > 0), (0, True)),
]


def shape(rng, y):
    """A profile in y from 0 to 1 across a layer."""
    return rng.choice(
        [y**2, y**3, sp.sin(3 * y), sp.exp(-2 * y), 1 / (1 + y), sp.exp(-((y - R(2, 5)) ** 2) * 30)]
    )


def decimal(rng, decades):
    return R(f"{10 ** rng.uniform(-decades, decades):.2g}")


def manufacture(seed, geometry):
    """The problem, its solution in each layer, and its edges."""
    rng, n = random.Random(seed), ["slab", "cylinder", "sphere"].index(geometry)
    count, length = rng.randint(1, 3), R(10) ** rng.randint(-4, 2)
    start = length * rng.choice([0, 0, R(1, 100), 1, 1000])
    solid, g = n > 0 and start == 0, rng.choice(SIGNALS)
    edges, layers, interfaces, exact = [start], [], [], []
    value, flux = R(rng.randint(1, 9), 4), sp.S.Zero
    for i in range(count):
        h, D = length * decimal(rng, 0.7), length**2 * decimal(rng, 2)
        conductivity, decay = decimal(rng, 1), rng.choice([0, 0, R(3, 2), R(-1, 2)])
        y = (x - edges[-1]) / h
        bump = shape(rng, y)
        bump -= bump.subs(x, edges[-1]) + bump.diff(x).subs(x, edges[-1]) * (x - edges[-1])
        if solid and i == 0:
            bump = rng.choice([y**2, y**3, sp.cos(3 * y) - 1, sp.exp(-4 * y**2) - 1])
        P = value - flux / conductivity * (x - edges[-1]) + bump
        source = (g.diff(t) + decay * g) * P - g * D * (
            P.diff(x, 2) + (n * P.diff(x) / x if n else 0)
        )
        layers.append(
            Layer(h, D, conductivity, initial=g.subs(t, 0) * P, decay=decay, source=source)
        )
        exact.append(g * P)
        edges.append(edges[-1] + h)
        flux, value = -conductivity * P.diff(x).subs(x, edges[-1]), P.subs(x, edges[-1])
        if i < count - 1:
            partition, transfer = (
                rng.choice([1, decimal(rng, 1)]),
                rng.choice([sp.oo, decimal(rng, 1) / length]),
            )
            interfaces.append(Interface(partition, transfer))
            value = (value - flux / transfer) / partition
    faces = []
    for i, outward in ((0, -1), (-1, 1)):
        u, slope = exact[i].subs(x, edges[i]), outward * exact[i].diff(x).subs(x, edges[i])
        inflow, a = (
            sp.nsimplify(layers[i].conductivity, rational=True) * slope,
            decimal(rng, 2) / length,
        )
        choices = [lambda: Dirichlet(u), lambda: Inflow(inflow)]  # noqa: B023
        choices += [lambda: Convective(a, u + inflow / a), lambda: Robin(a, 2, a * u + 2 * slope)]  # noqa: B023
        faces.append(None if solid and i == 0 else rng.choice(choices)())
    problem = Problem(
        layers, interfaces=interfaces, left=faces[0], right=faces[1], geometry=geometry, start=start
    )
    return problem, exact, edges


def worst(seed, geometry, digits=None):
    """The largest of: error over promise in u, the same in flux, and true error over estimated error."""
    problem, exact, edges = manufacture(seed, geometry)
    rng = random.Random(seed)
    times = sorted(
        {decimal(rng, 1), decimal(rng, 1), decimal(rng, 1) / 10 ** rng.randint(0, 6), R(3, 2)}
    )
    sites = [
        (i, edges[i] + (edges[i + 1] - edges[i]) * R(k, 7))
        for i in range(len(exact))
        for k in (0, 1, 4, 7)
    ]
    sites = [(i, point) for i, point in sites if i == 0 or point != edges[i]]
    positions, column = np.array([point for _, point in sites]), np.array(times)[:, None]
    u = solve(problem, digits=digits)
    with mpmath.workdps((digits or 12) + 25):

        def table(formulas, at):
            functions = [sp.lambdify((x, t), formula, "mpmath") for formula in formulas]
            return np.array(
                [
                    [functions[i](mpmath.mpf(p.p) / p.q, mpmath.mpf(s.p) / s.q) for i, p in sites]
                    for s in at
                ]
            )

        conductivities = [
            sp.nsimplify(layer.conductivity, rational=True) for layer in problem.layers
        ]
        want = table(exact, times)
        want_flux = table(
            [-k * f.diff(x) for k, f in zip(conductivities, exact, strict=True)], times
        )
        past = [abs(table(exact, [time * R(k, 16) for k in range(17)])).max() for time in times]
        scale = np.maximum(np.maximum.accumulate(past), 1e-300)[:, None]
        resistance = sum(float(layer.thickness / layer.conductivity) for layer in problem.layers)
        flux_scale = np.maximum(abs(want_flux).max(axis=1, keepdims=True), scale / resistance)
        miss = abs(u(positions, column) - want)
        return (
            float((miss / scale).max() * 10 ** (digits or 12)),
            float(
                (abs(u.flux(positions, column) - want_flux) / flux_scale).max()
                * 10 ** (digits or 10)
            ),
            float((miss / (u.error(positions, column) + 1e-320)).max()),
        )
