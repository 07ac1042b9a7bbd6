"""The unified transform of a layer, which section 4.3 compares against.

The relations are linear, so they are proved for u = exp(ipy − Dp²t), of which every solution is a superposition.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.local import D, h, y

from .claim import Claim, Identity
from .integrals import integral
from .notation import gamma, t, tau
from .package import watched

global_relation = watched("symbolic.global_relation")
k, p, eta = sp.symbols("k p eta")


def claims() -> Iterator[Claim]:
    u, fading, passage = (
        sp.exp(sp.I * p * y - D * p**2 * t),
        sp.exp(-D * k**2 * t),
        sp.exp(sp.I * k * h),
    )

    def in_time(quantity: sp.Expr) -> sp.Expr:
        return fading * integral((quantity / fading).subs(t, tau), tau, 0, t)

    edges = [
        in_time(quantity).subs(y, edge) for edge in (0, h) for quantity in (u, -gamma * u.diff(y))
    ]

    def transforms(f: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """What lies behind y and what lies ahead of it."""
        wave, f = sp.exp(sp.I * k * (y - eta)), f.subs(y, eta)
        return integral(wave * f, eta, 0, y), integral(f / wave, eta, y, h)

    behind, ahead = transforms(fading * u.subs(t, 0))
    whole = behind.subs(y, h), ahead.subs(y, 0)
    left_out = [part.subs(y, edge) for part, edge in zip(transforms(u), (h, 0), strict=True)]
    for thin, stated in (
        (False, left_out),
        (True, [left_out[0] + left_out[1], left_out[0] - left_out[1]]),
    ):
        rows = sp.Matrix(
            2, 5, global_relation.relations(thin).at(k, D, gamma, passage - int(thin), *whole)
        )
        yield Claim(
            f"the global relations{' for a thin layer' * thin} hold but for the transform of u at time t",
            [
                Identity("a relation", found, rest)
                for found, rest in zip(rows * sp.Matrix([*edges, -1]), stated, strict=True)
            ],
            cites=("Section 4.3",),
        )

    value, flux = global_relation.integrands().at(k, D, gamma, h, y, *edges, behind, ahead)
    total = integral(fading * u.subs(t, 0), y, 0, h)
    (content,) = global_relation.content_integrand().at(
        k, D, gamma, passage - 1, *edges, *whole, total
    )
    yield Claim(
        "but for those terms the integrand inverts the time transform of u, and gives those of flux and amount",
        [
            Identity(
                "the integrand of u",
                value,
                (sum(transforms(u)) - 2 * sp.I * k * D * in_time(u)) / (2 * sp.pi),
            ),
            Identity("the integrand of the flux", flux, -gamma * value.diff(y)),
            Identity("the integrand of ∫u", content, integral(value, y, 0, h)),
        ],
        cites=("Section 4.3",),
    )
