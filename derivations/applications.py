"""The four applications as cases of the general problem.

Each identity sets one of the package's conditions, with the application's constants put in, against
the printed one. u and w are the unknown on the left and on the right of an interface.
"""

from collections.abc import Iterator

import sympy as sp

from .claim import Claim, Identity
from .notation import H, t, x
from .package import equations

u = sp.Function("u")(x, t)
w = sp.Function("w")(x, t)
u_t = u.diff(t)
u_x = u.diff(x)
u_xx = u.diff(x, 2)
w_x = w.diff(x)
D, D_next = sp.symbols("D D_next", positive=True)

_TUMOUR = u_t - D * u_xx - u  # the residual of eq. (55), with u for the printed c


def claims() -> Iterator[Claim]:
    yield aquitard()
    yield heat_conduction()
    yield analyte()
    yield tumour_by_substitution()
    yield tumour_by_negative_decay()


def _equation(unknown: sp.Expr, diffusivity: sp.Expr, decay: int = 0) -> sp.Expr:
    """The residual of the package's eq. (2)."""
    return unknown.diff(t) - equations.rate_of_change(unknown, x, 0, diffusivity, decay)


def _interface(
    unknowns: tuple[sp.Expr, sp.Expr],
    conductivities: tuple[sp.Expr, sp.Expr],
    partition: sp.Expr | int = 1,
    resistance: sp.Expr | int = 0,
) -> list[sp.Expr]:
    """The residuals of the package's eqs. (10a) and (10b), for left and right pairs."""
    left, right = unknowns
    flux = equations.flux(left.diff(x), conductivities[0])
    next_flux = equations.flux(right.diff(x), conductivities[1])
    return [equations.interface(left, right, flux, partition, resistance), next_flux - flux]


def _face(side: str, unknown: sp.Expr, a: int, b: int) -> sp.Expr:
    """The left-hand side of the package's eq. (4) or (5)."""
    return equations.face(side, unknown, unknown.diff(x), a, b)


def aquitard() -> Claim:
    R, epsilon, epsilon_next = sp.symbols("R epsilon epsilon_next", positive=True)
    interface = _interface((u, w), (epsilon * D, epsilon_next * D_next))
    printed_interface = [u - w, epsilon * D * u_x - epsilon_next * D_next * w_x]
    faces = [_face("left", u, a=1, b=0), _face("right", u, a=0, b=1)]
    return Claim(
        "the aquitard is the general problem with diffusivity D/R, γ = εD and perfect contact",
        [
            Identity("R times the equation", R * _equation(u, D / R), R * u_t - D * u_xx),
            Identity("an interface", interface, printed_interface),
            Identity("the faces, with a_L = b_R = 1 and b_L = a_R = 0", faces, [u, u_x]),
        ],
        cites=(46, 47, 48, 49),
    )


def heat_conduction() -> Claim:
    k, k_next, rho, c_p = sp.symbols("k k_next rho c_p", positive=True)
    equation = rho * c_p * _equation(u, k / (rho * c_p))
    interface = _interface((u, w), (k, k_next), resistance=1 / H)
    printed_interface = [(k * u_x - H * (w - u)) / H, k * u_x - k_next * w_x]
    return Claim(
        "heat conduction is the general problem with D = k/(ρ c_p), γ = k and θ = 1",
        [
            Identity("ρ c_p times the equation", equation, rho * c_p * u_t - k * u_xx),
            Identity("an interface", interface, printed_interface),
        ],
        cites=(52, 53, 54),
    )


def analyte() -> Claim:
    sigma, alpha = sp.symbols("sigma alpha", positive=True)
    interface = _interface((u, w), (D, D_next), partition=alpha)
    return Claim(
        "analyte transport is the general problem with diffusivity D/(1 + σ), γ = D, θ = α and "
        "1/H = 0",
        [
            Identity("the equation", _equation(u, D / (1 + sigma)), u_t - D / (1 + sigma) * u_xx),
            Identity("an interface", interface, [u - alpha * w, D * u_x - D_next * w_x]),
        ],
        cites=("Section 4.4.3",),
    )


def tumour_by_substitution() -> Claim:
    factor = sp.exp(-t)
    interface = _interface((factor * u, factor * w), (D, D_next))
    printed_interface = [factor * (u - w), factor * (D * u_x - D_next * w_x)]
    faces = [_face("left", factor * u, a=0, b=1), _face("right", factor * u, a=0, b=1)]
    return Claim(
        "exp(−t) c solves the general problem with γ = D, perfect contact and sealed faces, for "
        "the tumour's c",
        [
            Identity("the equation", _equation(factor * u, D), factor * _TUMOUR),
            Identity("an interface", interface, printed_interface),
            Identity("the faces", faces, [-factor * u_x, factor * u_x]),
        ],
        cites=(55,),
    )


def tumour_by_negative_decay() -> Claim:
    return Claim(
        "the tumour's equation is the package's with a decay of −1",
        [Identity("the equation", _equation(u, D, decay=-1), _TUMOUR)],
        cites=(55,),
    )
