"""The unified transform of a layer, which section 4.3 compares against.

The relations are linear, so they are proved for u = exp(ipy − Dp²t), of which every solution is a
superposition.
"""

from collections.abc import Iterator

import sympy as sp

from multdiff_sym.symbolic.local import D, h, y

from .claim import Claim, Identity
from .notation import gamma, t, tau
from .operations import Named, called
from .package import under_test

global_relation = under_test("symbolic.global_relation")

k, p, eta = sp.symbols("k p eta")
u = called("u", sp.exp(sp.I * p * y - D * p**2 * t))
E = sp.exp(sp.I * k * h)

_FADED_PROFILE = called("u_{0}", sp.exp(-D * k**2 * t) * sp.Subs(u, t, 0))
_CITES = ("Section 4.3",)


def claims() -> Iterator[Claim]:
    yield global_relations(thin=False)
    yield global_relations(thin=True)
    yield integrands()


def _time_transform(name: str, f: sp.Expr) -> Named:
    """∫₀ᵗ exp(−Dk²(t − τ)) f(τ) dτ."""
    integrand = sp.exp(-D * k**2 * (t - tau)) * sp.Subs(f, t, tau)
    return called(name, sp.Integral(integrand, (tau, 0, t)))


def _edge_transforms() -> list[sp.Expr]:
    """The time transforms of u and of the flux on the left edge, and then on the right one."""
    U = _time_transform("U", u)
    Q = called("Q", -gamma * sp.Derivative(U, y))
    return [sp.Subs(U, y, 0), sp.Subs(Q, y, 0), sp.Subs(U, y, h), sp.Subs(Q, y, h)]


def _behind(f: Named) -> Named:
    """∫₀ʸ exp(ik(y − η)) f(η) dη."""
    integrand = sp.exp(sp.I * k * (y - eta)) * sp.Subs(f, y, eta)
    return called(f"B^{{-}}[{f.name}]", sp.Integral(integrand, (eta, 0, y)))


def _ahead(f: Named) -> Named:
    """∫ᵧʰ exp(ik(η − y)) f(η) dη."""
    integrand = sp.exp(sp.I * k * (eta - y)) * sp.Subs(f, y, eta)
    return called(f"B^{{+}}[{f.name}]", sp.Integral(integrand, (eta, y, h)))


def _fourier_transforms(f: Named) -> tuple[sp.Expr, sp.Expr]:
    """The transforms of f over the whole layer at k and at −k, scaled as in the package."""
    return sp.Subs(_behind(f), y, h), sp.Subs(_ahead(f), y, 0)


def global_relations(thin: bool) -> Claim:
    """The package leaves out the transforms of u at time t, so they must be its residuals."""
    entries = global_relation.relations(thin).at(
        k, D, gamma, E - 1 if thin else E, *_fourier_transforms(_FADED_PROFILE)
    )
    residuals = sp.Matrix(2, 5, entries) * sp.Matrix([*_edge_transforms(), -1])
    at_plus_k, at_minus_k = _fourier_transforms(u)
    left_out = [at_plus_k, at_minus_k]
    if thin:
        left_out = [at_plus_k + at_minus_k, at_plus_k - at_minus_k]
    return Claim(
        "the package's global relations hold, but for the Fourier transform of $u$ at time $t$",
        [
            Identity("the relation at $k$", residuals[0], left_out[0], shows_result=False),
            Identity("the relation at $-k$", residuals[1], left_out[1], is_shown=False),
        ],
        cites=_CITES,
        title="the unified transform: global relations",
        explanation="The paper prints no formula of the method that it compares against, so the "
        "package derives them. They are linear, and are checked on a Fourier mode $u$ with any "
        "wavenumber $p$. The term on the right is left out of the method, as by Jordan's lemma it "
        "adds nothing to the contour integral over $k$; that step is not mechanised.",
        case="their sum and difference, for a thin layer" if thin else "a layer that is not thin",
    )


def integrands() -> Claim:
    edges = _edge_transforms()
    value, flux = global_relation.integrands().at(
        k, D, gamma, h, y, *edges, _behind(_FADED_PROFILE), _ahead(_FADED_PROFILE)
    )
    total = sp.Integral(_FADED_PROFILE, (y, 0, h))
    [content] = global_relation.content_integrand().at(
        k, D, gamma, E - 1, *edges, *_fourier_transforms(_FADED_PROFILE), total
    )
    stated = (_behind(u) + _ahead(u) - 2 * sp.I * k * D * _time_transform("U", u)) / (2 * sp.pi)
    of_flux = -gamma * sp.Derivative(value, y)
    of_content = sp.Integral(value, (y, 0, h))
    return Claim(
        "but for such terms, the package's integrand over $k$ inverts the time transform $U$",
        [
            Identity("the integrand of $u$", value, stated, shows_result=False),
            Identity("the integrand of the flux", flux, of_flux, is_shown=False),
            Identity(r"the integrand of $\int u\,dx$", content, of_content, is_shown=False),
        ],
        cites=_CITES,
        title="the unified transform: the solution",
        explanation=r"On the right, the terms $B^{\pm}[u]$ again add nothing to the contour "
        "integral. With $s = -D_i k^2$, the term in $U$ is the integrand of the Bromwich integral "
        "for $u$.",
    )
