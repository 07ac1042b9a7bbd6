"""The summed response of a layer, in every geometry.

Here q² = (s + decay)/D, and the layer lies between the radii a and b.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.model.problem import GEOMETRIES
from multdiff_sym.symbolic.bases import CYLINDER, SLAB, SPHERE, Domain, q, r
from multdiff_sym.symbolic.local import h
from multdiff_sym.symbolic.responses import scaled_besseli, scaled_besselk

from .claim import Claim, Identity
from .notation import laplacian
from .package import responses, under_test

bases = under_test("symbolic.bases")
a, b = sp.symbols("a b", positive=True)


def claims() -> Iterator[Claim]:
    for dimension in (SLAB, CYLINDER, SPHERE):
        yield basis(dimension)
        yield admittances(dimension)
    yield slab()
    yield laplacian_weights()


def _flow(u: sp.Expr, dimension: int) -> sp.Expr:
    """The flux over γ, times the area."""
    return -(r**dimension) * u.diff(r)


def _scaled_basis(dimension: int, radius: sp.Expr) -> list[sp.Expr]:
    """The package's scaled basis, with the scaled Bessel functions written out."""
    formulas = sp.Tuple(*responses.basis(dimension).at(q, radius))
    formulas = formulas.replace(scaled_besseli, lambda order, z: sp.besseli(order, z) * sp.exp(-z))
    formulas = formulas.replace(scaled_besselk, lambda order, z: sp.besselk(order, z) * sp.exp(z))
    return list(formulas)


def basis(dimension: int) -> Claim:
    rising, falling = bases.solutions(dimension)
    identities = [
        Identity("∇²u", sp.expand_func(laplacian(u, r, dimension)), q**2 * u)
        for u in (rising, falling)
    ]
    scaled = [
        rising * sp.exp(-q * r),
        _flow(rising, dimension) * sp.exp(-q * r),
        falling * sp.exp(q * r),
        _flow(falling, dimension) * sp.exp(q * r),
    ]
    for derived, stated in zip(_scaled_basis(dimension, r), scaled, strict=True):
        identities.append(Identity("a scaled value or flow", derived, stated))
    if dimension != SLAB:
        at_centre = [sp.expand(-_flow(rising, dimension)).subs(r, 0), sp.limit(rising, r, 0)]
        value = 2 * q if dimension == SPHERE else 1
        label = "the rising solution's flow and value at r = 0"
        identities.append(Identity(label, at_centre, [0, value]))
    return Claim(
        f"{GEOMETRIES[dimension]}: the basis solves the transformed equation, and its scaled forms "
        "are equal to it",
        identities,
    )


def admittances(dimension: int) -> Claim:
    """A response is linear, so it is right if it holds for each solution that the layer admits."""
    rising, falling = bases.solutions(dimension)
    identities = [
        *_end_flows("a shell", Domain(dimension), [rising, falling]),
        *_end_flows("a core", Domain(dimension, inner=False), [rising]),
        *_end_flows("an infinite layer", Domain(dimension, outer=False), [falling]),
    ]
    if dimension == CYLINDER:
        identities = [
            Identity(each.label, _by_wronskian(each.derived), _by_wronskian(each.stated))
            for each in identities
        ]
        wronskian = rising.diff(r) * falling - rising * falling.diff(r)
        slope = sp.expand_func((r * wronskian).diff(r))
        identities.append(Identity("the slope of r times the Wronskian", slope, 0))
    return Claim(
        f"{GEOMETRIES[dimension]}: the responses of a shell, a core and an infinite layer give the "
        "true flows",
        identities,
    )


def _end_flows(name: str, domain: Domain, solutions: list[sp.Expr]) -> Iterator[Identity]:
    """The flow of each solution at each end: from the admittances, and by differentiating."""
    conductance, left, right = responses.admittances(domain).at(
        *_scaled_basis(domain.dimension, a),
        *_scaled_basis(domain.dimension, b),
        sp.exp(-q * (b - a)),
    )
    for u in solutions:
        u_a = u.subs(r, a)
        u_b = u.subs(r, b)
        through = conductance * (u_a - u_b)
        flow = _flow(u, domain.dimension)
        if domain.inner:
            yield Identity(f"{name}: the flow at a", through + left * u_a, flow.subs(r, a))
        if domain.outer:
            yield Identity(f"{name}: the flow at b", through - right * u_b, flow.subs(r, b))


def _by_wronskian(expression: sp.Expr) -> sp.Expr:
    """Eliminates K_1 by z (I_1 K_0 + I_0 K_1) = W. The claim shows that W is a constant."""
    z = sp.Wild("z")
    K_1 = (sp.Symbol("W") / z - sp.besseli(1, z) * sp.besselk(0, z)) / sp.besseli(0, z)
    return expression.replace(sp.besselk(1, z), K_1)


def slab() -> Claim:
    def flat_admittances(domain: Domain) -> list[sp.Expr]:
        return responses.flat_admittances(domain).at(q, sp.exp(-q * h), sp.exp(-q * h) - 1)

    conductance, left, right = flat_admittances(Domain(SLAB))
    _, of_half_space, _ = flat_admittances(Domain(SLAB, outer=False))
    # With a symbol m of its own for E − 1, the form shows that no difference is taken.
    E, m = sp.symbols("E m")
    _, stable_left, _ = responses.flat_admittances(Domain(SLAB)).at(q, E, m)
    return Claim(
        "a slab has the conductance q/sinh qh and the uptakes q tanh(qh/2), and a half-space the "
        "uptake q",
        [
            Identity("the conductance", conductance, q / sp.sinh(q * h)),
            Identity("the left uptake", left, q * sp.tanh(q * h / 2)),
            Identity("the right uptake", right, q * sp.tanh(q * h / 2)),
            Identity("the left uptake in E and E − 1", stable_left, -q * m / (1 + E)),
            Identity("the uptake of a half-space", of_half_space, q),
        ],
    )


def laplacian_weights() -> Claim:
    m, dimension = sp.symbols("m d")
    f = sp.Function("f")(r)
    w_0, w_1, w_2 = responses.laplacian_weights().at(m, dimension)
    derived = w_0 * r ** (m - 2) * f + w_1 * r ** (m - 1) * f.diff(r) + w_2 * r**m * f.diff(r, 2)
    return Claim(
        "the weights that give particular solutions for profiles and sources are those of the "
        "Laplacian",
        [Identity("∇²(r^m f)", derived, laplacian(r**m * f, r, dimension))],
    )
