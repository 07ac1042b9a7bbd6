"""The summed response of a layer, in every geometry.

Here q² = (s + decay)/D, and the layer lies between the radii a and b.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.model.problem import GEOMETRIES
from multdiff_sym.symbolic import kinds, local, responses
from multdiff_sym.symbolic.kinds import Kind, q, r
from multdiff_sym.symbolic.local import BETAS, DATA, D, Ends, h, lam, s, y

from .claim import Claim, Identity
from .coefficients import derived_transform
from .integrals import integral
from .notation import ENDS, laplacian, named, on_spectrum

a, b = sp.symbols("a b", positive=True)


def _basis(dimension: int, radius: sp.Expr) -> list[sp.Expr]:
    """The package's scaled basis with its special functions written out."""
    return [
        formula.replace(responses.scaled_besseli, lambda order, z: sp.besseli(order, z) * sp.exp(-z)).replace(
            responses.scaled_besselk, lambda order, z: sp.besselk(order, z) * sp.exp(z)
        )
        for formula in responses.basis(dimension).at(q, radius)
    ]


def _solutions(dimension: int) -> Claim:
    pair = kinds.solutions(dimension)
    identities = [Identity("∇²u", sp.expand_func(laplacian(u, r, dimension)), q**2 * u) for u in pair]
    plain = [
        f * sp.exp(sign * q * r)
        for u, sign in zip(pair, (-1, 1), strict=True)
        for f in (u, -(r**dimension) * u.diff(r))
    ]
    identities += [
        Identity("a scaled value or flow", *sides) for sides in zip(_basis(dimension, r), plain, strict=True)
    ]
    if dimension:
        flow = sp.expand(r**dimension * pair[0].diff(r))
        identities.append(Identity("the rising solution's flow at r = 0", flow.subs(r, 0), 0))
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
    rising, falling = kinds.solutions(dimension)
    identities = []
    for kind, admitted in (("shell", (rising, falling)), ("core", (rising,)), ("tail", (falling,))):
        ends = *_basis(dimension, a), *_basis(dimension, b)
        conductance, left, right = responses.admittances(Kind(dimension, kind != "core", kind != "tail")).at(
            *ends, sp.exp(-q * (b - a))
        )
        for u in admitted:
            (inner, outer), flow = (u.subs(r, radius) for radius in (a, b)), -(r**dimension) * u.diff(r)
            if kind != "core":
                identities.append(
                    Identity(f"{kind}: the flow at a", conductance * (inner - outer) + left * inner, flow.subs(r, a))
                )
            if kind != "tail":
                identities.append(
                    Identity(f"{kind}: the flow at b", conductance * (inner - outer) - right * outer, flow.subs(r, b))
                )
    if dimension == 1:
        wronskian = r * (rising.diff(r) * falling - rising * falling.diff(r))
        identities = [Identity(label, *map(_by_wronskian, sides)) for label, *sides in identities]
        identities.append(Identity("the slope of r times the Wronskian", sp.expand_func(wronskian.diff(r)), 0))
    return Claim(
        f"{GEOMETRIES[dimension]}: the responses of a shell, a core and an infinite layer give the true flows",
        identities,
    )


def _flat(kind: str) -> list[sp.Expr]:
    return responses.flat_admittances(Kind(0, outer=kind != "tail")).at(q, sp.exp(-q * h), sp.exp(-q * h) - 1)


def _slab() -> Claim:
    conductance, left, right = _flat("shell")
    impedances = sp.Matrix([[conductance + left, -conductance], [-conductance, conductance + right]]).adjugate() / (
        conductance * (left + right) + left * right
    )
    return Claim(
        "the factored response of a slab is right, and turns the sums of Appendix B into coth(qh)/q and csch(qh)/q",
        [
            Identity("the conductance", conductance, q / sp.sinh(q * h)),
            Identity("the left uptake", left, q * sp.tanh(q * h / 2)),
            Identity("the right uptake", right, q * sp.tanh(q * h / 2)),
            Identity("the uptake of a half-space", _flat("tail")[1], q),
            Identity("ū at an end for unit slope there", impedances[1, 1], sp.coth(q * h) / q),
            Identity("ū at the other end", impedances[0, 1], 1 / (q * sp.sinh(q * h))),
        ],
    )


def _summed(kind: Ends) -> Claim:
    """Any combination of the basis is the summed response to its own end data."""
    identities = []
    for u in (solution.subs(r, y) for solution in kinds.solutions(0)):
        data = dict(zip(DATA, local.end_data(kind, u), strict=True))
        for mode, eigenvalue in ((local.mode(kind), lam), (local.zero_mode(kind), sp.S.Zero)):
            if mode is not None:
                own = dict(zip(BETAS, (*mode.betas, sp.S.Zero), strict=True))
                term = derived_transform().xreplace({lam: eigenvalue, s: D * q**2, **own})
                term += DATA[0] * mode.betas[0] + DATA[1] * mode.betas[1]
                projected = on_spectrum(integral(u * mode.function, y, 0, h), kind)
                identities.append(Identity("∫ū φ_n", projected, term.xreplace(data)))
    return Claim(f"{named(kind)}: the summed response has the series' terms as its coefficients", identities)


def _weights() -> Claim:
    m, dimension, f = sp.Symbol("m"), sp.Symbol("d"), sp.Function("f")(r)
    weights = responses.laplacian_weights().at(m, dimension)
    found = sum(weight * r ** (m - 2 + order) * f.diff(r, order) for order, weight in enumerate(weights))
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
