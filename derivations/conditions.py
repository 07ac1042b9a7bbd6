"""The equation, the flux and the conditions, as the package states them and as they enter its linear systems.

At an interface u and w are the values on the left and the right.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.conditions import D, s

from .claim import Claim, Identity
from .notation import H, gamma, laplace_transform, laplacian, t, theta, x
from .package import equations, watched

conditions = watched("symbolic.conditions")
u, w, u_x, k = sp.symbols("u w u_x k", real=True)
a, b = sp.symbols("a b", nonnegative=True)
profile = sp.Function("u")(x)
flux = -gamma * u_x


def _equation() -> Iterator[Claim]:
    dimension = sp.Symbol("d")
    yield Claim(
        "the package's equation is the printed one in a slab without decay, and else D div grad u − k u",
        [
            Identity(
                "u_t in a slab",
                equations.rate_of_change(profile, x, 0, D, 0),
                D * profile.diff(x, 2),
            ),
            Identity(
                "u_t where areas grow as x^d",
                equations.rate_of_change(profile, x, dimension, D, k),
                D * laplacian(profile, x, dimension) - k * profile,
            ),
        ],
        cites=(2,),
    )
    value, curvature = sp.Function("u")(t), sp.Function("u_xx")(t)
    printed = laplace_transform(value.diff(t) - D * curvature + k * value) + value.subs(t, 0)
    of_value, of_curvature = (printed.diff(laplace_transform(part)) for part in (value, curvature))
    slowness, _, _ = conditions.layer_constants().at(D, gamma)
    yield Claim(
        "the package's p, c and q² are those of the transformed equation p ū − c ū_xx = u(x, 0)",
        [
            Identity("p and c", conditions.transformed_equation(D, k), [of_value, -of_curvature]),
            Identity("the evaluated p", conditions.rate().at(s, k), [of_value]),
            Identity("the factor of √p in q", slowness, 1 / sp.sqrt(-of_curvature)),
        ],
        cites=(2, 3),
    )


def _flux() -> Claim:
    _, conduction, capacity = conditions.layer_constants().at(D, gamma)
    return Claim(
        "the flux is J = −γ u_x, and the capacity times u is conserved by it",
        [
            Identity("J", equations.flux(u_x, gamma), flux),
            Identity("u_x from J", conditions.slope_of(flux, gamma), u_x),
            Identity("J from the evaluated factor", -conduction * u_x, flux),
            Identity(
                "the capacity times u_t",
                capacity * D * profile.diff(x, 2),
                (gamma * profile.diff(x)).diff(x),
            ),
        ],
    )


def _face(side: str, printed: sp.Expr, number: int) -> Claim:
    of_u, of_flux = conditions.face_row(side).at(a, b, gamma)
    return Claim(
        f"the package's condition on the {side} face, and its row in u and J, are the printed one",
        [
            Identity("the condition", equations.face(side, u, u_x, a, b), printed),
            Identity("the row", of_u * u + of_flux * flux, printed),
        ],
        cites=(number,),
    )


def _interface() -> Claim:
    printed = gamma * u_x - H * (theta * w - u)
    ratio, resistance = conditions.interface_row().at(theta, 1 / H)
    return Claim(
        "the package's interface condition, and its row in u_(i+1) and J, are the printed general one",
        [
            Identity(
                "H times the condition", H * equations.interface(u, w, flux, theta, 1 / H), printed
            ),
            Identity("u_i by the row", ratio * w + resistance * flux, sp.solve(printed, u)[0]),
        ],
        cites=(10,),
    )


def claims() -> Iterator[Claim]:
    yield from _equation()
    yield _flux()
    yield _face("left", a * u - b * u_x, 4)
    yield _face("right", a * u + b * u_x, 5)
    yield _interface()
