"""β_1 to β_5.

The package finds them from end values alone. Here they are integrated from their definitions.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy as sp

from multdiff_sym.formulas import layer_formulas as layers
from multdiff_sym.symbolic.local import Ends, h, lam, y

from .claim import Claim, Identity
from .integrals import integral
from .notation import ENDS, named, on_spectrum
from .package import local, watched

beta_5, pieces = watched(layers.beta_5), watched("forcing.pieces")
A, B, start, end = sp.symbols("A B y_0 y_1", real=True)
_POLYNOMIAL = sp.symbols("p_:6", real=True)
_HALF = sp.S.Half
_SMOOTH = {
    "a constant": A,
    "(A + By) exp(−2y)": (A + B * y) * sp.exp(-2 * y),
    "A sin 3y + B cos 3y, for λ ≠ 3,": A * sp.sin(3 * y) + B * sp.cos(3 * y),
}
_TAYLOR_TERMS = 6
_DEFINITION = ("Section 3.2",)


def _defined(f: sp.Expr, ends: Ends) -> sp.Expr:
    return on_spectrum(integral(f * local.mode(ends).function, y, 0, h), ends)


def _first_four(ends: Ends) -> Claim:
    weights = [psi.diff(y, order) for order in (0, 2) for psi in local.psi(ends)]
    identities = [
        Identity(f"β_{k + 1}", local.mode(ends).betas[k], _defined(weights[k], ends))
        for k in range(4)
    ]
    if zero := local.zero_mode(ends):
        defined = [integral(weight * zero.function, y, 0, h) for weight in weights]
        identities += [
            Identity(f"β_{k + 1} of the zero mode", zero.betas[k], defined[k]) for k in range(4)
        ]
    return Claim(f"{named(ends)}: β_1 to β_4 equal their integrals", identities, cites=(26, 27))


def _switched() -> Iterator[Claim]:
    """On a layer of unit thickness, so that the switch is known to lie inside it."""
    steps, points = [], []
    for ends in ENDS:
        phi, unit = local.mode(ends).function, {h: sp.S.One}
        step, point = (beta_5(f(y - _HALF) * A, ends, unit) for f in (sp.Heaviside, sp.DiracDelta))
        whole = _defined(A, ends) - integral(A * phi, y, 0, _HALF)
        steps.append(Identity(f"β_5, {named(ends)}", step, whole.xreplace(unit)))
        points.append(Identity(f"β_5, {named(ends)}", point, A * phi.xreplace({y: _HALF, **unit})))
    yield Claim(
        "β_5 of a step at mid-layer equals its integral, for all ends", steps, cites=_DEFINITION
    )
    yield Claim(
        "β_5 of a point source at mid-layer is φ_n there, for all ends", points, cites=_DEFINITION
    )


def _polynomial(variable: sp.Symbol) -> sp.Expr:
    return sp.Add(*(factor * variable**power for power, factor in enumerate(_POLYNOMIAL)))


def _piece() -> Claim:
    f, phi = _polynomial(y), A * sp.cos(lam * y) + B * sp.sin(lam * y)
    near, across = sp.cos(lam * (end - y)), sp.sin(lam * (end - y))
    moments = (integral(f * wave, y, start, end) for wave in (near, across))
    return Claim(
        f"any polynomial piece of degree up to {len(_POLYNOMIAL) - 1} adds its integral against φ_n to β_5",
        [
            Identity(
                "by its two ends",
                local.piece_end(f, phi, start) - local.piece_end(f, phi, end),
                integral(f * phi, y, start, end),
            ),
            Identity(
                "by its moment",
                local.projection().at(A, B, *moments),
                [integral(f * (A * near + B * across), y, start, end)],
            ),
        ],
        cites=_DEFINITION,
    )


class _Symbols:
    """As much of an arithmetic as the two series need, over SymPy expressions."""

    def __init__(self) -> None:
        self.namespace = {"gamma": np.frompyfunc(sp.gamma, 1, 1), "power": np.power}
        self.binary, self.product = np.frompyfunc(sp.Rational, 1, 1), np.matmul


def _series() -> Claim:
    z, ratio, xi = sp.symbols("z rho xi", positive=True)
    arguments: tuple[Any, ...] = (
        _Symbols(),
        np.array([_POLYNOMIAL]),
        np.array([z]),
        np.array([ratio]),
    )
    at_start, at_end = (part.item() for part in pieces._by_parts(*arguments))
    cut = sp.Add(*((-z * ratio * xi) ** k / sp.factorial(k) for k in range(_TAYLOR_TERMS)))
    return Claim(
        f"the solver's two series for the moment of such a piece are its integral against exp(−zρξ), "
        f"and against the first {_TAYLOR_TERMS} Taylor terms of that",
        [
            Identity(
                "by parts",
                at_start - sp.exp(-z * ratio) * at_end,
                integral(_polynomial(xi) * sp.exp(-z * ratio * xi), xi, 0, 1),
            ),
            Identity(
                "by Taylor's series",
                pieces._by_taylor(*arguments, _TAYLOR_TERMS).item(),
                integral(_polynomial(xi) * cut, xi, 0, 1),
            ),
        ],
        cites=_DEFINITION,
    )


def claims() -> Iterator[Claim]:
    yield from map(_first_four, ENDS)
    for name, f in _SMOOTH.items():
        yield Claim(
            f"β_5 of {name} equals its integral, for all ends",
            [
                Identity(f"β_5, {named(ends)}", beta_5(f, ends, {}), _defined(f, ends))
                for ends in ENDS
            ],
            cites=_DEFINITION,
        )
    yield from _switched()
    yield _piece()
    yield _series()
