"""The five integrals β, and the solver's series for the last of them.

The package finds them from end values alone. Here they are integrated from their definitions.
"""

from collections.abc import Callable, Iterator

import numpy as np
import sympy as sp

from multdiff_sym.symbolic.local import Ends, h, lam, y

from .claim import ABOVE_29, Claim, Identity
from .integrals import integral
from .notation import ENDS, SHOWN_ENDS, named, polynomial
from .operations import Residual, abbreviated, called, recalled, substituting, using_eigenvalue
from .package import local, under_test
from .series import common_factors, named_mode

mode_formulas = under_test("formulas.mode_formulas")
piece_integrals = under_test("forcing.piece_integrals")

A, B, y_0, y_1 = sp.symbols("A B d_0 d_1", real=True)
_COEFFICIENTS = sp.symbols("p_:6", real=True)  # of a polynomial piece of a profile
_SMOOTH_PROFILES = {
    "a constant, $f_i = A$": A,
    "$f_i = (A + By) e^{-2y}$, with $y = x - l_{i-1}$": (A + B * y) * sp.exp(-2 * y),
    r"$f_i = A \sin 3y + B \cos 3y$, for $\lambda_{i,n} \ne 3$": A * sp.sin(3 * y)
    + B * sp.cos(3 * y),
}
# A step or a delta lies in a layer of unit thickness, so that it is known to be inside.
_UNIT_LAYER = {h: sp.S.One}
_MIDDLE = sp.S.Half
_TAYLOR_TERMS = 6


def claims() -> Iterator[Claim]:
    for ends in ENDS:
        yield first_four(ends)
    for name, f in _SMOOTH_PROFILES.items():
        yield smooth_profile(name, f)
    yield step()
    yield point_source()
    yield polynomial_piece()
    yield series_for_moment()


def first_four(ends: Ends) -> Claim:
    psi_1 = called(r"\psi_{i,1}", local.psi(ends)[0])
    psi_2 = called(r"\psi_{i,2}", local.psi(ends)[1])
    integrands = [psi_1, psi_2, sp.Derivative(psi_1, y, 2), sp.Derivative(psi_2, y, 2)]
    labels = [
        "the first integral of (26)",
        "the second integral of (26)",
        r"the first integral of (27), which is zero here because $\psi_{i,1}$ is constant",
        r"the second integral of (27), which is zero here because $\psi_{i,2}$ is linear",
    ]
    phi, betas = named_mode(local.mode(ends), ends)

    identities = []
    for label, beta, f in zip(labels, betas, integrands, strict=True):
        defined = using_eigenvalue(sp.Integral(f * phi, (y, 0, h)), ends)
        identities.append(Identity(label, beta, defined))
    zero = local.zero_mode(ends)
    if zero is not None:
        for beta, f in zip(zero.betas, integrands, strict=True):
            defined = sp.Integral(f * zero.function, (y, 0, h))
            identities.append(Identity("the zero mode", beta, defined, is_shown=False))
    return Claim(
        r"the package's $\beta_{i,1,n}$ to $\beta_{i,4,n}$ equal the integrals that define them",
        identities,
        cites=(26, 27),
        title="the first four β",
        explanation=r"In each line the integral is the paper's, taken with the package's $\psi$. "
        "Between two Neumann ends that differs from Appendix A's by a constant, which changes only "
        r"the $\beta$ of the zero mode and cancels in (30). The last member is the "
        "package's formula, which it finds from values at the two ends without integrating. The "
        "check carries out the integral term by term, removes the sines and cosines of "
        r"$\lambda_{i,n} h_i$ by the eigenvalue's equation, and reduces the difference to zero. "
        r"Between two Neumann ends $\psi_{i,1}$ and $\psi_{i,2}$ are quadratic, so that (27) is "
        r"not trivial, and the mode with $\lambda_{i,0} = 0$ is checked as well.",
        case=f"{named(ends)} ends",
    )


def _fifth(
    case: str,
    f: sp.Expr,
    defined: Callable[[sp.Expr], sp.Expr],
    values: dict[sp.Symbol, sp.Expr],
) -> Claim:
    """β_5 of the profile f, given these `values`. `defined` gives its integral against a φ."""
    identities = []
    for ends in ENDS:
        mode = local.mode(ends)
        is_shown = ends == SHOWN_ENDS
        beta = abbreviated(mode_formulas.beta_5(f, ends, values), *common_factors(mode, ends))
        stated = using_eigenvalue(defined(named_mode(mode, ends).phi), ends)
        if values:
            stated = substituting(stated, values)
        label = f"for {named(ends)} ends" if is_shown else "the other eight pairs of ends"
        identities.append(Identity(label, called(r"\beta_{i,5,n}", beta), stated, is_shown))
    return Claim(
        r"the package's $\beta_{i,5,n}$ equals the integral that defines it",
        identities,
        cites=(ABOVE_29,),
        title="the initial profile's β",
        explanation="No one formula covers every initial profile $f_i$, so the check takes "
        "examples. It proceeds as for (26).",
        case=case,
    )


def smooth_profile(name: str, f: sp.Expr) -> Claim:
    return _fifth(name, f, lambda phi: sp.Integral(f * phi, (y, 0, h)), {})


def step() -> Claim:
    def after_step(phi: sp.Expr) -> sp.Expr:
        return sp.Integral(A * phi, (y, _MIDDLE, h))

    f = A * sp.Heaviside(y - _MIDDLE)
    return _fifth("a step in the middle of a layer with $h_i = 1$", f, after_step, _UNIT_LAYER)


def point_source() -> Claim:
    def value_there(phi: sp.Expr) -> sp.Expr:
        return A * substituting(phi, {y: _MIDDLE})

    f = A * sp.DiracDelta(y - _MIDDLE)
    return _fifth("a point source there", f, value_there, _UNIT_LAYER)


def polynomial_piece() -> Claim:
    """The piece lies between y_0 and y_1. `derive` uses its ends, and the solver its moment."""
    f = polynomial(_COEFFICIENTS, y)
    phi = A * sp.cos(lam * y) + B * sp.sin(lam * y)

    def against(wave: sp.Expr) -> sp.Expr:
        return sp.Integral(called("p", f) * wave, (y, y_0, y_1))

    at_start = recalled("E(d_0)", local.piece_end(f, phi, y_0))
    at_end = recalled("E(d_1)", local.piece_end(f, phi, y_1))
    cosine = sp.cos(lam * (y_1 - y))
    sine = sp.sin(lam * (y_1 - y))
    by_moment = local.projection().at(A, B, against(cosine), against(sine))
    return Claim(
        f"any polynomial piece $p$ of the profile, of degree up to {len(_COEFFICIENTS) - 1}, adds "
        r"its integral against the eigenfunction to $\beta_{i,5,n}$",
        [
            Identity(
                "by the two ends", Residual(at_start, at_end), against(phi), shows_result=False
            ),
            Identity(
                "the solver's combination of the integrals of $p$ against a cosine and a sine",
                by_moment,
                [against(A * cosine + B * sine)],
                is_shown=False,
            ),
        ],
        cites=(ABOVE_29,),
        title="a piecewise polynomial profile",
        explanation="The piece lies between the depths $d_0$ and $d_1$ in the layer, and $A$ and "
        "$B$ are arbitrary, so the wave stands for any eigenfunction. `multdiff derive` takes the "
        "difference of a formula $E$ at the two ends, which is long and is not printed.",
    )


class _SymbolicArithmetic:
    """As much of an `Arithmetic` as the two series need, over SymPy expressions."""

    def __init__(self) -> None:
        self.namespace = {"gamma": np.frompyfunc(sp.gamma, 1, 1), "power": np.power}
        self.binary = np.frompyfunc(sp.Rational, 1, 1)
        self.product = np.matmul


def series_for_moment() -> Claim:
    """The solver's own array code is run on symbols. ξ goes from 0 to 1 across the piece.

    These series serve floating point alone, so the claim cites nothing of the paper.
    """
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
        "the solver's two series for the moment of a polynomial piece are its integral against "
        f"exp(−zρξ), and against the first {_TAYLOR_TERMS} Taylor terms of that",
        [
            Identity("by parts", by_parts, integral(f * sp.exp(exponent), xi, 0, 1)),
            Identity("by Taylor's series", by_taylor, integral(f * taylor_polynomial, xi, 0, 1)),
        ],
    )
