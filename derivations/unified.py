"""The unified transform of a layer, which section 4.3 compares against.

The relations are linear, so they are proved for u = exp(ipy − Dp²t), of which every solution is a
superposition.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.local import D, h, y

from .claim import Claim, Identity
from .integrals import integral
from .notation import gamma, t, tau
from .package import under_test

global_relation = under_test("symbolic.global_relation")

k, p, eta = sp.symbols("k p eta")
u = sp.exp(sp.I * p * y - D * p**2 * t)
E = sp.exp(sp.I * k * h)

_FADING = sp.exp(-D * k**2 * t)
_FADED_PROFILE = _FADING * u.subs(t, 0)
_CITES = ("Section 4.3",)


def claims() -> Iterator[Claim]:
    yield global_relations(thin=False)
    yield global_relations(thin=True)
    yield integrands()


def _time_transform(f: sp.Expr) -> sp.Expr:
    """∫₀ᵗ exp(−Dk²(t − τ)) f(τ) dτ."""
    return _FADING * integral((f / _FADING).subs(t, tau), tau, 0, t)


def _edge_transforms() -> list[sp.Expr]:
    """The time transforms of u and of the flux on the left edge, and then on the right one."""
    U = _time_transform(u)
    J = _time_transform(-gamma * u.diff(y))
    return [U.subs(y, 0), J.subs(y, 0), U.subs(y, h), J.subs(y, h)]


def _behind(f: sp.Expr) -> sp.Expr:
    """∫₀ʸ exp(ik(y − η)) f(η) dη."""
    return integral(sp.exp(sp.I * k * (y - eta)) * f.subs(y, eta), eta, 0, y)


def _ahead(f: sp.Expr) -> sp.Expr:
    """∫ᵧʰ exp(ik(η − y)) f(η) dη."""
    return integral(sp.exp(sp.I * k * (eta - y)) * f.subs(y, eta), eta, y, h)


def _fourier_transforms(f: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The transforms of f over the whole layer at k and at −k, scaled as in the package."""
    return _behind(f).subs(y, h), _ahead(f).subs(y, 0)


def global_relations(thin: bool) -> Claim:
    """The package leaves out the transforms of u at time t, so they must be its residuals."""
    entries = global_relation.relations(thin).at(
        k, D, gamma, E - 1 if thin else E, *_fourier_transforms(_FADED_PROFILE)
    )
    residuals = sp.Matrix(2, 5, entries) * sp.Matrix([*_edge_transforms(), -1])
    at_plus_k, at_minus_k = _fourier_transforms(u)
    left_out = [at_plus_k, at_minus_k]
    subject = "the global relations"
    if thin:
        left_out = [at_plus_k + at_minus_k, at_plus_k - at_minus_k]
        subject += " for a thin layer"
    return Claim(
        f"{subject} hold but for the transform of u at time t",
        [Identity("a relation", residuals[row], left_out[row]) for row in range(2)],
        cites=_CITES,
    )


def integrands() -> Claim:
    edges = _edge_transforms()
    value, flux = global_relation.integrands().at(
        k, D, gamma, h, y, *edges, _behind(_FADED_PROFILE), _ahead(_FADED_PROFILE)
    )
    total = integral(_FADED_PROFILE, y, 0, h)
    [content] = global_relation.content_integrand().at(
        k, D, gamma, E - 1, *edges, *_fourier_transforms(_FADED_PROFILE), total
    )
    # The first part adds nothing to the contour integral. With s = −Dk², the second part is the
    # integrand of the Bromwich integral.
    stated = (_behind(u) + _ahead(u) - 2 * sp.I * k * D * _time_transform(u)) / (2 * sp.pi)
    return Claim(
        "but for those terms the integrand inverts the time transform of u, and gives those of "
        "flux and amount",
        [
            Identity("the integrand of u", value, stated),
            Identity("the integrand of the flux", flux, -gamma * value.diff(y)),
            Identity("the integrand of ∫u", content, integral(value, y, 0, h)),
        ],
        cites=_CITES,
    )
