"""The equation, the flux and the conditions: as stated, and as they enter the linear systems.

At an interface u and w are the values on the left and the right.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.conditions import D, s

from .claim import Claim, Identity
from .notation import H, gamma, laplace_transform, laplacian, t, theta, x
from .package import conditions, equations

u, w, u_x, k = sp.symbols("u w u_x k", real=True)
a, b = sp.symbols("a b", nonnegative=True)
profile = sp.Function("u")(x)
J = -gamma * u_x


def claims() -> Iterator[Claim]:
    yield diffusion_equation()
    yield transformed_equation()
    yield flux()
    yield face_condition("left", a * u - b * u_x, number=4)
    yield face_condition("right", a * u + b * u_x, number=5)
    yield interface_condition()


def diffusion_equation() -> Claim:
    dimension = sp.Symbol("d")
    in_slab = equations.rate_of_change(profile, x, 0, D, 0)
    general = equations.rate_of_change(profile, x, dimension, D, k)
    stated = D * laplacian(profile, x, dimension) - k * profile
    return Claim(
        "the package's equation is the printed one in a slab without decay, and else "
        "D div grad u − k u",
        [
            Identity("u_t in a slab", in_slab, D * profile.diff(x, 2)),
            Identity("u_t where areas grow as x^d", general, stated),
        ],
        cites=(2,),
    )


def transformed_equation() -> Claim:
    """SymPy transforms u_t − D u_xx + k u at a fixed x, and p and c are read off."""
    value = sp.Function("u")(t)
    curvature = sp.Function("u_xx")(t)
    transformed = laplace_transform(value.diff(t) - D * curvature + k * value)
    p = transformed.diff(laplace_transform(value))
    c = -transformed.diff(laplace_transform(curvature))
    inverse_root, _, _ = conditions.layer_constants().at(D, gamma)
    return Claim(
        "the package's p, c and q² are those of the transformed equation p ū − c ū_xx = u(x, 0)",
        [
            Identity("p and c", conditions.transformed_equation(D, k), [p, c]),
            Identity("the evaluated p", conditions.rate().at(s, k), [p]),
            Identity("the factor of √p in q", inverse_root, 1 / sp.sqrt(c)),
        ],
        cites=(2, 3),
    )


def flux() -> Claim:
    _, conduction, capacity = conditions.layer_constants().at(D, gamma)
    u_t = D * profile.diff(x, 2)
    divergence = (-gamma * profile.diff(x)).diff(x)
    return Claim(
        "the flux is J = −γ u_x, and the capacity times u is conserved by it",
        [
            Identity("J", equations.flux(u_x, gamma), J),
            Identity("u_x from J", conditions.slope_of(J, gamma), u_x),
            Identity("J from the evaluated factor", -conduction * u_x, J),
            Identity("the capacity times u_t", capacity * u_t, -divergence),
        ],
    )


def face_condition(side: str, printed: sp.Expr, number: int) -> Claim:
    """`printed` is the left-hand side of the paper's equation with this number."""
    of_u, of_flux = conditions.face_row(side).at(a, b, gamma)
    return Claim(
        f"the package's condition on the {side} face, and its row in u and J, are the printed one",
        [
            Identity("the condition", equations.face(side, u, u_x, a, b), printed),
            Identity("the row", of_u * u + of_flux * J, printed),
        ],
        cites=(number,),
    )


def interface_condition() -> Claim:
    printed = gamma * u_x - H * (theta * w - u)  # the residual of eq. (10a)
    [solved_for_u] = sp.solve(printed, u)
    of_w, of_flux = conditions.interface_row().at(theta, 1 / H)
    residual = equations.interface(u, w, J, theta, 1 / H)
    return Claim(
        "the package's interface condition, and its row in u_(i+1) and J, are the printed "
        "general one",
        [
            Identity("H times the condition", H * residual, printed),
            Identity("u_i by the row", of_w * w + of_flux * J, solved_for_u),
        ],
        cites=(10,),
    )
