"""Two properties of the entries that a layer between two interfaces adds to Appendix B.

Here the package's ψ, eigenfunctions and β are put into the entries. The claims belong to the topic
`system`.
"""

from typing import NamedTuple

import sympy as sp

from multdiff_sym.symbolic.local import D, Ends, h, lam, s, y

from .claim import Claim, Erratum, Identity
from .notation import INTERFACE_ON_LEFT, INTERFACE_ON_RIGHT, gamma
from .operations import called, substituting, using_eigenvalue
from .package import local
from .series import derived_transform, gbar_L, gbar_R, with_betas

_ENDS: Ends = ("Neumann", "Neumann")
_BETWEEN_INTERFACES = INTERFACE_ON_LEFT | INTERFACE_ON_RIGHT


class _Effect(NamedTuple):
    """The parts of ū in eq. (35), where one datum is 1 and all else is 0.

    `lowest` is ψ plus the term of the zero mode, in which the free constant of ψ cancels. `higher`
    is the term of any mode with λ > 0.
    """

    lowest: sp.Expr
    higher: sp.Expr


def _effect(datum: sp.Symbol) -> _Effect:
    k = 1 if datum == gbar_L else 2
    psi = called(rf"\psi_{{i,{k}}}", local.psi(_ENDS)[k - 1].xreplace(_BETWEEN_INTERFACES))
    factor = derived_transform().diff(datum)
    modes = {"0": (local.zero_mode(_ENDS), sp.S.Zero), "n": (local.mode(_ENDS), lam)}
    terms = []
    for index, (mode, eigenvalue) in modes.items():
        c = with_betas(factor.xreplace({lam: eigenvalue}), mode.betas)
        c = sp.factor(c.xreplace(_BETWEEN_INTERFACES))
        c = called(rf"c^{{({k + 1}),\mathrm{{pkg}}}}_{{i,{index}}}", c)
        terms.append(c * called(rf"\hat{{\phi}}_{{i,{index}}}", mode.function))
    return _Effect(psi + terms[0], terms[1])


def _on_edge(part: sp.Expr, edge: sp.Expr | int) -> sp.Expr:
    return using_eigenvalue(substituting(part, {y: edge}), _ENDS)


def pole_at_zero() -> Claim:
    """Layer i enters a_ii by the effect of its ḡ_R on ū at its right edge."""
    effect = _effect(gbar_R)
    residue = sp.Limit(s * _on_edge(effect.lowest, h), s, 0)
    higher = sp.Limit(_on_edge(effect.higher, h), s, 0)
    return Claim(
        r"the entries of $\mathbf{A}(s)$ are well behaved as $s \to 0$",
        [
            Identity("the term with $n = 0$ has a pole", residue, D / (gamma * h)),
            Identity("no term with $n > 0$ can cancel it", higher, 0),
        ],
        Erratum(
            Identity("a bounded entry would make this limit zero", residue, 0),
            r"a layer between two Neumann ends has $\lambda_{i,0} = 0$, which adds "
            r"$D_i / (\gamma_i h_i s)$ to $a_{i,i}$",
        ),
        cites=(37, "Section 3.3"),
        title="the footnote on small s",
        explanation="These are the terms that a middle layer $i$ adds to $a_{i,i}$, with the "
        r"package's $\psi$, $\hat{\phi}$ and $\beta$ put in. If layer $i + 1$ has such a pole too, "
        "it has the same sign.",
    )


def antisymmetry() -> Claim:
    labels = [r"$\psi$ and the term with $n = 0$", "each term with $n > 0$"]
    identities = [
        Identity(label, _on_edge(of_right, 0), -_on_edge(of_left, h), shows_result=False)
        for label, of_left, of_right in zip(labels, _effect(gbar_L), _effect(gbar_R), strict=True)
    ]
    return Claim(
        r"in a middle layer, the factor of $\bar{g}_i$ in $\bar{u}_i(l_{i-1})$ is minus that of "
        r"$\bar{g}_{i-1}$ in $\bar{u}_i(l_i)$",
        identities,
        cites=("Appendix B",),
        title="a symmetry of the matrix",
        explanation=r"So $a_{i-1,i} = \theta_{i-1} a_{i,i-1}$ for every $N$. The paper does not "
        "state this; it is a further check on the signs of the entries.",
    )
