"""β_1 to β_5.

The package finds them from end values alone. Here they are integrated from their definitions.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.analysis.derive.layers import beta_5
from multdiff_sym.symbolic import local
from multdiff_sym.symbolic.local import Ends, h, y

from .claim import Claim, Identity
from .integrals import integral
from .notation import ENDS, named, on_spectrum

A, B, C = sp.symbols("A B C", real=True)
_HALF = sp.S.Half
_SMOOTH = {
    "a constant": A,
    "a parabola": A + B * y + C * y**2,
    "an exponential": (A + B * y) * sp.exp(-2 * y),
    "a wave": A * sp.sin(3 * y) + B * sp.cos(3 * y),
}


def _defined(f: sp.Expr, ends: Ends) -> sp.Expr:
    return on_spectrum(integral(f * local.mode(ends).function, y, 0, h), ends)


def _first_four(ends: Ends) -> Claim:
    weights = [psi.diff(y, order) for order in (0, 2) for psi in local.psi(ends)]
    identities = [Identity(f"β_{k + 1}", local.mode(ends).betas[k], _defined(weights[k], ends)) for k in range(4)]
    if zero := local.zero_mode(ends):
        defined = [integral(weight * zero.function, y, 0, h) for weight in weights]
        identities += [Identity(f"β_{k + 1} of the zero mode", zero.betas[k], defined[k]) for k in range(4)]
    return Claim(f"{named(ends)}: β_1 to β_4 equal their integrals", identities)


def _switched() -> Iterator[Claim]:
    """On a layer of unit thickness, so that the switch is known to lie inside it."""
    steps, points = [], []
    for ends in ENDS:
        phi, unit = local.mode(ends).function, {h: sp.S.One}
        step, point = (beta_5(f(y - _HALF) * A, ends, unit) for f in (sp.Heaviside, sp.DiracDelta))
        whole = _defined(A, ends) - integral(A * phi, y, 0, _HALF)
        steps.append(Identity(f"β_5, {named(ends)}", step, whole.xreplace(unit)))
        sifted = sp.integrate(A * sp.DiracDelta(y - _HALF) * sp.Function("phi")(y), (y, 0, 1))
        points.append(
            Identity(f"β_5, {named(ends)}", point, sifted.replace(sp.Function("phi"), sp.Lambda(y, phi.xreplace(unit))))
        )
    yield Claim("β_5 of a step equals its integral, for every kind of layer", steps)
    yield Claim("β_5 of a point source equals its integral, for every kind of layer", points)


def claims() -> Iterator[Claim]:
    yield from map(_first_four, ENDS)
    for name, f in _SMOOTH.items():
        yield Claim(
            f"β_5 of {name} equals its integral, for every kind of layer",
            [Identity(f"β_5, {named(ends)}", beta_5(f, ends, {}), _defined(f, ends)) for ends in ENDS],
        )
    yield from _switched()
