"""β_1 to β_5.

The package finds them from end values alone. Here they are integrated from their definitions.
"""

from collections.abc import Iterator

import numpy as np
import sympy as sp

from multdiff_sym.symbolic.local import Ends, h, lam, y

from .claim import Claim, Identity
from .integrals import integral
from .notation import ENDS, at_eigenvalue, named, polynomial
from .operations import called, using_eigenvalue
from .package import local, under_test

mode_formulas = under_test("formulas.mode_formulas")
piece_integrals = under_test("forcing.piece_integrals")

A, B, y_0, y_1 = sp.symbols("A B y_0 y_1", real=True)
_COEFFICIENTS = sp.symbols("p_:6", real=True)  # of a polynomial piece of a profile
_SMOOTH_PROFILES = {
    "a constant": A,
    "(A + By) exp(−2y)": (A + B * y) * sp.exp(-2 * y),
    "A sin 3y + B cos 3y, for λ ≠ 3,": A * sp.sin(3 * y) + B * sp.cos(3 * y),
}
# A step or a delta lies in a layer of unit thickness, so that it is known to be inside.
_UNIT_LAYER = {h: sp.S.One}
_MIDDLE = sp.S.Half
_TAYLOR_TERMS = 6
_CITES = ("Section 3.2",)


def claims() -> Iterator[Claim]:
    for ends in ENDS:
        yield first_four(ends)
    for name, f in _SMOOTH_PROFILES.items():
        yield smooth_profile(name, f)
    yield step()
    yield point_source()
    yield polynomial_piece()
    yield series_for_moment()


def _inner_product(f: sp.Expr, ends: Ends) -> sp.Expr:
    """∫fφ_n dy over the layer."""
    return at_eigenvalue(integral(f * local.mode(ends).function, y, 0, h), ends)


def first_four(ends: Ends) -> Claim:
    psi_1 = called(r"\psi_{i,1}", local.psi(ends)[0])
    psi_2 = called(r"\psi_{i,2}", local.psi(ends)[1])
    integrands = [psi_1, psi_2, sp.Derivative(psi_1, y, 2), sp.Derivative(psi_2, y, 2)]
    phi = called(r"\hat{\phi}_{i,n}", local.mode(ends).function)

    identities = []
    for k, f in enumerate(integrands, start=1):
        beta = called(rf"\beta_{{i,{k},n}}", local.mode(ends).betas[k - 1])
        defined = using_eigenvalue(sp.Integral(f * phi, (y, 0, h)), ends)
        label = f"equation ({26 if k <= 2 else 27}), and the package's formula"
        identities.append(Identity(label, beta, defined))
    zero = local.zero_mode(ends)
    if zero is not None:
        for k, f in enumerate(integrands, start=1):
            defined = sp.Integral(f * zero.function, (y, 0, h))
            identities.append(Identity("the zero mode", zero.betas[k - 1], defined, is_shown=False))
    return Claim(
        r"the package's $\beta_{i,1,n}$ to $\beta_{i,4,n}$ equal the integrals that define them",
        identities,
        cites=(26, 27),
        title="the first four β",
        explanation="The package finds each from the values of the functions at the two ends. Here "
        "the integral is carried out term by term, and the eigenvalue's equation is used to remove "
        r"the sines and cosines of $\lambda_{i,n} h_i$.",
        case=f"{named(ends)} ends",
    )


def smooth_profile(name: str, f: sp.Expr) -> Claim:
    identities = []
    for ends in ENDS:
        derived = mode_formulas.beta_5(f, ends, {})
        identities.append(Identity(f"β_5, {named(ends)}", derived, _inner_product(f, ends)))
    return Claim(f"β_5 of {name} equals its integral, for all ends", identities, cites=_CITES)


def step() -> Claim:
    identities = []
    for ends in ENDS:
        derived = mode_formulas.beta_5(A * sp.Heaviside(y - _MIDDLE), ends, _UNIT_LAYER)
        before_step = integral(A * local.mode(ends).function, y, 0, _MIDDLE)
        after_step = (_inner_product(A, ends) - before_step).xreplace(_UNIT_LAYER)
        identities.append(Identity(f"β_5, {named(ends)}", derived, after_step))
    return Claim(
        "β_5 of a step at mid-layer equals its integral, for all ends", identities, cites=_CITES
    )


def point_source() -> Claim:
    identities = []
    for ends in ENDS:
        derived = mode_formulas.beta_5(A * sp.DiracDelta(y - _MIDDLE), ends, _UNIT_LAYER)
        phi_there = local.mode(ends).function.xreplace({y: _MIDDLE, **_UNIT_LAYER})
        identities.append(Identity(f"β_5, {named(ends)}", derived, A * phi_there))
    return Claim(
        "β_5 of a point source at mid-layer is φ_n there, for all ends", identities, cites=_CITES
    )


def polynomial_piece() -> Claim:
    """The piece lies between y_0 and y_1. `derive` uses its ends, and the solver its moment."""
    f = polynomial(_COEFFICIENTS, y)

    def against(wave: sp.Expr) -> sp.Expr:
        return integral(f * wave, y, y_0, y_1)

    phi = A * sp.cos(lam * y) + B * sp.sin(lam * y)
    by_ends = local.piece_end(f, phi, y_0) - local.piece_end(f, phi, y_1)
    cosine = sp.cos(lam * (y_1 - y))
    sine = sp.sin(lam * (y_1 - y))
    by_moment = local.projection().at(A, B, against(cosine), against(sine))
    return Claim(
        f"any polynomial piece of degree up to {len(_COEFFICIENTS) - 1} adds its integral against "
        "φ_n to β_5",
        [
            Identity("by its two ends", by_ends, against(phi)),
            Identity("by its moment", by_moment, [against(A * cosine + B * sine)]),
        ],
        cites=_CITES,
    )


class _SymbolicArithmetic:
    """As much of an `Arithmetic` as the two series need, over SymPy expressions."""

    def __init__(self) -> None:
        self.namespace = {"gamma": np.frompyfunc(sp.gamma, 1, 1), "power": np.power}
        self.binary = np.frompyfunc(sp.Rational, 1, 1)
        self.product = np.matmul


def series_for_moment() -> Claim:
    """The solver's own array code is run on symbols. ξ goes from 0 to 1 across the piece."""
    z, rho, xi = sp.symbols("z rho xi", positive=True)
    f = polynomial(_COEFFICIENTS, xi)
    exponent = -z * rho * xi
    taylor_polynomial = sp.Add(*(exponent**k / sp.factorial(k) for k in range(_TAYLOR_TERMS)))

    arithmetic = _SymbolicArithmetic()
    arrays = [np.array([_COEFFICIENTS]), np.array([z]), np.array([rho])]
    at_start, at_end = piece_integrals._by_parts(arithmetic, *arrays)
    by_parts = at_start.item() - sp.exp(-z * rho) * at_end.item()
    by_taylor = piece_integrals._by_taylor_series(arithmetic, *arrays, _TAYLOR_TERMS).item()
    return Claim(
        "the solver's two series for the moment of such a piece are its integral against "
        f"exp(−zρξ), and against the first {_TAYLOR_TERMS} Taylor terms of that",
        [
            Identity("by parts", by_parts, integral(f * sp.exp(exponent), xi, 0, 1)),
            Identity("by Taylor's series", by_taylor, integral(f * taylor_polynomial, xi, 0, 1)),
        ],
        cites=_CITES,
    )
