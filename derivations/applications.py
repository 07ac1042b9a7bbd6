"""The applications of section 4.4."""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym import Dirichlet, Layer, Problem
from multdiff_sym.symbolic import equations
from multdiff_sym.symbolic.local import D

from .claim import Claim, Erratum, Identity
from .notation import gamma, t, x

a, mu, theta, H = sp.symbols("a mu theta H", positive=True)


def _tumour() -> Claim:
    u, other = sp.Function("u")(x, t), sp.Function("w")(x, t)
    c, beyond = sp.exp(t) * u, sp.exp(t) * other
    return Claim(
        "c = exp(t) u takes the growth term out of the tumour model, and keeps all its conditions",
        [
            Identity("the equation", c.diff(t) - D * c.diff(x, 2) - c, sp.exp(t) * (u.diff(t) - D * u.diff(x, 2))),
            Identity("the initial condition", c.subs(t, 0), u.subs(t, 0)),
            Identity("the flux", D * c.diff(x), sp.exp(t) * D * u.diff(x)),
            Identity(
                "an interface",
                equations.interface(c, beyond, -gamma * c.diff(x), theta, 1 / H),
                sp.exp(t) * equations.interface(u, other, -gamma * u.diff(x), theta, 1 / H),
            ),
        ],
    )


def _moment(density: sp.Expr, power: int) -> sp.Expr:
    return sp.integrate(x**power * density, (x, -sp.oo, sp.oo))


def _point_source() -> Claim:
    bell, delta = sp.exp(-(x**2) / a**2) / (a * sp.sqrt(sp.pi)), sp.DiracDelta(x + mu)
    mass, first = _moment(bell, 0), _moment(bell, 1)
    return Claim(
        "δ(x + μ) is approximated by a Gaussian in x − μ",
        [
            Identity("the mass", mass, _moment(delta, 0)),
            Identity("the centre of the Gaussian in x + μ", first - mu * mass, _moment(delta, 1)),
            Identity("its variance", _moment(bell, 2), a**2 / 2),
        ],
        Erratum(Identity("the centre", _moment(delta, 1), first + mu * mass), "the exponent is −(x + μ)²/a²"),
    )


def _three_metals() -> Claim:
    count = len(Problem([Layer(2, 1)] * 3, left=Dirichlet(400), right=Dirichlet(0)).interfaces)
    return Claim(
        "the three metals have H_i → ∞ for i = 1, …, 3",
        [Identity("the number of interfaces", count, 2)],
        Erratum(Identity("the number of interfaces", count, 3), "three layers have two interfaces, so i = 1, 2"),
    )


def claims() -> Iterator[Claim]:
    yield _tumour()
    yield _point_source()
    yield _three_metals()
