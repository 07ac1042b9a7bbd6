"""The summed response of a layer, in every geometry.

Here q² = (s + decay)/D, and the layer lies between the radii a and b.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.model.problem import GEOMETRIES
from multdiff_sym.symbolic.bases import Domain, q, r
from multdiff_sym.symbolic.local import BETAS, DATA, D, Ends, h, lam, s, y
from multdiff_sym.symbolic.responses import scaled_besseli, scaled_besselk

from .claim import Claim, Identity
from .coefficients import derived_transform
from .integrals import integral
from .notation import ENDS, laplacian, named, on_spectrum
from .package import local, watched

bases, responses = watched("symbolic.bases"), watched("symbolic.responses")
a, b = sp.symbols("a b", positive=True)


def _basis(dimension: int, radius: sp.Expr) -> list[sp.Expr]:
    """The package's scaled basis with its special functions written out."""
    return [
        formula.replace(scaled_besseli, lambda order, z: sp.besseli(order, z) * sp.exp(-z)).replace(
            scaled_besselk, lambda order, z: sp.besselk(order, z) * sp.exp(z)
        )
        for formula in responses.basis(dimension).at(q, radius)
    ]


def _solutions(dimension: int) -> Claim:
    pair = bases.solutions(dimension)
    identities = [
        Identity("∇²u", sp.expand_func(laplacian(u, r, dimension)), q**2 * u) for u in pair
    ]
    plain = [
        f * sp.exp(sign * q * r)
        for u, sign in zip(pair, (-1, 1), strict=True)
        for f in (u, -(r**dimension) * u.diff(r))
    ]
    identities += [
        Identity("a scaled value or flow", *sides)
        for sides in zip(_basis(dimension, r), plain, strict=True)
    ]
    if dimension:
        centre = [
            sp.expand(part).subs(r, 0)
            for part in (r**dimension * pair[0].diff(r), sp.limit(pair[0], r, 0))
        ]
        identities.append(
            Identity(
                "the rising solution's flow and value at r = 0",
                centre,
                [0, 2 * q if dimension == 2 else 1],
            )
        )
    return Claim(
        f"{GEOMETRIES[dimension]}: the basis solves the transformed equation, and its scaled forms are equal to it",
        identities,
    )


def _by_wronskian(expression: sp.Expr) -> sp.Expr:
    """K_1 taken from z (I_1 K_0 + I_0 K_1) = W, a constant."""
    z = sp.Wild("z")
    other = (sp.Symbol("W") / z - sp.besseli(1, z) * sp.besselk(0, z)) / sp.besseli(0, z)
    return expression.replace(sp.besselk(1, z), other)


def _admittances(dimension: int) -> Claim:
    """A response is linear, so it is right if it holds for each solution that the layer admits."""
    rising, falling = bases.solutions(dimension)
    identities = []
    for name, domain, admitted in (
        ("a shell", Domain(dimension), (rising, falling)),
        ("a core", Domain(dimension, inner=False), (rising,)),
        ("an infinite layer", Domain(dimension, outer=False), (falling,)),
    ):
        ends = *_basis(dimension, a), *_basis(dimension, b)
        conductance, left, right = responses.admittances(domain).at(*ends, sp.exp(-q * (b - a)))
        for u in admitted:
            (inner, outer), flow = (
                (u.subs(r, radius) for radius in (a, b)),
                -(r**dimension) * u.diff(r),
            )
            if domain.inner:
                identities.append(
                    Identity(
                        f"{name}: the flow at a",
                        conductance * (inner - outer) + left * inner,
                        flow.subs(r, a),
                    )
                )
            if domain.outer:
                identities.append(
                    Identity(
                        f"{name}: the flow at b",
                        conductance * (inner - outer) - right * outer,
                        flow.subs(r, b),
                    )
                )
    if dimension == 1:
        wronskian = r * (rising.diff(r) * falling - rising * falling.diff(r))
        identities = [Identity(label, *map(_by_wronskian, sides)) for label, *sides in identities]
        identities.append(
            Identity("the slope of r times the Wronskian", sp.expand_func(wronskian.diff(r)), 0)
        )
    return Claim(
        f"{GEOMETRIES[dimension]}: the responses of a shell, a core and an infinite layer give the true flows",
        identities,
    )


def _flat(domain: Domain) -> list[sp.Expr]:
    return responses.flat_admittances(domain).at(q, sp.exp(-q * h), sp.exp(-q * h) - 1)


def _slab() -> Claim:
    (conductance, left, right), (E, m) = _flat(Domain(0)), sp.symbols("E m")
    return Claim(
        "a slab has the conductance q/sinh qh and the uptakes q tanh(qh/2), and a half-space the uptake q",
        [
            Identity("the conductance", conductance, q / sp.sinh(q * h)),
            Identity("the left uptake", left, q * sp.tanh(q * h / 2)),
            Identity("the right uptake", right, q * sp.tanh(q * h / 2)),
            Identity(
                "the left uptake in E and E − 1",
                responses.flat_admittances(Domain(0)).at(q, E, m)[1],
                -q * m / (1 + E),
            ),
            Identity("the uptake of a half-space", _flat(Domain(0, outer=False))[1], q),
        ],
    )


def _summed(ends: Ends) -> Claim:
    """Any combination of the basis is the summed response to its own end data."""
    identities = []
    for u in (solution.subs(r, y) for solution in bases.solutions(0)):
        data = dict(zip(DATA, local.end_data(ends, u), strict=True))
        for mode, eigenvalue in ((local.mode(ends), lam), (local.zero_mode(ends), sp.S.Zero)):
            if mode is not None:
                own = dict(zip(BETAS, (*mode.betas, sp.S.Zero), strict=True))
                term = derived_transform().xreplace({lam: eigenvalue, s: D * q**2, **own})
                term += DATA[0] * mode.betas[0] + DATA[1] * mode.betas[1]
                projected = on_spectrum(integral(u * mode.function, y, 0, h), ends)
                identities.append(Identity("∫ū φ_n", term.xreplace(data), projected))
    return Claim(
        f"{named(ends)}: from rest, the whole series has the same integral against each φ_n as the summed response",
        identities,
        cites=(30, 35),
    )


def _weights() -> Claim:
    m, dimension, f = sp.Symbol("m"), sp.Symbol("d"), sp.Function("f")(r)
    weights = responses.laplacian_weights().at(m, dimension)
    found = sum(
        weight * r ** (m - 2 + order) * f.diff(r, order) for order, weight in enumerate(weights)
    )
    return Claim(
        "the weights that give particular solutions for profiles and sources are those of the Laplacian",
        [Identity("∇²(r^m f)", found, laplacian(r**m * f, r, dimension))],
    )


def claims() -> Iterator[Claim]:
    for dimension in range(len(GEOMETRIES)):
        yield _solutions(dimension)
        yield _admittances(dimension)
    yield _slab()
    yield from map(_summed, ENDS)
    yield _weights()
