"""The four applications as cases of the general problem.

Each identity sets one of the package's conditions, with the application's constants put in, against the printed one.
u and w are the unknown on the left and on the right of an interface.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from .claim import Claim, Identity
from .notation import H, t, x
from .package import equations

u, w = sp.Function("u")(x, t), sp.Function("w")(x, t)
u_t, u_x, u_xx, w_x = u.diff(t), u.diff(x), u.diff(x, 2), w.diff(x)
D, D_next, k, k_next, porosity, porosity_next = sp.symbols(
    "D D_next k k_next epsilon epsilon_next", positive=True
)
R, rho, c_p, sigma, alpha = sp.symbols("R rho c_p sigma alpha", positive=True)


def _equation(diffusivity: sp.Expr, decay: int = 0, unknown: sp.Expr = u) -> sp.Expr:
    return unknown.diff(t) - equations.rate_of_change(unknown, x, 0, diffusivity, decay)


def _interface(
    conductivities: Sequence[sp.Expr], partition: Any = 1, resistance: Any = 0, factor: Any = 1
) -> list[sp.Expr]:
    """The residuals of the two conditions, for `factor` times the unknown."""
    flux, next_flux = (
        equations.flux(factor * f, own) for f, own in zip((u_x, w_x), conductivities, strict=True)
    )
    return [
        equations.interface(factor * u, factor * w, flux, partition, resistance),
        next_flux - flux,
    ]


def _faces(left: tuple[int, int], right: tuple[int, int], unknown: sp.Expr = u) -> list[sp.Expr]:
    """For the a and b of each."""
    return [
        equations.face(side, unknown, unknown.diff(x), *own)
        for side, own in (("left", left), ("right", right))
    ]


def _aquitard() -> Claim:
    conductivities = porosity * D, porosity_next * D_next
    balance = porosity * D * u_x - porosity_next * D_next * w_x
    return Claim(
        "the aquitard is the general problem with diffusivity D/R, γ = εD and perfect contact",
        [
            Identity("R times the equation", R * _equation(D / R), R * u_t - D * u_xx),
            Identity("an interface", _interface(conductivities), [u - w, balance]),
            Identity(
                "the faces, with a_L = b_R = 1 and b_L = a_R = 0", _faces((1, 0), (0, 1)), [u, u_x]
            ),
        ],
        cites=(46, 47, 48, 49),
    )


def _heat() -> Claim:
    printed = [(k * u_x - H * (w - u)) / H, k * u_x - k_next * w_x]
    return Claim(
        "heat conduction is the general problem with D = k/(ρ c_p), γ = k and θ = 1",
        [
            Identity(
                "ρ c_p times the equation",
                rho * c_p * _equation(k / (rho * c_p)),
                rho * c_p * u_t - k * u_xx,
            ),
            Identity("an interface", _interface((k, k_next), resistance=1 / H), printed),
        ],
        cites=(52, 53, 54),
    )


def _analyte() -> Claim:
    return Claim(
        "analyte transport is the general problem with diffusivity D/(1 + σ), γ = D, θ = α and 1/H = 0",
        [
            Identity("the equation", _equation(D / (1 + sigma)), u_t - D / (1 + sigma) * u_xx),
            Identity(
                "an interface",
                _interface((D, D_next), alpha),
                [u - alpha * w, D * u_x - D_next * w_x],
            ),
        ],
        cites=("Section 4.4.3",),
    )


def _tumour() -> Iterator[Claim]:
    """Here u and w stand for the printed c."""
    equation, interface, fading = u_t - D * u_xx - u, [u - w, D * u_x - D_next * w_x], sp.exp(-t)
    yield Claim(
        "exp(−t) c solves the general problem with γ = D, perfect contact and sealed faces, for the tumour's c",
        [
            Identity("the equation", _equation(D, 0, fading * u), fading * equation),
            Identity(
                "an interface",
                _interface((D, D_next), factor=fading),
                [fading * part for part in interface],
            ),
            Identity(
                "the faces", _faces((0, 1), (0, 1), fading * u), [-fading * u_x, fading * u_x]
            ),
        ],
        cites=(55,),
    )
    yield Claim(
        "the tumour's equation is the package's with a decay of −1",
        [Identity("the equation", _equation(D, -1), equation)],
        cites=(55,),
    )


def claims() -> Iterator[Claim]:
    yield _aquitard()
    yield _heat()
    yield _analyte()
    yield from _tumour()
