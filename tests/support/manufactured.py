"""Random problems with known solutions, by the method of manufactured solutions.

The solution u = g(t)·P(x) is chosen first, with a profile P that obeys every interface condition.
The sources, the initial values and the faces' data are then whatever makes u solve the problem.
"""

import random
from typing import NamedTuple

import mpmath
import numpy as np
import sympy as sp

from multdiff_sym import Convective, Dirichlet, Inflow, Interface, Layer, Problem, Robin, solve

x, t = sp.symbols("x t", real=True)
R = sp.Rational

GEOMETRIES = ("slab", "cylinder", "sphere")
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


class Manufactured(NamedTuple):
    """A problem and its exact solution."""

    problem: Problem
    exact: list[sp.Expr]  # u(x, t) in each layer
    edges: list[sp.Rational]


class Ratios(NamedTuple):
    """The largest true errors, each over its limit. None of them should exceed 1."""

    u_to_tolerance: float
    flux_to_tolerance: float
    u_to_error_estimate: float


class _Site(NamedTuple):
    """A point at which the solution is checked."""

    layer: int
    position: sp.Rational


def shape(rng, y):
    """A profile in y, which runs from 0 to 1 across a layer."""
    gaussian = sp.exp(-((y - R(2, 5)) ** 2) * 30)
    return rng.choice([y**2, y**3, sp.sin(3 * y), sp.exp(-2 * y), 1 / (1 + y), gaussian])


def decimal(rng, decades):
    """An exact number of two digits, within so many decades of 1."""
    return R(f"{10 ** rng.uniform(-decades, decades):.2g}")


def manufacture(seed, geometry):
    """A problem of up to three layers, built from the left so that each joins the one before."""
    rng = random.Random(seed)
    dimension = GEOMETRIES.index(geometry)
    count = rng.randint(1, 3)
    length = R(10) ** rng.randint(-4, 2)
    start = length * rng.choice([0, 0, R(1, 100), 1, 1000])
    is_solid = dimension > 0 and start == 0
    signal = rng.choice(SIGNALS)

    edges = [start]
    layers = []
    interfaces = []
    exact = []
    # These are P and its flux at the left edge of the next layer.
    value = R(rng.randint(1, 9), 4)
    flux = sp.S.Zero
    for index in range(count):
        thickness = length * decimal(rng, 0.7)
        diffusivity = length**2 * decimal(rng, 2)
        conductivity = decimal(rng, 1)
        decay = rng.choice([0, 0, R(3, 2), R(-1, 2)])
        bump = _bump(rng, edges[-1], thickness, is_core=is_solid and index == 0)
        profile = value - flux / conductivity * (x - edges[-1]) + bump

        initial = signal.subs(t, 0) * profile
        source = (signal.diff(t) + decay * signal) * profile
        source -= signal * diffusivity * _laplacian(profile, dimension)
        layers.append(Layer(thickness, diffusivity, conductivity, initial, decay, source))
        exact.append(signal * profile)
        edges.append(edges[-1] + thickness)

        value = profile.subs(x, edges[-1])
        flux = -conductivity * profile.diff(x).subs(x, edges[-1])
        if index < count - 1:
            partition = rng.choice([1, decimal(rng, 1)])
            transfer = rng.choice([sp.oo, decimal(rng, 1) / length])
            interfaces.append(Interface(partition, transfer))
            value = (value - flux / transfer) / partition

    left_faces = _faces(rng, layers[0], exact[0], edges[0], outward=-1, length=length)
    left = None if is_solid else rng.choice(left_faces)
    right = rng.choice(_faces(rng, layers[-1], exact[-1], edges[-1], outward=1, length=length))
    problem = Problem(
        layers, interfaces=interfaces, left=left, right=right, geometry=geometry, start=start
    )
    return Manufactured(problem, exact, edges)


def _bump(rng, edge, thickness, is_core):
    """A profile whose value and slope are both 0 at the layer's left edge."""
    y = (x - edge) / thickness
    profile = shape(rng, y)
    if is_core:  # the source must stay finite at r = 0
        return rng.choice([y**2, y**3, sp.cos(3 * y) - 1, sp.exp(-4 * y**2) - 1])
    tangent = profile.subs(x, edge) + profile.diff(x).subs(x, edge) * (x - edge)
    return profile - tangent


def _laplacian(profile, dimension):
    return profile.diff(x, 2) + dimension * profile.diff(x) / x


def _conductivity(layer):
    return sp.nsimplify(layer.conductivity, rational=True)


def _faces(rng, layer, solution, edge, outward, length):
    """One condition of each kind that the solution obeys at this face."""
    value = solution.subs(x, edge)
    outward_slope = outward * solution.diff(x).subs(x, edge)
    inflow = _conductivity(layer) * outward_slope
    transfer = decimal(rng, 2) / length
    return [
        Dirichlet(value),
        Inflow(inflow),
        Convective(transfer, value + inflow / transfer),
        Robin(transfer, 2, transfer * value + 2 * outward_slope),
    ]


def worst(seed, geometry, digits=None):
    """Solve a manufactured problem, and return the `Ratios` of its errors to their limits."""
    problem, exact, edges = manufacture(seed, geometry)
    times = _times(random.Random(seed))
    sites = _sites(edges)
    positions = np.array([site.position for site in sites])
    time_column = np.array(times)[:, None]
    flux_formulas = [
        -_conductivity(layer) * formula.diff(x)
        for layer, formula in zip(problem.layers, exact, strict=True)
    ]
    resistance = sum(float(layer.thickness / layer.conductivity) for layer in problem.layers)

    u = solve(problem, digits=digits)
    with mpmath.workdps((digits or 12) + 25):
        exact_flux = _evaluated(flux_formulas, sites, times)
        u_scale = _largest_so_far(exact, sites, times)
        flux_scale = np.maximum(abs(exact_flux).max(axis=1, keepdims=True), u_scale / resistance)
        u_error = abs(u(positions, time_column) - _evaluated(exact, sites, times))
        flux_error = abs(u.flux(positions, time_column) - exact_flux)
        estimate = u.error(positions, time_column) + 1e-320  # never 0, as it is a divisor
        return Ratios(
            u_to_tolerance=float((u_error / u_scale).max() * 10 ** (digits or 12)),
            flux_to_tolerance=float((flux_error / flux_scale).max() * 10 ** (digits or 10)),
            u_to_error_estimate=float((u_error / estimate).max()),
        )


def _times(rng):
    """Two times of order 1, an early one, and that of the narrow pulse among the `SIGNALS`."""
    moderate = [decimal(rng, 1), decimal(rng, 1)]
    early = decimal(rng, 1) / 10 ** rng.randint(0, 6)
    return sorted({*moderate, early, R(3, 2)})


def _sites(edges):
    """The left face, and in each layer two inner points and the right edge."""
    sites = [_Site(0, edges[0])]
    for index in range(len(edges) - 1):
        thickness = edges[index + 1] - edges[index]
        for share in (R(1, 7), R(4, 7), 1):
            sites.append(_Site(index, edges[index] + share * thickness))
    return sites


def _evaluated(formulas, sites, times):
    """The layers' formulas by time and site, at mpmath's working precision."""
    functions = [sp.lambdify((x, t), formula, "mpmath") for formula in formulas]
    rows = []
    for time in times:
        rows.append([functions[site.layer](_mpf(site.position), _mpf(time)) for site in sites])
    return np.array(rows)


def _mpf(rational):
    return mpmath.mpf(rational.p) / rational.q


def _largest_so_far(formulas, sites, times):
    """The scale of the tolerance, as a column: the largest |u| up to each time, from samples."""
    samples = np.outer(times, [R(step, 16) for step in range(17)])
    sizes = abs(_evaluated(formulas, sites, samples.ravel()))
    largest = sizes.reshape(len(times), -1).max(axis=1)
    return np.maximum(np.maximum.accumulate(largest), 1e-300)[:, None]
